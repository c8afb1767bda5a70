"""The day on which a sowing falls in a year's weather."""

import datetime
import enum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cropweave.errors import InputError
from cropweave.inputs.sowing import Sowing, SowingWindow, as_year_day, first_day_of, span_of
from cropweave.inputs.weather.grid import WeatherGrid
from cropweave.inputs.weather.record import Weather

_ROUNDING = 1e-9
"""6.6 + 6.7 + 6.7 mm must count as 20 mm."""


class Sown(enum.IntEnum):
    IN_TIME = 0
    AT_LAST = 1
    """The window closed with no fit day, and the crop was sown anyway."""
    SKIPPED = 2
    UNKNOWN = 3
    OUTSIDE = 4


def years_in(weather: Weather, sowing: Sowing) -> list[int]:
    """The years in which this day of sowing lies within the record."""
    day = as_year_day(first_day_of(sowing))
    years = range(weather.first.year, weather.last.year + 1)
    found = [year for year in years if weather.first <= day.of(year) <= weather.last]
    if not found:
        raise InputError(f"{weather.origin} covers {weather.first} to {weather.last}, which holds no {day}.")
    return found


def find_sowing_day(
    sowing: Sowing, year: int, weather: Weather | WeatherGrid, earliest: datetime.date = datetime.date.min
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The day, counted from the weather's first, and how it was `Sown`. A grid gives these for each cell."""
    opens, closes = span_of(sowing, year)
    first = (max(opens, earliest) - weather.first).days
    last = (closes - weather.first).days
    if not 0 <= first < weather.days:
        return np.array(first), np.array(Sown.OUTSIDE)
    if not isinstance(sowing, SowingWindow):
        return np.array(first), np.array(Sown.IN_TIME)
    margins = _margins(sowing, weather, np.arange(first, last + 1))
    is_settled = ~(margins < -_ROUNDING)  # NaN also ends the search
    ever_settled = is_settled.any(axis=-1)
    waited = np.where(ever_settled, is_settled.argmax(axis=-1), last - first)
    margin = np.take_along_axis(margins, waited[..., None], axis=-1)[..., 0]
    day = first + waited
    unmet = Sown.AT_LAST if sowing.otherwise == "sow" else Sown.SKIPPED
    cases = [np.isnan(margin), day >= weather.days, ~ever_settled]
    return day, np.select(cases, [Sown.UNKNOWN, Sown.OUTSIDE, unmet], Sown.IN_TIME)


def _margins(window: SowingWindow, weather: Weather | WeatherGrid, days: NDArray[np.int64]) -> NDArray[np.float64]:
    """For each day: 0 if the days before it meet the rule, negative if not, and NaN if they are not known."""
    days_before = days[:, None] - np.arange(1, window.days + 1)
    is_known = (days_before >= 0) & (days_before < weather.days)

    def look_back(name: str) -> NDArray[np.float64]:
        if name not in weather.columns:
            raise InputError(f"The sowing rule needs {name}, which {weather.origin} does not have.")
        return np.where(is_known, weather.columns[name][..., days_before.clip(0, weather.days - 1)], np.nan)

    margins: Any = np.zeros(len(days))
    if window.rain is not None:
        margins = np.minimum(margins, look_back("rain").sum(axis=-1) - window.rain)
    if window.temperature is not None:
        mean = (look_back("tmin") + look_back("tmax")).mean(axis=-1) / 2
        margins = np.minimum(margins, mean - window.temperature)
    return np.asarray(margins)


def word_sowing(sown: int, date: datetime.date, weather: Weather | WeatherGrid) -> str:
    return {
        Sown.AT_LAST: f"No day met the sowing rule, so the crop is sown as the window closes, on {date}.",
        Sown.SKIPPED: f"No day met the sowing rule by {date}, so no crop is sown.",
        Sown.UNKNOWN: f"The sowing rule needs the days before {date}, but {weather.origin} lacks some of them.",
        Sown.OUTSIDE: f"The run starts on {date}, but {weather.origin} covers {weather.first} to {weather.last}.",
    }[Sown(sown)]
