"""Finds the values of some parameters with the least loss."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from cropweave.analyse.free_parameters import FloatArray, FreeParameter
from cropweave.analyse.loss import Loss

_SLOPE_STEP = 1e-6
_COST_OF_FIGURES = {4: 0.0, 6: 1e-3, 17: 2e-3}
"""Four figures are all that a trial can tell. More must lower the loss by this much, as at a jump in the model."""


class _Box:
    """The search runs on shares of each parameter's range, so that all weigh alike."""

    def __init__(self, free: Sequence[FreeParameter]) -> None:
        self.low = np.array([parameter.low for parameter in free], dtype=float)
        self.high = np.array([parameter.high for parameter in free], dtype=float)
        self.is_whole = np.array([parameter.variable.kind is int for parameter in free])
        start = np.array([parameter.start for parameter in free], dtype=float)
        is_inside = (self.low <= start) & (start <= self.high)
        self.first_shares = np.where(is_inside, (start - self.low) / (self.high - self.low), 0.5).clip(1e-9, 1 - 1e-9)
        self.bounds = [(0.0, 1.0)] * len(free)

    def to_values(self, shares: FloatArray) -> FloatArray:
        values: FloatArray = (self.low + shares * (self.high - self.low)).clip(self.low, self.high)
        values[..., self.is_whole] = values[..., self.is_whole].round()
        return values


def search(
    loss: Loss,
    free: Sequence[FreeParameter],
    seed: int,
    generations: int,
    population: int,
    advance: Callable[[int], None],
) -> FloatArray:
    from scipy import optimize

    box = _Box(free)

    def loss_and_slopes(shares: FloatArray) -> tuple[float, FloatArray]:
        steps = np.diag(np.where(shares < 0.5, _SLOPE_STEP, -_SLOPE_STEP))
        here, *beside = loss(box.to_values(np.vstack([shares, shares + steps])))
        return here, (np.array(beside) - here) / steps.diagonal()

    evolve: Any = optimize.differential_evolution  # its stubs know nothing of whole populations
    evolved = evolve(
        lambda columns: loss(box.to_values(columns.T)),
        box.bounds,
        maxiter=generations,
        popsize=population,
        tol=1e-3,
        seed=seed,
        x0=box.first_shares,
        callback=lambda *_, **__: advance(1),
        polish=False,
        updating="deferred",
        vectorized=True,
    )
    polished = optimize.minimize(
        loss_and_slopes, evolved.x, jac=True, bounds=box.bounds, method="L-BFGS-B", options={"maxfun": 60}
    )
    return _round_best(box.to_values(np.vstack([polished.x, evolved.x])), loss, box)


def _round_best(vectors: FloatArray, loss: Loss, box: _Box) -> FloatArray:
    rounded = []
    costs = []
    for figures, cost in _COST_OF_FIGURES.items():
        for vector in vectors:
            rounded.append([float(f"{value:.{figures}g}") for value in vector])
            costs.append(cost)
    candidates = np.array(rounded).clip(box.low, box.high)
    best: FloatArray = candidates[np.argmin(loss(candidates) + costs)]
    return best
