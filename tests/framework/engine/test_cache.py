"""Machine code is kept, but never outlives the code or the constants that it was made from."""

import functools
import os
import subprocess
import sys
import textwrap
import types

import numpy as np
import pytest

import cropweave as cw
from helpers.programs import define
from helpers.support import run_on
from helpers.toys import Counter

WEIGHTS = np.array([1.0, 2.0])


def weighted(x, index=1):
    return float(WEIGHTS[index]) * x


def test_a_change_within_the_process_reaches_compiled_code(monkeypatch):
    def strategy_with(offset):
        @cw.strategy(process="doubling")
        class Weighted:
            distance: float = cw.input("m")
            doubled: float = cw.output("m")

            def step(self):
                self.doubled = weighted(self.distance) + offset

        return cw.Composition(Counter, Weighted)

    def doubled(model):
        return run_on("compiled", model, days=1).final["doubled"]

    model = strategy_with(0.0)
    assert (doubled(model), doubled(strategy_with(0.5))) == (2, 2.5)
    monkeypatch.setitem(globals(), "WEIGHTS", np.array([1.0, 3.0]))
    assert doubled(model) == 3
    monkeypatch.setitem(globals(), "weighted", lambda x: -x)
    assert doubled(model) == -1


SCRIPT = textwrap.dedent("""
    import sys
    import cropweave as cw
    import helpers

    @cw.strategy(process="p")
    class Own:
        x: float = cw.parameter("1", default=1.0)
        y: float = cw.output("1")

        def step(self):
            self.y = helpers.outer(self.x)

    result = cw.Composition(Own).set(x=float(sys.argv[1])).run(days=1, engine="compiled")
    print(result.engine, result.final["y"])
""")


def start(folder, x=1, cache="cache"):
    environment = os.environ | {"CROPWEAVE_CACHE": str(folder / cache), "PYTHONDONTWRITEBYTECODE": "1"}
    command = [sys.executable, "-W", "error", "-c", SCRIPT, str(x)]
    return subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True)


def output_of(process):
    return process.communicate()[0].strip()


def write_helpers(folder, constant, formula):
    text = f"SCALE = {constant}\ndef inner(x): return {formula}\ndef outer(x): return inner(x)\n"
    (folder / "helpers.py").write_text(text)


def test_the_disk_cache_serves_new_values_but_never_old_code(tmp_path):
    def files():
        return {path: path.stat().st_mtime_ns for path in (tmp_path / "cache").iterdir()}

    write_helpers(tmp_path, 2.0, "SCALE * x")
    assert [output_of(process) for process in [start(tmp_path), start(tmp_path)]] == ["compiled 2.0"] * 2
    assert len(files()) == 4  # the model, the code that all models share, and the machine's check with its verdict
    cached = files()
    assert output_of(start(tmp_path, x=5)) == "compiled 10.0"
    assert files() == cached != {}
    for path in cached:
        path.write_bytes(path.read_bytes()[:-9] + b"damaged")
    assert output_of(start(tmp_path)) == "compiled 2.0"
    write_helpers(tmp_path, 3.0, "SCALE * x")
    assert output_of(start(tmp_path)) == "compiled 3.0"
    write_helpers(tmp_path, 3.0, "SCALE + x")
    assert output_of(start(tmp_path)) == "compiled 4.0"


def test_a_cache_that_cannot_be_written_is_no_obstacle(tmp_path):
    write_helpers(tmp_path, 2.0, "SCALE * x")
    assert output_of(start(tmp_path, cache="helpers.py/cache")) == "compiled 2.0"
    assert [path.name for path in tmp_path.iterdir()] == ["helpers.py"]


def compute(strategy):
    return cw.call(strategy, x=1.0, engine="compiled")["out"]


@pytest.mark.parametrize(
    ("expression", "helpers"),
    [
        ("Crop.K", "class Crop:\n    K = VALUE"),
        ("crop.k", "import types\ncrop = types.SimpleNamespace(k=VALUE)"),
        ("crop.k", "import attrs\n@attrs.frozen\nclass Crop:\n    k: float\ncrop = Crop(VALUE)"),
        ("TABLE[2500]", "TABLE = np.zeros(5000)\nTABLE[2500] = VALUE"),
        ("TABLE[1][0]", "TABLE = [(0.0,), [VALUE]]"),
        ("h()", "def h(*, k=VALUE):\n    return k"),
        ("Leaf().k", "import typing\nclass Leaf(typing.NamedTuple):\n    k: float = VALUE"),
        ("Gear.TOP", "import enum\nclass Gear(enum.IntEnum):\n    TOP = int(VALUE)"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_a_changed_constant_is_compiled_afresh_wherever_it_stands(expression, helpers):
    for value in (2.0, 3.0):
        assert compute(define(f"self.out = {expression}", helpers.replace("VALUE", str(value)))) == value


class Vectorized:
    """Wraps a function as numba.vectorize does, in an object that could do anything."""

    def __init__(self, function):
        functools.update_wrapper(self, function)

    def __call__(self, x):
        return self.__wrapped__(x)


@pytest.mark.parametrize("decorate", [Vectorized, functools.cache])
def test_a_function_that_cannot_be_looked_into_is_never_compiled(decorate):
    for factor in (2.0, 3.0):
        strategy = define("self.out = h(x)", f"def h(x):\n    return x * {factor}")
        space = strategy.step.__globals__
        space["h"] = decorate(space["h"])
        with pytest.warns(cw.CropweaveWarning, match="it calls h "):
            assert compute(strategy) == factor


@pytest.mark.filterwarnings("error")
def test_a_helper_under_numba_s_njit_compiles_from_its_python_source():
    dispatcher = type("CPUDispatcher", (types.SimpleNamespace,), {"__module__": "numba.core.registry"})
    strategy = define("self.out = h(x)", "def h(x):\n    return x * 7.0")
    space = strategy.step.__globals__
    space["h"] = dispatcher(py_func=space["h"])
    assert compute(strategy) == 7
