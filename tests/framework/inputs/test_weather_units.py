"""Columns that are in another unit than they were taken for, rounding below zero, and the advice on them."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cropweave as cw

GLAM = cw.load("glam")
GECROS = cw.load("gecros-wheat")
YEAR = cw.synthetic_weather(40, "2001-01-01", 365).to_pandas()
AIR = YEAR[["tmin", "tmax"]]


def run(frame, model=GLAM, days=30, **options):
    return model.run(cw.read_weather(frame, latitude=40, **options), sowing="2001-04-01", days=days, record="*")


def tell(frame, model=GLAM, **options):
    """The error of a run, or else its notes."""
    try:
        return " ".join(run(frame, model, **options).notes)
    except cw.InputError as error:
        return str(error)


def follow_advice(frame, model=GLAM):
    """The columns that the messages lead to, one after another."""
    columns = {}
    while advised := dict(re.findall(r'--column "(\w+)=([^"]+)"', tell(frame, model, columns=columns))):
        assert not advised.items() <= columns.items()
        columns |= advised
    return columns


@pytest.mark.parametrize(
    ("air", "rain", "units", "step"),
    [
        ((AIR * 1.8 + 32).round(), (YEAR["rain"] / 25.4).round(2), ("degF", "inch"), 0.28),
        ((AIR * 1.8 + 32).round(), (YEAR["rain"] / 0.254).round(), ("degF", "0.01 inch"), 0.28),
        ((AIR * 10).round(), (YEAR["rain"] * 10).round(), ("0.1 degC", "0.1 mm"), 0.051),
        (AIR + 273.15, YEAR["rain"] / 86400, ("K", "kg m-2 s-1"), 1e-9),
        (AIR + 273.15, YEAR["rain"] / 1000, ("K", "m"), 1e-9),
    ],
)
def test_the_advice_leads_to_the_units_of_the_temperatures_and_of_rain(air, rain, units, step):
    frame = air.assign(prcp=rain, radiation=YEAR["radiation"])
    columns = follow_advice(frame)
    assert columns == {"tmin": f"tmin ({units[0]})", "tmax": f"tmax ({units[0]})", "rain": f"prcp ({units[1]})"}
    result = run(frame, columns=columns)
    for name in ("tmin", "tmax", "rain"):
        np.testing.assert_allclose(result.array(name), YEAR.loc["2001-04", name], atol=step)


def test_rain_is_doubted_while_the_unit_of_the_temperatures_is_only_suspected():
    frame = YEAR.assign(**(AIR * 1.8 + 32), rain=YEAR["rain"] / 25.4)
    notes = " ".join(GLAM.run(cw.read_weather(frame, latitude=40), sowing="2001-01-01", days=3).notes)
    assert "tmin and tmax as a whole look as if they were in degF" in notes
    assert "rain is probably in inches" in notes


@pytest.mark.parametrize("rain", [0 * YEAR["rain"], (YEAR["rain"] / 30).round(1), 0.2 * (YEAR["rain"] > 10)])
def test_a_desert_raises_no_doubt(rain):
    assert "rain" not in tell(YEAR.assign(rain=rain))


def test_the_user_s_word_settles_the_unit_of_rain():
    frame = YEAR.assign(rain=YEAR["rain"] / 86400)
    assert "rain is probably in kg m-2 s-1" in tell(frame)
    assert "rain" not in tell(frame, columns={"rain": "rain (mm)"})


@pytest.mark.parametrize("warming", [-12, 0, 14])
def test_both_temperatures_get_one_unit_in_any_climate(warming):
    frame = YEAR.assign(**((AIR + warming) * 1.8 + 32).round(), rain=0)
    assert follow_advice(frame) == {"tmin": "tmin (degF)", "tmax": "tmax (degF)"}
    assert "0.1 degC" not in tell(frame)


@pytest.mark.parametrize(("factor", "offset", "unit"), [(1.8, 32, "degF"), (1, 273.15, "K"), (10, 0, "0.1 degC")])
def test_advice_on_a_derived_value_names_the_column_that_it_came_from(factor, offset, unit):
    days = pd.DataFrame({"tmin": 9.0, "tmax": 24.0, "radiation": 15.0, "rain": 0.0}, YEAR.index[90:100])
    frame = days.assign(dewp=10 * factor + offset)
    assert "dewp" not in tell(frame)
    assert "--limit" not in tell(frame, GECROS)
    assert follow_advice(frame, GECROS) == {"dew_point": f"dewp ({unit})"}
    result = run(frame, GECROS, days=3, columns={"dew_point": f"dewp ({unit})"})
    assert result.final["vapour_pressure"] == pytest.approx(1.228, abs=1e-3)


@pytest.mark.parametrize(("name", "value"), [("rain", -2e-5), ("rain", -0.04), ("radiation", -1e-3)])
def test_rounding_below_zero_is_zero(name, value):
    frame = YEAR.copy()
    frame.loc["2001-04-10", name] = value
    result = run(frame)
    assert result.array(name)[9] == 0
    assert f"{name} is a little below 0, and is taken as 0, on 2001-04-10." in " ".join(result.notes)
    assert "below 0" not in tell(frame, days=5)


def test_a_sensor_s_offset_at_night_is_zero():
    times = pd.date_range("2001-04-01", periods=72, freq="h")
    sun = np.maximum(-3.0, 600 * np.cos((times.hour - 12) / 12 * np.pi))
    weather = cw.read_weather(pd.DataFrame({"time": times, "temperature": 10.0, "radiation": sun, "rain": -1e-6}))
    assert np.nanmin(weather.columns["hourly_radiation"]) == 0
    assert weather.columns["rain"].tolist() == [0, 0, 0]


@pytest.mark.parametrize(("name", "value"), [("rain", -3), ("radiation", -2), ("tmax", 70), ("rain", 2500)])
def test_no_limit_is_advised_for_a_value_that_models_fail_on(name, value):
    frame = YEAR.copy()
    frame.loc["2001-04-10", name] = value
    assert tell(frame).endswith("Correct the value.")


def test_an_advised_limit_suits_the_later_days_too():
    frame = YEAR.copy()
    frame.loc[["2001-04-10", "2001-04-20"], "radiation"] = [52, 57.5]
    assert "--limit radiation=58." in tell(frame)
    assert run(frame, limits={"radiation": 58}).array("radiation").max() == 57.5


@pytest.mark.parametrize(("unit", "code"), [("inch", 99.99), ("mm", 999.9), ("0.1 mm", -8888)])
def test_a_code_for_missing_is_named_as_the_file_has_it(command, unit, code):
    frame = YEAR.assign(rain=0.0)
    frame.loc["2001-04-10":"2001-04-11", "rain"] = code
    frame.rename(columns={"rain": f"rain ({unit})"}).to_csv("weather.csv")
    advice = f"--missing {code} --fill-gaps 2"
    assert advice in tell("weather.csv")
    line = f"run glam --weather weather.csv --latitude 40 --sowing 2001-04-01 --days 20 --record rain -o o.csv {advice}"
    command(line)
    assert pd.read_csv("o.csv").filter(regex="^rain").to_numpy().max() == 0


@given(st.lists(st.none() | st.integers(1, 30), min_size=2, max_size=25).filter(any), st.integers(1, 6))
def test_short_gaps_lie_on_straight_lines_and_long_ones_stay(values, longest):
    column = pd.Series(values, YEAR.index[: len(values)], dtype=float)
    filled = cw.read_weather(pd.DataFrame({"tmin": 0.0, "tmax": column}), fill_gaps=longest).columns["tmax"]
    lengths = column.isna().groupby(column.notna().cumsum()).transform("sum")
    expected = column.interpolate(limit_direction="both").mask(column.isna() & (lengths > longest))
    np.testing.assert_allclose(filled, expected)


def test_a_stated_unit_of_rain_is_not_doubted_for_that_of_the_temperatures():
    frame = (AIR * 1.8 + 32).add_suffix(" (degF)").assign(radiation=YEAR["radiation"])
    assert "rain" not in tell(frame.assign(**{"rain (mm)": YEAR["rain"] / 25}))


@pytest.mark.parametrize("humidity", [{"rhum": 0.6}, {"rhmin": 0.4, "rhmax": 0.9}])
def test_doubt_about_humidity_stops_only_a_model_that_reads_it(humidity):
    frame = YEAR.drop(columns="vapour_pressure").assign(**humidity)
    assert run(frame).days == 30
    with pytest.raises(cw.InputError, match="relative humidity is never above 1 %"):
        run(frame, GECROS)
    result = run(frame, GECROS, days=2, columns=follow_advice(frame, GECROS))
    in_percent = run(frame.assign(**{name: 100 * value for name, value in humidity.items()}), GECROS, days=2)
    assert result.final["vapour_pressure"] == pytest.approx(in_percent.final["vapour_pressure"])
