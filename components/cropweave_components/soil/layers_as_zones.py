"""A layered soil's water, as seen by processes that know only a surface, a root zone and a subsoil."""

import cropweave as cw
from cropweave_components.roots.rooted_soil import rooted_thickness
from cropweave_components.soil.two_layer_water import zone_boundary
from cropweave_components.sources import OURS


def water_above_and_below(
    depth: float, content: list[float], wilting: list[float], bottom: list[float], thickness: list[float], layers: int
) -> tuple[float, float]:
    """The mm above wilting point on each side of a depth in cm."""
    above = below = 0.0
    for i in range(layers):
        per_cm, rooted = 10 * max(0.0, content[i] - wilting[i]), rooted_thickness(depth, bottom[i], thickness[i])
        above += per_cm * rooted
        below += per_cm * (thickness[i] - rooted)
    return above, below


@cw.strategy(process="topsoil_water", source=OURS)
class TopLayerWetness:
    """The surface is as wet as the top layer."""

    soil_water_content: list[float] = cw.input(previous=True)
    topsoil_water_content: float = cw.output()

    def step(self) -> None:
        self.topsoil_water_content = self.soil_water_content[0]


@cw.strategy(process="zone_water", source=OURS)
class LayersAsZones:
    """Adds up the layers' water above and below the root front. It moves none as the roots deepen."""

    morning_content: list[float] = cw.input(variable="soil_water_content", previous=True)
    morning_depth: float = cw.input(variable="root_depth", previous=True)
    soil_water_content: list[float] = cw.input()
    root_depth: float = cw.input()
    soil_layer_count: int = cw.input()
    layer_bottom: list[float] = cw.input()
    layer_thickness: list[float] = cw.input()
    wilting_point: list[float] = cw.input()
    evaporation_layer_depth: float = cw.parameter()
    root_zone_water: float = cw.state()
    subsoil_water: float = cw.state()

    def start(self) -> None:
        bottom, thickness, layers = self.layer_bottom, self.layer_thickness, self.soil_layer_count
        depth = zone_boundary(self.morning_depth, bottom[layers - 1], self.evaporation_layer_depth)
        self.root_zone_water, self.subsoil_water = water_above_and_below(
            depth, self.morning_content, self.wilting_point, bottom, thickness, layers
        )

    def step(self) -> None:
        bottom, thickness, layers = self.layer_bottom, self.layer_thickness, self.soil_layer_count
        depth = zone_boundary(self.root_depth, bottom[layers - 1], self.evaporation_layer_depth)
        self.root_zone_water, self.subsoil_water = water_above_and_below(
            depth, self.soil_water_content, self.wilting_point, bottom, thickness, layers
        )


@cw.strategy(process="root_zone_outflow", source=OURS)
class FlowPastRootFront:
    """The water that sinks past the morning's root front is all that entered the soil and did not stay above it."""

    infiltration: float = cw.input()
    soil_water_content: list[float] = cw.input(previous=True)
    drained_water_content: list[float] = cw.input()
    root_depth: float = cw.input(previous=True)
    soil_layer_count: int = cw.input()
    layer_bottom: list[float] = cw.input()
    layer_thickness: list[float] = cw.input()
    evaporation_layer_depth: float = cw.parameter()
    flow_past_roots: float = cw.output()

    def step(self) -> None:
        depth = zone_boundary(
            self.root_depth, self.layer_bottom[self.soil_layer_count - 1], self.evaporation_layer_depth
        )
        flow = self.infiltration
        for i in range(self.soil_layer_count):
            rooted = rooted_thickness(depth, self.layer_bottom[i], self.layer_thickness[i])
            flow -= 10 * rooted * (self.drained_water_content[i] - self.soil_water_content[i])
        self.flow_past_roots = max(0.0, flow)
