"""Writes the driver of a plan, following its schedule: switches, steps, solvers and clocks."""

import functools
import itertools
import math
from collections.abc import Iterable

import attrs

from cropweave.compose.connect import reduction_conversion
from cropweave.compose.plan import Plan
from cropweave.compose.schedule import Block, Item, Task, tasks_in
from cropweave.compose.wiring import Condition, Instance, implies
from cropweave.declare import units
from cropweave.declare.ports import Role
from cropweave.engine import rootfinder
from cropweave.engine.codegen.driver import MOST_TICKS, Check, Driver
from cropweave.engine.codegen.statements import StatementWriter, converted, literal
from cropweave.engine.codegen.storage import identifier, started_states


@functools.lru_cache(maxsize=64)
def generate(plan: Plan) -> Driver:
    return _Writer(plan).write()


class _Writer(StatementWriter):
    def write(self) -> Driver:
        with self.function("day"):
            for slot in self.storage.tick_counts.values():
                self.line(f"v.{slot} = 0")
            self.go_idle("")
            self.items(self.driver.plan.day, ())
            self.remember("")
            for number, (wire, _) in enumerate(self.driver.plan.wiring.ends, start=1):
                with self.block(f"if {self.now(wire)}:"):
                    self.line(f"return {number}")
            self.line("return 0")
        self.driver.source = "".join(f"{text}\n" for text, _ in self.finished)
        self.driver.owners = [owner for _, owner in self.finished]
        return self.driver

    def items(self, items: Iterable[Item], known: tuple[Condition, ...]) -> None:
        def next_condition(item: Item) -> Condition | None:
            needed = item.conditions if self.is_wholly_guarded(item) else ()
            return next((condition for condition in needed if condition not in known), None)

        for condition, group in itertools.groupby(items, next_condition):
            if condition:
                with self.block(f"if {self.test_of(condition)}:"):
                    self.items(list(group), (*known, condition))
                continue
            for item in group:
                if isinstance(item, Task):
                    {"start": self.start, "guess": self.guess, "step": self.step}[item.action](item.instance)
                elif self.is_wholly_guarded(item):
                    self.repeat(item, known)
                else:
                    self.solve_or_pass(item, known)

    def is_wholly_guarded(self, item: Item) -> bool:
        """False for a loop with placements that must also run while its solver is switched off."""
        body = tasks_in(item.body) if isinstance(item, Block) else ()
        return all(implies(task.conditions, [item.conditions]) for task in body)

    def test_of(self, condition: Condition) -> str:
        return " or ".join(f"{self.now(condition.wire)} == {literal(value)}" for value in condition.values)

    def solve_or_pass(self, block: Block, known: tuple[Condition, ...]) -> None:
        with self.block(f"if {' and '.join(f'({self.test_of(each)})' for each in block.conditions)}:"):
            self.repeat(block, (*known, *block.conditions))
        with self.block("else:"):
            self.items(_without(block.body, block.instance), known)

    def repeat(self, block: Block, known: tuple[Condition, ...]) -> None:
        name = f"{block.kind}_{next(self.numbers)}_{identifier(block.instance.placement.name)}"
        with self.function(name):
            (self.solver if block.kind == "solver" else self.clock)(block, known)
        self.line(f"{name}(v, log)")

    def step(self, instance: Instance) -> None:
        if instance.reduction:  # its clock gathers it
            return
        holder, unknown = self.holder(instance), instance.unknown
        self.load(instance, instance.links)
        written = instance.having(Role.OUTPUT, Role.STATE)
        for link in instance.having(Role.OUTPUT):
            if not link.port.is_array:  # so that an output which step() forgets is never yesterday's
                variable = link.port.variable
                self.line(f"{holder}.{link.port.name} = {'nan' if variable.kind is float else literal(variable.zero)}")
        if unknown:
            search = f"v.{self.storage.search_of[instance]}"
            self.line(f"{holder}.{unknown.port.name} = {search}.trial")
            self.line(f"{search}.residual = {self.call(instance, 'residual')}")
        else:
            self.line(self.call(instance, "residual" if "residual" in instance.methods else "step"))
        for link in written:
            self.store(instance, link)
            if link.target in self.storage.given:
                self.line(f"v.{self.storage.given[link.target]} = False")
        self.check_ports(instance, [link for link in written if link.target])

    def start(self, instance: Instance) -> None:
        self.owner = instance
        started = self.storage.started[instance]
        with self.block(f"if not v.{started}:"):
            self.line(f"v.{started} = True")
            self.holder(instance)
            self.load(instance, Task("start", instance).links)
            states = [(link, link.target) for link in started_states(instance) if link.target]
            kept = {wire: self.keep(self.storage.now[wire]) for _, wire in states}
            self.line(self.call(instance, "start"))
            self.check_ports(instance, [link for link, _ in states])
            for link, wire in states:
                self.store(instance, link)
                with self.block(f"if v.{self.storage.given[wire]}:"):
                    self.copy(self.now(wire), kept[wire], link.port.is_array)
                if wire.is_lagged:
                    self.copy(f"v.{self.storage.previous[wire]}", self.now(wire), link.port.is_array)

    def keep(self, slot: str) -> str:
        """Copy a slot aside, and give the copy's name."""
        layout = self.storage.fields[slot]
        copy = f"v.{self.storage.add(f'kept_{slot}', layout)}" if layout.size else f"kept_{slot}"
        self.copy(copy, f"v.{slot}", bool(layout.size))
        return copy

    def guess(self, instance: Instance) -> None:
        unknown = instance.unknown
        assert unknown and unknown.target
        conversion = units.conversion(unknown.port.variable.unit, unknown.target.variable.unit)
        self.copy(self.now(unknown.target), f"v.{self.storage.search_of[instance]}.trial", False, conversion)

    def remembered_by(self, block: Block) -> list[str]:
        """The slots that a trial changes and the next one reads."""
        slots = ["fault"]
        for task in tasks_in(block.body):
            if task.action == "start":
                slots.append(self.storage.started[task.instance])
            for wire in filter(None, (link.target for link in task.instance.links)):
                if wire.is_state or not wire.is_written_when(block.conditions):
                    slots.append(self.storage.now[wire])
                if wire.is_lagged and (wire.clock or task.action == "start"):
                    slots.append(self.storage.previous[wire])
                if wire in self.storage.given:
                    slots.append(self.storage.given[wire])
        return list(dict.fromkeys(slots))

    def solver(self, block: Block, known: tuple[Condition, ...]) -> None:
        instance, unknown = block.instance, block.instance.unknown
        assert unknown and unknown.port.search
        options, limits = unknown.port.search, unknown.port.variable.range
        search = f"v.{self.storage.search_of[instance]}"
        guess = (limits.low + limits.high) / 2 if options.guess is None else options.guess
        guess = min(max(float(guess), limits.least), limits.high)
        kept = {slot: self.keep(slot) for slot in self.remembered_by(block)}
        self.line(f"begin({search}, {limits.least!r}, {limits.high!r}, {guess!r}, {bool(options.warm)})")
        with self.block(f"while {search}.status < {rootfinder.FOUND}:"):
            for slot, copy in kept.items():
                self.copy(f"v.{slot}", copy, bool(self.storage.fields[slot].size))
            self.solving += 1
            self.items(block.body, known)
            self.owner = instance
            self.line(f"advance({search}, {float(options.tolerance)!r})")
        flag = next((link for link in instance.links if link.port.name == options.flag), None)
        if flag and flag.target:
            self.line(f"{self.now(flag.target)} = {search}.status == {rootfinder.NO_ROOT}")
        worst = rootfinder.NO_ROOT if flag else rootfinder.FOUND
        self.require([f"({search}.status <= {worst})"], Check("root", instance))
        self.solving -= 1
        if not self.solving:
            with self.block("if v.fault:"):
                self.line("stop(v)")

    def clock(self, block: Block, known: tuple[Condition, ...]) -> None:
        timer, wires = block.instance, self.driver.plan.wiring.wires
        reductions = [task.instance for task in tasks_in(block.body) if task.instance.reduction]
        duration = self.now(wires[f"{timer.clock}.step_duration"])
        self.holder(timer)
        self.load(timer, timer.used_by("count", Role.INPUT, Role.STATE))
        ticks = f"v.{self.storage.tick_counts[timer.clock]}"
        self.line(f"ticks = {self.call(timer, 'count')}")
        self.line(f"{ticks} = ticks")
        self.require(["(ticks >= 0)", f"(ticks <= {MOST_TICKS})", "whole(ticks)"], Check("count", timer))
        self.line("hours = 0.0")
        for number, each in enumerate(reductions):
            assert each.reduction
            self.line(f"gathered_{number} = {({'minimum': 'inf', 'maximum': '-inf'}).get(each.reduction.how, '0.0')}")
        with self.block(f"for tick in range(min(ticks, {MOST_TICKS})):"):
            self.line(f"{self.now(wires[f'{timer.clock}.tick'])} = tick")
            self.go_idle(timer.clock)
            self.items(block.body, known)
            self.line(f"hours += {duration}")
            for number, each in enumerate(reductions):
                self.gather(each, f"gathered_{number}", duration)
            with self.block("if v.log_ticks:"):
                self.line(f"log_tick(v, log, {list(self.storage.tick_counts).index(timer.clock)}, tick)")
            self.remember(timer.clock)
        for number, each in enumerate(reductions):
            self.export(each, f"gathered_{number}")

    def gather(self, instance: Instance, total: str, duration: str) -> None:
        source = instance.links[0].source
        assert instance.reduction and source
        if instance.reduction.how in ("integral", "mean"):
            self.line(f"{total} += {self.now(source)} * {duration}")
        else:
            self.line(f"{total} = {instance.reduction.how[:3]}({total}, float({self.now(source)}))")

    def export(self, instance: Instance, total: str) -> None:
        (read, written), reduction = instance.links, instance.reduction
        assert reduction and read.source and written.target
        daily, idle = written.target, written.target.variable.idle
        conversion = reduction_conversion(reduction, read.source.variable.unit, daily.variable.unit)
        value = converted(f"{total} / hours" if reduction.how == "mean" else total, conversion)
        empty = math.nan if idle is None else float(idle)
        self.line(
            f"{self.now(daily)} = {value} if {'hours' if reduction.how == 'mean' else 'ticks'} > 0 else {empty!r}"
        )
        self.require(self.tests(self.now(daily), written), Check("reduction", instance, (written,)))


def _without(items: tuple[Item, ...], solver: Instance) -> tuple[Item, ...]:
    return tuple(
        attrs.evolve(item, body=_without(item.body, solver)) if isinstance(item, Block) else item
        for item in items
        if item.instance is not solver
    )
