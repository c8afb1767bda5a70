"""The days whose data a run cannot use. One matters only if the run gets that far."""

from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.inputs.weather import checks
from cropweave.simulate.period import Period
from cropweave.simulate.run_inputs import RunInputs


@attrs.frozen
class FirstGap:
    """The first day that a run cannot pass, counted from the start of its period."""

    day: int
    period: Period
    inputs: RunInputs

    def __str__(self) -> str:
        return word_gap(self.period, self.inputs, self.inputs.latitude, self.day)


def find_first_gap(period: Period, inputs: RunInputs) -> FirstGap | None:
    is_gap = mark_gaps(period, inputs, inputs.latitude)
    return FirstGap(int(is_gap.argmax()), period, inputs) if is_gap.any() else None


def mark_gaps(period: Period, inputs: RunInputs, latitude: Any) -> NDArray[np.bool_]:
    """For each day of the period, and each cell if its weather is a grid."""
    blocked = checks.find_blocked_days(period.weather, inputs.from_weather, period.first, period.days, latitude)
    tmin, tmax = _temperatures(period, inputs)
    is_gap: NDArray[np.bool_] = blocked | (tmin > tmax)
    return is_gap


def word_gap(period: Period, inputs: RunInputs, latitude: float | None, day: int) -> str:
    date = period.date(day)
    if checks.find_blocked_days(period.weather, inputs.from_weather, date, 1, latitude).any():
        return checks.word_blockage(period.weather, inputs.from_weather, date, latitude)
    tmin, tmax = (np.broadcast_to(values, period.days)[day] for values in _temperatures(period, inputs))
    return f"On {date}, tmin ({tmin:g} degC) is above tmax ({tmax:g} degC)."


def _temperatures(period: Period, inputs: RunInputs) -> tuple[Any, Any]:
    """They may come from different sources, so the weather's own checks cannot compare them."""
    known: dict[str, Any] = {wire.name: value for wire, value in (inputs.constants | inputs.series).items()}
    for name in inputs.from_weather.keys() & {"tmin", "tmax"}:
        known[name] = period.weather.columns[name][..., period.rows]
    return known.get("tmin", -np.inf), known.get("tmax", np.inf)
