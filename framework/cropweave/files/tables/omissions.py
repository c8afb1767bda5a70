"""Notes on what a file holds beyond the table that is read from it."""

from collections.abc import Iterable, Sequence
from typing import Any

from cropweave.errors import list_some, warn
from cropweave.files.dates import CERTAIN, parse_spelling
from cropweave.files.tables import layout
from cropweave.files.tables.layout import Row
from cropweave.files.tables.numerals import is_missing
from cropweave.files.tables.sheets import Sheet

_MOST_SHEETS_NAMED = 10
_LONGEST_QUOTE = 40


def has_content(cells: Iterable[Any]) -> bool:
    """Whether some cell is neither empty nor a mark for a missing value."""
    return not all(map(is_missing, set(map(str, cells))))


def warn_of_unnamed_column(origin: str, index: int, cells: Sequence[Any], places: Sequence[str]) -> None:
    # pandas and R write the numbers of the rows in a first column with no name.
    numbers_the_rows = index == 0 and all(str(cell).strip().isdecimal() for cell in cells)
    if numbers_the_rows or not has_content(cells):
        return
    row = next(row for row, cell in enumerate(cells) if has_content([cell]))
    warn(f"{origin}: column {index + 1} has no name, and is left out. It has {_quote(cells[row])} in {places[row]}.")


def warn_of_remark(row: Row, where: str) -> None:
    warn(f"{where} {row.number} is taken for a remark, and is left out: {_quote(row.cells[0])}.")


def warn_of_rows_outside(rows: Iterable[Row], header: Row, where: str) -> None:
    """Of values above the header, and in comments under it. `where` ends in `line` or `row`."""
    with_values = [row for row in rows if _is_mostly_values(row.cells)]
    above = [row for row in with_values if row.number < header.number and not layout.is_comment(row.cells[0])]
    comments = [row for row in with_values if row.number > header.number]
    # A single row with no date usually holds facts about the site.
    if len(above) > 1 or (above and CERTAIN in parse_spelling(above[0].cells[0]).readings):
        warn(f"{where} {above[0].number} has values above the column names, which are left out{_count(above)}.")
    if comments:
        warn(f"{where} {comments[0].number} starts as a comment does, so its values are left out{_count(comments)}.")


def warn_of_other_sheets(origin: str, read: Sheet, sheets: Iterable[Sheet]) -> None:
    others = [sheet.name for sheet in sheets if sheet is not read and _holds_values(sheet)]
    if others:
        warn(f"{origin}: only the sheet {read.name} is read, and not {list_some(others, _MOST_SHEETS_NAMED)}.")


def _holds_values(sheet: Sheet) -> bool:
    return any(layout.is_value(cell) for cells in sheet.read_rows(layout.HEADER_WITHIN) for cell in cells)


def _is_mostly_values(cells: Sequence[Any]) -> bool:
    filled = [cell.lstrip("#!/ ") if isinstance(cell, str) else cell for cell in cells if str(cell).strip()]
    values = sum(map(layout.is_value, filled))
    return values > 1 and values > len(filled) / 2


def _count(rows: Sequence[Row]) -> str:
    return f". There are {len(rows)} such rows" if len(rows) > 1 else ""


def _quote(cell: object) -> str:
    return repr(str(cell).strip()[:_LONGEST_QUOTE])
