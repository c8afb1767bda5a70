"""Vapour pressure, from whichever measure of humidity a file has."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from cropweave.errors import InputError, join_words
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
    mean = _derive_from_mean(columns)
    extremes = _derive_from_extremes(columns)
    if not mean or not extremes:
        return mean or extremes
    if "tmin" not in columns or "tmax" not in columns:
        return mean
    is_lacking = np.isnan(extremes.values) & ~np.isnan(mean.values)
    if not is_lacking.any():
        return extremes
    return VapourPressure(
        np.where(is_lacking, mean.values, extremes.values), f"{extremes.source}, or the mean humidity"
    )


def _derive_from_mean(columns: Mapping[str, Floats]) -> VapourPressure | None:
    """Equation 19 of FAO-56."""
    temperatures = _choose_temperatures(columns)
    if "relative_humidity" not in columns or not temperatures:
        return None
    saturation = sum(saturation_pressure(columns[name]) for name in temperatures) / len(temperatures)
    source = " and ".join(["relative humidity", *temperatures])
    return VapourPressure(_read_fraction(columns, "relative_humidity") * saturation, source)


def _derive_from_extremes(columns: Mapping[str, Floats]) -> VapourPressure | None:
    """Equation 17 of FAO-56: the air is most humid when it is coldest."""
    temperatures = _choose_temperatures(columns)
    if "rhmin" not in columns or "rhmax" not in columns or not temperatures:
        return None
    when_coldest = _read_fraction(columns, "rhmax") * saturation_pressure(columns[temperatures[0]])
    when_warmest = _read_fraction(columns, "rhmin") * saturation_pressure(columns[temperatures[-1]])
    return VapourPressure((when_coldest + when_warmest) / 2, join_words(["rhmin", "rhmax", *temperatures]))


def _choose_temperatures(columns: Mapping[str, Floats]) -> list[str]:
    if "tmin" in columns and "tmax" in columns:
        return ["tmin", "tmax"]
    return ["tmean"] if "tmean" in columns else []


def _read_fraction(columns: Mapping[str, Floats], name: str) -> Floats:
    humidity = columns[name]
    if 0 < np.nanmax(humidity) <= _HIGHEST_FRACTION:
        raise InputError(
            f"{name.replace('_', ' ')} is never above 1 %. If it is a fraction, say so with "
            f'--column "{name}=COLUMN (fraction)".'
        )
    return humidity / 100
