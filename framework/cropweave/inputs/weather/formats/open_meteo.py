"""CSV from Open-Meteo, whose column names carry their units."""

import datetime
import itertools
import re

from cropweave.inputs.weather.formats.facts import facts_in
from cropweave.inputs.weather.formats.source import WeatherFile, WeatherTable

_HEADER = re.compile(r'(?im)^"?time"?[,;\t].*\b(?:\w+_(?:2m|10m|sum)|precipitation|shortwave_radiation)\w* \(')


def recognises(head: str) -> bool:
    return _HEADER.search(head) is not None or "utc_offset_seconds" in head.lower()


def read(file: WeatherFile) -> list[WeatherTable]:
    """A download may hold a table of hours and a table of days."""
    starts = [found.start() for found in _HEADER.finditer(file.text)] if _HEADER.search(file.head) else []
    if len(starts) > 1:
        parts = itertools.pairwise([*starts, None])
        tables = [file.table_in("\n" * file.text.count("\n", 0, start) + file.text[start:end]) for start, end in parts]
        tables = [table for table in tables if len(table.places) > 1] or tables  # one row is the current weather
        facts = facts_in(file.text[: starts[0]].split("\n"))
    else:
        tables, facts = [file.table], facts_in(file.table.preamble)
    offset = facts.get("utc_offset")
    clock = None if offset is None or abs(offset) > 15 * 3600 else datetime.timezone(datetime.timedelta(seconds=offset))
    return [WeatherTable(table, facts, clock=clock, stamp="end") for table in tables]
