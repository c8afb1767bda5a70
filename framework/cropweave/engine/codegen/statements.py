"""Writes the statements of a driver that move values between variables and ports, and check them."""

import contextlib
import itertools
from collections.abc import Iterable, Iterator

from cropweave.compose.plan import Plan
from cropweave.compose.wiring import Instance, Link, Wire
from cropweave.declare import units
from cropweave.declare.ports import Role
from cropweave.declare.variables import LARGEST, Scalar
from cropweave.engine.codegen.driver import Check, Driver
from cropweave.engine.codegen.storage import Storage, identifier


def literal(value: Scalar) -> str:
    return repr(value if isinstance(value, bool | float) else int(value))


def converted(expression: str, conversion: units.Conversion) -> str:
    scaled = expression if conversion.scale == 1 else f"{expression} * {conversion.scale!r}"
    return f"{scaled} + {conversion.offset!r}" if conversion.offset else scaled


class StatementWriter:
    def __init__(self, plan: Plan) -> None:
        self.storage = Storage(plan.wiring)
        self.driver = Driver(plan, self.storage)
        self.wires = list(plan.wiring.wires.values())
        self.finished: list[tuple[str, Instance | None]] = []
        self.lines: list[tuple[str, Instance | None]] = []
        self.depth = 0
        self.owner: Instance | None = None
        self.solving = 0
        self.numbers = itertools.count(1)

    def line(self, text: str) -> None:
        self.lines.append(("    " * self.depth + text, self.owner))

    @contextlib.contextmanager
    def block(self, header: str) -> Iterator[None]:
        self.line(header)
        self.depth += 1
        length = len(self.lines)
        yield
        if len(self.lines) == length:
            self.line("pass")
        self.depth -= 1

    @contextlib.contextmanager
    def function(self, name: str) -> Iterator[None]:
        outer, self.lines, self.depth = (self.lines, self.depth), [], 0
        with self.block(f"def {name}(v, log):"):
            yield
        self.finished += [*self.lines, ("", None), ("", None)]
        self.lines, self.depth = outer

    def now(self, wire: Wire) -> str:
        return f"v.{self.storage.now[wire]}"

    def holder(self, instance: Instance) -> str:
        """Bring an instance's holder into a local variable, and give that variable's name."""
        self.owner, name = instance, self.storage.record_of[instance]
        self.line(f"{name} = v.{name}  # {identifier(instance.placement.name)}")
        return name

    def call(self, instance: Instance, method: str) -> str:
        holder = self.storage.record_of[instance]
        self.driver.methods[f"{method}_{holder}"] = getattr(instance.strategy, method), instance
        return f"{method}_{holder}({holder})"

    def copy(self, target: str, source: str, is_array: bool, conversion: units.Conversion = units.SAME) -> None:
        if not is_array:
            self.line(f"{target} = {converted(source, conversion)}")
        elif conversion != units.SAME:
            with self.block(f"for i in range(len({target})):"):
                self.line(f"{target}[i] = {converted(f'{source}[i]', conversion)}")
        elif target != source:
            self.line(f"copy_array({target}, {source})")

    def require(self, tests: list[str], check: Check) -> None:
        if tests:
            number = len(self.driver.checks) + 1
            self.driver.checks[number] = check
            # `&` does not branch as `and` would, which keeps compiling quick.
            with self.block(f"if not ({' & '.join(tests)}):"):
                # A trial may stray out of range. Only what is still wrong at the root is an error.
                self.line(f"{'defer' if self.solving else 'fail'}(v, {number})")

    def go_idle(self, clock: str) -> None:
        for wire in self.wires:
            if wire.clock == clock and not wire.is_state and not wire.is_written_when():
                variable = wire.variable
                if variable.idle is not None:
                    value = literal(variable.kind(variable.idle))
                else:
                    value = "nan" if variable.kind is float else literal(variable.zero)
                if variable.over:
                    with self.block(f"for i in range({variable.over.capacity}):"):
                        self.line(f"{self.now(wire)}[i] = {value}")
                else:
                    self.line(f"{self.now(wire)} = {value}")

    def remember(self, clock: str) -> None:
        self.owner = None
        for wire, slot in self.storage.previous.items():
            if wire.clock == clock:
                self.copy(f"v.{slot}", self.now(wire), bool(wire.variable.over))

    def port(self, instance: Instance, link: Link) -> str:
        holder = self.storage.record_of[instance]
        if link.port.is_array:
            return f"v.{self.storage.records[holder].arrays[link.port.name]}"
        return f"{holder}.{link.port.name}"

    def load(self, instance: Instance, links: Iterable[Link]) -> None:
        narrower = []
        for link in links:
            port = link.port
            if link.source is None or port.role is Role.OUTPUT:
                continue
            conversion = units.conversion(link.source.variable.unit, port.variable.unit)
            self.copy(self.port(instance, link), f"v.{self.storage.source(link)}", port.is_array, conversion)
            promised = link.source.variable.range.converted(conversion)
            if port.role is Role.INPUT and not port.variable.range.covers(promised):
                narrower.append(link)
        self.check_ports(instance, narrower)

    def store(self, instance: Instance, link: Link) -> None:
        if link.target:
            conversion = units.conversion(link.port.variable.unit, link.target.variable.unit)
            self.copy(self.now(link.target), self.port(instance, link), link.port.is_array, conversion)

    def check_ports(self, instance: Instance, links: list[Link]) -> None:
        tests = [test for link in links for test in self.tests(self.port(instance, link), link)]
        self.require(tests, Check("ports", instance, tuple(links)))

    def tests(self, value: str, link: Link) -> list[str]:
        variable = link.port.variable
        low, high = variable.range.least, variable.range.high
        if variable.over:
            wire = link.target or link.source
            count = self.now(wire.count) if wire and wire.count else variable.over.capacity
            whole = [f"all_whole({value})"] if variable.kind is not float else []
            return [f"within({value}, {count}, {float(low)!r}, {float(high)!r})", *whole]
        if variable.is_enum and len(variable.choices) <= high - low:
            return [f"({value} in {tuple(map(int, variable.choices))})"]
        whole = [f"whole({value})"] if variable.kind is not float else []
        lower = f"({value} > -inf)" if low == -LARGEST else f"({value} >= {low!r})"
        return [lower, f"({value} < inf)" if high == LARGEST else f"({value} <= {high!r})", *whole]
