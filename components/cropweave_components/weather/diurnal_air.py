"""The course of the air's temperature and dryness, from the day's two extremes of temperature."""

import math

import cropweave as cw
from cropweave_components.sources import DCAPS
from cropweave_components.weather.humidity import saturation_vapour_pressure


def parton_logan_share(
    solar_time: float, day_length: float, tmax_lag: float, night_cooling: float, tmin_lag: float, pi: float
) -> float:
    """How far the air has warmed from the day's minimum to its maximum, from 0 to 1."""
    coldest, sunset = 12 - day_length / 2 + tmin_lag, 12 + day_length / 2
    per_hour = pi / (day_length + 2 * tmax_lag)
    if coldest <= solar_time < sunset:
        return math.sin(per_hour * (solar_time - coldest))
    if day_length >= 24:
        return 0.0
    # If the sun sets before the coldest time, Eq A15 would fall below the minimum.
    at_sunset = math.sin(per_hour * max(0.0, day_length - tmin_lag))
    since_sunset = solar_time - sunset if solar_time >= sunset else solar_time + 24 - sunset
    return at_sunset * math.exp(-night_cooling * since_sunset / (24 - day_length))


def deficit_above_dew_point(temperature: float, dew_point: float) -> float:
    """In kPa, with the constants of Eqs A17-A18."""
    saturated = saturation_vapour_pressure(temperature, 0.6107, 17.4, 239.0)
    return max(0.0, saturated - saturation_vapour_pressure(dew_point, 0.6107, 17.4, 239.0))


@cw.strategy(process="diurnal_temperature", source=DCAPS.equation("A15"))
class PartonLoganTemperature:
    """A sine by day and an exponential fall by night.

    Only the same day's extremes are used, so the curve steps down to the minimum soon after sunrise.
    """

    tmin: float = cw.input()
    tmax: float = cw.input()
    day_length: float = cw.input()
    solar_time: float = cw.input()
    tmax_lag: float = cw.parameter()
    night_cooling: float = cw.parameter()
    tmin_lag: float = cw.parameter()
    temperature_pi: float = cw.parameter()
    air_temperature: float = cw.output()

    def step(self) -> None:
        share = parton_logan_share(
            self.solar_time, self.day_length, self.tmax_lag, self.night_cooling, self.tmin_lag, self.temperature_pi
        )
        self.air_temperature = self.tmin + share * (self.tmax - self.tmin)


@cw.strategy(process="diurnal_vpd", source=DCAPS.equation("A16-A18"))
class DewPointVPD:
    """The deficit of air whose dew point is the day's lowest temperature."""

    tmin: float = cw.input()
    air_temperature: float = cw.input()
    air_vpd: float = cw.output()

    def step(self) -> None:
        self.air_vpd = deficit_above_dew_point(self.air_temperature, self.tmin)


@cw.strategy(process="diurnal_vpd", source=DCAPS.at("the authors' program, v1.0"))
class LeadingDewPointVPD:
    """The deficit that `DewPointVPD` gives for a later time. The authors' program reads that of the next hour."""

    tmin: float = cw.input()
    tmax: float = cw.input()
    day_length: float = cw.input()
    solar_time: float = cw.input()
    tmax_lag: float = cw.parameter()
    night_cooling: float = cw.parameter()
    tmin_lag: float = cw.parameter()
    temperature_pi: float = cw.parameter()
    vpd_lead_hours: float = cw.parameter("h", default=1.0, min=0, max=3)
    """How far the deficit runs ahead of the temperature."""
    air_vpd: float = cw.output()

    def step(self) -> None:
        later = (self.solar_time + self.vpd_lead_hours) % 24
        share = parton_logan_share(
            later, self.day_length, self.tmax_lag, self.night_cooling, self.tmin_lag, self.temperature_pi
        )
        self.air_vpd = deficit_above_dew_point(self.tmin + share * (self.tmax - self.tmin), self.tmin)
