"""Plots of ensembles and rotations."""

import itertools
import math
import textwrap
from typing import Any

import matplotlib as mpl
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from cropweave.errors import InputError, unknown_name
from cropweave.experiment.factors import PAIRED
from cropweave.report.ensemble_summary import numbers_in, telling
from cropweave.report.panels import SIMULATED, panels, tidy, title_of
from cropweave.report.summary import unit_text
from cropweave.rotations.field import FALLOW
from cropweave.rotations.rotation import Rotation

_MOST_PANELS = 6
_MOST_LINES = 10
_MOST_COURSES = 200


def ensemble_figure(seasons: xr.Dataset, names: list[str]) -> Figure:
    """Maps for a grid, or else each output against the factors. Seasons that did not finish are left out."""
    if "finished" not in seasons:
        raise InputError("Only the Dataset of an ensemble can be plotted. Others have xarray's own plots.")
    numbers = numbers_in(seasons)
    courses = [str(name) for name, each in seasons.data_vars.items() if "day" in each.dims]
    if unknown := [name for name in names if name not in (*numbers, *courses)]:
        raise InputError(unknown_name("output", unknown[0], [*numbers, *courses]))
    names = names or [*courses, *telling(seasons)][:_MOST_PANELS]
    if not names:
        raise InputError("There is nothing to plot: the ensemble recorded no number.")
    seasons = seasons.squeeze()
    place = [
        each
        for kind in ("longitude", "latitude")
        for each in seasons.coords.values()
        if each.attrs.get("standard_name") == kind
    ]
    is_map = len(place) == 2 and any(each.dims for each in place)
    figure, grid = panels(len(names), height=3.4 if is_map else 2.5)
    remarks = set()
    for axes, name in zip(grid, names, strict=True):
        output, unit = seasons[name].where(seasons["finished"]), unit_text(seasons[name].attrs["units"])
        tidy(axes, dated=False)
        axes.set_title(f"{name} ({unit})" if unit else name, loc="left", size=10)
        if name in courses:
            remarks.add(_courses(axes, output))
        else:
            remarks.add(_map(axes, output, *place) if is_map else _against(axes, output))
    handles, labels = max((axes.get_legend_handles_labels() for axes in grid), key=lambda each: len(each[1]))
    if labels:
        figure.legend(
            handles,
            labels,
            loc="outside lower center",
            ncols=min(len(labels), 2 * min(len(names), 2)),
            frameon=False,
            fontsize=8,
        )
    size, left_out = seasons["finished"].size, int((~seasons["finished"]).sum())
    title = f"{seasons.attrs.get('model') or 'Model'}, {size:,} seasons"
    if left_out:
        title += f", less {left_out:,} unfinished"
    title = ". ".join([title, *sorted(filter(None, remarks))])
    figure.suptitle(textwrap.fill(title, 55 * min(len(names), 2) + 15), size=11)
    return figure


def _mean(output: xr.DataArray, over: list[Any]) -> xr.DataArray:
    count = output.count(over)
    return output.sum(over) / count.where(count > 0) if over else output


def _map(axes: Axes, output: xr.DataArray, east: xr.DataArray, north: xr.DataArray) -> str:
    others = [each for each in output.dims if each not in (*east.dims, *north.dims)]
    mean, east, north = xr.broadcast(_mean(output, others), east, north)
    if mean.ndim == 2:
        drawn: Any = axes.pcolormesh(east, north, mean, shading="nearest", cmap="YlGn")
    else:
        drawn = axes.scatter(east, north, c=mean, cmap="YlGn", edgecolors="#4a5568", linewidths=0.3)
    axes.figure.colorbar(drawn, ax=axes).ax.tick_params(labelsize=8)
    axes.set(aspect=1 / max(np.cos(np.radians(float(north.mean()))), 0.2), facecolor="#cbd5e0")
    axes.grid(visible=False)
    axes.set_xlabel("longitude", size=8)
    axes.set_ylabel("latitude", size=8)
    return f"Means over {' and '.join(map(str, others))}" if others else ""


def _against(axes: Axes, output: xr.DataArray) -> str:
    """Along the longest factor, with a line for each level of the next, and the spread over the rest."""
    # Years are repeats of a treatment, unless there is nothing else.
    factors = sorted(
        (each for each in output.dims if each not in (PAIRED, "year")), key=lambda each: -output.sizes[each]
    )
    if not factors and "year" not in output.dims:
        axes.hist(output.values[np.isfinite(output.values)], bins=max(5, min(40, output.size // 5)), color=SIMULATED)
        axes.set_ylabel("seasons", size=8)
        return ""
    along, *lines = factors[:2] or ["year"]
    rest = [each for each in output.dims if each not in (along, *lines)]
    labels = output[along].values
    is_text = labels.dtype.kind not in "iuf"
    positions = np.arange(len(labels)) if is_text else labels
    count = output.sizes[lines[0]] if lines else 1
    chosen = np.unique(np.linspace(0, count - 1, _MOST_LINES).round().astype(int))
    colours = mpl.colormaps["viridis"](np.linspace(0, 0.85, len(chosen))) if lines else [SIMULATED]
    for index, colour in zip(chosen, colours, strict=True):
        line = output.isel(dict.fromkeys(lines, index))
        label = f"{lines[0]} = {line[lines[0]].item()}" if lines else None
        joined = not is_text or along == "sowing"
        axes.plot(
            positions,
            _mean(line, rest),
            color=colour,
            label=label,
            marker="o" if len(labels) <= 40 else "",
            ms=3 if joined else 6,
            lw=1.4 * joined,
        )
        if rest:
            axes.vlines(
                positions, line.fillna(np.inf).min(rest), line.fillna(-np.inf).max(rest), color=colour, alpha=0.25, lw=3
            )
    _label(axes, output[along])
    return f"Means and ranges over {' and '.join(map(str, rest))}" if rest else ""


def _label(axes: Axes, factor: xr.DataArray) -> None:
    labels = factor.values
    if labels.dtype.kind in "iu":
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    elif labels.dtype.kind != "f":
        step = math.ceil(len(labels) / 12)
        texts = [textwrap.fill(str(each), 16) for each in labels[::step]]
        axes.set_xticks(range(0, len(labels), step), texts, rotation=30 if len(labels) > 4 else 0)
    unit = unit_text(factor.attrs.get("units", ""))
    axes.set_xlabel(f"{factor.name} ({unit})" if unit else str(factor.name), size=8)


def _courses(axes: Axes, output: xr.DataArray) -> str:
    rows = output.transpose(..., "day").values.reshape(-1, output.sizes["day"])
    step = math.ceil(len(rows) / _MOST_COURSES)
    axes.plot(output["day"], rows[::step].T, color=SIMULATED, lw=0.9, alpha=max(0.15, len(rows) ** -0.4))
    axes.set_xlabel("days after sowing", size=8)
    return f"One course in {step} is drawn" if step > 1 else ""


def rotation_figure(rotation: Rotation, names: list[str]) -> Figure:
    """Each variable through all the years, in the colour of the crop."""
    results = [result for _, result in rotation.runs]
    variables = {name: each for result in results for name, each in result.variables.items() if not each.over}
    if unknown := [name for name in names if name not in variables]:
        raise InputError(unknown_name("output", unknown[0], variables))
    shown = dict.fromkeys(name for result in results for name in result.highlights if name in variables)
    names = names or list(shown)[:_MOST_PANELS]
    figure = Figure((10.4, 1.5 * len(names) + 1), layout="constrained")
    crops = dict.fromkeys(crop for crop, _ in rotation.runs if crop != FALLOW)
    colours = dict(zip(crops, itertools.cycle([SIMULATED, "#c05621", "#2b6cb0", "#805ad5"]))) | {FALLOW: "#a0aec0"}
    lines = {}
    for axes, name in zip(figure.subplots(len(names), sharex=True, squeeze=False)[:, 0], names, strict=True):
        tidy(axes)
        axes.set_title(title_of(name, variables[name]), loc="left", size=10)
        for crop, result in (each for each in rotation.runs if name in each[1].final):
            [lines[crop]] = axes.plot(result[name], color=colours[crop], lw=1.1)
    figure.legend(lines.values(), lines.keys(), loc="outside upper center", ncols=5, frameon=False, fontsize=9)
    return figure
