import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cropweave as cw
from helpers.seasons import (
    ASHLAND,
    LINCOLN,
    SOIL_LAYERS,
    SWIFT_CURRENT,
    assert_biomass_is_accounted_for,
    assert_water_balance_closes,
    checked_trial_season,
    day_of,
    random_weather,
    soil_of,
    trial_season,
)
from helpers.support import assert_engines_agree

WHEAT = cw.load("wheat")
AT_LINCOLN = WHEAT.set(P=122.5)
DRY = {"rain": 0.5, "initial_available_water": 0.3}
PRESETS = [(), ("spring-wheat",), ("spring-wheat", "carbon-limit"), ("spring-wheat", "apsim-demand")]


@pytest.fixture(scope="module")
def example():
    return WHEAT.run(record="*")


@pytest.fixture(scope="module")
def dry():
    return WHEAT.set(DRY).run()


def transpiration_efficiency(result):
    return result.final["biomass"] / result["transpiration"].sum()


def test_with_no_arguments_it_gives_a_plausible_watered_crop(example):
    final, daily = example.final, example.daily
    assert example.reason == "the crop matured"
    assert 500 < final["grain"] < 1200
    assert 1200 < final["biomass"] < 2600
    assert 0.35 < final["harvest_index"] < 0.55
    assert 4 < daily["lai"].max() < 9
    assert 0.08 < final["root_mass"] / final["biomass"] < 0.3
    assert 0.8 < final["biomass"] / daily["intercepted_radiation"].sum() < 1.4
    assert 3 < transpiration_efficiency(example) < 9
    assert 350 < daily["evapotranspiration"].sum() < 700


def test_the_canopy_ripens_and_roots_stop_at_anthesis(example):
    filling = example.daily[day_of("flowered", example) :]
    for name in ("lai", "gai", "specific_leaf_nitrogen"):
        assert filling[name].is_monotonic_decreasing
    assert filling.iloc[-1][["gai", "specific_leaf_nitrogen"]].tolist() == [0, 0.35]
    assert filling[["root_mass", "root_depth"]].nunique().tolist() == [1, 1]
    assert (example["grain"][~example["flowered"]] == 0).all()


def test_shoots_and_roots_share_all_the_carbon_once(example):
    assert (example["water_supply_ratio"] == 1).all()
    from_seed = 0.0046 * 288 / (1 - example["root_share"][day_of("emerged", example)])
    from_air = 0.409 * 0.044 * example["canopy_assimilation"].sum()
    assert example.final["biomass"] + example.final["root_mass"] == pytest.approx(from_seed + from_air)


def test_the_development_stage_marks_the_events_and_never_jumps(example):
    stage, rate = example["development_stage"], example["development_rate"]
    assert (stage[~example["emerged"]] == 0).all()
    assert (stage[~example["flowered"]] < 1).all()
    assert (stage[day_of("flowered", example)], stage.iloc[-1]) == (1, 2)
    assert rate.between(0, 0.04).all()
    np.testing.assert_allclose(rate.cumsum(), stage, atol=1e-12)


def test_drought_cuts_yield_and_hastens_ripening_but_not_flowering(example, dry):
    assert 100 < dry.final["grain"] < 0.85 * example.final["grain"]
    assert day_of("flowered", dry) == day_of("flowered", example)
    assert dry.last_day < example.last_day
    assert transpiration_efficiency(dry) > transpiration_efficiency(example)


def test_co2_raises_yield_and_saves_water_and_helps_a_dry_crop_more(example, dry):
    enriched, enriched_dry = WHEAT.set(co2=700).run(), WHEAT.set(DRY, co2=700).run()
    gain = enriched.final["grain"] / example.final["grain"]
    assert 1.1 < gain < 1.3
    assert gain < enriched_dry.final["grain"] / dry.final["grain"] < 1.45
    assert 0.88 < enriched["evapotranspiration"].sum() / example["evapotranspiration"].sum() < 1
    assert 1.2 < transpiration_efficiency(enriched) / transpiration_efficiency(example) < 1.5


def test_late_sowing_costs_yield():
    spring = WHEAT.preset("spring-wheat")
    grain = [spring.run(sowing=f"2002-{day}").final["grain"] for day in ("03-01", "04-15", "06-01")]
    assert 1200 > grain[0] > grain[1] > grain[2] > 200


def test_without_cold_a_winter_wheat_flowers_long_after_a_spring_wheat():
    warm = WHEAT.set(tmin=20, tmax=28)
    spring, winter = (warm.preset(name).run(sowing="2002-05-15") for name in ("spring-wheat", "winter-wheat"))
    assert day_of("flowered", winter) - day_of("flowered", spring) > pd.Timedelta(days=21)
    assert WHEAT.preset("spring-wheat", "winter-wheat").run().final["grain"] == WHEAT.run().final["grain"]


def test_the_carbon_limit_holds_back_the_canopy_of_a_dull_site():
    free, limited = (model.set(radiation=1).run() for model in (WHEAT, WHEAT.preset("carbon-limit")))
    assert (free["gai"] > 0.03 * free["biomass"]).any()
    assert (limited["gai"] <= 0.03 * limited["biomass"] + 1e-12).all()
    assert limited["gai"].max() > 0


def test_apsim_s_demand_gives_its_transpiration_efficiency_at_any_co2():
    daily = WHEAT.preset("apsim-demand").set(DRY, co2=700).run().daily
    daily = daily[(daily["transpiration"] > 0) & (daily["potential_transpiration"] < 1.5 * daily["evaporative_demand"])]
    assert daily["water_supply_ratio"].min() < 0.7
    np.testing.assert_allclose(daily["growth"] / daily["transpiration"] * daily["daytime_vpd"], 6 * 1.37)


def test_the_engines_agree_through_a_drought():
    result = assert_engines_agree(WHEAT.set(DRY))
    assert result.finished


@settings(max_examples=25)
@given(
    presets=st.sampled_from(PRESETS),
    seed=st.integers(0, 1000),
    warmth=st.floats(2, 30),
    wetness=st.floats(0, 30),
    latitude=st.floats(-80, 80),
    co2=st.floats(150, 2000),
    layers=SOIL_LAYERS,
)
def test_balances_close_in_any_weather_and_soil(presets, seed, warmth, wetness, latitude, co2, layers):
    weather, (soil, initial_water) = random_weather(seed, warmth, wetness, days=200), soil_of(layers)
    result = WHEAT.preset(*presets).set(co2=co2).run(weather, soil=soil, latitude=latitude)
    assert_water_balance_closes(result, initial_water)
    assert_biomass_is_accounted_for(result)
    for name in ("grain", "root_mass", "root_depth", "development_stage", "ripeness"):
        assert result[name].is_monotonic_increasing, name
    assert (result["growth"] <= result["potential_growth"] + 1e-12).all()
    assert result["harvest_index"].max() <= 0.45 + 1e-12
    assert result.final["root_depth"] <= sum(layer[0] for layer in layers) + 1e-9


@pytest.mark.shared
@pytest.mark.parametrize(
    ("treatment", "expected"), [(1, [1034, 2299, 5.4, 0.09, 487]), (11, [537, 1277, 4.5, 0.15, 180])]
)
def test_it_matches_an_independent_prototype_at_lincoln_on_both_engines(treatment, expected):
    result = checked_trial_season(AT_LINCOLN, LINCOLN, treatment)
    final = result.final
    assert day_of("flowered", result) == pd.Timestamp("1991-11-27")
    assert [
        round(final["grain"]),
        round(final["biomass"]),
        round(result["lai"].max(), 1),
        round(final["root_mass"] / final["biomass"], 2),
        round(result["evapotranspiration"]["1991-09-02":].sum()),
    ] == expected


@pytest.mark.shared
@pytest.mark.parametrize(
    ("folder", "habit", "phyllochron", "treatment", "expected"),
    [
        (ASHLAND, "winter-wheat", 134, 3, [522, 1160]),
        (ASHLAND, "winter-wheat", 134, 6, [605, 1345]),
        (SWIFT_CURRENT, "spring-wheat", 124, 7, [323, 717]),
        (SWIFT_CURRENT, "spring-wheat", 124, 14, [489, 1088]),
    ],
)
def test_it_matches_the_prototype_elsewhere(folder, habit, phyllochron, treatment, expected):
    final = trial_season(WHEAT.preset(habit).set(P=phyllochron), folder, treatment).final
    assert [round(final["grain"]), round(final["biomass"])] == expected


@pytest.mark.shared
@pytest.mark.parametrize(("presets", "expected"), [((), [0.60, 0.63]), (("apsim-demand",), [0.47, 0.52])])
def test_it_scores_as_the_prototype_does_at_lincoln(presets, expected):
    efficiency = cw.evaluate(AT_LINCOLN.preset(*presets), LINCOLN, engine="python").scores["efficiency"]
    groups = (["1", "5", "6", "11"], ["3", "7", "8"])
    assert [round(efficiency.loc[group].mean(), 2) for group in groups] == expected
