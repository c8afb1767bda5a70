"""Daily values from a series of measurements."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cropweave.declare.variables import Value, Variable
from cropweave.inputs.management import SPORADIC
from cropweave.inputs.measurements import Series
from cropweave.simulate.period import Period


def rule_of(series: Series, variable: Variable) -> str:
    if series.between:
        return series.between
    if variable.name in SPORADIC:
        return "zero"
    return "linear" if variable.kind is float else "hold"


def interpolate(series: Series, values: Sequence[Value], variable: Variable, period: Period) -> NDArray[Any]:
    """A row for each day. `values` are the series' own, with profiles already on the model's layers."""
    measured = np.array([period.day(day) for day, _ in series.points])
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


def mark_uncovered(series: Series, period: Period) -> NDArray[np.bool_]:
    """The days of which a series says nothing. A value that is held covers all the days after it."""
    dated = [period.day(day) for day, _ in series.points]
    days = np.arange(period.days)
    if series.between == "zero":
        return ~np.isin(days, dated)
    if series.between == "hold":
        return days < dated[0]
    return (days < dated[0]) | (days > dated[-1])
