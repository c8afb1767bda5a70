"""Sorts a chart into rows, in an order in which few arrows cross.

Rows of boxes alternate with rows of labels. An arrow has a cell of its own in each row that it passes, so nothing can
overlap. Arrows from one box share those cells until they branch off, and equal labels too.
"""

import itertools
import random
import statistics
from collections.abc import Iterable

import attrs
import networkx as nx

from cropweave.report.chart import Box, Chart, Flow, Kind
from cropweave.report.spacing import Spacing

_EFFORT = 6000
"""The number of cells times that of the tries at an order."""
_SWEEPS = 4
_MOST_ARRIVALS = 6
"""Boxes do not share a row if more labels than this would stand above them."""


@attrs.define(eq=False)
class Cell:
    row: int
    content: Box | Flow | None = None
    """A box, the label of an arrow, or nothing where a line passes through."""
    above: list["Cell"] = attrs.Factory(list)
    below: list["Cell"] = attrs.Factory(list)
    place: int = 0
    """Its number within its row."""
    is_main: bool = False
    """Whether it is on the way of something that a slot promises for the same day."""


def arrange(chart: Chart) -> tuple[list[list[Cell]], dict[Flow, list[Cell]]]:
    """The rows, and the cells through which each arrow goes."""
    ranks = _rank(chart)
    boxes = {box: Cell(2 * ranks[box], box) for box in chart.boxes}
    trunks: dict[tuple[Box, bool, int], Cell] = {}
    labels: dict[tuple[Box, bool, int, str], Cell] = {}
    routes = {}
    for flow in chart.flows:
        start = boxes[flow.start]
        end = boxes[flow.end]
        step = 1 if end.row > start.row else -1
        passed = range(start.row + step, end.row - step, step)
        trunk = [trunks.setdefault((flow.start, flow.lagged, row), Cell(row)) for row in passed]
        row = end.row - step
        label = labels.setdefault((flow.start, flow.lagged, row, repr(flow.label)), Cell(row, flow))
        routes[flow] = [start, *trunk, label, end]
        _join(routes[flow][::step])
        for cell in routes[flow]:
            cell.is_main |= flow.is_promised and not flow.lagged
    cells = dict.fromkeys([*boxes.values(), *itertools.chain(*routes.values())])
    count = max(cell.row for cell in cells) + 1
    rows = [[cell for cell in cells if cell.row == row] for row in range(count)]
    return _untangle(rows), routes


def _join(cells: list[Cell]) -> None:
    for upper, lower in itertools.pairwise(cells):
        if lower not in upper.below:
            upper.below.append(lower)
            lower.above.append(upper)


def _rank(chart: Chart) -> dict[Box, int]:
    """Arrows point down, but where they form a loop the one that matters least points up."""
    graph: nx.DiGraph[Box] = nx.DiGraph()
    graph.add_nodes_from(chart.boxes)
    spacing = Spacing()
    for box in chart.boxes:
        spacing.separate("top", box, 0)
    for flow in sorted(chart.flows, key=lambda flow: _order_of_importance(flow, chart)):
        ends = (flow.end, flow.start) if nx.has_path(graph, flow.end, flow.start) else (flow.start, flow.end)
        graph.add_edge(*ends)
        spacing.separate(*ends, distance=1, pull=1)
    places = spacing.solve()
    rows: list[list[Box]] = []
    for level in sorted({places[box] for box in chart.boxes}):
        boxes = [box for box in chart.boxes if places[box] == level]
        from_above = [flow for flow in chart.flows if places[flow.start] < level]
        rows += _split_row(boxes, from_above)
    return {box: rank for rank, row in enumerate(rows) for box in row}


def _split_row(boxes: list[Box], from_above: list[Flow]) -> list[list[Box]]:
    """A picture for a page should be tall and not wide. Boxes that only give come last, next to their readers."""

    def count_labels(row: list[Box]) -> int:
        return len({(flow.start, *flow.label) for flow in from_above if flow.end in row})

    rows: list[list[Box]] = [[]]
    for box in sorted(boxes, key=lambda box: not count_labels([box])):
        if rows[-1] and count_labels([box]) and count_labels([*rows[-1], box]) > _MOST_ARRIVALS:
            rows.append([])
        rows[-1].append(box)
    return rows


def _order_of_importance(flow: Flow, chart: Chart) -> tuple[bool, ...]:
    runs_back = chart.boxes.index(flow.start) > chart.boxes.index(flow.end)
    is_between_parts = flow.start.kind is flow.end.kind is Kind.PART
    is_main = is_between_parts and flow.is_promised and not flow.passed[0].lagged
    return not is_main, runs_back, flow.lagged


def _untangle(rows: list[list[Cell]]) -> list[list[Cell]]:
    """The best of several tries, each from another shuffle."""
    shuffler = random.Random(0)
    tries = []
    for _ in range(1 + min(60, _EFFORT // sum(map(len, rows)))):
        for row in rows:
            shuffler.shuffle(row)
            _number(row)
        for _ in range(_SWEEPS):
            _sweep(rows[::-1], downwards=False)
            _sweep(rows, downwards=True)
        _swap_neighbours(rows)
        crossings = sum(_count_crossings(a.below, b.below) for row in rows for a, b in itertools.combinations(row, 2))
        tries.append((crossings, [list(row) for row in rows]))
        if not crossings:
            break
    _, best = min(tries, key=lambda outcome: outcome[0])
    for row in best:
        _number(row)
    return best


def _number(row: list[Cell]) -> None:
    for place, cell in enumerate(row):
        cell.place = place


def _sweep(rows: Iterable[list[Cell]], downwards: bool) -> None:
    """Sort each row by where its cells' neighbours are in the row before. A cell with none keeps its place."""
    for row in rows:
        neighbours = {cell: cell.above if downwards else cell.below for cell in row}
        centres = {cell: statistics.fmean([each.place for each in near]) for cell, near in neighbours.items() if near}
        moving = iter(sorted(centres, key=centres.__getitem__))
        row[:] = [next(moving) if cell in centres else cell for cell in row]
        _number(row)


def _swap_neighbours(rows: list[list[Cell]]) -> None:
    improved = True
    while improved:
        improved = False
        for row in rows:
            for place in range(len(row) - 1):
                left, right = row[place : place + 2]
                if _count_tangles(right, left) < _count_tangles(left, right):
                    row[place : place + 2] = right, left
                    _number(row)
                    improved = True


def _count_tangles(left: Cell, right: Cell) -> int:
    return _count_crossings(left.above, right.above) + _count_crossings(left.below, right.below)


def _count_crossings(from_left: list[Cell], from_right: list[Cell]) -> int:
    return sum(mine.place > theirs.place for mine in from_left for theirs in from_right)
