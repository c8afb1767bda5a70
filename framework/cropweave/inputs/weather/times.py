"""When the rows of a weather table were measured."""

import datetime
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.errors import FileError, InputError
from cropweave.files.dates import CERTAIN, day_of, parse_spelling
from cropweave.files.tables.numerals import parse_number
from cropweave.files.tables.table import Table
from cropweave.inputs.weather.atmosphere import Floats
from cropweave.inputs.weather.names import TIMES, how_to_name, is_time, squash
from cropweave.inputs.weather.units import DAY, HOUR

IntArray = NDArray[np.int64]

_LONGEST_STEP = 6 * HOUR
_SUBDAILY_ROWS_A_DAY = 1.5
"""With fewer than this on average, a table is daily, and some of its rows are repeated."""
_CELLS_TO_JUDGE_BY = 5
_ZONE = re.compile(
    r"(?i):\d\d(?:[.,]\d+)?\s*"
    r"(?:(?:z|utc|gmt)|(?:utc|gmt)?(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)\s*$"
)


@attrs.frozen(eq=False)
class Times:
    days: IntArray
    """The ordinal of each row's date."""
    stamps: IntArray
    """Seconds on the file's clock, from ordinal 0."""
    step: int
    """The usual seconds between rows."""
    columns: tuple[str, ...]
    """The labels of those that hold dates and times."""
    unused: tuple[str, ...]
    """Those of them that the stamps do not come from, and do not agree with."""
    has_whole_dates: bool
    """Whether the dates are in one column, and not made from a year and a day."""
    has_short_years: bool
    """Whether the years have two digits, so that the century is assumed."""
    offsets: Floats | None = None
    """The seconds by which each stamp is ahead of UTC, where the stamps say so."""


class _Dates(NamedTuple):
    stamps: IntArray
    parts: tuple[str, ...]
    """Those that they are made from."""


def read_times(table: Table, named: Mapping[str, str], taken: set[str]) -> Times:
    """`named` gives the columns that the user has chosen for parts of the date, and `taken` those that hold weather."""
    parts = _find_parts(table, named, taken)
    columns = tuple(parts.values())
    stamps, used = _read_dates(table, parts, named)
    days = stamps // DAY
    has_short_years = _is_short_year(table.columns[parts[used[0]]][0], used[0], int(days[0]))
    fewest_subdaily_rows = _SUBDAILY_ROWS_A_DAY * len(np.unique(days))
    is_all_midnight = not (stamps % DAY).any()
    # A daily table may give a time of observation, which does not matter.
    if "time" in parts and is_all_midnight and len(days) >= fewest_subdaily_rows:
        stamps = stamps + _read_times_of_day(table, parts["time"])
        used += ("time", "minute")
        if "minute" in parts:
            stamps += 60 * _read_integers(table, parts["minute"], 0, 59)
    stamps = (stamps + 30) // 60 * 60  # to the nearest minute
    unused = tuple(
        label for part, label in parts.items() if part not in used and not _agrees(table, label, part, stamps)
    )
    daily = Times(days, DAY * days, DAY, columns, unused, "date" in used, has_short_years)
    distinct = np.unique(stamps)
    if len(distinct) < fewest_subdaily_rows:
        return daily
    step = _find_usual_step(distinct, table.origin)
    offsets = _read_offsets(table.columns[parts.get("date") or parts["year"]])
    if offsets is None and any(table.units.get(label, "").upper() in ("UTC", "GMT") for label in columns):
        offsets = np.zeros(len(stamps))
    return attrs.evolve(daily, stamps=stamps, step=step, offsets=offsets)


def _is_short_year(cell: object, part: str, ordinal: int) -> bool:
    """Whether the first cell of a column of dates or years, which gave this day, leaves out the century."""
    if part == "year":
        return parse_number(str(cell)) < 100
    short = [fields for fields in parse_spelling(cell).readings.values() if fields[0] < 0]
    return any(day_of(fields).toordinal() == ordinal for fields in short)


def _agrees(table: Table, label: str, part: str, stamps: IntArray) -> bool:
    """Whether a column only repeats a part of the stamps, as `year` beside `date` does."""
    moments = np.datetime64("0000-12-31") + stamps.astype("m8[s]")
    years, months, days = (moments.astype(f"M8[{period}]") for period in "YMD")
    day_of_year = (days - years).astype(int) + 1
    meanings = {
        "year": [years.astype(int) + 1970],
        "month": [(months - years).astype(int) + 1],
        "day": [(days - months).astype(int) + 1, day_of_year],
        "day_of_year": [day_of_year],
        "time": [stamps % DAY // HOUR],
        "minute": [stamps % HOUR // 60],
    }
    try:
        numbers = table.numbers(label)
    except InputError:
        return False
    return any(np.array_equal(numbers, meaning) for meaning in meanings.get(part, []))


def _find_usual_step(distinct_stamps: IntArray, origin: str) -> int:
    steps, counts = np.unique(np.diff(distinct_stamps), return_counts=True)
    step = int(steps[counts.argmax()])
    if step > _LONGEST_STEP:
        raise FileError(
            f"{origin} has rows {step / HOUR:g} hours apart. Give one a day, or at least one in every 6 hours."
        )
    return step


def _find_parts(table: Table, named: Mapping[str, str], taken: set[str]) -> dict[str, str]:
    """The label of the column for each part of the date and time."""
    parts = dict(named)
    for label in table.columns:
        if label in taken or label in named.values():
            continue
        for part, pattern in TIMES.items():
            if re.fullmatch(pattern, squash(label)):
                parts.setdefault(part, label)
    if parts.keys() >= {"date", "year", "month"} and not _holds_dates(table, parts["date"]):
        day_of_month = parts.pop("date")
        parts.setdefault("day", day_of_month)
    if parts.keys().isdisjoint({"date", "year", "month"}):
        date_label = _guess_date_column(table, parts, taken)
        if date_label:
            parts = {part: label for part, label in parts.items() if label != date_label}
            parts["date"] = date_label
    return parts


def _guess_date_column(table: Table, parts: Mapping[str, str], taken: set[str]) -> str | None:
    """Whole dates may stand under `day` or `time`, or in the first column under any name."""
    likely = [parts[part] for part in ("day", "time") if part in parts]
    first_column = list(table.columns)[:1]
    for label in likely + first_column:
        if label not in taken and _holds_dates(table, label):
            return label
    return likely[0] if likely else None


def _holds_dates(table: Table, label: str) -> bool:
    for cell in table.columns[label][:_CELLS_TO_JUDGE_BY]:
        readings, _ = parse_spelling(cell)
        is_plainly_a_date = not readings.keys().isdisjoint({CERTAIN, "dmy", "mdy"})
        if is_plainly_a_date or (readings and is_time(label)):
            return True
    return False


def _read_dates(table: Table, parts: Mapping[str, str], named: Mapping[str, str]) -> _Dates:
    """The stamps, from the column of dates if it can be read, or else from the year and the day."""
    has_year_and_day = "year" in parts and ("day" in parts or "day_of_year" in parts)
    if "date" not in parts and not has_year_and_day:
        labels = ", ".join(table.columns)[:500]
        raise FileError(
            f"{table.origin} has no column date, nor year with day of the year, nor year, month and day. "
            f"It has: {labels}. {how_to_name('date', 'COLUMN')}"
        )
    user_prefers_parts = "date" not in named and not named.keys().isdisjoint({"year", "day", "day_of_year"})
    if "date" not in parts or (has_year_and_day and user_prefers_parts):
        return _join_date_parts(table, parts)
    try:
        moments = table.moments(parts["date"], daily=True)
        return _Dates(np.array([_stamp_of(moment) for moment in moments]), ("date",))
    except InputError:
        if not has_year_and_day:
            raise
    return _join_date_parts(table, parts)


def _stamp_of(moment: datetime.datetime) -> int:
    return DAY * moment.toordinal() + HOUR * moment.hour + 60 * moment.minute + moment.second


def _read_integers(table: Table, column: str, low: int, high: int) -> IntArray:
    numbers = np.array(table.numbers(column, complete=True))
    wrong = (numbers < low) | (numbers > high) | (numbers != numbers.round())
    if wrong.any():
        row = int(wrong.argmax())
        raise table.error(row, column, f"{numbers[row]:g} is not a whole number from {low} to {high}.")
    return numbers.astype(np.int64)


def _read_months(table: Table, column: str) -> IntArray:
    """From their numbers or their names."""
    cells = table.columns[column]
    numbers_by_name = {}
    for text in set(map(str, cells)):
        if text.isalpha():
            readings, _ = parse_spelling(f"1 {text} 2001")
            if CERTAIN in readings:
                _, month, _ = readings[CERTAIN]
                numbers_by_name[text] = month
    if numbers_by_name:
        cells = [numbers_by_name.get(str(cell), cell) for cell in cells]
    return _read_integers(attrs.evolve(table, columns={column: cells}), column, 1, 12)


def _join_date_parts(table: Table, parts: Mapping[str, str]) -> _Dates:
    """From each row's year, month and day, or its year and day of the year."""
    years = _read_integers(table, parts["year"], 0, 9999).tolist()
    used: tuple[str, ...]
    if "month" in parts and "day" in parts:
        used = ("year", "month", "day")
        months = _read_months(table, parts["month"]).tolist()
    else:
        used = ("year", "day_of_year" if "day_of_year" in parts else "day")
        months = [0] * len(years)  # for `day_of`, a day in month 0 is a day of the year
    day_column = parts[used[-1]]
    days = _read_integers(table, day_column, 1, 366).tolist()
    ordinals = []
    date = None
    for row, (year, month, day) in enumerate(zip(years, months, days, strict=True)):
        marked_year = year - 100 if year < 100 else year  # for `day_of`, a two-digit year is negative
        try:
            date = day_of((marked_year, month, day), date)
        except (ValueError, OverflowError) as error:
            period = f"month {month} of {year}" if month else str(year)
            raise table.error(row, day_column, f"{period} has no day {day}.") from error
        ordinals.append(date.toordinal())
    return _Dates(DAY * np.array(ordinals, dtype=np.int64), used)


def _read_times_of_day(table: Table, column: str) -> IntArray:
    """Seconds since midnight."""
    cells = table.columns[column]
    if any(":" in str(cell) for cell in cells[:_CELLS_TO_JUDGE_BY]):
        seconds: dict[Any, int] = {}
        for row, cell in enumerate(cells):
            if cell not in seconds:
                seconds[cell] = _parse_time_of_day(table, column, row)
        return np.array([seconds[cell] for cell in cells], dtype=np.int64)
    hours = np.array(table.numbers(column, complete=True))
    if np.median(hours) > 24:  # as 1330
        minutes = hours % 100
        hours = np.where(minutes < 60, hours // 100 + minutes / 60, -1)
    elif hours.max() <= 1 and (hours != hours.round()).any():  # a spreadsheet's fraction of a day
        hours = hours * 24
    wrong = (hours < 0) | (hours > 24)
    if wrong.any():
        row = int(wrong.argmax())
        raise table.error(row, column, f"'{cells[row]}' is not a time of day. Write it as 13:30.")
    return np.array(np.round(hours * HOUR), dtype=np.int64)


def _parse_time_of_day(table: Table, column: str, row: int) -> int:
    cell = table.columns[column][row]
    if isinstance(cell, datetime.timedelta):
        return round(cell.total_seconds())
    for readings, seconds in (parse_spelling(cell), parse_spelling(f"1 Jan 2001 {cell}")):
        if readings and ":" in str(cell):
            return int(seconds)
    raise table.error(row, column, f"'{str(cell)[:40]}' is not a time of day. Write it as 13:30.")


def _read_offsets(cells: list[Any]) -> Floats | None:
    """Seconds ahead of UTC, if every cell ends in a time zone."""
    offsets = []
    for cell in cells:
        zone = _ZONE.search(str(cell))
        if zone is None:
            return None
        seconds = HOUR * int(zone["hours"] or 0) + 60 * int(zone["minutes"] or 0)
        offsets.append(-seconds if zone["sign"] == "-" else seconds)
    return np.array(offsets, dtype=np.float64)
