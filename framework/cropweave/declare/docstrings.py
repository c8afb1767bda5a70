"""The docstrings under a strategy's ports, which Python itself discards."""

import ast
import functools
import inspect
import itertools
import textwrap


@functools.cache
def port_docstrings(strategy: type) -> dict[str, str]:
    """The text under each port, by name. Empty where the source is not to be had."""
    found: dict[str, str] = {}
    for cls in reversed(strategy.__mro__[:-1]):
        try:
            definition = ast.parse(textwrap.dedent(inspect.getsource(cls))).body[0]
        except (OSError, TypeError, SyntaxError):
            continue
        for port, below in itertools.pairwise(getattr(definition, "body", [])):
            match port, below:
                case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(value=ast.Constant(value=str(text))):
                    found[name] = " ".join(text.split())
    return found
