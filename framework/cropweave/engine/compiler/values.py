"""What an expression can stand for while it is typed. Besides these there are numbers, tuples and captures."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeGuard

import attrs
import numpy as np

from cropweave.engine.compiler.definitions import Definition
from cropweave.engine.compiler.refusal import OutsideSubsetError
from cropweave.engine.compiler.tree import Element, Kind, Memory, Number, Place, Table, Temp
from cropweave.engine.references import ConstantArray, Namespace

KINDS: dict[type, Kind] = {bool: Kind.BOOL, int: Kind.INT, float: Kind.FLOAT}
_LARGEST_INT = 2**63 - 1


@attrs.frozen
class Array:
    memory: Memory | Table
    kind: Kind
    start: Number
    shape: tuple[Number, ...]
    is_checked: bool = True
    """False for the framework's own tables, whose indices need no watching."""
    is_fixed: bool = False
    """Nothing may be assigned to its elements."""


@attrs.frozen
class Curve(Array):
    """Rows of x and y, which can be called to look a value up."""


@attrs.frozen
class Sized:
    """An array whose length is known only when the code runs. Reading it gives the array, with that length."""

    length: Element
    array: Array


@attrs.frozen(eq=False)
class Record:
    """An object with named places, such as `self`."""

    members: Mapping[str, "Place | Array | Sized | Record"]
    base: Number = 0
    """Is added to the index of each member, so that like records can share code."""


@attrs.frozen(eq=False)
class Subroutine:
    """A function that is compiled once and called, where any other is written out in place."""

    definition: Definition


@attrs.frozen
class MaybeUnset:
    """A local variable that only some paths have assigned to."""

    value: object
    is_set: Number


ABSENT = object()
"""In place of the value of a variable that has none."""
UNSET = MaybeUnset(ABSENT, False)


def is_number(value: object) -> TypeGuard[Number]:
    return isinstance(value, Temp | float | int)


def is_constant(value: object) -> bool:
    """Whether it is a number, or a tuple of them, that is known already."""
    return all(map(is_constant, value)) if isinstance(value, tuple) else isinstance(value, float | int)


def as_number(value: object) -> Number:
    if isinstance(value, Temp | float):
        return value
    if not isinstance(value, int):
        raise OutsideSubsetError(f"it uses {describe(value)} as a number")
    if abs(value) > _LARGEST_INT:
        raise OutsideSubsetError("it uses a whole number of more than 64 bits")
    return value


def as_value(captured: object) -> object:
    """What a captured constant stands for."""
    if isinstance(captured, ConstantArray):
        return _as_array(captured)
    if isinstance(captured, tuple) and not is_constant(captured):
        return _remake_tuple(captured, [as_value(element) for element in captured])
    return captured


def _remake_tuple(model: tuple[object, ...], elements: Sequence[object]) -> tuple[object, ...]:
    """With the names that `model` has, if any."""
    make: Callable[[Sequence[object]], tuple[object, ...]] = getattr(model, "_make", tuple)
    return make(elements)


def _as_array(constant: ConstantArray) -> Array:
    values = constant.values
    if values.dtype not in (np.float64, np.int64, np.int32, np.bool_) or not values.ndim:
        raise OutsideSubsetError(f"it uses an array of {values.dtype} with the shape {values.shape}")
    kind = KINDS[type(values.dtype.type(0).item())]
    form = Curve if constant.is_curve else Array
    return form(make_table(values.ravel().tolist(), kind), kind, 0, values.shape)


def make_table(numbers: Sequence[object], kind: Kind) -> Table:
    # A failed member reads the first word in place of one that is out of bounds, so there must be one.
    return Table(np.array(numbers or [0], dtype=np.float64 if kind is Kind.FLOAT else np.int64).tobytes())


def describe(value: object) -> str:
    match value:
        case Temp() | int() | float():
            return "a number"
        case tuple():
            return "a tuple or a list"
        case Curve():
            return "a table"
        case Array():
            return "a whole array"
        case Namespace():
            return value.name
        case str():
            return "text"
        case None | complex() | bytes():
            return repr(value)
    return "a function"


def merge(values: Sequence[object], merge_numbers: Callable[[list[Number]], Number]) -> object:
    """One value that stands for any of several. `merge_numbers` is given the alternatives for each number in it."""
    if any(isinstance(value, MaybeUnset) for value in values):
        return _merge_unset(values, merge_numbers)
    present = [value for value in values if value is not ABSENT]
    first = present[0]
    if all(map(is_number, present)):
        return merge_numbers([False if value is ABSENT else as_number(value) for value in values])
    if isinstance(first, tuple) and all(isinstance(value, tuple) and len(value) == len(first) for value in present):
        columns = zip(*(value if isinstance(value, tuple) else [ABSENT] * len(first) for value in values), strict=True)
        parts = [merge(column, merge_numbers) for column in columns]
        have_same_names = all(type(value) is type(first) for value in present)
        return _remake_tuple(first, parts) if have_same_names else tuple(parts)
    if isinstance(first, Array) and all(_is_like(first, value) for value in present):
        extents = [(value.start, *value.shape) if isinstance(value, Array) else ABSENT for value in values]
        start, *shape = [as_number(number) for number in as_tuple(merge(extents, merge_numbers))]
        return attrs.evolve(first, start=start, shape=tuple(shape))
    if unlike := [value for value in present if value != first]:
        raise OutsideSubsetError(f"it chooses, as it runs, between {describe(first)} and {describe(unlike[0])}")
    return first


def as_tuple(value: object) -> tuple[object, ...]:
    if not isinstance(value, tuple):
        raise OutsideSubsetError(f"it unpacks {describe(value)}")
    return value


def _merge_unset(values: Sequence[object], merge_numbers: Callable[[list[Number]], Number]) -> MaybeUnset:
    contents = [value.value if isinstance(value, MaybeUnset) else value for value in values]
    if all(content is ABSENT for content in contents):
        return UNSET
    flags = [value.is_set if isinstance(value, MaybeUnset) else True for value in values]
    return MaybeUnset(merge(contents, merge_numbers), merge_numbers(flags))


def _is_like(array: Array, other: object) -> bool:
    if not isinstance(other, Array) or (type(other), other.is_fixed) != (type(array), array.is_fixed):
        return False
    return (other.memory, other.kind, len(other.shape)) == (array.memory, array.kind, len(array.shape))
