"""Gaussian integration over the daylight."""

import numpy as np
from numpy.typing import NDArray

import cropweave as cw

MOST_POINTS = 32


def _gauss_legendre() -> NDArray[np.float64]:
    """Positions and weights on 0 to 1, indexed by the number of points, the point, and then 0 or 1."""
    table = np.zeros((MOST_POINTS + 1, MOST_POINTS, 2))
    for points in range(1, MOST_POINTS + 1):
        positions, weights = np.polynomial.legendre.leggauss(points)
        table[points, :points] = np.column_stack([(positions + 1) / 2, weights / 2])
    return table


_RULES = _gauss_legendre()


@cw.strategy(process="clock", source=cw.Source("Gauss-Legendre quadrature"))
class GaussPoints:
    """A few times between sunrise and sunset, placed and weighted to integrate a smooth course closely."""

    tick: int = cw.input()
    day_length: float = cw.input()
    gauss_points: int = cw.parameter("1", default=5, min=1, max=MOST_POINTS)
    """Number of times in the day."""
    solar_time: float = cw.output()
    step_duration: float = cw.output()

    def count(self) -> int:
        return self.gauss_points if self.day_length > 0 else 0

    def step(self) -> None:
        self.solar_time = 12 + self.day_length * (float(_RULES[self.gauss_points, self.tick, 0]) - 0.5)
        self.step_duration = self.day_length * float(_RULES[self.gauss_points, self.tick, 1])
