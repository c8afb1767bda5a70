"""How far a model is from the measurements of a trial."""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from cropweave.analyse.free_parameters import FloatArray, FreeParameter, make_batch, prepare_season, run_vectors
from cropweave.analyse.measures import CourseMeasure, Measure, SeasonMeasure, find_measures
from cropweave.engine.job import LANES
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
        wanted = [[each for each in measures if each.name in self.weights] for measures in by_treatment]
        self._outputs = _outputs_for([measure for measures in wanted for measure in measures])
        self._terms = [[_Term(measure, self._outputs) for measure in measures] for measures in wanted]
        self._seasons = [prepare_season(experiment, free, self._outputs, engine, LANES) for experiment in experiments]
        self._free = free
        self._threads = threads

    def __call__(self, vectors: FloatArray) -> FloatArray:
        """For each row of values."""
        errors: dict[str, list[FloatArray]] = {name: [] for name in self.weights}
        failures = np.zeros(len(vectors))
        by_treatment = run_vectors(self._seasons, self._free, vectors, self._threads)
        for terms, results in zip(self._terms, by_treatment, strict=True):
            failures += results.failed
            for term in terms:
                errors[term.name].append(term.error_of(results))
        self.seasons_run += len(vectors) * len(self._seasons)
        total = sum(weight * np.mean(errors[name], axis=0) for name, weight in self.weights.items())
        mean = total / sum(self.weights.values())
        return np.where((failures > 0) | np.isnan(mean), FAILURE * (1 + failures), mean)

    def explain_failure(self, vector: FloatArray) -> str:
        for season in self._seasons:
            results = season.run(make_batch(self._free, vector[None])).members
            if results.failed[0]:
                return str(results.reasons[0])
        return "a measured variable has no value."


class _Term:
    """One measure of one treatment, with all that is the same for every member."""

    def __init__(self, measure: Measure, outputs: Outputs) -> None:
        self.name = measure.name
        self._measure = measure
        self._observed = np.array(measure.observed, ndmin=1)
        self._scale = _scale_of(self._observed)
        if isinstance(measure, SeasonMeasure):
            self._column = outputs.statistics.index(measure.statistic)
        else:
            self._column = outputs.daily.index(measure.variable)

    def error_of(self, results: MemberResults) -> FloatArray:
        """Each member's mean squared error, over the scale."""
        measure = self._measure
        if isinstance(measure, SeasonMeasure):
            simulated = results.statistics[:, self._column]
            if measure.statistic.kind is Statistic.EVENT:
                return _event_error(simulated, measure.observed, results)
            return (simulated - measure.observed) ** 2 / self._scale
        courses = results.daily[:, :, self._column]
        if not courses.size:
            return np.full(len(courses), np.nan)
        squares = (measure.sample(courses, results.days) - self._observed) ** 2
        error: FloatArray = squares.sum(axis=1) / len(self._observed) / self._scale
        return error


def _outputs_for(measures: Sequence[Measure]) -> Outputs:
    """As in an evaluation, a season that the weather cuts short is scored as it then stands."""
    statistics = dict.fromkeys(measure.statistic for measure in measures if isinstance(measure, SeasonMeasure))
    courses = dict.fromkeys(measure.variable for measure in measures if isinstance(measure, CourseMeasure))
    return Outputs(tuple(statistics), tuple(courses), keeps_partial=True)


def _event_error(simulated: FloatArray, observed: float, results: MemberResults) -> FloatArray:
    if_never = np.maximum(results.days, observed) + _DAYS_LATE_IF_NEVER
    error: FloatArray = (np.where(np.isnan(simulated), if_never, simulated) - observed) ** 2 / _EVENT_DAYS**2
    return error


def _scale_of(observed: FloatArray) -> float:
    """The variance of the measurements, or else the square of a share of them."""
    scale = observed.var() if np.ptp(observed) > 0 else (_HARVEST_SHARE * observed[0]) ** 2
    return float(scale) or 1.0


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
