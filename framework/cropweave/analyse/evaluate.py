"""Runs a model on the treatments of a trial, and scores it against what was measured."""

import datetime
import math
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np
import pandas as pd

from cropweave.analyse.measures import Labels, experiment_for, labels_in, measures_of
from cropweave.compose.composition import Composition
from cropweave.engine.choice import Engine
from cropweave.errors import InputError, RunError
from cropweave.files.text import FilePath
from cropweave.inputs.trial import Observed, Trial, read_trial
from cropweave.shorthands import as_html
from cropweave.simulate.result import Result
from cropweave.simulate.simulation import Simulation

EVENT_UNIT = "days after sowing"


@attrs.frozen(eq=False, repr=False)
class Evaluation:
    """A model's runs on a trial, beside the measurements."""

    trial: Trial
    """The trial whose measurements these are."""
    results: Mapping[str, Result]
    """By treatment."""
    pairs: pd.DataFrame
    """A row for each measurement: treatment, variable, date, observed and simulated."""
    harvests: pd.DataFrame
    """The same, with a unit and no date, for what a season has once: its events, its harvest and its peaks."""

    @property
    def scores(self) -> pd.DataFrame:
        """`n`, `rmse` and `efficiency` by treatment and variable.

        Efficiency is Nash and Sutcliffe's: 1 is a perfect fit, and 0 no better than the mean of the measurements. It
        is NaN where they do not vary.
        """
        rows: list[tuple[Any, ...]] = []
        for key, pairs in self.pairs.groupby(["treatment", "variable"], sort=False):
            observed = pairs["observed"].to_numpy()
            error = float(np.mean((pairs["simulated"].to_numpy() - observed) ** 2))
            efficiency = 1 - error / observed.var() if np.ptp(observed) > 0 else math.nan
            rows.append((*key, len(pairs), math.sqrt(error), efficiency))
        columns = ["treatment", "variable", "n", "rmse", "efficiency"]
        return pd.DataFrame(rows, columns=columns).set_index(columns[:2])

    @property
    def overall(self) -> pd.DataFrame:
        """By variable: the mean of the treatments' efficiencies, and the RMSE and mean relative error of `harvests`."""
        rows: dict[Any, dict[str, float]] = {
            name: {"treatments": len(scores), "efficiency": scores["efficiency"].mean()}
            for name, scores in self.scores.groupby("variable", sort=False)
        }
        for name, each in self.harvests.groupby("variable", sort=False):
            errors = each["simulated"] - each["observed"]
            rows[name] = {"treatments": len(each), "rmse": math.sqrt((errors**2).mean(skipna=False))}
            if each["unit"].iloc[0] != EVENT_UNIT:
                rows[name]["relative_error"] = (errors / each["observed"].where(each["observed"] != 0)).abs().mean()
        columns = ["treatments", "efficiency", "rmse", "relative_error"]
        return pd.DataFrame.from_dict(rows, orient="index").reindex(columns=columns).rename_axis("variable")

    _repr_html_ = as_html

    def __repr__(self) -> str:
        return f"Evaluation on {self.trial.name}\n{self.scores}"


def evaluate(
    model: Composition,
    trial: Trial | FilePath,
    treatments: Labels | None = None,
    *,
    engine: Engine = "auto",
) -> Evaluation:
    """Run a model on some or all treatments of a trial.

    Each run starts at sowing. Its soil water starts from the last profile measured by then, or else from the first
    one after, and is set again on the date of each later profile. A measurement dated after the run's end is
    compared with its final state.
    """
    trial = trial if isinstance(trial, Trial) else read_trial(trial)
    results, courses, summary = {}, [], []
    for label in labels_in(trial, treatments):
        try:
            results[label] = result = Simulation(experiment_for(model, trial, label), engine=engine).run()
        except RunError as error:
            raise RunError(f"Treatment {label}: {error}") from error.__cause__
        for measure in measures_of(trial.treatments[label], result._set_up.driver.plan.wiring):
            if measure.variable not in result.final:
                continue
            course = result.array(measure.variable).astype(float)
            [simulated] = measure.simulated(course[None], np.array([len(course)]))
            dates = [result.first_day + datetime.timedelta(day) for day in measure.days]
            if measure.kind == "course":
                courses += [(label, measure.name, *row) for row in zip(dates, measure.observed, simulated, strict=True)]
            else:
                unit = EVENT_UNIT if measure.kind == "event" else result.variables[measure.variable].unit
                summary.append((label, measure.name, measure.observed[0], simulated[0], unit))
    if not courses and not summary:
        raise InputError(f"There is nothing to compare: the model gives no variable that {trial.name} has measured.")
    pairs = pd.DataFrame(courses, columns=["treatment", "variable", "date", "observed", "simulated"])
    harvests = pd.DataFrame(summary, columns=["treatment", "variable", "observed", "simulated", "unit"])
    return Evaluation(trial, results, pairs.assign(date=pd.to_datetime(pairs["date"])), harvests)


def simulated_course(result: Result, name: str, observed: Observed) -> "pd.Series[float]":
    """A variable as it was measured: at the end of each day, or as a running total on each morning."""
    daily: pd.Series[float] = result[name].astype(float)
    if observed.summed_from is None:
        return daily
    start = pd.Timestamp(observed.summed_from)
    totals = daily[daily.index >= start].cumsum().shift(1, freq="D")
    course: pd.Series[float] = pd.concat([pd.Series([0.0], [start]), totals])
    return course
