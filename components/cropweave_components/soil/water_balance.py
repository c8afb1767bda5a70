"""The water in a layered soil, and the account of where it went."""

import cropweave as cw
from cropweave_components.sources import GLAM, OURS

LEAST_RAIN_TO_JUDGE = 50.0
"""In mm. The share that runs off a few showers says little."""


def word_full_start(parameter: str) -> str:
    return (
        "No starting water was given, so the soil starts full, at field capacity. "
        f"For a drier start, set {parameter} below 1."
    )


def stored_water(content: list[float], thickness: list[float], layers: int) -> float:
    """In mm, from layers in cm."""
    total = 0.0
    for i in range(layers):
        total += 10 * thickness[i] * content[i]
    return total


@cw.strategy(process="soil_water", source=GLAM)
class SoilWaterBalance:
    """Takes the day's uptake and evaporation from each layer."""

    drained_water_content: list[float] = cw.input()
    layer_uptake: list[float] = cw.input()
    layer_evaporation: list[float] = cw.input()
    soil_layer_count: int = cw.input()
    layer_thickness: list[float] = cw.input()
    wilting_point: list[float] = cw.input()
    field_capacity: list[float] = cw.input()
    initial_available_water: float = cw.parameter(
        "1", default=1.0, min=0, max=1, caution=word_full_start("initial_available_water")
    )
    """Water at the start, from 0 at wilting point to 1 at field capacity, unless soil_water_content is given."""
    soil_water_content: list[float] = cw.state()

    def start(self) -> None:
        for i in range(self.soil_layer_count):
            available = self.field_capacity[i] - self.wilting_point[i]
            self.soil_water_content[i] = self.wilting_point[i] + self.initial_available_water * available

    def step(self) -> None:
        for i in range(self.soil_layer_count):
            drawn = (self.layer_uptake[i] + self.layer_evaporation[i]) / (10 * self.layer_thickness[i])
            left = self.drained_water_content[i] - drawn
            # Rounding can take a layer whose wilting point is zero just below it. A real overdraft must fail.
            self.soil_water_content[i] = 0.0 if -1e-12 < left < 0 else left


@cw.strategy(process="water_account", source=OURS)
class WaterAccount:
    """Adds up the water in the soil, and compares its change with all that came and went."""

    morning_content: list[float] = cw.input(variable="soil_water_content", previous=True)
    soil_water_content: list[float] = cw.input()
    soil_layer_count: int = cw.input()
    layer_thickness: list[float] = cw.input()
    rain: float = cw.input()
    irrigation: float = cw.input()
    runoff: float = cw.input()
    drainage: float = cw.input()
    transpiration: float = cw.input()
    soil_evaporation: float = cw.input()
    soil_water: float = cw.state()
    evapotranspiration: float = cw.output()
    soil_water_reset: float = cw.output("mm")
    """Water added this morning, or removed, by setting soil_water_content to a measurement."""
    water_balance_error: float = cw.state("mm")
    """Water that no flow or reset explains, summed from the start. It is rounding, unless a flow is forced."""
    rain_so_far: float = cw.state("mm", min=0)
    """Rain, summed from the start."""
    runoff_so_far: float = cw.state("mm", min=0)
    """Runoff, summed from the start."""
    much_runoff: bool = cw.output()

    def start(self) -> None:
        self.soil_water = stored_water(self.morning_content, self.layer_thickness, self.soil_layer_count)

    def step(self) -> None:
        morning = stored_water(self.morning_content, self.layer_thickness, self.soil_layer_count)
        self.soil_water_reset = morning - self.soil_water
        self.soil_water = stored_water(self.soil_water_content, self.layer_thickness, self.soil_layer_count)
        self.evapotranspiration = self.transpiration + self.soil_evaporation
        gained = self.rain + self.irrigation - self.runoff - self.drainage - self.evapotranspiration
        self.water_balance_error += self.soil_water - morning - gained
        self.rain_so_far += self.rain
        self.runoff_so_far += self.runoff
        self.much_runoff = self.rain_so_far >= LEAST_RAIN_TO_JUDGE and self.runoff_so_far > 0.25 * self.rain_so_far
