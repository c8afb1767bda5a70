"""start() runs before the strategies that read its states with a lag."""

import json

import pytest

import cropweave as cw
from helpers.support import run_on


@cw.strategy(process="growth")
class Growth:
    area: float = cw.input("1", previous=True)
    mass: float = cw.state("1")
    gain: float = cw.output("1")

    def start(self):
        self.mass = 10.0

    def step(self):
        self.gain = self.area
        self.mass += self.gain


@cw.strategy(process="leaves")
class Leaves:
    mass: float = cw.input("1")
    area: float = cw.state("1")

    def start(self):
        self.area = self.mass / 2

    def step(self):
        self.area += 1


@cw.strategy(process="gate")
class Gate:
    days_after_sowing: int = cw.input()
    open: bool = cw.output()

    def step(self):
        self.open = self.days_after_sowing >= 1


CROP = cw.Composition(Growth, Leaves)


def test_a_start_reads_the_starting_values(engine):
    assert list(run_on(engine, CROP, days=2)["mass"]) == [15, 21]
    assert list(run_on(engine, CROP.initial(mass=20), days=2)["mass"]) == [30, 41]
    assert list(run_on(engine, CROP.initial(area=1), days=2)["mass"]) == [11, 13]


def test_a_start_that_no_reader_misses_reads_the_first_day():
    assert CROP.bind(area=4.0).run(days=1).final["area"] == 14 / 2 + 1


def test_in_a_switch_it_runs_on_the_first_activation():
    result = cw.Composition(Gate, cw.when("open", True, CROP)).run(days=3)
    assert list(result["mass"]) == [0, 15, 21]


def test_a_saved_run_needs_no_starting_values(tmp_path):
    simulation = cw.Simulation(CROP, days=2)
    run = simulation.start()
    run.advance()
    path = tmp_path / "run.json"
    run.save(path)
    saved = json.loads(path.read_text())
    del saved["state"]["mass (previous)"]
    path.write_text(json.dumps(saved))
    assert list(simulation.resume(path).finish()["mass"]) == [15, 21]


def test_a_start_that_must_wait_is_an_error():
    model = cw.Composition(Growth, cw.Composition(Leaves).bind(mass="gain"))
    with pytest.raises(cw.WiringError, match=r"Growth reads the last step's area .* the day's gain\. Declare initial="):
        model.check()
