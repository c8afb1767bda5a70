"""The facts about a site that stand in the lines above a table."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

from cropweave.inputs.weather.names import split_unit, squashed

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
    rf"(?<![\w/])({'|'.join(NAMES.values())})(?: ?\([^()]*\))?[\s\"]*[=:,;\s][\s\",;]*({NUMBER}|true|false)(?![.,]?\d)"
    r"(?![°\s]+\d|[':])\s*(?:°|deg(?:rees?)?)?\s*(s|south|w|west|ft|feet)?\b"
)


def fact_named(name: str) -> str | None:
    plain = squashed(split_unit(name)[0])
    return next((fact for fact, pattern in NAMES.items() if re.fullmatch(pattern, plain)), None)


def paired(names: Iterable[str], cells: Iterable[str]) -> dict[str, float]:
    found = {}
    for name, cell in zip(names, cells, strict=False):
        if (fact := fact_named(name)) and (value := _number(cell)) is not None:
            found[fact] = value
    return found


def facts_in(lines: Sequence[str]) -> dict[str, float]:
    """From `Latitude = 52`, `latitude: 43.6 S`, or a row of names with a row of values under it."""
    found: dict[str, float] = {}
    lines = [line[:2000].lower().replace("\u2212", "-") for line in lines if line.strip(" \t,;")]
    for line in lines:
        for name, text, suffix in _STATED.findall(re.sub(r"=\s*'[^']*'", "", line)):
            value = _number(text) or 0.0
            found[fact_named(name) or ""] = value * 0.3048 if suffix[:1] == "f" else -abs(value) if suffix else value
    for names, cells in pairwise(lines):
        for separator in (each for each in "\t;,|" if each in names):
            quoted = r'(?=(?:[^"]*"[^"]*")*[^"]*$)'
            found |= (
                paired(*(re.split(re.escape(separator) + quoted, line) for line in (names, cells)))
                if not _STATED.search(names)
                else {}
            )
    return found


def _number(cell: str) -> float | None:
    text = cell.strip(' "').lower()
    return float(text.replace(",", ".")) if re.fullmatch(NUMBER, text) else _WORDS.get(text)
