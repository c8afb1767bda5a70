"""Writes the driver of a plan, following its schedule: switches, steps, solvers and clocks."""

import functools
import itertools
import math
from collections.abc import Iterable

import attrs

from cropweave.compose.connect import reduction_conversion
from cropweave.compose.plan import Plan
from cropweave.compose.schedule import Block, Item, tasks_in
from cropweave.compose.tasks import Task
from cropweave.compose.wiring import Condition, Instance, implies
from cropweave.declare import units
from cropweave.declare.ports import Role, SearchOptions
from cropweave.declare.variables import Range
from cropweave.engine import rootfinder
from cropweave.engine.codegen.driver import MOST_TICKS, Check, Driver
from cropweave.engine.codegen.statements import StatementWriter, blank_literal, convert_expression, literal
from cropweave.engine.codegen.storage import identifier

_BEFORE_FIRST_TICK = {"integral": "0.0", "mean": "0.0", "minimum": "inf", "maximum": "-inf"}
"""What each kind of reduction starts from."""


def generate(plan: Plan) -> Driver:
    """The same driver for the same plan, until a method of one of its strategies is replaced."""
    for name, (method, instance) in _write_driver(plan).methods.items():
        if method is not getattr(instance.strategy, name.partition("_")[0]):
            _write_driver.cache_clear()
    return _write_driver(plan)


@functools.lru_cache(maxsize=64)
def _write_driver(plan: Plan) -> Driver:
    return _Writer(plan).write_driver()


class _Writer(StatementWriter):
    """In these methods, `known` has the conditions that the lines around have tested already."""

    def write_driver(self) -> Driver:
        with self.function("day"):
            for field in self.storage.tick_counts.values():
                self.write(f"v.{field} = 0")
            self.set_idle_values(clock="")
            self.renew_modified_data()
            self.write_items(self.driver.plan.day, known=())
            self.save_lagged_values(clock="")
            for number, (wire, _) in enumerate(self.driver.plan.wiring.ends, start=1):
                with self.block(f"if {self.now(wire)}:"):
                    self.write(f"return {number}")
            self.write("return 0")
        self.driver.source = "".join(f"{line.text}\n" for line in self.finished)
        self.driver.owners = [line.owner for line in self.finished]
        for number, line in enumerate(self.finished, start=1):
            if line.task_length:
                self.driver.tasks[number] = range(number, number + line.task_length)
        return self.driver

    def write_items(self, items: Iterable[Item], known: tuple[Condition, ...]) -> None:
        """Write items in their order. Neighbours that need the same condition share one `if`."""
        for condition, neighbours in itertools.groupby(items, lambda item: _next_condition(item, known)):
            if condition:
                with self.block(f"if {self.test_of(condition)}:"):
                    self.write_items(list(neighbours), (*known, condition))
            else:
                for item in neighbours:
                    self.write_item(item, known)

    def write_item(self, item: Item, known: tuple[Condition, ...]) -> None:
        if isinstance(item, Task):
            self.write_task(item)
        elif _is_wholly_guarded(item):
            self.write_loop(item, known)
        else:
            self.write_loop_or_single_pass(item, known)

    def write_task(self, task: Task) -> None:
        if task.action == "guess":
            self.write_guess(task.instance)
            return
        with self.task():
            if task.action == "start":
                self.write_start(task.instance)
            else:
                self.write_step(task.instance)

    def test_of(self, condition: Condition) -> str:
        return " or ".join(f"{self.now(condition.wire)} == {literal(value)}" for value in condition.values)

    def search_of(self, solver: Instance) -> str:
        """The expression for the record of a solver's root finder."""
        return f"v.{self.storage.search_of[solver]}"

    def write_loop_or_single_pass(self, block: Block, known: tuple[Condition, ...]) -> None:
        """While its solver is switched off, the rest of a loop runs once."""
        is_on = " and ".join(f"({self.test_of(condition)})" for condition in block.conditions)
        with self.block(f"if {is_on}:"):
            self.write_loop(block, (*known, *block.conditions))
        with self.block("else:"):
            self.write_items(_remove_solver(block.body, block.instance), known)

    def write_loop(self, block: Block, known: tuple[Condition, ...]) -> None:
        """Write a solver or a clock as a function of its own, and call it."""
        number = next(self.function_numbers)
        name = f"{block.kind}_{number}_{identifier(block.instance.placement.name)}"
        with self.function(name):
            if block.kind == "solver":
                self.write_solver(block, known)
            else:
                self.write_clock(block, known)
        self.write(f"{name}(v, log)")

    def write_step(self, instance: Instance) -> None:
        if instance.reduction:  # its clock gathers it
            return
        record = self.fetch_record(instance)
        self.load_ports(instance, instance.links)
        for link in instance.links_with(Role.OUTPUT):
            if not link.port.is_array:  # so that an output which step() forgets is never yesterday's
                self.write(f"{record}.{link.port.name} = {blank_literal(link.port.variable)}")
        method = "residual" if "residual" in instance.methods else "step"
        call = self.make_call(instance, method)
        if unknown := instance.unknown:
            search = self.search_of(instance)
            self.write(f"{record}.{unknown.port.name} = {search}.trial")
            self.write(f"{search}.residual = {call}")
        else:
            self.write(call)
        written = instance.links_with(Role.OUTPUT, Role.STATE)
        for link in written:
            self.store_port(instance, link)
            if link.target in self.storage.given:
                self.write(f"v.{self.storage.given[link.target]} = False")
        modified = instance.links_with(Role.MODIFIED)
        for link in modified:
            self.store_modified(instance, link)
        self.check_ports(instance, [link for link in (*written, *modified) if link.target])

    def write_start(self, instance: Instance) -> None:
        """Call start() once in a run, and put back the states that the user has set."""
        self.owner = instance
        started = self.storage.started[instance]
        with self.block(f"if not v.{started}:"):
            self.write(f"v.{started} = True")
            self.fetch_record(instance)
            self.load_ports(instance, Task("start", instance).links)
            states = {link.target: link for link in instance.started_states if link.target}
            kept = {wire: self.copy_aside(self.storage.now[wire]) for wire in states}
            self.write(self.make_call(instance, "start"))
            self.check_ports(instance, list(states.values()))
            for wire, link in states.items():
                self.store_port(instance, link)
                with self.block(f"if v.{self.storage.given[wire]}:"):
                    self.copy(self.now(wire), kept[wire], link.port.is_array)
                if wire in self.storage.previous:
                    self.copy(f"v.{self.storage.previous[wire]}", self.now(wire), link.port.is_array)

    def write_guess(self, solver: Instance) -> None:
        """Give the unknown's variable the root finder's trial value."""
        unknown = solver.unknown
        assert unknown and unknown.target
        conversion = units.conversion(unknown.port.variable.unit, unknown.target.variable.unit)
        trial = f"{self.search_of(solver)}.trial"
        self.copy(self.now(unknown.target), trial, is_array=False, conversion=conversion)

    def write_solver(self, block: Block, known: tuple[Condition, ...]) -> None:
        """Repeat the block, each time from the same values, until the root finder has finished."""
        solver = block.instance
        unknown = solver.unknown
        assert unknown and unknown.port.search
        options = unknown.port.search
        limits = unknown.port.variable.range
        search = self.search_of(solver)
        guess = _first_guess(options, limits)
        kept = {field: self.copy_aside(field) for field in self.fields_to_restore(block)}
        self.write(f"begin({search}, {limits.least!r}, {limits.high!r}, {guess!r}, {bool(options.warm)})")
        self.solver_depth += 1
        with self.block(f"while {search}.status < {rootfinder.FOUND}:"):
            for field, copy in kept.items():
                self.copy(f"v.{field}", copy, is_array=bool(self.storage.fields[field].size))
            self.write_items(block.body, known)
            self.owner = solver
            self.write(f"advance({search}, {float(options.tolerance)!r})")
        self.check_root(solver, options.flag)
        self.solver_depth -= 1
        if not self.solver_depth:
            with self.block("if v.fault:"):
                self.write("stop(v)")

    def fields_to_restore(self, block: Block) -> list[str]:
        """The fields that a trial changes and the next one reads."""
        fields = ["fault"]
        for task in tasks_in(block.body):
            is_start = task.action == "start"
            if is_start:
                fields.append(self.storage.started[task.instance])
            written = [link.target for link in task.instance.links if link.target]
            for wire in written:
                if wire.is_state or wire.modifiers or not wire.is_written_when(block.conditions):
                    fields.append(self.storage.now[wire])
                if wire in self.storage.previous and (wire.clock or is_start):
                    fields.append(self.storage.previous[wire])
                if wire in self.storage.given:
                    fields.append(self.storage.given[wire])
        return list(dict.fromkeys(fields))

    def check_root(self, solver: Instance, flag_name: str | None) -> None:
        """Fail unless the search found a root. A solver with a flag raises that, where there is no root."""
        search = self.search_of(solver)
        flag = next((link for link in solver.links if link.port.name == flag_name), None)
        if flag and flag.target:
            self.write(f"{self.now(flag.target)} = {search}.status == {rootfinder.NO_ROOT}")
        worst = rootfinder.NO_ROOT if flag else rootfinder.FOUND
        self.require([f"({search}.status <= {worst})"], Check("root", solver))

    def write_clock(self, block: Block, known: tuple[Condition, ...]) -> None:
        """Repeat the block at each of the day's steps, and reduce its values to daily ones."""
        timer = block.instance
        wires = self.driver.plan.wiring.wires
        tick = self.now(wires[f"{timer.clock}.tick"])
        duration = self.now(wires[f"{timer.clock}.step_duration"])
        clock_number = list(self.storage.tick_counts).index(timer.clock)
        reductions = [task.instance for task in tasks_in(block.body) if task.instance.reduction]
        totals = {instance: f"gathered_{number}" for number, instance in enumerate(reductions)}

        self.count_ticks(timer)
        self.write("hours = 0.0")
        for instance, total in totals.items():
            assert instance.reduction
            self.write(f"{total} = {_BEFORE_FIRST_TICK[instance.reduction.how]}")
        with self.block(f"for tick in range(min(ticks, {MOST_TICKS})):"):
            self.write(f"{tick} = tick")
            self.set_idle_values(timer.clock)
            self.write_items(block.body, known)
            self.write(f"hours += {duration}")
            for instance, total in totals.items():
                self.gather(instance, total, duration)
            with self.block("if v.log_ticks:"):
                self.write(f"log_tick(v, log, {clock_number}, tick)")
            self.save_lagged_values(timer.clock)
        for instance, total in totals.items():
            self.export(instance, total)

    def count_ticks(self, timer: Instance) -> None:
        """Ask a clock strategy for the day's number of steps, and leave it in the local variable `ticks`."""
        self.fetch_record(timer)
        self.load_ports(timer, timer.used_by("count", Role.INPUT, Role.STATE))
        call = self.make_call(timer, "count")
        self.write(f"ticks = {call}")
        self.write(f"v.{self.storage.tick_counts[timer.clock]} = ticks")
        self.require(["(ticks >= 0)", f"(ticks <= {MOST_TICKS})", "whole(ticks)"], Check("count", timer))

    def gather(self, instance: Instance, total: str, duration: str) -> None:
        """Take one step's value into a reduction's total."""
        source = instance.links[0].source
        assert instance.reduction and source
        value = self.now(source)
        if instance.reduction.how == "minimum":
            self.write(f"{total} = min({total}, float({value}))")
        elif instance.reduction.how == "maximum":
            self.write(f"{total} = max({total}, float({value}))")
        else:
            self.write(f"{total} += {value} * {duration}")

    def export(self, instance: Instance, total: str) -> None:
        """Turn a reduction's total into its daily variable."""
        reduction = instance.reduction
        read, written = instance.links
        assert reduction and read.source and written.target
        daily = written.target
        if reduction.how == "mean":
            reduced = f"{total} / hours"
            has_steps = "hours > 0"
        else:
            reduced = total
            has_steps = "ticks > 0"
        conversion = reduction_conversion(reduction, read.source.variable.unit, daily.variable.unit)
        value = convert_expression(reduced, conversion)
        idle = math.nan if daily.variable.idle is None else float(daily.variable.idle)
        self.write(f"{self.now(daily)} = {value} if {has_steps} else {idle!r}")
        self.require(self.tests_of(self.now(daily), written), Check("reduction", instance, (written,)))


def _next_condition(item: Item, known: tuple[Condition, ...]) -> Condition | None:
    """The outermost of an item's conditions that is still to be tested around it."""
    if not _is_wholly_guarded(item):
        return None
    return next((condition for condition in item.conditions if condition not in known), None)


def _is_wholly_guarded(item: Item) -> bool:
    """False for a loop with placements that must also run while its solver is switched off."""
    if isinstance(item, Task):
        return True
    return all(implies(task.conditions, [item.conditions]) for task in tasks_in(item.body))


def _remove_solver(items: tuple[Item, ...], solver: Instance) -> tuple[Item, ...]:
    """The items less the solver's own tasks, at any depth."""
    remaining: list[Item] = []
    for item in items:
        if item.instance is solver:
            continue
        if isinstance(item, Block):
            remaining.append(attrs.evolve(item, body=_remove_solver(item.body, solver)))
        else:
            remaining.append(item)
    return tuple(remaining)


def _first_guess(options: SearchOptions, limits: Range) -> float:
    guess = (limits.low + limits.high) / 2 if options.guess is None else float(options.guess)
    return min(max(guess, limits.least), limits.high)
