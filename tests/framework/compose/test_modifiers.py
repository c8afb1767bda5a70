"""Strategies that change a variable between its writer and its readers."""

import numpy as np
import pytest

import cropweave as cw
from cropweave.testing import check_strategy
from helpers.support import run_on

WEATHER = cw.synthetic_weather(45, "2001-01-01", 30)
TRIO = cw.Dimension("trio", 3, "trio_count")


@cw.strategy(process="pile")
class Pile:
    heap: float = cw.state("g", min=0, max=1000)
    flow: float = cw.output("g", initial=0.0)
    shares: list[float] = cw.output("g", over=TRIO)

    def step(self):
        self.heap += 8
        self.flow = 8.0
        self.shares[0] = 8.0


@cw.strategy(process="watch")
class Watch:
    flow: float = cw.input("g")
    last_flow: float = cw.input("g", variable="flow", previous=True)
    radiation: float = cw.input()
    co2: float = cw.input()
    irrigation: float = cw.input()
    seen: float = cw.output("g")
    seen_before: float = cw.output("g")
    supply: float = cw.output("1")

    def step(self):
        self.seen = self.flow
        self.seen_before = self.last_flow
        self.supply = self.co2 + self.irrigation + 0 * self.radiation


@cw.strategy(process="top_up")
class TopUp:
    """Adds two grams."""

    flow: float = cw.modified("kg", max=1)
    """What is topped up."""

    def step(self):
        if self.flow > 0.002:
            self.flow += 0.002


@cw.strategy(process="sprinkle")
class Sprinkle:
    shares: list[float] = cw.modified("kg", over=TRIO, order=1)

    def step(self):
        self.shares[1] += 0.001


@cw.strategy(process="rhythm")
class Rhythm:
    days_after_sowing: int = cw.input()
    odd: bool = cw.output()

    def step(self):
        self.odd = self.days_after_sowing % 2 == 1


@cw.strategy(process="balance")
class Balance:
    flow: float = cw.input("g")
    level: float = cw.unknown("g", min=0, max=100)

    def residual(self):
        return self.level - self.flow


@cw.strategy(process="drain")
class Drain:
    level: float = cw.input("g")
    flow: float = cw.modified("g")

    def step(self):
        self.flow -= self.level


@cw.strategy(process="hourly")
class Hourly:
    drip: float = cw.output("g")

    def step(self):
        self.drip = 8.0


PLAIN = cw.Composition(Pile, Watch)
FACTORS = {"heap": 0.5, "flow": 0.5, "shares": 0.5, "radiation": 0.5, "co2": 0.5, "irrigation": 0.5}
MODIFIED = PLAIN.add(TopUp, Sprinkle, *(cw.scale(name, factor) for name, factor in FACTORS.items()))
SEASON = {"sowing": "2001-01-01", "days": 3}


def daily(model, name, engine="python"):
    return list(run_on(engine, model, WEATHER, **SEASON, record=name)[name])


def test_everything_sees_the_new_value_and_only_states_compound(engine):
    management = cw.Management(irrigation=[cw.Rule(amount=10, when="days_after_sowing >= 1", every=1)])
    result = run_on(engine, MODIFIED, WEATHER, **SEASON, management=management)
    assert list(result["heap"]) == [4, 6, 7]
    assert list(result["flow"]) == list(result["seen"]) == pytest.approx([6, 6, 6])
    assert list(result["seen_before"]) == pytest.approx([0, 6, 6])
    assert np.asarray(result["shares"]) == pytest.approx(np.array([[4, 1, 0]] * 3))
    assert list(result["radiation"]) == list(WEATHER.columns["radiation"][:3] / 2)
    assert list(result["co2"]) == [200, 200, 200]
    assert list(result["supply"]) == [200, 205, 205]


def test_data_by_hand_and_saved_runs_are_modified_once(engine, tmp_path):
    simulation = cw.Simulation(MODIFIED, WEATHER, **SEASON, engine=engine)
    run = simulation.start()
    run.advance(irrigation=20)
    run.save(tmp_path / "run.json")
    resumed = simulation.resume(tmp_path / "run.json")
    assert resumed["co2"] == 200
    for each in (resumed, run.branch()):
        assert list(each.finish()["supply"]) == [210, 200, 200]


def test_members_vary_the_data_and_the_factor(engine):
    vary = {"co2": [300, 400, 500], "co2_scale": [0.5, 1, 2]}
    members = cw.ensemble(MODIFIED, WEATHER, **SEASON, vary=vary, record="supply", engine=engine)
    supply = members["supply"].transpose("co2", "co2_scale")
    assert supply.values.tolist() == np.outer(vary["co2"], vary["co2_scale"]).tolist()


def test_order_outranks_the_name_of_the_process():
    assert daily(PLAIN.add(TopUp, cw.scale("flow", 0.5, order=1)), "flow") == pytest.approx([5, 5, 5])


def test_a_forced_variable_that_is_left_alone_keeps_every_bit():
    value = 0.123456789 * 9
    assert daily(PLAIN.add(TopUp).force(flow=value), "seen") == [value] * 3
    assert daily(PLAIN.add(cw.scale("heap", 0.5)).force(heap=6), "heap") == [3, 3, 3]


def test_solvers_clocks_and_switches(engine):
    hours = cw.clock("hour", "EveryHour", Hourly, cw.scale("drip", 0.25), mean_drip=cw.mean("drip"))
    sometimes = cw.scope("a", cw.when("odd", True, Hourly), cw.scale("drip", 0.5))
    model = cw.Composition(Pile, Balance, Drain, Rhythm, hours, sometimes, cw.when("odd", True, cw.scale("heap", 0.5)))
    result = run_on(engine, model, WEATHER, **SEASON, record="*")
    assert list(result["level"]) == list(result["flow"]) == pytest.approx([4, 4, 4])
    assert list(result["mean_drip"]) == [2, 2, 2]
    assert list(result["heap"]) == [8, 8, 16]
    np.testing.assert_array_equal(result["a.drip"], [np.nan, 4, np.nan])


def test_each_trial_starts_from_the_data():
    assert daily(cw.Composition(Balance, Drain).set(flow=8), "flow") == pytest.approx([4, 4, 4])


def test_a_state_in_a_loop_is_modified_once_a_day():
    drained = cw.Composition(Balance, Drain).bind(flow="heap")
    assert daily(cw.Composition(Pile, drained), "heap") == pytest.approx([4, 6, 7])


def test_an_unknown_is_modified_after_a_loop_that_does_not_read_it():
    assert daily(cw.Composition(Pile, Balance, cw.scale("level", 0.5)), "level") == pytest.approx([4, 4, 4])


def test_switches_and_ends_see_the_new_value():
    @cw.strategy(process="flip")
    class Flip:
        odd: bool = cw.modified()

        def step(self):
            self.odd = not self.odd

    model = cw.Composition(Rhythm, Flip, cw.when("odd", True, Hourly))
    np.testing.assert_array_equal(daily(model, "drip"), [8, np.nan, 8])
    assert daily(cw.Composition(model, ends={"odd": "it was odd"}), "drip") == [8]


def test_a_value_out_of_range_blames_the_modifier(engine):
    with pytest.raises(cw.RunError, match=r"Scale: modified heap is 1600 on 2001-01-01 \(allowed: 0 to 1000"):
        daily(MODIFIED.set(heap_scale=200), "heap", engine)


@cw.strategy(process="both")
class Both:
    drip: float = cw.modified("g")
    flow: float = cw.modified("g")

    def step(self):
        self.drip = self.flow = 1.0


@cw.strategy(process="feedback")
class Feedback:
    seen: float = cw.input("g")
    flow: float = cw.modified("g")

    def step(self):
        self.flow += self.seen


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ([PLAIN, cw.scale("flows", 2)], "modifies flows, but nothing else .* Did you mean 'flow'"),
        ([PLAIN, cw.scale("wind", 2)], "modifies wind, but nothing else"),
        ([PLAIN, Feedback], "(?s)cycle.*Feedback modifies flow.*process='feedback', variable='seen'"),
        ([PLAIN, cw.clock("hour", "EveryHour", TopUp)], "cannot modify flow, which is daily"),
        ([cw.clock("hour", "EveryHour", Hourly), cw.scale("hour.drip", 2)], "Put the modifier in that clock"),
        ([Pile, Balance, Drain, cw.scale("level", 2)], "level, which is the unknown of Balance"),
        ([Rhythm, cw.scale("odd", 2)], "whose type is bool"),
        (["CardinalThermalTime", cw.scale("tmax", 2)], "zero of degC is arbitrary"),
        ([PLAIN, cw.scale("flow", -1)], "flow_scale cannot be -1"),
        ([PLAIN.add(TopUp).bind(flow=3.0)], "bound to a constant"),
        ([Rhythm, cw.when("odd", True, Hourly), Pile, Both], "cannot modify drip, which has no value while switched"),
        ([PLAIN, cw.fallback(TopUp)], "stands in a fallback"),
    ],
)
def test_what_cannot_be_modified_says_why(parts, words):
    with pytest.raises(cw.WiringError, match=words):
        cw.Composition(*parts).check(WEATHER, **SEASON)


@pytest.mark.parametrize(
    ("between", "factors"), [(None, [1, 2, 3, 4, 1]), ("hold", [1, 2, 2, 4, 4]), ("zero", [1, 2, 1, 4, 1])]
)
def test_a_series_changes_nothing_outside_its_dates(between, factors):
    series = cw.Series({"2001-01-02": 2, "2001-01-04": 4}, between)
    result = PLAIN.add(cw.scale("flow", series)).run(WEATHER, sowing="2001-01-01", days=5)
    assert list(result["flow"] / 8) == factors
    assert not [note for note in result.notes if "flow_scale" in note]


def test_a_series_that_misses_the_run_is_noted():
    result = PLAIN.add(cw.scale("flow", {"1990-01-01": 2})).run(WEATHER, **SEASON)
    assert "The series for flow_scale gives 1 on every day of the run, so it changes nothing." in result.notes


def test_a_modifier_is_called_and_checked_alone():
    assert cw.call(TopUp, flow=[0.001, 0.5])["flow"] == pytest.approx([0.001, 0.502])
    check_strategy(TopUp, flow=0.5)


def test_scaling_in_files_and_flags(command, write, tmp_path):
    model = cw.Composition("TypicalWind").add(cw.scale("wind", 0.5, order=2))
    unscaled = cw.call("TypicalWind")["wind"]
    cw.write(model, tmp_path / "model.toml")
    assert cw.read_experiment(tmp_path / "model.toml").model == model

    write("date,wind\n2001-01-02,3\n", "factors.csv")
    command("run model.toml --sowing 2001-01-01 --days 3 --scale wind=factors.csv:hold --output days.csv")
    rows = np.genfromtxt(tmp_path / "days.csv", delimiter=",", skip_header=1)
    assert list(rows[:, 1] / unscaled) == [1, 3, 3]

    path = write('model = { parts = ["TypicalWind"] }\ndays = 1\nscale = { wind = 2 }', "experiment.toml")
    assert cw.read_experiment(path).run().final["wind"] == 2 * unscaled
