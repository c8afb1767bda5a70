"""The days that a run covers, and the weather that it runs on."""

import datetime

import attrs

from cropweave.compose.composition import Composition, Example
from cropweave.compose.measurements import DateLike, as_date
from cropweave.errors import InputError
from cropweave.io.synthetic import synthetic_weather
from cropweave.io.weather import Weather

LONGEST_SEASON = 730
"""A model that has not ended after this many days is stopped, unless the user gives the last day."""
LONGEST_RUN = 366_000
_EXAMPLE_YEAR = 2001


@attrs.frozen
class Period:
    first: datetime.date
    days: int
    limit: str
    """Why it is no longer, such as `the weather ended`."""
    weather: Weather
    is_synthetic: bool
    notes: tuple[str, ...]

    def date(self, day: int) -> datetime.date:
        return self.first + datetime.timedelta(day)


def period_of(
    model: Composition,
    weather: Weather | None,
    sowing: DateLike | None,
    end: DateLike | None,
    days: int | None,
    latitude: float | None,
) -> Period:
    example = model.example or Example()
    latitude = example.latitude if latitude is None else latitude
    notes = []
    if sowing is not None:
        first = as_date(sowing)
    elif weather is None:
        other_hemisphere = latitude * example.latitude < 0
        first = as_date(f"{_EXAMPLE_YEAR}-{example.sowing}") + datetime.timedelta(182 * other_hemisphere)
    else:
        first = weather.first
        if model.ends:
            notes.append(f"No sowing date was given, so the run starts on the first day of the weather, {first}.")
    asked = _days_asked(first, end, days)
    limits = {"the last day asked for was reached": asked}
    if asked is None and model.ends:
        limits[f"the limit of {LONGEST_SEASON} days was reached"] = LONGEST_SEASON
    elif asked is None and weather is None:
        limits["the example's period ended"] = example.days or 365
    if weather is not None:
        if not weather.first <= first <= weather.last:
            raise InputError(
                f"The run starts on {first}, but {weather.origin} covers {weather.first} to {weather.last}."
            )
        limits["the weather ended"] = (weather.last - first).days + 1
    length, limit = min(((length, why) for why, length in limits.items() if length), key=lambda each: each[0])
    if first.year < 1000 or first.year + length / 365 > 9000:
        raise InputError(f"A run must lie between the years 1000 and 9000, but this one starts on {first}.")
    if weather is not None and asked and length < asked and not model.ends:
        raise InputError(f"The run is to last {asked} days from {first}, but {weather.origin} ends on {weather.last}.")
    return Period(
        first, length, limit, weather or synthetic_weather(latitude, first, length), weather is None, tuple(notes)
    )


def _days_asked(first: datetime.date, end: DateLike | None, days: int | None) -> int | None:
    if end is not None:
        if days is not None:
            raise InputError("Give the last day or the number of days, not both.")
        if as_date(end) < first:
            raise InputError(f"The run is to end on {as_date(end)}, before it starts on {first}.")
        days = (as_date(end) - first).days + 1
    if days is not None and not (hasattr(days, "__index__") and 1 <= days <= LONGEST_RUN):
        raise InputError(f"A run lasts a whole number of days from 1 to {LONGEST_RUN}, not {days}.")
    return days
