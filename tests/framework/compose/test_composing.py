import itertools

import pandas as pd
import pytest

import cropweave as cw
from helpers.support import run_on
from helpers.toys import CELL, Counter, Doubler, Feedback, Finish, Gear, Gearbox, Multiplier, Stack, Total

CHAIN = cw.Composition(Counter, Doubler, Total)


def course(model, name, days=3, engine="python"):
    return run_on(engine, model, days=days, record=name).array(name).tolist()


def problems_of(model, **options):
    with pytest.raises(cw.WiringError) as caught:
        model.check(**options)
    return caught.value.problems


def test_the_order_of_members_does_not_matter():
    for parts in itertools.permutations([Counter, Doubler, Total]):
        assert cw.Composition(*parts) == CHAIN
        assert course(cw.Composition(*parts), "total") == [2, 6, 12]


def test_a_member_can_run_between_those_of_a_nested_composition():
    assert course(cw.Composition(cw.Composition(Counter, Total), Doubler), "total") == [2, 6, 12]


def test_changes_give_a_new_model_and_leave_the_old_one():
    assert course(CHAIN.swap(doubling=Multiplier).set(dx=2), "doubled") == [6, 12, 18]
    assert CHAIN.remove("totalling").add(Total) == CHAIN
    assert course(CHAIN, "doubled") == [2, 4, 6]


def test_values_survive_a_swap_and_a_swap_back():
    model = CHAIN.swap(doubling=Multiplier).set(factor=5).swap(doubling=Doubler)
    assert course(model, "doubled") == [2, 4, 6]
    assert course(model.swap(doubling=Multiplier), "doubled") == [5, 10, 15]


def test_a_composition_swaps_in_for_all_the_processes_that_it_fills():
    @cw.strategy(process="totalling")
    class Latest:
        doubled: float = cw.input("m")
        total: float = cw.output("m")

        def step(self):
            self.total = self.doubled

    assert course(CHAIN.swap(doubling=cw.Composition(Multiplier, Latest).set(factor=4)), "total") == [4, 8, 12]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda: CHAIN.swap(dubling=Multiplier), "Unknown process 'dubling'. Did you mean 'doubling'"),
        (lambda: CHAIN.swap(Doubler=Multiplier), "Name the process that it fills: 'doubling'"),
        (lambda: CHAIN.swap(doubling=Total), "Total cannot replace the process 'doubling': it fills totalling"),
        (lambda: CHAIN.swap(doubling="RadiationGrowth"), "Did you mean 'RadiationDrivenGrowth'"),
        (lambda: CHAIN.remove("count"), "Did you mean 'counting'"),
        (lambda: CHAIN.add(dict), "is not a strategy"),
        (lambda: CHAIN.add(Doubler(distance=1)), "not an instance"),
        (lambda: CHAIN.preset("fast"), "Unknown preset 'fast'"),
        (lambda: CHAIN.bind(distanse="x"), "Did you mean 'distance'"),
        (lambda: CHAIN.lag("doubling", "total"), "Unknown input 'total'"),
        (lambda: cw.scope("a b", Counter), "must be one word"),
        (lambda: cw.load("glam_parti"), "Did you mean 'glam-parti'"),
    ],
)
def test_a_bad_change_is_refused(change, message):
    with pytest.raises(cw.InputError, match=message):
        change()


def test_the_other_processes_of_a_swapped_composition_keep_their_switches():
    model = cw.Composition(Gearbox, Doubler, cw.when("gear", Gear.LOW, Counter))
    swapped = model.swap(doubling=cw.Composition(Multiplier, Counter).set(increment=2))
    assert course(swapped, "doubled", 4) == [0, 6, 12, 12]


def test_a_composition_that_supersedes_a_process_does_not_follow_its_switch():
    newcomer = cw.Composition(Counter, supersedes=["racing"])
    assert course(cw.Composition(Gearbox, cw.when("gear", Gear.HIGH, Racer)).swap(racing=newcomer), "distance") == [
        1,
        2,
        3,
    ]


def test_a_strategy_takes_the_processes_that_it_supersedes_with_it():
    @cw.strategy(process="totalling", supersedes=("doubling",))
    class Shortcut:
        distance: float = cw.input("m")
        doubled: float = cw.output("m")

        def step(self):
            self.doubled = 7 * self.distance

    model = CHAIN.add(cw.scope("other", Doubler)).swap(totalling=Shortcut)
    assert model.run(days=1, record="*doubled").final == {"doubled": 7, "other.doubled": 2}


def test_defaults_give_way_to_anything_else_and_are_reported():
    model = cw.Composition(Doubler, defaults={"distance": 4}, example=cw.Example(values={"tmax": 21}))
    assert model.run(days=1).notes == ("These inputs take their defaults: distance = 4 m.",)
    assert model.set(distance=1).run(days=1).notes == ()
    assert course(model.add(Counter), "doubled") == [2, 4, 6]
    warm = model.add("CardinalThermalTime").set(tmin=1)
    assert warm.run(days=1).final["thermal_time"] == 11
    with pytest.raises(cw.WiringError, match=r"tmax .* the DataFrame does not have it"):
        warm.run(pd.DataFrame({"date": ["2001-01-01"], "rain": [0]}))


def test_a_preset_swaps_and_then_sets_and_is_inherited():
    preset = cw.Preset("Four times.", swaps={"doubling": Multiplier}, values={"factor": 4})
    model = cw.Composition(cw.Composition(Doubler, presets={"four": preset}), Counter)
    assert course(model.preset("four"), "doubled") == [4, 8, 12]


def test_a_value_may_carry_its_own_unit():
    assert course(CHAIN.set(increment="50 cm"), "distance") == [0.5, 1, 1.5]
    assert "'kg' does not convert to m" in problems_of(CHAIN.set(increment="1 kg"))[0]


def test_units_convert_between_ports(engine):
    @cw.strategy(process="reading")
    class Reader:
        distance: float = cw.input("cm")
        tmax: float = cw.input("K")
        heights: list[float] = cw.input("cm", over=CELL)
        seen: float = cw.output("1")
        biomass: float = cw.state("t ha-1")

        def step(self):
            self.seen = self.distance + self.tmax + self.heights[0]
            self.biomass += 1

    result = run_on(engine, cw.Composition(Counter, Stack, Reader).set(tmax=10), days=2)
    assert result.array("seen") == pytest.approx([100 + 283.15 + 0.1, 200 + 283.15 + 0.2])
    assert result.array("biomass").tolist() == [100, 200]


def test_wiring_reports_all_its_problems_at_once():
    @cw.strategy(process="needy")
    class Needy:
        total: float = cw.input("kg")
        evaporative_demand: float = cw.input()
        shade: float = cw.input("m2")
        appetite: float = cw.parameter("g d-1")

        def step(self):
            pass

    problems = problems_of(CHAIN.add(Multiplier, Needy).set(incremnt=2, factor=float("nan"), total=1))
    expected = [
        "doubled has two writers, Doubler and Multiplier",
        "Needy: input total is in kg, but total is in m in Total",
        "Nothing provides evaporative_demand (mm), an input of Needy. Set or force it, or add PriestleyTaylorDemand",
        "Nothing provides shade (m2), an input of Needy",
        "The parameter appetite (g d-1) of Needy needs a value",
        "Unknown parameter 'incremnt'. Did you mean 'increment' (m, in Counter)?",
        "Multiplier: parameter factor cannot be nan",
        "total is computed by Total, so it cannot be set. Force it instead",
    ]
    assert [text for text in expected if not any(text in problem for problem in problems)] == []
    assert len(problems) == len(expected)


def test_a_cycle_is_printed_with_both_remedies():
    [problem] = problems_of(cw.Composition(Doubler, Feedback))
    for text in ("Doubler gives doubled to Feedback", "Feedback gives distance to Doubler", "previous=True", "solver"):
        assert text in problem


def test_a_lag_opens_a_cycle(engine):
    cycle = cw.Composition(Doubler, Feedback)
    assert course(cycle.lag("feedback", "doubled"), "distance", engine=engine) == [1, 4, 10]
    assert course(cycle.lag("doubling", "distance", initial=5), "distance", engine=engine) == [12, 26, 54]
    assert "has no value before the first step" in problems_of(cycle.lag("doubling", "distance"))[0]


def test_a_lagged_reader_sees_yesterday_even_if_it_runs_after_the_writer():
    @cw.strategy(process="speed")
    class Speed:
        distance: float = cw.input("m")
        before: float = cw.input("m", variable="distance", previous=True)
        gain: float = cw.output("m")

        def step(self):
            self.gain = self.distance - self.before

    assert course(cw.Composition(Counter, Speed).set(dx=2), "gain") == [2, 2, 2]


@cw.strategy(process="other_counting")
class OtherCounter:
    increment: float = cw.parameter("cm", default=200.0)
    stride: float = cw.parameter("m", default=1.0, symbol="dx")
    other: float = cw.state("cm")

    def step(self):
        self.other += self.increment


def test_parameters_of_one_name_share_one_value():
    model = cw.Composition(Counter, OtherCounter)
    assert "increment has conflicting defaults: 1 m in Counter and 200 cm" in problems_of(model)[0]
    assert model.set(increment=3).run(days=1).final == {"distance": 3, "other": 300}
    assert "'dx' is ambiguous" in problems_of(model.set(increment=3, dx=1))[0]


def test_nested_compositions_that_disagree_on_a_value_must_be_settled():
    model = cw.Composition(cw.Composition(Counter).set(increment=2), CHAIN.set(increment=3))
    assert "different values, 2 and 3" in problems_of(model)[0]
    assert course(model.set(increment=4), "distance") == [4, 8, 12]


def test_a_scope_reads_its_own_variables_first_and_the_model_s_otherwise(engine):
    model = cw.Composition(
        Counter,
        cw.scope("a", Doubler, cw.scope("inner", Total)),
        cw.scope("b", cw.Composition(Counter, Doubler).set(increment=10)),
        cw.scope("c", Doubler).bind(distance="a.doubled"),
        cw.scope("d", Doubler).bind(distance=0.5),
    )
    final = run_on(engine, model, days=2, record=["doubled", "total"]).final
    assert final == {"a.doubled": 4, "b.doubled": 40, "c.doubled": 8, "d.doubled": 1, "a.inner.total": 6}


def test_a_name_means_every_scope_unless_it_is_qualified():
    model = cw.Composition(Counter, cw.scope("a", Doubler), cw.scope("b", Doubler))

    def doubled(variant):
        return list(variant.run(days=1, record="doubled").final.values())

    assert doubled(model.swap(doubling=Multiplier)) == [3, 3]
    assert doubled(model.swap({"b.doubling": Multiplier})) == [2, 3]
    assert doubled(model.swap(doubling=Multiplier).set({"a.factor": 7})) == [7, 3]
    assert doubled(model.force(doubled=9)) == [9, 9]
    assert doubled(model.force({"b.distance": 9})) == [2, 18]


def test_a_provisional_scope_starts_each_day_from_the_model_s_states(engine):
    model = cw.Composition(Counter, cw.scope("trial", cw.Composition(Counter).set(increment=5), provisional=True))
    assert course(model, "trial.distance", engine=engine) == [5, 6, 7]


@cw.strategy(process="racing")
class Racer:
    pace: float = cw.input("m", default=10.0)
    distance: float = cw.state("m")
    bonus: float = cw.state("m")
    noise: float = cw.output("1", idle=-1.0)
    smoke: float = cw.output("1")

    def start(self):
        self.bonus = 100 * self.pace

    def step(self):
        self.distance += self.pace
        self.noise = self.smoke = 1.0


GEARED = cw.Composition(Gearbox, cw.when("gear", Gear.LOW, Counter), cw.when("gear", "high", Racer))


def test_branches_continue_each_other_s_states_and_outputs_go_idle(engine):
    result = run_on(engine, GEARED, days=6)
    assert result.array("distance").tolist() == [0, 1, 2, 12, 22, 22]
    assert result.array("noise").tolist() == [-1, -1, -1, 1, 1, -1]
    assert result.array("bonus").tolist() == [0, 0, 0, 1000, 1000, 1000]
    assert result["smoke"].isna().tolist() == [True, True, True, False, False, True]


def test_an_output_with_no_idle_value_can_be_read_only_while_it_is_written():
    on_low = cw.Composition(Gearbox, Counter, cw.when("gear", Gear.LOW, Doubler))
    assert "Total reads doubled, which has no value while switched off" in problems_of(on_low.add(Total))[0]
    assert course(on_low.add(cw.when("gear", Gear.LOW, Total)), "total", 4) == [0, 4, 10, 10]
    covered = on_low.add(Total, cw.when("gear", [Gear.HIGH, Gear.OFF], Multiplier))
    assert course(covered, "total", 4) == [3, 7, 13, 25]


def test_branches_that_overlap_may_not_share_an_output():
    model = cw.Composition(Gearbox, Counter, cw.when("gear", [1, 2], Doubler), cw.when("gear", [2, 5], Multiplier))
    assert "two writers" in problems_of(model)[0]


def test_a_switch_needs_a_variable_with_such_values():
    assert (
        "must be a bool, an enum or an int" in problems_of(cw.Composition(Counter, cw.when("distance", 1, Doubler)))[0]
    )
    assert "gear cannot be 3" in problems_of(cw.Composition(Gearbox, cw.when("gear", 3, Counter)))[0]
    assert "Nothing provides open" in problems_of(cw.when("open", True, Counter))[0]


def test_lagged_readers_see_what_start_sets(engine):
    @cw.strategy(process="counting")
    class HeadStart:
        doubled: float = cw.input("m")
        distance: float = cw.state("m")

        def start(self):
            self.distance = 5.0

        def step(self):
            self.distance += self.doubled

    model = cw.Composition(Gearbox, cw.when("gear", Gear.LOW, HeadStart, Doubler)).lag("doubling", "distance")
    assert course(model, "distance", engine=engine) == [0, 15, 45]
    assert course(model.initial(distance=1), "distance", engine=engine) == [1, 3, 9]


def test_a_fallback_runs_only_where_the_data_lack_its_output():
    @cw.strategy(process="wind")
    class Breeze:
        wind: float = cw.output()

        def step(self):
            self.wind = 2.0

    model = cw.fallback(Breeze)
    weather = pd.DataFrame({"date": ["2001-01-01"], "wind": [7.0], "rain": [0.0]})
    measured, estimated = model.run(weather), model.run(weather.drop(columns="wind"))
    assert (measured.final["wind"], measured.notes) == (7, ())
    assert (estimated.final["wind"], estimated.notes) == (2, ("The data lack wind, so Breeze gives an estimate.",))
    assert model.set(wind=1).run(days=1).final["wind"] == 1


def test_a_run_says_why_it_ended(engine):
    model = cw.Composition(Counter, Finish, ends={"arrived": "the goal was reached"})
    done = run_on(engine, model)
    assert (done.reason, done.finished, len(done.daily)) == ("the goal was reached", True, 3)
    with pytest.warns(cw.CropweaveWarning, match="incomplete"):
        stuck = run_on(engine, model.set(increment=0))
    assert (stuck.reason, stuck.finished) == ("the limit of 730 days was reached before the goal was reached", False)
    assert "nothing writes it" in problems_of(model.remove("finishing"))[0]
