"""The days that a run has done, which may have come in several stretches."""

from collections.abc import Callable

import attrs
import numpy as np

from cropweave.engine.job import Columns, Trace


@attrs.define
class History:
    traces: list[Trace] = attrs.Factory(list)
    remarks: list[str] = attrs.Factory(list)
    """What was changed by hand on the way. A saved run keeps them as text."""

    @property
    def end_condition(self) -> int:
        """The number of the one that was met, or 0."""
        return self.traces[-1].end_condition if self.traces else 0

    def copy(self) -> "History":
        return History(list(self.traces), list(self.remarks))

    def join(self) -> Trace:
        """All the stretches as one. There must be at least one."""
        if len(self.traces) == 1:
            return self.traces[0]
        ticks = []
        for stretches in zip(*(trace.ticks for trace in self.traces), strict=True):
            counts = [count for daily_counts, _ in stretches for count in daily_counts]
            ticks.append((counts, _join_readers([read for _, read in stretches])))
        days = sum(trace.days for trace in self.traces)
        daily = _join_readers([trace.daily for trace in self.traces])
        return Trace(self.traces[-1].engine, days, self.end_condition, daily, ticks)


def _join_readers(readers: list[Callable[[], Columns]]) -> Callable[[], Columns]:
    def read_all() -> Columns:
        parts = [read() for read in readers]
        return {address: np.concatenate([part[address] for part in parts]) for address in parts[0]}

    return read_all
