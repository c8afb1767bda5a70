"""Builds the places where paths meet: after an `if`, at the end of a block, and at the top of a loop."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from cropweave.engine.compiler.builder import Builder
from cropweave.engine.compiler.tree import Block, Branch, Fail, If, Jump, Kind, Loop, Number, Temp, kind_of, next_serial
from cropweave.engine.compiler.values import UNSET, merge

Variables = dict[str, object]
Path = Callable[[], Variables | None]
"""Types some code, and gives the variables at its end; or None if that end is never reached."""


class _Arrival(NamedTuple):
    jump: Jump
    variables: Variables


class Join:
    """Collects the jumps to a block or a loop. What they carry is settled once all are known."""

    def __init__(self, target: Block | Loop) -> None:
        self.target = target
        self.arrivals: list[_Arrival] = []

    def jump(self, builder: Builder, variables: Variables) -> None:
        jump = Jump(self.target)
        builder.body.append(jump)
        self.arrivals.append(_Arrival(jump, dict(variables)))


class _Merger:
    """Makes a result for each number that differs between some paths, or that was made on one of them."""

    def __init__(self, first_serial: int, carried: Sequence[list[Number]]) -> None:
        self.results: list[Temp] = []
        self._first_serial = first_serial
        self._carried = carried

    def merge_variables(self, paths: Sequence[Variables], names: Iterable[str]) -> Variables:
        # They are sorted so that the same source always gives the same code.
        assigned = sorted(name for name in names if any(name in path for path in paths))
        return {name: merge([path.get(name, UNSET) for path in paths], self._merge_numbers) for name in assigned}

    def _merge_numbers(self, numbers: list[Number]) -> Number:
        first = numbers[0]
        if isinstance(first, Temp):
            is_settled = first.serial < self._first_serial and all(number is first for number in numbers)
        else:
            is_settled = all(repr(number) == repr(first) for number in numbers)  # which tells 0.0 from -0.0
        if is_settled:
            return first
        for values, number in zip(self._carried, numbers, strict=True):
            values.append(number)
        self.results.append(Temp(max(map(kind_of, numbers))))
        return self.results[-1]


def build_if(builder: Builder, test: Number, then: Path, otherwise: Path, live: Iterable[str]) -> Variables | None:
    if not isinstance(test, Temp):
        return then() if test else otherwise()
    first_serial = next_serial()
    statement = If(test, Branch(), Branch())
    ends = []
    carried = []
    for branch, path in ((statement.then, then), (statement.otherwise, otherwise)):
        with builder.writing_to(branch.body):
            variables = path()
        if variables is not None:
            branch.values = []
            ends.append(variables)
            carried.append(branch.values)
    merger = _Merger(first_serial, carried)
    merged = merger.merge_variables(ends, live)
    statement.results = merger.results
    if _only_fails(statement.then) and not (statement.otherwise.body or statement.results):
        builder.fail_if(test)
    else:
        builder.body.append(statement)
    return merged if ends else None


def _only_fails(branch: Branch) -> bool:
    return len(branch.body) == 1 and isinstance(branch.body[0], Fail) and branch.body[0].test is True


def build_block(builder: Builder, fill: Callable[[Join], None], live: Iterable[str]) -> Variables | None:
    """`fill` types the block's body, all of whose paths end in a jump or a failure."""
    first_serial = next_serial()
    block = Block()
    join = Join(block)
    with builder.writing_to(block.body):
        fill(join)
    if not join.arrivals:
        builder.body += block.body
        return None
    if join.arrivals[0].jump is block.body[-1]:  # its only jump is its last statement, so it needs no block
        builder.body += block.body[:-1]
        return join.arrivals[0].variables
    merger = _Merger(first_serial, [arrival.jump.values for arrival in join.arrivals])
    merged = merger.merge_variables([arrival.variables for arrival in join.arrivals], live)
    block.results = merger.results
    builder.body.append(block)
    return merged


def build_loop(
    builder: Builder, count: Number | None, initial: Variables, fill: Callable[[Join, Temp, Variables], None]
) -> Variables:
    """`fill` types one round, given its counter and the variables that it carries. Gives those after the last.

    A variable may come back wider than it began, as `total = 0` does. Then the round is typed again.
    """
    expected = initial
    while True:
        loop = Loop(count, Temp(Kind.INT, below=count))
        join = Join(loop)
        at_top = _renew(expected, loop.variables)
        with builder.writing_to(loop.body):
            fill(join, loop.counter, at_top)
        wider = _connect_rounds(loop, join, at_top, initial)
        if wider is None:
            builder.body.append(loop)
            return _renew(at_top, loop.results)
        expected = wider


def _renew(variables: Mapping[str, object], made: list[Temp]) -> Variables:
    """The variables with a new Temp for each number, which is added to `made`."""

    def make_temp(numbers: list[Number]) -> Temp:
        made.append(Temp(kind_of(numbers[0])))
        return made[-1]

    return {name: merge([value], make_temp) for name, value in variables.items()}


def _connect_rounds(loop: Loop, join: Join, at_top: Variables, initial: Variables) -> Variables | None:
    """Say what each round begins with. If the variables at the top cannot hold that, give some that can."""
    carried = [loop.initial, *(arrival.jump.values for arrival in join.arrivals)]
    paths = [at_top, initial, *(arrival.variables for arrival in join.arrivals)]
    needed = []

    def connect(numbers: list[Number]) -> Temp:
        for values, number in zip(carried, numbers[1:], strict=True):
            values.append(number)
        needed.append(max(map(kind_of, numbers)))
        return Temp(needed[-1])

    merged = {name: merge([path.get(name, UNSET) for path in paths], connect) for name in at_top}
    fits = needed == [variable.kind for variable in loop.variables]
    has_same_types = all(type(merged[name]) is type(value) for name, value in at_top.items())
    return None if fits and has_same_types else merged
