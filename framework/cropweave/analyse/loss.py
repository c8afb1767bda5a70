"""How far a model is from the measurements of a trial."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from cropweave.analyse.function import Floats, FreeParameter, case_for, harvests
from cropweave.analyse.measures import Measure, measures_of
from cropweave.ensembles.outputs import Outputs
from cropweave.ensembles.results import MemberResults
from cropweave.errors import InputError, unknown_name
from cropweave.experiment.experiment import Experiment
from cropweave.simulate.prepare import wire_experiment

FAILURE = 1e9
_EVENT_DAYS = 10.0
_HARVEST_SHARE = 0.3
"""An event this many days out, or a harvest out by this share, counts as much as a course with no efficiency."""


class Loss:
    """The weighted mean, over kinds of measurement, of their mean scaled squared error over the treatments."""

    def __init__(
        self,
        experiments: Sequence[Experiment],
        treatments: Sequence[Any],
        free: Sequence[FreeParameter],
        against: Mapping[str, float] | Iterable[str] | None,
        engine: str,
        threads: int,
    ) -> None:
        wiring = wire_experiment(experiments[0]).plan.wiring
        measures = [measures_of(treatment, wiring) for treatment in treatments]
        self.weights = _weights(against, list(dict.fromkeys(each.name for some in measures for each in some)))
        self.measures = [[each for each in some if each.name in self.weights] for some in measures]
        self.variables = list(dict.fromkeys(each.variable for some in self.measures for each in some))
        outputs = Outputs(daily=tuple(wiring.wires[name].variable for name in self.variables))
        self.cases = [case_for(experiment, free, outputs, engine) for experiment in experiments]
        self.free, self.threads, self.seasons = free, threads, 0

    def __call__(self, vectors: Floats) -> Floats:
        """For each row of values."""
        errors: dict[str, list[Floats]] = {name: [] for name in self.weights}
        failures = np.zeros(len(vectors))
        found = harvests(self.cases, self.free, vectors, self.threads)
        for measures, harvest in zip(self.measures, found, strict=True):
            failures += harvest.failed
            for measure in measures:
                errors[measure.name].append(self._error(measure, harvest))
        self.seasons += len(vectors) * len(self.cases)
        total = sum(self.weights[name] * np.mean(each, axis=0) for name, each in errors.items())
        mean = total / sum(self.weights.values())
        return np.where((failures > 0) | np.isnan(mean), FAILURE * (1 + failures), mean)

    def _error(self, measure: Measure, harvest: MemberResults) -> Floats:
        if not harvest.daily.shape[1]:
            return np.full(len(harvest.days), np.nan)
        observed = np.array(measure.observed)
        simulated = measure.simulated(harvest.daily[:, :, self.variables.index(measure.variable)], harvest.days)
        if measure.kind == "event":
            never = np.maximum(harvest.days[:, None], observed) + 3 * _EVENT_DAYS
            simulated, scale = np.where(np.isnan(simulated), never, simulated), _EVENT_DAYS**2
        else:
            scale = observed.var() if np.ptp(observed) > 0 else (_HARVEST_SHARE * observed[0]) ** 2 or 1.0
        error: Floats = ((simulated - observed) ** 2).mean(axis=1) / scale
        return error

    def failure(self, vector: Floats) -> str:
        found = harvests(self.cases, self.free, vector[None], 1, explain=True)
        return next((str(each.reasons[0]) for each in found if each.failed[0]), "a measured variable has no value.")


def _weights(against: Mapping[str, float] | Iterable[str] | None, measured: list[str]) -> dict[str, float]:
    if not measured:
        raise InputError("There is nothing to fit: the model gives no variable that these treatments have measured.")
    names = measured if against is None else [against] if isinstance(against, str) else against
    weights = dict(names) if isinstance(names, Mapping) else dict.fromkeys(names, 1.0)
    for name, weight in weights.items():
        if name not in measured:
            raise InputError(unknown_name("measurement", name, measured))
        if not isinstance(weight, int | float) or not 0 < weight < math.inf:
            raise InputError(f"The weight of {name} must be a number above 0, not {weight!r}.")
    if not weights:
        raise InputError(f"Name at least one measurement to fit against: {', '.join(measured)}.")
    return weights
