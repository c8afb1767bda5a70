"""The two engines give the same numbers and the same errors, and the cache is never stale."""

import math
import os
import subprocess
import sys
import textwrap
from math import log

import numpy as np
import pytest

import cropweave as cw
from helpers.support import ENGINES, assert_engines_agree, run_on
from helpers.toys import CELL, Counter, Doubler, Gear, Gearbox, Stack, Total


def error_of(model, **options):
    """The error of a run, which must be the same on both engines."""
    messages = set()
    for engine in ENGINES:
        simulation = cw.Simulation(model, engine=engine, **options)
        with pytest.raises(cw.RunError) as caught:
            simulation.run()
        messages.add(str(caught.value))
    [message] = messages
    return message


def misbehave(how, x):
    if how == 0:
        return max(0.0, math.log(-x))
    if how == 1:
        return min(1.0, math.exp(1000 * x))
    if how == 2:
        return max(0.0, math.sqrt(-x))
    if how == 3:
        return min(1.0, 1 / (x - x))
    if how == 4:
        return max(0.0, (-x) ** 0.5)
    if how == 5:
        return min(1.0, (10 * x) ** 400)
    if how == 6:
        return max(0.0, log(x - x))
    if how == 7:
        return float(math.floor(x * math.nan))
    if how == 8:
        return max(0.0, math.acos(2 * x))
    if how == 9:
        return max(x * math.nan, 0.0, -1.0)
    if how == 10:
        raise ValueError("this leaf is too wet")
    return float(int(x * math.inf))


@cw.strategy(process="doubling")
class Misbehaving:
    distance: float = cw.input("m")
    how: int = cw.parameter(default=0)
    doubled: float = cw.output("m")

    def step(self):
        self.doubled = misbehave(self.how, self.distance) if self.distance > 1 else 0.0


@pytest.mark.parametrize("how", range(12))
def test_what_fails_in_python_fails_when_compiled(how):
    model = cw.Composition(Counter, Misbehaving).set(how=how)
    run_on("compiled", model, days=1)
    message = error_of(model, days=3)
    assert message.startswith("Misbehaving: ")
    assert "on 2001-03-16" in message
    assert message.endswith("inputs: distance = 2")


def test_a_traceback_leads_into_the_user_s_own_code():
    with pytest.raises(cw.RunError) as caught:
        cw.Composition(Counter, Misbehaving).set(how=10).run(days=3)
    assert str(caught.value.__cause__) == "this leaf is too wet"


def test_a_nan_names_its_strategy_port_and_date_and_not_one_downstream():
    @cw.strategy(process="growth")
    class Faulty:
        days_after_sowing: int = cw.input()
        lai: float = cw.input()
        potential_growth: float = cw.output()

        def step(self):
            self.potential_growth = math.nan if self.days_after_sowing == 40 else self.lai

    message = error_of(cw.load("glam-parti").swap(growth=Faulty))
    assert message.startswith("Faulty: output potential_growth is nan on 2001-07-18 (allowed: 0 or more, g m-2)")


def test_an_output_that_step_forgets_is_not_yesterday_s():
    @cw.strategy(process="doubling")
    class Forgetful:
        distance: float = cw.input("m")
        doubled: float = cw.output("m")

        def step(self):
            if self.distance < 2:
                self.doubled = 1.0

    assert "doubled is nan on 2001-03-16" in error_of(cw.Composition(Counter, Forgetful), days=3)


def test_an_input_is_checked_against_its_own_range():
    @cw.strategy(process="doubling")
    class Choosy:
        distance: float = cw.input("cm", max=250)

        def step(self):
            pass

    expected = "Choosy: input distance is 300 on 2001-03-17 (allowed: 250 or less, cm)"
    assert error_of(cw.Composition(Counter, Choosy), days=5).startswith(expected)


def test_arrays_come_out_with_their_own_dimension():
    result = assert_engines_agree(cw.Composition(Stack), days=3)
    assert result["heights"].to_numpy().tolist() == [[1, 0, 0], [2, 1, 0], [3, 2, 1]]
    assert result.to_xarray()["odd"].isel(date=-1).to_series().to_dict() == {1: True, 2: False, 3: True}


def test_outgrowing_an_array_is_a_clear_error():
    assert "beyond the capacity of its array (cell holds at most 4 values)" in error_of(cw.Composition(Stack), days=5)


def test_the_elements_of_an_array_are_checked():
    @cw.strategy(process="sinking")
    class Sinking:
        heights: list[float] = cw.input("mm", over=CELL, previous=True)
        room: list[float] = cw.output("mm", min=0, over=CELL)

        def step(self):
            self.room[1] = 0.5 - self.heights[1]

    assert "output room[1] is -0.5 on 2001-03-17" in error_of(cw.Composition(Stack, Sinking), days=4)


@cw.strategy(process="doubling")
class Truncating:
    distance: float = cw.input("m")
    halves: int = cw.output()

    def step(self):
        self.halves = self.distance / 2


def test_a_float_in_an_int_port_is_an_error_on_both_engines():
    assert "output halves is 0.5 on 2001-03-15 (allowed: a whole number" in error_of(
        cw.Composition(Counter, Truncating), days=1
    )


@cw.strategy(process="doubling")
class UsingADict:
    distance: float = cw.input("m")
    doubled: float = cw.output("m")

    def step(self):
        self.doubled = float(os.environ.get("NO_SUCH_VARIABLE", 2)) * self.distance


@cw.strategy(process="doubling")
class UsingIs:
    distance: float = cw.input("m")
    gear: Gear = cw.input()
    doubled: float = cw.output("m")

    def step(self):
        self.doubled = 2 * self.distance if self.gear is Gear.OFF else 0.0


def doubled_from(strategy):
    return 2 * strategy.distance


@cw.strategy(process="doubling")
class PassingSelf:
    distance: float = cw.input("m")
    doubled: float = cw.output("m")

    def step(self):
        self.doubled = doubled_from(self)


@pytest.mark.parametrize("strategy", [UsingADict, UsingIs, PassingSelf])
def test_a_strategy_that_cannot_compile_sends_the_model_to_python_with_one_warning(strategy):
    with pytest.warns(cw.CropweaveWarning) as warned:
        result = cw.Composition(Counter, Gearbox, strategy, Total).run(days=1, engine="compiled")
    assert (result.engine, result.final["total"]) == ("python", 2)
    assert [strategy.__name__ in str(warning.message) for warning in warned] == [True]


def test_strategies_with_equal_ports_keep_their_own_steps(engine):
    @cw.strategy(process="doubling")
    class Halver:
        distance: float = cw.input("m")
        doubled: float = cw.output("m")

        def step(self):
            self.doubled = self.distance / 2

    model = cw.Composition(Counter, cw.scope("a", Doubler), cw.scope("b", Halver))
    assert run_on(engine, model, days=1, record="doubled").final == {"a.doubled": 2, "b.doubled": 0.5}


WEIGHTS = np.array([1.0, 2.0])


def weighted(x, index=1):
    return float(WEIGHTS[index]) * x


def test_a_change_within_the_process_reaches_compiled_code(monkeypatch):
    def strategy_with(offset):
        @cw.strategy(process="doubling")
        class Weighted:
            distance: float = cw.input("m")
            doubled: float = cw.output("m")

            def step(self):
                self.doubled = weighted(self.distance) + offset

        return cw.Composition(Counter, Weighted)

    def doubled(model):
        return run_on("compiled", model, days=1).final["doubled"]

    model = strategy_with(0.0)
    assert (doubled(model), doubled(strategy_with(0.5))) == (2, 2.5)
    monkeypatch.setitem(globals(), "WEIGHTS", np.array([1.0, 3.0]))
    assert doubled(model) == 3
    monkeypatch.setitem(globals(), "weighted", lambda x: -x)
    assert doubled(model) == -1


SCRIPT = textwrap.dedent("""
    import sys
    import cropweave as cw
    import helpers

    @cw.strategy(process="p")
    class Own:
        x: float = cw.parameter("1", default=1.0)
        y: float = cw.output("1")

        def step(self):
            self.y = helpers.outer(self.x)

    result = cw.Composition(Own).set(x=float(sys.argv[1])).run(days=1, engine="compiled")
    print(result.engine, result.final["y"])
""")


def start(folder, x=1, cache="cache"):
    environment = os.environ | {"CROPWEAVE_CACHE": str(folder / cache), "PYTHONDONTWRITEBYTECODE": "1"}
    # With -c there is no source text, as in some notebooks and remote workers.
    command = [sys.executable, "-W", "error", "-c", SCRIPT, str(x)]
    return subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True)


def output_of(process):
    return process.communicate()[0].strip()


def write_helpers(folder, constant, formula):
    text = f"SCALE = {constant}\ndef inner(x): return {formula}\ndef outer(x): return inner(x)\n"
    (folder / "helpers.py").write_text(text)


def test_the_disk_cache_serves_new_values_but_never_old_code(tmp_path):
    def files():
        return {path: path.stat().st_mtime_ns for path in (tmp_path / "cache").rglob("*.nb?")}

    write_helpers(tmp_path, 2.0, "SCALE * x")
    assert [output_of(process) for process in [start(tmp_path), start(tmp_path)]] == ["compiled 2.0"] * 2
    assert len(list((tmp_path / "cache").iterdir())) == 2  # the model, and the loop that all models share
    cached = files()
    assert output_of(start(tmp_path, x=5)) == "compiled 10.0"
    assert files() == cached != {}
    for path in cached:
        path.write_bytes(b"damaged")
    assert output_of(start(tmp_path)) == "compiled 2.0"
    write_helpers(tmp_path, 3.0, "SCALE * x")
    assert output_of(start(tmp_path)) == "compiled 3.0"
    write_helpers(tmp_path, 3.0, "SCALE + x")
    assert output_of(start(tmp_path)) == "compiled 4.0"


def test_a_cache_that_cannot_be_written_is_no_obstacle(tmp_path):
    write_helpers(tmp_path, 2.0, "SCALE * x")
    assert output_of(start(tmp_path, cache="helpers.py/cache")) == "compiled 2.0"
    assert [path.name for path in tmp_path.iterdir()] == ["helpers.py"]


def test_names_from_users_never_reach_the_generated_source():
    model = cw.scope("zebra", cw.clock("quagga", "EveryHour", Counter, okapi=cw.mean("distance")))
    source = cw.Simulation(model, days=1).driver_source
    assert "def day(" in source
    assert not [name for name in ("zebra", "quagga", "okapi") if name in source]


def test_an_unknown_engine_is_refused():
    with pytest.raises(cw.InputError, match="Did you mean 'compiled'"):
        cw.Composition(Counter).run(days=1, engine="compile")
