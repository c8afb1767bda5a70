"""Lowers some functions, and all that they call, to the text of one module."""

from collections.abc import Sequence

from cropweave.engine.compiler.lowering.function import write_call, write_header
from cropweave.engine.compiler.lowering.instructions import InstructionWriter, Register
from cropweave.engine.compiler.lowering.masked import MaskedLowering
from cropweave.engine.compiler.lowering.scalar import ScalarLowering
from cropweave.engine.compiler.tree import Function, Kind

ENTRY = "cropweave_entry"
"""The symbol of the one function that Python calls."""


def lower_module(exported: Sequence[Function], lanes: int, entry: Function | None = None) -> str:
    """Other modules find the `exported` by their names. `entry` takes one uniform int, and runs in all lanes."""
    module = _Module(lanes)
    for function in exported:
        module.write_function(function, f"@{function.name}", function.spoils_others, linkage="")
    if entry:
        module.write_entry(entry)
    return "\n".join(module.parts.values())


class _Module:
    def __init__(self, lanes: int) -> None:
        self.parts: dict[str, str] = {}
        self._lanes = lanes
        self._symbols: dict[tuple[Function, bool], str] = {}

    def write_function(self, function: Function, symbol: str, spoils_others: bool, linkage: str) -> None:
        writer = InstructionWriter(self._lanes, self.parts)
        lowering = ScalarLowering if self._lanes == 1 else MaskedLowering
        lowering(writer, function, spoils_others, self._find_symbol).lower()
        self.parts[symbol] = writer.finish(f"{linkage} {write_header(writer, function, symbol)}")

    def write_entry(self, function: Function) -> None:
        writer = InstructionWriter(self._lanes, self.parts)
        symbol = self._find_symbol(function, False)
        write_call(writer, function, symbol, [Register("%argument", Kind.INT, True)], mask=True)
        writer.give_back(False, None)
        self.parts[ENTRY] = writer.finish(f"void @{ENTRY}(ptr %record, i64 %argument)")

    def _find_symbol(self, function: Function, spoils_others: bool) -> str:
        if function.body is None:
            symbol = f"@{function.name}"
            header = write_header(InstructionWriter(self._lanes, self.parts), function, symbol)
            self.parts.setdefault(symbol, f"declare {header} nounwind")
            return symbol
        key = function, spoils_others and self._lanes > 1
        if key not in self._symbols:
            self._symbols[key] = f'@"{function.name}.{len(self._symbols)}"'
            self.write_function(function, self._symbols[key], spoils_others, linkage="internal")
        return self._symbols[key]
