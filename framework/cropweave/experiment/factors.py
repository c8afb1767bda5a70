"""What an ensemble varies: factors, each with its levels along one dimension."""

import collections
import datetime
import enum
import numbers
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.errors import InputError
from cropweave.files.dates import as_date
from cropweave.inputs.management import APPLIED
from cropweave.inputs.rules import Rule
from cropweave.inputs.sowing import SowingWindow, YearDay, as_day, as_sowing
from cropweave.inputs.value_files import file_named

Levels = list[Any] | NDArray[Any]
"""An array holds numbers or bools."""

MOST_MEMBERS = 20_000_000
PAIRED = "member"
"""The dimension of the factors in a table."""
DATED = ("sowing", "end")
NAMED = ("model", "preset", "parameters", "weather", "soil", "management", "treatment")
"""Factors whose levels are names, even where they look like numbers or hold a colon."""
_SITE_KEYS = ("latitude", "longitude", "elevation")
OWN_NAMES = (*NAMED, *DATED, *_SITE_KEYS, "days", "year", PAIRED)
"""The names of factors that no model has to declare."""
_TABLES = ("swap", "shift", "force", "initial", "scale")
"""Tables of an experiment file, whose entries are factors such as `shift.rain`."""
_COMMON_YEAR = 2001


@attrs.frozen(eq=False)
class Factor:
    name: str
    dimension: str
    labels: NDArray[Any]
    levels: Sequence[Any] | NDArray[Any]
    """One for each label. An array holds numbers or bools."""
    folder: Path = Path()

    @property
    def is_a_value(self) -> bool:
        """Whether each level is one value, to be set on the model."""
        if _is_own_name(self.name):
            return False
        return isinstance(self.levels, np.ndarray) or all(
            isinstance(level, str | numbers.Real) and not file_named(level, self.folder) for level in self.levels
        )

    def entries(self, index: int) -> dict[str, Any]:
        """What a level changes, as in an experiment file."""
        name = self.name
        level = self.levels[index]
        if isinstance(level, np.generic):
            level = level.item()
        table, _, key = name.partition(".")
        if name == "preset":
            return {"presets": [] if level == "none" else level}
        if name in (*NAMED, *DATED, "days") or (name in APPLIED and _is_application(level)):
            return {name: level}
        if name in _SITE_KEYS:
            return {"site": {name: level}}
        if key and table in _TABLES:
            return {table: {key: level}}
        return level if _is_table_of_entries(level) else {"set": {name: level}}

    def always_changes(self, *keys: str) -> bool:
        """Whether every level has an entry for one of these keys."""
        return all(self.entries(index).keys() & keys for index in range(len(self.levels)))

    def files(self) -> list[Path]:
        """Those that its levels name."""
        if isinstance(self.levels, np.ndarray):
            return []
        texts = dict.fromkeys(_texts_in(self.levels))
        paths = [file_named(text, self.folder) or self.folder / text for text in texts]
        return list(filter(os.path.isfile, paths))  # unlike Path.is_file, it never raises

    def require_distinct(self, what: str) -> None:
        if len(np.unique(self.labels)) < len(self.labels):
            [(label, _)] = collections.Counter(self.labels.tolist()).most_common(1)
            raise InputError(f"a {what} is given twice: {label}.")


def _is_own_name(name: str) -> bool:
    return name in OWN_NAMES or name.partition(".")[0] in _TABLES


def _is_application(level: object) -> bool:
    return isinstance(level, Rule | list) or (isinstance(level, dict) and "amount" in level)


def _is_table_of_entries(level: object) -> bool:
    """Unlike one that holds a series or a profile."""
    if not isinstance(level, dict) or level.keys() & {"series", "bottom_cm"}:
        return False
    return all(str(key).isidentifier() for key in level)


def _texts_in(entry: object) -> Iterator[str]:
    if isinstance(entry, str | os.PathLike):
        yield os.fspath(entry)
    elif isinstance(entry, dict | list):
        for inner in entry.values() if isinstance(entry, dict) else entry:
            yield from _texts_in(inner)


def cross_factors(vary: object, folder: Path) -> list[Factor]:
    """Factors with a dimension each, from names and their levels."""
    if not isinstance(vary, Mapping):
        raise InputError(f"vary takes names with their levels, such as co2 = [400, 700], not {vary!r}.")
    factors = []
    for name, levels in vary.items():
        if isinstance(levels, Mapping) and _is_split_at_a_dot(str(name), levels):
            rejoined = {f"{name}.{inner}": inner_levels for inner, inner_levels in levels.items()}
            factors += cross_factors(rejoined, folder)
            continue
        try:
            factor = make_factor(str(name), str(name), levels, folder)
            factor.require_distinct("level")
        except InputError as error:
            raise InputError(f"Cannot vary {name}: {error}") from error
        factors.append(factor)
    return factors


def _is_split_at_a_dot(name: str, levels: Mapping[str, Any]) -> bool:
    """TOML makes a table of `shift.rain = [1, 2]`, and of a scoped name such as `sunlit.x = "1:2:5"`."""
    if name in _TABLES:
        return True
    if not levels or _is_own_name(name):
        return False
    return all(map(_lists_numbers, levels.values()))


def _lists_numbers(entry: object) -> bool:
    if isinstance(entry, str):
        return bool(re.fullmatch(r"[-+.\de ]+([:,][-+.\de ]+)+", entry))
    return isinstance(entry, list) and bool(entry) and isinstance(entry[0], numbers.Real)


def make_factor(name: str, dimension: str, given: object, folder: Path) -> Factor:
    """The levels are given as text, as a list, or as a mapping from their labels."""
    levels = _check_levels(name, given)
    if isinstance(given, Mapping):
        labels = np.array([str(label) for label in given], dtype=object)
    elif isinstance(levels, np.ndarray):
        labels = levels.copy()
    else:
        labels = np.array(_label_levels(levels), dtype=object)
    return Factor(name, dimension, labels, levels, folder)


def _check_levels(name: str, given: Any) -> Levels:
    """An array if they are all numbers."""
    if isinstance(given, str):
        given = _parse_levels(name, given)
    elif isinstance(given, Mapping):
        given = given.values()
    if not isinstance(given, Iterable) or getattr(given, "ndim", 1) != 1:
        raise InputError(f"it needs a list of levels, not {given!r}.")
    if isinstance(given, range) and given[MOST_MEMBERS:]:
        raise InputError(f"an ensemble has at most {MOST_MEMBERS} members.")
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


def _parse_levels(name: str, text: str) -> Levels:
    """From `A,B,C`, from `LOW:HIGH:COUNT`, or from `FIRST:LAST` in steps of one."""
    parts = [part.strip() for part in text.split(":")]
    is_range = len(parts) > 1 and "," not in text and (name not in NAMED or all(map(str.isdigit, parts)))
    if not is_range:
        words = [word.strip() for word in text.split(",")]
        return words if name in NAMED else _parse_numbers(words)
    try:
        return _dates_between(*parts) if name in DATED else _numbers_between(*parts)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"write LOW:HIGH:COUNT, such as 400:700:4, or a list with commas, not '{text}'.") from error


def _parse_numbers(words: list[str]) -> list[Any]:
    """The words stay as they are unless all are numbers."""
    try:
        return [int(word) if word.lstrip("-").isdigit() else float(word) for word in words]
    except ValueError:
        return words


def _space_evenly(low: float, high: float, count: str | None) -> NDArray[np.float64]:
    if not np.isfinite(high - low) or (count is None and (low % 1 or high % 1)):
        raise ValueError
    size = int(high - low + 1) if count is None else int(count)
    if not 1 <= size <= MOST_MEMBERS or (size == 1 and low != high):
        raise InputError(f"a range must give from 2 to {MOST_MEMBERS} levels, but this gives {max(size, 0)}.")
    return np.linspace(low, high, size)


def _numbers_between(first: str, last: str, count: str | None = None) -> Levels:
    low, _, first_unit = first.partition(" ")
    high, _, unit = last.partition(" ")
    if first_unit not in ("", unit):
        raise InputError("write both ends of a range in the same unit.")
    levels: NDArray[Any] = _space_evenly(float(low), float(high), count)
    if count is None:
        levels = levels.astype(np.int64)
    else:
        # 0.3:0.7:5 should give 0.6, not 0.6000000000000001.
        largest = max(abs(float(low)), abs(float(high)), 1e-200)
        levels = levels.round(14 - int(np.log10(largest)))
    return [f"{level} {unit}" for level in levels.tolist()] if unit else levels


def _dates_between(first: str, last: str, count: str | None = None) -> list[Any]:
    low = as_day(first)
    high = as_day(last)
    if isinstance(low, datetime.date) and isinstance(high, datetime.date):
        ordinals = _space_evenly(low.toordinal(), high.toordinal(), count)
        return [datetime.date.fromordinal(round(ordinal)) for ordinal in ordinals]
    if isinstance(low, YearDay) and isinstance(high, YearDay):
        last_year = _COMMON_YEAR + 1 if high < low else _COMMON_YEAR
        dates = _dates_between(str(low.of(_COMMON_YEAR)), str(high.of(last_year)), count)
        return [YearDay(date.month, date.day) for date in dates]
    raise InputError("give both ends of a range with a year, or both without.")


def _label_levels(levels: Iterable[Any]) -> list[str]:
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
