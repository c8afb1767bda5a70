"""What the two engines have in common: a driver loaded with a job, which runs some days at a time."""

import abc
from collections.abc import Iterable, Mapping
from typing import Any, Self

from cropweave.declare.variables import Value
from cropweave.engine.codegen.driver import Driver
from cropweave.engine.job import Columns, Job, LazyColumns, MemberBatch, Outcomes, Trace


class Runner(abc.ABC):
    """Loaded with a job, it can be shared by threads: `start` and `run_members` leave it as it is."""

    name: str

    def __init__(self, driver: Driver, job: Job) -> None:
        self.driver = driver
        self.job = job
        self.row = 0
        """The row of the job's series at which the run began."""
        self.day = 0
        """The number of days that are done."""
        self._is_started = False

    def start(self, changes: Mapping[str, Value] | None = None, row: int = 0) -> Self:
        """A runner on the first morning of a run, with `changes` to the job's values, from a row of its series."""
        runner = object.__new__(type(self))
        vars(runner).update(vars(self), row=row, day=0, _is_started=True)
        runner.reset()
        runner.put(changes or {})
        return runner

    def advance(self, last: int, inputs: Mapping[str, Value] | None = None) -> Trace:
        """Run until `last` days are done, or an end condition is met. `inputs` outrank the series on these days."""
        first = self.day
        events = self._events_with(inputs, last) if inputs else self.job.events
        tick_logs: list[list[Any]] = [[] for _ in self.job.record_ticks]
        # An engine holds only one day's steps of a clock, so recording them takes a pause after each day.
        pauses = range(first + 1, last + 1) if tick_logs else [last]
        end_condition = 0
        parts = []
        for pause in pauses:
            end_condition, rows = self._advance(pause, events)
            parts.append(rows)
            for clock, log in enumerate(tick_logs):
                log.append(self._ticks_of_day(clock))
            if end_condition:
                break
        ticks = []
        for log, recorded in zip(tick_logs, self.job.record_ticks, strict=True):
            counts = [len(day_rows) for day_rows in log]
            ticks.append((counts, self._defer_columns(log, recorded)))
        return Trace(self.name, self.day - first, end_condition, self._defer_columns(parts, self.job.record), ticks)

    def _events_with(self, inputs: Mapping[str, Value], last: int) -> dict[int, dict[str, Value]]:
        """The job's events from today until `last` days are done, with the inputs added on every day."""
        days = range(self.row + self.day, self.row + last)
        return {day: {**self.job.events.get(day, {}), **inputs} for day in days}

    def _defer_columns(self, parts: list[Any], recorded: dict[str, int]) -> LazyColumns:
        return LazyColumns(lambda: self._make_columns(parts, recorded))

    def __reduce__(self) -> tuple[Any, ...]:
        """Neither machine code nor the loaded driver pickles, so another process makes its own."""
        values = self.get(self.driver.storage.all_addresses) if self._is_started else None
        return _revive, (self.name, self.driver, self.job, values, self.row, self.day)

    @abc.abstractmethod
    def run_members(self, members: MemberBatch) -> Outcomes:
        """Run each member from its start. One that fails does not stop the others."""

    @abc.abstractmethod
    def get(self, addresses: Iterable[str]) -> dict[str, Value]: ...

    @abc.abstractmethod
    def put(self, values: Mapping[str, Value]) -> None: ...

    @abc.abstractmethod
    def reset(self) -> None:
        """Take new storage, which holds the job's values and is shared with no other runner."""

    @abc.abstractmethod
    def _advance(self, last: int, events: Mapping[int, Mapping[str, Value]]) -> tuple[int, Any]:
        """Move `day` on. Give the end condition that was met, and the rows that were recorded."""

    @abc.abstractmethod
    def _ticks_of_day(self, clock: int) -> Any:
        """The rows that were recorded at a clock's steps on the last day."""

    @abc.abstractmethod
    def _make_columns(self, parts: list[Any], recorded: dict[str, int]) -> Columns:
        """Join stretches of rows, as `_advance` or `_ticks_of_day` gives them, into a column for each field."""


def _revive(engine: str, driver: Driver, job: Job, values: Mapping[str, Value] | None, row: int, day: int) -> Runner:
    from cropweave.engine.choice import make_runner

    runner = make_runner(driver, job, engine)
    if values is not None:
        runner = runner.start(values, row)
        runner.day = day
    return runner
