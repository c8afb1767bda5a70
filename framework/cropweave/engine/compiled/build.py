"""Compiles a driver to machine code."""

import functools
import math
import re
import types
import warnings
from pathlib import Path
from typing import Any

import attrs
import numba
import numpy as np
from numba.core.errors import NumbaWarning

from cropweave.engine import references, rootfinder
from cropweave.engine.codegen.driver import MOST_TICKS, Driver
from cropweave.engine.compiled import cache
from cropweave.engine.compiled.jit import clone, jit, jit_as_is
from cropweave.engine.compiled.records import Records
from cropweave.engine.job import FAILED
from cropweave.engine.python import within


class NotCompilableError(Exception):
    """Numba cannot compile a strategy, or not so that it does what Python does."""


@attrs.frozen
class Build:
    records: Records
    day: Any
    """A C function, as `_day_at` is."""


# These stand for each model's own in `_day_at`.
RECORD = np.dtype(np.int64)
SIZE = 0


def day(run: Any, log: Any) -> int:
    raise NotImplementedError


def _day_at(words: Any, read: Any, rows: Any, clocks: int, width: int) -> int:
    """One day of the record at an address. The others hold what is logged of the clocks."""
    ticks = numba.carray(rows, (clocks, MOST_TICKS, width), np.int64)
    log = numba.carray(words, SIZE, np.int64), numba.carray(read, (clocks, width), np.int64), ticks
    run = numba.carray(words, 1, RECORD)[0]
    try:
        ending = day(run, log)
    except Exception:
        ending = FAILED
    return ending


def _log_tick(run: Any, log: Any, clock: int, tick: int) -> None:
    words, read, rows = log
    for column in range(read.shape[1]):
        rows[clock, tick, column] = words[read[clock, column]]


def _copy_array(target: Any, source: Any) -> None:
    for index in range(len(source)):
        target[index] = source[index]


def _defer(run: Any, check: int) -> None:
    run.fault = check


def _fail(run: Any, check: int = 0) -> None:
    raise ValueError("a check failed")  # the python engine runs it again, and says which


def _is_whole(value: Any) -> bool:
    return True  # the record's type sees to it


_PRIMITIVES: dict[str, Any] = {
    "log_tick": _log_tick,
    "copy_array": _copy_array,
    "defer": _defer,
    "fail": _fail,
    "stop": _fail,
    "within": within,
    "whole": _is_whole,
    "all_whole": _is_whole,
}
_builds: dict[str, Build | NotCompilableError] = {}


@functools.lru_cache(maxsize=64)
def _layout(driver: Driver) -> tuple[Records, str]:
    records = Records(driver.storage)
    return records, references.digest_of((driver.source, str(records.dtype)))


def build(driver: Driver) -> Build:
    """The machine code of a driver: from memory, from the disk cache, or compiled now."""
    records, layout = _layout(driver)
    code = [references.fingerprint(method) for method, _ in driver.methods.values()]
    key = references.digest_of((cache.engine_key(), layout, code))
    if key not in _builds:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", NumbaWarning)
                _builds[key] = Build(records, _compile(driver, records, key))
        except NotCompilableError as error:
            _builds[key] = error
    found = _builds[key]
    if isinstance(found, NotCompilableError):
        raise found
    return found


def _compile(driver: Driver, records: Records, key: str) -> Any:
    methods = {}
    for name, (method, instance) in driver.methods.items():
        if instance.methods[name.partition("_")[0]].passes_self:
            raise NotCompilableError(f"{instance.placement.name} hands self to other code; pass its ports instead")
        record = records.record_types[driver.storage.record_of[instance]]
        methods[name] = jit(method, variant=str(record)), instance, record
    space: dict[str, Any] = {"nan": math.nan, "inf": math.inf}
    space |= {name: compiled for name, (compiled, _, _) in methods.items()}
    space |= {name: jit_as_is(clone(function, {}, key)) for name, function in _PRIMITIVES.items()}
    # Left to itself, Numba would compile these again for the number of every check.
    run = numba.from_dtype(records.dtype)
    for name in ("defer", "fail"):
        space[name].compile((run, numba.int64))
        space[name].disable_compile()
    space |= {"begin": jit(rootfinder.begin), "advance": jit(rootfinder.advance)}  # type: ignore[arg-type]
    defined: dict[str, types.FunctionType] = {}
    exec(compile(driver.source, "<cropweave driver>", "exec"), {}, defined)
    space |= {name: jit_as_is(clone(function, space, key)) for name, function in defined.items()}
    space |= {"numba": numba, "np": np, "RECORD": records.dtype, "SIZE": records.size}
    space |= {"MOST_TICKS": MOST_TICKS, "FAILED": FAILED}
    signature = numba.int64(*[numba.types.voidptr] * 3, numba.int64, numba.int64)
    try:
        return cache.through_cache(
            lambda entry, cached: numba.cfunc(signature, cache=cached)(entry),
            clone(_day_at, space, key),  # type: ignore[arg-type]
            key,
            driver.source,
        )
    except Exception as failure:
        for compiled, instance, record in methods.values():
            try:
                compiled.compile((numba.from_dtype(record),))
            except Exception as error:
                raise NotCompilableError(f"Numba cannot compile {instance.placement.name}: {_reason(error)}") from error
        raise NotCompilableError(f"Numba cannot compile the model: {_reason(failure)}") from failure


def _reason(error: Exception) -> str:
    lines = [line.strip() for line in re.sub(r"\x1b\[[\d;]*m", "", str(error)).splitlines()]
    told = [line for line in lines if line and not line.startswith("Failed in")]
    places = re.findall(r'File "([^"]+)", line (\d+)', "\n".join(lines))
    reason = told[0].rstrip(".:") if told else type(error).__name__
    return reason + (f" ({Path(places[0][0]).name}, line {places[0][1]})" if places else "")
