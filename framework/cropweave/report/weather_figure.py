"""A picture of a weather record."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cropweave.errors import InputError
from cropweave.inputs.weather.atmosphere import days_of_year, top_of_atmosphere
from cropweave.inputs.weather.names import QUANTITIES
from cropweave.inputs.weather.record import Weather
from cropweave.inputs.weather.spells import find_spells
from cropweave.report.panels import tidy

_PANELS = {
    "temperature": {"tmax": "#c53030", "tmin": "#2b6cb0"},
    "radiation": {"radiation": "#c05621"},
    "rain": {"rain": "#2b6cb0"},
    "vapour pressure": {"vapour_pressure": "#2c7a7b"},
    "wind": {"wind": "#4a5568"},
}
"""By title, the colour of each variable in a panel."""
_TEMPERATURE_WITHOUT_TMAX = {"tmean": "#c53030", "tmin": "#2b6cb0"}
_MOST_GAPS_SHADED = 1000


def draw_weather(weather: Weather) -> Figure:
    """A panel for each variable, with its missing days shaded."""
    panels = _choose_panels(weather)
    if not panels:
        raise InputError(f"{weather.origin} has none of the weather variables, so there is nothing to draw.")
    figure = Figure(figsize=(10, 0.8 + 1.7 * len(panels)), layout="constrained")
    file_names = ", ".join(Path(reading.origin).name for reading in weather.readings)
    heading = file_names[:100] or weather.origin
    figure.suptitle(f"{heading}\nMissing days are shaded", fontsize="medium")
    rows = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    for axes, (title, colours) in zip(rows, panels.items(), strict=True):
        _draw_panel(axes, weather, title, colours)
    return figure


def _choose_panels(weather: Weather) -> dict[str, dict[str, str]]:
    wanted = dict(_PANELS)
    if "tmax" not in weather.columns:
        wanted["temperature"] = _TEMPERATURE_WITHOUT_TMAX
    panels = {}
    for title, colours in wanted.items():
        present = {name: colour for name, colour in colours.items() if name in weather.columns}
        if present:
            panels[title] = present
    return panels


def _draw_panel(axes: Axes, weather: Weather, title: str, colours: dict[str, str]) -> None:
    edges = np.datetime64(weather.first) + np.arange(weather.days + 1)  # a gap may end after the last day
    dates = edges[:-1]
    for name, colour in colours.items():
        column = weather.columns[name]
        if name == "rain":
            axes.vlines(dates, 0, column, color=colour, lw=0.9)
        else:
            axes.plot(dates, column, color=colour, lw=0.7, label=name)
        gaps = find_spells(np.flatnonzero(np.isnan(column)))
        for gap in gaps[:_MOST_GAPS_SHADED]:
            axes.axvspan(edges[gap.start], edges[gap.stop], color="#fed7d7", lw=0.8, zorder=0)
    if "radiation" in colours and "latitude" in weather.site:
        top = top_of_atmosphere(weather.site["latitude"], days_of_year(weather.first, weather.days))
        axes.plot(dates, top, color="#718096", lw=0.8, ls="--", label="top of the atmosphere")
    if len(axes.get_lines()) > 1 or "tmean" in colours:
        axes.legend(loc="lower right", bbox_to_anchor=(1, 0.96), ncols=2, frameon=False, fontsize="small")
    unit = QUANTITIES[next(iter(colours))].unit
    axes.set_title(f"{title} ({unit})", loc="left", fontsize="medium")
    tidy(axes)
