"""Vapour pressure, from whichever measure of humidity a file has."""

from collections.abc import Mapping

import numpy as np

from cropweave.errors import InputError
from cropweave.inputs.weather.atmosphere import Floats, saturation_pressure


def derived_vapour_pressure(columns: Mapping[str, Floats]) -> tuple[Floats, str] | None:
    """The vapour pressure in kPa, and what it comes from, for columns that do not state it."""
    if "vapour_pressure" in columns:
        return None
    if "dew_point" in columns:
        return saturation_pressure(columns["dew_point"]), "the dew point"
    air = next((names for names in (("tmin", "tmax"), ("tmean",)) if columns.keys() >= set(names)), None)
    if "relative_humidity" not in columns or air is None:
        return None
    if 0 < np.nanmax(columns["relative_humidity"]) <= 1.05:
        raise InputError(
            "relative humidity is never above 1 %. If it is a fraction, say so with "
            '--column "relative_humidity=COLUMN (fraction)".'
        )
    saturation = sum(saturation_pressure(columns[name]) for name in air) / len(air)
    return columns["relative_humidity"] / 100 * saturation, f"relative humidity and {' and '.join(air)}"
