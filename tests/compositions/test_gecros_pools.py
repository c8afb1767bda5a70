"""With its guards, GECROS takes nothing from a pool that the pool does not have."""

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cropweave as cw
from helpers.gecros_fields import CROPS, assert_balances_close, random_field
from helpers.support import ROUNDING, run_on

WHEAT = cw.load("gecros-wheat")
AMOUNT_ENDINGS = ("_carbon", "_nitrogen", "_ammonium", "_nitrate", "mass", "lai", "grain", "soil_water")


def season(model, tmin=24.0, rain=0.0, fertiliser=0.0, **options):
    """Thirty days, whose balances must close."""
    days = {"date": pd.date_range("2001-04-01", periods=30), "tmin": tmin, "rain": rain, "fertiliser": fertiliser}
    weather = pd.DataFrame(days).assign(tmax=lambda frame: frame.tmin + 10, radiation=10.0)
    result = model.run(weather, latitude=20, engine="python", record="*", **options)
    assert_balances_close(result, weather)
    return result.daily


def test_shed_leaves_stay_on_the_ground_in_the_cold():
    leaves = {"dead_leaf_carbon": 100, "shed_leaf_carbon": 40, "root_carbon_death": 0, "root_nitrogen_death": 0}
    for reverses, in_the_cold in ((False, 0), (True, -2.4)):
        found = cw.call("LeafAndRootLitter", leaves, surface_temperature=[-10, 10], cold_reverses_shedding=reverses)
        assert found["litter_carbon"] == pytest.approx([in_the_cold, 2.4])


def test_a_cold_spell_overdraws_the_litter_only_in_the_published_version():
    withered = WHEAT.set_state("2001-04-10", dead_leaf_carbon=100)
    days = {"date": pd.date_range("2001-04-01", periods=80), "tmin": [20.0] * 40 + [-25.0] * 40}
    weather = pd.DataFrame(days).assign(tmax=lambda frame: frame.tmin + 10, radiation=10.0, rain=3.0)
    guarded = withered.run(weather, latitude=20, engine="python").daily
    published = withered.preset("unguarded").run(weather, latitude=20, engine="python").daily
    assert guarded.litter_carbon.min() == 0
    assert guarded.decomposable_carbon.iloc[-1] > 0 > published.decomposable_carbon.iloc[-1]


def test_a_debt_of_litter_is_paid_by_the_resistant_pool():
    pools = {"decomposable_carbon": 1, "resistant_carbon": 100, "decomposable_nitrogen": 0, "resistant_nitrogen": 5}
    still = dict.fromkeys(["decomposable_decay", "resistant_decay", "microbial_decay", "humus_decay"], 0)
    found = cw.call("NonNegativeOrganicMatter", pools | still, litter_carbon=-10, litter_nitrogen=-1, humified_carbon=0)
    assert [found[name] for name in pools] == pytest.approx([0, 91, 0, 4])


def test_warm_fertiliser_loses_no_ammonia_once_it_is_nitrified():
    urea = WHEAT.set(fertiliser_ammonium_share=1, water_source="prescribed")
    dose = [0.0] * 10 + [150.0] + [0.0] * 19
    guarded = season(urea, fertiliser=dose)
    overdrawn = season(urea.set(soil_overdraws_nitrogen=True), fertiliser=dose)
    assert guarded.root_zone_ammonium.min() >= 0 > overdrawn.root_zone_ammonium.min()
    assert guarded.volatilisation.sum() < overdrawn.volatilisation.sum()


def test_roots_do_not_gain_nitrate_that_has_leached():
    shallow = {"rain": 60.0, "soil": cw.Soil([20], wilting_point=0.05, field_capacity=0.1, saturation=0.2)}
    rich = WHEAT.set(initial_nitrate=30, emergence_thermal_time=0)
    assert season(rich, **shallow).subsoil_nitrate.min() == 0
    assert season(rich.set(soil_overdraws_nitrogen=True), **shallow).subsoil_nitrate.min() < -0.01


def test_straw_decays_only_as_far_as_the_soil_has_nitrogen_for_it():
    straw = WHEAT.set(initial_nitrate=1).initial(residue_carbon=500, residue_nitrogen=4)
    guarded = season(straw, rain=3.0)
    overdrawn = season(straw.set(soil_overdraws_nitrogen=True), rain=3.0)
    assert guarded.decomposable_carbon.iloc[-1] > overdrawn.decomposable_carbon.iloc[-1]
    assert guarded.net_mineralisation.sum() > overdrawn.net_mineralisation.sum() + 0.1


@settings(max_examples=20)
@given(seed=st.integers(0, 2**32), crop=st.sampled_from(CROPS), straw=st.sampled_from([0, 600]), urea=st.floats(0, 1))
def test_no_amount_is_negative_in_any_field(seed, crop, straw, urea):
    _, field = random_field(seed)
    model = cw.load(f"gecros-{crop}").set(water_source="soil", initial_nitrate=0, fertiliser_ammonium_share=urea)
    model = model.initial(residue_carbon=straw, residue_nitrogen=straw / 120)
    if crop != "wheat":
        model = model.set(frost_kills=False)
    result = run_on("compiled", model, **field, record="*")
    assert_balances_close(result, field["weather"])
    lowest = result.daily[[name for name in result.daily if name.endswith(AMOUNT_ENDINGS)]].min()
    assert {"decomposable_carbon", "litter_nitrogen", "subsoil_nitrate", "biomass"} < set(lowest.index)
    assert lowest[lowest < -ROUNDING].to_dict() == {}
