"""Made-up weather, so that a model can be tried with no files. It stands for no real place."""

import datetime
import functools

import numpy as np

from cropweave.declare import standard_inputs, values
from cropweave.errors import InputError
from cropweave.files.dates import DateLike, as_date
from cropweave.inputs.weather.atmosphere import Floats, days_of_year
from cropweave.inputs.weather.record import Weather

_WARMEST_DAY = 203
"""Of the year, in the north."""


def synthetic_weather(latitude: float, first: DateLike = "2001-01-01", days: int = 730) -> Weather:
    """Weather with the seasons of a moist lowland climate at this latitude. A date always gets the same values."""
    latitude = values.check_scalar(latitude, standard_inputs.GIVEN["latitude"])
    if days < 1:
        raise InputError(f"Synthetic weather needs at least one day, not {days}.")
    start = as_date(first)
    if days > (datetime.date.max - start).days:
        raise InputError(f"{days:,} days from {start} go past the end of the calendar.")
    columns = _make_columns(latitude, start, days)
    return Weather(start, columns, {"latitude": latitude}, "synthetic weather")


@functools.lru_cache(maxsize=8)
def _make_columns(latitude: float, start: datetime.date, days: int) -> dict[str, Floats]:
    """Cached, since every run with no weather asks for some years of it. `Weather` copies the columns."""
    day_number = (np.datetime64(start) + np.arange(days)).astype(np.float64)
    angle = 2 * np.pi * days_of_year(start, days) / 365.25
    summer = np.sign(latitude) * np.cos(angle - 2 * np.pi * _WARMEST_DAY / 365.25)
    cloud = _wander(day_number, 3.7, 6.1, 17.3)
    mean = 27.0 - 0.0068 * latitude**2 + 0.17 * abs(latitude) * summer + 2.5 * _wander(day_number, 8.9, 13.7, 41.0)
    swing = 4.75 + 1.0 * summer * abs(latitude) / 50 - 2.0 * cloud
    tmin = mean - swing
    columns = {
        "tmin": tmin,
        "tmax": mean + swing,
        "radiation": (0.5 - 0.25 * cloud) * _top_of_atmosphere(np.radians(latitude), angle),
        "rain": 1.7 * (mean.clip(0) + 10) * (cloud - 0.25).clip(0),
        "vapour_pressure": 0.6108 * np.exp(17.27 * tmin / (tmin + 237.3)),
        "wind": 2.5 + 1.2 * _wander(day_number, 2.9, 7.7, 11.3),
    }
    return {name: column.round(2) for name, column in columns.items()}


def _wander(day: Floats, *periods: float) -> Floats:
    """Irregular values from -1 to 1."""
    waves: Floats = np.mean([np.sin(2 * np.pi * day / period) for period in periods], axis=0)
    return waves


def _top_of_atmosphere(latitude: float, angle: Floats) -> Floats:
    """MJ m-2 d-1."""
    declination = 0.409 * np.sin(angle - 1.39)
    sunset = np.arccos(np.clip(-np.tan(latitude) * np.tan(declination), -1, 1))
    height = sunset * np.sin(latitude) * np.sin(declination) + np.cos(latitude) * np.cos(declination) * np.sin(sunset)
    radiation: Floats = 37.6 * (1 + 0.033 * np.cos(angle)) * height.clip(0)
    return radiation
