"""A curve that is given as points."""

import bisect
import itertools
import math
import numbers
from collections.abc import Iterable
from typing import Any, Self, TypeGuard

from cropweave import shorthands
from cropweave.errors import InputError

MOST_POINTS = 100

Point = tuple[float, float]


class Table(tuple[Point, ...]):
    """A curve through some (x, y) points, whose x rise: `Table([(0, 0.65), (1, 0)])`.

    It is a tuple of those points, so it can be indexed and looped over. Calling it looks a value up.
    """

    labels: tuple[str, str] = ("x", "y")
    """For the axes of its picture."""

    def __new__(cls, points: Iterable[Iterable[float]]) -> Self:
        pairs = split_points(points)
        for index, pair in enumerate(pairs):
            if not all(map(_is_finite_number, pair)):
                raise InputError(f"Point {index} of the table must be two finite numbers, not {pair!r}.")
        table = super().__new__(cls, ((float(x), float(y)) for x, y in pairs))
        require_rising(table.x)
        return table

    @classmethod
    def from_flat(cls, values: Iterable[float]) -> Self:
        """The table in a list of x1, y1, x2, y2 and so on, less any zeros that pad it."""
        flat = list(values)
        if len(flat) % 2:
            raise InputError(f"A flat table has a y for each x, but this has {len(flat)} numbers.")
        points = list(zip(flat[::2], flat[1::2], strict=True))
        while len(points) > 1 and points[-1] == (0, 0) and points[-2][0] >= 0:
            points.pop()
        return cls(points)

    @property
    def x(self) -> tuple[float, ...]:
        """The x of each point."""
        return tuple(x for x, _ in self)

    @property
    def y(self) -> tuple[float, ...]:
        """The y of each point."""
        return tuple(y for _, y in self)

    def __call__(self, x: float, /) -> float:
        """The y at `x`, by straight lines between the points, and level beyond the ends."""
        # The compiler's library has the same arithmetic, in tables.py.
        if x != x:
            return math.nan
        after = bisect.bisect_right(self, (x, math.inf))
        if after == 0:
            return self[0][1]
        left_x, left_y = self[after - 1]
        if after == len(self) or x == left_x:
            return left_y
        right_x, right_y = self[after]
        slope = (right_y - left_y) / (right_x - left_x)
        y = slope * (x - left_x) + left_y
        # Rounding must not carry it past a point, which may lie on the limit of a range.
        return min(y, right_y) if slope > 0.0 else max(y, right_y)

    def __repr__(self) -> str:
        return f"Table({list(self)})"

    _repr_html_ = shorthands.draw_table


def make_unchecked(points: Iterable[Iterable[float]], labels: tuple[str, str] = Table.labels) -> Table:
    """From points that are checked elsewhere."""
    table = tuple.__new__(Table, map(tuple, points))
    table.labels = labels
    return table


def split_points(points: Any, name: str = "The table") -> list[tuple[Any, ...]]:
    """The pairs in what a user gives for a table. What is in them is still to be checked."""
    if not _is_series_of_things(points):
        raise InputError(f"{name} takes (x, y) points, such as [(0, 0.65), (1, 0)], not {points!r}.")
    pairs = []
    for index, point in enumerate(points):
        if index == MOST_POINTS:
            raise InputError(f"{name} has more than {MOST_POINTS} points, which is the most.")
        pair = tuple(itertools.islice(point, 3)) if _is_series_of_things(point) else ()
        if len(pair) != 2:
            hint = "" if _is_series_of_things(point) else " Table.from_flat reads a list of x1, y1, x2, y2."
            raise InputError(f"{name} takes (x, y) points, but point {index} is {point!r}.{hint}")
        pairs.append(pair)
    if not pairs:
        raise InputError(f"{name} has 0 points, but needs from 1 to {MOST_POINTS}.")
    return pairs


def is_table_like(value: object) -> TypeGuard[tuple[tuple[Any, Any], ...]]:
    """Whether a value that a model holds, and has yet to check, is made of pairs."""
    return (
        isinstance(value, tuple) and bool(value) and all(isinstance(each, tuple) and len(each) == 2 for each in value)
    )


def require_rising(xs: Iterable[float], name: str = "The table") -> None:
    for index, (before, x) in enumerate(itertools.pairwise(xs), start=1):
        if not before < x:
            raise InputError(f"{name} needs x that rise, but point {index} has {x:g} after {before:g}.")


def _is_series_of_things(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | dict | set)


def _is_finite_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool) and abs(float(value)) < math.inf
