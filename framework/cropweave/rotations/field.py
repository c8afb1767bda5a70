"""A field that keeps its soil from one run to the next."""

import datetime
import itertools
from collections.abc import Collection, Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from cropweave.compose.settings import Use
from cropweave.declare import standard_inputs
from cropweave.engine.choice import choose_engine, make_runner
from cropweave.engine.codegen.generate import generate
from cropweave.errors import InputError, WiringError, list_some
from cropweave.experiment.experiment import Experiment
from cropweave.inputs.management import APPLIED, Management
from cropweave.inputs.sowing import YearDay
from cropweave.inputs.weather.record import Weather
from cropweave.simulate.data_gaps import find_first_gap
from cropweave.simulate.endings import Ending
from cropweave.simulate.notes import RunNotes
from cropweave.simulate.period import Period, limit_lengths
from cropweave.simulate.prepare import WiredExperiment, prepare_run, wire_experiment
from cropweave.simulate.result import Result
from cropweave.simulate.stepping import Run
from cropweave.simulate.triggers import check_rules

FALLOW = "fallow"
_MOST_NAMES = 4


@attrs.frozen
class FieldRun:
    crop: Experiment | None
    """None for a fallow."""
    result: Result

    @property
    def name(self) -> str:
        return name_of(self.crop) if self.crop else FALLOW


def name_of(crop: Experiment) -> str:
    return crop.model.name or "crop"


class Field:
    """Each crop and each fallow is a fresh run, whose carried states start where the last run left them."""

    def __init__(
        self, crops: Sequence[Experiment], weather: Weather, last: datetime.date, engine: str, days: int
    ) -> None:
        self.weather = weather
        self.last = last
        self.models = [wire_experiment(crop) for crop in crops]
        _check_models(self.models)
        drivers = (generate(wired.plan) for wired in self.models if not wired.assignment.problems)
        self.engine = choose_engine(engine, days, drivers)
        self.runs: list[FieldRun] = []
        self._dated_amounts = _pool_dated_amounts([crop.management for crop in crops])
        self._soil: dict[str, Any] = {}
        self._layers: tuple[float, ...] = ()

    @property
    def last_sowing(self) -> datetime.date | None:
        return next((run.result.first_day for run in reversed(self.runs) if run.crop), None)

    def grow(self, crop: Experiment, sowing: datetime.date, record: Collection[str] = ()) -> Result:
        """Lie fallow until this date, and then grow a crop. `record` names variables besides the usual ones."""
        if self.runs:
            self._lie_fallow(self.runs[-1], sowing, record)
        result = self._run(crop, self._find_period(crop, sowing), record)
        self.runs.append(FieldRun(crop, result))
        return result

    def _lie_fallow(self, before: FieldRun, until: datetime.date, record: Collection[str]) -> None:
        first = before.result.last_day + datetime.timedelta(1)
        if before.crop and first < until:
            is_synthetic = before.crop.weather is None
            period = Period(first, (until - first).days, Ending.NEXT_CROP_SOWN, self.weather, is_synthetic)
            self.runs.append(FieldRun(None, self._run(_without_crop(before.crop), period, record)))

    def _find_period(self, crop: Experiment, sowing: datetime.date) -> Period:
        # A crop's own number of days must not take it past the last day of the rotation.
        if crop.days and self.last < self.weather.last and (self.last - sowing).days < crop.days:
            crop = attrs.evolve(crop, days=None, end=self.last)
        days, limit = limit_lengths(crop, self.weather, np.array((sowing - self.weather.first).days))
        if days < 1:
            raise InputError(f"The crop is to end on {crop.end}, before it is sown on {sowing}.")
        return Period(sowing, int(days), Ending(int(limit)), self.weather, crop.weather is None)

    def _run(self, experiment: Experiment, period: Period, record: Collection[str]) -> Result:
        wired = wire_experiment(self._restrict_to(period, experiment))
        carried = [wired.wiring.wires[name] for name in _carried_states(wired)]
        handed_on = {wire: self._soil[wire.name] for wire in carried if wire.name in self._soil}
        wired.assignment.states.setdefault(None, {}).update(handed_on)
        prepared = prepare_run(wired, period, _choose_records(wired, record))
        if any(wire.variable.over for wire in carried):
            self._keep_layers(prepared.inputs.layer_bottoms, experiment)
        runner = make_runner(prepared.driver, prepared.job, self.engine)
        run = Run(prepared, find_first_gap(period, prepared.inputs), runner.start(), RunNotes(prepared))
        run.advance(period.days)
        for wire in carried:
            self._soil[wire.name] = tuple(run[wire.name]) if wire.variable.over else run[wire.name]
        return run.result

    def _keep_layers(self, layers: tuple[float, ...], crop: Experiment) -> None:
        if self._layers and layers and layers != self._layers:
            raise InputError(
                f"{name_of(crop)} cuts the soil into other layers than the crop before. Give both one soil_grid."
            )
        self._layers = layers

    def _restrict_to(self, period: Period, experiment: Experiment) -> Experiment:
        """Without the states that are set before a period, and with all the amounts that are dated in it."""
        settings = [each for each in experiment.model.settings if each.date is None or each.date >= period.first]
        management = experiment.management
        applications: dict[str, Any] = {}
        for name, amounts in self._dated_amounts.items():
            dated = [(date, amount) for date, amount in amounts.items() if 0 <= period.day(date) < period.days]
            yearly = [(day, amount) for day, amount in management.dated(name) if isinstance(day, YearDay)]
            applications[name] = [*dated, *yearly, *management.rules(name)]
        return attrs.evolve(
            experiment,
            model=experiment.model.with_settings(settings),
            management=attrs.evolve(management, **applications),
        )

    def word_notes(self) -> Iterator[str]:
        yield from _word_unshared_soil(self.models)
        introduced: set[int] = set()
        for run in self.runs:
            yield from run.result.run_notes.on_data(run.result.days)
            if run.crop and id(run.crop) not in introduced:
                introduced.add(id(run.crop))
                yield from run.result.run_notes.opening
        yield from self._word_cautions()
        yield from self._word_dates_outside()
        yield from self._word_unset_states()
        for run in self.runs:
            if run.crop and run.result.finished:
                yield from _word_missed_days(run.crop.management, run.result)

    def _word_cautions(self) -> Iterator[str]:
        raised_in: dict[str, list[str]] = {}
        for run in self.runs:
            for remark in run.result.remarks:
                raised_in.setdefault(remark, []).append(f"the {run.name} of {run.result.first_day.year}")
        for remark, runs in raised_in.items():
            yield f"{remark} This is in {list_some(runs, _MOST_NAMES)}."

    def _word_unset_states(self) -> Iterator[str]:
        """A crop's state can be set only while that crop stands, or in the fallow after it."""
        first = self.runs[0].result.first_day
        last = self.runs[-1].result.last_day
        applied = {
            (date, wire.name)
            for run in self.runs
            for date, states in run.result.prepared.inputs.states.items()
            if date and date <= run.result.last_day
            for wire in states
        }
        for wired in self.models:
            for date, states in wired.assignment.states.items():
                names = [wire.name for wire in states if (date, wire.name) not in applied]
                if names and date and first <= date <= last:
                    yield f"Another crop had the field on {date}, so {', '.join(names)} was not set then."

    def _word_dates_outside(self) -> Iterator[str]:
        first = self.runs[0].result.first_day
        last = self.runs[-1].result.last_day
        dates = {setting.date for wired in self.models for setting in wired.experiment.model.settings if setting.date}
        dates.update(*self._dated_amounts.values())
        if outside := [date for date in dates if not first <= date <= last]:
            yield f"What is dated outside {first} to {last} is left out, from {min(outside)} on."


def _word_missed_days(management: Management, season: Result) -> Iterator[str]:
    years = range(season.first_day.year, season.last_day.year + 1)
    for name in APPLIED:
        yearly = [day for day, _ in management.dated(name) if isinstance(day, YearDay)]
        for day in yearly:
            if not any(season.first_day <= day.of(year) <= season.last_day for year in years):
                yield f"The {name} of {day} is left out where its crop is not standing. Give it a year to keep it."


def _pool_dated_amounts(managements: Sequence[Management]) -> dict[str, dict[datetime.date, float]]:
    """Amounts whose date has a year hold wherever they fall. What several crops share is applied once."""
    pooled: dict[str, dict[datetime.date, float]] = {name: {} for name in APPLIED}
    for management, name in itertools.product(managements, APPLIED):
        for day, amount in management.dated(name):
            if isinstance(day, datetime.date):
                pooled[name][day] = max(amount, pooled[name].get(day, 0.0))
    return pooled


def _without_crop(crop: Experiment) -> Experiment:
    """A crop's field with nothing sown, and with none of the amounts that are for the crop, even by default."""
    model = crop.model.set(sown=False).offer(Use.DEFAULT, dict.fromkeys(APPLIED, 0)).without_ends()
    return attrs.evolve(crop, model=model, management=attrs.evolve(crop.management, irrigation=(), fertiliser=()))


def _choose_records(wired: WiredExperiment, more: Collection[str]) -> list[str]:
    """What is computed outside scopes, the daily data, and some more."""
    wanted = {*more, *APPLIED, *(variable.name for variable in standard_inputs.WEATHER)}
    daily = [wire for wire in wired.wiring.wires.values() if not wire.clock]
    return [wire.name for wire in daily if wire.name in wanted or (wire.writers and "." not in wire.name)]


def _carried_states(wired: WiredExperiment) -> list[str]:
    return [name for name, wire in wired.wiring.wires.items() if wire.variable.carried and wire.is_state]


def _check_models(models: Sequence[WiredExperiment]) -> None:
    problems: list[object] = []
    for wired in models:
        problems += wired.assignment.problems
        name = wired.experiment.model.name or "The model"
        if not _carried_states(wired):
            problems.append(f"{name} has no soil to carry over: none of its states is declared carried=True.")
        elif standard_inputs.SOWN.name not in wired.wiring.wires:
            problems.append(f"{name} cannot lie fallow: its development must wait while the input sown is false.")
    if problems:
        raise WiringError(problems)
    for wired in models:
        check_rules(generate(wired.plan), wired.experiment.management)
    for one, other in itertools.combinations(models, 2):
        _require_shared_soil(one, other)


def _require_shared_soil(one: WiredExperiment, other: WiredExperiment) -> None:
    """Models that hold the soil in other terms cannot hand it on. That is refused unless one merely holds more."""
    own = _carried_states(one)
    theirs = _carried_states(other)
    if set(own).isdisjoint(theirs):
        raise InputError(
            f"{_label(one)} and {_label(other)} cannot hand the soil to each other. The one carries "
            f"{list_some(own, _MOST_NAMES)}, and the other {list_some(theirs, _MOST_NAMES)}. "
            "Swap the same soil processes into both."
        )


def _word_unshared_soil(models: Sequence[WiredExperiment]) -> Iterator[str]:
    for pair in itertools.combinations(models, 2):
        for fuller, lesser in itertools.permutations(pair):
            unshared = set(_carried_states(fuller)) - set(_carried_states(lesser))
            processes = {writer.placement.address for name in unshared for writer in fuller.wiring.wires[name].writers}
            if processes:
                yield (
                    f"Under {_label(lesser)}, and in the fallow after it, nothing changes in the part of the soil that "
                    f"only the other crop simulates ({list_some(sorted(processes), _MOST_NAMES)})."
                )


def _label(wired: WiredExperiment) -> str:
    return wired.experiment.model.name or "a model"
