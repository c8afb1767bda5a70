import json
import math
import os
import subprocess
import sys

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cropweave as cw
from helpers.toy_crop import CROP, WEATHER, SteadyGrowing, weather_with

RULES = cw.Management(sowing="1997-05-19", irrigation=[cw.Rule(20, "stored < 95", every=6), cw.Rule(5, "heat > 20")])


def toy(engine="python", model=CROP, weather=WEATHER):
    return cw.Simulation(model, weather, management=RULES, engine=engine)


def test_day_by_day_equals_the_unbroken_run(engine):
    simulation, masses = toy(engine), []
    run = simulation.start()
    while not run.ended:
        run.advance()
        masses.append(run["mass"])
    whole = simulation.run()
    assert (masses, run.result.reason) == (whole["mass"].tolist(), "it ripened")
    pd.testing.assert_frame_equal(run.result.daily, whole.daily, check_exact=True)


def test_setting_a_state_is_what_set_state_does(engine):
    run = toy(engine).start()
    run.advance("1997-06-01")
    assert (str(run.date), run.result.finished, set(run.state)) == (
        "1997-06-01",
        False,
        {"age", "heat", "mass", "stored"},
    )
    run.set_state(stored="3 cm", mass=run["mass"] / 2)
    halved = toy(engine).run()["mass"]["1997-05-31"] / 2
    expected = toy(engine, CROP.set_state("1997-06-01", stored=30, mass=halved)).run()
    result = run.finish()
    assert result.final == expected.final
    assert "mass was set by hand." in result.notes


def test_inputs_given_by_hand_hold_for_those_days_only(engine):
    run = cw.Simulation(CROP, WEATHER, sowing="1997-05-19", engine=engine).start()
    run.advance(2)
    run.advance(2, irrigation=8)
    assert run.finish()["irrigation"][:6].tolist() == [0, 0, 8, 8, 0, 0]


def test_branches_do_not_touch_each_other(engine):
    simulation = toy(engine)
    run = simulation.start()
    run.advance(10)
    wet, richer = run.branch(), toy(engine, CROP.set(gain=4)).resume(run)
    wet.set_state(stored=500)
    masses = [each.finish().final["mass"] for each in (wet, richer, run)]
    assert masses[2] == simulation.run().final["mass"] < min(masses[:2])
    assert "The days before 1997-05-29 were run with gain = 2." in richer.result.notes


@given(st.integers(0, 40), st.sampled_from(["python", "compiled"]), st.sampled_from(["python", "compiled"]))
def test_a_run_saved_on_any_day_resumes_on_either_engine(tmp_path_factory, day, first, second):
    path = tmp_path_factory.mktemp("saved") / "run.json"
    run = toy(first).start()
    run.advance(day)
    run.save(path)
    pd.testing.assert_frame_equal(toy(second).resume(path).finish().daily, toy().run().daily, rtol=1e-12)


@pytest.mark.parametrize("name", ["glam-parti", "sq-wheatlai", "dcaps-wheat", "gecros-wheat"])
def test_every_model_resumes_to_the_bit(name, tmp_path):
    days = 20 if name.startswith(("dcaps", "gecros")) else 160
    simulation = cw.Simulation(cw.load(name), days=days, record="*", subdaily=name != "glam-parti")
    run = simulation.start()
    run.advance(days * 3 // 4)
    run.save(tmp_path / "run.json")
    resumed, whole = simulation.resume(tmp_path / "run.json").finish(), simulation.run()
    assert resumed.to_xarray().identical(whole.to_xarray())
    if name != "glam-parti":
        pd.testing.assert_frame_equal(resumed.subdaily, whole.subdaily, check_exact=True)


def test_saved_on_day_200_and_branched_three_ways_in_a_new_process(tmp_path):
    simulation = cw.Simulation(cw.load("wheat"))
    run = simulation.start()
    run.advance(200)
    run.save(tmp_path / "day200.json")
    script = (
        "import json, cropweave as cw\n"
        "run = cw.Simulation(cw.load('wheat')).resume('day200.json')\n"
        "print(json.dumps([run.branch().finish()['biomass'].tolist() for _ in range(3)]))"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=os.environ, capture_output=True, check=True)
    assert json.loads(done.stdout) == [simulation.run()["biomass"].tolist()] * 3


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda saved: saved | {"format": 99}, "has format 99"),
        (lambda saved: saved | {"first_day": "1997-05-20"}, "starts on 1997-05-20, but this simulation on 1997-05-19"),
        (lambda saved: saved | {"state": {}}, "of another model, and lacks"),
        (lambda saved: saved | {"state": saved["state"] | {"mass": "x"}}, "mass must be a number"),
        (lambda saved: saved | {"daily": {}}, "did not record"),
        (lambda saved: saved | {"days": 4}, "is damaged"),
        (lambda saved: [saved], "not a saved run"),
    ],
)
def test_a_saved_run_that_does_not_fit_is_refused(tmp_path, change, message):
    run, path = toy().start(), tmp_path / "run.json"
    run.advance(5)
    run.save(path)
    path.write_text(json.dumps(change(json.loads(path.read_text()))))
    with pytest.raises(cw.InputError, match=message):
        toy().resume(path)


def test_a_branch_may_swap_a_process_that_keeps_the_same_states():
    run = toy().start()
    run.advance(5)
    other = cw.Simulation(CROP.swap(growing=SteadyGrowing), WEATHER, management=RULES).resume(run)
    other.advance(2)
    assert other["mass"] == pytest.approx(run["mass"] + 6)
    assert "The days before 1997-05-24 were run without SteadyGrowing." in other.result.notes


def test_misuse_is_explained_and_leaves_the_run_as_it_was(engine):
    run = toy(engine, weather=weather_with(rain=("1997-05-30", "1997-05-30", math.nan))).start()
    with pytest.raises(cw.InputError, match="no value before the first day"):
        run["mass"]
    run.advance(3)
    before = run.state
    for action, message in [
        (lambda: run.set_state(mass=1, stored=-1), "stored cannot be -1"),
        (lambda: run.set_state(mas=1), "Did you mean 'mass'"),
        (lambda: run.set_state(used=1), "not a state"),
        (lambda: run.advance("1997-05-19"), "cannot go back"),
        (lambda: run.advance(irigation=1), "Did you mean 'irrigation'"),
    ]:
        with pytest.raises(cw.InputError, match=message):
            action()
    assert run.state == before
    with pytest.raises(cw.InputError, match="no rain on 1997-05-30"):
        run.finish()
    assert (str(run.date), run.result.finished) == ("1997-05-30", False)


def test_a_run_that_failed_keeps_its_days_but_cannot_go_on(engine):
    run = toy(engine, CROP.set(ceiling=60)).start()
    run.advance(2)
    with pytest.raises(cw.RunError, match="Growing: failed on 1997-05"):
        run.finish()
    with pytest.raises(cw.RunError, match="cannot go on"):
        run.advance()
    assert len(run.result.daily) == 2


def test_resuming_on_another_soil_is_noted_or_refused():
    def on(soil):
        return cw.Simulation(cw.load("glam"), soil=soil, days=4, engine="python")

    run = on("clay").start()
    run.advance(2)
    assert any("other values of field_capacity" in note for note in on("sand").resume(run).finish().notes)
    shallow = pd.DataFrame({"bottom_cm": [40], "wilting_point": 0.1, "field_capacity": 0.3, "saturation": 0.45})
    with pytest.raises(cw.InputError, match="Use a soil with the same layers"):
        on(shallow).resume(run)


def test_a_run_that_outlasts_the_weather_gives_both_periods():
    notes = " ".join(CROP.run(WEATHER, sowing="2003-12-02", engine="python").notes)
    assert "starts on 2003-12-02, and synthetic weather covers 1996-01-01 to 2003-12-31" in notes
