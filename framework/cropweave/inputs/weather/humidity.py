"""Vapour pressure, from whichever measure of humidity a file has."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from cropweave.errors import InputError
from cropweave.inputs.weather.atmosphere import Floats, saturation_pressure

_HIGHEST_FRACTION = 1.05
"""A relative humidity that never exceeds this is not in percent."""


class VapourPressure(NamedTuple):
    values: Floats
    """kPa."""
    source: str
    """What it comes from, in words."""


def derive_vapour_pressure(columns: Mapping[str, Floats]) -> VapourPressure | None:
    """None if the columns state it already, or have nothing to derive it from."""
    if "vapour_pressure" in columns:
        return None
    if "dew_point" in columns:
        return VapourPressure(saturation_pressure(columns["dew_point"]), "the dew point")
    if "relative_humidity" not in columns:
        return None
    if "tmin" in columns and "tmax" in columns:
        temperatures = ["tmin", "tmax"]
    elif "tmean" in columns:
        temperatures = ["tmean"]
    else:
        return None
    humidity = columns["relative_humidity"]
    if 0 < np.nanmax(humidity) <= _HIGHEST_FRACTION:
        raise InputError(
            "relative humidity is never above 1 %. If it is a fraction, say so with "
            '--column "relative_humidity=COLUMN (fraction)".'
        )
    saturation = sum(saturation_pressure(columns[name]) for name in temperatures) / len(temperatures)
    source = " and ".join(["relative humidity", *temperatures])
    return VapourPressure(humidity / 100 * saturation, source)
