"""The cells of an xlsx spreadsheet."""

import contextlib
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from cropweave.errors import FileError, InputError, unknown_name
from cropweave.files.text import LARGEST_FILE

_MOST_CELLS = 20_000_000


def is_spreadsheet(raw: bytes) -> bool:
    return raw.startswith(b"PK\x03\x04")


def sheet_names(raw: bytes, origin: str) -> list[str]:
    return [each.title for each in _opened(raw, origin)[0].worksheets]


def _opened(raw: bytes, origin: str) -> tuple[Any, Any]:
    """The workbook with its saved values, and again with its formulas if it has any."""
    with _explained(origin):
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            if (size := sum(part.file_size for part in archive.infolist())) > LARGEST_FILE:
                raise FileError(
                    f"{origin} unpacks to {size / 1e6:,.0f} MB, and the limit is {LARGEST_FILE / 1e6:g} MB. "
                    "Save the sheet as CSV."
                )
            parts = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
            has_formulas = any(re.search(rb"<(?:\w+:)?f[ >]", part) for part in parts)
        import openpyxl

        book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
        return book, openpyxl.load_workbook(io.BytesIO(raw), read_only=True) if has_formulas else None


def read_sheets(raw: bytes, origin: str, sheet: str | None = None) -> Iterator[tuple[str, list[list[Any]]]]:
    """The name and rows, from row 1, of the chosen sheet or of each visible one. An empty cell is empty text."""
    book, formulas = _opened(raw, origin)
    names = [each.title for each in book.worksheets if sheet is not None or each.sheet_state == "visible"]
    chosen = [name for name in names if sheet is None or name.lower() == str(sheet).lower()]
    if not chosen:
        raise FileError(f"{origin}: {unknown_name('sheet', str(sheet), names)}")
    for name in chosen:
        with _explained(origin):
            rows = _rows(book[name], formulas[name] if formulas else None, origin)
        yield name, rows


@contextlib.contextmanager
def _explained(origin: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # openpyxl remarks on styles and extensions
            yield
    except InputError:
        raise
    except Exception as error:  # a damaged archive can fail anywhere in the zip, XML and openpyxl libraries
        raise FileError(f"{origin} is not a readable xlsx file ({error}). Save it again as xlsx or CSV.") from error


def _rows(values: Any, formulas: Any, origin: str) -> list[list[Any]]:
    for each in filter(None, (values, formulas)):
        each.reset_dimensions()  # the stated size is often wrong
    written = formulas.iter_rows(values_only=True) if formulas else None
    rows, count = [], 0
    for cells in values.iter_rows():
        if (count := count + len(cells) + 10) > _MOST_CELLS:
            raise FileError(f"{origin} spans over {_MOST_CELLS:,} cells. Copy the table to a new spreadsheet.")
        sources = next(written) if written else [None] * len(cells)
        rows.append([_value(cell, source) for cell, source in zip(cells, sources, strict=True)])
    return rows


def _value(cell: Any, source: object) -> object:
    value = cell.value
    if value is None:
        return source if isinstance(source, str) and cell.data_type == "n" else ""
    if type(value) in (int, float) and "%" in (style := cell.number_format) and not re.search(r'["\\] ?%', style):
        return f"{100 * value:.12g}%"  # as the user sees it
    return value
