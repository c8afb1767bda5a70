"""Finds the values of some parameters with the least loss."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from cropweave.analyse.function import Floats, FreeParameter
from cropweave.analyse.loss import Loss


def search(
    loss: Loss,
    free: Sequence[FreeParameter],
    seed: int,
    generations: int,
    population: int,
    advance: Callable[[int], None],
) -> Floats:
    from scipy import optimize

    low, high, start = np.array([(each.low, each.high, each.start) for each in free], dtype=float).T
    whole = np.array([each.variable.kind is int for each in free])

    def values(shares: Floats) -> Floats:
        """The search runs on shares of each range, so that all parameters weigh alike."""
        found: Floats = (low + shares * (high - low)).clip(low, high)
        found[..., whole] = found[..., whole].round()
        return found

    def with_slopes(shares: Floats) -> tuple[float, Floats]:
        steps = np.diag(np.where(shares < 0.5, 1e-6, -1e-6))
        here, *beside = loss(values(np.vstack([shares, shares + steps])))
        return here, (np.array(beside) - here) / steps.diagonal()

    inside, unit = (low <= start) & (start <= high), [(0.0, 1.0)] * len(free)
    evolve: Any = optimize.differential_evolution  # its stubs know nothing of whole populations
    evolved = evolve(
        lambda columns: loss(values(columns.T)),
        unit,
        maxiter=generations,
        popsize=population,
        tol=1e-3,
        seed=seed,
        x0=np.where(inside, (start - low) / (high - low), 0.5).clip(1e-9, 1 - 1e-9),
        callback=lambda *_, **__: advance(1),
        polish=False,
        updating="deferred",
        vectorized=True,
    )
    polished = optimize.minimize(
        with_slopes, evolved.x, jac=True, bounds=unit, method="L-BFGS-B", options={"maxfun": 60}
    )
    exact = values(np.vstack([polished.x, evolved.x]))
    # Four figures are all that a trial can tell, unless rounding would cross a jump in the model.
    rounded = [[float(f"{each:.{figures}g}") for each in row] for figures in (4, 6, 17) for row in exact]
    candidates = np.array(rounded).clip(low, high)
    best: Floats = candidates[np.argmin(loss(candidates) + np.repeat([0, 1e-3, 2e-3], 2))]
    return best
