"""Development as a continuous stage from 0 to 2, at a speed that is a bell-shaped function of temperature."""

import math

import cropweave as cw
from cropweave_components.sources import GECROS, OURS


@cw.strategy(process="diurnal_temperature", source=GECROS.equation("D3"))
class AfternoonCosineTemperature:
    """One cosine wave a day, highest at 14:00. It has the code's 0.2618 for pi / 12."""

    tmin: float = cw.input()
    tmax: float = cw.input()
    solar_time: float = cw.input()
    air_temperature: float = cw.output()

    def step(self) -> None:
        swing = (self.tmax - self.tmin) * math.cos(0.2618 * (self.solar_time - 14))
        self.air_temperature = (self.tmax + self.tmin + swing) / 2


@cw.strategy(process="development_temperature", source=GECROS.equation(46))
class BetaTemperatureResponse:
    """How fast a crop develops at one time of day. Heat never slows seed filling.

    As in the code, a soil surface that is warmer than the air warms the crop by as much in the daylight.
    """

    air_temperature: float = cw.input()
    solar_time: float = cw.input()
    day_length: float = cw.input()
    soil_warming: float = cw.input()
    development_stage: float = cw.input(previous=True)
    base_temperature: float = cw.parameter()
    optimum_temperature: float = cw.parameter("degC", default=25.0, min=5, max=45, symbol="T_o", unconfirmed=True)
    """Temperature at which development is fastest."""
    ceiling_temperature: float = cw.parameter("degC", default=37.0, min=10, max=60, symbol="T_c", unconfirmed=True)
    """Temperature above which development stops."""
    temperature_curvature: float = cw.parameter("1", default=1.0, above=0, max=5, symbol="c_t")
    """Narrowness of the bell."""
    development_factor: float = cw.output()

    def validate(self) -> None:
        if not self.base_temperature < self.optimum_temperature < self.ceiling_temperature:
            raise ValueError("the base, optimum and ceiling temperatures must rise in that order")

    def step(self) -> None:
        t, optimum = self.air_temperature, self.optimum_temperature
        if abs(self.solar_time - 12) <= self.day_length / 2:
            t += max(0.0, self.soil_warming)
        if self.development_stage > 1:
            t = min(t, optimum)
        self.development_factor = 0.0
        if self.base_temperature < t < self.ceiling_temperature:
            below, above = optimum - self.base_temperature, self.ceiling_temperature - optimum
            bell = (self.ceiling_temperature - t) / above * ((t - self.base_temperature) / below) ** (below / above)
            self.development_factor = bell if self.temperature_curvature == 1 else bell**self.temperature_curvature


@cw.strategy(process="phenology", source=GECROS.equation(45, 47))
class BetaPhenology:
    """Development by temperature and, for a time, by photoperiod. There is no vernalisation.

    Eq 47 is bounded as in the code. GECROS starts at emergence, as a run does unless `emergence_thermal_time` is
    above 0. The wait for that sum of mean air temperature above the base is our addition.
    """

    sown: bool = cw.input()
    mean_development_factor: float = cw.input()
    photoperiod: float = cw.input()
    tmin: float = cw.input()
    tmax: float = cw.input()
    emergence_thermal_time: float = cw.parameter(default=0.0)
    base_temperature: float = cw.parameter()
    vegetative_days: float = cw.parameter("d", default=32.0, min=5, max=300, symbol="m_V", unconfirmed=True)
    """Fewest days from emergence to the start of seed filling."""
    filling_days: float = cw.parameter("d", default=31.0, min=5, max=200, symbol="m_R", unconfirmed=True)
    """Fewest days of seed filling."""
    short_day: bool = cw.parameter("1", default=False)
    """True if days above 11 hours slow the crop; false if days below 18 hours do."""
    photoperiod_sensitivity: float = cw.parameter("h-1", default=0.0, min=-1, max=1, symbol="p_sen", unconfirmed=True)
    """Loss of speed per hour: positive in a short-day crop, and negative in a long-day one."""
    photoperiod_start_stage: float = cw.parameter("1", default=0.2, min=0, max=1)
    """Stage from which photoperiod counts."""
    photoperiod_end_stage: float = cw.parameter("1", default=0.7, min=0, max=1)
    """Stage until which it counts."""
    germination_thermal_time: float = cw.state("degC d", min=0)
    """Thermal time gained before emergence."""
    development_stage: float = cw.state()
    emerged: bool = cw.state()
    development_rate: float = cw.output()
    flowered: bool = cw.output()
    mature: bool = cw.output()

    def validate(self) -> None:
        if self.photoperiod_sensitivity * (1 if self.short_day else -1) < 0:
            raise ValueError("photoperiod_sensitivity is positive in a short-day crop, and negative in a long-day one")

    def start(self) -> None:
        self.emerged = self.sown and self.emergence_thermal_time == 0

    def step(self) -> None:
        stage = self.development_stage
        if not self.sown:
            self.development_rate = 0.0
        elif not self.emerged:
            self.germination_thermal_time += max(0.0, (self.tmin + self.tmax) / 2 - self.base_temperature)
            self.emerged = self.germination_thermal_time >= self.emergence_thermal_time
            self.development_rate = 0.0
        elif stage >= 1:
            self.development_rate = self.mean_development_factor / self.filling_days
        else:
            self.development_rate = self.mean_development_factor / self.vegetative_days
            if self.photoperiod_start_stage <= stage <= self.photoperiod_end_stage:
                hours = max(0.0, self.photoperiod - 11) if self.short_day else min(0.0, self.photoperiod - 18)
                self.development_rate *= max(0.0, 1 - self.photoperiod_sensitivity * hours)
        self.development_stage += self.development_rate
        self.flowered = self.development_stage >= 1
        self.mature = self.development_stage > 2


@cw.strategy(process="crop_presence", source=OURS)
class StandingFromEmergence:
    """With any phenology, the crop stands from the morning after it has emerged."""

    emerged: bool = cw.input(previous=True)
    crop_standing: bool = cw.output()

    def step(self) -> None:
        self.crop_standing = self.emerged
