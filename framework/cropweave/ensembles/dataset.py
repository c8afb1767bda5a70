"""Makes one labelled Dataset of the results of many seasons."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from cropweave.ensembles.design import Design
from cropweave.ensembles.outputs import DAILY, Outputs
from cropweave.ensembles.results import MemberResults
from cropweave.inputs.weather.grid import WeatherGrid
from cropweave.simulate.result import attributes_of
from cropweave.simulate.statistics import SeasonStatistic, Statistic

if TYPE_CHECKING:
    import xarray as xr

PLACE_UNITS = {"latitude": "degrees_north", "longitude": "degrees_east"}


def make_dataset(
    results: MemberResults,
    outputs: Outputs,
    sizes: Mapping[str, int],
    coordinates: Mapping[str, Any],
    attributes: Mapping[str, Any],
) -> "xr.Dataset":
    """The members lie along the dimensions in `sizes`, of which the last changes fastest."""
    import xarray as xr

    data = {}

    def add(name: str, column: Any, description: dict[str, Any], *more_dimensions: str) -> None:
        if column.dtype.kind == "M":
            column = column.astype("datetime64[s]")
        data[name] = ((*sizes, *more_dimensions), column.reshape((*sizes.values(), *column.shape[1:])), description)

    for statistic, column in zip(outputs.statistics, results.statistics.T, strict=True):
        if statistic.kind is Statistic.EVENT:
            dates = results.first_days + column.astype("timedelta64[D]")
            add(statistic.short_name, dates, {"long_name": f"Date of {statistic.short_name}"})
        else:
            add(statistic.short_name, column.copy(), describe_statistic(statistic))
    for index, variable in enumerate(outputs.daily):
        add(DAILY + variable.name, results.daily[:, :, index], attributes_of(variable), "day")
    if outputs.daily:
        days = np.arange(results.daily.shape[1])
        coordinates = {**coordinates, "day": ("day", days, {"long_name": "Days after sowing"})}
    last_days = results.first_days + (results.days - 1)
    last_days[results.days == 0] = np.datetime64("NaT", "D")
    add("first_day", results.first_days, {"long_name": "The day of sowing"})
    add("last_day", last_days, {"long_name": "The last day that was simulated"})
    add("finished", results.finished, {"long_name": "Whether the model met one of its end conditions"})
    add("reason", results.reasons, {"long_name": "Why the run ended or failed"})
    return xr.Dataset(data, coordinates, attributes)


def describe_statistic(statistic: SeasonStatistic) -> dict[str, Any]:
    """As NetCDF files have it."""
    description = attributes_of(statistic.variable)
    description["long_name"] += f" {statistic.kind.meaning}"
    description["units"] = statistic.unit
    return description


def label_dimensions(design: Design) -> tuple[dict[str, int], dict[str, Any]]:
    """The sizes and coordinates of an ensemble's dimensions."""
    sizes = {factor.dimension: len(factor.labels) for factor in design.factors}
    coordinates: dict[str, Any] = {dimension: np.arange(size) for dimension, size in sizes.items()}
    for factor in design.factors:
        has_unit = factor.name in design.variables and factor.labels.dtype != object
        description = {"units": design.variables[factor.name].unit} if has_unit else {}
        coordinates[factor.name] = (factor.dimension, factor.labels, description)
    if design.grid:
        sizes |= {name: len(labels) for name, labels in design.grid.dimensions.items()}
        coordinates |= design.grid.dimensions
        for name, unit in PLACE_UNITS.items():
            coordinates |= _label_place(design.grid, name, unit)
    return sizes, coordinates


def _label_place(grid: WeatherGrid, name: str, unit: str) -> dict[str, Any]:
    """The dimension that is a grid's latitude or longitude, or else a coordinate with a value for each cell."""
    about = {"units": unit, "standard_name": name}
    place = grid.site[name].reshape([len(labels) for labels in grid.dimensions.values()])
    for axis, (dimension, labels) in enumerate(grid.dimensions.items()):
        along = np.moveaxis(place, axis, -1)
        if np.array_equal(along, np.broadcast_to(labels, along.shape)):
            return {dimension: (dimension, labels, about)}
    return {name: (tuple(grid.dimensions), place, about)}
