"""What the attributes of a NetCDF variable say of it, by the CF conventions. A `variable` here is xarray's."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from cropweave.inputs.weather.atmosphere import Floats
from cropweave.inputs.weather.units import METRES_PER_FOOT

_METRES = {"": 1.0, "m": 1.0, "metre": 1.0, "meter": 1.0, "km": 1e3, "cm": 0.01}
_METRES |= dict.fromkeys(("ft", "foot", "feet"), METRES_PER_FOOT)
_WIND_COMPONENT = re.compile(r"(eastward|northward|zonal|meridional|\b[uvxy])[ _-](near-surface )?(wind|component)")
_PARTIAL = re.compile(r"(?<![a-z])(net|clear_sky|direct|diffuse|longwave|upwelling|convective|stratiform|snowfall)")
_SINGLE_PRECISION = 1e-6


def unit_of(variable: Any) -> str:
    return str(variable.attrs.get("units", "")).strip()


def standard_name(variable: Any) -> str:
    """With the statistic after it, which tells tmin from tmax."""
    methods = str(variable.attrs.get("cell_methods", ""))
    statistic = next((word for word in ("minimum", "maximum") if f"time: {word}" in methods), "")
    return f"{variable.attrs.get('standard_name', '')} {statistic}"


def is_wind_component(variable: Any) -> bool:
    return bool(_WIND_COMPONENT.search(_describe(variable)))


def find_contradiction(variable: Any, quantity: str) -> str | None:
    """What its attributes say, if that is not the whole, daily quantity that its name implies."""
    standard = str(variable.attrs.get("standard_name", ""))
    if _PARTIAL.search(standard):
        return f"its standard_name is {standard}"
    methods = re.findall(r"time: (\w+)", str(variable.attrs.get("cell_methods", "")))
    if quantity not in ("tmin", "tmax", "rhmin", "rhmax") and methods and methods[0] in ("minimum", "maximum"):
        return f"it is the day's {methods[0]}"
    if quantity == "rain" and unit_of(variable) == "m" and methods[:1] == ["mean"]:
        return "it is a mean of depths, as of ERA5's hourly ones, and not the day's sum"
    return None


def is_daylight_mean(variable: Any) -> bool:
    return "daylight" in _describe(variable)


def _describe(variable: Any) -> str:
    return f"{variable.attrs.get('standard_name', '')} {variable.attrs.get('long_name', '')}".lower()


def metres_in_unit(variable: Any) -> float | None:
    """None if its unit is no length. A length with no unit is in metres."""
    word, _, rest = unit_of(variable).lower().partition(" ")
    return None if re.search(r"\d", rest) else _METRES.get(word.removesuffix("asl").removesuffix("s"))


def find_height(variable: Any) -> float | None:
    """Metres above the ground, from a coordinate that has one value (CF 5.7)."""
    # xarray gives each variable all the scalar coordinates of its file, even those of other variables.
    own = {*variable.dims, *str(variable.encoding.get("coordinates", "")).split()}
    heights = set()
    for label, coordinate in variable.coords.items():
        is_height = str(label).lower().startswith("height") or coordinate.attrs.get("standard_name") == "height"
        metres = metres_in_unit(coordinate)
        if is_height and label in own and coordinate.size == 1 and metres:
            heights.add(float(coordinate.values.item()) * metres)
    return heights.pop() if len(heights) == 1 else None


def load_values(variable: Any, missing_codes: Sequence[float] = ()) -> Floats:
    """With NaN for whatever is missing (CF 2.5.1). xarray masks only `_FillValue` and `missing_value`."""
    import netCDF4

    values: Floats = variable.values.astype(np.float64)
    stored = np.dtype(variable.encoding.get("dtype", variable.dtype))
    scale = float(variable.encoding.get("scale_factor", 1))
    offset = float(variable.encoding.get("add_offset", 0))
    is_packed = stored.kind in "iu" and (scale, offset) != (1, 0)

    def slack(number: float) -> float:
        return abs(scale) / 2 if is_packed else abs(number) * _SINGLE_PRECISION

    codes = list(missing_codes)
    # Bytes have no default, since all their values may be needed.
    if "_FillValue" not in variable.encoding and stored.kind in "fiu" and stored.itemsize > 1:
        codes.append(float(netCDF4.default_fillvals[stored.str[1:]]) * scale + offset)
    for code in codes:
        values[(values >= code - slack(code)) & (values <= code + slack(code))] = np.nan

    if limits := _find_valid_range(variable, stored):
        # It is of the packed values, though some archives give it unpacked, and then in the unpacked type.
        is_unpacked = is_packed and any(np.isfinite(end) and isinstance(end, float) for end in limits)
        low, high = limits if is_unpacked else sorted(end * scale + offset for end in limits)
        values[(values < low - slack(low)) | (values > high + slack(high))] = np.nan
    return values


def _find_valid_range(variable: Any, stored: np.dtype[Any]) -> list[float]:
    attributes = variable.attrs
    if attributes.keys().isdisjoint({"valid_range", "valid_min", "valid_max"}):
        return []
    ends = attributes.get("valid_range", [attributes.get("valid_min", -np.inf), attributes.get("valid_max", np.inf)])
    if isinstance(ends, str):
        ends = re.split(r"[,\s]+", ends.strip())
    low, high = (float(end) if isinstance(end, str) else np.asarray(end).item() for end in ends)
    if variable.encoding.get("_Unsigned") == "true" and high < 0:
        high += 256**stored.itemsize
    return [low, high]
