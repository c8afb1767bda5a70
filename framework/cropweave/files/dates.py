"""Dates as people spell them. A spelling may have several readings, and only evidence chooses between them."""

import datetime
import re
from collections.abc import Sequence
from typing import NamedTuple

from cropweave.errors import InputError

DateLike = datetime.date | str

Fields = tuple[int, int, int]
"""Year, month and day. A two-digit year is kept as itself minus 100. With month 0, the day is that of the year."""
Readings = dict[str, Fields]
"""The days that a spelling could mean, by the order in which it is read."""

CERTAIN = ""
"""The order of a spelling that has only one reading."""
ORDERS = {
    "dmy": "dd/mm/yyyy",
    "mdy": "mm/dd/yyyy",
    "ymd": "yy/mm/dd",
    "serial": "serial",
    "yyddd": "yyddd",
}
"""Each way to read a date, and a pattern that asks for it."""

_MONTH_NAMES = (
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
)
_MONTHS = {name[:length]: month for month, name in enumerate(_MONTH_NAMES, 1) for length in (3, 4, None)}
"""By the whole name, or by its first three or four letters."""
_TIME = re.compile(
    r"(?:(?<=\d)t|[\s,_]+(?:at )?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*(?:([ap])\.?m\.?)?"
    r"\s*(?:z|utc|gmt)?(?:[+-]\d\d?(?::?\d\d)?)?$"
)
_NUMERIC = re.compile(r"(\d{1,4}) ?([-/. ]) ?(\d\d?) ?\2 ?(\d{1,4})\.?")
_YEAR_AND_DAY = re.compile(r"(\d{4})[-/_](\d{3})")
_PACKED = re.compile(r"(\d{4,8})(?:[.,](\d*))?")
_PACKED_WITH_TIME = re.compile(r"(\d{8})t?([01]\d|2[0-4])([0-5]\d)?([0-5]\d)?z?")
_DECORATION = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th)\b|\bof\b")
_DASHES = str.maketrans("\u2010\u2011\u2012\u2013\u2212\u00a0\u202f", "-----  ")
_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30)
_LATER_EPOCH = datetime.date(1904, 1, 1)
_SERIALS = (10_000, 73_050)  # 1927 to 2099: a smaller number is more likely a year or a count of days
_LAST_SHORT_YEAR = 35
_LONGEST_SPELLING = 60
_SECONDS_IN_A_DAY = 86_400


class Spelling(NamedTuple):
    readings: Readings
    """Only those that are real days. Empty if the value is not a date."""
    seconds: float = 0
    """The time of day."""


class NumberFrom1904(float):
    """A number in a workbook that counts its dates from 1904, as Excel for the Mac once did."""

    @classmethod
    def mark(cls, cell: object) -> object:
        """A cell of such a workbook, marked if it could be the serial number of a date."""
        if isinstance(cell, int | float) and _SERIALS[0] <= cell <= _SERIALS[1]:
            return cls(cell)
        return cell


def as_date(value: object) -> datetime.date:
    """The day of a date, a time stamp, or text that can be read in only one way."""
    readings = parse_spelling(value).readings
    days = {day_of(fields) for order, fields in readings.items() if order not in ("serial", "yyddd")}
    if len(days) == 1:
        return days.pop()
    choices = " or ".join(in_words(day) for day in sorted(days))
    problem = f"could be {choices}" if days else "is not a date"
    raise InputError(f"'{value}' {problem}. Write it as year-month-day, such as 1991-06-08.")


def in_words(day: datetime.date) -> str:
    month = _MONTH_NAMES[day.month - 1].title()
    return f"{day.day} {month} {day.year}"


def parse_spelling(value: object) -> Spelling:
    """The readings of a value that are real days, by order, and its time of day in seconds."""
    if isinstance(value, datetime.date):
        return _spelling_of_date(value)
    readings, seconds = _parse_text(str(value))
    if isinstance(value, NumberFrom1904) and "serial" in readings:
        day = _LATER_EPOCH + datetime.timedelta(int(value))
        readings["serial"] = day.year, day.month, day.day
    return Spelling(_keep_real_days(readings), seconds)


def explain_missing_day(value: object, orders: Sequence[str]) -> str | None:
    """Such as `2021 has no day 366`, if a value is spelt as a date in one of these orders, but is no real day."""
    readings = _parse_text(str(value)).readings
    for order in (CERTAIN, *orders):
        if order in readings and not _is_real(readings[order]):
            year, month, day = readings[order]
            if year and month <= len(_MONTH_NAMES):
                full_year = day_of((year, 1, 1)).year
                period = f"{_MONTH_NAMES[month - 1].title()} {full_year}" if month else full_year
                return f"{period} has no day {day}"
    return None


def _parse_text(text: str) -> Spelling:
    """With all its readings, whether or not they are real days."""
    text = text.strip()
    if len(text) > _LONGEST_SPELLING:
        return Spelling({})
    # The two commonest spellings come first, for speed.
    if text[4:5] == text[7:8] == "-" and text[10:11] in ("", "T", " "):
        try:
            return _spelling_of_date(datetime.datetime.fromisoformat(text))
        except ValueError:
            pass
    if numeric := _NUMERIC.fullmatch(text):
        return Spelling(_parse_numeric(*numeric.groups()))
    return _parse_any_spelling(text)


def _spelling_of_date(date: datetime.date) -> Spelling:
    if date != date:  # pandas' NaT is a date that equals nothing
        return Spelling({})
    readings = {CERTAIN: (date.year, date.month, date.day)}
    if isinstance(date, datetime.datetime):
        return Spelling(readings, 3600 * date.hour + 60 * date.minute + date.second)
    return Spelling(readings)


def _parse_any_spelling(text: str) -> Spelling:
    text = text.lower().translate(_DASHES).lstrip("'")
    seconds = 0
    time = _TIME.search(text) if ":" in text else None
    if time:
        hour, minute, second, half_of_day = time.groups()
        seconds = _count_seconds(hour, minute, second, half_of_day)
        if seconds > _SECONDS_IN_A_DAY or int(minute) > 59:
            return Spelling({})
        text = text[: time.start()]
    if packed := _PACKED.fullmatch(text):
        digits, decimals = packed.groups()
        readings = _parse_packed(digits, decimals)
        if decimals:
            seconds += round(_SECONDS_IN_A_DAY * float(f"0.{decimals}"))
    elif stamp := _PACKED_WITH_TIME.fullmatch(text):
        digits, hour, minute, second = stamp.groups()
        readings = _parse_packed(digits)
        seconds = _count_seconds(hour, minute, second)
    elif numeric := _NUMERIC.fullmatch(text):
        readings = _parse_numeric(*numeric.groups())
    elif year_and_day := _YEAR_AND_DAY.fullmatch(text):
        readings = _parse_packed("".join(year_and_day.groups()))
    else:
        readings = _parse_worded(text)
    return Spelling(readings, seconds)


def _count_seconds(hour: str, minute: str | None, second: str | None, half_of_day: str | None = None) -> int:
    """Since midnight. On a twelve-hour clock, `half_of_day` is `a` or `p`."""
    hours = int(hour)
    if half_of_day:
        hours %= 12
    if half_of_day == "p":
        hours += 12
    return 3600 * hours + 60 * int(minute or 0) + int(second or 0)


def _parse_packed(digits: str, decimals: str | None = None) -> Readings:
    """Digits with no marks between them: a spreadsheet's serial number, yyddd, yyyyddd or yyyymmdd."""
    number = int(digits)
    readings: Readings = {}
    if len(digits) == 5 and _SERIALS[0] <= number <= _SERIALS[1]:
        day = _SPREADSHEET_EPOCH + datetime.timedelta(number)
        readings["serial"] = day.year, day.month, day.day
    if int(decimals or 0):  # only a serial number has a fraction of a day
        return readings
    starts_with_century = "15" <= digits < "26"
    if len(digits) == 5:
        readings["yyddd"] = number // 1000 - 100, 0, number % 1000
    elif len(digits) == 7 and starts_with_century:
        readings[CERTAIN] = number // 1000, 0, number % 1000
    elif len(digits) == 8 and starts_with_century and digits[4:6] != "00":
        readings[CERTAIN] = number // 10_000, number // 100 % 100, number % 100
    return readings


def _parse_numeric(first: str, mark: str, middle: str, last: str) -> Readings:
    """Three numbers with a mark between them, as in `8/6/1991`."""
    if len(first) == 4:
        return _parse_fields(CERTAIN, first, middle, last)
    if mark == ".":  # where dates have points, the month is never first
        return _parse_fields(CERTAIN, last, middle, first)
    return (
        _parse_fields("dmy", last, middle, first)
        | _parse_fields("mdy", last, first, middle)
        | _parse_fields("ymd", first, middle, last)
    )


def _parse_worded(text: str) -> Readings:
    """Two numbers and the name of a month, as in `sat 8th of june 1991`."""
    words = re.findall(r"\d+|[^\W\d]+", _DECORATION.sub(" ", text))
    numbers = [word for word in words if word.isdecimal()]
    months = [str(_MONTHS[word]) for word in words if word in _MONTHS]
    if len(words) != 3 or len(numbers) != 2 or len(months) != 1:
        return {}
    if len(numbers[0]) == 4:
        year, day = numbers
    else:
        day, year = numbers
    return _parse_fields(CERTAIN, year, months[0], day)


def _parse_fields(order: str, year: str, month: str, day: str) -> Readings:
    """One reading, or none if these cannot be a year, a month and a day."""
    if len(day) > 2 or len(year) not in (2, 4):
        return {}
    month_number = int(month)
    if not 1 <= month_number <= 12:
        return {}
    year_number = int(year) - 100 if len(year) == 2 else int(year)
    return {order: (year_number, month_number, int(day))}


def _keep_real_days(readings: Readings) -> Readings:
    return {order: fields for order, fields in readings.items() if _is_real(fields)}


def _is_real(fields: Fields) -> bool:
    year, month, day = fields
    if year and 1 <= month <= 12 and 1 <= day <= 28:  # most days need no calendar, which is slow
        return True
    try:
        day_of(fields)
    except (ValueError, OverflowError):
        return False
    return True


def day_of(fields: Fields, near: datetime.date | None = None) -> datetime.date:
    """A two-digit year is the one nearest to `near`, or else lies from 1936 to 2035."""
    year, month, day = fields
    if year < 0:
        latest = near.year + 50 if near else 2000 + _LAST_SHORT_YEAR
        year = latest - (latest - year) % 100
    if month:
        return datetime.date(year, month, day)
    date = datetime.date(year, 1, 1) + datetime.timedelta(day - 1)
    if date.year != year:
        raise ValueError(f"{year} has no day {day}")
    return date


def days_of(column: Sequence[Fields]) -> list[datetime.date]:
    """Two-digit years run on from the row above, through the end of a century."""
    days: list[datetime.date] = []
    for fields in column:
        try:
            days.append(day_of(fields, days[-1] if days else None))
        except ValueError:  # 29 February 00, which only 2000 has
            days.append(day_of(fields))
    return days


def order_in(pattern: str) -> str | None:
    """The order that a pattern such as `dd/mm/yyyy`, `%m/%d/%Y` or `dmy` asks for."""
    pattern = pattern.strip().lower()
    if pattern in ORDERS:
        return pattern
    if pattern == "%y%j":
        return "yyddd"
    letters = pattern.replace("day", "d").replace("month", "m").replace("year", "y")
    runs = re.findall(r"d+|m+|y+", letters)
    order = "".join(run[0] for run in runs[:3])
    return order if order in ORDERS else None
