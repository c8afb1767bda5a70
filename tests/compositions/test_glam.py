import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cropweave as cw
from helpers.seasons import (
    SOIL_LAYERS,
    assert_mass_balance_closes,
    assert_water_balance_closes,
    random_weather,
    soil_of,
)
from helpers.support import SHARED, assert_engines_agree, run_on, shared_cases

PARTI = cw.load("glam-parti")
LINCOLN = SHARED / "trials" / "lincoln_wheat_1991"
VARIANTS = {
    "glam": cw.load("glam"),
    "glam-parti": PARTI,
    "glam-parti-seq": cw.load("glam-parti-seq"),
    "yellowing": PARTI.preset("yellowing"),
    "radiation-driven": PARTI.preset("radiation-driven"),
}


def worked_day(model, uptake, engine):
    """One day of a canopy with a leaf area index of 3, in balance with its mass."""
    model = model.preset("yellowing").set(tmin=6, tmax=18, radiation=20, E_T=3.5, E_TN_max=5.6, RUE=2)
    # The rounded mass alone would move the last digit of one leaf area.
    biomass = cw.call("LeafStemAllometry", lai=3, previous_lai=3, specific_leaf_area=0.02667)["structural_mass"]
    assert round(biomass, 4) == 229.8557
    model = model.initial(tmax_sum=1000, lai=3, biomass=biomass, emerged=True, thermal_time_sum=700)
    return run_on(engine, model.force(potential_uptake=uptake), days=1).final


def to_digits(value, printed):
    return f"{value:.{len(printed.partition('.')[2])}f}"


@pytest.mark.parametrize(
    ("variant", "uptake", "printed"),
    [
        ("glam-parti", 100, ["0.000000", "0.0263613", "17.6262", "3.147871", "0.00000"]),
        ("glam-parti", 2, ["0.497434", "0.0262093", "8.8583", "3.030558", "0.00000"]),
        ("glam-parti", 0.5, ["0.874358", "0.0260947", "2.2146", "2.972628", "1.04895"]),
        ("glam-parti-seq", 100, ["0.000000", "0.0263613", "17.3230", "3.144755", "0.00000"]),
        ("radiation-driven", 100, ["0.000000", "0.0263613", "18.0406", "3.152128", "0.00000"]),
    ],
)
def test_the_worked_day(variant, uptake, printed, engine):
    final = worked_day(VARIANTS[variant], uptake, engine)
    names = ["water_stress", "specific_leaf_area", "growth", "lai", "yellow_leaf_mass"]
    assert [to_digits(final[name], text) for name, text in zip(names, printed, strict=True)] == printed


def test_the_worked_day_s_demand():
    final = worked_day(PARTI, 100, "python")
    printed = {
        "daytime_vpd": "0.790216",
        "evaporative_demand": "4.593879",
        "transpiration_efficiency": "4.429170",
        "potential_transpiration": "3.979575",
    }
    assert {name: to_digits(final[name], text) for name, text in printed.items()} == printed


def test_the_variants_differ_by_one_swap_and_share_the_rest():
    def strategies(model):
        return {name for names in model.processes.values() for name in names}

    assert strategies(PARTI) ^ strategies(VARIANTS["radiation-driven"]) == {
        "TranspirationDrivenGrowth",
        "RadiationDrivenGrowth",
    }
    assert strategies(PARTI) ^ strategies(VARIANTS["glam-parti-seq"]) == {"SEMACSolver", "SequentialSolver"}
    assert strategies(VARIANTS["glam"]) - strategies(PARTI) == {"PrescribedLeafExpansion", "ExtractionFrontRoots"}


def test_a_seedling_starts_in_balance_with_its_roots():
    daily = PARTI.run().daily
    day = daily[daily["emerged"]].iloc[0]
    leaves = 0.1365 / (1e-4 * (501 - 0.296 * day["tmax"] + 6.17e-5 * day["tmax"] ** 2))
    assert day["biomass"] == pytest.approx(leaves + np.exp(-2.13) * leaves**1.46)
    assert day["root_mass"] == pytest.approx(day["biomass"] * 0.48 / 0.52)
    assert (daily.loc[~daily["emerged"], ["lai", "biomass", "root_mass"]] == 0).all(axis=None)


def test_glam_s_leaves_never_outgrow_the_biomass_that_bears_them():
    daily = VARIANTS["glam"].set(max_lai_rate=1).run().daily
    later = daily[(daily["days_of_expansion"] > 1) & ~daily["flowered"]]
    assert (later["lai"] <= 0.03 * later["biomass"] + 1e-12).all()
    assert (later["seedling_growth"] > 0).tolist() == [True] * 5 + [False] * (len(later) - 5)


def test_specific_leaf_area_does_not_rise_again_in_a_long_hot_season():
    found = cw.call("AccumulatedTmaxSLA", tmax=0, tmax_sum=[2000, 2398.7, 3500])["specific_leaf_area"]
    assert found == pytest.approx([0.01558, 0.0146, 0.0146], abs=1e-5)


def test_late_growth_follows_radiation_only_in_severe_drought():
    found = cw.call("DroughtGrowthSwitch", water_supply_ratio=[0.19, 0.2], potential_growth=30, radiation=20, lai=50)
    assert found["growth"] == pytest.approx([20, 6])


@given(
    variant=st.sampled_from(list(VARIANTS)),
    seed=st.integers(0, 1000),
    warmth=st.floats(2, 30),
    wetness=st.floats(0, 30),
    layers=SOIL_LAYERS,
)
def test_balances_close_in_any_weather_and_soil(variant, seed, warmth, wetness, layers):
    weather, (soil, initial_water) = random_weather(seed, warmth, wetness, days=200), soil_of(layers)
    result = VARIANTS[variant].run(weather, soil=soil)
    assert np.isfinite(result.daily.to_numpy(float)).all()
    assert (result.array("grain") <= result.array("biomass")).all()
    assert_water_balance_closes(result, initial_water)
    if variant != "glam":
        assert_mass_balance_closes(result)


@pytest.mark.parametrize("variant", ["glam", "glam-parti", "glam-parti-seq"])
def test_the_engines_agree_through_a_drought(variant):
    result = assert_engines_agree(VARIANTS[variant].set(rain=0.5))
    assert result.finished
    assert result.array("water_supply_ratio").min() < 0.2


def test_transpiration_that_the_soil_cannot_give_is_an_error():
    with pytest.raises(cw.RunError, match=r"SoilWaterBalance: state soil_water_content\[0\] is -"):
        VARIANTS["glam"].force(transpiration=50).run()


def test_a_swap_that_leaves_inputs_unprovided_names_them_all():
    with pytest.raises(cw.WiringError) as caught:
        VARIANTS["glam"].swap(growth="AssimilationDrivenGrowth", leaf_expansion="MassBalanceLeafArea").check()
    for text in (
        "canopy_assimilation (mmol m-2), an input of AssimilationDrivenGrowth. Set or force it, or add ",
        "AssimilationDrivenGrowth belongs to a part, which has what it needs. To bring in all of that, swap growth=",
        "structural_mass (g m-2), an input of MassBalance",
    ):
        assert text in str(caught.value)


@pytest.mark.shared
@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("treatment", shared_cases(lambda: pd.read_csv(LINCOLN / "summary.csv")["treatment"]))
def test_balances_close_at_lincoln(variant, treatment):
    result = cw.evaluate(VARIANTS[variant], LINCOLN, [treatment]).results[str(treatment)]
    profile = pd.read_csv(LINCOLN / "initial.csv").query(f"treatment == {treatment}")
    measured = 10 * np.diff(profile["bottom_cm"], prepend=0) @ profile["water"]
    assert_water_balance_closes(result, measured)
    reset = result["soil_water_reset"]
    assert reset[reset != 0].to_dict() == pytest.approx(
        {pd.Timestamp("1991-09-02"): measured - result["soil_water"]["1991-09-01"]}
    )
    if variant != "glam":
        assert assert_mass_balance_closes(result) > 100


@pytest.mark.shared
def test_the_watered_crop_at_lincoln(engine):
    evaluation = cw.evaluate(PARTI, LINCOLN, [1], engine=engine)
    efficiency = evaluation.scores.loc["1", "efficiency"]
    assert (efficiency[["biomass", "evapotranspiration", "grain"]] >= [0.90, 0.95, 0.85]).all()
    daily = evaluation.results["1"].daily
    assert [str(daily[event].idxmax().date()) for event in ("emerged", "flowered", "mature")] == [
        "1991-07-10",
        "1991-11-27",
        "1992-01-15",
    ]


@pytest.mark.shared
def test_the_paper_s_yellowing_rule_runs_away_in_full_drought_on_both_engines():
    trial = cw.read_trial(LINCOLN)
    treatment = trial.treatments["11"]
    [(date, profile)] = treatment.soil_water.items()
    model = VARIANTS["yellowing"].initial(soil_water_content=profile).set_state(date, soil_water_content=profile)
    daily = assert_engines_agree(model, trial.weather, soil=trial.soil, management=treatment.management).daily
    assert daily.loc["1991-10-21", "lai"] == pytest.approx(6.6, abs=0.1)
    assert (daily.loc["1991-11-16":, "lai"] == 0).all()
    assert daily["no_mass_balance"].any()
