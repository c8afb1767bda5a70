"""CSV from Open-Meteo, whose column names carry their units."""

import datetime
import itertools
import re

from cropweave.files.tables.table import Table
from cropweave.inputs.weather.formats.facts import read_facts
from cropweave.inputs.weather.formats.source import WeatherFile, WeatherTable
from cropweave.inputs.weather.units import HOUR

_LARGEST_OFFSET = 15 * HOUR
_HEADER = re.compile(r'(?im)^"?time"?[,;\t].*\b(?:\w+_(?:2m|10m|sum)|precipitation|shortwave_radiation)\w* \(')


def recognises(head: str) -> bool:
    return _HEADER.search(head) is not None or "utc_offset_seconds" in head.lower()


def read(file: WeatherFile) -> list[WeatherTable]:
    """A download may hold a table of hours and a table of days."""
    starts = []
    if _HEADER.search(file.head):
        starts = [header.start() for header in _HEADER.finditer(file.text)]
    if len(starts) > 1:
        tables = _split_tables(file, starts)
        facts = read_facts(file.text[: starts[0]].split("\n"))
    else:
        tables = [file.table]
        facts = read_facts(file.table.preamble)
    offset = facts.get("utc_offset")
    clock = None
    if offset is not None and abs(offset) <= _LARGEST_OFFSET:
        clock = datetime.timezone(datetime.timedelta(seconds=offset))
    return [WeatherTable(table, facts, clock=clock, stamp="end") for table in tables]


def _split_tables(file: WeatherFile, starts: list[int]) -> list[Table]:
    """`starts` are the places of their headers in the text."""
    tables = []
    for start, end in itertools.pairwise([*starts, len(file.text)]):
        lines_above = "\n" * file.text.count("\n", 0, start)  # so that lines keep their numbers
        tables.append(file.table_in(lines_above + file.text[start:end]))
    series = [table for table in tables if len(table.places) > 1]  # one row is the current weather
    return series or tables
