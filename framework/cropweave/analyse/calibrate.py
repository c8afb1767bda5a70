"""Fits parameters to the measurements of a trial."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from cropweave.analyse.evaluate import Evaluation, evaluate
from cropweave.analyse.free_parameters import Bounds, FloatArray, FreeParameter, free_parameters
from cropweave.analyse.idle_parameters import restore_idle
from cropweave.analyse.loss import FAILURE, Loss
from cropweave.analyse.search import search
from cropweave.analyse.treatments import Labels, check_labels, make_experiment, take_model
from cropweave.compose.composition import Composition
from cropweave.declare.values import require_whole
from cropweave.engine.choice import Engine, choose_engine
from cropweave.ensembles.progress import progress_bar
from cropweave.ensembles.workers import count_threads
from cropweave.errors import InputError, RunError, warn
from cropweave.experiment.experiment import Experiment
from cropweave.experiment.parameter_writer import write_parameters
from cropweave.files.saving import check_output
from cropweave.files.text import FilePath
from cropweave.inputs.trial import Trial, read_trial
from cropweave.shorthands import as_html

if TYPE_CHECKING:
    import pandas as pd

_MOST_SEASONS_AT_ONCE = 1_000_000


@attrs.frozen(eq=False, repr=False)
class Calibration:
    """The values that fitted best, and how the model does with them."""

    model: Composition
    """The model with the fitted values."""
    values: Mapping[str, float]
    """The fitted values, by name."""
    table: "pd.DataFrame"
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
        trial = self.fitted.trial
        path = check_output(path, [".toml"], trial.files)
        write_parameters(self._source, self.model, trial.cultivar, self._about, path)

    _repr_html_ = as_html

    def __repr__(self) -> str:
        parts = {"Fitted treatments": self.fitted, "Left-out treatments": self.left_out}
        scores = [f"{title}\n{evaluation.overall}" for title, evaluation in parts.items() if evaluation]
        return "\n\n".join([str(self.table), *scores])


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
    source = take_model(model)
    trial = trial if isinstance(trial, Trial) else read_trial(trial)
    labels, others = _split_treatments(trial, treatments, left_out)
    require_whole("seed", seed, 0, 2**32 - 1)
    require_whole("generations", generations, 1, 100_000)
    require_whole("population", population, 2, 100_000)
    experiments = [make_experiment(source.model, trial, label) for label in labels]
    free = free_parameters(fit, experiments[0])
    for parameter in free:
        parameter.require_bounds()
    _check_size(population * len(free), len(labels))
    engine = choose_engine(engine, 365 * len(labels) * len(free) * population * generations)
    measured = [trial.treatments[label] for label in labels]
    loss = Loss(experiments, measured, free, against, engine, count_threads(threads))

    start = np.array([parameter.sample for parameter in free])
    [loss_before] = loss(start[None]).tolist()
    if loss_before < FAILURE:  # for its notes on dates and units, which a fit would take up and hide
        evaluate(source.model.set(_name_values(free, start)), trial, labels, engine=engine)
    with progress_bar("Generations", generations, progress) as advance:
        best = search(loss, free, seed, generations, population, advance)
    [loss_after] = loss(best[None]).tolist()
    if loss_after >= FAILURE:
        reason = loss.explain_failure(best)
        raise RunError(f"No values within the bounds let every treatment run. With the last ones: {reason}")
    best, idle = restore_idle(loss, free, best)
    values = _name_values(free, best)
    _warn_of_weak_values(free, values, idle)

    about = {
        "trial": trial.name,
        "treatments": labels,
        "left_out": others,
        "against": loss.weights,
        "bounds": {parameter.name: [parameter.low, parameter.high] for parameter in free},
        "seed": seed,
        "generations": generations,
        "population": population,
        "loss": float(f"{loss_after:.4g}"),
    }
    fitted = source.model.set(values)
    return Calibration(
        model=fitted,
        values=values,
        table=_tabulate(free, values),
        loss=loss_after,
        loss_before=loss_before,
        seasons=loss.seasons_run,
        fitted=evaluate(fitted, trial, labels, engine=engine),
        left_out=_evaluate_left_out(fitted, trial, others, engine),
        source=source,
        about=about,
    )


def _check_size(members: int, treatments: int) -> None:
    if members * treatments > _MOST_SEASONS_AT_ONCE:
        raise InputError(
            f"A generation would have {members * treatments:,} seasons, and the limit is {_MOST_SEASONS_AT_ONCE:,}. "
            "Give a smaller population."
        )


def _name_values(free: Sequence[FreeParameter], vector: FloatArray) -> dict[str, float]:
    return {parameter.name: parameter.variable.kind(value) for parameter, value in zip(free, vector, strict=True)}


def _warn_of_weak_values(free: Sequence[FreeParameter], values: Mapping[str, float], idle: Sequence[str]) -> None:
    if idle:
        warn(f"These have no effect on the loss, so they are not fitted and keep their values: {', '.join(idle)}.")
    moved = [parameter for parameter in free if parameter.name not in idle]
    if stuck := [parameter.name for parameter in moved if _is_at_a_bound(parameter, values[parameter.name])]:
        warn(f"These end at a bound, so they may stand in for something else: {', '.join(stuck)}.")


def _tabulate(free: Sequence[FreeParameter], values: Mapping[str, float]) -> "pd.DataFrame":
    import pandas as pd

    rows = {each.name: (each.start, values[each.name], each.low, each.high, each.variable.unit) for each in free}
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["before", "fitted", "low", "high", "unit"])
    return table.rename_axis("parameter")


def _evaluate_left_out(model: Composition, trial: Trial, labels: list[str], engine: Engine) -> Evaluation | None:
    if not labels:
        return None
    try:
        return evaluate(model, trial, labels, engine=engine)
    except (InputError, RunError) as error:  # the fit is not lost for it
        warn(f"The left-out treatments cannot be scored. {error}")
        return None


def _split_treatments(trial: Trial, fitted: Labels | None, left_out: Labels | None) -> tuple[list[str], list[str]]:
    labels = check_labels(trial, fitted)
    rest = [each for each in trial.treatments if each not in labels]
    others = check_labels(trial, rest if left_out is None else left_out)
    if both := [each for each in others if each in labels]:
        raise InputError(f"Treatment {both[0]} cannot be both fitted and left out.")
    if not labels:
        raise InputError("Name at least one treatment to fit.")
    return labels, others


def _is_at_a_bound(free: FreeParameter, value: float) -> bool:
    return min(value - free.low, free.high - value) < 0.01 * (free.high - free.low)
