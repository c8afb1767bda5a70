"""What the members of an ensemble gave, and how the results of batches come together."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.ensembles.outputs import Outputs

IntArray = NDArray[np.int64]


@attrs.frozen
class MemberResults:
    """A row for each of some members. The values of one that has no yield to give are NaN."""

    first_days: NDArray[np.datetime64]
    days: IntArray
    finished: NDArray[np.bool_]
    failed: NDArray[np.bool_]
    reasons: NDArray[np.object_]
    statistics: NDArray[np.float64]
    daily: NDArray[np.float64]
    """By member, day and variable."""

    @classmethod
    def blank(cls, count: int, outputs: Outputs, reason: str = "", days: int = 0) -> "MemberResults":
        """For members that have all failed, until their rows are filled."""
        return cls(
            first_days=np.full(count, "NaT", dtype="datetime64[D]"),
            days=np.zeros(count, dtype=np.int64),
            finished=np.zeros(count, dtype=bool),
            failed=np.ones(count, dtype=bool),
            reasons=np.full(count, reason, dtype=object),
            statistics=np.full((count, len(outputs.statistics)), np.nan),
            daily=np.full((count, days, len(outputs.daily)), np.nan),
        )


@attrs.frozen
class BatchResult:
    members: MemberResults
    notes: tuple[str, ...] = ()
    provenance: dict[str, Any] = attrs.Factory(dict)
    """Empty if the members' data kept the model from being prepared."""


class ResultCollector:
    """Puts the results of batches in their members' places, in whatever order they come."""

    def __init__(self, size: int, outputs: Outputs) -> None:
        self._results = MemberResults.blank(size, outputs)
        self._courses: list[tuple[IntArray, NDArray[np.float64]]] = []

    def add(self, members: IntArray, results: MemberResults) -> None:
        for field in attrs.fields(MemberResults):
            if field.name != "daily":
                getattr(self._results, field.name)[members] = getattr(results, field.name)
        if results.daily.size:  # the longest course is not known until all have come
            self._courses.append((members, results.daily))

    def finish(self) -> MemberResults:
        size, _, variables = self._results.daily.shape
        longest = max((courses.shape[1] for _, courses in self._courses), default=0)
        # Each variable lies together in memory, since each becomes an array of its own.
        daily = np.full((variables, size, longest), np.nan).transpose(1, 2, 0)
        for members, courses in self._courses:
            daily[members, : courses.shape[1]] = courses
        return attrs.evolve(self._results, daily=daily)


def concatenate(parts: Sequence[MemberResults], outputs: Outputs) -> MemberResults:
    if len(parts) == 1:
        return parts[0]
    collector = ResultCollector(sum(len(part.days) for part in parts), outputs)
    first = 0
    for part in parts:
        collector.add(np.arange(first, first + len(part.days)), part)
        first += len(part.days)
    return collector.finish()
