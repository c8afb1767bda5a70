"""Gets the machine code of a model: from memory, from the cache, or by compiling it."""

import functools
import sys
import threading
import zlib
from collections.abc import Callable
from pathlib import Path

import attrs
import llvmlite

from cropweave.engine import references
from cropweave.engine.codegen.driver import Driver
from cropweave.engine.compiled.cache import read_cached, write_cached
from cropweave.engine.compiled.model import type_model
from cropweave.engine.compiled.records import Records
from cropweave.engine.compiled.runtime import write_runtime
from cropweave.engine.compiler import machine
from cropweave.engine.compiler.lowering.module import lower_module
from cropweave.engine.compiler.refusal import OutsideSubsetError
from cropweave.engine.faults import NotCompilableError
from cropweave.engine.job import PortableCode

_MOST_KEPT = 256
_compiling = threading.RLock()


@attrs.frozen
class _Program:
    """Code that is known by its key, so that its IR is written only if no cache has it."""

    key: str
    lanes: int
    write_ir: Callable[[], str] = attrs.field(eq=False)


@functools.lru_cache(maxsize=64)
def lay_out(driver: Driver) -> Records:
    return Records(driver.storage)


def load_model(driver: Driver, lanes: int, built: PortableCode | None = None) -> machine.LoadedCode:
    """From what another process has `built` for the same driver, or else from the strategies' source."""
    program = _unpack(built, lanes) if built else _find_program(driver, lanes)
    with _compiling:
        return _load(program, machine.find_host())


def build_portable(driver: Driver, lanes: int) -> PortableCode:
    with _compiling:
        return _pack(_find_program(driver, lanes))


def is_cached(driver: Driver, lanes: int) -> bool:
    key = make_cache_key(_find_program(driver, lanes).key, lanes, machine.find_host())
    return read_cached(key) is not None


@functools.cache
def fingerprint_engine() -> str:
    """Of the code that turns a model into machine code."""
    engine = Path(references.__file__).parent
    own_code = [path.read_text(encoding="utf-8") for path in sorted(engine.rglob("*.py"))]
    return references.digest_of((sys.version_info[:2], __debug__, own_code))


@functools.lru_cache(maxsize=64)
def fingerprint_driver(driver: Driver) -> str:
    """Of all that a model's machine code depends on, besides the strategies' methods."""
    storage = driver.storage
    classes = [record.cls for record in storage.records.values()]
    twins = [classes.index(cls) for cls in classes]
    ports = [(record.scalars, record.arrays, record.sized) for record in storage.records.values()]
    return references.digest_of((fingerprint_engine(), driver.source, storage.fields, ports, twins))


def _find_program(driver: Driver, lanes: int) -> _Program:
    captured = references.capture_all(method for method, _ in driver.methods.values())
    methods = dict(zip(driver.methods, captured, strict=True))
    key = references.digest_of((fingerprint_driver(driver), references.fingerprint(captured)))
    return _Program(key, lanes, lambda: lower_module([type_model(driver, lay_out(driver), methods)], lanes))


def _write_ir(program: _Program) -> str:
    try:
        return program.write_ir()
    except RecursionError:
        raise NotCompilableError("The model cannot be compiled: some of its code is nested too deeply") from None
    except OutsideSubsetError as error:  # in our own code, if cropweave has been replaced since it was imported
        raise NotCompilableError(f"Cropweave's own code cannot be compiled: {error}") from error


@functools.lru_cache(maxsize=8)
def _pack(program: _Program) -> PortableCode:
    return PortableCode(program.key, zlib.compress(_write_ir(program).encode()))


def _unpack(built: PortableCode, lanes: int) -> _Program:
    return _Program(built.key, lanes, lambda: zlib.decompress(built.compressed_ir).decode())


def make_cache_key(subject: str, lanes: int, processor: machine.Processor) -> str:
    """For an entry that holds only for this processor and this LLVM."""
    return references.digest_of((subject, lanes, processor, llvmlite.__version__))


@functools.lru_cache(maxsize=_MOST_KEPT)
def _load(program: _Program, processor: machine.Processor) -> machine.LoadedCode:
    model = _make_object(program, processor)
    try:
        return machine.load_objects([_make_runtime(program.lanes, processor), model], processor)
    except OSError as error:
        raise NotCompilableError(
            f"This system does not let a program run machine code that it makes: {error}"
        ) from error


@functools.cache
def _make_runtime(lanes: int, processor: machine.Processor) -> bytes:
    return _make_object(_Program(fingerprint_engine(), lanes, functools.partial(write_runtime, lanes)), processor)


def _make_object(program: _Program, processor: machine.Processor) -> bytes:
    key = make_cache_key(program.key, program.lanes, processor)
    code = read_cached(key)
    if code is None:
        code = machine.make_object(_write_ir(program), processor)
        write_cached(key, code)
    return code
