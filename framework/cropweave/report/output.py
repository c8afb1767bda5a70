"""Writes results as CSV, xlsx or NetCDF: whole or not at all, and never over an input."""

import importlib.metadata
import json
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from cropweave.analyse.compare import Comparison
from cropweave.analyse.evaluate import Evaluation
from cropweave.compose.composition import Composition
from cropweave.errors import FileError, InputError, warn
from cropweave.experiment.model_writer import format_model
from cropweave.files.saving import check_output, replace_file
from cropweave.files.text import FILES_READ, FilePath
from cropweave.report.writers import WRITERS, as_rows
from cropweave.rotations.rotation import Rotation
from cropweave.simulate.result import Result

TABLE_SUFFIXES = tuple(WRITERS)

_FORMAT = 1
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_DAYS = ("date", "day")


def write(content: Any, path: FilePath, *, arrays: bool = False, subdaily: bool = False) -> None:
    """Write a `Result`, a `Comparison`, an `Evaluation`, a `Rotation`, a DataFrame or a Dataset as .csv, .xlsx or .nc.

    A table has a row for each day of a result, or with `subdaily` for each step of its clocks. With `arrays` it also
    has a column for each element of an array, such as a soil layer; NetCDF always has the arrays.

    A model is written as an experiment file, .toml, and `read_experiment(path).model` is then equal to it. A file that
    cropweave has read in this process is never written over.
    """
    if isinstance(content, Composition):
        with replace_file(check_output(path, [".toml"], tuple(FILES_READ))) as draft:
            draft.write_text(format_model(content), encoding="utf-8")
        return
    path = check_output(path, TABLE_SUFFIXES, tuple(FILES_READ))
    data = _dataset(content, subdaily)
    data = data.assign_attrs({"versions": _versions(), **data.attrs, "cropweave_format": _FORMAT})
    if isinstance(content, Result) and not arrays and not subdaily and path.suffix.lower() != ".nc":
        data = data.drop_dims([name for name in data.dims if name != "date"])
    elif path.suffix.lower() != ".nc":
        data = _without_courses(data, path)
    _check_text(data, path)
    try:
        with replace_file(path) as draft:
            WRITERS[path.suffix.lower()](data, draft)
    except FileError:
        raise
    except InputError as error:
        raise FileError(f"Cannot write {path}: {error}") from error
    FILES_READ.discard(path.resolve())  # one that was read, and has since been deleted


def _versions() -> str:
    return json.dumps({"cropweave": importlib.metadata.version("cropweave")})


def _dataset(content: Any, subdaily: bool) -> xr.Dataset:
    match content:
        case Result() if subdaily:
            frame = content.subdaily
            return _described(frame, _units_of([content], map(str, frame.reset_index())), content.to_xarray().attrs)
        case _ if subdaily:
            raise InputError("Only the result of one run has sub-daily values.")
        case Comparison():
            table = content.table
            figures = {str(name): str(name).partition("_")[2] for name in table.select_dtypes(float)}
            known = _units_of(content.results.values(), figures.values())
            units = {
                name: {"units": known[variable]["units"]} for name, variable in figures.items() if variable in known
            }
            return _described(table, units, _provenance(content.results))
        case Evaluation():
            known = _units_of(content.results.values(), content.pairs["variable"].unique())
            pairs = content.pairs.assign(unit=[known[name]["units"] for name in content.pairs["variable"]])
            return _described(pairs, {}, {"trial": content.trial.name, **_provenance(content.results)})
        case Rotation():
            return content.seasons
        case pd.DataFrame() | pd.Series():
            return _described(pd.DataFrame(content), {}, {str(key): each for key, each in content.attrs.items()})
        case xr.Dataset():
            return content
        case xr.DataArray():
            return content.to_dataset(name=content.name or "value")
        case _ if hasattr(content, "to_xarray"):
            return _dataset(content.to_xarray(), subdaily)
    raise InputError(
        f"Cannot write a {type(content).__name__}. Give a result, comparison, evaluation, DataFrame or Dataset."
    )


def _units_of(results: Iterable[Result], names: Iterable[str]) -> dict[str, dict[str, str]]:
    variables = {name: variable for result in results for name, variable in result.variables.items()}
    variables = {name.partition(".")[2]: each for name, each in variables.items()} | variables  # without their clock
    return {
        name: {"units": variables[name].unit, "long_name": variables[name].meaning or name}
        for name in names
        if name in variables
    }


def _provenance(results: Mapping[str, Result]) -> dict[str, Any]:
    """What the runs share is given once, and the rest by label."""
    own = {label: result.to_xarray().attrs for label, result in results.items()}
    by_key = {key: {label: own[label][key] for label in own} for key in next(iter(own.values()))}
    return {
        key: next(iter(each.values())) if len(set(map(str, each.values()))) == 1 else json.dumps(each)
        for key, each in by_key.items()
    }


def _described(frame: pd.DataFrame, units: Mapping[str, dict[str, str]], about: Mapping[str, Any]) -> xr.Dataset:
    """A table as a Dataset over its index, or over `row` if it has several or none."""
    labelled = any(frame.index.names) or frame.index.dtype.kind not in "iu"
    flat = frame.reset_index(allow_duplicates=True, drop=not labelled)
    names = ["_".join(filter(None, map(str, name))) if isinstance(name, tuple) else str(name) for name in flat.columns]
    if labelled and isinstance(frame.index, pd.DatetimeIndex) and not frame.index.name:
        names[0] = "date"
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"The table has two columns named {repeated[0]}. Rename one.")
    over = names[0] if labelled and frame.index.nlevels == 1 else "row" + "_" * ("row" in names)
    columns = {name: (over, _array(flat.iloc[:, index]), units.get(name, {})) for index, name in enumerate(names)}
    return xr.Dataset(columns, attrs=about).set_coords(names[: frame.index.nlevels * labelled])


def _array(column: "pd.Series[Any]") -> Any:
    kind = pd.api.types.infer_dtype(column)
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        return column.dt.tz_localize(None).to_numpy()
    if kind in ("date", "datetime"):
        return pd.to_datetime(column).to_numpy()
    if kind in ("integer", "floating", "mixed-integer-float", "boolean") and column.to_numpy().dtype == object:
        return column.astype("Float64").to_numpy(float, na_value=float("nan"))
    return column.to_numpy()


def _without_courses(data: xr.Dataset, path: Path) -> xr.Dataset:
    """A table with a row for each member has no room for their daily values."""
    courses = [name for name, each in data.data_vars.items() if set(each.dims) & set(_DAYS)]
    if not courses or set(as_rows(data)) & set(_DAYS):
        return data
    warn(f"{path} has a row for each member, so it leaves out {', '.join(map(str, courses))}. Write .nc to keep them.")
    return data.drop_dims(_DAYS, errors="ignore")


def _check_text(data: xr.Dataset, path: Path) -> None:
    texts = {"the names": list(data.variables), "the description": list(data.attrs.values())}
    for name, variable in data.variables.items():
        texts[str(name)] = [*variable.attrs.values(), *(variable.values.flat if variable.dtype.kind in "OU" else ())]
    for where, cells in texts.items():
        for cell in (str(cell) for cell in cells if _UNWRITABLE.search(str(cell))):
            raise InputError(f"Cannot write {path}: {cell[:40]!r} in {where} has a control character. Remove it.")
