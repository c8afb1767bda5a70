"""A model's graph in the form that every kind of diagram needs: nested boxes in running order, and arrows."""

import itertools
from collections.abc import Iterable, Iterator
from typing import Literal

import attrs

from cropweave.compose.composition import Composition
from cropweave.compose.plan import plan_of
from cropweave.compose.schedule import Block, Item
from cropweave.compose.wiring import Condition, Instance
from cropweave.declare.ports import Role
from cropweave.errors import WiringError


@attrs.frozen
class Node:
    number: int
    label: str
    writes: tuple[str, ...]
    is_solver: bool


@attrs.frozen
class Box:
    kind: Literal["switch", "solver", "clock"]
    label: str
    content: tuple["Node | Box", ...]


@attrs.frozen
class Arrow:
    start: int
    end: int
    variables: tuple[str, ...]
    lagged: bool


@attrs.frozen
class Outline:
    content: tuple[Node | Box, ...]
    arrows: tuple[Arrow, ...]


def outline_of(model: Composition) -> Outline:
    """Missing inputs and values are no obstacle, so a part of a model can be drawn too."""
    plan = plan_of(model)[0]
    if plan.problems:
        raise WiringError(plan.problems)
    numbers: dict[Instance, int] = {}
    content = tuple(_content(plan.day, (), numbers))
    carried: dict[tuple[int, int, bool], list[str]] = {}
    for reader, end in numbers.items():
        for link in reader.having(Role.INPUT):
            for writer in link.source.writers if link.source else ():
                if link.source and writer is not reader and (link.previous or not writer.excludes(reader)):
                    name = link.source.name.rpartition(".")[2]
                    carried.setdefault((numbers[writer], end, link.previous), []).append(name)
    arrows = (Arrow(start, end, tuple(names), lagged) for (start, end, lagged), names in sorted(carried.items()))
    return Outline(content, tuple(arrows))


def _content(items: Iterable[Item], known: tuple[Condition, ...], numbers: dict[Instance, int]) -> Iterator[Node | Box]:
    drawn = (item for item in items if isinstance(item, Block) or item.action == "step")
    for condition, group in itertools.groupby(
        drawn, lambda item: next((c for c in item.conditions if c not in known), None)
    ):
        if condition:
            yield Box("switch", f"when {condition}", tuple(_content(group, (*known, condition), numbers)))
            continue
        for item in group:
            instance = item.instance
            if isinstance(item, Block):
                unknown = instance.unknown and instance.unknown.target
                label = f"solve for {unknown.name}" if unknown else f"at each step of the clock '{instance.clock}'"
                yield Box(item.kind, label, tuple(_content(item.body, known, numbers)))
            else:
                numbers[instance] = len(numbers)
                writes = tuple(link.port.name for link in instance.links if link.target)
                yield Node(numbers[instance], instance.label, writes, instance.unknown is not None)
