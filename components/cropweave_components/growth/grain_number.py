"""Grain whose number is set before anthesis."""

import cropweave as cw
from cropweave_components.sources import OURS


@cw.strategy(process="grain_growth", source=OURS)
class GrainNumberSink:
    """Growth in the weeks before anthesis sets the grains. They fill as the crop ripens, as far as the source allows.

    So drought, warmth or dull weather while the ears grow does lasting harm. The idea is Fischer's, and the form is
    ours. The source is that of SourceLimitedHarvestIndex. Grain is part of biomass, and never shrinks.
    """

    development_stage: float = cw.input()
    ripeness: float = cw.input()
    growth: float = cw.input()
    biomass: float = cw.input()
    morning_biomass: float = cw.input(variable="biomass", previous=True)
    had_flowered: bool = cw.input(variable="flowered", previous=True)
    grain_set_start: float = cw.parameter("1", default=0.7, min=0, max=0.95, unconfirmed=True)
    """The development_stage from which growth sets grains, until anthesis."""
    grains_per_growth: float = cw.parameter("g-1", default=30.0, min=0, max=200, unconfirmed=True)
    """Grains set for each gram that the shoot gains in that time."""
    full_grain_mass: float = cw.parameter("g", default=0.045, min=0, max=0.1, unconfirmed=True)
    """Dry mass of a ripe grain that is not short of assimilates."""
    mobile_biomass_share: float = cw.parameter("1", default=0.25, min=0, max=1, symbol="rho", unconfirmed=True)
    """Share of the biomass at anthesis that can move to the grain."""
    anthesis_biomass: float = cw.state("g m-2", min=0, symbol="W_a")
    """Biomass on the morning of anthesis; until then, that of each morning."""
    grain_number: float = cw.state("m-2", min=0)
    """Grains that have been set."""
    grain: float = cw.state()
    harvest_index: float = cw.output()

    def step(self) -> None:
        if not self.had_flowered:
            self.anthesis_biomass = self.morning_biomass
            if self.development_stage > self.grain_set_start:
                self.grain_number += self.grains_per_growth * self.growth
        sink = self.grain_number * self.full_grain_mass * self.ripeness
        source = self.biomass - (1 - self.mobile_biomass_share) * self.anthesis_biomass
        self.grain = max(self.grain, min(sink, source))
        self.harvest_index = self.grain / self.biomass if self.biomass > 0 else 0.0
