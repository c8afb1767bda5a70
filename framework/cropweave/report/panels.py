"""The look that all plots share."""

from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from cropweave.declare.variables import Variable
from cropweave.report.summary import unit_text

SIMULATED, OBSERVED, FAINT = "#2f855a", "#1a202c", "#a0aec0"


def title_of(name: str, variable: Variable) -> str:
    return f"{name} ({variable.unit})" if unit_text(variable.unit) else name


def tidy(axes: Axes, dated: bool = True) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", color="#e2e8f0", lw=0.6)
    axes.set_axisbelow(True)
    axes.tick_params(labelsize=8)
    if dated:
        locator = AutoDateLocator(minticks=3, maxticks=9)
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator, show_offset=False))


def panels(count: int, height: float = 2.5) -> tuple[Figure, list[Axes]]:
    columns = min(2, count)
    rows = -(-count // columns)
    figure = Figure((5.2 * columns + 2 * (columns == 1), height * rows + 0.6), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, index + 1) for index in range(count)]
