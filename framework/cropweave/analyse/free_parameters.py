"""Parameters that are free to move between bounds, and the seasons that vectors of their values give."""

import math
from collections.abc import Iterable, Mapping, Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.compose.targets import find_targets
from cropweave.declare import units, values
from cropweave.declare.variables import LARGEST, Variable, elements_of
from cropweave.ensembles.group import Batch, Group, GroupRunner
from cropweave.ensembles.outputs import Outputs
from cropweave.ensembles.overrides import can_override, find_variable, require_distinct, wire_with_samples
from cropweave.ensembles.results import MemberResults, concatenate
from cropweave.ensembles.starts import Start
from cropweave.ensembles.workers import run_batches, share_among_threads
from cropweave.errors import InputError
from cropweave.experiment.experiment import Experiment
from cropweave.inputs.sowing import year_of
from cropweave.simulate.period import EXAMPLE_YEAR, choose_sowing
from cropweave.simulate.prepare import WiredExperiment, wire_experiment

FloatArray = NDArray[np.float64]
Bounds = Mapping[str, Sequence[float | str] | None] | Iterable[str]
"""Names, perhaps each with its lowest and highest value."""


@attrs.frozen
class FreeParameter:
    name: str
    variable: Variable
    low: float
    high: float
    start: float
    """Its value in the model; NaN if it has none."""

    def require_bounds(self) -> None:
        if math.isinf(self.low) or math.isinf(self.high):
            raise InputError(
                f"{self.name} is not bounded at both ends ({self.variable.allowed}). "
                f"Give its lowest and highest value, as in {self.name}=LOW:HIGH."
            )

    @property
    def sample(self) -> float:
        """Any value that will do for preparing a run."""
        return next(value for value in (self.start, self.low, self.high, 0.0) if math.isfinite(value))


def free_parameters(bounds: Bounds, experiment: Experiment) -> list[FreeParameter]:
    """Bounds that are not given are those of the declarations."""
    if isinstance(bounds, str):
        bounds = [bounds]
    if not isinstance(bounds, Mapping):
        bounds = dict.fromkeys(bounds)
    if not bounds:
        raise InputError("Name at least one parameter.")
    wired = wire_experiment(experiment)
    free = [_free_one(name, limits, wired) for name, limits in bounds.items()]
    require_distinct(bounds, wired)
    return free


def _free_one(name: str, limits: Sequence[float | str] | None, wired: WiredExperiment) -> FreeParameter:
    # A value may be what makes a name an input, in place of an estimate.
    variable = find_variable(name, [wired, wire_with_samples(wired.experiment, {name: 1})])
    if variable.has_elements:
        raise InputError(f"{name} has many values. Name one, as in {name}[0], or the factor on them all, {name}_scale.")
    if not can_override(name) or variable.choices:
        raise InputError(f"{name} is not a number that one run can change for another. Vary it in an ensemble.")
    if limits is None:
        low, high = _declared_bounds(variable)
    elif isinstance(limits, str) or np.shape(limits) != (2,):
        raise InputError(f"{name} takes a lowest and a highest value, not {limits!r}.")
    else:
        low, high = (values.check_scalar(limit, variable) for limit in limits)
    if not low < high:
        raise InputError(f"The lowest value of {name}, {low:g}, must be below its highest, {high:g}.")
    return FreeParameter(name, variable, low, high, _current_value(wired, name, variable))


def _declared_bounds(variable: Variable) -> tuple[float, float]:
    low = variable.range.low if abs(variable.range.low) < LARGEST else -math.inf
    high = variable.range.high if abs(variable.range.high) < LARGEST else math.inf
    if variable.range.open_low:
        low += 1e-6 * min(high - low, 1)
    return low, high


def _current_value(wired: WiredExperiment, name: str, variable: Variable) -> float:
    targets = find_targets(wired.wiring, name)
    assignment = wired.assignment
    for instance, port in targets.parameters:
        key = (instance, port.name)
        edits = assignment.edits.get(key, {})
        if targets.element == "scale":
            return edits.get("scale", 1.0)
        elements = elements_of(assignment.unedited.get(key, assignment.parameters.get(key, ())))
        index = targets.element or 0
        if index < len(elements):
            convert = units.conversion(port.variable.unit, variable.unit)
            return convert(edits.get(index, elements[index]))
    for wire in targets.inputs:
        value = assignment.data.get(wire, assignment.defaults.get(wire))
        if isinstance(value, int | float):
            return float(value)
    return math.nan


def prepare_season(
    experiment: Experiment, free: Sequence[FreeParameter], outputs: Outputs, engine: str, lanes: int
) -> GroupRunner:
    """One season, ready for any values of these parameters."""
    if experiment.is_ensemble or experiment.rotation or experiment.is_yearly:
        raise InputError("This needs one season at one site. Give a sowing date with a year, and no factors.")
    year = year_of(choose_sowing(experiment, experiment.site.get("latitude"))) or EXAMPLE_YEAR
    samples = {parameter.name: parameter.variable.kind(parameter.sample) for parameter in free}
    return GroupRunner(Group(experiment, (Start(None, year),), samples, outputs, engine, lanes))


def make_batch(free: Sequence[FreeParameter], vectors: FloatArray, number: int = 0, season: int = 0) -> Batch:
    """A member for each row of values."""
    zeros = np.zeros(len(vectors), dtype=np.int64)
    columns = {parameter.name: vectors[:, index] for index, parameter in enumerate(free)}
    return Batch(number, season, members=np.arange(len(vectors)), starts=zeros, cells=zeros, values=columns)


def run_vectors(
    seasons: Sequence[GroupRunner], free: Sequence[FreeParameter], vectors: FloatArray, threads: int
) -> list[MemberResults]:
    """Run each season with each row of values. No reasons are given for failures."""
    longest = max(runner.longest_season for runner in seasons)
    # Each batch has its cost, so a season's members are split no more than it takes to give the threads equal shares.
    size = share_among_threads(len(vectors), longest, threads // math.gcd(threads, len(seasons)))
    parts = [vectors[first : first + size] for first in range(0, len(vectors), size)]
    tasks = [
        (runner, make_batch(free, part, number, season))
        for season, runner in enumerate(seasons)
        for number, part in enumerate(parts)
    ]
    batches = run_batches(tasks, threads if len(tasks) > 1 else 1, explain=False)
    done = {(batch.group, batch.number): result.members for batch, result in batches}
    return [
        concatenate([done[season, number] for number in range(len(parts))], runner.group.outputs)
        for season, runner in enumerate(seasons)
    ]
