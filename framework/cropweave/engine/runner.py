"""What the two engines have in common: a driver loaded with a job, which runs some days at a time."""

import abc
import copy
import itertools
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Self

import numpy as np

from cropweave.declare.variables import Value
from cropweave.engine.codegen.driver import Driver
from cropweave.engine.job import Columns, Job, MemberBatch, Outcomes, Trace


class Runner(abc.ABC):
    """Loaded with a job, it can be shared by threads: `started` and `run_members` leave it as it is."""

    name: str

    def __init__(self, driver: Driver, job: Job) -> None:
        self.driver, self.job = driver, job
        self.row = self.day = 0

    def started(self, changes: Mapping[str, Value] | None = None, row: int = 0) -> Self:
        """A machine on the first morning of a run, with `changes` to the job's values, from a row of its series."""
        machine = copy.copy(self)
        machine.row, machine.day = row, 0
        machine._reset()
        machine.put(changes or {})
        return machine

    def advance(self, last: int, inputs: Mapping[str, Value] | None = None) -> Trace:
        """Run until `last` days are done, or an end condition is met. `inputs` outrank the series on these days."""
        first, job = self.day, self.job
        events = job.events
        if inputs:
            events = {day: {**events.get(day, {}), **inputs} for day in range(self.row + first, self.row + last)}
        ending, rows = 0, []
        logs: list[list[Any]] = [[] for _ in job.record_ticks]
        for _, pause in itertools.pairwise(range(first, last + 1) if logs else (first, last)):
            ending, recorded = self._advance(pause, events)
            rows.append(recorded)
            for clock, log in enumerate(logs):
                log.append(self._ticks_of_day(clock))
            if ending:
                break
        ticks = [
            ([len(each) for each in log], self._reader(log, recorded))
            for log, recorded in zip(logs, job.record_ticks, strict=True)
        ]
        return Trace(self.name, self.day - first, ending, self._reader(rows, job.record), ticks)

    def _reader(self, parts: list[Any], recorded: dict[str, int]) -> Callable[[], Columns]:
        # Many callers want one number from a run, so rows become columns only when they are asked for.
        return lambda: self._columns(parts, recorded)

    def _blank_outcomes(self, members: MemberBatch) -> Outcomes:
        count = len(members.rows)
        days, endings = np.zeros((2, count), dtype=np.int64)
        return Outcomes(days, endings, np.full((count, len(self.job.statistics)), np.nan), {})

    @abc.abstractmethod
    def run_members(self, members: MemberBatch) -> Outcomes:
        """Run each member from its start. One that fails does not stop the others."""

    @abc.abstractmethod
    def get(self, addresses: Iterable[str]) -> dict[str, Value]: ...

    @abc.abstractmethod
    def put(self, values: Mapping[str, Value]) -> None: ...

    @abc.abstractmethod
    def _reset(self) -> None: ...

    @abc.abstractmethod
    def _advance(self, last: int, events: Mapping[int, Mapping[str, Value]]) -> tuple[int, Any]:
        """Move `day` on. Give the end condition that was met, and the rows that were recorded."""

    @abc.abstractmethod
    def _ticks_of_day(self, clock: int) -> Any: ...

    @abc.abstractmethod
    def _columns(self, parts: list[Any], recorded: dict[str, int]) -> Columns: ...
