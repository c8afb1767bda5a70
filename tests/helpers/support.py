"""What many tests need: the reference folder, and a way to compare the engines."""

import os
from pathlib import Path

import numpy as np
import pytest

ROUNDING = 1e-11
"""What is allowed in a value that is nothing but rounding, such as the error of a balance."""
ENGINES = ("python", "compiled")
SHARED = Path(os.environ.get("CROPWEAVE_SHARED") or Path(__file__).parents[3] / "shared").resolve()


def shared_cases(discover):
    """The cases that `discover()` finds in the reference folder. Without it, one case that the marker skips."""
    if not SHARED.is_dir():
        return [pytest.param(None, id="no-reference-folder")]
    cases = list(discover())
    assert cases, f"{SHARED} holds no cases for this test"
    return cases


def run_on(engine, model, *arguments, **options):
    """A run that really is on this engine, and has not fallen back to the other."""
    result = model.run(*arguments, engine=engine, **options)
    assert result.engine == engine
    return result


def assert_engines_agree(model, *arguments, **options):
    """Every daily variable agrees to 1e-9 of its seasonal maximum. Gives the python engine's result."""
    python, compiled = (run_on(engine, model, *arguments, record="*", **options) for engine in ENGINES)
    assert (python.reason, python.last_day) == (compiled.reason, compiled.last_day)
    for name in python.final:
        expected, actual = (np.asarray(result[name], dtype=float) for result in (python, compiled))
        largest = np.abs(np.nan_to_num(expected)).max(initial=0)
        np.testing.assert_allclose(actual, expected, rtol=0, atol=max(1e-9 * largest, ROUNDING), err_msg=name)
    return python
