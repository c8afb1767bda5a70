"""Crops that follow one another on one field, with the fallows between them."""

import datetime
import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Unpack

import attrs
import numpy as np

from cropweave.compose.composition import Composition
from cropweave.display import as_html
from cropweave.engine.bookkeeping import tally
from cropweave.engine.choice import Engine, chosen
from cropweave.ensembles.case import Harvest
from cropweave.ensembles.dataset import Gathering
from cropweave.ensembles.outputs import Outputs, outputs_for
from cropweave.ensembles.progress import progress_bar
from cropweave.errors import InputError, RunError, warn
from cropweave.io.changes import Conditions, WeatherLike, changed, experiment_of
from cropweave.io.experiment import Changes, Experiment
from cropweave.io.sowing import Sowing, SowingWindow, opening, year_of, yearly
from cropweave.simulate.field import Field
from cropweave.simulate.period import EXAMPLE_YEAR, WEATHER_ENDED, sowing_of, weather_for
from cropweave.simulate.provenance import provenance_of
from cropweave.simulate.result import Result
from cropweave.simulate.set_up import Names
from cropweave.simulate.sowing_days import Sown, sowing_day, sowing_remark

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr


@attrs.frozen(eq=False, repr=False)
class Rotation:
    """What happened on a field."""

    seasons: "xr.Dataset"
    """The outputs of each crop, as an ensemble has them, along the dimension `season`."""
    runs: tuple[tuple[str, Result], ...]
    """Each crop's name, or `fallow`, with its run. They follow each other with no day between."""
    notes: tuple[str, ...]
    """What the runs assumed or left out."""

    @property
    def daily(self) -> "pd.DataFrame":
        """A row for each day, with the `crop` that stood."""
        import pandas as pd

        days = pd.concat([result.daily for _, result in self.runs])
        crops = [name for name, result in self.runs for _ in range((result.last_day - result.first_day).days + 1)]
        return pd.concat([pd.Series(crops, days.index, name="crop"), days], axis=1)

    _repr_html_ = as_html

    def __repr__(self) -> str:
        return str(self.seasons.to_dataframe())


def rotation(
    model: Composition | Experiment,
    weather: "WeatherLike | None" = None,
    *,
    crops: Sequence[Mapping[str, Any] | str] | None = None,
    record: Names | None = None,
    engine: Engine = "auto",
    progress: bool = True,
    **conditions: Unpack[Conditions],
) -> Rotation:
    """Grow crops one after another, carrying the soil through them and through the fallows between.

    Each of `crops` says what differs for it, with the keys of an experiment file: `{"model": maize, "sowing":
    "05-01"}`. The entry `"fallow"` leaves out a year. With no `crops` the model follows itself. If the sowings have no
    year, the sequence repeats until the weather ends, or until `end`.

    A crop that still stands is never cleared: the next is sown at its first chance after it. Limit a crop with
    `days` to prevent that. If a crop fails, the rotation stops there and keeps the earlier seasons. `record` is as in
    `ensemble`.
    """
    base = experiment_of(model, weather, conditions)
    base = base if crops is None else changed(base, Changes({"rotation": list(crops)}))
    farmer, sequence = planned(base, record, engine)
    with progress_bar("Days", (farmer.last - farmer.earliest).days, progress) as advance:
        for crop in sequence:
            before = farmer.earliest
            if not farmer.take(crop):
                break
            advance((farmer.earliest - before).days)
    return farmer.rotation()


def planned(base: Experiment, record: Names | None, engine: str) -> tuple["_Farmer", Iterable[Experiment | None]]:
    """A checked rotation before its first day, and its crops in order."""
    if base.is_ensemble:
        raise InputError("A rotation runs on one field, so it can have no factors and no grid.")
    sequence = [changed(base, entry) if entry else None for entry in base.rotation] or [base]
    grown = [crop for crop in sequence if crop]
    if not grown:
        raise InputError("A rotation needs at least one crop.")
    if base.weather and not all(crop.sowing or crop.management.sowing for crop in grown):
        raise InputError("Each crop of a rotation needs a sowing, such as 05-19.")
    years = [year_of(crop.sowing or crop.management.sowing) for crop in grown]
    repeats = not any(years)
    if not repeats and not all(years):
        raise InputError("The sowings of a rotation must all have a year, or none.")
    if repeats and not base.weather and not base.end:
        raise InputError("A rotation on synthetic weather needs a last day: give end.")
    first_year = min(filter(None, years), default=base.weather.first.year if base.weather else EXAMPLE_YEAR)
    records = weather_for(base, base.site.get("latitude"), [first_year, *filter(None, years)])
    last = min(records.last, base.end or records.last)
    first = max(records.first, datetime.date(first_year, 1, 1))
    field = Field(grown, records, chosen(engine, (last - first).days))
    outputs = outputs_for([(each.plan.wiring, each.experiment.model.highlights) for each in field.models], record)
    if outputs.daily:
        raise InputError("A rotation keeps every day anyway. Record only values for a season.")
    return _Farmer(field, outputs, first, last), itertools.cycle(sequence) if repeats else sequence


class _Farmer:
    """Decides when each crop is sown, and keeps the record."""

    def __init__(self, field: Field, outputs: Outputs, first: datetime.date, last: datetime.date) -> None:
        self.field, self.outputs, self.earliest, self.last = field, outputs, first, last
        self.idle_years = 0
        self.rows: list[tuple[str, int, Harvest]] = []
        self.missed: dict[str, list[int]] = {}
        self.notes: list[str] = []

    def take(self, crop: Experiment | None) -> bool:
        """Grow a crop at its first chance. False when the rotation cannot go on."""
        if crop is None:
            self.idle_years += 1
            return True
        name, weather = crop.model.name or "crop", self.field.weather
        sowing = sowing_of(crop, crop.site.get("latitude"))[0]
        given_year = year_of(crop.sowing or crop.management.sowing)
        year = given_year or self._first_chance(sowing, self.earliest) + self.idle_years
        if not given_year and self.rows and (sown := self.field.last_sowing):
            skipped = range(self._first_chance(sowing, sown + datetime.timedelta(1)), year - self.idle_years)
            self.missed.setdefault(name, []).extend(each for each in skipped if not self._has_row(name, each))
        self.idle_years = 0
        if _closing(sowing, year) < self.earliest and self.field.runs:
            self._add(name, year, f"The crop before it still stood on {_closing(sowing, year)}, so it is not sown.")
            return True
        day, how = sowing_day(sowing, year, weather, self.earliest if self.field.runs else datetime.date.min)
        date = weather.first + datetime.timedelta(int(day))
        if date > self.last and self.rows:
            return False
        if how > Sown.AT_LAST:
            self._add(name, year, sowing_remark(int(how), date, weather), failed=how != Sown.SKIPPED)
            self.earliest = max(self.earliest, date + datetime.timedelta(1))
            return bool(how == Sown.SKIPPED)
        self.notes += [sowing_remark(int(how), date, weather)] if how else []
        try:
            result = self.field.grow(crop, date, [each.variable.name for each in self.outputs.tallies])
        except (InputError, RunError) as error:
            if not self.field.runs:
                raise
            self._add(name, year, str(error), failed=True)
            self.notes.append(f"The rotation stops at the {name} of {year}: {error}")
            return False
        self._add(name, year, result.reason, result=result)
        self.earliest = result.last_day + datetime.timedelta(1)
        return True

    def _has_row(self, name: str, year: int) -> bool:
        return any(row[:2] == (name, year) for row in self.rows[-8:])

    def _first_chance(self, sowing: Sowing, earliest: datetime.date) -> int:
        """A window that is still open counts, except where the record starts inside it."""
        day = _closing if self.rows else lambda sowing, year: yearly(opening(sowing)).of(year)
        return next(year for year in itertools.count(earliest.year - 1) if day(sowing, year) >= earliest)

    def _add(self, name: str, year: int, reason: str, failed: Any = False, result: Result | None = None) -> None:
        row = Harvest.blank(1, self.outputs, reason)
        row.failed[0] = failed
        if result:
            row.first_days[0], row.days[0] = result.first_day, (result.last_day - result.first_day).days + 1
            row.finished[0] = result.finished
            for index, each in enumerate(self.outputs.tallies):
                if each.variable.name in result.final and not reason.startswith(WEATHER_ENDED):
                    so_far = math.nan
                    for day, value in enumerate(result.values(each.variable.name).astype(float).tolist()):
                        so_far = tally(each.how, so_far, value, day)
                    row.tallies[0, index] = so_far
            if not result.finished:
                self.notes.append(f"The {name} of {year} is incomplete: {reason}.")
        self.rows.append((name, year, row))

    def rotation(self) -> Rotation:
        if not self.field.runs:
            raise InputError(self.rows[0][2].reasons[0])
        missed = [
            f"{name} is not sown in {', '.join(map(str, years))}, because the crop before it still stood."
            for name, years in self.missed.items()
            if years
        ]
        notes = tuple(dict.fromkeys([*self.field.notes(), *missed, *self.notes]))
        warn(*notes)
        gathering = Gathering(len(self.rows), self.outputs)
        for index, (_, _, row) in enumerate(self.rows):
            gathering.add(np.array([index]), row)
        names, years, _ = zip(*self.rows, strict=True)
        labels = {
            "season": np.arange(1, len(names) + 1),
            "crop": ("season", np.array(names, dtype=object)),
            "year": ("season", list(years)),
        }
        first = self.field.runs[0][1]
        about = provenance_of(first._set_up, first.engine, notes) | {"model": ", ".join(dict.fromkeys(names))}
        return Rotation(gathering.dataset({"season": len(names)}, labels, about), tuple(self.field.runs), notes)


def _closing(sowing: Sowing, year: int) -> datetime.date:
    return sowing.of(year)[1] if isinstance(sowing, SowingWindow) else yearly(sowing).of(year)
