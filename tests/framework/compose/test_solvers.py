import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cropweave as cw
from helpers.support import assert_engines_agree, run_on
from helpers.toys import Counter, Doubler, Gear, Gearbox, ReachTarget, Total

LOOP = cw.Composition(Doubler, ReachTarget)
SHAPES = range(6)


def shaped(shape, x):
    if shape == 0:
        return x
    if shape == 1:
        return x * x * x
    if shape == 2:
        return math.expm1(3 * x)
    if shape == 3:
        return math.tanh(50 * x)
    if shape == 4:
        return math.copysign(math.sqrt(abs(x)), x) * 1e-4
    return max(-0.1, min(0.1, x))


@cw.strategy(process="closure")
class Awkward:
    root: float = cw.input("1")
    shape: int = cw.parameter(default=0)
    sign: float = cw.parameter("1", default=1.0)
    x: float = cw.unknown("1", min=-10, max=10, flag="stuck")
    stuck: bool = cw.output()
    left_over: float = cw.output("1")

    def residual(self):
        self.left_over = self.sign * shaped(self.shape, self.x - self.root)
        return self.left_over


def dated(values):
    return {f"2001-03-{15 + day}": value for day, value in enumerate(values)}


@given(st.lists(st.floats(-10, 10), min_size=1, max_size=6), st.sampled_from(SHAPES), st.sampled_from([-1, 1]))
def test_a_root_is_found_from_any_warm_start(roots, shape, sign):
    result = cw.Composition(Awkward).set(root=dated(roots), shape=shape, sign=sign).run(days=len(roots))
    assert not result.array("stuck").any()
    assert abs(result.array("left_over")).max() <= 1e-10


@pytest.mark.parametrize("shape", SHAPES)
def test_the_engines_find_the_same_roots(shape):
    model = cw.Composition(Awkward).set(root=dated([3, -9.5, 12, 0.001, -11, 10]), shape=shape)
    result = assert_engines_agree(model, days=6)
    assert result.array("stuck").tolist() == [False, False, True, False, True, False]
    assert result.array("x")[[0, 1, 3, 5]] == pytest.approx([3, -9.5, 0.001, 10], abs=1e-3)


def test_with_no_root_the_unknown_takes_the_limit_with_the_smaller_residual():
    assert cw.call(Awkward, root=[12, -11])["x"].tolist() == [10, -10]


def test_no_root_is_an_error_unless_it_is_flagged(engine):
    message = r"ReachTarget: no distance gives a residual of zero on 2001-03-16 \(allowed: 0 to 10, m\): it is -30 at 0"
    with pytest.raises(cw.RunError, match=message):
        LOOP.set(target=dated([4, 30])).run(days=2, engine=engine)


def test_a_jump_across_zero_is_no_root(engine):
    @cw.strategy(process="doubling")
    class Jump:
        distance: float = cw.input("m")
        doubled: float = cw.output("m")

        def step(self):
            self.doubled = 1.0 if self.distance > 3 else -1.0

    with pytest.raises(cw.RunError, match="jumps across zero at distance = 3"):
        LOOP.swap(doubling=Jump).set(target=0).run(days=1, engine=engine)


@cw.strategy(process="doubling")
class Wearing:
    """Has a state, and a range that the first trial, at 5 m, is outside."""

    distance: float = cw.input("m")
    uses: int = cw.state()
    doubled: float = cw.output("m", max=5)

    def start(self):
        self.uses = 10

    def step(self):
        self.uses += 1
        self.doubled = 2 * self.distance if self.uses < 13 else math.nan


def test_states_advance_once_and_ranges_are_checked_only_at_the_root(engine):
    model = LOOP.swap(doubling=Wearing).add(Total)
    result = run_on(engine, model.set(target=4), days=2)
    assert result.array("uses").tolist() == [11, 12]
    assert result.array("total") == pytest.approx([4, 8])
    with pytest.raises(cw.RunError, match="Wearing: output doubled is 6 on 2001-03-15"):
        model.set(target=6).run(days=2, engine=engine)


def test_a_nan_in_the_loop_names_the_strategy_that_made_it(engine):
    with pytest.raises(cw.RunError, match="Wearing: output doubled is nan on 2001-03-17"):
        LOOP.swap(doubling=Wearing).set(target=4).run(days=3, engine=engine)


def test_two_unknowns_nest(engine):
    @cw.strategy(process="first")
    class First:
        y: float = cw.input("1")
        x: float = cw.unknown("1", min=-50, max=50)

        def residual(self):
            return self.x + self.y - 5

    @cw.strategy(process="second")
    class Second:
        x: float = cw.input("1")
        y: float = cw.unknown("1", min=-200, max=200)

        def residual(self):
            return 2 * self.x - self.y - 1

    assert run_on(engine, cw.Composition(First, Second), days=1).final == pytest.approx({"x": 2, "y": 3})


def test_members_of_a_loop_still_run_while_its_solver_is_switched_off(engine):
    branches = cw.when("gear", Gear.LOW, ReachTarget), cw.when("gear", [Gear.HIGH, Gear.OFF], Counter)
    result = run_on(engine, cw.Composition(Gearbox, Doubler, *branches).set(target=8), days=4)
    assert result.array("doubled") == pytest.approx([2, 8, 8, 10])


def test_a_forced_unknown_is_not_solved_for():
    assert LOOP.force(distance=3).run(days=1).final["doubled"] == 6
    assert cw.Composition(Awkward).force(x=3).set(root=1).run(days=1).final["left_over"] == 2
