"""Water in a soil of two layers. Each fills to saturation and holds it: nothing drains to field capacity."""

import math

import cropweave as cw
from cropweave_components.catalogue.root_zone import Supply
from cropweave_components.soil.water_balance import stored_water, word_full_start
from cropweave_components.sources import GECROS_V1, OURS

DAILY_GIFT = 0.1
"""Water in mm that the code adds to the root zone each day from nowhere, so that the supply is never zero."""


def divided_anew(
    upper: float, lower: float, old_depth: float, new_depth: float, soil_depth: float
) -> tuple[float, float]:
    """The amounts on each side of a new depth, from those that were spread evenly on each side of an old one."""
    if new_depth <= old_depth:
        above = upper * new_depth / old_depth
    else:
        above = upper + lower * (new_depth - old_depth) / (soil_depth - old_depth)
    return above, upper + lower - above


def zone_boundary(root_depth: float, soil_depth: float, evaporation_layer_depth: float) -> float:
    """The root depth, kept within the limits that GECROS's own roots keep to, so that neither zone is empty."""
    return min(soil_depth - 1, max(2.0, evaporation_layer_depth, root_depth))


@cw.strategy(process="bulk_soil", source=OURS)
class UniformSoil:
    """A layered soil taken as one, with the means of its limits by depth."""

    soil_layer_count: int = cw.input()
    layer_thickness: list[float] = cw.input()
    wilting_point: list[float] = cw.input()
    field_capacity: list[float] = cw.input()
    saturation: list[float] = cw.input()
    soil_depth: float = cw.output()
    mean_wilting_point: float = cw.output()
    mean_field_capacity: float = cw.output()
    mean_saturation: float = cw.output()

    def step(self) -> None:
        layers, thickness, depth = self.soil_layer_count, self.layer_thickness, 0.0
        for i in range(layers):
            depth += thickness[i]
        self.soil_depth = depth
        self.mean_wilting_point = stored_water(self.wilting_point, thickness, layers) / (10 * depth)
        self.mean_field_capacity = stored_water(self.field_capacity, thickness, layers) / (10 * depth)
        self.mean_saturation = stored_water(self.saturation, thickness, layers) / (10 * depth)


@cw.strategy(process="soil_zones", source=GECROS_V1)
class RootZoneAndSubsoil:
    """Divides the soil at the morning's root depth. Its turnover of organic matter fades with depth."""

    root_depth: float = cw.input(previous=True)
    soil_depth: float = cw.input()
    evaporation_layer_depth: float = cw.parameter()
    root_zone_thickness: float = cw.output()
    subsoil_thickness: float = cw.output()
    root_zone_turnover_share: float = cw.output()
    subsoil_turnover_share: float = cw.output()

    def step(self) -> None:
        boundary = zone_boundary(self.root_depth, self.soil_depth, self.evaporation_layer_depth)
        self.root_zone_thickness = boundary
        self.subsoil_thickness = self.soil_depth - boundary
        self.subsoil_turnover_share = math.exp(-0.065 * boundary)
        self.root_zone_turnover_share = 1 - self.subsoil_turnover_share


@cw.strategy(process="topsoil_water", source=GECROS_V1)
class RootZoneWetness:
    """The surface is as wet as the whole root zone."""

    root_zone_water: float = cw.input(previous=True)
    root_zone_thickness: float = cw.input()
    mean_wilting_point: float = cw.input()
    topsoil_water_content: float = cw.output()

    def step(self) -> None:
        self.topsoil_water_content = self.mean_wilting_point + self.root_zone_water / (10 * self.root_zone_thickness)


@cw.strategy(process="water_supply", source=GECROS_V1)
class RootZoneWaterSupply:
    """All the water above wilting point in the root zone can be used in one day."""

    root_zone_water: float = cw.input(previous=True)
    water_supply: float = cw.output()

    def step(self) -> None:
        self.water_supply = max(0.0, self.root_zone_water) + DAILY_GIFT


@cw.strategy(process="water_supply", source=GECROS_V1)
class PrescribedWaterSupply:
    """A supply that is given, and that the soil does not pay for."""

    prescribed_water: float = cw.input("mm", min=0, max=100, default=15.0)
    """The day's supply. The default limits no crop."""
    water_supply: float = cw.output()

    def step(self) -> None:
        self.water_supply = self.prescribed_water


@cw.strategy(process="soil_water", source=GECROS_V1)
class TwoLayerSoilWater:
    """Rain fills the root zone, then the subsoil, and then drains. Roots gain the water of the soil that they enter.

    A new crop has a new root zone. So we carry the water with the depth that divided it, and divide it anew.
    """

    rain: float = cw.input()
    irrigation: float = cw.input()
    evapotranspiration: float = cw.input()
    water_source: Supply = cw.input()
    root_depth_gain: float = cw.input()
    root_zone_thickness: float = cw.input()
    subsoil_thickness: float = cw.input()
    mean_wilting_point: float = cw.input()
    mean_field_capacity: float = cw.input()
    mean_saturation: float = cw.input()
    initial_moisture: float = cw.parameter("1", default=1.0, min=0, max=2, caution=word_full_start("initial_moisture"))
    """Water content at the start, as a multiple of field capacity. It is kept from wilting point to saturation."""
    root_zone_water: float = cw.state()
    subsoil_water: float = cw.state()
    carried_water_depth: float = cw.state("cm", min=0, carried=True)
    """The root depth at which the carried water is divided; 0 before a field's first day."""
    carried_upper_water: float = cw.state("mm", carried=True)
    """The root_zone_water that is left for the next crop or fallow."""
    carried_lower_water: float = cw.state("mm", carried=True)
    """The subsoil_water that is left for it."""
    flow_past_roots: float = cw.output()
    drainage: float = cw.output()

    def start(self) -> None:
        rooted, below = self.root_zone_thickness, self.subsoil_thickness
        if self.carried_water_depth > 0:
            self.root_zone_water, self.subsoil_water = divided_anew(
                self.carried_upper_water, self.carried_lower_water, self.carried_water_depth, rooted, rooted + below
            )
        else:
            content = min(self.initial_moisture * self.mean_field_capacity, self.mean_saturation)
            per_cm = 10 * max(0.0, content - self.mean_wilting_point)
            self.root_zone_water, self.subsoil_water = per_cm * rooted, per_cm * below

    def step(self) -> None:
        arriving, full = self.rain + self.irrigation, 10 * (self.mean_saturation - self.mean_wilting_point)
        below = min(full, self.subsoil_water / self.subsoil_thickness)  # mm per cm
        into_root_zone = min(arriving, full * self.root_zone_thickness - self.root_zone_water)
        self.flow_past_roots = arriving - into_root_zone
        into_subsoil = min(self.flow_past_roots, (full - below) * self.subsoil_thickness)
        self.drainage = self.flow_past_roots - into_subsoil
        reached = below * self.root_depth_gain
        drawn = self.evapotranspiration if self.water_source == Supply.SOIL else 0.0
        self.root_zone_water += into_root_zone + reached - drawn + DAILY_GIFT
        self.subsoil_water += into_subsoil - reached
        self.carried_water_depth = self.root_zone_thickness + self.root_depth_gain
        self.carried_upper_water, self.carried_lower_water = self.root_zone_water, self.subsoil_water


@cw.strategy(process="water_account", source=OURS)
class TwoLayerWaterAccount:
    """Adds up the water in the soil, and compares its change with all that came and went, the daily gift included."""

    morning_root_zone: float = cw.input(variable="root_zone_water", previous=True)
    morning_subsoil: float = cw.input(variable="subsoil_water", previous=True)
    root_zone_water: float = cw.input()
    subsoil_water: float = cw.input()
    soil_depth: float = cw.input()
    mean_wilting_point: float = cw.input()
    rain: float = cw.input()
    irrigation: float = cw.input()
    drainage: float = cw.input()
    evapotranspiration: float = cw.input()
    water_source: Supply = cw.input()
    soil_water: float = cw.output()
    water_balance_error: float = cw.state("mm")
    """Water that no flow explains, summed from the start. It is rounding, unless a flow is forced."""

    def step(self) -> None:
        held = self.root_zone_water + self.subsoil_water
        drawn = self.evapotranspiration if self.water_source == Supply.SOIL else 0.0
        gained = self.rain + self.irrigation + DAILY_GIFT - self.drainage - drawn
        self.soil_water = max(0.0, held + 10 * self.soil_depth * self.mean_wilting_point)
        self.water_balance_error += held - self.morning_root_zone - self.morning_subsoil - gained
