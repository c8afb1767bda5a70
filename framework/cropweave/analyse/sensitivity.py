"""Which parameters matter: the indices of Morris and of Sobol, through SALib."""

import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal

import attrs
import numpy as np

from cropweave.analyse.free_parameters import Bounds, FloatArray, FreeParameter, free_parameters
from cropweave.compose.composition import Composition
from cropweave.declare.values import require_whole
from cropweave.ensembles.outputs import choose_outputs
from cropweave.ensembles.running import ensemble
from cropweave.errors import InputError, import_extra, unknown_name, warn
from cropweave.experiment.build import Conditions, WeatherLike, build_experiment
from cropweave.experiment.experiment import Experiment
from cropweave.experiment.factors import MOST_MEMBERS, PAIRED
from cropweave.shorthands import as_html
from cropweave.simulate.prepare import Names, wire_experiment

if TYPE_CHECKING:
    import pandas as pd

_SAMPLES = {"morris": 50, "sobol": 1024}
_INDICES = {
    "morris": {"mu_star": "mu_star", "mu_star_conf": "mu_star_confidence", "mu": "mu", "sigma": "sigma"},
    "sobol": {"ST": "total", "ST_conf": "total_confidence", "S1": "first_order", "S1_conf": "first_order_confidence"},
}
_NOT_OUTPUTS = ("first_day", "last_day", "finished", "reason")


@attrs.frozen(eq=False, repr=False)
class Sensitivity:
    """How much each parameter matters to each output."""

    method: str
    """`sobol` or `morris`."""
    table: "pd.DataFrame"
    """The indices by output and parameter, the largest first. A confidence is half of a 95 % interval."""
    runs: Any
    """The ensemble's Dataset."""

    _repr_html_ = as_html

    def __repr__(self) -> str:
        return str(self.table)


def sensitivity(
    model: Composition | Experiment,
    weather: "WeatherLike | None" = None,
    *,
    parameters: Bounds,
    method: Literal["morris", "sobol"] = "morris",
    samples: int | None = None,
    record: Names | None = None,
    seed: int = 0,
    **options: Any,
) -> Sensitivity:
    """Rank parameters, each uniform between its bounds, by their effect on the outputs named in `record`.

    Morris's `mu_star` is the mean size of an effect over a parameter's whole range, in the output's unit. It takes
    `samples` (50) runs for each parameter, and as many again. Sobol's indices are shares of the output's variance, and
    take `samples` (1024, a power of two) for each parameter, and twice as many again.

    The other options are those of `ensemble`. With several years or sites, an output is their mean. An event counts
    in days after sowing.
    """
    import pandas as pd

    if method not in _SAMPLES:
        raise InputError(unknown_name("method", method, _SAMPLES))
    sampler = import_extra(f"SALib.sample.{method}", "sensitivity")
    conditions = {key: options.pop(key) for key in Conditions.__annotations__ if key in options}
    experiment = build_experiment(model, weather, conditions, vary=options.pop("vary", None))
    free = free_parameters(parameters, experiment)
    for parameter in free:
        parameter.require_bounds()
    samples = _SAMPLES[method] if samples is None else samples
    _check_sampling(method, samples, seed, len(free))
    _check_experiment(experiment, free, record)

    problem = {
        "num_vars": len(free),
        "names": [parameter.name for parameter in free],
        "bounds": [[parameter.low, parameter.high] for parameter in free],
    }
    settings: dict[str, Any] = {"seed": seed + 1}  # SALib takes a seed of 0 for none
    if method == "sobol":
        settings["calc_second_order"] = False
    points = sampler.sample(problem, samples, **settings)
    runs = ensemble(experiment, members=_tabulate_members(free, points), record=record, **options)
    outputs = _find_varying_outputs(runs, were_asked_for=record is not None)
    if not outputs:
        raise InputError("No output changes within these bounds, so there is nothing to rank.")
    indices = {name: _compute_indices(method, problem, points, output, settings) for name, output in outputs.items()}
    return Sensitivity(method, pd.concat(indices, names=["output", "parameter"]), runs)


def _check_sampling(method: str, samples: int, seed: int, parameter_count: int) -> None:
    require_whole("samples", samples, 2, MOST_MEMBERS // (parameter_count + 2))
    if method == "sobol" and samples.bit_count() > 1:
        raise InputError(f"Sobol's samples must be a power of two, such as {2 ** samples.bit_length()}, not {samples}.")
    if not isinstance(seed, int) or not 0 <= seed < 2**31:
        raise InputError(f"seed must be a whole number from 0, not {seed}.")


def _check_experiment(experiment: Experiment, free: Sequence[FreeParameter], record: Names | None) -> None:
    factors = {factor.name for factor in experiment.factors}
    if twice := [parameter.name for parameter in free if parameter.name in factors]:
        raise InputError(f"{twice[0]} is a parameter to rank, and also a factor of the experiment. Leave one out.")
    if any(factor.dimension == PAIRED for factor in experiment.factors):
        raise InputError("A sensitivity analysis makes its own table of members, so the experiment can have none.")
    if record is not None and choose_outputs([wire_experiment(experiment)], record).daily:
        raise InputError("Indices are of one number for a season, such as grain or peak_lai, not of a daily course.")


def _tabulate_members(free: Sequence[FreeParameter], points: FloatArray) -> "pd.DataFrame":
    import pandas as pd

    columns = {}
    for parameter, column in zip(free, points.T, strict=True):
        values = column.clip(parameter.low, parameter.high)
        columns[parameter.name] = values.round() if parameter.variable.kind is int else values
    return pd.DataFrame(columns)


def _compute_indices(
    method: str, problem: dict[str, Any], points: FloatArray, output: FloatArray, settings: dict[str, Any]
) -> "pd.DataFrame":
    import pandas as pd

    analyser = import_extra(f"SALib.analyze.{method}", "sensitivity")
    arguments = (points, output) if method == "morris" else (output,)
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        analysis = analyser.analyze(problem, *arguments, **settings)
    columns = {ours: np.asarray(analysis[theirs]) for theirs, ours in _INDICES[method].items()}
    indices = pd.DataFrame(columns, index=problem["names"])
    return indices.sort_values(indices.columns[0], ascending=False, kind="stable")


def _find_varying_outputs(runs: Any, were_asked_for: bool) -> dict[str, FloatArray]:
    """Each with a value for every member."""
    varying = {}
    incomplete = []
    for name in runs.data_vars:
        if name in _NOT_OUTPUTS:
            continue
        means = _mean_by_member(runs, name)
        if means is None:
            incomplete.append(name)
        elif np.ptp(means) > 1e-12 * np.abs(means).max():
            varying[name] = means
        elif were_asked_for:
            warn(f"{name} is the same for every member, so it has no indices.")
    if incomplete:
        reason = next(iter(runs["reason"].values[~runs["finished"].values]), "the event did not happen")
        message = f"Some members have no {', '.join(incomplete)}, so it has no indices. Narrow the bounds. ({reason})"
        if not varying:
            raise InputError(message)
        warn(message)
    return varying


def _mean_by_member(runs: Any, name: str) -> FloatArray | None:
    """Over years and sites. None if some member lacks a value."""
    output = runs[name]
    if output.dtype.kind == "M":
        output = (output - runs["first_day"]) / np.timedelta64(1, "D")
    values = output.transpose(PAIRED, ...).values.reshape(runs.sizes[PAIRED], -1)
    # A year or a cell that no member can run says nothing about the parameters.
    values = values[:, ~np.isnan(values).all(axis=0)]
    if not values.size or np.isnan(values).any():
        return None
    means: FloatArray = values.mean(axis=1)
    return means
