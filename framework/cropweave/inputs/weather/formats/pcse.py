"""PCSE's CSV and xlsx files."""

import re

import attrs

from cropweave.errors import FileError
from cropweave.inputs.weather.formats.facts import angstrom_of, read_facts
from cropweave.inputs.weather.formats.source import WeatherFile, WeatherTable


def recognises(head: str) -> bool:
    has_header = re.search(r"(?im)^(?=.*\bDAY\b).*\bIRRAD\b", head)
    return bool(has_header and re.search("(?i)Angstrom|HasSunshine", head))


def read(file: WeatherFile) -> WeatherTable:
    table = file.table
    facts = read_facts(table.preamble) | {"wind_height": 2.0}
    if "has_sunshine" not in facts and "hassunshine" in file.head.lower():
        raise FileError(f"{file.origin}: HasSunshine must be True or False. It says what the column IRRAD holds.")
    if not facts.get("has_sunshine"):
        return WeatherTable(attrs.evolve(table, units={"irrad": "kJ m-2 d-1"}), facts)
    angstrom = angstrom_of(facts)
    if angstrom is None:
        raise FileError(f"{file.origin} has hours of sunshine, and so needs AngstromA and AngstromB.")
    columns = {"sunshine" if name == "irrad" else name: cells for name, cells in table.columns.items()}
    return WeatherTable(attrs.evolve(table, columns=columns, units={}), facts, angstrom=angstrom)
