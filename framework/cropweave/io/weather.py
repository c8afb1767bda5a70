"""Daily weather, and the site where it was measured."""

import contextlib
import datetime
import os
from pathlib import Path

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.declare import given
from cropweave.errors import InputError
from cropweave.io.tables import TableLike, read_table
from cropweave.io.weather_record import Weather
from cropweave.plugins import registry

__all__ = ["Weather", "read_weather"]

_LONGEST_RECORD_YEARS = 2000


def read_weather(
    *sources: TableLike,
    latitude: float | None = None,
    longitude: float | None = None,
    elevation: float | None = None,
    co2: float | None = None,
) -> Weather:
    """Daily weather from CSV files, DataFrames or a plugin's format, joined into one record.

    The columns are `date`, and any of `tmin` and `tmax` (degC), `radiation` (MJ m-2 d-1), `rain` (mm),
    `vapour_pressure` (kPa) and `wind` (m s-1). Another column of numbers feeds the input of its name, if there is one.
    """
    foreign = [_read_by_plugin(source) for source in sources]
    tables = [
        attrs.evolve(read_table(weather.to_pandas()), origin=str(source)) if weather else read_table(source)
        for source, weather in zip(sources, foreign, strict=True)
    ]
    dates = [table.dates() for table in tables]
    origin = ", ".join(table.origin for table in tables)
    if not any(dates):
        raise InputError(f"{origin or 'The weather'} has no days.")
    first, last = min(min(each) for each in dates if each), max(max(each) for each in dates if each)
    if last.year - first.year > _LONGEST_RECORD_YEARS:
        raise InputError(f"{origin} runs from {first} to {last}, which is over {_LONGEST_RECORD_YEARS} years.")
    columns: dict[str, NDArray[np.float64]] = {}
    seen: dict[datetime.date, str] = {}
    for table, days in zip(tables, dates, strict=True):
        for row, day in enumerate(days):
            if day in seen:
                raise table.error(row, "date", f"{day} is also at {seen[day]}. The weather needs one row a day.")
            seen[day] = f"{table.origin}, {table.places[row]}"
        offsets = [(day - first).days for day in days]
        for name in (name for name in table.columns if name != "date"):
            # A column of remarks is no obstacle, but text in a weather variable is.
            with contextlib.nullcontext() if name in given.GIVEN else contextlib.suppress(InputError):
                numbers = table.numbers(name)
                columns.setdefault(name, np.full((last - first).days + 1, np.nan))[offsets] = numbers
    columns = {name: column for name, column in columns.items() if not np.isnan(column).all()}
    if not columns:
        raise InputError(f"{origin} has dates, but no column of numbers.")
    site = {"latitude": latitude, "longitude": longitude, "elevation": elevation, "co2": co2}
    for name in (name for name, value in site.items() if value is None):
        stated = sorted({weather.site[name] for weather in foreign if weather and name in weather.site})
        if len(stated) > 1:
            raise InputError(f"{origin} differ in {name}: {stated[0]:g} and {stated[1]:g}. Give the right one.")
        site[name] = stated[0] if stated else None
    return Weather(first, columns, site, origin)


def _read_by_plugin(source: TableLike) -> Weather | None:
    if not isinstance(source, str | os.PathLike) or not registry.weather_readers():
        return None
    try:
        with Path(source).open("rb") as file:
            head = file.read(4096)
    except OSError:
        return None  # reading it as a table says why
    for reader in registry.weather_readers():
        try:
            weather = reader.read(Path(source)) if reader.recognises(head) else None
        except Exception as error:
            reason = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
            raise InputError(f"{source} could not be read as {reader.name}: {reason}") from error
        if isinstance(weather, Weather):
            return weather
        if weather is not None:
            raise InputError(f"The reader {reader.name} must give a Weather, as cropweave.read_weather(frame) does.")
    return None
