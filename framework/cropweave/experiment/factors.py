"""What an ensemble varies: factors, each with its levels along one dimension."""

import collections
import datetime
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
from cropweave.experiment.levels import DATED, MOST_MEMBERS, labels_of, levels_in
from cropweave.files.dates import as_date
from cropweave.files.tables.table import Table, TableLike, read_table
from cropweave.inputs.rules import Rule
from cropweave.inputs.sowing import as_sowing
from cropweave.inputs.value_files import file_named

PAIRED = "member"
"""The dimension of the factors in a table."""

_KEYS = ("model", "parameters", "weather", "soil", "management", "treatment", "sowing", "end", "days")
"""Factors that are keys of an experiment file."""
_SITE_KEYS = ("latitude", "longitude", "elevation")
_TABLES = ("swap", "shift", "force", "initial")
"""Tables of an experiment file, whose entries are factors such as `shift.rain`."""
_NUMBER = re.compile(r"[-+\u2212]?[.,\d\s']+([eE][-+]?\d+)?")
OWN_NAMES = (*_KEYS, *_SITE_KEYS, "year", "preset", PAIRED)
"""The names of factors that no model has to declare."""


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
        if self.name in OWN_NAMES or self.name.partition(".")[0] in _TABLES:
            return False
        return isinstance(self.levels, np.ndarray) or all(
            isinstance(level, str | numbers.Real) and not file_named(level, self.folder) for level in self.levels
        )

    def entries(self, index: int) -> dict[str, Any]:
        """What a level changes, as in an experiment file."""
        name, level = self.name, self.levels[index]
        level = level.item() if isinstance(level, np.generic) else level
        table, _, key = name.partition(".")
        if name == "preset":
            return {"presets": [] if level == "none" else level}
        if name in _KEYS or (name in ("irrigation", "fertiliser") and _is_applied(level)):
            return {name: level}
        if name in _SITE_KEYS:
            return {"site": {name: level}}
        if key and table in _TABLES:
            return {table: {key: level}}
        return level if _is_bundle(level) else {"set": {name: level}}

    def files(self) -> Iterator[Path]:
        """Those that its levels name."""
        texts = () if isinstance(self.levels, np.ndarray) else dict.fromkeys(_texts_in(self.levels))
        paths = (file_named(text, self.folder) or self.folder / text for text in texts)
        return filter(os.path.isfile, paths)  # unlike Path.is_file, it never raises


def _is_applied(level: object) -> bool:
    return isinstance(level, Rule | list) or (isinstance(level, dict) and "amount" in level)


def _is_bundle(level: object) -> bool:
    """A table of changes, unlike one that holds a series or a profile."""
    if not isinstance(level, dict) or level.keys() & {"series", "bottom_cm"}:
        return False
    return all(str(key).isidentifier() for key in level)


def _texts_in(entry: object) -> Iterator[str]:
    if isinstance(entry, str | os.PathLike):
        yield os.fspath(entry)
    elif isinstance(entry, dict | list):
        for each in entry.values() if isinstance(entry, dict) else entry:
            yield from _texts_in(each)


def crossed(vary: object, folder: Path) -> list[Factor]:
    """Factors with a dimension each, from names and their levels."""
    if not isinstance(vary, Mapping):
        raise InputError(f"vary takes names with their levels, such as co2 = [400, 700], not {vary!r}.")
    found = []
    for name, levels in vary.items():
        if isinstance(levels, Mapping) and _is_split_at_a_dot(str(name), levels):
            found += crossed({f"{name}.{inner}": each for inner, each in levels.items()}, folder)
            continue
        try:
            factor = _factor(str(name), str(name), levels, folder)
            _require_distinct(factor, "level")
        except InputError as error:
            raise InputError(f"Cannot vary {name}: {error}") from error
        found.append(factor)
    return found


def _is_split_at_a_dot(name: str, levels: Mapping[str, Any]) -> bool:
    """TOML makes a table of `shift.rain = [1, 2]`, and of a scoped name such as `sunlit.x = "1:2:5"`."""
    if name in _TABLES:
        return True
    if not levels or name in OWN_NAMES or name.partition(".")[0] in _TABLES:
        return False
    return all(map(_lists_numbers, levels.values()))


def _lists_numbers(entry: object) -> bool:
    if isinstance(entry, str):
        return bool(re.fullmatch(r"[-+.\de ]+([:,][-+.\de ]+)+", entry))
    return isinstance(entry, list) and bool(entry) and isinstance(entry[0], numbers.Real)


def paired(source: TableLike) -> list[Factor]:
    """Factors along one dimension, from a table with a row for each member and a column for each factor."""
    if hasattr(source, "columns"):
        origin, folder, columns = "The table of members", Path(), _frame_columns(source)
    else:
        table = read_table(source, names=OWN_NAMES)
        origin, folder = table.origin, Path(source).parent
        columns = {table.written[name]: _column(table, name) for name in table.columns}
    if not columns or not len(next(iter(columns.values()))):
        raise InputError(f"{origin} is empty.")
    found = []
    for written, cells in columns.items():
        name = written.lower() if written.lower() in OWN_NAMES else written
        try:
            found.append(_factor(name, PAIRED, cells, folder))
            if name == PAIRED:
                _require_distinct(found[-1], "member")
        except InputError as error:
            raise InputError(f"{origin}, column {written}: {error}") from error
    return found


def _frame_columns(frame: Any) -> dict[str, Any]:
    if gaps := [name for name, gap in frame.isna().any().items() if gap]:
        raise InputError(f"The table of members has an empty cell under {gaps[0]}.")
    return {str(name): np.asarray(frame[name]) for name in frame.columns}


def _column(table: Table, name: str) -> list[Any]:
    """Dates or numbers where the column holds those, and otherwise text."""
    cells = table.texts(name)
    if "" in cells:
        raise table.error(cells.index(""), name, "a value is needed.")
    if name in DATED and not any(re.fullmatch(r"\d\d?-\d\d?", cell) for cell in cells):
        return table.dates(name)
    unit = table.units.get(name) if name != "year" else None
    if name in (*_KEYS, "preset", PAIRED) or not (unit or _are_numbers(cells)):
        return cells
    amounts = table.numbers(name, complete=True)
    return [f"{amount!r} {unit}" for amount in amounts] if unit else amounts


def _are_numbers(cells: list[str]) -> bool:
    """Among numbers, any text but a file or a quantity is a slip, which reading them as numbers will place."""
    others = [cell for cell in cells if not _NUMBER.fullmatch(cell)]
    is_meant = any(file_named(cell, Path()) or re.match(r"[-+.\deE]+ \S", cell) for cell in others)
    return len(others) < len(cells) and not is_meant


def _factor(name: str, dimension: str, given: object, folder: Path) -> Factor:
    levels = _levels(name, given)
    if isinstance(given, Mapping):
        labels = np.array(list(map(str, given)), dtype=object)
    else:
        labels = levels.copy() if isinstance(levels, np.ndarray) else np.array(labels_of(levels), dtype=object)
    return Factor(name, dimension, labels, levels, folder)


def _levels(name: str, given: Any) -> list[Any] | NDArray[Any]:
    """An array if they are all numbers."""
    if isinstance(given, str):
        given = levels_in(name, given)
    elif isinstance(given, Mapping):
        given = given.values()
    if not isinstance(given, Iterable) or getattr(given, "ndim", 1) != 1:
        raise InputError(f"it needs a list of levels, not {given!r}.")
    if isinstance(given, range) and given[MOST_MEMBERS:]:
        raise InputError(f"an ensemble has at most {MOST_MEMBERS} members.")
    is_numeric = isinstance(given, np.ndarray) and given.dtype.kind in "biuf"
    levels: Any = np.array(given) if is_numeric else [_level(name, each) for each in given]
    if not len(levels):
        raise InputError("it needs one level or more.")
    if not is_numeric and all(type(each) in (int, float) or isinstance(each, np.number) for each in levels):
        levels = np.array(levels)
        if levels.dtype == object:
            raise InputError("a level is too large.")
    if name in ("year", "days", "treatment") and isinstance(levels, np.ndarray) and _are_whole(levels):
        levels = levels.astype(np.int64)
    return levels  # type: ignore[no-any-return]


def _level(name: str, level: object) -> object:
    if isinstance(level, np.datetime64 | datetime.date):
        return as_date(level)
    if name == "sowing" and isinstance(level, Mapping):
        return as_sowing(level)
    if name in ("year", "days") and isinstance(level, str) and re.fullmatch(r"\d{1,9}([.,]0{1,2})?", level):
        return int(float(level.replace(",", ".")))
    return level


def _are_whole(levels: NDArray[Any]) -> bool:
    return bool(((np.abs(levels) < 1e9) & (levels == np.floor(levels * 1.0))).all())


def _require_distinct(factor: Factor, what: str) -> None:
    if len(np.unique(factor.labels)) < len(factor.labels):
        [(label, _)] = collections.Counter(factor.labels.tolist()).most_common(1)
        raise InputError(f"a {what} is given twice: {label}.")
