"""Gives the boxes, labels and arrows of a chart their places. Lengths are in points, and y grows downwards."""

import itertools
from collections.abc import Hashable, Iterable, Mapping
from typing import NamedTuple

import attrs

from cropweave.report.chart import Box, Chart, Flow
from cropweave.report.chart_rows import Cell, arrange
from cropweave.report.spacing import Spacing

Point = tuple[float, float]
Size = tuple[int, int]

_BETWEEN_CELLS = 11
_BETWEEN_BOXES = 16
_BETWEEN_PORTS = 9
_BETWEEN_TRACKS = 5
_ARROW_HEAD = 6
_CLASH = 100
"""Two lines that run along each other are as bad as this many crossings."""


class Rectangle(NamedTuple):
    x: float
    """That of its middle."""
    top: float
    width: float
    height: float


@attrs.frozen
class Layout:
    width: float
    height: float
    places: dict[Box | Flow, Rectangle]
    """Those of the boxes, and of the labels of the arrows."""
    lines: dict[Flow, tuple[list[Point], list[Point]]]
    """The corners of each arrow, from its start to its label, and from there to its end."""


class _Port(NamedTuple):
    """Where a line meets a cell. Each line has a point of its own on a box, and goes through the middle of the rest."""

    cell: Cell
    towards: Cell | None = None


@attrs.define(eq=False)
class _Bus:
    """The lines that come from one point, as they cross the gap between two rows."""

    tops: set[int] = attrs.Factory(set)
    bottoms: set[int] = attrs.Factory(set)
    track: int = 0

    @property
    def span(self) -> range:
        return range(min(self.tops | self.bottoms), max(self.tops | self.bottoms) + 1)


def lay_out(chart: Chart, sizes: Mapping[Box | Flow, Size]) -> Layout:
    rows, routes = arrange(chart)
    widths = {cell: _width_of(cell, sizes) for row in rows for cell in row}
    xs = _place_across(rows, widths)
    buses = _gather_buses(routes.values(), xs)
    places: dict[Box | Flow, Rectangle] = {}
    first_tracks = []
    y = 0.0
    for number, row in enumerate(rows):
        height = max((sizes[cell.content][1] for cell in row if cell.content), default=0)
        for cell in row:
            if cell.content:
                own_height = sizes[cell.content][1]
                top = y + (height - own_height) / 2
                places[cell.content] = Rectangle(xs[_Port(cell)], top, widths[cell], own_height)
        tracks = _assign_tracks([bus for (gap, _), bus in buses.items() if gap == number])
        next_row = rows[number + 1] if number + 1 < len(rows) else []
        y += height + _clear_of(row, next_row)
        first_tracks.append(y)
        y += _BETWEEN_TRACKS * max(tracks - 1, 0) + _clear_of(next_row, row)

    def draw_line(cells: list[Cell]) -> list[Point]:
        corners: list[Point] = []
        for start, end in itertools.pairwise(cells):
            gap = min(start.row, end.row)
            level = first_tracks[gap] + _BETWEEN_TRACKS * buses[gap, _port(start, end)].track
            corners += [(xs[_port(start, end)], level), (xs[_port(end, start)], level)]
        first = (corners[0][0], _edge_of(cells[0], cells[1], places))
        last = (corners[-1][0], _edge_of(cells[-1], cells[-2], places))
        return [first, *corners, last]

    lines = {flow: (draw_line(cells[:-1]), draw_line(cells[-2:])) for flow, cells in routes.items()}
    return Layout(xs["right"], y, places, lines)


def _width_of(cell: Cell, sizes: Mapping[Box | Flow, Size]) -> int:
    if cell.content is None:
        return 0
    ports = max(len(cell.above), len(cell.below))
    return max(sizes[cell.content][0], _BETWEEN_PORTS * (ports + 2))


def _clear_of(row: list[Cell], beside: list[Cell]) -> int:
    """The room between a row and the nearest track on one side, where arrows may have their heads."""
    boxes = [cell.content for cell in row if isinstance(cell.content, Box)]
    has_heads = any(isinstance(cell.content, Flow) and cell.content.end in boxes for cell in beside)
    return _BETWEEN_TRACKS + (_ARROW_HEAD if has_heads else 0)


def _edge_of(cell: Cell, towards: Cell, places: Mapping[Box | Flow, Rectangle]) -> float:
    assert cell.content
    place = places[cell.content]
    return place.top + place.height if towards.row > cell.row else place.top


def _port(cell: Cell, towards: Cell) -> _Port:
    return _Port(cell, towards) if isinstance(cell.content, Box) else _Port(cell)


def _place_across(rows: list[list[Cell]], widths: Mapping[Cell, int]) -> dict[Hashable, int]:
    """Lines are kept straight, long and main ones most of all, and the whole is kept narrow."""
    spacing = Spacing()
    spacing.separate("left", "right", 0, pull=2 * len(rows))
    for row in rows:
        for cell in row:
            spacing.separate("left", _Port(cell), widths[cell] // 2)
            spacing.separate(_Port(cell), "right", widths[cell] // 2)
            for lower in cell.below:
                pull = 16 if cell.content is lower.content is None else 4
                if cell.is_main and lower.is_main:
                    pull += 8
                spacing.align(_port(cell, lower), _port(lower, cell), pull)
            if isinstance(cell.content, Box):
                _space_ports(spacing, cell, widths[cell])
        for left, right in itertools.pairwise(row):
            is_beside_box = isinstance(left.content, Box) or isinstance(right.content, Box)
            gap = _BETWEEN_BOXES if is_beside_box else _BETWEEN_CELLS
            spacing.separate(_Port(left), _Port(right), (widths[left] + widths[right]) // 2 + gap)
    return spacing.solve()


def _space_ports(spacing: Spacing, box: Cell, width: int) -> None:
    reach = width // 2 - _BETWEEN_PORTS
    for side in (box.above, box.below):
        ports = [_Port(box, cell) for cell in sorted(side, key=lambda cell: cell.place)]
        for port in ports:
            spacing.separate(_Port(box), port, -reach)
            spacing.separate(port, _Port(box), -reach)
            spacing.align(port, _Port(box), pull=1)
        for left, right in itertools.pairwise(ports):
            spacing.separate(left, right, _BETWEEN_PORTS)


def _gather_buses(routes: Iterable[list[Cell]], xs: Mapping[Hashable, int]) -> dict[tuple[int, _Port], _Bus]:
    """By the number of the gap, and the point that they come from."""
    buses: dict[tuple[int, _Port], _Bus] = {}
    for cells in routes:
        for start, end in itertools.pairwise(cells):
            upper, lower = sorted((start, end), key=lambda cell: cell.row)
            bus = buses.setdefault((upper.row, _port(start, end)), _Bus())
            bus.tops.add(xs[_port(upper, lower)])
            bus.bottoms.add(xs[_port(lower, upper)])
    return buses


def _assign_tracks(buses: list[_Bus]) -> int:
    """Give each bus of a gap the level at which it runs sideways, and count the levels."""
    waiting = [bus for bus in buses if len(bus.span) > 1]
    done: list[_Bus] = []
    while waiting:
        bus = min(waiting, key=lambda bus: sum(max(0, _cost(bus, each) - _cost(each, bus)) for each in waiting))
        waiting.remove(bus)
        bus.track = max((each.track + 1 for each in done if _are_near(bus.span, each.span)), default=0)
        done.append(bus)
    return max((bus.track + 1 for bus in done), default=0)


def _are_near(first: range, second: range) -> bool:
    return first.start < second.stop + _BETWEEN_TRACKS and second.start < first.stop + _BETWEEN_TRACKS


def _cost(upper: _Bus, lower: _Bus) -> int:
    """That of running one bus above another."""
    crossings = sum(x in lower.span for x in upper.bottoms) + sum(x in upper.span for x in lower.tops)
    clashes = sum(abs(bottom - top) < _BETWEEN_TRACKS for bottom in upper.bottoms for top in lower.tops)
    return crossings + _CLASH * clashes
