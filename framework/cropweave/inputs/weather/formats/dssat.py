"""DSSAT's .WTH, and AgMIP's files, which have the same layout but other units."""

import re
from collections.abc import Sequence

import attrs

from cropweave.errors import FileError, InputError
from cropweave.files.tables.table import Table
from cropweave.inputs.weather.formats.facts import NUMBER, paired
from cropweave.inputs.weather.formats.source import WeatherFile, WeatherTable
from cropweave.inputs.weather.record import DAILY, Remark

_HEADER = r"(?im)^[^\S\n]*@[^\S\n]*DATE\s"
# A letter after a value is a flag, and may be all that parts it from the next. So may a minus sign.
_VALUE = re.compile(rf"({NUMBER})(?:[a-z](?![a-z])|(?![^\s-]))|(nan?|\*+)(?!\S)|(\S+)", re.IGNORECASE)
_NEAR = 2
_DSSAT_UNITS = {"wind": "km d-1", "date": "yyddd"}
_AGMIP_UNITS = {"vprs": "hPa", "date": "yyddd"}

Words = Sequence[tuple[str, int]]
"""Each with the position of its right edge."""


def recognises(head: str) -> bool:
    return re.search(_HEADER, head) is not None


def recognises_agmip(head: str) -> bool:
    return re.search(_HEADER + r"\s*YYYY\s+MM\s+DD\b", head) is not None


def read(file: WeatherFile) -> WeatherTable:
    return _read(file, _DSSAT_UNITS)


def read_agmip(file: WeatherFile) -> WeatherTable:
    found = _read(file, _AGMIP_UNITS)
    # Its RHUM is the humidity at the day's highest temperature, not the mean.
    columns = {name: cells for name, cells in found.table.columns.items() if name != "rhum"}
    return attrs.evolve(found, table=attrs.evolve(found.table, columns=columns))


def _read(file: WeatherFile, units: dict[str, str]) -> WeatherTable:
    names: Words = []
    facts: dict[str, float] = {}
    columns: dict[str, list[str]] = {}
    places: list[str] = []
    surplus = []
    for number, whole in enumerate(file.text.split("\n"), 1):
        line = whole.partition("!")[0].expandtabs().replace("\u2212", "-")
        start = line.lstrip()[:1]
        if start == "@":
            names = _words(line.replace("@", " ").lower())
            if twice := [
                name for name, _ in names if sum(name == other for other, _ in names) > 1 and names[0][0] == "date"
            ]:
                raise FileError(f"{file.origin}, line {number}: two columns are named {twice[0].upper()}.")
        elif start in ("", "*", "$") or not names:
            continue
        elif names[0][0] != "date":
            facts = _site(names, line) | facts
        else:
            row, left_over = _row(names, line, f"{file.origin}, line {number}")
            for name in row.keys() - columns.keys():
                columns[name] = [""] * len(places)
            for name, cells in columns.items():
                cells.append(row.get(name, ""))
            places.append(f"line {number}")
            surplus += [number] if left_over else []
    if not places:
        raise FileError(f"{file.origin} has no days under @DATE.")
    columns = {"co2" if name == "dco2" else name: columns[name] for name in sorted(columns)}
    facts = {
        name: value
        for name, value in facts.items()
        if value != -99 and (value > 0 or name not in ("wind_height", "co2"))
    }
    text = f"values to the right of the last name are left out, first on line {min(surplus, default=0)}."
    return WeatherTable(
        Table(file.origin, columns, places, units), facts, remarks=(Remark(text, DAILY),) if surplus else ()
    )


def _words(line: str) -> Words:
    return [(word[0], word.end()) for word in re.finditer(r"\S(?:[^\s-]|(?<!\d)-)*", line)]


def _site(names: Words, line: str) -> dict[str, float]:
    words = _words(line)
    placed = None if len(words) == len(names) else _by_edges(names, words)
    return paired(placed, placed.values()) if placed else paired(dict(names), (word for word, _ in words))


def _row(names: Words, line: str, where: str) -> tuple[dict[str, str], bool]:
    """A row's values by name, and whether it has more beyond the last name."""
    values = []
    for found in _VALUE.finditer(line):
        if found[3] and found.start() <= names[-1][1]:
            raise InputError(f"{where}: '{found[3][:40]}' is not one number. Put a blank between values that touch.")
        values.append(((found[1] or "").replace(",", "."), found.end(found.lastindex or 0)))
    under = [value for value in values if value[1] - len(value[0]) <= names[-1][1]]
    is_full = len(values) == len(names)
    row = None if is_full and under == values else _by_edges(names, under)
    if row is None and is_full and not found[3]:
        row, under = {name: value for (name, _), (value, _) in zip(names, values, strict=True)}, values
    if row is None or "date" not in row:
        raise InputError(
            f"{where}: {len(values)} values under {len(names)} names, and their places do not show which is which. "
            "Make each value end under the end of its name, or write -99 for those that are missing."
        )
    row["date"] = row["date"].zfill(5)
    return row, len(under) < len(values)


def _by_edges(names: Words, words: Words) -> dict[str, str] | None:
    """Each word under the name whose right edge is nearest to its own, if that leaves no doubt."""
    placed = {}
    for word, edge in words:
        (distance, name), *others = sorted((abs(edge - end), name) for name, end in names)
        if distance > _NEAR or name in placed or (others and others[0][0] == distance):
            return None
        placed[name] = word
    return placed
