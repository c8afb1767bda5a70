"""Fits parameters to the measurements of a trial."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import attrs
import numpy as np
import pandas as pd

from cropweave.analyse.evaluate import Evaluation, evaluate
from cropweave.analyse.function import Bounds, Floats, Free, case_for, freed, harvests
from cropweave.analyse.measures import Labels, Measure, experiment_for, labels_in, measures_of
from cropweave.compose.composition import Composition
from cropweave.display import as_html
from cropweave.engine.choice import Engine, chosen
from cropweave.ensembles.case import Harvest
from cropweave.ensembles.outputs import Outputs
from cropweave.ensembles.progress import progress_bar
from cropweave.ensembles.workers import thread_count
from cropweave.errors import InputError, RunError, unknown_name, warn
from cropweave.io.experiment import Experiment
from cropweave.io.parameter_writer import write_parameters
from cropweave.io.text import FilePath, check_output
from cropweave.io.trial import Trial, read_trial
from cropweave.simulate.set_up import wired

_FAILURE = 1e9
_EVENT_DAYS = 10.0
_HARVEST_SHARE = 0.3
"""An event this many days out, or a harvest out by this share, counts as much as a course with no efficiency."""


@attrs.frozen(eq=False, repr=False)
class Calibration:
    """The values that fitted best, and how the model does with them."""

    model: Composition
    """The model with the fitted values."""
    values: Mapping[str, float]
    """The fitted values, by name."""
    table: pd.DataFrame
    """For each parameter: its value before and after, its bounds, and its unit."""
    loss: float
    """The loss with the fitted values. Lower is better."""
    loss_before: float
    """The loss with the values that the model had."""
    seasons: int
    """How many were run."""
    fitted: Evaluation
    """How the fitted model does on the treatments that it was fitted to."""
    left_out: Evaluation | None
    """How it does on the treatments that were left out, if any were."""
    _source: Experiment
    _about: Mapping[str, Any]

    def save(self, path: FilePath) -> None:
        """Write a parameter file, with the presets, swaps and values that the fit started from."""
        write_parameters(self._source, self.model, self._about, check_output(path, [".toml"], self.fitted.trial.files))

    _repr_html_ = as_html

    def __repr__(self) -> str:
        parts = {"Fitted treatments": self.fitted, "Left-out treatments": self.left_out}
        return "\n\n".join([str(self.table), *(f"{title}\n{each.overall}" for title, each in parts.items() if each)])


def calibrate(
    model: Composition | Experiment,
    trial: Trial | FilePath,
    treatments: Labels | None = None,
    *,
    fit: Bounds,
    against: Mapping[str, float] | Iterable[str] | None = None,
    left_out: Labels | None = None,
    seed: int = 0,
    generations: int = 100,
    population: int = 15,
    engine: Engine = "auto",
    threads: int | None = None,
    progress: bool = True,
) -> Calibration:
    """Fit parameters to some treatments of a trial, and score the others, or `left_out`, apart.

    `fit` names the parameters, with bounds where the declared ones will not do. `against` names the measurements,
    perhaps with weights: courses such as `lai`, events such as `flowered`, and `final_grain`, `final_biomass` and
    `peak_lai`. By default it is all of them.

    SciPy's differential evolution moves `population` members for each parameter through at most `generations`, and
    L-BFGS-B then polishes the best. The same `seed` gives the same values, on any number of threads.
    """
    source = model if isinstance(model, Experiment) else Experiment(model)
    trial = trial if isinstance(trial, Trial) else read_trial(trial)
    labels = labels_in(trial, treatments)
    others = labels_in(
        trial, [each for each in trial.treatments if each not in labels] if left_out is None else left_out
    )
    if both := [each for each in others if each in labels]:
        raise InputError(f"Treatment {both[0]} cannot be both fitted and left out.")
    if not labels:
        raise InputError("Name at least one treatment to fit.")
    for name, number, least in [("seed", seed, 0), ("generations", generations, 1), ("population", population, 2)]:
        if not isinstance(number, int) or not least <= number < 2**32 or (name != "seed" and number > 100_000):
            raise InputError(
                f"{name} must be a whole number from {least}{' to 100000' * (name != 'seed')}, not {number}."
            )
    experiments = [experiment_for(source.model, trial, label) for label in labels]
    free = freed(fit, experiments[0])
    for each in free:
        each.require_bounds()
    engine = chosen(engine, 365 * len(labels) * len(free) * population * generations)
    loss = _Loss(
        experiments, [trial.treatments[label] for label in labels], free, against, engine, thread_count(threads)
    )
    before = float(loss(np.array([[each.sample for each in free]]))[0])
    with progress_bar("Generations", generations, progress) as advance:
        best = _search(loss, free, seed, generations, population, advance)
    after = float(loss(best[None])[0])
    if after >= _FAILURE:
        raise RunError(f"No values within the bounds let every treatment run. With the last ones: {loss.failure(best)}")
    values = {each.name: each.variable.kind(value) for each, value in zip(free, best, strict=True)}
    if stuck := [
        each.name
        for each in free
        if min(values[each.name] - each.low, each.high - values[each.name]) < 0.01 * (each.high - each.low)
    ]:
        warn(f"These end at a bound, so they may stand in for something else: {', '.join(stuck)}.")
    rows = {each.name: (each.start, values[each.name], each.low, each.high, each.variable.unit) for each in free}
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["before", "fitted", "low", "high", "unit"])
    about = {
        "trial": trial.name,
        "treatments": labels,
        "left_out": others,
        "against": loss.weights,
        "bounds": {each.name: [each.low, each.high] for each in free},
        "seed": seed,
        "loss": float(f"{after:.4g}"),
    }
    fitted = source.model.set(values)
    on_fitted = evaluate(fitted, trial, labels, engine=engine)
    try:
        on_others = evaluate(fitted, trial, others, engine=engine) if others else None
    except (InputError, RunError) as error:  # the fit is not lost for it
        on_others = None
        warn(f"The left-out treatments cannot be scored. {error}")
    return Calibration(
        fitted, values, table.rename_axis("parameter"), after, before, loss.seasons, on_fitted, on_others, source, about
    )


class _Loss:
    """The weighted mean, over kinds of measurement, of their mean scaled squared error over the treatments."""

    def __init__(
        self,
        experiments: Sequence[Experiment],
        treatments: Sequence[Any],
        free: Sequence[Free],
        against: Mapping[str, float] | Iterable[str] | None,
        engine: str,
        threads: int,
    ) -> None:
        wiring = wired(experiments[0]).plan.wiring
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
        for measures, harvest in zip(
            self.measures, harvests(self.cases, self.free, vectors, self.threads), strict=True
        ):
            failures += harvest.failed
            for measure in measures:
                errors[measure.name].append(self._error(measure, harvest))
        self.seasons += len(vectors) * len(self.cases)
        mean = sum(self.weights[name] * np.mean(each, axis=0) for name, each in errors.items()) / sum(
            self.weights.values()
        )
        return np.where((failures > 0) | np.isnan(mean), _FAILURE * (1 + failures), mean)

    def _error(self, measure: Measure, harvest: Harvest) -> Floats:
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
            raise InputError(
                f"{unknown_name('measurement', name, measured)} These treatments have: {', '.join(measured)}."
            )
        if not isinstance(weight, int | float) or not 0 < weight < math.inf:
            raise InputError(f"The weight of {name} must be a number above 0, not {weight!r}.")
    if not weights:
        raise InputError(f"Name at least one measurement to fit against: {', '.join(measured)}.")
    return weights


def _search(
    loss: _Loss, free: Sequence[Free], seed: int, generations: int, population: int, advance: Callable[[int], None]
) -> Floats:
    from scipy import optimize

    low, high, start = (
        np.array([getattr(each, name) for each in free], dtype=float) for name in ("low", "high", "start")
    )
    whole = np.array([each.variable.kind is int for each in free])

    def values(shares: Floats) -> Floats:
        """The search runs on shares of each range, so that all parameters weigh alike."""
        found: Floats = (low + shares * (high - low)).clip(low, high)
        found[..., whole] = found[..., whole].round()
        return found

    def with_slopes(shares: Floats) -> tuple[float, Floats]:
        steps = np.diag(np.where(shares < 0.5, 1e-6, -1e-6))
        here, *beside = loss(values(np.vstack([shares, shares + steps])))
        return here, (np.array(beside) - here) / steps.diagonal()

    inside, unit = (low <= start) & (start <= high), [(0.0, 1.0)] * len(free)
    evolve: Any = optimize.differential_evolution  # its stubs know nothing of whole populations
    evolved = evolve(
        lambda columns: loss(values(columns.T)),
        unit,
        maxiter=generations,
        popsize=population,
        tol=1e-3,
        seed=seed,
        x0=np.where(inside, (start - low) / (high - low), 0.5).clip(1e-9, 1 - 1e-9),
        callback=lambda *_, **__: advance(1),
        polish=False,
        updating="deferred",
        vectorized=True,
    )
    polished = optimize.minimize(
        with_slopes, evolved.x, jac=True, bounds=unit, method="L-BFGS-B", options={"maxfun": 60}
    )
    exact = values(np.vstack([polished.x, evolved.x]))
    # Four figures are all that a trial can tell, unless rounding would cross a jump in the model.
    rounded = [[float(f"{each:.{figures}g}") for each in row] for figures in (4, 6, 17) for row in exact]
    candidates = np.array(rounded).clip(low, high)
    best: Floats = candidates[np.argmin(loss(candidates) + np.repeat([0, 1e-3, 2e-3], 2))]
    return best
