"""Which days of a weather record a run cannot use, and which it can use only with a warning."""

import datetime
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cropweave.declare.variables import Variable
from cropweave.io.weather import Weather


def blocked_days(
    weather: Weather, read: Mapping[str, Variable], first: datetime.date, days: int, latitude: Any
) -> NDArray[np.bool_]:
    """For each of these days, whether a variable that is `read` is missing or impossible.

    A grid's columns have a row for each cell, and then so have `latitude` and the answer.
    """
    start = (first - weather.first).days
    blocked = np.zeros(days, dtype=bool)
    for name, variable in read.items():
        blocked = blocked | ~_allowed(weather.columns[name][..., start : start + days], variable)
    return blocked


def obstacle(weather: Weather, read: Mapping[str, Variable], date: datetime.date, latitude: float | None) -> str:
    """Why a day is blocked."""
    day = (date - weather.first).days
    name = next(name for name in read if not _allowed(weather.columns[name][day : day + 1], read[name])[0])
    column = weather.columns[name]
    if not np.isnan(column[day]):
        return f"{weather.origin}: {name} is {column[day]:g} on {date} ({read[name].allowed})."
    more = int(np.append(np.isnan(column[day:]), False).argmin()) - 1
    spell = f"from {date} to {date + datetime.timedelta(more)}" if more else f"on {date}"
    return f"{weather.origin} has no {name} {spell}."


def doubts(weather: Weather, read: Mapping[str, Variable], first: datetime.date, last: datetime.date) -> list[str]:
    """Notes on the values that a run over these days has used, but that the user should look at."""
    return []


def _allowed(column: NDArray[np.float64], variable: Variable) -> NDArray[np.bool_]:
    allowed: NDArray[np.bool_] = (column >= variable.range.least) & (column <= variable.range.high)
    return allowed if variable.kind is float else allowed & (column == column.round())
