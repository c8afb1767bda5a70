"""The nitrogen that a crop wants, fixes and takes up."""

import math

import cropweave as cw
from cropweave_components.catalogue.plant_carbon import CARBON_PER_CO2
from cropweave_components.growth.respiration import SPARED_CO2
from cropweave_components.sources import GECROS, OURS


def fastest_growth_uptake(root_carbon: float, shoot_activity: float, activity_slope: float) -> float:
    """Eq 23."""
    return root_carbon * shoot_activity * shoot_activity / (activity_slope if activity_slope > 0 else 1.0)


@cw.strategy(process="nitrogen_demand", source=GECROS.equation("20-23", 26))
class ActivityNitrogenDemand:
    """The greater of what would make growth fastest, and what would restore the critical concentration.

    The exponent of Eq 21 is -0.4 times the stage, and is misprinted. As in the code, a deficit counts only before
    seed filling, and a crop whose leaves are very rich or have run out takes up nothing.
    """

    shoot_activity: float = cw.input()
    activity_slope: float = cw.input()
    root_carbon: float = cw.input()
    shoot_nitrogen: float = cw.input()
    root_nitrogen: float = cw.input(previous=True)
    leaf_nitrogen: float = cw.input(previous=True)
    living_shoot_mass: float = cw.input()
    living_leaf_mass: float = cw.input()
    lai: float = cw.input()
    development_stage: float = cw.input(previous=True)
    seedling_nitrogen_concentration: float = cw.parameter()
    base_leaf_nitrogen: float = cw.parameter()
    max_nitrogen_uptake: float = cw.parameter()
    activity_nitrogen_demand: float = cw.output()
    deficiency_nitrogen_demand: float = cw.output("g m-2", idle=0.0, symbol="N_demD")
    """Uptake that would restore the critical concentration; negative above it."""
    nitrogen_demand: float = cw.output()

    def step(self) -> None:
        self.activity_nitrogen_demand = fastest_growth_uptake(
            self.root_carbon, self.shoot_activity, self.activity_slope
        )
        self.deficiency_nitrogen_demand = 0.0
        if self.development_stage < 1 and self.shoot_nitrogen > 0:
            critical = self.seedling_nitrogen_concentration * math.exp(-0.4 * self.development_stage)
            lacking = critical * self.living_shoot_mass - self.shoot_nitrogen
            self.deficiency_nitrogen_demand = lacking * (1 + self.root_nitrogen / self.shoot_nitrogen)
        spent = (self.base_leaf_nitrogen + 1e-5) * self.lai
        sated = 1.5 * self.seedling_nitrogen_concentration * self.living_leaf_mass
        wanted = min(self.max_nitrogen_uptake, max(self.deficiency_nitrogen_demand, self.activity_nitrogen_demand))
        self.nitrogen_demand = wanted if spent < self.leaf_nitrogen < sated else 0.0


@cw.strategy(process="nitrogen_demand", source=OURS)
class DilutionNitrogenDemand:
    """What would bring the shoot, with today's growth, to a critical concentration that falls with its mass.

    The defaults are the curve of Justes et al. 1994 for wheat. That of GECROS falls with the stage, and asks twice
    as much of a heavy crop. Roots and shoot still divide their gains as in GECROS.
    """

    shoot_activity: float = cw.input()
    activity_slope: float = cw.input()
    root_carbon: float = cw.input()
    shoot_nitrogen: float = cw.input()
    root_nitrogen: float = cw.input(previous=True)
    leaf_nitrogen: float = cw.input(previous=True)
    living_shoot_mass: float = cw.input(above=0)
    lai: float = cw.input()
    seedling_nitrogen_concentration: float = cw.parameter()
    base_leaf_nitrogen: float = cw.parameter()
    max_nitrogen_uptake: float = cw.parameter()
    critical_nitrogen_concentration: float = cw.parameter("1", default=0.0535, min=0.01, max=0.1, unconfirmed=True)
    """Critical concentration in a shoot of 100 g m-2. It is never more than that of a seedling."""
    nitrogen_dilution: float = cw.parameter("1", default=0.442, min=0, max=0.9, unconfirmed=True)
    """Power of the shoot's mass with which it falls."""
    activity_nitrogen_demand: float = cw.output()
    nitrogen_demand: float = cw.output()

    def step(self) -> None:
        self.activity_nitrogen_demand = fastest_growth_uptake(
            self.root_carbon, self.shoot_activity, self.activity_slope
        )
        self.nitrogen_demand = 0.0
        if self.leaf_nitrogen > (self.base_leaf_nitrogen + 1e-5) * self.lai and self.shoot_nitrogen > 0:
            mass = self.living_shoot_mass * (1 + self.shoot_activity)
            diluted = self.critical_nitrogen_concentration * math.pow(mass / 100, -self.nitrogen_dilution)
            lacking = min(self.seedling_nitrogen_concentration, diluted) * mass - self.shoot_nitrogen
            with_roots = lacking * (1 + self.root_nitrogen / self.shoot_nitrogen)
            self.nitrogen_demand = max(0.0, min(self.max_nitrogen_uptake, with_roots))


@cw.strategy(process="nitrogen_fixation", source=GECROS.equation(27))
class ShortfallFixation:
    """A legume fixes what the soil failed to supply yesterday, if it has the carbon."""

    nitrogen_demand: float = cw.input(previous=True)
    ammonium_supply: float = cw.input(previous=True)
    nitrate_supply: float = cw.input(previous=True)
    gross_photosynthesis: float = cw.input()
    maintenance_respiration: float = cw.input()
    legume: bool = cw.parameter("1", default=False)
    """Whether the crop fixes nitrogen."""
    fixation_cost: float = cw.parameter("1", default=6.0, min=1, max=20, symbol="c_fix")
    """Carbon respired per nitrogen fixed."""
    nitrogen_fixation: float = cw.output()
    fixation_carbon: float = cw.output()

    def step(self) -> None:
        carbon = CARBON_PER_CO2 * (self.gross_photosynthesis - SPARED_CO2 - self.maintenance_respiration)
        shortfall = self.nitrogen_demand - self.ammonium_supply - self.nitrate_supply
        self.nitrogen_fixation = max(0.0, min(carbon / self.fixation_cost, shortfall)) if self.legume else 0.0
        self.fixation_carbon = self.fixation_cost * self.nitrogen_fixation


@cw.strategy(process="nitrogen_uptake", source=GECROS.equation("28-29"))
class FixedFirstUptake:
    """The crop draws first on what it has fixed, and then on ammonium and nitrate alike."""

    nitrogen_demand: float = cw.input()
    nitrogen_fixation: float = cw.input()
    ammonium_supply: float = cw.input()
    nitrate_supply: float = cw.input()
    fixed_nitrogen_pool: float = cw.state("g m-2", min=0, symbol="O_Nfix")
    """Nitrogen that has been fixed and not yet used."""
    ammonium_uptake: float = cw.output()
    nitrate_uptake: float = cw.output()
    nitrogen_uptake: float = cw.output()

    def step(self) -> None:
        from_pool = min(self.nitrogen_demand, self.fixed_nitrogen_pool)
        wanted, supply = self.nitrogen_demand - from_pool, self.ammonium_supply + self.nitrate_supply
        drawn = wanted / supply if wanted < supply else 1.0
        self.ammonium_uptake = drawn * self.ammonium_supply
        self.nitrate_uptake = drawn * self.nitrate_supply
        self.nitrogen_uptake = self.ammonium_uptake + self.nitrate_uptake + from_pool
        self.fixed_nitrogen_pool = self.fixed_nitrogen_pool - from_pool + self.nitrogen_fixation
