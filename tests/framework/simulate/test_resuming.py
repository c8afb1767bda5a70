"""A saved run outlasts what its model gains, and a run that is read on every day stays whole."""

import datetime
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cropweave as cw
from helpers.toy_crop import CROP, WEATHER, Age
from helpers.toys import Sine


@cw.strategy(process="watching")
class Watching:
    age: Age = cw.input()
    old_mass: float = cw.input("g m-2", variable="mass", previous=True)
    sunshine: float = cw.input(variable="radiation")
    seen_age: Age = cw.output()
    seen_mass: float = cw.output("g m-2")
    is_up: bool = cw.output(initial=False)
    watched_days: int = cw.state()

    def start(self):
        self.watched_days = 100

    def step(self):
        self.seen_age = self.age
        self.seen_mass = self.old_mass
        self.is_up = self.age != Age.SEED
        self.watched_days += 1


@cw.strategy(process="watering")
class OtherBucket:
    level: float = cw.state("mm")
    used: float = cw.output("mm")

    def step(self):
        self.level += 1
        self.used = 1.0


def simulate(model, **options):
    return cw.Simulation(model, WEATHER, sowing="1997-05-19", days=12, **options)


def test_outputs_of_every_kind_are_missing_on_the_earlier_days(engine, tmp_path):
    run = simulate(CROP).start()
    run.advance(5)
    grown = simulate(CROP.add(Watching), engine=engine)
    resumed = grown.resume(run)
    assert math.isnan(resumed.result.final["seen_age"])
    resumed.advance(2)
    resumed.save(tmp_path / "again.json")
    result = grown.resume(tmp_path / "again.json").finish()
    whole = grown.run()
    for name in ("seen_age", "seen_mass", "is_up", "radiation"):
        assert result[name].isna().tolist() == [True] * 5 + [False] * 7
        assert result[name].tolist()[5:] == pytest.approx(whole[name].astype(float).tolist()[5:])
    assert (result.final["watched_days"], result.final["seen_age"]) == (107, whole.final["seen_age"])
    assert result.final["is_up"] is True
    assert (whole.events, result.events) == ({"is_up": datetime.date(1997, 5, 19)}, {})
    assert "These states are not in the saved run, and start on 1997-05-24: watched_days." in result.notes
    assert any("the days before 1997-05-24 are missing" in note for note in result.notes)
    for suffix in (".csv", ".nc"):
        cw.write(result, tmp_path / f"days{suffix}")


def test_a_new_clock_has_steps_only_on_the_later_days():
    run = simulate(CROP).start()
    run.advance(11)
    hourly = CROP.add(cw.clock("hour", "EveryHour", Sine)).set(distance=1)
    result = simulate(hourly, subdaily=True).resume(run).finish()
    assert result.subdaily["steps"].tolist() == list(range(1, 25))
    assert set(result.subdaily.index.get_level_values("date").date) == {result.last_day}


def test_the_state_of_a_strategy_that_replaces_another_cannot_start_late():
    run = simulate(CROP).start()
    run.advance(5)
    with pytest.raises(cw.InputError, match="of another model, and lacks level"):
        simulate(CROP.swap(watering=OtherBucket)).resume(run)
    with pytest.raises(cw.InputError, match="of another model"):
        simulate(cw.load("glam")).resume(run)


def test_recording_the_same_variables_as_advised_resumes():
    run = simulate(CROP, record="mass").start()
    run.advance(5)
    with pytest.raises(cw.InputError, match="Record the same variables"):
        simulate(CROP).resume(run)
    assert simulate(CROP, record="mass").resume(run).finish().final == simulate(CROP, record="mass").run().final


def test_a_run_that_is_stepped_names_late_amounts_and_too_much_water():
    management = cw.Management(sowing="2001-03-01", irrigation={"2001-06-01": 40})
    run = cw.Simulation(cw.load("glam"), management=management, days=3).start()
    run.advance()
    assert not any("left out" in note for note in run.result.notes)
    run.set_state(soil_water_content=0.6)
    notes = run.finish().notes
    assert "The irrigation from 2001-06-01 on is left out: the run ends on 2001-03-03." in notes
    assert any(note.startswith("soil_water_content is given as 0.6 on 2001-03-02") for note in notes)


SIMULATION = simulate(CROP, engine="python")


@given(st.lists(st.tuples(st.integers(1, 3), st.booleans()), min_size=1, max_size=4))
def test_results_on_the_way_keep_their_own_days_whatever_a_branch_does(steps):
    run = SIMULATION.start()
    results = []
    for days, is_read in steps:
        run.advance(days)
        if is_read:
            results.append(run.result)
        if not run.ended:
            branch = run.branch()
            branch.advance(irrigation=50)
            assert branch.result["irrigation"].sum() == 50
    whole = SIMULATION.run()["stored"].tolist()
    for result in (*results, run.finish()):
        assert result["stored"].tolist() == whole[: result.days]
