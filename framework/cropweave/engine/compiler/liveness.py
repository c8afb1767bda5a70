"""Finds which local variables may still be read at each point where paths meet. Only those need merging there."""

import ast
from collections.abc import Sequence
from typing import NamedTuple

Names = frozenset[str]
_NONE: Names = frozenset()


class _Jumps(NamedTuple):
    """What is live where `break` and `continue` lead."""

    on_break: Names = _NONE
    on_continue: Names = _NONE


class Liveness:
    def __init__(self, function: ast.FunctionDef) -> None:
        self.after: dict[ast.stmt, Names] = {}
        """What is live after each `if` and each loop."""
        self.carried: dict[ast.stmt, Names] = {}
        """What each loop assigns to, and may read in a later round or after its last."""
        self._names: dict[ast.AST, tuple[Names, Names]] = {}
        self.locals = frozenset().union(*(self._assigned_in(statement) for statement in function.body))
        self._pass_back(function.body, _NONE, _Jumps())

    def _pass_back(self, body: Sequence[ast.stmt], live: Names, jumps: _Jumps) -> Names:
        """What is live before some statements, given what is live after them."""
        for statement in reversed(body):
            match statement:
                case ast.If():
                    self.after[statement] = live
                    either = self._pass_back(statement.body, live, jumps) | self._pass_back(
                        statement.orelse, live, jumps
                    )
                    live = self._read_in(statement.test) | either
                case ast.For() | ast.While():
                    live = self._pass_back_loop(statement, live, jumps)
                case ast.Break():
                    live = jumps.on_break
                case ast.Continue():
                    live = jumps.on_continue
                case ast.Return():
                    live = self._read_in(statement)
                case ast.AugAssign():
                    live = live | self._read_in(statement) | self._assigned_in(statement)
                case _:
                    live = (live - self._assigned_in(statement)) | self._read_in(statement)
        return live

    def _pass_back_loop(self, loop: ast.For | ast.While, after: Names, jumps: _Jumps) -> Names:
        self.after[loop] = after
        targets = self._assigned_in(loop.target) if isinstance(loop, ast.For) else _NONE
        each_round = self._read_in(loop.target if isinstance(loop, ast.For) else loop.test)
        at_top = self._pass_back(loop.orelse, after, jumps) | each_round
        # The first pass finds what a round reads before it assigns. The second hands that on to the round before.
        for _ in range(2):
            at_top |= self._pass_back(loop.body, at_top, _Jumps(after, at_top)) - targets
        self.carried[loop] = at_top & self._assigned_in(loop)
        return at_top | self._read_in(loop.iter) if isinstance(loop, ast.For) else at_top

    def _read_in(self, node: ast.AST) -> Names:
        return self._find_names(node)[0]

    def _assigned_in(self, node: ast.AST) -> Names:
        return self._find_names(node)[1]

    def _find_names(self, node: ast.AST) -> tuple[Names, Names]:
        """Those that are read, and those that are assigned to."""
        if node not in self._names:
            read: set[str] = set()
            assigned: set[str] = set()
            pending = [node]
            while pending:
                part = pending.pop()
                if isinstance(part, ast.Name):
                    (read if isinstance(part.ctx, ast.Load) else assigned).add(part.id)
                elif isinstance(part, ast.Attribute):
                    pending.append(part.value)
                elif isinstance(part, ast.stmt) and part is not node:
                    inner_read, inner_assigned = self._find_names(part)
                    read |= inner_read
                    assigned |= inner_assigned
                elif not (isinstance(part, ast.AnnAssign) and part.value is None):
                    pending += ast.iter_child_nodes(part)
            self._names[node] = frozenset(read), frozenset(assigned)
        return self._names[node]
