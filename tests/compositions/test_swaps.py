"""Parts of one published model in another, each by one swap of an installed name."""

import numpy as np
import pandas as pd
import pytest

import cropweave as cw
from helpers.seasons import ASHLAND, LINCOLN, assert_mass_balance_closes, checked_trial_season, day_of, trial_season
from helpers.support import assert_engines_agree

GLAM, PARTI = cw.load("glam"), cw.load("glam-parti")
AROUND_DCAPS = PARTI.swap(growth="dcaps-growth")
WITH_LAYERS = GLAM.swap(leaf_expansion="sq-crop-canopy")
VERNALISING = PARTI.swap(phenology="sq-winter-phenology")
CUBIC = {"leaf_photosynthesis": "CubicPhotosynthesis"}


def assert_usual_proportions(result):
    assert 0.35 < result.final["harvest_index"] < 0.55
    assert 4 < result["lai"].max() < 9


def test_semac_closes_around_photosynthesis_and_respiration_is_counted_once():
    result = AROUND_DCAPS.set(rain=0.5).run()
    daily = result.daily
    assert assert_mass_balance_closes(result) > 100
    assert daily["water_supply_ratio"][daily["flowered"]].min() < 0.2
    shoot = 0.409 * 0.044 * daily["canopy_assimilation"] * (1 - daily["root_share"])
    np.testing.assert_allclose(daily["growth"], shoot * daily["water_supply_ratio"])


def test_the_leaves_lose_their_nitrogen_after_anthesis():
    daily = AROUND_DCAPS.run(record="*").daily
    assert (daily["specific_leaf_nitrogen"][~daily["flowered"]] == 1.45).all()
    assert daily["specific_leaf_nitrogen"].is_monotonic_decreasing
    assert daily["specific_leaf_nitrogen"].iloc[-1] < 0.4


def test_photosynthesis_gives_glam_parti_a_response_to_co2_and_takes_its_efficiencies_away():
    ambient, enriched = (AROUND_DCAPS.set(co2=co2).run().final["grain"] for co2 in (400, 700))
    assert 1.1 < enriched / ambient < 1.3
    for symbol in ("E_T", "RUE"):
        with pytest.raises(cw.WiringError, match=symbol):
            AROUND_DCAPS.set({symbol: 3}).check()


@pytest.mark.shared
def test_semac_around_dcaps_at_lincoln():
    watered, dry = (checked_trial_season(AROUND_DCAPS, LINCOLN, treatment) for treatment in (1, 11))
    assert min(assert_mass_balance_closes(watered), assert_mass_balance_closes(dry)) > 100
    assert_usual_proportions(watered)
    assert 500 < watered.final["grain"] < 1200
    assert 1200 < watered.final["biomass"] < 2600
    # An independent prototype gives 1590 g m-2 and 7.9.
    assert watered["biomass"][day_of("flowered", watered)] == pytest.approx(1590, abs=5)
    assert watered["lai"].max() == pytest.approx(7.9, abs=0.05)
    assert 100 < dry.final["grain"] < 500


def test_the_layered_canopy_replaces_all_of_glam_s_leaf_rules_and_feels_its_soil():
    assert not {"leaf_expansion", "leaf_senescence", "seedling_growth", "thermal_time"} & set(WITH_LAYERS.processes)
    wet, dry = WITH_LAYERS.run(), WITH_LAYERS.set(rain=0, initial_available_water=0.5).run()
    assert wet.finished
    assert wet.final["lai"] == 0
    assert dry["lai"].max() < 0.8 * wet["lai"].max()


@pytest.mark.shared
def test_glam_with_the_layered_canopy_at_lincoln():
    watered, dry = (checked_trial_season(WITH_LAYERS, LINCOLN, treatment) for treatment in (1, 11))
    assert_usual_proportions(watered)
    assert 500 < watered.final["grain"] < 1200
    assert 1200 < watered.final["biomass"] < 2600
    assert 100 < dry.final["grain"] < 500
    assert dry["lai"].max() < watered["lai"].max()
    assert dry.last_day < watered.last_day


def test_with_sq_phenology_glam_parti_needs_cold_to_flower_on_time():
    def days_to_flower(model):
        result = model.set(tmin=20, tmax=28).run(latitude=48.5, sowing="2001-05-15")
        return result["flowered"].argmax()

    model = PARTI.swap(phenology="sq-phenology")
    assert days_to_flower(model) > days_to_flower(model.preset("spring-wheat")) + 21


def test_the_winter_phenology_is_sq_phenology_with_a_preset_and_a_value():
    stepwise = PARTI.swap(phenology="sq-phenology").preset("cold-limit").set(Dgf=680)
    pd.testing.assert_frame_equal(stepwise.run().daily, VERNALISING.run().daily)


@pytest.mark.shared
def test_vernalising_glam_parti_at_ashland():
    result = checked_trial_season(VERNALISING, ASHLAND, 6)
    assert assert_mass_balance_closes(result) > 100
    observed = pd.read_csv(ASHLAND / "summary.csv", index_col="treatment").loc[6]
    assert abs(day_of("flowered", result) - pd.Timestamp(observed["anthesis"])) <= pd.Timedelta(days=7)
    assert abs(day_of("mature", result) - pd.Timestamp(observed["maturity"])) <= pd.Timedelta(days=7)
    assert [result.final["biomass"], result.final["grain"]] == pytest.approx(
        [observed["biomass"], observed["grain"]], rel=0.2
    )


@pytest.mark.shared
@pytest.mark.parametrize(("presets", "expected"), [((), [537, 6.4]), (("cold-limit",), [129, 2.0])])
def test_the_cold_limit_curbs_winter_growth_at_ashland_as_in_the_prototype(presets, expected):
    model = PARTI.swap(phenology="sq-phenology").preset(*presets)
    day = trial_season(model, ASHLAND, 6).daily.loc["1982-03-02"]
    assert [round(day["biomass"]), round(day["lai"], 1)] == expected


@pytest.mark.parametrize(
    ("name", "values", "expected"),
    [("dcaps-wheat", {}, 1199), ("dcaps-wheat", {"E_Jmax": 88380}, 975), ("dcaps-sorghum", {}, 2404)],
)
def test_the_cubic_leaf_gives_the_prototype_s_totals_on_the_example_days_of_dcaps(name, values, expected):
    model = cw.load(name).swap(CUBIC).set(values)
    assert not {"leaf_capacity", "electron_transport", "intercellular_co2"} & set(model.processes)
    assert round(model.run().final["canopy_assimilation"]) == expected


def test_the_cubic_leaf_assimilates_nothing_without_leaves_or_nitrogen():
    model = cw.load("dcaps-wheat").swap(CUBIC)
    assert model.set(lai=0).run().final["canopy_assimilation"] == 0
    assert model.set(specific_leaf_nitrogen=0.3).run().final["canopy_assimilation"] < 0.01


@pytest.mark.shared
@pytest.mark.parametrize(("name", "low", "high"), [("dcaps-wheat", 0.6, 0.8), ("dcaps-sorghum", 0.85, 1.15)])
def test_the_cubic_leaf_through_the_season_at_lincoln(name, low, high):
    trial, season = cw.read_trial(LINCOLN), {"sowing": "1991-06-08", "end": "1992-01-15"}
    own = cw.load(name).run(trial.weather, **season)
    cubic = assert_engines_agree(cw.load(name).swap(CUBIC), trial.weather, **season)
    assert len(cubic.daily) == 222
    assert cubic.final["biomass"] == pytest.approx(0.8 * 0.409 * 0.044 * cubic["canopy_assimilation"].sum())
    assert low < cubic.final["biomass"] / own.final["biomass"] < high


def test_the_cubic_leaf_also_fits_wheat_and_gets_wheat_s_values():
    result = cw.load("wheat").swap(CUBIC).run()
    assert result.finished
    assert 500 < result.final["grain"] < cw.load("wheat").run().final["grain"]
    assert result.final["grain"] == cw.load("wheat").swap(CUBIC).set(E_Jmax=48270).run().final["grain"]


@pytest.mark.parametrize("swap", [{"phenology": "sq-winter-phenology"}, {"growth": "dcaps-growth"}], ids=str)
def test_the_parts_also_fit_plain_glam(swap):
    result = GLAM.swap(swap).run()
    assert result.finished
    assert 500 < result.final["grain"] < 1600


def test_swaps_combine():
    result = PARTI.swap(phenology="sq-winter-phenology", growth="dcaps-growth").run()
    assert result.finished
    assert assert_mass_balance_closes(result) > 100
