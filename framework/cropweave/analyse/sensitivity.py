"""Which parameters matter: the indices of Morris and of Sobol, through SALib."""

import warnings
from typing import Any, Literal

import attrs
import numpy as np
import pandas as pd

from cropweave.analyse.function import Bounds, free_parameters
from cropweave.compose.composition import Composition
from cropweave.ensembles.outputs import outputs_for
from cropweave.ensembles.running import ensemble
from cropweave.errors import InputError, import_extra, unknown_name, warn
from cropweave.experiment.build import Conditions, WeatherLike, build_experiment
from cropweave.experiment.experiment import Experiment
from cropweave.experiment.factors import PAIRED
from cropweave.experiment.levels import MOST_MEMBERS
from cropweave.shorthands import as_html
from cropweave.simulate.prepare import Names, wire_experiment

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
    table: pd.DataFrame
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
    if method not in _SAMPLES:
        raise InputError(unknown_name("method", method, _SAMPLES))
    sampler, analyser = (import_extra(f"SALib.{part}.{method}", "sensitivity") for part in ("sample", "analyze"))
    conditions = {key: options.pop(key) for key in Conditions.__annotations__ if key in options}
    experiment = build_experiment(model, weather, conditions, vary=options.pop("vary", None))
    free, samples = free_parameters(parameters, experiment), _SAMPLES[method] if samples is None else samples
    for each in free:
        each.require_bounds()
    if not isinstance(samples, int) or not 2 <= samples <= MOST_MEMBERS // (len(free) + 2):
        raise InputError(f"samples must be a whole number from 2 to {MOST_MEMBERS // (len(free) + 2)}, not {samples}.")
    if method == "sobol" and samples & (samples - 1):
        raise InputError(f"Sobol's samples must be a power of two, such as {1 << samples.bit_length()}, not {samples}.")
    if not isinstance(seed, int) or not 0 <= seed < 2**31:
        raise InputError(f"seed must be a whole number from 0, not {seed}.")
    if twice := [each.name for each in free if any(each.name == factor.name for factor in experiment.factors)]:
        raise InputError(f"{twice[0]} is a parameter to rank, and also a factor of the experiment. Leave one out.")
    if any(factor.dimension == PAIRED for factor in experiment.factors):
        raise InputError("A sensitivity analysis makes its own table of members, so the experiment can have none.")
    if record is not None and outputs_for([wire_experiment(experiment)], record).daily:
        raise InputError("Indices are of one number for a season, such as grain or peak_lai, not of a daily course.")
    names = [each.name for each in free]
    problem = {"num_vars": len(free), "names": names, "bounds": [[each.low, each.high] for each in free]}
    # SALib takes a seed of 0 for none.
    settings: dict[str, Any] = {"seed": seed + 1} | ({"calc_second_order": False} if method == "sobol" else {})
    points = sampler.sample(problem, samples, **settings)
    columns = {each.name: points[:, index].clip(each.low, each.high) for index, each in enumerate(free)}
    table = pd.DataFrame(columns).round({each.name: 0 for each in free if each.variable.kind is int})
    runs = ensemble(experiment, members=table, record=record, **options)
    frames = {}
    for name, output in _outputs(runs, asked=record is not None).items():
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            found = analyser.analyze(problem, *([points] if method == "morris" else []), output, **settings)
        frame = pd.DataFrame({ours: np.asarray(found[theirs]) for theirs, ours in _INDICES[method].items()}, names)
        frames[name] = frame.sort_values(frame.columns[0], ascending=False, kind="stable")
    if not frames:
        raise InputError("No output changes within these bounds, so there is nothing to rank.")
    return Sensitivity(method, pd.concat(frames, names=["output", "parameter"]), runs)


def _outputs(runs: Any, asked: bool) -> dict[str, Any]:
    """Those that vary, with a value for each member."""
    found, lacking = {}, []
    for name in (name for name in runs.data_vars if name not in _NOT_OUTPUTS):
        output = runs[name]
        output = (output - runs["first_day"]) / np.timedelta64(1, "D") if output.dtype.kind == "M" else output
        # A year or a cell that no member can run says nothing about the parameters.
        values = output.transpose(PAIRED, ...).values.reshape(runs.sizes[PAIRED], -1)
        values = values[:, ~np.isnan(values).all(axis=0)]
        if not values.size or np.isnan(values).any():
            lacking.append(name)
        elif np.ptp(mean := values.mean(axis=1)) > 1e-12 * np.abs(mean).max():
            found[name] = mean
        elif asked:
            warn(f"{name} is the same for every member, so it has no indices.")
    if lacking:
        reason = next(iter(runs["reason"].values[~runs["finished"].values]), "the event did not happen")
        message = f"Some members have no {', '.join(lacking)}, so it has no indices. Narrow the bounds. ({reason})"
        if not found:
            raise InputError(message)
        warn(message)
    return found
