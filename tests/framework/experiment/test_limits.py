"""What is too large is counted and refused before any of it is made."""

import itertools
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cropweave as cw
from cropweave.ensembles import combinations
from cropweave.experiment.levels import count_levels, make_levels, outline_levels
from helpers.toy_crop import CROP, WEATHER


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"shift.rain": "0.3:0.8:20000000"}, "shift.rain make 20,000,000 combinations, but the most is 100,000"),
        ({"latitude": "0:50:400", "days": range(1, 301)}, "latitude, days make 120,000 combinations"),
        ({"sowing": "2001-01-01:2001-12-31:20000000"}, "holds 365 days, so it cannot give 20,000,000 levels"),
        ({"sowing": "12-01:01-31:63"}, "holds 62 days"),
        ({"sowing": "01-01:12-31", "year": "1001:9000"}, "2,920,000 first days"),
        ({"gain": "0:1:20000000", "bonus": "0:1:2"}, "40,000,000 members"),
        ({"gain": range(10**30)}, "about 1e30 members"),
        ({"gain": range(10**12), "bonus": []}, "1,000,000,000,000 members"),
        ({"bonus": "1 kg/ha:2 kg/ha:20000000"}, "a range with a unit gives at most 1,000,000"),
    ],
)
def test_levels_are_counted_and_not_made(vary, message):
    tracemalloc.start()
    try:
        with pytest.raises(cw.InputError, match=message):
            cw.ensemble(CROP, WEATHER, vary=vary)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 20_000_000


def test_an_endless_iterator_is_refused():
    with pytest.raises(cw.InputError, match="at most 1,000,000 levels"):
        cw.ensemble(CROP, WEATHER, vary={"gain": itertools.repeat(1)})
    seasons = cw.ensemble(CROP, WEATHER, vary={"gain": iter([1, 2])}, sowing="1997-05-19", days=1)
    assert seasons["gain"].values.tolist() == [1, 2]


@pytest.mark.parametrize("many", ["0:1:1000001", np.linspace(0, 1, 1_000_001)])
def test_more_levels_can_be_given_with_no_unit_or_as_an_array(many):
    assert len(make_levels("gain", outline_levels("gain", many))) == 1_000_001


@given(st.integers(-50, 50), st.integers(1, 50), st.integers(2, 40))
def test_the_count_is_that_of_the_levels(low, span, count):
    high = low + span
    for given_levels in (f"{low}:{high}", f"{low}:{high}:{count}", range(low, high, count), range(high, low, -count)):
        outline = outline_levels("gain", given_levels)
        assert count_levels(outline) == len(make_levels("gain", outline))


def test_the_years_of_the_weather_are_counted_before_the_combinations_are_made(monkeypatch):
    made = []
    apply = combinations.apply_overrides
    monkeypatch.setattr(combinations, "apply_overrides", lambda *given, **more: made.append(1) or apply(*given, **more))
    with pytest.raises(cw.InputError, match="80,000,000 members"):
        cw.ensemble(CROP, WEATHER, sowing="05-19", vary={"shift.rain": "0:1:1000", "gain": "0:1:10000"})
    assert len(made) == 1


def test_the_days_of_a_long_run_count_towards_what_is_kept():
    model = cw.Composition(CROP, ends={})
    with pytest.raises(cw.InputError, match="would keep about 1,000,000,000 values"):
        cw.ensemble(model, days=10_000, vary={"gain": "0:1:100000"}, record="daily_mass")


@pytest.mark.parametrize("line", ["set = {KEY = 1}", "set = [{ b = 1, KEY = 1 }]", "[KEY]"])
@pytest.mark.parametrize("part", ["a.", '"#,=" . ', "'a'."])
def test_a_key_of_very_many_parts_never_reaches_the_parser(write, monkeypatch, line, part):
    monkeypatch.setattr("tomllib.loads", None)
    with pytest.raises(cw.InputError, match="nests tables or lists more than 100 deep"):
        cw.read_experiment(write(line.replace("KEY", part * 100_000 + "a"), "deep.toml"))


def test_many_decimal_points_on_a_line_are_no_key(write):
    levels = ", ".join(f"0.{number}1" for number in range(300))
    [factor] = cw.read_experiment(write(f'model = "glam"\nvary.k = [{levels}]', "wide.toml")).factors
    assert len(factor.levels) == 300


def test_a_very_long_condition_is_refused_and_not_quoted():
    with pytest.raises(cw.InputError, match=r"^A condition may have 2,000 characters, but one has 12,004\.$"):
        cw.Rule(1, "lai > 1 and " * 1000 + "sown")


@pytest.mark.parametrize("amounts", [{"amount": "50 %"}, {"amount": 5, "limit": "3 cm"}])
def test_a_rule_s_amounts_take_no_unit(amounts):
    with pytest.raises(cw.InputError, match="takes no unit"):
        cw.Rule(when="sown", **amounts)
