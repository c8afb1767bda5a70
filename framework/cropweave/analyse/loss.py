"""How far a model is from the measurements of a trial."""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from cropweave.analyse.free_parameters import FloatArray, FreeParameter, make_batch, prepare_season, run_vectors
from cropweave.analyse.measures import CourseMeasure, Measure, SeasonMeasure, find_measures
from cropweave.ensembles.outputs import Outputs
from cropweave.ensembles.results import MemberResults
from cropweave.errors import InputError, unknown_name
from cropweave.experiment.experiment import Experiment
from cropweave.inputs.trial import Treatment
from cropweave.simulate.prepare import wire_experiment
from cropweave.simulate.statistics import Statistic

FAILURE = 1e9
_EVENT_DAYS = 10.0
_HARVEST_SHARE = 0.3
"""An event this many days out, or a harvest out by this share, counts as much as a course with no efficiency."""
_DAYS_LATE_IF_NEVER = 3 * _EVENT_DAYS


class Loss:
    """The weighted mean, over kinds of measurement, of their mean scaled squared error over the treatments."""

    def __init__(
        self,
        experiments: Sequence[Experiment],
        treatments: Sequence[Treatment],
        free: Sequence[FreeParameter],
        against: Mapping[str, float] | Iterable[str] | None,
        engine: str,
        threads: int,
    ) -> None:
        wiring = wire_experiment(experiments[0]).wiring
        by_treatment = [find_measures(treatment, wiring) for treatment in treatments]
        names = dict.fromkeys(measure.name for measures in by_treatment for measure in measures)
        self.weights = _check_weights(against, list(names))
        self.seasons_run = 0
        self._measures = [[each for each in measures if each.name in self.weights] for measures in by_treatment]
        self._outputs = _outputs_for([measure for measures in self._measures for measure in measures])
        self._seasons = [prepare_season(experiment, free, self._outputs, engine) for experiment in experiments]
        self._free = free
        self._threads = threads

    def __call__(self, vectors: FloatArray) -> FloatArray:
        """For each row of values."""
        errors: dict[str, list[FloatArray]] = {name: [] for name in self.weights}
        failures = np.zeros(len(vectors))
        by_treatment = run_vectors(self._seasons, self._free, vectors, self._threads)
        for measures, results in zip(self._measures, by_treatment, strict=True):
            failures += results.failed
            for measure in measures:
                errors[measure.name].append(self._error_of(measure, results))
        self.seasons_run += len(vectors) * len(self._seasons)
        total = sum(weight * np.mean(errors[name], axis=0) for name, weight in self.weights.items())
        mean = total / sum(self.weights.values())
        return np.where((failures > 0) | np.isnan(mean), FAILURE * (1 + failures), mean)

    def _error_of(self, measure: Measure, results: MemberResults) -> FloatArray:
        if isinstance(measure, SeasonMeasure):
            simulated = results.statistics[:, self._outputs.statistics.index(measure.statistic)]
            if measure.statistic.kind is Statistic.EVENT:
                return _event_error(simulated, measure.observed, results)
            return _scaled_error(simulated[:, None], np.array([measure.observed]))
        if not results.days.any():
            return np.full(len(results.days), np.nan)
        courses = results.daily[:, :, self._outputs.daily.index(measure.variable)]
        return _scaled_error(measure.sample(courses, results.days), np.array(measure.observed))

    def explain_failure(self, vector: FloatArray) -> str:
        for season in self._seasons:
            results = season.run(make_batch(self._free, vector[None])).members
            if results.failed[0]:
                return str(results.reasons[0])
        return "a measured variable has no value."


def _outputs_for(measures: Sequence[Measure]) -> Outputs:
    """As in an evaluation, a season that the weather cuts short is scored as it then stands."""
    statistics = dict.fromkeys(measure.statistic for measure in measures if isinstance(measure, SeasonMeasure))
    courses = dict.fromkeys(measure.variable for measure in measures if isinstance(measure, CourseMeasure))
    return Outputs(tuple(statistics), tuple(courses), keeps_partial=True)


def _event_error(simulated: FloatArray, observed: float, results: MemberResults) -> FloatArray:
    if_never = np.maximum(results.days, observed) + _DAYS_LATE_IF_NEVER
    error: FloatArray = (np.where(np.isnan(simulated), if_never, simulated) - observed) ** 2 / _EVENT_DAYS**2
    return error


def _scaled_error(simulated: FloatArray, observed: FloatArray) -> FloatArray:
    """The mean squared error of each row, over the variance of the measurements, or else over a share of them."""
    scale = observed.var() if np.ptp(observed) > 0 else (_HARVEST_SHARE * observed[0]) ** 2
    error: FloatArray = ((simulated - observed) ** 2).mean(axis=1) / (scale or 1.0)
    return error


def _check_weights(against: Mapping[str, float] | Iterable[str] | None, measured: list[str]) -> dict[str, float]:
    if not measured:
        raise InputError("There is nothing to fit: the model gives no variable that these treatments have measured.")
    if against is None:
        against = measured
    elif isinstance(against, str):
        against = [against]
    weights = dict(against) if isinstance(against, Mapping) else dict.fromkeys(against, 1.0)
    for name, weight in weights.items():
        if name not in measured:
            raise InputError(unknown_name("measurement", name, measured))
        if not isinstance(weight, int | float) or not 0 < weight < math.inf:
            raise InputError(f"The weight of {name} must be a number above 0, not {weight!r}.")
    if not weights:
        raise InputError(f"Name at least one measurement to fit against: {', '.join(measured)}.")
    return weights
