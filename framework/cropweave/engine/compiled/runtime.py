"""The machine code that all models share: the maths library, and the loop over members.

Python hands the loop its `Work` as one table of words, in which each array is its address and then its shape.
"""

import ctypes
import functools
import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import Any, get_args

from numpy.typing import NDArray

from cropweave.engine.bookkeeping import TRIGGER_MEMORY_SIZE
from cropweave.engine.compiled import loop
from cropweave.engine.compiler.builder import Builder
from cropweave.engine.compiler.definitions import define
from cropweave.engine.compiler.library.index import MATHS
from cropweave.engine.compiler.lowering.module import lower_module
from cropweave.engine.compiler.tree import WORD_SIZE, Element, Function, Kind, Memory, Number, Temp
from cropweave.engine.compiler.typer import Typer
from cropweave.engine.compiler.values import KINDS, Array
from cropweave.engine.references import capture

DAY = Function("cropweave_day", [Temp(Kind.INT, is_uniform=True)], Kind.INT)
"""What a model's machine code must define. It takes the table's address, and gives the end condition."""
LOG_TICK = Function("cropweave_log_tick", [Temp(Kind.INT, True), Temp(Kind.INT, True), Temp(Kind.INT, True)])


def describe_arrays(arrays: Iterable[NDArray[Any]]) -> list[int]:
    """Their part of the table. They must stay alive while it is used."""
    words: list[int] = []
    for array in arrays:
        assert array.itemsize == WORD_SIZE
        words += (address_of(array), *array.shape)
    return words


def address_of(array: NDArray[Any]) -> int:
    """In words. This way is thrice as quick as NumPy's own, and it refuses an array that is not contiguous."""
    return ctypes.addressof(ctypes.c_char.from_buffer(array.data)) // WORD_SIZE if array.size else 0


def write_runtime(lanes: int) -> str:
    exported, entry = _type_runtime()
    return lower_module(exported, lanes, entry)


@functools.cache
def _type_runtime() -> tuple[list[Function], Function]:
    typer = Typer()
    exported = []
    for function, declared in MATHS.items():
        compute = functools.partial(typer.inline, define(capture(function)), declared.parameters, {})
        exported.append(typer.type_function(declared.name, declared.parameters, compute))

    def type_on_work(name: str, parameters: list[Temp], function: Callable[..., None], *more: object) -> Function:
        def compute() -> object:
            return typer.inline(define(capture(function)), [*_load_work(typer.builder, parameters[0]), *more], {})

        return typer.type_function(name, parameters, compute)

    exported.append(type_on_work(LOG_TICK.name, LOG_TICK.parameters, loop.log_tick, *LOG_TICK.parameters[1:]))
    table = Temp(Kind.INT, is_uniform=True)
    return exported, type_on_work("run_members", [table], loop.run_members, DAY, table)


def _load_work(builder: Builder, table: Temp) -> tuple[loop.Work, loop.Views]:
    """The table begins with the word of the triggers' memory."""
    addresses = (builder.calculate("add", table, position) for position in itertools.count())
    words = (builder.load(Element(Memory.PROCESS, Kind.INT, address)) for address in addresses)
    trigger_memory = next(words)
    work = loop.Work(*(_load_arrays(part, words) for part in loop.Work.__annotations__.values()))
    [size] = work.members.start.shape
    views = loop.Views(
        words=_view_record(Kind.INT, 0, size),
        floats=_view_record(Kind.FLOAT, 0, size),
        trigger_memory=_view_record(Kind.FLOAT, trigger_memory, TRIGGER_MEMORY_SIZE),
        statistics=_view_record(Kind.FLOAT, size, *work.recording.statistic_words.shape),
    )
    return work, views


def _load_arrays(part: Any, words: Iterator[Temp]) -> Any:
    arrays = []
    for annotation in part.__annotations__.values():
        _, element, dimensions = get_args(annotation)
        start, *shape = itertools.islice(words, 1 + dimensions)
        arrays.append(Array(Memory.PROCESS, KINDS[element], start, tuple(shape), is_checked=False))
    return part(*arrays)


def _view_record(kind: Kind, start: Number, length: Number) -> Array:
    return Array(Memory.RECORD, kind, start, (length,), is_checked=False)
