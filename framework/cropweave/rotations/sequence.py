"""Decides when each crop of a rotation is sown, and keeps what became of each season."""

import datetime
import enum
import itertools
from collections.abc import Iterator

import attrs

from cropweave.ensembles.outputs import Outputs
from cropweave.ensembles.results import MemberResults
from cropweave.errors import InputError, RunError
from cropweave.experiment.experiment import Experiment
from cropweave.inputs.sowing import Sowing, span_of, year_of
from cropweave.rotations.field import Field, name_of
from cropweave.simulate.endings import Ending
from cropweave.simulate.period import choose_sowing
from cropweave.simulate.result import Result
from cropweave.simulate.sowing_days import Sown, find_sowing_day, word_sowing

_DAY = datetime.timedelta(1)


class Outcome(enum.Enum):
    GROWN = enum.auto()
    NOT_SOWN = enum.auto()
    STOPPED = enum.auto()
    """The crop failed, or could not be placed, so the rotation cannot go on."""


@attrs.frozen
class Season:
    crop: str
    year: int
    outcome: Outcome
    reason: str
    result: Result | None = None
    sown_at_last: datetime.date | None = None
    """The day on which it was sown though no day had met the rule."""

    def word_stop(self) -> str:
        return f"The rotation stops at the {self.crop} of {self.year}: {self.reason}"


class CropSequence:
    def __init__(self, field: Field, outputs: Outputs, first: datetime.date) -> None:
        self.field = field
        self.outputs = outputs
        self.earliest = first
        """The first day on which the next crop could be sown."""
        self.seasons: list[Season] = []
        self._idle_years = 0
        self._missed_years: dict[str, list[int]] = {}
        self._too_late = ""
        """The first dated crop whose sowing is after the last day."""

    def sow_next(self, crop: Experiment | None) -> bool:
        """Grow a crop at its first chance, or for None let a year pass. False when the rotation cannot go on."""
        if crop is None:
            self._idle_years += 1
            return True
        sowing = choose_sowing(crop, crop.site.get("latitude"))
        year = year_of(crop.given_sowing) or self._choose_year(name_of(crop), sowing)
        season = self._try_season(crop, sowing, year)
        if season is None:
            if year_of(crop.given_sowing):
                self._too_late = f"{name_of(crop)} of {year}"
            return False
        self.seasons.append(season)
        return season.outcome is not Outcome.STOPPED

    def _choose_year(self, name: str, sowing: Sowing) -> int:
        """The year of a yearly sowing's first chance, after any of fallow. Those that it had to miss are kept."""
        year = self._first_chance(sowing, self.earliest)
        if self.field.last_sowing:
            tried = {season.year for season in self.seasons if season.crop == name}
            passed = range(self._first_chance(sowing, self.field.last_sowing + _DAY), year)
            self._missed_years.setdefault(name, []).extend(missed for missed in passed if missed not in tried)
        year += self._idle_years
        self._idle_years = 0
        return year

    def _first_chance(self, sowing: Sowing, earliest: datetime.date) -> int:
        """A window that is still open counts, except where the record starts inside it."""
        deadline_of = max if self.seasons else min
        return next(
            year for year in itertools.count(earliest.year - 1) if deadline_of(span_of(sowing, year)) >= earliest
        )

    def _try_season(self, crop: Experiment, sowing: Sowing, year: int) -> Season | None:
        """None if it would begin after the rotation's last day."""
        name = name_of(crop)
        weather = self.field.weather
        free_from = self.earliest if self.field.runs else datetime.date.min
        _, closes = span_of(sowing, year)
        if closes < free_from:
            return Season(
                name, year, Outcome.NOT_SOWN, f"The field is not free until {free_from}, which is after {closes}."
            )
        day, sown = map(int, find_sowing_day(sowing, year, weather, free_from))
        date = weather.first + datetime.timedelta(day)
        if self.seasons and date > self.field.last:
            return None
        if sown in (Sown.UNKNOWN, Sown.OUTSIDE):
            return Season(name, year, Outcome.STOPPED, word_sowing(sown, date, weather))
        if sown == Sown.SKIPPED:
            self.earliest = max(self.earliest, date + _DAY)
            return Season(name, year, Outcome.NOT_SOWN, word_sowing(sown, date, weather))
        season = self._grow(crop, year, date)
        return attrs.evolve(season, sown_at_last=date) if sown == Sown.AT_LAST else season

    def _grow(self, crop: Experiment, year: int, date: datetime.date) -> Season:
        try:
            result = self.field.grow(crop, date, [statistic.variable.name for statistic in self.outputs.statistics])
        except (InputError, RunError) as error:
            if not self.field.runs:
                raise
            return Season(name_of(crop), year, Outcome.STOPPED, str(error))
        self.earliest = result.last_day + _DAY
        return Season(name_of(crop), year, Outcome.GROWN, result.reason, result)

    def tabulate(self) -> MemberResults:
        """A row for each season, as an ensemble has for each member."""
        table = MemberResults.blank(len(self.seasons), self.outputs)
        for row, season in enumerate(self.seasons):
            table.reasons[row] = season.reason
            if result := season.result:
                table.first_days[row] = result.first_day
                table.days[row] = result.days
                table.finished[row] = result.finished
                table.failed[row] = False
                if result.ending is not Ending.WEATHER_ENDED:  # a partial yield must not pass for a final one
                    table.statistics[row] = [result.summarise(statistic) for statistic in self.outputs.statistics]
        return table

    def word_notes(self) -> Iterator[str]:
        yield from self.field.word_notes()
        if self._too_late:
            yield f"The rotation ends on {self.field.last}, so the {self._too_late} and any after it are not sown."
        for name, years in self._missed_years.items():
            if years:
                yield f"{name} waits for the crop before it, so it is not sown in {', '.join(map(str, years))}."
        for season in self.seasons:
            if season.sown_at_last:
                yield word_sowing(Sown.AT_LAST, season.sown_at_last, self.field.weather)
            if season.outcome is Outcome.NOT_SOWN:
                yield f"The {season.crop} of {season.year} is not sown. {season.reason}"
            elif season.outcome is Outcome.STOPPED:
                yield season.word_stop()
            elif season.result and not season.result.finished:
                yield f"The {season.crop} of {season.year} is incomplete: {season.reason}."
