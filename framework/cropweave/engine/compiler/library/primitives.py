"""The operations that the library is built from. Each has a signature to call, and a function that builds it.

None of them fails, except `fail`. Python never runs them.
"""

import functools
import types
from collections.abc import Callable
from typing import Any, TypeVar

from cropweave.engine.compiler.builder import Builder
from cropweave.engine.compiler.sequences import as_index, length_of
from cropweave.engine.compiler.tree import Function, Kind, Number, Temp, kind_of
from cropweave.engine.compiler.values import as_number, is_constant, is_number

Build = Callable[..., object]
Signature = TypeVar("Signature", bound=Callable[..., Any])

BUILDS: dict[str, Build] = {}
"""By the name of each primitive."""


def _built_by(build: Build) -> Callable[[Signature], Signature]:
    def register(signature: Signature) -> Signature:
        assert isinstance(signature, types.FunctionType)
        BUILDS[signature.__name__] = build
        return signature

    return register


def _operation(name: str, kind: Kind, gives: Kind | None = None) -> Callable[[Signature], Signature]:
    as_operand = as_number if kind is Kind.FLOAT else as_index
    return _built_by(lambda builder, *operands: builder.operate(name, kind, *map(as_operand, operands), gives=gives))


def _build_extreme(beats: str, builder: Builder, *values: object) -> Number:
    """Python keeps the first of two values unless the second beats it, so a NaN in front survives."""
    best, *others = map(as_number, values)
    for other in others:
        best = builder.select(builder.compare(beats, other, best), other, best)
    return best


def _build_polynomial(builder: Builder, x: Number, coefficients: tuple[Number, ...]) -> Number:
    """By Estrin's scheme, which joins the terms in pairs, so that the processor can work on several at once."""
    terms = list(coefficients)
    while len(terms) > 1:
        pairs = zip(terms[0::2], terms[1::2], strict=False)
        joined: list[Number] = [builder.operate("multiply_add", Kind.FLOAT, high, x, low) for low, high in pairs]
        terms = joined + terms[2 * len(joined) :]
        x = builder.calculate("multiply", x, x)
    return terms[0]


def _build_rarely(_: Builder, test: Number) -> Number:
    if isinstance(test, Temp):
        test.is_rare = True
    return test


@functools.cache
def _declare_in_c(name: str, count: int) -> Function:
    return Function(name, [Temp(Kind.FLOAT) for _ in range(count)], Kind.FLOAT, is_in_c=True)


def _build_c_call(builder: Builder, name: str, *arguments: object) -> object:
    return builder.call(_declare_in_c(name, len(arguments)), [as_number(argument) for argument in arguments])


@_built_by(lambda builder: builder.fail_if(True))
def fail() -> None:
    raise NotImplementedError


@_built_by(lambda _, value: kind_of(as_number(value)) is Kind.FLOAT)
def is_float(value: object) -> bool:
    """This and the next three are settled while typing, so the side of an `if` that they rule out is never typed."""
    raise NotImplementedError


@_built_by(lambda _, value: is_constant(value))
def is_known(value: object) -> bool:
    raise NotImplementedError


@_built_by(lambda _, value: is_number(value))
def is_single(value: object) -> bool:
    raise NotImplementedError


@_built_by(lambda _, sequence: length_of(sequence))
def length(sequence: object) -> int:
    raise NotImplementedError


@_built_by(_build_rarely)
def rarely(test: bool) -> bool:
    """The same test. An `if` on it has its code moved out of the way."""
    raise NotImplementedError


@_built_by(lambda builder, x: builder.widen(as_number(x), Kind.FLOAT))
def to_float(x: float) -> float:
    raise NotImplementedError


@_built_by(functools.partial(_build_extreme, "<"))
def least(*values: Any) -> Any:
    raise NotImplementedError


@_built_by(functools.partial(_build_extreme, ">"))
def greatest(*values: Any) -> Any:
    raise NotImplementedError


@_built_by(_build_polynomial)
def polynomial(x: float, coefficients: tuple[float, ...]) -> float:
    """The coefficients begin with the constant one."""
    raise NotImplementedError


@_built_by(_build_c_call)
def call_c(name: str, *arguments: float) -> float:
    """A function of the C library, which gives NaN or infinity where Python's would raise."""
    raise NotImplementedError


@_built_by(lambda builder, name, x: builder.operate(name, Kind.FLOAT, as_number(x)))
def apply(name: str, x: float) -> float:
    """One of fabs, sqrt, floor, ceil, trunc and rint, which processors have instructions for."""
    raise NotImplementedError


@_operation("copysign", Kind.FLOAT)
def copy_sign(size: float, sign: float) -> float:
    raise NotImplementedError


@_operation("divide", Kind.FLOAT)
def divide(x: float, y: float) -> float:
    raise NotImplementedError


@_operation("multiply_add", Kind.FLOAT)
def multiply_add(x: float, y: float, z: float) -> float:
    """x * y + z, which is rounded only once on processors that can do that."""
    raise NotImplementedError


@_operation("to_int", Kind.FLOAT, gives=Kind.INT)
def to_int(x: float) -> int:
    """Towards zero. It is rubbish if it needs more than 64 bits."""
    raise NotImplementedError


@_operation("to_bits", Kind.FLOAT, gives=Kind.INT)
def to_bits(x: float) -> int:
    raise NotImplementedError


@_operation("from_bits", Kind.INT, gives=Kind.FLOAT)
def from_bits(bits: int) -> float:
    raise NotImplementedError


@_operation("quotient", Kind.INT)
def quotient(x: int, y: int) -> int:
    """Towards zero. It is rubbish if y is 0."""
    raise NotImplementedError


@_operation("shift_left", Kind.INT)
def shift_left(x: int, places: int) -> int:
    raise NotImplementedError


@_operation("shift_right", Kind.INT)
def shift_right(x: int, places: int) -> int:
    """It brings in zeros, whatever the sign."""
    raise NotImplementedError


@_operation("lane", Kind.INT)
def lane() -> int:
    """The number of this member's lane, from 0."""
    raise NotImplementedError


@_operation("lane_count", Kind.INT)
def lane_count() -> int:
    raise NotImplementedError
