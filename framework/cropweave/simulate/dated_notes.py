"""Words the series, states and amounts whose dates do not fit the days that a run has done."""

import datetime
from collections.abc import Iterator
from typing import NamedTuple

from cropweave.declare.variables import Variable, show
from cropweave.inputs.management import APPLIED
from cropweave.inputs.measurements import Series
from cropweave.simulate import forcing
from cropweave.simulate.period import Period
from cropweave.simulate.prepare import PreparedRun


class DatedNote(NamedTuple):
    topic: object
    """The same for any season, so that an ensemble can tell it once."""
    text: str


def on_series(prepared: PreparedRun, days: int) -> Iterator[DatedNote]:
    inputs = prepared.inputs
    for wire, series in inputs.measured.items():
        if not wire.is_factor:
            yield from _on_uncovered_days(series, wire.variable, prepared.period, days)
        elif (inputs.series[wire][:days] == 1).all():
            text = f"The series for {wire.name} gives 1 on every day of the run, so it changes nothing."
            yield DatedNote(("idle", wire.name), text)


def _on_uncovered_days(series: Series, variable: Variable, period: Period, days: int) -> Iterator[DatedNote]:
    name = variable.name
    last_day = period.date(days - 1)
    if forcing.rule_of(series, variable) == "zero":
        covered = sum(period.first <= day <= last_day for day, _ in series.points)
        if not covered:
            yield DatedNote(("outside", name), f"No date of the series for {name} falls within the run.")
        elif covered < days and name not in APPLIED and series.between is None:
            text = f"The series for {name} has {covered} of the run's {days} days. The others are taken to have none."
            yield DatedNote(("sparse", name), text)
        return
    start, first_value = series.points[0]
    end, last_value = series.points[-1]
    if period.first < start:
        text = f"The series for {name} starts on {start}, so the days before take its first value{_aside(first_value)}."
        yield DatedNote(("starts late", name), text)
    if end < last_day and series.between != "hold":
        text = f"The series for {name} ends on {end}, so the days after take its last value{_aside(last_value)}."
        yield DatedNote(("ends early", name), text)


def _aside(value: object) -> str:
    return f", {show(value)}" if isinstance(value, int | float) else ""


def on_unset_states(prepared: PreparedRun, days: int) -> Iterator[DatedNote]:
    for date, states in prepared.inputs.states.items():
        if date and prepared.period.day(date) >= days:
            names = ", ".join(wire.name for wire in states)
            yield DatedNote(("unset", date, names), f"The run ended before {date}, so {names} was not set then.")


def on_late_amounts(prepared: PreparedRun, days: int) -> Iterator[DatedNote]:
    """For a run that has ended after so many days."""
    last_day = prepared.period.date(days - 1)
    management = prepared.wired.experiment.management
    for name in APPLIED:
        late = [day for day, _ in management.dated(name) if isinstance(day, datetime.date) and day > last_day]
        if late and prepared.wired.takes_from_management(name):
            yield DatedNote(("late", name), f"The {name} from {late[0]} on is left out: the run ends on {last_day}.")
