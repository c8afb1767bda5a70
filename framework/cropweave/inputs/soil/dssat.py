"""The layers of a profile in a DSSAT soil file (.SOL)."""

import re
from collections.abc import Collection, Iterable
from typing import NamedTuple

from cropweave.declare.standard_inputs import CURVE_NUMBER
from cropweave.errors import FileError, InputError, warn
from cropweave.files.tables.numerals import is_missing, parse_number
from cropweave.files.tables.table import Table

REPEAT = "@"
"""Joins an id that has come before to the number of its line."""

_DEPTH = "slb"
_HORIZON = "slmh"
_PROPERTIES = ("slll", "sdul", "ssat", "srgf", "ssks", "sbdm", "sloc", "slcl", "slsi", "slhw")
_CURVE_NUMBER = "slro"
_SITE = "site"
_ZERO_IS_UNKNOWN = ("sbdm", "slhw")
_ID_LENGTH = 10
_FIELD_WIDTH = 6
_SLACK = 2
"""How many characters a value's right edge may be from its name's."""


class Line(NamedTuple):
    number: int
    text: str


class _Block(NamedTuple):
    """One table of a profile."""

    header: str
    """In lower case, with a blank for the @."""
    rows: list[Line]

    @property
    def names(self) -> list[str]:
        return self.header.split()


class _Word(NamedTuple):
    text: str
    end: int
    """Its right edge in the line."""


def is_dssat(text: str) -> bool:
    return re.search(r"(?im)^ ?@[^\S\n]*SLB\s|^\*SOILS:", text) is not None


def split_profiles(text: str, origin: str) -> dict[str, list[Line]]:
    """The lines of each profile without their comments, by its id."""
    profiles: dict[str, list[Line]] = {}
    current: list[Line] = []
    for number, whole in enumerate(text.split("\n"), 1):
        line = whole.partition("!")[0].rstrip()
        if line.lstrip().startswith("*"):
            current = []
            name = _id_in(line)
            if re.match(r"SOILS?\b", name, re.IGNORECASE):  # the title of the file
                continue
            if name in profiles:
                name = f"{name}{REPEAT}{number}"
            profiles[name] = current
        elif line:
            current.append(Line(number, line))
    if not profiles:
        raise FileError(f"{origin} has no profile. Each starts with * and an id, such as *UFGA210001.")
    return profiles


def _id_in(line: str) -> str:
    words = line.lstrip().removeprefix("*").split()
    return words[0][:_ID_LENGTH] if words else ""


def parse_layers(lines: list[Line], origin: str) -> Table:
    """A later table of the profile adds its columns to the layers of the first."""
    blocks = _split_blocks(lines)
    columns: dict[str, list[str]] = {}
    places: list[str] = []
    for block in blocks:
        wanted = [name for name in _PROPERTIES if name in block.names and name not in columns]
        if not wanted or block.names[0] != _DEPTH:
            continue
        rows = [_parse_row(line, block.header, (_DEPTH, *_PROPERTIES), origin) for line in block.rows]
        depths = [row.get(_DEPTH, "") for row in rows]
        if _DEPTH not in columns:
            columns[_DEPTH] = depths
            places = [f"line {line.number}" for line in block.rows]
        elif depths != columns[_DEPTH]:
            left_out = ", ".join(wanted).upper()
            warn(f"{origin}: {left_out} is left out, because its layers differ from the first table's.")
            continue
        for name in wanted:
            columns[name] = ["" if _is_unknown(name, row.get(name, "")) else row[name] for row in rows]
    if not places:
        raise FileError(f"{origin} has no layers. They go under a line that starts with @  SLB.")
    if curve_number := _read_curve_number(blocks, origin):
        columns[_CURVE_NUMBER] = [curve_number] * len(places)
    if unused := dict.fromkeys(name for block in blocks for name in _list_unused(block)):
        warn(f"{origin}: these fields are not used: {', '.join(unused).upper()}.")
    return Table(origin, columns, places)


def _is_unknown(name: str, cell: str) -> bool:
    """DSSAT takes any negative conductivity as missing."""
    if name in _ZERO_IS_UNKNOWN:
        return not cell.strip("0.")
    return not cell or (name == "ssks" and cell.startswith("-"))


def _read_curve_number(blocks: list[_Block], origin: str) -> str:
    """Empty if the profile has none that can be used. Its layers serve without one."""
    surface = next((block for block in blocks if _CURVE_NUMBER in block.names and block.rows), None)
    if surface is None:
        return ""
    line = surface.rows[0]
    try:
        cell = _parse_row(line, surface.header, [_CURVE_NUMBER], origin).get(_CURVE_NUMBER, "")
        if is_missing(cell):
            return ""
        if CURVE_NUMBER.allows(parse_number(cell)):
            return cell
        problem = f"a curve number cannot be {cell} ({CURVE_NUMBER.allowed})"
    except InputError:
        problem = "no number stands under that name"
    warn(f"{origin}, line {line.number}: SLRO is left out, because {problem}.")
    return ""


def _list_unused(block: _Block) -> list[str]:
    """The other fields that have a value. The site's row is free text, and counts as one."""
    if block.names[:1] == [_SITE]:
        return [_SITE] if any(not is_missing(word) for line in block.rows for word in line.text.split()) else []
    names_by_edge = _find_edges(block.header)
    filled = set()
    for line in block.rows if names_by_edge else ():
        words = line.text.split()
        if len(words) == len(block.names):
            filled |= {name for name, word in zip(block.names, words, strict=True) if not is_missing(word)}
        else:
            values = [word for word in _split_words(line.text, names_by_edge) if not is_missing(word.text)]
            filled |= {names_by_edge[_nearest_edge(word, names_by_edge)] for word in values}
    return [name for name in block.names if name in filled - {_DEPTH, _HORIZON, _CURVE_NUMBER, *_PROPERTIES}]


def _split_blocks(lines: list[Line]) -> list[_Block]:
    blocks: list[_Block] = []
    for line in lines:
        if line.text.lstrip().startswith("@"):
            blocks.append(_Block(line.text.lower().replace("@", " "), []))
        elif blocks:
            blocks[-1].rows.append(line)
    return blocks


def _find_edges(header: str) -> dict[int, str]:
    """Each name, by its right edge."""
    return {name.end(): name[0] for name in re.finditer(r"\S+", header)}


def _nearest_edge(word: _Word, edges: Iterable[int]) -> int:
    return min(edges, key=lambda edge: abs(edge - word.end))


def _parse_row(line: Line, header: str, used: Collection[str], origin: str) -> dict[str, str]:
    """A field may be blank, so each value goes to the name whose right edge is nearest to its own."""
    names_by_edge = _find_edges(header)
    last_used = max(edge for edge, name in names_by_edge.items() if name in used)
    cells: dict[str, str] = {}
    for word in _split_words(line.text, names_by_edge):
        if word.end > last_used + _SLACK or _is_horizon(word, names_by_edge):
            continue
        nearest = _nearest_edge(word, names_by_edge)
        name = names_by_edge[nearest]
        is_aligned = abs(nearest - word.end) <= _SLACK and name not in cells and "\t" not in line.text
        if is_aligned:
            cells[name] = word.text
        elif len(line.text.split()) == len(names_by_edge):  # with no blank field, the order is enough
            return dict(zip(names_by_edge.values(), line.text.split(), strict=True))
        else:
            raise FileError(
                f"{origin}, line {line.number}: '{word.text}' is not under a column name. "
                "Align its right edge with the name's."
            )
    return cells


def _is_horizon(word: _Word, names_by_edge: dict[int, str]) -> bool:
    """Whether it has a letter, and starts in the field for the horizon's name."""
    start = word.end - len(word.text)
    for edge, name in names_by_edge.items():
        if name == _HORIZON:
            return edge - _FIELD_WIDTH < start < edge and any(map(str.isalpha, word.text))
    return False


def _split_words(line: str, names_by_edge: dict[int, str]) -> list[_Word]:
    """A value that fills its field touches the one before, and is cut from it."""
    words = []
    for match in re.finditer(r"\S+", line):
        start, end = match.span()
        if end in names_by_edge and end - start > _FIELD_WIDTH:
            for edge in names_by_edge:
                if start < edge < end:
                    words.append(_Word(line[start:edge], edge))
                    start = edge
        words.append(_Word(line[start:end], end))
    return words
