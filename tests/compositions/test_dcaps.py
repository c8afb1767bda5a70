"""DCaPS as people use it, and at the edges of its range."""

import datetime
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import cropweave as cw
from cropweave_compositions import dcaps
from helpers.support import assert_engines_agree, run_on

WHEAT, SORGHUM = cw.load("dcaps-wheat"), cw.load("dcaps-sorghum")
TOTALS = ("canopy_assimilation", "potential_growth", "intercepted_radiation", "rue_day", "k_day")


@pytest.fixture(params=[WHEAT, SORGHUM], ids=["wheat", "sorghum"])
def model(request):
    return request.param


@pytest.fixture
def weather():
    dates = pd.date_range("2001-06-01", periods=3)
    return pd.DataFrame({"date": dates, "tmin": [9, 12, 15], "tmax": [20, 26, 31], "radiation": [8, 27, 19]})


def one_day(model, engine="python", latitude=-27.5, day=298, **values):
    date = datetime.date(2004, 1, 1) + datetime.timedelta(day - 1)
    return run_on(engine, model.set(values), latitude=latitude, sowing=date, subdaily=True)


def assimilation(model, **values):
    return one_day(model, **values).final["canopy_assimilation"]


def totals(result):
    return [result.final[name] for name in TOTALS]


# Ways to run it


def test_with_no_arguments_it_runs_the_authors_examples():
    assert WHEAT.run().daily["canopy_assimilation"].tolist() == pytest.approx([1770.74645204])
    assert SORGHUM.preset("original").run().daily["canopy_assimilation"].tolist() == pytest.approx([2445.20577055])


def test_wheat_and_sorghum_differ_by_one_swap_and_a_parameter_set():
    day = {"tmin": 15, "tmax": 28, "specific_leaf_nitrogen": 1.5}
    as_sorghum = WHEAT.swap(leaf_photosynthesis="C4Assimilation").set(dcaps.SORGHUM)
    as_wheat = SORGHUM.swap(leaf_photosynthesis="C3Assimilation").set(dcaps.WHEAT)
    assert assimilation(as_sorghum, **day) == assimilation(SORGHUM, **day)
    assert assimilation(as_wheat, **day) == assimilation(WHEAT, **day)


def test_radiation_and_the_ratio_that_gives_it_agree():
    by_ratio = one_day(WHEAT, transmission_ratio=0.4)
    assert by_ratio.final["radiation"] == pytest.approx(0.4 * by_ratio.final["extraterrestrial_radiation"])
    assert totals(one_day(WHEAT, radiation=by_ratio.final["radiation"])) == totals(by_ratio)


def test_a_ratio_that_radiation_overrules_is_reported(weather):
    dull = WHEAT.set(transmission_ratio=0.3)
    for result in (dull.set(radiation=25).run(), dull.run(weather, latitude=50)):
        assert any("transmission_ratio has no effect" in note for note in result.notes)


def test_the_example_does_not_stand_in_silently_for_what_a_file_lacks(weather):
    assert any("lai = 6" in note for note in WHEAT.run(weather, latitude=50).notes)
    no_radiation = WHEAT.run(weather.drop(columns="radiation"), latitude=50)
    assert any("transmission_ratio = 0.75" in note for note in no_radiation.notes)
    with pytest.raises(cw.CropweaveError, match="tmin"):
        WHEAT.run(weather.drop(columns="tmin"), latitude=50)


def test_a_weather_file_gives_what_its_days_give_one_by_one(model, weather, engine, tmp_path):
    weather = weather.assign(lai=[1, 2, 3], specific_leaf_nitrogen=[2.0, 1.5, 1.0])
    weather.to_csv(tmp_path / "weather.csv", index=False)
    result = run_on(engine, model, tmp_path / "weather.csv", latitude=50)
    days = weather.drop(columns="date").to_dict("records")
    singly = [assimilation(model, latitude=50, day=152 + index, **values) for index, values in enumerate(days)]
    assert result["canopy_assimilation"].tolist() == pytest.approx(singly, rel=1e-12)
    assert result.final["biomass"] == pytest.approx(result["potential_growth"].sum())


def test_constants_series_and_columns_are_interchangeable(weather):
    columns = weather.assign(lai=[1, 2, 3], specific_leaf_nitrogen=1.2)
    series = WHEAT.force(lai=cw.Series({"2001-06-01": 1, "2001-06-03": 3})).set(specific_leaf_nitrogen=1.2)
    expected = WHEAT.run(columns, latitude=50)["canopy_assimilation"].tolist()
    assert series.run(weather, latitude=50)["canopy_assimilation"].tolist() == pytest.approx(expected)


def test_the_engines_agree_through_an_arctic_year(model):
    weather = cw.synthetic_weather(75, datetime.date(2001, 1, 1), 365)
    result = assert_engines_agree(model, weather)
    assert {0, 24} <= set(result["day_length"])


def test_more_co2_helps_wheat_more_than_sorghum():
    wheat, sorghum = (assimilation(each, co2=700) / assimilation(each) for each in (WHEAT, SORGHUM))
    assert 1 < sorghum < 1.1 < wheat < 1.4


def test_a_single_leaf_has_an_a_ci_curve_and_a_light_response():
    for leaf in (dcaps.wheat_leaf, dcaps.sorghum_leaf):
        for driver in ({"co2": np.linspace(1, 1500, 20)}, {"absorbed_par": np.linspace(0, 2500, 20)}):
            rate = cw.call(leaf, driver)["net_assimilation"]
            rise = np.diff(rate)
            assert rate[0] < 0.5 and 20 < rate[-1] < 50
            assert rise.min() >= 0 and rise[-1] < rise.max() / 10


# Swaps


def test_totals_converge_as_the_clock_gets_finer(model):
    def total(clock, **values):
        result = model.swap(clock=clock).set(values).run()
        return np.array([result.final["canopy_assimilation"], result.final["intercepted_radiation"]])

    limit = total("EveryFewMinutes", step_minutes=1)
    for clock, name, values in [
        ("EveryFewMinutes", "step_minutes", [120, 30, 5]),
        ("GaussPoints", "gauss_points", [3, 8, 32]),
    ]:
        errors = [np.abs(total(clock, **{name: value}) / limit - 1).max() for value in values]
        assert errors == sorted(errors, reverse=True)
        assert errors[-1] < 1e-3
    assert total("DaylightHours") == pytest.approx(limit, rel=0.01)
    assert total("EveryHour") == pytest.approx(total("DaylightHours"), rel=1e-12)


def test_other_clocks_and_leaf_angles_run_on_both_engines():
    swapped = SORGHUM.swap(clock="EveryFewMinutes", beam_extinction="SphericalExtinction")
    assert assert_engines_agree(swapped).final["canopy_assimilation"] == pytest.approx(assimilation(SORGHUM), rel=0.03)


def test_the_original_clock_misses_the_ends_of_a_long_day_only():
    short = WHEAT.swap(clock="SixToEighteenHours")
    assert assimilation(short, latitude=53, day=172) < 0.97 * assimilation(WHEAT, latitude=53, day=172)
    assert assimilation(short, latitude=53, day=355) == assimilation(WHEAT, latitude=53, day=355)


@cw.strategy(process="leaf_photosynthesis", source=cw.Source("a test"), supersedes=tuple(dcaps.leaf.processes))
class LightUseLeaf:
    """Gains 0.02 of its light, and loses 10 per area of leaf."""

    absorbed_par: float = cw.input()
    leaf_area: float = cw.input()
    net_assimilation: float = cw.output()

    def step(self):
        self.net_assimilation = 0.02 * self.absorbed_par - 10 * self.leaf_area


def test_one_swap_changes_the_leaf_in_both_classes_and_a_loss_counts_as_zero():
    hours = one_day(WHEAT.swap(leaf_photosynthesis=LightUseLeaf)).subdaily
    assert [name for name in hours if "." in name] == ["shaded.net_assimilation", "sunlit.net_assimilation"]
    assert (hours["shaded.net_assimilation"] < 0).all()
    expected = (0.02 * hours["sunlit_par"] - 10 * hours["sunlit_leaf_area"]).clip(0)
    assert hours["canopy_assimilation_rate"].tolist() == pytest.approx(expected.tolist())


def test_semac_closes_its_loop_around_the_canopy():
    crop = cw.Composition(dcaps.canopy_growth, "SEMACSolver", "BiomassAccumulation").bind(growth="potential_growth")
    crop = crop.add(MassOfLeafArea).set(specific_leaf_nitrogen=1.45, tmin=7, tmax=21, radiation=25)
    day = crop.initial(biomass=200).run(days=1, latitude=-27.5, sowing="2001-10-25").final
    assert 100 * day["lai"] == pytest.approx(200 + day["potential_growth"])
    assert day["canopy_assimilation"] == pytest.approx(assimilation(WHEAT, lai=day["lai"], radiation=25))


@cw.strategy(process="allometry", source=cw.Source("a test"))
class MassOfLeafArea:
    """100 g for each square metre."""

    lai: float = cw.input()
    structural_mass: float = cw.output()

    def step(self):
        self.structural_mass = 100 * self.lai


# Edges


@settings(max_examples=120)
@given(
    latitude=st.floats(-90, 90),
    day=st.integers(1, 366),
    tmin=st.floats(-60, 35),
    warming=st.floats(0, 30),
    values=st.fixed_dictionaries(
        {
            "transmission_ratio": st.floats(0, 1),
            "lai": st.floats(0, 20),
            "specific_leaf_nitrogen": st.floats(0, 5),
            "leaf_angle": st.floats(0, 90),
            "co2": st.floats(1, 5000),
            "respiration_nitrogen_slope": st.floats(0, 0.05),
        }
    ),
)
@example(latitude=90, day=81, tmin=0, warming=5, values={"radiation": 5, "lai": 3})
@example(latitude=-66.5, day=172, tmin=0, warming=20, values={"radiation": 1, "lai": 20})
def test_any_day_anywhere_is_finite_and_keeps_its_leaf_area(model, engine, latitude, day, tmin, warming, values):
    result = one_day(model, engine, latitude, day, tmin=tmin, tmax=tmin + warming, **values)
    hours = result.subdaily
    assert all(math.isfinite(total) and total >= 0 for total in totals(result))
    assert np.isfinite(hours.to_numpy(dtype=float)).all()
    assert (hours[["sunlit.net_assimilation", "shaded.net_assimilation"]] >= 0).all(axis=None)
    assert np.allclose(hours["sunlit_leaf_area"] + hours["shaded_leaf_area"], values["lai"], rtol=1e-14, atol=0)
    assert (hours["sunlit_par"] + hours["shaded_par"] <= hours["direct_par"] + hours["diffuse_par"]).all()
    assert hours["air_temperature"].between(tmin, tmin + warming + 1e-12).all()


@pytest.mark.parametrize("clock", ["DaylightHours", "GaussPoints", "EveryFewMinutes", "SixToEighteenHours"])
def test_polar_night_has_no_totals_even_if_radiation_is_given(clock):
    result = one_day(WHEAT.swap(clock=clock), latitude=80, day=355, radiation=1)
    assert result.final["day_length"] == 0
    assert totals(result) == [0] * 5


@pytest.mark.parametrize("latitude", [80, 90])
def test_polar_day_assimilates_for_all_but_midnight(model, engine, latitude):
    result = one_day(model, engine, latitude, day=172, tmin=5, tmax=15)
    hours = result.subdaily.droplevel("date")
    assert result.final["day_length"] == len(hours) == 24
    assert hours.loc[0, "air_temperature"] == 5
    assert hours.loc[0, "irradiance"] == pytest.approx(0, abs=1e-9)
    assert (hours.loc[1:, "canopy_assimilation_rate"] > 0).all()


@pytest.mark.parametrize(("latitude", "day"), [(0, 200), (40, 81)])
def test_a_sun_on_the_horizon_counts_as_down(model, engine, latitude, day):
    hours = one_day(model, engine, latitude, day).subdaily.droplevel("date")
    dark = hours.loc[[6, 18], ["sun_is_up", "beam_extinction", "sunlit_leaf_area", "canopy_assimilation_rate"]]
    assert not dark.to_numpy(dtype=float).any()


@pytest.mark.parametrize("lack", ["lai", "transmission_ratio"])
def test_no_leaves_or_no_light_gives_zeros(model, engine, lack):
    assert totals(one_day(model, engine, **{lack: 0})) == [0] * 5


def test_upright_leaves_under_an_overhead_sun_are_all_sunlit(model, engine):
    noon = one_day(model, engine, latitude=0, day=81, leaf_angle=90, lai=3).subdaily.droplevel("date").loc[12]
    assert noon["sunlit_leaf_area"] == pytest.approx(3, rel=1e-14)
    assert noon["shaded.net_assimilation"] == 0 < noon["sunlit.net_assimilation"]


@pytest.mark.parametrize("share_of_base", [0, 0.9, 1])
def test_leaves_at_or_below_the_base_nitrogen_only_intercept(model, engine, share_of_base):
    healthy = one_day(model, engine)
    spent = one_day(model, engine, specific_leaf_nitrogen=share_of_base * healthy.parameters["base_leaf_nitrogen"])
    assert spent.final["canopy_assimilation"] == 0
    assert spent.final["intercepted_radiation"] == healthy.final["intercepted_radiation"]


def test_a_top_ratio_of_one_spreads_nitrogen_evenly(engine):
    result = one_day(WHEAT, engine, top_nitrogen_ratio=1)
    assert result.final["nitrogen_decay"] == 0
    assert np.allclose(result.subdaily["sunlit_nitrogen"], (1.45 - 0.35) * result.subdaily["sunlit_leaf_area"])


def test_nothing_is_assimilated_while_dry_air_leaves_no_co2_in_the_leaf(model, engine):
    hours = one_day(model, engine, tmin=15, tmax=48).subdaily
    shut = hours["sunlit.ci_ca_line"] <= 0
    assert shut.any()
    assert not hours.loc[shut, ["sunlit.intercellular_co2", "canopy_assimilation_rate"]].any(axis=None)
    assert hours["canopy_assimilation_rate"].iloc[0] > 0


@pytest.mark.parametrize(("floor", "expected"), [(0, [2460, 1797, 1208]), (0.2, [2460, 2383, 2306])])
def test_a_floor_under_ci_keeps_sorghum_going_in_dry_heat(floor, expected):
    found = [assimilation(SORGHUM, day=15, lai=4, tmax=tmax, ci_ca_min=floor) for tmax in (34, 38, 40)]
    assert found == pytest.approx(expected, abs=0.5)


def test_k_day_against_the_daily_total_is_eq_a78_or_zero_where_that_is_undefined():
    day = one_day(WHEAT, k_day_reference="daily_total").final
    assert day["k_day"] == pytest.approx(-math.log(1 - day["intercepted_radiation"] / day["radiation"]) / 6)
    dense = one_day(WHEAT, k_day_reference="daily_total", lai=20).final
    assert dense["intercepted_radiation"] > dense["radiation"]
    assert dense["k_day"] == 0


@pytest.mark.parametrize("lai", [1e-4, 3, 60])
def test_k_day_of_flat_leaves_is_one_however_dense_they_are(lai):
    assert one_day(WHEAT, leaf_angle=0, lai=lai).final["k_day"] == pytest.approx(1)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("tmax", 6),
        ("lai", -1),
        ("radiation", -1),
        ("transmission_ratio", 1.2),
        ("specific_leaf_nitrogen", -0.1),
        ("top_nitrogen_ratio", 0.9),
        ("leaf_angle", 91),
        ("co2", 0),
    ],
)
def test_impossible_values_are_refused_by_name(name, value):
    with pytest.raises(cw.CropweaveError, match=name):
        WHEAT.set({name: value}).run()
