"""The days whose data a run cannot use. One matters only if the run gets that far."""

from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.inputs.weather import checks
from cropweave.simulate.period import Period
from cropweave.simulate.prepare import PreparedRun
from cropweave.simulate.run_inputs import RunInputs


@attrs.frozen
class FirstGap:
    """The number of days that a run can last, and the obstacle on the next, if its period goes on."""

    day: int
    obstacle: str = ""


def first_obstacle(set_up: PreparedRun) -> FirstGap:
    period, feed = set_up.period, set_up.feed
    blocked = blocked_days(period, feed, feed.latitude)
    day = int(blocked.argmax())
    return FirstGap(day, obstacle(period, feed, feed.latitude, day)) if blocked[day] else FirstGap(period.days)


def blocked_days(period: Period, feed: RunInputs, latitude: Any) -> NDArray[np.bool_]:
    """For each day of the period, and each cell if its weather is a grid."""
    blocked = checks.blocked_days(period.weather, feed.from_weather, period.first, period.days, latitude)
    low, high = _temperatures(period, feed)
    either: NDArray[np.bool_] = blocked | (low > high)
    return either


def obstacle(period: Period, feed: RunInputs, latitude: float | None, day: int) -> str:
    date = period.date(day)
    if checks.blocked_days(period.weather, feed.from_weather, date, 1, latitude).any():
        return checks.obstacle(period.weather, feed.from_weather, date, latitude)
    low, high = (np.broadcast_to(each, period.days)[day] for each in _temperatures(period, feed))
    return f"On {date}, tmin ({low:g} degC) is above tmax ({high:g} degC)."


def _temperatures(period: Period, feed: RunInputs) -> tuple[Any, Any]:
    known: dict[str, Any] = {wire.name: value for wire, value in (feed.constants | feed.series).items()}
    known |= {
        name: period.weather.columns[name][..., period.rows] for name in feed.from_weather.keys() & {"tmin", "tmax"}
    }
    return known.get("tmin", -np.inf), known.get("tmax", np.inf)
