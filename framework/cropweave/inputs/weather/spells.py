"""Runs of consecutive days, and how to name them."""

import datetime
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Flags = NDArray[np.bool_]

_MOST_NAMED = 4


class Spell(NamedTuple):
    """Consecutive days, by their numbers. As in a slice, `stop` is the day after the last."""

    start: int
    stop: int

    @property
    def length(self) -> int:
        return self.stop - self.start

    def dates(self, first: datetime.date) -> tuple[datetime.date, datetime.date]:
        """Its first and last date, if days are counted from `first`."""
        return first + datetime.timedelta(self.start), first + datetime.timedelta(self.stop - 1)


def find_spells(days: NDArray[np.intp]) -> list[Spell]:
    """The runs among these days, which are in order."""
    if not days.size:
        return []
    is_last = np.append(np.diff(days) > 1, True)
    is_first = np.roll(is_last, 1)
    starts = days[is_first].tolist()
    stops = (days[is_last] + 1).tolist()
    return list(map(Spell, starts, stops))


def any_by_day(flags: Flags) -> Flags:
    """One flag a day, from flags by day or by day and hour."""
    return np.asarray(flags.reshape(len(flags), -1).any(axis=1))


def describe_days(first: datetime.date, days: NDArray[np.intp]) -> str:
    """Such as `on 2006-01-05, from 2006-11-30 to 2006-12-31 (33 days)`, for days counted from `first`."""
    spells = find_spells(days)
    phrases = []
    for spell in spells[:_MOST_NAMED]:
        begin, end = spell.dates(first)
        phrases.append(f"on {begin}" if begin == end else f"from {begin} to {end}")
    text = ", ".join(phrases)
    if len(spells) > _MOST_NAMED:
        text += f" and in {len(spells) - _MOST_NAMED} more spells"
    if days.size > 1:
        text += f" ({days.size} days)"
    return text
