"""Biomass, and the share of it that is grain."""

import cropweave as cw
from cropweave_components.sources import GLAM, GLAM_PARTI


@cw.strategy(process="biomass", source=GLAM_PARTI.equation(10))
class BiomassAccumulation:
    """Adds up growth."""

    growth: float = cw.input()
    seedling_growth: float = cw.input()
    biomass: float = cw.state()

    def step(self) -> None:
        self.biomass += self.growth + self.seedling_growth


@cw.strategy(process="grain_growth", source=GLAM)
class LinearHarvestIndex:
    """Grain as a share of biomass, which rises each day of grain filling for as long as there are green leaves."""

    grain_filling: bool = cw.input(previous=True)
    lai: float = cw.input()
    fills_without_leaves: bool = cw.input(default=False)
    biomass: float = cw.input()
    harvest_index_rate: float = cw.parameter("d-1", default=0.009, min=0, max=0.1, symbol="dHIdt")
    """Daily rise of the harvest index."""
    max_harvest_index: float = cw.parameter("1", default=1.0, min=0, max=1)
    """Limit of the harvest index. The paper has none, so a long, cool filling can give more than any real crop."""
    harvest_index: float = cw.state()
    grain: float = cw.output()

    def step(self) -> None:
        if self.grain_filling and (self.lai > 0 or self.fills_without_leaves):
            self.harvest_index = min(self.max_harvest_index, self.harvest_index + self.harvest_index_rate)
        self.grain = self.harvest_index * self.biomass
