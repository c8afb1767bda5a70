"""Writes a Dataset as NetCDF that follows the CF conventions."""

import importlib.metadata
import json
import re
from collections.abc import Hashable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from cropweave.declare.units import spell_out
from cropweave.ensembles.dataset import PLACE_UNITS
from cropweave.errors import InputError

_NAME = re.compile(r"\w[^/\t\n\r]{0,200}(?<! )")
_MOST_VALUES_UNCOMPRESSED = 1000
_BLOCK = 2**20
_RECORDS = "date"
"""The unlimited dimension, which comes first by custom, and so may stand before those of arrays."""
_IN_UDUNITS = {
    r"\bdelta_degC": "K",
    r"\bdelta_degF": "degR",
    r"\bdimensionless\b": "1",
    r"\ba(?=-1)": "Julian_year",
}
"""The words that UDUNITS lacks, or takes for something else: its `a` is the are."""


def write_netcdf(data: xr.Dataset, path: Path) -> None:
    data = data.reset_index([name for name in data.dims if is_stacked(data, name)])
    variables = {str(name): _encode_variable(str(name), variable) for name, variable in data.variables.items()}
    about = _encode_attributes(_describe_file(data.attrs, variables))
    encoded = xr.Dataset(variables, attrs=about).set_coords(list(data.coords))
    try:
        encoded.to_netcdf(path, engine="netcdf4", unlimited_dims={_RECORDS}.intersection(data.dims))
    except (OSError, RuntimeError) as error:
        _require_room(path, encoded.nbytes)
        raise InputError(f"the NetCDF library failed ({error}). Write .csv or .xlsx.") from error
    except (ValueError, TypeError, AttributeError) as error:
        raise InputError(f"NetCDF cannot hold it ({error}). Write .csv or .xlsx.") from error


def is_stacked(data: xr.Dataset, name: Hashable) -> bool:
    return name in data.dims and isinstance(data.indexes.get(name), pd.MultiIndex)


def to_text(value: Any) -> str:
    return "" if pd.isna(value) is True else str(value)


def _require_room(path: Path, size: int) -> None:
    """The library says only "HDF error" of a full disk, but a plain write of as much names the cause."""
    with path.open("ab") as file:
        for _ in range(size // _BLOCK + 1):
            file.write(bytes(_BLOCK))


def _describe_file(about: dict[Any, Any], variables: dict[str, xr.Variable]) -> dict[Any, Any]:
    written = f"Written by cropweave {importlib.metadata.version('cropweave')}"
    return about | {
        "Conventions": _name_conventions(variables),
        "title": about.get("title") or f"Results of {about.get('model') or 'cropweave'}",
        "history": f"{about.get('history', '')}\n{written}".strip(),
    }


def _name_conventions(variables: dict[str, xr.Variable]) -> str | None:
    """None if the numbers along a dimension neither rise nor fall, which no version allows."""
    for name, variable in variables.items():
        if variable.dims == (name,) and variable.dtype.kind in "fi":
            steps = np.diff(variable.values)
            if not (steps > 0).all() and not (steps < 0).all():
                return None
    has_long_integers = any(variable.dtype in (np.int64, np.uint64) for variable in variables.values())
    return "CF-1.9" if has_long_integers else "CF-1.8"


def _encode_variable(name: str, variable: xr.Variable) -> xr.Variable:
    if not _NAME.fullmatch(name):
        raise InputError(f"NetCDF does not allow the name '{name}'. Start it with a letter, and leave out any /.")
    values = variable.values
    about = {"long_name": name.replace("_", " "), **_encode_attributes(variable.attrs)}
    is_dimension = variable.dims == (name,)
    if "units" in about:
        about["units"] = _spell_for_udunits(str(about["units"]))
    if is_dimension and name in PLACE_UNITS:
        about |= {"units": PLACE_UNITS[name], "standard_name": name}
    if values.dtype.kind == "O":
        values = np.array([to_text(value) for value in values.flat], str).reshape(values.shape)
    elif values.dtype.kind == "M":
        values, unit = _encode_dates(values)
        about |= {"units": f"{unit} since 1970-01-01", "calendar": "proleptic_gregorian"}
        if is_dimension:
            about["standard_name"] = "time"
    elif values.dtype.kind in "iu" and (values == values.astype(np.int32)).all():
        values = values.astype(np.int32)
    if "flag_values" in about and values.dtype.kind in "fi":
        about["flag_values"] = np.array(about["flag_values"], values.dtype)
    return xr.Variable(variable.dims, values, about, _choose_encoding(values, variable.dims, is_dimension))


def _choose_encoding(values: NDArray[Any], dimensions: tuple[Hashable, ...], is_dimension: bool) -> dict[str, Any]:
    encoding: dict[str, Any] = {}
    if values.dtype.kind in "fiu" and values.size > _MOST_VALUES_UNCOMPRESSED:
        encoding = {"zlib": True, "complevel": 1}
    if _RECORDS in dimensions and 0 < values.nbytes <= 64 * _BLOCK and values.dtype.kind in "bfi":
        encoding["chunksizes"] = values.shape  # or each record would be a chunk
    if is_dimension:
        encoding["_FillValue"] = None
    if is_dimension and values.dtype.kind == "U":
        encoding["dtype"] = "S1"  # a coordinate variable holds numbers, so labels go as characters
    return encoding


def _spell_for_udunits(unit: str) -> str:
    unit = spell_out(unit)
    for pattern, spelling in _IN_UDUNITS.items():
        unit = re.sub(pattern, spelling, unit)
    return unit


def _encode_dates(dates: NDArray[Any]) -> tuple[NDArray[Any], str]:
    """As floats since 1970, so that any reader sees a missing date as missing, and their unit."""
    elapsed = dates - np.datetime64("1970-01-01")
    is_whole_day = (dates == dates.astype("M8[D]")) | np.isnat(dates)
    if is_whole_day.all():
        return elapsed / np.timedelta64(1, "D"), "days"
    return elapsed / np.timedelta64(1, "s"), "seconds"


def _encode_attributes(about: dict[Any, Any]) -> dict[str, Any]:
    return {str(key): _encode_attribute(value) for key, value in about.items() if value is not None}


def _encode_attribute(value: Any) -> Any:
    """NetCDF holds only text, numbers and lists of numbers."""
    if isinstance(value, bool | np.bool_):
        return int(value)
    if isinstance(value, str):
        return value
    is_list = isinstance(value, list | tuple | np.ndarray) and len(value) > 0
    elements = value if is_list else [value]
    if all(isinstance(element, int | float | np.number) for element in elements):
        return value
    return json.dumps(value, default=str)
