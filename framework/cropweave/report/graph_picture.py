"""A model's graph as a picture: rows in running order, with arcs for what passes between them."""

import io
import re
import textwrap
from collections.abc import Callable, Iterable

import attrs
import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch
from matplotlib.path import Path

from cropweave.compose.composition import Composition
from cropweave.report.outline import Arrow, Box, Node, outline_of

# Lengths are in inches, with y growing downwards. Fills are translucent, so that they suit a dark page too.
_WIDTH, _INDENT, _LINE = 5.2, 0.08, 0.135
_INK, _FORWARD, _BACK, _LAG = "#1a202c", "#718096", "#d2691e", "#2f9560"
_BOX_COLOURS = {"switch": "#8a8a7a", "solver": _BACK, "clock": "#3b86d0"}
_KEY = "The day runs downwards. Left: values passed on. Right: a solver's trials (solid) and lags (dashed)."
_COMPACT_KEY = (
    "The day runs downwards. Left: values passed on. Right: values for a process that runs again.\n"
    "(n) counts the scopes and branches that run it. Switches, lags and arrows that others imply are left out."
)
# What would clash with the page around it, or with another picture there.
_STANDALONE = re.compile(r'^.*?(?=<svg)|<(metadata|style).*?</\1>| id="\w+_\d+"| target="_blank"', re.DOTALL)


def graph_picture(model: Composition, compact: bool = False, link: Callable[[str], str] | None = None) -> Figure:
    """`link` gives the address to which the name of a process leads in a compact picture."""
    outline, figure = outline_of(model, compact), Figure()
    left, right = (1.25, 0.6) if compact else (2.3, 2.3)
    sheet = _Sheet(figure.add_axes((0, 0, 1, 1)), compact, link)
    height = sheet.draw(outline.content, 0.8, 0.0) + 0.1
    for arrow in outline.arrows:
        sheet.draw_arrow(arrow, right if arrow.lagged or arrow.end < arrow.start else left, height)
    middle = (_WIDTH + right - left) / 2
    sheet.write(middle, 0.2, model.name or "model", ha="center", size=12, weight="bold")
    sheet.write(middle, 0.53, _COMPACT_KEY if compact else _KEY, ha="center", size=8, alpha=0.75, linespacing=1.4)
    sheet.axes.set(xlim=(-left, _WIDTH + right), ylim=(height, 0))
    sheet.axes.set_axis_off()
    figure.set_size_inches(left + _WIDTH + right, height)
    return figure


def graph_svg(model: Composition, link: Callable[[str], str] | None = None) -> str:
    """The compact picture as an element of a web page, from which its text takes its colour."""
    text = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "cropweave"}):
        graph_picture(model, True, link).savefig(text, format="svg", transparent=True, bbox_inches=None)
    return _STANDALONE.sub("", text.getvalue()).replace(f"fill: {_INK}", "fill: currentColor")


@attrs.frozen
class _Sheet:
    axes: Axes
    compact: bool
    link: Callable[[str], str] | None
    rows: dict[int, tuple[float, float]] = attrs.Factory(dict)
    """The middle and the inset of each node."""

    def write(self, x: float, y: float, text: str, **style: object) -> None:
        self.axes.text(x, y, text, {"va": "center", "color": _INK, "parse_math": False} | style)

    def draw(self, content: Iterable[Node | Box], y: float, inset: float) -> float:
        """Draw downwards from `y`, and give the next free `y`."""
        for each in content:
            top = y
            if isinstance(each, Box):
                colour = _BOX_COLOURS[each.kind]
                self.write(inset + _INDENT, y + 0.12, each.label, size=8.5, style="italic", color=colour)
                y = self.draw(each.content, y + 0.23, inset + _INDENT) + 0.03
            else:
                colour = _BACK if each.is_solver else _FORWARD
                y += (self._process if self.compact else self._strategy)(each, y, inset)
                self.rows[each.number] = (top + y) / 2, inset
            size, shape = (_WIDTH - 2 * inset, y - top), "round,pad=0,rounding_size=0.04"
            self.axes.add_artist(FancyBboxPatch((inset, top), *size, shape, fc=(colour, 0.1), ec=(colour, 0.7), lw=0.6))
            y += 0.035
        return y

    def _strategy(self, node: Node, y: float, inset: float) -> float:
        written = ", ".join(link.port.name for link in node.instances[0].links if link.target)
        lines = textwrap.wrap(written, int(16 * (_WIDTH - 2 * inset - 0.2)))
        self.write(_WIDTH / 2, y + 0.11, node.label, ha="center", size=8.5, weight="bold")
        self.write(_WIDTH / 2, y + 0.19, "\n".join(lines), ha="center", va="top", size=7, alpha=0.75)
        return 0.22 + _LINE * len(lines)

    def _process(self, node: Node, y: float, inset: float) -> float:
        names = list(dict.fromkeys(instance.placement.name for instance in node.instances))
        label = node.label + f" ({len(node.instances)})" * (len(node.instances) > 1)
        self.write(inset + _INDENT, y + 0.1, label, size=8.5, weight="bold", url=self.link and self.link(node.label))
        for line, name in enumerate(names):
            self.write(_WIDTH - inset - _INDENT, y + 0.1 + _LINE * line, name, ha="right", size=8.5, alpha=0.75)
        return 0.055 + _LINE * len(names)

    def draw_arrow(self, arrow: Arrow, margin: float, height: float) -> None:
        (start, start_inset), (end, end_inset) = self.rows[arrow.start], self.rows[arrow.end]
        on_right = arrow.lagged or arrow.end < arrow.start
        reach = 0.17 + 1.15 * margin * (abs(end - start) / height) ** 0.6
        # An arc leaves below the middle of a row and arrives above it, so that the two can be told apart.
        start, end = start + 0.04, end - 0.04
        points = [(start_inset, start), (-reach, start), (-reach, end), (end_inset, end)]
        path = Path([(_WIDTH - x if on_right else x, y) for x, y in points], [Path.MOVETO, *[Path.CURVE4] * 3])
        colour, line = (_LAG, "--") if arrow.lagged else (_BACK if on_right else _FORWARD, "-")
        self.axes.add_artist(
            FancyArrowPatch(path=path, arrowstyle="-|>", mutation_scale=7, color=colour, ls=line, lw=0.7, zorder=2)
        )
