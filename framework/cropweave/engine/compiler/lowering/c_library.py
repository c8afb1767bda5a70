"""Writes calls to the C library, whose functions take one value at a time."""

from collections.abc import Sequence

from cropweave.engine.compiler.lowering.instructions import InstructionWriter, Operand, Register, is_uniform
from cropweave.engine.compiler.tree import Kind


def call_c(writer: InstructionWriter, name: str, arguments: Sequence[Operand], mask: Operand) -> Register:
    if all(map(is_uniform, arguments)):
        parameters = ", ".join(["double"] * len(arguments))
        # With nobuiltin LLVM leaves the call as it is, so that it gives the same for any number of lanes.
        writer.declarations[f"@{name}"] = f"declare double @{name}({parameters}) nounwind nobuiltin memory(none)"
        scalars = ", ".join(writer.typed(argument, Kind.FLOAT, True) for argument in arguments)
        return writer.define(f"call double @{name}({scalars})", Kind.FLOAT, True)
    symbol = f"@each_lane.{name}"
    if symbol not in writer.declarations:
        writer.declarations[symbol] = _write_lane_loop(writer, symbol, name, len(arguments))
    vectors = ", ".join(
        [writer.typed(mask, Kind.BOOL), *(writer.typed(argument, Kind.FLOAT) for argument in arguments)]
    )
    return writer.define(f"call fastcc {writer.type_of(Kind.FLOAT)} {symbol}({vectors})", Kind.FLOAT)


def _write_lane_loop(caller: InstructionWriter, symbol: str, name: str, count: int) -> str:
    """A function that calls the C function for each lane of a mask in turn.

    Members often share their weather, so a lane with the arguments of the last call takes its result.
    """
    writer = InstructionWriter(caller.lanes, caller.declarations)
    mask = Register("%mask", Kind.BOOL, False)
    parameters = [Register(f"%x{number}", Kind.FLOAT, False) for number in range(count)]
    vectors = [_put_on_stack(writer, value) for value in (mask, *parameters)]
    results = _put_on_stack(writer, Register("zeroinitializer", Kind.FLOAT, False))
    counter, has_called, result = (writer.allocate(kind, True) for kind in (Kind.INT, Kind.BOOL, Kind.FLOAT))
    last_bits = [writer.allocate(Kind.INT, True) for _ in parameters]
    for variable in (counter, has_called, result, *last_bits):
        writer.store(variable, False)
    writer.jump("lane")

    writer.begin("lane")
    lane = writer.load(counter)
    is_active, *bits = (writer.load(_point_at_lane(writer, vector, lane, Kind.INT)) for vector in vectors)
    is_repeat = writer.load(has_called)
    for word, last in zip(bits, last_bits, strict=True):
        is_repeat = writer.operate("and", Kind.BOOL, is_repeat, writer.operate("==", Kind.INT, word, writer.load(last)))
    is_skipped = writer.operate("or", Kind.BOOL, is_repeat, writer.operate("==", Kind.INT, is_active, 0))
    writer.branch(is_skipped, "next", "call")

    writer.begin("call")
    writer.store(result, call_c(writer, name, [writer.operate("from_bits", Kind.INT, word) for word in bits], True))
    writer.store(has_called, True)
    for word, last in zip(bits, last_bits, strict=True):
        writer.store(last, word)
    writer.jump("next")

    writer.begin("next")
    writer.store(_point_at_lane(writer, results, lane, Kind.FLOAT), writer.load(result))
    writer.store(counter, writer.operate("add", Kind.INT, lane, 1))
    writer.branch(writer.operate("<", Kind.INT, lane, writer.lanes - 1), "lane", "done")

    writer.begin("done")
    writer.give_back(writer.load(results), Kind.FLOAT)
    signature = ", ".join(writer.typed(parameter, parameter.kind) for parameter in (mask, *parameters))
    return writer.finish(f"internal fastcc {writer.type_of(Kind.FLOAT)} {symbol}({signature})")


def _put_on_stack(writer: InstructionWriter, value: Register) -> Register:
    pointer = writer.allocate(value.kind)
    writer.store(pointer, value)
    return pointer


def _point_at_lane(writer: InstructionWriter, vector: Register, lane: Register, kind: Kind) -> Register:
    return writer.define(f"getelementptr i64, ptr {vector.name}, i64 {lane.name}", kind, True)
