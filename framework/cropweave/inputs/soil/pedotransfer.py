"""Water limits from texture and organic matter.

The equations are those of Saxton and Rawls (2006), Soil Sci. Soc. Am. J. 70:1569-1578, doi:10.2136/sssaj2005.0117.
"""

from typing import NamedTuple

MOST_CLAY = 60.0
MOST_ORGANIC_MATTER = 8.0
"""In % of mass. The authors left samples with more out of their fit."""

_LEAST_DRAINABLE = 0.01


class WaterLimits(NamedTuple):
    """In m3 m-3."""

    wilting_point: float
    field_capacity: float
    saturation: float


def estimate_water_limits(sand: float, clay: float, organic_matter: float) -> WaterLimits:
    """The water at 1500 kPa, 33 kPa and 0 kPa, from % of mass. Beyond the fitted range, it is that at its edge."""
    s = sand / 100
    c = min(clay, MOST_CLAY) / 100
    om = min(organic_matter, MOST_ORGANIC_MATTER)

    # Each is a first solution, and then its correction.
    dry = -0.024 * s + 0.487 * c + 0.006 * om + 0.005 * s * om - 0.013 * c * om + 0.068 * s * c + 0.031
    wilting_point = dry + 0.14 * dry - 0.02
    moist = -0.251 * s + 0.195 * c + 0.011 * om + 0.006 * s * om - 0.027 * c * om + 0.452 * s * c + 0.299
    field_capacity = moist + 1.283 * moist**2 - 0.374 * moist - 0.015
    pores = 0.278 * s + 0.034 * c + 0.022 * om - 0.018 * s * om - 0.027 * c * om - 0.584 * s * c + 0.078
    drainable = pores + 0.636 * pores - 0.107 - 0.097 * s + 0.043

    # The regressions cross their bounds in pure sand, and in sandy clay with much organic matter.
    saturation = field_capacity + max(drainable, _LEAST_DRAINABLE)
    return WaterLimits(round(max(wilting_point, 0.0), 4), round(field_capacity, 4), round(saturation, 4))
