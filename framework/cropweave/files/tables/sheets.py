"""The cells of an xlsx spreadsheet."""

import contextlib
import functools
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any, NamedTuple

import attrs

from cropweave.errors import FileError, InputError, unknown_name
from cropweave.files.dates import NumberFrom1904
from cropweave.files.text import LARGEST_FILE

_MOST_CELLS = 20_000_000
_CELLS_PER_ROW = 10
"""What a row counts for beyond its own cells, so that empty rows reach the limit too."""


class _Workbook(NamedTuple):
    values: Any
    """As they were last saved."""
    formulas: Any
    """The same workbook with its formulas, or None if it has none."""


@attrs.frozen
class Sheet:
    name: str
    _book: _Workbook
    _origin: str

    @functools.cached_property
    def rows(self) -> list[list[Any]]:
        """From row 1. An empty cell is empty text."""
        return self.read_rows(None)

    def read_rows(self, most: int | None) -> list[list[Any]]:
        with _explain_damage(self._origin):
            return list(itertools.islice(_read_rows(self._book, self.name, self._origin), most))


def is_spreadsheet(raw: bytes) -> bool:
    return raw.startswith(b"PK\x03\x04")


def sheet_names(raw: bytes, origin: str) -> list[str]:
    book = _open_workbook(raw, origin)
    return [worksheet.title for worksheet in book.values.worksheets]


def open_sheets(raw: bytes, origin: str, sheet: str | None = None) -> list[Sheet]:
    """The chosen sheet, or each visible one."""
    book = _open_workbook(raw, origin)
    if sheet is None:
        names = [worksheet.title for worksheet in book.values.worksheets if worksheet.sheet_state == "visible"]
        chosen = names
    else:
        names = [worksheet.title for worksheet in book.values.worksheets]
        chosen = [name for name in names if name.lower() == str(sheet).lower()]
    if not chosen:
        raise FileError(f"{origin}: {unknown_name('sheet', str(sheet), names)}")
    return [Sheet(name, book, origin) for name in chosen]


def _open_workbook(raw: bytes, origin: str) -> _Workbook:
    with _explain_damage(origin):
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            _check_size(archive, origin)
            has_formulas = _has_formulas(archive)
        import openpyxl

        values = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
        formulas = openpyxl.load_workbook(io.BytesIO(raw), read_only=True) if has_formulas else None
        return _Workbook(values, formulas)


def _check_size(archive: zipfile.ZipFile, origin: str) -> None:
    size = sum(part.file_size for part in archive.infolist())
    if size > LARGEST_FILE:
        raise FileError(
            f"{origin} unpacks to {size / 1e6:,.0f} MB, and the limit is {LARGEST_FILE / 1e6:g} MB. "
            "Save the sheet as CSV."
        )


def _has_formulas(archive: zipfile.ZipFile) -> bool:
    parts = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
    return any(re.search(rb"<(?:\w+:)?f[ >]", part) for part in parts)


@contextlib.contextmanager
def _explain_damage(origin: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # openpyxl remarks on styles and extensions
            yield
    except InputError:
        raise
    except Exception as error:  # a damaged archive can fail anywhere in the zip, XML and openpyxl libraries
        raise FileError(f"{origin} is not a readable xlsx file ({error}). Save it again as xlsx or CSV.") from error


def _read_rows(book: _Workbook, name: str, origin: str) -> Iterator[list[Any]]:
    formula_rows = None
    if book.formulas:
        formula_rows = _whole_sheet(book.formulas, name).iter_rows(values_only=True)
    counts_from_1904 = book.values.epoch.year == 1904
    cell_count = 0
    for cells in _whole_sheet(book.values, name).iter_rows():
        cell_count += len(cells) + _CELLS_PER_ROW
        if cell_count > _MOST_CELLS:
            raise FileError(f"{origin} spans over {_MOST_CELLS:,} cells. Copy the table to a new spreadsheet.")
        formulas = next(formula_rows) if formula_rows else [None] * len(cells)
        values = [_value_of(cell, formula) for cell, formula in zip(cells, formulas, strict=True)]
        yield list(map(NumberFrom1904.mark, values)) if counts_from_1904 else values


def _whole_sheet(workbook: Any, name: str) -> Any:
    worksheet = workbook[name]
    worksheet.reset_dimensions()  # the stated size is often wrong
    return worksheet


def _value_of(cell: Any, formula: object) -> object:
    """A formula with no saved value gives its own text, so that it is not taken for an empty cell."""
    value = cell.value
    if value is None:
        is_unsaved = isinstance(formula, str) and cell.data_type == "n"
        return formula if is_unsaved else ""
    if type(value) in (int, float) and _is_percentage(cell.number_format):
        return f"{100 * value:.12g}%"  # as the user sees it
    return value


def _is_percentage(number_format: str) -> bool:
    """A quoted or escaped % is only a label, and does not scale the number."""
    return "%" in number_format and not re.search(r'["\\] ?%', number_format)
