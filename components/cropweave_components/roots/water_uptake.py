"""The water that roots can take, and the water that they do."""

import math

import cropweave as cw
from cropweave_components.roots.rooted_soil import rooted_thickness
from cropweave_components.sources import GLAM, GLAM_PARTI, OURS


@cw.strategy(process="potential_uptake", source=GLAM)
class DiffusiveRootUptake:
    """Each day, roots can take a share of a layer's available water that grows with their density."""

    drained_water_content: list[float] = cw.input()
    root_length_density: list[float] = cw.input(previous=True)
    soil_layer_count: int = cw.input()
    layer_thickness: list[float] = cw.input()
    wilting_point: list[float] = cw.input()
    uptake_diffusivity: float = cw.parameter("cm2 d-1", default=0.19, min=0, max=2, symbol="k_DIF", unconfirmed=True)
    """How fast water moves to roots. The default is GLAM's general value; the paper does not give its own."""
    layer_potential_uptake: list[float] = cw.output()
    potential_uptake: float = cw.output()

    def step(self) -> None:
        total = 0.0
        for i in range(self.soil_layer_count):
            available = 10 * self.layer_thickness[i] * max(0.0, self.drained_water_content[i] - self.wilting_point[i])
            uptake = available * (1 - math.exp(-self.uptake_diffusivity * self.root_length_density[i]))
            self.layer_potential_uptake[i] = uptake
            total += uptake
        self.potential_uptake = total


@cw.strategy(process="potential_uptake", source=OURS)
class FixedRateUptake:
    """Each day, roots can take a fixed share of the available water that they have reached, after APSIM's kl.

    Supply does not depend on root mass, so a small seedling is not starved by its own size.
    """

    drained_water_content: list[float] = cw.input()
    root_depth: float = cw.input()
    soil_layer_count: int = cw.input()
    layer_bottom: list[float] = cw.input()
    layer_thickness: list[float] = cw.input()
    wilting_point: list[float] = cw.input()
    root_growth_factor: list[float] = cw.input(default=1.0)
    extraction_rate: float = cw.parameter("d-1", default=0.06, min=0, max=1, symbol="kl", unconfirmed=True)
    """That share, in a layer where roots grow freely."""
    layer_potential_uptake: list[float] = cw.output()
    potential_uptake: float = cw.output()

    def step(self) -> None:
        total = 0.0
        for i in range(self.soil_layer_count):
            rooted = rooted_thickness(self.root_depth, self.layer_bottom[i], self.layer_thickness[i])
            available = 10 * rooted * max(0.0, self.drained_water_content[i] - self.wilting_point[i])
            self.layer_potential_uptake[i] = self.extraction_rate * self.root_growth_factor[i] * available
            total += self.layer_potential_uptake[i]
        self.potential_uptake = total


@cw.strategy(process="transpiration", source=GLAM_PARTI.at("section 3.5"))
class SupplyLimitedTranspiration:
    """Transpiration is the lesser of demand and supply. The paper's "inverse" of their ratio is one minus it."""

    potential_transpiration: float = cw.input()
    potential_uptake: float = cw.input()
    transpiration: float = cw.output()
    water_supply_ratio: float = cw.output()
    water_stress: float = cw.output()

    def step(self) -> None:
        self.transpiration = min(self.potential_transpiration, self.potential_uptake)
        has_demand = self.potential_transpiration > 0
        self.water_supply_ratio = self.transpiration / self.potential_transpiration if has_demand else 1.0
        self.water_stress = 1 - self.water_supply_ratio


@cw.strategy(process="water_extraction", source=GLAM)
class ProportionalExtraction:
    """Draws transpiration from the layers in proportion to what each could give."""

    transpiration: float = cw.input()
    layer_potential_uptake: list[float] = cw.input()
    soil_layer_count: int = cw.input()
    layer_uptake: list[float] = cw.output()

    def step(self) -> None:
        total = 0.0
        for i in range(self.soil_layer_count):
            total += self.layer_potential_uptake[i]
        share = self.transpiration / total if total > 0 else 0.0
        for i in range(self.soil_layer_count):
            self.layer_uptake[i] = share * self.layer_potential_uptake[i]
