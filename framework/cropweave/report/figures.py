"""The one way to plot, and the plots of single seasons."""

import textwrap
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

import cropweave as cw
from cropweave.analyse.compare import Comparison
from cropweave.compose.composition import Composition
from cropweave.declare import standard_inputs
from cropweave.declare.variables import show
from cropweave.errors import InputError, unknown_name
from cropweave.files.saving import check_output, replace_file
from cropweave.files.text import FilePath
from cropweave.report.graph_picture import graph_picture
from cropweave.report.panels import FAINT, SIMULATED, panels, tidy, title_of
from cropweave.report.weather_figure import draw_weather
from cropweave.simulate.result import Result

PICTURE_SUFFIXES = (".png", ".svg", ".pdf")
_MOST_DAYS_IN_DETAIL = 10


def plot(
    thing: object,
    path: FilePath | None = None,
    *,
    variables: Sequence[str] = (),
) -> Figure:
    """Draw the graph of a model, weather, or any result, and save it if a file is named.

    That of a season, a comparison, a rotation, an ensemble, an evaluation, a calibration or a sensitivity will do.
    A season shows `variables`, or else the model's highlights. Its arrays are stacked, except those over the soil.
    """
    if path is not None:
        check_output(path, PICTURE_SUFFIXES)
    names = [variables] if isinstance(variables, str) else list(variables)
    figure = _figure(thing, names)
    if path is not None:
        save(figure, path)
    return figure


def save(figure: Figure, path: FilePath) -> None:
    with replace_file(path) as draft:
        figure.savefig(draft, dpi=110)


def _figure(thing: Any, names: list[str]) -> Figure:
    if isinstance(thing, Result):
        return _season(thing, names)
    if isinstance(thing, Composition):
        return graph_picture(thing)
    if isinstance(thing, cw.Weather):
        return draw_weather(thing)
    # The rest need xarray and more, which would slow the plot of one season.
    import xarray as xr

    from cropweave.report import ensemble_figures, score_figures

    kinds: dict[type, Callable[[], Figure]] = {
        Comparison: lambda: _side_by_side(thing, names),
        cw.Evaluation: lambda: score_figures.fit_figure(thing),
        cw.Calibration: lambda: score_figures.calibration_figure(thing),
        cw.Sensitivity: lambda: score_figures.sensitivity_figure(thing, names),
        cw.Rotation: lambda: ensemble_figures.rotation_figure(thing, names),
        xr.Dataset: lambda: ensemble_figures.ensemble_figure(thing, names),
    }
    if type(thing) not in kinds:
        raise InputError(f"Only a model, or what its runs give, can be plotted, not {type(thing).__name__}.")
    return kinds[type(thing)]()


def _side_by_side(comparison: Comparison, names: list[str]) -> Figure:
    names = names or list(comparison.variables)[:8]
    if not names:
        raise InputError("There is nothing to plot: the runs recorded no variable.")
    figure, grid = panels(len(names))
    lines: dict[str, Any] = {}
    one_day = all(result.first_day == result.last_day for result in comparison.results.values())
    for axes, name in zip(grid, names, strict=True):
        tidy(axes, dated=not one_day)
        for index, (label, result) in enumerate(comparison.results.items()):
            if name not in result.final:
                continue
            axes.set_title(title_of(name, result.variables[name]), loc="left", size=10)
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
    figure, grid = panels(len(names))
    columns = min(2, len(names))
    events = result.events
    for axes, name in zip(grid, names, strict=True):
        axes.set_title(title_of(name, result.variables[name]), loc="left", size=10)
        if name not in result.final:
            _diurnal(axes, result, name, days)
            continue
        _daily(axes, result, name)
        for date in events.values():
            axes.axvline(np.datetime64(date), color=FAINT, lw=0.7, ls=":")  # type: ignore[arg-type]
    period = f"{result.first_day} to {result.last_day}: {result.reason}" if days > 1 else str(result.first_day)
    figure.suptitle(textwrap.fill(f"{result.model.name or 'Model'}, {period}", 55 * columns + 15), size=11)
    if events:
        dates = ", ".join(f"{name.replace('_', ' ')} {date.day} {date:%b}" for name, date in events.items())
        figure.supxlabel(textwrap.fill(f"Dotted lines: {dates}", 75 * columns), size=8, color="#4a5568")
    return figure


def _daily(axes: Axes, result: Result, name: str) -> None:
    variable, course = result.variables[name], result[name]
    layers = course.shape[1] if variable.over else 0
    tidy(axes)
    if variable.over and layers:
        scale = ScalarMappable(Normalize(0.5, layers + 0.5), mpl.colormaps["viridis"].resampled(layers))
        colours = scale.to_rgba(np.arange(1, layers + 1))
        if variable.over == standard_inputs.SOIL_LAYER:  # contents and densities do not add up
            axes.set_prop_cycle(color=colours)
            axes.plot(course.index, course.to_numpy(), lw=1)
        else:
            axes.stackplot(course.index, course.to_numpy(float).T, colors=colours, edgecolor="white", lw=0.3)
        bar = axes.figure.colorbar(scale, ax=axes, pad=0.02, ticks=MaxNLocator(integer=True))
        bar.set_label(variable.over.name.replace("_", " "), size=8)
        bar.ax.tick_params(labelsize=8)
    elif not variable.over:
        axes.plot(course.index, course.to_numpy(float), color=SIMULATED, lw=1.4, marker="o" if len(course) < 15 else "")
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
        axes.plot(hours, day.to_numpy(float), color=SIMULATED, lw=1.4, marker="o" if len(course) < 30 else "", ms=3)
    tidy(axes, dated=False)
    axes.set_xlabel("solar time (h)" if days == 1 else "hours from the first midnight", size=8)
