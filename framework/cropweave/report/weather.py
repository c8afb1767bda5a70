"""What a weather record holds and lacks, and what in it looks wrong."""

import csv
import datetime
from pathlib import Path
from typing import Any

import numpy as np
from rich.console import Group
from rich.table import Table
from rich.text import Text

from cropweave.declare import standard_inputs
from cropweave.files.saving import replace_file
from cropweave.inputs.weather import checks
from cropweave.inputs.weather.names import QUANTITIES
from cropweave.inputs.weather.record import DAILY, HOURLY, Weather
from cropweave.inputs.weather.spells import dates_text, spells
from cropweave.inputs.weather.units import DAY, HOUR

_MOST_FILES = 8


def weather_json(weather: Weather) -> dict[str, Any]:
    readings = weather.readings
    sources = {name: text for reading in readings for name, text in reading.columns.items()}
    known = {name: standard_inputs.GIVEN[name] for name in weather.columns if name in (*DAILY, *HOURLY)}
    told = [
        remark.text for remark in weather.remarks if remark.days is None and known.keys().isdisjoint(remark.variables)
    ]
    told += [
        f"{remark.text} {dates_text(weather.first, remark.days)}."
        for remark in weather.remarks
        if remark.days is not None and remark.days.size and known.keys().isdisjoint(remark.variables)
    ]
    doubts = checks.doubts(weather, known, weather.first, weather.last)
    return {
        "format": 1,
        "files": [
            {
                "file": each.origin,
                "format": each.format,
                "step": _step(each.step),
                "rows": each.rows,
                "means": each.means,
            }
            for each in readings
        ],
        "site": dict(weather.site),
        "wind_height": weather.wind_height,
        "first_date": str(weather.first),
        "last_date": str(weather.last),
        "rows": sum(each.rows for each in readings),
        "absent_days": len(weather.absent_days),
        "repeated_rows": sum(each.repeated_rows for each in readings),
        "incomplete_rows": sum(each.incomplete_rows for each in readings),
        "gaps": _spells(weather, weather.absent_days),
        "variables": {name: _variable(weather, name, sources) for name in weather.columns if name not in HOURLY},
        "absent_variables": [name for name in DAILY if name not in weather.columns],
        "impossible": list(checks.impossibilities(weather, known)),
        "notes": [note.removeprefix(f"{weather.origin}: ") for note in doubts] + told,
    }


def _step(seconds: int) -> str:
    return {DAY: "daily", HOUR: "hourly"}.get(seconds) or f"every {seconds / 60:g} minutes"


def _spells(weather: Weather, days: Any) -> list[list[str]]:
    return [[str(weather.first + datetime.timedelta(day)) for day in (start, stop - 1)] for start, stop in spells(days)]


def _variable(weather: Weather, name: str, sources: dict[str, str]) -> dict[str, Any]:
    column = weather.columns[name]
    known = column[~np.isnan(column)]
    reductions: dict[str, Any] = {"mean": np.mean, "min": np.min, "max": np.max} | (
        {"total": np.sum} if name == "rain" else {}
    )
    return {
        "unit": QUANTITIES[name].unit if name in QUANTITIES else None,
        "from": sources.get(name) or (sources.get("tmean") if name in ("tmin", "tmax") else None),
        **{label: float(reduce(known)) if known.size else None for label, reduce in reductions.items()},
        "missing_days": len(column) - len(known),
        "gaps": _spells(weather, np.flatnonzero(np.isnan(column))),
    }


def weather_summary(weather: Weather) -> Group:
    found = weather_json(weather)
    lines = [f"{each['file']}: {each['format']}, {each['step']}, {each['rows']} rows" for each in found["files"]]
    if lines[_MOST_FILES:]:
        lines[_MOST_FILES - 1 :] = [f"and {len(lines) - _MOST_FILES + 1} more files"]
    units = {"elevation": " m", "co2": " ppm"}
    site = [f"{name} {value:.10g}{units.get(name, '')}" for name, value in weather.site.items()]
    site += [] if "latitude" in weather.site else ["latitude unknown (give --latitude)"]
    site += [f"wind at {weather.wind_height:g} m"] if weather.wind_height else []
    lines += [
        f"Site: {', '.join(site)}",
        f"Period: {weather.first} to {weather.last}, {weather.days} days",
        f"Absent days: {dates_text(weather.first, weather.absent_days) or 'none'}",
        f"Repeated rows: {found['repeated_rows']}. Incomplete rows: {found['incomplete_rows']}",
        "",
    ]
    table = Table("", "unit", "mean", "min", "max", "missing", "from", box=None, pad_edge=False)
    for column in table.columns[2:6]:
        column.justify = "right"
    notes = [f"Absent variables: {', '.join(found['absent_variables'])}"] if found["absent_variables"] else []
    for name, each in found["variables"].items():
        figures = ("" if each[key] is None else f"{each[key]:.2f}" for key in ("mean", "min", "max"))
        table.add_row(name, each["unit"], *figures, str(each["missing_days"]), each["from"])
        missing = np.setdiff1d(np.flatnonzero(np.isnan(weather.columns[name])), weather.absent_days)
        if missing.size and name in DAILY:
            notes.append(f"Missing: {name} {dates_text(weather.first, missing)}")
    if (total := found["variables"].get("rain", {}).get("total")) is not None:
        notes.insert(0, f"Total rain: {total:.1f} mm")
    notes += [f"Impossible: {text}" for text in found["impossible"]] + [f"Note: {text}" for text in found["notes"]]
    return Group(Text("\n".join(lines)), table, Text("\n".join(["", *notes]), no_wrap=False))


def write_clean(weather: Weather, path: Path) -> None:
    """A row for each day, in our names and units."""
    names = [name for name in DAILY if name in weather.columns]
    dates = (np.datetime64(weather.first) + np.arange(weather.days)).astype(str)
    # Twelve digits drop the noise of converting a unit, and nothing that was measured.
    cells = (["" if np.isnan(value) else f"{value:.12g}" for value in weather.columns[name]] for name in names)
    with replace_file(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([["date", *names], *zip(dates, *cells, strict=True)])
