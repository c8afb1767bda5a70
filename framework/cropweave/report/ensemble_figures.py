"""Plots of ensembles."""

import math
import textwrap
from collections.abc import Hashable
from typing import Any

import matplotlib as mpl
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from cropweave.errors import InputError
from cropweave.experiment.factors import PAIRED
from cropweave.report.ensemble_summary import number_outputs, rank_outputs
from cropweave.report.formatting import label_with_unit
from cropweave.report.panels import (
    MOST_PANELS,
    SIMULATED,
    check_names,
    count_columns,
    make_panels,
    set_heading,
    set_title,
    tidy,
)

_MOST_LINES = 10
_MOST_COURSES = 200
_MOST_MARKERS = 40
_MOST_TICKS = 12


def draw_ensemble(seasons: xr.Dataset, names: list[str]) -> Figure:
    """Maps for a grid, or else each output against the factors. Seasons that did not finish are left out."""
    if "finished" not in seasons:
        raise InputError("Only the Dataset of an ensemble can be plotted. Others have xarray's own plots.")
    courses = [str(name) for name, output in seasons.data_vars.items() if "day" in output.dims]
    check_names(names, [*number_outputs(seasons), *courses])
    names = names or [*courses, *rank_outputs(seasons)][:MOST_PANELS]
    if not names:
        raise InputError("There is nothing to plot: the ensemble recorded no number.")
    seasons = seasons.squeeze()
    place = [*_find_coordinates(seasons, "longitude"), *_find_coordinates(seasons, "latitude")]
    is_map = len(place) == 2 and any(coordinate.dims for coordinate in place)
    figure, grid = make_panels(len(names), height=3.4 if is_map else 2.5)
    remarks = set()
    for axes, name in zip(grid, names, strict=True):
        output = seasons[name].where(seasons["finished"])
        tidy(axes, dated=False)
        set_title(axes, name, seasons[name].attrs["units"])
        if name in courses:
            remark = _draw_courses(axes, output)
        elif is_map:
            remark = _draw_map(axes, output, *place)
        else:
            remark = _draw_against_factors(axes, output)
        if remark:
            remarks.add(remark)
    _add_legend(figure, grid)
    set_heading(figure, ". ".join([_describe_ensemble(seasons), *sorted(remarks)]), len(names))
    return figure


def _find_coordinates(seasons: xr.Dataset, standard_name: str) -> list[xr.DataArray]:
    coordinates = seasons.coords.values()
    return [coordinate for coordinate in coordinates if coordinate.attrs.get("standard_name") == standard_name]


def _add_legend(figure: Figure, grid: list[Axes]) -> None:
    """That of the panel with the most lines serves them all."""
    legends = [axes.get_legend_handles_labels() for axes in grid]
    handles, labels = max(legends, key=lambda legend: len(legend[1]))
    if labels:
        columns = min(len(labels), 2 * count_columns(len(grid)))
        figure.legend(handles, labels, loc="outside lower center", ncols=columns, frameon=False, fontsize=8)


def _describe_ensemble(seasons: xr.Dataset) -> str:
    name = seasons.attrs.get("model") or "Model"
    text = f"{name}, {seasons['finished'].size:,} seasons"
    unfinished = int((~seasons["finished"]).sum())
    return f"{text}, less {unfinished:,} unfinished" if unfinished else text


def _average(output: xr.DataArray, over: list[Hashable]) -> xr.DataArray:
    if not over:
        return output
    count = output.count(over)
    return output.sum(over) / count.where(count > 0)


def _list_dimensions(dimensions: list[Hashable]) -> str:
    return " and ".join(map(str, dimensions))


def _draw_map(axes: Axes, output: xr.DataArray, longitude: xr.DataArray, latitude: xr.DataArray) -> str:
    """Gives a remark for the heading, if one is needed. So do the other kinds of panel."""
    others = [dimension for dimension in output.dims if dimension not in (*longitude.dims, *latitude.dims)]
    mean, longitude, latitude = xr.broadcast(_average(output, others), longitude, latitude)
    if mean.ndim == 2:
        cells: Any = axes.pcolormesh(longitude, latitude, mean, shading="nearest", cmap="YlGn")
    else:
        cells = axes.scatter(longitude, latitude, c=mean, cmap="YlGn", edgecolors="#4a5568", linewidths=0.3)
    bar = axes.figure.colorbar(cells, ax=axes)
    bar.ax.tick_params(labelsize=8)
    # A degree of longitude shrinks towards the poles.
    degree_width = max(np.cos(np.radians(float(latitude.mean()))), 0.2)
    axes.set(aspect=1 / degree_width, facecolor="#cbd5e0")
    axes.grid(visible=False)
    axes.set_xlabel("longitude", size=8)
    axes.set_ylabel("latitude", size=8)
    return f"Means over {_list_dimensions(others)}" if others else ""


def _draw_against_factors(axes: Axes, output: xr.DataArray) -> str:
    """Along the longest factor, with a line for each level of the next, and the spread over the rest."""
    # Years are repeats of a treatment, unless there is nothing else.
    factors = [dimension for dimension in output.dims if dimension not in (PAIRED, "year")]
    if not factors and "year" in output.dims:
        factors = ["year"]
    if not factors:
        _draw_histogram(axes, output)
        return ""
    factors.sort(key=lambda factor: -output.sizes[factor])
    along = output[factors[0]]
    rest = [dimension for dimension in output.dims if dimension not in factors[:2]]
    if len(factors) == 1:
        _draw_line(axes, output, along, rest, SIMULATED)
    else:
        across = factors[1]
        levels = np.unique(np.linspace(0, output.sizes[across] - 1, _MOST_LINES).round().astype(int))
        colours = mpl.colormaps["viridis"](np.linspace(0, 0.85, len(levels)))
        for level, colour in zip(levels, colours, strict=True):
            line = output.isel({across: level})
            _draw_line(axes, line, along, rest, colour, label=f"{across} = {line[across].item()}")
    _label_factor(axes, along)
    return f"Means and ranges over {_list_dimensions(rest)}" if rest else ""


def _draw_histogram(axes: Axes, output: xr.DataArray) -> None:
    bins = max(5, min(40, output.size // 5))
    axes.hist(output.values[np.isfinite(output.values)], bins=bins, color=SIMULATED)
    axes.set_ylabel("seasons", size=8)


def _draw_line(
    axes: Axes, output: xr.DataArray, along: xr.DataArray, rest: list[Hashable], colour: Any, label: str | None = None
) -> None:
    """The mean over the rest of the dimensions, and a bar for the range."""
    is_numeric = along.dtype.kind in "iuf"
    positions = along.values if is_numeric else np.arange(along.size)
    is_ordered = is_numeric or along.name == "sowing"
    style: dict[str, Any] = {"ms": 3, "lw": 1.4} if is_ordered else {"ms": 6, "lw": 0}
    marker = "o" if along.size <= _MOST_MARKERS else ""
    axes.plot(positions, _average(output, rest), color=colour, label=label, marker=marker, **style)
    if rest:
        lowest = output.fillna(np.inf).min(rest)
        highest = output.fillna(-np.inf).max(rest)
        axes.vlines(positions, lowest, highest, color=colour, alpha=0.25, lw=3)


def _label_factor(axes: Axes, factor: xr.DataArray) -> None:
    levels = factor.values
    if levels.dtype.kind in "iu":
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    elif levels.dtype.kind != "f":
        step = math.ceil(len(levels) / _MOST_TICKS)
        labels = [textwrap.fill(str(level), 16) for level in levels[::step]]
        axes.set_xticks(range(0, len(levels), step), labels, rotation=30 if len(levels) > 4 else 0)
    axes.set_xlabel(label_with_unit(str(factor.name), factor.attrs.get("units", "")), size=8)


def _draw_courses(axes: Axes, output: xr.DataArray) -> str:
    courses = output.transpose(..., "day").values.reshape(-1, output.sizes["day"])
    step = math.ceil(len(courses) / _MOST_COURSES)
    opacity = max(0.15, len(courses) ** -0.4)
    axes.plot(output["day"], courses[::step].T, color=SIMULATED, lw=0.9, alpha=opacity)
    axes.set_xlabel("days after sowing", size=8)
    return f"One course in {step} is drawn" if step > 1 else ""
