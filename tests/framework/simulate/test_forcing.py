import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cropweave as cw
from helpers.support import run_on
from helpers.toys import Counter, Doubler, Feedback, Finish, Gearbox, Stack, Total

CHAIN = cw.Composition(Counter, Doubler, Total)
MEASURED = {"2001-03-16": 2.0, "2001-03-19": 8.0}


def course(model, name, days=6, engine="python"):
    return run_on(engine, model, days=days, record=name).array(name).tolist()


def test_a_constant_replaces_a_computed_variable_and_the_inputs_of_its_writer():
    assert course(cw.Composition(Doubler, Total).force(doubled=5), "total", 3) == [5, 10, 15]
    assert course(cw.Composition(Doubler, Feedback).force(distance=1), "doubled", 1) == [2]


@pytest.mark.parametrize(
    ("between", "expected"),
    [(None, [2, 2, 4, 6, 8, 8]), ("hold", [2, 2, 2, 2, 8, 8]), ("zero", [0, 2, 0, 0, 8, 0])],
)
def test_the_rule_between_measurements(between, expected, engine):
    model = CHAIN.force(distance=cw.Series(MEASURED, between))
    assert course(model, "doubled", engine=engine) == [2 * value for value in expected]


def test_a_run_says_when_it_is_outside_a_series():
    assert CHAIN.force(distance=MEASURED).run(days=6).notes == (
        "The series for distance starts on 2001-03-16, so the days before take its first value, 2.",
        "The series for distance ends on 2001-03-19, so the days after take its last value, 8.",
    )
    assert CHAIN.force(distance=MEASURED).run(sowing="2001-03-16", days=4).notes == ()


def test_a_pandas_series_is_copied_and_its_gaps_are_left_out():
    series = pd.Series([1.0, np.nan, 3.0], pd.date_range("2001-03-15", periods=3))
    model = CHAIN.force(distance=series)
    series[:] = 9.0
    assert course(model, "distance", 3) == [1, 2, 3]


def test_enums_bools_and_arrays_can_be_forced(engine):
    model = cw.Composition(Gearbox, Stack, Counter, Finish).force(
        gear={"2001-03-15": "low", "2001-03-17": 5},
        arrived={"2001-03-15": True, "2001-03-16": "no"},
        heights={"2001-03-15": [0, 2], "2001-03-17": [4, 2]},
    )
    result = run_on(engine, model, days=3)
    assert result.array("gear").tolist() == [1, 1, 5]
    assert result.array("arrived").tolist() == [True, False, False]
    assert result.array("heights")[:, :2].tolist() == [[0, 2], [2, 2], [4, 2]]
    assert result.array("cells").tolist() == [1, 2, 3]


def test_a_forced_variable_has_a_past_too(engine):
    model = cw.Composition(Counter, Doubler).lag("doubling", "distance").force(distance=MEASURED)
    assert course(model, "doubled", engine=engine) == [4, 4, 4, 8, 12, 16]
    assert course(model.initial(distance=0), "doubled", 2, engine=engine) == [0, 4]


def test_forced_amounts_are_not_spread_over_the_days_between():
    result = cw.load("glam").force(irrigation={"2001-06-09": 20, "2001-06-12": 30}).run(days=6)
    assert result.array("irrigation").tolist() == [0, 20, 0, 0, 30, 0]


def test_forced_leaf_area_drives_growth_through_both_of_semac_s_passes():
    sparse, dense = (cw.load("glam-parti").force(lai=lai).run(days=60, record="*") for lai in (0.5, 3))
    assert set(dense["potential.lai"]) == {3}
    assert dense.final["growth"] > 2 * sparse.final["growth"]


def test_states_take_initial_values_and_values_on_a_date(engine):
    model = CHAIN.initial(distance=10).set_state("2001-03-17", distance=0, total=100)
    assert course(model, "distance", 4, engine) == [11, 12, 1, 2]
    assert course(model, "total", 4, engine) == [22, 46, 102, 106]
    assert course(model.lag("doubling", "distance"), "doubled", 4, engine) == [20, 22, 0, 2]


def test_a_state_set_after_the_end_is_reported():
    assert "was not set" in CHAIN.set_state("2001-04-01", distance=0).run(days=3).notes[0]


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (lambda: CHAIN.force(dubled=1), r"Unknown variable 'dubled'. Did you mean 'doubled' \(m, in Doubler\)"),
        (lambda: CHAIN.force(distance=-1), r"distance cannot be -1 \(allowed: 0 or more, m\)"),
        (lambda: CHAIN.force(distance={"2001-03-16": -1}), "On 2001-03-16, distance cannot be -1"),
        (lambda: CHAIN.force(distance=[1, 2]), "takes one value, not a list"),
        (lambda: CHAIN.force(distance={"32/03/2001": 1}), "is not a date"),
        (lambda: CHAIN.force(distance={}), "at least one value"),
        (lambda: CHAIN.force(distance=pd.Series([1.0, 2.0])), "'0' is not a date"),
        (lambda: CHAIN.force(distance=cw.Series([("2001-03-16", 1), ("2001-03-16", 2)])), "two values for 2001-03-16"),
        (lambda: CHAIN.force(increment=MEASURED), "cannot change with time"),
        (lambda: cw.Composition(Gearbox).force(gear=cw.Series({"2001-03-15": 1}, "linear")), "must hold its values"),
        (lambda: CHAIN.initial(doubled=1), "doubled is not a state"),
        (lambda: CHAIN.initial(totl=1), "Unknown state 'totl'. Did you mean 'total'"),
        (lambda: CHAIN.set_state("2000-01-01", total=1), "before the run starts on 2001-03-15"),
        (lambda: CHAIN.initial(total=cw.Profile([10], [1])), "does not vary with soil depth"),
        (lambda: cw.load("glam").initial(soil_water_content=[0.2, 0.3]), "cuts the soil into 15 layers"),
        (lambda: cw.load("glam").set(co2=700), "This model does not use 'co2'"),
    ],
)
def test_bad_values_are_refused_before_day_one(model, message):
    with pytest.raises(cw.CropweaveError, match=message):
        model().check()


@given(st.dictionaries(st.integers(0, 20), st.floats(0, 100), min_size=1))
def test_a_series_passes_through_its_measurements_and_stays_within_them(points):
    first = datetime.date(2001, 3, 15)
    series = {first + datetime.timedelta(day): value for day, value in points.items()}
    found = course(CHAIN.force(distance=series), "distance", 21)
    assert {day: found[day] for day in points} == points
    assert min(points.values()) - 1e-12 <= min(found) <= max(found) <= max(points.values()) + 1e-12


@given(st.lists(st.tuples(st.floats(0.5, 40), st.floats(0, 1)), min_size=1, max_size=8), st.integers(1, 30))
def test_a_profile_keeps_its_total_on_other_layers(layers, count):
    thickness, values = np.array(layers).T
    depth = thickness.sum()
    moved = cw.Profile(thickness.cumsum(), values).on(np.linspace(0, depth, count + 1)[1:])
    assert sum(moved) * depth / count == pytest.approx(thickness @ values, abs=1e-9)
