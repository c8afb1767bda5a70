"""Roots that grow and die with their nitrogen, and deepen with their mass."""

import math

import cropweave as cw
from cropweave_components.sources import GECROS, GECROS_V1, OURS

ROOTED_DECAY = math.log(20)
"""Root density falls to a twentieth over the greatest rooting depth."""


@cw.strategy(process="root_sink", source=GECROS.equation(44))
class NitrogenLimitedRootSink:
    """Roots build structure with all their carbon while they have the nitrogen for more, and otherwise with none."""

    root_carbon_supply: float = cw.input()
    structural_root_carbon: float = cw.input(previous=True)
    root_reserve_carbon: float = cw.input(previous=True)
    root_nitrogen: float = cw.input(previous=True)
    vegetative_carbon_fraction: float = cw.parameter()
    min_root_nitrogen_concentration: float = cw.parameter()
    base_root_density: float = cw.parameter()
    max_rooting_depth: float = cw.parameter()
    nitrogen_limited_root_carbon: float = cw.output()
    carbon_to_root: float = cw.output()

    def step(self) -> None:
        fraction = self.vegetative_carbon_fraction
        k = ROOTED_DECAY / (6.3424 * self.base_root_density * self.max_rooting_depth)
        at_least_nitrogen = self.root_nitrogen / self.min_root_nitrogen_concentration
        structure = max(0.0, at_least_nitrogen - self.root_reserve_carbon / fraction)
        self.nitrogen_limited_root_carbon = fraction * math.log1p(k * structure) / k
        growing = self.structural_root_carbon <= self.nitrogen_limited_root_carbon
        self.carbon_to_root = self.root_carbon_supply if growing else 0.0


@cw.strategy(process="root_senescence", source=GECROS.equation(43))
class NitrogenRootSenescence:
    """Roots die when they lack nitrogen."""

    structural_root_carbon: float = cw.input(previous=True)
    nitrogen_limited_root_carbon: float = cw.input()
    vegetative_carbon_fraction: float = cw.parameter()
    min_root_nitrogen_concentration: float = cw.parameter()
    root_carbon_death: float = cw.output()
    root_nitrogen_death: float = cw.output()

    def step(self) -> None:
        self.root_carbon_death = max(0.0, self.structural_root_carbon - max(self.nitrogen_limited_root_carbon, 1e-4))
        mass = self.root_carbon_death / self.vegetative_carbon_fraction
        self.root_nitrogen_death = self.min_root_nitrogen_concentration * mass


@cw.strategy(process="root_depth", source=GECROS_V1)
class MassDrivenRootDepth:
    """Roots deepen as they gain mass, and withdraw as they lose reserves, until they first reach their limit.

    This follows the code. The paper has depth follow the curve of height, which starves a crop on a dry soil.
    We keep 1 cm of soil below the roots.
    """

    root_mass_gain: float = cw.input()
    root_mass: float = cw.input()
    dead_root_carbon: float = cw.input(previous=True)
    soil_depth: float = cw.input(min=12)
    vegetative_carbon_fraction: float = cw.parameter()
    base_root_density: float = cw.parameter()
    max_rooting_depth: float = cw.parameter()
    evaporation_layer_depth: float = cw.parameter()
    root_depth: float = cw.state()
    root_depth_gain: float = cw.output()

    def start(self) -> None:
        self.root_depth = max(2.0, self.evaporation_layer_depth)

    def step(self) -> None:
        before, limit = self.root_depth, min(self.max_rooting_depth, self.soil_depth - 1)
        if before < limit:
            mass = self.root_mass + self.dead_root_carbon / self.vegetative_carbon_fraction
            gain = self.root_mass_gain / (self.base_root_density + ROOTED_DECAY / self.max_rooting_depth * mass)
            self.root_depth = min(limit, max(2.0, self.evaporation_layer_depth, before + gain))
        self.root_depth_gain = self.root_depth - before


@cw.strategy(process="root_depth", source=OURS)
class SteadyRootDescent:
    """Roots deepen with thermal time from sowing until seeds are set, whatever their mass.

    A seedling's first roots grow on its seed, and so get through a surface that has dried.
    """

    sown: bool = cw.input()
    tmin: float = cw.input()
    tmax: float = cw.input()
    development_stage: float = cw.input(previous=True)
    soil_depth: float = cw.input(min=12)
    seed_set_end: float = cw.parameter()
    max_rooting_depth: float = cw.parameter()
    evaporation_layer_depth: float = cw.parameter()
    base_temperature: float = cw.parameter("degC", default=0.0, min=-10, max=20, symbol="T_b", unconfirmed=True)
    """Temperature below which development stops."""
    root_front_rate: float = cw.parameter("cm K-1 d-1", default=0.12, min=0, max=1)
    """Descent per thermal time. The default is APSIM's 3 cm a day at 25 degC."""
    root_depth: float = cw.state()
    root_depth_gain: float = cw.output()

    def start(self) -> None:
        self.root_depth = max(2.0, self.evaporation_layer_depth)

    def step(self) -> None:
        self.root_depth_gain = 0.0
        if self.sown and self.development_stage < self.seed_set_end:
            room = min(self.max_rooting_depth, self.soil_depth - 1) - self.root_depth
            warmth = (self.tmin + self.tmax) / 2 - self.base_temperature
            self.root_depth_gain = max(0.0, min(room, self.root_front_rate * warmth))
        self.root_depth += self.root_depth_gain
