"""The daylight of Goudriaan and van Laar, in which less radiation passes the atmosphere when the sun is low."""

import math

import cropweave as cw
from cropweave_components.responses import ramp
from cropweave_components.sources import GECROS, GECROS_V1
from cropweave_components.weather.moist_air import saturation_pressure
from cropweave_components.weather.sun import (
    HORIZON,
    circular_orbit_declination,
    hours_above,
    nearness_to_sun,
    solar_path,
    year_angle,
)


@cw.strategy(process="solar_geometry", source=GECROS.equation("C2", "C4-C6", "C9"))
class GoudriaanSolarGeometry:
    """The sun's path on one day, and the length of that day, which is 0 or 24 hours beyond the polar circles."""

    latitude: float = cw.input()
    day_of_year: int = cw.input()
    solar_constant: float = cw.parameter(default=1367.0)
    sin_elevation_offset: float = cw.output()
    sin_elevation_amplitude: float = cw.output()
    day_length: float = cw.output()
    solar_beam: float = cw.output()
    weighted_sun_integral: float = cw.output()

    def step(self) -> None:
        a, b = solar_path(self.latitude, circular_orbit_declination(self.day_of_year, 10.0))
        self.sin_elevation_offset, self.sin_elevation_amplitude = a, b
        self.day_length = hours = hours_above(0.0, a, b)
        self.solar_beam = self.solar_constant * nearness_to_sun(year_angle(self.day_of_year - 10))
        swing = 12 / math.pi * b * (2 + 1.2 * a) * math.sin(math.pi * hours / 24)
        self.weighted_sun_integral = max(0.0, 3600 * (hours * (a + 0.4 * (a * a + 0.5 * b * b)) + swing))


@cw.strategy(process="photoperiod", source=GECROS.equation("C7"))
class TwilightPhotoperiod:
    """The day with some twilight. The paper's angle `below the horizon` is an elevation of -2 degrees in the code."""

    sin_elevation_offset: float = cw.input()
    sin_elevation_amplitude: float = cw.input()
    twilight_elevation: float = cw.parameter("degree", default=-2.0, min=-18, max=5)
    """Elevation of the sun above which the crop senses daylight."""
    photoperiod: float = cw.output()

    def step(self) -> None:
        self.photoperiod = hours_above(self.twilight_elevation, self.sin_elevation_offset, self.sin_elevation_amplitude)


@cw.strategy(process="daylight_course", source=GECROS.equation("D1"))
class HazeWeightedCourse:
    """Shares out the day's radiation by the height of the sun, with more weight on a high sun."""

    sin_elevation: float = cw.input()
    weighted_sun_integral: float = cw.input()
    daylight_share: float = cw.output()

    def step(self) -> None:
        sine, total = max(0.0, self.sin_elevation), self.weighted_sun_integral
        self.daylight_share = sine * (1 + 0.4 * sine) / total if total > 0 else 0.0


@cw.strategy(process="daylight_course", source=GECROS_V1)
class UnweightedCourse:
    """The course in the code of v1. It omits the weight but divides by its integral, so loses a fifth of the day."""

    sin_elevation: float = cw.input()
    weighted_sun_integral: float = cw.input()
    solar_beam: float = cw.input()
    solar_constant: float = cw.parameter(default=1367.0)
    daylight_share: float = cw.output()

    def step(self) -> None:
        total = self.weighted_sun_integral * self.solar_constant
        self.daylight_share = max(0.0, self.sin_elevation) * self.solar_beam / total if total > 0 else 0.0


@cw.strategy(process="diffuse_radiation", source=GECROS.equation("C1", "C10"))
class TransmissivityDiffuseShare:
    """Divides radiation between the beam and the sky by how clear the sky is. Eq C10's 0.64 is 6.4 in the code."""

    radiation: float = cw.input("J m-2 d-1")
    daylight_share: float = cw.input()
    sin_elevation: float = cw.input()
    solar_beam: float = cw.input()
    transmissivity: float = cw.output()
    direct_irradiance: float = cw.output()
    diffuse_irradiance: float = cw.output()

    def step(self) -> None:
        irradiance, sine = self.radiation * self.daylight_share, max(HORIZON, self.sin_elevation)
        self.transmissivity = tau = irradiance / (self.solar_beam * sine)
        hazy = max(0.0, tau - 0.22)
        diffuse = 1 - 6.4 * hazy * hazy if tau <= 0.35 else 1.47 - 1.66 * tau
        diffuse = max(diffuse, 1 - 0.85 * math.exp(-0.1 / sine))
        self.diffuse_irradiance = diffuse * irradiance
        self.direct_irradiance = (1 - diffuse) * irradiance


@cw.strategy(process="diurnal_temperature", source=GECROS.equation("D2"))
class DaylightSineTemperature:
    """A sine that starts from the minimum at sunrise. It is for the daylight only."""

    tmin: float = cw.input()
    tmax: float = cw.input()
    day_length: float = cw.input()
    solar_time: float = cw.input()
    warmest_after_noon: float = cw.parameter("h", default=1.5, above=0, max=6)
    """Time from solar noon to the day's highest temperature."""
    air_temperature: float = cw.output()

    def step(self) -> None:
        since_sunrise = self.solar_time - 12 + self.day_length / 2
        angle = math.pi * since_sunrise / (self.day_length + 2 * self.warmest_after_noon)
        self.air_temperature = self.tmin + (self.tmax - self.tmin) * math.sin(angle)


@cw.strategy(process="sky_exchange", source=GECROS.equation(4, "A5-A6"))
class BruntSky:
    """What the air and the sky draw from any surface: vapour by their dryness, and long-wave by their clearness."""

    air_temperature: float = cw.input()
    vapour_pressure: float = cw.input()
    transmissivity: float = cw.input()
    overcast_transmissivity: float = cw.parameter("1", default=0.2, min=0, max=0.6)
    """Transmissivity at and below which the sky is overcast. It is clear from 0.7. The code of v1 has 0.25."""
    net_emissivity: float = cw.output()
    air_saturation_pressure: float = cw.output()

    def step(self) -> None:
        clearness = 0.1 + 0.9 * ramp(self.transmissivity, self.overcast_transmissivity, 0.7)
        self.net_emissivity = (0.56 - 0.079 * math.sqrt(10 * self.vapour_pressure)) * clearness
        self.air_saturation_pressure = saturation_pressure(self.air_temperature)
