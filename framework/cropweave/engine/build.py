"""Compiles a driver, and the loop around it, to machine code."""

import functools
import math
import re
import sys
import types
import warnings
from pathlib import Path
from typing import Any

import attrs
import numba
import numpy as np
from numba.core.errors import NumbaWarning

from cropweave.engine import cache, references, rootfinder
from cropweave.engine.bookkeeping import dose, tally
from cropweave.engine.driver import Driver
from cropweave.engine.jit import clone, jit, jit_as_is
from cropweave.engine.loop import ENDING, FIRST, LAST, ROW, pull_triggers, run_members
from cropweave.engine.python import within
from cropweave.engine.records import Records


class NotCompilableError(Exception):
    """Numba cannot compile a strategy, or not so that it does what Python does."""


@attrs.frozen
class Build:
    records: Records
    loop: Any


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


@functools.cache
def _versions() -> str:
    own_code = [path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))]
    return references.digest_of((sys.version, numba.__version__, np.__version__, own_code))


@functools.lru_cache(maxsize=64)
def _layout(driver: Driver) -> tuple[Records, str]:
    records = Records(driver.storage)
    return records, references.digest_of((driver.source, str(records.dtype)))


def build(driver: Driver) -> Build:
    """The machine code of a driver: from memory, from the disk cache, or compiled now."""
    records, layout = _layout(driver)
    code = [references.fingerprint(method) for method, _ in driver.methods.values()]
    key = references.digest_of((_versions(), layout, code))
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
            raise NotCompilableError(f"{instance.member.name} hands self to other code; pass its ports instead")
        record = records.holder_types[driver.storage.holder_of[instance]]
        methods[name] = jit(method, variant=str(record)), instance, record
    space: dict[str, Any] = {"nan": math.nan, "inf": math.inf}
    space |= {name: compiled for name, (compiled, _, _) in methods.items()}
    space |= {name: jit_as_is(clone(function, {}, key)) for name, function in _PRIMITIVES.items()}
    # Left to itself, Numba would compile these again for the number of every check.
    run = numba.from_dtype(records.dtype)
    for name in ("defer", "fail"):
        space[name].compile((run, numba.int64))
        space[name].disable_compile()
    space |= {"ROW": ROW, "FIRST": FIRST, "LAST": LAST, "ENDING": ENDING, "tally": jit(tally), "dose": jit(dose)}  # type: ignore[arg-type]
    space["pull_triggers"] = jit_as_is(clone(pull_triggers, space, key))  # type: ignore[arg-type]
    space |= {"begin": jit(rootfinder.begin), "advance": jit(rootfinder.advance)}  # type: ignore[arg-type]
    defined: dict[str, types.FunctionType] = {}
    exec(compile(driver.source, "<cropweave driver>", "exec"), {}, defined)
    space |= {name: jit_as_is(clone(function, space, key)) for name, function in defined.items()}
    try:
        return _compile_loop(space, records, key, cache.source_file(key, driver.source))
    except Exception:
        for compiled, instance, record in methods.values():
            try:
                compiled.compile((numba.from_dtype(record),))
            except Exception as error:
                raise NotCompilableError(f"Numba cannot compile {instance.member.name}: {_reason(error)}") from error
        try:
            return _compile_loop(space, records, key, None)
        except Exception as error:
            raise NotCompilableError(f"Numba cannot compile the model: {_reason(error)}") from error


def _compile_loop(space: dict[str, Any], records: Records, key: str, path: Path | None) -> Any:
    loop = clone(run_members, space, key)  # type: ignore[arg-type]
    if path:
        loop.__code__ = loop.__code__.replace(co_filename=str(path))
    try:
        # It allocates nothing. Counting references would only leak its arrays whenever a member fails.
        compiled = numba.njit(loop, nogil=True, cache=path is not None, no_cfunc_wrapper=True, _nrt=False)
        # The entry point skips the matching of argument types, which is slow for a record this large.
        return compiled.compile(_signature(records))
    except Exception:
        if path:  # it may be damaged
            cache.discard(path)
        raise


def _signature(records: Records) -> tuple[Any, ...]:
    """The types of the loop's arguments."""
    words, table, cube = (numba.types.Array(numba.int64, rank, "C") for rank in (1, 2, 3))
    floats, float_table = (numba.types.Array(numba.float64, rank, "C") for rank in (1, 2))
    groups = (
        (words, floats),
        (words, words, table, words, table),
        (words, table, words, words, table),
        (table, float_table, table, float_table),
        (words, cube, table, float_table),
        (words, table, cube),
    )
    return numba.types.Array(numba.from_dtype(records.dtype), 1, "C"), *map(numba.types.Tuple, groups)


def _reason(error: Exception) -> str:
    lines = [line.strip() for line in re.sub(r"\x1b\[[\d;]*m", "", str(error)).splitlines()]
    told = [line for line in lines if line and not line.startswith("Failed in")]
    places = re.findall(r'File "([^"]+)", line (\d+)', "\n".join(lines))
    reason = told[0].rstrip(".:") if told else type(error).__name__
    return reason + (f" ({Path(places[0][0]).name}, line {places[0][1]})" if places else "")
