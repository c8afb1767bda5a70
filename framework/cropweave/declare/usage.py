"""Which ports a method reads and writes. This is read from bytecode, because source text may not exist."""

import dis
import types
from collections.abc import Iterator
from typing import Literal, NamedTuple

import attrs


@attrs.frozen
class Usage:
    reads: frozenset[str]
    writes: frozenset[str]
    passes_self: bool
    """The method hands `self` to other code, so it may use more than is listed."""

    def touches(self, name: str) -> bool:
        return self.passes_self or name in self.reads or name in self.writes


class _Use(NamedTuple):
    """One use of `self`."""

    how: Literal["read", "write", "pass"]
    attribute: str = ""


def usage_of(method: types.FunctionType) -> Usage:
    self_name = method.__code__.co_varnames[0]
    uses = set(_find_uses(method.__code__, self_name))
    return Usage(
        reads=frozenset(use.attribute for use in uses if use.how == "read"),
        writes=frozenset(use.attribute for use in uses if use.how == "write"),
        passes_self=_Use("pass") in uses,
    )


def _find_uses(code: types.CodeType, self_name: str) -> Iterator[_Use]:
    """Each use of `self` in some code, and in the functions and comprehensions inside it."""
    in_cell = self_name in code.co_cellvars + code.co_freevars
    load = "LOAD_DEREF" if in_cell else "LOAD_FAST"
    steps = [step for step in dis.get_instructions(code) if step.opname not in ("EXTENDED_ARG", "NOP")]
    for index, step in enumerate(steps):
        if load not in step.opname:
            continue
        # From Python 3.13 one instruction may name two locals, and the second ends on top of the stack.
        *below, top = step.argval if isinstance(step.argval, tuple) else (step.argval,)
        if self_name in below:
            yield _Use("pass")
        if top != self_name:
            continue
        following = steps[index + 1]
        if following.opname in ("LOAD_ATTR", "LOAD_METHOD"):
            yield _Use("read", following.argval)
        elif following.opname == "STORE_ATTR":
            yield _Use("write", following.argval)
        elif following.opname == "COPY" and steps[index + 2].opname == "LOAD_ATTR":  # self.x += ...
            attribute = steps[index + 2].argval
            yield _Use("read", attribute)
            yield _Use("write", attribute)
        else:
            yield _Use("pass")
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType) and self_name in constant.co_freevars:
            yield from _find_uses(constant, self_name)
