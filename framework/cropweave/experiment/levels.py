"""The levels of a factor as people write them, and their labels."""

import datetime
import enum
import numbers
import os
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cropweave.errors import InputError
from cropweave.inputs.sowing import SowingWindow, YearDay, as_day

MOST_MEMBERS = 20_000_000
DATED = ("sowing", "end")
_NAMED = ("model", "preset", "parameters", "weather", "soil", "management", "treatment")
"""Factors whose levels are names, even where they look like numbers or hold a colon."""
_COMMON_YEAR = 2001


def levels_in(name: str, text: str) -> list[Any] | NDArray[Any]:
    """From `A,B,C`, from `LOW:HIGH:COUNT`, or from `FIRST:LAST` in steps of one."""
    parts = [part.strip() for part in text.split(":")]
    is_range = len(parts) > 1 and "," not in text and (name not in _NAMED or all(map(str.isdigit, parts)))
    if not is_range:
        words = [word.strip() for word in text.split(",")]
        return words if name in _NAMED else _numbers_or(words)
    try:
        return (_dates_between if name in DATED else _numbers_between)(*parts)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"write LOW:HIGH:COUNT, such as 400:700:4, or a list with commas, not '{text}'.") from error


def _numbers_or(words: list[str]) -> list[Any]:
    try:
        return [int(word) if word.lstrip("-").isdigit() else float(word) for word in words]
    except ValueError:
        return words


def _spread(low: float, high: float, count: str | None) -> NDArray[np.float64]:
    if not np.isfinite(high - low) or (count is None and (low % 1 or high % 1)):
        raise ValueError
    size = int(high - low + 1) if count is None else int(count)
    if not 1 <= size <= MOST_MEMBERS or (size == 1 and low != high):
        raise InputError(f"a range must give from 2 to {MOST_MEMBERS} levels, but this gives {max(size, 0)}.")
    return np.linspace(low, high, size)


def _numbers_between(first: str, last: str, count: str | None = None) -> list[str] | NDArray[Any]:
    (first, _, first_unit), (last, _, unit) = first.partition(" "), last.partition(" ")
    if first_unit not in ("", unit):
        raise InputError("write both ends of a range in the same unit.")
    low, high = float(first), float(last)
    spread = _spread(low, high, count)
    largest = max(abs(low), abs(high), 1e-200)
    # 0.3:0.7:5 should give 0.6, not 0.6000000000000001.
    levels = spread.astype(np.int64) if count is None else spread.round(14 - int(np.log10(largest)))
    return [f"{level} {unit}" for level in levels.tolist()] if unit else levels


def _dates_between(first: str, last: str, count: str | None = None) -> list[Any]:
    low, high = as_day(first), as_day(last)
    if isinstance(low, datetime.date) and isinstance(high, datetime.date):
        return [datetime.date.fromordinal(round(day)) for day in _spread(low.toordinal(), high.toordinal(), count)]
    if isinstance(low, YearDay) and isinstance(high, YearDay):
        dates = _dates_between(str(low.of(_COMMON_YEAR)), str(high.of(_COMMON_YEAR + (high < low))), count)
        return [YearDay(date.month, date.day) for date in dates]
    raise InputError("give both ends of a range with a year, or both without.")


def labels_of(levels: Iterable[Any]) -> list[str]:
    """A name for each level. Unlike things that would share one are numbered."""
    namesakes: dict[str, list[int]] = {}
    labels = []
    for level in levels:
        if isinstance(level, enum.Enum):
            labels.append(level.name.lower())
        elif isinstance(level, str | numbers.Real | datetime.date | YearDay | os.PathLike):
            labels.append(str(level))
        else:
            name = _name_of(level)
            known = namesakes.setdefault(name, [])
            if id(level) not in known:
                known.append(id(level))
            number = known.index(id(level)) + 1
            labels.append(f"{name} {number}" if number > 1 else name)
    return labels


def _name_of(thing: object) -> str:
    if isinstance(thing, SowingWindow):
        return str(thing)
    names = (getattr(thing, key, None) for key in ("__name__", "name", "origin"))
    return next((name for name in names if isinstance(name, str) and name), type(thing).__name__.lower())
