"""Whatever a weather table states is used, or named."""

import datetime
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cropweave as cw
from cropweave.inputs.weather.names import recognise
from cropweave.report.weather import weather_json
from helpers.weather_files import FILES


@pytest.fixture
def read(write):
    return lambda text, **options: cw.read_weather(write(text), **options)


def notes(weather):
    return " ".join(weather_json(weather)["notes"])


def first_day(weather):
    return {name: column[0] for name, column in weather.columns.items()}


@pytest.mark.parametrize(
    ("name", "unit", "quantity", "value", "expected"),
    [
        ("mx2t", "K", "tmax", 293.15, 20),
        ("mn2t", "K", "tmin", 273.15, 0),
        ("d2m", "K", "dew_point", 283.15, 10),
        ("lwe_precipitation_rate", "m s-1", "rain", 1e-7, 8.64),
        ("water_vapor_partial_pressure_in_air", "Pa", "vapour_pressure", 1200, 1.2),
        ("integral_wrt_time_of_surface_downwelling_shortwave_flux_in_air", "W s m-2", "radiation", 9e6, 9),
        ("tmin", "C_deg", "tmin", 4, 4),
        ("tmin", "Fahrenheit degrees", "tmin", 41, 5),
        ("prcp", "hundredths of an inch", "rain", 50, 12.7),
        ("Avg Vap Pres", "mBars", "vapour_pressure", 12, 1.2),
        ("rain", "m3/ha", "rain", 50, 5),
        ("relative_humidity_2m_max", "%", "rhmax", 80, 80),
        ("Min Rel Humidity", "fraction", "rhmin", 0.4, 40),
    ],
)
def test_names_and_units(name, unit, quantity, value, expected):
    recognition = recognise(name, unit)
    assert recognition.quantity == quantity
    assert recognition.column.conversion(quantity, 86_400)(value) == pytest.approx(expected)


def test_monica_has_its_own_names_and_units(read):
    day = first_day(read("iso-date;tmin;tmax;globrad;relhumid\n;C_deg;C_deg;J cm-2;%\n2021-03-01;4.4;15.7;1380;70\n"))
    assert (day["tmin"], day["radiation"], day["vapour_pressure"]) == pytest.approx((4.4, 13.8, 0.917), abs=1e-3)


@pytest.mark.parametrize("heading", ["rain\uff08cm\uff09", "\x1b[32mrain (cm)\x1b[0m"])
def test_wide_brackets_and_colour_codes_hide_no_unit(read, heading):
    assert first_day(read(f"date,{heading}\n2021-03-01,2\n")) == {"rain": 20}


def test_a_year_and_its_day_may_share_a_column(read):
    weather = read("Year-DOY   Tmin\n2021-060   4.40\n2021-061   6.50\n")
    assert (weather.first, weather.last) == (datetime.date(2021, 3, 1), datetime.date(2021, 3, 2))


def test_the_extremes_of_humidity_come_before_its_mean(read):
    # FAO-56, example 5: 1.70 kPa from the extremes, and 1.78 from the mean.
    weather = read("date,tmin,tmax,RHmax,RHmin,RH\n2021-03-01,18,25,82,54,68\n2021-03-02,18,25,,54,68\n")
    assert weather.columns["vapour_pressure"] == pytest.approx([1.70, 1.78], abs=0.005)


def test_extremes_of_humidity_that_are_fractions_must_say_so(read):
    text = "date,tmin,tmax,RHmax,RHmin\n2021-03-01,18,25,0.82,0.54\n"
    assert '--column "rhmax=rhmax (fraction)"' in str(weather_json(read(text)))
    weather = read(text, columns={"rhmax": "RHmax (fraction)", "rhmin": "RHmin (fraction)"})
    assert weather.columns["vapour_pressure"] == pytest.approx([1.70], abs=0.005)


def test_a_humidity_in_percent_comes_before_one_that_looks_like_a_fraction(read):
    weather = read("date,tmin,tmax,RHmax,RHmin,RH\n2021-03-01,18,25,0.82,0.54,68\n")
    assert weather.columns["vapour_pressure"] == pytest.approx([1.78], abs=0.005)


def test_doubt_about_humidity_does_not_stop_a_model_that_reads_none():
    days = cw.synthetic_weather(42, "2001-03-01", 30).to_pandas()[["tmin", "tmax", "radiation", "rain"]]
    weather = cw.read_weather(days.assign(rhum=0.6), latitude=42)
    assert len(cw.load("glam-parti").run(weather, days=30).daily) == 30


@pytest.mark.parametrize("mark", ["T", "tr", "Trace", "<0.1"])
def test_a_trace_is_no_rain_unless_it_is_said_to_be_missing(read, mark):
    text = f"date,rain\n2021-03-02,{mark}\n2021-03-01,7.6\n"
    weather = read(text)
    assert list(weather.columns["rain"]) == [7.6, 0]
    assert notes(weather) == "a trace of rain is taken as 0 mm on 2021-03-02."
    np.testing.assert_equal(read(text, missing=mark).columns["rain"], [7.6, np.nan])


def test_a_trace_in_a_later_file_of_hours_has_its_own_date(write):
    days = ["".join(f"2021-03-0{day} {hour:02}:00,{rain}\n" for hour in range(24)) for day, rain in [(1, 1), (2, "T")]]
    weather = cw.read_weather(*(write(f"time,rain\n{rows}", f"{index}.csv") for index, rows in enumerate(days)))
    assert "taken as 0 mm on 2021-03-02." in notes(weather)


def test_a_word_for_missing_is_taken_as_the_message_advises(command, write):
    write("date,tmin,rain\n2021-03-01,4,M\n2021-03-02,m,2\n2021-03-03,8888,2\n")
    assert 'say so with --missing "m"' in " ".join(command("weather file.csv", status=1).err.split())
    variables = json.loads(command('weather file.csv --missing "m" --missing 8888 --json').out)["variables"]
    assert (variables["tmin"]["missing_days"], variables["rain"]["total"]) == (2, 4)


def test_a_repeated_flag_is_left_out_and_the_summary_says_so(command, write):
    write("Date,Precip (in),qc,Max Air Temp (F),qc\n2021-03-01,0.30, ,68,Y\n2021-03-02,0,R,65,Y\n")
    facts = json.loads(command("weather file.csv --json").out)
    assert facts["variables"]["rain"]["total"] == pytest.approx(7.62)
    assert facts["left_out"] == facts["files"][0]["left_out"] == ["qc"]
    assert "Columns left out: qc" in command("weather file.csv").out


@pytest.mark.parametrize(
    ("text", "left_out"),
    [
        (FILES["DSSAT"], ()),
        (FILES["CABO"], ()),
        (FILES["PCSE"], ()),
        (FILES["AgMIP"], ("rhum",)),
        (FILES["APSIM"], ("code",)),
        (FILES["NASA POWER"], ("WS10M", "WS2M_MAX")),
        (FILES["Open-Meteo"], ("rain_sum", "wind_speed_10m_max")),
        (FILES["table"], ("remark",)),
        ("date,year,doy,lat,tmin,own,blank\n2021-03-01,2021,60,35,4,1,NA\n", ()),
        ("date,time,mm,lat,tmin\n2021-03-01,09:00,7.6,north,4\n", ("time", "mm", "lat")),
        ("time,temp,soil\n2021-03-01 00:00,4,5\n2021-03-01 01:00,4,5\n", ("soil",)),
    ],
)
def test_columns_that_go_into_nothing_are_named(read, text, left_out):
    assert read(text).readings[0].left_out == left_out


CELLS = st.sampled_from(["", "NA", "-99", "3", "4.5"])
EXTRA = st.sampled_from(["rain", "precip", "wind", "own", "qc", "month", "elevation", "hourly_wind", "station"])


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.dictionaries(EXTRA, st.tuples(CELLS, CELLS)))
def test_each_column_with_values_is_used_or_named(extra):
    weather = cw.read_weather(pd.DataFrame({"date": ["2021-07-01", "2021-07-02"], "tmin": 4} | extra))
    reading = weather.readings[0]
    used = {*weather.columns, *weather.site, *(source.split()[0] for source in reading.columns.values())}
    for label, cells in extra.items():
        if {"3", "4.5"} & set(cells):
            assert label in used or label in reading.left_out


def test_a_legend_gives_units(read):
    legend = "24-28 RR : precipitation amount in 0.1 mm\nTX = highest (degF)\nRH = rain again (in mm)\n\n"
    weather = read(f"{legend}DATE,RR,TX,RH\n20210301,76,68,7.6\n")
    assert first_day(weather) == pytest.approx({"rain": 7.6, "tmax": 20, "rh": 7.6})
    assert "'mm' is not a unit of relative_humidity" in notes(weather)


def test_a_unit_beside_a_fact_about_the_site_is_used(read):
    expected = pytest.approx({"latitude": -35, "longitude": -83, "elevation": 304.8})
    table = "date,tmin\n2021-03-01,4\n"
    assert read(f"Latitude (°S): 35\nLongitude (W): 83\nElevation [ft]: 1000\n{table}").site == expected
    assert read(f"lat (S),lon (deg W),elevation (feet)\n35,83,1000\n{table}").site == expected
    assert read("date,tmin,lat (S),lon (W),elev (ft)\n2021-03-01,4,35,83,1000\n").site == expected


def test_the_unit_of_an_own_column_is_converted_or_named(read):
    weather = read("date,tmin,biomass (ton/ha),E9 (cm)\n2021-03-01,4,2,3\n")
    assert first_day(weather) == pytest.approx({"tmin": 4, "biomass": 200, "e9": 3})
    assert "e9 stays in cm" in notes(weather)


def test_a_few_days_of_two_stations_are_refused(read):
    with pytest.raises(cw.InputError, match=r"several sites: station_id is A in line 2, and B for the same time"):
        read("date,Station ID,tmin\n2021-03-01,A,4\n2021-03-01,B,9\n")


@pytest.mark.parametrize(
    "option",
    [
        {"clock": 2},
        {"stamp": "start"},
        {"sheet": "daily"},
        {"wind_height": 10},
        {"wind_to_2m": True},
        {"date_format": "dd/mm/yyyy"},
    ],
)
def test_an_option_with_no_effect_says_so(read, option):
    (name,) = option
    assert f"--{name.replace('_', '-')} has no effect" in notes(read("year,doy,tmin\n2021,60,4\n", **option))
