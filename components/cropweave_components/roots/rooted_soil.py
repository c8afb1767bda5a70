"""The part of a layered soil that roots have reached."""

import cropweave as cw
from cropweave_components.sources import OURS


def rooted_thickness(root_depth: float, bottom: float, thickness: float) -> float:
    """How much of a layer lies above the root front."""
    return min(thickness, max(0.0, root_depth - (bottom - thickness)))


@cw.strategy(process="available_water", source=OURS)
class RootedAvailableWater:
    """How full the rooted soil is in the morning, between wilting point and field capacity; 1 with no roots."""

    soil_water_content: list[float] = cw.input(previous=True)
    root_depth: float = cw.input(previous=True)
    soil_layer_count: int = cw.input()
    layer_bottom: list[float] = cw.input()
    layer_thickness: list[float] = cw.input()
    wilting_point: list[float] = cw.input()
    field_capacity: list[float] = cw.input()
    available_water_fraction: float = cw.output()

    def step(self) -> None:
        held = capacity = 0.0
        for i in range(self.soil_layer_count):
            rooted = rooted_thickness(self.root_depth, self.layer_bottom[i], self.layer_thickness[i])
            held += rooted * max(0.0, self.soil_water_content[i] - self.wilting_point[i])
            capacity += rooted * (self.field_capacity[i] - self.wilting_point[i])
        self.available_water_fraction = min(1.0, held / capacity) if capacity > 0 else 1.0
