"""The rules for any table's columns: a unit may end a name, values are in range, and what is not used is named."""

import math
from collections.abc import Collection, Mapping

import attrs

from cropweave.declare import values
from cropweave.declare.stated_units import converts, find_conversion, split_unit
from cropweave.declare.units import shorten
from cropweave.declare.variables import Variable
from cropweave.errors import FileError, InputError, list_some, warn
from cropweave.files.tables.numerals import is_missing
from cropweave.files.tables.omissions import has_content
from cropweave.files.tables.table import Table

_MOST_NAMES = 30


def take_units_from_names(table: Table, variables: Mapping[str, Variable]) -> Table:
    """The table with a column such as `grain_kg_ha` renamed `grain`, if it has no other and the unit suits that."""
    for column in list(table.columns):
        name, unit = split_unit(column)
        if name in variables and name not in table.columns and converts(unit, variables[name]):
            table = rename_column(table, column, name, table.units.get(column, unit))
    return table


def rename_column(table: Table, old: str, new: str, unit: str) -> Table:
    table.require(old)
    columns = {new if name == old else name: cells for name, cells in table.columns.items()}
    return attrs.evolve(table, columns=columns, units=table.units | {new: unit})


def read_values(table: Table, column: str, variable: Variable, *, complete: bool = False) -> list[float]:
    """A column in the variable's unit and within its range, with NaN for what is missing."""
    if unit := table.units.get(column):
        try:
            find_conversion(unit, variable.unit, variable.description)
        except InputError as error:
            raise FileError(f"{table.origin}, column {column}: {error}") from error
    numbers = table.numbers(column, complete=complete, unit=variable.unit)
    for row, number in enumerate(numbers):
        if math.isnan(number) or number in variable.range:
            continue
        remedy = "" if complete else " Leave the cell empty if the value is not known."
        raise table.error(row, column, values.word_refusal(number, variable, remedy))
    return numbers


def read_values_by_unit(table: Table, column: str, variable: Variable, *, complete: bool = False) -> list[float]:
    """As `read_values`, where a column named `unit` may give each row its own."""
    if "unit" not in table.columns:
        return read_values(table, column, variable, complete=complete)
    units = [table.units.get(column, "") if is_missing(unit) else unit for unit in table.texts("unit")]
    numbers: dict[str, float] = {}
    for unit, rows in table.groups(units).items():
        has_values = has_content(rows.columns[column])
        if unit and has_values and not converts(unit, variable):
            problem = f"{variable.name} is in {variable.unit}, and '{shorten(unit)}' does not convert to that."
            raise rows.error(0, column, f"{problem} Give it in {variable.unit}.")
        in_unit = attrs.evolve(rows, units={column: unit if has_values else ""})
        numbers.update(zip(rows.places, read_values(in_unit, column, variable, complete=complete), strict=True))
    return [numbers[place] for place in table.places]


def list_unused(table: Table, used: Collection[str]) -> list[str]:
    """The other columns, if they hold anything."""
    others = [column for column in table.columns if column not in used]
    return [column for column in others if has_content(table.columns[column])]


def warn_of_unused(table: Table, used: Collection[str], advice: str = "") -> None:
    if unused := list_unused(table, used):
        warn(f"{table.origin}: these columns are not used: {list_some(unused, _MOST_NAMES)}. {advice}".rstrip())
