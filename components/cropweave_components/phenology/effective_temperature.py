"""The temperatures that a shoot responds to at one time of day. Their integrals are thermal times."""

import math

import cropweave as cw
from cropweave_components.sources import SQ_WHEAT_LAI


@cw.strategy(process="development_temperature", source=SQ_WHEAT_LAI.equation(13, "16-17"))
class WangEngelTemperature:
    """The curved response of development and expansion to temperature, scaled to equal the optimum at the optimum.

    The paper uses canopy temperature, from an energy balance that it does not give. Air temperature stands in.
    """

    air_temperature: float = cw.input()
    shoot_base_temperature: float = cw.parameter()
    shoot_optimum_temperature: float = cw.parameter("degC", default=27.5, min=5, max=45, symbol="T_opt")
    """Temperature at which leaves appear and expand fastest."""
    shoot_ceiling_temperature: float = cw.parameter("degC", default=40.0, min=10, max=60, symbol="T_max")
    """Temperature above which leaves do not appear or expand."""
    development_temperature: float = cw.output("delta_degC", min=0)
    """Rate at which shoot_thermal_time passes."""

    def validate(self) -> None:
        if not self.shoot_base_temperature < self.shoot_optimum_temperature < self.shoot_ceiling_temperature:
            raise ValueError("the base, optimum and ceiling temperatures must rise in that order")

    def step(self) -> None:
        base, optimum = self.shoot_base_temperature, self.shoot_optimum_temperature
        if base < self.air_temperature < self.shoot_ceiling_temperature:
            alpha = math.log(2) / math.log((self.shoot_ceiling_temperature - base) / (optimum - base))
            warmth = ((self.air_temperature - base) / (optimum - base)) ** alpha
            # Just below the ceiling, rounding can take warmth past 2.
            self.development_temperature = optimum * warmth * max(0.0, 2 - warmth)
        else:
            self.development_temperature = 0.0


@cw.strategy(process="ageing_temperature", source=SQ_WHEAT_LAI.equation("18-19"))
class HeatAcceleratedAgeing:
    """The response of leaf ageing to temperature: linear above the base, and ever steeper in heat."""

    air_temperature: float = cw.input()
    shoot_base_temperature: float = cw.parameter()
    heat_ageing_threshold: float = cw.parameter("degC", default=30.0, min=20, max=60, symbol="T_L")
    """Temperature above which heat hastens ageing."""
    heat_ageing_slope: float = cw.parameter("K-1", default=0.11, min=0, max=1, symbol="S_L")
    """Relative rise in the rate of ageing for each degree above that threshold."""
    ageing_temperature: float = cw.output("delta_degC", min=0)
    """Rate at which ageing_thermal_time passes."""

    def step(self) -> None:
        temperature = max(self.shoot_base_temperature, self.air_temperature)
        acceleration = 1 + self.heat_ageing_slope * max(0.0, temperature - self.heat_ageing_threshold)
        self.ageing_temperature = acceleration * temperature - self.shoot_base_temperature


@cw.strategy(process="shoot_thermal_time_sum", source=SQ_WHEAT_LAI.at("section 9.1.1"))
class ShootThermalTimeSum:
    """Adds up the shoot's thermal time from sowing."""

    sown: bool = cw.input()
    shoot_thermal_time: float = cw.input()
    shoot_thermal_time_sum: float = cw.state()

    def step(self) -> None:
        if self.sown:
            self.shoot_thermal_time_sum += self.shoot_thermal_time
