"""What a weather record holds and lacks, and what in it looks wrong."""

import csv
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from rich.console import Group
from rich.table import Table
from rich.text import Text

from cropweave.declare import standard_inputs
from cropweave.declare.variables import Variable
from cropweave.files.saving import replace_file
from cropweave.inputs.weather import checks
from cropweave.inputs.weather.names import QUANTITIES
from cropweave.inputs.weather.record import DAILY, HOURLY, Reading, Weather
from cropweave.inputs.weather.spells import describe_days, find_spells
from cropweave.inputs.weather.units import DAY, HOUR

_MOST_FILES = 8
_STEP_NAMES = {DAY: "daily", HOUR: "hourly"}
_SITE_UNITS = {"elevation": " m", "co2": " ppm"}


def weather_json(weather: Weather) -> dict[str, Any]:
    readings = weather.readings
    sources: dict[str, str] = {}
    for reading in readings:
        sources |= reading.columns
    standard = {name: standard_inputs.GIVEN[name] for name in weather.columns if name in (*DAILY, *HOURLY)}
    notes = _collect_notes(weather, standard)
    daily_names = [name for name in weather.columns if name not in HOURLY]
    return {
        "format": 1,
        "files": [_summarise_file(reading) for reading in readings],
        "site": dict(weather.site),
        "wind_height": weather.wind_height,
        "first_date": str(weather.first),
        "last_date": str(weather.last),
        "rows": sum(reading.rows for reading in readings),
        "absent_days": len(weather.absent_days),
        "repeated_rows": sum(reading.repeated_rows for reading in readings),
        "incomplete_rows": sum(reading.incomplete_rows for reading in readings),
        "gaps": _list_spells(weather, weather.absent_days),
        "variables": {name: _summarise_variable(weather, name, sources) for name in daily_names},
        "absent_variables": [name for name in DAILY if name not in weather.columns],
        "left_out": list(dict.fromkeys(label for reading in readings for label in reading.left_out)),
        "impossible": list(checks.find_impossibilities(weather, standard)),
        "notes": notes,
    }


def _collect_notes(weather: Weather, standard: Mapping[str, Variable]) -> list[str]:
    """What a run that read everything would be told, and then the remarks that no run would be."""
    notes = list(checks.find_doubts(weather, standard, weather.first, weather.last))
    untold = [remark for remark in weather.remarks if standard.keys().isdisjoint(remark.variables)]
    notes += [remark.text for remark in untold if remark.days is None]
    for remark in untold:
        if remark.days is not None and remark.days.size:
            notes.append(f"{remark.text} {describe_days(weather.first, remark.days)}.")
    return notes


def _summarise_file(reading: Reading) -> dict[str, Any]:
    return {
        "file": reading.origin,
        "format": reading.format,
        "step": _STEP_NAMES.get(reading.step, f"every {reading.step / 60:g} minutes"),
        "rows": reading.rows,
        "means": reading.means,
        "left_out": list(reading.left_out),
    }


def _list_spells(weather: Weather, days: NDArray[np.intp]) -> list[list[str]]:
    """The first and the last date of each."""
    spells = []
    for spell in find_spells(days):
        first, last = spell.dates(weather.first)
        spells.append([str(first), str(last)])
    return spells


def _summarise_variable(weather: Weather, name: str, sources: dict[str, str]) -> dict[str, Any]:
    column = weather.columns[name]
    known = column[~np.isnan(column)]
    source = sources.get(name)
    if source is None and name in ("tmin", "tmax"):
        source = sources.get("tmean")
    statistics: dict[str, Any] = {"mean": np.mean, "min": np.min, "max": np.max}
    if name == "rain":
        statistics["total"] = np.sum
    summary: dict[str, Any] = {"unit": QUANTITIES[name].unit if name in QUANTITIES else None, "from": source}
    for label, statistic in statistics.items():
        summary[label] = float(statistic(known)) if known.size else None
    summary["missing_days"] = len(column) - len(known)
    summary["gaps"] = _list_spells(weather, np.flatnonzero(np.isnan(column)))
    return summary


def summarise_weather(weather: Weather) -> Group:
    facts = weather_json(weather)
    heading = [
        *_describe_files(facts["files"]),
        f"Site: {_describe_site(weather)}",
        f"Period: {weather.first} to {weather.last}, {weather.days} days",
        f"Absent days: {describe_days(weather.first, weather.absent_days) or 'none'}",
        f"Repeated rows: {facts['repeated_rows']}. Incomplete rows: {facts['incomplete_rows']}",
        "",
    ]
    table = _tabulate_variables(facts["variables"])
    footing = ["", *_describe_findings(weather, facts)]
    return Group(Text("\n".join(heading)), table, Text("\n".join(footing), no_wrap=False))


def _describe_files(files: list[dict[str, Any]]) -> list[str]:
    lines = [f"{file['file']}: {file['format']}, {file['step']}, {file['rows']} rows" for file in files]
    if len(lines) <= _MOST_FILES:
        return lines
    shown = lines[: _MOST_FILES - 1]
    return [*shown, f"and {len(lines) - len(shown)} more files"]


def _describe_site(weather: Weather) -> str:
    phrases = [f"{name} {value:.10g}{_SITE_UNITS.get(name, '')}" for name, value in weather.site.items()]
    if "latitude" not in weather.site:
        phrases.append("latitude unknown (give --latitude)")
    if weather.wind_height:
        phrases.append(f"wind at {weather.wind_height:g} m")
    return ", ".join(phrases)


def _tabulate_variables(variables: Mapping[str, dict[str, Any]]) -> Table:
    table = Table("", "unit", box=None, pad_edge=False)
    for heading in ("mean", "min", "max", "missing"):
        table.add_column(heading, justify="right")
    table.add_column("from")
    for name, summary in variables.items():
        figures = ["" if summary[key] is None else f"{summary[key]:.2f}" for key in ("mean", "min", "max")]
        table.add_row(name, summary["unit"], *figures, str(summary["missing_days"]), summary["from"])
    return table


def _describe_findings(weather: Weather, facts: Mapping[str, Any]) -> list[str]:
    lines = []
    total_rain = facts["variables"].get("rain", {}).get("total")
    if total_rain is not None:
        lines.append(f"Total rain: {total_rain:.1f} mm")
    if facts["absent_variables"]:
        lines.append(f"Absent variables: {', '.join(facts['absent_variables'])}")
    if facts["left_out"]:
        lines.append(f"Columns left out: {', '.join(facts['left_out'])}")
    for name, column in weather.columns.items():
        if name not in DAILY:
            continue
        missing = np.setdiff1d(np.flatnonzero(np.isnan(column)), weather.absent_days)
        if missing.size:
            lines.append(f"Missing: {name} {describe_days(weather.first, missing)}")
    lines += [f"Impossible: {text}" for text in facts["impossible"]]
    lines += [f"Note: {text}" for text in facts["notes"]]
    return lines


def write_clean(weather: Weather, path: Path) -> None:
    """A row for each day, in our names and units."""
    names = [name for name in DAILY if name in weather.columns]
    dates = (np.datetime64(weather.first) + np.arange(weather.days)).astype(str)
    columns = [map(_format_cell, weather.columns[name]) for name in names]
    with replace_file(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["date", *names])
        writer.writerows(zip(dates, *columns, strict=True))


def _format_cell(value: float) -> str:
    # Twelve digits drop the noise of converting a unit, and nothing that was measured.
    return "" if np.isnan(value) else f"{value:.12g}"
