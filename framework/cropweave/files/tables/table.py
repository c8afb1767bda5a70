"""A table that has been read, whose errors name the file, the line and the column."""

import contextlib
import datetime
import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import attrs

from cropweave.declare import stated_units
from cropweave.declare.units import SAME, Conversion
from cropweave.errors import FileError, InputError, nearest_name, warn
from cropweave.files.dates import order_in
from cropweave.files.tables import layout
from cropweave.files.tables.date_columns import DateColumn, infer_order, parse_dates
from cropweave.files.tables.numerals import MISSING_CODES, parse_number

Key = TypeVar("Key")


@attrs.frozen
class Table:
    origin: str
    columns: dict[str, list[Any]]
    """By name: in lower case, with `_` for blanks, and without a unit in brackets."""
    places: list[str]
    """Where each row came from, such as `line 7`."""
    units: dict[str, str] = attrs.Factory(dict)
    """As written, in brackets after a column's name or in a row under it. Only columns that state one are here."""
    preamble: tuple[str, ...] = ()
    """The lines above the header. A spreadsheet's cells are joined by tabs."""
    decimal_marks: str = "."
    """Those of the point and the comma that it is known to use before decimals."""
    date_format: str | None = None
    written: dict[str, str] = attrs.Factory(dict)
    """Each column's name as it was written, without its unit."""
    whole: "Table | None" = attrs.field(default=None, repr=False)
    """The table that these rows were chosen from."""
    repeated: frozenset[str] = frozenset()
    """The names that head several different columns. `columns` has the first of each, which cannot be read."""

    def require(self, *names: str) -> None:
        for name in names:
            if name in self.repeated:
                raise FileError(f"{self.origin} has two columns named {name}. Rename or remove one.")
        absent = [name for name in names if name not in self.columns]
        if not absent:
            return
        hint = ""
        for name in absent:
            if match := nearest_name(name, self.columns.keys() - set(names)):
                hint = f" Rename '{match}', if that is meant."
                break
        present = ", ".join(self.columns)[:500]
        raise FileError(f"{self.origin} has no column {', '.join(absent)}. It has: {present}.{hint}")

    def place_of(self, row: int, column: str) -> str:
        """A cell, as a message names it."""
        return f"{self.origin}, {self.places[row]}, column {column}"

    def error(self, row: int, column: str, message: str) -> FileError:
        return FileError(f"{self.place_of(row, column)}: {message}")

    def texts(self, column: str) -> list[str]:
        self.require(column)
        return [_text_of(cell) for cell in self.columns[column]]

    def dates(
        self, column: str = "date", date_format: str | None = None, *, daily: bool = False
    ) -> list[datetime.date]:
        """A column of dates in any spelling. If it is known to be `daily`, an unbroken run settles day and month."""
        return self._parse_dates(column, date_format, daily).days

    def moments(
        self, column: str = "date", date_format: str | None = None, *, daily: bool = False
    ) -> list[datetime.datetime]:
        """Like `dates`, with the time of day as written: a time zone is ignored, and 24:00 starts the next day."""
        days, seconds = self._parse_dates(column, date_format, daily)
        try:
            return [
                datetime.datetime(day.year, day.month, day.day) + datetime.timedelta(seconds=time)
                for day, time in zip(days, seconds, strict=True)
            ]
        except OverflowError as error:
            raise self.error(days.index(max(days)), column, "this is past the end of the calendar.") from error

    def _parse_dates(self, column: str, pattern: str | None, daily: bool) -> DateColumn:
        self.require(column)
        pattern = pattern or self.date_format
        if pattern and not order_in(pattern):
            raise InputError(
                f"'{pattern}' is not a date format. Use dd/mm/yyyy, mm/dd/yyyy, yy/mm/dd, yyddd or serial."
            )
        order = order_in(pattern or self.units.get(column, ""))
        if not order and self.whole and column in self.whole.columns:
            order = infer_order([self.whole.columns[column]], self.columns[column])
        return parse_dates(self.columns[column], lambda row, message: self.error(row, column, message), order, daily)

    def numbers(self, column: str, *, complete: bool = False, unit: str | None = None) -> list[float]:
        """A column, with NaN for missing values unless it must be `complete`.

        With a `unit`, values are converted to it from any that the table states. Without one they are as written.
        """
        self.require(column)
        cells = self.columns[column]
        stated = self.units.get(column)
        if unit and _has_percent_signs(cells):
            cells = [_text_of(cell).removesuffix("%") for cell in cells]
            stated = "%"
        numbers = self._parse_numbers(cells, column, complete)
        if unit and not stated:
            self._warn_of_unit_above(column, unit)
        if not unit or not stated or stated == unit:
            return numbers
        try:
            convert = stated_units.find_conversion(stated, unit)
        except InputError as error:
            raise FileError(f"{self.origin}, column {column}: {error}") from error
        return [float(f"{convert(number):.15g}") for number in numbers]  # so that 35% is 0.35 to the bit

    def _warn_of_unit_above(self, column: str, unit: str) -> None:
        def convert(stated: str) -> Conversion | None:
            with contextlib.suppress(InputError):
                return stated_units.find_conversion(stated, unit)
            return None

        if other := self.find_unit_above(convert):
            warn(
                f"{self.origin}: {column} is read in {unit}, though a line above the header mentions {other}. "
                f"If that is its unit, name the column '{column} ({other})'."
            )

    def find_unit_above(self, convert: Callable[[str], Conversion | None]) -> str | None:
        """A unit in the lines above the header that would change a column's values, unless its usual one is there."""
        mentions = [mention for line in self.preamble for mention in stated_units.find_mentions(line)]
        suitable = {mention: conversion for mention in mentions if (conversion := convert(mention))}
        return None if SAME in suitable.values() else next(iter(suitable), None)

    def _parse_numbers(self, cells: Sequence[Any], column: str, complete: bool) -> list[float]:
        numbers: list[float] = []
        parsed: dict[str, float] = {}  # a long column repeats its values
        try:
            for cell in cells:
                number = parsed.get(cell) if isinstance(cell, str) else parse_number(str(cell))
                if number is None:
                    number = parse_number(cell, self.decimal_marks)
                    parsed[cell] = number
                if number in MISSING_CODES:
                    number = math.nan
                if complete and math.isnan(number):
                    raise InputError("a value is needed.")
                numbers.append(number)
        except InputError as error:
            raise self.error(len(numbers), column, str(error)) from error
        return numbers

    def groups(self, keys: Iterable[Key]) -> dict[Key, "Table"]:
        """The rows that share each key, given a key for each row."""
        rows: dict[Key, list[int]] = {}
        for row, key in enumerate(keys):
            rows.setdefault(key, []).append(row)
        return {key: self.select_rows(group) for key, group in rows.items()}

    def select_rows(self, rows: Iterable[int]) -> "Table":
        kept = list(rows)
        columns = {name: [cells[row] for row in kept] for name, cells in self.columns.items()}
        places = [self.places[row] for row in kept]
        return attrs.evolve(self, columns=columns, places=places, whole=self.whole or self)

    def where(self, column: str, value: str) -> "Table":
        return self.select_rows(row for row, cell in enumerate(self.texts(column)) if cell == value)


def _text_of(cell: object) -> str:
    if isinstance(cell, str):
        return cell.strip().replace("\u00a0", " ")
    text = str(cell)
    return "" if text in ("nan", "None", "<NA>", "NaT") else text.removesuffix(".0")


def _has_percent_signs(cells: Sequence[Any]) -> bool:
    """Whether there are values, and each ends in %."""
    values = [_text_of(cell) for cell in cells if layout.is_value(cell)]
    return bool(values) and all(value.endswith("%") for value in values)
