"""How quickly leaves put out the sun's beam."""

import math

import cropweave as cw
from cropweave_components.sources import DCAPS


def leaf_projection(sin_elevation: float, leaf_angle: float) -> float:
    """The mean shadow, square to the beam, of a unit of leaf inclined by `leaf_angle` degrees towards any side.

    Divided by `sin_elevation`, it is the extinction coefficient of black leaves.
    """
    inclination = math.radians(leaf_angle)
    sin_leaf = math.sin(inclination)
    from_above = sin_elevation * math.cos(inclination)
    if sin_elevation >= sin_leaf:
        return from_above
    # A low sun also strikes the undersides. This form of Eqs A27-A28 has no tangent to blow up at 0 or 90 degrees.
    from_the_side = math.sqrt((sin_leaf - sin_elevation) * (sin_leaf + sin_elevation))
    return 2 / math.pi * (from_above * math.atan(from_above / from_the_side) + from_the_side)


@cw.strategy(process="beam_extinction", source=DCAPS.equation("A25", "A27-A28"))
class DuncanExtinction:
    """Extinction by leaves that all have one inclination.

    The printed equations interchange the angles of the sun and the leaf. These are those of the authors' program.
    """

    sun_is_up: bool = cw.input()
    sin_elevation: float = cw.input()
    leaf_angle: float = cw.parameter()
    beam_extinction: float = cw.output()

    def step(self) -> None:
        self.beam_extinction = 0.0
        if self.sun_is_up:
            self.beam_extinction = leaf_projection(self.sin_elevation, self.leaf_angle) / self.sin_elevation


@cw.strategy(process="beam_extinction", source=DCAPS.equation("A26"))
class SphericalExtinction:
    """Extinction by leaves that face every way alike, as the surface of a sphere does."""

    sun_is_up: bool = cw.input()
    sin_elevation: float = cw.input()
    beam_extinction: float = cw.output()

    def step(self) -> None:
        self.beam_extinction = 0.5 / self.sin_elevation if self.sun_is_up else 0.0
