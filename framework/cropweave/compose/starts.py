"""Finds the lagged readers that would run before the start() whose state they read."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cropweave.compose.tasks import Task
from cropweave.compose.wiring import Instance, Link, Wire
from cropweave.declare.ports import Role


class Miss(NamedTuple):
    """A task that reads the last step's value of a state before the start() that sets it has run."""

    reader: Task
    wire: Wire
    starter: Instance

    def describe(self) -> str:
        reader = self.reader.instance.label
        starter = self.starter.label
        missed = f"{reader} reads the last step's {self.wire.name} before the start() of {starter} has set it"
        waits = [link.source for link in Task("start", self.starter).links if _waits_for_today(link)]
        if not waits:
            return f"{missed}, and that start() cannot run sooner. Give {self.wire.name} initial= instead."
        names = ", ".join(wire.name for wire in waits if wire)
        return (
            f"{missed}, because that start() waits for the day's {names}. Declare initial= on the output that it "
            "waits for, or have start() use only parameters, data and states."
        )


def find_misses(day: Sequence[Task]) -> Iterator[Miss]:
    """`day` has the tasks in the order in which they are first done."""
    still_to_start = {task.instance for task in day if task.action == "start"}
    for task in day:
        if task.action == "start":
            still_to_start.discard(task.instance)
        for wire in _read_with_lag(task):
            for writer in wire.writers:
                if writer not in still_to_start or writer.excludes(task.instance):
                    continue
                if any(link.target is wire for link in writer.started_states):
                    yield Miss(task, wire, writer)


def _read_with_lag(task: Task) -> Iterator[Wire]:
    for link in task.links:
        # A start() that sets a provisional state has no use for the value that it replaces.
        is_replaced = task.action == "start" and link.port.role is Role.STATE
        if link.source and link.previous and not is_replaced:
            yield link.source


def _waits_for_today(link: Link) -> bool:
    is_same_day_input = link.port.role is Role.INPUT and not link.previous
    return is_same_day_input and link.source is not None and bool(link.source.writers or link.source.modifiers)
