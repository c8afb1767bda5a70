"""Settles how a column of dates is to be read, from all of its rows."""

import datetime
import itertools
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from cropweave.errors import InputError
from cropweave.files.dates import (
    CERTAIN,
    ORDERS,
    Readings,
    day_of,
    days_of,
    explain_missing_day,
    in_words,
    parse_spelling,
)

Blame = Callable[[int, str], InputError]
"""Makes the error for a row and a message."""
_DaysByOrder = dict[str, list[datetime.date]]

_WITH_POINTS = re.compile(r"^\s*(\d\d?)\.(\d\d?)\.(?=\d)")


class DateColumn(NamedTuple):
    days: list[datetime.date]
    seconds: list[float]
    """The time of day in each row."""


def parse_dates(cells: Sequence[Any], blame: Blame, order: str | None = None, daily: bool = False) -> DateColumn:
    """Read every cell in one order: the one that is given, or else the only one that the cells leave likely."""
    if order in ("mdy", "ymd"):  # points mean that the day is first only where nothing else is said
        cells = [_WITH_POINTS.sub(r"\1/\2/", cell) if isinstance(cell, str) else cell for cell in cells]
    spellings = [parse_spelling(cell) for cell in cells]
    readings = [spelt.readings for spelt in spellings]
    orders = _narrow_orders(cells, readings, [order] if order else list(ORDERS), blame)
    candidates = _keep_likely(_read_in_orders(readings, orders), daily)
    days, *rivals = candidates.values()
    for row, day in enumerate(days):
        if any(rival[row] != day for rival in rivals):
            likely = {name: readings[row][name] for name in candidates}
            raise blame(row, _describe_ambiguity(cells[row], likely))
    return DateColumn(days, [spelt.seconds for spelt in spellings])


def _narrow_orders(cells: Sequence[Any], readings: Sequence[Readings], orders: list[str], blame: Blame) -> list[str]:
    """Those of the orders that fit every cell, or just the first if no cell rules any out."""
    witness = None  # the last row that ruled an order out
    for row, of_cell in enumerate(readings):
        if CERTAIN in of_cell:
            continue
        possible = [order for order in orders if order in of_cell]
        if not possible and (reason := explain_missing_day(cells[row], orders if len(orders) == 1 else [])):
            raise blame(row, f"'{cells[row]}' is not a date: {reason}. Correct it, or remove the row.")
        if not of_cell:
            text = str(cells[row])
            problem = f"'{text[:40]}' is not a date" if text.strip() else "a date is needed"
            raise blame(row, f"{problem}. Write it as year-month-day, such as 1991-06-08.")
        if not possible:
            expected = ORDERS[orders[0]] if witness is None else f"in the order of '{cells[witness]}' above"
            raise blame(row, f"'{cells[row]}' is not {expected}. Write all the dates as year-month-day.")
        if possible != orders:
            orders = possible
            witness = row
    return orders[:1] if witness is None else orders


def _read_in_orders(readings: Sequence[Readings], orders: Iterable[str]) -> _DaysByOrder:
    candidates = {}
    for order in orders:
        candidates[order] = days_of([of_cell.get(CERTAIN) or of_cell[order] for of_cell in readings])
    return candidates


def is_ambiguous(cells: Sequence[Any]) -> bool:
    """Whether several orders fit. All of them do only where no cell needs one."""
    return 1 < len(_fitting_orders(_uncertain_readings(cells))) < len(ORDERS)


def infer_order(evidence: Iterable[Sequence[Any]], cells: Sequence[Any]) -> str | None:
    """If these cells fit several orders, the one that other columns leave, if they leave just one."""
    if not is_ambiguous(cells):
        return None
    orders = _fitting_orders(_uncertain_readings(cells))
    for column in evidence:
        readings = _uncertain_readings(column)
        orders &= _fitting_orders(readings)
        if orders:
            orders = set(_keep_likely(_read_in_orders(readings, orders), daily=False))
    return orders.pop() if len(orders) == 1 else None


def _uncertain_readings(cells: Sequence[Any]) -> list[Readings]:
    """The readings of those cells that are dates, and need an order."""
    readings = (parse_spelling(cell).readings for cell in cells)
    return [of_cell for of_cell in readings if of_cell and CERTAIN not in of_cell]


def _fitting_orders(readings: Iterable[Readings]) -> set[str]:
    return set(ORDERS).intersection(*readings)


def _keep_likely(candidates: _DaysByOrder, daily: bool) -> _DaysByOrder:
    """Drop the orders under which the days do not follow one another as those of a record would."""
    if len(candidates) == 1 or not any(candidates.values()):
        return candidates
    steps = {order: _steps_between(days) for order, days in candidates.items()}
    if daily:
        unbroken = [order for order in candidates if steps[order] - {0} in ({1}, {-1})]
        if unbroken:
            return {order: candidates[order] for order in unbroken}
    if "ymd" not in candidates:
        return candidates
    # Where a two-digit year could be at either end, the wrong end jumps back and forth, and over more years.
    jumps_back = {order: min(steps[order], default=0) < 0 for order in candidates}
    spans = {order: max(days) - min(days) for order, days in candidates.items()}
    year_last = [order for order in candidates if order != "ymd"]
    for order in candidates:
        if jumps_back[order]:
            continue
        rivals = year_last if order == "ymd" else ["ymd"]
        if all(jumps_back[rival] and spans[rival] > spans[order] for rival in rivals):
            return {other: days for other, days in candidates.items() if other not in rivals}
    return candidates


def _steps_between(days: Sequence[datetime.date]) -> set[int]:
    return {(later - earlier).days for earlier, later in itertools.pairwise(days)}


def _describe_ambiguity(cell: object, readings: Readings) -> str:
    distinct = dict.fromkeys(in_words(day_of(fields)) for fields in readings.values())
    days = " or ".join(distinct)
    headings = " or ".join(f"({ORDERS[order]})" for order in readings)
    what = "day and month" if "dmy" in readings and "mdy" in readings else "the dates"
    return (
        f"'{cell}' is ambiguous: it could be {days}, and {what} cannot be settled from the other rows. "
        f"Write the dates as year-month-day, such as 1991-06-08, or add {headings} to the column's name."
    )
