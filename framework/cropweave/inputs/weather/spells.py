"""Runs of consecutive days, and how to name them."""

import datetime

import numpy as np
from numpy.typing import NDArray

Flags = NDArray[np.bool_]

_MOST_NAMED = 4


def spells(days: NDArray[np.intp]) -> list[tuple[int, int]]:
    """The first day of each run among these ordered days, and the day after its last."""
    if not days.size:
        return []
    ends = np.append(np.diff(days) > 1, True)
    return list(zip(days[np.roll(ends, 1)].tolist(), (days[ends] + 1).tolist(), strict=True))


def dates_text(first: datetime.date, days: NDArray[np.intp]) -> str:
    """Such as `on 2006-01-05, from 2006-11-30 to 2006-12-31 (33 days)`, for days counted from `first`."""
    found, parts = spells(days), []
    for start, stop in found[:_MOST_NAMED]:
        begin, end = (first + datetime.timedelta(day) for day in (start, stop - 1))
        parts.append(f"on {begin}" if begin == end else f"from {begin} to {end}")
    more = f" and in {len(found) - _MOST_NAMED} more spells" if len(found) > _MOST_NAMED else ""
    return ", ".join(parts) + more + (f" ({days.size} days)" if days.size > 1 else "")
