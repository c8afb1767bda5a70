"""Radiation: the day's total from a transmission ratio, and its course as half a sine wave."""

import math

import cropweave as cw
from cropweave_components.sources import DCAPS

CLEAR_SKY_TRANSMISSION = 0.75


def direct_and_diffuse_photons(
    irradiance: float, from_sky: float, per_direct: float, per_diffuse: float
) -> tuple[float, float]:
    """The beam is whatever exceeds `from_sky`. The last two are photons per energy of global radiation."""
    diffuse = min(irradiance, max(0.0, from_sky))
    return per_direct * (irradiance - diffuse), per_diffuse * diffuse


@cw.strategy(process="daily_radiation", source=DCAPS.equation("A4"))
class RadiationFromTransmission:
    """The day's radiation as a share of that outside the atmosphere."""

    extraterrestrial_radiation: float = cw.input()
    transmission_ratio: float = cw.input("1", min=0, max=1, default=CLEAR_SKY_TRANSMISSION, symbol="RATIO")
    """Share of the sun's radiation that reaches the ground; 0.75 under a clear sky."""
    radiation: float = cw.output()

    def step(self) -> None:
        self.radiation = self.transmission_ratio * self.extraterrestrial_radiation


@cw.strategy(process="diurnal_radiation", source=DCAPS.equation("A1-A3", "A12", "A21-A22"))
class HalfSineRadiation:
    """Spreads the day's radiation from sunrise to sunset. The sky's part depends only on the height of the sun.

    On a dull day all of it is diffuse. The paper instead raises the total to the sky's part, which creates energy;
    this follows the authors' program, as does 0.1725 for the printed 0.17.
    """

    radiation: float = cw.input()
    day_length: float = cw.input()
    solar_time: float = cw.input()
    sun_is_up: bool = cw.input()
    sin_elevation: float = cw.input()
    solar_constant: float = cw.parameter()
    par_fraction: float = cw.parameter()
    diffuse_transmission: float = cw.parameter()
    direct_photon_content: float = cw.parameter()
    diffuse_photon_content: float = cw.parameter()
    irradiance: float = cw.output()
    direct_par: float = cw.output()
    diffuse_par: float = cw.output()

    def step(self) -> None:
        self.irradiance = 0.0
        if self.sun_is_up and self.day_length > 0:
            at_noon = 1e6 * self.radiation * math.pi / (2 * 3600 * self.day_length)
            self.irradiance = at_noon * max(0.0, math.cos(math.pi * (self.solar_time - 12) / self.day_length))
        self.direct_par, self.diffuse_par = direct_and_diffuse_photons(
            self.irradiance,
            self.diffuse_transmission * self.solar_constant * self.sin_elevation,
            self.par_fraction * self.direct_photon_content,
            self.par_fraction * self.diffuse_photon_content,
        )
