"""APSIM's .met."""

import re

import attrs

from cropweave.inputs.weather.formats.facts import NUMBER, facts_in
from cropweave.inputs.weather.formats.source import WeatherFile, WeatherTable
from cropweave.inputs.weather.names import QUANTITIES, recognised
from cropweave.inputs.weather.record import Remark
from cropweave.inputs.weather.units import conversion

_UNITS = {"radn": "MJ m-2 d-1", "maxt": "degC", "mint": "degC", "rain": "mm", "vp": "hPa", "wind": "m s-1"}
_CONSTANT = re.compile(rf"\s*(\w+)\s*=\s*({NUMBER})(?!\S*\d)")
_BRACKETS = re.compile(r"\(([^()]*)\)")


def recognises(head: str) -> bool:
    section = re.search(r"(?im)^[^\w\n]*\[weather[.\w]*\]", head)
    names_over_units = re.search(r"(?im)^[^!\n,;]*\b(?:radn|maxt|mint)\b.*\n\s*\(", head)
    return bool(section or (names_over_units and re.search(r"(?im)^[ \t]*(?:latitude|tav|amp)\s*=", head)))


def read(file: WeatherFile) -> WeatherTable:
    lines = [line.partition("!")[0] for line in file.text.split("\n")]
    constants = [line for line in lines if "=" in line]
    written = next((_BRACKETS.findall(line) for line in lines if line.lstrip(' \t"').startswith("(")), [])
    body = ("" if "=" in line or line.lstrip(' \t"')[:1] in "[(" else line for line in lines)
    table = file.table_in("\n".join(body))
    stated = dict(zip(table.columns, written, strict=True)) if len(written) == len(table.columns) else {}
    columns = dict(table.columns)
    for found in filter(None, map(_CONSTANT.match, constants)):
        if found[1].lower() in _UNITS:
            columns.setdefault(found[1].lower(), [float(found[2].replace(",", "."))] * len(table.places))
    remarks = []
    for name, unit in _UNITS.items():
        quantity, _ = recognised(name) or ("", None)
        said, fixed = (conversion(each, QUANTITIES[quantity].kind) for each in (stated.get(name, ""), unit))
        if said and said != fixed:
            text = (
                f"{name} is read in {unit}, as APSIM does, though the file says {stated[name]}. --column changes that."
            )
            remarks.append(Remark(text, (quantity,)))
    facts = facts_in(constants)
    if facts.get("longitude") == 0:
        del facts["longitude"]  # APSIM does not use it, so files have this placeholder
    units = {name: unit for name, unit in stated.items() if unit} | _UNITS
    return WeatherTable(attrs.evolve(table, columns=columns, units=units), facts, remarks=tuple(remarks))
