"""What the seed gives a crop before its leaves can support it."""

import cropweave as cw
from cropweave_components.sources import APSIM_WHEAT, GLAM, GLAM_PARTI


@cw.strategy(process="seedling_leaf_area", source=GLAM_PARTI.at("section 3.6"))
class InitialLeafArea:
    """The leaf area at emergence. SEMAC needs one, because no leaves and no mass would balance for ever."""

    initial_lai: float = cw.parameter("m2 m-2", default=0.1365, above=0, max=2, symbol="LAI_ini")
    """Leaf area index on the day of emergence."""
    lai: float = cw.output()

    def step(self) -> None:
        self.lai = self.initial_lai


@cw.strategy(process="seedling_growth", source=GLAM)
class SeedReserves:
    """Makes up the difference between the mass that a seedling needs and the mass that it has grown."""

    supported_biomass: float = cw.input("g m-2", min=0)
    """Biomass that the seed's reserves guarantee today."""
    biomass: float = cw.input(previous=True)
    growth: float = cw.input()
    seedling_growth: float = cw.output()

    def step(self) -> None:
        self.seedling_growth = max(0.0, self.supported_biomass - self.biomass - self.growth)


@cw.strategy(process="seedling_growth", source=APSIM_WHEAT)
class ShootMassAtEmergence:
    """Each plant comes up with a fixed mass of shoot."""

    emerged: bool = cw.input()
    had_emerged: bool = cw.input(variable="emerged", previous=True)
    sowing_density: float = cw.input(default=288.0)
    seedling_shoot_mass: float = cw.parameter("g", default=0.0046, min=0, max=1, symbol="w_s")
    """Mass of one plant's shoot on the day of emergence."""
    seedling_growth: float = cw.output()

    def step(self) -> None:
        emerging = self.emerged and not self.had_emerged
        self.seedling_growth = self.seedling_shoot_mass * self.sowing_density if emerging else 0.0
