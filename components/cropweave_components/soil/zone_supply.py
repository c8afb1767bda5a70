"""Bridges from a soil of two zones to crops with other roots, and with a daily demand for water."""

import cropweave as cw
from cropweave_components.catalogue.root_zone import Supply
from cropweave_components.soil.two_layer_water import zone_boundary
from cropweave_components.sources import OURS


@cw.strategy(process="root_zone_deepening", source=OURS)
class ZoneFollowingRoots:
    """The root zone deepens with any roots, from below the evaporation layer to 1 cm above the soil's base."""

    root_depth: float = cw.input()
    root_zone_thickness: float = cw.input()
    soil_depth: float = cw.input()
    evaporation_layer_depth: float = cw.parameter()
    root_depth_gain: float = cw.output()

    def step(self) -> None:
        boundary = zone_boundary(self.root_depth, self.soil_depth, self.evaporation_layer_depth)
        self.root_depth_gain = boundary - self.root_zone_thickness


@cw.strategy(process="zone_uptake", source=OURS)
class RootZoneUptake:
    """In a day roots can take a set share of the root zone's water, or the whole of a prescribed supply."""

    water_supply: float = cw.input()
    water_source: Supply = cw.input()
    zone_extraction_share: float = cw.parameter()
    potential_uptake: float = cw.output()

    def step(self) -> None:
        share = self.zone_extraction_share if self.water_source == Supply.SOIL else 1.0
        self.potential_uptake = share * self.water_supply


@cw.strategy(process="zone_evaporation", source=OURS)
class RootZoneEvaporation:
    """The evaporation layer has its share of the water that roots leave, and can lose a set share of that in a day."""

    soil_evaporative_demand: float = cw.input()
    water_supply: float = cw.input()
    water_source: Supply = cw.input()
    transpiration: float = cw.input()
    root_zone_thickness: float = cw.input()
    evaporation_layer_depth: float = cw.parameter()
    zone_extraction_share: float = cw.parameter()
    soil_evaporation: float = cw.output()

    def step(self) -> None:
        supply = max(0.0, self.water_supply - self.transpiration)
        if self.water_source == Supply.SOIL:
            supply *= self.zone_extraction_share * min(1.0, self.evaporation_layer_depth / self.root_zone_thickness)
        self.soil_evaporation = min(self.soil_evaporative_demand, supply)


@cw.strategy(process="zone_available_water", source=OURS)
class RootZoneAvailableWater:
    """How full the root zone is in the morning, between wilting point and field capacity; 1 if water is prescribed."""

    root_zone_water: float = cw.input(previous=True)
    water_source: Supply = cw.input()
    root_zone_thickness: float = cw.input()
    mean_wilting_point: float = cw.input()
    mean_field_capacity: float = cw.input()
    available_water_fraction: float = cw.output()

    def step(self) -> None:
        capacity = 10 * self.root_zone_thickness * (self.mean_field_capacity - self.mean_wilting_point)
        self.available_water_fraction = 1.0
        if self.water_source == Supply.SOIL:
            self.available_water_fraction = min(1.0, max(0.0, self.root_zone_water / capacity))
