"""A canopy as two big leaves, one sunlit and one shaded (de Pury and Farquhar's scheme)."""

import math

import cropweave as cw
from cropweave_components.sources import DCAPS


def mean_decay(depth: float) -> float:
    """The mean of exp(-z) for z from 0 to `depth`. Of `beam_extinction * lai`, it is the sunlit share of the leaves."""
    return -math.expm1(-depth) / depth if depth != 0 else 1.0


def depth_integral(extinction: float, lai: float) -> float:
    """The canopy's total of something that is 1 per leaf area at the top, and decays with the leaf area above.

    Add `beam_extinction` to `extinction` for the sunlit leaves' part of that total.
    """
    return lai * mean_decay(extinction * lai)


def beam_reflection(beam_extinction: float, scattering: float) -> float:
    """The share of the beam that a deep canopy reflects (Eqs A29-A30; A29 is printed without its minus sign)."""
    root = math.sqrt(1 - scattering)
    horizontal = (1 - root) / (1 + root)
    return 1 - math.exp(-2 * horizontal * beam_extinction / (1 + beam_extinction))


def sun_shade_absorption(
    direct: float,
    diffuse: float,
    lai: float,
    beam_extinction: float,
    diffuse_extinction: float,
    scattering: float,
    diffuse_reflection: float,
) -> tuple[float, float]:
    """What the sunlit and the shaded leaves absorb of one waveband, in the unit of `direct` and `diffuse`.

    `beam_extinction` is that of black leaves, while `diffuse_extinction` already allows for scattering.
    """
    root = math.sqrt(1 - scattering)
    direct_in = (1 - beam_reflection(beam_extinction, scattering)) * direct
    diffuse_in = (1 - diffuse_reflection) * diffuse
    # The shares that reach the ground. Every other exponential of Eq A31 is a product of these.
    beam = math.exp(-beam_extinction * lai)
    scattered_beam = math.exp(-root * beam_extinction * lai)
    sky = math.exp(-diffuse_extinction * lai)

    canopy = direct_in * (1 - scattered_beam) + diffuse_in * (1 - sky)  # A23
    from_beam = (1 - scattering) * direct * (1 - beam)
    from_sky = diffuse_in * (1 - sky * beam) * diffuse_extinction / (diffuse_extinction + beam_extinction)
    from_leaves = direct_in * (1 - scattered_beam * beam) * root / (1 + root) - from_beam * (1 + beam) / 2
    sunlit = max(0.0, from_beam + from_sky + from_leaves)  # A31
    return sunlit, max(0.0, canopy - sunlit)


@cw.strategy(process="canopy_radiation", source=DCAPS.equation("A19-A20", "A23-A24", "A29-A32"))
class SunShadeRadiation:
    """Divides the leaves into sunlit and shaded ones, and finds the light that each class absorbs.

    The defaults are those of the paper's Table S1 and the authors' program. The paper's text gives others.
    """

    lai: float = cw.input()
    sun_is_up: bool = cw.input()
    beam_extinction: float = cw.input()
    direct_par: float = cw.input()
    diffuse_par: float = cw.input()
    leaf_par_scattering: float = cw.parameter("1", default=0.15, min=0, max=0.9, symbol="sigma")
    """Share of the photosynthetically active radiation on a leaf that it reflects or transmits."""
    diffuse_par_reflection: float = cw.parameter("1", default=0.036, min=0, max=1, symbol="rho_cd")
    """Share of diffuse photosynthetically active radiation that the canopy reflects."""
    black_leaf_diffuse_extinction: float = cw.parameter("1", default=0.78, above=0, max=2, symbol="k_d")
    """Extinction coefficient for diffuse radiation, before scattering is allowed for."""
    sunlit_leaf_area: float = cw.output()
    shaded_leaf_area: float = cw.output()
    sunlit_par: float = cw.output()
    shaded_par: float = cw.output()

    def step(self) -> None:
        self.sunlit_leaf_area = depth_integral(self.beam_extinction, self.lai) if self.sun_is_up else 0.0
        self.shaded_leaf_area = max(0.0, self.lai - self.sunlit_leaf_area)
        self.sunlit_par, self.shaded_par = sun_shade_absorption(
            self.direct_par,
            self.diffuse_par,
            self.lai,
            self.beam_extinction,
            self.black_leaf_diffuse_extinction * math.sqrt(1 - self.leaf_par_scattering),
            self.leaf_par_scattering,
            self.diffuse_par_reflection,
        )
