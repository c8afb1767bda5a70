"""Reads the levels of a factor. They can be counted before any is made."""

import datetime
import itertools
import math
import re
from collections.abc import Iterable, Mapping, Sized
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.declare.units import shorten
from cropweave.errors import InputError
from cropweave.files.dates import as_date
from cropweave.inputs.sowing import YearDay, as_day, as_sowing

Levels = list[Any] | NDArray[Any]
"""An array holds numbers or bools."""

DATED = ("sowing", "end")
NAMED = ("model", "preset", "parameters", "weather", "soil", "management", "treatment")
"""Factors whose levels are names, even where they look like numbers or hold a colon."""
_MOST_ONE_BY_ONE = 1_000_000
"""Of levels that cannot be made as one array."""
_COMMON_YEAR = 2001


@attrs.frozen
class _Range:
    """Evenly spaced levels, which are yet to be made."""

    low: float
    high: float
    size: int
    is_whole: bool = False
    unit: str = ""
    kind: type = float
    """For dates and days of every year, the ends are ordinals."""

    def make_levels(self) -> Levels:
        numbers: NDArray[Any] = np.linspace(self.low, self.high, self.size)
        if self.kind is not float:
            dates = [datetime.date.fromordinal(round(ordinal)) for ordinal in numbers]
            return [YearDay(date.month, date.day) for date in dates] if self.kind is YearDay else dates
        if self.is_whole:
            numbers = numbers.astype(np.int64)
        else:
            # 0.3:0.7:5 should give 0.6, not 0.6000000000000001.
            largest = max(abs(self.low), abs(self.high), 1e-200)
            numbers = numbers.round(14 - int(np.log10(largest)))
        return [f"{number} {self.unit}" for number in numbers.tolist()] if self.unit else numbers


def outline_levels(name: str, given: Any) -> Any:
    """The levels in a form that can be counted, from text, a list, an iterator or a mapping from their labels."""
    if isinstance(given, str):
        return _parse_levels(name, given)
    if not isinstance(given, Iterable) or getattr(given, "ndim", 1) != 1:
        raise InputError(f"it needs a list of levels, not {shorten(repr(given))}.")
    if isinstance(given, Sized):
        return given
    levels = list(itertools.islice(given, _MOST_ONE_BY_ONE + 1))
    if len(levels) > _MOST_ONE_BY_ONE:
        raise InputError(f"an iterator may give at most {_MOST_ONE_BY_ONE:,} levels. Give more as an array.")
    return levels


def count_levels(outline: Any) -> int:
    if isinstance(outline, range) and outline:  # len() fails on a very long one
        return (outline[-1] - outline[0]) // outline.step + 1
    return outline.size if isinstance(outline, _Range) else len(outline)


def make_levels(name: str, outline: Any) -> Levels:
    """An array if they are all numbers."""
    given = outline
    if isinstance(outline, _Range):
        given = outline.make_levels()
    elif isinstance(outline, range):
        given = np.arange(outline.start, outline.stop, outline.step)
    elif isinstance(outline, Mapping):
        given = outline.values()
    is_numeric = isinstance(given, np.ndarray) and given.dtype.kind in "biuf"
    levels: Levels = np.array(given) if is_numeric else [_check_level(name, level) for level in given]
    if not len(levels):
        raise InputError("it needs one level or more.")
    if not is_numeric and not all(type(level) in (int, float) or isinstance(level, np.number) for level in levels):
        return levels
    array = np.asarray(levels)
    if array.dtype == object:
        raise InputError("a level is too large.")
    return array.astype(np.int64) if name in ("year", "days", "treatment") and _are_whole(array) else array


def _check_level(name: str, level: object) -> object:
    if isinstance(level, np.datetime64 | datetime.date):
        return as_date(level)
    if name == "sowing" and isinstance(level, Mapping):
        return as_sowing(level)
    if name in ("year", "days") and isinstance(level, str) and re.fullmatch(r"\d{1,9}([.,]0{1,2})?", level):
        return int(float(level.replace(",", ".")))
    return level


def _are_whole(levels: NDArray[Any]) -> bool:
    return bool(((np.abs(levels) < 1e9) & (levels == np.floor(levels * 1.0))).all())


def _parse_levels(name: str, text: str) -> list[Any] | _Range:
    """From `A,B,C`, from `LOW:HIGH:COUNT`, or from `FIRST:LAST` in steps of one."""
    parts = [part.strip() for part in text.split(":")]
    is_range = len(parts) > 1 and "," not in text and (name not in NAMED or all(map(str.isdigit, parts)))
    if not is_range:
        words = [word.strip() for word in text.split(",")]
        return words if name in NAMED else _parse_numbers(words)
    try:
        return _dates_between(*parts) if name in DATED else _numbers_between(*parts)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(
            f"write LOW:HIGH:COUNT, such as 400:700:4, or a list with commas, not '{shorten(text)}'."
        ) from error


def _parse_numbers(words: list[str]) -> list[Any]:
    """The words stay as they are unless all are numbers."""
    try:
        return [int(word) if word.lstrip("-").isdigit() else float(word) for word in words]
    except ValueError:
        return words


def _count_between(low: float, high: float, count: str | None) -> int:
    if not math.isfinite(high - low) or (count is None and (low % 1 or high % 1)):
        raise ValueError
    size = int(high - low + 1) if count is None else int(count)
    if size < 1 or (size == 1 and low != high):
        raise InputError(f"a range must give 2 levels or more, but this gives {max(size, 0)}.")
    return size


def _numbers_between(first: str, last: str, count: str | None = None) -> _Range:
    low, _, first_unit = first.partition(" ")
    high, _, unit = last.partition(" ")
    if first_unit not in ("", unit):
        raise InputError("write both ends of a range in the same unit.")
    size = _count_between(float(low), float(high), count)
    if unit and size > _MOST_ONE_BY_ONE:
        raise InputError(f"a range with a unit gives at most {_MOST_ONE_BY_ONE:,} levels. Give more with no unit.")
    return _Range(float(low), float(high), size, is_whole=count is None, unit=unit)


def _dates_between(first: str, last: str, count: str | None = None) -> _Range:
    low = as_day(first)
    high = as_day(last)
    kind = type(low)
    if isinstance(low, YearDay) and isinstance(high, YearDay):
        high = high.of(_COMMON_YEAR + 1 if high < low else _COMMON_YEAR)
        low = low.of(_COMMON_YEAR)
    if isinstance(low, YearDay) or isinstance(high, YearDay):
        raise InputError("give both ends of a range with a year, or both without.")
    size = _count_between(low.toordinal(), high.toordinal(), count)
    days = abs((high - low).days) + 1
    if size > days:
        raise InputError(f"{first} to {last} holds {days:,} days, so it cannot give {size:,} levels.")
    return _Range(low.toordinal(), high.toordinal(), size, kind=kind)
