"""What lowering a function takes for any number of lanes: its operations, its loads and stores, and its calls."""

import abc
from collections.abc import Callable, Sequence

from cropweave.engine.compiler.lowering.c_library import call_c
from cropweave.engine.compiler.lowering.instructions import InstructionWriter, Operand, Register
from cropweave.engine.compiler.lowering.memory import load_element, store_element, store_masked
from cropweave.engine.compiler.tree import Call, Cell, Function, Kind, Load, Number, Operation, Select, Store, Temp

FindSymbol = Callable[[Function, bool], str]
"""Gives the symbol of a function, in the form that may or may not spoil other members' records."""


def write_header(writer: InstructionWriter, function: Function, symbol: str) -> str:
    """Each function takes the record and, if there are several lanes, the mask of those that it is called for."""
    parameters = ["ptr noalias %record"]
    if writer.lanes > 1:
        parameters.append(f"{writer.type_of(Kind.BOOL)} %mask")
    for number, parameter in enumerate(function.parameters):
        parameters.append(f"{writer.type_of(parameter.kind, parameter.is_uniform)} %p{number}")
    result = "void" if function.kind is None else writer.type_of(function.kind)
    return f"fastcc {result} {symbol}({', '.join(parameters)})"


def write_call(
    writer: InstructionWriter, function: Function, symbol: str, arguments: Sequence[Operand], mask: Operand
) -> Register | None:
    passed = ["ptr %record"]
    if writer.lanes > 1:
        passed.append(writer.typed(mask, Kind.BOOL))
    for argument, parameter in zip(arguments, function.parameters, strict=True):
        passed.append(writer.typed(argument, parameter.kind, parameter.is_uniform))
    if function.kind is None:
        writer.lines.append(f"call fastcc void {symbol}({', '.join(passed)})")
        return None
    return writer.define(f"call fastcc {writer.type_of(function.kind)} {symbol}({', '.join(passed)})", function.kind)


class FunctionLowering(abc.ABC):
    def __init__(
        self, writer: InstructionWriter, function: Function, spoils_others: bool, find_symbol: FindSymbol
    ) -> None:
        self.writer = writer
        self.function = function
        self.entry_mask: Operand = Register("%mask", Kind.BOOL, False) if writer.lanes > 1 else True
        self.mask: Operand = self.entry_mask
        """The lanes that the present statement is for."""
        self._spoils_others = spoils_others
        self._find_symbol = find_symbol
        self._cells: dict[Cell, Register] = {}
        self.operands: dict[Temp, Operand] = {}
        for number, parameter in enumerate(function.parameters):
            self.operands[parameter] = Register(
                f"%p{number}", parameter.kind, parameter.is_uniform or writer.lanes == 1
            )

    @abc.abstractmethod
    def lower(self) -> None:
        """Write the whole body."""

    def operand_of(self, number: Number | None) -> Operand:
        if number is None:  # the result of a function that has none, which is never written
            return False
        return self.operands[number] if isinstance(number, Temp) else number

    def allocate_for(self, temps: Sequence[Temp]) -> list[Register]:
        return [self.writer.allocate(temp.kind) for temp in temps]

    def load_into(self, temps: Sequence[Temp], pointers: Sequence[Register]) -> None:
        for temp, pointer in zip(temps, pointers, strict=True):
            self.operands[temp] = self.writer.load(pointer)

    def store_all(self, pointers: Sequence[Register], numbers: Sequence[Number], mask: Operand = True) -> None:
        for pointer, number in zip(pointers, numbers, strict=True):
            store_masked(self.writer, pointer, self.operand_of(number), mask)

    def lower_simple(self, statement: Operation | Select | Load | Store | Call) -> None:
        operand_of = self.operand_of
        match statement:
            case Operation():
                operands = map(operand_of, statement.operands)
                self.operands[statement.result] = self.writer.operate(statement.name, statement.kind, *operands)
            case Load():
                self.operands[statement.result] = self._load(statement)
            case Store():
                self._store(statement)
            case Select():
                operands = map(operand_of, (statement.test, statement.if_true, statement.if_false))
                self.operands[statement.result] = self.writer.select(*operands)
            case Call():
                result = self._call(statement.function, [*map(operand_of, statement.arguments)])
                if statement.result and result:
                    self.operands[statement.result] = result

    def _point_at_cell(self, cell: Cell) -> Register:
        if cell not in self._cells:
            self._cells[cell] = self.writer.allocate(cell.kind)
        return self._cells[cell]

    def _load(self, load: Load) -> Register:
        place = load.place
        if isinstance(place, Cell):
            return self.writer.load(self._point_at_cell(place))
        return load_element(self.writer, place.memory, place.kind, self.operand_of(place.index), self.mask)

    def _store(self, store: Store) -> None:
        place = store.place
        value = self.operand_of(store.value)
        keeps_others = not (isinstance(place, Cell) or place.is_scratch or self._spoils_others)
        mask = self.mask if keeps_others or self.mask is not self.entry_mask else True
        if isinstance(place, Cell):
            store_masked(self.writer, self._point_at_cell(place), value, mask)
        else:
            store_element(self.writer, place.memory, place.kind, self.operand_of(place.index), value, mask)

    def _call(self, function: Function, arguments: list[Operand]) -> Register | None:
        if function.is_in_c:
            return call_c(self.writer, function.name, arguments, self.mask)
        symbol = self._find_symbol(function, self._spoils_others and self.mask is self.entry_mask)
        return write_call(self.writer, function, symbol, arguments, self.mask)
