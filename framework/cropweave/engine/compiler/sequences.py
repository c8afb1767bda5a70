"""Indexes, slices and loops over tuples and arrays, with Python's rules for negative and bad indices."""

import functools
from collections.abc import Callable, Sequence

import attrs

from cropweave.engine.compiler.builder import Builder
from cropweave.engine.compiler.refusal import OutsideSubsetError
from cropweave.engine.compiler.tree import Element, Kind, Number, Table, Temp, kind_of
from cropweave.engine.compiler.values import Array, as_number, describe, make_table, merge


@attrs.frozen
class Iteration:
    """What a `for` goes through."""

    count: Number
    item_at: Callable[[Number], object]


def length_of(sequence: object) -> Number:
    if isinstance(sequence, tuple):
        return len(sequence)
    if isinstance(sequence, Array):
        return sequence.shape[0]
    raise OutsideSubsetError(f"it uses {describe(sequence)} as a tuple or an array")


def as_index(value: object) -> Number:
    index = as_number(value)
    if kind_of(index) is Kind.FLOAT:
        raise OutsideSubsetError("it uses a float where a whole number is needed")
    return index


def read_item(builder: Builder, sequence: object, index: object) -> object:
    length = length_of(sequence)
    if isinstance(sequence, Array):
        part = _index_array(builder, sequence, index)
        return part if part.shape else builder.load(Element(part.memory, part.kind, part.start))
    assert isinstance(sequence, tuple)
    if not sequence:
        builder.fail_if(True)
        return False
    position = _check_index(builder, as_index(index), length)
    if isinstance(position, int):
        return sequence[position]
    return merge(sequence, functools.partial(_choose_number, builder, position))


def locate_item(builder: Builder, sequence: object, index: object) -> Element:
    """The place that an assignment to an element goes to."""
    if not isinstance(sequence, Array) or isinstance(sequence.memory, Table):
        raise OutsideSubsetError("it assigns to an element of something that is not a port")
    if sequence.is_fixed:
        raise OutsideSubsetError("it assigns to an element of a parameter")
    part = _index_array(builder, sequence, index)
    assert not part.shape
    return Element(part.memory, part.kind, part.start)


def slice_sequence(builder: Builder, sequence: object, lower: object, upper: object) -> object:
    """A slice of an array is a view, where Python's is a copy. So it must be used up before anything is assigned."""
    length = length_of(sequence)
    first = 0 if lower is None else _clamp_bound(builder, as_index(lower), length)
    end = length if upper is None else _clamp_bound(builder, as_index(upper), length)
    if isinstance(sequence, tuple) and isinstance(first, int) and isinstance(end, int):
        return sequence[first:end]
    if not isinstance(sequence, Array) or len(sequence.shape) > 1:
        raise OutsideSubsetError("it slices a table, or a tuple by bounds that vary")
    is_empty = builder.compare("<=", end, first)
    count = builder.select(is_empty, 0, builder.calculate("subtract", end, first))
    start = builder.calculate("add", sequence.start, builder.select(is_empty, 0, first))
    return attrs.evolve(sequence, start=start, shape=(count,))


def iterate_sequence(builder: Builder, sequence: object) -> Iteration:
    return Iteration(length_of(sequence), functools.partial(read_item, builder, sequence))


def iterate_range(builder: Builder, start: Number, step: Number, count: Number) -> Iteration:
    def item_at(position: Number) -> Number:
        return builder.calculate("add", start, builder.calculate("multiply", position, step))

    return Iteration(count, item_at)


def iterate_together(builder: Builder, parts: Sequence[Iteration], is_strict: bool) -> Iteration:
    count = parts[0].count
    for part in parts[1:]:
        if is_strict:
            builder.fail_if(builder.compare("!=", part.count, count))
        count = builder.select(builder.compare("<", part.count, count), part.count, count)
    return Iteration(count, lambda position: tuple(part.item_at(position) for part in parts))


def iterate_backwards(builder: Builder, forwards: Iteration) -> Iteration:
    last = builder.calculate("subtract", forwards.count, 1)
    return Iteration(forwards.count, lambda position: forwards.item_at(builder.calculate("subtract", last, position)))


def _index_array(builder: Builder, array: Array, index: object) -> Array:
    """The part at an index, or at a tuple of them. A single element has no shape."""
    indices = index if isinstance(index, tuple) else (index,)
    if len(indices) > len(array.shape):
        raise OutsideSubsetError("it gives an array more indices than it has dimensions")
    offset: Number = 0
    for axis, length in enumerate(array.shape):
        offset = builder.calculate("multiply", offset, length) if axis else 0
        if axis < len(indices):
            position = as_index(indices[axis])
            if kind_of(position) is Kind.BOOL and isinstance(array.memory, Table):
                raise OutsideSubsetError("it indexes a NumPy array by a bool")  # which to NumPy is not 0 or 1
            if array.is_checked:
                position = _check_index(builder, position, length)
            offset = builder.calculate("add", offset, position)
    start = builder.calculate("add", array.start, offset)
    return Array(array.memory, array.kind, start, array.shape[len(indices) :], array.is_checked, array.is_fixed)


def _check_index(builder: Builder, index: Number, length: Number) -> Number:
    """The position from the start. A bad index fails and becomes 0, since a failed member may go on."""
    count = index.below if isinstance(index, Temp) else None
    if isinstance(count, int) and isinstance(length, int) and count <= length:
        return index
    position = builder.widen(index, Kind.INT)
    if count is None:
        is_negative = builder.compare("<", position, 0)
        position = builder.calculate("add", position, builder.select(is_negative, length, 0))
    if isinstance(position, int) and isinstance(length, int):
        is_bad: Number = not 0 <= position < length
    else:
        is_bad = builder.operate("outside", Kind.INT, position, length, gives=Kind.BOOL)
    builder.fail_if(is_bad)
    return builder.select(is_bad, 0, position)


def _clamp_bound(builder: Builder, bound: Number, length: Number) -> Number:
    bound = builder.calculate("add", bound, builder.select(builder.compare("<", bound, 0), length, 0))
    bound = builder.select(builder.compare("<", bound, 0), 0, bound)
    return builder.select(builder.compare(">", bound, length), length, bound)


def _choose_number(builder: Builder, position: Number, numbers: list[Number]) -> Number:
    if not any(isinstance(number, Temp) for number in numbers):
        kind = max(map(kind_of, numbers))
        return builder.load(Element(make_table(numbers, kind), kind, position))
    chosen = numbers[0]
    for other, number in enumerate(numbers[1:], start=1):
        chosen = builder.select(builder.compare("==", position, other), number, chosen)
    return chosen
