"""What seeds are made of, and the seedlings that a crop starts as."""

import cropweave as cw
from cropweave_components.sources import GECROS

PROTEIN_PER_NITROGEN = 6.25


@cw.strategy(process="seed_composition", source=GECROS.equation(18))
class SeedComposition:
    """The carbon in seed and the cost of making it, from its chemistry. What is nothing else is carbohydrate."""

    seed_nitrogen_concentration: float = cw.parameter()
    seed_lipid: float = cw.parameter("1", default=0.02, min=0, max=1, symbol="f_lip", unconfirmed=True)
    """Share of lipid in the mass of seed."""
    seed_lignin: float = cw.parameter("1", default=0.06, min=0, max=1, symbol="f_lig", unconfirmed=True)
    """Share of lignin."""
    seed_organic_acid: float = cw.parameter("1", default=0.02, min=0, max=1, symbol="f_oac", unconfirmed=True)
    """Share of organic acids."""
    seed_mineral: float = cw.parameter("1", default=0.02, min=0, max=0.5, symbol="f_min", unconfirmed=True)
    """Share of minerals."""
    seed_carbon_fraction: float = cw.output()
    seed_growth_efficiency: float = cw.output()

    def validate(self) -> None:
        others = self.seed_lipid + self.seed_lignin + self.seed_organic_acid + self.seed_mineral
        if others + PROTEIN_PER_NITROGEN * self.seed_nitrogen_concentration > 1:
            raise ValueError("protein, which is 6.25 times nitrogen, and the other shares of a seed exceed 1")

    def step(self) -> None:
        protein = PROTEIN_PER_NITROGEN * self.seed_nitrogen_concentration
        lipid, lignin, acid = self.seed_lipid, self.seed_lignin, self.seed_organic_acid
        starch = 1 - protein - lipid - lignin - acid - self.seed_mineral
        carbon = 0.444 * starch + 0.531 * protein + 0.774 * lipid + 0.667 * lignin + 0.368 * acid
        glucose = 1.275 * starch + 1.887 * protein + 3.189 * lipid + 2.231 * lignin + 0.954 * acid
        self.seed_carbon_fraction = carbon
        self.seed_growth_efficiency = 30 * carbon / (12 * glucose)


@cw.strategy(process="seedling_mass", source=GECROS.at("Text 6, Initialisation"))
class GivenSeedlingMass:
    """A mass at emergence that is given directly, as the paper advises. Sowing density plays no part."""

    mass_at_emergence: float = cw.parameter("g m-2", default=12.0, min=0.01, max=500, symbol="w_0", unconfirmed=True)
    """Mass of the seedlings, with their roots. It should give a leaf area index of 0.1 or more."""
    seedling_mass: float = cw.output()

    def step(self) -> None:
        self.seedling_mass = self.mass_at_emergence


@cw.strategy(process="seedling_mass", source=GECROS.at("Text 6, Initialisation"))
class SownSeedlingMass:
    """A mass at emergence from the seed that was sown. For cereals it is too little to do without the guards."""

    sowing_density: float = cw.input()
    seed_weight: float = cw.parameter()
    germination_efficiency: float = cw.parameter("1", default=0.25, above=0, max=20, symbol="eps_g", unconfirmed=True)
    """Mass of a seedling per mass of its seed. It is above 1 only in transplants."""
    seedling_mass: float = cw.output()

    def step(self) -> None:
        self.seedling_mass = self.sowing_density * self.seed_weight * self.germination_efficiency


@cw.strategy(process="seedling_partitioning", source=GECROS.at("Text 6, Initialisation"))
class SeedlingShares:
    """Divides the seedling between leaves and roots. Its leaves have the critical concentration of nitrogen."""

    seedling_mass: float = cw.input()
    seed_carbon_fraction: float = cw.input()
    vegetative_carbon_fraction: float = cw.parameter()
    seedling_nitrogen_concentration: float = cw.parameter()
    seedling_shoot_carbon_share: float = cw.parameter("1", default=0.5, min=0.1, max=0.9, symbol="nu_C")
    """The shoot's share of the seedling's carbon."""
    seedling_shoot_nitrogen_share: float = cw.parameter("1", default=0.63, min=0.1, max=0.9, symbol="nu_N")
    """The shoot's share of its nitrogen."""
    seedling_leaf_carbon: float = cw.output()
    seedling_root_carbon: float = cw.output()
    seedling_leaf_nitrogen: float = cw.output()
    seedling_root_nitrogen: float = cw.output()

    def step(self) -> None:
        shoot, concentration = self.seedling_shoot_carbon_share, self.seedling_nitrogen_concentration
        self.seedling_leaf_carbon = self.seedling_mass * self.seed_carbon_fraction * shoot
        self.seedling_root_carbon = self.seedling_mass * self.seed_carbon_fraction * (1 - shoot)
        self.seedling_leaf_nitrogen = concentration * self.seedling_leaf_carbon / self.vegetative_carbon_fraction
        nitrogen = self.seedling_mass * concentration * shoot / self.seedling_shoot_nitrogen_share
        self.seedling_root_nitrogen = nitrogen - self.seedling_leaf_nitrogen
