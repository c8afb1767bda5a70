"""Values for variables as people write them in a flag or a file: a number, a list, or the name of a table."""

import datetime
import math
import typing
from pathlib import Path

from cropweave.errors import InputError
from cropweave.files.tables.numerals import MISSING_WORDS
from cropweave.files.tables.reading import read_table
from cropweave.files.tables.table import Table
from cropweave.files.text import blame_file
from cropweave.inputs.measurements import Between, Profile, Series
from cropweave.inputs.soil.columns import is_depth_column, read_depths
from cropweave.plugins import registry

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
_TIME_COLUMNS = ("date", "year")
_PARTS_OF_A_YEAR = ("month", "day", "doy")
_MISSING_WORDS = MISSING_WORDS - {"none"}  # which may be a choice of an enum

_FixedDays = tuple[datetime.date, ...]
"""The days on which a row's value is fixed: its date, or the first and last of its year."""


def file_named(value: object, folder: Path) -> Path | None:
    """The file in a value such as `lai.csv` or `lai.csv:hold`, if it names one."""
    if not isinstance(value, str):
        return None
    name, _, rule = value.rpartition(":")
    if _is_table_name(name) and "/" not in rule:
        return folder / name
    return folder / value if _is_table_name(value) else None


def _is_table_name(text: str) -> bool:
    return text.lower().endswith(_SUFFIXES)


def read_value(name: str, value: object, folder: Path) -> object:
    """The value itself, or what its file holds: a series if it has `date` or `year`, a profile if it has depths."""
    path = file_named(value, folder)
    if path is None:
        return value
    rule = None if _is_table_name(str(value)) else str(value).rpartition(":")[2].lower()
    full_name = name.lower()
    short_name = name.rpartition(".")[2].lower()
    expected = (*_TIME_COLUMNS, full_name, short_name)
    table = read_table(path, names=lambda column: column in expected or is_depth_column(column))
    column = _choose_column(table, full_name, short_name)
    is_dated = any(other in _TIME_COLUMNS for other in table.columns)
    with blame_file(table.origin):
        if _has_layers(table, column) and not is_dated:
            return _read_profile(table, column, name)
        return _read_series(table, column, name, rule)


def unit_of(name: str) -> str | None:
    """The catalogue's unit for a variable, if it is there."""
    variable = registry.catalogue().get(name)
    return variable.unit if variable else None


def _choose_column(table: Table, full_name: str, short_name: str) -> str:
    """The column named after the variable, or else the only one that is neither a time nor a depth."""
    if full_name in table.columns:
        return full_name
    others = [column for column in table.columns if column not in _TIME_COLUMNS and not is_depth_column(column)]
    if short_name not in table.columns and len(others) == 1:
        return others[0]
    table.require(short_name)
    return short_name


def _has_layers(table: Table, column: str) -> bool:
    return any(is_depth_column(other) for other in table.columns if other != column)


def _read_series(table: Table, column: str, name: str, rule: str | None) -> Series:
    days_of_rows = _read_fixed_days(table, rule)
    entries: list[tuple[_FixedDays, object]]
    if _has_layers(table, column):
        entries = [(days, _read_profile(layers, column, name)) for days, layers in table.groups(days_of_rows).items()]
    else:
        entries = list(zip(days_of_rows, _read_cells(table, column, name), strict=True))
    points = []
    for days, value in entries:
        for day in days:
            points.append((day, value))
    return Series(points, typing.cast("Between | None", rule))


def _read_fixed_days(table: Table, rule: str | None) -> list[_FixedDays]:
    if "date" in table.columns or "year" not in table.columns:
        return [(day,) for day in table.dates()]
    if rule == "zero" or any(part in table.columns for part in _PARTS_OF_A_YEAR):
        raise InputError("a year's value holds all year. For values on single days, give a column named date.")
    years = table.numbers("year", complete=True)
    for row, year in enumerate(years):
        if not (year.is_integer() and 1000 <= year <= 9000):
            raise table.error(row, "year", f"{year:g} is not a year of four digits. Give one, or a column of dates.")
    return [(datetime.date(int(year), 1, 1), datetime.date(int(year), 12, 31)) for year in years]


def _read_cells(table: Table, column: str, name: str) -> list[object]:
    """Numbers, unless the column is all words, as for a bool or an enum. A missing value is None."""
    texts = [None if text.lower() in _MISSING_WORDS else text for text in table.texts(column)]
    if all(text is None or text.isidentifier() for text in texts):
        return list(texts)
    stated = table.units.get(column)
    unit = unit_of(name) if stated else None
    cells: list[object] = []
    for number in table.numbers(column, unit=unit):
        if math.isnan(number):
            cells.append(None)
        elif stated and not unit:
            # Only the model knows the unit of a variable of its own, and it converts text such as `0.75 cm`.
            cells.append(f"{number} {stated}")
        else:
            cells.append(number)
    return cells


def _read_profile(table: Table, column: str, name: str) -> Profile:
    unit = unit_of(name)
    if column in table.units and not unit:
        raise InputError(f"column {column} cannot be converted. Give it in the model's unit, and name no unit.")
    return Profile(read_depths(table), table.numbers(column, complete=True, unit=unit))
