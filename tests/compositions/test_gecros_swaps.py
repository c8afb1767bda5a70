"""GECROS with parts from other models, and with a solver, each by one swap of an installed name."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cropweave as cw
from helpers.gecros_fields import assert_balances_close, random_field
from helpers.seasons import ASHLAND, LINCOLN, assert_water_balance_closes, day_of
from helpers.support import assert_engines_agree, run_on

SWAPS = {
    "soil_water": "gecros-layered-water",
    "phenology": "gecros-sq-phenology",
    "leaf_temperature_closure": "converged-leaf-temperature",
}
WHEAT = cw.load("gecros-wheat")
LAYERED, VERNALISING, CONVERGED = (WHEAT.swap({process: name}) for process, name in SWAPS.items())


def python_run(model, **options):
    return run_on("python", model, **options)


def field_season(model, folder, treatment, run=python_run):
    """One treatment, in which the crop matures, and carbon, nitrogen and water are accounted for."""
    trial = cw.read_trial(folder)
    plot = trial.treatments[str(treatment)]
    if "runoff" in model.processes:
        [(date, profile)] = plot.soil_water.items()
        model = model.initial(soil_water_content=profile).set_state(date, soil_water_content=profile)
    options = {"record": "*"} if run is python_run else {}
    result = run(model, weather=trial.weather, soil=trial.soil, management=plot.management, **options)
    assert result.reason == "the crop matured"
    assert_balances_close(result, result.daily[["fertiliser"]])
    return result


def assert_plausible_when_watered(result):
    assert 500 < result.final["grain"] < 1200
    assert 1200 < result.final["biomass"] < 2600
    assert 0.35 < result.final["grain"] / result.final["biomass"] < 0.55
    assert 4 < result["lai"].max() < 9
    assert 350 < result["evapotranspiration"].sum() < 700


def test_each_is_offered_as_an_alternative_that_fits():
    offered = cw.alternatives(WHEAT)
    assert all(offered[process][name] for process, name in SWAPS.items())


@pytest.mark.parametrize("process", SWAPS)
@settings(max_examples=4)
@given(seed=st.integers(0, 2**32))
def test_carbon_nitrogen_and_water_balance_in_any_field(process, seed):
    model, field = random_field(seed)
    assert_balances_close(python_run(model.swap({process: SWAPS[process]}), **field, record="*"), field["weather"])


def test_the_swaps_combine_in_any_order():
    model = WHEAT.swap(SWAPS)
    assert model.placements == WHEAT.swap(dict(reversed(SWAPS.items()))).placements
    result = python_run(model, sowing="2001-10-15")
    assert result.reason == "the crop matured"
    assert 500 < result.final["grain"] < 1200


@pytest.mark.shared
def test_layered_water_at_lincoln():
    watered, dry = field_season(LAYERED, LINCOLN, 1, assert_engines_agree), field_season(LAYERED, LINCOLN, 11)
    assert_plausible_when_watered(watered)
    for treatment, result in {1: watered, 11: dry}.items():
        measured = pd.read_csv(LINCOLN / "initial.csv").query(f"treatment == {treatment}")
        assert_water_balance_closes(result, 10 * np.diff(measured["bottom_cm"], prepend=0) @ measured["water"])
    assert watered["nitrogen_uptake"].sum() > dry["nitrogen_uptake"].sum()
    assert dry["water_supply_ratio"].min() < 0.2
    assert 100 < dry.final["grain"] < 500


def test_a_drying_soil_gives_only_the_water_that_it_has():
    result = python_run(LAYERED.set(rain=0, initial_available_water=0.4), record="*")
    daily = result.daily
    assert daily["water_supply_ratio"].iloc[0] == 1
    assert daily["water_supply_ratio"].min() < 0.05
    assert (result.array("soil_water_content") >= result.array("wilting_point") - 1e-12).all()
    np.testing.assert_allclose(daily["transpiration"], daily["requested_transpiration"], rtol=1e-3, atol=1e-4)
    np.testing.assert_allclose(-np.diff(daily["soil_water"]), daily["evapotranspiration"][1:], atol=1e-10)
    assert 100 < result.final["grain"] < 500


def test_the_profile_holds_all_the_roots_and_none_below_the_front():
    result = python_run(LAYERED.set(emergence_thermal_time=0), days=60, record="*")
    density, thickness = result.array("root_length_density"), result.array("layer_thickness")
    np.testing.assert_allclose((density * thickness).sum(axis=1), 10 * result["root_mass"] / 4.57)
    below = result.array("layer_bottom") - thickness >= result.array("root_depth")[:, None]
    assert below.any()
    assert ((density == 0) == below).all()


def test_soil_nitrogen_sees_the_layers_water_and_still_feeds_the_crop():
    result = python_run(LAYERED.set(rain=8), record="*")
    daily = result.daily
    unavailable = 10 * daily["soil_depth"] * daily["mean_wilting_point"]
    np.testing.assert_allclose(daily["root_zone_water"] + daily["subsoil_water"], daily["soil_water"] - unavailable)
    assert daily["flow_past_roots"].sum() > daily["drainage"].sum() > 100
    assert daily["nitrate_leaching"].sum() > python_run(LAYERED, record="*")["nitrate_leaching"].sum() + 1
    unfed, fed = (python_run(LAYERED.set(fertiliser=amount)).final["grain"] for amount in (0, 1))
    assert unfed < 0.8 * fed


def test_a_layered_soil_refuses_a_prescribed_supply_of_water_but_not_of_nitrogen():
    with pytest.raises(cw.WiringError, match="water_source must be soil"):
        LAYERED.preset("potential").check()
    assert python_run(LAYERED.preset("water-limited")).final["grain"] > python_run(LAYERED).final["grain"]


@pytest.mark.shared
def test_sq_phenology_at_lincoln():
    result = field_season(VERNALISING, LINCOLN, 1, assert_engines_agree)
    assert_plausible_when_watered(result)
    assert abs(day_of("flowered", result) - pd.Timestamp("1991-11-27")) <= pd.Timedelta(days=7)


@pytest.mark.shared
def test_sq_phenology_times_a_winter_wheat_at_ashland():
    result = field_season(VERNALISING, ASHLAND, 6)
    observed = pd.read_csv(ASHLAND / "summary.csv", index_col="treatment").loc[6]
    assert abs(day_of("flowered", result) - pd.Timestamp(observed["anthesis"])) <= pd.Timedelta(days=7)
    assert abs(day_of("mature", result) - pd.Timestamp(observed["maturity"])) <= pd.Timedelta(days=7)
    assert_plausible_when_watered(result)
    assert result["lai"]["1982-03-02"] < 1


def test_with_sq_phenology_the_soil_is_bare_until_emergence_and_the_stages_are_sq_s_own():
    season = {"weather": cw.synthetic_weather(52, "2001-10-15", 365), "sowing": "2001-10-15"}
    daily = python_run(VERNALISING, **season, record="*").daily
    bare = daily[~daily["emerged"]]
    assert len(bare) > 7
    assert not bare[["biomass", "lai", "transpiration", "gross_photosynthesis", "nitrate_uptake"]].any(axis=None)
    assert bare["soil_evaporation"].sum() > 0
    alone = python_run(cw.load("sq-phenology").set(Dgf=680), **season)
    np.testing.assert_array_equal(daily["development_stage"], alone["development_stage"])
    assert daily["development_rate"].sum() == pytest.approx(2)


@pytest.mark.parametrize("name", ["vegetative_days", "photoperiod_sensitivity", "ceiling_temperature"])
def test_sq_phenology_leaves_none_of_gecros_s_development(name):
    with pytest.raises(cw.WiringError, match=name):
        VERNALISING.set({name: WHEAT.run(days=1, engine="python").parameters[name]}).check()


@pytest.mark.shared
def test_converged_leaf_temperature_at_lincoln():
    result = field_season(CONVERGED, LINCOLN, 1, assert_engines_agree)
    assert_plausible_when_watered(result)
    assert result.final["grain"] == pytest.approx(field_season(WHEAT, LINCOLN, 1).final["grain"], rel=0.01)


def test_the_solver_takes_the_place_of_the_first_round():
    assert any(".potential.first." in placement.address for placement in WHEAT.placements)
    assert not any(".potential.first." in placement.address for placement in CONVERGED.placements)


def sunlit_leaves(model):
    leaves = python_run(model, subdaily="daylight.sunlit.potential.*").subdaily
    return leaves.rename(columns=lambda name: name.removeprefix("sunlit.potential."))


@pytest.mark.parametrize(("wind", "reaches_limit"), [(3, False), (0.1, True)])
def test_the_solver_balances_what_two_rounds_do_not_and_counts_its_limits(wind, reaches_limit):
    rounds, solved = (sunlit_leaves(model.set(wind=wind)) for model in (WHEAT, CONVERGED))
    assert (rounds["warming"] - rounds["implied_warming"]).abs().max() > 0.1
    assert (solved["warming"] - solved["implied_warming"]).abs().max() <= 1e-10
    assert not solved["no_energy_balance"].any()
    at_limit = (solved["implied_warming"].abs() == 25).sum()
    assert solved["times_at_warming_limit"].iloc[-1] == at_limit
    assert (at_limit > 0) == reaches_limit


def test_a_jump_in_the_old_leaf_s_stomata_is_flagged_and_does_not_end_the_run():
    model, field = random_field(12)
    model = model.swap(leaf_temperature_closure="converged-leaf-temperature")
    assert model.processes["leaf_photosynthesis"] == ("FixedRatioPhotosynthesis",)
    leaves = python_run(model, **field, subdaily="daylight.sunlit.potential.*").subdaily
    jumped = leaves[leaves["sunlit.potential.no_energy_balance"]]
    assert len(jumped) > 0
    assert jumped["sunlit.potential.net_assimilation"].abs().max() < 1e-6
