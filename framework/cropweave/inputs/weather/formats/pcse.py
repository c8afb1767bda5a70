"""PCSE's CSV and xlsx files."""

import re

import attrs

from cropweave.errors import FileError
from cropweave.inputs.weather.formats.facts import angstrom_of, read_facts
from cropweave.inputs.weather.formats.fixed_units import remark_on_units
from cropweave.inputs.weather.formats.source import WeatherFile, WeatherTable

_UNITS = {"irrad": "kJ m-2 d-1", "tmin": "degC", "tmax": "degC", "vap": "kPa", "wind": "m s-1", "rain": "mm"}


def recognises(head: str) -> bool:
    has_header = re.search(r"(?im)^(?=.*\bDAY\b).*\bIRRAD\b", head)
    return bool(has_header and re.search("(?i)Angstrom|HasSunshine", head))


def read(file: WeatherFile) -> WeatherTable:
    table = file.table
    facts = read_facts(table.preamble) | {"wind_height": 2.0}
    if "has_sunshine" not in facts and "hassunshine" in file.head.lower():
        raise FileError(f"{file.origin}: HasSunshine must be True or False. It says what the column IRRAD holds.")
    remarks = remark_on_units(table.units, _UNITS, "PCSE")
    table = attrs.evolve(table, units=table.units | _UNITS)
    if not facts.get("has_sunshine"):
        return WeatherTable(table, facts, remarks=remarks)
    angstrom = angstrom_of(facts)
    if angstrom is None:
        raise FileError(f"{file.origin} has hours of sunshine, and so needs AngstromA and AngstromB.")
    columns = {"sunshine" if name == "irrad" else name: cells for name, cells in table.columns.items()}
    return WeatherTable(attrs.evolve(table, columns=columns), facts, angstrom=angstrom, remarks=remarks)
