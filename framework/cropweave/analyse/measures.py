"""What a trial measured, and how to read the same from a model. Evaluation and calibration both go by this."""

import datetime
from collections.abc import Iterator

import attrs
import numpy as np

from cropweave.analyse.free_parameters import FloatArray
from cropweave.analyse.treatments import sowing_of
from cropweave.compose.wiring import Wiring
from cropweave.declare.stated_units import find_conversion
from cropweave.declare.values import word_refusal
from cropweave.declare.variables import Variable
from cropweave.ensembles.results import IntArray
from cropweave.errors import InputError, warn
from cropweave.inputs.trial import Treatment
from cropweave.inputs.trial_tables import Observed
from cropweave.plugins import registry
from cropweave.simulate.statistics import SeasonStatistic, Statistic

_HARVEST_COLUMNS = {
    "grain": ("grain", Statistic.FINAL),
    "biomass": ("biomass", Statistic.FINAL),
    "lai_max": ("lai", Statistic.PEAK),
}
"""The variable and the statistic that each figure of a trial's summary is."""


@attrs.frozen
class CourseMeasure:
    """Measurements of one variable in one treatment, on days that count from sowing."""

    variable: Variable
    observed: tuple[float, ...]
    days: tuple[int, ...]
    summed_from: int | None = None

    @property
    def name(self) -> str:
        return self.variable.name

    def sample(self, courses: FloatArray, lengths: IntArray) -> FloatArray:
        """A row for each run and a column for each measurement. A run that has ended keeps its last value."""
        runs = np.arange(len(courses))[:, None]
        lengths = np.maximum(lengths, 1)[:, None]
        if self.summed_from is None:
            return courses[runs, np.minimum(self.days, lengths - 1)]
        by_morning = np.zeros((len(courses), courses.shape[1] + 1))
        np.nancumsum(courses[:, self.summed_from :], axis=1, out=by_morning[:, self.summed_from + 1 :])
        return by_morning[runs, np.minimum(self.days, lengths)]


@attrs.frozen
class SeasonMeasure:
    """A measurement of what a season has once: an event, a harvest or a peak."""

    statistic: SeasonStatistic
    observed: float

    @property
    def name(self) -> str:
        return self.statistic.name

    @property
    def variable(self) -> Variable:
        return self.statistic.variable


Measure = CourseMeasure | SeasonMeasure


def find_measures(treatment: Treatment, wiring: Wiring) -> list[Measure]:
    """Those that the model can be held against."""
    variables = {name: wire.variable for name, wire in wiring.wires.items() if wire.is_single}
    courses = []
    for name, observed in treatment.observed.items():
        if name in variables:
            courses.append(_measure_course(variables[name], observed, sowing_of(treatment)))
        else:
            warn(f"The model has no {name}, so those measurements are left out.")
    measures: list[Measure] = [course for course in courses if course.observed]
    for name, kind, value in _season_figures(treatment):
        if name in variables:
            measures.append(SeasonMeasure(SeasonStatistic(variables[name], kind), value))
        else:
            warn(f"The model has no {name}, so those measurements are left out.")
    return measures


def _measure_course(variable: Variable, observed: Observed, sowing: datetime.date) -> CourseMeasure:
    first = observed.summed_from or sowing
    if first < sowing:
        raise InputError(f"{variable.name} is summed from {first}, before the run starts on {sowing}.")
    if early := [date for date, _ in observed.points if date < first]:
        warn(f"Measurements of {variable.name} up to {early[-1]} are left out: the simulated values start on {first}.")
    points = [(date, value) for date, value in _convert_points(observed, variable) if date >= first]
    return CourseMeasure(
        variable,
        observed=tuple(value for _, value in points),
        days=tuple((date - sowing).days for date, _ in points),
        summed_from=(first - sowing).days if observed.summed_from else None,
    )


def _convert_points(observed: Observed, variable: Variable) -> list[tuple[datetime.date, float]]:
    """Only the model knows the unit and the range of a variable that is not in the catalogue."""
    try:
        convert = find_conversion(observed.unit or variable.unit, variable.unit)
    except InputError as error:
        raise InputError(f"The measurements of {variable.name}: {error}") from error
    points = [(date, convert(value)) for date, value in observed.points]
    is_in_catalogue = registry.catalogue().get(variable.name) is not None
    for date, value in points:
        if not (is_in_catalogue or observed.summed_from or value in variable.range):
            raise InputError(f"In the measurements of {date}, {word_refusal(value, variable)}")
    return points


def _season_figures(treatment: Treatment) -> Iterator[tuple[str, Statistic, float]]:
    for name, date in treatment.events.items():
        yield name, Statistic.EVENT, float((date - sowing_of(treatment)).days)
    for column, value in treatment.harvest.items():
        name, kind = _HARVEST_COLUMNS[column]
        yield name, kind, value
