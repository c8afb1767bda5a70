"""DSSAT's .WTH, and AgMIP's files, which have the same layout but other units."""

import itertools
import re
from collections.abc import Mapping, Sequence

import attrs

from cropweave.errors import FileError
from cropweave.files.tables.table import Table
from cropweave.inputs.weather.formats.facts import NUMBER, pair_facts
from cropweave.inputs.weather.formats.source import WeatherFile, WeatherTable
from cropweave.inputs.weather.names import is_known
from cropweave.inputs.weather.record import DAILY, Remark

_HEADER = r"(?im)^[^\S\n]*@[^\S\n]*DATE\s"
# A letter after a value is a flag, and may be all that parts it from the next. So may a minus sign.
_VALUE = re.compile(
    rf"(?P<number>{NUMBER})(?:[a-z](?![a-z])|(?![^\s-]))|(?P<missing>nan?|\*+)(?!\S)|(?P<other>\S+)", re.IGNORECASE
)
_WORD = re.compile(r"\S(?:[^\s-]|(?<!\d)-)*")
_MOST_MISALIGNED = 2
"""Characters between the right edges of a value and its name."""
_LONGEST_NAME = 5
_MISSING = -99
_DSSAT_UNITS = {"wind": "km d-1", "date": "yyddd"}
_AGMIP_UNITS = {"vprs": "hPa", "date": "yyddd"}

Words = Sequence[tuple[str, int]]
"""Each with the position of its right edge. They are plain pairs for speed, since every value of a file is one."""


def recognises(head: str) -> bool:
    return re.search(_HEADER, head) is not None


def recognises_agmip(head: str) -> bool:
    return re.search(_HEADER + r"\s*YYYY\s+MM\s+DD\b", head) is not None


def read(file: WeatherFile) -> WeatherTable:
    return _read(file, _DSSAT_UNITS)


def read_agmip(file: WeatherFile) -> WeatherTable:
    source = _read(file, _AGMIP_UNITS)
    # Its RHUM is the humidity at the day's highest temperature, not the mean.
    return attrs.evolve(source, meanings={"rhum": ""})


def _read(file: WeatherFile, units: dict[str, str]) -> WeatherTable:
    names: Words = []
    facts: dict[str, float] = {}
    rows = []
    places = []
    weather_edge = 0
    lines_with_surplus = []
    for number, written in enumerate(file.text.split("\n"), 1):
        line = written.partition("!")[0].expandtabs().replace("\u2212", "-")
        start = line.lstrip()[:1]
        if start == "@":
            names = _read_names(line, f"{file.origin}, line {number}")
            weather_edge = _find_weather_edge(names)
        elif start in ("", "*", "$") or not names:
            continue
        elif _is_header_of_days(names):
            values = _drop_remark(line, weather_edge)
            row, has_surplus = _read_day(names, values, f"{file.origin}, line {number}")
            rows.append(row)
            places.append(f"line {number}")
            if has_surplus or values != line:
                lines_with_surplus.append(number)
        else:
            facts = _read_site(names, line) | facts
    if not rows:
        raise FileError(f"{file.origin} has no days under @DATE.")
    remarks = []
    if lines_with_surplus:
        text = f"remarks and values to the right of the last name are left out, first on line {lines_with_surplus[0]}."
        remarks.append(Remark(text, DAILY))
    table = Table(file.origin, _gather_columns(rows), places, units)
    known_facts = {name: value for name, value in facts.items() if not _is_placeholder(name, value)}
    return WeatherTable(table, known_facts, remarks=tuple(remarks))


def _is_header_of_days(names: Words) -> bool:
    first_name, _ = names[0]
    return first_name == "date"


def _is_placeholder(fact: str, value: float) -> bool:
    return value == _MISSING or (fact in ("wind_height", "co2") and value <= 0)


def _gather_columns(rows: Sequence[Mapping[str, str]]) -> dict[str, list[str]]:
    """A cell is empty where its row lacks the name."""
    names = {name for row in rows for name in row}
    columns = {}
    for name in sorted(names):
        label = "co2" if name == "dco2" else name
        columns[label] = [row.get(name, "") for row in rows]
    return columns


def _split_words(line: str) -> Words:
    return [(word[0], word.end()) for word in _WORD.finditer(line)]


def _read_names(line: str, where: str) -> Words:
    names = _split_words(line.replace("@", " ").lower())
    if names and _is_header_of_days(names):
        labels = [name for name, _ in names]
        for label in labels:
            if labels.count(label) > 1:
                raise FileError(f"{where}: two columns are named {label.upper()}.")
    return names


def _find_weather_edge(names: Words) -> int:
    """The right edge of the last name of weather. A long word, such as RADIATION, starts a remark."""
    edges = [edge for name, edge in names if len(name) <= _LONGEST_NAME and (is_known(name) or "co2" in name)]
    return max(edges, default=0)


def _drop_remark(line: str, weather_edge: int) -> str:
    for match in _VALUE.finditer(line, weather_edge):
        if match["other"] and line[match.start() - 1].isspace() and not match[0][0].isdigit():
            return line[: match.start()]
    return line


def _read_site(names: Words, line: str) -> dict[str, float]:
    words = _split_words(line)
    if len(words) != len(names):
        placed = _place_by_edges(names, words)
        if placed:
            return pair_facts(placed.keys(), placed.values())
    return pair_facts(dict(names).keys(), [word for word, _ in words])


def _read_day(names: Words, line: str, where: str) -> tuple[dict[str, str], bool]:
    """A row's values by name, and whether it has more beyond the last name."""
    _, last_edge = names[-1]
    values = _split_values(line, names, where)
    under_names = [(value, edge) for value, edge in values if edge - len(value) <= last_edge]
    has_surplus = len(under_names) < len(values)
    has_one_for_each = len(values) == len(names)
    row = None
    if has_surplus or not has_one_for_each:
        row = _place_by_edges(names, under_names)
    if row is None and has_one_for_each:
        row = {name: value for (name, _), (value, _) in zip(names, values, strict=True)}
        has_surplus = False
    if row is None or "date" not in row:
        raise FileError(
            f"{where}: {len(values)} values under {len(names)} names, and their places do not show which is which. "
            "Make each value end under the end of its name, or write -99 for those that are missing."
        )
    row["date"] = row["date"].zfill(5)
    return row, has_surplus


def _split_values(line: str, names: Words, where: str) -> Words:
    """A row's values, empty where they are missing. A word, such as T for a trace, is left to the reader of cells."""
    values: list[tuple[str, int]] = []
    for match in _VALUE.finditer(line):
        number, _, text = match.groups()
        if number:
            values.append((number.replace(",", "."), match.end("number")))
        elif text and any(map(str.isdigit, text)) and match.start() <= names[-1][1]:
            values += _cut_at_edges(match, names, where)
        else:
            values.append((text or "", match.end()))
    return values


def _cut_at_edges(touching: re.Match[str], names: Words, where: str) -> Words:
    """Values that fill their fields touch. They can be cut only if the last ends right under its name."""
    start, end = touching.span()
    if touching[0][-1].isalpha():  # a flag
        end -= 1
    edges = [edge for _, edge in names if start < edge <= end]
    pieces = [(touching.string[left:right], right) for left, right in itertools.pairwise([start, *edges])]
    if end not in edges or not all(re.fullmatch(NUMBER, piece) for piece, _ in pieces):
        raise FileError(f"{where}: '{touching[0][:40]}' is not one number. Put a blank between values that touch.")
    return [(piece.replace(",", "."), edge) for piece, edge in pieces]


def _place_by_edges(names: Words, words: Words) -> dict[str, str] | None:
    """Each word under the name whose right edge is nearest to its own, if that leaves no doubt."""
    placed = {}
    for word, edge in words:
        nearest_first = sorted((abs(edge - name_edge), name) for name, name_edge in names)
        distance, name = nearest_first[0]
        is_tie = len(nearest_first) > 1 and nearest_first[1][0] == distance
        if distance > _MOST_MISALIGNED or is_tie or name in placed:
            return None
        placed[name] = word
    return placed
