"""What the two engines have in common: the job that they are given and the trace that they return."""

import abc
import itertools
from collections.abc import Callable, Mapping
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.declare.variables import Value
from cropweave.engine.driver import Driver

Columns = dict[str, NDArray[Any]]
"""Values by slot, a row for each day or step. An array has a column for each element."""


@attrs.frozen
class Job:
    """The data of one run. An address is a slot, or `holder.port`."""

    days: int
    values: dict[str, Value]
    series: Columns = attrs.Factory(dict)
    events: dict[int, dict[str, Value]] = attrs.Factory(dict)
    """Values to put in place on the morning of a day."""
    record: dict[str, int] = attrs.Factory(dict)
    """The slots to record each day, and how many elements of each array."""
    record_ticks: list[dict[str, int]] = attrs.Factory(list)
    """The same for each clock's steps. Empty if no clock is recorded."""


@attrs.frozen
class Trace:
    engine: str
    days: int
    ending: int
    """The number of the end condition that was met, from 1; or 0 if the days ran out."""
    daily: Callable[[], Columns]
    ticks: list[tuple[list[int], Callable[[], Columns]]]
    """For each clock, its number of steps on each day, and their values."""


class Machine(abc.ABC):
    """A driver loaded with a job. It can run again and again, but in one thread at a time."""

    name: str

    def __init__(self, driver: Driver, job: Job) -> None:
        self.driver, self.job = driver, job
        every_day = range(job.days) if job.record_ticks else ()
        self._pauses = sorted({0, job.days, *every_day, *(day for day in job.events if day < job.days)})

    def run(self, changes: Mapping[str, Value] | None = None) -> Trace:
        """Run from the start, with `changes` to the job's values."""
        self._reset()
        self._put(changes or {})
        days = ending = 0
        logs: list[list[Any]] = [[] for _ in self.job.record_ticks]
        for first, last in itertools.pairwise(self._pauses):
            self._put(self.job.events.get(first, {}))
            days, ending = self._advance(first, last)
            for clock, log in enumerate(logs):
                log.append(self._ticks_of_day(clock))
            if ending:
                break
        ticks = [
            ([len(rows) for rows in log], self._reader(self._joined(log), recorded))
            for log, recorded in zip(logs, self.job.record_ticks, strict=True)
        ]
        return Trace(self.name, days, ending, self._reader(self._rows(days), self.job.record), ticks)

    def _reader(self, rows: Any, recorded: dict[str, int]) -> Callable[[], Columns]:
        # Many callers want one number from a run, so rows become columns only when they are asked for.
        return lambda: self._columns(rows, recorded)

    @abc.abstractmethod
    def _reset(self) -> None: ...

    @abc.abstractmethod
    def _put(self, values: Mapping[str, Value]) -> None: ...

    @abc.abstractmethod
    def _advance(self, first: int, last: int) -> tuple[int, int]:
        """Run these days, or until an end condition is met. Give the days done in all, and that condition."""

    @abc.abstractmethod
    def _rows(self, days: int) -> Any: ...

    @abc.abstractmethod
    def _ticks_of_day(self, clock: int) -> Any: ...

    @abc.abstractmethod
    def _joined(self, days: list[Any]) -> Any: ...

    @abc.abstractmethod
    def _columns(self, rows: Any, recorded: dict[str, int]) -> Columns: ...


DTYPES: dict[type, type] = {float: np.float64, int: np.int64, bool: np.bool_}
