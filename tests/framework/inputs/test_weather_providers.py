"""Made-up days in the layouts of weather services, and in the flawed files that DSSAT's users have."""

import datetime
import json

import numpy as np
import pandas as pd
import pytest

import cropweave as cw
from cropweave.report.weather import weather_json

DSSAT = "*WEATHER\n@ INSI      LAT     LONG\n  MADE   35.000   10.000\n@DATE  SRAD  TMAX  TMIN  RAIN"
OPEN_METEO = "latitude,longitude,elevation,utc_offset_seconds\n35,135,50,32400\n\n"


@pytest.fixture
def read(write):
    return lambda text, **options: cw.read_weather(write(text), **options)


def notes(weather):
    return " ".join(weather_json(weather)["notes"])


def assert_columns(weather, **expected):
    for name, values in expected.items():
        np.testing.assert_allclose(weather.columns[name], values, atol=1e-9, err_msg=name)


@pytest.mark.parametrize(
    ("header", "row", "rain", "is_noted"),
    [
        ("", "21061 12.10 24.50 14.00113.60", 113.6, False),
        ("", "21061 12.1024.50014.000113.60A", 113.6, False),
        ("        RADIATION", "21061  12.1  24.5  14.0   3.6        ESTIMATED", 3.6, True),
        ("  NOTE", "21061  12.1  24.5  14.0   3.6  gauge 2 was read late", 3.6, True),
        ("\0" * 30, "21061  12.1  24.5  14.0   3.6", 3.6, False),
        ("", "21061  12.1  24.5  14.0     T", 0, False),
    ],
)
def test_flawed_dssat_rows_give_their_values(read, header, row, rain, is_noted):
    weather = read(f"{DSSAT}{header}\n21060  19.3  28.9  13.0   0.0\n{row}\n")
    assert_columns(weather, radiation=[19.3, 12.1], tmax=[28.9, 24.5], tmin=[13, 14], rain=[0, rain])
    assert ("remarks and values to the right" in notes(weather)) == is_noted


def test_a_day_that_the_year_lacks_is_named(read):
    first = f"{DSSAT}\n21365   9.3  18.9   3.0   0.0\n"
    with pytest.raises(cw.InputError, match=r"line 6, column date: '21366' is not a date: 2021 has no day 366"):
        read(f"{first}21366   9.1  14.5   4.0   3.6\n")
    assert read(first).last == datetime.date(2021, 12, 31)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("earlier", "later", "year"),
    [
        (f"{DSSAT}\n35365   9   18   3   0\n", f"{DSSAT}\n36001   9   18   4   0\n", 2035),
        ("date (dd/mm/yyyy),tmin\n31/12/35,3\n", "date (dd/mm/yyyy),tmin\n01/01/36,4\n", 2035),
        ("year,doy,tmin\n35,365,3\n", "year,doy,tmin\n36,1,4\n", 2035),
        ("date,tmin\n2049-12-31,3\n", "date,tmin\n1-Jan-50,4\n", 2049),
        ("date,tmin\n31-Dec-29,3\n", "date,tmin\n1930-01-01,4\n", 1929),
    ],
)
def test_two_digit_years_run_on_from_file_to_file(write, earlier, later, year, order):
    weather = cw.read_weather(*[write(earlier, "a"), write(later, "b")][::order])
    assert weather.first == datetime.date(year, 12, 31)
    assert_columns(weather, tmin=[3, 4])
    assert "two-digit years" in notes(weather)


@pytest.mark.parametrize(("earlier", "later", "years"), [("1936", "2035", (1936, 2035)), ("40", "20", (1940, 2020))])
def test_files_that_are_truly_far_apart_stay_so(write, earlier, later, years):
    weather = cw.read_weather(*(write(f"year,doy,tmin\n{year},1,3\n", year) for year in (earlier, later)))
    assert (weather.first.year, weather.last.year) == years


KNMI_LEGEND = """A made-up station

YYYYMMDD  = Date (year month day)
TN        = Lowest temperature of the day, in the air (in 0.1 degrees Celsius)
Q         = Global radiation (in J/cm2)
RH        = Rain (in 0.1 mm) (-1 for <0.05 mm)

"""
KNMI = """# STN,YYYYMMDD,   TN,    Q,   RH,   PG

  999,20210301,   44, 1380,   76,10132
  999,20210302,  -15,     ,   -1,10140
"""


@pytest.mark.parametrize("legend", [KNMI_LEGEND, KNMI_LEGEND.replace("\n", "\n# ") + "\n", ""])
def test_knmi_has_tenths_and_calls_rain_rh(read, legend):
    weather = read(legend + KNMI)
    assert_columns(weather, tmin=[4.4, -1.5], radiation=[13.8, np.nan], rain=[7.6, 0])
    assert "a trace of rain is taken as 0 mm on 2021-03-02" in notes(weather)
    assert weather.readings[0].left_out == ("STN", "PG")


def test_knmi_is_known_by_its_numbers_and_not_their_spelling(read):
    assert_columns(read("STN,YYYYMMDD,TN,RH\n999,20210301,44.0,\u22121\n"), tmin=[4.4], rain=[0])


def test_knmi_hours_end_at_their_stamp_in_utc(read):
    site = "# STN LON(east) LAT(north) ALT(m) NAME\n# 998 4.0 51.0 1.0 Here\n# 999 5.2 52.1 -2.4 There\n"
    rows = "".join(f"999,20210301,{hour},220,{10 * hour},10,2\n" for hour in range(1, 25))
    weather = read(f"{site}# STN,YYYYMMDD,H,DD,T,Q,RH\n{rows}")
    assert weather.site == {"latitude": 52.1, "longitude": 5.2, "elevation": -2.4}
    assert_columns(weather, tmin=[1], tmax=[24], radiation=[2.4], rain=[4.8])
    assert weather.readings[0].left_out == ("STN", "DD")
    assert "--clock" not in notes(weather)


def test_knmi_columns_that_were_converted_are_not_converted_again(read):
    assert_columns(read("STN,YYYYMMDD,TN\n999,20210301,4.4\n"), tmin=[4.4])


def test_gsod_has_fahrenheit_inches_knots_and_nines(read):
    weather = read(
        "STATION,DATE,LATITUDE,DEWP,WDSP,MAX,MIN,PRCP,PRCP_ATTRIBUTES,FRSHTT\n"
        "99999999999,2021-03-01,35,32.0,999.9,68.0,41.0,0.50,G,010000\n"
        "99999999999,2021-03-02,35,9999.9,3.6,9999.9,50.0,99.99, ,000000\n"
        "99999999999,2021-03-03,35,32.0,0.0,77.0,50.0,0.00,I,000000\n"
    )
    assert_columns(weather, tmax=[20, np.nan, 25], tmin=[5, 10, 10], rain=[12.7, np.nan, 0], wind=[np.nan, 1.852, 0])
    assert_columns(weather, vapour_pressure=[0.6108, np.nan, 0.6108])
    assert "though some may have fallen, on 2021-03-03" in notes(weather)


@pytest.mark.parametrize(
    ("values", "units"),
    [
        ("0.50,68,41", "PRCP in inch"),
        ("0.5,68.0,41.0", "PRCP in inch"),
        ("127.0,200.0,50.0", "PRCP in 0.1 mm"),
        ("12.7,20.0,5.0", "PRCP in mm"),
        ("  127,  200,   50", "PRCP in 0.1 mm"),
    ],
)
def test_the_decimals_of_ghcn_show_its_units_and_a_note_says_so(read, values, units):
    text = f"STATION,DATE,PRCP,TMAX,TMIN\nUS000000000,2021-03-01,{values}\n"
    weather = read(text)
    assert_columns(weather, rain=[12.7], tmax=[20], tmin=[5])
    assert units in notes(weather)
    overruled = read(text, columns={"rain": "PRCP (cm)"})
    assert_columns(overruled, rain=[10 * float(values.split(",")[0])])
    assert "PRCP" not in notes(overruled)


def power_json(series, time_standard="LST", longitude=10.0):
    return json.dumps(
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [longitude, 35.0, 50.0]},
            "properties": {"parameter": series},
            "header": {"fill_value": -777.0, "time_standard": time_standard},
            "parameters": {"ALLSKY_SFC_SW_DWN": {"units": "Wh/m^2"}},
        }
    )


def test_power_json_gives_its_days_site_and_units(read):
    series = {"T2M_MIN": {"20210301": 4.4, "20210302": -777.0}, "ALLSKY_SFC_SW_DWN": {"20210301": 5000}}
    weather = read(power_json(series | {"PS": {"20210301": 99.1}}))
    assert weather.site == {"latitude": 35, "longitude": 10, "elevation": 50}
    assert_columns(weather, tmin=[4.4, np.nan], radiation=[18, np.nan])
    assert weather.readings[0].left_out == ("ps",)
    with pytest.raises(cw.InputError, match="Download daily or hourly data"):
        read(power_json({"T2M": {"202113": 4.4}}))


def peak_of(hours):
    """The solar hour on which a day's wave is centred."""
    return np.angle(np.sum(hours * np.exp(2j * np.pi * (np.arange(24) + 0.5) / 24))) % (2 * np.pi) * 12 / np.pi


@pytest.mark.parametrize("is_json", [False, True])
@pytest.mark.parametrize(("standard", "zone"), [("LST", -6), ("UTC", 0)])
def test_power_hours_are_means_on_a_clock_of_whole_hours(read, standard, zone, is_json):
    stamps = pd.date_range("2021-11-02", periods=72, freq="h")
    solar = stamps.hour + 0.5 - zone - 83 / 15 + 16.4 / 60  # the sun is 16.4 minutes early
    waves = {"T2M": 14, "ALLSKY_SFC_SW_DWN": 12}
    frame = pd.DataFrame({name: 10 + 5 * np.cos((solar - peak) * np.pi / 12) for name, peak in waves.items()})
    frame.index = stamps.strftime("%Y%m%d%H")
    header = f"Dates in {standard}\nLocation: Latitude 35 Longitude -83\nALLSKY_SFC_SW_DWN Sun (Wh/m^2)"
    csv = f"-BEGIN HEADER-\n{header}\n-END HEADER-\n{frame.to_csv(index_label='date')}"
    columns = read(power_json(frame.to_dict(), standard, -83) if is_json else csv).columns
    assert peak_of(columns["hourly_radiation"][1]) == pytest.approx(12, abs=0.02)
    assert peak_of(columns["hourly_temperature"][1]) == pytest.approx(14, abs=0.02)


def test_open_meteo_json_is_read_like_its_csv(read):
    daily = {"time": ["2021-03-01", "2021-03-02"], "temperature_2m_max": [68, None]}
    content = {"latitude": 35, "utc_offset_seconds": 0, "daily_units": {"temperature_2m_max": "°F"}, "daily": daily}
    weather = read(json.dumps(content | {"current": {"time": "2021-03-02T10:00"}}))
    assert_columns(weather, tmax=[20, np.nan])
    assert weather.site == {"latitude": 35}
    assert "is left out: current" in notes(weather)
    with pytest.raises(cw.InputError, match="several sites"):
        read(json.dumps([content, content]))


def test_open_meteo_for_several_places_is_refused_until_one_is_kept(read):
    sites = "location_id,latitude,longitude,utc_offset_seconds\n0,35,10,0\n1,52,5,0\n\n"
    header = "location_id,time,temperature_2m_max (°C)\n"
    with pytest.raises(cw.InputError, match="several sites, 2 in all"):
        read(f"{sites}{header}0,2021-03-01,20\n1,2021-03-01,8\n")
    weather = read(f"{sites}{header}1,2021-03-01,8\n")
    assert weather.site == {"latitude": 52, "longitude": 5}
    assert_columns(weather, tmax=[8])


def test_unix_times_give_local_days(read):
    table = "time,temperature_2m_max (°C)\n1614524400,20\n1614610800,21\n"  # 15:00 UTC is midnight in Japan
    with pytest.raises(cw.InputError, match="Keep the lines that Open-Meteo writes above the table"):
        read(table)
    assert read(OPEN_METEO + table).first == datetime.date(2021, 3, 1)


@pytest.mark.parametrize(("names", "lag"), [([""], 0.5), (["_instant"], 0), (["_instant", ""], 0.5)])
def test_instant_radiation_belongs_to_its_stamp(read, names, lag):
    stamps = pd.date_range("2021-04-14", periods=72, freq="h", name="time")
    wave = 200 + 200 * np.cos((stamps.hour - 12) * np.pi / 12)
    frame = pd.DataFrame({f"shortwave_radiation{name} (W/m²)": wave for name in names}, index=stamps)
    weather = read(OPEN_METEO + frame.to_csv())
    assert peak_of(weather.columns["hourly_radiation"][1]) == pytest.approx(12 - lag, abs=0.02)


def test_a_unit_that_pcse_or_apsim_would_ignore_is_noted(read):
    pcse = "Latitude = 5; HasSunshine = False\nDAY,IRRAD,VAP (hPa)\n20210301,9000,12\n"
    assert "vap is read in kPa, as PCSE does, though the file says hPa" in notes(read(pcse))
    assert_columns(read(pcse, columns={"vapour_pressure": "VAP (hPa)"}), vapour_pressure=[1.2])
    apsim = "[weather.met.weather]\nwind = 9 (km/h)\nyear day maxt\n() () (oC)\n2001 1 30\n"
    assert "wind is read in m s-1, as APSIM does, though the file says km/h" in notes(read(apsim))
    assert_columns(read(apsim, columns={"wind": "wind (km/h)"}), wind=[2.5])
