"""Values for variables as people write them in a flag or a file: a number, a list, or the name of a table."""

import datetime
import math
import typing
from pathlib import Path

from cropweave.errors import FileError, InputError
from cropweave.files.tables.numerals import MISSING_WORDS
from cropweave.files.tables.table import Table, read_table
from cropweave.inputs.measurements import Between, Profile, Series
from cropweave.inputs.soil.columns import depths_in, meaning_of
from cropweave.plugins import registry

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
_PARTS_OF_A_YEAR = ("month", "day", "doy")


def file_named(value: object, folder: Path) -> Path | None:
    """The file in a value such as `lai.csv` or `lai.csv:hold`, if it names one."""
    if not isinstance(value, str):
        return None
    head, _, tail = value.rpartition(":")
    name = head if head.lower().endswith(_SUFFIXES) and "/" not in tail else value
    return folder / name if name.lower().endswith(_SUFFIXES) else None


def read_value(name: str, value: object, folder: Path) -> object:
    """The value itself, or what its file holds: a series if it has `date` or `year`, a profile if it has depths."""
    path = file_named(value, folder)
    if path is None:
        return value
    rule = None if str(value).lower().endswith(_SUFFIXES) else str(value).rpartition(":")[2].lower()
    words = (name.lower(), name.rpartition(".")[2].lower())
    table = read_table(path, names=lambda column: column in ("date", "year", *words) or _is_depth(column))
    column = _column_for(words, table)
    layered = any(_is_depth(each) for each in table.columns if each != column)
    try:
        if layered and not table.columns.keys() & {"date", "year"}:
            return _profile(table, column, name)
        spans = _spans(table, rule)
        points: list[tuple[tuple[datetime.date, ...], object]]
        if layered:
            points = [(span, _profile(layers, column, name)) for span, layers in table.groups(spans).items()]
        else:
            points = list(zip(spans, _cells(table, column, name), strict=True))
        return Series([(day, each) for span, each in points for day in span], typing.cast("Between | None", rule))
    except FileError:
        raise
    except InputError as error:
        raise FileError(f"{table.origin}: {error}") from error


def unit_of(name: str) -> str | None:
    """The catalogue's unit for a variable, if it is there."""
    variable = registry.catalogue().get(name.rpartition(".")[2])
    return variable.unit if variable else None


def _is_depth(column: str) -> bool:
    return (meaning_of(column) or ("",))[0] in ("bottom", "depth", "top", "thickness")


def _column_for(words: tuple[str, str], table: Table) -> str:
    others = [each for each in table.columns if each not in ("date", "year") and not _is_depth(each)]
    if words[0] not in table.columns and len(others) != 1:
        table.require(words[1])
    return next((each for each in words if each in table.columns), None) or others[0]


def _spans(table: Table, rule: str | None) -> list[tuple[datetime.date, ...]]:
    """The days on which each row's value is fixed: its date, or the first and last of its year."""
    if "date" in table.columns or "year" not in table.columns:
        return [(day,) for day in table.dates()]
    if rule == "zero" or table.columns.keys() & _PARTS_OF_A_YEAR:
        raise InputError("a year's value holds all year. For values on single days, give a column named date.")
    years = table.numbers("year", complete=True)
    for row, year in enumerate(years):
        if not (year.is_integer() and 1000 <= year <= 9000):
            raise table.error(row, "year", f"{year:g} is not a year of four digits. Give one, or a column of dates.")
    return [(datetime.date(int(year), 1, 1), datetime.date(int(year), 12, 31)) for year in years]


def _cells(table: Table, column: str, name: str) -> list[object]:
    """Numbers, unless the column is all words, as for a bool or an enum."""
    texts = [None if text.lower() in MISSING_WORDS - {"none"} else text for text in table.texts(column)]
    if all(text is None or text.isidentifier() for text in texts):
        return list(texts)
    stated = table.units.get(column)
    unit = unit_of(name) if stated else None
    numbers = [None if math.isnan(number) else number for number in table.numbers(column, unit=unit)]
    # Only the model knows the unit of a variable of its own, and it converts text such as `0.75 cm`.
    return [f"{each} {stated}" if each is not None and stated and not unit else each for each in numbers]


def _profile(table: Table, column: str, name: str) -> Profile:
    unit = unit_of(name)
    if column in table.units and not unit:
        raise InputError(f"column {column} cannot be converted. Give it in the model's unit, and name no unit.")
    return Profile(depths_in(table), table.numbers(column, complete=True, unit=unit))
