"""What an engine is given, and what it gives back."""

from collections.abc import Callable
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.declare.variables import Value

Columns = dict[str, NDArray[Any]]
"""Values by address, a row for each day or step. An array has a column for each element."""

DTYPES: dict[type, type] = {float: np.float64, int: np.int64, bool: np.bool_}

FAILED = -1
"""In place of an end condition, for a member that failed."""

LANES = 8
"""Compiled code runs this many members at once, and takes as long for fewer."""


@attrs.frozen
class Trigger:
    """Adds an amount to a field on the mornings when each watched field lies between its two limits."""

    target: str
    watched: tuple[tuple[str, float, float], ...]
    """Each field, with its lower and upper limit."""
    amount: float
    every: float
    limit: float
    first_day: int


@attrs.frozen
class Job:
    """The data of a stretch of days, within which runs may start. An address is a field, or `record.port`."""

    days: int
    values: dict[str, Value]
    series: Columns = attrs.Factory(dict)
    """A row for each day. Those of several places may follow one another."""
    counters: tuple[str, ...] = ("day",)
    """The fields that are given the days since a run's start."""
    events: dict[int, dict[str, Value]] = attrs.Factory(dict)
    """Values to put in place on the morning of a day, after the series' own."""
    triggers: tuple[Trigger, ...] = ()
    record: dict[str, int] = attrs.Factory(dict)
    """The fields to record each day, and how many elements of each array."""
    record_ticks: list[dict[str, int]] = attrs.Factory(list)
    """The same for each clock's steps. Empty if no clock is recorded."""
    statistics: tuple[tuple[str, int], ...] = ()
    """The fields to sum up in one number for each member, and how."""


@attrs.frozen(eq=False)
class LazyColumns:
    """Many callers want one number from a run, so its rows become columns only when this is called, or pickled."""

    make: Callable[[], Columns]

    @classmethod
    def of(cls, columns: Columns) -> "LazyColumns":
        return cls(lambda: columns)

    def __call__(self) -> Columns:
        return self.make()

    def __reduce__(self) -> tuple[Any, ...]:
        return LazyColumns.of, (self.make(),)


@attrs.frozen
class Trace:
    """Some days of one run."""

    engine: str
    days: int
    end_condition: int
    """The number of the end condition that was met, from 1; or 0 if the days ran out."""
    daily: LazyColumns
    ticks: list[tuple[list[int], LazyColumns]]
    """For each clock, its number of steps on each day, and their values."""


@attrs.frozen
class MemberBatch:
    """Runs of one job, each with its first row in the series, its most days, and its own values."""

    rows: NDArray[np.int64]
    days: NDArray[np.int64]
    changes: Columns

    def changes_of(self, member: int) -> dict[str, Value]:
        changes = {}
        for address, column in self.changes.items():
            [value] = column[member : member + 1].tolist()
            changes[address] = tuple(value) if isinstance(value, list) else value
        return changes


@attrs.frozen
class Outcomes:
    """A row for each member."""

    days: NDArray[np.int64]
    """The days that it completed."""
    end_conditions: NDArray[np.int64]
    statistics: NDArray[np.float64]
    daily: Columns
    """Floats, with a column for each day, and NaN after a member's end."""


@attrs.frozen
class PortableCode:
    """A compiled model, in a form that a process on any machine can finish and run without its source."""

    key: str
    compressed_ir: bytes
