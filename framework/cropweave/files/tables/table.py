"""A table from a text file, a spreadsheet or a DataFrame, whose errors name the file, the line and the column."""

import datetime
import math
import os
from collections.abc import Collection, Iterable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import attrs

from cropweave.errors import FileError, InputError, nearest_name
from cropweave.files.dates import CERTAIN, order_in, spelling
from cropweave.files.tables import layout, stated_units
from cropweave.files.tables.date_columns import only_order, settled
from cropweave.files.tables.numerals import MISSING_CODES, decimal_marks, number_in
from cropweave.files.tables.sheets import is_spreadsheet, read_sheets
from cropweave.files.text import FilePath, decoded, read_bytes

if TYPE_CHECKING:
    import pandas as pd

TableLike: TypeAlias = "FilePath | pd.DataFrame"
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
    date_format: str | None = None
    written: dict[str, str] = attrs.Factory(dict)
    """Each column's name as it was written, without its unit."""
    whole: "Table | None" = attrs.field(default=None, repr=False)
    """The table that these rows were chosen from."""

    def require(self, *names: str) -> None:
        if absent := [name for name in names if name not in self.columns]:
            close = [match for name in absent if (match := nearest_name(name, self.columns.keys() - set(names)))]
            hint = f" Rename '{close[0]}', if that is meant." if close else ""
            found = ", ".join(self.columns)[:500]
            raise FileError(f"{self.origin} has no column {', '.join(absent)}. It has: {found}.{hint}")

    def error(self, row: int, column: str, message: str) -> InputError:
        return FileError(f"{self.origin}, {self.places[row]}, column {column}: {message}")

    def texts(self, column: str) -> list[str]:
        self.require(column)
        return [_text(cell) for cell in self.columns[column]]

    def dates(
        self, column: str = "date", date_format: str | None = None, *, daily: bool = False
    ) -> list[datetime.date]:
        """A column of dates in any spelling. If it is known to be `daily`, an unbroken run settles day and month."""
        return self._days_and_seconds(column, date_format, daily)[0]

    def moments(
        self, column: str = "date", date_format: str | None = None, *, daily: bool = False
    ) -> list[datetime.datetime]:
        """Like `dates`, with the time of day as written: a time zone is ignored, and 24:00 starts the next day."""
        days, seconds = self._days_and_seconds(column, date_format, daily)
        try:
            return [
                datetime.datetime(day.year, day.month, day.day) + datetime.timedelta(seconds=time)
                for day, time in zip(days, seconds, strict=True)
            ]
        except OverflowError as error:
            raise self.error(days.index(max(days)), column, "this is past the end of the calendar.") from error

    def _days_and_seconds(
        self, column: str, pattern: str | None, daily: bool
    ) -> tuple[list[datetime.date], list[float]]:
        self.require(column)
        pattern = pattern or self.date_format
        if pattern and not order_in(pattern):
            raise InputError(
                f"'{pattern}' is not a date format. Use dd/mm/yyyy, mm/dd/yyyy, yy/mm/dd, yyddd or serial."
            )
        order = order_in(pattern or self.units.get(column, ""))
        if not order and self.whole and column in self.whole.columns:
            order = only_order([self.whole.columns[column]], self.columns[column])
        return settled(self.columns[column], lambda row, message: self.error(row, column, message), order, daily)

    def numbers(self, column: str, *, complete: bool = False, unit: str | None = None) -> list[float]:
        """A column, with NaN for missing values unless it must be `complete`.

        With a `unit`, values are converted to it from any that the table states. Without one they are as written.
        """
        self.require(column)
        cells, stated = self.columns[column], self.units.get(column)
        if unit and (signed := [_text(cell).endswith("%") for cell in cells if layout.is_value(cell)]) and all(signed):
            cells, stated = [_text(cell).removesuffix("%") for cell in cells], "%"
        numbers: list[float] = []
        known: dict[str, float] = {}
        try:
            for cell in cells:
                number = known.get(cell) if isinstance(cell, str) else number_in(str(cell))
                if number is None:
                    number = known[cell] = number_in(cell, self.decimal_marks)
                if number in MISSING_CODES:
                    number = math.nan
                if complete and math.isnan(number):
                    raise InputError("a value is needed.")
                numbers.append(number)
        except InputError as error:
            raise self.error(len(numbers), column, str(error)) from error
        if not unit or not stated or stated == unit:
            return numbers
        try:
            convert = stated_units.conversion(stated, unit)
        except InputError as error:
            raise FileError(f"{self.origin}, column {column}: {error}") from error
        return [float(f"{convert(number):.15g}") for number in numbers]  # so that 35% is 0.35 to the bit

    def groups(self, keys: Iterable[Key]) -> dict[Key, "Table"]:
        """The rows that share each key, given a key for each row."""
        rows: dict[Key, list[int]] = {}
        for row, key in enumerate(keys):
            rows.setdefault(key, []).append(row)
        return {key: self.only(each) for key, each in rows.items()}

    def only(self, rows: Iterable[int]) -> "Table":
        kept = list(rows)
        columns = {name: [cells[row] for row in kept] for name, cells in self.columns.items()}
        return attrs.evolve(self, columns=columns, places=[self.places[row] for row in kept], whole=self.whole or self)

    def where(self, column: str, value: str) -> "Table":
        return self.only(row for row, cell in enumerate(self.texts(column)) if cell == value)


def _text(cell: object) -> str:
    if isinstance(cell, str):
        return cell.strip().replace("\u00a0", " ")
    text = str(cell)
    return "" if text in ("nan", "None", "<NA>", "NaT") else text.removesuffix(".0")


def read_table(
    source: TableLike,
    *,
    names: Collection[str] | layout.Recognises = (),
    sheet: str | None = None,
    date_format: str | None = None,
) -> Table:
    """The table in a text file, an xlsx file or a DataFrame.

    `names` are the column names to expect, or a test for one. They help to tell the header from the lines above it,
    and to choose a sheet: the first that has two of them, or else the first that has a table.
    """
    recognises = names if callable(names) else names.__contains__ if names else None
    if hasattr(source, "columns"):
        table = _from_frame(source)
    elif not isinstance(source, str | os.PathLike):
        raise InputError(f"Expected the name of a CSV or xlsx file, or a DataFrame, not {type(source).__name__}.")
    elif is_spreadsheet(raw := read_bytes(source)):
        table = _from_spreadsheet(raw, str(source), sheet, recognises)
    else:
        table = table_in(decoded(raw, str(source)), str(source), recognises)
    return attrs.evolve(table, date_format=date_format)


def table_in(text: str, origin: str, recognises: layout.Recognises | None = None) -> Table:
    """The table in the text of a file."""
    if not text.strip():
        raise FileError(f"{origin} is empty.")
    lines = text.split("\n")
    rows = layout.rows_in(lines, origin, recognises)
    table = _from_rows(rows, origin, "line", lines[: rows[0][0] - 1])
    # Semicolons go with decimal commas, so there a point may mark thousands.
    usual = "" if ";" in lines[rows[0][0] - 1] else "."
    return attrs.evolve(table, decimal_marks=table.decimal_marks or usual)


def _from_spreadsheet(raw: bytes, origin: str, sheet: str | None, recognises: layout.Recognises | None) -> Table:
    found = []
    for name, cells in read_sheets(raw, origin, sheet):
        rows = [
            (number, row)
            for number, row in enumerate(cells, 1)
            if layout.width(row) and not layout.is_comment("\t".join(map(str, row[:2])))
        ]
        if (header := layout.header_in(rows, recognises)) is None:
            continue
        found.append((name, cells, rows[header:]))
        if not recognises or sum(recognises(layout.name_and_unit(cell)[0]) for cell in rows[header][1]) > 1:
            found = found[-1:]
            break
    if not found:
        raise FileError(f"{origin} has no table. It needs a row of column names, with the values under it.")
    name, cells, rows = found[0]
    above = ["\t".join(map(str, row)).rstrip() for row in cells[: rows[0][0] - 1]]
    padded = [(number, row + [""] * (len(rows[0][1]) - len(row))) for number, row in rows]
    table = _from_rows(padded, origin, f"sheet {name}, row", above)
    return attrs.evolve(table, decimal_marks=table.decimal_marks or ".")


def _from_rows(rows: list[layout.Row], origin: str, place: str, preamble: Sequence[str]) -> Table:
    (_, header), *body = rows
    count = layout.width(header)
    units = body.pop(0)[1] if body and layout.is_units(body[0][1]) else []
    if units and len(units) < count and len(header) == count and str(units[0]).strip():
        raise FileError(
            f"{origin}, {place} {rows[1][0]}: {len(units)} units under {count} column names. Give each one."
        )
    while count > 2 and body and layout.width(body[-1][1]) == 1 and _is_remark(body[-1][1][0]):
        body.pop()
    body = [row for row in body if row[1] != header and row[1] != units]  # files that were joined repeat them
    for number, row in body:
        if len(row) < count or (len(row) > count and layout.width(row) > count):
            remedy = "Give each column a cell" if len(row) < count else "Look for a decimal comma, or name the column"
            found = len(row) if len(row) < count else layout.width(row)
            raise FileError(f"{origin}, {place} {number}: {found} values under {count} column names. {remedy}.")
    cells = [[row[index] for _, row in body] for index in range(count)]
    table = _table(origin, header[:count], cells, [f"{place} {number}" for number, _ in body], units)
    return attrs.evolve(table, preamble=tuple(preamble))


def _is_remark(cell: object) -> bool:
    """Words under the table, such as its source."""
    return isinstance(cell, str) and cell.strip()[0].isalpha() and " " in cell.strip() and not layout.is_value(cell)


def _from_frame(frame: Any) -> Table:
    names = [str(name) for name in frame.columns]
    cells = [frame.iloc[:, index].tolist() for index in range(len(names))]
    index_name = str(frame.index.name or ("" if frame.index.dtype.kind in "iu" else "date"))
    if frame.index.dtype.kind == "M":
        index_name = "date"
    if index_name and index_name.lower() not in map(str.lower, names):
        names, cells = [index_name, *names], [frame.index.tolist(), *cells]
    table = _table("the DataFrame", names, cells, [f"row {row}" for row in range(len(frame))])
    return attrs.evolve(table, decimal_marks=table.decimal_marks or ".")


def _table(
    origin: str, header: Sequence[Any], cells: list[list[Any]], places: list[str], unit_row: Sequence[Any] = ()
) -> Table:
    headings = [layout.name_and_unit(heading) for heading in header]
    if (
        places
        and headings
        and not headings[0][0]
        and "date" not in dict(headings)
        and CERTAIN in spelling(cells[0][0])[0]
    ):
        headings[0] = "date", ""  # pandas leaves its index without a name
    columns: dict[str, list[Any]] = {}
    units: dict[str, str] = {}
    written: dict[str, str] = {}
    for index, ((name, unit), column) in enumerate(zip(headings, cells, strict=True)):
        under = str(unit_row[index]).strip() if index < len(unit_row) else ""
        unit = unit or (under[1:-1].strip() if under[:1] + under[-1:] in ("()", "[]") else under)
        if name in columns and unit and unit != units.get(name, unit):
            name = f"{name} ({unit.lower()})"
        if name in columns:
            raise FileError(f"{origin} has two columns named {name}. Rename or remove one.")
        if name:
            columns[name], written[name] = column, layout.heading_and_unit(header[index])[0] or name
            units |= {name: unit} if unit not in ("", "-") else {}
    marks = decimal_marks({cell for column in cells for cell in column if isinstance(cell, str)})
    return Table(origin, columns, places, units, decimal_marks=marks, written=written)
