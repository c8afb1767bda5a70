"""The three formats that a Dataset is written in."""

import contextlib
import datetime
import json
import math
import re
from collections.abc import Callable, Hashable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from cropweave.errors import InputError

_SHEET_ROWS, _SHEET_COLUMNS, _CELL_LENGTH = 1_048_576, 16_384, 32_767
_FIRST_SHEET_DATE = datetime.datetime(1900, 3, 1)
_FORMULA = re.compile(r"(?![+-]\d*\.?\d+$)\s*[=+\-@]")
_NETCDF_NAME = re.compile(r"\w[^/\t\n\r]{0,200}(?<! )")


def as_rows(data: xr.Dataset) -> list[Hashable]:
    """The dimensions that run down a table: those that all the variables have."""
    shapes = [each.dims for each in data.data_vars.values() if each.dims]
    shared = [name for name in (shapes[0] if shapes else ()) if all(name in shape for shape in shapes)]
    has_scalars = len(shapes) < len(data.data_vars)
    return [] if has_scalars and shared in (["date"], ["day"]) else shared or list(data.dims)


def _table(data: xr.Dataset) -> pd.DataFrame:
    """Any other dimension runs across, as in `water_1`, `water_2`. Bools are 0 and 1, which every spreadsheet reads."""
    sizes = {name: data.sizes[name] for name in as_rows(data)}
    labels = [name for name, each in data.coords.items() if set(each.dims) <= set(sizes)]
    columns = {}
    for name in dict.fromkeys([*(name for name in sizes if name in labels), *labels, *data.data_vars]):
        variable: Any = data.variables[name]
        if isinstance(data.indexes.get(name), pd.MultiIndex) and name in data.dims:
            continue  # its levels are columns
        across = [each for each in variable.dims if each not in sizes]
        for place in np.ndindex(*(data.sizes[each] for each in across)):
            ends = (data.get_index(each)[index] for each, index in zip(across, place, strict=True))
            values = variable.isel(dict(zip(across, place, strict=True))).set_dims(sizes).values.ravel()
            columns["_".join(map(str, (name, *ends)))] = values.astype(int) if values.dtype == bool else values
    return pd.DataFrame(columns)


def _write_csv(data: xr.Dataset, path: Path) -> None:
    def inert(cell: Any) -> Any:
        return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell

    table = _table(data)
    texts = {name: table[name].map(inert) for name in table if table[name].dtype.kind in "OU"}
    table = pd.DataFrame({name: texts.get(name, table[name]) for name in table}).rename(columns=inert)
    table.to_csv(path, index=False)


def _write_xlsx(data: xr.Dataset, path: Path) -> None:
    import openpyxl
    from openpyxl.cell import Cell
    from openpyxl.utils import get_column_letter

    if (rows := math.prod(data.sizes[name] for name in as_rows(data))) >= _SHEET_ROWS:
        raise InputError(f"it has {rows:,} rows, and a sheet holds {_SHEET_ROWS - 1:,}. Write .csv or .nc.")
    table = _table(data)
    if len(table.columns) > _SHEET_COLUMNS:
        raise InputError(f"it has {len(table.columns):,} columns, and a sheet holds {_SHEET_COLUMNS:,}. Write .nc.")
    columns = [[_cell_value(each) for each in table[name].tolist()] for name in table]
    sheets: dict[str, Any] = {"data": [list(table), *zip(*columns, strict=True)], "about": list(_about(data))}
    book = openpyxl.Workbook(write_only=True)

    def cell(sheet: Any, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        text = Cell(sheet, row=1, column=1, value=value)
        text.data_type, text.number_format = "s", "@"  # or =1+1 would be a formula
        return text

    with path.open("wb") as file:
        for title, content in sheets.items():
            sheet = book.create_sheet(title)
            sheet.freeze_panes = "A2"
            for index, name in enumerate(content[0], 1):
                sheet.column_dimensions[get_column_letter(index)].width = max(
                    len(name) + 2, 12 if title == "data" else 32
                )
            for row in content:
                sheet.append([cell(sheet, value) for value in row])
        book.save(file)


def _cell_value(value: Any) -> Any:
    if isinstance(value, datetime.date) and not pd.isna(value):
        moment = pd.Timestamp(value).to_pydatetime(warn=False).replace(tzinfo=None)
        shown = moment if moment.time() != datetime.time() else moment.date()
        return shown if moment >= _FIRST_SHEET_DATE else shown.isoformat()
    if isinstance(value, int | float) and math.isfinite(value):
        return value
    text = _text(value)
    if len(text) > _CELL_LENGTH:
        raise InputError(f"a text has {len(text):,} characters, and a cell holds {_CELL_LENGTH:,}. Write .csv or .nc.")
    return text or None


def _text(value: Any) -> str:
    return "" if pd.isna(value) is True else str(value)


def _about(data: xr.Dataset) -> Iterator[list[Any]]:
    yield ["name", "unit", "meaning"]
    for name in (*data.coords, *data.data_vars):
        about = data.variables[name].attrs
        flags = zip(about.get("flag_values", ()), about.get("flag_meanings", "").split(), strict=False)
        meaning = [about.get("long_name", ""), ", ".join(f"{number} = {word}" for number, word in flags)]
        yield [str(name), str(about.get("units", "")), " ".join(map(str, meaning)).strip()]
    yield []
    for key, value in data.attrs.items():
        yield from _entries([str(key)], value)


def _entries(keys: list[str], value: Any) -> Iterator[list[Any]]:
    """A row for each fact, since provenance is kept as JSON, which is hard to read in a cell."""
    if isinstance(value, str) and value[:1] in ("{", "["):
        with contextlib.suppress(ValueError):
            value = json.loads(value)
    if isinstance(value, list) and value and all(isinstance(each, list) and len(each) == 2 for each in value):
        yield from (row for key, each in value for row in _entries([*keys, str(key)], each))
    elif isinstance(value, dict):
        yield from (row for key, each in value.items() for row in _entries([*keys, str(key)], each))
    elif isinstance(value, int | float):
        yield [*keys, _cell_value(value)]
    else:
        text = ", ".join(map(str, value)) if isinstance(value, list) else str(value)
        yield [*keys, *(text[start : start + _CELL_LENGTH] for start in range(0, len(text), _CELL_LENGTH))]


def _write_netcdf(data: xr.Dataset, path: Path) -> None:
    stacked = [name for name in data.dims if isinstance(data.indexes.get(name), pd.MultiIndex)]
    data, variables = data.reset_index(stacked), {}
    for name, variable in data.variables.items():
        if not _NETCDF_NAME.fullmatch(str(name)):
            raise InputError(f"NetCDF does not allow the name '{name}'. Start it with a letter, and leave out any /.")
        values, about, encoding = variable.values, _attributes(variable.attrs), {}
        if values.dtype.kind == "O":
            values = np.array([_text(each) for each in values.flat], str).reshape(values.shape)
        elif values.dtype.kind == "M":  # as floats, so that any reader sees a missing date as missing
            whole = ((values == values.astype("M8[D]")) | np.isnat(values)).all()
            unit, word = ("D", "days") if whole else ("s", "seconds")
            values = (values - np.datetime64("1970-01-01")) / np.timedelta64(1, unit)  # type: ignore[call-overload]
            about |= {"units": f"{word} since 1970-01-01", "calendar": "proleptic_gregorian"}
        if values.dtype.kind in "fiu" and values.size > 1000:
            encoding = {"zlib": True, "complevel": 1}
        variables[name] = xr.Variable(variable.dims, values, about, encoding)
    plain = xr.Dataset(variables, attrs=_attributes(data.attrs)).set_coords(list(data.coords))
    try:
        plain.to_netcdf(path, engine="netcdf4")
    except (RuntimeError, ValueError, TypeError, AttributeError) as error:
        raise InputError(f"NetCDF cannot hold it ({error}). Write .csv or .xlsx.") from error


def _attributes(about: dict[Any, Any]) -> dict[str, Any]:
    """NetCDF holds only text, numbers and lists of numbers."""

    def held(value: Any) -> Any:
        if isinstance(value, bool | np.bool_):
            return int(value)
        numbers = value if isinstance(value, list | tuple | np.ndarray) and len(value) else [value]
        if isinstance(value, str) or all(isinstance(each, int | float | np.number) for each in numbers):
            return value
        return json.dumps(value, default=str)

    return {str(key): held(value) for key, value in about.items() if value is not None}


WRITERS: dict[str, Callable[[xr.Dataset, Path], None]] = {
    ".csv": _write_csv,
    ".xlsx": _write_xlsx,
    ".nc": _write_netcdf,
}
