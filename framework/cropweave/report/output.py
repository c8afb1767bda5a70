"""Writes results as CSV, xlsx or NetCDF: whole or not at all, and never over an input."""

import importlib.metadata
import json
import re
from pathlib import Path
from typing import Any

import xarray as xr

from cropweave.compose.composition import Composition
from cropweave.errors import FileError, InputError, warn
from cropweave.experiment.model_writer import format_model
from cropweave.files.saving import check_output, replace_file
from cropweave.files.text import FILES_READ, FilePath
from cropweave.report.datasets import subdaily_dataset, to_dataset
from cropweave.report.writers import WRITERS, row_dimensions
from cropweave.simulate.result import Result

TABLE_SUFFIXES = tuple(WRITERS)

_FORMAT = 1
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_DAYS = frozenset({"date", "day"})


def write(content: Any, path: FilePath, *, arrays: bool = False, subdaily: bool = False) -> None:
    """Write a `Result`, a `Comparison`, an `Evaluation`, a `Rotation`, a DataFrame or a Dataset as .csv, .xlsx or .nc.

    A table has a row for each day of a result, or with `subdaily` for each step of its clocks. With `arrays` it also
    has a column for each element of an array, such as a soil layer; NetCDF always has the arrays.

    A model is written as an experiment file, .toml, and `read_experiment(path).model` is then equal to it. A file that
    cropweave has read in this process is never written over.
    """
    if isinstance(content, Composition):
        _write_model(content, path)
        return
    path = check_output(path, TABLE_SUFFIXES, tuple(FILES_READ))
    data = subdaily_dataset(content) if subdaily else to_dataset(content)
    if path.suffix.lower() != ".nc":
        if isinstance(content, Result) and not arrays and not subdaily:
            data = _drop_arrays(data)
        else:
            data = _drop_courses(data, path)
    _write_dataset(data, path)


def _write_model(model: Composition, path: FilePath) -> None:
    path = check_output(path, [".toml"], tuple(FILES_READ))
    with replace_file(path) as draft:
        draft.write_text(format_model(model), encoding="utf-8")


def _write_dataset(data: xr.Dataset, path: Path) -> None:
    versions = json.dumps({"cropweave": importlib.metadata.version("cropweave")})
    data = data.assign_attrs({"versions": versions, **data.attrs, "cropweave_format": _FORMAT})
    _check_text(data, path)
    try:
        with replace_file(path) as draft:
            WRITERS[path.suffix.lower()](data, draft)
    except FileError:
        raise
    except InputError as error:
        raise FileError(f"Cannot write {path}: {error}") from error
    FILES_READ.discard(path.resolve())  # one that was read, and has since been deleted


def _drop_arrays(data: xr.Dataset) -> xr.Dataset:
    return data.drop_dims([name for name in data.dims if name != "date"])


def _drop_courses(data: xr.Dataset, path: Path) -> xr.Dataset:
    """A table with a row for each member has no room for their daily values."""
    courses = [str(name) for name, variable in data.data_vars.items() if _DAYS.intersection(variable.dims)]
    if not courses or _DAYS.intersection(row_dimensions(data)):
        return data
    warn(f"{path} has a row for each member, so it leaves out {', '.join(courses)}. Write .nc to keep them.")
    return data.drop_dims(_DAYS, errors="ignore")


def _check_text(data: xr.Dataset, path: Path) -> None:
    texts = {"the names": list(data.variables), "the description": list(data.attrs.values())}
    for name, variable in data.variables.items():
        texts[str(name)] = list(variable.attrs.values())
        if variable.dtype.kind in "OU":
            texts[str(name)].extend(variable.values.flat)
    for where, cells in texts.items():
        for cell in map(str, cells):
            if _UNWRITABLE.search(cell):
                raise InputError(f"Cannot write {path}: {cell[:40]!r} in {where} has a control character. Remove it.")
