"""Words the series, states and amounts that do not fit the days which a run has done."""

import datetime
from collections.abc import Iterator
from typing import NamedTuple

from cropweave.declare.variables import Variable, show
from cropweave.inputs.management import APPLIED, RARELY_APPLIED
from cropweave.inputs.measurements import Series
from cropweave.inputs.weather.atmosphere import Floats
from cropweave.inputs.weather.record import Weather
from cropweave.inputs.weather.suspect_values import RARELY_ABOVE, doubt_dull_radiation
from cropweave.inputs.weather.window import Window
from cropweave.inputs.weather.wrong_units import is_only_drizzle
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
            if doubt := _doubt_unit(wire.variable, inputs.series[wire][:days], prepared):
                yield DatedNote(("unit", wire.name), f"In the series for {wire.name}, {doubt}")
        elif (inputs.series[wire][:days] == 1).all():
            text = f"The series for {wire.name} gives 1 on every day of the run, so it changes nothing."
            yield DatedNote(("idle", wire.name), text)


def _doubt_unit(variable: Variable, values: Floats, prepared: PreparedRun) -> str | None:
    """A series that stands in for weather or for amounts is checked as those are."""
    name = variable.name
    first = prepared.period.first
    advice = "Check its unit, and state any other in brackets after the column's name."
    rarely_above = (RARELY_ABOVE | RARELY_APPLIED).get(name)
    if rarely_above and values.max() > rarely_above:
        date = prepared.period.date(int(values.argmax()))
        return f"{values.max():g} {variable.unit} on {date} is very rare. {advice}"
    if name == "rain" and is_only_drizzle(values[values > 0]):
        return f"no day has over {values.max():.2g} mm. {advice}"
    if name == "radiation" and prepared.inputs.latitude is not None:
        window = Window.of_days(Weather(first, {name: values}), first, len(values), prepared.inputs.latitude)
        doubt = doubt_dull_radiation(window)
        return doubt.word(0)[0] if doubt.weights[0] else None
    return None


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
