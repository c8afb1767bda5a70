"""How cold cuts growth that has no response to temperature of its own."""

import cropweave as cw
from cropweave_components.responses import ramp
from cropweave_components.sources import APSIM_WHEAT, GLAM_PARTI


@cw.strategy(process="cold_limit", source=GLAM_PARTI.equation(8))
class NoColdLimit:
    """A crop grows as much on a freezing day as its water or light allows."""

    cold_growth_factor: float = cw.output()

    def step(self) -> None:
        self.cold_growth_factor = 1.0


@cw.strategy(process="cold_limit", source=APSIM_WHEAT)
class LinearColdLimit:
    """Growth that rises from nothing to its full rate with the day's mean temperature."""

    tmin: float = cw.input()
    tmax: float = cw.input()
    no_growth_temperature: float = cw.parameter("degC", default=0.0, min=-10, max=20)
    """Mean temperature at and below which the crop does not grow."""
    full_growth_temperature: float = cw.parameter("degC", default=10.0, min=-10, max=30)
    """Mean temperature from which cold does not limit growth."""
    cold_growth_factor: float = cw.output()

    def validate(self) -> None:
        if self.no_growth_temperature >= self.full_growth_temperature:
            raise ValueError("full growth must need a higher temperature than no growth")

    def step(self) -> None:
        mean = (self.tmin + self.tmax) / 2
        self.cold_growth_factor = ramp(mean, self.no_growth_temperature, self.full_growth_temperature)
