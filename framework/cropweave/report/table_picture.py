"""The picture of a table."""

import io

import matplotlib
from matplotlib.figure import Figure

from cropweave.declare.ports import Port
from cropweave.declare.tables import Table
from cropweave.report.panels import SIMULATED, literal_text, tidy

_BEYOND_THE_ENDS = 0.1
"""How far the level lines are drawn, as a share of the table's width."""


def draw_table(table: Table, port: Port | None = None) -> Figure:
    """The axes are labelled from the port, or else as the table says. One that a model has checked knows its units."""
    figure = Figure((4.6, 2.8), layout="constrained")
    axes = figure.add_subplot()
    first_x, first_y = table[0]
    last_x, last_y = table[-1]
    margin = _BEYOND_THE_ENDS * (last_x - first_x or abs(first_x) or 1)
    axes.plot(table.x, table.y, color=SIMULATED, marker="o", markersize=4)
    axes.plot([first_x - margin, first_x], [first_y, first_y], color=SIMULATED, linestyle=":")
    axes.plot([last_x, last_x + margin], [last_y, last_y], color=SIMULATED, linestyle=":")
    axes.margins(x=0)
    x_label, y_label = (port.variable.x.label, port.variable.label) if port and port.variable.x else table.labels
    axes.set_xlabel(x_label, size=9)
    axes.set_title(y_label, loc="left", size=10)
    tidy(axes, dated=False)
    return figure


@literal_text()
def table_svg(table: Table, port: Port | None = None) -> str:
    """The picture as an element of a web page. It is white, so that it can be read on a dark page too."""
    text = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "cropweave"}):
        draw_table(table, port).savefig(text, format="svg", metadata={"Date": None})
    _, opening, rest = text.getvalue().partition("<svg")
    return opening + rest
