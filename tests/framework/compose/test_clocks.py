import math

import numpy as np
import pytest

import cropweave as cw
from helpers.support import assert_engines_agree, run_on
from helpers.toys import Counter, Doubler, Gear, Gearbox, ReachTarget, Sine

WHOLE_DAY = 86400 * 2 / math.pi
"""The integral of Sine's flow over 24 hours, for a distance of 1 m."""

DAY = cw.clock(
    "hour",
    "EveryHour",
    Sine,
    travelled=cw.integral("flow", "km"),
    usual=cw.mean("flow"),
    fastest=cw.maximum("flow", "cm s-1"),
    slowest=cw.minimum("flow"),
).add(Counter)


def problem_of(model):
    with pytest.raises(cw.WiringError) as caught:
        model.check()
    return str(caught.value)


def test_daily_values_flow_in_and_reductions_flow_out_in_their_units():
    result = assert_engines_agree(DAY, days=2)
    assert result.array("travelled") == pytest.approx([WHOLE_DAY / 1000, 2 * WHOLE_DAY / 1000], rel=2e-3)
    assert result.array("usual") == pytest.approx(result.array("travelled") * 1000 / 86400)
    assert result.array("fastest") == pytest.approx([100, 200])
    assert result.array("slowest") == pytest.approx([0, 0], abs=1e-12)


def test_states_carry_over_from_step_to_step_and_day_to_day(engine):
    steps = run_on(engine, DAY, days=2, subdaily="steps").subdaily
    assert steps.columns.tolist() == ["steps"]
    assert steps["steps"].tolist() == list(range(1, 49))
    assert steps.index.get_level_values("solar_time").tolist() == [*range(1, 25)] * 2


def test_a_lag_within_a_clock_reads_the_last_step(engine):
    @cw.strategy(process="echo")
    class Echo:
        steps: int = cw.input(previous=True)
        echoed: int = cw.output()

        def step(self):
            self.echoed = self.steps

    model = cw.clock("hour", "EveryHour", Sine, Echo).set(distance=1)
    assert run_on(engine, model, days=2, subdaily=True).subdaily["echoed"].tolist() == list(range(48))


def test_finer_clocks_converge(engine):
    def error(clock, **values):
        return abs(run_on(engine, DAY.swap(clock=clock).set(values), days=1).final["travelled"] * 1000 / WHOLE_DAY - 1)

    by_minutes = [error("EveryFewMinutes", step_minutes=minutes) for minutes in (120, 7, 1)]
    by_points = [error("GaussPoints", gauss_points=points, day_length=24) for points in (2, 3, 8)]
    assert by_minutes == sorted(by_minutes, reverse=True)
    assert by_points == sorted(by_points, reverse=True)
    assert max(by_minutes[-1], by_points[-1]) < 1e-6


@pytest.mark.parametrize(
    ("day_length", "hours"), [(0.5, [12]), (12, range(6, 19)), (13.9, range(6, 19)), (24, range(24))]
)
def test_daylight_hours_are_the_whole_ones(day_length, hours):
    result = DAY.swap(clock="DaylightHours").set(day_length=day_length).run(days=1, subdaily=True)
    assert result.subdaily.index.get_level_values("solar_time").tolist() == list(hours)


def test_a_day_with_no_steps_has_no_mean_unless_one_is_declared(engine):
    def polar_night(usual):
        model = cw.clock("hour", "DaylightHours", Sine, travelled=cw.integral("flow"), usual=usual)
        return run_on(engine, model.set(distance=1, day_length=0), days=1, subdaily=True)

    result = polar_night(cw.mean("flow", idle=-1))
    assert (result.final, len(result.subdaily)) == ({"travelled": 0, "usual": -1}, 0)
    with pytest.raises(cw.RunError, match="The clock had no steps that day"):
        polar_night(cw.mean("flow"))


def test_several_clocks_keep_their_own_variables_and_values(engine):
    clocks = [
        cw.clock(
            name,
            cw.Composition("EveryFewMinutes").set(step_minutes=minutes),
            cw.scope("leaf", Sine),
            **{f"{name}_steps": cw.maximum("leaf.steps")},
        )
        for name, minutes in (("fine", 60), ("coarse", 480))
    ]
    model = cw.Composition(Counter, *clocks)
    result = run_on(engine, model, days=1, subdaily="flow")
    assert (result.final["fine_steps"], result.final["coarse_steps"]) == (24, 3)
    assert result.subdaily.loc["coarse", "leaf.flow"].tolist() == pytest.approx([0.5, 1, 0.5])
    assert model.swap({"coarse.clock": "EveryHour"}).run(days=1).final["coarse_steps"] == 24


def test_a_clock_can_sit_inside_a_solver_s_loop(engine):
    model = cw.clock("hour", "EveryFewMinutes", Sine, doubled=cw.integral("flow")).add(ReachTarget)
    result = run_on(engine, model.set(target=3 * WHOLE_DAY), days=2, subdaily=True)
    assert result.array("distance") == pytest.approx([3, 3], rel=1e-4)
    assert result.subdaily["steps"].tolist() == list(range(1, 577))
    assert result.subdaily["flow"].max() == pytest.approx(3, rel=1e-3)


def test_a_solver_can_sit_inside_a_clock(engine):
    model = cw.clock("hour", "EveryHour", Doubler, cw.Composition(ReachTarget).bind(target="lag"), Hours)
    found = run_on(engine, model, days=1, subdaily="distance").subdaily["distance"]
    assert found.to_numpy() == pytest.approx(np.arange(1, 25) / 4)


@cw.strategy(process="hours")
class Hours:
    solar_time: float = cw.input()
    lag: float = cw.output("m", max=12)

    def step(self):
        self.lag = self.solar_time / 2


def test_a_switched_off_clock_takes_no_steps(engine):
    clock = cw.clock("hour", "EveryHour", Sine, travelled=cw.integral("flow"))
    result = run_on(engine, cw.when("gear", Gear.HIGH, clock).add(Gearbox, Counter), days=6, subdaily=True)
    assert (result.array("travelled") > 0).tolist() == [False, False, False, True, True, False]
    assert len(result.subdaily) == 48


def test_one_clock_may_stand_in_several_branches(engine):
    def clock(strategy):
        return cw.clock("hour", strategy, Sine, taken=cw.maximum("steps", idle=0))

    branches = cw.when("gear", Gear.LOW, clock("EveryHour")), cw.when("gear", Gear.HIGH, clock("GaussPoints"))
    result = run_on(engine, cw.Composition(Gearbox, Counter, *branches).set(day_length=12), days=6, subdaily=True)
    assert result.array("taken").tolist() == [0, 24, 48, 53, 58, 0]
    assert len(result.subdaily) == 58


def test_an_error_within_a_clock_gives_the_time(engine):
    @cw.strategy(process="limit")
    class Limited:
        flow: float = cw.input("m s-1", max=0.9)

        def step(self):
            pass

    with pytest.raises(cw.RunError, match=r"Limited \(in hour\): input flow is 0.92388 on 2001-03-15 at 9 h"):
        cw.clock("hour", "EveryHour", Sine, Limited).add(Counter).run(days=1, engine=engine)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (lambda: cw.clock("hour", "EveryHour", Counter).add(Doubler), "Export it from its clock with a reduction"),
        (
            lambda: cw.clock("hour", "EveryHour", Counter).add(cw.Composition(Doubler).bind(distance="hour.distance")),
            "changes within the day",
        ),
        (lambda: cw.clock("hour", Counter), "needs exactly one clock strategy, and has none"),
        (lambda: cw.Composition("EveryHour"), "must stand in cropweave.clock"),
        (lambda: cw.clock("a", "EveryHour", cw.clock("b", "EveryHour", Counter)), "Clocks stand side by side"),
        (lambda: cw.clock("hour", "EveryHour", Sine, x=cw.mean("flw")).add(Counter), "Did you mean 'flow'"),
        (lambda: cw.clock("hour", "EveryHour", Sine, x=cw.integral("flow", "kg")).add(Counter), "does not convert"),
        (lambda: cw.clock("hour", "EveryHour", Sine, growth=cw.integral("flow")).add(Counter), "does not convert"),
        (lambda: cw.clock("hour", "EveryHour", Sine, distance=cw.integral("flow")), "form a cycle"),
    ],
)
def test_bad_use_of_a_clock_is_refused(model, message):
    assert message in problem_of(model())


def test_an_integral_of_temperature_is_a_sum_of_differences():
    model = cw.clock("hour", "EveryHour", warmth=cw.integral("tmax", "K h")).set(tmax=10)
    assert model.run(days=1).final["warmth"] == pytest.approx(240)


def test_asking_for_the_wrong_time_step_is_explained():
    with pytest.raises(cw.InputError, match="flow changes within the day"):
        DAY.run(days=1, record="flow")
    with pytest.raises(cw.InputError, match="Run with subdaily=True"):
        DAY.run(days=1).subdaily  # noqa: B018
    with pytest.raises(cw.InputError, match="has no clock"):
        cw.Composition(Counter).run(days=1, subdaily=True)
