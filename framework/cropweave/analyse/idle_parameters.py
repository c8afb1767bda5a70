"""Finds the parameters that a loss does not depend on, whose fitted values would mean nothing."""

import math
from collections.abc import Sequence

import numpy as np

from cropweave.analyse.free_parameters import FloatArray, FreeParameter
from cropweave.analyse.loss import FAILURE, Loss

_LEVELS = 9
_SAME_LOSS = 1e-9


def restore_idle(loss: Loss, free: Sequence[FreeParameter], best: FloatArray) -> tuple[FloatArray, list[str]]:
    """The best values, with those that have no effect as they were before the fit, and the names of those."""
    best = best.copy()
    idle = []
    for index, parameter in enumerate(free):
        own_value = best[index] if math.isnan(parameter.start) else parameter.start
        levels = np.linspace(parameter.low, parameter.high, _LEVELS)
        vectors = np.tile(best, (_LEVELS + 2, 1))
        vectors[1:, index] = [own_value, *(levels.round() if parameter.variable.kind is int else levels)]
        at_best, *losses = loss(vectors)
        is_same = np.isclose(losses, at_best, rtol=_SAME_LOSS, atol=0)
        cannot_run = np.array(losses) >= FAILURE
        if is_same[0] and is_same[1:].any() and (is_same | cannot_run).all():
            best[index] = own_value
            idle.append(parameter.name)
    return best, idle
