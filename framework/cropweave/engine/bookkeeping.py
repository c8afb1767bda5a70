"""The sums that a machine keeps around each day. Both engines run these same functions."""

import math
from typing import Any

FINAL, PEAK, TOTAL, SINCE = range(4)

MOST_TRIGGERS = 32


def update_statistic(how: int, so_far: float, value: float, day: int) -> float:
    """One number for a run's days so far, which starts as NaN. `SINCE` is the day from which a bool has been true."""
    if how == FINAL:
        return value
    if how == SINCE:
        return math.nan if value == 0 else float(day) if math.isnan(so_far) else so_far
    if math.isnan(value) or math.isnan(so_far):
        return so_far if math.isnan(value) else value
    return max(so_far, value) if how == PEAK else so_far + value


def dose(memory: Any, trigger: int, amount: float, every: float, limit: float, day: int) -> float:
    """What a trigger whose condition holds gives today. `memory` has each one's total, and the day it waits for."""
    if day < memory[2 * trigger + 1]:
        return 0.0
    given: float = min(amount, limit - memory[2 * trigger])
    memory[2 * trigger] += given
    memory[2 * trigger + 1] = day + every
    return given
