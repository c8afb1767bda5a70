"""The stand-in for calling a table, which does the arithmetic of `Table.__call__`."""

import math
from collections.abc import Callable
from typing import Any

from cropweave.engine.compiler.library.primitives import divide, greatest, least, length


def look_up(points: Any, x: float, /) -> float:
    """It walks along the points, since a search by halves would have each lane load from its own place."""
    left_x, left_y = points[0]
    right_x = left_x
    right_y = left_y
    for index in range(length(points) - 1):
        if x < right_x:
            break
        left_x = right_x
        left_y = right_y
        right_x, right_y = points[index + 1]
    if x != x:
        return math.nan
    if x >= right_x:
        return float(right_y)
    if x <= left_x:
        return float(left_y)
    slope = divide(right_y - left_y, right_x - left_x)
    y = slope * (x - left_x) + left_y
    return float(least(y, right_y) if slope > 0.0 else greatest(y, right_y))


STAND_INS: dict[str, Callable[..., Any]] = {"call of table": look_up}
