"""The course of the weather through a day, from measured hours in place of an estimate."""

import math

import cropweave as cw
from cropweave_components.responses import ramp
from cropweave_components.sources import OURS
from cropweave_components.weather.humidity import saturation_vapour_pressure
from cropweave_components.weather.sine_day import direct_and_diffuse_photons


def between_hours(hourly: list[float], solar_time: float) -> float:
    """On straight lines between the middles of the hours, and level in the half hours next to midnight."""
    position = min(23.0, max(0.0, solar_time - 0.5))
    hour = min(22, math.floor(position))
    return hourly[hour] + (position - hour) * (hourly[hour + 1] - hourly[hour])


def share_by_end_of_step(hourly: list[float], solar_time: float, step_duration: float, day_length: float) -> float:
    """The share of the day's radiation that has come when a step ends.

    An hour's radiation falls evenly in the part of it that has the sun up. Twilight's counts at sunrise and sunset.
    """
    sunrise, sunset, end = 12 - day_length / 2, 12 + day_length / 2, solar_time + step_duration / 2
    # A clock of whole hours can stop up to an hour short of sunset. Its last step takes what is left.
    if max(end, solar_time + min(1.0, step_duration)) >= sunset:
        return 1.0
    come = total = 0.0
    for hour in range(24):
        total += hourly[hour]
        if hour + 1 <= sunrise:
            come += hourly[hour]
        elif hour < end:
            come += hourly[hour] * ramp(end, max(sunrise, hour), min(sunset, hour + 1))
    # Hours that are all dark say nothing of when the day's radiation, if it has any, came.
    return come / total if total > 0 else ramp(end, sunrise, sunset)


@cw.strategy(process="diurnal_temperature", source=OURS)
class HourlyTemperature:
    """The measured temperature, on straight lines between the middles of the hours."""

    hourly_temperature: list[float] = cw.input()
    solar_time: float = cw.input()
    air_temperature: float = cw.output()

    def step(self) -> None:
        self.air_temperature = between_hours(self.hourly_temperature, self.solar_time)


@cw.strategy(process="air_temperature", source=OURS)
class HourlyShootTemperature(HourlyTemperature):
    """The measured temperature of the air, for the thermal time of a shoot."""


@cw.strategy(process="diurnal_vpd", source=OURS)
class HourlyVPD:
    """The deficit of air that has the measured vapour pressure, and the clock's temperature."""

    hourly_vapour_pressure: list[float] = cw.input()
    solar_time: float = cw.input()
    air_temperature: float = cw.input()
    air_vpd: float = cw.output()

    def step(self) -> None:
        held = between_hours(self.hourly_vapour_pressure, self.solar_time)
        self.air_vpd = max(0.0, saturation_vapour_pressure(self.air_temperature) - held)


@cw.strategy(process="diurnal_vapour_pressure", source=OURS)
class HourlyVapourPressure:
    """The measured vapour pressure. Within a clock, it stands in for the day's."""

    hourly_vapour_pressure: list[float] = cw.input()
    solar_time: float = cw.input()
    vapour_pressure: float = cw.output()

    def step(self) -> None:
        self.vapour_pressure = between_hours(self.hourly_vapour_pressure, self.solar_time)


@cw.strategy(process="daylight_course", source=OURS)
class HourlyRadiationCourse:
    """Shares out the day's radiation as the measured hours do.

    A step takes all that has come since the last one, not a sample, so that a few steps cannot gain or lose by a cloud.
    """

    hourly_radiation: list[float] = cw.input()
    tick: int = cw.input()
    solar_time: float = cw.input()
    step_duration: float = cw.input()
    day_length: float = cw.input()
    sun_is_up: bool = cw.input()
    radiation_share_so_far: float = cw.state("1", min=0, max=1)
    """Share of the day's radiation that the steps have taken."""
    daylight_share: float = cw.output()

    def step(self) -> None:
        before = share = self.radiation_share_so_far if self.tick > 0 else 0.0
        if self.sun_is_up and self.day_length > 0:
            share = share_by_end_of_step(self.hourly_radiation, self.solar_time, self.step_duration, self.day_length)
        self.radiation_share_so_far = max(before, share)
        self.daylight_share = (share - before) / (3600 * self.step_duration) if share > before else 0.0


@cw.strategy(process="diurnal_radiation", source=OURS)
class SharedOutRadiation:
    """The day's radiation on any course. It is divided between the beam and the sky as in DCaPS."""

    radiation: float = cw.input("J m-2 d-1")
    daylight_share: float = cw.input()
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
        self.irradiance = self.radiation * self.daylight_share
        self.direct_par, self.diffuse_par = direct_and_diffuse_photons(
            self.irradiance,
            self.diffuse_transmission * self.solar_constant * self.sin_elevation,
            self.par_fraction * self.direct_photon_content,
            self.par_fraction * self.diffuse_photon_content,
        )


@cw.strategy(process="daily_radiation", source=OURS)
class RadiationFromHours:
    """The day's radiation as the sum of its hours."""

    hourly_radiation: list[float] = cw.input()
    radiation: float = cw.output()

    def step(self) -> None:
        total = 0.0
        for hour in range(24):
            total += self.hourly_radiation[hour]
        self.radiation = 3600e-6 * total
