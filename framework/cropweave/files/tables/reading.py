"""Reads the table in a text file, a spreadsheet or a DataFrame."""

import itertools
import os
import re
from collections.abc import Collection, Iterable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import attrs

from cropweave.errors import FileError, InputError, warn
from cropweave.files.dates import CERTAIN, parse_spelling
from cropweave.files.tables import layout, omissions
from cropweave.files.tables.layout import Heading, Recognises, Row
from cropweave.files.tables.numerals import find_decimal_marks
from cropweave.files.tables.sheets import Sheet, is_spreadsheet, open_sheets
from cropweave.files.tables.table import Table
from cropweave.files.text import FilePath, decode, read_bytes

if TYPE_CHECKING:
    import pandas as pd

TableLike: TypeAlias = "FilePath | pd.DataFrame"

_LEADING_COMMENTS = re.compile(r"(?:\s*+(?://|#|```).*+)*+\s*")
_JSON = re.compile(r'(?:\{\s*["}]|\[\s*[{\[]|\[[^\]]*\]\s*\Z)')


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
    if language := find_markup(text):
        raise FileError(
            f"{origin} is {language}, which is not read as a table. "
            "Save its values as CSV, under a row of column names."
        )
    lines = text.split("\n")
    rows, outside = layout.split_rows(lines, origin, recognises)
    header_index = rows[0].number - 1
    table = _build_from_rows(rows, origin, "line", preamble=lines[:header_index])
    omissions.warn_of_rows_outside(outside, rows[0], f"{origin}, line")
    # Semicolons go with decimal commas, so there a point may mark thousands.
    usual = "" if ";" in lines[header_index] else "."
    return attrs.evolve(table, decimal_marks=table.decimal_marks or usual)


def find_markup(text: str) -> str | None:
    """JSON or XML, if a text starts as one of them does."""
    text = _LEADING_COMMENTS.sub("", text, count=1)
    if _JSON.match(text):
        return "JSON"
    if text.startswith("<") and ("</" in text or "/>" in text):
        return "XML or HTML"
    return None


def _read_spreadsheet(raw: bytes, origin: str, sheet_name: str | None, recognises: Recognises | None) -> Table:
    sheets = open_sheets(raw, origin, sheet_name)
    sheet, rows = _choose_sheet(sheets, origin, recognises)
    header = rows[0]
    preamble = ["\t".join(map(str, cells)).rstrip() for cells in sheet.rows[: header.number - 1]]
    padded = []
    for row in rows:
        padding = [""] * (len(header.cells) - len(row.cells))
        padded.append(Row(row.number, row.cells + padding))
    place = f"sheet {sheet.name}, row"
    table = _build_from_rows(padded, origin, place, preamble)
    inside = {row.number for row in rows}
    outside = [Row(number, cells) for number, cells in enumerate(sheet.rows, 1) if number not in inside]
    omissions.warn_of_rows_outside(outside, header, f"{origin}, {place}")
    omissions.warn_of_other_sheets(origin, sheet, sheets)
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
        remark = body.pop()
        omissions.warn_of_remark(remark, f"{origin}, {place}")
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
    repeated = set()
    for index, (heading, column) in enumerate(zip(headings, cells, strict=True)):
        name = heading.name
        if not name:
            omissions.warn_of_unnamed_column(origin, index, column, places)
            continue
        unit = _settle_unit(heading, _unit_under(index, unit_row), origin)
        if unit and name in units and unit != units[name]:  # the same quantity again, in another unit
            name = f"{name} ({unit.lower()})"
        if name in columns and omissions.has_content(columns[name]):
            is_copy = column == columns[name] and unit == units.get(name, "")
            if omissions.has_content(column) and not is_copy:
                repeated.add(name)
            continue
        units.pop(name, None)
        columns[name] = column
        written[name] = heading.written
        if unit not in ("", "-"):
            units[name] = unit
    texts = {cell for cell in itertools.chain(*cells) if isinstance(cell, str)}
    marks = find_decimal_marks(texts)
    return Table(origin, columns, places, units, decimal_marks=marks, written=written, repeated=frozenset(repeated))


def _settle_unit(heading: Heading, under: str, origin: str) -> str:
    if heading.unit and under not in ("", "-", heading.unit):
        warn(f"{origin}: {heading.written} is read in {heading.unit}, as its name says, and not in {under}.")
    return heading.unit or under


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
