"""When the rows of a weather table were measured."""

import datetime
import re
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.errors import FileError, InputError
from cropweave.files.dates import CERTAIN, day_of, spelling
from cropweave.files.tables.table import Table
from cropweave.inputs.weather.atmosphere import Floats
from cropweave.inputs.weather.names import TIMES, how_to_name, squashed
from cropweave.inputs.weather.units import DAY, HOUR

Whole = NDArray[np.int64]

_LONGEST_STEP = 6 * HOUR
_ZONE = re.compile(r"(?i):\d\d(?:[.,]\d+)?\s*(?:(?:z|utc|gmt)|(?:utc|gmt)?([+-])(\d\d?):?(\d\d)?)\s*$")


@attrs.frozen(eq=False)
class Times:
    days: Whole
    """The ordinal of each row's date."""
    stamps: Whole
    """Seconds on the file's clock, from ordinal 0."""
    step: int
    columns: tuple[str, ...]
    offsets: Floats | None = None
    """The seconds by which each stamp is ahead of UTC, where the stamps say so."""


def times_of(table: Table, named: Mapping[str, str], taken: set[str]) -> Times:
    """`named` gives the columns that the user has chosen for parts of the date, and `taken` those that hold weather."""
    parts = _parts(table, named, taken)
    has_parts = "year" in parts and ("day" in parts or "day_of_year" in parts)
    if "date" not in parts and not has_parts:
        raise FileError(
            f"{table.origin} has no column date, nor year with day of the year, nor year, month and day. "
            f"It has: {', '.join(table.columns)[:500]}. {how_to_name('date', 'COLUMN')}"
        )
    stamps = None
    if "date" in parts and ("date" in named or not (has_parts and named.keys() & {"year", "day", "day_of_year"})):
        try:
            moments = table.moments(parts["date"], daily=True)
            stamps = np.array([DAY * each.toordinal() + _seconds(each) for each in moments])
        except InputError:
            if not has_parts:
                raise
    if stamps is None:
        stamps = DAY * _from_parts(table, parts)
    days, columns = stamps // DAY, tuple(parts.values())
    # A daily table may give a time of observation, which does not matter.
    if len(days) >= 1.5 * len(np.unique(days)) and "time" in parts and not (stamps % DAY).any():
        stamps = stamps + _times_of_day(table, parts["time"])
        stamps += 60 * _whole(table, parts["minute"], 0, 59) if "minute" in parts else 0
    stamps = (stamps + 30) // 60 * 60
    distinct = np.unique(stamps)
    if len(distinct) < 1.5 * len(np.unique(days)):
        return Times(days, DAY * days, DAY, columns)
    steps, counts = np.unique(np.diff(distinct), return_counts=True)
    if (step := int(steps[counts.argmax()])) > _LONGEST_STEP:
        raise FileError(
            f"{table.origin} has rows {step / HOUR:g} hours apart. Give one a day, or at least one in every 6 hours."
        )
    return Times(days, stamps, step, columns, _offsets(table.columns[parts.get("date") or parts["year"]]))


def _parts(table: Table, named: Mapping[str, str], taken: set[str]) -> dict[str, str]:
    parts = dict(named)
    for label in (label for label in table.columns if label not in taken and label not in named.values()):
        for part in (part for part, pattern in TIMES.items() if re.fullmatch(pattern, squashed(label))):
            parts.setdefault(part, label)
    if "date" in parts and {"year", "month"} <= parts.keys() and not _is_date(table, parts["date"]):
        parts.setdefault("day", parts.pop("date"))
    if not parts.keys() & {"date", "year", "month"}:
        likely = [parts[part] for part in ("day", "time") if part in parts]
        labels = (label for label in [*likely, *list(table.columns)[:1]] if label not in taken)
        if dated := next((label for label in labels if _is_date(table, label)), next(iter(likely), None)):
            parts = {part: each for part, each in parts.items() if each != dated} | {"date": dated}
    return parts


def _is_date(table: Table, label: str) -> bool:
    readings = [spelling(cell)[0] for cell in table.columns[label][:5]]
    is_named = any(re.fullmatch(pattern, squashed(label)) for pattern in TIMES.values())
    return any(each and (is_named or CERTAIN in each or "dmy" in each or "mdy" in each) for each in readings)


def _seconds(time: Any) -> int:
    return int(HOUR * time.hour + 60 * time.minute + time.second)


def _whole(table: Table, column: str, low: int, high: int) -> Whole:
    numbers = np.array(table.numbers(column, complete=True))
    for row in np.flatnonzero((numbers < low) | (numbers > high) | (numbers != numbers.round()))[:1]:
        raise table.error(row, column, f"{numbers[row]:g} is not a whole number from {low} to {high}.")
    return numbers.astype(np.int64)


def _numbered(table: Table, column: str) -> Table:
    """With numbers for the names of months."""
    cells = table.columns[column]
    named = {cell: spelling(f"1 {cell} 2001")[0].get(CERTAIN) for cell in set(map(str, cells)) if cell.isalpha()}
    months = [fields[1] if (fields := named.get(str(cell))) else cell for cell in cells] if named else cells
    return attrs.evolve(table, columns={column: months})


def _from_parts(table: Table, parts: Mapping[str, str]) -> Whole:
    by_month = "month" in parts and "day" in parts
    column = parts["day"] if by_month else parts.get("day_of_year") or parts["day"]
    years = _whole(table, parts["year"], 0, 9999).tolist()
    months = _whole(_numbered(table, parts["month"]), parts["month"], 1, 12).tolist() if by_month else [0] * len(years)
    days, last = [], None
    for row, (year, month, day) in enumerate(zip(years, months, _whole(table, column, 1, 366).tolist(), strict=True)):
        try:
            last = day_of((year - 100 * (year < 100), month, day), last)
        except (ValueError, OverflowError) as error:
            raise table.error(row, column, f"{f'month {month} of ' * by_month}{year} has no day {day}.") from error
        days.append(last.toordinal())
    return np.array(days, dtype=np.int64)


def _times_of_day(table: Table, column: str) -> Whole:
    cells = table.columns[column]
    if any(":" in str(cell) for cell in cells[:5]):
        known: dict[Any, int] = {}
        for row, cell in enumerate(cells):
            if cell not in known:
                known[cell] = _time_of_day(table, column, row)
        return np.array([known[cell] for cell in cells], dtype=np.int64)
    hours = np.array(table.numbers(column, complete=True))
    if np.median(hours) > 24:  # as 1330
        hours = np.where(hours % 100 < 60, hours // 100 + hours % 100 / 60, -1)
    elif hours.max() <= 1 and (hours != hours.round()).any():  # a spreadsheet's fraction of a day
        hours = hours * 24
    for row in np.flatnonzero((hours < 0) | (hours > 24))[:1]:
        raise table.error(row, column, f"'{cells[row]}' is not a time of day. Write it as 13:30.")
    return np.array(np.round(hours * HOUR), dtype=np.int64)


def _time_of_day(table: Table, column: str, row: int) -> int:
    cell = table.columns[column][row]
    if isinstance(cell, datetime.timedelta):
        return round(cell.total_seconds())
    for readings, seconds in (spelling(cell), spelling(f"1 Jan 2001 {cell}")):
        if readings and ":" in str(cell):
            return int(seconds)
    raise table.error(row, column, f"'{str(cell)[:40]}' is not a time of day. Write it as 13:30.")


def _offsets(cells: list[Any]) -> Floats | None:
    offsets = []
    for cell in cells:
        if not (zone := _ZONE.search(str(cell))):
            return None
        offsets.append((HOUR * int(zone[2] or 0) + 60 * int(zone[3] or 0)) * (-1 if zone[1] == "-" else 1))
    return np.array(offsets, dtype=np.float64)
