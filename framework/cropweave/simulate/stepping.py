"""A run in progress."""

import datetime
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from cropweave.compose.assignment import states_named
from cropweave.compose.wiring import Wire
from cropweave.declare import values
from cropweave.engine.faults import FaultError
from cropweave.engine.job import Columns, Trace
from cropweave.engine.runner import Runner
from cropweave.errors import InputError, RunError, unknown_name, warn
from cropweave.files.dates import DateLike, as_date
from cropweave.files.text import FilePath
from cropweave.simulate import snapshots
from cropweave.simulate.data_gaps import FirstGap
from cropweave.simulate.endings import closing_notes, reason_for, stage_wires
from cropweave.simulate.period import WEATHER_ENDED, Period
from cropweave.simulate.prepare import PreparedRun
from cropweave.simulate.result import Result


class Run:
    """A season that is advanced by hand. It stands between two days. Make one with `Simulation.start`."""

    def __init__(self, set_up: PreparedRun, stop: FirstGap, machine: Runner) -> None:
        self._set_up, self._stop, self._machine = set_up, stop, machine
        self._traces: list[Trace] = []
        self._notes: list[str] = []
        self._failure = ""

    def __repr__(self) -> str:
        where = "has ended" if self.ended else f"stands before {self.date}"
        return f"<Run of {self._set_up.model.name or 'a model'}, which {where}>"

    @property
    def date(self) -> datetime.date:
        """The day that comes next."""
        return self._set_up.period.date(self._machine.day)

    @property
    def ended(self) -> bool:
        """Whether the model has ended the season, or the days have run out."""
        return bool(self._traces and self._traces[-1].ending) or self._machine.day >= self._set_up.period.days

    def advance(self, to: int | DateLike = 1, /, **inputs: object) -> None:
        """Run a number of days, or up to the morning of a date, or less if the season ends.

        Keywords give daily inputs for those days, in place of the data's: `advance(irrigation=20)`.
        """
        self._require_whole()
        if self.ended:
            raise InputError(f"The run has ended, before {self.date}.")
        if isinstance(to, float) or to is None:
            raise InputError(f"A run advances by a whole number of days, or to a date, not by {to}.")
        days = to.__index__() if hasattr(to, "__index__") else (as_date(to) - self.date).days
        if days < 0:
            raise InputError(f"The run stands before {self.date}, and cannot go back. Keep a branch() for that.")
        fed = {wire.name: wire for wire in self._set_up.feed.series}
        if unknown := inputs.keys() - fed.keys():
            raise InputError(unknown_name("daily input", min(unknown), fed))
        now = self._set_up.driver.storage.now
        given = {now[fed[name]]: values.check_value(value, fed[name].variable) for name, value in inputs.items()}
        self._notes += [f"{name} was given by hand on some days." for name in inputs]
        wanted = self._machine.day + days
        if self._machine.day < (last := min(wanted, self._stop.day)):
            try:
                self._traces.append(self._machine.advance(last, given))
            except FaultError as fault:
                self._failure = fault.message(f"on {self._set_up.period.date(fault.day)}")
                raise RunError(self._failure) from fault.__cause__
        if wanted > self._stop.day and not self.ended:
            raise InputError(self._stop.obstacle)

    def finish(self) -> Result:
        """Run to the end."""
        if not self.ended:
            self.advance(self._set_up.period.days)
        result = self.result
        warn(*result.notes[len(self._set_up.notes) :])
        return result

    @property
    def result(self) -> Result:
        """The days so far."""
        if not self._traces:
            raise InputError("The run has no result before its first day is done.")
        set_up, trace = self._set_up, _joined(self._traces)
        wiring = set_up.driver.plan.wiring
        finished = self.ended and bool(trace.ending or not wiring.ends)
        stages = [] if finished else [self._value(wire) for wire in stage_wires(wiring)]
        reason = reason_for(wiring, trace.ending, set_up.period.limit if self.ended else "it was paused", stages)
        notes = [] if finished else [_incomplete(set_up.period, trace.days, reason)]
        if trace.days not in set_up.closing_notes:
            set_up.closing_notes[trace.days] = closing_notes(set_up, trace.days)
        notes = [*set_up.notes, *notes, *set_up.closing_notes[trace.days], *self._notes]
        return Result(reason, finished, tuple(dict.fromkeys(notes)), set_up, trace)

    def __getitem__(self, name: str) -> Any:
        """A daily variable as the last day left it, whether it is recorded or not. An array is a list."""
        self._require_whole()
        daily = {each: wire for each, wire in self._set_up.driver.plan.wiring.wires.items() if not wire.clock}
        if name not in daily:
            raise InputError(unknown_name("daily variable", name, daily))
        if not self._machine.day and daily[name].writers:
            raise InputError(f"{name} has no value before the first day is done.")
        return self._value(daily[name])

    @property
    def state(self) -> dict[str, Any]:
        """All that the model remembers overnight, and so all that `set_state` can change."""
        wires = self._set_up.driver.plan.wiring.wires.items()
        kept = [name for name, wire in wires if (wire.is_state or wire.is_lagged) and wire.writers and not wire.clock]
        return {name: self[name] for name in kept}

    def set_state(self, states: Mapping[str, object] | None = None, /, **more: object) -> None:
        """Change states, as `Composition.set_state` would for the coming morning."""
        self._require_whole()
        named = states_named(self._set_up.driver.plan.wiring, {**(states or {}), **more})
        self._machine.put(
            self._set_up.addresses({wire: self._set_up.feed.on_layers(wire, value) for wire, value in named.items()})
        )
        self._notes += [f"{wire.name} was set by hand." for wire in named]

    def branch(self) -> "Run":
        """A copy that goes its own way. `Simulation.resume` gives one with other values or data."""
        self._require_whole()
        machine = self._machine.started(self._machine.get(self._set_up.driver.storage.addresses_held))
        machine.day = self._machine.day
        twin = Run(self._set_up, self._stop, machine)
        twin._traces, twin._notes = list(self._traces), list(self._notes)
        return twin

    def save(self, path: FilePath) -> None:
        """Write its state and the days so far to a JSON file, for `Simulation.resume`."""
        snapshots.write_snapshot(self._snapshot(), path)

    def _snapshot(self) -> snapshots.Snapshot:
        self._require_whole()
        trace = _joined(self._traces) if self._traces else None
        return snapshots.snapshot_of(self._set_up, self._machine, trace, list(dict.fromkeys(self._notes)))

    def _restore(self, snapshot: snapshots.Snapshot) -> None:
        self._traces, self._notes = snapshots.restore(snapshot, self._set_up, self._machine)

    def _require_whole(self) -> None:
        if self._failure:
            raise RunError(f"The run failed within a day, so it cannot go on. {self._failure}")

    def _value(self, wire: Wire) -> Any:
        now, kind = self._set_up.driver.storage.now, wire.variable.kind
        [value] = self._machine.get([now[wire]]).values()
        if isinstance(value, tuple):
            return [kind(each) for each in value[: self._value(wire.count) if wire.count else None]]
        return kind(value)


def _incomplete(period: Period, days: int, reason: str) -> str:
    note = f"The run is incomplete: on {period.date(days - 1)} {reason}."
    if reason.startswith(WEATHER_ENDED):
        weather = period.weather
        note += f" It starts on {period.first}, and {weather.origin} covers {weather.first} to {weather.last}."
    return note


def _joined(traces: list[Trace]) -> Trace:
    if len(traces) == 1:
        return traces[0]

    def end_to_end(readers: list[Callable[[], Columns]]) -> Callable[[], Columns]:
        def read() -> Columns:
            parts = [reader() for reader in readers]
            return {slot: np.concatenate([part[slot] for part in parts]) for slot in parts[0]}

        return read

    ticks = [
        ([count for counts, _ in clock for count in counts], end_to_end([reader for _, reader in clock]))
        for clock in zip(*(trace.ticks for trace in traces), strict=True)
    ]
    days, last = sum(trace.days for trace in traces), traces[-1]
    return Trace(last.engine, days, last.ending, end_to_end([trace.daily for trace in traces]), ticks)
