"""Lowers a function for several lanes, which may each take their own way through it.

All lanes go through every statement that any of them needs, and a mask says for which of them it counts. The others
compute rubbish, so they never store, fail or keep a loop going.
"""

from typing import NamedTuple

from cropweave.engine.compiler.lowering.function import FindSymbol, FunctionLowering
from cropweave.engine.compiler.lowering.instructions import (
    InstructionWriter,
    Operand,
    Register,
    is_uniform,
    kind_of_operand,
)
from cropweave.engine.compiler.lowering.memory import point_at
from cropweave.engine.compiler.lowering.summaries import CHEAP, Summaries
from cropweave.engine.compiler.tree import (
    FAULT_WORD,
    Block,
    Branch,
    Call,
    Fail,
    Function,
    If,
    Jump,
    Kind,
    Loop,
    Memory,
)


class _End(NamedTuple):
    """The lanes that reach the end of some statements, and the values that they bring."""

    mask: Operand
    values: list[Operand]


class _Faults(NamedTuple):
    """What has failed, for the lanes of the present mask, and is not yet noted in the record."""

    in_some: Operand = False
    in_all: Operand = False
    """A uniform test, such as that of a loop's index."""


class _Target(NamedTuple):
    """What a jump to a block or a loop fills."""

    variables: list[Register]
    arrived: Register | None
    """The mask of the lanes that have jumped here, unless all of them will."""
    keeps_others: bool = True


class MaskedLowering(FunctionLowering):
    """The methods for statements give the mask of the lanes that go on to the next, or None if no lane can."""

    def __init__(
        self, writer: InstructionWriter, function: Function, spoils_others: bool, find_symbol: FindSymbol
    ) -> None:
        super().__init__(writer, function, spoils_others, find_symbol)
        self._summaries = Summaries()
        self._targets: dict[Block | Loop, _Target] = {}
        self._faults = _Faults()

    def lower(self) -> None:
        self._lower_body(Branch(self.function.body or [], []))
        self._note_faults()
        self.writer.give_back(self.operand_of(self.function.result), self.function.kind)

    def _both(self, left: Operand, right: Operand) -> Operand:
        if isinstance(right, bool):
            return left if right else False
        return self.writer.operate("and", Kind.BOOL, left, right)

    def _either(self, left: Operand, right: Operand) -> Operand:
        if left is False or right is False:
            return right if left is False else left
        return self.writer.operate("or", Kind.BOOL, left, right)

    def _deny(self, test: Operand) -> Operand:
        return self.writer.operate("xor", Kind.BOOL, test, True)

    def _point_at_faults(self) -> Register:
        return point_at(self.writer, Memory.RECORD, Kind.BOOL, FAULT_WORD)

    def _add_lanes(self, pointer: Register, mask: Operand) -> None:
        self.writer.store(pointer, self._either(self.writer.load(pointer), mask))

    def _note_faults(self) -> None:
        """This must come before any loop, and so before any call that may have one."""
        in_some, in_all = self._faults
        self._faults = _Faults()
        if in_some is not False:
            self._add_lanes(self._point_at_faults(), self._both(self.mask, in_some))
        if in_all is not False:
            failing, after = self.writer.make_label(), self.writer.make_label()
            self.writer.branch(in_all, failing, after, is_rare=True)
            self.writer.begin(failing)
            self._add_lanes(self._point_at_faults(), self.mask)
            self.writer.jump(after)
            self.writer.begin(after)

    def _fail_if(self, test: Operand) -> None:
        in_some, in_all = self._faults
        if is_uniform(test):
            self._faults = _Faults(in_some, self._either(in_all, test))
        else:
            self._faults = _Faults(self._either(in_some, test), in_all)

    def _lower_body(self, branch: Branch) -> _End | None:
        for position, statement in enumerate(branch.body):
            if isinstance(statement, If | Block | Loop | Jump):
                going_on = self._lower_control(statement)
                if going_on is None:
                    return None
                if going_on is not self.mask:
                    return self._lower_under(going_on, Branch(branch.body[position + 1 :], branch.values))
            elif isinstance(statement, Fail):
                self._fail_if(self.operand_of(statement.test))
            else:
                if isinstance(statement, Call) and statement.function.body is not None:
                    self._note_faults()
                self.lower_simple(statement)
        return None if branch.values is None else _End(self.mask, [*map(self.operand_of, branch.values)])

    def _lower_control(self, statement: If | Block | Loop | Jump) -> Operand | None:
        match statement:
            case If():
                return self._lower_if(statement)
            case Block():
                return self._lower_block(statement)
            case Loop():
                return self._lower_loop(statement)
        target = self._targets[statement.target]
        self.store_all(target.variables, statement.values, self.mask if target.keeps_others else True)
        if target.arrived:
            self._add_lanes(target.arrived, self.mask)
        return None

    def _lower_under(self, mask: Operand, branch: Branch) -> _End | None:
        """For some of the present lanes."""
        if self._summaries.of_body(branch.body).cost > CHEAP:
            return self._lower_guarded(self.writer.is_any(mask), mask, branch)
        outer_mask = self.mask
        outer_faults = self._faults
        self.mask = mask
        self._faults = _Faults()
        end = self._lower_body(branch)
        failed = self._both(mask, self._either(*self._faults))
        self.mask = outer_mask
        self._faults = outer_faults
        self._fail_if(failed)
        return end

    def _lower_guarded(self, is_needed: Operand, mask: Operand, branch: Branch, is_rare: bool = False) -> _End | None:
        """Behind a real branch. If that skips the statements, no lane reaches their end, and their values are zero."""
        writer = self.writer
        self._note_faults()
        before = writer.label
        inside, after = writer.make_label(), writer.make_label()
        writer.branch(is_needed, inside, after, is_rare)

        writer.begin(inside)
        outer_mask = self.mask
        self.mask = mask
        end = self._lower_body(branch)
        self._note_faults()
        self.mask = outer_mask
        last = writer.label
        writer.jump(after)

        def bring_out(value: Operand) -> Operand:
            kind = kind_of_operand(value)
            uniform = is_uniform(value)
            choices = f"[zeroinitializer, %{before}], [{writer.spell(value, kind, uniform)}, %{last}]"
            return writer.define(f"phi {writer.type_of(kind, uniform)} {choices}", kind, uniform)

        writer.begin(after)
        if end is None:
            return None
        values = [bring_out(value) if isinstance(value, Register) else value for value in end.values]
        return _End(bring_out(end.mask), values)

    def _lower_if(self, statement: If) -> Operand | None:
        test = self.operand_of(statement.test)
        then = self._lower_side(test, statement.then, statement.test.is_rare)
        otherwise = self._lower_side(self._deny(test), statement.otherwise)
        ends = [end for end in (then, otherwise) if end]
        for number, result in enumerate(statement.results):
            values = [end.values[number] for end in ends] or [False]
            self.operands[result] = self.writer.select(test, *values) if len(values) == 2 else values[0]
        if not self._summaries.of(statement).jumps:
            return self.mask
        if not ends:
            return None
        return self._either(ends[0].mask, ends[1].mask) if len(ends) == 2 else ends[0].mask

    def _lower_side(self, test: Operand, branch: Branch, is_rare: bool = False) -> _End | None:
        if is_uniform(test) and branch.body:
            return self._lower_guarded(test, self.mask, branch, is_rare)
        mask = self._both(self.mask, test)
        if is_rare:
            return self._lower_guarded(self.writer.is_any(mask), mask, branch, is_rare)
        return self._lower_under(mask, branch)

    def _lower_block(self, block: Block) -> Operand | None:
        results = self.allocate_for(block.results)
        arrived = self.writer.allocate(Kind.BOOL) if self._summaries.of(block).jumps else None
        for variable in [*results, arrived] if arrived else results:
            self.writer.store(variable, False)
        self._targets[block] = _Target(results, arrived)
        self._lower_body(Branch(block.body))
        self.load_into(block.results, results)
        return self.writer.load(arrived) if arrived else self.mask

    def _lower_loop(self, loop: Loop) -> Operand | None:
        """It goes round until no lane needs another round. Its counter is the same in all."""
        writer = self.writer
        outer_mask = self.mask
        count = None if loop.count is None else self.operand_of(loop.count)
        target = self._targets[loop] = self._make_target(loop, count)
        counter = writer.allocate(Kind.INT, True)
        self._note_faults()
        self.store_all([counter, *target.variables], [0, *loop.initial])
        if target.arrived:
            writer.store(target.arrived, outer_mask)
        top, inside, after = (writer.make_label() for _ in range(3))
        writer.jump(top)

        writer.begin(top)
        self.load_into([loop.counter, *loop.variables], [counter, *target.variables])
        rounds = self.operand_of(loop.counter)
        remaining = writer.load(target.arrived) if target.arrived else outer_mask
        wants_more = count is None or writer.operate("<", Kind.INT, rounds, count)
        if count is not None and is_uniform(count) and not target.arrived:
            writer.branch(wants_more, inside, after)
        else:
            has_not_failed = self._deny(writer.load(self._point_at_faults()))
            self.mask = self._both(self._both(remaining, has_not_failed), wants_more)
            writer.branch(writer.is_any(self.mask), inside, after)

        writer.begin(inside)
        writer.store(counter, writer.operate("add", Kind.INT, rounds, 1))
        if target.arrived:  # those that have had all their rounds stay, and the others must jump back
            writer.store(target.arrived, count is not None and self._both(remaining, self._deny(self.mask)))
        self._lower_body(Branch(loop.body))
        self._note_faults()
        writer.jump(top)

        writer.begin(after)
        self.mask = outer_mask
        self.load_into(loop.results, target.variables)
        return None if count is None and target.arrived else remaining

    def _make_target(self, loop: Loop, count: Operand | None) -> _Target:
        can_be_left = bool(self._summaries.of(loop).jumps)
        jumps_back = [jump for jump in self._summaries.of_body(loop.body).jumps if jump.target is loop]
        ends_together = count is None or is_uniform(count)
        arrived = self.writer.allocate(Kind.BOOL) if can_be_left else None
        return _Target(self.allocate_for(loop.variables), arrived, len(jumps_back) > 1 or not ends_together)
