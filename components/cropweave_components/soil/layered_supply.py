"""Bridges from the energy balances of leaves and soil, which run through the day, to a layered soil's daily water."""

import math

import cropweave as cw
from cropweave_components.canopy.energy_balance import LEAST_WATER_FLUX, balanced_warming
from cropweave_components.catalogue.root_zone import Supply
from cropweave_components.soil.evaporation import draw_evaporation, exposed_water
from cropweave_components.sources import OURS


@cw.strategy(process="transpiration_limit", source=OURS)
class UptakeLimitedTranspiration:
    """The water that roots can take in a day is spread over it as the sunlight is. The soil's surface has no share."""

    potential_transpiration_rate: float = cw.input()
    potential_uptake: float = cw.input()
    daylight_share: float = cw.input()
    transpiration_rate: float = cw.output()

    def step(self) -> None:
        supply = max(LEAST_WATER_FLUX, self.potential_uptake * self.daylight_share)
        self.transpiration_rate = min(self.potential_transpiration_rate, supply)


@cw.strategy(process="evaporable_water", source=OURS)
class NearSurfaceWater:
    """The water that can evaporate is that above wilting point near the surface, once the day's rain has drained."""

    drained_water_content: list[float] = cw.input()
    soil_layer_count: int = cw.input()
    layer_bottom: list[float] = cw.input()
    layer_thickness: list[float] = cw.input()
    wilting_point: list[float] = cw.input()
    evaporation_depth: float = cw.parameter()
    evaporable_water: float = cw.output()

    def step(self) -> None:
        total = 0.0
        for i in range(self.soil_layer_count):
            thickness = self.layer_thickness[i]
            held = 10 * thickness * (self.drained_water_content[i] - self.wilting_point[i])
            total += exposed_water(held, self.evaporation_depth, self.layer_bottom[i], thickness)
        self.evaporable_water = total


@cw.strategy(process="evaporable_water", source=OURS)
class DryingSurfaceWater:
    """The first water that the surface loses goes freely, and the rest with the root of time, after Ritchie 1972.

    That time follows from how far the soil near the surface is below field capacity. The day's rain goes freely too.
    """

    drained_water_content: list[float] = cw.input()
    soil_layer_count: int = cw.input()
    layer_bottom: list[float] = cw.input()
    layer_thickness: list[float] = cw.input()
    wilting_point: list[float] = cw.input()
    field_capacity: list[float] = cw.input()
    rain: float = cw.input()
    irrigation: float = cw.input()
    evaporation_depth: float = cw.parameter()
    free_evaporation: float = cw.parameter("mm", default=6.0, min=0, max=30, unconfirmed=True)
    """Water that a soil at field capacity loses before its surface dries."""
    first_dry_evaporation: float = cw.parameter("mm", default=3.5, min=0, max=10, unconfirmed=True)
    """Water that it can lose on the day after that."""
    evaporable_water: float = cw.output()

    def step(self) -> None:
        held = full = 0.0
        for i in range(self.soil_layer_count):
            thickness = self.layer_thickness[i]
            near = exposed_water(10 * thickness, self.evaporation_depth, self.layer_bottom[i], thickness)
            held += near * max(0.0, self.drained_water_content[i] - self.wilting_point[i])
            full += near * (self.field_capacity[i] - self.wilting_point[i])
        beyond = full - held - self.free_evaporation
        slowly = math.hypot(max(0.0, beyond), self.first_dry_evaporation) - beyond
        self.evaporable_water = min(held, slowly + self.rain + self.irrigation)


@cw.strategy(process="evaporation_limit", source=OURS)
class SurfaceLimitedEvaporation:
    """The water near the surface is spread over the day as the sunlight is. The soil warms if that falls short."""

    wet_flux: float = cw.input()
    net_radiation: float = cw.input()
    soil_heat_resistance: float = cw.input()
    evaporable_water: float = cw.input()
    daylight_share: float = cw.input()
    evaporation_rate: float = cw.output()
    implied_warming: float = cw.output()

    def step(self) -> None:
        self.evaporation_rate = min(self.wet_flux, self.evaporable_water * self.daylight_share)
        self.implied_warming = balanced_warming(self.net_radiation, self.evaporation_rate, self.soil_heat_resistance)


def require_soil_water(source: Supply) -> None:
    if source != Supply.SOIL:
        raise ValueError("a layered soil pays for all the water used, so water_source must be soil: irrigate it")


@cw.strategy(process="transpiration", source=OURS)
class RequestedTranspiration:
    """Roots take what the leaves ask for. A sum over a few times of day can pass the supply by a trace."""

    requested_transpiration: float = cw.input()
    potential_uptake: float = cw.input()
    water_source: Supply = cw.parameter()
    transpiration: float = cw.output()

    def validate(self) -> None:
        require_soil_water(self.water_source)

    def step(self) -> None:
        require_soil_water(self.water_source)
        self.transpiration = min(self.requested_transpiration, self.potential_uptake)


@cw.strategy(process="soil_evaporation", source=OURS)
class RequestedEvaporation:
    """Draws what the surface asks for from the water that roots have left near it, in proportion, and no more."""

    requested_evaporation: float = cw.input()
    drained_water_content: list[float] = cw.input()
    layer_uptake: list[float] = cw.input()
    soil_layer_count: int = cw.input()
    layer_bottom: list[float] = cw.input()
    layer_thickness: list[float] = cw.input()
    wilting_point: list[float] = cw.input()
    evaporation_depth: float = cw.parameter()
    layer_evaporation: list[float] = cw.output()
    soil_evaporation: float = cw.output()

    def step(self) -> None:
        self.soil_evaporation = draw_evaporation(
            self.requested_evaporation,
            self.layer_evaporation,
            self.drained_water_content,
            self.layer_uptake,
            self.wilting_point,
            self.layer_bottom,
            self.layer_thickness,
            self.soil_layer_count,
            self.evaporation_depth,
        )
