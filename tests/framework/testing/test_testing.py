"""The contract test finds each kind of breach."""

import math
import random

import pytest

import cropweave as cw
from cropweave.testing import check_strategy
from helpers.toy_crop import Growing
from helpers.toys import CELL


def breaches(strategy, *model, **values):
    with pytest.raises(AssertionError) as caught:
        check_strategy(strategy, *model, **values)
    return str(caught.value)


def test_undocumented_unused_and_unwritten_ports_are_all_listed():
    @cw.strategy(process="growth")
    class Careless:
        lai: float = cw.input()
        vigour: float = cw.parameter("1", default=1.0)
        potential_growth: float = cw.output()

        def step(self):
            pass

    found = breaches(Careless)
    expected = [
        "It has no docstring",
        "vigour has no docstring",
        "lai is never used",
        "vigour is never used",
        "potential_growth is never written",
    ]
    assert [text for text in expected if text not in found] == []


def test_an_output_that_is_left_unwritten_late_in_the_season_is_found():
    @cw.strategy(process="growth")
    class Tiring:
        """Forgets its output in a closed canopy."""

        lai: float = cw.input()
        potential_growth: float = cw.output()

        def step(self):
            if self.lai < 3:
                self.potential_growth = 5.0

    assert "potential_growth is nan" in breaches(Tiring, cw.load("glam").swap(growth=Tiring))


def test_a_strategy_is_tried_only_in_a_model():
    with pytest.raises(cw.InputError, match="Expected a model, such as"):
        check_strategy(Growing, "glam")


def test_a_port_that_contradicts_the_catalogue_is_found():
    @cw.strategy(process="growth")
    class Confused:
        """Has growth in a unit of length."""

        potential_growth: float = cw.output("mm")

        def step(self):
            self.potential_growth = 1.0

    assert "the catalogue has it in g m-2" in breaches(Confused)


def test_a_changed_input_and_a_disagreement_of_the_engines_are_found():
    @cw.strategy(process="meddling")
    class Meddler:
        """Writes to its input, and is not repeatable."""

        heights: list[float] = cw.input("mm", over=CELL)
        """Some heights."""
        luck: float = cw.output("1")
        """A random number."""

        def step(self):
            self.heights[0] = math.pi
            self.luck = random.random()

    found = breaches(Meddler, heights=[1, 2])
    assert "It changes its input heights" in found
    assert "The engines disagree on luck" in found


def test_a_strategy_that_does_not_compile_is_found():
    @cw.strategy(process="growth")
    class Wordy:
        """Goes through text."""

        lai: float = cw.input()
        potential_growth: float = cw.output()

        def step(self):
            self.potential_growth = float(format(self.lai, ".2f"))

    line = Wordy.step.__code__.co_firstlineno + 1
    assert f"Wordy cannot be compiled: it calls format ({__file__}, line {line})" in breaches(Wordy, lai=1)
