"""A table from a text file, a spreadsheet or a DataFrame, whose errors name the file, the line and the column."""

import datetime
import itertools
import math
import os
from collections.abc import Collection, Iterable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import attrs

from cropweave.errors import FileError, InputError, nearest_name
from cropweave.files.dates import CERTAIN, order_in, parse_spelling
from cropweave.files.tables import layout, stated_units
from cropweave.files.tables.date_columns import DateColumn, infer_order, parse_dates
from cropweave.files.tables.layout import Heading, Recognises, Row
from cropweave.files.tables.numerals import MISSING_CODES, find_decimal_marks, parse_number
from cropweave.files.tables.sheets import Sheet, is_spreadsheet, read_sheets
from cropweave.files.text import FilePath, decode, read_bytes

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
    """Those of the point and the comma that it is known to use before decimals."""
    date_format: str | None = None
    written: dict[str, str] = attrs.Factory(dict)
    """Each column's name as it was written, without its unit."""
    whole: "Table | None" = attrs.field(default=None, repr=False)
    """The table that these rows were chosen from."""

    def require(self, *names: str) -> None:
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
        if not unit or not stated or stated == unit:
            return numbers
        try:
            convert = stated_units.find_conversion(stated, unit)
        except InputError as error:
            raise FileError(f"{self.origin}, column {column}: {error}") from error
        return [float(f"{convert(number):.15g}") for number in numbers]  # so that 35% is 0.35 to the bit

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


def read_table(
    source: TableLike,
    *,
    names: Collection[str] | Recognises = (),
    sheet: str | None = None,
    date_format: str | None = None,
) -> Table:
    """The table in a text file, an xlsx file or a DataFrame.

    `names` are the column names to expect, or a test for one. They help to tell the header from the lines above it,
    and to choose a sheet: the first that has two of them, or else the first that has a table.
    """
    recognises: Recognises | None = None
    if callable(names):
        recognises = names
    elif names:
        recognises = names.__contains__
    if hasattr(source, "columns"):
        table = _read_frame(source)
    elif isinstance(source, str | os.PathLike):
        table = _read_file(source, sheet, recognises)
    else:
        raise InputError(f"Expected the name of a CSV or xlsx file, or a DataFrame, not {type(source).__name__}.")
    return attrs.evolve(table, date_format=date_format)


def _read_file(path: FilePath, sheet: str | None, recognises: Recognises | None) -> Table:
    raw = read_bytes(path)
    origin = str(path)
    if is_spreadsheet(raw):
        return _read_spreadsheet(raw, origin, sheet, recognises)
    return parse_table(decode(raw, origin), origin, recognises)


def parse_table(text: str, origin: str, recognises: Recognises | None = None) -> Table:
    """The table in the text of a file."""
    if not text.strip():
        raise FileError(f"{origin} is empty.")
    lines = text.split("\n")
    rows = layout.split_rows(lines, origin, recognises)
    header_index = rows[0].number - 1
    table = _build_from_rows(rows, origin, "line", preamble=lines[:header_index])
    # Semicolons go with decimal commas, so there a point may mark thousands.
    usual = "" if ";" in lines[header_index] else "."
    return attrs.evolve(table, decimal_marks=table.decimal_marks or usual)


def _read_spreadsheet(raw: bytes, origin: str, sheet_name: str | None, recognises: Recognises | None) -> Table:
    sheet, rows = _choose_sheet(read_sheets(raw, origin, sheet_name), origin, recognises)
    header = rows[0]
    preamble = ["\t".join(map(str, cells)).rstrip() for cells in sheet.rows[: header.number - 1]]
    padded = []
    for row in rows:
        padding = [""] * (len(header.cells) - len(row.cells))
        padded.append(Row(row.number, row.cells + padding))
    table = _build_from_rows(padded, origin, f"sheet {sheet.name}, row", preamble)
    return attrs.evolve(table, decimal_marks=table.decimal_marks or ".")


def _choose_sheet(sheets: Iterable[Sheet], origin: str, recognises: Recognises | None) -> tuple[Sheet, list[Row]]:
    """The first sheet with known names, or else the first with a table, and its rows from the header on."""
    fallback = None
    for sheet in sheets:
        rows = _filled_rows(sheet)
        header = layout.find_header(rows, recognises)
        if header is None:
            continue
        if not recognises or layout.has_known_names(rows[header].cells, recognises):
            return sheet, rows[header:]
        if fallback is None:
            fallback = sheet, rows[header:]
    if fallback is None:
        raise FileError(f"{origin} has no table. It needs a row of column names, with the values under it.")
    return fallback


def _filled_rows(sheet: Sheet) -> list[Row]:
    """Without comments and empty rows."""
    rows = []
    for number, cells in enumerate(sheet.rows, 1):
        start = "\t".join(map(str, cells[:2]))
        if layout.width(cells) and not layout.is_comment(start):
            rows.append(Row(number, cells))
    return rows


def _build_from_rows(rows: list[Row], origin: str, place: str, preamble: Sequence[str]) -> Table:
    """The first row is the header. `place` is what a message calls a row, such as `line`."""
    header, *body = rows
    count = layout.width(header.cells)
    units: list[Any] = []
    if body and layout.is_units(body[0].cells):
        unit_row = body.pop(0)
        units = unit_row.cells
        if len(units) < count and len(header.cells) == count and str(units[0]).strip():
            raise FileError(
                f"{origin}, {place} {unit_row.number}: {len(units)} units under {count} column names. Give each one."
            )
    while count > 2 and body and _is_remark(body[-1]):
        body.pop()
    # Files that were joined repeat their names and units.
    body = [row for row in body if row.cells != header.cells and row.cells != units]
    _check_widths(body, count, f"{origin}, {place}")
    cells = [[row.cells[index] for row in body] for index in range(count)]
    places = [f"{place} {row.number}" for row in body]
    table = _build_from_columns(origin, header.cells[:count], cells, places, units)
    return attrs.evolve(table, preamble=tuple(preamble))


def _is_remark(row: Row) -> bool:
    """Words under the table, such as its source."""
    if layout.width(row.cells) != 1 or not isinstance(row.cells[0], str):
        return False
    text = row.cells[0].strip()
    return text[0].isalpha() and " " in text and not layout.is_value(row.cells[0])


def _check_widths(body: Iterable[Row], count: int, where: str) -> None:
    for row in body:
        values = len(row.cells)
        if values < count:
            remedy = "Give each column a cell"
        elif values > count and layout.width(row.cells) > count:
            values = layout.width(row.cells)
            remedy = "Look for a decimal comma, or name the column"
        else:
            continue
        raise FileError(f"{where} {row.number}: {values} values under {count} column names. {remedy}.")


def _read_frame(frame: Any) -> Table:
    names = [str(name) for name in frame.columns]
    cells = [frame.iloc[:, index].tolist() for index in range(len(names))]
    index_name = _name_for_index(frame.index)
    if index_name and index_name.lower() not in map(str.lower, names):
        names.insert(0, index_name)
        cells.insert(0, frame.index.tolist())
    places = [f"row {row}" for row in range(len(frame))]
    table = _build_from_columns("the DataFrame", names, cells, places)
    return attrs.evolve(table, decimal_marks=table.decimal_marks or ".")


def _name_for_index(index: Any) -> str | None:
    """The column that a DataFrame's index stands for, unless it only numbers the rows."""
    if index.dtype.kind == "M":  # time stamps
        return "date"
    if index.name:
        return str(index.name)
    return None if index.dtype.kind in "iu" else "date"


def _build_from_columns(
    origin: str, header: Sequence[Any], cells: list[list[Any]], places: list[str], unit_row: Sequence[Any] = ()
) -> Table:
    headings = [layout.parse_heading(cell) for cell in header]
    if places and _has_unnamed_dates(headings, cells):
        headings[0] = Heading("date", "")  # pandas leaves its index without a name
    columns: dict[str, list[Any]] = {}
    units: dict[str, str] = {}
    written: dict[str, str] = {}
    for index, (heading, column) in enumerate(zip(headings, cells, strict=True)):
        name = heading.name
        if not name:
            continue
        unit = heading.unit or _unit_under(index, unit_row)
        if unit and name in units and unit != units[name]:  # the same quantity again, in another unit
            name = f"{name} ({unit.lower()})"
        if name in columns:
            raise FileError(f"{origin} has two columns named {name}. Rename or remove one.")
        columns[name] = column
        written[name] = heading.written
        if unit not in ("", "-"):
            units[name] = unit
    texts = {cell for cell in itertools.chain(*cells) if isinstance(cell, str)}
    return Table(origin, columns, places, units, decimal_marks=find_decimal_marks(texts), written=written)


def _has_unnamed_dates(headings: Sequence[Heading], cells: list[list[Any]]) -> bool:
    """Whether the first column has no name and starts with a date, and no other is named `date`."""
    names = [heading.name for heading in headings]
    if not names or names[0] or "date" in names:
        return False
    return CERTAIN in parse_spelling(cells[0][0]).readings


def _unit_under(index: int, unit_row: Sequence[Any]) -> str:
    if index >= len(unit_row):
        return ""
    text = str(unit_row[index]).strip()
    return text[1:-1].strip() if layout.is_bracketed(text) else text
