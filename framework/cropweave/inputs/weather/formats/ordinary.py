"""A table that no reader has claimed. Its columns may still show whose it is."""

import re

import attrs

from cropweave.files.tables.table import Table
from cropweave.inputs.weather import names
from cropweave.inputs.weather.formats import knmi, noaa
from cropweave.inputs.weather.formats.facts import read_facts
from cropweave.inputs.weather.formats.source import WeatherTable
from cropweave.inputs.weather.options import Options
from cropweave.inputs.weather.units import find_conversion, is_unit

_ENTRY = re.compile(r"[\W\d]*(?P<name>\w+)\s*[=:]\s*(?P<meaning>.+)")
_UNIT_AFTER_IN = re.compile(r"\bin \(?([^(),;]+)")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]+)[)\]]")
_LONGEST_ENTRY = 500


def interpret_table(table: Table, options: Options) -> tuple[str, WeatherTable]:
    """The name of its format, and what that says about it."""
    table = attrs.evolve(table, units=_read_legend(table) | table.units)
    if knmi.recognises(table):
        return "KNMI", knmi.read(table)
    if noaa.recognises_gsod(table):
        return "NOAA GSOD", noaa.read_gsod(table, options)
    if noaa.recognises_ghcn(table):
        return "NOAA GHCN-Daily", noaa.read_ghcn(table, options)
    return "table", WeatherTable(table, read_facts(table.preamble), is_ordinary=True)


def _read_legend(table: Table) -> dict[str, str]:
    """The units in lines above the header, such as `TX = Highest temperature (in 0.1 degrees Celsius)`."""
    units = {}
    for line in table.preamble:
        entry = _ENTRY.match(line[:_LONGEST_ENTRY])
        label = entry["name"].lower() if entry else ""
        if entry and label in table.columns and (unit := _find_unit(label, entry["meaning"])):
            units[label] = unit
    return units


def _find_unit(label: str, meaning: str) -> str | None:
    """One that suits the column's name, or else any that follows `in`, which shows that the name misleads."""
    after_in = [text.strip(' \t."') for text in _UNIT_AFTER_IN.findall(meaning)]
    if recognition := names.recognise(label):
        kind = names.QUANTITIES[recognition.quantity].kind
        for text in (*after_in, *_BRACKETS.findall(meaning), meaning.strip(' \t,;"')):
            if not text.isdecimal() and find_conversion(text, kind):
                return text
    return next((text for text in after_in if is_unit(text)), None)
