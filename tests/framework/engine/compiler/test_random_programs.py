"""The python engine is the oracle: a random program gives the same numbers compiled, and fails at the same points."""

import itertools

from hypothesis import given, note, settings
from hypothesis import strategies as st

from helpers.programs import assert_same_as_python, define
from helpers.random_programs import ProgramWriter

POINTS = list(itertools.product((-1.75, 0.0, 0.3, 4.0), (0.65, 2.0), (-1, 0, 2, 4)))[1:]


@settings(max_examples=60)
@given(st.integers(0, 2**32))
def test_a_random_program_runs_as_in_python(seed):
    body, helpers = ProgramWriter(seed).write()
    note(f"{helpers}\n{body}")
    assert_same_as_python(define(body, helpers), POINTS, days=2)
