"""CSV and JSON from Open-Meteo, which give the unit of each column."""

import datetime
import itertools
import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from cropweave.errors import FileError
from cropweave.files.tables.reading import find_markup
from cropweave.files.tables.table import Table
from cropweave.inputs.weather.formats.facts import pair_facts, read_facts
from cropweave.inputs.weather.formats.source import WeatherFile, WeatherTable
from cropweave.inputs.weather.record import DAILY, Remark
from cropweave.inputs.weather.units import HOUR

_LARGEST_OFFSET = 15 * HOUR
_HEADER = re.compile(
    r'(?im)^(?:"?location_id"?[,;\t])?"?time"?[,;\t].*\b(?:\w+_(?:2m|10m|sum)|precipitation|shortwave_radiation)\w* \('
)
_SECTIONS = ("minutely_15", "hourly", "daily")
_UNIX_EPOCH = datetime.datetime(1970, 1, 1)
_SHORTEST_STEP = 900
"""Seconds."""


def recognises(head: str) -> bool:
    return _HEADER.search(head) is not None or "utc_offset_seconds" in head.lower()


def read(file: WeatherFile) -> list[WeatherTable]:
    """A download may hold a table of hours and a table of days."""
    if find_markup(file.head) == "JSON":
        return _read_json(file)
    if not _HEADER.search(file.head):
        return _describe([file.table], _read_site(file.table.preamble, file.table))
    starts = [header.start() for header in _HEADER.finditer(file.text)]
    tables = _split_tables(file, starts)
    series = [table for table in tables if len(table.places) > 1] or tables  # one row is the current weather
    left_out = [table.places[0] for table in tables if table.places and table not in series]
    return _describe(series, _read_site(file.text[: starts[0]].split("\n"), series[0]), left_out)


def _split_tables(file: WeatherFile, starts: list[int]) -> list[Table]:
    """`starts` are the places of their headers in the text."""
    tables = []
    for start, end in itertools.pairwise([*starts, len(file.text)]):
        lines_above = "\n" * file.text.count("\n", 0, start)  # so that lines keep their numbers
        tables.append(file.table_in(lines_above + file.text[start:end]))
    return tables


def _read_site(lines: Sequence[str], table: Table) -> dict[str, float]:
    """A download for several places lists them all, and numbers them in the column `location_id`."""
    locations = set(table.texts("location_id")) if "location_id" in table.columns else set()
    if len(locations) > 1:
        raise _refuse_sites(table.origin, len(locations))
    for location in locations:
        lines = [line for line in lines if re.match(rf'"?(?:location_id|{re.escape(location)})\b', line)]
    return read_facts(lines)


def _refuse_sites(origin: str, count: int) -> FileError:
    return FileError(f"{origin} holds several sites, {count} in all. Give each site a file of its own.")


def _read_json(file: WeatherFile) -> list[WeatherTable]:
    content = json.loads(file.text)
    content, *others = content if isinstance(content, list) else [content]
    if others:
        raise _refuse_sites(file.origin, 1 + len(others))
    tables = [_tabulate(content, section, file.origin) for section in _SECTIONS if section in content]
    if not tables:
        raise FileError(f"{file.origin} has no days. Download daily or hourly data.")
    left_out = [key for key, value in content.items() if isinstance(value, dict) and "time" in value]
    left_out = [key for key in left_out if key not in _SECTIONS and not key.endswith("_units")]
    return _describe(tables, pair_facts(content, map(str, content.values())), left_out)


def _tabulate(content: Mapping[str, Any], section: str, origin: str) -> Table:
    columns = content[section]
    count = len(columns["time"])
    for name, cells in columns.items():
        if len(cells) != count:
            raise FileError(f"{origin}: {section} has {count} times, but {len(cells)} values of {name}.")
    units = {name: str(unit) for name, unit in content[f"{section}_units"].items() if name != "time"}
    return Table(origin, columns, [f"{section} value {row + 1}" for row in range(count)], units)


def _describe(tables: Sequence[Table], facts: Mapping[str, float], left_out: Sequence[str] = ()) -> list[WeatherTable]:
    """`left_out` says where the file has other tables."""
    offset = facts.get("utc_offset")
    clock = None
    if offset is not None and abs(offset) <= _LARGEST_OFFSET:
        clock = datetime.timezone(datetime.timedelta(seconds=offset))
    remarks = tuple(Remark(f"a table that is no series of hours or days is left out: {at}.", DAILY) for at in left_out)
    return [
        WeatherTable(_convert_unix_time(table, clock), facts, clock=clock, stamp="end", remarks=remarks)
        for table in tables
    ]


def _convert_unix_time(table: Table, clock: datetime.timezone | None) -> Table:
    """With `timeformat=unixtime` the stamps are seconds in UTC, even those that stand for a local day."""
    texts = table.texts("time") if "time" in table.columns else []
    if not texts or not all(re.fullmatch(r"-?\d{1,10}", text) and int(text) % _SHORTEST_STEP == 0 for text in texts):
        return table
    if clock is None:
        raise FileError(
            f"{table.origin} has Unix times, whose dates depend on utc_offset_seconds. "
            "Keep the lines that Open-Meteo writes above the table."
        )
    start = _UNIX_EPOCH + clock.utcoffset(None)
    moments = [start + datetime.timedelta(seconds=int(text)) for text in texts]
    return attrs.evolve(table, columns=table.columns | {"time": moments})
