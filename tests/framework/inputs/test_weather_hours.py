"""Records with several rows a day."""

import numpy as np
import pandas as pd
import pytest

import cropweave as cw
from cropweave.report.weather import weather_json

MIDDLES = np.arange(24) + 0.5


def station(step="1h", longitude=0.0, zone="UTC", start="2001-04-13", days=4):
    """Temperature peaks at 14 h solar time, and radiation at noon. In mid-April solar time is nearly mean time."""
    stamps = pd.date_range(start, pd.Timestamp(start) + pd.Timedelta(days=days), freq=step, tz=zone, inclusive="left")
    utc = stamps.tz_convert("UTC")
    solar = utc.hour + utc.minute / 60 + longitude / 15
    before = solar - pd.Timedelta(step).seconds / 7200
    columns = {"temperature": temperature(solar), "radiation": radiation(before), "rain": 0.5, "rh": 50.0, "wind": 2.0}
    return pd.DataFrame(columns, index=stamps)


def temperature(hour):
    return 10 + 5 * np.cos(2 * np.pi * (hour - 14) / 24)


def radiation(hour):
    return 200 + 200 * np.cos(2 * np.pi * (hour - 12) / 24)


def notes(weather):
    return " ".join(weather_json(weather)["notes"])


@pytest.mark.parametrize(("step", "rows", "error"), [("10min", 144, 0.02), ("1h", 24, 0.02), ("3h", 8, 0.08)])
@pytest.mark.parametrize(("longitude", "zone"), [(0, "UTC"), (13.4, "Asia/Tokyo"), (237.7, "America/Los_Angeles")])
def test_rows_give_days_and_solar_hours_whatever_the_clock(step, rows, error, longitude, zone):
    frame = station(step, longitude, zone)
    for weather in (
        cw.read_weather(frame, longitude=longitude),
        cw.read_weather(frame.tz_localize(None), longitude=longitude, clock=zone),
    ):
        day = {name: column[1] for name, column in weather.columns.items()}
        assert (day["rain"], day["radiation"], day["wind"]) == pytest.approx((rows / 2, 17.28, 2))
        assert (day["tmin"], day["tmax"]) == (frame["temperature"].min(), frame["temperature"].max())
        np.testing.assert_allclose(day["hourly_temperature"], temperature(MIDDLES), atol=5 * error)
        np.testing.assert_allclose(day["hourly_radiation"], radiation(MIDDLES), atol=200 * error)
        assert "solar time" not in notes(weather)


def test_an_unknown_clock_is_stated_and_a_wrong_one_noticed():
    frame = station(longitude=90, days=12).tz_localize(None)
    told = notes(cw.read_weather(frame))
    assert "taken to be solar time. To convert it, give --clock and --longitude" in told
    assert "centred on 6.0 h" in told
    assert notes(cw.read_weather(frame, clock=0, longitude=90, stamp="end")) == ""


@pytest.mark.parametrize(("start", "rows"), [("2013-11-02", 25), ("2014-03-08", 23)])
def test_a_change_of_summer_time_loses_no_row_and_no_day(start, rows):
    frame = station(longitude=-122, zone="America/Los_Angeles", start=start).tz_localize(None)
    weather = cw.read_weather(frame, longitude=-122, clock="America/Los_Angeles")
    assert weather.columns["rain"].tolist() == [12, rows / 2, 12, 12]
    np.testing.assert_allclose(*weather.columns["hourly_temperature"][1:3], atol=0.01)


def test_a_day_with_too_few_rows_is_missing():
    frame = station()
    weather = cw.read_weather(frame.drop(frame.index[[30, 60, 61]]), longitude=0)
    assert np.isnan(weather.columns["tmax"]).tolist() == [False, False, True, False]
    assert np.isnan(weather.columns["hourly_temperature"]).any(axis=1).tolist() == [False, False, True, False]
    assert "bridged by a straight line on 2001-04-14" in notes(weather)


def test_hours_that_are_in_two_files_or_twice_in_one_count_once():
    frame = station()
    for parts in ([frame[:40], frame[30:]], [pd.concat([frame[:40], frame[30:]])]):
        weather = cw.read_weather(*parts)
        assert weather.columns["rain"].tolist() == [12] * 4
        assert "on 2001-04-14" in notes(weather)


@pytest.mark.parametrize("time", [lambda hour: hour, lambda hour: 100 * hour, "{}:00".format])
def test_the_time_may_have_a_column_of_its_own_that_runs_to_24(time):
    frame = pd.DataFrame({"date": "2001-04-13", "hour": [time(hour) for hour in range(1, 25)], "rain": 1.0})
    assert cw.read_weather(frame).columns["rain"].tolist() == [24]


def test_a_change_of_step_within_a_file_is_refused():
    with pytest.raises(cw.InputError, match="more rows on 2001-05-01 than its usual step"):
        cw.read_weather(pd.concat([station(days=9), station("30min", start="2001-05-01", days=1)]))
