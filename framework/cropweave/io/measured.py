"""Values for variables as people write them in a flag or a file: a number, a list, or the name of a CSV file."""

import math
import typing
from pathlib import Path

from cropweave.compose.measurements import Between, Profile, Series
from cropweave.errors import InputError
from cropweave.io.tables import Table, read_table


def file_named(value: object, folder: Path) -> Path | None:
    """The file in a value such as `lai.csv` or `lai.csv:hold`, if it names one."""
    if not isinstance(value, str):
        return None
    head, _, tail = value.rpartition(":")
    name = head if head.lower().endswith(".csv") and "/" not in tail else value
    return folder / name if name.lower().endswith(".csv") else None


def value_of(name: str, value: object, folder: Path) -> object:
    """The value itself, or what its file holds: a series if it has `date`, and a profile if it has `bottom_cm`."""
    path = file_named(value, folder)
    if path is None:
        return value
    rule = None if str(value).lower().endswith(".csv") else str(value).rpartition(":")[2]
    table = read_table(path)
    column = _column_for(name, table)
    try:
        if "date" not in table.columns and "bottom_cm" in table.columns:
            return _profile(table, column)
        dates = table.dates()
        points: list[tuple[object, object]]
        if "bottom_cm" in table.columns:
            rows = {date: [row for row, each in enumerate(dates) if each == date] for date in dates}
            points = [(date, _profile(table.only(chosen), column)) for date, chosen in rows.items()]
        else:
            points = list(zip(dates, _cells(table, column), strict=True))
        return Series(points, typing.cast("Between | None", rule))
    except InputError as error:
        raise InputError(str(error) if table.origin in str(error) else f"{table.origin}: {error}") from error


def _column_for(name: str, table: Table) -> str:
    word = name.rpartition(".")[2].lower()
    others = [column for column in table.columns if column not in ("date", "bottom_cm")]
    if name.lower() not in others and len(others) != 1:
        table.require(word)
    return next((each for each in (name.lower(), word) if each in others), others[0])


def _cells(table: Table, column: str) -> list[object]:
    """Numbers, unless the column is all words, as for a bool or an enum."""
    texts = table.texts(column)
    if all(not text or text.isidentifier() for text in texts):
        return [None if text.lower() in ("", "na", "nan") else text for text in texts]
    return [None if math.isnan(number) else number for number in table.numbers(column)]


def _profile(table: Table, column: str) -> Profile:
    return Profile(table.numbers("bottom_cm", complete=True), table.numbers(column, complete=True))
