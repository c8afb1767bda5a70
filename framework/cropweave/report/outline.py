"""A model's graph in the form that every kind of diagram needs: nested boxes in running order, and arrows."""

import itertools
from collections.abc import Iterable, Iterator
from typing import Literal

import attrs
import networkx as nx

from cropweave.compose.composition import Composition
from cropweave.compose.plan import make_plan
from cropweave.compose.schedule import Block, Item
from cropweave.compose.wiring import Condition, Instance
from cropweave.declare.ports import Role
from cropweave.errors import WiringError


@attrs.frozen
class Node:
    number: int
    label: str
    instances: tuple[Instance, ...]

    @property
    def is_solver(self) -> bool:
        return any(each.unknown for each in self.instances)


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


def outline_of(model: Composition, compact: bool = False) -> Outline:
    """Missing inputs and values are no obstacle, so a part of a model can be drawn too.

    A compact outline has a node for each process, where it first runs in the day, a clock or a loop. It has no
    switches, reductions or lags, and no arrow that a chain of others implies.
    """
    plan = make_plan(model)[0]
    if plan.problems:
        raise WiringError(plan.problems)
    content = tuple(_content(plan.day, (), itertools.count()))
    content = _folded(content) if compact else content
    arrows = _arrows({instance: node.number for node in _nodes(content) for instance in node.instances})
    return Outline(content, _essential(arrows) if compact else arrows)


def _content(items: Iterable[Item], known: tuple[Condition, ...], numbers: Iterator[int]) -> Iterator[Node | Box]:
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
                yield Node(next(numbers), instance.label, (instance,))


def _nodes(content: Iterable[Node | Box]) -> Iterator[Node]:
    for each in content:
        yield from [each] if isinstance(each, Node) else _nodes(each.content)


def _unswitched(content: Iterable[Node | Box]) -> Iterator[Node | Box]:
    for each in content:
        yield from _unswitched(each.content) if isinstance(each, Box) and each.kind == "switch" else [each]


def _folded(content: Iterable[Node | Box]) -> tuple[Node | Box, ...]:
    groups: dict[str, list[Node | Box]] = {}
    for each in _unswitched(content):
        if isinstance(each, Box):
            groups.setdefault(each.label, []).append(each)
        elif not each.instances[0].reduction:
            groups.setdefault(each.instances[0].placement.process, []).append(each)
    return tuple(
        Box(group[0].kind, label, _folded(inner for box in group if isinstance(box, Box) for inner in box.content))
        if isinstance(group[0], Box)
        else Node(group[0].number, label, tuple(node.instances[0] for node in _nodes(group)))
        for label, group in groups.items()
    )


def _supplies(reader: Instance) -> Iterator[tuple[Instance, str, bool]]:
    """The writer of each input, the variable, and whether it is lagged."""
    for link in reader.links_with(Role.INPUT):
        for writer in link.source.writers if link.source else ():
            if link.source and (link.previous or not writer.excludes(reader)):
                yield writer, link.source.name.rpartition(".")[2], link.previous


def _arrows(numbers: dict[Instance, int]) -> tuple[Arrow, ...]:
    carried: dict[tuple[int, int, bool], dict[str, None]] = {}
    for reader, end in numbers.items():
        for writer, name, lagged in _supplies(reader):
            # A reduction that is not drawn passes on what it reduces.
            for origin in [writer] if writer in numbers else [each for each, *_ in _supplies(writer)]:
                if numbers.get(origin, end) != end:
                    carried.setdefault((numbers[origin], end, lagged), {})[name] = None
    return tuple(Arrow(start, end, tuple(names), lagged) for (start, end, lagged), names in sorted(carried.items()))


def _essential(arrows: Iterable[Arrow]) -> tuple[Arrow, ...]:
    today = [arrow for arrow in arrows if not arrow.lagged]
    onwards = nx.transitive_reduction(nx.DiGraph([(each.start, each.end) for each in today if each.start < each.end]))
    return tuple(each for each in today if each.end < each.start or onwards.has_edge(each.start, each.end))
