"""Growth in proportion to the water transpired or the radiation intercepted."""

import math

import cropweave as cw
from cropweave_components.sources import GLAM_PARTI


def intercepted_share(extinction_coefficient: float, lai: float) -> float:
    return 1 - math.exp(-extinction_coefficient * lai)


@cw.strategy(process="transpiration_efficiency", source=GLAM_PARTI.equation("8a"))
class TranspirationEfficiency:
    """Growth per water transpired, which falls as the air dries."""

    daytime_vpd: float = cw.input(above=0)
    normalised_transpiration_efficiency: float = cw.parameter("Pa", default=3.5, min=0, max=20, symbol="E_T")
    """Transpiration efficiency times the vapour pressure deficit."""
    max_transpiration_efficiency: float = cw.parameter("g kg-1", default=5.6, min=0, max=20, symbol="E_TN_max")
    """Transpiration efficiency in moist air."""
    transpiration_efficiency: float = cw.output()

    def step(self) -> None:
        # Pa per kPa is g per kg, and a kg of water on a square metre is a mm.
        in_dry_air = self.normalised_transpiration_efficiency / self.daytime_vpd
        self.transpiration_efficiency = min(in_dry_air, self.max_transpiration_efficiency)


@cw.strategy(process="growth", source=GLAM_PARTI.equation(8))
class TranspirationDrivenGrowth:
    """Growth in proportion to transpiration."""

    potential_transpiration: float = cw.input()
    transpiration_efficiency: float = cw.input()
    cold_growth_factor: float = cw.input(default=1.0)
    potential_growth: float = cw.output()

    def step(self) -> None:
        self.potential_growth = self.cold_growth_factor * self.transpiration_efficiency * self.potential_transpiration


@cw.strategy(process="growth", source=GLAM_PARTI.at("Fig. 2"))
class RadiationDrivenGrowth:
    """Growth in proportion to the photosynthetically active radiation that the leaves intercept."""

    radiation: float = cw.input()
    lai: float = cw.input()
    cold_growth_factor: float = cw.input(default=1.0)
    extinction_coefficient: float = cw.parameter()
    par_fraction: float = cw.parameter()
    radiation_use_efficiency: float = cw.parameter()
    potential_growth: float = cw.output()

    def step(self) -> None:
        intercepted = self.par_fraction * self.radiation * intercepted_share(self.extinction_coefficient, self.lai)
        self.potential_growth = self.cold_growth_factor * self.radiation_use_efficiency * intercepted
