"""A run in progress."""

import datetime
from collections.abc import Mapping
from typing import Any

from cropweave.compose.assignment import check_settings
from cropweave.compose.settings import Use, make_settings
from cropweave.compose.wiring import Wire
from cropweave.declare import values
from cropweave.declare.variables import Value
from cropweave.engine.faults import FaultError
from cropweave.engine.runner import Runner
from cropweave.errors import InputError, RunError, escape_controls, unknown_name, warn
from cropweave.files.dates import DateLike, as_date
from cropweave.files.text import FilePath
from cropweave.simulate import snapshots
from cropweave.simulate.addresses import address_values
from cropweave.simulate.cautions import caution_wires, word_cautions
from cropweave.simulate.data_gaps import FirstGap
from cropweave.simulate.endings import Ending, is_finished, stage_wires, word_ending
from cropweave.simulate.history import History
from cropweave.simulate.notes import RunNotes
from cropweave.simulate.prepare import PreparedRun
from cropweave.simulate.result import Result
from cropweave.simulate.soil_notes import on_excess_water


class Run:
    """A season that is advanced by hand. It stands between two days. Make one with `Simulation.start`."""

    def __init__(
        self,
        prepared: PreparedRun,
        gap: FirstGap | None,
        runner: Runner,
        notes: RunNotes,
        history: History | None = None,
    ) -> None:
        self._prepared = prepared
        self._gap = gap
        self._runner = runner
        self._notes = notes
        self._history = history or History()
        self._failure: RunError | None = None

    def __repr__(self) -> str:
        where = "has ended" if self.ended else f"stands before {self.date}"
        return escape_controls(f"<Run of {self._prepared.model.name or 'a model'}, which {where}>")

    @property
    def date(self) -> datetime.date:
        """The day that comes next."""
        return self._prepared.period.date(self._runner.day)

    @property
    def ended(self) -> bool:
        """Whether the model has ended the season, or the days have run out."""
        return self._ending is not Ending.PAUSED

    @property
    def _ending(self) -> Ending:
        if self._history.end_condition:
            return Ending.END_CONDITION
        period = self._prepared.period
        return period.limit if self._runner.day >= period.days else Ending.PAUSED

    def advance(self, to: int | DateLike = 1, /, **inputs: object) -> None:
        """Run a number of days, or up to the morning of a date, or less if the season ends.

        Keywords give daily inputs for those days, in place of the data's: `advance(irrigation=20)`.
        """
        self._require_no_failure()
        if self.ended:
            raise InputError(f"The run has ended, before {self.date}.")
        wanted = self._runner.day + self._count_days(to)
        given = self._check_inputs(inputs)
        self._history.add_remarks(f"{name} was given by hand on some days." for name in inputs)
        last = min(wanted, self._gap.day if self._gap else self._prepared.period.days)
        if self._runner.day < last:
            try:
                self._history.traces.append(self._runner.advance(last, given))
            except FaultError as fault:
                self._failure = RunError(fault.message(f"on {self._prepared.period.date(fault.day)}"))
                raise self._failure from fault.__cause__
        if self._gap and wanted > self._gap.day and not self.ended:
            raise InputError(str(self._gap))

    def _count_days(self, to: int | DateLike) -> int:
        if isinstance(to, float) or to is None:
            raise InputError(f"A run advances by a whole number of days, or to a date, not by {to}.")
        days: int = to.__index__() if hasattr(to, "__index__") else (as_date(to) - self.date).days
        if days < 0:
            raise InputError(f"The run stands before {self.date}, and cannot go back. Keep a branch() for that.")
        return days

    def _check_inputs(self, inputs: Mapping[str, object]) -> dict[str, Value]:
        """Their values, by address."""
        daily = {wire.name: wire for wire in self._prepared.inputs.series}
        if unknown := inputs.keys() - daily.keys():
            raise InputError(unknown_name("daily input", min(unknown), daily))
        fed = self._prepared.storage.fed
        return {fed[daily[name]]: values.check_value(value, daily[name].variable) for name, value in inputs.items()}

    def finish(self) -> Result:
        """Run to the end."""
        if not self.ended:
            self.advance(self._prepared.period.days)
        result = self.result
        warn(*result.notes[len(self._notes.opening) :])  # the simulation has warned of those
        return result

    @property
    def result(self) -> Result:
        """The days so far."""
        if not self._history.traces:
            raise InputError("The run has no result before its first day is done.")
        wiring = self._prepared.wiring
        trace = self._history.join()
        ending = self._ending
        finished = is_finished(wiring, ending)
        stages = [] if finished else [self._value_of(wire) for wire in stage_wires(wiring)]
        reason = word_ending(wiring, trace.end_condition, ending, stages)
        cautions = word_cautions(wiring, map(self._value_of, caution_wires(wiring)))
        return Result(reason, ending, self._prepared, trace, self._notes, (*cautions, *self._history.remarks))

    def __getitem__(self, name: str) -> Any:
        """A daily variable as the last day left it, whether it is recorded or not. An array is a list."""
        self._require_no_failure()
        daily = {wire.name: wire for wire in self._prepared.wiring.wires.values() if not wire.clock}
        if name not in daily:
            raise InputError(unknown_name("daily variable", name, daily))
        if not self._runner.day and daily[name].writers:
            raise InputError(f"{name} has no value before the first day is done.")
        return self._value_of(daily[name])

    @property
    def state(self) -> dict[str, Any]:
        """All that the model remembers overnight, and so all that `set_state` can change."""
        computed = [wire for wire in self._prepared.wiring.wires.values() if wire.writers and not wire.clock]
        return {wire.name: self[wire.name] for wire in computed if wire.is_state or wire.is_lagged}

    def set_state(self, states: Mapping[str, object] | None = None, /, **more: object) -> None:
        """Change states, as `Composition.set_state` would for the coming morning."""
        self._require_no_failure()
        settings = make_settings(Use.STATE, {**(states or {}), **more})
        checked = check_settings(self._prepared.wiring, settings).states.get(None, {})
        fitted = {wire: self._prepared.inputs.fit_to_layers(wire, value) for wire, value in checked.items()}
        self._runner.put(address_values(self._prepared.storage, states=fitted))
        self._history.add_remarks(f"{wire.name} was set by hand." for wire in checked)
        given = [(wire, self.date, value) for wire, value in checked.items()]
        self._history.add_remarks(on_excess_water(given, self._prepared.inputs))

    def branch(self) -> "Run":
        """A copy that goes its own way. `Simulation.resume` gives one with other values or data."""
        self._require_no_failure()
        runner = self._runner.start(self._runner.get(self._prepared.storage.all_addresses))
        runner.day = self._runner.day
        return Run(self._prepared, self._gap, runner, self._notes, self._history.copy())

    def save(self, path: FilePath) -> None:
        """Write its state and the days so far to a JSON file, for `Simulation.resume`."""
        snapshots.write_snapshot(self.take_snapshot(), path)

    def take_snapshot(self) -> snapshots.Snapshot:
        self._require_no_failure()
        return snapshots.take_snapshot(self._prepared, self._runner, self._history)

    def _require_no_failure(self) -> None:
        if self._failure:
            raise RunError(f"The run failed within a day, so it cannot go on. {self._failure}")

    def _value_of(self, wire: Wire) -> Any:
        kind = wire.variable.kind
        [value] = self._runner.get([self._prepared.storage.now[wire]]).values()
        if not isinstance(value, tuple):
            return kind(value)
        in_use = self._value_of(wire.count) if wire.count else len(value)
        return [kind(element) for element in value[:in_use]]
