"""Adds operations to the typed tree, and works out at once those whose operands are known."""

import contextlib
import operator
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from cropweave.engine.compiler.refusal import OutsideSubsetError
from cropweave.engine.compiler.tree import (
    Call,
    Fail,
    Function,
    Kind,
    Load,
    Number,
    Operation,
    Place,
    Select,
    Statement,
    Store,
    Temp,
    kind_of,
)

_IN_PYTHON: dict[str, Callable[[Any, Any], Number]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "and": operator.and_,
    "or": operator.or_,
    "xor": operator.xor,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}


class Builder:
    def __init__(self) -> None:
        self.body: list[Statement] = []

    @contextlib.contextmanager
    def writing_to(self, body: list[Statement]) -> Iterator[None]:
        outer = self.body
        self.body = body
        try:
            yield
        finally:
            self.body = outer

    def operate(self, name: str, kind: Kind, *operands: Number, gives: Kind | None = None) -> Temp:
        result = Temp(kind if gives is None else gives)
        self.body.append(Operation(result, name, kind, operands))
        return result

    def calculate(self, name: str, left: Number, right: Number) -> Number:
        """Add, subtract or multiply."""
        if not isinstance(left, Temp) and not isinstance(right, Temp):
            return _IN_PYTHON[name](left, right)
        kind = max(kind_of(left), kind_of(right), Kind.INT)
        neutral = 1 if name == "multiply" else 0
        if kind is Kind.INT and right == neutral and kind_of(left) is kind:
            return left
        if kind is Kind.INT and left == neutral and kind_of(right) is kind and name != "subtract":
            return right
        return self.operate(name, kind, left, right)

    def combine_bits(self, name: str, left: Number, right: Number) -> Number:
        """And, or, or xor."""
        kind = max(kind_of(left), kind_of(right))
        if kind is Kind.FLOAT:
            raise OutsideSubsetError("it uses &, | or ^ on a float")
        if not isinstance(left, Temp) and not isinstance(right, Temp):
            return _IN_PYTHON[name](left, right)
        neutral = name == "and"
        if kind is Kind.BOOL and (left is neutral or right is neutral):
            return right if left is neutral else left
        return self.operate(name, kind, left, right)

    def compare(self, name: str, left: Number, right: Number) -> Number:
        if not isinstance(left, Temp) and not isinstance(right, Temp):
            return _IN_PYTHON[name](left, right)
        return self.operate(name, max(kind_of(left), kind_of(right), Kind.INT), left, right, gives=Kind.BOOL)

    def truth_of(self, number: Number) -> Number:
        return number if kind_of(number) is Kind.BOOL else self.compare("!=", number, 0)

    def deny(self, number: Number) -> Number:
        """Python's `not`."""
        return self.combine_bits("xor", self.truth_of(number), True)

    def widen(self, number: Number, kind: Kind) -> Number:
        if kind_of(number) >= kind:
            return number
        if isinstance(number, Temp):
            return self.operate("widen", kind, number)
        return float(number) if kind is Kind.FLOAT else int(number)

    def select(self, test: Number, if_true: Number, if_false: Number) -> Number:
        if not isinstance(test, Temp):
            return if_true if test else if_false
        result = Temp(max(kind_of(if_true), kind_of(if_false)))
        self.body.append(Select(result, test, if_true, if_false))
        return result

    def fail_if(self, test: Number) -> None:
        if test is not False:
            self.body.append(Fail(test))

    def load(self, place: Place) -> Temp:
        result = Temp(place.kind)
        self.body.append(Load(result, place))
        return result

    def store(self, place: Place, number: Number) -> None:
        if kind_of(number) is Kind.FLOAT and place.kind is not Kind.FLOAT:
            raise OutsideSubsetError("it stores a float in an int or bool port")
        if kind_of(number) > place.kind:  # a bool's range check could not see a 2, so it is made here
            truth = self.truth_of(number)
            self.fail_if(self.compare("!=", number, truth))
            number = truth
        self.body.append(Store(place, number))

    def call(self, function: Function, arguments: Sequence[Number]) -> Temp | None:
        result = None if function.kind is None else Temp(function.kind)
        self.body.append(Call(result, function, list(arguments)))
        return result
