"""How a canopy divides the demand for water between its leaves and the soil."""

import math

import cropweave as cw
from cropweave_components.sources import GLAM_PARTI


@cw.strategy(process="canopy_water_demand", source=GLAM_PARTI.equation(7, "A.1-A.2"))
class BeerLawWaterDemand:
    """Divides the demand by the share of radiation that the leaves intercept.

    Transpiration also has GLAM's physiological limit, which the paper's Eq 11 leaves out.
    """

    evaporative_demand: float = cw.input()
    lai: float = cw.input()
    extinction_coefficient: float = cw.parameter()
    ground_heat_share: float = cw.parameter("1", default=0.4, min=0, max=1, symbol="C_G", unconfirmed=True)
    """Share of net radiation that heats bare ground."""
    max_transpiration: float = cw.parameter("mm", default=7.5, min=0, max=30, symbol="T_Tmax")
    """Most that a full canopy can transpire in a day."""
    critical_lai: float = cw.parameter("m2 m-2", default=0.7, above=0, max=10, symbol="L_cr", unconfirmed=True)
    """Leaf area index below which that limit falls in proportion."""
    potential_transpiration: float = cw.output()
    soil_evaporative_demand: float = cw.output()

    def step(self) -> None:
        transmitted = math.exp(-self.extinction_coefficient * self.lai)
        demand = self.evaporative_demand * (1 - self.ground_heat_share * transmitted)
        limit = self.max_transpiration * min(1.0, self.lai / self.critical_lai)
        self.potential_transpiration = min(demand * (1 - transmitted), limit)
        self.soil_evaporative_demand = demand * transmitted
