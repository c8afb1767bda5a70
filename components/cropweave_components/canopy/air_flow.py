"""Resistances between a canopy and the air above it."""

import math

import cropweave as cw
from cropweave_components.radiation.sun_shade import depth_integral
from cropweave_components.sources import GECROS

LEAST_WIND = 0.1
VAPOUR_PER_HEAT = 0.93
"""A boundary layer's resistance to vapour, over that to heat."""
CO2_PER_VAPOUR = 1.3
"""Its resistance to CO2, over that to vapour."""


def turbulent_resistance(height: float, wind: float) -> float:
    """In s m-1 (Eq A1). The formula reaches zero at a height of 2.5 m, so we count no crop as taller than 2 m."""
    height = min(height, 2.0)
    profile = math.log((2 - 0.7 * height) / (0.1 * height))
    return 0.74 * profile * profile / (0.16 * max(LEAST_WIND, wind))


@cw.strategy(process="canopy_wind", source=GECROS.equation("A1-A2"))
class CanopyWind:
    """How well the day's wind stirs the air in the canopy and around its top leaves."""

    wind: float = cw.input()
    height: float = cw.input(previous=True, above=0)
    leaf_width: float = cw.parameter("m", default=0.01, above=0, max=1, unconfirmed=True)
    """Width of a leaf."""
    turbulent_resistance: float = cw.output(idle=0.0)
    top_heat_conductance: float = cw.output(idle=0.0)

    def step(self) -> None:
        self.turbulent_resistance = turbulent_resistance(self.height, self.wind)
        self.top_heat_conductance = 0.01 * math.sqrt(max(LEAST_WIND, self.wind) / self.leaf_width)


@cw.strategy(process="boundary_layers", source=GECROS.equation("13-15"))
class SunShadeBoundaryLayers:
    """Adds up the boundary layers of the sunlit and of the shaded leaves, in a wind that fades with depth."""

    active_lai: float = cw.input()
    beam_extinction: float = cw.input()
    wind_extinction: float = cw.input()
    top_heat_conductance: float = cw.input()
    sunlit_heat_conductance: float = cw.output()
    shaded_heat_conductance: float = cw.output()

    def step(self) -> None:
        whole = depth_integral(self.wind_extinction / 2, self.active_lai)
        sunlit = depth_integral(self.wind_extinction / 2 + self.beam_extinction, self.active_lai)
        self.sunlit_heat_conductance = self.top_heat_conductance * sunlit
        self.shaded_heat_conductance = self.top_heat_conductance * max(1e-15, whole - sunlit)


@cw.strategy(process="leaf_resistances", source=GECROS.equation("A3-A4"))
class LeafClassResistances:
    """A class of leaves' paths to the air and the sky. It has a share of each, by its share of the leaf area.

    Eq A4 charges the leaves the long-wave loss of the whole ground, however few they are. That chills seedlings by
    up to 25 K. `longwave_follows_cover` is our remedy.
    """

    leaf_area: float = cw.input()
    active_lai: float = cw.input()
    heat_conductance: float = cw.input()
    turbulent_resistance: float = cw.input()
    wind_extinction: float = cw.input()
    longwave_follows_cover: bool = cw.parameter("1", default=False)
    """Whether the leaves lose long-wave radiation only from the share of the ground that they cover."""
    heat_resistance: float = cw.output()
    vapour_resistance: float = cw.output()
    co2_resistance: float = cw.output()
    sky_share: float = cw.output()

    def step(self) -> None:
        share, boundary = self.leaf_area / self.active_lai, 1 / self.heat_conductance
        turbulent = share * self.turbulent_resistance
        self.heat_resistance = boundary + turbulent
        self.vapour_resistance = VAPOUR_PER_HEAT * boundary + turbulent
        self.co2_resistance = CO2_PER_VAPOUR * VAPOUR_PER_HEAT * boundary + turbulent
        self.sky_share = share
        if self.longwave_follows_cover:
            self.sky_share *= -math.expm1(-self.wind_extinction * self.active_lai)
