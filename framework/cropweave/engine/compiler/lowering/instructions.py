"""Writes single instructions of IR. It chooses their types, and widens or spreads their operands to fit."""

import itertools
import struct
from typing import NamedTuple, TypeAlias

from cropweave.engine.compiler.tree import Kind, kind_of

_INSTRUCTIONS = {
    Kind.FLOAT: {"add": "fadd", "subtract": "fsub", "multiply": "fmul", "divide": "fdiv"},
    Kind.INT: {"add": "add", "subtract": "sub", "multiply": "mul", "and": "and", "or": "or", "xor": "xor"},
    Kind.BOOL: {"and": "and", "or": "or", "xor": "xor"},
}
_COMPARISONS = {
    Kind.FLOAT: {"<": "olt", "<=": "ole", ">": "ogt", ">=": "oge", "==": "oeq", "!=": "une"},
    Kind.INT: {"<": "slt", "<=": "sle", ">": "sgt", ">=": "sge", "==": "eq", "!=": "ne", "outside": "uge"},
    Kind.BOOL: {},
}
_INTRINSICS = {name: name for name in ("ceil", "copysign", "fabs", "floor", "rint", "sqrt", "trunc")}
_INTRINSICS["multiply_add"] = "fmuladd"
_SHIFTS = {"shift_left": "shl", "shift_right": "lshr"}
_SCALAR_TYPES = {Kind.BOOL: "i1", Kind.INT: "i64", Kind.FLOAT: "double"}


class Register(NamedTuple):
    name: str
    kind: Kind
    is_uniform: bool
    """It is one value for all lanes. Otherwise it is a vector, in which a bool is a whole word of ones or zeros."""


Operand: TypeAlias = Register | bool | int | float


def kind_of_operand(operand: Operand) -> Kind:
    return operand.kind if isinstance(operand, Register) else kind_of(operand)


def is_uniform(operand: Operand) -> bool:
    return not isinstance(operand, Register) or operand.is_uniform


class InstructionWriter:
    """The body of one function. With one lane, every value is uniform."""

    def __init__(self, lanes: int, declarations: dict[str, str]) -> None:
        self.lanes = lanes
        self.declarations = declarations
        """What the module must declare for this function, by name."""
        self._allocations: list[str] = []
        self.lines: list[str] = []
        self.label = "entry"
        self._numbers = itertools.count()
        self._bits: dict[str, str] = {}
        """The vector of i1 behind each bool that this basic block has. Between blocks they make poor code."""

    def type_of(self, kind: Kind, uniform: bool = False) -> str:
        if uniform or self.lanes == 1:
            return _SCALAR_TYPES[kind]
        return f"<{self.lanes} x {'double' if kind is Kind.FLOAT else 'i64'}>"

    def emit(self, instruction: str) -> str:
        name = f"%t{next(self._numbers)}"
        self.lines.append(f"{name} = {instruction}")
        return name

    def define(self, instruction: str, kind: Kind, uniform: bool = False) -> Register:
        return Register(self.emit(instruction), kind, uniform or self.lanes == 1)

    def make_label(self) -> str:
        return f"L{next(self._numbers)}"

    def begin(self, label: str) -> None:
        self.lines.append(f"{label}:")
        self.label = label
        self._bits.clear()

    def jump(self, label: str) -> None:
        self.lines.append(f"br label %{label}")

    def branch(self, test: Operand, if_true: str, if_false: str, is_rare: bool = False) -> None:
        weights = ', !prof !{!"branch_weights", i32 1, i32 2000}' if is_rare else ""
        self.lines.append(f"br {self.typed(test, Kind.BOOL, True)}, label %{if_true}, label %{if_false}{weights}")

    def give_back(self, value: Operand, kind: Kind | None) -> None:
        self.lines.append("ret void" if kind is None else f"ret {self.typed(value, kind)}")

    def finish(self, header: str) -> str:
        return "\n".join([f"define {header} nounwind {{", "entry:", *self._allocations, *self.lines, "}"])

    def allocate(self, kind: Kind, uniform: bool = False) -> Register:
        """A variable. It lives on the stack only until LLVM's first pass."""
        name = f"%v{next(self._numbers)}"
        self._allocations.append(f"{name} = alloca {self.type_of(kind, uniform)}")
        return Register(name, kind, uniform or self.lanes == 1)

    def load(self, pointer: Register) -> Register:
        _, kind, uniform = pointer
        return self.define(f"load {self.type_of(kind, uniform)}, ptr {pointer.name}", kind, uniform)

    def store(self, pointer: Register, value: Operand) -> None:
        self.lines.append(f"store {self.typed(value, pointer.kind, pointer.is_uniform)}, ptr {pointer.name}")

    def typed(self, operand: Operand, kind: Kind, uniform: bool = False) -> str:
        return f"{self.type_of(kind, uniform)} {self.spell(operand, kind, uniform)}"

    def spell(self, operand: Operand, kind: Kind, uniform: bool = False) -> str:
        """The text of an operand, once it has this kind and this form."""
        uniform = uniform or self.lanes == 1
        if not isinstance(operand, Register):
            return _spell_constant(operand, kind, uniform)
        if operand.kind is not kind:
            operand = self._widen(operand, kind)
        assert operand.is_uniform or not uniform
        return operand.name if operand.is_uniform == uniform else self._spread(operand)

    def _widen(self, register: Register, kind: Kind) -> Register:
        if register.kind is Kind.BOOL:
            return self.select(register, 1.0, 0.0) if kind is Kind.FLOAT else self.select(register, 1, 0)
        assert (register.kind, kind) == (Kind.INT, Kind.FLOAT)
        return self._cast("sitofp", register, Kind.INT, kind)

    def _cast(self, how: str, operand: Operand, source: Kind, target: Kind) -> Register:
        uniform = is_uniform(operand)
        return self.define(
            f"{how} {self.typed(operand, source, uniform)} to {self.type_of(target, uniform)}", target, uniform
        )

    def _spread(self, register: Register) -> str:
        vector = self.type_of(register.kind)
        element = "double" if register.kind is Kind.FLOAT else "i64"
        name = self.emit(f"sext i1 {register.name} to i64") if register.kind is Kind.BOOL else register.name
        first = self.emit(f"insertelement {vector} poison, {element} {name}, i64 0")
        return self.emit(f"shufflevector {vector} {first}, {vector} poison, <{self.lanes} x i32> zeroinitializer")

    def _bits_of(self, test: Operand) -> str:
        """A bool as an operand of i1, with its type."""
        if not isinstance(test, Register) or test.is_uniform:
            return self.typed(test, Kind.BOOL, True)
        if test.name not in self._bits:
            self._bits[test.name] = self.emit(f"icmp slt {self.typed(test, Kind.BOOL)}, zeroinitializer")
        return f"<{self.lanes} x i1> {self._bits[test.name]}"

    def is_any(self, test: Operand) -> Operand:
        """Whether it holds in any lane."""
        if is_uniform(test):
            return test
        packed = self.emit(f"bitcast {self._bits_of(test)} to i{self.lanes}")
        return self.define(f"icmp ne i{self.lanes} {packed}, 0", Kind.BOOL, True)

    def select(self, test: Operand, if_true: Operand, if_false: Operand) -> Register:
        kind = max(kind_of_operand(if_true), kind_of_operand(if_false))
        if kind is Kind.BOOL and (if_false is test or if_false is False):
            return self.operate("and", kind, test, if_true)
        if kind is Kind.BOOL and (if_true is test or if_true is True):
            return self.operate("or", kind, test, if_false)
        uniform = is_uniform(test) and is_uniform(if_true) and is_uniform(if_false)
        sides = f"{self.typed(if_true, kind, uniform)}, {self.typed(if_false, kind, uniform)}"
        return self.define(f"select {self._bits_of(test)}, {sides}", kind, uniform)

    def operate(self, name: str, kind: Kind, *operands: Operand) -> Register:
        """One of the tree's operations, on operands of this kind."""
        if instruction := _INSTRUCTIONS[kind].get(name):
            return self._combine(instruction, kind, *operands)
        if predicate := _COMPARISONS[kind].get(name):
            return self._compare(predicate, kind, *operands)
        if intrinsic := _INTRINSICS.get(name):
            return self._call_intrinsic(intrinsic, operands)
        uniform = all(map(is_uniform, operands))
        match name, operands:
            case "negate", [x]:
                return self.define(f"fneg {self.typed(x, kind, uniform)}", kind, uniform)
            case "widen", [Register() as x]:
                return self._widen(x, kind)
            case "to_bits", [x]:
                return self._cast("bitcast", x, Kind.FLOAT, Kind.INT)
            case "from_bits", [x]:
                return self._cast("bitcast", x, Kind.INT, Kind.FLOAT)
            case "to_int", [x]:
                return self._freeze(self._cast("fptosi", x, Kind.FLOAT, Kind.INT))
            case "quotient", [x, y]:
                return self._divide_whole(x, y)
            case _, [x, places] if name in _SHIFTS:
                return self._combine(_SHIFTS[name], kind, x, self._combine("and", kind, places, 63))
            case "lane", []:
                return self.number_lanes()
            case "lane_count", []:
                return Register(str(self.lanes), Kind.INT, True)
        raise AssertionError(f"There is no operation {name} on {kind.name}.")

    def number_lanes(self) -> Register:
        if self.lanes == 1:
            return Register("0", Kind.INT, True)
        return Register(f"<{', '.join(f'i64 {lane}' for lane in range(self.lanes))}>", Kind.INT, False)

    def _combine(self, instruction: str, kind: Kind, left: Operand, right: Operand) -> Register:
        uniform = is_uniform(left) and is_uniform(right)
        operands = f"{self.typed(left, kind, uniform)}, {self.spell(right, kind, uniform)}"
        return self.define(f"{instruction} {operands}", kind, uniform)

    def _compare(self, predicate: str, kind: Kind, left: Operand, right: Operand) -> Register:
        bits = self._combine(f"{'fcmp' if kind is Kind.FLOAT else 'icmp'} {predicate}", kind, left, right)
        if bits.is_uniform:
            return Register(bits.name, Kind.BOOL, True)
        words = self.define(f"sext <{self.lanes} x i1> {bits.name} to {self.type_of(Kind.BOOL)}", Kind.BOOL)
        self._bits[words.name] = bits.name
        return words

    def _call_intrinsic(self, name: str, operands: tuple[Operand, ...]) -> Register:
        uniform = all(map(is_uniform, operands))
        floats = self.type_of(Kind.FLOAT, uniform)
        symbol = f"@llvm.{name}.f64" if floats == "double" else f"@llvm.{name}.v{self.lanes}f64"
        self.declarations[symbol] = f"declare {floats} {symbol}({', '.join([floats] * len(operands))})"
        arguments = ", ".join(self.typed(operand, Kind.FLOAT, uniform) for operand in operands)
        return self.define(f"call {floats} {symbol}({arguments})", Kind.FLOAT, uniform)

    def _freeze(self, register: Register) -> Register:
        """Turns what LLVM calls poison into some number, since idle lanes hold rubbish."""
        _, kind, uniform = register
        return self.define(f"freeze {self.typed(register, kind, uniform)}", kind, uniform)

    def _divide_whole(self, x: Operand, y: Operand) -> Register:
        """Processors trap on a divisor of 0, and may on -1, even in an idle lane."""
        is_minus_one = self.operate("==", Kind.INT, y, -1)
        is_unsafe = self.operate("or", Kind.BOOL, is_minus_one, self.operate("==", Kind.INT, y, 0))
        quotient = self._combine("sdiv", Kind.INT, x, self.select(is_unsafe, 1, y))
        return self.select(is_minus_one, self.operate("subtract", Kind.INT, 0, x), quotient)


def _spell_constant(constant: float, kind: Kind, uniform: bool) -> str:
    if kind is Kind.FLOAT:
        text = "0x" + struct.pack(">d", constant).hex()
        return text if uniform else f"splat (double {text})"
    if kind is Kind.BOOL and uniform:
        return "true" if constant else "false"
    number = -int(constant) if kind is Kind.BOOL else int(constant)
    return str(number) if uniform else f"splat (i64 {number})"
