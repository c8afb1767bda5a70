"""The look that all plots share."""

import contextlib
import math
import textwrap
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from cropweave.errors import InputError, unknown_name
from cropweave.report.formatting import label_with_unit

SIMULATED = "#2f855a"
OBSERVED = "#1a202c"
FAINT = "#a0aec0"
MOST_PANELS = 6


@contextlib.contextmanager
def literal_text() -> Iterator[None]:
    """Names come from users, so none that is drawn within this is read as a formula, whatever their settings."""
    with matplotlib.rc_context({"text.parse_math": False, "text.usetex": False, "axes.formatter.use_mathtext": False}):
        yield


def add_legend(figure: Figure, handles: Mapping[str, Artist], **style: Any) -> None:
    """The labels are set afterwards, since Matplotlib may leave out one that starts with an underscore."""
    legend = figure.legend(handles.values(), ["label"] * len(handles), frameon=False, **style)
    for text, label in zip(legend.get_texts(), handles, strict=True):
        text.set_text(label)


def check_names(names: Iterable[str], outputs: Collection[str]) -> None:
    """Refuse to plot what is not among the outputs."""
    for name in names:
        if name not in outputs:
            raise InputError(unknown_name("output", name, outputs))


def count_columns(panel_count: int) -> int:
    return min(2, panel_count)


def make_panels(count: int, height: float = 2.5) -> tuple[Figure, list[Axes]]:
    """`height` is that of a panel, in inches."""
    columns = count_columns(count)
    rows = math.ceil(count / columns)
    width = 7.2 if columns == 1 else 10.4
    figure = Figure((width, height * rows + 0.6), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, index + 1) for index in range(count)]


def set_heading(figure: Figure, text: str, panel_count: int) -> None:
    line_length = 55 * count_columns(panel_count) + 15
    figure.suptitle(textwrap.fill(text, line_length), size=11)


def set_title(axes: Axes, name: str, unit: str) -> None:
    axes.set_title(label_with_unit(name, unit), loc="left", size=10)


def tidy(axes: Axes, dated: bool = True) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", color="#e2e8f0", lw=0.6)
    axes.set_axisbelow(True)
    axes.tick_params(labelsize=8)
    if dated:
        locator = AutoDateLocator(minticks=3, maxticks=9)
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator, show_offset=False))
