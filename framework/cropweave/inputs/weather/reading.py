"""Reads weather in any format, and joins several files into one record."""

import datetime
import itertools
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from cropweave.errors import FileError, InputError, nearest_name
from cropweave.files.tables.table import Table, TableLike, read_table
from cropweave.inputs.weather import days as weather_days
from cropweave.inputs.weather import formats
from cropweave.inputs.weather.atmosphere import wind_at_two_metres
from cropweave.inputs.weather.checks import with_units_judged
from cropweave.inputs.weather.estimates import completed
from cropweave.inputs.weather.formats.facts import facts_in
from cropweave.inputs.weather.formats.source import WeatherFile, WeatherTable
from cropweave.inputs.weather.names import split_unit
from cropweave.inputs.weather.options import Options
from cropweave.inputs.weather.record import DAILY, Reading, Remark, Weather, checked_site
from cropweave.inputs.weather.rows import Rows, rows_of
from cropweave.inputs.weather.units import DAY
from cropweave.plugins import registry
from cropweave.plugins.hooks import WeatherReader

_SAME_SITE = {"latitude": 0.1, "longitude": 0.1, "elevation": 50.0, "co2": 0.0}
"""By how much the files of one site may differ."""
_WIND = ("wind", "hourly_wind")


def read_weather(
    *sources: TableLike,
    latitude: float | None = None,
    longitude: float | None = None,
    elevation: float | None = None,
    co2: float | None = None,
    columns: Mapping[str, str] | None = None,
    date_format: str | None = None,
    sheet: str | None = None,
    missing: float | Sequence[float] | None = None,
    fill_gaps: int | None = None,
    estimate_radiation: str | None = None,
    radiation_coefficients: float | Sequence[float] | None = None,
    limits: Mapping[str, float | Sequence[float]] | None = None,
    wind_height: float | None = None,
    wind_to_2m: bool = False,
    clock: float | str | None = None,
    stamp: str | None = None,
) -> Weather:
    """Weather from files in any known format, or from DataFrames, joined into one record.

    The site's values outrank those in the files. `columns` says what holds a quantity, as in
    `{"tmax": "TX (0.1 degC)"}`, and `missing` gives further codes for missing values. Nothing is filled or estimated
    without `fill_gaps` (the longest, in days) or `estimate_radiation` (from "sunshine" or "temperature").
    `limits` accepts unusual values, as in `{"rain": 500}`. For rows within a day, `clock` is the hours ahead of UTC,
    a time zone's name or "solar", and `stamp` is "start", "middle" or "end".
    """
    stated = dict(locals())
    options = Options.of({name: stated[name] for name in attrs.fields_dict(Options)})
    if not sources:
        raise InputError("Name at least one weather file.")
    parts = [part for source in sources for part in _read(source, options)]
    origins = list(dict.fromkeys(map(_origin, parts)))
    origin = ", ".join(origins) if len(origins) < 4 else f"{origins[0]} and {len(origins) - 1} more files"
    _check_named([part for part in parts if isinstance(part, Rows)], options, origin)
    site = _site(parts, checked_site({name: stated[name] for name in _SAME_SITE}), origin)
    parts, height = _at_one_height(parts, options, origin)
    records = []
    for step, group in itertools.groupby(parts, lambda part: part.times.step if isinstance(part, Rows) else DAY):
        if step < DAY:
            records.append(
                weather_days.from_subdaily([part for part in group if isinstance(part, Rows)], site, options)
            )
        else:
            records += [weather_days.from_daily(part, site) if isinstance(part, Rows) else part for part in group]
    weather = attrs.evolve(_joined(records, origin), site=site, wind_height=height, limits=options.limits)
    weather = with_units_judged(weather)
    facts = [part.source.facts for part in parts if isinstance(part, Rows)]
    angstrom = [
        (abs(each["angstrom_a"]), abs(each["angstrom_b"]))
        for each in facts
        if each.get("angstrom_a") and each.get("angstrom_b")
    ]
    return completed(weather, options, angstrom[0] if angstrom else None)


def _origin(part: Rows | Weather) -> str:
    return part.reading.origin if isinstance(part, Rows) else part.origin


def _read(source: TableLike, options: Options) -> Sequence[Rows | Weather]:
    if not isinstance(source, str | os.PathLike):
        return [_ordinary(read_table(source, date_format=options.date_format), options)]
    file = WeatherFile(Path(source), str(source), options)
    head = file.head
    for reader in _readers():
        found = _ask(reader, file, head)
        if isinstance(found, Weather):
            reading = found.readings[0] if found.readings else Reading("", "", DAY, found.days, 0, 0, {}, {})
            readings = (attrs.evolve(reading, origin=file.origin, format=reader.name),)
            return [attrs.evolve(found, origin=file.origin, readings=readings)]
        if found is not None:
            return [rows_of(table, reader.name, options) for table in found]
    return [_ordinary(file.table, options)]


def _readers() -> Iterable[WeatherReader]:
    """Ours come first, so that installing a plugin never changes how a known format is read."""
    yield from formats.cropweave_weather_readers()
    yield from registry.weather_readers()


def _ask(reader: WeatherReader, file: WeatherFile, head: str) -> Weather | list[WeatherTable] | None:
    try:
        if not reader.recognises(head):
            return None
        found = reader.read(file)
    except FileError:
        raise
    except Exception as error:
        reason = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        raise FileError(f"{file.origin} could not be read as {reader.name}: {reason}") from error
    tables = found if isinstance(found, list) else [found]
    if isinstance(found, Weather) or (tables and all(isinstance(each, WeatherTable) for each in tables)):
        return found if isinstance(found, Weather) else tables
    raise InputError(f"The reader {reader.name} must give a Weather, as cropweave.read_weather(frame) does.")


def _ordinary(table: Table, options: Options) -> Rows:
    return rows_of(WeatherTable(table, facts_in(table.preamble), is_ordinary=True), "table", options)


def _check_named(files: Sequence[Rows], options: Options, origin: str) -> None:
    for quantity, text in options.columns.items():
        if text and not any(quantity in rows.named for rows in files):
            labels = list(dict.fromkeys(label for rows in files for label in rows.source.table.columns))
            close = nearest_name(split_unit(text)[0], labels)
            hint = f"Did you mean '{close}'?" if close else f"It has: {', '.join(labels)[:500]}."
            raise FileError(f"{origin} has no column '{text}' for {quantity}. {hint}")


def _site(parts: Sequence[Rows | Weather], given: dict[str, float], origin: str) -> dict[str, float]:
    site = dict(given)
    for name, margin in _SAME_SITE.items():
        stated = [part.site[name] for part in parts if name in part.site]
        if name in given or not stated:
            continue
        if max(stated) - min(stated) <= margin:
            site[name] = stated[0]
        elif name == "latitude":  # the others are too often placeholders to stand in the way
            raise FileError(
                f"{origin} differ in latitude: {min(stated):g} and {max(stated):g}. "
                "If they are to be one record, give the latitude."
            )
    return site


def _at_one_height(
    parts: Sequence[Rows | Weather], options: Options, origin: str
) -> tuple[list[Rows | Weather], float | None]:
    heights = {id(part): options.wind_height or part.wind_height for part in parts if "wind" in part.columns}
    known = sorted({height for height in heights.values() if height})
    if not options.wind_to_2m:
        if len(known) > 1:
            raise FileError(f"{origin} have wind at {known[0]:g} m and at {known[-1]:g} m. Give --wind-to-2m.")
        return list(parts), known[0] if known else None
    reduced: list[Rows | Weather] = []
    for part in parts:
        if id(part) in heights and (height := options.known_height(heights[id(part)], _origin(part))) != 2:
            factor = wind_at_two_metres(height)
            columns = {name: column * factor if name in _WIND else column for name, column in part.columns.items()}
            remarks = (*part.remarks, Remark(f"wind is reduced from {height:g} m to 2 m.", _WIND))
            part = attrs.evolve(part, columns=columns, remarks=remarks)
        reduced.append(part)
    return reduced, 2.0 if heights else None


def _joined(records: Sequence[Weather], origin: str) -> Weather:
    """Where files overlap, a value of the one that is named later is used."""
    ordinals = [day.toordinal() for record in records for day in (record.first, record.last)]
    first, days = weather_days.span(min(ordinals), max(ordinals), origin)
    columns: dict[str, Any] = {}
    remarks: dict[Any, Remark] = {}
    present = np.zeros(days, dtype=bool)
    for record in records:
        start = (record.first - first) // datetime.timedelta(1)
        shared, differing, changed = np.zeros(record.days, dtype=bool), np.zeros(record.days, dtype=bool), []
        for name, new in record.columns.items():
            if name not in columns:
                columns[name] = np.full((days, *new.shape[1:]), np.nan)
            old = columns[name][start : start + record.days]
            both = ~np.isnan(old) & ~np.isnan(new)
            shared |= both.reshape(record.days, -1).any(axis=1)
            if (other := (both & ~np.isclose(old, new)).reshape(record.days, -1).any(axis=1)).any():
                differing |= other
                changed.append(name)
            np.copyto(old, new, where=~np.isnan(new))
        own = list(record.remarks)
        if differing.any():
            text = f"{record.origin} is used where what comes before it has another {', '.join(changed)},"
            own.append(Remark(text, tuple(changed), np.flatnonzero(differing)))
        if (same := shared & ~differing).any():
            own.append(Remark(f"{record.origin} repeats what comes before it", (), np.flatnonzero(same)))
        for remark in own:
            moved = remark if remark.days is None else attrs.evolve(remark, days=remark.days + start)
            remarks[remark.text if remark.days is None else id(moved)] = moved
        present[np.setdiff1d(np.arange(record.days), record.absent_days) + start] = True
    ordered = {name: columns[name] for name in (*DAILY, *columns) if name in columns}
    readings = tuple(reading for record in records for reading in record.readings)
    absent = np.flatnonzero(~present)
    return Weather(first, ordered, {}, origin, remarks=tuple(remarks.values()), readings=readings, absent_days=absent)
