"""GECROS as it is fitted to field trials."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cropweave as cw
from helpers.gecros_fields import assert_balances_close, random_field
from helpers.seasons import ASHLAND

FIELD = cw.load("gecros-wheat").preset("field")


@settings(max_examples=4)
@given(st.integers(0, 2**32))
def test_the_balances_close_in_any_field(seed):
    model, field = random_field(seed)
    assert_balances_close(model.preset("field").run(**field, engine="python", record="*"), field["weather"])


def test_a_paddy_stays_flooded():
    result = cw.load("gecros-rice").preset("field").run(days=20, engine="python", record="*")
    assert (result["water_supply"] == 15).all()


def test_measured_nitrogen_counts_as_far_as_roots_can_grow():
    limits = {"wilting_point": 0.1, "field_capacity": 0.3, "saturation": 0.4}
    soil = cw.Soil([20, 100], bulk_density=[1.0, 1.5], root_growth_factor=[1, 0.5], **limits)
    model = FIELD.set(initial_soil_nitrate=cw.Profile([20, 100], [10, 5]), initial_soil_ammonium=0, fertiliser=0)
    final = model.run(soil=soil, days=1, engine="python", record="*").final
    assert final["profile_nitrate"] == pytest.approx(2 + 3)
    held_back = 2
    assert final["soil_mineral_nitrogen"] == pytest.approx(5 + held_back, abs=0.1)


def test_a_bare_surface_dries_with_the_root_of_time():
    def lost(model):
        bare = model.set(rain=0, emergence_thermal_time=1000, evaporation_depth=20).run(
            days=20, engine="python", record="*"
        )
        return bare["soil_evaporation"].cumsum().to_numpy()

    drying = lost(FIELD)
    # At dawn the surface lacks the energy for its share of the day's water.
    np.testing.assert_allclose(np.diff((drying[10:] - 6) ** 2), 3.5**2, rtol=0.03)
    assert lost(FIELD.swap(evaporable_water="NearSurfaceWater"))[-1] > 1.3 * drying[-1]


def test_a_crop_that_lacks_nitrogen_has_fewer_leaves_and_keeps_them_rich():
    def at_the_peak(model):
        daily = model.set(fertiliser=0, initial_soil_nitrate=1).run(engine="python", record="*").daily
        return daily.loc[daily["lai"].idxmax()]

    rich, published = at_the_peak(FIELD), at_the_peak(FIELD.swap(leaf_sink="NitrogenLimitedLeafSink"))
    assert rich["lai"] < 0.8 * published["lai"]
    assert rich["leaf_nitrogen"] / rich["lai"] > 1.3 > published["leaf_nitrogen"] / published["lai"]


@pytest.mark.shared
def test_the_set_for_ashland_gives_the_harvests_of_all_six_treatments():
    model = cw.load("gecros-wheat").with_parameters("ashland_wheat_1981")
    harvests = cw.evaluate(model, ASHLAND, engine="python").overall.loc["final_grain"]
    assert harvests["treatments"] == 6
    assert harvests["rmse"] < 60
