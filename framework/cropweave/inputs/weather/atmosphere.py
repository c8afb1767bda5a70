"""The sun and the air, as far as reading and checking weather needs them. Equations are those of FAO-56.

Allen, Pereira, Raes and Smith 1998, Crop evapotranspiration, FAO Irrigation and Drainage Paper 56.
"""

import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_SOLAR_CONSTANT = 0.082
"""MJ m-2 min-1."""


def days_of_year(first: datetime.date, days: int) -> Floats:
    dates = np.datetime64(first) + np.arange(days)
    numbers: Floats = (dates - dates.astype("datetime64[Y]")).astype(np.float64) + 1
    return numbers


def saturation_pressure(temperature: Floats) -> Floats:
    """kPa, from degC (equation 11). NaN for a temperature that no air has."""
    possible = np.where(np.abs(temperature) < 150, temperature, np.nan)
    return 0.6108 * np.exp(17.27 * possible / (possible + 237.3))


def top_of_atmosphere(latitude: Any, day_of_year: Floats) -> Floats:
    """MJ m-2 d-1 (equation 21)."""
    north = np.radians(latitude)
    declination = _declination(day_of_year)
    sunset = _sunset_angle(north, declination)
    height = sunset * np.sin(north) * np.sin(declination) + np.cos(north) * np.cos(declination) * np.sin(sunset)
    inverse_distance = 1 + 0.033 * np.cos(2 * np.pi * day_of_year / 365)  # equation 23
    radiation: Floats = 24 * 60 / np.pi * _SOLAR_CONSTANT * inverse_distance * height.clip(0)
    return radiation


def day_length(latitude: Any, day_of_year: Floats) -> Floats:
    """Hours (equation 34)."""
    return 24 / np.pi * _sunset_angle(np.radians(latitude), _declination(day_of_year))


def equation_of_time(day_of_year: Floats) -> Floats:
    """Hours by which the sun is ahead of mean solar time (equation 32)."""
    angle = 2 * np.pi * (day_of_year - 81) / 364
    hours: Floats = 0.1645 * np.sin(2 * angle) - 0.1255 * np.cos(angle) - 0.025 * np.sin(angle)
    return hours


def wind_at_two_metres(height: float) -> float:
    """The share of the wind at a height that blows 2 m above short grass (equation 47)."""
    return float(4.87 / np.log(67.8 * height - 5.42))


def _declination(day_of_year: Floats) -> Floats:
    """Radians (equation 24)."""
    return 0.409 * np.sin(2 * np.pi * day_of_year / 365 - 1.39)


def _sunset_angle(north: Any, declination: Floats) -> Floats:
    """The hour angle of sunset, from the latitude, all in radians (equation 25)."""
    angle: Floats = np.arccos(np.clip(-np.tan(north) * np.tan(declination), -1, 1))
    return angle
