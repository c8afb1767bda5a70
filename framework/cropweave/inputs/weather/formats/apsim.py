"""APSIM's .met."""

import re

import attrs

from cropweave.inputs.weather.formats.facts import NUMBER, read_facts
from cropweave.inputs.weather.formats.fixed_units import remark_on_units
from cropweave.inputs.weather.formats.source import WeatherFile, WeatherTable

_UNITS = {"radn": "MJ m-2 d-1", "maxt": "degC", "mint": "degC", "rain": "mm", "vp": "hPa", "wind": "m s-1"}
"""APSIM takes its columns to be in these, whatever the file says."""
_CONSTANT = re.compile(rf"\s*(?P<name>\w+)\s*=\s*(?P<value>{NUMBER})(?!\S*\d)\s*(?:\((?P<unit>[^()]*)\))?")
_BRACKETS = re.compile(r"\(([^()]*)\)")


def recognises(head: str) -> bool:
    has_section = re.search(r"(?im)^[^\w\n]*\[weather[.\w]*\]", head)
    has_names_over_units = re.search(r"(?im)^[^!\n,;]*\b(?:radn|maxt|mint)\b.*\n\s*\(", head)
    has_constants = has_names_over_units and re.search(r"(?im)^[ \t]*(?:latitude|tav|amp)\s*=", head)
    return bool(has_section or has_constants)


def read(file: WeatherFile) -> WeatherTable:
    lines = [line.partition("!")[0] for line in file.text.split("\n")]
    constants = [line for line in lines if "=" in line]
    table = file.table_in("\n".join(line if _is_in_table(line) else "" for line in lines))
    stated_units = _read_units(lines, list(table.columns))
    columns = dict(table.columns)
    for name, (value, unit) in _read_constant_weather(constants).items():
        if name not in columns:
            columns[name] = [value] * len(table.places)
            stated_units[name] = unit
    facts = read_facts(constants)
    if facts.get("longitude") == 0:
        del facts["longitude"]  # APSIM does not use it, so files have this placeholder
    units = {name: unit for name, unit in stated_units.items() if unit} | _UNITS
    table = attrs.evolve(table, columns=columns, units=units)
    return WeatherTable(table, facts, remarks=remark_on_units(stated_units, _UNITS, "APSIM"))


def _first_character(line: str) -> str:
    return line.lstrip(' \t"')[:1]


def _is_in_table(line: str) -> bool:
    """As against a constant, a blank line, the section's title or the row of units."""
    return "=" not in line and _first_character(line) not in ("", "[", "(")


def _read_units(lines: list[str], names: list[str]) -> dict[str, str]:
    """From the row of units, if it has one for each name."""
    row = next((line for line in lines if _first_character(line) == "("), "")
    units = _BRACKETS.findall(row)
    if len(units) != len(names):
        return {}
    return dict(zip(names, units, strict=True))


def _read_constant_weather(constants: list[str]) -> dict[str, tuple[float, str]]:
    """Such as `wind = 3 (m/s)`, which holds for every day. Each has its value, and any unit."""
    values: dict[str, tuple[float, str]] = {}
    for line in constants:
        match = _CONSTANT.match(line)
        if match and match["name"].lower() in _UNITS:
            values.setdefault(match["name"].lower(), (float(match["value"].replace(",", ".")), match["unit"] or ""))
    return values
