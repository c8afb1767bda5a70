"""Types the driver of a model, with its strategies, as the function that runs one day."""

import ast
import functools
import math
from collections.abc import Mapping
from pathlib import Path

from cropweave.compose.wiring import Instance
from cropweave.engine import rootfinder
from cropweave.engine.codegen.driver import Driver
from cropweave.engine.compiled import driver_primitives
from cropweave.engine.compiled.places import describe_run, find_shared
from cropweave.engine.compiled.records import Records
from cropweave.engine.compiled.runtime import DAY, LOG_TICK
from cropweave.engine.compiler.definitions import Definition, define
from cropweave.engine.compiler.refusal import Location, OutsideSubsetError
from cropweave.engine.compiler.tree import Function, Kind
from cropweave.engine.compiler.typer import Typer
from cropweave.engine.compiler.values import Subroutine, as_number
from cropweave.engine.faults import NotCompilableError
from cropweave.engine.references import Builtin, CapturedFunction, capture

_DRIVER_FILE = "<cropweave driver>"
_OUR_FOLDER = Path(rootfinder.__file__).parent


def type_model(driver: Driver, records: Records, methods: Mapping[str, CapturedFunction]) -> Function:
    """`methods` has the capture of each of the driver's."""
    shared = find_shared(driver)
    names = _name_primitives() | _name_methods(driver, methods, shared)
    for tree in _split_functions(driver):
        names[tree.name] = Subroutine(Definition(tree, _DRIVER_FILE, names))
    day = names["day"]
    assert isinstance(day, Subroutine)
    arguments = [describe_run(driver, records, shared), *DAY.parameters]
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
    locations = [location for location in error.trail if not _is_ours(location.file)]
    for method in ("count", "residual", "step"):
        if method in instance.methods:
            code = getattr(instance.strategy, method).__code__
            locations.append(Location(code.co_filename, code.co_firstlineno))
    file, line = locations[0]
    return NotCompilableError(f"{instance.placement.name} cannot be compiled: {error} ({file}, line {line})")


def _is_ours(file: str) -> bool:
    return file == _DRIVER_FILE or _OUR_FOLDER in Path(file).parents


@functools.cache
def _name_primitives() -> dict[str, object]:
    """All that a driver's source names, besides its own functions and the strategies' methods."""
    names: dict[str, object] = {name: Builtin(name) for name in ("float", "len", "max", "min", "range")}
    names |= {"nan": math.nan, "inf": math.inf, "log_tick": LOG_TICK}
    names |= {name: capture(function) for name, function in driver_primitives.BY_NAME.items()}
    for function in (rootfinder.begin, rootfinder.advance):
        names[function.__name__] = Subroutine(define(capture(function)))
    return names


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
                task, call = _begin_task(statement)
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


def _begin_task(first: ast.stmt) -> tuple[ast.FunctionDef, ast.stmt]:
    """A function that so far holds one statement, and the call that takes its place."""
    name = f"task_{first.lineno}"
    function, call = ast.parse(f"def {name}(v): pass\n{name}(v)").body
    assert isinstance(function, ast.FunctionDef)
    function.body = [first]
    return function, call
