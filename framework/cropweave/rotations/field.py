"""A field that keeps its soil from one run to the next."""

import datetime
import itertools
from collections.abc import Collection, Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from cropweave.compose.settings import Use
from cropweave.declare import standard_inputs
from cropweave.engine.choice import make_runner
from cropweave.engine.codegen.generate import generate
from cropweave.errors import InputError, WiringError
from cropweave.experiment.experiment import Experiment
from cropweave.inputs.management import Management
from cropweave.inputs.sowing import YearDay
from cropweave.inputs.weather.record import Weather
from cropweave.simulate.data_gaps import first_obstacle
from cropweave.simulate.endings import closing_notes
from cropweave.simulate.period import Period, lengths
from cropweave.simulate.prepare import WiredExperiment, set_up, wire_experiment
from cropweave.simulate.result import Result
from cropweave.simulate.stepping import Run
from cropweave.simulate.triggers import check_rules

FALLOW = "fallow"


class Field:
    """Each crop and each fallow is a fresh run, whose carried states start where the last run left them."""

    def __init__(self, crops: Sequence[Experiment], weather: Weather, last: datetime.date, engine: str) -> None:
        self.weather, self.last, self.engine = weather, last, engine
        self.models = [wire_experiment(crop) for crop in crops]
        if problems := [problem for each in self.models for problem in (*each.assignment.problems, *_misfits(each))]:
            raise WiringError(problems)
        for ready in self.models:
            check_rules(generate(ready.plan), ready.experiment.management)
        self.runs: list[tuple[str, Result]] = []
        self._diary = _diary([crop.management for crop in crops])
        self._notes = list(_unshared(self.models))
        self._grown: list[tuple[Experiment, Result]] = []
        self._soil: dict[str, Any] = {}
        self._layers: tuple[float, ...] = ()

    @property
    def last_sowing(self) -> datetime.date | None:
        return self._grown[-1][1].first_day if self._grown else None

    def grow(self, crop: Experiment, sowing: datetime.date, record: Collection[str] = ()) -> Result:
        """Lie fallow until this date, and then grow a crop. `record` names variables besides the usual ones."""
        if self._grown and (first := self.runs[-1][1].last_day + datetime.timedelta(1)) < sowing:
            period = Period(first, (sowing - first).days, "the next crop was sown", self.weather, crop.weather is None)
            self._run(_bare(self._grown[-1][0]), FALLOW, period, record)
        limited = crop
        if crop.days and self.last < self.weather.last and (self.last - sowing).days < crop.days:
            limited = attrs.evolve(crop, days=None, end=self.last)
        days, limit, reasons = lengths(limited, self.weather, np.array((sowing - self.weather.first).days))
        if days < 1:
            raise InputError(f"The crop is to end on {limited.end}, before it is sown on {sowing}.")
        period = Period(sowing, int(days), reasons[limit], self.weather, crop.weather is None)
        result = self._run(crop, crop.model.name or "crop", period, record)
        if not any(crop is other for other, _ in self._grown):
            self._notes += result._set_up.notes
        self._grown.append((crop, result))
        return result

    def _run(self, experiment: Experiment, name: str, period: Period, record: Collection[str]) -> Result:
        ready = wire_experiment(self._within(period, experiment))
        carried = [ready.plan.wiring.wires[each] for each in _carried(ready)]
        handed_on = {wire: self._soil[wire.name] for wire in carried if wire.name in self._soil}
        ready.assignment.states.setdefault(None, {}).update(handed_on)
        prepared = set_up(ready, period, _recorded(ready, record))
        if any(wire.variable.over for wire in carried):
            layers = prepared.feed.layer_bottoms
            if self._layers and layers and layers != self._layers:
                raise InputError(
                    f"{name} cuts the soil into other layers than the crop before. Give both one soil_grid."
                )
            self._layers = layers
        run = Run(prepared, first_obstacle(prepared), make_runner(prepared.driver, prepared.job, self.engine).started())
        run.advance(period.days)
        self._soil |= {wire.name: tuple(run[wire.name]) if wire.variable.over else run[wire.name] for wire in carried}
        self._notes += closing_notes(prepared, (run.date - period.first).days, unset_states=False)
        self.runs.append((name, run.result))
        return self.runs[-1][1]

    def _within(self, period: Period, experiment: Experiment) -> Experiment:
        """Without the states that are set before a period, and with all the amounts that are dated in it."""
        model, management = experiment.model, experiment.management
        settings = tuple(each for each in model.settings if each.date is None or each.date >= period.first)
        amounts: dict[str, Any] = {}
        for name, diary in self._diary.items():
            dated = [(date, amount) for date, amount in diary.items() if 0 <= (date - period.first).days < period.days]
            yearly = [(day, amount) for day, amount in management.dated(name) if isinstance(day, YearDay)]
            amounts[name] = [*dated, *yearly, *management.rules(name)]
        return attrs.evolve(
            experiment, model=model._changed(settings=settings), management=attrs.evolve(management, **amounts)
        )

    def notes(self) -> Iterator[str]:
        yield from self._notes
        first, last = self.runs[0][1].first_day, self.runs[-1][1].last_day
        dates = {each.date for ready in self.models for each in ready.experiment.model.settings if each.date}
        if outside := sorted(date for date in dates.union(*self._diary.values()) if not first <= date <= last):
            yield f"What is dated outside {first} to {last} is left out, from {outside[0]} on."
        for (crop, result), name in itertools.product(self._grown, self._diary):
            for day, _ in crop.management.dated(name):
                if isinstance(day, YearDay) and result.finished and not _falls_in(day, result):
                    yield f"The {name} of {day} is left out where its crop is not standing. Give it a year to keep it."


def _falls_in(day: YearDay, run: Result) -> bool:
    years = range(run.first_day.year, run.last_day.year + 1)
    return any(run.first_day <= day.of(year) <= run.last_day for year in years)


def _diary(managements: Sequence[Management]) -> dict[str, dict[datetime.date, float]]:
    """Amounts whose date has a year hold wherever they fall. What several crops share is applied once."""
    diary: dict[str, dict[datetime.date, float]] = {variable.name: {} for variable in standard_inputs.APPLICATIONS}
    for management, (name, amounts) in itertools.product(managements, diary.items()):
        for day, amount in management.dated(name):
            if isinstance(day, datetime.date):
                amounts[day] = max(amount, amounts.get(day, 0.0))
    return diary


def _bare(crop: Experiment) -> Experiment:
    """A crop's field with nothing sown, and with none of the amounts that are for the crop, even by default."""
    nothing = {variable.name: 0 for variable in standard_inputs.APPLICATIONS}
    model = crop.model.set(sown=False)._beneath(Use.DEFAULT, nothing)._changed(ends=())
    return attrs.evolve(crop, model=model, management=attrs.evolve(crop.management, irrigation=(), fertiliser=()))


def _recorded(ready: WiredExperiment, more: Collection[str]) -> list[str]:
    """What is computed outside scopes, the daily data, and some more."""
    wanted = {*more, *(variable.name for variable in (*standard_inputs.WEATHER, *standard_inputs.APPLICATIONS))}
    daily = [wire for wire in ready.plan.wiring.wires.values() if not wire.clock]
    return [wire.name for wire in daily if wire.name in wanted or (wire.writers and "." not in wire.name)]


def _carried(ready: WiredExperiment) -> list[str]:
    return [name for name, wire in ready.plan.wiring.wires.items() if wire.variable.carried and wire.is_state]


def _misfits(ready: WiredExperiment) -> Iterator[str]:
    name = ready.experiment.model.name or "The model"
    if not _carried(ready):
        yield f"{name} has no soil to carry over: none of its states is declared carried=True."
    elif standard_inputs.SOWN.name not in ready.plan.wiring.wires:
        yield f"{name} cannot lie fallow: its development must wait while the input sown is false."


def _unshared(models: Sequence[WiredExperiment]) -> Iterator[str]:
    """Models that hold the soil in other terms cannot hand it on. That is refused unless one merely holds more."""
    for one, other in itertools.combinations(models, 2):
        names = [each.experiment.model.name or "a model" for each in (one, other)]
        own, theirs = set(_carried(one)), set(_carried(other))
        if not own & theirs:
            raise InputError(
                f"{names[0]} and {names[1]} cannot hand the soil to each other. The one carries {_few(own)}, and the "
                f"other {_few(theirs)}. Swap the same soil processes into both."
            )
        for name, holder, extra in [(names[1], one, own - theirs), (names[0], other, theirs - own)]:
            wires = holder.plan.wiring.wires
            if processes := {writer.placement.address for each in extra for writer in wires[each].writers}:
                yield (
                    f"Under {name}, and in the fallow after it, nothing changes in the part of the soil that only "
                    f"the other crop simulates ({_few(processes)})."
                )


def _few(names: set[str]) -> str:
    return ", ".join(sorted(names)[:4]) + (f" and {len(names) - 4} more" if len(names) > 4 else "")
