"""Writes the loads and stores of elements. Word k of the record is a vector, with a value for each lane."""

from cropweave.engine.compiler.lowering.instructions import InstructionWriter, Operand, Register, is_uniform
from cropweave.engine.compiler.tree import WORD_SIZE, Kind, Memory, Table
from cropweave.engine.references import digest_of


def load_element(
    writer: InstructionWriter, memory: Memory | Table, kind: Kind, index: Operand, mask: Operand
) -> Register:
    stored = max(kind, Kind.INT)  # a bool is kept as 0 or 1
    if is_uniform(index):
        value = writer.load(point_at(writer, memory, stored, index))
    else:
        value = _gather(writer, _point_each_lane(writer, memory, index, mask), stored)
    return writer.operate("!=", stored, value, 0) if kind is Kind.BOOL else value


def store_element(
    writer: InstructionWriter, memory: Memory | Table, kind: Kind, index: Operand, value: Operand, mask: Operand
) -> None:
    """Only in the lanes of the mask."""
    stored = max(kind, Kind.INT)
    if writer.lanes == 1 or (memory is Memory.RECORD and is_uniform(index)):
        pointer = point_at(writer, memory, stored, index)
        if mask is not True:
            # Unless the load is volatile LLVM makes this one masked store, which is slow on AMD's processors.
            before = writer.define(f"load volatile {writer.type_of(stored)}, ptr {pointer.name}", stored)
            value = writer.select(mask, value, before)
        writer.store(pointer, value)
        return
    vector = writer.typed(value, stored)
    for lane, place in enumerate(_point_each_lane(writer, memory, index, mask)):
        element = writer.emit(f"extractelement {vector}, i64 {lane}")
        writer.lines.append(f"store {writer.type_of(stored, True)} {element}, ptr {place}")


def store_masked(writer: InstructionWriter, pointer: Register, value: Operand, mask: Operand) -> None:
    writer.store(pointer, value if mask is True else writer.select(mask, value, writer.load(pointer)))


def point_at(writer: InstructionWriter, memory: Memory | Table, kind: Kind, index: Operand) -> Register:
    """The pointer for an index that all lanes share."""
    position = writer.typed(index, Kind.INT, True)
    if memory is Memory.RECORD:
        return writer.define(f"getelementptr inbounds {writer.type_of(Kind.INT)}, ptr %record, {position}", kind)
    if memory is Memory.PROCESS:
        address = writer.operate("multiply", Kind.INT, index, WORD_SIZE)
        return writer.define(f"inttoptr i64 {address.name} to ptr", kind, True)
    return writer.define(f"getelementptr i64, ptr {_declare_table(writer, memory)}, {position}", kind, True)


def _declare_table(writer: InstructionWriter, table: Table) -> str:
    symbol = f"@table.{digest_of(table.words)}"
    if symbol not in writer.declarations:
        words = memoryview(table.words).cast("q")
        listed = ", ".join(f"i64 {word}" for word in words)
        writer.declarations[symbol] = f"{symbol} = private constant [{len(words)} x i64] [{listed}]"
    return symbol


def _point_each_lane(writer: InstructionWriter, memory: Memory | Table, index: Operand, mask: Operand) -> list[str]:
    """The index of an idle lane may be rubbish, so that lane is pointed at a spare word."""
    if memory is Memory.RECORD:
        index = writer.operate("multiply", Kind.INT, index, writer.lanes)
        index = writer.operate("add", Kind.INT, index, writer.number_lanes())
    addresses = writer.operate("multiply", Kind.INT, index, WORD_SIZE)
    if memory is not Memory.PROCESS:
        start = _declare_table(writer, memory) if isinstance(memory, Table) else "%record"
        addresses = writer.operate("add", Kind.INT, addresses, _address_of(writer, start))
    spare = writer.allocate(Kind.INT, True)
    writer.store(spare, 0)
    vector = writer.typed(writer.select(mask, addresses, _address_of(writer, spare.name)), Kind.INT)
    each_lane = [writer.emit(f"extractelement {vector}, i64 {lane}") for lane in range(writer.lanes)]
    return [writer.emit(f"inttoptr i64 {address} to ptr") for address in each_lane]


def _address_of(writer: InstructionWriter, pointer: str) -> Register:
    return writer.define(f"ptrtoint ptr {pointer} to i64", Kind.INT, True)


def _gather(writer: InstructionWriter, pointers: list[str], kind: Kind) -> Register:
    element = writer.type_of(kind, True)
    vector = "poison"
    for lane, pointer in enumerate(pointers):
        value = writer.emit(f"load {element}, ptr {pointer}")
        vector = writer.emit(f"insertelement {writer.type_of(kind)} {vector}, {element} {value}, i64 {lane}")
    return Register(vector, kind, False)
