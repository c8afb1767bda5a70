"""Dry matter from a canopy's assimilation."""

import cropweave as cw
from cropweave_components.sources import DCAPS

GRAMS_PER_MMOL_OF_CO2 = 0.044


@cw.strategy(process="growth", source=DCAPS.equation("A74"))
class AssimilationDrivenGrowth:
    """Growth in proportion to the CO2 taken up.

    The ratio covers all respiration but that of leaves in the light, so a crop model that respires for itself should
    take the assimilation instead. The paper's P_shoot is 1 - `root_share`; it gives no value, and its program has 0.8.
    """

    canopy_assimilation: float = cw.input(min=0)
    root_share: float = cw.input(default=0.2)
    biomass_per_co2: float = cw.parameter("g g-1", default=0.409, min=0, max=0.7, symbol="B")
    """Dry matter gained per CO2 taken up. The paper rounds it to 0.41."""
    whole_plant_growth: float = cw.output("g m-2", min=0)
    """Gain of shoots and roots if water did not limit it."""
    potential_growth: float = cw.output()

    def step(self) -> None:
        self.whole_plant_growth = self.biomass_per_co2 * GRAMS_PER_MMOL_OF_CO2 * self.canopy_assimilation
        self.potential_growth = (1 - self.root_share) * self.whole_plant_growth


@cw.strategy(process="daily_rue", source=DCAPS.equation("A75"))
class DailyRadiationUseEfficiency:
    """The radiation use efficiency that the day's growth amounts to."""

    potential_growth: float = cw.input()
    intercepted_radiation: float = cw.input()
    rue_day: float = cw.output("g MJ-1", min=0)
    """Shoot growth per global radiation intercepted, or 0 with none. Per PAR it would be twice as much."""

    def step(self) -> None:
        self.rue_day = self.potential_growth / self.intercepted_radiation if self.intercepted_radiation > 0 else 0.0
