"""Weather, soil and management files."""

import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cropweave as cw

GLAM = cw.load("glam")
WEATHER = "date,tmin,tmax,radiation,rain\n2001-06-01,5,15,10,0\n2001-06-02,6,16,11,2.5\n2001-06-03,7,17,12,0\n"
SOIL = "bottom_cm,wilting_point,field_capacity,saturation\n15,0.1,0.3,0.45\n35,0.2,0.4,0.45\n"
MANAGEMENT = "date,event,amount\n2001-06-02,sowing,250\n2001-06-03,irrigation,10\n2001-06-03,Irrigation,5\n"


def test_weather_is_the_same_from_a_file_a_frame_or_several_files(write):
    expected = cw.read_weather(write(WEATHER)).to_pandas()
    assert expected.loc["2001-06-02"].tolist() == [6, 16, 11, 2.5]
    header, first, *rest = WEATHER.splitlines()
    ways = [
        cw.read_weather(pd.read_csv(write(WEATHER))),
        cw.read_weather(expected),
        cw.read_weather(write(WEATHER.upper().replace("\n", "\n\n"), encoding="utf-8-sig")),
        cw.read_weather(write(WEATHER, encoding="utf-16")),
        cw.read_weather(write("\n".join([header, *rest[::-1]])), write(f"{header}\n{first}", "other.csv")),
    ]
    for weather in ways:
        pd.testing.assert_frame_equal(weather.to_pandas(), expected)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2.5", "wet", "line 3, column rain: 'wet' is not a number"),
        ("2.5", "2,5", "line 3: 6 values under 5 column names"),
        ("2001-06-02", "2001-06-31", "line 3, column date: '2001-06-31' is not a date"),
        ("2001-06-02", "2001-06-01", "has no tmin or tmax or radiation or rain on 2001-06-02"),
        (WEATHER, "tmin,tmax\n5,15\n", "has no column date"),
        ("tmin", "tmax", "two columns named tmax"),
        (WEATHER, "", "is empty"),
        ("radiation", "light", "radiation .* does not have it"),
        ("5,15,10", "5,15,10000", r"radiation is 10000 on 2001-06-01 \(allowed: 0 to 50, MJ m-2 d-1\)"),
        ("6,16", "16,6", r"On 2001-06-02, tmin \(16 degC\) is above tmax"),
        ("2.5", "-99", "has no rain on 2001-06-02"),
    ],
)
def test_bad_weather_is_explained(write, old, new, message):
    with pytest.raises(cw.CropweaveError, match=message):
        GLAM.run(write(WEATHER.replace(old, new)))


def test_a_gap_matters_only_if_the_run_reaches_it_and_reads_that_variable(year):
    gappy = year.drop(year.loc["2001-11-01":"2001-11-30"].index).assign(wind=np.nan)
    assert GLAM.run(gappy, sowing="2001-03-01").finished
    with pytest.raises(cw.InputError, match="from 2001-11-01 to 2001-11-30"):
        GLAM.run(gappy, sowing="2001-10-01")


def test_sowing_outside_the_weather_gives_both_periods(year):
    with pytest.raises(cw.InputError, match=r"starts on 2005-03-01, but .* covers 2001-01-01 to 2001-12-31"):
        GLAM.run(year, sowing="2005-03-01")


def test_a_partial_season_is_never_presented_as_final(year):
    with pytest.warns(cw.CropweaveWarning, match="incomplete"):
        result = GLAM.run(year, sowing="2001-11-15")
    assert (result.finished, result.reason) == (False, "the weather ended before the crop matured (stage: emerged)")


def test_a_run_says_what_it_made_up():
    with pytest.warns(cw.CropweaveWarning) as warned:
        notes = GLAM.run().notes
    assert [str(each.message) for each in warned] == list(notes)
    assert {each.filename for each in warned} == {__file__}
    assert ("default loam" in notes[0], "synthetic" in notes[1]) == (True, True)


@pytest.mark.parametrize("latitude", [-90, -78, -20, 0, 60, 90])
def test_synthetic_weather_is_usable_anywhere(latitude):
    assert np.isfinite(GLAM.run(latitude=latitude).daily.to_numpy(float)).all()


def test_soil_is_cut_into_the_model_s_layers(write):
    final = GLAM.run(soil=write(SOIL), days=1, record=["layer_bottom", "wilting_point"]).final
    assert final["layer_bottom"] == [10, 20, 30, 35]
    assert final["wilting_point"] == pytest.approx([0.1, 0.15, 0.2, 0.2])
    assert GLAM.set(soil_grid=0).run(soil=write(SOIL), days=1, record="layer_bottom").final["layer_bottom"] == [15, 35]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.2,0.4", "0.42,0.4", "down to 35 cm, wilting_point is 0.42, field_capacity 0.4"),
        ("0.1,0.3,0.45", "10,30,45", "wilting_point cannot be 10"),
        ("35,", "15,", "must be above 0 and increase"),
        ("0.4,", ",", "line 3, column field_capacity: a value is needed"),
        ("saturation", "saturaton", "no column saturation.*Rename 'saturaton'"),
        ("35,", "900,", "90 layers, but at most 64 fit"),
    ],
)
def test_a_bad_soil_is_refused_before_day_one(write, old, new, message):
    with pytest.raises(cw.CropweaveError, match=message):
        GLAM.check(soil=write(SOIL.replace(old, new)))


def test_soil_limits_that_are_set_by_hand_are_checked_too():
    with pytest.raises(cw.WiringError, match="Wilting point must be below field capacity"):
        GLAM.set(wilting_point=0.4).check()


def test_management_gives_the_sowing_date_and_adds_up_a_day_s_water(write):
    result = GLAM.run(write(WEATHER, "weather.csv"), management=write(MANAGEMENT))
    assert (result.first_day, result.array("irrigation").tolist()) == (datetime.date(2001, 6, 2), [0, 15])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("irrigation", "irigation", "line 3, column event: Unknown event 'irigation'. Did you mean 'irrigation'"),
        (",10", ",-10", "line 3, column amount: irrigation cannot be -10"),
        (",10", ",", "column amount: a value is needed"),
        ("irrigation", "sowing", "a second sowing"),
    ],
)
def test_bad_management_is_explained(write, old, new, message):
    with pytest.raises(cw.InputError, match=message):
        cw.read_management(write(MANAGEMENT.replace(old, new)))


@given(
    st.sampled_from([("weather", WEATHER), ("soil", SOIL), ("management", MANAGEMENT)]),
    st.lists(st.tuples(st.integers(0, 200), st.integers(0, 12), st.text('019-.,\n"e x\0é', max_size=4)), max_size=3),
)
def test_a_damaged_file_gives_a_result_or_our_own_error(tmp_path_factory, kind_and_text, edits):
    kind, text = kind_and_text
    for position, length, inserted in edits:
        position %= len(text) + 1
        text = text[:position] + inserted + text[position + length :]
    path = tmp_path_factory.mktemp("damaged") / "file.csv"
    path.write_text(text, encoding="utf-8")
    try:
        result = GLAM.run(**{kind: path}, days=3)
    except cw.CropweaveError as error:
        assert str(error)
    else:
        assert np.isfinite(result.daily.to_numpy(float)).all()
