"""Turns whatever can be written into a Dataset, with its units and provenance."""

import functools
import json
from collections.abc import Hashable, Mapping
from typing import Any

import pandas as pd
import xarray as xr

from cropweave.analyse.compare import Comparison
from cropweave.analyse.evaluate import Evaluation
from cropweave.ensembles.dataset import describe_statistic
from cropweave.errors import InputError
from cropweave.rotations.rotation import Rotation
from cropweave.simulate.result import Result


@functools.singledispatch
def to_dataset(content: Any) -> xr.Dataset:
    """A `Result` converts itself, and so may objects of other libraries."""
    if hasattr(content, "to_xarray"):
        return to_dataset(content.to_xarray())
    raise InputError(
        f"Cannot write a {type(content).__name__}. Give a result, comparison, evaluation, DataFrame or Dataset."
    )


@to_dataset.register
def _from_comparison(comparison: Comparison) -> xr.Dataset:
    descriptions = {column: describe_statistic(statistic) for column, statistic in comparison.statistics.items()}
    return _convert_table(comparison.table, descriptions, _merge_provenance(comparison.results))


@to_dataset.register
def _from_evaluation(evaluation: Evaluation) -> xr.Dataset:
    units: dict[str, str] = {}
    for result in evaluation.results.values():
        units |= {name: variable.unit for name, variable in result.variables.items()}
    pairs = evaluation.pairs.assign(unit=[units[name] for name in evaluation.pairs["variable"]])
    return _convert_table(pairs, {}, {"trial": evaluation.trial.name, **_merge_provenance(evaluation.results)})


@to_dataset.register
def _from_rotation(rotation: Rotation) -> xr.Dataset:
    return rotation.seasons


@to_dataset.register(pd.DataFrame)
@to_dataset.register(pd.Series)
def _from_pandas(table: "pd.DataFrame | pd.Series[Any]") -> xr.Dataset:
    about = {str(key): value for key, value in table.attrs.items()}
    return _convert_table(pd.DataFrame(table), {}, about)


@to_dataset.register
def _from_dataset(data: xr.Dataset) -> xr.Dataset:
    return data


@to_dataset.register
def _from_data_array(array: xr.DataArray) -> xr.Dataset:
    return array.to_dataset(name=array.name or "value")


def subdaily_dataset(result: object) -> xr.Dataset:
    if not isinstance(result, Result):
        raise InputError("Only the result of one run has sub-daily values.")
    variables = {wire.name.removeprefix(f"{wire.clock}."): wire.variable for wire in result.prepared.subdaily}
    variables |= result.variables
    descriptions = {}
    for name, variable in variables.items():
        descriptions[name] = {"units": variable.unit, "long_name": variable.meaning or name}
    return _convert_table(result.subdaily, descriptions, result.to_xarray().attrs)


def _merge_provenance(results: Mapping[str, Result]) -> dict[str, Any]:
    """What the runs share is given once, and the rest by label."""
    provenances = {label: result.to_xarray().attrs for label, result in results.items()}
    first = next(iter(provenances.values()))
    merged = {}
    for key, value in first.items():
        by_label = {label: provenance[key] for label, provenance in provenances.items()}
        is_shared = all(str(other) == str(value) for other in by_label.values())
        merged[key] = value if is_shared else json.dumps(by_label)
    return merged


def _convert_table(
    table: pd.DataFrame, descriptions: Mapping[str, dict[str, str]], about: Mapping[str, Any]
) -> xr.Dataset:
    """A Dataset over the table's index, or over `row` if it has several or none. `descriptions` are by column."""
    has_labels = any(table.index.names) or table.index.dtype.kind not in "iu"
    flat = table.reset_index(allow_duplicates=True, drop=not has_labels)
    names = [_flatten_header(header) for header in flat.columns]
    if isinstance(table.index, pd.DatetimeIndex) and not table.index.name:
        names[0] = "date"
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"The table has two columns named {repeated[0]}. Rename one.")
    labels = names[: table.index.nlevels] if has_labels else []
    dimension = "row_" if "row" in names else "row"
    if len(labels) == 1:
        dimension = labels[0]
    columns = {}
    for index, name in enumerate(names):
        columns[name] = (dimension, _convert_column(flat.iloc[:, index]), descriptions.get(name, {}))
    return xr.Dataset(columns, attrs=about).set_coords(labels)


def _flatten_header(header: Hashable) -> str:
    if isinstance(header, tuple):
        return "_".join(filter(None, map(str, header)))
    return str(header)


def _convert_column(column: "pd.Series[Any]") -> Any:
    kind = pd.api.types.infer_dtype(column)
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        return column.dt.tz_localize(None).to_numpy()
    if kind in ("date", "datetime"):
        return pd.to_datetime(column).to_numpy()
    if kind in ("integer", "floating", "mixed-integer-float", "boolean") and column.to_numpy().dtype == object:
        return column.astype("Float64").to_numpy(float, na_value=float("nan"))
    return column.to_numpy()
