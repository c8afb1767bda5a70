"""Lowers a function for one lane, where a branch is a branch and a failure returns at once."""

from collections.abc import Sequence

from cropweave.engine.compiler.lowering.function import FindSymbol, FunctionLowering
from cropweave.engine.compiler.lowering.instructions import InstructionWriter, Operand, Register
from cropweave.engine.compiler.lowering.memory import load_element, store_element
from cropweave.engine.compiler.tree import FAULT_WORD, Block, Fail, Function, If, Jump, Kind, Loop, Memory, Statement

_FAILED = "failed"


class ScalarLowering(FunctionLowering):
    def __init__(
        self, writer: InstructionWriter, function: Function, spoils_others: bool, find_symbol: FindSymbol
    ) -> None:
        super().__init__(writer, function, spoils_others, find_symbol)
        self._targets: dict[Block | Loop, tuple[str, list[Register]]] = {}
        """The label that a jump goes to, and the variables that it fills."""

    def lower(self) -> None:
        self._lower_body(self.function.body or ())
        self.writer.give_back(self.operand_of(self.function.result), self.function.kind)
        self.writer.begin(_FAILED)
        store_element(self.writer, Memory.RECORD, Kind.BOOL, FAULT_WORD, True, mask=True)
        self.writer.give_back(False, self.function.kind)

    def _lower_body(self, body: Sequence[Statement]) -> None:
        for statement in body:
            match statement:
                case Fail():
                    self._fail_if(self.operand_of(statement.test))
                case If():
                    self._lower_if(statement)
                case Block():
                    self._lower_block(statement)
                case Loop():
                    self._lower_loop(statement)
                case Jump():
                    self._lower_jump(statement)
                case _:
                    self.lower_simple(statement)

    def _fail_if(self, test: Operand) -> None:
        passed = self.writer.make_label()
        self.writer.branch(test, _FAILED, passed, is_rare=True)
        self.writer.begin(passed)

    def _fail_if_callee_did(self) -> None:
        """A function that fails gives rubbish, which must not keep a loop going."""
        self._fail_if(load_element(self.writer, Memory.RECORD, Kind.BOOL, FAULT_WORD, mask=True))

    def _lower_if(self, statement: If) -> None:
        writer = self.writer
        results = self.allocate_for(statement.results)
        then, otherwise, after = (writer.make_label() for _ in range(3))
        writer.branch(self.operand_of(statement.test), then, otherwise, statement.test.is_rare)
        for label, branch in ((then, statement.then), (otherwise, statement.otherwise)):
            writer.begin(label)
            self._lower_body(branch.body)
            if branch.values is None:
                writer.jump(_FAILED)
            else:
                self.store_all(results, branch.values)
                writer.jump(after)
        writer.begin(after)
        self.load_into(statement.results, results)

    def _lower_block(self, block: Block) -> None:
        after = self.writer.make_label()
        results = self.allocate_for(block.results)
        self._targets[block] = after, results
        self._lower_body(block.body)
        self.writer.jump(_FAILED)
        self.writer.begin(after)
        self.load_into(block.results, results)

    def _lower_loop(self, loop: Loop) -> None:
        writer = self.writer
        top, inside, after = (writer.make_label() for _ in range(3))
        variables = self.allocate_for(loop.variables)
        counter = writer.allocate(Kind.INT)
        self._targets[loop] = top, variables
        self.store_all([counter, *variables], [0, *loop.initial])
        if loop.count is not None and not isinstance(loop.count, int):
            self._fail_if_callee_did()
        writer.jump(top)

        writer.begin(top)
        self.load_into([loop.counter, *loop.variables], [counter, *variables])
        rounds = self.operand_of(loop.counter)
        if loop.count is None:
            self._fail_if_callee_did()
        goes_on = loop.count is None or writer.operate("<", Kind.INT, rounds, self.operand_of(loop.count))
        writer.branch(goes_on, inside, after)

        writer.begin(inside)
        writer.store(counter, writer.operate("add", Kind.INT, rounds, 1))
        self._lower_body(loop.body)
        writer.jump(_FAILED)

        writer.begin(after)
        self.load_into(loop.results, variables)

    def _lower_jump(self, jump: Jump) -> None:
        label, variables = self._targets[jump.target]
        self.store_all(variables, jump.values)
        self.writer.jump(label)
        self.writer.begin(self.writer.make_label())  # nothing reaches it, but each instruction needs a block
