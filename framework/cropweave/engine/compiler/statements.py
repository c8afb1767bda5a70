"""Types statements. A variable is a name for its latest value, so it has the type of that value on each path."""

import ast
import functools
from collections.abc import Mapping, Sequence

from cropweave.engine.compiler import sequences
from cropweave.engine.compiler.definitions import Definition
from cropweave.engine.compiler.expressions import DeadEndError, ExpressionTyper, Frame, LoopExits
from cropweave.engine.compiler.joins import Join, Variables, build_block, build_if, build_loop
from cropweave.engine.compiler.refusal import OutsideSubsetError
from cropweave.engine.compiler.sequences import Iteration
from cropweave.engine.compiler.tree import Cell, Element, Place, Temp
from cropweave.engine.compiler.values import UNSET, Array, Record, as_number, as_tuple, as_value
from cropweave.engine.references import Builtin

_RESULT = "return"
"""Stands for what a function returns, as no variable can have this name."""


class StatementTyper(ExpressionTyper):
    """The methods that give a bool say whether what follows can be reached."""

    def inline(self, definition: Definition, positional: Sequence[object], keywords: Mapping[str, object]) -> object:
        """Write a function's body out in place, for these arguments, and give its result."""
        arguments = {name: as_value(value) for name, value in definition.bind(positional, keywords).items()}

        def fill(on_return: Join) -> None:
            self.frames.append(Frame(definition, arguments, on_return))
            try:
                if self._execute_all(definition.tree.body):
                    self._fall_off_end(on_return)
            finally:
                self.frames.pop()

        returned = build_block(self.builder, fill, [_RESULT])
        if returned is None:
            raise DeadEndError
        return returned[_RESULT]

    def _fall_off_end(self, on_return: Join) -> None:
        if any(arrival.variables[_RESULT] is not None for arrival in on_return.arrivals):
            self.builder.fail_if(True)  # Python gives None, and fails where that is used
        else:
            on_return.jump(self.builder, {_RESULT: None})

    def _execute_all(self, body: Sequence[ast.stmt]) -> bool:
        for statement in body:
            try:
                if not self._execute(statement):
                    return False
            except DeadEndError:
                return False
            except OutsideSubsetError as error:
                self.frame.locate(error, statement)
                raise
        return True

    def _execute(self, statement: ast.stmt) -> bool:
        match statement:
            case ast.Assign():
                value = self.evaluate(statement.value)
                for target in statement.targets:
                    self._assign(target, value)
            case ast.If():
                return self._execute_if(statement)
            case ast.Expr():
                self.evaluate(statement.value)
            case ast.AugAssign():
                self._update(statement)
            case ast.AnnAssign() if statement.value:
                self._assign(statement.target, self.evaluate(statement.value))
            case ast.For() | ast.While():
                return self._execute_loop(statement)
            case ast.Assert() if __debug__:
                self.builder.fail_if(self.builder.deny(self.evaluate_test(statement.test)))
            case ast.Return() | ast.Break() | ast.Continue() | ast.Raise():
                self._leave(statement)
                return False
        return True

    def _leave(self, statement: ast.Return | ast.Break | ast.Continue | ast.Raise) -> None:
        frame = self.frame
        if isinstance(statement, ast.Raise):
            self.builder.fail_if(True)
        elif isinstance(statement, ast.Return):
            value = self.evaluate(statement.value) if statement.value else None
            frame.on_return.jump(self.builder, {_RESULT: value})
        else:
            assert frame.loop
            join = frame.loop.on_break if isinstance(statement, ast.Break) else frame.loop.on_continue
            join.jump(self.builder, frame.variables)

    def _assign(self, target: ast.expr, value: object) -> None:
        if isinstance(target, ast.Name):
            self.frame.variables[target.id] = value
        elif isinstance(target, ast.Tuple | ast.List):
            parts = self._unpack(value)
            if len(parts) != len(target.elts):
                raise OutsideSubsetError(f"it unpacks {len(parts)} values into {ast.unparse(target)}")
            for element, part in zip(target.elts, parts, strict=True):
                self._assign(element, part)
        else:
            place = self._locate(target)
            self.builder.store(place, as_number(value))

    def _unpack(self, value: object) -> Sequence[object]:
        if isinstance(value, Array) and isinstance(value.shape[0], int):
            return [sequences.read_item(self.builder, value, index) for index in range(value.shape[0])]
        return as_tuple(value)

    def _update(self, statement: ast.AugAssign) -> None:
        target = statement.target
        if isinstance(target, ast.Name):
            updated = self.apply_operator(statement.op, self.evaluate(target), self.evaluate(statement.value))
            self._assign(target, updated)
        else:
            place = self._locate(target)
            updated = self.apply_operator(statement.op, self.builder.load(place), self.evaluate(statement.value))
            self.builder.store(place, as_number(updated))

    def _locate(self, target: ast.expr) -> Place:
        if isinstance(target, ast.Subscript) and not isinstance(target.slice, ast.Slice):
            return sequences.locate_item(self.builder, self.evaluate(target.value), self.evaluate(target.slice))
        if isinstance(target, ast.Attribute) and isinstance(owner := self.evaluate(target.value), Record):
            member = self.find_member(owner, target)
            if isinstance(member, Element | Cell):
                return member
        raise OutsideSubsetError(f"it assigns to {ast.unparse(target)}")

    def _follow(self, body: Sequence[ast.stmt], variables: Variables) -> Variables | None:
        """One path, from these variables to those at its end."""
        self.frame.variables = dict(variables)
        return self.frame.variables if self._execute_all(body) else None

    def _go_on_with(self, variables: Variables | None) -> bool:
        self.frame.variables = variables or {}
        return variables is not None

    def _execute_if(self, statement: ast.If) -> bool:
        test = self.evaluate_test(statement.test)
        then = functools.partial(self._follow, statement.body, self.frame.variables)
        otherwise = functools.partial(self._follow, statement.orelse, self.frame.variables)
        live = self.frame.definition.liveness.after[statement]
        return self._go_on_with(build_if(self.builder, test, then, otherwise, live))

    def _execute_loop(self, loop: ast.For | ast.While) -> bool:
        liveness = self.frame.definition.liveness
        iteration = self._iterate(loop.iter) if isinstance(loop, ast.For) else None
        before = self.frame.variables
        initial = {name: before.get(name, UNSET) for name in sorted(liveness.carried[loop])}

        def fill(on_break: Join) -> None:
            if isinstance(loop, ast.For):
                assert iteration
                at_end: Variables | None = before | self._repeat_for(loop, iteration, initial, on_break)
            else:
                at_end = self._repeat_while(loop, initial, on_break)
            if at_end is not None and self._follow(loop.orelse, at_end) is not None:
                on_break.jump(self.builder, self.frame.variables)

        return self._go_on_with(build_block(self.builder, fill, liveness.after[loop]))

    def _repeat_for(self, loop: ast.For, iteration: Iteration, initial: Variables, on_break: Join) -> Variables:
        before = self.frame.variables

        def fill_round(on_continue: Join, counter: Temp, carried: Variables) -> None:
            self.frame.variables = before | carried
            self._assign(loop.target, iteration.item_at(counter))
            self._execute_round(loop.body, LoopExits(on_break, on_continue))

        return build_loop(self.builder, iteration.count, initial, fill_round)

    def _repeat_while(self, loop: ast.While, initial: Variables, on_break: Join) -> Variables | None:
        """Gives the variables as they are when the test fails, if it ever can."""
        before = self.frame.variables

        def fill(on_false: Join) -> None:
            def fill_round(on_continue: Join, _: Temp, carried: Variables) -> None:
                variables = self.frame.variables = before | carried
                try:
                    test = self.evaluate_test(loop.test)
                except DeadEndError:
                    return
                leave = functools.partial(on_false.jump, self.builder, variables)
                if build_if(self.builder, test, dict, leave, ()) is not None:
                    self._execute_round(loop.body, LoopExits(on_break, on_continue))

            build_loop(self.builder, None, initial, fill_round)

        at_end = build_block(self.builder, fill, initial)
        return None if at_end is None else before | at_end

    def _execute_round(self, body: Sequence[ast.stmt], exits: LoopExits) -> None:
        enclosing = self.frame.loop
        self.frame.loop = exits
        if self._execute_all(body):
            exits.on_continue.jump(self.builder, self.frame.variables)
        self.frame.loop = enclosing

    def _iterate(self, node: ast.expr) -> Iteration:
        """The four builtins that make iterators are known only here, so that no iterator is ever half used."""
        if isinstance(node, ast.Call):
            keywords = {keyword.arg: keyword.value for keyword in node.keywords}
            match self.evaluate(node.func), node.args, list(keywords):
                case Builtin("range"), _, []:
                    return self._iterate_range(self.evaluate_all(node.args))
                case Builtin("reversed"), [sequence], []:
                    return sequences.iterate_backwards(self.builder, self._iterate(sequence))
                case Builtin("zip"), [_, *_], [] | ["strict"]:
                    is_strict = bool(keywords) and self.evaluate_test(keywords["strict"]) is not False
                    return sequences.iterate_together(self.builder, [*map(self._iterate, node.args)], is_strict)
                case Builtin("enumerate"), [sequence, *start], [] | ["start"]:
                    return self._enumerate(self._iterate(sequence), [*start, *keywords.values()])
        return sequences.iterate_sequence(self.builder, self.evaluate(node))

    def _iterate_range(self, arguments: Sequence[object]) -> Iteration:
        numbers = [sequences.as_index(argument) for argument in arguments]
        if len(numbers) == 1:
            return sequences.iterate_range(self.builder, 0, 1, numbers[0])
        if len(numbers) == 2:
            numbers.append(1)
        count = self.call(Builtin("len of range"), numbers, {})
        start, _, step = numbers
        return sequences.iterate_range(self.builder, start, step, as_number(count))

    def _enumerate(self, items: Iteration, start: Sequence[ast.expr]) -> Iteration:
        first = sequences.as_index(self.evaluate(start[0])) if start else 0
        numbers = sequences.iterate_range(self.builder, first, 1, items.count)
        return Iteration(items.count, lambda position: (numbers.item_at(position), items.item_at(position)))
