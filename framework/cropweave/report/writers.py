"""The three formats that a Dataset is written in."""

import contextlib
import datetime
import io
import json
import math
import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from cropweave.errors import InputError, escape_controls
from cropweave.report.netcdf import is_stacked, to_text, write_netcdf

_SHEET_ROWS = 1_048_576
_SHEET_COLUMNS = 16_384
_CELL_LENGTH = 32_767
_FIRST_SHEET_DATE = datetime.datetime(1900, 3, 1)
_FORMULA = re.compile(r"(?![+-]\d*\.?\d+$)\s*[=+\-@]")


def row_dimensions(data: xr.Dataset) -> list[Hashable]:
    """The dimensions that run down a table: those that all the variables have."""
    shapes = [variable.dims for variable in data.data_vars.values() if variable.dims]
    if not shapes:
        return list(data.dims)
    shared = [name for name in shapes[0] if all(name in shape for shape in shapes)]
    has_scalars = len(shapes) < len(data.data_vars)
    if has_scalars and shared in (["date"], ["day"]):  # one member, with its daily values
        return []
    return shared or list(data.dims)


def _to_table(data: xr.Dataset) -> pd.DataFrame:
    """Any other dimension runs across, as in `water_1`, `water_2`. Bools are 0 and 1, which every spreadsheet reads."""
    down = {name: data.sizes[name] for name in row_dimensions(data)}
    labels = [name for name, coordinate in data.coords.items() if set(coordinate.dims) <= set(down)]
    leading = [name for name in down if name in labels]
    columns = {}
    for name in dict.fromkeys([*leading, *labels, *data.data_vars]):
        if is_stacked(data, name):
            continue  # its levels are columns
        variable: Any = data.variables[name]
        across = [dimension for dimension in variable.dims if dimension not in down]
        for indices in np.ndindex(*(data.sizes[dimension] for dimension in across)):
            element = dict(zip(across, indices, strict=True))
            suffixes = [data.get_index(dimension)[index] for dimension, index in element.items()]
            header = "_".join(map(str, [name, *suffixes]))
            values = variable.isel(element).set_dims(down).values.ravel()
            columns[header] = values.astype(int) if values.dtype == bool else values
    return pd.DataFrame(columns)


def _write_csv(data: xr.Dataset, path: Path) -> None:
    table = _to_table(data)
    for name in table.columns:
        if table[name].dtype.kind in "OU":
            table[name] = table[name].map(_escape_formula)
    table.rename(columns=_escape_formula).to_csv(path, index=False)


def _escape_formula(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def require_room_in_sheet(rows: int) -> None:
    if rows >= _SHEET_ROWS:
        raise InputError(f"it has {rows:,} rows, and a sheet holds {_SHEET_ROWS - 1:,}. Write .csv or .nc.")


def _write_xlsx(data: xr.Dataset, path: Path) -> None:
    import openpyxl

    row_count = math.prod(data.sizes[name] for name in row_dimensions(data))
    require_room_in_sheet(row_count)
    table = _to_table(data)
    if len(table.columns) > _SHEET_COLUMNS:
        raise InputError(f"it has {len(table.columns):,} columns, and a sheet holds {_SHEET_COLUMNS:,}. Write .nc.")
    columns = [list(map(_to_cell_value, table[name].tolist())) for name in table]
    data_rows: list[Sequence[Any]] = [list(table), *zip(*columns, strict=True)]
    about_rows = list(_describe_dataset(data))
    book = openpyxl.Workbook(write_only=True)
    whole = io.BytesIO()  # an archive that fails half way on a disk would complain again when it is collected
    try:
        _fill_sheet(book.create_sheet("data"), data_rows, least_width=12)
        _fill_sheet(book.create_sheet("about"), about_rows, least_width=32)
        book.save(whole)
    except OSError:  # each sheet has a temporary file, which would do the same
        for sheet in book.worksheets:
            with contextlib.suppress(Exception):
                sheet.close()
        raise
    path.write_bytes(whole.getvalue())


def _fill_sheet(sheet: Any, rows: Sequence[Sequence[Any]], least_width: int) -> None:
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, Cell
    from openpyxl.utils import get_column_letter

    def make_text_cell(text: str) -> Cell:
        legal = ILLEGAL_CHARACTERS_RE.sub(lambda code: escape_controls(code[0]), text)  # as in a model's name
        cell = Cell(sheet, row=1, column=1, value=legal)
        cell.data_type = "s"  # or =1+1 would be a formula
        cell.number_format = "@"
        return cell

    sheet.freeze_panes = "A2"
    for index, header in enumerate(rows[0], 1):
        sheet.column_dimensions[get_column_letter(index)].width = max(len(header) + 2, least_width)
    for row in rows:
        sheet.append([make_text_cell(value) if isinstance(value, str) else value for value in row])


def _to_cell_value(value: Any) -> Any:
    if isinstance(value, datetime.date) and not pd.isna(value):
        moment = pd.Timestamp(value).to_pydatetime(warn=False).replace(tzinfo=None)
        shown = moment if moment.time() != datetime.time() else moment.date()
        return shown if moment >= _FIRST_SHEET_DATE else shown.isoformat()
    if isinstance(value, int | float) and math.isfinite(value):
        return value
    text = to_text(value)
    if len(text) > _CELL_LENGTH:
        raise InputError(f"a text has {len(text):,} characters, and a cell holds {_CELL_LENGTH:,}. Write .csv or .nc.")
    return text or None


def _describe_dataset(data: xr.Dataset) -> Iterator[list[Any]]:
    """The rows of the sheet `about`."""
    yield ["name", "unit", "meaning"]
    for name in (*data.coords, *data.data_vars):
        about = data.variables[name].attrs
        flags = zip(about.get("flag_values", ()), about.get("flag_meanings", "").split(), strict=False)
        choices = ", ".join(f"{number} = {word}" for number, word in flags)
        meaning = about.get("long_name", "")
        yield [str(name), str(about.get("units", "")), f"{meaning} {choices}".strip()]
    yield []
    for key, value in data.attrs.items():
        yield from _list_facts([str(key)], value)


def _list_facts(keys: list[str], value: Any) -> Iterator[list[Any]]:
    """A row for each fact, since provenance is kept as JSON, which is hard to read in a cell."""
    if isinstance(value, str) and value[:1] in ("{", "["):
        with contextlib.suppress(ValueError):
            value = json.loads(value)
    if isinstance(value, dict) or _is_list_of_pairs(value):
        pairs = value.items() if isinstance(value, dict) else value
        for key, inner in pairs:
            yield from _list_facts([*keys, str(key)], inner)
    elif isinstance(value, int | float):
        yield [*keys, _to_cell_value(value)]
    else:
        text = ", ".join(map(str, value)) if isinstance(value, list) else str(value)
        pieces = [text[start : start + _CELL_LENGTH] for start in range(0, len(text), _CELL_LENGTH)]
        yield [*keys, *pieces]


def _is_list_of_pairs(value: Any) -> bool:
    if not isinstance(value, list) or not value:
        return False
    return all(isinstance(element, list) and len(element) == 2 for element in value)


WRITERS: dict[str, Callable[[xr.Dataset, Path], None]] = {
    ".csv": _write_csv,
    ".xlsx": _write_xlsx,
    ".nc": write_netcdf,
}
