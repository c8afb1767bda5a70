"""A model's graph as a picture: rows in running order, with arcs for what passes between them."""

import io
import re
import textwrap
from collections.abc import Iterable
from typing import NamedTuple

import attrs
import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch
from matplotlib.path import Path

from cropweave.compose.composition import Composition
from cropweave.report.chart_picture import INK, Link, draw_chart
from cropweave.report.charting import choose_chart
from cropweave.report.outline import Arrow, Box, Node, make_outline, mark_bridge
from cropweave.report.panels import literal_text
from cropweave.report.supplies import modified_by

# Lengths are in inches, with y growing downwards. Fills are translucent, so that they suit a dark page too.
_WIDTH = 5.2
_INDENT = 0.08
_LINE = 0.135
_HEADING = 0.8
_ROW_GAP = 0.035
_CHARACTERS_PER_INCH = 16
_FORWARD = "#718096"
_BACK = "#d2691e"
_LAG = "#2f9560"
_BOX_COLOURS = {"switch": "#8a8a7a", "solver": _BACK, "clock": "#3b86d0"}
_KEY = "The day runs downwards. Left: values passed on. Right: a solver's trials (solid) and lags (dashed)."
_COMPACT_KEY = (
    "The day runs downwards. Left: values passed on. Right: values for a process that runs again.\n"
    "(n) counts the scopes and branches that run it. Switches, lags and arrows that others imply are left out."
)
# What would clash with the page around it, or with another picture there.
_STANDALONE = re.compile(r'^.*?(?=<svg)|<(metadata|style).*?</\1>| id="\w+_\d+"| target="_blank"', re.DOTALL)


@literal_text()
def draw_graph(
    model: Composition,
    *,
    overview: bool = False,
    slot: str | None = None,
    compact: bool = False,
    link: Link | None = None,
) -> Figure:
    """The keywords are those of `diagram`. With `link`, the names in a chart or a compact picture lead somewhere."""
    if chart := choose_chart(model, overview, slot, compact):
        return draw_chart(chart, link)
    outline = make_outline(model, compact)
    left, right = (1.25, 0.6) if compact else (2.3, 2.3)  # the margins, which hold the arrows
    figure = Figure()
    sheet = _Sheet(figure.add_axes((0, 0, 1, 1)), compact, link)
    height = sheet.draw(outline.content, y=_HEADING, inset=0.0) + 0.1
    for arrow in outline.arrows:
        sheet.draw_arrow(arrow, right if arrow.is_backward else left, height)
    middle = (_WIDTH + right - left) / 2
    sheet.write(middle, 0.2, model.name or "model", ha="center", size=12, weight="bold")
    sheet.write(middle, 0.53, _COMPACT_KEY if compact else _KEY, ha="center", size=8, alpha=0.75, linespacing=1.4)
    sheet.axes.set(xlim=(-left, _WIDTH + right), ylim=(height, 0))
    sheet.axes.set_axis_off()
    figure.set_size_inches(left + _WIDTH + right, height)
    return figure


def graph_svg(model: Composition, link: Link | None = None) -> str:
    """The overview, or with no slots the compact picture, as an element of a web page that colours its text."""
    text = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "cropweave"}):
        figure = draw_graph(model, overview=bool(model.slots), compact=not model.slots, link=link)
        figure.savefig(text, format="svg", transparent=True, bbox_inches=None)
    return _STANDALONE.sub("", text.getvalue()).replace(f"fill: {INK}", "fill: currentColor")


class _Row(NamedTuple):
    """Where a node is drawn."""

    middle: float
    inset: float


@attrs.frozen
class _Sheet:
    axes: Axes
    compact: bool
    link: Link | None
    rows: dict[int, _Row] = attrs.Factory(dict)
    """By the number of the node."""

    def write(self, x: float, y: float, text: str, **style: object) -> None:
        self.axes.text(x, y, text, {"va": "center", "color": INK} | style)

    def draw(self, content: Iterable[Node | Box], y: float, inset: float) -> float:
        """Draw downwards from `y`, and give the next free `y`."""
        for element in content:
            top = y
            if isinstance(element, Box):
                colour = _BOX_COLOURS[element.kind]
                self.write(inset + _INDENT, y + 0.12, element.label, size=8.5, style="italic", color=colour)
                y = self.draw(element.content, y + 0.23, inset + _INDENT) + 0.03
            else:
                colour = _BACK if element.is_solver else _FORWARD
                write_node = self._write_process if self.compact else self._write_strategy
                y += write_node(element, y, inset)
                self.rows[element.number] = _Row(middle=(top + y) / 2, inset=inset)
            self._draw_frame(top, y, inset, colour)
            y += _ROW_GAP
        return y

    def _draw_frame(self, top: float, bottom: float, inset: float, colour: str) -> None:
        width = _WIDTH - 2 * inset
        shape = "round,pad=0,rounding_size=0.04"
        frame = FancyBboxPatch((inset, top), width, bottom - top, shape, fc=(colour, 0.1), ec=(colour, 0.7), lw=0.6)
        self.axes.add_artist(frame)

    def _write_strategy(self, node: Node, y: float, inset: float) -> float:
        """Its name, over the ports that it writes. Gives the height used."""
        written = ", ".join(link.port.name for link in node.instances[0].links if link.target and link.port.is_written)
        if modified := modified_by(node.instances[0]):
            written = "; ".join(filter(None, [written, f"modifies {', '.join(modified)}"]))
        lines = textwrap.wrap(written, int(_CHARACTERS_PER_INCH * (_WIDTH - 2 * inset - 0.2)))
        self.write(_WIDTH / 2, y + 0.11, node.label, ha="center", size=8.5, weight="bold")
        self.write(_WIDTH / 2, y + 0.19, "\n".join(lines), ha="center", va="top", size=7, alpha=0.75)
        return 0.22 + _LINE * len(lines)

    def _write_process(self, node: Node, y: float, inset: float) -> float:
        """Its name, beside those of its strategies. Gives the height used."""
        label = node.label
        if len(node.instances) > 1:
            label += f" ({len(node.instances)})"
        url = self.link("process", node.label) if self.link else None
        self.write(inset + _INDENT, y + 0.1, label, size=8.5, weight="bold", url=url)
        names = dict.fromkeys(mark_bridge(instance.placement.name, instance) for instance in node.instances)
        for line, name in enumerate(names):
            self.write(_WIDTH - inset - _INDENT, y + 0.1 + _LINE * line, name, ha="right", size=8.5, alpha=0.75)
        return 0.055 + _LINE * len(names)

    def draw_arrow(self, arrow: Arrow, margin: float, height: float) -> None:
        start = self.rows[arrow.start]
        end = self.rows[arrow.end]
        reach = 0.17 + 1.15 * margin * (abs(end.middle - start.middle) / height) ** 0.6
        # An arc leaves below the middle of a row and arrives above it, so that the two can be told apart.
        start_y = start.middle + 0.04
        end_y = end.middle - 0.04
        points = [(start.inset, start_y), (-reach, start_y), (-reach, end_y), (end.inset, end_y)]
        if arrow.is_backward:  # on the right
            points = [(_WIDTH - x, y) for x, y in points]
        path = Path(points, [Path.MOVETO, Path.CURVE4, Path.CURVE4, Path.CURVE4])
        colour = _colour_of(arrow)
        dashes = "--" if arrow.lagged else "-"
        arc = FancyArrowPatch(path=path, arrowstyle="-|>", mutation_scale=7, color=colour, ls=dashes, lw=0.7, zorder=2)
        self.axes.add_artist(arc)


def _colour_of(arrow: Arrow) -> str:
    if arrow.lagged:
        return _LAG
    return _BACK if arrow.is_backward else _FORWARD
