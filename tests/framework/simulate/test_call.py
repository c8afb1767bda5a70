"""One step of a strategy, on values given by hand."""

import numpy as np
import pytest

import cropweave as cw
from helpers.toy_crop import Age, Ageing, Growing
from helpers.toys import Counter, Doubler, Feedback, Gear, Gearbox, Multiplier, ReachTarget, Stack, Total


def test_call_gives_plain_values_for_plain_inputs(engine):
    assert cw.call(Multiplier, distance=2, engine=engine) == {"doubled": 6.0}
    assert cw.call(Gearbox, days_after_sowing=3, engine=engine)["gear"] is Gear.HIGH


def test_call_broadcasts_inputs_and_parameters(engine):
    found = cw.call(Multiplier, distance=np.arange(3), factor=[[1], [10]], engine=engine)
    assert found["doubled"].tolist() == [[0, 1, 2], [0, 10, 20]]


def test_call_starts_each_point_afresh_from_the_states_given():
    assert cw.call(Counter, distance=[5, 5, 7], dx=2)["distance"].tolist() == [7, 7, 9]
    assert cw.call(Stack, cells=1, heights=[[1, 0], [5, 0]])["heights"][:, :2].tolist() == [[2, 1], [6, 1]]


def test_call_runs_a_composition_with_its_solver():
    found = cw.call(cw.Composition(Doubler, ReachTarget, Total), target=[2, 8])
    assert found["distance"] == pytest.approx([1, 4])
    assert found["total"] == pytest.approx([2, 8])


def test_call_takes_a_lagged_port_by_its_own_name():
    assert cw.call("SequentialSolver", previous_lai=2.5) == {"lai": 2.5}


def test_call_names_what_is_wrong():
    with pytest.raises(cw.WiringError, match="Nothing provides doubled"):
        cw.call(Feedback)
    with pytest.raises(cw.WiringError, match="Give a value for tmax"):
        cw.call("CardinalThermalTime", tmin=3)
    with pytest.raises(cw.InputError, match="do not broadcast"):
        cw.call(Multiplier, distance=[1, 2], factor=[1, 2, 3])
    with pytest.raises(cw.RunError, match="output doubled is inf at index 1"):
        cw.call(Multiplier, distance=[1, 1e308])


def test_call_gives_each_point_its_own_parameters_states_and_kinds_of_output(engine):
    found = cw.call(
        Ageing, tmin=10, tmax=20, TT=[300, 160, 400], heat=[0, 155, 500], sown=[True, True, False], engine=engine
    )
    assert found["heat"].tolist() == [10, 165, 500]
    assert (found["ripe"].dtype, found["ripe"].tolist()) == (bool, [False, True, True])
    assert (found["age"].dtype, found["age"].tolist()) == (np.int64, [Age.YOUNG, Age.OLD, Age.SEED])


def test_a_fixed_value_in_a_scope_outranks_the_varying_one_before_it(engine):
    both = cw.Composition(cw.scope("a", Ageing), cw.scope("b", Ageing))
    found = cw.call(both, {"tmin": 10, "tmax": 20, "half_way": 0, "needed": [5, 50], "b.needed": 8}, engine=engine)
    assert (found["a.ripe"].tolist(), found["b.ripe"].tolist()) == ([True, False], [True, True])


def test_call_names_the_point_that_fails(engine):
    fixed = {"used": 1, "age": "old", "tmax": 20, "days_after_sowing": 1, "latitude": 0}
    with pytest.raises(cw.RunError, match="Growing: failed at index 1, 0: math domain error"):
        cw.call(Growing, fixed, ceiling=[[100], [0]], engine=engine)
    with pytest.raises(cw.WiringError, match="parameter gain cannot be 20"):
        cw.call(Growing, fixed, gain=[1, 20], engine=engine)
    with pytest.raises(cw.WiringError, match=r"half_way must come before needed \(half_way = 150, needed = 10\)"):
        cw.call(Ageing, tmin=10, tmax=20, needed=[300, 10], engine=engine)
