"""What an ensemble varies: factors, each with its levels along one dimension."""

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

from cropweave.compose.measurements import as_date
from cropweave.errors import InputError
from cropweave.io.sowing import YearDay, as_day
from cropweave.io.tables import TableLike, read_table

MOST_MEMBERS = 20_000_000
PAIRED = "member"
"""The dimension of the factors in a table."""

_PLAIN_KEYS = ("model", "parameters", "weather", "soil", "management", "treatment", "sowing", "end", "days")
_SITE_KEYS = ("latitude", "longitude", "elevation")
_COMMON_YEAR = 2001


@attrs.frozen(eq=False)
class Factor:
    name: str
    dimension: str
    labels: NDArray[Any]
    levels: Sequence[Any] | NDArray[Any]
    """One for each label."""
    folder: Path = Path()

    @property
    def is_a_value(self) -> bool:
        """Whether each level is one value, to be set on the model."""
        plain = isinstance(self.levels, np.ndarray) or all(isinstance(each, str | numbers.Real) for each in self.levels)
        return plain and self.name != "year" and "set" in self.entries(0) and next(self.files(), None) is None

    def entries(self, index: int) -> dict[str, Any]:
        """What a level changes, as in an experiment file."""
        name, level = self.name, self.levels[index]
        level = level.item() if isinstance(level, np.generic) else level
        table, _, key = name.partition(".")
        if name == "preset":
            return {"presets": [] if level == "none" else level}
        if name in _PLAIN_KEYS:
            return {name: int(level) if name == "days" and isinstance(level, float) and level % 1 == 0 else level}
        if name in _SITE_KEYS or (key and table in ("swap", "shift", "force", "initial")):
            return {table: {key: level}} if key else {"site": {name: level}}
        if isinstance(level, dict) and all(str(each).isidentifier() for each in level) and "series" not in level:
            return level
        return {"set": {name: level}}

    def files(self) -> Iterator[Path]:
        levels = () if isinstance(self.levels, np.ndarray) else self.levels
        named = (each for level in levels for each in (level.values() if isinstance(level, dict) else [level]))
        texts = dict.fromkeys(
            text
            for each in named
            for text in (each if isinstance(each, list) else [each])
            if isinstance(text, str | os.PathLike)
        )
        return (self.folder / text for text in texts if os.path.isfile(self.folder / text))  # noqa: PTH113 (it never raises)


def crossed(vary: object, folder: Path) -> list[Factor]:
    """Factors with a dimension each, from names and their levels."""
    if not isinstance(vary, Mapping):
        raise InputError(f"vary takes names with their levels, such as co2 = [400, 700], not {vary!r}.")
    found = []
    for name, levels in vary.items():
        if isinstance(levels, Mapping) and (name in ("swap", "shift", "force", "initial") or _is_scope(levels)):
            found += crossed({f"{name}.{inner}": each for inner, each in levels.items()}, folder)
            continue
        try:
            found.append(_factor(str(name), str(name), *_labelled(str(name), levels), folder))
        except InputError as error:
            raise InputError(f"Cannot vary {name}: {error}") from error
        if len(np.unique(found[-1].labels)) < len(found[-1].labels):
            raise InputError(f"Cannot vary {name}: a level is given twice.")
    return found


def paired(source: TableLike) -> list[Factor]:
    """Factors along one dimension, from a table with a row for each member and a column for each factor."""
    columns: dict[str, Any]
    folder = Path()
    if hasattr(source, "columns"):
        columns = {str(name): np.asarray(source[name]) for name in source.columns}  # type: ignore[index]
        if gaps := [name for name, gap in source.isna().any().items() if gap]:  # type: ignore[union-attr]
            raise InputError(f"The table of members has an empty cell under {gaps[0]}.")
    else:
        table, folder, columns = read_table(source), Path(source).parent, {}
        for name in table.columns:
            cells: Any = table.texts(name)
            if "" in cells:
                raise table.error(cells.index(""), name, "a value is needed.")
            if name in ("sowing", "end") and not re.fullmatch(r"\d\d?-\d\d?", cells[0]):
                cells = table.dates(name)
            elif name not in _PLAIN_KEYS and name != PAIRED and re.fullmatch(r"[-+.,\deE]+", cells[0]):
                cells = table.numbers(name, complete=True)
                cells = [f"{each!r} {table.units[name]}" for each in cells] if name in table.units else cells
            columns[table.written[name]] = cells
    if not columns or not len(next(iter(columns.values()))):
        raise InputError("The table of members is empty.")
    return [_factor(name, PAIRED, None, cells, folder) for name, cells in columns.items()]


def _is_scope(levels: Mapping[str, Any]) -> bool:
    """TOML splits `sunlit.x = [1, 2]` at the dot."""
    return bool(levels) and all(
        isinstance(each, list) and each and isinstance(each[0], numbers.Real) for each in levels.values()
    )


def _labelled(name: str, levels: object) -> tuple[list[str] | None, Any]:
    if isinstance(levels, str):
        return None, _levels_in(name, levels)
    if isinstance(levels, Mapping):
        return list(map(str, levels)), list(levels.values())
    if not isinstance(levels, Iterable):
        raise InputError(f"it needs a list of levels, not {levels!r}.")
    if isinstance(levels, range) and len(levels) > MOST_MEMBERS:
        raise InputError(f"an ensemble has at most {MOST_MEMBERS} members.")
    return None, levels if isinstance(levels, np.ndarray) else list(levels)


def _levels_in(name: str, text: str) -> Any:
    """From `A,B,C`, from `LOW:HIGH:COUNT`, or from `FIRST:LAST` in steps of one."""
    parts = [part.strip() for part in text.split(":")]
    if "," in text or len(parts) == 1 or name in ("weather", "soil", "management", "parameters"):
        words = [word.strip() for word in text.split(",")]
        try:
            return [int(word) if word.lstrip("-").isdigit() else float(word) for word in words]
        except ValueError:
            return words
    is_date = name in ("sowing", "end")
    try:
        ends = [as_day(part) for part in parts[:2]] if is_date else []
        low, high = (_ordinal(each) for each in ends) if is_date else map(float, parts[:2])
        high += 365 * (is_date and isinstance(ends[1], YearDay) and high < low)
        count = int(parts[2]) if len(parts) == 3 else int(high - low + 1)
        if len(parts) > 3 or not np.isfinite([low, high]).all() or (len(parts) == 2 and (low % 1 or high % 1)):
            raise ValueError
    except (ValueError, OverflowError) as error:
        raise InputError(f"write LOW:HIGH:COUNT, such as 400:700:4, or a list with commas, not '{text}'.") from error
    if not 1 <= count <= MOST_MEMBERS or (count == 1 and low != high):
        raise InputError(f"'{text}' must give from 2 to {MOST_MEMBERS} levels.")
    spread = np.linspace(low, high, count)
    if is_date:
        dates = [datetime.date.fromordinal(round(each)) for each in spread]
        return [YearDay(each.month, each.day) for each in dates] if isinstance(ends[0], YearDay) else dates
    if len(parts) == 2:
        return spread.astype(np.int64)
    # 0.3:0.7:5 should give 0.6, not 0.6000000000000001.
    return spread.round(14 - int(np.log10(max(abs(low), abs(high), 1e-200))))


def _ordinal(day: datetime.date | YearDay) -> float:
    return (day.of(_COMMON_YEAR) if isinstance(day, YearDay) else day).toordinal()


def _factor(name: str, dimension: str, labels: list[str] | None, levels: Any, folder: Path) -> Factor:
    if not len(levels) or getattr(levels, "ndim", 1) != 1:
        raise InputError("it needs a flat list of one level or more.")
    if getattr(levels, "dtype", np.dtype(object)).kind not in "biuf":
        levels = [as_date(each) if isinstance(each, np.datetime64 | datetime.date) else each for each in levels]
        levels = (
            np.array(levels)
            if all(type(each) in (int, float) or isinstance(each, np.number) for each in levels)
            else levels
        )
    if labels is not None:
        return Factor(name, dimension, np.array(labels, dtype=object), levels, folder)
    if isinstance(levels, np.ndarray):
        return Factor(name, dimension, levels.copy(), levels.copy(), folder)
    return Factor(name, dimension, np.array(_labels_of(levels), dtype=object), levels, folder)


def _labels_of(levels: list[Any]) -> list[str]:
    """A name for each level. Unlike things that would share one are numbered."""
    found: dict[str, list[Any]] = {}
    labels = []
    for level in levels:
        named = [getattr(level, key, None) for key in ("__name__", "name", "origin")]
        if isinstance(level, str | numbers.Real | datetime.date | YearDay | os.PathLike):
            labels.append(named[1].lower() if isinstance(level, int) and named[1] else str(level))
            continue
        label = next((each for each in named if isinstance(each, str) and each), type(level).__name__.lower())
        alike = found.setdefault(label, [])
        number = next((index for index, other in enumerate(alike) if other is level), len(alike))
        alike[number : number + 1] = [level]
        labels.append(f"{label} {number + 1}" if number else label)
    return labels
