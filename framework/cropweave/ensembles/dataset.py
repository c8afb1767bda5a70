"""Gathers the harvests of batches into one labelled Dataset."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from cropweave.declare.variables import Variable
from cropweave.engine.bookkeeping import FINAL, PEAK, SINCE, TOTAL
from cropweave.ensembles.design import Design
from cropweave.ensembles.outputs import DAILY, Outputs
from cropweave.ensembles.results import IntArray, MemberResults
from cropweave.inputs.weather.grid import WeatherGrid
from cropweave.simulate.result import attributes_of

if TYPE_CHECKING:
    import xarray as xr

_MEANINGS = {FINAL: " On the last day.", PEAK: " Highest of the season.", TOTAL: " Total of the season."}


class ResultCollector:
    def __init__(self, size: int, outputs: Outputs) -> None:
        self.outputs, self.whole = outputs, MemberResults.blank(size, outputs)
        self._courses: list[tuple[IntArray, Any]] = []

    def add(self, members: IntArray, harvest: MemberResults) -> None:
        for field in attrs.fields(MemberResults):
            if field.name != "daily":
                getattr(self.whole, field.name)[members] = getattr(harvest, field.name)
        if self.outputs.daily:
            self._courses.append((members, harvest.daily))

    def dataset(self, sizes: Mapping[str, int], coordinates: dict[str, Any], about: dict[str, Any]) -> "xr.Dataset":
        import xarray as xr

        whole, data = self.whole, {}

        def add(name: str, column: Any, attributes: dict[str, Any], *more: str) -> None:
            column = column.astype("datetime64[s]") if column.dtype.kind == "M" else column
            data[name] = ((*sizes, *more), column.reshape((*sizes.values(), *column.shape[1:])), attributes)

        for tally, column in zip(self.outputs.statistics, whole.statistics.T, strict=True):
            if tally.how == SINCE:
                dates = whole.first_days + column.astype("timedelta64[D]")
                add(tally.name, dates, {"long_name": f"Date of {tally.name}"})
            else:
                add(tally.name, column.copy(), _attributes(tally.variable, tally.how))
        days = max((course.shape[1] for _, course in self._courses), default=0)
        for index, variable in enumerate(self.outputs.daily):
            courses = np.full((len(whole.days), days), np.nan)
            for members, course in self._courses:
                courses[members, : course.shape[1]] = course[:, :, index]
            add(DAILY + variable.name, courses, attributes_of(variable), "day")
            coordinates["day"] = ("day", np.arange(days), {"long_name": "Days after sowing"})
        last_days = whole.first_days + (whole.days - 1)
        last_days[whole.days == 0] = np.datetime64("NaT", "D")
        add("first_day", whole.first_days, {"long_name": "The day of sowing"})
        add("last_day", last_days, {"long_name": "The last day that was simulated"})
        add("finished", whole.finished, {"long_name": "Whether the model met one of its end conditions"})
        add("reason", whole.reasons, {"long_name": "Why the run ended or failed"})
        return xr.Dataset(data, coordinates, about)


def _attributes(variable: Variable, how: int) -> dict[str, Any]:
    found = attributes_of(variable)
    found["long_name"] += _MEANINGS[how]
    if how == TOTAL:
        found["units"] = " ".join(word for word in variable.unit.split() if word != "d-1") or "1"
    return found


def labels_of(design: Design) -> tuple[dict[str, int], dict[str, Any]]:
    """The sizes and coordinates of an ensemble's dimensions."""
    sizes = {factor.dimension: len(factor.labels) for factor in design.factors}
    coordinates: dict[str, Any] = {dimension: np.arange(size) for dimension, size in sizes.items()}
    for factor in design.factors:
        variable = design.variables.get(factor.name) if factor.labels.dtype != object else None
        coordinates[factor.name] = (factor.dimension, factor.labels, {"units": variable.unit} if variable else {})
    if design.grid:
        sizes |= {name: len(labels) for name, labels in design.grid.dimensions.items()}
        coordinates |= design.grid.dimensions
        coordinates |= _place(design.grid, "latitude", "degrees_north") | _place(
            design.grid, "longitude", "degrees_east"
        )
    return sizes, coordinates


def _place(grid: WeatherGrid, name: str, unit: str) -> dict[str, Any]:
    """The dimension that is a grid's latitude or longitude, or else a coordinate with a value for each cell."""
    about = {"units": unit, "standard_name": name}
    place = grid.site[name].reshape([len(labels) for labels in grid.dimensions.values()])
    for axis, (dimension, labels) in enumerate(grid.dimensions.items()):
        along = np.moveaxis(place, axis, -1)
        if np.array_equal(along, np.broadcast_to(labels, along.shape)):
            return {dimension: (dimension, labels, about)}
    return {name: (tuple(grid.dimensions), place, about)}
