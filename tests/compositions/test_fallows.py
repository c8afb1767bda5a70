"""Crops and fallows that follow each other in one field, each a run that starts from what the last one left."""

import datetime

import numpy as np
import pytest

import cropweave as cw
from cropweave.compose.alternatives import find_problems
from cropweave.plugins import registry
from cropweave_components.catalogue.root_zone import Supply

SWAPPED = {
    "semac-dcaps": ("glam-parti", "growth", "dcaps-growth"),
    "glam-sq-canopy": ("glam", "leaf_expansion", "sq-crop-canopy"),
    "glam-parti-sq": ("glam-parti", "phenology", "sq-winter-phenology"),
    "gecros-layered": ("gecros-wheat", "soil_water", "gecros-layered-water"),
    "gecros-sq": ("gecros-wheat", "phenology", "gecros-sq-phenology"),
    "gecros-converged": ("gecros-wheat", "leaf_temperature_closure", "converged-leaf-temperature"),
}
MODELS = {
    name: model
    for name, model in registry.compositions().items()
    if "soil_water" in model.processes and not model.process and not find_problems(model)
} | {label: cw.load(name).swap({process: part}) for label, (name, process, part) in SWAPPED.items()}
OF_A_CROP = ["lai", "biomass", "grain", "root_mass", "transpiration", "nitrogen_uptake", "development_stage"]
OF_A_CROP += ["emerged", "flowered", "mature", "leaf_number", "vernalisation", "thermal_time_sum", "extraction_front"]


def carried(result):
    final = result.final
    return {name: final[name] for name, variable in result.variables.items() if variable.carried}


def following(last, model, **options):
    """The run that starts on the day after `last`, from those of its carried states that this model has."""
    has = model.run(days=1, engine="python").variables
    states = {name: value for name, value in carried(last).items() if name in has}
    day = last.last_day + datetime.timedelta(1)
    return model.initial(states).run(sowing=day, engine="python", record="*", **options)


def assert_water_goes_on(last, result):
    daily = result.daily
    came = daily.rain + daily.irrigation + (0 if "soil_water_reset" in daily else 0.1)
    soil_pays = daily.get("water_source", Supply.SOIL) == Supply.SOIL
    went = daily.get("runoff", 0) + daily.drainage + soil_pays * (daily.transpiration + daily.soil_evaporation)
    assert (last.final["soil_water"] + (came - went).cumsum() - daily.soil_water).abs().max() < 1e-8
    assert daily.water_balance_error.abs().max() < 1e-8
    assert np.abs(daily.get("soil_water_reset", 0)).max() == 0


def assert_nitrogen_and_carbon_go_on(last, result):
    def nitrogen(of):
        return of["soil_mineral_nitrogen"] + of["soil_organic_nitrogen"]

    def carbon(of):
        return sum(of[f"{pool}_carbon"] for pool in ("decomposable", "resistant", "microbial", "humus"))

    daily = result.daily
    gained = daily.ammonium_applied + daily.nitrate_applied + daily.litter_nitrogen
    gained -= daily.soil_nitrogen_loss + daily.ammonium_uptake + daily.nitrate_uptake
    assert (nitrogen(last.final) + gained.cumsum() - nitrogen(daily)).abs().max() < 1e-8
    gained = daily.litter_carbon - daily.soil_respiration
    assert (carbon(last.final) + gained.cumsum() - carbon(daily)).abs().max() < 1e-7


@pytest.mark.parametrize("name", MODELS)
def test_a_crop_a_fallow_and_a_crop_share_one_field(name):
    model = MODELS[name]
    first = model.run(engine="python")
    sowing = first.first_day.replace(year=first.last_day.year + 1)
    fallow = following(first, model.set(sown=False), end=sowing - datetime.timedelta(1))
    second = following(fallow, model)

    assert fallow.last_day + datetime.timedelta(1) == sowing
    assert not fallow.daily.filter(OF_A_CROP).any(axis=None)
    assert fallow["soil_evaporation"].sum() > 50
    assert second.finished
    assert second.final["grain"] > 0
    for last, result in (first, fallow), (fallow, second):
        assert_water_goes_on(last, result)
        if "soil_mineral_nitrogen" in result.final:
            assert_nitrogen_and_carbon_go_on(last, result)


def test_layered_water_passes_between_the_models_that_have_it():
    last = cw.load("wheat").run(engine="python")
    for name in "gecros-layered", "glam-parti", "gecros-layered", "wheat", "glam-parti", "wheat":
        result = following(last, MODELS[name], days=40)
        assert_water_goes_on(last, result)
        last = result


@pytest.mark.parametrize("name", ["wheat", "glam", "gecros-wheat"])
def test_a_fallow_that_is_cut_in_two_is_the_same_fallow(name):
    """So every state of the field is carried."""
    model = MODELS[name].set(sown=False)
    whole = model.run(days=60, engine="python").daily
    for days in 20, 33:
        rest = following(model.run(days=days, engine="python"), model, days=60 - days).daily
        of_field = whole.filter(regex="soil|drain|nitrate|ammonium|humus").iloc[days:]
        np.testing.assert_allclose(rest[of_field.columns], of_field, rtol=1e-10, atol=1e-10)


def test_nothing_emerges_in_a_fallow_even_if_it_needs_no_warmth():
    for name, parameter in ("glam", "emergence_thermal_time"), ("wheat", "sowing_to_emergence"):
        assert not cw.load(name).set({parameter: 0}, sown=False).run(days=5, engine="python")["emerged"].any()


def test_a_seedling_gets_only_its_own_depth_of_a_deep_root_zone():
    model = cw.load("gecros-wheat").set(fertiliser=0)
    last = model.run(engine="python")
    left, still = last.final, {"rain": 0, "radiation": 0}
    day = following(last, model.set(still, sown=False).force(evapotranspiration=0), days=1).final
    share = day["root_depth"] / left["root_depth"]
    assert share < 0.05
    assert day["root_zone_water"] == pytest.approx(share * left["root_zone_water"] + 0.1)
    assert day["root_zone_nitrate"] == pytest.approx(share * left["root_zone_nitrate"], abs=0.02)


def test_ammonia_from_late_fertiliser_does_not_overdraw_the_next_root_zone():
    model = cw.load("gecros-wheat").set(rain=0)
    last = model.set(fertiliser=cw.Series({"2001-05-30": 200}, "zero")).run(end="2001-05-30", engine="python")
    fallow = following(last, model.set(sown=False, fertiliser=0), days=20)
    assert fallow["volatilisation"].sum() == pytest.approx(0.15 * 3 * 10, rel=0.01)
    assert fallow["root_zone_ammonium"].min() > 0


@pytest.mark.parametrize("straw_left", [0, 1])
def test_the_residues_of_a_harvest_reach_the_soil_once(straw_left):
    model = cw.load("gecros-wheat").set(straw_left=straw_left)
    last = model.run(days=90, engine="python")
    left, litter = last.final, following(last, model.set(sown=False), days=5)["litter_nitrogen"]
    straw = left["leaf_nitrogen"] + left["stem_nitrogen"]
    unshed = litter.iloc[0] - left["root_nitrogen"] - straw_left * straw
    assert -1e-12 <= unshed <= straw_left * left["dead_leaf_nitrogen"] + 1e-12
    assert not litter.iloc[1:].any()
