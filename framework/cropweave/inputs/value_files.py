"""Values for variables as people write them in a flag or a file: a number, a list, or the name of a table."""

import datetime
import math
import typing
from pathlib import Path

from cropweave.declare.stated_units import converts, split_unit
from cropweave.errors import InputError, list_some, warn
from cropweave.files.tables import columns
from cropweave.files.tables.numerals import MISSING_WORDS
from cropweave.files.tables.reading import read_table
from cropweave.files.tables.table import Table
from cropweave.files.text import blame_file
from cropweave.inputs.management import SPORADIC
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
    expected = (*_TIME_COLUMNS, *_list_column_names(name))
    table = read_table(path, names=lambda column: column in expected or is_depth_column(column))
    table, column = _choose_column(table, name)
    is_dated = any(other in _TIME_COLUMNS for other in table.columns)
    with blame_file(table.origin):
        if _has_layers(table, column) and not is_dated:
            if rule:
                raise InputError(f"it has no dates, so the rule {rule} does not apply. Leave that out.")
            return _read_profile(table, column, name)
        return _read_series(table, column, name, rule)


def _list_column_names(name: str) -> tuple[str, str]:
    """With and without its scope."""
    return name.lower(), name.rpartition(".")[2].lower()


def _choose_column(table: Table, name: str) -> tuple[Table, str]:
    """The column named after the variable, or else the only one that is neither a time nor a depth.

    The table comes back with any unit that ends the column's name.
    """
    own_names = _list_column_names(name)
    labels = (*_TIME_COLUMNS, "unit") if registry.catalogue().get(name) else _TIME_COLUMNS
    others = [column for column in table.columns if column not in labels and not is_depth_column(column)]
    named = [column for column in own_names if column in table.columns]
    with_units = [column for column in others if split_unit(column).name in own_names]
    if named:
        column = named[0]
    elif len(with_units) == 1 or len(others) == 1:
        [column] = with_units or others
        table = _take_other_name(table, column, name)
    else:
        column = own_names[-1]
        table.require(column)
    columns.warn_of_unused(table, table.columns.keys() - (set(others) - {column}))
    return table, column


def _take_other_name(table: Table, column: str, name: str) -> Table:
    """What ends a name of the user's own, such as `plot_c`, is a unit only if it suits the variable."""
    stem, unit = split_unit(column)
    variable = registry.catalogue().get(name)
    has_own_stem = stem in _list_column_names(name)
    # Only the model can convert to the unit of a variable of its own, and one letter may be a label.
    is_unit = converts(unit, variable) if unit and variable else has_own_stem and len(unit.rstrip("23")) > 1
    if is_unit and column not in table.units:
        table = columns.rename_column(table, column, column, unit)
    if not (has_own_stem and is_unit):
        in_unit = table.units.get(column) or (variable.unit if variable else "the model's unit")
        warn(f"{table.origin}: {name} is read from the column {column}, in {in_unit}.")
    return table


def _has_layers(table: Table, column: str) -> bool:
    return any(is_depth_column(other) for other in table.columns if other != column)


def _read_series(table: Table, column: str, name: str, rule: str | None) -> Series:
    is_sporadic = rule == "zero" or (rule is None and name in SPORADIC)
    days_of_rows = _read_fixed_days(table, is_sporadic)
    entries: list[tuple[_FixedDays, object]]
    if _has_layers(table, column):
        entries = [(days, _read_profile(layers, column, name)) for days, layers in table.groups(days_of_rows).items()]
    else:
        entries = list(zip(days_of_rows, _read_cells(table, column, name), strict=True))
        empty = [place for place, (_, value) in zip(table.places, entries, strict=True) if value is None]
        if empty and is_sporadic:
            warn(f"{table.origin} has no value at {list_some(empty, 5)}, so {name} is zero then.")
    points = []
    for days, value in entries:
        for day in days:
            points.append((day, value))
    return Series(points, typing.cast("Between | None", rule))


def _read_fixed_days(table: Table, is_sporadic: bool) -> list[_FixedDays]:
    if "date" in table.columns or "year" not in table.columns:
        return [(day,) for day in table.dates()]
    if is_sporadic or any(part in table.columns for part in _PARTS_OF_A_YEAR):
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
    variable = registry.catalogue().get(name)
    cells: list[object] = []
    for number in columns.read_values_by_unit(table, column, variable) if variable else table.numbers(column):
        if math.isnan(number):
            cells.append(None)
        elif stated and not variable:
            # Only the model knows the unit of a variable of its own, and it converts text such as `0.75 cm`.
            cells.append(f"{number} {stated}")
        else:
            cells.append(number)
    return cells


def _read_profile(table: Table, column: str, name: str) -> Profile:
    if variable := registry.catalogue().get(name):
        return Profile(read_depths(table), columns.read_values_by_unit(table, column, variable, complete=True))
    if column in table.units:
        raise InputError(f"column {column} cannot be converted. Give it in the model's unit, and name no unit.")
    return Profile(read_depths(table), table.numbers(column, complete=True))
