"""Visible and near-infrared radiation in a canopy of sunlit and shaded leaves, and on the soil below."""

import math

import cropweave as cw
from cropweave_components.radiation.extinction import leaf_projection
from cropweave_components.radiation.sun_shade import beam_reflection, depth_integral, sun_shade_absorption
from cropweave_components.sources import GECROS, GECROS_V1

PHOTONS_PER_JOULE = 4.56
LEAST_AREA = 1e-15
SKY_ZONES = (
    (math.sin(math.radians(15)), 0.178),
    (math.sin(math.radians(45)), 0.514),
    (math.sin(math.radians(75)), 0.308),
)
"""The sine of the elevation of each zone of an overcast sky, and its share of the light."""


@cw.strategy(process="diffuse_extinction", source=GECROS.equation("B4"))
class SkyZoneExtinction:
    """Extinction of diffuse radiation, as that of beams from three zones of the sky. Wind fades as light does."""

    total_lai: float = cw.input()
    leaf_angle: float = cw.parameter()
    leaf_par_scattering: float = cw.parameter("1", default=0.2, min=0, max=0.9, symbol="sigma")
    """Share of the photosynthetically active radiation on a leaf that it reflects or transmits."""
    leaf_nir_scattering: float = cw.parameter()
    par_diffuse_extinction: float = cw.output()
    nir_diffuse_extinction: float = cw.output()
    wind_extinction: float = cw.output()

    def step(self) -> None:
        lai, visible, infrared = max(self.total_lai, 1e-6), 0.0, 0.0
        for sine, share in SKY_ZONES:
            depth = lai * leaf_projection(sine, self.leaf_angle) / sine
            visible += share * math.exp(-depth * math.sqrt(1 - self.leaf_par_scattering))
            infrared += share * math.exp(-depth * math.sqrt(1 - self.leaf_nir_scattering))
        self.par_diffuse_extinction = self.wind_extinction = -math.log(visible) / lai
        self.nir_diffuse_extinction = -math.log(infrared) / lai


@cw.strategy(process="diffuse_reflection", source=GECROS.equation("B5-B6"))
class SkyZoneReflection:
    """The canopy's reflection of beams from three zones of the sky. We take their weights to be those of Eq B4."""

    leaf_angle: float = cw.parameter()
    leaf_par_scattering: float = cw.parameter("1", default=0.2, min=0, max=0.9, symbol="sigma")
    """Share of the photosynthetically active radiation on a leaf that it reflects or transmits."""
    leaf_nir_scattering: float = cw.parameter()
    par_sky_reflection: float = cw.output()
    nir_sky_reflection: float = cw.output()

    def step(self) -> None:
        self.par_sky_reflection = self.nir_sky_reflection = 0.0
        for sine, share in SKY_ZONES:
            extinction = leaf_projection(sine, self.leaf_angle) / sine
            self.par_sky_reflection += share * beam_reflection(extinction, self.leaf_par_scattering)
            self.nir_sky_reflection += share * beam_reflection(extinction, self.leaf_nir_scattering)


@cw.strategy(process="diffuse_reflection", source=GECROS_V1)
class FixedSkyReflection:
    """The same reflection for every canopy."""

    fixed_par_reflection: float = cw.parameter("1", default=0.057, min=0, max=1)
    """Share of diffuse visible radiation that the canopy reflects."""
    fixed_nir_reflection: float = cw.parameter("1", default=0.389, min=0, max=1)
    """Share of diffuse near-infrared that it reflects."""
    par_sky_reflection: float = cw.output()
    nir_sky_reflection: float = cw.output()

    def step(self) -> None:
        self.par_sky_reflection = self.fixed_par_reflection
        self.nir_sky_reflection = self.fixed_nir_reflection


@cw.strategy(process="canopy_radiation", source=GECROS.equation("6-9"))
class TwoWavebandAbsorption:
    """Divides the leaves into sunlit and shaded ones, and finds the light and the heat that each class absorbs.

    Eq 7 is printed without the primes on its extinction coefficients, which allow for scattering.
    """

    active_lai: float = cw.input()
    direct_irradiance: float = cw.input()
    diffuse_irradiance: float = cw.input()
    beam_extinction: float = cw.input()
    par_diffuse_extinction: float = cw.input()
    nir_diffuse_extinction: float = cw.input()
    par_sky_reflection: float = cw.input()
    nir_sky_reflection: float = cw.input()
    par_fraction: float = cw.parameter()
    leaf_par_scattering: float = cw.parameter("1", default=0.2, min=0, max=0.9, symbol="sigma")
    """Share of the photosynthetically active radiation on a leaf that it reflects or transmits."""
    leaf_nir_scattering: float = cw.parameter()
    sunlit_leaf_area: float = cw.output()
    shaded_leaf_area: float = cw.output()
    sunlit_par: float = cw.output()
    shaded_par: float = cw.output()
    sunlit_radiation: float = cw.output()
    shaded_radiation: float = cw.output()
    canopy_par_flux: float = cw.output()

    def step(self) -> None:
        direct, diffuse, lai, k = self.direct_irradiance, self.diffuse_irradiance, self.active_lai, self.beam_extinction
        self.sunlit_leaf_area = depth_integral(k, lai)
        self.shaded_leaf_area = max(LEAST_AREA, lai - self.sunlit_leaf_area)
        sunlit_par, shaded_par = sun_shade_absorption(
            direct, diffuse, lai, k, self.par_diffuse_extinction, self.leaf_par_scattering, self.par_sky_reflection
        )
        sunlit_nir, shaded_nir = sun_shade_absorption(
            direct, diffuse, lai, k, self.nir_diffuse_extinction, self.leaf_nir_scattering, self.nir_sky_reflection
        )
        visible = self.par_fraction
        self.sunlit_par = PHOTONS_PER_JOULE * visible * sunlit_par
        self.shaded_par = PHOTONS_PER_JOULE * visible * shaded_par
        self.sunlit_radiation = visible * sunlit_par + (1 - visible) * sunlit_nir
        self.shaded_radiation = visible * shaded_par + (1 - visible) * shaded_nir
        self.canopy_par_flux = visible * (sunlit_par + shaded_par)


@cw.strategy(process="soil_radiation", source=GECROS_V1)
class SoilAbsorption:
    """What passes the living and the dead leaves, less what the soil reflects. Dry soil reflects more near-infrared."""

    total_lai: float = cw.input()
    direct_irradiance: float = cw.input()
    diffuse_irradiance: float = cw.input()
    beam_extinction: float = cw.input()
    par_diffuse_extinction: float = cw.input()
    nir_diffuse_extinction: float = cw.input()
    topsoil_water_content: float = cw.input()
    par_fraction: float = cw.parameter()
    leaf_par_scattering: float = cw.parameter("1", default=0.2, min=0, max=0.9, symbol="sigma")
    """Share of the photosynthetically active radiation on a leaf that it reflects or transmits."""
    leaf_nir_scattering: float = cw.parameter()
    soil_radiation: float = cw.output()

    def step(self) -> None:
        lai, beam_depth = self.total_lai, self.beam_extinction * self.total_lai
        visible = self.direct_irradiance * math.exp(-beam_depth * math.sqrt(1 - self.leaf_par_scattering))
        visible += self.diffuse_irradiance * math.exp(-self.par_diffuse_extinction * lai)
        infrared = self.direct_irradiance * math.exp(-beam_depth * math.sqrt(1 - self.leaf_nir_scattering))
        infrared += self.diffuse_irradiance * math.exp(-self.nir_diffuse_extinction * lai)
        reflected = max(0.18, 0.52 - 0.68 * self.topsoil_water_content)
        self.soil_radiation = self.par_fraction * 0.9 * visible + (1 - self.par_fraction) * (1 - reflected) * infrared
