"""When a crop is sown: on a date, on a day of every year, or by a rule within a window."""

import calendar
import datetime
import re
from collections.abc import Mapping
from typing import Any, Literal

import attrs

from cropweave.declare import values
from cropweave.declare.variables import Variable
from cropweave.errors import InputError, unknown_name
from cropweave.files.dates import as_date
from cropweave.files.toml import as_table

_MONTH_AND_DAY = re.compile(r"\s*(\d\d?)-(\d\d?)\s*")
_LEAP_YEAR = 2000


@attrs.frozen(order=True)
class YearDay:
    """A day of every year. In a year with no 29 February, that day is the 28th."""

    month: int
    day: int

    def __str__(self) -> str:
        return f"{self.month:02}-{self.day:02}"

    def of(self, year: int) -> datetime.date:
        return datetime.date(year, self.month, min(self.day, _days_in_month(year, self.month)))


def _days_in_month(year: int, month: int) -> int:
    return calendar.monthrange(year, month)[1]


Day = datetime.date | YearDay


def as_day(value: object) -> Day:
    """A date, or month and day with no year, as in `05-19`."""
    if isinstance(value, YearDay):
        return value
    parts = _MONTH_AND_DAY.fullmatch(value) if isinstance(value, str) else None
    if not parts:
        return as_date(value)
    month, day = map(int, parts.groups())
    if not (1 <= month <= 12 and 1 <= day <= _days_in_month(_LEAP_YEAR, month)):
        raise InputError(f"'{value}' is not a day of the year. Write the month and then the day, such as 05-19.")
    return YearDay(month, day)


def as_year_day(day: Day) -> YearDay:
    return YearDay(day.month, day.day)


def number_field(variable: Variable, **options: Any) -> Any:
    """An attribute that is checked, unless it is None."""

    def check(value: Any) -> Any:
        return None if value is None else values.check_scalar(value, variable)

    return attrs.field(converter=check, **options)


@attrs.frozen
class SowingWindow:
    """Sowing on the first day from `opens` to `closes` that follows `days` days of fit weather.

    Those days must have had `rain` mm in all, and a mean temperature of `temperature` degC, or more. If no day does,
    the crop is sown when the window closes, or with `otherwise="skip"` not at all. A window such as 12-15 to 01-15
    belongs to the year in which it opens.
    """

    opens: Day = attrs.field(converter=as_day)
    closes: Day = attrs.field(converter=as_day)
    rain: float | None = number_field(Variable("rain", "mm", min=0), default=None, kw_only=True)
    temperature: float | None = number_field(
        Variable("temperature", "degC", min=-90, max=60), default=None, kw_only=True
    )
    days: int = number_field(Variable("days", "d", kind=int, min=1, max=366), default=3, kw_only=True)
    otherwise: Literal["sow", "skip"] = attrs.field(default="sow", kw_only=True)

    def __attrs_post_init__(self) -> None:
        if isinstance(self.opens, YearDay) != isinstance(self.closes, YearDay):
            raise InputError("Give both ends of a sowing window with a year, or both without.")
        if isinstance(self.opens, datetime.date) and isinstance(self.closes, datetime.date):
            length = (self.closes - self.opens).days
            if not 0 <= length < 366:
                raise InputError(f"A sowing window must close within a year after it opens, unlike {self}.")
        if self.days is None:
            raise InputError("A sowing window needs a number of days for its rule, such as 3.")
        if self.otherwise not in ("sow", "skip"):
            raise InputError(unknown_name("choice for otherwise", str(self.otherwise), ["sow", "skip"]))

    def __str__(self) -> str:
        return f"{self.opens} to {self.closes}"

    def of(self, year: int) -> tuple[datetime.date, datetime.date]:
        """The first and the last day of the window that opens in a year."""
        opens = as_year_day(self.opens)
        closes = as_year_day(self.closes)
        closing_year = year + 1 if closes < opens else year
        return opens.of(year), closes.of(closing_year)


Sowing = Day | SowingWindow
SowingLike = Sowing | str


def as_sowing(value: object) -> Sowing:
    if isinstance(value, Mapping):
        entries = as_table(dict(value), "sowing", attrs.fields_dict(SowingWindow))
        if "opens" not in entries or "closes" not in entries:
            raise InputError("A sowing window needs opens and closes, such as 10-01 and 11-15.")
        return SowingWindow(**entries)
    return value if isinstance(value, SowingWindow) else as_day(value)


def first_day_of(sowing: Sowing) -> Day:
    """The first day on which it can be."""
    return sowing.opens if isinstance(sowing, SowingWindow) else sowing


def span_of(sowing: Sowing, year: int) -> tuple[datetime.date, datetime.date]:
    """The first and the last day on which it can be, for a year."""
    if isinstance(sowing, SowingWindow):
        return sowing.of(year)
    day = as_year_day(sowing).of(year)
    return day, day


def year_of(sowing: Sowing | None) -> int | None:
    """None for a sowing that comes every year."""
    if sowing is None:
        return None
    first = first_day_of(sowing)
    return first.year if isinstance(first, datetime.date) else None
