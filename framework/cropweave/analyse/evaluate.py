"""Runs a model on the treatments of a trial, and scores it against what was measured."""

import datetime
import math
from collections.abc import Iterable, Mapping
from typing import Any

import attrs
import numpy as np
import pandas as pd

from cropweave.compose.composition import Composition, Use
from cropweave.compose.plan import plan_of
from cropweave.declare import given
from cropweave.engine.choice import Engine
from cropweave.errors import InputError, RunError, warn
from cropweave.io.text import FilePath
from cropweave.io.trial import Observed, Treatment, Trial, read_trial
from cropweave.simulate.result import Result


@attrs.frozen(eq=False, repr=False)
class Evaluation:
    """A model's runs on a trial, beside the measurements."""

    trial: Trial
    results: Mapping[str, Result]
    """By treatment."""
    pairs: pd.DataFrame
    """A row for each measurement: treatment, variable, date, observed and simulated."""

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

    def __repr__(self) -> str:
        return f"Evaluation on {self.trial.name}\n{self.scores}"


def evaluate(
    model: Composition,
    trial: Trial | FilePath,
    treatments: Iterable[str | int] | None = None,
    *,
    engine: Engine = "auto",
) -> Evaluation:
    """Run a model on some or all treatments of a trial.

    Each run starts at sowing. Its soil water starts from the last profile measured by then, or else from the first
    one after, and is set again on the date of each later profile. A measurement dated after the run's end is
    compared with its final state.
    """
    trial = trial if isinstance(trial, Trial) else read_trial(trial)
    chosen = [treatments] if isinstance(treatments, str | int) else treatments
    labels = list(dict.fromkeys(str(each).strip() for each in (trial.treatments if chosen is None else chosen)))
    if unknown := [label for label in labels if label not in trial.treatments]:
        raise InputError(f"The trial has no treatment '{unknown[0]}'. It has: {', '.join(trial.treatments)}.")
    results, rows = {}, []
    for label in labels:
        treatment = trial.treatments[label]
        results[label] = result = _run(model, trial, label, engine)
        for name, observed in treatment.observed.items():
            if name not in result.variables or result.variables[name].over:
                warn(f"The model has no {name}, so those measurements are left out.")
                continue
            rows += [(label, name, *pair) for pair in _pairs(result, name, observed)]
    if not rows:
        raise InputError(f"There is nothing to compare: the model gives no variable that {trial.name} has measured.")
    pairs = pd.DataFrame(rows, columns=["treatment", "variable", "date", "observed", "simulated"])
    return Evaluation(trial, results, pairs.assign(date=pd.to_datetime(pairs["date"])))


def _run(model: Composition, trial: Trial, label: str, engine: Engine) -> Result:
    treatment = trial.treatments[label]
    try:
        return _with_soil_water(model, treatment).run(
            trial.weather, soil=trial.soil, management=treatment.management, engine=engine
        )
    except RunError as error:
        raise RunError(f"Treatment {label}: {error}") from error.__cause__


def _with_soil_water(model: Composition, treatment: Treatment) -> Composition:
    name, profiles, sowing = given.SOIL_WATER_CONTENT.name, treatment.soil_water, treatment.management.sowing
    wires = plan_of(model)[0].wiring.wires
    if not profiles or sowing is None:
        return model
    if name not in wires or not wires[name].is_state:
        warn(f"The model has no state {name}, so the measured soil water is not used.")
        return model
    start = max((date for date in profiles if date <= sowing), default=min(profiles))
    for date in (date for date in profiles if date > sowing):
        model = model._beneath(Use.STATE, {name: profiles[date]}, date)
    return model._beneath(Use.STATE, {name: profiles[start]})


def simulated_course(result: Result, name: str, observed: Observed) -> "pd.Series[float]":
    """A variable as it was measured: at the end of each day, or as a running total on each morning."""
    daily: pd.Series[float] = result[name].astype(float)
    if observed.summed_from is None:
        return daily
    if observed.summed_from < result.first_day:
        raise InputError(f"{name} is summed from {observed.summed_from}, before the run starts on {result.first_day}.")
    start = pd.Timestamp(observed.summed_from)
    totals = daily[daily.index >= start].cumsum().shift(1, freq="D")
    course: pd.Series[float] = pd.concat([pd.Series([0.0], [start]), totals])
    return course


def _pairs(result: Result, name: str, observed: Observed) -> list[tuple[datetime.date, float, float]]:
    course = simulated_course(result, name, observed)
    first, last = course.index[0].date(), course.index[-1].date()
    if early := [date for date, _ in observed.points if date < first]:
        warn(f"Measurements of {name} up to {early[-1]} are left out: the simulated values start on {first}.")
    return [
        (date, value, course.iloc[(min(date, last) - first).days]) for date, value in observed.points if date >= first
    ]
