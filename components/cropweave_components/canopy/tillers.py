"""The shoots that bear the leaves."""

import math

import cropweave as cw
from cropweave_components.sources import SQ_PHENOLOGY, SQ_WHEAT_LAI


def fibonacci(rank: int) -> float:
    """1, 1, 2, 3, 5, ..., and 1 for a rank below 1."""
    before, term = 0.0, 1.0
    for _ in range(rank - 1):
        before, term = term, before + term
    return term


@cw.strategy(process="tillering", source=SQ_PHENOLOGY)
class FibonacciTillering:
    """Shoots multiply as a Fibonacci series with each new leaf, up to the number that will bear ears. None dies."""

    leaf_number: float = cw.input()
    sowing_density: float = cw.input(default=288.0)
    max_shoot_density: float = cw.parameter("m-2", default=600.0, above=0, max=5000, symbol="TargetFertileShoot")
    """Density of shoots at which tillering stops."""
    shoot_density: float = cw.output()

    def step(self) -> None:
        if self.sowing_density > self.max_shoot_density:
            raise ValueError("more plants are sown than max_shoot_density allows; set it to sowing_density or more")
        shoots_per_plant = fibonacci(math.ceil(self.leaf_number - 1))
        self.shoot_density = min(self.sowing_density * shoots_per_plant, self.max_shoot_density)


@cw.strategy(process="shoot_cohorts", source=SQ_WHEAT_LAI.at("section 8, as in the authors' program"))
class ShootCohorts:
    """The first day's shoots are the main stems, and each later rise in density is a cohort of tillers."""

    shoot_density: float = cw.input()
    peak_shoot_density: float = cw.state("m-2", min=0)
    """Shoots in all the cohorts. Cohorts do not shrink if shoot_density falls."""
    cohort_count: int = cw.state()
    cohort_density: list[float] = cw.state()

    def step(self) -> None:
        if self.shoot_density > self.peak_shoot_density:
            self.cohort_density[self.cohort_count] = self.shoot_density - self.peak_shoot_density
            self.cohort_count += 1
            self.peak_shoot_density = self.shoot_density
