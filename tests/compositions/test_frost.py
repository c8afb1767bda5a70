"""Frost ends the season of a tender crop, whatever its other parts, but not in the published versions."""

import datetime

import pandas as pd
import pytest

import cropweave as cw
from helpers.support import ENGINES, run_on

MAIZE = cw.load("gecros-maize")
KILLED, MATURED = "frost killed the crop", "the crop matured"
SOWING = "2001-04-01"


def warm_weather(frosts=(), days=150):
    """`frosts` has the tmin of some days after sowing."""
    weather = pd.DataFrame({"date": pd.date_range(SOWING, periods=days), "tmin": 20.0, "tmax": 30.0})
    for day, tmin in dict(frosts).items():
        weather.loc[day, "tmin"] = tmin
    return weather.assign(radiation=16.0, rain=4.0, vapour_pressure=2.0, wind=2.0)


def season(model, frosts=(), engine="python", days=150):
    return run_on(engine, model, warm_weather(frosts, days), latitude=20, sowing=SOWING)


def has_note(notes, words):
    return any(words in note for note in notes)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_crop_that_is_killed_while_filling_keeps_its_grain(engine):
    killed = season(MAIZE, {80: -3}, engine)
    hardy = season(MAIZE.set(killing_temperature=-4), {80: -3}, engine)
    assert (killed.reason, killed.days, killed.finished) == (KILLED, 81, True)
    assert "mature" not in killed.events
    assert 100 < killed.final["grain"] == hardy["grain"].iloc[80] < hardy.final["grain"]
    assert has_note(killed.notes, "lower killing_temperature")
    assert hardy.reason == MATURED
    assert not has_note(hardy.notes, "rost")


@pytest.mark.parametrize(
    ("crop", "day", "survived", "lethal"),
    [
        ("maize", 10, -4.9, -5.1),
        ("maize", 30, -2.2, -2.3),
        ("soybean", 10, -2.2, -2.3),
        ("rice", 0, -2.2, -2.3),
        ("pea", 10, -8.9, -9.1),
    ],
)
def test_the_threshold_depends_on_the_crop_and_its_age(crop, day, survived, lethal):
    result = season(cw.load(f"gecros-{crop}"), {day: survived, day + 1: lethal})
    assert (result.reason, result.days) == (KILLED, day + 2)


def test_a_seed_survives_a_hard_frost_and_a_season_that_no_frost_ends_is_unchanged():
    frosts = {1: -15, 10: -4}
    result = season(MAIZE, frosts)
    without = season(MAIZE.remove("survival"), frosts)
    assert result.reason == MATURED
    pd.testing.assert_frame_equal(result.daily[without.daily.columns], without.daily, check_exact=True)


def test_a_seed_that_lies_through_the_winter_is_killed():
    weather = warm_weather().assign(tmin=-8.0, tmax=0.0, vapour_pressure=0.3)
    result = MAIZE.run(weather, latitude=20, sowing=SOWING, engine="python")
    assert (result.reason, result.days, result.final["emerged"]) == (KILLED, 61, False)


def test_a_crop_that_stalls_with_no_frost_gets_a_note():
    weather = warm_weather(days=300)
    weather.loc[50:200, ["tmin", "tmax", "vapour_pressure"]] = [2.0, 8.0, 0.7]
    options = {"latitude": 20, "sowing": SOWING, "engine": "python"}
    stalled = MAIZE.run(weather, **options)
    assert stalled.reason == MATURED
    assert has_note(stalled.notes, "raise longest_likely_season")
    assert not has_note(MAIZE.set(longest_likely_season=stalled.days).run(weather, **options).notes, "stalled")


def test_a_mature_crop_is_past_harm():
    crop = {"tmin": -10, "days_after_sowing": 90, "emerged": True, "development_stage": 2}
    assert cw.call("KillingFrost", crop, mature=[False, True])["killed_by_frost"].tolist() == [True, False]


@pytest.mark.filterwarnings("ignore:.* is for wheat")
@pytest.mark.parametrize(
    "swap",
    [{"phenology": "glam-phenology"}, {"leaf_area": "glam-crop"}, {"growth": "wheat-exchange"}],
    ids=str,
)
def test_no_swap_takes_the_frost_away(swap):
    result = season(MAIZE.swap(swap), {30: -6})
    assert (result.reason, result.days) == (KILLED, 31)


@pytest.mark.parametrize("preset", ["v1", "unguarded"])
def test_the_published_versions_only_say_that_they_met_frost(preset):
    published = MAIZE.preset(preset)
    result = season(published, {30: -10}, days=40)
    assert result.days == 40
    assert has_note(result.notes, "set frost_kills=true")
    assert season(published.set(frost_kills="true"), {30: -10}, days=40).reason == KILLED
    assert season(published.preset("guarded"), {30: -10}, days=40).reason == KILLED


def test_wheat_is_killed_only_if_it_is_given_the_part():
    wheat = cw.load("gecros-wheat")
    assert season(wheat, {20: -21}, days=30).days == 30
    assert season(wheat.swap(survival="killing-frost"), {15: -19, 20: -21}, days=30).days == 21


@pytest.mark.parametrize("name", ["gecros-wheat", "wheat", "glam-parti"])
def test_wheat_that_freezes_after_flowering_says_so_and_the_advice_works(name):
    model = cw.load(name)
    mild = model.run(engine="python")
    frost = mild.events["mature"] - datetime.timedelta(10)
    cold = model.force(tmin=mild["tmin"].mask(mild["tmin"].index == str(frost), -8))
    assert not has_note(mild.notes, "frost")
    assert has_note(cold.run(engine="python").notes, "swap survival=killing-frost")
    killed = cold.swap(survival="killing-frost").run(engine="python")
    assert (killed.reason, killed.last_day) == (KILLED, frost)


def test_an_ensemble_tells_killed_seasons_apart():
    factors = {"killing_temperature": [-2, -4]}
    weather = warm_weather({80: -3})
    seasons = cw.ensemble(MAIZE, weather, latitude=20, sowing=SOWING, vary=factors, record=["killed_by_frost"])
    assert seasons["reason"].values.tolist() == [KILLED, MATURED]
    assert seasons["killed_by_frost"].values.tolist() == [1, 0]
    assert "In one season or more: Frost killed the crop" in seasons.attrs["notes"]


def test_in_a_rotation_frost_kills_the_crop_but_does_not_end_the_fallow():
    weather = warm_weather({30: -8, 40: -8}, days=70)
    crops = [{"sowing": "04-01"}, {"sowing": "05-21"}]
    rotation = cw.rotation(MAIZE, weather, crops=crops, latitude=20, engine="python")
    assert rotation.seasons["reason"].values[0] == KILLED
    assert [result.days for _, result in rotation.runs] == [31, 19, 20]
    assert has_note(rotation.notes, "lower killing_temperature. This is in the gecros-maize of 2001.")


def test_a_run_that_was_saved_without_frost_resumes_with_it(tmp_path):
    options = {"weather": warm_weather({30: -8}), "latitude": 20, "sowing": SOWING, "engine": "python"}
    run = cw.Simulation(MAIZE.remove("survival"), **options).start()
    run.advance(20)
    run.save(tmp_path / "run.json")
    resumed = cw.Simulation(MAIZE, **options).resume(tmp_path / "run.json").finish()
    assert (resumed.reason, resumed.days) == (KILLED, 31)


@pytest.mark.parametrize("crop", ["maize", "soybean", "rice", "pea"])
def test_an_unfinished_season_speaks_of_maturity_and_not_of_frost(crop):
    result = cw.load(f"gecros-{crop}").run(days=3, engine="python")
    assert "before the crop matured" in result.reason
    assert "frost" not in " ".join(result.notes)
