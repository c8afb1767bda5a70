"""A model as a plain function of a vector of parameters."""

import functools
import math
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Unpack

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from cropweave.compose.assignment import targets_of
from cropweave.compose.composition import Composition
from cropweave.declare import units, values
from cropweave.declare.variables import LARGEST, Variable
from cropweave.engine.choice import Engine, choose_engine
from cropweave.ensembles.group import Case, Group
from cropweave.ensembles.outputs import Outputs, outputs_for
from cropweave.ensembles.overrides import can_patch, require_distinct, variable_named, wired_for
from cropweave.ensembles.results import MemberResults, joined
from cropweave.ensembles.workers import DAYS_AT_A_TIME, thread_count
from cropweave.errors import InputError, warn
from cropweave.experiment.build import Conditions, WeatherLike, build_experiment
from cropweave.experiment.experiment import Experiment
from cropweave.inputs.sowing import year_of
from cropweave.simulate.period import EXAMPLE_YEAR, sowing_of
from cropweave.simulate.prepare import Names, WiredExperiment, wire_experiment

Floats = NDArray[np.float64]
Bounds = Mapping[str, Sequence[float | str] | None] | Iterable[str]
"""Names, perhaps each with its lowest and highest value."""
_MANY_DAYS = 10**9
"""A function is made to be called often, so it is worth compiling."""


@attrs.frozen
class FreeParameter:
    """A parameter that is free to move between two values."""

    name: str
    variable: Variable
    low: float
    high: float
    start: float
    """Its value in the model; NaN if it has none."""

    def require_bounds(self) -> None:
        if max(-self.low, self.high) == math.inf:
            raise InputError(
                f"{self.name} is not bounded at both ends ({self.variable.allowed}). "
                f"Give its lowest and highest value, as in {self.name}=LOW:HIGH."
            )

    @property
    def sample(self) -> float:
        return next(each for each in (self.start, self.low, self.high, 0.0) if math.isfinite(each))


def free_parameters(bounds: Bounds, experiment: Experiment) -> list[FreeParameter]:
    """Bounds that are not given are those of the declarations."""
    named = bounds if isinstance(bounds, Mapping) else dict.fromkeys([bounds] if isinstance(bounds, str) else bounds)
    if not named:
        raise InputError("Name at least one parameter.")
    ready = wire_experiment(experiment)
    found: list[FreeParameter] = []
    for name, limits in named.items():
        # A value may be what makes a name an input, in place of an estimate.
        variable = variable_named(name, [ready, wired_for(experiment, {name: 1})])
        if not can_patch(name) or variable.choices:
            raise InputError(f"{name} is not a number that one run can change for another. Vary it in an ensemble.")
        low, high = _declared_bounds(variable)
        if limits is not None:
            if isinstance(limits, str) or np.shape(limits) != (2,):
                raise InputError(f"{name} takes a lowest and a highest value, not {limits!r}.")
            low, high = (values.check_scalar(each, variable) for each in limits)
        if not low < high:
            raise InputError(f"The lowest value of {name}, {low:g}, must be below its highest, {high:g}.")
        found.append(FreeParameter(name, variable, low, high, _value_of(ready, name, variable)))
    require_distinct(named, ready)
    return found


def _declared_bounds(variable: Variable) -> tuple[float, float]:
    low = variable.range.low if abs(variable.range.low) < LARGEST else -math.inf
    high = variable.range.high if abs(variable.range.high) < LARGEST else math.inf
    if variable.range.open_low:
        low += 1e-6 * min(high - low, 1)
    return low, high


def _value_of(ready: WiredExperiment, name: str, variable: Variable) -> float:
    targets, assignment = targets_of(ready.plan.wiring, name), ready.assignment
    for instance, port in targets.parameters:
        if (instance, port.name) in assignment.parameters:
            return units.conversion(port.variable.unit, variable.unit)(assignment.parameters[instance, port.name])
    held = [(assignment.defaults | assignment.data).get(wire) for wire in targets.inputs]
    return next((float(each) for each in held if isinstance(each, int | float)), math.nan)


def case_for(experiment: Experiment, free: Sequence[FreeParameter], outputs: Outputs, engine: str) -> Case:
    """One season, ready for any values of these parameters."""
    sowing = sowing_of(experiment, experiment.site.get("latitude"))[0]
    if experiment.is_ensemble or experiment.rotation or (experiment.weather and not year_of(sowing)):
        raise InputError("This needs one season at one site. Give a sowing date with a year, and no factors.")
    samples = {each.name: each.variable.kind(each.sample) for each in free}
    return Case(Group(experiment, ((None, year_of(sowing) or EXAMPLE_YEAR),), samples, outputs, engine))


def harvests(
    cases: Sequence[Case], free: Sequence[FreeParameter], vectors: Floats, threads: int, explain: bool = False
) -> list[MemberResults]:
    """Run each case with each row of values."""
    longest = max(int(case.longest.max()) for case in cases)
    size = max(1, min(DAYS_AT_A_TIME // max(longest, 1), math.ceil(len(vectors) / threads)))
    parts = [vectors[first : first + size] for first in range(0, len(vectors), size)]

    def run(task: tuple[Case, Floats]) -> MemberResults:
        case, rows = task
        zeros = np.zeros(len(rows), dtype=np.int64)
        return case.run(zeros, zeros, {each.name: rows[:, index] for index, each in enumerate(free)}, explain)

    tasks = [(case, rows) for case in cases for rows in parts]
    if threads == 1 or len(tasks) == 1 or cases[0].machine.name == "python":
        done = list(map(run, tasks))
    else:
        with ThreadPoolExecutor(threads) as pool:
            done = list(pool.map(run, tasks))  # on Ctrl-C, map cancels what has not begun
    return [joined(done[first : first + len(parts)]) for first in range(0, len(done), len(parts))]


class ModelFunction:
    """A season's outputs as a function of some parameters, for any optimiser or sampler.

    Called with a vector, it gives the outputs named in `record`, which are those of `ensemble`: a number for one name,
    or a vector for a list. Called with a row for each of many members, it runs them on all cores and gives a row for
    each. An event is a number of days after sowing. A member that fails gives NaN.

    `parameters` are names, or names with bounds.
    """

    names: list[str]
    """The parameters, in the order of the vector."""
    bounds: list[tuple[float, float]]
    """The lowest and highest value of each parameter."""
    start: NDArray[np.float64]
    """The vector of the model's own values."""
    outputs: list[str]
    """The names of what a call gives, in order."""

    def __init__(
        self,
        model: Composition | Experiment,
        weather: "WeatherLike | None" = None,
        *,
        parameters: Bounds,
        record: Names,
        engine: Engine = "auto",
        threads: int | None = None,
        **conditions: Unpack[Conditions],
    ) -> None:
        self._experiment = experiment = build_experiment(model, weather, conditions)
        self._free, self._engine, self._threads = (
            free_parameters(parameters, experiment),
            choose_engine(engine, _MANY_DAYS),
            threads,
        )
        self._outputs = outputs_for([wire_experiment(experiment)], record)
        if self._outputs.daily:
            raise InputError("A model function gives values for a season. Daily courses come from an ensemble.")
        self._is_single = isinstance(record, str) and len(self._outputs.statistics) == 1
        self.names = [each.name for each in self._free]
        self.bounds = [(each.low, each.high) for each in self._free]
        self.start = np.array([each.start for each in self._free])
        self.outputs = [each.name for each in self._outputs.statistics]
        thread_count(threads)
        [trial] = harvests([self._case], self._free, np.array([[each.sample for each in self._free]]), 1, explain=True)
        if trial.failed[0] and not np.isfinite(trial.first_days[0]):
            raise InputError(trial.reasons[0])
        warn(*self._case.notes(trial))
        if not trial.finished[0]:
            warn(f"With its own values the season is incomplete: {trial.reasons[0]}")

    @functools.cached_property
    def _case(self) -> Case:
        return case_for(self._experiment, self._free, self._outputs, self._engine)

    def __getstate__(self) -> dict[str, Any]:
        """Machine code does not pickle, so another process finds its own."""
        return {name: value for name, value in vars(self).items() if name != "_case"}

    def __repr__(self) -> str:
        return f"<ModelFunction from {', '.join(self.names)} to {', '.join(self.outputs)}>"

    def __call__(self, vectors: ArrayLike) -> Any:
        """The outputs for one vector of parameters, or for each row of many."""
        try:
            given = np.asarray(vectors, dtype=np.float64)
        except (TypeError, ValueError):
            given = np.empty(0)
        if given.ndim not in (1, 2) or given.shape[-1] != len(self.names) or not given.size:
            raise InputError(f"Give a value for each of {', '.join(self.names)}, or a row of them for each member.")
        [harvest] = harvests([self._case], self._free, np.atleast_2d(given), thread_count(self._threads))
        found = harvest.statistics[:, 0] if self._is_single else harvest.statistics
        return found if given.ndim == 2 else found[0]
