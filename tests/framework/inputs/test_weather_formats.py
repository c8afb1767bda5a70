"""Reading weather: each format's rules, ordinary tables, and joining files."""

import contextlib
import datetime
import json
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cropweave as cw
from cropweave.cli.main import main
from cropweave.report.weather import summarise_weather, weather_json
from helpers.weather_files import DAYS, FILES

DSSAT = FILES["DSSAT"]


@pytest.fixture
def read(tmp_path):
    def read(*texts, encoding="utf-8", **options):
        for index, text in enumerate(texts):
            (tmp_path / f"{index}.txt").write_bytes(text.encode(encoding))
        return cw.read_weather(*(tmp_path / f"{index}.txt" for index in range(len(texts))), **options)

    return read


def assert_the_three_days(weather):
    assert (weather.first, weather.last) == (datetime.date(2004, 2, 28), datetime.date(2004, 3, 1))
    assert weather.columns.keys() >= {"tmin", "tmax", "radiation", "rain"}
    for name in weather.columns.keys() & DAYS.keys():
        np.testing.assert_allclose(weather.columns[name], DAYS[name], atol=1e-9, err_msg=name)


def notes(weather):
    return " ".join(weather_json(weather)["notes"])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("name", FILES)
def test_each_format_is_known_by_its_content_in_any_encoding(read, name, encoding):
    weather = read(FILES[name].replace("\n", "\r\n"), encoding=encoding)
    assert_the_three_days(weather)
    assert weather.readings[0].format == name
    assert (weather.site["latitude"], weather.site["longitude"]) == (45.5, -10.25)
    assert ("wind" in weather.columns) == (name != "Open-Meteo")


def test_an_argument_outranks_the_site_in_the_file(read):
    assert read(DSSAT, latitude=40, co2=380).site == {"latitude": 40, "longitude": -10.25, "elevation": 120, "co2": 380}


@pytest.mark.parametrize("shift", range(-4, 5))
def test_a_moved_dssat_header_gives_the_same_numbers_or_a_refusal(read, shift):
    with pytest.raises(cw.InputError, match="line 6") if abs(shift) > 2 else contextlib.nullcontext():
        rows = "\n".join(" " * 4 + line if line[:1] == "0" else line for line in DSSAT.split("\n"))
        assert_the_three_days(read(rows.replace("@DATE", "@" + " " * (4 + shift) + "DATE")))


def test_a_value_beyond_the_last_dssat_name_does_not_fill_a_blank(read):
    weather = read(DSSAT.replace("216.0  0.80", "216.0  0.80   7.0"))
    assert_the_three_days(weather)
    assert "right of the last name are left out, first on line 6" in notes(weather)


def test_dssat_has_short_rows_sections_tabs_and_years_that_run_on(read):
    weather = read(
        "$WEATHER DATA\n*GENERAL\n@Latitude Longitud  Elev Zone    TAV  TAMP REFHT WNDHT SITE\n"
        "   -3.250   30.000   -99 Am    25.0   2.0   -99  10.0 A LONG NAME\n*DAILY DATA\n"
        "@DATE  SRAD  TMAX  TMIN  RAIN\n35365  20.0  30.0\n36001\t21\t31\t19\t4\n\x1a"
    )
    assert (weather.last, weather.wind_height) == (datetime.date(2036, 1, 1), None)
    assert weather.site == {"latitude": -3.25, "longitude": 30}
    np.testing.assert_equal(weather.columns["tmin"], [np.nan, 19])


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("DSSAT", "  15.0   5.0", "  15.00105.00", "line 6: '15.00105.00' is not one number"),
        ("DSSAT", "       216.0", "    216.0   ", "line 6: 7 values under 8 names"),
        ("DSSAT", "04061", "03366", "line 8, column date"),
        ("CABO", "   0.900", "", "line 5: 8 values, but CABO has 9"),
        ("CABO", "2004  61", "2003 366", "line 6, column doy: 2003 has no day 366"),
        ("NASA POWER", "(kW-hr/m^2/day)", "", "no unit for ALLSKY_SFC_SW_DWN"),
        ("PCSE", "False", "Perhaps", "HasSunshine must be True or False"),
        ("table", "J/cm²", "umol/m2/s", "is not a unit of radiation"),
        ("table", "vp_hPa", "High temp", "both tmax_k and high_temp could be tmax"),
        ("NASA POWER", ",15,", ",15 C,", "line 9, column t2m_max: '15 C' is not a number"),
        ("table", "2004,61", "9004,61", "over 2000 years"),
    ],
)
def test_what_fits_no_rule_is_explained(read, name, old, new, message):
    with pytest.raises(cw.InputError, match=message):
        read(FILES[name].replace(old, new))


def test_formats_that_hold_sunshine_give_radiation(read):
    # FAO-56, example 10: 7.1 hours at 22 degrees 54 minutes south on 15 May give 14.5 MJ m-2 d-1.
    cabo = read("-43.2 -22.9 0 0.25 0.50\n1 2001 135 7.1 19 25 2.1 2 0\n")
    pcse = read("Latitude = -22.9; AngstromA = 0.25; AngstromB = 0.5; HasSunshine = True\nDAY,IRRAD\n20010515,7.1\n")
    for weather in (cabo, pcse):
        assert weather.columns["radiation"] == pytest.approx([14.5], abs=0.05)
        assert "estimated from sunshine hours" in notes(weather)


def test_an_apsim_constant_stands_in_for_a_column_and_a_longitude_of_nought_is_unknown(read):
    weather = read("latitude = 5\nlongitude = 0\nvp = 12 (hPa)\nyear day maxt wind\n() () (oC) (km/d)\n2001 1 30 2\n")
    assert (weather.site, weather.columns["vapour_pressure"]) == ({"latitude": 5}, pytest.approx([1.2]))
    assert "wind is read in m s-1, as APSIM does, though the file says km/d" in notes(weather)


def test_a_pcse_spreadsheet_has_its_own_code_for_missing(tmp_path):
    book = openpyxl.Workbook()
    for row in [
        ["Missing values", -7777],
        ["Longitude", "Latitude", "Elevation", "AngstromA", "AngstromB", "HasSunshine"],
        [5.5, 52, 7, 0.18, 0.55, False],
        ["DAY", "IRRAD", "TMIN"],
        ["date", "kJ/m2/day or hours", "Celsius"],
        [datetime.date(2004, 1, 1), -7777, 1],
        [datetime.date(2004, 1, 2), 3000, 2],
        [datetime.date(2004, 1, 3)],
    ]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    weather = cw.read_weather(tmp_path / "a.xlsx")
    assert weather.site == {"latitude": 52, "longitude": 5.5, "elevation": 7}
    np.testing.assert_equal(weather.columns["radiation"], [np.nan, 3, np.nan])


def test_columns_and_units_can_be_named(read):
    text = "STN,Tag,TX,RH,Q\n1,03/04/2020,155,12,9999\n1,05/04/2020,160,0,1500\n"
    columns = {"date": "Tag", "tmax": "TX (0.1 degC)", "rain": "RH (0.1 mm)", "radiation": "Q (J/cm2)"}
    with pytest.raises(cw.InputError, match="day and month cannot be settled"):
        read(text, columns=columns)
    frame = read(text, columns=columns, date_format="%d/%m/%Y", missing=9999).to_pandas()
    np.testing.assert_allclose(frame.loc["2020-04-03"], [15.5, np.nan, 1.2, 1])
    with pytest.raises(cw.InputError, match=r"no column 'TXX' for tmax\. Did you mean 'tx'"):
        read(text, columns=columns | {"tmax": "TXX"}, date_format="dmy")


@pytest.mark.parametrize(
    ("heading", "value", "name", "expected"),
    [
        ("Temperature (max)", 20, "tmax", 20),
        ("TMAX deg F", 68, "tmax", 20),
        ("Rainfall in mm", 3, "rain", 3),
        ("prcp_in", 1, "rain", 25.4),
        ("srad_W_m2", 100, "radiation", 8.64),
        ("Global radiation [kWh/m²]", 2, "radiation", 7.2),
        ("wind run (km)", 86.4, "wind", 1),
        ("wind_mph", 10, "wind", 4.4704),
        ("Dew point", 0, "vapour_pressure", 0.6108),
        ("rain_outside", 3, "rain_outside", 3),
        ("irrigation (cm)", 3, "irrigation", 30),
    ],
)
def test_ordinary_names_and_units_are_recognised(heading, value, name, expected):
    weather = cw.read_weather(pd.DataFrame({"year": [1999], "month": [5], "day": [6], heading: [value]}))
    assert (weather.first, weather.columns[name]) == (datetime.date(1999, 5, 6), pytest.approx([expected]))


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("DSSAT", "@DATE ", "@DATE\u00a0"),
        ("AgMIP", "@DATE ", "@DATE\u00a0"),
        *((name, r"(?<=\d)\.(?=\d)", ",") for name in ("DSSAT", "CABO", "APSIM")),
        ("NASA POWER", "2004,2,", "2004,Feb,"),
        ("Open-Meteo", ",", "\t"),
    ],
)
def test_other_spellings_change_nothing(read, name, old, new):
    text = re.sub(old, new, FILES[name])
    weather = read(text)
    assert_the_three_days(weather)
    assert (weather.readings[0].format, weather.site["latitude"]) == (name, 45.5)


@pytest.mark.parametrize("name", ["PCSE", "NASA POWER", "Open-Meteo"])
def test_semicolons_and_decimal_commas_change_nothing(read, name):
    weather = read(re.sub(r"(?<=\d)\.(?=\d)", ",", FILES[name].replace(",", ";")))
    assert_the_three_days(weather)
    assert (weather.site["latitude"], weather.site["elevation"]) == (45.5, 120)


def test_an_open_meteo_download_may_hold_hours_and_days(read):
    site, _, days = FILES["Open-Meteo"].partition("\n\n")
    hours = "".join(f"2004-02-29T{hour:02}:00,18\n" for hour in range(24))
    weather = read(f"{site}\n\ntime,wind_speed_10m (km/h)\n{hours}\n{days}")
    assert (weather.days, weather.columns["wind"][1], weather.columns["tmax"][0]) == pytest.approx((3, 5, 15))


def test_daymet_s_radiation_is_a_mean_over_daylight(read):
    weather = read("Latitude: 43.1  Longitude: -85.2\nyear,yday,dayl (s),srad (W/m^2)\n2001,1,36000,200\n")
    assert weather.columns["radiation"] == pytest.approx([7.2])


def test_an_absent_day_366_is_a_gap_that_shifts_nothing(read):
    weather = read("year,doy,rain\n2004,365,1\n2005,1,2\n")
    assert weather_json(weather)["gaps"] == [["2004-12-31", "2004-12-31"]]
    assert weather.to_pandas().loc["2005-01-01", "rain"] == 2


def test_the_later_of_two_rows_or_files_is_used_and_reported(read):
    first = "date,tmax,rain\n2001-01-01,5,0\n2001-01-01,6,1\n2001-01-02,7,2\n"
    weather = read(first, "date,tmax,rain\n2001-01-02,8,\n2001-01-03,9,3\n")
    assert weather.to_pandas().to_numpy().tolist() == [[6, 1], [8, 2], [9, 3]]
    assert "the later one is used (see line 2 and line 3), on 2001-01-01" in notes(weather)
    assert "1.txt is used where what comes before it has another tmax, on 2001-01-02" in notes(weather)


def test_several_sites_are_not_taken_for_one(read):
    days = pd.date_range("2001-01-01", periods=20).repeat(2)
    with pytest.raises(cw.InputError, match="most of its times more than once"):
        cw.read_weather(pd.DataFrame({"date": days, "tmax": range(40)}))
    with pytest.raises(cw.InputError, match="several sites"):
        cw.read_weather(pd.DataFrame({"date": days, "tmax": 5, "lat": range(40)}))
    with pytest.raises(cw.InputError, match=r"differ in latitude: 45\.5 and 47"):
        read(DSSAT, DSSAT.replace("45.500", "47.000"))


@pytest.mark.parametrize(
    "options",
    [
        {"columns": {"tmaxx": "a"}},
        {"columns": "tmax"},
        {"fill_gaps": -1},
        {"limits": {"rain": [5, 1]}},
        {"clock": "Mars/Olympus"},
        {"estimate_radiation": "sunshine"},
        {"radiation_coefficients": 0.2},
    ],
)
def test_a_bad_option_is_refused(read, options):
    with pytest.raises(cw.InputError):
        read(DSSAT, **options)


def test_the_command_summarises_draws_and_writes_a_file_that_reads_back(tmp_path, capsys):
    (tmp_path / "a.wth").write_text(DSSAT.replace("04061", "04063").replace(" 2.54", "411.0"), encoding="utf-8")

    def command(*arguments):
        with pytest.raises(SystemExit, match="0"):
            main(["weather", str(tmp_path / "a.wth"), *map(str, arguments)])
        return capsys.readouterr()

    text = command("-o", tmp_path / "clean.csv", "--plot", tmp_path / "a.svg").out
    for part in ("DSSAT, daily, 3 rows", "latitude 45.5", "from 2004-03-01 to 2004-03-02", "rain is 411 mm"):
        assert part in text
    lines = (tmp_path / "clean.csv").read_text().splitlines()
    assert lines[::3] == ["date,tmin,tmax,radiation,rain,vapour_pressure,wind", "2004-03-01,,,,,,"]
    pd.testing.assert_frame_equal(*(cw.read_weather(tmp_path / name).to_pandas() for name in ("a.wth", "clean.csv")))
    assert "top of the atmosphere" in (tmp_path / "a.svg").read_text()
    filled = json.loads(command("--json", "--fill-gaps", 2, "--limit", "rain=500", "--latitude", 40).out)
    assert (filled["variables"]["tmax"]["missing_days"], filled["site"]["latitude"]) == (0, 40)
    assert [note.startswith("gaps in") for note in filled["notes"]] == [True, True]
    assert "wind" in json.loads(command("--json", "--column", "wind=none").out)["absent_variables"]


HOURS = "year jday time Tair RH Wind SolRad Rain\n" + "".join(
    f"2004 {day} {hour}:00 {hour} 50 2 {hour * 9} 0\n" for day in (59, 60) for hour in range(0, 24, 3)
)
DAMAGE = st.text('0159-.,;:\n\t "e@*!=()x\0é', max_size=4) | st.sampled_from(["1e308", "-99", "nan", "0" * 30, "9" * 9])


@settings(max_examples=300)
@given(
    st.sampled_from([*FILES.values(), HOURS]),
    st.lists(st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 2, 5, 60]), DAMAGE), min_size=1, max_size=3),
    st.sampled_from([{}, {"fill_gaps": 3, "estimate_radiation": "temperature", "clock": "Asia/Tokyo"}]),
)
def test_a_damaged_weather_file_gives_a_result_or_our_own_error(tmp_path_factory, text, edits, options):
    for place, length, inserted in edits:
        position = int(place * len(text))
        text = text[:position] + inserted + text[position + length :]
    path = tmp_path_factory.getbasetemp() / "damaged.txt"
    path.write_text(text, encoding="utf-8")
    try:
        weather = cw.read_weather(path, **options)
    except cw.CropweaveError as error:
        assert path.name in str(error)
        assert "could not be read as" not in str(error), "a built-in reader failed by accident"
    else:
        assert json.dumps(weather_json(weather), allow_nan=False)
        assert summarise_weather(weather)
