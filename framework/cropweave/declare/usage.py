"""Which ports a method reads and writes. This is read from bytecode, because source text may not exist."""

import dis
import types
from collections.abc import Iterator

import attrs


@attrs.frozen
class Usage:
    reads: frozenset[str]
    writes: frozenset[str]
    passes_self: bool
    """The method hands `self` to other code, so it may use more than is listed."""

    def touches(self, name: str) -> bool:
        return self.passes_self or name in self.reads or name in self.writes


def usage_of(method: types.FunctionType) -> Usage:
    uses = set(_uses(method.__code__, method.__code__.co_varnames[0]))
    return Usage(
        reads=frozenset(name for how, name in uses if how == "read"),
        writes=frozenset(name for how, name in uses if how == "write"),
        passes_self=("pass", "") in uses,
    )


def _uses(code: types.CodeType, self_name: str) -> Iterator[tuple[str, str]]:
    in_cell = self_name in code.co_cellvars + code.co_freevars
    load = "LOAD_DEREF" if in_cell else "LOAD_FAST"
    steps = [step for step in dis.get_instructions(code) if step.opname not in ("EXTENDED_ARG", "NOP")]
    for index, step in enumerate(steps):
        if load not in step.opname:
            continue
        # From Python 3.13 one instruction may name two locals, and the second ends on top of the stack.
        *below, top = step.argval if isinstance(step.argval, tuple) else (step.argval,)
        if self_name in below:
            yield "pass", ""
        if top != self_name:
            continue
        following = steps[index + 1]
        if following.opname in ("LOAD_ATTR", "LOAD_METHOD"):
            yield "read", following.argval
        elif following.opname == "STORE_ATTR":
            yield "write", following.argval
        elif following.opname == "COPY" and steps[index + 2].opname == "LOAD_ATTR":  # self.x += ...
            yield "read", steps[index + 2].argval
            yield "write", steps[index + 2].argval
        else:
            yield "pass", ""
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType) and self_name in constant.co_freevars:
            yield from _uses(constant, self_name)
