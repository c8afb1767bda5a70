"""A field that keeps its soil from one run to the next."""

import datetime
import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from cropweave.compose.composition import Use
from cropweave.declare import given
from cropweave.engine.choice import machine_for
from cropweave.errors import InputError, WiringError
from cropweave.io.experiment import Experiment
from cropweave.io.management import Management
from cropweave.io.weather import Weather
from cropweave.simulate.endings import closing_notes
from cropweave.simulate.obstacles import first_obstacle
from cropweave.simulate.period import Period, lengths
from cropweave.simulate.result import Result
from cropweave.simulate.set_up import Wired, set_up, wired
from cropweave.simulate.stepping import Run

FALLOW = "fallow"


class Field:
    """Each crop and each fallow is a fresh run, whose carried states start where the last run left them."""

    def __init__(self, crops: Sequence[Experiment], weather: Weather, engine: str) -> None:
        self.weather, self.engine = weather, engine
        self.models = [wired(crop) for crop in crops]
        if problems := [problem for each in self.models for problem in (*each.assignment.problems, *_misfits(each))]:
            raise WiringError(problems)
        self._notes = list(_unshared(self.models))
        self.runs: list[tuple[str, Result]] = []
        self.last_sowing: datetime.date | None = None
        self._last_crop: Experiment | None = None
        self._soil: dict[str, Any] = {}
        self._layers: tuple[float, ...] = ()
        self._described: set[int] = set()

    def grow(self, crop: Experiment, sowing: datetime.date, record: Iterable[str] = ()) -> Result:
        """Lie fallow until this date, and then grow a crop. `record` names variables besides the usual ones."""
        if self._last_crop and (first := self.runs[-1][1].last_day + datetime.timedelta(1)) < sowing:
            # Dates with a year hold wherever they fall, such as fertiliser before sowing. The rest belong to a crop.
            dated = _dated_from(first, self._last_crop.management, crop.management, yearly=False)
            # An example's daily fertiliser is for its crop.
            bare = self._last_crop.model.set(sown=False)._beneath(
                Use.DEFAULT, {each.name: 0 for each in given.APPLICATIONS}
            )
            fallow = attrs.evolve(self._last_crop, model=bare._changed(ends=()), management=dated)
            self._run(fallow, FALLOW, first, (sowing - first).days, "the next crop was sown", record)
        days, limit, reasons = lengths(crop, self.weather, np.array((sowing - self.weather.first).days))
        if days < 1:
            raise InputError(f"The crop is to end on {crop.end}, before it is sown on {sowing}.")
        managed = attrs.evolve(crop, management=_dated_from(sowing, crop.management, yearly=True))
        result = self._run(managed, crop.model.name or "crop", sowing, int(days), reasons[limit], record)
        if id(crop) not in self._described:
            self._described.add(id(crop))
            self._notes += result._set_up.notes
        self._last_crop, self.last_sowing = crop, sowing
        return result

    def _run(
        self, what: Experiment, name: str, first: datetime.date, days: int, limit: str, record: Iterable[str]
    ) -> Result:
        model = what.model._changed(
            settings=tuple(each for each in what.model.settings if (each.date or first) >= first)
        )
        ready = wired(attrs.evolve(what, model=model))
        carried = _carried(ready)
        ready.assignment.states.setdefault(None, {}).update(
            {ready.plan.wiring.wires[each]: self._soil[each] for each in carried if each in self._soil}
        )
        usual = [
            each
            for each, wire in ready.plan.wiring.wires.items()
            if not wire.clock and (each in record or ("." not in each and wire.writers) or each in _DATA)
        ]
        prepared = set_up(ready, Period(first, days, limit, self.weather, what.weather is None), usual)
        if (
            self._layers
            and prepared.feed.layer_bottoms not in ((), self._layers)
            and any(ready.plan.wiring.wires[each].variable.over for each in carried)
        ):
            raise InputError(f"{name} cuts the soil into other layers than the crop before. Give both one soil_grid.")
        run = Run(prepared, first_obstacle(prepared), machine_for(prepared.driver, prepared.job, self.engine).started())
        run.advance(days)
        held = {each: run[each] for each in carried}
        self._soil |= {each: tuple(value) if isinstance(value, list) else value for each, value in held.items()}
        if any(isinstance(value, list) for value in held.values()):
            self._layers = prepared.feed.layer_bottoms
        self._notes += closing_notes(prepared, (run.date - first).days, unset_states=False)
        self.runs.append((name, run.result))
        return self.runs[-1][1]

    def notes(self) -> list[str]:
        first, last = self.runs[0][1].first_day, self.runs[-1][1].last_day
        dates = {each.date for ready in self.models for each in ready.experiment.model.settings if each.date}
        for ready, variable in itertools.product(self.models, given.APPLICATIONS):
            dates |= {
                day for day, _ in ready.experiment.management.dated(variable.name) if isinstance(day, datetime.date)
            }
        outside = sorted(date for date in dates if not first <= date <= last)
        left_out = f"What is dated outside {first} to {last} is left out, from {outside[0]} on." if outside else ""
        return [*self._notes, *filter(None, [left_out])]


_DATA = {variable.name for variable in (*given.WEATHER, *given.APPLICATIONS)}


def _carried(ready: Wired) -> list[str]:
    return [name for name, wire in ready.plan.wiring.wires.items() if wire.variable.carried and wire.is_state]


def _misfits(ready: Wired) -> Iterator[str]:
    name = ready.experiment.model.name or "The model"
    if not _carried(ready):
        yield f"{name} has no soil to carry over: none of its states is declared carried=True."
    elif given.SOWN.name not in ready.plan.wiring.wires:
        yield f"{name} cannot lie fallow: its development must wait while the input sown is false."


def _unshared(models: Sequence[Wired]) -> Iterator[str]:
    """Models that hold the soil in other terms cannot hand it on. That is refused unless one merely holds more."""
    for one, other in itertools.combinations(models, 2):
        names = [each.experiment.model.name or "a model" for each in (one, other)]
        own, theirs = set(_carried(one)), set(_carried(other))
        if not own & theirs:
            raise InputError(
                f"{names[0]} and {names[1]} cannot hand the soil to each other. The one carries {_few(own)}, and the "
                f"other {_few(theirs)}. Swap the same soil processes into both."
            )
        for name, extra in zip(reversed(names), (own - theirs, theirs - own), strict=True):
            if extra:
                yield f"{name} has no {_few(extra)}, which stay as they are under it and in the fallow after it."


def _few(names: set[str]) -> str:
    return ", ".join(sorted(names)[:4]) + (f" and {len(names) - 4} more" if len(names) > 4 else "")


def _dated_from(first: datetime.date, *managements: Management, yearly: bool) -> Management:
    """With no amount that is dated before a day. Without `yearly`, with only those whose date has a year."""
    amounts: dict[str, Any] = {}
    for name in (variable.name for variable in given.APPLICATIONS):
        entries = dict.fromkeys(entry for each in managements for entry in each.dated(name))
        amounts[name] = [
            each for each in entries if (each[0] >= first if isinstance(each[0], datetime.date) else yearly)
        ]
        amounts[name] += managements[0].rules(name) if yearly else []
    return attrs.evolve(managements[0], **amounts)
