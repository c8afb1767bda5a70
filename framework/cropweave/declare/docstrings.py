"""The docstrings under a strategy's ports, which Python itself discards."""

import ast
import functools
import inspect
import itertools
import linecache
import textwrap


@functools.cache
def port_docstrings(strategy: type) -> dict[str, str]:
    """The text under each port, by name. Empty where the source is not to be had."""
    docstrings: dict[str, str] = {}
    for cls in reversed(strategy.__mro__[:-1]):
        try:
            definition = _find_definition(cls)
        except (OSError, TypeError, SyntaxError):
            continue
        for port, below in itertools.pairwise(getattr(definition, "body", [])):
            match port, below:
                case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(value=ast.Constant(value=str(text))):
                    docstrings[name] = " ".join(text.split())
    return docstrings


def _find_definition(cls: type) -> ast.AST | None:
    # A class in a notebook has no file, but its methods know their cell.
    for name in ("step", "residual"):
        code = getattr(vars(cls).get(name), "__code__", None)
        if code is None:
            continue
        source = "".join(linecache.getlines(code.co_filename))
        for node in _classes_in(source):
            contains_method = node.lineno <= code.co_firstlineno <= (node.end_lineno or 0)
            if node.name == cls.__name__ and contains_method:
                return node
    return ast.parse(textwrap.dedent(inspect.getsource(cls))).body[0]


@functools.lru_cache(maxsize=256)
def _classes_in(source: str) -> list[ast.ClassDef]:
    return [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.ClassDef)]
