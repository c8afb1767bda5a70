"""How a shortage of water cuts growth."""

import cropweave as cw
from cropweave_components.growth.resource_use import intercepted_share
from cropweave_components.sources import GLAM_PARTI


@cw.strategy(process="growth_limitation", source=GLAM_PARTI.at("section 3.3"))
class WaterLimitedGrowth:
    """Growth that falls in proportion to transpiration, whatever drives it."""

    potential_growth: float = cw.input()
    water_supply_ratio: float = cw.input(default=1.0)
    growth: float = cw.output()

    def step(self) -> None:
        self.growth = self.water_supply_ratio * self.potential_growth


@cw.strategy(process="late_growth_limitation", source=GLAM_PARTI.at("section 3.1"))
class DroughtGrowthSwitch:
    """Growth in proportion to transpiration, but to intercepted radiation on days of severe drought.

    It stands for the reserves that fill the grain of a parched crop. Growth therefore jumps up at the threshold.
    """

    potential_growth: float = cw.input()
    water_supply_ratio: float = cw.input()
    radiation: float = cw.input()
    lai: float = cw.input()
    severe_drought_ratio: float = cw.parameter("1", default=0.2, min=0, max=1)
    """The water_supply_ratio below which growth follows radiation."""
    extinction_coefficient: float = cw.parameter()
    par_fraction: float = cw.parameter()
    radiation_use_efficiency: float = cw.parameter()
    growth: float = cw.output()

    def step(self) -> None:
        if self.water_supply_ratio < self.severe_drought_ratio:
            intercepted = self.par_fraction * self.radiation * intercepted_share(self.extinction_coefficient, self.lai)
            self.growth = self.radiation_use_efficiency * intercepted
        else:
            self.growth = self.water_supply_ratio * self.potential_growth
