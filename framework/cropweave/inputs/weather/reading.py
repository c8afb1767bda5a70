"""Reads weather in any format, from one file or several."""

import itertools
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import attrs

from cropweave.errors import FileError, InputError, nearest_name
from cropweave.files.tables.reading import TableLike, read_table
from cropweave.files.tables.table import Table
from cropweave.inputs.weather import formats
from cropweave.inputs.weather.atmosphere import wind_at_two_metres
from cropweave.inputs.weather.centuries import settle_centuries
from cropweave.inputs.weather.days import build_from_daily_rows
from cropweave.inputs.weather.estimates import Angstrom
from cropweave.inputs.weather.finishing import finish_record
from cropweave.inputs.weather.formats.facts import angstrom_of
from cropweave.inputs.weather.formats.ordinary import interpret_table
from cropweave.inputs.weather.formats.source import WeatherFile, WeatherTable
from cropweave.inputs.weather.joining import join_records
from cropweave.inputs.weather.names import without_unit
from cropweave.inputs.weather.options import Options, check_options, require_one_wind_height, require_wind_height
from cropweave.inputs.weather.record import DAILY, HOURLY, Reading, Remark, Weather, check_site, describe_files
from cropweave.inputs.weather.rows import Rows, read_rows
from cropweave.inputs.weather.subdaily import build_from_subdaily_rows
from cropweave.inputs.weather.units import DAY
from cropweave.plugins import registry
from cropweave.plugins.hooks import WeatherReader

_Part = Rows | Weather
"""The rows of one table, or the finished record that a plugin's reader gives."""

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
    missing: float | str | Sequence[float | str] | None = None,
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
    `{"tmax": "TX (0.1 degC)"}`, and `missing` gives further numbers or words for missing values. Nothing is filled
    or estimated without `fill_gaps` (the longest, in days) or `estimate_radiation` (from "sunshine" or "temperature").
    `limits` accepts unusual values, as in `{"rain": 500}`. For rows within a day, `clock` is the hours ahead of UTC,
    a time zone's name or "solar", and `stamp` is "start", "middle" or "end".
    """
    options = check_options(
        columns=columns,
        date_format=date_format,
        sheet=sheet,
        missing=missing,
        fill_gaps=fill_gaps,
        estimate_radiation=estimate_radiation,
        radiation_coefficients=radiation_coefficients,
        limits=limits,
        wind_height=wind_height,
        wind_to_2m=wind_to_2m,
        clock=clock,
        stamp=stamp,
    )
    if not sources:
        raise InputError("Name at least one weather file.")
    parts: list[_Part] = []
    has_workbook = False
    for source in sources:
        if isinstance(source, str | os.PathLike):
            file = WeatherFile(Path(source), str(source), options)
            parts += _read_file(file, options)
            has_workbook |= file.is_workbook
        else:
            parts.append(_read_ordinary_table(read_table(source, date_format=options.date_format), options))
    stated_site = {"latitude": latitude, "longitude": longitude, "elevation": elevation, "co2": co2}
    weather = _assemble(parts, stated_site, options)
    return attrs.evolve(weather, remarks=(*weather.remarks, *_remark_on_idle_options(parts, options, has_workbook)))


def _read_file(file: WeatherFile, options: Options) -> Sequence[_Part]:
    head = file.head
    for reader in _readers():
        content = _ask(reader, file, head)
        if isinstance(content, Weather):
            return [_label_record(content, file.origin, reader.name)]
        if content is not None:
            return [read_rows(table, reader.name, options) for table in content]
    return [_read_ordinary_table(file.table, options)]


def _readers() -> Iterable[WeatherReader]:
    """Ours come first, so that installing a plugin never changes how a known format is read."""
    yield from formats.cropweave_weather_readers()
    yield from registry.weather_readers()


def _ask(reader: WeatherReader, file: WeatherFile, head: str) -> Weather | list[WeatherTable] | None:
    """What a reader makes of a file, or None if it is not in the reader's format."""
    try:
        if not reader.recognises(head):
            return None
        content = reader.read(file)
    except Exception as error:
        # A plugin's error may name only the DataFrame that it made of the file.
        if isinstance(error, FileError) and reader in formats.cropweave_weather_readers():
            raise
        reason = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        raise FileError(f"{file.origin} could not be read as {reader.name}: {reason}") from error
    if isinstance(content, Weather):
        return content
    tables = content if isinstance(content, list) else [content]
    if tables and all(isinstance(table, WeatherTable) for table in tables):
        return tables
    raise InputError(f"The reader {reader.name} must give a Weather, as cropweave.read_weather(frame) does.")


def _label_record(record: Weather, origin: str, format: str) -> Weather:
    """A plugin's record, as coming from its file and not from the DataFrame that it was made of."""
    if record.readings:
        reading = attrs.evolve(record.readings[0], origin=origin, format=format)
    else:
        reading = Reading(
            origin, format, step=DAY, rows=record.days, repeated_rows=0, incomplete_rows=0, columns={}, means={}
        )
    return attrs.evolve(record, origin=origin, readings=(reading,))


def _read_ordinary_table(table: Table, options: Options) -> Rows:
    format, source = interpret_table(table, options)
    return read_rows(source, format, options)


def _remark_on_idle_options(parts: Sequence[_Part], options: Options, has_workbook: bool) -> Iterator[Remark]:
    tables = [part for part in parts if isinstance(part, Rows)]
    lacking = {}
    if not has_workbook:
        lacking["sheet"] = "no file is a workbook"
    if all(rows.times.step == DAY for rows in tables):
        lacking["clock"] = lacking["stamp"] = "the rows are daily"
    if not any("wind" in part.columns for part in parts):
        lacking["wind_height"] = lacking["wind_to_2m"] = "there is no wind"
    if not any(rows.source.table.date_format and rows.times.has_whole_dates for rows in tables):
        lacking["date_format"] = "the layout of the file settles its dates"
    for name, reason in lacking.items():
        if getattr(options, name):
            yield Remark(f"--{name.replace('_', '-')} has no effect, since {reason}.", (*DAILY, *HOURLY))


def _assemble(parts: Sequence[_Part], stated_site: Mapping[str, float | None], options: Options) -> Weather:
    origins = list(dict.fromkeys(part.origin for part in parts))
    origin = describe_files(origins)
    tables = [part for part in parts if isinstance(part, Rows)]
    _check_named_columns(tables, options, origin)
    moved = settle_centuries(tables)
    parts = [moved.get(part, part) if isinstance(part, Rows) else part for part in parts]
    site = _settle_site(parts, check_site(stated_site), origin)
    if options.wind_to_2m:
        parts = [_reduce_wind(part, options) for part in parts]
        wind_height = 2.0 if any("wind" in part.columns for part in parts) else None
    else:
        wind_height = _settle_wind_height(parts, options, origin)
    weather = join_records(_build_records(parts, site, options), origin)
    weather = attrs.evolve(weather, site=site, wind_height=wind_height, limits=options.limits)
    return finish_record(weather, options, _find_angstrom(tables))


def _check_named_columns(tables: Sequence[Rows], options: Options, origin: str) -> None:
    """Each column that the user names must be in one of the files."""
    for quantity, text in options.columns.items():
        if not text or any(quantity in rows.named for rows in tables):
            continue
        labels = list(dict.fromkeys(label for rows in tables for label in rows.source.table.columns))
        if close := nearest_name(without_unit(text), labels):
            hint = f"Did you mean '{close}'?"
        else:
            listed = ", ".join(labels)[:500]
            hint = f"It has: {listed}."
        raise FileError(f"{origin} has no column '{text}' for {quantity}. {hint}")


def _settle_site(parts: Sequence[_Part], given: dict[str, float], origin: str) -> dict[str, float]:
    """What the user has given, and beyond that what the files agree on."""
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


def _settle_wind_height(parts: Sequence[_Part], options: Options, origin: str) -> float | None:
    heights = set()
    for part in parts:
        height = options.wind_height or part.wind_height
        if height and "wind" in part.columns:
            heights.add(height)
    return require_one_wind_height(heights, origin)


def _reduce_wind(part: _Part, options: Options) -> _Part:
    """With its wind as it would be at 2 m."""
    if "wind" not in part.columns:
        return part
    height = require_wind_height(options.wind_height or part.wind_height, part.origin)
    if height == 2:
        return part
    columns = dict(part.columns)
    for name in columns.keys() & _WIND:
        columns[name] = columns[name] * wind_at_two_metres(height)
    remark = Remark(f"wind is reduced from {height:g} m to 2 m.", _WIND)
    return attrs.evolve(part, columns=columns, remarks=(*part.remarks, remark))


def _build_records(parts: Sequence[_Part], site: Mapping[str, float], options: Options) -> list[Weather]:
    """A record for each daily part, and one for each succession of parts with the same shorter step."""
    records = []
    for step, group in itertools.groupby(parts, _step_of):
        if step < DAY:
            tables = [part for part in group if isinstance(part, Rows)]
            records.append(build_from_subdaily_rows(tables, site, options))
        else:
            for part in group:
                records.append(build_from_daily_rows(part, site) if isinstance(part, Rows) else part)
    return records


def _step_of(part: _Part) -> int:
    return part.times.step if isinstance(part, Rows) else DAY


def _find_angstrom(tables: Sequence[Rows]) -> Angstrom | None:
    """The coefficients of the first file that has them."""
    for rows in tables:
        if angstrom := angstrom_of(rows.source.facts):
            return angstrom
    return None
