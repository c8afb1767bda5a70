"""Decides when each crop of a rotation is sown, and keeps a row for each season."""

import datetime
import itertools
import math
from collections.abc import Iterator

import attrs

from cropweave.engine.bookkeeping import update_statistic
from cropweave.ensembles.outputs import Outputs, SeasonStatistic
from cropweave.ensembles.results import MemberResults
from cropweave.errors import InputError, RunError
from cropweave.experiment.experiment import Experiment
from cropweave.inputs.sowing import Sowing, span, year_of
from cropweave.rotations.field import Field
from cropweave.simulate.period import WEATHER_ENDED, sowing_of
from cropweave.simulate.result import Result
from cropweave.simulate.sowing_days import Sown, sowing_day, sowing_remark

_DAY = datetime.timedelta(1)


@attrs.frozen
class Season:
    crop: str
    year: int
    harvest: MemberResults


class CropSequence:
    def __init__(self, field: Field, outputs: Outputs, first: datetime.date) -> None:
        self.field, self.outputs = field, outputs
        self.earliest = first
        """The first day on which the next crop could be sown."""
        self.seasons: list[Season] = []
        self._idle_years = 0
        self._missed: dict[str, list[int]] = {}
        self._notes: list[str] = []

    def take(self, crop: Experiment | None) -> bool:
        """Grow a crop at its first chance, or for None let a year pass. False when the rotation cannot go on."""
        if crop is None:
            self._idle_years += 1
            return True
        name, weather = crop.model.name or "crop", self.field.weather
        sowing, _ = sowing_of(crop, crop.site.get("latitude"))
        year = year_of(crop.sowing or crop.management.sowing) or self._next_year(name, sowing)
        _, closes = span(sowing, year)
        if self.field.runs and closes < self.earliest:
            self._not_grown(name, year, f"The field is not free until {self.earliest}, which is after {closes}.")
            return True
        day, how = map(int, sowing_day(sowing, year, weather, self.earliest if self.field.runs else datetime.date.min))
        date = weather.first + datetime.timedelta(day)
        if self.seasons and date > self.field.last:
            return False
        if how in (Sown.UNKNOWN, Sown.OUTSIDE):
            return self._stop(name, year, sowing_remark(how, date, weather))
        if how == Sown.SKIPPED:
            self._not_grown(name, year, sowing_remark(how, date, weather))
            self.earliest = max(self.earliest, date + _DAY)
            return True
        if how == Sown.AT_LAST:
            self._notes.append(sowing_remark(how, date, weather))
        return self._grow(crop, name, year, date)

    def _next_year(self, name: str, sowing: Sowing) -> int:
        """The year of a yearly sowing's first chance, after any of fallow. Those that it had to miss are noted."""
        year = self._first_chance(sowing, self.earliest)
        if self.field.last_sowing:
            tried = {season.year for season in self.seasons if season.crop == name}
            passed = range(self._first_chance(sowing, self.field.last_sowing + _DAY), year)
            self._missed.setdefault(name, []).extend(each for each in passed if each not in tried)
        idle, self._idle_years = self._idle_years, 0
        return year + idle

    def _first_chance(self, sowing: Sowing, earliest: datetime.date) -> int:
        """A window that is still open counts, except where the record starts inside it."""
        which = max if self.seasons else min
        return next(year for year in itertools.count(earliest.year - 1) if which(span(sowing, year)) >= earliest)

    def _grow(self, crop: Experiment, name: str, year: int, date: datetime.date) -> bool:
        try:
            result = self.field.grow(crop, date, [each.variable.name for each in self.outputs.statistics])
        except (InputError, RunError) as error:
            if not self.field.runs:
                raise
            return self._stop(name, year, str(error))
        row = self._add(name, year, result.reason)
        row.first_days[0], row.days[0] = result.first_day, (result.last_day - result.first_day).days + 1
        row.finished[0] = result.finished
        if not result.reason.startswith(WEATHER_ENDED):
            row.statistics[0] = [_tallied(each, result) for each in self.outputs.statistics]
        if not result.finished:
            self._notes.append(f"The {name} of {year} is incomplete: {result.reason}.")
        self.earliest = result.last_day + _DAY
        return True

    def _not_grown(self, name: str, year: int, reason: str) -> None:
        self._add(name, year, reason)
        self._notes.append(f"The {name} of {year} is not sown. {reason}")

    def _stop(self, name: str, year: int, reason: str) -> bool:
        self._add(name, year, reason)
        self._notes.append(f"The rotation stops at the {name} of {year}: {reason}")
        return False

    def _add(self, name: str, year: int, reason: str) -> MemberResults:
        self.seasons.append(Season(name, year, MemberResults.blank(1, self.outputs, reason)))
        return self.seasons[-1].harvest

    def notes(self) -> Iterator[str]:
        yield from self.field.notes()
        for name, years in self._missed.items():
            if years:
                yield f"{name} waits for the crop before it, so it is not sown in {', '.join(map(str, years))}."
        yield from self._notes


def _tallied(output: SeasonStatistic, result: Result) -> float:
    """As an engine keeps it for the member of an ensemble."""
    so_far = math.nan
    if output.variable.name in result.final:
        for day, value in enumerate(result.array(output.variable.name).astype(float).tolist()):
            so_far = update_statistic(output.how, so_far, value, day)
    return so_far
