"""The days that a run covers, and the weather that it runs on."""

import datetime
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.compose.composition import Example
from cropweave.errors import InputError
from cropweave.experiment.experiment import Experiment
from cropweave.files.dates import as_date
from cropweave.inputs.management import LONGEST_RUN
from cropweave.inputs.sowing import Sowing, year_of
from cropweave.inputs.weather.record import Weather
from cropweave.inputs.weather.synthetic import synthetic_weather
from cropweave.simulate.sowing_days import Sown, sowing_day, sowing_remark, years_in

LONGEST_SEASON = 730
"""A model that has not ended after this many days is stopped, unless the user gives the last day."""
EXAMPLE_YEAR = 2001

WEATHER_ENDED = "the weather ended"


@attrs.frozen
class Period:
    first: datetime.date
    days: int
    limit: str
    """Why it is no longer, such as `the weather ended`."""
    weather: Weather
    is_synthetic: bool
    notes: tuple[str, ...] = ()

    def date(self, day: int) -> datetime.date:
        return self.first + datetime.timedelta(day)

    @property
    def rows(self) -> slice:
        """Its days in the weather's columns."""
        start = (self.first - self.weather.first).days
        return slice(start, start + self.days)


def period_of(experiment: Experiment, latitude: float | None) -> Period:
    """The period of one season."""
    sowing, notes = sowing_of(experiment, latitude)
    year = year_of(sowing) or (years_in(experiment.weather, sowing)[0] if experiment.weather else EXAMPLE_YEAR)
    weather = weather_for(experiment, latitude, [year])
    day, how = sowing_day(sowing, year, weather)
    first = weather.first + datetime.timedelta(int(day))
    if how > Sown.AT_LAST:
        raise InputError(sowing_remark(int(how), first, weather))
    if how == Sown.AT_LAST:
        notes.append(sowing_remark(int(how), first, weather))
    if experiment.weather and year_of(sowing) is None:
        notes.append(f"The sowing has no year, so this run is of the weather's first season, from {first}.")
    days, limit, reasons = lengths(experiment, weather, day)
    if days < 1:
        raise InputError(f"The run is to end on {experiment.end}, before it starts on {first}.")
    if reasons[limit] == WEATHER_ENDED and (experiment.days or experiment.end) and not experiment.model.ends:
        asked = f"to last {experiment.days} days from {first}" if experiment.days else f"to end on {experiment.end}"
        raise InputError(f"The run is {asked}, but {weather.origin} ends on {weather.last}.")
    return Period(first, int(days), reasons[limit], weather, experiment.weather is None, tuple(notes))


def sowing_of(experiment: Experiment, latitude: float | None) -> tuple[Sowing, list[str]]:
    """The sowing that was given, or else the one that is assumed, with a note."""
    if sowing := experiment.sowing or experiment.management.sowing:
        return sowing, []
    if experiment.weather:
        note = (
            f"No sowing date was given, so the run starts on the first day of the weather, {experiment.weather.first}."
        )
        return experiment.weather.first, [note] if experiment.model.ends else []
    example = experiment.model.example or Example()
    other_hemisphere = latitude is not None and latitude * example.latitude < 0
    return as_date(f"{EXAMPLE_YEAR}-{example.sowing}") + datetime.timedelta(182 * other_hemisphere), []


def weather_for(experiment: Experiment, latitude: float | None, years: Sequence[int]) -> Weather:
    """The experiment's weather, or synthetic weather for seasons sown in these years, with any shift."""
    example, weather = experiment.model.example or Example(), experiment.weather
    longest = max(experiment.days or 0, example.days or 0, LONGEST_SEASON)
    last_year = max(max(years) + 2 + longest // 365, experiment.end.year if experiment.end else 0)
    if min(years) < 1000 or last_year > 9000:
        raise InputError(
            f"A run must lie between the years 1000 and 9000, unlike one from {min(years)} or {max(years)}."
        )
    if weather is None:
        first, last = datetime.date(min(years) - 1, 1, 1), datetime.date(last_year, 12, 31)
        weather = synthetic_weather(example.latitude if latitude is None else latitude, first, (last - first).days + 1)
    return weather.shifted(**experiment.shift) if experiment.shift else weather


def lengths(experiment: Experiment, weather: Weather, firsts: NDArray[np.int64]) -> tuple[Any, Any, list[str]]:
    """For runs from these days of the weather: the most days of each, and which of the reasons says why."""
    limits: dict[str, Any] = {}
    if experiment.end or experiment.days:
        asked = (experiment.end - weather.first).days + 1 - firsts if experiment.end else experiment.days
        limits["the last day asked for was reached"] = asked
    elif experiment.model.ends:
        limits[f"the limit of {LONGEST_SEASON} days was reached"] = LONGEST_SEASON
    elif experiment.weather is None:
        limits["the example's period ended"] = (experiment.model.example or Example()).days or 365
    limits[WEATHER_ENDED] = (weather.last - weather.first).days + 1 - firsts
    each = np.array(np.broadcast_arrays(*limits.values()))
    if each.min(axis=0).max(initial=0) > LONGEST_RUN:
        raise InputError(f"A run lasts at most {LONGEST_RUN} days. Give an earlier last day.")
    return each.min(axis=0), each.argmin(axis=0), list(limits)
