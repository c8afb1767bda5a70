"""Grain that fills as the crop ripens."""

import cropweave as cw
from cropweave_components.sources import OURS


@cw.strategy(process="grain_growth", source=OURS)
class SourceLimitedHarvestIndex:
    """A harvest index that rises in step with ripening, as far as growth since anthesis and the reserves can fill it.

    The linear rise is after Sinclair, and the reserves after Sirius. Grain is part of biomass, and never shrinks.
    """

    ripeness: float = cw.input()
    biomass: float = cw.input()
    morning_biomass: float = cw.input(variable="biomass", previous=True)
    had_flowered: bool = cw.input(variable="flowered", previous=True)
    potential_harvest_index: float = cw.parameter("1", default=0.45, min=0, max=0.7, symbol="HI_max", unconfirmed=True)
    """Harvest index of a ripe crop that is not short of assimilates."""
    mobile_biomass_share: float = cw.parameter("1", default=0.25, min=0, max=1, symbol="rho", unconfirmed=True)
    """Share of the biomass at anthesis that can move to the grain."""
    anthesis_biomass: float = cw.state("g m-2", min=0, symbol="W_a")
    """Biomass on the morning of anthesis; until then, that of each morning."""
    grain: float = cw.state()
    harvest_index: float = cw.output()

    def step(self) -> None:
        if not self.had_flowered:
            self.anthesis_biomass = self.morning_biomass
        sink = self.potential_harvest_index * self.ripeness * self.biomass
        source = self.biomass - (1 - self.mobile_biomass_share) * self.anthesis_biomass
        self.grain = max(self.grain, min(sink, source))
        self.harvest_index = self.grain / self.biomass if self.biomass > 0 else 0.0
