"""Plots of runs from day to day: a season, a comparison or a rotation."""

import itertools
import textwrap
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from cropweave.analyse.compare import Comparison
from cropweave.compose.wiring import Wire
from cropweave.declare import standard_inputs
from cropweave.declare.variables import Dimension, Variable, show
from cropweave.errors import InputError
from cropweave.report.panels import (
    FAINT,
    MOST_PANELS,
    SIMULATED,
    add_legend,
    check_names,
    count_columns,
    make_panels,
    set_heading,
    set_title,
    tidy,
)
from cropweave.rotations.field import FALLOW
from cropweave.rotations.rotation import Rotation
from cropweave.simulate.result import Result

_MOST_DAYS_IN_DETAIL = 10
_MOST_COMPARED = 8
_DASHES = ("-", "--", "-.", ":")
"""They let a line show through another that it matches."""
_CROP_COLOURS = (SIMULATED, "#c05621", "#2b6cb0", "#805ad5")


def draw_season(result: Result, names: list[str]) -> Figure:
    check_names(names, result.variables)
    names = names or _choose_season_panels(result)
    if not names:
        raise InputError("There is nothing to plot: the run recorded no variable.")
    subdaily = {wire.name: wire for wire in result.prepared.subdaily}
    events = result.events
    figure, grid = make_panels(len(names))
    for axes, name in zip(grid, names, strict=True):
        set_title(axes, name, result.variables[name].unit)
        if name in subdaily:
            _draw_subdaily(axes, result, subdaily[name])
            continue
        _draw_daily(axes, result.variables[name], result[name])
        for date in events.values():
            axes.axvline(np.datetime64(date), color=FAINT, lw=0.7, ls=":")  # type: ignore[arg-type]
    set_heading(figure, _describe_season(result), len(names))
    if events:
        dates = [f"{name.replace('_', ' ')} {date.day} {date:%b}" for name, date in events.items()]
        key = textwrap.fill("Dotted lines: " + ", ".join(dates), 75 * count_columns(len(names)))
        figure.supxlabel(key, size=8, color="#4a5568")
    return figure


def _choose_season_panels(result: Result) -> list[str]:
    """The daily highlights, and the sub-daily ones if the run is short enough to show them."""
    recorded = [wire.name for wire in result.prepared.subdaily if wire.name != f"{wire.clock}.solar_time"]
    subdaily = [name for name in result.model.highlights if name in recorded] or recorded[:MOST_PANELS]
    if result.days == 1 and subdaily:
        return subdaily
    if result.days <= _MOST_DAYS_IN_DETAIL:
        return [*result.highlights, *subdaily]
    return result.highlights


def _describe_season(result: Result) -> str:
    name = result.model.name or "Model"
    if result.days == 1:
        return f"{name}, {result.first_day}"
    return f"{name}, {result.first_day} to {result.last_day}: {result.reason}"


def _draw_daily(axes: Axes, variable: Variable, course: Any) -> None:
    tidy(axes)
    if variable.over:
        _draw_array(axes, variable.over, course)
        return
    marker = "o" if len(course) < 15 else ""
    axes.plot(course.index, course.to_numpy(float), color=SIMULATED, lw=1.4, marker=marker)
    if variable.choices:
        axes.set_yticks(list(map(int, variable.choices)), list(map(show, variable.choices)))


def _draw_array(axes: Axes, dimension: Dimension, course: pd.DataFrame) -> None:
    count = len(course.columns)
    if not count:
        return
    scale = ScalarMappable(Normalize(0.5, count + 0.5), mpl.colormaps["viridis"].resampled(count))
    colours = scale.to_rgba(np.arange(1, count + 1))
    if dimension == standard_inputs.SOIL_LAYER:  # contents and densities do not add up
        axes.set_prop_cycle(color=colours)
        axes.plot(course.index, course.to_numpy(), lw=1)
    else:
        axes.stackplot(course.index, course.to_numpy(float).T, colors=colours, edgecolor="white", lw=0.3)
    bar = axes.figure.colorbar(scale, ax=axes, pad=0.02, ticks=MaxNLocator(integer=True))
    bar.set_label(dimension.name.replace("_", " "), size=8)
    bar.ax.tick_params(labelsize=8)


def _draw_subdaily(axes: Axes, result: Result, wire: Wire) -> None:
    steps: Any = result.subdaily
    if "clock" in steps.index.names:
        steps = steps.xs(wire.clock)
    course = steps[wire.name.removeprefix(f"{wire.clock}.")]
    marker = "o" if len(course) < 30 else ""
    for date, values in course.groupby(level="date"):
        day = (date.date() - result.first_day).days
        hours = values.index.get_level_values("solar_time") + 24 * day
        axes.plot(hours, values.to_numpy(float), color=SIMULATED, lw=1.4, marker=marker, ms=3)
    tidy(axes, dated=False)
    axes.set_xlabel("solar time (h)" if result.days == 1 else "hours from the first midnight", size=8)


def draw_comparison(comparison: Comparison, names: list[str]) -> Figure:
    """A line for each variant, or a bar if the runs last one day."""
    results = comparison.results
    check_names(names, {name for result in results.values() for name in result.final})
    names = names or list(comparison.variables)[:_MOST_COMPARED]
    if not names:
        raise InputError("There is nothing to plot: the runs recorded no variable.")
    is_one_day = all(result.days == 1 for result in results.values())
    figure, grid = make_panels(len(names))
    handles: dict[str, Any] = {}
    for axes, name in zip(grid, names, strict=True):
        tidy(axes, dated=not is_one_day)
        for index, (label, result) in enumerate(results.items()):
            if name not in result.final:
                continue
            set_title(axes, name, result.variables[name].unit)
            colour = f"C{index}"
            if is_one_day:
                handles[label] = axes.bar(index, result.final[name], color=colour)
                axes.set_xticks([])
            else:
                [handles[label]] = axes.plot(result[name], color=colour, lw=1.4, ls=_DASHES[index % len(_DASHES)])
    add_legend(figure, handles, loc="outside upper center", ncols=2, fontsize=9)
    return figure


def draw_rotation(rotation: Rotation, names: list[str]) -> Figure:
    """Each variable through all the years, in the colour of the crop."""
    variables: dict[str, Variable] = {}
    highlights = []
    for _, result in rotation.runs:
        variables |= {name: variable for name, variable in result.variables.items() if not variable.over}
        highlights += result.highlights
    check_names(names, variables)
    names = names or [name for name in dict.fromkeys(highlights) if name in variables][:MOST_PANELS]
    crops = dict.fromkeys(crop for crop, _ in rotation.runs if crop != FALLOW)
    colours = dict(zip(crops, itertools.cycle(_CROP_COLOURS)))
    colours[FALLOW] = FAINT

    figure = Figure((10.4, 1.5 * len(names) + 1), layout="constrained")
    grid = figure.subplots(len(names), sharex=True, squeeze=False)[:, 0]
    handles: dict[str, Artist] = {}
    for axes, name in zip(grid, names, strict=True):
        tidy(axes)
        set_title(axes, name, variables[name].unit)
        for crop, result in rotation.runs:
            if name in result.final:
                [handles[crop]] = axes.plot(result[name], color=colours[crop], lw=1.1)
    add_legend(figure, handles, loc="outside upper center", ncols=5, fontsize=9)
    return figure
