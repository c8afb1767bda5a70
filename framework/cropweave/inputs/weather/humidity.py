"""Vapour pressure, from whichever measure of humidity a file has."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from cropweave.errors import join_words
from cropweave.inputs.weather.atmosphere import Floats, saturation_pressure

HIGHEST_FRACTION = 1.05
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
    columns = _drop_stray_fractions(columns)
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
    return VapourPressure(columns["relative_humidity"] / 100 * saturation, source)


def _derive_from_extremes(columns: Mapping[str, Floats]) -> VapourPressure | None:
    """Equation 17 of FAO-56: the air is most humid when it is coldest."""
    temperatures = _choose_temperatures(columns)
    if "rhmin" not in columns or "rhmax" not in columns or not temperatures:
        return None
    when_coldest = columns["rhmax"] / 100 * saturation_pressure(columns[temperatures[0]])
    when_warmest = columns["rhmin"] / 100 * saturation_pressure(columns[temperatures[-1]])
    return VapourPressure((when_coldest + when_warmest) / 2, join_words(["rhmin", "rhmax", *temperatures]))


def _choose_temperatures(columns: Mapping[str, Floats]) -> list[str]:
    if "tmin" in columns and "tmax" in columns:
        return ["tmin", "tmax"]
    return ["tmean"] if "tmean" in columns else []


def _drop_stray_fractions(columns: Mapping[str, Floats]) -> Mapping[str, Floats]:
    """Without humidities that look like fractions beside one in percent. If all do, the check of units says so."""
    humidities = {name for name in ("relative_humidity", "rhmin", "rhmax") if name in columns}
    fractions = {name for name in humidities if not (columns[name] > HIGHEST_FRACTION).any()}
    if fractions == humidities:
        return columns
    return {name: column for name, column in columns.items() if name not in fractions}
