"""Settles the century of files whose years have two digits, from the files that they are joined with."""

import datetime
import itertools
from collections.abc import Sequence

import attrs

from cropweave.inputs.weather.record import DAILY, Remark
from cropweave.inputs.weather.rows import Rows
from cropweave.inputs.weather.units import DAY

_CENTURY = 36_525
"""Days, from any date of 1901 to 1999 to the same date a century later."""
_REGULAR_YEARS = range(datetime.date(1901, 1, 1).toordinal(), datetime.date(2100, 1, 1).toordinal())
_NEAR = _CENTURY // 10


def settle_centuries(files: Sequence[Rows]) -> dict[Rows, Rows]:
    """Those that are moved. They are over half a century from the rest, but within ten years a century on or back."""
    ordered = sorted(files, key=lambda rows: rows.times.days.min())
    ends = itertools.accumulate((int(rows.times.days.max()) for rows in ordered), max)
    for count, (end, following) in enumerate(zip(ends, ordered[1:], strict=False), 1):
        if following.times.days.min() - end <= _CENTURY / 2:
            continue
        earlier, later = ordered[:count], ordered[count:]
        span = max(rows.times.days.max() for rows in later) - earlier[0].times.days.min()
        if span < _CENTURY - _NEAR:
            break
        for group, days in ((earlier, _CENTURY), (later, -_CENTURY)):
            if all(_can_move(rows, days) for rows in group):
                return {rows: _move(rows, days) for rows in group}
    return {}


def _can_move(rows: Rows, days: int) -> bool:
    first, last = int(rows.times.days.min()), int(rows.times.days.max())
    return rows.times.has_short_years and first + days in _REGULAR_YEARS and last + days in _REGULAR_YEARS


def _move(rows: Rows, days: int) -> Rows:
    times = attrs.evolve(rows.times, days=rows.times.days + days, stamps=rows.times.stamps + DAY * days)
    year = datetime.date.fromordinal(int(times.days.min())).year
    remark = Remark(f"the two-digit years of {rows.origin} are taken to start in {year}, near the other files.", DAILY)
    return attrs.evolve(rows, times=times, remarks=(*rows.remarks, remark))
