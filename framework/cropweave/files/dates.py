"""Dates as people spell them. A spelling may have several readings, and only evidence chooses between them."""

import contextlib
import datetime
import re
from collections.abc import Sequence

from cropweave.errors import InputError

DateLike = datetime.date | str

Fields = tuple[int, int, int]
"""Year, month and day. A two-digit year is kept as itself minus 100. With month 0, the day is that of the year."""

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

_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {name[:cut]: month for month, name in enumerate(_MONTH_NAMES.split(), 1) for cut in (3, 4, None)}
_TIME = re.compile(
    r"(?:(?<=\d)t|[\s,_]+(?:at )?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*(?:([ap])\.?m\.?)?"
    r"\s*(?:z|utc|gmt)?(?:[+-]\d\d?(?::?\d\d)?)?$"
)
_NUMERIC = re.compile(r"(\d{1,4}) ?([-/. ]) ?(\d\d?) ?\2 ?(\d{1,4})\.?")
_DECORATION = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th)\b|\bof\b")
_DASHES = str.maketrans("\u2010\u2011\u2012\u2013\u2212\u00a0\u202f", "-----  ")
_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30)
_SERIALS = (10_000, 73_050)  # 1927 to 2099: a smaller number is more likely a year or a count of days
_LAST_SHORT_YEAR = 35


def as_date(value: object) -> datetime.date:
    """The day of a date, a time stamp, or text that can be read in only one way."""
    found = {day_of(fields) for order, fields in spelling(value)[0].items() if order not in ("serial", "yyddd")}
    if len(found) == 1:
        return found.pop()
    problem = f"could be {' or '.join(map(in_words, sorted(found)))}" if found else "is not a date"
    raise InputError(f"'{value}' {problem}. Write it as year-month-day, such as 1991-06-08.")


def in_words(day: datetime.date) -> str:
    return f"{day.day} {_MONTH_NAMES.split()[day.month - 1].title()} {day.year}"


def spelling(value: object) -> tuple[dict[str, Fields], float]:
    """The readings of a value that are real days, by order, and its time of day in seconds."""
    if isinstance(value, datetime.date):
        if value != value:  # pandas' NaT is a date that equals nothing
            return {}, 0
        seconds = 3600 * value.hour + 60 * value.minute + value.second if isinstance(value, datetime.datetime) else 0
        return {CERTAIN: (value.year, value.month, value.day)}, seconds
    text = str(value).strip()
    if len(text) > 60:
        return {}, 0
    if text[4:5] == text[7:8] == "-" and text[10:11] in "T ":
        with contextlib.suppress(ValueError):
            return spelling(datetime.datetime.fromisoformat(text))
    if numeric := _NUMERIC.fullmatch(text):
        return _real(_numeric(*numeric.groups())), 0
    text, seconds = text.lower().translate(_DASHES).lstrip("'"), 0
    if ":" in text and (time := _TIME.search(text)):
        hour = int(time[1]) % 12 + 12 * (time[4] == "p") if time[4] else int(time[1])
        text, seconds = text[: time.start()], 3600 * hour + 60 * int(time[2]) + int(time[3] or 0)
        if seconds > 86_400 or int(time[2]) > 59:
            return {}, 0
    if number := re.fullmatch(r"(\d{4,8})(?:[.,](\d*))?", text):
        readings, seconds = _packed(number[1], number[2]), seconds + round(86_400 * float(f"0.{number[2] or 0}"))
    elif stamp := re.fullmatch(r"(\d{8})t?([01]\d|2[0-4])([0-5]\d)?([0-5]\d)?z?", text):
        readings, seconds = _packed(stamp[1], None), 3600 * int(stamp[2]) + 60 * int(stamp[3] or 0) + int(stamp[4] or 0)
    else:
        readings = _numeric(*numeric.groups()) if (numeric := _NUMERIC.fullmatch(text)) else _worded(text)
    return _real(readings), seconds


def _packed(digits: str, fraction: str | None) -> dict[str, Fields]:
    number, readings = int(digits), {}
    if len(digits) == 5 and _SERIALS[0] <= number <= _SERIALS[1]:
        day = _SPREADSHEET_EPOCH + datetime.timedelta(number)
        readings["serial"] = day.year, day.month, day.day
    if int(fraction or 0):
        return readings
    if len(digits) == 5:
        readings["yyddd"] = number // 1000 - 100, 0, number % 1000
    elif len(digits) == 7 and "15" <= digits < "26":
        readings[CERTAIN] = number // 1000, 0, number % 1000
    elif len(digits) == 8 and "15" <= digits < "26" and digits[4:6] != "00":
        readings[CERTAIN] = number // 10_000, number // 100 % 100, number % 100
    return readings


def _numeric(first: str, mark: str, middle: str, last: str) -> dict[str, Fields]:
    if len(first) == 4:
        return _reading(CERTAIN, first, middle, last)
    if mark == ".":  # where dates have points, the month is never first
        return _reading(CERTAIN, last, middle, first)
    return (
        _reading("dmy", last, middle, first)
        | _reading("mdy", last, first, middle)
        | _reading("ymd", first, middle, last)
    )


def _worded(text: str) -> dict[str, Fields]:
    words = re.findall(r"\d+|[^\W\d]+", _DECORATION.sub(" ", text))
    numbers = [word for word in words if word.isdecimal()]
    months = [str(_MONTHS[word]) for word in words if word in _MONTHS]
    if (len(words), len(numbers), len(months)) != (3, 2, 1):
        return {}
    year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    return _reading(CERTAIN, year, months[0], day)


def _reading(order: str, year: str, month: str, day: str) -> dict[str, Fields]:
    if len(day) > 2 or len(year) not in (2, 4) or not 0 < (number := int(month)) <= 12:
        return {}
    return {order: (int(year) - 100 * (len(year) == 2), number, int(day))}


def _real(readings: dict[str, Fields]) -> dict[str, Fields]:
    return {
        order: each
        for order, each in readings.items()
        if (each[0] and 0 < each[1] <= 12 and 0 < each[2] <= 28) or _is_real(each)
    }


def _is_real(fields: Fields) -> bool:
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
    found = datetime.date(year, 1, 1) + datetime.timedelta(day - 1)
    if found.year != year:
        raise ValueError(f"{year} has no day {day}")
    return found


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
    if pattern in ORDERS or pattern == "%y%j":
        return pattern.replace("%y%j", "yyddd")
    runs = re.findall(r"d+|m+|y+", pattern.replace("day", "d").replace("month", "m").replace("year", "y"))
    order = "".join(run[0] for run in runs[:3])
    return order if order in ORDERS else None
