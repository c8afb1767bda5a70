"""The days that a run covers, and the weather that it runs on."""

import datetime
import enum
from collections.abc import Sequence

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
from cropweave.simulate.endings import LONGEST_SEASON, Ending
from cropweave.simulate.sowing_days import Sown, find_sowing_day, word_sowing, years_in

EXAMPLE_YEAR = 2001
_EXAMPLE_DAYS = 365
_HALF_A_YEAR = datetime.timedelta(182)


class Assumption(enum.Enum):
    """What had to be assumed to find a first day."""

    FIRST_DAY_OF_WEATHER = enum.auto()
    FIRST_YEAR_OF_WEATHER = enum.auto()
    SOWN_AT_LAST = enum.auto()
    SOME_SOWN_AT_LAST = enum.auto()
    """The same for a period that holds many seasons."""


@attrs.frozen
class Period:
    first: datetime.date
    days: int
    limit: Ending
    """Why it is no longer."""
    weather: Weather
    is_synthetic: bool
    assumptions: tuple[Assumption, ...] = ()

    def date(self, day: int) -> datetime.date:
        return self.first + datetime.timedelta(day)

    def day(self, date: datetime.date) -> int:
        return (date - self.first).days

    @property
    def rows(self) -> slice:
        """Its days in the weather's columns."""
        start = (self.first - self.weather.first).days
        return slice(start, start + self.days)


def find_period(experiment: Experiment, latitude: float | None) -> Period:
    """The period of one season."""
    sowing = choose_sowing(experiment, latitude)
    year = year_of(sowing) or (years_in(experiment.weather, sowing)[0] if experiment.weather else EXAMPLE_YEAR)
    weather = weather_for(experiment, latitude, [year])
    day, sown = find_sowing_day(sowing, year, weather)
    first = weather.first + datetime.timedelta(int(day))
    if sown > Sown.AT_LAST:
        raise InputError(word_sowing(int(sown), first, weather))
    assumptions = []
    if starts_with_weather(experiment):
        assumptions.append(Assumption.FIRST_DAY_OF_WEATHER)
    if sown == Sown.AT_LAST:
        assumptions.append(Assumption.SOWN_AT_LAST)
    if experiment.is_yearly:
        assumptions.append(Assumption.FIRST_YEAR_OF_WEATHER)
    days, limit = limit_lengths(experiment, weather, day)
    if days < 1:
        raise InputError(f"The run is to end on {experiment.end}, before it starts on {first}.")
    if limit == Ending.WEATHER_ENDED and (experiment.days or experiment.end) and not experiment.model.ends:
        asked = f"to last {experiment.days} days from {first}" if experiment.days else f"to end on {experiment.end}"
        raise InputError(f"The run is {asked}, but {weather.origin} ends on {weather.last}.")
    return Period(first, int(days), Ending(int(limit)), weather, experiment.weather is None, tuple(assumptions))


def choose_sowing(experiment: Experiment, latitude: float | None) -> Sowing:
    """The sowing that was given, or else the first day of the weather, or else that of the model's example."""
    if experiment.given_sowing:
        return experiment.given_sowing
    if experiment.weather:
        return experiment.weather.first
    example = _example_of(experiment)
    sowing = as_date(f"{EXAMPLE_YEAR}-{example.sowing}")
    is_other_hemisphere = latitude is not None and latitude * example.latitude < 0
    return sowing + _HALF_A_YEAR if is_other_hemisphere else sowing


def starts_with_weather(experiment: Experiment) -> bool:
    """Whether a crop is sown on the weather's first day only because it was given no sowing."""
    return bool(experiment.weather and experiment.model.ends and not experiment.given_sowing)


def weather_for(experiment: Experiment, latitude: float | None, years: Sequence[int]) -> Weather:
    """The experiment's weather, or synthetic weather for seasons sown in these years, with any shift."""
    example = _example_of(experiment)
    longest = max(experiment.days or 0, example.days or 0, LONGEST_SEASON)
    last_year = max(years) + 2 + longest // 365
    if experiment.end:
        last_year = max(last_year, experiment.end.year)
    if min(years) < 1000 or last_year > 9000:
        raise InputError(
            f"A run must lie between the years 1000 and 9000, unlike one from {min(years)} or {max(years)}."
        )
    weather = experiment.weather
    if weather is None:
        first = datetime.date(min(years) - 1, 1, 1)
        last = datetime.date(last_year, 12, 31)
        weather = synthetic_weather(example.latitude if latitude is None else latitude, first, (last - first).days + 1)
    return weather.shifted(**experiment.shift) if experiment.shift else weather


def limit_lengths(
    experiment: Experiment, weather: Weather, firsts: NDArray[np.int64]
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """For runs from these days of the weather: the most days of each, and the `Ending` that limits them."""
    limits: dict[Ending, int | NDArray[np.int64]] = {}
    if experiment.end:
        limits[Ending.LAST_DAY] = (experiment.end - weather.first).days + 1 - firsts
    elif experiment.days:
        limits[Ending.LAST_DAY] = experiment.days
    elif experiment.model.ends:
        limits[Ending.LONGEST_SEASON] = LONGEST_SEASON
    elif experiment.weather is None:
        limits[Ending.EXAMPLE_ENDED] = example_days(experiment)
    limits[Ending.WEATHER_ENDED] = weather.days - firsts
    by_limit = np.array(np.broadcast_arrays(*limits.values()))
    lengths = by_limit.min(axis=0)
    if lengths.max(initial=0) > LONGEST_RUN:
        raise InputError(f"A run lasts at most {LONGEST_RUN} days. Give an earlier last day.")
    return lengths, np.array(list(limits))[by_limit.argmin(axis=0)]


def example_days(experiment: Experiment) -> int:
    """How long a model with no end condition runs on synthetic weather."""
    return _example_of(experiment).days or _EXAMPLE_DAYS


def _example_of(experiment: Experiment) -> Example:
    return experiment.model.example or Example()
