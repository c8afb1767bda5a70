"""The one table of season statistics, for results, ensembles, rotations, comparisons and trials."""

import enum
import math
from typing import Any

import attrs
from numpy.typing import NDArray

from cropweave.declare.variables import Variable
from cropweave.engine import bookkeeping


class Statistic(enum.Enum):
    """A way to sum up a daily course in one number. The engines compute it by its `code`, day by day."""

    FINAL = bookkeeping.FINAL, "final_", "On the last day."
    PEAK = bookkeeping.PEAK, "peak_", "Highest of the season."
    TOTAL = bookkeeping.TOTAL, "total_", "Total of the season."
    EVENT = bookkeeping.SINCE, "", "The day from which it stayed true."

    def __init__(self, code: int, prefix: str, meaning: str) -> None:
        self.code = code
        self.prefix = prefix
        self.meaning = meaning


@attrs.frozen
class SeasonStatistic:
    """One number for a season. That of an event is in days after sowing, and NaN if the event never came."""

    variable: Variable
    kind: Statistic

    @property
    def name(self) -> str:
        """Such as `final_grain`, `peak_lai` or `flowered`."""
        return self.kind.prefix + self.variable.name

    @property
    def short_name(self) -> str:
        """What an ensemble calls it: there a variable's own name means its last value."""
        return self.variable.name if self.kind is Statistic.FINAL else self.name

    @property
    def unit(self) -> str:
        if self.kind is Statistic.EVENT:
            return "days after sowing"
        if self.kind is Statistic.TOTAL:
            return " ".join(word for word in self.variable.unit.split() if word != "d-1") or "1"
        return self.variable.unit

    def of(self, course: NDArray[Any]) -> float:
        """From the variable's value on each day. It is the same to the bit as an engine keeps it."""
        so_far = math.nan
        for day, value in enumerate(course.astype(float).tolist()):
            so_far = bookkeeping.update_statistic(self.kind.code, so_far, value, day)
        return so_far


def is_event(variable: Variable) -> bool:
    """Whether it is a bool that starts false. One that raises a caution is told in a note instead."""
    return variable.initial is False and not variable.over and not variable.caution


def usual_statistics(variable: Variable) -> list[SeasonStatistic]:
    """Those that summaries show, as the variable's `summed` and `peaks` declare."""
    if variable.summed:
        kinds = [Statistic.TOTAL]
    elif variable.peaks:
        kinds = [Statistic.FINAL, Statistic.PEAK]
    else:
        kinds = [Statistic.FINAL]
    return [SeasonStatistic(variable, kind) for kind in kinds]
