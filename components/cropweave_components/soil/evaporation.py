"""Evaporation from the top of a layered soil."""

import cropweave as cw
from cropweave_components.sources import GLAM


def exposed_water(water: float, evaporation_depth: float, bottom: float, thickness: float) -> float:
    """The part of a layer's water that lies within the depth from which water evaporates."""
    return max(0.0, min(1.0, (evaporation_depth - bottom) / thickness + 1)) * max(0.0, water)


def draw_evaporation(
    wanted: float,
    drawn: list[float],
    content: list[float],
    uptake: list[float],
    wilting: list[float],
    bottom: list[float],
    thickness: list[float],
    layers: int,
    depth: float,
) -> float:
    """Fill `drawn` with each layer's part, in proportion to the exposed water that roots left, and give their sum."""
    total = 0.0
    for i in range(layers):
        left = 10 * thickness[i] * (content[i] - wilting[i]) - uptake[i]
        drawn[i] = exposed_water(left, depth, bottom[i], thickness[i])
        total += drawn[i]
    evaporation = min(wanted, total)
    share = evaporation / total if total > 0 else 0.0
    for i in range(layers):
        drawn[i] *= share
    return evaporation


@cw.strategy(process="soil_evaporation", source=GLAM)
class DaysSinceRainEvaporation:
    """Evaporation that falls with the days since the soil was last wetted.

    We limit it to the water above wilting point that roots have left near the surface, and draw it in proportion.
    """

    soil_evaporative_demand: float = cw.input()
    rain: float = cw.input()
    irrigation: float = cw.input()
    drained_water_content: list[float] = cw.input()
    layer_uptake: list[float] = cw.input()
    soil_layer_count: int = cw.input()
    layer_bottom: list[float] = cw.input()
    layer_thickness: list[float] = cw.input()
    wilting_point: list[float] = cw.input()
    wetting_threshold: float = cw.parameter("mm", default=1.0, min=0, max=50, symbol="P_cr", unconfirmed=True)
    """Rain and irrigation above which the surface is wet again."""
    evaporation_depth: float = cw.parameter()
    drying_days: int = cw.state("d", min=0, symbol="t_R", carried=True)
    """1 on a wet day, and one more on each day after."""
    layer_evaporation: list[float] = cw.output()
    soil_evaporation: float = cw.output()

    def step(self) -> None:
        self.drying_days = 1 if self.rain + self.irrigation > self.wetting_threshold else self.drying_days + 1
        self.soil_evaporation = draw_evaporation(
            self.soil_evaporative_demand / self.drying_days,
            self.layer_evaporation,
            self.drained_water_content,
            self.layer_uptake,
            self.wilting_point,
            self.layer_bottom,
            self.layer_thickness,
            self.soil_layer_count,
            self.evaporation_depth,
        )
