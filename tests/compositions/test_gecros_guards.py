"""The processes of ours that stand in for GECROS's own, each against the published one."""

import numpy as np
import pytest

import cropweave as cw

WHEAT = cw.load("gecros-wheat")


def season(model, **options):
    return model.run(engine="python", record="*", **options)


def test_a_frozen_crop_is_dormant_and_its_carbon_is_accounted_for():
    frozen = WHEAT.set(emergence_thermal_time=0, tmin=-6, tmax=6)
    dormant, published = season(frozen, days=30), season(frozen.swap(carbon_supply="NetCarbonSupply"), days=30)
    assert np.ptp(dormant["biomass"]) == 0
    assert dormant["surplus_carbon"].min() > 0
    assert dormant["carbon_balance_error"].abs().max() < 1e-12
    assert published.final["biomass"] > 2 * dormant.final["biomass"]


def test_a_seedling_in_bright_light_grows_exponentially_with_thermal_time():
    daily = season(WHEAT.set(emergence_thermal_time=0, tmin=4, tmax=8), days=20).daily
    np.testing.assert_allclose(np.diff(np.log(daily.shoot_carbon + daily.root_carbon)), 0.009 * 6, rtol=0.02)


def test_maize_makes_its_canopy_in_the_weeks_before_it_flowers():
    result = season(cw.load("gecros-maize"))
    assert result["lai"].iloc[16] < 0.5
    assert result["lai"].argmax() > 0.7 * result["flowered"].argmax()


def test_ample_nitrogen_does_not_take_the_shoot_past_the_dilution_curve():
    def greatest_richness(model):
        fed = model.preset("potential").set(max_nitrogen_uptake=1, prescribed_nitrate=1)
        daily = season(fed).daily.query("living_shoot_mass > 200")
        return (daily.shoot_nitrogen / (5.35 * (daily.living_shoot_mass / 100) ** 0.558)).max()

    assert 0.9 < greatest_richness(WHEAT) < 1.05
    assert greatest_richness(WHEAT.swap(nitrogen_demand="ActivityNitrogenDemand")) > 1.1


def test_roots_get_through_a_surface_that_has_dried():
    rainless = WHEAT.swap(soil_water="gecros-layered-water").set(rain=0)
    assert season(rainless).final["grain"] > 100
    assert "no canopy" in season(rainless.swap(root_depth="MassDrivenRootDepth")).reason


def test_growth_before_filling_sets_the_seeds_unless_nitrogen_sets_fewer():
    final = season(WHEAT.preset("potential")).final
    assert final["seed_number"] * 0.0475 == pytest.approx(1.1 * final["seed_set_growth"])
    fertile, published = WHEAT.set(seed_mass_per_growth=4), WHEAT.swap(seed_number="NitrogenSeedNumber")
    assert season(fertile).final["seed_number"] == pytest.approx(season(published).final["seed_number"])


def test_leaves_die_of_ripeness_though_they_have_nitrogen():
    fed = WHEAT.preset("potential")
    ripe, published = season(fed), season(fed.swap(leaf_senescence="NitrogenLeafSenescence"))
    assert ripe.final["lai"] < 0.15 * ripe["lai"].max() < published.final["lai"]


def test_leaves_die_of_drought():
    leaves = {"dying_lai": 0, "living_leaf_mass": 100, "leaf_nitrogen": 4, "development_stage": 0.8}
    found = cw.call("RipeningLeafSenescence", leaves, development_rate=0.02, water_supply_ratio=[1, 0.5, 0])
    np.testing.assert_allclose(found["leaf_death"], [0, 1.5, 3])
    np.testing.assert_allclose(found["leaf_nitrogen_death"], [0, 0.06, 0.12])
