"""The sun's course through the year and the day."""

import enum
import math

import cropweave as cw
from cropweave_components.sources import DCAPS

AXIAL_TILT = math.radians(23.45)
HORIZON = 1e-9
"""The sine of the elevation at or below which the sun counts as down, whichever way rounding falls."""


def year_angle(days: float) -> float:
    return 2 * math.pi * days / 365


def harmonic_declination(day_of_year: int, solstice_lead: float) -> float:
    """In radians, as a plain cosine that is lowest `solstice_lead` days before the year starts."""
    # As a sine from the equinox, it is exactly 0 there.
    return AXIAL_TILT * math.sin(year_angle(day_of_year + solstice_lead - 365 / 4))


def circular_orbit_declination(day_of_year: int, solstice_lead: float) -> float:
    """In radians, for a circular orbit. It is within 0.3 degrees of `harmonic_declination`."""
    return -math.asin(math.sin(AXIAL_TILT) * math.cos(year_angle(day_of_year + solstice_lead)))


def nearness_to_sun(angle_from_perihelion: float) -> float:
    """Radiation outside the atmosphere, relative to that at the Earth's mean distance from the sun."""
    return 1 + 0.033 * math.cos(angle_from_perihelion)


def solar_path(latitude: float, declination: float) -> tuple[float, float]:
    """The offset and amplitude of the sine of the sun's elevation. Latitude is in degrees, declination in radians."""
    angle = math.radians(latitude)
    return math.sin(angle) * math.sin(declination), math.cos(angle) * math.cos(declination)


def sin_elevation_at(solar_time: float, offset: float, amplitude: float) -> float:
    return max(-1.0, min(1.0, offset + amplitude * math.cos(math.pi * (solar_time - 12) / 12)))


def hours_above(elevation: float, offset: float, amplitude: float) -> float:
    """How long the sun is above an elevation in degrees, from 0 in polar night to 24 in polar day."""
    cos_hour_angle = (math.sin(math.radians(elevation)) - offset) / amplitude
    return 24 * (math.acos(max(-1.0, min(1.0, cos_hour_angle))) / math.pi)


def sin_elevation_integral(day_length: float, offset: float, amplitude: float) -> float:
    """The integral of the sine of the sun's elevation from sunrise to sunset, in seconds."""
    return max(0.0, 3600 * (day_length * offset + 24 / math.pi * amplitude * math.sin(math.pi * day_length / 24)))


class Eccentricity(enum.IntEnum):
    ANNUAL = 0
    ALIASED = 1


@cw.strategy(process="solar_geometry", source=DCAPS.equation("A5-A8", "A10"))
class BrockSolarGeometry:
    """The sun's path on one day, the length of that day, and its radiation outside the atmosphere.

    Eq A8 is printed with 248 + DAY. The authors' program has 284 + DAY, which puts the equinox on day 81.
    """

    latitude: float = cw.input()
    day_of_year: int = cw.input()
    solar_constant: float = cw.parameter()
    eccentricity: Eccentricity = cw.parameter("1", default=Eccentricity.ANNUAL)
    """How the distance to the sun varies. `aliased` takes Eq A6's degrees for radians, as the authors' program does."""
    sin_elevation_offset: float = cw.output()
    sin_elevation_amplitude: float = cw.output()
    day_length: float = cw.output()
    extraterrestrial_radiation: float = cw.output()

    def step(self) -> None:
        # A8's sine of 284 + DAY is minus the cosine of DAY + 10.25.
        offset, amplitude = solar_path(self.latitude, harmonic_declination(self.day_of_year, 10.25))
        self.sin_elevation_offset = offset
        self.sin_elevation_amplitude = amplitude
        self.day_length = hours_above(0.0, offset, amplitude)
        angle = year_angle(self.day_of_year)
        if self.eccentricity == Eccentricity.ALIASED:
            angle = math.degrees(angle)
        beam = self.solar_constant * nearness_to_sun(angle)
        self.extraterrestrial_radiation = 1e-6 * beam * sin_elevation_integral(self.day_length, offset, amplitude)


@cw.strategy(process="solar_elevation", source=DCAPS.equation("A9"))
class SolarElevation:
    """How high the sun stands at one time of day."""

    solar_time: float = cw.input()
    sin_elevation_offset: float = cw.input()
    sin_elevation_amplitude: float = cw.input()
    sin_elevation: float = cw.output()
    sun_is_up: bool = cw.output()

    def step(self) -> None:
        self.sin_elevation = sin_elevation_at(self.solar_time, self.sin_elevation_offset, self.sin_elevation_amplitude)
        self.sun_is_up = self.sin_elevation > HORIZON
