"""What lowering with masks must know of some statements before it writes them."""

from collections.abc import Sequence
from typing import NamedTuple

from cropweave.engine.compiler.tree import Block, Call, If, Jump, Loop, Statement

CHEAP = 16
"""Up to this many operations are quicker done than skipped."""

_COSTLY = 1000


class Summary(NamedTuple):
    cost: int
    """About the number of operations."""
    jumps: tuple[Jump, ...]
    """Those that lead out of the statements."""


class Summaries:
    def __init__(self) -> None:
        self._known: dict[Statement, Summary] = {}

    def of_body(self, body: Sequence[Statement]) -> Summary:
        cost = 0
        jumps: tuple[Jump, ...] = ()
        for statement in body:
            if isinstance(statement, If | Block | Loop | Jump | Call):
                summary = self.of(statement)
                cost += summary.cost
                jumps += summary.jumps
            else:
                cost += 1
        return Summary(cost, jumps)

    def of(self, statement: If | Block | Loop | Jump | Call) -> Summary:
        if statement not in self._known:
            self._known[statement] = self._summarise(statement)
        return self._known[statement]

    def _summarise(self, statement: If | Block | Loop | Jump | Call) -> Summary:
        if isinstance(statement, Call):
            return Summary(_COSTLY, ())
        if isinstance(statement, Jump):
            return Summary(1 + len(statement.values), (statement,))
        if isinstance(statement, If):
            cost, jumps = self.of_body([*statement.then.body, *statement.otherwise.body])
            return Summary(cost + 1 + len(statement.results), jumps)
        cost, jumps = self.of_body(statement.body)
        outward = tuple(jump for jump in jumps if jump.target is not statement)
        return Summary(_COSTLY if isinstance(statement, Loop) else cost, outward)
