"""How a canopy divides the demand for water between its leaves and the soil."""

import math

import cropweave as cw
from cropweave_components.sources import APSIM_WHEAT, GLAM_PARTI, OURS


def demand_after_ground_heat(evaporative_demand: float, ground_heat_share: float, transmitted: float) -> float:
    """What leaves and soil share, when `transmitted` of the radiation reaches the ground."""
    return evaporative_demand * (1 - ground_heat_share * transmitted)


@cw.strategy(process="canopy_water_demand", source=GLAM_PARTI.equation(7, "A.1-A.2"))
class BeerLawWaterDemand:
    """Divides the demand by the share of radiation that the leaves intercept.

    Transpiration also has GLAM's physiological limit, which the paper's Eq 11 leaves out.
    """

    evaporative_demand: float = cw.input()
    lai: float = cw.input()
    co2_transpiration_factor: float = cw.input(default=1.0)
    extinction_coefficient: float = cw.parameter()
    ground_heat_share: float = cw.parameter()
    max_transpiration: float = cw.parameter("mm", default=7.5, min=0, max=30, symbol="T_Tmax")
    """Most that a full canopy can transpire in a day."""
    critical_lai: float = cw.parameter("m2 m-2", default=0.7, above=0, max=10, symbol="L_cr", unconfirmed=True)
    """Leaf area index below which that limit falls in proportion."""
    potential_transpiration: float = cw.output()
    soil_evaporative_demand: float = cw.output()

    def step(self) -> None:
        transmitted = math.exp(-self.extinction_coefficient * self.lai)
        demand = demand_after_ground_heat(self.evaporative_demand, self.ground_heat_share, transmitted)
        limit = self.max_transpiration * min(1.0, self.lai / self.critical_lai)
        self.potential_transpiration = self.co2_transpiration_factor * min(demand * (1 - transmitted), limit)
        self.soil_evaporative_demand = demand * transmitted


@cw.strategy(process="co2_water_saving", source=OURS)
class LinearCO2WaterSaving:
    """Stomata close a little as CO2 rises, and so the canopy asks for less water.

    Use it with growth from photosynthesis. Growth from transpiration would fall with it.
    """

    co2: float = cw.input()
    demand_reference_co2: float = cw.parameter()
    doubled_co2_water_saving: float = cw.parameter("1", default=0.1, min=0, max=1, unconfirmed=True)
    """Share of the demand that is saved at twice the reference CO2."""
    least_co2_transpiration_factor: float = cw.parameter("1", default=0.7, min=0, max=1, unconfirmed=True)
    """Share of the demand that is left at any CO2."""
    co2_transpiration_factor: float = cw.output()

    def step(self) -> None:
        saved = self.doubled_co2_water_saving * (self.co2 / self.demand_reference_co2 - 1)
        self.co2_transpiration_factor = max(self.least_co2_transpiration_factor, 1 - saved)


@cw.strategy(process="canopy_water_demand", supersedes=("co2_water_saving",), source=APSIM_WHEAT)
class GrowthDrivenWaterDemand:
    """The water that potential growth would cost, at an efficiency that falls in dry air and rises with CO2.

    The soil's share of the demand is GLAM's.
    """

    potential_growth: float = cw.input()
    daytime_vpd: float = cw.input()
    co2: float = cw.input()
    evaporative_demand: float = cw.input()
    lai: float = cw.input()
    extinction_coefficient: float = cw.parameter()
    ground_heat_share: float = cw.parameter()
    demand_reference_co2: float = cw.parameter()
    transpiration_coefficient: float = cw.parameter("Pa", default=6.0, above=0, max=20, symbol="k_TE")
    """Shoot growth per water transpired, times the vapour pressure deficit, at the reference CO2."""
    doubled_co2_efficiency_gain: float = cw.parameter("1", default=0.37, min=0, max=1)
    """Relative rise of that coefficient at twice the reference CO2."""
    max_demand_ratio: float = cw.parameter("1", default=1.5, above=0, max=5)
    """Most that the crop can transpire, over evaporative_demand."""
    potential_transpiration: float = cw.output()
    soil_evaporative_demand: float = cw.output()

    def step(self) -> None:
        gain = 1 + self.doubled_co2_efficiency_gain * (self.co2 / self.demand_reference_co2 - 1)
        cost = self.potential_growth * self.daytime_vpd / (gain * self.transpiration_coefficient)
        self.potential_transpiration = min(cost, self.max_demand_ratio * self.evaporative_demand)
        transmitted = math.exp(-self.extinction_coefficient * self.lai)
        demand = demand_after_ground_heat(self.evaporative_demand, self.ground_heat_share, transmitted)
        self.soil_evaporative_demand = demand * transmitted
