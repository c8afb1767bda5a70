"""CSV and JSON from NASA POWER, whose header gives each variable's unit."""

import datetime
import json
import math
import re
from collections.abc import Mapping

import attrs

from cropweave.errors import FileError
from cropweave.files.tables.reading import find_markup
from cropweave.files.tables.table import Table
from cropweave.inputs.weather.formats.facts import NUMBER, pair_facts, read_facts
from cropweave.inputs.weather.formats.source import WeatherFile, WeatherTable

_RADIATION = "allsky_sfc_sw_dwn"
_FACTS = {"elevation": rf"elevation\b.*=\s*({NUMBER})", "missing": rf"missing\b.*:\s*({NUMBER})"}
_NAME_AND_UNIT = re.compile(r"(?m)^[^\w\n]*(\w+)\s.*\(([^()]*)\)[^\w\n]*$")


def recognises(head: str) -> bool:
    if find_markup(head) == "JSON":
        return re.search(r'"properties"\s*:\s*\{\s*"parameter"\s*:', head) is not None
    return re.search(r"(?i)-(?:begin|end) header-", head) is not None


def read(file: WeatherFile) -> WeatherTable:
    return _read_json(file) if find_markup(file.head) else _read_csv(file)


def _read_csv(file: WeatherFile) -> WeatherTable:
    end = re.search(r"(?i)-end header-.*", file.text)
    if end is None:
        raise FileError(f"{file.origin} has -BEGIN HEADER- but no -END HEADER-. Put it above the column names.")
    header = file.text[: end.end()]
    blanked_header = "\n" * header.count("\n")  # so that lines keep their numbers
    table = file.table_in(blanked_header + file.text[end.end() :])
    in_header = {name.lower(): unit for name, unit in _NAME_AND_UNIT.findall(header)}
    units = {name: unit for name, unit in in_header.items() if name in table.columns} | table.units
    standard = re.search(r"(?i)\bin (UTC|LST)\b", header)
    return _describe(
        file, attrs.evolve(table, units=units), _read_header_facts(header), standard[1] if standard else ""
    )


def _read_json(file: WeatherFile) -> WeatherTable:
    content = json.loads(file.text)
    if "features" in content:
        raise FileError(f"{file.origin} holds several sites. Download a single point.")
    series = content["properties"]["parameter"]
    stamps = sorted({stamp for values in series.values() for stamp in values})
    if not all(re.fullmatch(r"\d{8}(?:\d\d)?", stamp) for stamp in stamps):
        raise FileError(f"{file.origin} has no dates such as 20210301. Download daily or hourly data.")
    columns = {"date": stamps}
    for name, values in series.items():
        columns[name.lower()] = [values.get(stamp) for stamp in stamps]
    units = {name.lower(): str(about["units"]) for name, about in content.get("parameters", {}).items()}
    header = content.get("header", {})
    facts = pair_facts(("longitude", "latitude", "elevation"), map(str, content["geometry"]["coordinates"]))
    facts |= pair_facts(["missing values"], [str(header.get("fill_value"))])
    table = Table(file.origin, columns, [f"date {stamp}" for stamp in stamps], units)
    return _describe(file, table, facts, str(header.get("time_standard")))


def _describe(file: WeatherFile, table: Table, facts: Mapping[str, float], time_standard: str) -> WeatherTable:
    if _RADIATION in table.columns and _RADIATION not in table.units and "radiation" not in file.options.columns:
        raise FileError(
            f"{file.origin}: the header gives no unit for {_RADIATION.upper()}, and POWER uses several. "
            f'Say which, as in --column "radiation={_RADIATION.upper()} (MJ m-2 d-1)".'
        )
    clock = _find_clock(time_standard.upper(), facts.get("longitude"))
    return WeatherTable(table, facts, clock=clock, stamp="start", holds_means=True)


def _read_header_facts(header: str) -> dict[str, float]:
    location_lines = re.findall(r"(?im)^[^\w\n]*location\b.*", header)
    facts = read_facts(location_lines)
    for name, pattern in _FACTS.items():
        if match := re.search(pattern, header, re.IGNORECASE):
            facts[name] = float(match[1].replace(",", "."))
    return facts


def _find_clock(time_standard: str, longitude: float | None) -> datetime.tzinfo | None:
    """POWER's "local solar time" is UTC moved by whole hours, in bands of 15 degrees."""
    if time_standard == "UTC":
        return datetime.UTC
    if time_standard != "LST" or longitude is None:
        return None
    hours = round(math.remainder(longitude, 360) / 15)
    return datetime.timezone(datetime.timedelta(hours=hours))
