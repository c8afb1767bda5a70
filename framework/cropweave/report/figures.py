"""Plots of results and evaluations."""

import textwrap
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from cropweave.analyse.compare import Comparison
from cropweave.analyse.evaluate import Evaluation, simulated_course
from cropweave.compose.composition import Composition
from cropweave.declare import given
from cropweave.declare.variables import Variable, show
from cropweave.errors import InputError, unknown_name
from cropweave.io.text import FilePath, check_output, replacing
from cropweave.report.graph_picture import graph_picture
from cropweave.report.summary import number, unit_text
from cropweave.simulate.result import Result

PICTURE_SUFFIXES = (".png", ".svg", ".pdf")
_SIMULATED, _OBSERVED, _FAINT = "#2f855a", "#1a202c", "#a0aec0"
_MOST_DAYS_IN_DETAIL = 10


def plot(
    thing: Result | Evaluation | Comparison | Composition,
    path: FilePath | None = None,
    *,
    variables: Sequence[str] = (),
) -> Figure:
    """Draw a result, an evaluation, a comparison or the graph of a model, and save it if a file is named.

    A result shows `variables`, or else the model's highlights. Its arrays are stacked, except those over the soil.
    """
    if path is not None:
        check_output(path, PICTURE_SUFFIXES)
    names = [variables] if isinstance(variables, str) else list(variables)
    if isinstance(thing, Result):
        figure = _season(thing, names)
    elif isinstance(thing, Evaluation):
        figure = _fit(thing)
    elif isinstance(thing, Comparison):
        figure = _side_by_side(thing, names)
    elif isinstance(thing, Composition):
        figure = graph_picture(thing)
    else:
        raise InputError(
            f"Only a result, an evaluation, a comparison or a model can be plotted, not {type(thing).__name__}."
        )
    if path is not None:
        with replacing(path) as draft:
            figure.savefig(draft, dpi=110)
    return figure


def _title(name: str, variable: Variable) -> str:
    return f"{name} ({variable.unit})" if unit_text(variable.unit) else name


def _tidy(axes: Axes, dated: bool = True) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", color="#e2e8f0", lw=0.6)
    axes.set_axisbelow(True)
    axes.tick_params(labelsize=8)
    if dated:
        locator = AutoDateLocator(minticks=3, maxticks=9)
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator, show_offset=False))


def _panels(count: int) -> tuple[Figure, list[Axes]]:
    columns = min(2, count)
    rows = -(-count // columns)
    figure = Figure((5.2 * columns + 2 * (columns == 1), 2.5 * rows + 0.6), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, index + 1) for index in range(count)]


def _side_by_side(comparison: Comparison, names: list[str]) -> Figure:
    names = names or comparison.variables[:8]
    if not names:
        raise InputError("There is nothing to plot: the runs recorded no variable.")
    figure, panels = _panels(len(names))
    lines: dict[str, Any] = {}
    one_day = all(result.first_day == result.last_day for result in comparison.results.values())
    for axes, name in zip(panels, names, strict=True):
        _tidy(axes, dated=not one_day)
        for index, (label, result) in enumerate(comparison.results.items()):
            if name not in result.final:
                continue
            axes.set_title(_title(name, result.variables[name]), loc="left", size=10)
            if one_day:
                lines[label] = axes.bar(index, result.final[name], color=f"C{index}")
                axes.set_xticks([])
            else:  # dashes let a line show through another that it matches
                [lines[label]] = axes.plot(
                    result[name], color=f"C{index}", lw=1.4, ls=("-", "--", "-.", ":")[index % 4]
                )
        if not axes.has_data():
            raise InputError(
                unknown_name("output", name, (each for result in comparison.results.values() for each in result.final))
            )
    figure.legend(lines.values(), lines.keys(), loc="outside upper center", ncols=2, frameon=False, fontsize=9)
    return figure


def _season(result: Result, names: list[str]) -> Figure:
    days = (result.last_day - result.first_day).days + 1
    if unknown := [name for name in names if name not in result.variables]:
        raise InputError(unknown_name("output", unknown[0], result.variables))
    if not names:
        subdaily = [name for name in result.variables if name not in result.final and not name.endswith(".solar_time")]
        subdaily = [name for name in result.model.highlights if name in subdaily] or subdaily[:6]
        names = result.highlights if days > 1 or not subdaily else []
        names += subdaily if days <= _MOST_DAYS_IN_DETAIL else []
    if not names:
        raise InputError("There is nothing to plot: the run recorded no variable.")
    figure, panels = _panels(len(names))
    columns = min(2, len(names))
    events = result.events
    for axes, name in zip(panels, names, strict=True):
        axes.set_title(_title(name, result.variables[name]), loc="left", size=10)
        if name not in result.final:
            _diurnal(axes, result, name, days)
            continue
        _daily(axes, result, name)
        for date in events.values():
            axes.axvline(np.datetime64(date), color=_FAINT, lw=0.7, ls=":")  # type: ignore[arg-type]
    period = f"{result.first_day} to {result.last_day}: {result.reason}" if days > 1 else str(result.first_day)
    figure.suptitle(textwrap.fill(f"{result.model.name or 'Model'}, {period}", 55 * columns + 15), size=11)
    if events:
        dates = ", ".join(f"{name.replace('_', ' ')} {date.day} {date:%b}" for name, date in events.items())
        figure.supxlabel(textwrap.fill(f"Dotted lines: {dates}", 75 * columns), size=8, color="#4a5568")
    return figure


def _daily(axes: Axes, result: Result, name: str) -> None:
    variable, course = result.variables[name], result[name]
    layers = course.shape[1] if variable.over else 0
    _tidy(axes)
    if variable.over and layers:
        scale = ScalarMappable(Normalize(0.5, layers + 0.5), mpl.colormaps["viridis"].resampled(layers))
        colours = scale.to_rgba(np.arange(1, layers + 1))
        if variable.over == given.SOIL_LAYER:  # contents and densities do not add up
            axes.set_prop_cycle(color=colours)
            axes.plot(course.index, course.to_numpy(), lw=1)
        else:
            axes.stackplot(course.index, course.to_numpy(float).T, colors=colours, edgecolor="white", lw=0.3)
        bar = axes.figure.colorbar(scale, ax=axes, pad=0.02, ticks=MaxNLocator(integer=True))
        bar.set_label(variable.over.name.replace("_", " "), size=8)
        bar.ax.tick_params(labelsize=8)
    elif not variable.over:
        axes.plot(
            course.index, course.to_numpy(float), color=_SIMULATED, lw=1.4, marker="o" if len(course) < 15 else ""
        )
        if variable.choices:
            axes.set_yticks(list(map(int, variable.choices)), list(map(show, variable.choices)))


def _diurnal(axes: Axes, result: Result, name: str, days: int) -> None:
    frame = result.subdaily
    clock, _, column = next(
        (name[:at], ".", name[at + 1 :])
        for at in range(len(name))
        if name[at] == "." and f"{name[:at]}.solar_time" in result.variables
    )
    course: Any = (frame.xs(clock) if "clock" in frame.index.names else frame)[column]
    for date, day in course.groupby(level="date"):
        hours = day.index.get_level_values("solar_time") + 24 * (date.date() - result.first_day).days
        axes.plot(hours, day.to_numpy(float), color=_SIMULATED, lw=1.4, marker="o" if len(course) < 30 else "", ms=3)
    _tidy(axes, dated=False)
    axes.set_xlabel("solar time (h)" if days == 1 else "hours from the first midnight", size=8)


def _fit(evaluation: Evaluation) -> Figure:
    names, scores = list(dict.fromkeys(evaluation.pairs["variable"])), evaluation.scores
    figure = Figure((max(3.3 * len(names), 6), 1.9 * len(evaluation.results) + 0.8), layout="constrained")
    grid = figure.subplots(len(evaluation.results), len(names), sharex=True, sharey="col", squeeze=False)
    for row, (label, result) in zip(grid, evaluation.results.items(), strict=True):
        treatment = evaluation.trial.treatments[label]
        row[0].set_ylabel(textwrap.fill(f"{label}: {treatment.name}".strip(": "), 22), size=9)
        for axes, name in zip(row, names, strict=True):
            _tidy(axes)
            if (label, name) not in scores.index:
                axes.text(0.5, 0.5, "not measured", transform=axes.transAxes, ha="center", size=8, color=_FAINT)
                continue
            observed, score = treatment.observed[name], scores.to_dict("index")[label, name]
            axes.plot(simulated_course(result, name, observed), color=_SIMULATED, lw=1.5)
            dates, measured = zip(*observed.points, strict=True)
            axes.plot(np.array(dates, dtype="datetime64[D]"), measured, "o", color=_OBSERVED, ms=3)
            efficiency = "-" if np.isnan(score["efficiency"]) else f"{score['efficiency']:z.2f}"
            text = f"efficiency {efficiency}\nRMSE {number(score['rmse'])}"
            axes.text(0.03, 0.96, text, transform=axes.transAxes, va="top", size=8)
    first = next(iter(evaluation.results.values()))
    for axes, name in zip(grid[0], names, strict=True):
        since = [
            each.observed[name].summed_from for each in evaluation.trial.treatments.values() if name in each.observed
        ]
        axes.set_title(_title(name, first.variables[name]) + (f"\nsummed from {since[0]}" if since[0] else ""), size=10)
    figure.suptitle(
        f"{first.model.name or 'Model'} (lines) and measurements (points)\n{evaluation.trial.name}", size=11
    )
    return figure
