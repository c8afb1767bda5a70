"""Solar geometry and canopy optics, against direct numerical integration."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cropweave as cw
from cropweave_components.radiation.extinction import leaf_projection
from cropweave_components.radiation.sun_shade import beam_reflection, depth_integral, sun_shade_absorption
from cropweave_components.weather.sun import circular_orbit_declination, harmonic_declination, hours_above, solar_path

MIDPOINTS = (np.arange(20_000) + 0.5) / 20_000
DAYS = st.integers(1, 366)


@given(st.floats(-89, 89), DAYS)
def test_day_length_and_radiation_are_integrals_of_the_suns_elevation(latitude, day):
    sun = cw.call("BrockSolarGeometry", latitude=latitude, day_of_year=day)
    sine = sun["sin_elevation_offset"] + sun["sin_elevation_amplitude"] * np.cos(2 * np.pi * MIDPOINTS)
    beam = 1360 * (1 + 0.033 * math.cos(2 * math.pi * day / 365))
    assert sun["day_length"] == pytest.approx(24 * (sine > 0).mean(), abs=0.002)
    assert sun["extraterrestrial_radiation"] == pytest.approx(0.0864 * beam * sine.clip(0).mean(), abs=1e-6)


def test_the_equinox_lasts_exactly_twelve_hours():
    """A rounding error here would move 7 h to the other side of the step in the course of temperature."""
    assert set(cw.call("BrockSolarGeometry", latitude=np.arange(-90, 91), day_of_year=81)["day_length"]) == {12}


def test_twilight_lengthens_the_day():
    assert hours_above(-6, *solar_path(0, 0)) == pytest.approx(12 + 2 * 6 / 15)


@given(DAYS)
def test_the_two_declinations_are_close(day):
    assert abs(math.degrees(harmonic_declination(day, 10) - circular_orbit_declination(day, 10))) < 0.3


@given(st.floats(0.01, 90), st.floats(0, 90))
def test_leaf_projection_is_the_mean_over_the_compass(elevation, leaf_angle):
    sun, leaf = math.radians(elevation), math.radians(leaf_angle)
    shadow = np.abs(math.sin(sun) * math.cos(leaf) + math.cos(sun) * math.sin(leaf) * np.cos(np.pi * MIDPOINTS))
    assert leaf_projection(math.sin(sun), leaf_angle) == pytest.approx(shadow.mean(), abs=1e-7)


def test_extinction_by_flat_upright_and_spherical_leaves(engine):
    sun = {"sun_is_up": True, "sin_elevation": [0.5, 1.0], "engine": engine}
    flat, upright = cw.call("DuncanExtinction", leaf_angle=[[0], [90]], **sun)["beam_extinction"]
    assert flat == pytest.approx([1, 1])
    assert upright == pytest.approx([2 / math.pi * math.sqrt(3), 0])
    assert cw.call("SphericalExtinction", **sun)["beam_extinction"] == pytest.approx([1, 0.5])


@pytest.mark.parametrize("strategy", ["DuncanExtinction", "SphericalExtinction"])
def test_there_is_no_beam_at_night(strategy):
    assert not cw.call(strategy, sun_is_up=False, sin_elevation=[0, -0.5])["beam_extinction"].any()


@given(st.floats(0, 1000), st.floats(0, 500), st.floats(0, 10), st.floats(0, 5), st.floats(0, 0.8))
def test_absorption_is_the_sum_over_layers_of_leaves(direct, diffuse, lai, kb, scattering):
    depth, kd, scattered_kb = lai * MIDPOINTS, 0.7, kb * math.sqrt(1 - scattering)
    in_sun = np.exp(-kb * depth)
    from_sky = 0.95 * diffuse * kd * np.exp(-kd * depth)
    with_scatter = (1 - beam_reflection(kb, scattering)) * direct * scattered_kb * np.exp(-scattered_kb * depth)
    on_a_sunlit_leaf = (1 - scattering) * direct * kb
    on_a_shaded_leaf = from_sky + with_scatter - on_a_sunlit_leaf * in_sun
    layers = in_sun * (on_a_shaded_leaf + on_a_sunlit_leaf), (1 - in_sun) * on_a_shaded_leaf

    absorbed = sun_shade_absorption(direct, diffuse, lai, kb, kd, scattering, 0.05)
    assert absorbed == pytest.approx([lai * each.mean() for each in layers], abs=1e-3)
    assert sum(absorbed) <= direct + diffuse
    assert depth_integral(kb, lai) == pytest.approx(lai * in_sun.mean(), abs=1e-6)
