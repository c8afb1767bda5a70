"""The day on which a sowing falls in a year's weather."""

import datetime
import enum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cropweave.errors import InputError
from cropweave.inputs.sowing import Sowing, SowingWindow, opening, span, yearly
from cropweave.inputs.weather.grid import WeatherGrid
from cropweave.inputs.weather.record import Weather


class Sown(enum.IntEnum):
    IN_TIME = 0
    AT_LAST = 1
    """The window closed with no fit day, and the crop was sown anyway."""
    SKIPPED = 2
    UNKNOWN = 3
    OUTSIDE = 4


def years_in(weather: Weather, sowing: Sowing) -> list[int]:
    """The years in which this day of sowing lies within the record."""
    day = yearly(opening(sowing))
    years = range(weather.first.year, weather.last.year + 1)
    if not (found := [year for year in years if weather.first <= day.of(year) <= weather.last]):
        raise InputError(f"{weather.origin} covers {weather.first} to {weather.last}, which holds no {day}.")
    return found


def sowing_day(
    sowing: Sowing, year: int, weather: Weather | WeatherGrid, earliest: datetime.date = datetime.date.min
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The day, counted from the weather's first, and how it came about. A grid gives these for each cell."""
    length = (weather.last - weather.first).days + 1
    opens, closes = span(sowing, year)
    first, last = ((date - weather.first).days for date in (max(opens, earliest), closes))
    if not isinstance(sowing, SowingWindow) or not 0 <= first < length:
        return np.array(first), np.array(Sown.IN_TIME if 0 <= first < length else Sown.OUTSIDE)

    def before_each_day(name: str) -> NDArray[np.float64]:
        if name not in weather.columns:
            raise InputError(f"The sowing rule needs {name}, which {weather.origin} does not have.")
        days = np.arange(first, last + 1)[:, None] - np.arange(1, sowing.days + 1)
        return np.where((days >= 0) & (days < length), weather.columns[name][..., days.clip(0, length - 1)], np.nan)

    margin: Any = np.zeros(last + 1 - first)
    if sowing.rain is not None:
        margin = np.minimum(margin, before_each_day("rain").sum(axis=-1) - sowing.rain)
    if sowing.temperature is not None:
        mean = (before_each_day("tmin") + before_each_day("tmax")).mean(axis=-1) / 2
        margin = np.minimum(margin, mean - sowing.temperature)
    settled = ~(margin < -1e-9)  # 6.6 + 6.7 + 6.7 mm is 20 mm; NaN also ends the search
    day = np.where(settled.any(axis=-1), settled.argmax(axis=-1), last - first)
    found = np.take_along_axis(margin, day[..., None], axis=-1)[..., 0]
    unmet = Sown.AT_LAST if sowing.otherwise == "sow" else Sown.SKIPPED
    cases = [np.isnan(found), first + day >= length, ~settled.any(axis=-1)]
    return first + day, np.select(cases, [Sown.UNKNOWN, Sown.OUTSIDE, unmet], Sown.IN_TIME)


def sowing_remark(how: int, date: datetime.date, weather: Weather | WeatherGrid) -> str:
    return {
        Sown.AT_LAST: f"No day met the sowing rule, so the crop is sown as the window closes, on {date}.",
        Sown.SKIPPED: f"No day met the sowing rule by {date}, so no crop is sown.",
        Sown.UNKNOWN: f"The sowing rule needs the days before {date}, but {weather.origin} lacks some of them.",
        Sown.OUTSIDE: f"The run starts on {date}, but {weather.origin} covers {weather.first} to {weather.last}.",
    }[Sown(how)]
