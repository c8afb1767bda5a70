"""Whatever a table of management or of measurements states is used, or named in a note."""

import datetime
import itertools
import json
import warnings

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cropweave as cw
from helpers.toy_crop import CROP, WEATHER

MAY = datetime.date(1997, 5, 25)
RUN = "run glam --sowing 2001-03-01 --days 90 --json"


def total_of(command, flags, name):

    printed = command(f"{RUN} --record {name} {flags}")
    return json.loads(printed.out)["totals"][name], printed.err


@pytest.mark.parametrize(
    ("event", "amount", "unit", "expected"),
    [
        ("irrigation", 4, "cm", 40),
        ("Irrigated", 2, "in", 50.8),
        ("irrigation", 400, "m3/ha", 40),
        ("irrigation", 0.4, "ML/ha", 40),
        ("watering", 40, "", 40),
        ("fertilizer", 6, "g N/m2", 60),
        ("irrigation applied", 2, "acre-in", 50.8),
        ("Top dressing", 60, "kg/ha N", 60),
        ("N-fertilizer", 100, "lb/ac", 112.0847),
    ],
)
def test_a_row_s_unit_is_converted(write, event, amount, unit, expected):
    rows = f"1997-05-19,planting,3000000,plants/ha\n{MAY},{event},{amount},{unit}\n"
    management = cw.read_management(write("date,event,amount,Units\n" + rows))
    assert management.sowing_density == 300
    assert [*management.irrigation, *management.fertiliser] == [(MAY, pytest.approx(expected))]


@pytest.mark.parametrize("header", ["amount (cm)", "amount_cm"])
def test_the_header_s_unit_holds_for_rows_with_none(write, header):
    path = write(f"date,event,{header},unit\n1997-05-19,sowing,,\n{MAY},irrigation,4,\n{MAY},irrigation,3,mm\n")
    assert cw.read_management(path).irrigation == ((MAY, 43),)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("sowing,75,1000/ha", "line 2, column amount: sowing_density is in m-2, and '1000/ha' does not convert"),
        ("urea,100,kg/ha", "Unknown event 'urea'. Write .* fertiliser with its kg of nitrogen"),
        ("sowing,3000000,", "line 2, column amount: .* If that is per hectare, give 300, or state the unit as ha-1"),
        ("irrigation,3,hours", "line 2, column amount: irrigation is in mm, and 'hours' does not convert"),
        ("fertiliser,100,kg P/ha", "'kg P/ha' does not convert"),
        ("irrigation,-4,mm", "line 2, column amount: irrigation cannot be -4"),
        ("irrigation,,mm", "line 2, column amount: a value is needed"),
        ("irigation,4,mm", "Did you mean 'irrigation'"),
    ],
)
def test_an_amount_that_cannot_be_meant_is_refused(write, row, message):
    with pytest.raises(cw.InputError, match=message):
        cw.read_management(write(f"date,event,amount,unit\n1997-05-19,{row}\n"))


def test_a_diary_runs_and_what_is_left_of_it_is_named(write):
    rows = [
        "1997-05-01,Ploughing,25 cm deep,,",
        "1997-05-19,planting,300,Hereward,",
        f"{MAY},irrigation,400,,",
        "1997-06-01,fertilizer,60,urea,",
        "1997-11-20,harvest,,,",
    ]
    with pytest.warns(cw.CropweaveWarning, match=r"these columns are not used: product\.$"):
        management = cw.read_management(write("\n".join(["date,event,amount,product,empty", *rows])))
    result = CROP.run(WEATHER, management=management)
    assert result["irrigation"].sum() == 400
    assert {
        "These events are not simulated: ploughing, harvest.",
        "The irrigation on 1997-05-25 is 400 mm, which is very much for one day. Check its unit.",
        "The model does not use the fertiliser in the management.",
        "The model does not use the sowing density in the management.",
    } <= set(result.notes)


def test_a_repeated_name_matters_only_if_the_column_is_used(write):
    with pytest.warns(cw.CropweaveWarning, match="not used: note"):
        cw.read_management(write(f"date,event,amount,note,note\n{MAY},irrigation,40,dry,windy\n"))
    with pytest.raises(cw.InputError, match="two columns named amount_cm"):
        cw.read_management(write(f"date,event,amount_cm,amount_cm\n{MAY},irrigation,4,5\n"))


def test_a_density_per_hectare_is_refused_and_the_advice_works(command):
    run = "run gecros-wheat --days 20 --json --set"
    assert "give 300, or state the unit as ha-1" in command(f"{run} sowing_density=3000000", status=1).err
    results = [json.loads(command(f"{run} 'sowing_density={value}'").out) for value in ("300", "3000000 ha-1")]
    assert results[0]["final"] == results[1]["final"]


def test_a_row_with_no_treatment_is_not_dropped(write):
    path = write(f"treatment,date,event,amount\nA,1997-05-19,sowing,300\n,{MAY},irrigation,40\n")
    with pytest.raises(cw.InputError, match="line 3, column treatment: a label is needed"):
        cw.read_management(path, "A")


@given(st.lists(st.tuples(st.integers(1, 28), st.integers(0, 7), st.sampled_from(["mm", "cm", "in"])), min_size=1))
def test_no_water_is_lost_in_reading(rows):

    cells = [(f"1997-05-{day:02}", "irrigation", amount, unit) for day, amount, unit in rows[:10]]
    management = cw.read_management(pd.DataFrame(cells, columns=["date", "event", "amount", "unit"]))
    expected = sum(amount * {"mm": 1, "cm": 10, "in": 25.4}[unit] for *_, amount, unit in cells)
    assert sum(amount for _, amount in management.irrigation) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("header", "cell", "note"),
    [
        ("irrigation_cm", "4", ""),
        ("Irrigation m3/ha", "400", ""),
        ("irrigation_m3_per_ha", "400", ""),
        ("irrigation.cm", "4", ""),
        ("irrigation in mm", "40", ""),
        ("irrigation,unit", "4,cm", ""),
        ("irrigation_T1", "40", "irrigation is read from the column irrigation_t1, in mm."),
        ("irrigation_hours", "40", "irrigation is read from the column irrigation_hours, in mm."),
        ("applied_cm", "4", "irrigation is read from the column applied_cm, in cm."),
        ("plot_c", "40", "irrigation is read from the column plot_c, in mm."),
        ("irrigation", "40\n2001-05-09,NA", "file.csv has no value at line 3, so irrigation is zero then."),
        ("irrigation_cm,pump", "4,2", "these columns are not used: pump."),
    ],
)
def test_a_unit_may_end_the_name_of_a_column(command, write, header, cell, note):
    write(f"date,{header}\n2001-05-01,{cell}\n")
    total, notes = total_of(command, "--force irrigation=file.csv", "irrigation")
    assert total == 40
    assert note in notes
    assert ("file.csv" in notes) == bool(note)


@pytest.mark.parametrize("name", ["irrigation_cm", "Applied (cm)"])
def test_a_pandas_series_may_state_its_unit_in_its_name(name):
    series = pd.Series([4.0], pd.to_datetime([MAY]), name=name)
    assert CROP.force(irrigation=series).run(WEATHER, sowing="1997-05-19")["irrigation"].sum() == 40


@pytest.mark.parametrize("above", ["# irrigation in cm", "irrigation = water applied (in cm)", ",cm"])
def test_a_unit_above_the_header_is_asked_about(command, write, above):
    write(f"{above}\ndate,irrigation\n2001-05-01,4\n")
    assert "name the column 'irrigation (cm)'" in total_of(command, "--force irrigation=file.csv", "irrigation")[1]
    write(f"{above}\ndate,irrigation (cm)\n2001-05-01,4\n")
    total, notes = total_of(command, "--force irrigation=file.csv", "irrigation")
    assert (total, "file.csv" in notes) == (40, False)


@pytest.mark.parametrize(
    ("above", "is_doubted"),
    [
        ("# Precipitation in inches", True),
        ("# units: degC, degC, MJ/m2, inches", True),
        ("# rain in mm, snow in cm", False),
        ("Station in Kansas; elevation (m): 300", False),
    ],
)
def test_a_unit_above_the_header_of_weather_is_asked_about(command, write, year, above, is_doubted):
    write(f"{above}\n{year.to_csv()}")
    notes = command(f"{RUN} --weather file.csv --latitude 45").err
    assert ('--column "rain=rain (inches)"' in notes, "mentions" in notes) == (is_doubted, is_doubted)


@pytest.mark.parametrize(
    ("name", "change", "note"),
    [
        ("rain", lambda rain: rain / 86_400, "no day has over"),
        ("rain", lambda rain: rain.mask(rain.index == "2001-04-01", 999), "999 mm on 2001-04-01 is very rare"),
        ("radiation", lambda radiation: radiation / 3.6, "It may be in kWh m-2"),
    ],
)
def test_a_series_of_weather_is_checked(year, name, change, note):
    def notes_with(series):
        result = cw.load("glam").force({name: series}).run(year, latitude=45, sowing="2001-03-01", days=60)
        return " ".join(result.notes)

    assert note in notes_with(change(year[name]))
    assert "In the series" not in notes_with(year[name])


def test_a_sowing_or_a_seed_rate_that_is_not_used_is_told(command, write):
    write("date,operation,rate,unit\n2001-03-20,sowing,120,kg/ha\n2001-03-01,P fertilizer,40,kg/ha\n")
    notes = command(f"{RUN} --management file.csv").err
    assert "a seed rate in kg/ha is not used" in notes
    assert "The management's sowing, 2001-03-20, is not used, because the sowing 2001-03-01 is given." in notes
    assert "not simulated: p_fertilizer." in notes


def test_a_unit_needs_no_blank_before_it(command):
    assert total_of(command, "--irrigation amount=4cm,date=05-01", "irrigation")[0] == 40


def test_a_profile_far_below_wilting_point_is_doubted(command):
    assert "0.002 at most, far below the wilting point" in command(f"{RUN} --initial soil_water_content=0.002").err
    assert "wilting point of" not in command(f"{RUN} --initial soil_water_content=0.08").err


def test_showers_are_not_joined_by_a_line(command, write):
    write("date,rain\n2001-03-01,10\n2001-07-28,20\n")
    total, notes = total_of(command, "--force rain=file.csv", "rain")
    assert total == 10
    assert "The series for rain has 1 of the run's 90 days" in notes
    assert total_of(command, "--force rain=file.csv:hold", "rain")[0] == 900
    write("year,rain\n2001,600\n")
    assert "give a column named date" in command(f"{RUN} --force rain=file.csv", status=1).err


@pytest.mark.parametrize("text", ["# My cultivar\n", 'description = "Mine"\n[parameters]\n'])
def test_a_parameter_file_with_no_values_says_so(command, write, text):
    write(text, "mine.toml")
    assert "mine.toml holds no parameters" in command(f"{RUN} --parameters mine.toml").err


def test_two_names_for_one_parameter_are_told(command, write):
    write("[parameters]\nk = 0.5\nextinction_coefficient = 0.7\n", "mine.toml")
    expected = command(f"{RUN} --set k=0.7").out
    for flags in ("--parameters mine.toml", "--set k=0.5 --set extinction_coefficient=0.7"):
        printed = command(f"{RUN} {flags}")
        assert "the value of k is not used" in printed.err
        assert json.loads(printed.out)["final"] == json.loads(expected)["final"]


def test_a_rule_s_amounts_may_have_units(command):
    rule = "'amount=2 cm,when=days_after_sowing>=1,every=10,limit=500 m3/ha'"
    assert total_of(command, f"--irrigation {rule}", "irrigation")[0] == 50


def test_a_shift_in_degrees_is_a_difference():
    warmer = WEATHER.shifted(temperature="3.6 °F")
    assert warmer.columns["tmax"] == pytest.approx(WEATHER.columns["tmax"] + 2)


def test_two_units_for_one_column_are_told(command, write):
    write("date,irrigation (cm)\n(yyyy-mm-dd),(mm)\n2001-05-01,4\n")
    total, notes = total_of(command, "--force irrigation=file.csv", "irrigation")
    assert total == 40
    assert "irrigation is read in cm, as its name says, and not in mm" in notes


def test_a_first_row_of_words_is_no_header(write):
    members = write("soil,k\nclay,default\nloam,0.5\n")
    with pytest.raises(cw.InputError, match="line 2, column k: 'default' is not a number"):
        cw.ensemble(cw.load("glam"), members=members)


@pytest.mark.parametrize(
    "make", [lambda: cw.synthetic_weather(45, days=10**10), lambda: cw.Table((x, 1) for x in itertools.count())]
)
def test_a_size_is_counted_before_it_is_made(make):
    with pytest.raises(cw.InputError, match=r"end of the calendar|which is the most"):
        make()


def test_options_for_reading_need_a_file(command):
    assert "have no effect: fill_gaps." in command(f"{RUN} --fill-gaps 2").err


def test_a_run_names_the_columns_of_weather_that_nothing_reads(year):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        result = cw.load("glam").run(year.assign(irigation=2.0), latitude=45, days=3)
    assert "These columns of the DataFrame are not used: irigation." in result.notes
