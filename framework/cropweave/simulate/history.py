"""The days that a run has done, which may have come in several stretches."""

from collections.abc import Iterable
from typing import Any

import attrs
import numpy as np

from cropweave.engine.job import Columns, LazyColumns, Trace


class History:
    def __init__(self, traces: Iterable[Trace] = (), remarks: Iterable[str] = ()) -> None:
        self.traces = list(traces)
        self.remarks = list(dict.fromkeys(remarks))
        """What was changed by hand on the way. A saved run keeps them as text."""
        self._joined: _Joined | None = None
        """If there is one, it holds the first of the traces."""

    @property
    def end_condition(self) -> int:
        """The number of the one that was met, or 0."""
        return self.traces[-1].end_condition if self.traces else 0

    def add_remarks(self, remarks: Iterable[str]) -> None:
        self.remarks = list(dict.fromkeys([*self.remarks, *remarks]))

    def copy(self) -> "History":
        return History(self.traces, self.remarks)

    def __reduce__(self) -> tuple[Any, ...]:
        return History, ([self.join()] if self.traces else [], self.remarks)

    def join(self) -> Trace:
        """All the stretches as one. There must be at least one. It takes time only for those that are new."""
        if len(self.traces) > 1:
            new = self.traces[1:] if self._joined else self.traces
            self._joined = self._joined or _Joined([([], _GrowingColumns()) for _ in new[0].ticks])
            self.traces = [self._joined.extend(new)]
        return self.traces[0]


@attrs.define
class _GrowingColumns:
    """Columns with room to spare. Rows are only ever added, so earlier results can share them."""

    _columns: Columns = attrs.Factory(dict)
    _length: int = 0

    def extend(self, parts: list[Columns]) -> LazyColumns:
        """Gives all the rows so far."""
        start = self._length
        for address in parts[0]:
            rows = np.concatenate([part[address] for part in parts])
            self._length = start + len(rows)
            column = self._columns.setdefault(address, rows)
            if len(column) < self._length:
                column = self._columns[address] = np.concatenate([column[:start], rows, column])  # twice the room
            column[start : self._length] = rows
        return LazyColumns.of({address: column[: self._length] for address, column in self._columns.items()})


@attrs.define
class _Joined:
    _clocks: list[tuple[list[int], _GrowingColumns]]
    _daily: _GrowingColumns = attrs.Factory(_GrowingColumns)
    _days: int = 0

    def extend(self, traces: list[Trace]) -> Trace:
        """Gives all the days so far."""
        self._days += sum(trace.days for trace in traces)
        daily = self._daily.extend([trace.daily() for trace in traces])
        ticks = []
        for clock, (counts, columns) in enumerate(self._clocks):
            stretches = [trace.ticks[clock] for trace in traces]
            counts.extend(count for daily_counts, _ in stretches for count in daily_counts)
            ticks.append((list(counts), columns.extend([read() for _, read in stretches])))
        return Trace(traces[-1].engine, self._days, traces[-1].end_condition, daily, ticks)
