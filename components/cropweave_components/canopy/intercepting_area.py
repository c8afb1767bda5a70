"""The area that intercepts light, and bridges from it to what an energy balance knows of a canopy."""

import cropweave as cw
from cropweave_components.canopy.nitrogen_limited_area import LEAST_LAI
from cropweave_components.radiation.sun_shade import depth_integral
from cropweave_components.sources import OURS

LEAST_SHADE = 1e-3
"""An area index that stands in for none, since the extinction of diffuse light is found by dividing by it."""


@cw.strategy(process="intercepting_area", source=OURS)
class InterceptingLeafArea:
    """The day's light and water are computed for the leaf area. A binding can choose another, such as `gai`."""

    lai: float = cw.input()
    intercepting_lai: float = cw.output()

    def step(self) -> None:
        self.intercepting_lai = self.lai


@cw.strategy(process="exchanging_area", source=OURS)
class ExchangeFollowingInterception:
    """If a modifier has changed the area that intercepts light, the leaves that exchange gases change alike.

    The crop's own account of its leaves and their nitrogen stays as it is.
    """

    lai: float = cw.input()
    intercepting_lai: float = cw.input()
    active_lai: float = cw.modified()

    def step(self) -> None:
        if self.intercepting_lai != self.lai:
            self.active_lai = max(LEAST_LAI, self.active_lai * self.intercepting_lai / max(LEAST_LAI, self.lai))


@cw.strategy(process="canopy_shade", source=OURS)
class CanopyWithoutDeadLeaves:
    """A canopy that is only a green area has no dead leaves, and its nitrogen falls with depth at a set rate."""

    intercepting_lai: float = cw.input()
    typical_nitrogen_extinction: float = cw.parameter("1", default=0.3, above=0, max=2, unconfirmed=True)
    """That rate, per unit of leaf area index."""
    total_lai: float = cw.output()
    nitrogen_extinction: float = cw.output()

    def step(self) -> None:
        self.total_lai = max(LEAST_SHADE, self.intercepting_lai)
        self.nitrogen_extinction = self.typical_nitrogen_extinction


@cw.strategy(process="top_leaf_nitrogen", source=OURS)
class ProfileFromMeanNitrogen:
    """The top of an exponential profile that holds the canopy's mean nitrogen per area of leaf."""

    intercepting_lai: float = cw.input()
    specific_leaf_nitrogen: float = cw.input()
    nitrogen_extinction: float = cw.input()
    top_leaf_nitrogen: float = cw.output()
    active_lai: float = cw.output()

    def step(self) -> None:
        self.active_lai = max(LEAST_LAI, self.intercepting_lai)
        held = self.specific_leaf_nitrogen * self.active_lai
        self.top_leaf_nitrogen = held / depth_integral(self.nitrogen_extinction, self.active_lai)


@cw.strategy(process="specific_leaf_nitrogen", source=OURS)
class MeanLeafNitrogen:
    """The morning's nitrogen in leaves over their area, kept within what green leaves hold."""

    leaf_nitrogen: float = cw.input(previous=True)
    intercepting_lai: float = cw.input()
    least_leaf_nitrogen: float = cw.parameter("g m-2", default=0.36, min=0, max=5, unconfirmed=True)
    """The lower limit, which is just above the base of wheat."""
    most_leaf_nitrogen: float = cw.parameter("g m-2", default=4.0, above=0, max=20, unconfirmed=True)
    """The upper limit."""
    specific_leaf_nitrogen: float = cw.output()

    def step(self) -> None:
        mean = self.leaf_nitrogen / max(LEAST_SHADE, self.intercepting_lai)
        self.specific_leaf_nitrogen = min(self.most_leaf_nitrogen, max(self.least_leaf_nitrogen, mean))
