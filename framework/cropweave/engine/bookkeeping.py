"""The sums that a runner keeps around each day. Both engines run these same functions."""

import math
from typing import Any

FINAL, PEAK, TOTAL, SINCE = range(4)

MOST_TRIGGERS = 32

_VALUES_PER_TRIGGER = 2
TRIGGER_MEMORY_SIZE = _VALUES_PER_TRIGGER * MOST_TRIGGERS


def update_statistic(how: int, so_far: float, value: float, day: int) -> float:
    """One number for a run's days so far, which starts as NaN. `SINCE` is the day from which a bool has been true."""
    if how == FINAL:
        return value
    if how == SINCE:
        if value == 0:
            return math.nan
        return float(day) if math.isnan(so_far) else so_far
    if math.isnan(value):
        return so_far
    if math.isnan(so_far):
        return value
    return max(so_far, value) if how == PEAK else so_far + value


def dose(memory: Any, trigger: int, amount: float, every: float, limit: float, day: int) -> float:
    """What a trigger whose condition holds gives today. `memory` has each one's total, and the day it waits for."""
    total_index = _VALUES_PER_TRIGGER * trigger
    next_day_index = total_index + 1
    if day < memory[next_day_index]:
        return 0.0
    given: float = min(amount, limit - memory[total_index])
    memory[total_index] += given
    memory[next_day_index] = day + every
    return given
