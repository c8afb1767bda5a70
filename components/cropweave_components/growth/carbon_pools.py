"""The carbon in a crop's organs, the mass that it amounts to, and the account of where it went."""

import cropweave as cw
from cropweave_components.catalogue.plant_carbon import CARBON_PER_CO2, LOADING_COST, RESERVE_CARBON_FRACTION
from cropweave_components.sources import GECROS, OURS


@cw.strategy(process="shoot_carbon", source=GECROS.equation(35))
class ShootCarbonPools:
    """Leaves, stems and seeds grow on what they were given. The rest is kept in reserve, at no cost."""

    seedling_leaf_carbon: float = cw.input()
    shoot_carbon_supply: float = cw.input()
    carbon_to_seed: float = cw.input()
    carbon_to_stem: float = cw.input()
    carbon_to_leaf: float = cw.input()
    stem_remobilisation: float = cw.input()
    seed_carbon_gain: float = cw.input()
    leaf_death: float = cw.input()
    vegetative_carbon_fraction: float = cw.parameter()
    vegetative_growth_efficiency: float = cw.parameter()
    leaf_carbon: float = cw.state()
    dead_leaf_carbon: float = cw.state()
    stem_carbon: float = cw.state()
    stem_reserve_carbon: float = cw.state()
    seed_carbon: float = cw.state()
    leaf_mass_gain: float = cw.output()
    stem_mass_gain: float = cw.output()

    def start(self) -> None:
        self.leaf_carbon = self.seedling_leaf_carbon

    def step(self) -> None:
        efficiency, fraction = self.vegetative_growth_efficiency, self.vegetative_carbon_fraction
        leaf, stem = efficiency * self.carbon_to_leaf - fraction * self.leaf_death, efficiency * self.carbon_to_stem
        unspent = max(0.0, self.shoot_carbon_supply - self.carbon_to_seed - self.carbon_to_stem - self.carbon_to_leaf)
        reserve = unspent - self.stem_remobilisation
        self.leaf_carbon += leaf
        self.dead_leaf_carbon += fraction * self.leaf_death
        self.stem_carbon += stem
        self.stem_reserve_carbon += reserve
        self.seed_carbon += self.seed_carbon_gain
        self.leaf_mass_gain = leaf / fraction
        self.stem_mass_gain = stem / fraction + reserve / RESERVE_CARBON_FRACTION


@cw.strategy(process="root_carbon", source=GECROS.at("Text 6, Carbon reserves"))
class RootCarbonPools:
    """Roots grow on what they were given, and keep the rest in reserve."""

    seedling_root_carbon: float = cw.input()
    root_carbon_supply: float = cw.input()
    carbon_to_root: float = cw.input()
    root_remobilisation: float = cw.input()
    root_carbon_death: float = cw.input()
    vegetative_carbon_fraction: float = cw.parameter()
    vegetative_growth_efficiency: float = cw.parameter()
    structural_root_carbon: float = cw.state()
    dead_root_carbon: float = cw.state()
    root_reserve_carbon: float = cw.state()
    root_mass_gain: float = cw.output()

    def start(self) -> None:
        self.structural_root_carbon = self.seedling_root_carbon

    def step(self) -> None:
        grown = self.vegetative_growth_efficiency * self.carbon_to_root
        reserve = self.root_carbon_supply - self.carbon_to_root - self.root_remobilisation
        self.structural_root_carbon += grown - self.root_carbon_death
        self.dead_root_carbon += self.root_carbon_death
        self.root_reserve_carbon += reserve
        self.root_mass_gain = grown / self.vegetative_carbon_fraction + reserve / RESERVE_CARBON_FRACTION


@cw.strategy(process="crop_mass", source=GECROS.at("Text 6"))
class MassFromCarbon:
    """Adds up the organs, and gives their dry mass."""

    leaf_carbon: float = cw.input()
    dead_leaf_carbon: float = cw.input()
    stem_carbon: float = cw.input()
    stem_reserve_carbon: float = cw.input()
    seed_carbon: float = cw.input()
    structural_root_carbon: float = cw.input()
    root_reserve_carbon: float = cw.input()
    leaf_nitrogen: float = cw.input()
    stem_nitrogen: float = cw.input()
    seed_nitrogen: float = cw.input()
    seed_carbon_fraction: float = cw.input()
    vegetative_carbon_fraction: float = cw.parameter()
    shoot_carbon: float = cw.output()
    root_carbon: float = cw.output()
    shoot_nitrogen: float = cw.output()
    living_leaf_mass: float = cw.output()
    living_shoot_mass: float = cw.output()
    root_mass: float = cw.output()
    grain: float = cw.output()
    biomass: float = cw.output()

    def step(self) -> None:
        fraction = self.vegetative_carbon_fraction
        self.shoot_carbon = self.leaf_carbon + self.stem_carbon + self.stem_reserve_carbon + self.seed_carbon
        self.root_carbon = self.structural_root_carbon + self.root_reserve_carbon
        self.shoot_nitrogen = self.leaf_nitrogen + self.stem_nitrogen + self.seed_nitrogen
        self.living_leaf_mass = self.leaf_carbon / fraction
        self.grain = self.seed_carbon / self.seed_carbon_fraction
        stems = self.stem_carbon / fraction + self.stem_reserve_carbon / RESERVE_CARBON_FRACTION
        self.living_shoot_mass = self.living_leaf_mass + stems + self.grain
        self.root_mass = self.structural_root_carbon / fraction + self.root_reserve_carbon / RESERVE_CARBON_FRACTION
        self.biomass = self.living_shoot_mass + self.dead_leaf_carbon / fraction


@cw.strategy(process="carbon_account", source=OURS)
class CarbonAccount:
    """Adds up all respiration, and compares the carbon in the crop with what it has fixed and respired."""

    seedling_leaf_carbon: float = cw.input()
    seedling_root_carbon: float = cw.input()
    shoot_carbon: float = cw.input()
    root_carbon: float = cw.input()
    dead_leaf_carbon: float = cw.input()
    dead_root_carbon: float = cw.input()
    gross_photosynthesis: float = cw.input()
    maintenance_respiration: float = cw.input()
    fixation_carbon: float = cw.input()
    surplus_carbon: float = cw.input(default=0.0)
    carbon_to_leaf: float = cw.input()
    carbon_to_stem: float = cw.input()
    carbon_to_root: float = cw.input()
    seed_carbon_gain: float = cw.input()
    stem_remobilisation: float = cw.input()
    root_remobilisation: float = cw.input()
    seed_growth_efficiency: float = cw.input()
    vegetative_growth_efficiency: float = cw.parameter()
    crop_respiration: float = cw.output("g m-2", min=0, idle=0.0)
    """All the CO2 that the crop respires in the day."""
    net_carbon_fixed: float = cw.state("g m-2")
    """Carbon fixed less carbon respired, since emergence."""
    carbon_balance_error: float = cw.output("g m-2", idle=0.0)
    """Carbon in living and dead organs that no flow explains. It is rounding, unless a flow or a pool is forced."""

    def step(self) -> None:
        building = self.carbon_to_leaf + self.carbon_to_stem + self.carbon_to_root
        growth = (1 - self.vegetative_growth_efficiency) * building
        growth += (1 / self.seed_growth_efficiency - 1) * self.seed_carbon_gain
        loading = LOADING_COST * (self.stem_remobilisation + self.root_remobilisation)
        other = self.fixation_carbon + growth + loading + self.surplus_carbon
        self.crop_respiration = self.maintenance_respiration + other / CARBON_PER_CO2
        self.net_carbon_fixed += CARBON_PER_CO2 * (max(0.0, self.gross_photosynthesis) - self.crop_respiration)
        held = self.shoot_carbon + self.root_carbon + self.dead_leaf_carbon + self.dead_root_carbon
        self.carbon_balance_error = held - self.seedling_leaf_carbon - self.seedling_root_carbon - self.net_carbon_fixed
