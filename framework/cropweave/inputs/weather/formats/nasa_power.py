"""CSV from NASA POWER, whose header gives each variable's unit."""

import datetime
import re

import attrs

from cropweave.errors import FileError
from cropweave.inputs.weather.formats.facts import NUMBER, facts_in
from cropweave.inputs.weather.formats.source import WeatherFile, WeatherTable

_RADIATION = "allsky_sfc_sw_dwn"
_FACTS = {"elevation": rf"elevation\b.*=\s*({NUMBER})", "missing": rf"missing\b.*:\s*({NUMBER})"}


def recognises(head: str) -> bool:
    return "-begin header-" in head.lower()


def read(file: WeatherFile) -> WeatherTable:
    end = re.search(r"(?i)-end header-.*", file.text)
    if end is None:
        raise FileError(f"{file.origin} has -BEGIN HEADER- but no -END HEADER-. Put it above the column names.")
    header = file.text[: end.end()]
    table = file.table_in("\n" * header.count("\n") + file.text[end.end() :])
    units = {name.lower(): unit for name, unit in re.findall(r"(?m)^[^\w\n]*(\w+)\s.*\(([^()]*)\)[^\w\n]*$", header)}
    units = {name: unit for name, unit in units.items() if name in table.columns} | table.units
    if _RADIATION in table.columns and _RADIATION not in units and "radiation" not in file.options.columns:
        raise FileError(
            f"{file.origin}: the header gives no unit for {_RADIATION.upper()}, and POWER uses several. "
            f'Say which, as in --column "radiation={_RADIATION.upper()} (MJ m-2 d-1)".'
        )
    facts = facts_in(re.findall(r"(?im)^[^\w\n]*location\b.*", header))
    for name, pattern in _FACTS.items():
        if found := re.search(pattern, header, re.IGNORECASE):
            facts[name] = float(found[1].replace(",", "."))
    zone = re.search(r"(?i)\bin (UTC|LST)\b", header)
    clock = zone and (datetime.UTC if zone[1].upper() == "UTC" else "solar")
    return WeatherTable(attrs.evolve(table, units=units), facts, clock=clock, stamp="start")
