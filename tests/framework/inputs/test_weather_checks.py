"""What a run is told about its weather, and the estimates that it can ask for."""

import numpy as np
import pandas as pd
import pytest

import cropweave as cw
from cropweave.declare.standard_inputs import GIVEN
from cropweave.inputs.weather import checks as weather_checks

GLAM = cw.load("glam")


@pytest.fixture
def year():
    return cw.synthetic_weather(45, "2001-01-01", 365).to_pandas()


def run(frame, **options):
    return GLAM.run(cw.read_weather(frame, **{"latitude": 45} | options), sowing="2001-03-01", days=60)


def doubts(frame, **options):
    """For March and April."""
    weather = cw.read_weather(frame, **{"latitude": 45} | options)
    days = (pd.Timestamp(day).date() for day in ("2001-03-01", "2001-04-30"))
    return " ".join(weather_checks.word_doubts(weather, {name: GIVEN[name] for name in weather.columns}, *days))


def test_ordinary_weather_raises_no_doubt(year):
    assert doubts(year) == ""


@pytest.mark.parametrize(("factor", "unit"), [(10, "0.1 MJ m-2"), (1000, "kJ m-2"), (1 / 0.0864, "W m-2")])
def test_radiation_in_another_unit_gets_the_bound_and_the_likely_unit(year, factor, unit):
    year["radiation"] *= factor
    message = f"is {year.loc['2001-03-01', 'radiation']:g} on 2001-03-01, but only 21.0 .* probably in .*{unit}"
    with pytest.raises(cw.InputError, match=message):
        run(year)


@pytest.mark.parametrize(("convert", "unit"), [(lambda t: t * 1.8 + 32, "degF"), (lambda t: t + 273.15, "K")])
def test_temperature_in_another_unit_is_named(year, convert, unit):
    with pytest.raises(cw.InputError, match=f"probably in {unit}"):
        run(year.assign(tmax=convert(year["tmax"])))


def test_a_unit_is_doubted_even_where_the_run_s_own_days_are_possible(year):
    assert "tmax as a whole looks as if it were in degF" in doubts(year.assign(tmax=year["tmax"] * 1.8 + 32))


def test_a_limit_can_go_beyond_the_usual_range(year):
    year.loc["2001-03-05", "radiation"] = 52
    with pytest.raises(cw.InputError, match="--limit radiation=52"):
        run(year)
    assert run(year, limits={"radiation": 52}).array("radiation").max() == 52


def test_a_wrong_unit_stops_a_run_even_on_a_day_that_would_do_in_summer(year):
    weather = cw.read_weather(year.assign(radiation=year["radiation"] * 10), latitude=45)
    day = year.loc[:"2001-01-31", "radiation"].idxmin().date()
    with pytest.raises(cw.InputError, match=rf"radiation is [34]\d[.\d]* on {day}, but only"):
        GLAM.run(weather, sowing=day, days=1)


@pytest.mark.parametrize("latitude", [-78, 60, 90])
def test_more_radiation_than_the_latitude_allows_is_a_warning_that_can_be_relaxed(year, latitude):
    def notes(**options):
        return " ".join(GLAM.run(cw.read_weather(year, latitude=latitude, **options), sowing=day, days=9).notes)

    day = "2001-06-01" if latitude < 0 else "2001-01-01"
    assert f"top of the atmosphere that day at latitude {latitude}. Check its unit, and the latitude's sign" in notes()
    assert "radiation" not in notes(limits={"radiation": 40})


def test_a_scenario_s_radiation_is_judged_as_it_was_measured(year):
    weather = cw.read_weather(year, latitude=45).shifted(radiation=2.5)
    assert GLAM.run(weather, sowing="2001-01-01", days=60).last_day.month == 3
    assert weather_checks.word_doubts(weather, {"radiation": GIVEN["radiation"]}, weather.first, weather.last) == []


def test_heavy_rain_is_used_as_it_is_with_a_warning_only_if_the_run_meets_it(year):
    year.loc["2001-09-01", "rain"] = 500
    assert doubts(year) == ""
    year.loc["2001-03-05", "rain"] = 411
    assert "rain is 411 mm on 2001-03-05" in doubts(year)
    assert run(year).array("rain").max() == 411
    assert doubts(year, limits={"rain": 420}) == ""


def test_zeros_and_stuck_values_are_named_as_spells(year):
    year.loc["2001-03-05":"2001-03-31", ["tmin", "tmax", "radiation"]] = 0
    year.loc["2001-04-05":"2001-04-20", "tmax"] = 25
    assert "tmin, tmax and radiation are 0 from 2001-03-05 to 2001-03-31 (27 days)" in doubts(year)
    assert "tmax is 25 from 2001-04-05 to 2001-04-20" in doubts(year)


def test_radiation_in_kilowatt_hours_is_doubted(year):
    assert "may be in kWh" in doubts(year.assign(radiation=year["radiation"] / 3.6))


def test_gaps_are_filled_only_on_request_up_to_a_length_and_reported(year):
    gappy = year.drop(year.loc["2001-02-27":"2001-03-03"].index)
    for options in ({}, {"fill_gaps": 4}):
        with pytest.raises(cw.InputError, match=r"from 2001-02-27 to 2001-03-03 \(5 days\).*--fill-gaps 5"):
            run(gappy, **options)
    middle = cw.read_weather(gappy, fill_gaps=5).to_pandas().loc["2001-03-01"]
    assert (middle["tmax"], middle["rain"]) == (pytest.approx(year.loc[["2001-02-26", "2001-03-04"], "tmax"].mean()), 0)
    assert "rain are filled as dry days from 2001-03-01 to 2001-03-03" in doubts(gappy, fill_gaps=5)


def test_radiation_is_estimated_as_in_fao_56_for_the_missing_days_alone():
    # Example 15: Lyon in July, from 14.8 to 26.6 degC, gets 22.3 MJ m-2 d-1.
    frame = pd.DataFrame({"date": ["2001-07-14", "2001-07-15"], "tmin": 14.8, "tmax": 26.6, "radiation": [5, np.nan]})
    weather = cw.read_weather(frame, latitude=45.72, estimate_radiation="temperature")
    assert weather.columns["radiation"] == pytest.approx([5, 22.3], abs=0.05)
    (note,) = weather_checks.word_doubts(weather, {"radiation": GIVEN["radiation"]}, weather.first, weather.last)
    assert note.endswith("estimated from the temperature range (k = 0.16) on 2001-07-15.")
    frame = pd.DataFrame({"date": ["2001-05-15"], "sunshine (min)": 426})
    weather = cw.read_weather(frame, latitude=-22.9, estimate_radiation="sunshine")
    assert weather.columns["radiation"] == pytest.approx([14.5], abs=0.05)  # example 10


def test_wind_keeps_its_height_unless_asked(year):
    assert "wind was measured at 10 m" in doubts(year, wind_height=10)
    reduced = cw.read_weather(year.rename(columns={"wind": "wind_10m"}), wind_to_2m=True)
    assert reduced.wind_height == 2
    np.testing.assert_allclose(reduced.columns["wind"], 0.748 * year["wind"], rtol=1e-3)  # FAO-56, example 14
    with pytest.raises(cw.InputError, match="--wind-height"):
        cw.read_weather(year, wind_to_2m=True)
