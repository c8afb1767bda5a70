"""The two engines give the same numbers and the same errors."""

import math
import os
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


def test_names_from_users_never_reach_the_generated_source():
    model = cw.scope("zebra", cw.clock("quagga", "EveryHour", Counter, okapi=cw.mean("distance")))
    source = cw.Simulation(model, days=1).driver_source
    assert "def day(" in source
    assert not [name for name in ("zebra", "quagga", "okapi") if name in source]


def test_an_unknown_engine_is_refused():
    with pytest.raises(cw.InputError, match="Did you mean 'compiled'"):
        cw.Composition(Counter).run(days=1, engine="compile")


@pytest.mark.parametrize("name", ["glam-parti", "wheat", "gecros-wheat"])
def test_a_member_is_the_same_to_the_bit_alone_and_beside_any_neighbours(name):
    model = cw.load(name)
    factor = "co2" if name == "gecros-wheat" else "extinction_coefficient"
    levels = np.linspace(0.4, 0.9, 19) * (800 if factor == "co2" else 1)

    def run(levels, threads):
        options = {"record": "daily_biomass", "engine": "compiled", "threads": threads, "progress": False}
        return cw.ensemble(model, vary={factor: levels}, **options)["daily_biomass"].sortby(factor)

    members = run(levels, threads=1)
    assert members.equals(run(np.random.default_rng(0).permutation(levels), threads=3))
    alone = run_on("compiled", model.set({factor: levels[11]}))["biomass"]
    assert members[11].dropna("day").to_numpy().tolist() == alone.tolist()


def test_auto_counts_likely_days_and_looks_in_the_cache(monkeypatch, tmp_path):
    monkeypatch.setenv("CROPWEAVE_CACHE", str(tmp_path / "cache"))

    @cw.strategy(process="idling")
    class NeverCompiledBefore:
        def step(self):
            pass

    model = cw.load("glam-parti").add(NeverCompiledBefore)

    def engine_for(seasons, **options):
        vary = {"extinction_coefficient": f"0.5:0.8:{seasons}"}
        return cw.ensemble(model, vary=vary, progress=False, **options).attrs["engine"]

    assert engine_for(9) == "python"  # which may cover 6,570 days, but is not likely to
    assert engine_for(5, store=tmp_path / "store") == "python"
    assert engine_for(30) == "compiled"
    assert (engine_for(9), engine_for(3), model.run().engine) == ("compiled", "python", "python")
    assert engine_for(5, store=tmp_path / "store") == "python"
