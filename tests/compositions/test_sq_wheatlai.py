"""SQ-WheatLAI as a user meets it: from weather alone, with stresses, and taken apart."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cropweave as cw
from cropweave_components.catalogue.leaf_layers import LayerStatus
from cropweave_components.catalogue.wheat_development import WheatPhase
from helpers.support import assert_engines_agree

MODEL = cw.load("sq-wheatlai")


@pytest.fixture(scope="module")
def unstressed():
    return MODEL.run()


def steady_weather(temperature, days=400):
    return pd.DataFrame({"date": pd.date_range("2001-03-01", periods=days), "tmin": temperature, "tmax": temperature})


def test_it_runs_from_temperatures_alone_and_stops_at_maturity():
    weather = cw.synthetic_weather(48.5).to_pandas()[["tmin", "tmax"]].reset_index()
    result = assert_engines_agree(MODEL, weather, sowing="2001-10-15", latitude=48.5)
    daily = result.daily
    assert (result.reason, daily.mature.sum()) == ("the crop matured", 1)
    [note] = result.notes
    assert "sowing_density = 288" in note
    assert daily.emerged.idxmax() < daily.flowered.idxmax() < daily.mature.idxmax()
    assert list(daily.wheat_phase.unique()) == list(WheatPhase)
    assert 4 < daily.lai.max() < daily.gai.max() < 10
    assert (daily.actual_expansion == daily.potential_expansion).all()
    assert (daily.senescence_drought_factor == 1).all()
    assert not result["layer_starved"].any(axis=None)


def test_layers_are_a_dimension_of_the_results(unstressed):
    layers = unstressed.to_xarray().layer_gai
    assert layers.dims == ("date", "layer")
    assert layers.sizes["layer"] == round(unstressed.final["final_leaf_number"])
    np.testing.assert_allclose(layers.sum("layer"), unstressed["gai"], atol=1e-12)


def test_the_scalar_strategies_run_only_when_a_layer_appears(unstressed):
    daily = unstressed.daily
    assert daily.new_layer.sum() == unstressed.final["leaf_layer_count"]
    for name in ("lamina_duration", "mature_duration", "senescence_duration", "potential_lamina_area"):
        assert list(daily[name].notna()) == list(daily.new_layer)


@pytest.mark.parametrize(
    ("name", "value"),
    [("available_water_fraction", 0.3), ("daytime_vpd", 3.0), ("labile_nitrogen", 0.05), ("green_share", 0.5)],
)
def test_a_stress_can_be_a_constant_a_series_or_a_column_of_the_weather(unstressed, name, value):
    constant = MODEL.set({name: value}).run()
    series = MODEL.force({name: {"2001-10-15": value, "2002-09-01": value}}).run()
    weather = cw.synthetic_weather(48.5).to_pandas().assign(**{name: value}).reset_index()
    column = MODEL.run(weather, sowing="2001-10-15", latitude=48.5)
    assert constant["gai"].max() < 0.9 * unstressed["gai"].max()
    assert list(constant["gai"]) == list(series["gai"]) == list(column["gai"])


def test_the_vpd_thresholds_change_the_result():
    def peak(**thresholds):
        return MODEL.set(daytime_vpd="30 hPa", **thresholds).run()["gai"].max()

    assert peak(UpperVPD=45) < peak() - 0.1
    assert peak(LowerVPD=15) > peak() + 0.1
    assert peak(LowerVPD=12.5, UpperVPD=53.2) == peak()


def test_ignoring_drought_leaves_the_nitrogen_limit(unstressed):
    potential = MODEL.set(FPAW=0.0, daytime_vpd=5.0, isPotentialLAI=True)
    assert list(potential.run()["gai"]) == list(unstressed["gai"])
    assert potential.set(Nav=0.03).run()["actual_expansion"].max() == pytest.approx(0.03 / 1.5)


def test_a_nitrogen_supply_runs_between_the_demand_and_the_update(unstressed):
    model = MODEL.add("NitrogenReserveSupply").set(initial_nitrogen_reserve=3.0)
    daily = assert_engines_agree(model).daily
    met = daily.nitrogen_reserve > 0
    # With a lag on either side, supply would be a day behind demand, or area a day behind supply.
    np.testing.assert_allclose(daily.labile_nitrogen[met], 1.5 * daily.water_limited_expansion[met])
    np.testing.assert_allclose(daily.gai[met], unstressed["gai"][met])
    assert daily.actual_expansion.sum() == pytest.approx(3.0 / 1.5)
    topped_up = model.set(nitrogen_reserve_inflow=0.01).run().daily
    assert topped_up.labile_nitrogen.sum() + topped_up.nitrogen_reserve.iloc[-1] == pytest.approx(
        3.0 + 0.01 * len(topped_up)
    )


def test_alone_the_canopy_does_not_ripen(unstressed):
    assert unstressed.final["gai"] > 0.8 * unstressed["gai"].max()


def test_grain_filling_ends_when_the_canopy_has_died():
    model = MODEL.set(Dgf=2000)
    anthesis = model.run()["flowered"].idxmax()
    starved = model.force(specific_leaf_nitrogen=cw.Series({"2001-10-15": 1.5, anthesis: 0.3}, "hold")).run().daily
    assert starved.mature.iloc[-1]
    assert starved.grain_thermal_time.iloc[-1] < 1000
    assert list(starved.gai.iloc[-4:] > 0) == [True, False, False, False]


def test_the_spring_wheat_needs_no_cold():
    def days_to_anthesis(model):
        return model.run(steady_weather(24.0), latitude=48.5)["flowered"].argmax()

    spring = MODEL.preset("spring-wheat")
    assert days_to_anthesis(spring) < days_to_anthesis(MODEL) - 10
    assert spring.run().parameters["large_leaf_number"] == 8


def test_a_crop_that_stays_frozen_is_reported_as_incomplete():
    result = MODEL.run(steady_weather(-5.0, days=30), latitude=48.5)
    assert (result.finished, result.final["gai"]) == (False, 0)
    assert "wheat_phase: sown" in result.reason


def test_a_crop_can_emerge_on_the_day_of_sowing():
    first = MODEL.set(Dse=0).run(days=1).final
    assert first["leaf_number"] == pytest.approx(first["shoot_thermal_time"] / 48)
    assert first["gai"] > 0


@pytest.mark.parametrize(
    ("values", "complaint"),
    [
        ({"NLL": 2}, "large_leaf_number"),
        ({"AreaSL": 0}, "small_lamina_area"),
        ({"AreaPL": 0}, "penultimate_lamina_area"),
        ({"RatioFLPL": 0}, "flag_leaf_ratio"),
        ({"Nav": -0.1}, "labile_nitrogen"),
        ({"daytime_vpd": 20}, "0 to 15, kPa"),
        ({"SLNcri": 0}, "critical_leaf_nitrogen"),
        ({"MaxDSF": 0.5}, "max_senescence_drought_factor"),
        ({"LowerVPD": 53.2}, "LowerVPD must be below UpperVPD"),
        ({"LowerFPAWexp": 0.55}, "LowerFPAWexp must be below"),
        ({"UpperFPAWsen": 0.05}, "LowerFPAWsen must be below"),
        *(({symbol: 0}, "_phyllochrons") for symbol in ("PexpL", "PlagSL", "PlagLL", "PsenSL", "PsenLL")),
        ({"P": 0}, "base_phyllochron"),
        ({"T_opt": 40}, "must rise in that order"),
        ({"Tv_int": 23}, "must rise in that order"),
        ({"DLmin": 15}, "short photoperiod"),
        ({"AMNLFNO": 12, "AMXLFNO": 11}, "fewest leaves"),
        ({"Rp": 0.01, "SDws": 100}, "no phyllochron"),
        ({"Ldecr": 9}, "early leaves"),
        ({"PHEADANTH": 3}, "heading cannot"),
        ({"Dcd": 500}, "cell division"),
    ],
    ids=str,
)
def test_nonsense_is_refused_before_day_one(values, complaint):
    with pytest.raises(cw.WiringError, match=complaint):
        MODEL.set(values).check()


def test_negative_nitrogen_in_a_series_is_refused_before_day_one():
    with pytest.raises(cw.WiringError, match="2002-03-01, labile_nitrogen"):
        MODEL.force(Nav={"2001-10-15": 1.0, "2002-03-01": -1.0}).check()


def test_more_plants_than_shoots_is_refused(engine):
    with pytest.raises(cw.RunError, match=r"2001-10-15.*max_shoot_density"):
        MODEL.set(sowing_density=700).run(engine=engine)


def test_too_many_cohorts_is_a_clear_error():
    with pytest.raises(cw.RunError, match="cohort holds at most"):
        MODEL.force(shoot_density={"2001-10-15": 200, "2002-03-01": 600}).run()


@pytest.mark.parametrize(
    ("process", "original", "output", "value"),
    [
        ("phytomer_size", "IsSmallPhytomer", "small_phytomer", True),
        ("lamina_duration", "LaminaExpansionThermalTime", "lamina_duration", 300.0),
        ("mature_duration", "MaturityThermalTime", "mature_duration", 50.0),
        ("senescence_duration", "SenescenceThermalTime", "senescence_duration", 50.0),
        ("leaf_drought_factors", "LeafExpansionDroughtFactor", "expansion_drought_factor", 0.5),
        ("potential_layer_area", "MaximumPotentialFinalLAI", "potential_lamina_area", 0.2),
        ("layer_expansion", "WaterLimitedLeafExpansion", "water_limited_expansion", 0.0),
        ("layer_area", "UpdateLeafArea", "layer_lamina_area", 0.1),
    ],
)
def test_each_of_the_eight_strategies_can_be_swapped_alone(unstressed, process, original, output, value):
    [strategy] = [each for each in cw.strategies_in("cropweave_components.canopy") if each.__name__ == original]

    @cw.strategy(process=process)
    class Variant(strategy):
        def step(self):
            strategy.step(self)
            if output.startswith("layer_"):
                getattr(self, output)[0] = value
            else:
                setattr(self, output, value)

    swapped = MODEL.swap({process: Variant})
    assert MODEL.processes[process] == (original,)
    assert swapped.processes == MODEL.processes | {process: ("Variant",)}
    assert abs(swapped.run(engine="python")["gai"].sum() - unstressed["gai"].sum()) > 1


def test_thermal_time_can_take_hourly_steps(unstressed):
    hourly = MODEL.set(thermal_time_steps=24).run(days=200)["shoot_thermal_time_sum"].iloc[-1]
    three_hourly = unstressed["shoot_thermal_time_sum"].iloc[199]
    assert hourly != three_hourly
    assert hourly == pytest.approx(three_hourly, rel=1e-3)


def test_swapping_the_clock_of_another_part_leaves_thermal_time_whole(unstressed):
    host = MODEL.add("BrockSolarGeometry", cw.clock("hour", "DaylightHours", "SolarElevation"))
    assert list(host.swap(clock="GaussPoints").run()["gai"]) == list(unstressed["gai"])


def test_another_model_can_include_the_two_parts(unstressed):
    host = cw.Composition(
        "sq-phenology", "sq-canopy", "TemperatureRangeVPD", "PriestleyTaylorDemand", "BeerLawWaterDemand"
    )
    daily = host.set(LowerVPD=2).run().daily
    assert 0 < daily.gai.max() < unstressed["gai"].max()
    assert list(daily.potential_transpiration > 0) == list(daily.lai > 0)


def test_the_phenology_alone_gives_the_same_dates(unstressed):
    assert list(cw.load("sq-phenology").run()["wheat_phase"]) == list(unstressed["wheat_phase"])


@settings(max_examples=15)
@given(
    latitude=st.floats(-70, 70),
    sowing=st.dates(pd.Timestamp("2003-01-01").date(), pd.Timestamp("2004-12-31").date()),
    large_leaves=st.floats(2.01, 12),
    density=st.floats(1, 600),
    seed=st.integers(0, 1000),
)
def test_area_balances_and_stays_within_its_bounds(latitude, sowing, large_leaves, density, seed):
    weather = cw.synthetic_weather(latitude, sowing, 365).to_pandas().reset_index()
    random = np.random.default_rng(seed).random((4, len(weather)))
    weather = weather.assign(
        available_water_fraction=random[0],
        daytime_vpd=6 * random[1],
        labile_nitrogen=0.3 * random[2],
        specific_leaf_nitrogen=np.where(random[3] < 0.01, 0.3, 1.5),
    )
    result = MODEL.set(NLL=large_leaves, sowing_density=density).run(weather, latitude=latitude)
    daily = result.daily
    np.testing.assert_allclose(daily.gai, (daily.actual_expansion - daily.senesced_area).cumsum(), atol=1e-10)
    assert (daily.actual_expansion <= daily.water_limited_expansion).all()
    assert (daily.water_limited_expansion <= daily.potential_expansion).all()
    for organ in ("lamina", "sheath"):
        assert (result[f"layer_{organ}_area"] <= result[f"layer_potential_{organ}_area"] + 1e-12).all(axis=None)
    status = result["layer_status"].to_numpy()
    assert (np.diff(status, axis=0) >= 0).all()
    assert (result["layer_gai"].to_numpy()[status == LayerStatus.DEAD] == 0).all()
    assert sum(result.final["cohort_density"]) == pytest.approx(result.final["shoot_density"])
