"""A model's graph as a picture: a row for each strategy in running order, with arcs for what passes between them."""

import textwrap
from collections.abc import Iterable

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch
from matplotlib.path import Path

from cropweave.compose.composition import Composition
from cropweave.report.outline import Arrow, Box, Node, outline_of

# Lengths are in inches, with y growing downwards.
_WIDTH, _MARGIN, _INDENT, _LINE = 5.4, 2.3, 0.1, 0.125
_BOX_COLOURS = {"switch": ("#f4f4f0", "#8a8a7a"), "solver": ("#fdeee0", "#c8641e"), "clock": ("#e6f0fa", "#2b6cb0")}
_FORWARD, _BACK, _LAG = "#4a5568", "#c8641e", "#2f855a"
_KEY = "The day runs downwards. Left: values passed on. Right: a solver's trials (solid) and lags (dashed)."


def graph_picture(model: Composition) -> Figure:
    outline = outline_of(model)
    figure = Figure()
    axes = figure.add_axes((0, 0, 1, 1))
    rows: dict[int, tuple[float, float]] = {}
    height = _draw(axes, outline.content, 0.75, 0.0, rows) + 0.15
    for arrow in outline.arrows:
        _draw_arrow(axes, arrow, rows, height)
    axes.text(_WIDTH / 2, 0.25, model.name or "model", ha="center", va="center", size=14, weight="bold")
    axes.text(_WIDTH / 2, 0.52, _KEY, ha="center", va="center", size=8, color=_FORWARD)
    axes.set(xlim=(-_MARGIN, _WIDTH + _MARGIN), ylim=(height, 0))
    axes.set_axis_off()
    figure.set_size_inches(_WIDTH + 2 * _MARGIN, height)
    return figure


def _frame(axes: Axes, top: float, bottom: float, inset: float, colours: tuple[str, str]) -> None:
    size = (_WIDTH - 2 * inset, bottom - top)
    style = "round,pad=0,rounding_size=0.05"
    axes.add_patch(FancyBboxPatch((inset, top), *size, style, fc=colours[0], ec=colours[1], lw=0.8, zorder=inset))


def _draw(
    axes: Axes, content: Iterable[Node | Box], y: float, inset: float, rows: dict[int, tuple[float, float]]
) -> float:
    """Draw downwards from `y`, note the middle and the inset of each row, and give the next free `y`."""
    for each in content:
        top = y
        if isinstance(each, Box):
            colours = _BOX_COLOURS[each.kind]
            axes.text(inset + _INDENT, y + 0.12, each.label, va="center", size=8, style="italic", color=colours[1])
            y = _draw(axes, each.content, y + 0.24, inset + _INDENT, rows)
        else:
            colours = ("white", _BACK if each.is_solver else _FORWARD)
            writes = textwrap.wrap(", ".join(each.writes), int(16 * (_WIDTH - 2 * inset - 0.2)))
            axes.text(_WIDTH / 2, y + 0.11, each.label, ha="center", va="center", size=8.5, weight="bold")
            axes.text(_WIDTH / 2, y + 0.19, "\n".join(writes), ha="center", va="top", size=7, color=_FORWARD)
            y += 0.22 + _LINE * len(writes)
            rows[each.number] = (top + y) / 2, inset
        _frame(axes, top, y, inset, colours)
        y += 0.06
    return y


def _draw_arrow(axes: Axes, arrow: Arrow, rows: dict[int, tuple[float, float]], height: float) -> None:
    (start, start_inset), (end, end_inset) = rows[arrow.start], rows[arrow.end]
    on_right = arrow.lagged or end < start
    reach = 0.15 + 2.7 * (abs(end - start) / height) ** 0.7
    # An arc leaves below the middle of a row and arrives above it, so that the two can be told apart.
    points = [(start_inset, start + 0.07), (-reach, start + 0.07), (-reach, end - 0.07), (end_inset, end - 0.07)]
    path = Path([(_WIDTH - x if on_right else x, y) for x, y in points], [Path.MOVETO, *[Path.CURVE4] * 3])
    colour = _LAG if arrow.lagged else _BACK if on_right else _FORWARD
    line = "--" if arrow.lagged else "-"
    axes.add_patch(
        FancyArrowPatch(
            path=path, arrowstyle="-|>", mutation_scale=7, color=colour, ls=line, lw=0.7, alpha=0.7, zorder=2
        )
    )
