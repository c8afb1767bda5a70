"""What an ensemble varies: factors, each with its levels along one dimension."""

import collections
import contextlib
import datetime
import enum
import math
import numbers
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.declare.units import shorten
from cropweave.errors import InputError
from cropweave.experiment.levels import DATED, NAMED, count_levels, make_levels, outline_levels
from cropweave.inputs.management import APPLIED
from cropweave.inputs.rules import Rule
from cropweave.inputs.sowing import SowingWindow, YearDay
from cropweave.inputs.value_files import file_named

MOST_MEMBERS = 20_000_000
_MOST_GROUPS = 100_000
_MOST_STARTS = 1_000_000
STARTS = ("sowing", "year")
PAIRED = "member"
"""The dimension of the factors in a table."""
_SITE_KEYS = ("latitude", "longitude", "elevation")
OWN_NAMES = (*NAMED, *DATED, *_SITE_KEYS, "days", "year", PAIRED)
"""The names of factors that no model has to declare."""
_TABLES = ("swap", "shift", "force", "initial", "scale")
"""Tables of an experiment file, whose entries are factors such as `shift.rain`."""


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
    """Factors with a dimension each, from names and their levels. All are counted before any is made."""
    if not isinstance(vary, Mapping):
        raise InputError(f"vary takes names with their levels, such as co2 = [400, 700], not {shorten(repr(vary))}.")
    outlines = {}
    for name, given in _rejoin_names(vary):
        with _blame_factor(name):
            if name in outlines:
                raise InputError("it is given twice.")
            outlines[name] = outline_levels(name, given)
    _require_few({name: count_levels(outline) for name, outline in outlines.items()})
    factors = []
    for name, outline in outlines.items():
        with _blame_factor(name):
            factors.append(make_factor(name, name, outline, folder))
            factors[-1].require_distinct("level")
    return factors


@contextlib.contextmanager
def _blame_factor(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"Cannot vary {name}: {error}") from error


def _require_few(counts: Mapping[str, int]) -> None:
    """As far as the names of the factors tell, since the model is not known yet."""
    require_few_groups({name: count for name, count in counts.items() if _is_own_name(name) and name not in STARTS})
    require_few_starts(math.prod(counts.get(name, 1) for name in STARTS))
    # A factor with no levels is refused later, and must not hide the others.
    require_few_members(math.prod(max(1, count) for count in counts.values()))


def require_few_members(count: int) -> None:
    if count > MOST_MEMBERS:
        raise InputError(f"The ensemble would have {_show_count(count)} members, but the most is {MOST_MEMBERS:,}.")


def require_few_groups(counts: Mapping[str, int]) -> None:
    """From the numbers of levels of the factors for which a run must be prepared anew."""
    count = math.prod(counts.values())
    if count > _MOST_GROUPS:
        raise InputError(
            f"The levels of {', '.join(counts)} make {_show_count(count)} combinations, but the most is "
            f"{_MOST_GROUPS:,}. Parameters, years, sowings and the cells of a grid do not count towards that."
        )


def require_few_starts(count: int) -> None:
    if count > _MOST_STARTS:
        raise InputError(
            f"The sowings and years make {_show_count(count)} first days, but the most is {_MOST_STARTS:,}."
        )


def _show_count(count: int) -> str:
    return f"{count:,}" if count < 10**18 else f"about 1e{math.log10(count):.0f}"


def _rejoin_names(vary: Mapping[Any, Any]) -> Iterator[tuple[str, Any]]:
    for name, levels in vary.items():
        if isinstance(levels, Mapping) and _is_split_at_a_dot(str(name), levels):
            yield from _rejoin_names({f"{name}.{inner}": inner_levels for inner, inner_levels in levels.items()})
        else:
            yield str(name), levels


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


def make_factor(name: str, dimension: str, outline: object, folder: Path) -> Factor:
    """From a list of levels, or whatever else `outline_levels` gives."""
    levels = make_levels(name, outline)
    if isinstance(outline, Mapping):
        labels = np.array([str(label) for label in outline], dtype=object)
    elif isinstance(levels, np.ndarray):
        labels = levels.copy()
    else:
        labels = np.array(_label_levels(levels), dtype=object)
    return Factor(name, dimension, labels, levels, folder)


def _label_levels(levels: Iterable[Any]) -> list[str]:
    """A name for each level. Unlike things that would share one are numbered."""
    namesakes: dict[str, dict[int, int]] = {}
    labels = []
    for level in levels:
        if isinstance(level, enum.Enum):
            labels.append(level.name.lower())
        elif isinstance(level, str | numbers.Real | datetime.date | YearDay | os.PathLike):
            labels.append(str(level))
        else:
            name = _name_of(level)
            known = namesakes.setdefault(name, {})
            number = known.setdefault(id(level), len(known) + 1)
            labels.append(f"{name} {number}" if number > 1 else name)
    return labels


def _name_of(thing: object) -> str:
    if isinstance(thing, SowingWindow):
        return str(thing)
    names = (getattr(thing, key, None) for key in ("__name__", "name", "origin"))
    return next((name for name in names if isinstance(name, str) and name), type(thing).__name__.lower())
