"""Writes the statements of a driver that move values between variables and ports, and check them."""

import contextlib
import itertools
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from cropweave.compose.plan import Plan
from cropweave.compose.wiring import Instance, Link, Wire
from cropweave.declare import units
from cropweave.declare.ports import Role
from cropweave.declare.variables import LARGEST, Scalar, Variable
from cropweave.engine.codegen.driver import Check, Driver
from cropweave.engine.codegen.storage import Storage, identifier


class Line(NamedTuple):
    text: str
    owner: Instance | None = None
    """The instance that the line serves, which is blamed if the line fails."""
    task_length: int = 0
    """If the line begins a task, its number of lines."""


def literal(value: Scalar) -> str:
    """A value as source text. An enum's member becomes its number."""
    return repr(value if isinstance(value, bool | float) else int(value))


def blank_literal(variable: Variable) -> str:
    """What a variable holds while it has no value."""
    return "nan" if variable.kind is float else literal(variable.zero)


def convert_expression(expression: str, conversion: units.Conversion) -> str:
    if conversion.scale != 1:
        expression = f"{expression} * {conversion.scale!r}"
    if conversion.offset:
        expression = f"{expression} + {conversion.offset!r}"
    return expression


class StatementWriter:
    """In the source, `v` is the run, whose attributes are the fields and records of its storage."""

    def __init__(self, plan: Plan) -> None:
        self.storage = Storage(plan.wiring)
        self.driver = Driver(plan, self.storage)
        self.wires = list(plan.wiring.wires.values())
        self.finished: list[Line] = []
        """The lines of the functions that are complete."""
        self.lines: list[Line] = []
        """The lines of the function that is being written."""
        self.indent = 0
        self.owner: Instance | None = None
        self.solver_depth = 0
        """The number of solvers' loops around the line that is being written."""
        self.function_numbers = itertools.count(1)

    def write(self, text: str) -> None:
        self.lines.append(Line("    " * self.indent + text, self.owner))

    @contextlib.contextmanager
    def block(self, header: str) -> Iterator[None]:
        """Indent what is written inside it, under a header such as `if x:`."""
        self.write(header)
        self.indent += 1
        length = len(self.lines)
        yield
        if len(self.lines) == length:
            self.write("pass")
        self.indent -= 1

    @contextlib.contextmanager
    def function(self, name: str) -> Iterator[None]:
        """Make a top-level function of what is written inside it, and then go on with the one before."""
        outer_lines = self.lines
        outer_indent = self.indent
        self.lines = []
        self.indent = 0
        with self.block(f"def {name}(v, log):"):
            yield
        self.finished += [*self.lines, Line(""), Line("")]
        self.lines = outer_lines
        self.indent = outer_indent

    @contextlib.contextmanager
    def task(self) -> Iterator[None]:
        """Mark what is written inside it as lines that share no local variable with others."""
        first = len(self.lines)
        yield
        if len(self.lines) > first:
            self.lines[first] = self.lines[first]._replace(task_length=len(self.lines) - first)

    def now(self, wire: Wire) -> str:
        """The expression for a variable's value."""
        return f"v.{self.storage.now[wire]}"

    def port_of(self, instance: Instance, link: Link) -> str:
        """The expression for a port's value."""
        record = self.storage.record_of[instance]
        if link.port.is_array:
            field = self.storage.records[record].arrays[link.port.name]
            return f"v.{field}"
        return f"{record}.{link.port.name}"

    def fetch_record(self, instance: Instance) -> str:
        """Bring an instance's record into a local variable, and give that variable's name."""
        self.owner = instance
        record = self.storage.record_of[instance]
        self.write(f"{record} = v.{record}  # {identifier(instance.placement.name)}")
        return record

    def make_call(self, instance: Instance, method: str) -> str:
        """List a strategy's method among those that the driver calls, and give the expression that calls it."""
        record = self.storage.record_of[instance]
        name = f"{method}_{record}"
        self.driver.methods[name] = getattr(instance.strategy, method), instance
        return f"{name}({record})"

    def copy(self, target: str, source: str, is_array: bool, conversion: units.Conversion = units.SAME) -> None:
        if not is_array:
            self.write(f"{target} = {convert_expression(source, conversion)}")
        elif conversion != units.SAME:
            element = convert_expression(f"{source}[i]", conversion)
            with self.block(f"for i in range(len({target})):"):
                self.write(f"{target}[i] = {element}")
        elif target != source:
            self.write(f"copy_array({target}, {source})")

    def copy_aside(self, field: str) -> str:
        """Keep a field's present value, and give the name of the copy."""
        layout = self.storage.fields[field]
        is_array = bool(layout.size)
        kept = f"kept_{field}"
        if is_array:
            kept = "v." + self.storage.add_field(kept, layout)
        self.copy(kept, f"v.{field}", is_array)
        return kept

    def require(self, tests: list[str], check: Check) -> None:
        """Fail unless all the tests hold."""
        if not tests:
            return
        number = len(self.driver.checks) + 1
        self.driver.checks[number] = check
        # `&` does not branch as `and` would, which keeps compiling quick.
        all_hold = " & ".join(tests)
        # A trial may stray out of range. Only what is still wrong at the root is an error.
        report = "defer" if self.solver_depth else "fail"
        with self.block(f"if not ({all_hold}):"):
            self.write(f"{report}(v, {number})")

    def set_idle_values(self, clock: str) -> None:
        """Reset the outputs, of a clock or else of the day, whose writers may all be switched off."""
        for wire in self.wires:
            if wire.clock != clock or wire.is_state or wire.is_written_when():
                continue
            variable = wire.variable
            value = blank_literal(variable) if variable.idle is None else literal(variable.kind(variable.idle))
            if variable.over:
                with self.block(f"for i in range({variable.over.capacity}):"):
                    self.write(f"{self.now(wire)}[i] = {value}")
            else:
                self.write(f"{self.now(wire)} = {value}")

    def renew_modified_data(self) -> None:
        """Start the day from the data as they were given, and not as yesterday's modifiers left them."""
        for wire, field in self.storage.fed.items():
            if field != self.storage.now[wire]:
                self.copy(self.now(wire), f"v.{field}", is_array=bool(wire.variable.over))

    def save_lagged_values(self, clock: str) -> None:
        """At the end of a step, of a clock or else of the day, keep what lagged inputs will read in the next."""
        self.owner = None
        for wire, field in self.storage.previous.items():
            if wire.clock == clock:
                self.copy(f"v.{field}", self.now(wire), is_array=bool(wire.variable.over))

    def load_ports(self, instance: Instance, links: Iterable[Link]) -> None:
        """Copy variables into ports, and check the inputs that allow less than their variables do."""
        narrower = []
        for link in links:
            port = link.port
            if link.source is None or port.role is Role.OUTPUT:
                continue
            conversion = units.conversion(link.source.variable.unit, port.variable.unit)
            source = f"v.{self.storage.source_of(link)}"
            if link.element is not None:
                source += f"[{link.element}]"
                if count := link.source.count:
                    self.require([f"({self.now(count)} > {link.element})"], Check("element", instance, (link,)))
            self.copy(self.port_of(instance, link), source, port.is_array, conversion)
            promised = link.source.variable.range.convert(conversion)
            if port.role is Role.INPUT and not port.variable.range.covers(promised):
                narrower.append(link)
        self.check_ports(instance, narrower)

    def store_port(self, instance: Instance, link: Link) -> None:
        if link.target:
            conversion = units.conversion(link.port.variable.unit, link.target.variable.unit)
            self.copy(self.now(link.target), self.port_of(instance, link), link.port.is_array, conversion)

    def store_modified(self, instance: Instance, link: Link) -> None:
        """A value in another unit goes back only if it has changed, since converting it twice would round it."""
        assert link.target
        there = units.conversion(link.target.variable.unit, link.port.variable.unit)
        if there == units.SAME:
            self.store_port(instance, link)
            return
        back = units.conversion(link.port.variable.unit, link.target.variable.unit)
        variable = self.now(link.target)
        port = self.port_of(instance, link)
        with contextlib.ExitStack() as blocks:
            if link.port.is_array:
                blocks.enter_context(self.block(f"for i in range(len({variable})):"))
                variable += "[i]"
                port += "[i]"
            with self.block(f"if {port} != {convert_expression(variable, there)}:"):
                self.write(f"{variable} = {convert_expression(port, back)}")

    def check_ports(self, instance: Instance, links: list[Link]) -> None:
        tests = []
        for link in links:
            tests += self.tests_of(self.port_of(instance, link), link)
        self.require(tests, Check("ports", instance, tuple(links)))

    def tests_of(self, value: str, link: Link) -> list[str]:
        """The expressions that are all true when a value is one that the link's port allows."""
        variable = link.port.variable
        if not variable.over:
            return _scalar_tests(value, variable)
        wire = link.target or link.source
        count = self.now(wire.count) if wire and wire.count else variable.over.capacity
        low = float(variable.range.least)
        high = float(variable.range.high)
        tests = [f"within({value}, {count}, {low!r}, {high!r})"]
        if variable.kind is not float:
            tests.append(f"all_whole({value})")
        return tests


def _scalar_tests(value: str, variable: Variable) -> list[str]:
    low = variable.range.least
    high = variable.range.high
    is_enum_with_gaps = variable.is_enum and len(variable.choices) <= high - low
    if is_enum_with_gaps:
        numbers = tuple(int(choice) for choice in variable.choices)
        return [f"({value} in {numbers})"]
    lower = f"({value} > -inf)" if low == -LARGEST else f"({value} >= {low!r})"
    upper = f"({value} < inf)" if high == LARGEST else f"({value} <= {high!r})"
    if variable.kind is float:
        return [lower, upper]
    return [lower, upper, f"whole({value})"]
