"""Types expressions. Each gives a value, and adds to the tree whatever must be computed for it."""

import abc
import ast
import enum
from collections.abc import Callable, Mapping, Sequence

import attrs

from cropweave.engine.compiler.builder import Builder
from cropweave.engine.compiler.definitions import Definition
from cropweave.engine.compiler.joins import Join, Variables, build_if
from cropweave.engine.compiler.refusal import Location, MisfitArgumentsError, OutsideSubsetError
from cropweave.engine.compiler.sequences import read_item, slice_sequence
from cropweave.engine.compiler.tree import Cell, Element, Kind, Number, Table, Temp, kind_of
from cropweave.engine.compiler.values import (
    ABSENT,
    UNSET,
    Array,
    MaybeUnset,
    Record,
    Sized,
    as_number,
    as_tuple,
    as_value,
    is_number,
)
from cropweave.engine.references import Builtin, Namespace

_CHOSEN = "chosen"
_ARITHMETIC = {ast.Add: "add", ast.Sub: "subtract", ast.Mult: "multiply"}
_BITWISE = {ast.BitAnd: "and", ast.BitOr: "or", ast.BitXor: "xor"}
_BY_LIBRARY = {
    ast.Div: Builtin("operator.truediv"),
    ast.FloorDiv: Builtin("operator.floordiv"),
    ast.Mod: Builtin("operator.mod"),
    ast.Pow: Builtin("pow"),
    ast.LShift: Builtin("operator.lshift"),
    ast.RShift: Builtin("operator.rshift"),
}
_COMPARISONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="}


class DeadEndError(Exception):
    """An expression has no value, because it always fails. What follows it on its path is not typed."""


@attrs.frozen
class LoopExits:
    on_break: Join
    on_continue: Join


@attrs.define(eq=False)
class Frame:
    """One call of a function, as it is being typed."""

    definition: Definition
    variables: Variables
    on_return: Join
    loop: LoopExits | None = None

    def locate(self, error: OutsideSubsetError, node: ast.stmt | ast.expr) -> None:
        """Of the nodes that an error passes through in this call, the innermost gives its line."""
        if error.located_in is not self:
            error.located_in = self
            error.trail.append(Location(self.definition.file, node.lineno))


class ExpressionTyper(abc.ABC):
    def __init__(self) -> None:
        self.builder = Builder()
        self.frames: list[Frame] = []
        """The calls that lead to what is being typed, from the outermost."""

    @property
    def frame(self) -> Frame:
        return self.frames[-1]

    @abc.abstractmethod
    def call(self, function: object, positional: Sequence[object], keywords: Mapping[str, object]) -> object: ...

    @abc.abstractmethod
    def can_call(self, function: object) -> bool: ...

    def evaluate(self, node: ast.expr) -> object:
        try:
            return self._evaluate(node)
        except OutsideSubsetError as error:
            self.frame.locate(error, node)
            raise

    def evaluate_test(self, node: ast.expr) -> Number:
        return self._truth_of(self.evaluate(node))

    def _truth_of(self, value: object) -> Number:
        if value is None or isinstance(value, str):
            return bool(value)
        return self.builder.truth_of(as_number(value))

    def _evaluate(self, node: ast.expr) -> object:
        match node:
            case ast.Name():
                return self._read_name(node.id)
            case ast.Attribute():
                return self._read_attribute(self.evaluate(node.value), node)
            case ast.Constant():
                return node.value
            case ast.BinOp():
                return self.apply_operator(node.op, self.evaluate(node.left), self.evaluate(node.right))
            case ast.Compare():
                return self._compare_chain(self.evaluate(node.left), node.ops, node.comparators)
            case ast.Call():
                return self._evaluate_call(node)
            case ast.UnaryOp():
                return self._apply_unary(node.op, self.evaluate(node.operand))
            case ast.Subscript():
                return self._evaluate_subscript(node, is_used_at_once=False)
            case ast.IfExp():
                test = self.evaluate_test(node.test)
                return self._choose(test, lambda: self.evaluate(node.body), lambda: self.evaluate(node.orelse))
            case ast.BoolOp():
                return self._short_circuit(node.op, node.values)
            case ast.Tuple() | ast.List() | ast.Set():
                return tuple(self.evaluate_all(node.elts))
        raise OutsideSubsetError(f"it uses {ast.unparse(node)}")

    def evaluate_all(self, nodes: Sequence[ast.expr], is_used_at_once: bool = False) -> list[object]:
        values: list[object] = []
        for node in nodes:
            if isinstance(node, ast.Starred):
                values += as_tuple(self.evaluate(node.value))
            elif isinstance(node, ast.Subscript):
                values.append(self._evaluate_subscript(node, is_used_at_once))
            else:
                values.append(self.evaluate(node))
        return values

    def _evaluate_keywords(self, node: ast.Call) -> dict[str, object]:
        keywords = {}
        for keyword in node.keywords:
            if keyword.arg is None:
                raise OutsideSubsetError(f"it uses {ast.unparse(keyword)}")
            keywords[keyword.arg] = self.evaluate(keyword.value)
        return keywords

    def _read_name(self, name: str) -> object:
        definition = self.frame.definition
        is_local = name in self.frame.variables or name in definition.liveness.locals
        if not is_local and name in definition.references:
            return as_value(definition.references[name])
        value = self.frame.variables.get(name, UNSET)
        if isinstance(value, MaybeUnset):
            self.builder.fail_if(self.builder.deny(value.is_set))
            if value.value is ABSENT:
                raise DeadEndError
            return value.value
        return value

    def _read_attribute(self, owner: object, node: ast.Attribute) -> object:
        name = node.attr
        match owner:
            case Record():
                member = self.find_member(owner, node)
                if isinstance(member, Sized):
                    length = self.builder.load(member.length)
                    return attrs.evolve(member.array, shape=(length, *member.array.shape[1:]))
                return self.builder.load(member) if isinstance(member, Element | Cell) else member
            case Namespace() if name in owner.members:
                return as_value(owner.members[name])
            case tuple() if name in getattr(owner, "_fields", ()):
                return getattr(owner, name)
            case enum.IntEnum() if name == "value":
                return int(owner)
            case Array(memory=Table()) if name == "shape":
                return owner.shape
            case Array(memory=Table(), shape=[length]) if name == "size":
                return length
        raise OutsideSubsetError(f"it uses {ast.unparse(node)}")

    def find_member(self, record: Record, node: ast.Attribute) -> Element | Cell | Array | Sized | Record:
        if node.attr not in record.members:
            raise OutsideSubsetError(f"it uses {ast.unparse(node)}")
        member = record.members[node.attr]
        if isinstance(member, Element) and record.base != 0:
            return attrs.evolve(member, index=self.builder.calculate("add", record.base, member.index))
        return member

    def _evaluate_subscript(self, node: ast.Subscript, is_used_at_once: bool) -> object:
        sequence = self.evaluate(node.value)
        index = node.slice
        if not isinstance(index, ast.Slice):
            return read_item(self.builder, sequence, self.evaluate(index))
        is_port = isinstance(sequence, Array) and not isinstance(sequence.memory, Table)
        if index.step or (is_port and not is_used_at_once):
            raise OutsideSubsetError(f"it uses the slice {ast.unparse(node)}")
        lower = self.evaluate(index.lower) if index.lower else None
        upper = self.evaluate(index.upper) if index.upper else None
        return slice_sequence(self.builder, sequence, lower, upper)

    def _evaluate_call(self, node: ast.Call) -> object:
        function = self.evaluate(node.func)
        if not self.can_call(function):
            raise OutsideSubsetError(f"it calls {ast.unparse(node.func)}")
        positional = self.evaluate_all(node.args, is_used_at_once=isinstance(function, Builtin))
        keywords = self._evaluate_keywords(node)
        try:
            return self.call(function, positional, keywords)
        except MisfitArgumentsError:
            raise OutsideSubsetError(f"it calls {ast.unparse(node.func)} with arguments that do not fit") from None

    def apply_operator(self, operator: ast.operator, left: object, right: object) -> object:
        numbers = as_number(left), as_number(right)
        if name := _ARITHMETIC.get(type(operator)):
            return self.builder.calculate(name, *numbers)
        if name := _BITWISE.get(type(operator)):
            return self.builder.combine_bits(name, *numbers)
        if function := _BY_LIBRARY.get(type(operator)):
            return self.call(function, numbers, {})
        raise OutsideSubsetError("it uses the operator @")

    def _apply_unary(self, operator: ast.unaryop, operand: object) -> Number:
        if isinstance(operator, ast.Not):
            return self.builder.deny(self._truth_of(operand))
        number = as_number(operand)
        if isinstance(operator, ast.UAdd):
            return self.builder.widen(number, Kind.INT)
        if isinstance(operator, ast.Invert):
            if kind_of(number) is not Kind.INT:  # Python and NumPy disagree on what ~True is
                raise OutsideSubsetError("it uses ~ on what is not an int; use 'not'")
            return self.builder.combine_bits("xor", number, -1)
        if not isinstance(number, Temp):
            return -number
        if number.kind is Kind.FLOAT:
            return self.builder.operate("negate", Kind.FLOAT, number)
        return self.builder.calculate("subtract", 0, number)

    def _choose(self, test: Number, if_true: Callable[[], object], if_false: Callable[[], object]) -> object:
        """Only the side that the test picks is evaluated, so only that one can fail."""

        def follow(side: Callable[[], object]) -> Variables | None:
            try:
                return {_CHOSEN: side()}
            except DeadEndError:
                return None

        merged = build_if(self.builder, test, lambda: follow(if_true), lambda: follow(if_false), [_CHOSEN])
        if merged is None:
            raise DeadEndError
        return merged[_CHOSEN]

    def _short_circuit(self, operator: ast.boolop, nodes: Sequence[ast.expr]) -> object:
        first = self.evaluate(nodes[0])
        if len(nodes) == 1:
            return first
        sides = [lambda: self._short_circuit(operator, nodes[1:]), lambda: first]
        if isinstance(operator, ast.Or):
            sides.reverse()
        return self._choose(self._truth_of(first), *sides)

    def _compare_chain(self, left: object, operators: Sequence[ast.cmpop], nodes: Sequence[ast.expr]) -> object:
        right = self.evaluate(nodes[0])
        holds = self._compare(operators[0], left, right)
        if len(nodes) == 1:
            return holds
        return self._choose(holds, lambda: self._compare_chain(right, operators[1:], nodes[1:]), lambda: holds)

    def _compare(self, operator: ast.cmpop, left: object, right: object) -> Number:
        if isinstance(operator, ast.Is | ast.IsNot):
            if left is not None and right is not None:
                raise OutsideSubsetError("it compares with 'is'; use '=='")
            return (left is right) == isinstance(operator, ast.Is)
        if isinstance(operator, ast.In | ast.NotIn):
            is_among = self._is_among(left, right)
            return is_among if isinstance(operator, ast.In) else self.builder.deny(is_among)
        if isinstance(operator, ast.Eq | ast.NotEq) and isinstance(left, str) and isinstance(right, str):
            return (left == right) == isinstance(operator, ast.Eq)
        return self.builder.compare(_COMPARISONS[type(operator)], as_number(left), as_number(right))

    def _is_among(self, value: object, choices: object) -> Number:
        if is_number(value) and isinstance(choices, Array):
            return as_number(self.call(Builtin("operator.contains"), [choices, value], {}))
        is_among: Number = False
        for choice in as_tuple(choices):
            is_among = self.builder.combine_bits("or", is_among, self._compare(ast.Eq(), value, choice))
        return is_among
