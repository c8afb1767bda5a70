"""A table from a CSV file or a DataFrame, whose errors name the file, the line and the column."""

import csv
import datetime
import io
import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, TypeAlias

import attrs

from cropweave.compose.measurements import as_date
from cropweave.errors import InputError, nearest
from cropweave.io.text import FilePath, read_text

if TYPE_CHECKING:
    import pandas as pd

TableLike: TypeAlias = "FilePath | pd.DataFrame"

_MISSING = {"", "na", "n/a", "nan", "none", "<na>", "nat"}
_MISSING_CODES = {-99.0, -99.9, -999.0, -9999.0}


@attrs.frozen
class Table:
    origin: str
    columns: dict[str, list[Any]]
    """By lower-case name."""
    places: list[str]
    """Where each row came from, such as `line 7`."""

    def require(self, *names: str) -> None:
        if absent := [name for name in names if name not in self.columns]:
            close = [match for name in absent if (match := nearest(name, self.columns.keys() - set(names)))]
            hint = f" Rename '{close[0]}', if that is meant." if close else ""
            found = ", ".join(self.columns)
            raise InputError(f"{self.origin} has no column {', '.join(absent)}. It has: {found}.{hint}")

    def error(self, row: int, column: str, message: str) -> InputError:
        return InputError(f"{self.origin}, {self.places[row]}, column {column}: {message}")

    def texts(self, column: str) -> list[str]:
        self.require(column)
        return [str(cell).strip() for cell in self.columns[column]]

    def dates(self, column: str = "date") -> list[datetime.date]:
        self.require(column)
        dates = []
        for row, cell in enumerate(self.columns[column]):
            try:
                dates.append(as_date(cell))
            except InputError as error:
                raise self.error(row, column, str(error)) from error
        return dates

    def numbers(self, column: str, *, complete: bool = False) -> list[float]:
        """A column, with NaN for missing values unless it must be `complete`."""
        numbers = []
        for row, cell in enumerate(self.texts(column)):
            try:
                number = math.nan if cell.lower() in _MISSING else float(cell.replace("_", "?"))
            except ValueError:
                number = math.inf
            if math.isinf(number):
                raise self.error(row, column, f"'{cell}' is not a number.")
            numbers.append(math.nan if number in _MISSING_CODES else number)
            if complete and math.isnan(numbers[-1]):
                raise self.error(row, column, "a value is needed.")
        return numbers

    def only(self, rows: Iterable[int]) -> "Table":
        kept = list(rows)
        columns = {name: [cells[row] for row in kept] for name, cells in self.columns.items()}
        return Table(self.origin, columns, [self.places[row] for row in kept])

    def where(self, column: str, value: str) -> "Table":
        return self.only(row for row, cell in enumerate(self.texts(column)) if cell == value)


def read_table(source: TableLike) -> Table:
    if hasattr(source, "columns"):
        return _from_frame(source)
    if not isinstance(source, str) and not hasattr(source, "__fspath__"):
        raise InputError(f"Expected the name of a CSV file or a DataFrame, not {type(source).__name__}.")
    reader = csv.reader(io.StringIO(read_text(source), newline=""), strict=True)
    try:
        rows = [(reader.line_num, row) for row in reader if any(cell.strip() for cell in row)]
    except csv.Error as error:
        raise InputError(f"{source}, line {reader.line_num}: {error}.") from error
    if not rows:
        raise InputError(f"{source} is empty.")
    (header_line, header), *body = rows
    if len(header) == 1:
        raise InputError(f"{source}, line {header_line}: expected column names separated by commas.")
    for line, row in body:
        if len(row) < len(header) or any(cell.strip() for cell in row[len(header) :]):
            raise InputError(f"{source}, line {line}: {len(row)} values under {len(header)} column names.")
    cells = [[row[index] for _, row in body] for index in range(len(header))]
    return _table(str(source), header, cells, [f"line {line}" for line, _ in body])


def _from_frame(frame: Any) -> Table:
    names = [str(name) for name in frame.columns]
    cells = [frame.iloc[:, index].tolist() for index in range(len(names))]
    index_name = str(frame.index.name or ("" if frame.index.dtype.kind in "iu" else "date"))
    if frame.index.dtype.kind == "M":
        index_name = "date"
    if index_name and index_name.lower() not in map(str.lower, names):
        names, cells = [index_name, *names], [frame.index.tolist(), *cells]
    return _table("the DataFrame", names, cells, [f"row {row}" for row in range(len(frame))])


def _table(origin: str, names: list[str], cells: list[list[Any]], places: list[str]) -> Table:
    columns: dict[str, list[Any]] = {}
    for name, column in zip((name.strip().lower() for name in names), cells, strict=True):
        if name in columns:
            raise InputError(f"{origin} has two columns named {name}.")
        if name:
            columns[name] = column
    return Table(origin, columns, places)
