"""Soil organic matter in four pools, and the litter that feeds it."""

import math

import cropweave as cw
from cropweave_components.sources import GECROS_V1, OURS

HUMUS_CARBON_PER_NITROGEN = 8.5
"""Also that of microbes."""


def moisture_factor(water: float, thickness: float, wilting_point: float, field_capacity: float) -> float:
    """The effect on microbes of so many mm above wilting point, in so many cm of soil."""
    return max(0.2, min(1.0, 0.2 + 0.8 * water / (10 * thickness * (field_capacity - wilting_point))))


@cw.strategy(process="litter", source=GECROS_V1)
class LeafAndRootLitter:
    """Dead roots reach the soil at once, and dead leaves as they are shed.

    In the code, shedding runs backwards while the surface is colder than the base temperature, and so takes from
    the soil leaves that have decayed long ago. Without `cold_reverses_shedding` it only stops.
    """

    dead_leaf_carbon: float = cw.input(previous=True)
    root_carbon_death: float = cw.input()
    root_nitrogen_death: float = cw.input()
    residue_carbon: float = cw.input(previous=True, default=0.0)
    residue_nitrogen: float = cw.input(previous=True, default=0.0)
    surface_temperature: float = cw.input()
    base_temperature: float = cw.parameter()
    optimum_temperature: float = cw.parameter("degC", default=25.0, min=5, max=45, symbol="T_o", unconfirmed=True)
    """Temperature at which development is fastest."""
    new_leaf_area_per_mass: float = cw.parameter()
    base_leaf_nitrogen: float = cw.parameter()
    vegetative_carbon_fraction: float = cw.parameter()
    cold_reverses_shedding: bool = cw.parameter("1", default=True)
    """Whether leaves are shed as in the code."""
    shed_leaf_carbon: float = cw.state()
    residues_returned: bool = cw.state("1")
    """True once the last crop's residues have reached the soil, which they do on the first day."""
    litter_carbon: float = cw.output()
    litter_nitrogen: float = cw.output()

    def step(self) -> None:
        warmth = (self.surface_temperature - self.base_temperature) / (self.optimum_temperature - self.base_temperature)
        # No more can rise again than has fallen; without that limit, a long frost would run away.
        least = -self.shed_leaf_carbon if self.cold_reverses_shedding else 0.0
        shed = max(least, min(1.0, 0.1 * warmth) * (self.dead_leaf_carbon - self.shed_leaf_carbon))
        self.shed_leaf_carbon += shed
        nitrogen_per_carbon = self.new_leaf_area_per_mass * self.base_leaf_nitrogen / self.vegetative_carbon_fraction
        self.litter_carbon = self.root_carbon_death + shed
        self.litter_nitrogen = self.root_nitrogen_death + nitrogen_per_carbon * shed
        if not self.residues_returned:
            self.litter_carbon += self.residue_carbon
            self.litter_nitrogen += self.residue_nitrogen
            self.residues_returned = True


@cw.strategy(process="residues", source=OURS)
class RootAndStrawResidues:
    """What a harvest leaves becomes litter on the first day of the next crop or fallow: the roots, and some straw."""

    root_carbon: float = cw.input()
    root_nitrogen: float = cw.input()
    shoot_carbon: float = cw.input()
    shoot_nitrogen: float = cw.input()
    seed_carbon: float = cw.input()
    seed_nitrogen: float = cw.input()
    dead_leaf_carbon: float = cw.input()
    dead_leaf_nitrogen: float = cw.input()
    shed_leaf_carbon: float = cw.input()
    straw_left: float = cw.parameter("1", default=0.0, min=0, max=1)
    """Share of the leaves and stems that stays in the field at harvest."""
    residue_carbon: float = cw.state()
    residue_nitrogen: float = cw.state()

    def step(self) -> None:
        dead = self.dead_leaf_carbon
        unshed = max(0.0, 1 - self.shed_leaf_carbon / dead) if dead > 0 else 0.0
        straw_carbon = self.shoot_carbon - self.seed_carbon + unshed * dead
        straw_nitrogen = self.shoot_nitrogen - self.seed_nitrogen + unshed * self.dead_leaf_nitrogen
        self.residue_carbon = self.root_carbon + self.straw_left * straw_carbon
        self.residue_nitrogen = self.root_nitrogen + self.straw_left * straw_nitrogen


@cw.strategy(process="organic_decay", source=GECROS_V1)
class FirstOrderDecay:
    """Each pool decays at its own rate. Plant material that lacks nitrogen waits while the soil has none."""

    decomposable_carbon: float = cw.input(previous=True)
    resistant_carbon: float = cw.input(previous=True)
    microbial_carbon: float = cw.input(previous=True)
    humus_carbon: float = cw.input(previous=True)
    decomposable_nitrogen: float = cw.input(previous=True)
    resistant_nitrogen: float = cw.input(previous=True)
    root_zone_ammonium: float = cw.input(previous=True)
    subsoil_ammonium: float = cw.input(previous=True)
    root_zone_nitrate: float = cw.input(previous=True)
    subsoil_nitrate: float = cw.input(previous=True)
    root_zone_water: float = cw.input(previous=True)
    subsoil_water: float = cw.input(previous=True)
    soil_temperature: float = cw.input(previous=True)
    soil_depth: float = cw.input()
    mean_wilting_point: float = cw.input()
    mean_field_capacity: float = cw.input()
    mean_clay: float = cw.parameter("percent", default=23.4, min=0, max=100)
    """Clay in the soil, which keeps more of the decayed carbon there."""
    decay_temperature_factor: float = cw.output()
    decomposable_decay: float = cw.output()
    resistant_decay: float = cw.output()
    microbial_decay: float = cw.output()
    humus_decay: float = cw.output()
    soil_respiration: float = cw.output()
    humified_carbon: float = cw.output()
    net_mineralisation: float = cw.output()

    def step(self) -> None:
        self.decay_temperature_factor = 47.9 / (1 + math.exp(106 / max(0.2, self.soil_temperature + 18.3)))
        water = self.root_zone_water + self.subsoil_water
        moisture = moisture_factor(water, self.soil_depth, self.mean_wilting_point, self.mean_field_capacity)
        years = self.decay_temperature_factor * moisture / 365
        kept = 1 / (1 + 1.67 * (1.85 + 1.6 * math.exp(-0.0786 * self.mean_clay)))
        needed = (self.decomposable_carbon + self.resistant_carbon) * kept / HUMUS_CARBON_PER_NITROGEN
        mineral = self.root_zone_ammonium + self.subsoil_ammonium + self.root_zone_nitrate + self.subsoil_nitrate
        waiting = self.decomposable_nitrogen + self.resistant_nitrogen < needed and mineral < 2
        self.decomposable_decay = quick = 0.0 if waiting else -math.expm1(-10 * years)
        self.resistant_decay = slow = 0.0 if waiting else -math.expm1(-0.3 * years)
        self.microbial_decay = -math.expm1(-0.66 * years)
        self.humus_decay = -math.expm1(-0.02 * years)

        from_soil = self.microbial_decay * self.microbial_carbon + self.humus_decay * self.humus_carbon
        decayed = from_soil + quick * self.decomposable_carbon + slow * self.resistant_carbon
        self.humified_carbon = kept * decayed
        self.soil_respiration = decayed - self.humified_carbon
        from_plants = quick * self.decomposable_nitrogen + slow * self.resistant_nitrogen
        self.net_mineralisation = from_plants + (from_soil - self.humified_carbon) / HUMUS_CARBON_PER_NITROGEN


@cw.strategy(process="soil_organic_matter", source=GECROS_V1)
class FourPoolOrganicMatter:
    """Litter feeds two pools of plant material, and what decays from any pool feeds microbes and humus."""

    litter_carbon: float = cw.input()
    litter_nitrogen: float = cw.input()
    decomposable_decay: float = cw.input()
    resistant_decay: float = cw.input()
    microbial_decay: float = cw.input()
    humus_decay: float = cw.input()
    humified_carbon: float = cw.input()
    initial_organic_carbon: float = cw.parameter("g m-2", default=7193.0, min=0, max=1e5, symbol="toc")
    """All the organic carbon in the soil at the start."""
    initial_humified_carbon: float = cw.parameter("g m-2", default=3500.0, min=0, max=1e5, symbol="bhc")
    """The part of it that is microbes and humus."""
    decomposable_carbon: float = cw.state()
    resistant_carbon: float = cw.state()
    microbial_carbon: float = cw.state()
    humus_carbon: float = cw.state()
    decomposable_nitrogen: float = cw.state()
    resistant_nitrogen: float = cw.state()

    def validate(self) -> None:
        if not 0.03 * self.initial_organic_carbon <= self.initial_humified_carbon <= self.initial_organic_carbon:
            raise ValueError("microbes and humus must be from 3 to 100 % of the organic carbon")

    def start(self) -> None:
        self.resistant_carbon = self.initial_organic_carbon - self.initial_humified_carbon
        self.resistant_nitrogen = self.resistant_carbon / 100
        self.microbial_carbon = 0.03 * self.initial_organic_carbon
        self.humus_carbon = self.initial_humified_carbon - self.microbial_carbon

    def step(self) -> None:
        quick, slow = self.decomposable_decay, self.resistant_decay
        self.decomposable_carbon += self.litter_carbon * 1.44 / 2.44 - quick * self.decomposable_carbon
        self.resistant_carbon += self.litter_carbon / 2.44 - slow * self.resistant_carbon
        self.decomposable_nitrogen += self.litter_nitrogen * 3.6 / 4.6 - quick * self.decomposable_nitrogen
        self.resistant_nitrogen += self.litter_nitrogen / 4.6 - slow * self.resistant_nitrogen
        self.microbial_carbon += 0.46 * self.humified_carbon - self.microbial_decay * self.microbial_carbon
        self.humus_carbon += 0.54 * self.humified_carbon - self.humus_decay * self.humus_carbon


@cw.strategy(process="soil_organic_matter", source=OURS)
class NonNegativeOrganicMatter(FourPoolOrganicMatter):
    """The same four pools, none of which may be negative.

    An earlier crop or a saved run whose shedding ran backwards can hand on a debt of decomposable material. The
    resistant material pays it, so that no carbon or nitrogen is made.
    """

    decomposable_carbon: float = cw.state(min=0)
    resistant_carbon: float = cw.state(min=0)
    decomposable_nitrogen: float = cw.state(min=0)
    resistant_nitrogen: float = cw.state(min=0)

    def step(self) -> None:
        quick, slow = self.decomposable_decay, self.resistant_decay
        carbon = self.decomposable_carbon + (self.litter_carbon * 1.44 / 2.44 - quick * self.decomposable_carbon)
        nitrogen = self.decomposable_nitrogen + (self.litter_nitrogen * 3.6 / 4.6 - quick * self.decomposable_nitrogen)
        self.decomposable_carbon = max(0.0, carbon)
        self.decomposable_nitrogen = max(0.0, nitrogen)
        self.resistant_carbon += self.litter_carbon / 2.44 - slow * self.resistant_carbon + min(0.0, carbon)
        self.resistant_nitrogen += self.litter_nitrogen / 4.6 - slow * self.resistant_nitrogen + min(0.0, nitrogen)
        self.microbial_carbon += 0.46 * self.humified_carbon - self.microbial_decay * self.microbial_carbon
        self.humus_carbon += 0.54 * self.humified_carbon - self.humus_decay * self.humus_carbon


@cw.strategy(process="no_litter", source=OURS)
class NoLitter:
    """For a crop that keeps no account of its dead leaves and roots: the soil gets none."""

    litter_carbon: float = cw.output()
    litter_nitrogen: float = cw.output()

    def step(self) -> None:
        self.litter_carbon = 0.0
        self.litter_nitrogen = 0.0
