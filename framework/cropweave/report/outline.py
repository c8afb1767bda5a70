"""A model's graph in the form that every kind of diagram needs: nested boxes in running order, and arrows."""

import itertools
from collections.abc import Iterable, Iterator
from typing import Literal

import attrs
import networkx as nx

from cropweave.compose.composition import Composition
from cropweave.compose.schedule import Block, Item
from cropweave.compose.wiring import Condition, Instance
from cropweave.report.supplies import plan_to_draw, supplies_of


@attrs.frozen
class Node:
    number: int
    label: str
    instances: tuple[Instance, ...]

    @property
    def is_solver(self) -> bool:
        return any(instance.unknown for instance in self.instances)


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

    @property
    def is_backward(self) -> bool:
        """Whether it goes to a later day, or to a node that runs earlier."""
        return self.lagged or self.end < self.start


@attrs.frozen
class Outline:
    content: tuple[Node | Box, ...]
    arrows: tuple[Arrow, ...]


def make_outline(model: Composition, compact: bool = False) -> Outline:
    """A compact outline has a node for each process, where it first runs in the day, a clock or a loop.

    It has no switches, reductions or lags, and no arrow that a chain of others implies.
    """
    plan = plan_to_draw(model)
    content = tuple(_arrange(plan.day, (), itertools.count()))
    if not compact:
        return Outline(content, _find_arrows(content))
    content = _fold(content)
    return Outline(content, _drop_implied(_find_arrows(content)))


def _arrange(items: Iterable[Item], known: tuple[Condition, ...], numbers: Iterator[int]) -> Iterator[Node | Box]:
    """`known` has the conditions of the boxes around these items."""

    def next_condition(item: Item) -> Condition | None:
        return next((condition for condition in item.conditions if condition not in known), None)

    drawn = [item for item in items if isinstance(item, Block) or item.action == "step"]
    for condition, group in itertools.groupby(drawn, next_condition):
        if condition:
            yield Box("switch", f"when {condition}", tuple(_arrange(group, (*known, condition), numbers)))
            continue
        for item in group:
            if isinstance(item, Block):
                yield Box(item.kind, _label_loop(item.instance), tuple(_arrange(item.body, known, numbers)))
            else:
                yield Node(next(numbers), mark_bridge(item.instance.label, item.instance), (item.instance,))


def mark_bridge(label: str, instance: Instance) -> str:
    return f"{label} (bridge)" if instance.placement.is_bridge else label


def _label_loop(instance: Instance) -> str:
    if instance.unknown and instance.unknown.target:
        return f"solve for {instance.unknown.target.name}"
    return f"at each step of the clock '{instance.clock}'"


def _nodes_in(content: Iterable[Node | Box]) -> Iterator[Node]:
    for element in content:
        if isinstance(element, Node):
            yield element
        else:
            yield from _nodes_in(element.content)


def _open_switches(content: Iterable[Node | Box]) -> Iterator[Node | Box]:
    for element in content:
        if isinstance(element, Box) and element.kind == "switch":
            yield from _open_switches(element.content)
        else:
            yield element


def _fold(content: Iterable[Node | Box]) -> tuple[Node | Box, ...]:
    """Merge the nodes of each process, and the boxes that have the same label."""
    groups: dict[str, list[Node | Box]] = {}
    for element in _open_switches(content):
        if isinstance(element, Box):
            groups.setdefault(element.label, []).append(element)
        elif not element.instances[0].reduction:
            groups.setdefault(element.instances[0].placement.process, []).append(element)
    return tuple(_merge(label, group) for label, group in groups.items())


def _merge(label: str, group: list[Node | Box]) -> Node | Box:
    first = group[0]
    if isinstance(first, Node):
        return Node(first.number, label, tuple(node.instances[0] for node in _nodes_in(group)))
    contents = [box.content for box in group if isinstance(box, Box)]
    return Box(first.kind, label, _fold(itertools.chain(*contents)))


def _find_arrows(content: Iterable[Node | Box]) -> tuple[Arrow, ...]:
    numbers = {instance: node.number for node in _nodes_in(content) for instance in node.instances}
    carried: dict[tuple[int, int, bool], list[str]] = {}
    for reader, end in numbers.items():
        for supply in supplies_of(reader):
            for start in _find_starts(supply.giver, numbers):
                if start != end:
                    carried.setdefault((start, end, supply.lagged), []).append(supply.variable)
    arrows = []
    for (start, end, lagged), variables in sorted(carried.items()):
        arrows.append(Arrow(start, end, tuple(dict.fromkeys(variables)), lagged))
    return tuple(arrows)


def _find_starts(writer: Instance | None, numbers: dict[Instance, int]) -> list[int]:
    """The nodes from which a writer's value comes. A reduction that is not drawn passes on what it reduces."""
    if writer is None:
        return []
    if writer in numbers:
        return [numbers[writer]]
    return [numbers[supply.giver] for supply in supplies_of(writer) if supply.giver and supply.giver in numbers]


def _drop_implied(arrows: Iterable[Arrow]) -> tuple[Arrow, ...]:
    """Leave out lags, and each forward arrow that a chain of others implies."""
    today = [arrow for arrow in arrows if not arrow.lagged]
    forward = nx.DiGraph([(arrow.start, arrow.end) for arrow in today if not arrow.is_backward])
    essential = nx.transitive_reduction(forward)
    return tuple(arrow for arrow in today if arrow.is_backward or essential.has_edge(arrow.start, arrow.end))
