"""What a run says about the water that its soil is given, or is not."""

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cropweave as cw
from helpers.seasons import assert_water_balance_closes

GLAM = cw.load("glam")
SOWING = "2001-06-08"


def notes_of(model, **conditions):
    return " ".join(model.run(soil="sandy-loam", sowing=SOWING, days=5, engine="python", **conditions).notes)


@pytest.mark.parametrize(
    ("model", "where"),
    [
        (GLAM.initial(soil_water_content=0.6), "0.6 in the layer down to 10 cm"),
        (GLAM.initial(soil_water_content=cw.Profile([50, 150], [0.42, 0.5])), "0.5 in the layer down to 60 cm"),
        (GLAM.set_state("2001-06-10", soil_water_content=0.6), "0.6 on 2001-06-10 in the layer down to 10 cm"),
        (GLAM.force(soil_water_content={"2001-06-10": 0.6}), "0.6 on 2001-06-10 in the layer down to 10 cm"),
    ],
)
def test_water_above_saturation_is_named_with_both_values(model, where):
    assert f"soil_water_content is given as {where}, but saturation there is 0.41" in notes_of(model)


def test_water_that_is_set_by_hand_is_compared_too():
    run = cw.Simulation(GLAM, soil="sandy-loam", sowing=SOWING, days=5, engine="python").start()
    run.advance(2)
    run.set_state(soil_water_content=0.6)
    assert any("0.6 on 2001-06-10" in note and "is 0.41" in note for note in run.finish().notes)


def test_water_is_compared_with_the_saturation_in_use():
    assert "but saturation" not in notes_of(GLAM.initial(soil_water_content=0.41))
    assert "but saturation" not in notes_of(GLAM.set(saturation=0.6).initial(soil_water_content=0.6))


def test_a_trials_profile_is_compared_too(trial_folder):
    (trial_folder / "initial.csv").write_text("treatment,date,bottom_cm,water\ndry,2001-03-01,100,0.5\n")
    with pytest.warns(cw.CropweaveWarning) as notes:
        cw.evaluate(GLAM, trial_folder, treatments="dry")
    assert any("given as 0.5" in str(note.message) and "is 0.45" in str(note.message) for note in notes)


@settings(max_examples=8)
@given(st.floats(0.42, 1), st.sampled_from(["glam", "wheat"]))
def test_the_excess_drains_and_the_balance_closes(content, name):
    model = cw.load(name).initial(soil_water_content=content)
    result = model.run(soil="sandy-loam", days=5, record="*", engine="python")
    assert_water_balance_closes(result, 1500 * content)
    assert result.array("soil_water_content").max() <= 0.41 + 1e-12


@pytest.mark.parametrize(("depth", "is_doubted"), [(1.2, True), (12, True), (30, False), (200, False), (1200, True)])
def test_a_profile_far_from_the_soils_depth_is_doubted(depth, is_doubted):
    notes = notes_of(GLAM.initial(soil_water_content=cw.Profile([depth], [0.2])))
    assert (f"ends at {depth} cm, and the soil at 150 cm" in notes) == is_doubted


@pytest.mark.parametrize(
    ("name", "remedy"), [("wheat", "initial_available_water"), ("gecros-wheat", "initial_moisture")]
)
def test_a_soil_that_starts_full_says_how_to_start_drier(command, name, remedy):
    def run(flags):
        notes = command(f"run {name} --days 1 --record soil_water -o out.csv {flags}").err
        return notes, pd.read_csv("out.csv")["soil_water"].item()

    notes, full = run("")
    assert f"the soil starts full, at field capacity. For a drier start, set {remedy} below 1." in notes
    notes, drier = run(f"--set {remedy}=0.5")
    assert "starts full" not in notes
    assert drier < full - 100


@pytest.mark.parametrize(
    "model",
    [
        GLAM.set(initial_available_water=1),
        GLAM.initial(soil_water_content=0.2),
        GLAM.set_state(SOWING, soil_water_content=0.2),
        GLAM.force(soil_water_content=0.2),
        cw.load("gecros-wheat").initial(root_zone_water=5),
    ],
)
def test_given_water_needs_no_note(model):
    assert "starts full" not in notes_of(model)


def test_water_that_is_set_later_leaves_the_start_full():
    assert "starts full" in notes_of(GLAM.set_state("2001-06-10", soil_water_content=0.2))


@pytest.mark.parametrize("name", ["glam", "gecros-wheat"])
def test_water_that_is_carried_over_needs_no_note(name):
    weather = cw.synthetic_weather(45, "2001-03-01", 20)
    crops = [{"sowing": "2001-03-01", "days": 4}, {"sowing": "2001-03-10", "days": 4}]
    rotation = cw.rotation(cw.load(name), weather, crops=crops, engine="python")
    assert ["starts full" in " ".join(result.notes) for _, result in rotation.runs[:3]] == [True, False, False]
