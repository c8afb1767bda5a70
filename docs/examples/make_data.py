"""Writes the files that the manual's examples read into the current folder. It overwrites nothing.

Every value is MADE UP. None was measured, and none stands for a real place or crop.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

import cropweave as cw

NOTICE = "# Made up for the manual of cropweave. Nothing here was measured.\n"
LATITUDE = 48.5
TEXTS = {
    "soil.csv": "bottom_cm,wilting_point,field_capacity,saturation\n30,0.12,0.30,0.45\n120,0.13,0.27,0.42\n",
    "profile.csv": "bottom_cm,water\n30,0.22\n120,0.25\n",
    "lai.csv": "date,lai\n2001-03-01,0\n2001-05-01,1.5\n2001-06-15,5\n2001-08-15,0\n",
    "gauge.csv": "date,rain\n2001-04-10,22\n2001-05-17,35\n2001-06-20,18\n",
    "management.csv": "treatment,date,event,amount\n1,2001-05-20,irrigation,30\n",
}
WATERINGS = {"wet": ["05-15", "06-01", "06-15", "07-01", "07-15"], "late": ["07-01"], "dry": []}
TRUTH = {"anthesis_thermal_time": 1350, "maturity_thermal_time": 2050, "E_T": 2.8, "dHIdt": 0.012}


def write(name, text):
    Path(name).write_text(NOTICE + text, encoding="utf-8")


def daily_weather():
    """Six years, some of them warmer or drier than others."""
    days = cw.synthetic_weather(LATITUDE, "2000-01-01", 2192).to_pandas()
    year = days.index.year - 2000
    days["rain"] *= np.array([0.9, 0.6, 0.7, 0.35, 1.1, 0.5])[year]
    for name in ("tmin", "tmax"):
        days[name] += np.array([0, 0.3, 0, 1.2, 0.1, 0.6])[year]
    return days.round(2)


def station(days):
    """As a station might export it: with names and units of its own, and two days lost."""
    days = days.loc["2001-09":"2002-08"].drop(pd.to_datetime(["2002-02-11", "2002-02-12"]))
    columns = {
        "Min temp (°C)": days["tmin"],
        "Max temp (°C)": days["tmax"],
        "Solar radiation (W/m2)": days["radiation"] / 0.0864,
        "Rainfall (mm)": days["rain"],
    }
    return pd.DataFrame(columns).round(1).to_csv(index_label="Date", date_format="%d.%m.%Y")


def hours(days):
    """Each hour is stamped at its end."""
    times = pd.date_range("2001-10-01 01:00", "2002-09-01", freq="h", name="time")
    middles = times - pd.Timedelta("30min")
    day, hour = days.loc[middles.normalize()].set_axis(times), middles.hour.to_numpy() + 0.5
    warmth = (1 + np.cos(np.pi * (hour - 14.5) / 12)) / 2
    light = np.cos(np.pi * (hour - 12) / 12).clip(0) ** 2 / 6
    columns = {
        "temperature": day["tmin"] + warmth * (day["tmax"] - day["tmin"]),
        "radiation (W m-2)": light * day["radiation"] / 0.0036,
        "rain": day["rain"] / 24,
    }
    return pd.DataFrame(columns).round(2).to_csv()


def grid():
    """One year, colder to the north and drier to the east."""
    latitudes, longitudes = np.arange(40.0, 52), np.arange(0.0, 16)
    rows = [cw.synthetic_weather(each, "2001-01-01", 365).to_pandas().to_xarray() for each in latitudes]
    cells = xr.concat(rows, pd.Index(latitudes, name="lat")).rename(date="time").expand_dims(lon=longitudes)
    cells["rain"] = cells["rain"] * (1.2 - cells["lon"] / 15)
    units = {"tmin": "degC", "tmax": "degC", "radiation": "MJ m-2 d-1", "rain": "mm d-1"}
    return xr.Dataset(
        {name: cells[name].assign_attrs(units=unit) for name, unit in units.items()}, attrs={"title": NOTICE}
    )


def trial(days):
    """Its measurements are runs of glam-parti with the values of TRUTH, and 5 % of noise."""
    Path("trial").mkdir()
    write("trial/trial.toml", f'format = 1\nname = "Made-up trial"\ncrop = "wheat"\n\n[site]\nlatitude = {LATITUDE}\n')
    write("trial/weather.csv", days.loc["2001"].to_csv())
    write("trial/soil.csv", TEXTS["soil.csv"])
    weather, soil = cw.read_weather(days, latitude=LATITUDE), cw.read_soil("trial/soil.csv")
    model, noise = cw.load("glam-parti").set(TRUTH), np.random.default_rng(1)
    events, summary, observed = "treatment,date,event,amount\n", "treatment,anthesis,maturity\n", {}
    for label, dates in WATERINGS.items():
        irrigation = {f"2001-{date}": 40 for date in dates}
        result = model.run(weather, soil=soil, management=cw.Management(sowing="2001-03-15", irrigation=irrigation))
        events += f"{label},2001-03-15,sowing,300\n" + "".join(f"{label},{day},irrigation,40\n" for day in irrigation)
        summary += f"{label},{result.events['flowered']},{result.events['mature']}\n"
        samples = result.daily[["lai", "biomass", "grain"]].iloc[:30:-12].sort_index()
        observed[label] = samples * noise.normal(1, 0.05, samples.shape)
    write("trial/management.csv", events)
    write("trial/summary.csv", summary)
    write("trial/observed.csv", pd.concat(observed, names=["treatment"]).round(2).to_csv())


days = daily_weather()
site = f"latitude: {LATITUDE}\n"
texts = TEXTS | {"weather.csv": site + days.to_csv(), "station.csv": station(days), "hours.csv": site + hours(days)}
names = [*texts, "grid.nc", "trial"]
if present := [name for name in names if Path(name).exists()]:
    sys.exit(f"This folder already has {', '.join(present)}. Run this in an empty one.")
for name, text in texts.items():
    write(name, text)
grid().to_netcdf("grid.nc")
trial(days)
print("Made up:", ", ".join(names))
