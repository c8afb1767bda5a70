"""Has a machine prove, once, that its machine code gives what the python engine does."""

import functools
import math

import numpy as np

from cropweave.compose.composition import Composition
from cropweave.compose.plan import make_plan
from cropweave.declare import ports
from cropweave.declare.strategy import strategy
from cropweave.engine.bookkeeping import TOTAL
from cropweave.engine.codegen.generate import generate
from cropweave.engine.compiled.build import fingerprint_engine, make_cache_key
from cropweave.engine.compiled.cache import read_cached, write_cached
from cropweave.engine.compiled.runner import CompiledRunner
from cropweave.engine.compiler import machine
from cropweave.engine.faults import NotCompilableError
from cropweave.engine.job import Job, MemberBatch, Outcomes
from cropweave.engine.python import PythonRunner

_POINTS = (0.3, 1.0, 2.5, -0.4, 7.25, 0.0, 19.0, 800.0, 0.01, 3.0, 150.0)
"""More than fill the lanes once. Three of them fail."""
_DAYS = 2
_WEIGHTS = (0.5, 1.5, 2.5)


@strategy(process="self_check")
class _Probe:
    """Uses the maths library, the C library, masks, tables and faults."""

    probed_point: float = ports.parameter("1", default=1.0)
    probed_maths: float = ports.output("1")
    probed_rounds: int = ports.state("1")

    def step(self) -> None:
        x = self.probed_point
        growing = math.log(math.exp(x)) + math.expm1(-x) + math.log1p(x) + x**0.3 + math.sqrt(x)
        self.probed_maths = growing + math.log(x) + math.sin(x) + math.cos(x) + math.atan(x) + math.tanh(x)
        while x > 1.0:
            x /= 1.0 + _WEIGHTS[math.floor(x) % len(_WEIGHTS)]
            self.probed_rounds += 1


def require_sound_machine(lanes: int) -> None:
    processor = machine.find_host()
    if not _is_sound(lanes, processor):
        raise NotCompilableError(
            f"Machine code for this processor ({processor.name}, {processor.triple}) failed its check against Python"
        )


@functools.cache
def _is_sound(lanes: int, processor: machine.Processor) -> bool:
    key = make_cache_key(f"check of {fingerprint_engine()}", lanes, processor)
    if read_cached(key) is None:
        if not _probe(lanes):
            return False
        write_cached(key, b"")
    return True


def _probe(lanes: int) -> bool:
    plan, _ = make_plan(Composition(_Probe), alone=True)
    driver = generate(plan)
    [record] = driver.storage.record_of.values()
    job = Job(_DAYS, {}, statistics=tuple((field, TOTAL) for field in driver.storage.now.values()))
    count = len(_POINTS)
    points = {f"{record}.probed_point": np.array(_POINTS)}
    batch = MemberBatch(np.zeros(count, dtype=np.int64), np.full(count, _DAYS), points)
    return _agree(PythonRunner(driver, job).run_members(batch), CompiledRunner(driver, job, lanes).run_members(batch))


def _agree(python: Outcomes, compiled: Outcomes) -> bool:
    end_alike = np.array_equal(python.end_conditions, compiled.end_conditions)
    return end_alike and np.allclose(python.statistics, compiled.statistics, rtol=1e-12, atol=0, equal_nan=True)
