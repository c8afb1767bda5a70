"""CSV from NASA POWER, whose header gives each variable's unit."""

import datetime
import re

import attrs

from cropweave.errors import FileError
from cropweave.inputs.weather.formats.facts import NUMBER, read_facts
from cropweave.inputs.weather.formats.source import WeatherFile, WeatherTable

_RADIATION = "allsky_sfc_sw_dwn"
_FACTS = {"elevation": rf"elevation\b.*=\s*({NUMBER})", "missing": rf"missing\b.*:\s*({NUMBER})"}
_NAME_AND_UNIT = re.compile(r"(?m)^[^\w\n]*(\w+)\s.*\(([^()]*)\)[^\w\n]*$")


def recognises(head: str) -> bool:
    return "-begin header-" in head.lower()


def read(file: WeatherFile) -> WeatherTable:
    end = re.search(r"(?i)-end header-.*", file.text)
    if end is None:
        raise FileError(f"{file.origin} has -BEGIN HEADER- but no -END HEADER-. Put it above the column names.")
    header = file.text[: end.end()]
    blanked_header = "\n" * header.count("\n")  # so that lines keep their numbers
    table = file.table_in(blanked_header + file.text[end.end() :])
    in_header = {name.lower(): unit for name, unit in _NAME_AND_UNIT.findall(header)}
    units = {name: unit for name, unit in in_header.items() if name in table.columns} | table.units
    if _RADIATION in table.columns and _RADIATION not in units and "radiation" not in file.options.columns:
        raise FileError(
            f"{file.origin}: the header gives no unit for {_RADIATION.upper()}, and POWER uses several. "
            f'Say which, as in --column "radiation={_RADIATION.upper()} (MJ m-2 d-1)".'
        )
    table = attrs.evolve(table, units=units)
    return WeatherTable(table, _read_header_facts(header), clock=_read_clock(header), stamp="start")


def _read_header_facts(header: str) -> dict[str, float]:
    location_lines = re.findall(r"(?im)^[^\w\n]*location\b.*", header)
    facts = read_facts(location_lines)
    for name, pattern in _FACTS.items():
        if match := re.search(pattern, header, re.IGNORECASE):
            facts[name] = float(match[1].replace(",", "."))
    return facts


def _read_clock(header: str) -> datetime.tzinfo | str | None:
    zone = re.search(r"(?i)\bin (UTC|LST)\b", header)
    if zone is None:
        return None
    return datetime.UTC if zone[1].upper() == "UTC" else "solar"
