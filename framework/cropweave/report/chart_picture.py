"""A chart as a picture. Lengths are in points, and y grows downwards."""

import itertools
import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import FancyBboxPatch, PathPatch, Polygon
from matplotlib.path import Path
from matplotlib.textpath import text_to_path

from cropweave.report.chart import Box, Chart, Flow, Kind
from cropweave.report.chart_layout import Point, Rectangle, Size, lay_out

Link = Callable[[str, str], str | None]
"""Gives the address at which something is described, from its kind, such as `slot`, and its name."""

INK = "#1a202c"
_COLOURS = {
    Kind.INPUT: "#5b8fc7",
    Kind.PART: "#2f9560",
    Kind.STRATEGY: "#718096",
    Kind.MODIFIER: "#d2691e",
    Kind.BRIDGE: "#b8962e",
}
_LINE_COLOUR = "#8a93a3"
_PROMISED_COLOUR = "#2a7f52"
_PROMISED_KEY = "Thick arrows carry what a slot promises."
_POINTS_PER_INCH = 72
_MARGIN = 14
_HEADING = 28
_LEAST_WIDTH = 400
_LEAST_BOX_WIDTH = 104
_LEADING = 1.25
_CORNER = 4


class _Text(NamedTuple):
    """One line."""

    words: str
    size: float = 7.5
    is_bold: bool = False
    url: str | None = None

    @property
    def font(self) -> FontProperties:
        return FontProperties(size=self.size, weight="bold" if self.is_bold else "normal")

    @property
    def width(self) -> float:
        width, _, _ = text_to_path.get_text_width_height_descent(self.words, self.font, ismath=False)
        return 1.04 * width  # letters that are fitted to pixels take a little more


def draw_chart(chart: Chart, link: Link | None = None) -> Figure:
    texts: dict[Box | Flow, list[_Text]] = {box: _word_box(box, link) for box in chart.boxes}
    texts |= {flow: [_Text(line) for line in flow.label] for flow in chart.flows}
    layout = lay_out(chart, {thing: _measure(thing, lines) for thing, lines in texts.items()})
    title = _Text(_on_one_line(chart.title), size=12, is_bold=True)
    width = max(layout.width, title.width, _LEAST_WIDTH)
    left = (layout.width - width) / 2
    key = f"{_PROMISED_KEY} {chart.key}" if any(flow.is_promised for flow in chart.flows) else chart.key
    caption = [line for text in (key, *chart.bridge_lines) for line in _wrap(text, width)]
    bottom = layout.height + 4 + _height_of(caption)

    figure = Figure()
    axes = figure.add_axes((0, 0, 1, 1))
    _write(axes, [title], layout.width / 2, -_HEADING)
    for thing, place in layout.places.items():
        if isinstance(thing, Box):
            _draw_frame(axes, place, thing.kind)
        _write(axes, texts[thing], place.x, place.top + (place.height - _height_of(texts[thing])) / 2)
    _draw_arrows(axes, layout.lines)
    _write(axes, caption, left, layout.height + 4, align="left")
    axes.set(xlim=(left - _MARGIN, left + width + _MARGIN), ylim=(bottom + _MARGIN, -_HEADING - _MARGIN))
    axes.set_axis_off()
    height = _HEADING + bottom
    figure.set_size_inches((width + 2 * _MARGIN) / _POINTS_PER_INCH, (height + 2 * _MARGIN) / _POINTS_PER_INCH)
    return figure


def _on_one_line(text: str) -> str:
    return " ".join(text.split())


def _word_box(box: Box, link: Link | None) -> list[_Text]:
    def find(kind: str, name: str) -> str | None:
        return link(kind, name) if link else None

    title_kind, detail_kind = ("slot", "model") if box.kind is Kind.PART else ("strategy", "process")
    size = 10 if box.kind is Kind.PART else 8.5
    titles = [_Text(title, size, is_bold=True, url=find(title_kind, title)) for title in box.titles]
    details = [_Text(_on_one_line(detail), size=8, url=find(detail_kind, detail)) for detail in box.details]
    return titles + details


def _height_of(lines: Iterable[_Text]) -> float:
    return sum(_LEADING * line.size for line in lines)


def _measure(thing: Box | Flow, lines: list[_Text]) -> Size:
    width = math.ceil(max(line.width for line in lines))
    height = math.ceil(_height_of(lines))
    if isinstance(thing, Flow):
        return width, height + 2
    return max(width + 16, _LEAST_BOX_WIDTH), height + 10


def _wrap(text: str, width: float) -> list[_Text]:
    first, *words = text.split()
    lines = [_Text(first)]
    for word in words:
        longer = _Text(f"{lines[-1].words} {word}")
        lines[-1:] = [longer] if longer.width <= width else [lines[-1], _Text(word)]
    return lines


def _write(axes: Axes, lines: Iterable[_Text], x: float, top: float, align: str = "center") -> None:
    for line in lines:
        baseline = top + 0.92 * line.size
        axes.text(x, baseline, line.words, font=line.font, ha=align, color=INK, url=line.url)
        top += _LEADING * line.size


def _draw_frame(axes: Axes, place: Rectangle, kind: Kind) -> None:
    """The fill is translucent, so that it suits a dark page too."""
    colour = _COLOURS[kind]
    corner = (place.x - place.width / 2, place.top)
    shape = f"round,pad=0,rounding_size={9 if kind is Kind.INPUT else 3}"
    axes.add_artist(FancyBboxPatch(corner, place.width, place.height, shape, fc=(colour, 0.14), ec=colour, lw=0.9))


def _draw_arrows(axes: Axes, lines: dict[Flow, tuple[list[Point], list[Point]]]) -> None:
    # Where arrows share a trunk, the thick one comes last and covers the others.
    for flow in sorted(lines, key=lambda flow: flow.is_promised):
        to_label, to_end = lines[flow]
        colour = _COLOURS[Kind.INPUT] if flow.start.kind is Kind.INPUT else _LINE_COLOUR
        thickness = 0.7
        if flow.is_promised:
            colour = _PROMISED_COLOUR
            thickness = 1.4
        # Arrows that share a trunk start together, so their dashes fall on each other.
        dashes = (0, (3.5 / thickness, 2.5 / thickness)) if flow.lagged else "-"
        x, tip = to_end[-1]
        base = tip + math.copysign(5.5, to_end[0][1] - tip)
        for corners in (to_label, [*to_end[:-1], (x, base)]):
            path = _round_corners(corners)
            axes.add_artist(PathPatch(path, fill=False, ec=colour, ls=dashes, lw=thickness, snap=False))
        axes.add_artist(Polygon([(x, tip), (x - 2.4, base), (x + 2.4, base)], color=colour, lw=0))


def _round_corners(corners: list[Point]) -> Path:
    """Round corners tell a line that turns or branches from two that cross."""
    points = [point for point, _ in itertools.groupby(corners)]
    vertices = [points[0]]
    codes = [Path.MOVETO]
    for before, corner, after in zip(points, points[1:], points[2:], strict=False):
        if before[0] != after[0]:
            vertices += [_step_towards(corner, before), corner, _step_towards(corner, after)]
            codes += [Path.LINETO, Path.CURVE3, Path.CURVE3]
    return Path([*vertices, points[-1]], [*codes, Path.LINETO])


def _step_towards(start: Point, end: Point) -> Point:
    share = min(0.5, _CORNER / math.dist(start, end))
    return start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])
