"""Water that runs off a layered soil, or down through it."""

import math

import cropweave as cw
from cropweave_components.sources import GLAM


def saturated_conductivity(scale: float, field_capacity: float, saturation: float) -> float:
    """From the pore space that drains, in the unit of `scale`."""
    return scale * ((saturation - field_capacity) / field_capacity) ** 2


def curve_number_runoff(rain: float, curve_number: float) -> float:
    """In mm. Nothing runs off until a fifth of the retention is filled."""
    retention = 254 * (100 / curve_number - 1)
    excess = rain - 0.2 * retention
    return excess * (excess / (excess + retention)) if excess > 0 else 0.0


@cw.strategy(process="runoff", source=GLAM)
class SCSRunoff:
    """Runoff in the form of the US Soil Conservation Service, with the top layer's conductivity as its retention.

    We follow a curve number instead where there is one, since this rule sheds nearly all rain from clay. We apply
    either to rain alone, since the rule would take a third of a 40 mm irrigation.
    """

    rain: float = cw.input()
    irrigation: float = cw.input()
    field_capacity: list[float] = cw.input()
    saturation: list[float] = cw.input()
    conductivity_scale: float = cw.parameter()
    curve_number: float = cw.parameter("1", default=0.0, min=0, max=100)
    """From 30 to 100, or 0 for GLAM's own rule. A soil that states one replaces the default."""
    runoff: float = cw.output()
    infiltration: float = cw.output()

    def validate(self) -> None:
        if 0 < self.curve_number < 30:
            raise ValueError("curve_number must be from 30 to 100, or 0 for GLAM's own rule.")

    def step(self) -> None:
        if self.curve_number > 0:
            self.runoff = curve_number_runoff(self.rain, self.curve_number)
        else:
            retention = saturated_conductivity(self.conductivity_scale, self.field_capacity[0], self.saturation[0])
            self.runoff = self.rain * (self.rain / (self.rain + retention)) if self.rain > 0 else 0.0
        self.infiltration = self.rain - self.runoff + self.irrigation


@cw.strategy(process="runoff", source="USDA Soil Conservation Service 1972, National Engineering Handbook, section 4")
class CurveNumberRunoff:
    """Runoff by a fixed curve number, whatever the wetness of the soil. It does not apply to irrigation."""

    rain: float = cw.input()
    irrigation: float = cw.input()
    curve_number: float = cw.parameter("1", default=80.0, min=30, max=100, unconfirmed=True)
    """From about 65 for a crop on sand to about 88 on clay. A soil that states one replaces the default."""
    runoff: float = cw.output()
    infiltration: float = cw.output()

    def step(self) -> None:
        self.runoff = curve_number_runoff(self.rain, self.curve_number)
        self.infiltration = self.rain - self.runoff + self.irrigation


@cw.strategy(process="drainage", source=GLAM)
class CascadeDrainage:
    """From the top down, each layer passes on all its water above saturation and some of that above field capacity.

    This is a simpler form than GLAM's code has, and the constants of the drainage rate are unconfirmed.
    """

    infiltration: float = cw.input()
    soil_water_content: list[float] = cw.input(previous=True)
    soil_layer_count: int = cw.input()
    layer_thickness: list[float] = cw.input()
    field_capacity: list[float] = cw.input()
    saturation: list[float] = cw.input()
    conductivity_scale: float = cw.parameter()
    drained_water_content: list[float] = cw.output()
    drainage: float = cw.output()

    def step(self) -> None:
        # Each layer waits for the flow from the one above, so the slow divisions are kept off that path.
        flow = self.infiltration
        for i in range(self.soil_layer_count):
            depth, capacity, saturation = (10 * self.layer_thickness[i], self.field_capacity[i], self.saturation[i])
            wetted = self.soil_water_content[i] + flow * (1 / depth)
            content = min(wetted, saturation)
            if content > capacity:
                conductivity = saturated_conductivity(self.conductivity_scale, capacity, saturation)
                hindrance = math.log1p(0.1 * flow) * (1 / math.log1p(0.1 * conductivity)) if flow > 0 else 0.0
                rate = min(1.0, 2.96 * capacity * capacity - 2.62 * capacity + 0.85)
                content -= max(0.0, 1 - hindrance) * (rate * (content - capacity))
            self.drained_water_content[i] = content
            flow = (wetted - content) * depth
        self.drainage = flow
