"""Runs a model on the treatments of a trial, and scores it against what was measured."""

import datetime
import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from cropweave.analyse.measures import CourseMeasure, find_measures
from cropweave.analyse.mismatches import word_late_dates, word_odd_sizes
from cropweave.analyse.treatments import Labels, check_labels, make_experiment, take_model
from cropweave.compose.composition import Composition
from cropweave.engine.choice import Engine
from cropweave.errors import InputError, RunError, warn
from cropweave.experiment.experiment import Experiment
from cropweave.files.text import FilePath
from cropweave.inputs.trial import Trial, read_trial
from cropweave.inputs.trial_tables import Observed
from cropweave.shorthands import as_html
from cropweave.simulate.result import Result
from cropweave.simulate.simulation import Simulation
from cropweave.simulate.statistics import SeasonStatistic, Statistic, is_event

if TYPE_CHECKING:
    import pandas as pd


@attrs.frozen(eq=False, repr=False)
class Evaluation:
    """A model's runs on a trial, beside the measurements."""

    trial: Trial
    """The trial whose measurements these are."""
    results: Mapping[str, Result]
    """By treatment."""
    pairs: "pd.DataFrame"
    """A row for each measurement: treatment, variable, date, observed and simulated."""
    harvests: "pd.DataFrame"
    """The same, with a unit and no date, for what a season has once: its events, its harvest and its peaks."""
    statistics: Mapping[str, SeasonStatistic]
    """What each variable of `harvests` is."""

    @property
    def scores(self) -> "pd.DataFrame":
        """`n`, `rmse` and `efficiency` by treatment and variable.

        Efficiency is Nash and Sutcliffe's: 1 is a perfect fit, and 0 no better than the mean of the measurements. It
        is NaN where they do not vary.
        """
        import pandas as pd

        rows: list[tuple[Any, ...]] = []
        for key, pairs in self.pairs.groupby(["treatment", "variable"], sort=False):
            observed = pairs["observed"].to_numpy()
            error = float(np.mean((pairs["simulated"].to_numpy() - observed) ** 2))
            efficiency = 1 - error / observed.var() if np.ptp(observed) > 0 else math.nan
            rows.append((*key, len(pairs), math.sqrt(error), efficiency))
        columns = ["treatment", "variable", "n", "rmse", "efficiency"]
        return pd.DataFrame(rows, columns=columns).set_index(columns[:2])

    @property
    def overall(self) -> "pd.DataFrame":
        """By variable: the mean of the treatments' efficiencies, and the RMSE and mean relative error of `harvests`."""
        import pandas as pd

        rows: dict[Any, dict[str, float]] = {
            name: {"treatments": len(scores), "efficiency": scores["efficiency"].mean()}
            for name, scores in self.scores.groupby("variable", sort=False)
        }
        for name, statistic in self.statistics.items():
            pairs = self.harvests[self.harvests["variable"] == name]
            errors = pairs["simulated"] - pairs["observed"]
            rows[name] = {"treatments": len(pairs), "rmse": math.sqrt((errors**2).mean(skipna=False))}
            if statistic.kind is not Statistic.EVENT:
                relative_errors = errors / pairs["observed"].where(pairs["observed"] != 0)
                rows[name]["relative_error"] = relative_errors.abs().mean()
        columns = ["treatments", "efficiency", "rmse", "relative_error"]
        return pd.DataFrame.from_dict(rows, orient="index").reindex(columns=columns).rename_axis("variable")

    _repr_html_ = as_html

    def __repr__(self) -> str:
        return f"Evaluation on {self.trial.name}\n{self.scores}"


def evaluate(
    model: Composition | Experiment,
    trial: Trial | FilePath,
    treatments: Labels | None = None,
    *,
    engine: Engine = "auto",
) -> Evaluation:
    """Run a model on some or all treatments of a trial.

    Each run starts at sowing. Its soil water starts from the last profile measured by then, or else from the first
    one after, and is set again on the date of each later profile. A measurement dated after the run's end is
    compared with its final state, with a note if it is months later. Of an experiment only the model is used.
    """
    import pandas as pd

    composition = take_model(model).model
    trial = trial if isinstance(trial, Trial) else read_trial(trial)
    results = {}
    course_rows = []
    season_rows = []
    statistics = {}
    units = {}
    for label in check_labels(trial, treatments):
        result = results[label] = _run_treatment(composition, trial, label, engine)
        recorded = result.final
        for measure in find_measures(trial.treatments[label], result.prepared.wiring):
            if measure.variable.name not in recorded:
                warn(f"The model does not compute {measure.variable.name}, so those measurements are left out.")
                continue
            if not is_event(measure.variable):
                units[measure.name] = measure.variable.unit
            if isinstance(measure, CourseMeasure):
                course_rows += [(label, measure.name, *pair) for pair in _pair_up(measure, result)]
            else:
                statistic = statistics[measure.name] = measure.statistic
                season_rows.append((label, measure.name, measure.observed, result.summarise(statistic), statistic.unit))
    if not course_rows and not season_rows:
        raise InputError(f"There is nothing to compare: the model gives no variable that {trial.name} has measured.")
    pairs = pd.DataFrame(course_rows, columns=["treatment", "variable", "date", "observed", "simulated"])
    pairs["date"] = pd.to_datetime(pairs["date"])
    harvests = pd.DataFrame(season_rows, columns=["treatment", "variable", "observed", "simulated", "unit"])
    warn(*word_late_dates(trial, results))
    for table in (pairs, harvests):
        warn(*word_odd_sizes(table, units))
    return Evaluation(trial, results, pairs, harvests, statistics)


def _run_treatment(model: Composition, trial: Trial, label: str, engine: Engine) -> Result:
    try:
        return Simulation(make_experiment(model, trial, label), engine=engine).run()
    except RunError as error:
        raise RunError(f"Treatment {label}: {error}") from error.__cause__


def _pair_up(measure: CourseMeasure, result: Result) -> Iterator[tuple[datetime.date, float, float]]:
    """Each date, with the observed and the simulated value."""
    course = result.array(measure.name).astype(float)
    [simulated] = measure.sample(course[None], np.array([result.days]))
    dates = map(result.prepared.period.date, measure.days)
    return zip(dates, measure.observed, simulated, strict=True)


def simulated_course(result: Result, name: str, observed: Observed) -> "pd.Series[float]":
    """A variable as it was measured: at the end of each day, or as a running total on each morning."""
    import pandas as pd

    daily: pd.Series[float] = result[name].astype(float)
    if observed.summed_from is None:
        return daily
    start = pd.Timestamp(observed.summed_from)
    totals = daily[daily.index >= start].cumsum().shift(1, freq="D")
    course: pd.Series[float] = pd.concat([pd.Series([0.0], [start]), totals])
    return course
