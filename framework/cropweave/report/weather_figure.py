"""A picture of a weather record."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from cropweave.errors import InputError
from cropweave.inputs.weather.atmosphere import days_of_year, top_of_atmosphere
from cropweave.inputs.weather.names import QUANTITIES
from cropweave.inputs.weather.record import Weather
from cropweave.inputs.weather.spells import spells
from cropweave.report.panels import tidy

_PANELS = {
    "temperature": {"tmax": "#c53030", "tmin": "#2b6cb0"},
    "radiation": {"radiation": "#c05621"},
    "rain": {"rain": "#2b6cb0"},
    "vapour pressure": {"vapour_pressure": "#2c7a7b"},
    "wind": {"wind": "#4a5568"},
}


def weather_figure(weather: Weather) -> Figure:
    """A panel for each variable, with its missing days shaded."""
    wanted = (
        _PANELS if "tmax" in weather.columns else _PANELS | {"temperature": {"tmean": "#c53030", "tmin": "#2b6cb0"}}
    )
    panels = {
        title: present
        for title, lines in wanted.items()
        if (present := {name: colour for name, colour in lines.items() if name in weather.columns})
    }
    if not panels:
        raise InputError(f"{weather.origin} has none of the weather variables, so there is nothing to draw.")
    figure = Figure(figsize=(10, 0.8 + 1.7 * len(panels)), layout="constrained")
    title = ", ".join(Path(reading.origin).name for reading in weather.readings)[:100] or weather.origin
    figure.suptitle(f"{title}\nMissing days are shaded", fontsize="medium", parse_math=False)
    dates = np.datetime64(weather.first) + np.arange(weather.days + 1)
    rows = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    for axes, (title, lines) in zip(rows, panels.items(), strict=True):
        for name, colour in lines.items():
            column = weather.columns[name]
            if name == "rain":
                axes.vlines(dates[:-1], 0, column, color=colour, lw=0.9)
            else:
                axes.plot(dates[:-1], column, color=colour, lw=0.7, label=name)
            for start, stop in spells(np.flatnonzero(np.isnan(column)))[:1000]:
                axes.axvspan(dates[start], dates[stop], color="#fed7d7", lw=0.8, zorder=0)
        if title == "radiation" and "latitude" in weather.site:
            bound = top_of_atmosphere(weather.site["latitude"], days_of_year(weather.first, weather.days))
            axes.plot(dates[:-1], bound, color="#718096", lw=0.8, ls="--", label="top of the atmosphere")
        if len(axes.get_lines()) > 1 or "tmean" in lines:
            axes.legend(loc="lower right", bbox_to_anchor=(1, 0.96), ncols=2, frameon=False, fontsize="small")
        axes.set_title(f"{title} ({QUANTITIES[name].unit})", loc="left", fontsize="medium")
        tidy(axes)
    return figure
