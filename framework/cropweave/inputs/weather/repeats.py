"""Rows of one weather file that have the same date and time."""

import re

import numpy as np

from cropweave.errors import FileError
from cropweave.inputs.weather.names import squash
from cropweave.inputs.weather.record import Remark
from cropweave.inputs.weather.rows import Rows
from cropweave.inputs.weather.spells import Flags
from cropweave.inputs.weather.times import IntArray, Times
from cropweave.inputs.weather.units import DAY, HOUR

_FEWEST_DAYS_BETWEEN_CLOCK_CHANGES = 300
_SITE_LABELS = re.compile("(?:station|stn|sta|site|location)(?:id|name|code|number|no)?")
_FEW_CONFLICTS = 10
"""So many rows that contradict another may be slips, however short the file."""


def choose_rows(rows: Rows) -> Flags:
    """The rows to keep: the last of each time, and both where a clock goes back an hour in the night."""
    stamps = rows.times.stamps
    _, from_the_end = np.unique(stamps[::-1], return_index=True)
    kept = np.zeros(len(stamps), dtype=bool)
    kept[len(stamps) - 1 - from_the_end] = True
    if rows.times.step < DAY:
        repeated = ~kept
        kept[repeated] = _is_clock_change(rows.times, repeated)
    return kept


def _is_clock_change(times: Times, repeated: Flags) -> Flags:
    """For each repeated row, whether it lies in the hour that comes twice when summer time ends."""
    days, day_of_repeat, repeats_by_day = np.unique(times.days[repeated], return_inverse=True, return_counts=True)
    is_rare = len(days) <= 1 + np.ptp(times.days) // _FEWEST_DAYS_BETWEEN_CLOCK_CHANGES
    lasts_an_hour = repeats_by_day[day_of_repeat] * times.step == HOUR
    is_at_night = (times.stamps[repeated] + HOUR) % DAY <= 4 * HOUR  # from 23:00 to 03:00
    return np.asarray(lasts_an_hour & is_at_night & is_rare)


def remark_on_repeats(rows: Rows, kept: Flags, day_of_row: IntArray) -> Remark:
    """Refuses a file of several sites, or in which most rows contradict another."""
    stamps = rows.times.stamps
    kept_in_order = np.flatnonzero(kept)[np.argsort(stamps[kept])]
    dropped = np.flatnonzero(~kept)
    used_instead = kept_in_order[np.searchsorted(stamps[kept_in_order], stamps[dropped])]
    _check_one_site(rows, dropped, used_instead)
    differs = np.zeros(len(dropped), dtype=bool)
    for column in rows.columns.values():
        differs |= ~np.isclose(column[dropped], column[used_instead], rtol=0, atol=0, equal_nan=True)
    example = int(differs.argmax())
    places = rows.source.table.places
    where = f"{places[dropped[example]]} and {places[used_instead[example]]}"
    if differs.sum() > max(_FEW_CONFLICTS, kept.sum() / 2) and not rows.source.repeats_dates:
        raise FileError(
            f"{rows.origin} has most of its times more than once, with other values, as at {where}. "
            'Give each site or scenario a file of its own, or name the time of day with --column "time=COLUMN".'
        )
    how = "with other values, and the later one is used" if differs.any() else "exactly, and counted once"
    return Remark(f"rows are repeated {how} (see {where}),", tuple(rows.columns), np.unique(day_of_row[dropped]))


def _check_one_site(rows: Rows, dropped: IntArray, used_instead: IntArray) -> None:
    table = rows.source.table
    for label in table.columns:
        if not _SITE_LABELS.fullmatch(squash(label)):
            continue
        sites = [str(cell).strip() for cell in table.columns[label]]
        for first, second in zip(dropped, used_instead, strict=True):
            if sites[first] != sites[second]:
                raise FileError(
                    f"{rows.origin} holds several sites: {label} is {sites[first]} in {table.places[first]}, and "
                    f"{sites[second]} for the same time in {table.places[second]}. Give each site a file of its own."
                )
