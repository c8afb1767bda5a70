"""How a shortage of water cuts growth."""

import cropweave as cw
from cropweave_components.growth.resource_use import intercepted_share
from cropweave_components.sources import GLAM_PARTI, OURS


@cw.strategy(process="growth_limitation", source=GLAM_PARTI.at("section 3.3"))
class WaterLimitedGrowth:
    """Growth that falls in proportion to transpiration, whatever drives it."""

    potential_growth: float = cw.input()
    water_supply_ratio: float = cw.input(default=1.0)
    growth: float = cw.output()

    def step(self) -> None:
        self.growth = self.water_supply_ratio * self.potential_growth


@cw.strategy(process="growth_limitation", source=GLAM_PARTI.at("section 3.1"))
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


@cw.strategy(process="growth_limitation", source=OURS)
class StomatalGrowthLimit:
    """Growth that falls less than transpiration does, because closing stomata saves more water than carbon.

    It is Fick's law, with conductance cut by the supply ratio and assimilation in proportion to the CO2 in the leaf.
    """

    potential_growth: float = cw.input()
    water_supply_ratio: float = cw.input()
    unstressed_ci_ratio: float = cw.parameter("1", default=0.7, min=0, max=0.99, symbol="chi", unconfirmed=True)
    """CO2 inside a watered leaf over that outside. At 0, growth falls in proportion to transpiration."""
    growth: float = cw.output()

    def step(self) -> None:
        supply = self.water_supply_ratio
        self.growth = self.potential_growth * supply / (1 - self.unstressed_ci_ratio * (1 - supply))


@cw.strategy(process="water_stress_from_ratio", source=OURS)
class StressFromSupplyRatio:
    """The stress is the share of the demand for water that is not met."""

    water_supply_ratio: float = cw.input()
    water_stress: float = cw.output()

    def step(self) -> None:
        self.water_stress = 1 - self.water_supply_ratio
