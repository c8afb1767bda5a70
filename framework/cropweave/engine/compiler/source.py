"""Finds the source of a function, and proves that it is the source of the code that Python runs."""

import ast
import functools
import inspect
import linecache
import sys
import types
import warnings
from collections.abc import Iterator

from cropweave.engine.compiler.refusal import Location, OutsideSubsetError
from cropweave.engine.references import digest_code

_COMPOUND_FIELDS = ("body", "orelse", "handlers", "finalbody", "cases")


def read_function(function: types.FunctionType, code: types.CodeType) -> ast.FunctionDef:
    """The definition that compiles to `code`, which a file that was edited after its import may no longer hold."""
    has_source = False
    for text in _find_texts(function, code.co_filename):
        has_source = True
        if definition := _find_definition(text, code):
            return definition
    reason = "has changed since it was imported" if has_source else "cannot be found"
    location = Location(code.co_filename, code.co_firstlineno)
    raise OutsideSubsetError(f"the source of {code.co_name} {reason}", location)


def _find_texts(function: types.FunctionType, filename: str) -> Iterator[str]:
    """Notebooks leave their cells in linecache. For a file it may hold an older text, which may be the right one."""
    if lines := linecache.getlines(filename, function.__globals__):
        yield "".join(lines)
    linecache.checkcache(filename)
    try:
        yield "".join(inspect.findsource(function)[0])
    except (OSError, IndexError):
        if filename == "<string>" and "-c" in sys.orig_argv[:-1]:
            yield sys.orig_argv[sys.orig_argv.index("-c") + 1]


def _find_definition(text: str, code: types.CodeType) -> ast.FunctionDef | None:
    # Bytecode depends on what a file imports, but a notebook compiles each statement of a cell by itself.
    for is_by_statement in (False, True):
        module, candidates = _compile_text(text, is_by_statement)
        for candidate in candidates.get(code.co_name, ()):
            if candidate == code or digest_code(candidate) == digest_code(code):
                return _find_node(module, candidate)
    return None


@functools.lru_cache(maxsize=256)
def _compile_text(text: str, is_by_statement: bool) -> tuple[ast.Module, dict[str, list[types.CodeType]]]:
    """The text's tree, and the code of all its functions by name. Nothing is run."""
    functions: dict[str, list[types.CodeType]] = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Python gave them when it read the text
        try:
            module = ast.parse(text)
            parts = [ast.Module([statement], []) for statement in module.body] if is_by_statement else [module]
            pending = [compile(part, "<source>", "exec", ast.PyCF_ALLOW_TOP_LEVEL_AWAIT) for part in parts]
        except (SyntaxError, ValueError):
            return ast.Module([], []), {}
    while pending:
        code = pending.pop()
        functions.setdefault(code.co_name, []).append(code)
        pending += [constant for constant in code.co_consts if isinstance(constant, types.CodeType)]
    return module, functions


def _find_node(module: ast.Module, code: types.CodeType) -> ast.FunctionDef:
    if code.co_name == "<lambda>":
        return _find_lambda(module, code)
    pending: list[ast.AST] = [module]
    while pending:
        node = pending.pop()
        if isinstance(node, ast.FunctionDef) and node.name == code.co_name:
            first_line = node.decorator_list[0].lineno if node.decorator_list else node.lineno
            if first_line == code.co_firstlineno:
                return node
        for field in _COMPOUND_FIELDS:
            pending += getattr(node, field, ())
    raise OutsideSubsetError(f"{code.co_name} is not a plain function")


def _find_lambda(module: ast.Module, code: types.CodeType) -> ast.FunctionDef:
    """As the definition that does the same."""
    lambdas = [node for node in ast.walk(module) if isinstance(node, ast.Lambda)]
    on_line = [node for node in lambdas if node.lineno == code.co_firstlineno]
    if len(on_line) != 1:
        raise OutsideSubsetError("it calls a lambda that shares its line with another")
    [node] = on_line
    definition = ast.parse("def function(): pass").body[0]
    assert isinstance(definition, ast.FunctionDef)
    definition.name = code.co_name
    definition.args = node.args
    definition.body = [ast.copy_location(ast.Return(node.body), node.body)]
    return ast.copy_location(definition, node)
