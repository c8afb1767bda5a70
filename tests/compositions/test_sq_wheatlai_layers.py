"""The life of a leaf layer at its edges, on steady thermal time."""

import numpy as np
import pandas as pd
import pytest

import cropweave as cw
from cropweave_components.catalogue.leaf_layers import LayerStatus
from helpers.support import run_on

GROWING, MATURE, SENESCING, DEAD = LayerStatus
DATES = pd.date_range("2001-03-01", periods=100)
STEADY = {
    "shoot_thermal_time": 12.0,
    "ageing_thermal_time": 12.0,
    "photoperiod": 12.0,
    "phyllochron": 48.0,
    "leaf_number": 0.5,
    "final_leaf_number": 0.0,
    "shoot_density": 100.0,
    "available_water_fraction": 1.0,
    "labile_nitrogen": 5.0,
    "specific_leaf_nitrogen": 1.5,
}
"""One layer. Its lamina of 0.025 takes 52.8 degC d, and its sheath of 0.0183 takes 38.6."""
LAMINA, SHEATH = 0.025, 0.0183
DAILY_GAIN = LAMINA * 12 / 52.8


@pytest.fixture
def run(engine):
    def run(**changes):
        """A list gives the first days' values, and its last holds from then on."""
        series = {
            name: cw.Series(dict(zip(DATES, value, strict=False)), "hold") if isinstance(value, list) else value
            for name, value in (STEADY | changes).items()
        }
        return run_on(engine, cw.load("sq-canopy").force(series), sowing=DATES[0], days=len(DATES))

    return run


def course(result, name, layer=1):
    return result[name][layer].to_numpy()


def test_a_layer_grows_a_full_day_when_it_appears_but_does_not_age(run):
    result = run()
    assert course(result, "layer_gai")[0] == pytest.approx(DAILY_GAIN)
    assert list(course(result, "layer_age")[:3]) == [0, 12, 24]


def test_growth_stops_at_the_potential_and_part_days_are_not_carried_over(run):
    result = run()
    assert course(result, "layer_lamina_area")[4] == pytest.approx(LAMINA)
    assert list(course(result, "layer_sheath_area")[4:9]) == pytest.approx(DAILY_GAIN * np.array([0, 1, 2, 3, 3]))
    assert 3 * DAILY_GAIN < SHEATH


def test_the_sheath_starts_on_time_and_lost_growth_is_never_made_up(run):
    result = run(available_water_fraction=[1.0, 0.0, 0.0, 1.0])
    assert course(result, "layer_sheath_area")[5] == pytest.approx(DAILY_GAIN)
    assert course(result, "layer_lamina_area").max() == pytest.approx(3 * DAILY_GAIN)


@pytest.mark.parametrize("stress", ["available_water_fraction", "labile_nitrogen"])
def test_a_layer_with_no_area_waits_and_then_gains_one_day_of_sheath(run, stress):
    result = run(**{stress: [0.0] * 40 + [1.0]})
    assert list(course(result, "layer_status")[:42]) == [GROWING] * 41 + [SENESCING]
    assert course(result, "layer_sheath_area")[40] == pytest.approx(DAILY_GAIN)
    assert result.final["layer_peak_gai"] == pytest.approx([DAILY_GAIN])


def test_a_layer_with_no_area_and_no_sheath_never_dies(run):
    result = run(leaf_number=1.5, labile_nitrogen=[0.0] * 10 + [1.0])
    assert result.final["layer_status"] == [DEAD, GROWING]
    assert not course(result, "layer_gai", layer=2).any()


def test_a_layer_is_senescing_on_the_day_that_its_area_is_gone_and_dead_the_next(run):
    result = run()
    gone = np.flatnonzero(course(result, "layer_gai") == 0)[0]
    assert list(course(result, "layer_status")[gone : gone + 2]) == [SENESCING, DEAD]
    assert (course(result, "layer_gai")[gone:] == 0).all()


def test_drought_hastens_the_ageing_of_a_mature_layer(run):
    result = run(available_water_fraction=[1.0] * 10 + [0.0])
    assert course(result, "layer_status")[10] == MATURE
    assert np.diff(course(result, "layer_age"))[8:10] == pytest.approx([12, 12 * 3.4])


def test_leaf_nitrogen_is_ignored_while_a_layer_has_no_area(run):
    assert list(run(specific_leaf_nitrogen=[0.0, 1.5])["gai"]) == list(run()["gai"])


def test_one_day_at_the_lethal_nitrogen_kills_even_a_growing_layer(run):
    result = run(specific_leaf_nitrogen=[1.5, 1.5, 0.35, 1.5])
    assert list(course(result, "layer_status")[:5]) == [GROWING] * 2 + [SENESCING] * 3
    assert result.final["layer_peak_gai"] == pytest.approx([2 * DAILY_GAIN])
    assert result.final["layer_status"] == [DEAD]


def test_a_whole_leaf_number_makes_the_next_layer(run):
    result = run(leaf_number=[0.25 * day for day in range(9)])
    assert list(result["leaf_layer_count"][:9]) == [0, 1, 1, 1, 2, 2, 2, 2, 3]


def test_layers_appear_one_a_day_up_to_a_final_number_whose_half_rounds_up(run):
    assert list(run(leaf_number=9.0, final_leaf_number=6.5)["leaf_layer_count"][:9]) == [1, 2, 3, 4, 5, 6, 7, 7, 7]


def test_a_layer_that_appears_before_the_final_number_is_known_stays_small(run):
    result = run(leaf_number=[4.5] * 10 + [5.5], final_leaf_number=[0.0] * 8 + [6.0])
    assert result.final["layer_potential_lamina_area"] == pytest.approx([LAMINA] * 5 + [0.3])


def test_the_first_large_lamina_may_be_smaller_than_a_small_one(run):
    result = run(leaf_number=9.0, final_leaf_number=8.0, NLL=6, AreaSL=9)
    assert result.final["layer_potential_lamina_area"][:3] == pytest.approx([0.09, 0.09, 0.06])


def test_a_layer_counts_only_the_shoots_of_its_day_and_tillers_never_die(run):
    result = run(leaf_number=[0.5, 0.5, 0.5, 1.5], shoot_density=[100.0, 300.0, 200.0, 250.0])
    assert result.final["cohort_density"] == [100, 200]
    assert result.final["layer_potential_lamina_area"] == pytest.approx([LAMINA, 3 * LAMINA])
