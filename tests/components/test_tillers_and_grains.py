"""The strategies that the fitted wheats swap in, each on worked days."""

import pytest

import cropweave as cw


def test_surplus_tillers_bear_the_early_leaves_but_no_flag_leaf():
    found = cw.call(
        "SurplusTillerLeafArea",
        leaf_layer_count=[1, 6, 10, 12],
        leaf_number=[0.1, 5.1, 9.1, 11.1],
        shoot_density=[300, 600, 600, 600],
        final_leaf_number=[0, 0, 12, 12],
        implied_leaf_number=[12, 12, 9, 9],
        sowing_density=300,
        large_leaf_number=4,
        small_lamina_area=10,
    )
    laminae = [300 * 10e-4, 1200 * 20e-4, 900 * 28e-4, 600 * 30e-4]
    assert found["potential_lamina_area"] == pytest.approx(laminae)
    assert found["potential_sheath_area"] == pytest.approx([0, 0, laminae[2] / 4, laminae[3] / 2])


def test_only_growth_shortly_before_anthesis_sets_grains():
    days = {"development_stage": [0.5, 0.8, 1.1], "had_flowered": [False, False, True]}
    found = cw.call("GrainNumberSink", growth=20, ripeness=0, biomass=900, morning_biomass=880, **days)
    assert found["grain_number"] == pytest.approx([0, 600, 0])


def test_grains_fill_with_ripeness_as_far_as_the_source_allows():
    day = {"had_flowered": True, "development_stage": 1.5, "growth": 0, "morning_biomass": 1000}
    crop = {"anthesis_biomass": 1000, "grain_number": 20_000}
    found = cw.call("GrainNumberSink", ripeness=[0.2, 1, 1], biomass=[1000, 1000, 2000], **day, **crop)
    assert found["grain"] == pytest.approx([180, 250, 900])
