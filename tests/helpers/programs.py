"""Runs made-up strategies on many points: in Python, and compiled for one lane and for eight."""

import itertools
import linecache
import math
import textwrap

import numpy as np

import cropweave as cw
from cropweave.compose.plan import make_plan
from cropweave.engine.codegen.generate import generate
from cropweave.engine.compiled.runner import CompiledRunner
from cropweave.engine.job import FAILED, LANES, Job, MemberBatch
from cropweave.engine.python import PythonRunner

SLOT = cw.Dimension("slot", 4, "slot_count")
PREAMBLE = "import math\nimport numpy as np\nimport cropweave as cw\nfrom helpers.programs import SLOT\n"
STRATEGY = """
@cw.strategy(process="trying")
class Trying:
    x: float = cw.parameter("1", default=0.0)
    y: float = cw.parameter("1", default=0.0)
    n: int = cw.parameter("1", default=0)
    slot_count: int = cw.state("1", initial=4)
    slots: list[float] = cw.state("1", over=SLOT)
    whole: int = cw.state("1")
    flag: bool = cw.state()
    out: float = cw.state("1")

    def step(self):
        x, y, n = self.x, self.y, self.n
"""
_cells = itertools.count()


def define(body, helpers=""):
    """A strategy whose step has this body. Its source is where a notebook would leave it."""
    source = PREAMBLE + textwrap.dedent(helpers) + STRATEGY + textwrap.indent(textwrap.dedent(body), " " * 8)
    name = f"<cell {next(_cells)}>"
    linecache.cache[name] = (len(source), None, source.splitlines(keepends=True), name)
    namespace = {"__name__": "made_up"}
    exec(compile(source, name, "exec"), namespace)
    return namespace["Trying"]


def run_points(strategy, points, days=1):
    """For each engine, a row for each point (x, y, n), with all the states on all days. One that fails has None."""
    plan, _ = make_plan(cw.Composition(strategy), alone=True)
    driver = generate(plan)
    storage = driver.storage
    [record] = storage.record_of.values()
    fields = {wire.name: field for wire, field in storage.now.items()}
    recorded = {fields[name]: storage.fields[fields[name]].size for name in ("out", "whole", "flag", "slots")}
    job = Job(days, {fields["slot_count"]: 4}, record=recorded)
    columns = {
        f"{record}.{name}": np.array(column) for name, column in zip("xyn", zip(*points, strict=True), strict=True)
    }
    batch = MemberBatch(np.zeros(len(points), dtype=np.int64), np.full(len(points), days), columns)
    runners = PythonRunner(driver, job), CompiledRunner(driver, job, 1), CompiledRunner(driver, job, LANES)
    with np.errstate(all="ignore"):
        return [_list_rows(runner.run_members(batch)) for runner in runners]


def _list_rows(outcomes):
    return [
        None
        if ending == FAILED
        else np.concatenate([days[member].ravel() for days in outcomes.daily.values()]).tolist()
        for member, ending in enumerate(outcomes.end_conditions)
    ]


def assert_same_as_python(strategy, points, days=1, ulps=0):
    """The same points fail, and the others agree. One lane and eight always agree to the bit. Gives Python's rows."""
    python, one_lane, all_lanes = run_points(strategy, points, days)
    assert one_lane == all_lanes
    for point, expected, actual in zip(points, python, one_lane, strict=True):
        assert (expected is None) == (actual is None), (point, expected, actual)
        if expected is not None:
            allowed = ulps * np.array([math.ulp(value) for value in expected])
            assert (np.abs(np.subtract(actual, expected)) <= allowed).all(), (point, expected, actual)
    return python
