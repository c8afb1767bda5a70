"""What some members of an ensemble gave."""

from collections.abc import Sequence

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
        return cls(
            np.full(count, "NaT", dtype="datetime64[D]"),
            np.zeros(count, dtype=np.int64),
            np.zeros(count, dtype=bool),
            np.ones(count, dtype=bool),
            np.full(count, reason, dtype=object),
            np.full((count, len(outputs.statistics)), np.nan),
            np.full((count, days, len(outputs.daily)), np.nan),
        )

    def lasting(self, days: int) -> "MemberResults":
        """With its courses padded to this length."""
        padding = [(0, 0), (0, days - self.daily.shape[1]), (0, 0)]
        return attrs.evolve(self, daily=np.pad(self.daily, padding, constant_values=np.nan))


def joined(parts: Sequence[MemberResults]) -> MemberResults:
    if len(parts) == 1:
        return parts[0]
    days = max(part.daily.shape[1] for part in parts)
    columns = zip(*(attrs.astuple(part.lasting(days), recurse=False) for part in parts), strict=True)
    return MemberResults(*map(np.concatenate, columns))
