"""GECROS as its users meet it: the five crops, its balances, its edges, and what can be swapped."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cropweave as cw
from cropweave_components.canopy.air_flow import turbulent_resistance
from helpers.gecros_fields import CROPS, assert_balances_close, random_field
from helpers.gecros_reference import SAMPLES, leaf_set
from helpers.support import assert_engines_agree, run_on

WHEAT, RICE = cw.load("gecros-wheat"), cw.load("gecros-rice")


def spring(latitude=52, sowing="2001-04-01"):
    """Weather with humidity and wind. All compiled runs here have them, so that each profile compiles only once."""
    return cw.synthetic_weather(latitude, sowing, 365)


@settings(max_examples=30)
@given(st.integers(0, 2**32))
def test_carbon_nitrogen_and_water_balance_in_any_field(seed):
    model, field = random_field(seed)
    assert_balances_close(run_on("compiled", model, **field, record="*"), field["weather"])


@pytest.mark.parametrize("crop", CROPS)
@pytest.mark.parametrize("profile", ["v1", "v4"])
def test_each_crop_is_plausible_with_no_arguments(crop, profile):
    result = cw.load(f"gecros-{crop}").preset(profile).run()
    final = result.final
    assert result.reason == "the crop matured"
    assert 80 < len(result.daily) < 160
    assert 2 < result["lai"].max() < 10
    assert 600 < final["biomass"] < 2500
    assert 0.15 < final["grain"] / final["biomass"] < 0.65
    assert 150 < result["evapotranspiration"].sum() < 800
    assert result["emerged"].iloc[0 if profile == "v1" else 20]
    assert 0 < result["flowered"].sum() < len(result.daily)
    assert result["nitrogen_overdraft"].sum() < 1e-6


def test_v4_is_the_default_and_undoes_v1():
    expected = WHEAT.run(days=20).daily
    pd.testing.assert_frame_equal(WHEAT.preset("v1", "v4").run(days=20).daily, expected)


def test_the_engines_agree():
    assert_engines_agree(WHEAT, spring())


@pytest.mark.parametrize("name", ["c3", *(f"route{number}" for number in range(1, 10))])
def test_a_route_has_the_parameters_of_its_leaf(name):
    parameters = (RICE if name == "c3" else RICE.preset(name)).run(days=1).parameters
    expected = leaf_set(name, SAMPLES)
    assert parameters["pathway"].name.lower() == expected.pop("pathway")
    assert {key: parameters[key] for key in expected} == expected


def test_one_swap_changes_the_leaf_everywhere_and_finds_the_crop_s_values():
    swapped = WHEAT.swap(leaf_photosynthesis="FixedRatioPhotosynthesis")
    assert swapped.processes["leaf_photosynthesis"] == ("FixedRatioPhotosynthesis",)
    assert swapped.run(days=1).parameters["v1_vcmax_per_nitrogen"] == 45


def test_a_leaf_that_knows_nothing_of_drought_still_suffers_it():
    @cw.strategy(process="leaf_photosynthesis")
    class LinearLeaf:
        absorbed_par: float = cw.input()
        photosynthetic_nitrogen: float = cw.input()
        leaf_area: float = cw.input()
        net_assimilation: float = cw.output()
        day_respiration: float = cw.output()
        stomatal_conductance: float = cw.output()

        def step(self):
            self.net_assimilation = min(0.04 * self.absorbed_par, 15 * max(0.0, self.photosynthetic_nitrogen))
            self.day_respiration = 0.0
            self.stomatal_conductance = 0.15 * self.leaf_area

    model = WHEAT.swap(leaf_photosynthesis=LinearLeaf).preset("potential")
    wet, dry = (model.set(prescribed_water=water).run(days=60) for water in (15, 0.5))
    assert wet["gross_photosynthesis"].sum() == pytest.approx(wet["potential_photosynthesis"].sum(), rel=0.01)
    assert dry["gross_photosynthesis"].sum() < 0.9 * dry["potential_photosynthesis"].sum()


def test_the_cubic_leaf_runs_in_another_canopy():
    dcaps = cw.load("dcaps-wheat")
    swapped = dcaps.swap(leaf_photosynthesis="CubicPhotosynthesis").set(E_Jmax=48270)
    assert 0.55 < swapped.run().final["canopy_assimilation"] / dcaps.run().final["canopy_assimilation"] < 0.8


def test_water_nitrogen_and_co2_each_raise_growth():
    def biomass(model):
        return run_on("compiled", model, spring()).final["biomass"]

    fed = WHEAT.preset("potential")
    assert biomass(fed.set(prescribed_water=2)) < 0.9 * biomass(fed)
    assert biomass(WHEAT.set(initial_nitrate=2)) < 0.9 * biomass(WHEAT) < 0.8 * biomass(fed)
    assert biomass(fed.set(co2=700)) > 1.1 * biomass(fed)


def test_a_prescribed_supply_is_not_drawn_from_the_soil():
    result = WHEAT.preset("potential").run(days=30)
    gained = result["rain"] + 0.1 - result["drainage"]
    assert (result["soil_water"].diff() - gained).iloc[1:].abs().max() < 1e-9
    assert (result["nitrate_supply"] == 0.65).all()


def test_a_small_seedling_is_guarded_by_default_and_its_failure_is_reported():
    fed = WHEAT.preset("potential")
    guarded, trapped = fed.set(sowing_density=160).run(), fed.preset("unguarded").set(mass_at_emergence=2).run()
    assert guarded.final["seedling_mass"] < 2
    assert guarded["lai"].max() > 3
    assert trapped["lai"].max() < 1
    assert "no canopy" in trapped.reason


@pytest.mark.parametrize("month", range(1, 13))
def test_no_month_of_sowing_traps_wheat(month):
    result = run_on("compiled", WHEAT.preset("potential"), spring(48, f"2001-{month:02}-15"))
    assert result["lai"].max() > 2


def test_seedlings_follow_from_the_seed_that_was_sown_unless_their_mass_is_given():
    assert WHEAT.set(sowing_density=200).run(days=1).final["seedling_mass"] == pytest.approx(200 * 0.0475 * 0.25)
    assert RICE.swap(seedling_mass="GivenSeedlingMass").run(days=1).final["seedling_mass"] == 10


def test_the_soil_lies_bare_until_emergence():
    daily = WHEAT.run(days=30).daily
    bare = daily[~daily.crop_standing]
    assert 5 < len(bare) < 25
    assert (bare[["biomass", "lai", "transpiration", "development_stage"]] == 0).all(axis=None)
    assert (bare.soil_evaporation > 0).all()
    assert daily.biomass.iloc[-1] > 2


def test_missing_humidity_and_wind_are_estimated_and_the_run_says_so():
    days = pd.date_range("2001-04-01", periods=5)
    weather = pd.DataFrame({"date": days, "tmin": 5.0, "tmax": 15.0, "radiation": 15.0, "rain": 1.0})
    lacking, complete = (WHEAT.run(each, latitude=52) for each in (weather, weather.assign(wind=3, vapour_pressure=1)))
    for name in ("vapour_pressure", "wind"):
        assert any(f"lack {name}" in note for note in lacking.notes)
        assert not any(f"lack {name}" in note for note in complete.notes)


@pytest.mark.parametrize("latitude", [70, -78, 90])
@pytest.mark.parametrize("sowing", ["2001-06-01", "2001-12-01"])
def test_polar_days_and_nights_are_finite(latitude, sowing):
    daily = run_on("compiled", WHEAT, spring(latitude, sowing), days=200).daily
    assert np.isfinite(daily.to_numpy(float)).all()
    assert (daily.gross_photosynthesis[daily.day_length == 0] == 0).all()


def test_a_tall_crop_keeps_a_turbulent_resistance():
    assert turbulent_resistance(3.0, 2.0) == turbulent_resistance(2.0, 2.0) > 0


def test_a_measured_leaf_area_drives_the_canopy():
    sparse, dense = (RICE.force(lai=lai).run(days=10)["canopy_par"].sum() for lai in (0.2, 0.4))
    assert dense > 1.5 * sparse


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"seed_lipid": 0.9}, "exceed 1"),
        ({"photoperiod_sensitivity": 0.1}, "negative in a long-day"),
        ({"optimum_temperature": 40}, "rise in that order"),
        ({"initial_humified_carbon": 9000}, "microbes and humus"),
        ({"seed_set_start": 1.2}, "must start before it ends"),
        ({"water_source": "sky"}, "soil, prescribed"),
    ],
)
def test_contradictory_parameters_are_refused_before_day_one(values, message):
    with pytest.raises(cw.WiringError, match=message):
        WHEAT.set(values).check()
