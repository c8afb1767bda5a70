"""Daily values from a series of measurements."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cropweave.declare import standard_inputs
from cropweave.declare.variables import Value, Variable, show
from cropweave.inputs.measurements import Series
from cropweave.simulate.period import Period


def rule_of(series: Series, variable: Variable) -> str:
    if series.between:
        return series.between
    if any(variable.name == amount.name for amount in standard_inputs.APPLICATIONS):
        return "zero"
    return "linear" if variable.kind is float else "hold"


def daily_values(series: Series, values: Sequence[Value], variable: Variable, period: Period) -> NDArray[Any]:
    """A row for each day. `values` are the series' own, with profiles already on the model's layers."""
    measured = np.array([(day - period.first).days for day, _ in series.points])
    if variable.over:
        width = max(np.size(value) for value in values)
        values = [tuple(np.pad(value, (0, width - np.size(value)))) for value in values]
    known: NDArray[Any] = np.array(values, dtype=object if variable.is_enum else variable.kind)
    days = np.arange(period.days)
    latest = (np.searchsorted(measured, days, side="right") - 1).clip(0)
    rule = rule_of(series, variable)
    rows: NDArray[Any] = known[latest]
    if rule == "linear":
        rows = np.apply_along_axis(lambda column: np.interp(days, measured, column), 0, known)
    elif rule == "zero":
        rows[measured[latest] != days] = variable.zero
    return rows


def beyond_measurements(series: Series, variable: Variable, period: Period, days: int) -> list[str]:
    """Notes on the days of a run that lie outside a series."""
    (start, first), (end, last) = series.points[0], series.points[-1]
    last_day = period.date(days - 1)
    if rule_of(series, variable) == "zero":
        inside = any(period.first <= day <= last_day for day, _ in series.points)
        return [] if inside else [f"No date of the series for {variable.name} falls within the run."]
    notes = []
    if period.first < start:
        notes.append(
            f"The series for {variable.name} starts on {start}, so the days before take its first value{_is(first)}."
        )
    if end < last_day and series.between != "hold":
        notes.append(f"The series for {variable.name} ends on {end}, so the days after take its last value{_is(last)}.")
    return notes


def _is(value: object) -> str:
    return f", {show(value)}" if isinstance(value, int | float) else ""
