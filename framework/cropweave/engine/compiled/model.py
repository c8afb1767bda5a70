"""Types the driver of a model, with its strategies, as the function that runs one day."""

import ast
import collections
import functools
import math
import types
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from cropweave.compose.wiring import Instance
from cropweave.declare.ports import Role
from cropweave.engine import rootfinder
from cropweave.engine.codegen.driver import Driver
from cropweave.engine.codegen.storage import StrategyRecord
from cropweave.engine.compiled import driver_primitives
from cropweave.engine.compiled.records import Records
from cropweave.engine.compiled.runtime import DAY, LOG_TICK
from cropweave.engine.compiler.definitions import Definition, define
from cropweave.engine.compiler.refusal import Location, OutsideSubsetError
from cropweave.engine.compiler.tree import Cell, Element, Function, Kind, Memory, Place
from cropweave.engine.compiler.typer import Typer
from cropweave.engine.compiler.values import KINDS, Array, Record, Subroutine, as_number
from cropweave.engine.faults import NotCompilableError
from cropweave.engine.references import Builtin, CapturedFunction, capture

_DRIVER_FILE = "<cropweave driver>"
_OUR_FOLDER = Path(rootfinder.__file__).parent


def type_model(driver: Driver, records: Records, methods: Mapping[str, CapturedFunction]) -> Function:
    """`methods` has the capture of each of the driver's."""
    shared = _find_shared(driver)
    names = _name_primitives() | _name_methods(driver, methods, shared)
    for tree in _split_functions(driver):
        names[tree.name] = Subroutine(Definition(tree, _DRIVER_FILE, names))
    day = names["day"]
    assert isinstance(day, Subroutine)
    arguments = [_make_run(driver, records, shared), *DAY.parameters]
    typer = Typer()

    def compute() -> object:
        return typer.builder.widen(as_number(typer.inline(day.definition, arguments, {})), Kind.INT)

    try:
        function = typer.type_function(DAY.name, DAY.parameters, compute)
    except OutsideSubsetError as error:
        in_driver = next(location for location in error.trail if location.file == _DRIVER_FILE)
        raise _word_refusal(error, driver.owners[in_driver.line - 1]) from error
    function.spoils_others = True  # a lane that has no day to run has ended for good
    return function


def _word_refusal(error: OutsideSubsetError, instance: Instance | None) -> NotCompilableError:
    """At the innermost line that is the user's; or, for what a method gives to the driver, at that method."""
    assert instance
    locations = [
        each for each in error.trail if each.file != _DRIVER_FILE and _OUR_FOLDER not in Path(each.file).parents
    ]
    for method in ("count", "residual", "step"):
        if method in instance.methods:
            code = getattr(instance.strategy, method).__code__
            locations.append(Location(code.co_filename, code.co_firstlineno))
    file, line = locations[0]
    return NotCompilableError(f"{instance.placement.name} cannot be compiled: {error} ({file}, line {line})")


@functools.cache
def _capture_primitives() -> dict[str, object]:
    def capture_one(function: Callable[..., Any]) -> CapturedFunction:
        assert isinstance(function, types.FunctionType)
        return capture([function])[0]

    names: dict[str, object] = {name: capture_one(function) for name, function in driver_primitives.BY_NAME.items()}
    for function in (rootfinder.begin, rootfinder.advance):
        names[function.__name__] = Subroutine(define(capture_one(function)))
    return names


def _name_primitives() -> dict[str, object]:
    """All that a driver's source names, besides its own functions and the strategies' methods."""
    names: dict[str, object] = {name: Builtin(name) for name in ("float", "len", "max", "min", "range")}
    names |= {"nan": math.nan, "inf": math.inf, "log_tick": LOG_TICK}
    return names | _capture_primitives()


def _name_methods(driver: Driver, methods: Mapping[str, CapturedFunction], shared: set[str]) -> dict[str, object]:
    names: dict[str, object] = {}
    subroutines: dict[CapturedFunction, Subroutine] = {}
    for name, (_, instance) in driver.methods.items():
        method = methods[name]
        try:
            definition = define(method, is_method=True)
        except OutsideSubsetError as error:
            raise _word_refusal(error, instance) from error
        is_shared = driver.storage.record_of[instance] in shared
        names[name] = subroutines.setdefault(method, Subroutine(definition)) if is_shared else definition
    return names


def _split_functions(driver: Driver) -> list[ast.FunctionDef]:
    """The driver's functions, with each task made one of its own. LLVM is far quicker on many small ones."""
    functions = [node for node in ast.parse(driver.source).body if isinstance(node, ast.FunctionDef)]
    tasks: list[ast.FunctionDef] = []

    def split(body: list[ast.stmt]) -> list[ast.stmt]:
        kept: list[ast.stmt] = []
        lines = range(0)
        for statement in body:
            if statement.lineno in lines:
                tasks[-1].body.append(statement)
            elif statement.lineno in driver.tasks:
                lines = driver.tasks[statement.lineno]
                name = f"task_{statement.lineno}"
                task, call = ast.parse("\n" * (statement.lineno - 1) + f"def {name}(v): pass\n{name}(v)").body
                assert isinstance(task, ast.FunctionDef)
                task.body = [statement]
                tasks.append(task)
                kept.append(call)
            else:
                if isinstance(statement, ast.If | ast.For | ast.While):
                    statement.body = split(statement.body)
                    statement.orelse = split(statement.orelse)
                kept.append(statement)
        return kept

    for function in functions:
        function.body = split(function.body)
    return functions + tasks


def _find_shared(driver: Driver) -> set[str]:
    """The records that have a twin, whose methods are compiled once for both."""
    records = {name: record for name, record in driver.storage.records.items() if record.scalars and not record.arrays}
    counts = collections.Counter(record.cls for record in records.values())
    return {name for name, record in records.items() if counts[record.cls] > 1 or record.cls is rootfinder.Search}


def _make_run(driver: Driver, records: Records, shared: set[str]) -> Record:
    """What `v` is in the driver."""
    storage = driver.storage
    members: dict[str, Place | Array | Record] = {}
    for name, field in storage.fields.items():
        kind = KINDS[field.kind]
        word = records.word[name]
        members[name] = (
            Array(Memory.RECORD, kind, word, (field.size,)) if field.size else Element(Memory.RECORD, kind, word)
        )
    scratch = {name: _find_scratch_ports(instance) for instance, name in storage.record_of.items()}
    layouts: dict[object, dict[str, Place]] = {}
    for name, record in storage.records.items():
        scratch_ports = scratch.get(name, frozenset())
        if name in shared:
            layout = _lay_out_shared(record, scratch_ports)
            layout = layouts.setdefault(tuple(layout.items()), layout)
            members[name] = Record(layout, base=records.word[f"{name}.{next(iter(record.scalars))}"])
            continue
        ports = {port: members[field] for port, field in record.arrays.items()}
        for port, python_type in record.scalars.items():
            kind = KINDS[python_type]
            ports[port] = (
                Cell(kind) if port in scratch_ports else Element(Memory.RECORD, kind, records.word[f"{name}.{port}"])
            )
        members[name] = Record(ports)
    return Record(members)


def _lay_out_shared(record: StrategyRecord, scratch_ports: frozenset[str]) -> dict[str, Place]:
    """Counted from the record's first word."""
    return {
        port: Element(Memory.RECORD, KINDS[python_type], offset, is_scratch=port in scratch_ports)
        for offset, (port, python_type) in enumerate(record.scalars.items())
    }


def _find_scratch_ports(instance: Instance) -> frozenset[str]:
    """Those that the driver sets before each call that uses them, so that they need not be kept in between."""
    loaded = [link for link in instance.links if link.source and link.port.role is not Role.OUTPUT]
    others = [usage for method, usage in instance.methods.items() if method in ("start", "count")]
    outputs = [*instance.links_with(Role.OUTPUT), *filter(None, [instance.unknown])]
    blanked = [link for link in outputs if not any(usage.touches(link.port.name) for usage in others)]
    return frozenset(link.port.name for link in (*loaded, *blanked))
