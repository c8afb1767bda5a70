"""Settles how a column of dates is to be read, from all of its rows."""

import datetime
import itertools
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from cropweave.errors import InputError
from cropweave.files.dates import CERTAIN, ORDERS, Fields, day_of, days_of, in_words, spelling

Blame = Callable[[int, str], InputError]


def settled(
    cells: Sequence[Any], blame: Blame, order: str | None = None, daily: bool = False
) -> tuple[list[datetime.date], list[float]]:
    """Each cell's day, and its time of day in seconds. `blame(row, message)` makes the error."""
    spelt = [spelling(cell) for cell in cells]
    readings = [each for each, _ in spelt]
    orders, witness = [order] if order else list(ORDERS), None
    for row, each in enumerate(readings):
        if CERTAIN in each:
            continue
        if not each:
            problem = f"'{str(cells[row])[:40]}' is not a date" if str(cells[row]).strip() else "a date is needed"
            raise blame(row, f"{problem}. Write it as year-month-day, such as 1991-06-08.")
        possible = [name for name in orders if name in each]
        if not possible:
            other = ORDERS[orders[0]] if witness is None else f"in the order of '{cells[witness]}' above"
            raise blame(row, f"'{cells[row]}' is not {other}. Write all the dates as year-month-day.")
        if possible != orders:
            orders, witness = possible, row
    columns = {
        name: days_of([each.get(CERTAIN) or each[name] for each in readings])
        for name in orders[: 1 if witness is None else None]
    }
    columns = _likely(columns, daily)
    days, *rivals = columns.values()
    for row, day in enumerate(days):
        if any(rival[row] != day for rival in rivals):
            raise blame(row, _unsettled(cells[row], {name: readings[row][name] for name in columns}))
    return days, [seconds for _, seconds in spelt]


def is_ambiguous(cells: Sequence[Any]) -> bool:
    return 1 < len(_orders_for(cells)) < len(ORDERS)


def only_order(evidence: Iterable[Sequence[Any]], cells: Sequence[Any]) -> str | None:
    """If these cells fit several orders, the one that other columns leave, if they leave just one."""
    if not is_ambiguous(cells):
        return None
    left = _orders_for(cells)
    for column in evidence:
        readings = [each for cell in column if (each := spelling(cell)[0]) and CERTAIN not in each]
        if orders := _orders_for(column) & left:
            orders = set(_likely({name: days_of([each[name] for each in readings]) for name in orders}, daily=False))
        left = orders
    return left.pop() if len(left) == 1 else None


def _orders_for(cells: Sequence[Any]) -> set[str]:
    readings = (spelling(cell)[0] for cell in cells)
    return set(ORDERS).intersection(*(each for each in readings if each and CERTAIN not in each))


def _likely(columns: dict[str, list[datetime.date]], daily: bool) -> dict[str, list[datetime.date]]:
    if len(columns) == 1 or not any(columns.values()):
        return columns
    steps = {name: {(b - a).days for a, b in itertools.pairwise(days)} for name, days in columns.items()}
    if daily and (unbroken := [name for name in columns if steps[name] - {0} in ({1}, {-1})]):
        return {name: columns[name] for name in unbroken}
    # Where a two-digit year could be at either end, the wrong end jumps back and forth, and over more years.
    spans = {name: max(days) - min(days) for name, days in columns.items()}
    for name in (name for name in columns if "ymd" in columns and min(steps[name], default=0) >= 0):
        rivals = [other for other in columns if (other == "ymd") != (name == "ymd")]
        if all(min(steps[other], default=0) < 0 and spans[other] > spans[name] for other in rivals):
            return {other: days for other, days in columns.items() if other not in rivals}
    return columns


def _unsettled(cell: object, readings: dict[str, Fields]) -> str:
    days = " or ".join(dict.fromkeys(in_words(day_of(fields)) for fields in readings.values()))
    headings = " or ".join(f"({ORDERS[name]})" for name in readings)
    what = "day and month" if {"dmy", "mdy"} <= readings.keys() else "the dates"
    return (
        f"'{cell}' is ambiguous: it could be {days}, and {what} cannot be settled from the other rows. "
        f"Write the dates as year-month-day, such as 1991-06-08, or add {headings} to the column's name."
    )
