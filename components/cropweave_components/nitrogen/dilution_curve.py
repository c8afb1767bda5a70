"""Nitrogen in a crop that has no pools of its own, by the curve along which it thins out as the crop grows."""

import cropweave as cw
from cropweave_components.sources import OURS

GRAMS_PER_TONNE_AND_HECTARE = 100.0


@cw.strategy(process="dilution_curve_uptake", source=OURS)
class DilutionCurveUptake:
    """The shoot takes up what it lacks of its critical nitrogen, as far as the supply and its roots allow.

    The critical curve is that of winter wheat, after Justes et al. 1994. Roots hold no nitrogen, and none is lost.
    """

    biomass: float = cw.input(previous=True)
    ammonium_supply: float = cw.input()
    nitrate_supply: float = cw.input()
    critical_shoot_nitrogen: float = cw.parameter("g g-1", default=0.0535, above=0, max=0.1, unconfirmed=True)
    """Concentration that the curve gives for a shoot of 1 t ha-1."""
    shoot_nitrogen_dilution: float = cw.parameter("1", default=0.442, min=0, max=1, unconfirmed=True)
    """Power of biomass by which that concentration falls."""
    young_shoot_nitrogen: float = cw.parameter("g g-1", default=0.044, above=0, max=0.1, unconfirmed=True)
    """The critical concentration of a crop that is too small for the curve."""
    max_shoot_nitrogen_uptake: float = cw.parameter("g m-2", default=0.45, min=0, max=5, unconfirmed=True)
    """Most nitrogen that the crop can take up in a day."""
    shoot_nitrogen: float = cw.state()
    ammonium_uptake: float = cw.output()
    nitrate_uptake: float = cw.output()
    nitrogen_nutrition_index: float = cw.output()

    def step(self) -> None:
        critical = 0.0
        if self.biomass > 0:
            tonnes = self.biomass / GRAMS_PER_TONNE_AND_HECTARE
            diluted = self.critical_shoot_nitrogen * tonnes**-self.shoot_nitrogen_dilution
            critical = self.biomass * min(self.young_shoot_nitrogen, diluted)
        supply = self.ammonium_supply + self.nitrate_supply
        taken = min(supply, self.max_shoot_nitrogen_uptake, max(0.0, critical - self.shoot_nitrogen))
        self.ammonium_uptake = taken * self.ammonium_supply / supply if supply > 0 else 0.0
        self.nitrate_uptake = max(0.0, taken - self.ammonium_uptake)
        self.shoot_nitrogen += taken
        self.nitrogen_nutrition_index = min(1.0, self.shoot_nitrogen / critical) if critical > 0 else 1.0


@cw.strategy(process="nitrogen_limitation", source=OURS)
class NitrogenLimitedGrowth:
    """Growth falls in proportion to the shoot's nitrogen, once that is below the critical amount."""

    nitrogen_nutrition_index: float = cw.input()
    potential_growth: float = cw.modified()

    def step(self) -> None:
        self.potential_growth *= min(1.0, self.nitrogen_nutrition_index)
