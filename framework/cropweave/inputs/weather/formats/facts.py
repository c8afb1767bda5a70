"""The facts about a site that stand in the lines above a table."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise

from cropweave.inputs.weather.estimates import Angstrom
from cropweave.inputs.weather.names import split_unit, squash, without_unit
from cropweave.inputs.weather.units import METRES_PER_FOOT

NAMES = {
    "latitude": "latitude|lat",
    "longitude": "longitude|longitud|long|lon",
    "elevation": "elevation|elev|altitude",
    "co2": "c?co2",
    "wind_height": "wndht",
    "missing": "missing ?values?",
    "utc_offset": "utc_?offset_?seconds",
    "angstrom_a": "angstroma",
    "angstrom_b": "angstromb",
    "has_sunshine": "hassunshine",
}
NUMBER = r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)"
_WORDS = {"true": 1.0, "false": 0.0}
# A second number after the first would be minutes of arc, or the other coordinate.
_STATED = re.compile(
    rf"(?<![\w/])({'|'.join(NAMES.values())})(?: ?[(\[]([^()\[\]]*)[)\]])?"
    rf"[\s\"]*[=:,;\s][\s\",;]*({NUMBER}|true|false)(?![.,]?\d)"
    r"(?![°\s]+\d|[':])\s*(?:°|deg(?:rees?)?)?\s*(s|south|w|west|ft|feet)?\b"
)
"""A name and its value, each with any hemisphere or unit after it."""
_QUOTED_VALUE = re.compile(r"=\s*'[^']*'")
_OUTSIDE_QUOTES = r'(?=(?:[^"]*"[^"]*")*[^"]*$)'
_LONGEST_LINE = 2000


def fact_named(name: str) -> str | None:
    plain = squash(without_unit(name))
    for fact, pattern in NAMES.items():
        if re.fullmatch(pattern, plain):
            return fact
    return None


def convert_fact(value: float, unit: str) -> float:
    """To metres, or to degrees north or east."""
    plain = re.sub("^(?:deg(?:rees?)?|o)", "", squash(unit))
    if plain in ("ft", "feet"):
        return value * METRES_PER_FOOT
    if plain in ("s", "south", "w", "west"):
        return -abs(value)
    return value


def pair_facts(names: Iterable[str], cells: Iterable[str]) -> dict[str, float]:
    """From names and the cells that go with them. Unknown names, and cells without a number, are passed over."""
    facts = {}
    for name, cell in zip(names, cells, strict=False):
        fact = fact_named(name)
        value = _parse_value(cell)
        if fact and value is not None:
            facts[fact] = convert_fact(value, split_unit(name.strip(' "'))[1])
    return facts


def read_facts(lines: Sequence[str]) -> dict[str, float]:
    """From `Latitude = 52`, `latitude: 43.6 S`, or a row of names with a row of values under it."""
    lines = [line[:_LONGEST_LINE].lower().replace("\u2212", "-") for line in lines if line.strip(" \t,;")]
    facts: dict[str, float] = {}
    for line in lines:
        facts |= _read_statements(line)
    for upper, lower in pairwise(lines):
        facts |= _read_two_rows(upper, lower)
    return facts


def angstrom_of(facts: Mapping[str, float]) -> Angstrom | None:
    """Files may give the coefficients a minus sign, to say that they hold radiation and not sunshine."""
    if facts.get("angstrom_a") and facts.get("angstrom_b"):
        return Angstrom(abs(facts["angstrom_a"]), abs(facts["angstrom_b"]))
    return None


def _read_statements(line: str) -> dict[str, float]:
    facts = {}
    for name, unit, text, suffix in _STATED.findall(_QUOTED_VALUE.sub("", line)):
        facts[fact_named(name) or ""] = convert_fact(_parse_value(text) or 0.0, suffix or unit)
    return facts


def _read_two_rows(names: str, values: str) -> dict[str, float]:
    facts: dict[str, float] = {}
    for separator in "\t;,|":
        if separator in names and not _STATED.search(names):
            pattern = re.escape(separator) + _OUTSIDE_QUOTES
            facts |= pair_facts(re.split(pattern, names), re.split(pattern, values))
    return facts


def _parse_value(cell: str) -> float | None:
    text = cell.strip(' "').lower()
    if re.fullmatch(NUMBER, text):
        return float(text.replace(",", "."))
    return _WORDS.get(text)
