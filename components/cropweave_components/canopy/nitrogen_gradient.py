"""How leaf nitrogen falls with depth in a canopy, and how much of it is in the sun."""

import math

import cropweave as cw
from cropweave_components.radiation.sun_shade import mean_decay
from cropweave_components.sources import DCAPS


@cw.strategy(process="canopy_nitrogen_profile", source=DCAPS.equation("A33", "A36", "A41"))
class TopRatioNitrogenProfile:
    """Nitrogen above the base falls exponentially from the top leaves, which hold a set multiple of the average.

    Eq A36 puts the average at mid-depth, so the profile holds a little more than `lai` times the average: do not use
    it in a nitrogen balance. A canopy whose average is at or below the base has no nitrogen to assimilate with.
    """

    specific_leaf_nitrogen: float = cw.input()
    lai: float = cw.input()
    base_leaf_nitrogen: float = cw.parameter(symbol="N_b")
    top_nitrogen_ratio: float = cw.parameter("1", default=1.32, min=1, max=3, symbol="SLN_ratio_top")
    """Specific leaf nitrogen at the top of the canopy, over the average."""
    nitrogen_decay: float = cw.output("1", min=0, symbol="k_n")
    """Logarithm of the ratio of nitrogen above the base, between the top leaves and the lowest."""
    top_nitrogen_above_base: float = cw.output("g m-2", min=0)
    """Nitrogen above the base in the top leaves, per area of leaf."""
    canopy_nitrogen_above_base: float = cw.output("g m-2", min=0)
    """Nitrogen above the base in all the leaves, per area of ground."""

    def step(self) -> None:
        self.top_nitrogen_above_base = self.nitrogen_decay = 0.0
        middle = self.specific_leaf_nitrogen - self.base_leaf_nitrogen
        if middle > 0:
            top = self.top_nitrogen_ratio * self.specific_leaf_nitrogen - self.base_leaf_nitrogen
            self.top_nitrogen_above_base = top
            self.nitrogen_decay = 2 * math.log(top / middle)
        self.canopy_nitrogen_above_base = self.lai * self.top_nitrogen_above_base * mean_decay(self.nitrogen_decay)


@cw.strategy(process="sun_shade_nitrogen", source=DCAPS.equation("A42-A43"))
class SunShadeNitrogenAboveBase:
    """Divides the nitrogen above the base between sunlit and shaded leaves. Every capacity is in proportion to it."""

    lai: float = cw.input()
    sun_is_up: bool = cw.input()
    beam_extinction: float = cw.input()
    nitrogen_decay: float = cw.input("1", min=0)
    """Logarithm of the ratio of nitrogen above the base, between the top leaves and the lowest."""
    top_nitrogen_above_base: float = cw.input("g m-2", min=0)
    """Nitrogen above the base in the top leaves, per area of leaf."""
    canopy_nitrogen_above_base: float = cw.input("g m-2", min=0)
    """Nitrogen above the base in all the leaves, per area of ground."""
    sunlit_nitrogen: float = cw.output(min=0)
    shaded_nitrogen: float = cw.output(min=0)

    def step(self) -> None:
        depth = self.nitrogen_decay + self.beam_extinction * self.lai
        self.sunlit_nitrogen = self.lai * self.top_nitrogen_above_base * mean_decay(depth) if self.sun_is_up else 0.0
        self.shaded_nitrogen = max(0.0, self.canopy_nitrogen_above_base - self.sunlit_nitrogen)
