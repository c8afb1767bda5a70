"""Reads the depths of layers from a table: as bases, thicknesses, or ranges such as `0-30`."""

import itertools
import math
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import attrs

from cropweave.errors import FileError, warn
from cropweave.files.tables.table import Table

DEPTHS = ("bottom", "depth", "thickness", "top")
"""Of the first three, the first that a table has gives the base of each layer."""

_UNIT_IN_CELL = re.compile(r"(?<=[\d.+]) ?([cdm]?m|in|ft)(?:_mean)?\b", re.IGNORECASE)
_RANGE = re.compile(r"([\d.,]+) ?(?:[-\u2010-\u2014\u2212]|to) ?([\d.,]+)")
_OPEN_RANGE = re.compile(r"[>\u2265]=? ?[\d.,]+|[\d.,]+ ?[-+\u2013]|.*\d ?\+")


class _Bounds(NamedTuple):
    """Of each layer, in cm."""

    tops: list[float]
    bottoms: list[float]


def read_bottoms(table: Table, columns: Mapping[str, str]) -> list[float]:
    """In cm. `columns` has the table's column for each of `DEPTHS` that it has."""
    column = columns.get("bottom") or columns.get("depth") or columns.get("thickness") or "bottom_cm"
    table.require(column)
    for name in filter(None, map(columns.get, DEPTHS)):
        table = _take_unit_from_cells(table, name)
    if column not in table.units:
        raise FileError(f"{table.origin}: column {column} needs its unit. Name it '{column} (cm)', or use mm or m.")
    _refuse_open_ranges(table, column)
    bounds = _read_ranges(table, column) or _read_bounds(table, column, columns)
    _check_layers_meet(table, column, bounds)
    return bounds.bottoms


def find_unused_depths(table: Table, columns: Mapping[str, str]) -> list[str]:
    """The columns that `read_bottoms` passes over."""
    first, *others = [columns[name] for name in DEPTHS if name in columns]
    if _RANGE.match(_UNIT_IN_CELL.sub("", table.texts(first)[0])):
        return others
    return [column for column in others if column == columns.get("depth")]


def _take_unit_from_cells(table: Table, column: str) -> Table:
    """The table with the unit of cells such as `0-5cm` moved to their column's heading."""
    texts = table.texts(column)
    written = [(row, unit.lower()) for row, text in enumerate(texts) for unit in _UNIT_IN_CELL.findall(text)]
    if not written:
        return table
    unit = table.units.get(column, written[0][1])
    for row, other in written:
        if _convert_to_cm(table, column, [1], other) != _convert_to_cm(table, column, [1], unit):
            raise table.error(row, column, f"'{texts[row]}' is in {other}, but the column in {unit}. Use one unit.")
    cells = [_UNIT_IN_CELL.sub("", text) for text in texts]
    return attrs.evolve(table, columns=table.columns | {column: cells}, units=table.units | {column: unit})


def _refuse_open_ranges(table: Table, column: str) -> None:
    for row, text in enumerate(table.texts(column)):
        if _OPEN_RANGE.fullmatch(text):
            raise table.error(row, column, f"'{text}' has no base. Say how deep this layer goes, as roots stop there.")


def _read_ranges(table: Table, column: str) -> _Bounds | None:
    """None if no cell is a range."""
    texts = table.texts(column)
    matches = [_RANGE.fullmatch(text) for text in texts]
    ranges = [match for match in matches if match]
    if not ranges:
        return None
    if None in matches:
        row = matches.index(None)
        raise table.error(row, column, f"'{texts[row]}' is not a range, as {ranges[0][0]} is. Write all depths alike.")
    unit = table.units[column]
    tops = _convert_to_cm(table, column, [ends[1] for ends in ranges], unit)
    bottoms = _convert_to_cm(table, column, [ends[2] for ends in ranges], unit)
    return _Bounds(tops, bottoms)


def _read_bounds(table: Table, column: str, columns: Mapping[str, str]) -> _Bounds:
    """`column` gives the bottoms, and its unit to any column of tops or thicknesses that states none."""

    def read_cm(name: str) -> list[float]:
        unit = table.units.get(name, table.units[column])
        return _convert_to_cm(table, name, table.columns[name], unit)

    bottoms = read_cm(column)
    if column == columns.get("thickness"):
        bottoms = [round(depth, 9) for depth in itertools.accumulate(bottoms)]
    tops = read_cm(columns["top"]) if "top" in columns else [0.0, *bottoms[:-1]]
    if "thickness" in columns:
        thicknesses = read_cm(columns["thickness"])
        tops = [bottom - thickness for bottom, thickness in zip(bottoms, thicknesses, strict=True)]
    elif column == columns.get("depth") and "top" not in columns:
        warn(f"{table.origin}: {column} is taken as the depth of each layer's base.")
    return _Bounds(tops, bottoms)


def _convert_to_cm(table: Table, column: str, cells: list[Any], unit: str) -> list[float]:
    """The cells are read as that column of the table, so that an error names their place."""
    stand_in = attrs.evolve(table, columns={column: cells}, units={column: unit})
    return stand_in.numbers(column, complete=True, unit="cm")


def _check_layers_meet(table: Table, column: str, bounds: _Bounds) -> None:
    above = 0.0
    for row, (top, bottom) in enumerate(zip(bounds.tops, bounds.bottoms, strict=True)):
        if bottom <= above:
            raise table.error(row, column, f"the depths of layers must be above 0 and increase, unlike {bottom:g} cm.")
        if not math.isclose(top, above, abs_tol=1e-6):
            raise table.error(row, column, f"this layer starts at {top:g} cm, not {above:g}. Layers must meet, from 0.")
        above = bottom
