"""The layers of a profile in a DSSAT soil file (.SOL)."""

import re

from cropweave.errors import FileError, InputError, warn
from cropweave.files.tables.table import Table

REPEAT = "@"
"""Joins an id that has come before to the number of its line."""

_USED = ("slb", "slll", "sdul", "ssat", "srgf", "ssks", "sbdm", "sloc", "slcl", "slsi", "slhw")
_ZERO_IS_UNKNOWN = ("sbdm", "slhw")
_FIELD = 6
_SLACK = 2

Lines = list[tuple[int, str]]


def is_dssat(text: str) -> bool:
    return re.search(r"(?im)^ ?@[^\S\n]*SLB\s|^\*SOILS:", text) is not None


def profiles_in(text: str, origin: str) -> dict[str, Lines]:
    """The numbered lines of each profile, by its id."""
    profiles: dict[str, Lines] = {}
    current: Lines = []
    for number, whole in enumerate(text.split("\n"), 1):
        line = whole.partition("!")[0].rstrip()
        if line.lstrip().startswith("*"):
            name, current = (line.lstrip()[1:].split() or [""])[0][:10], []
            if not re.match(r"SOILS?\b", name, re.IGNORECASE):
                profiles[f"{name}{REPEAT}{number}" if name in profiles else name] = current
        elif line:
            current.append((number, line))
    if not profiles:
        raise FileError(f"{origin} has no profile. Each starts with * and an id, such as *UFGA210001.")
    return profiles


def layers_of(lines: Lines, origin: str) -> Table:
    """A later table of the profile adds its columns to the layers of the first."""
    tables: list[tuple[str, Lines]] = []
    for number, line in lines:
        if line.lstrip().startswith("@"):
            tables.append((line.lower().replace("@", " "), []))
        elif tables:
            tables[-1][1].append((number, line))
    columns: dict[str, list[str]] = {}
    places: list[str] = []
    for header, rows in tables:
        names = header.split()
        wanted = [name for name in _USED[1:] if name in names and name not in columns]
        if names[:1] != ["slb"] or not wanted:
            continue
        cells = [_cells(line, header, f"{origin}, line {number}") for number, line in rows]
        depths = [row.get("slb", "") for row in cells]
        if columns.setdefault("slb", depths) != depths:
            warn(
                f"{origin}: {', '.join(wanted).upper()} is left out, because its layers differ from the first table's."
            )
            continue
        places = places or [f"line {number}" for number, _ in rows]
        columns |= {name: [row.get(name, "") for row in cells] for name in wanted}
    for name in (name for name in _ZERO_IS_UNKNOWN if name in columns):
        columns[name] = [cell if cell.strip("0.") else "" for cell in columns[name]]
    if not places:
        raise FileError(f"{origin} has no layers. They go under a line that starts with @  SLB.")
    return Table(origin, columns, places)


def _cells(line: str, header: str, where: str) -> dict[str, str]:
    """A field may be blank, so each value goes to the name whose right edge is nearest to its own."""
    edges = {name.end(): name[0] for name in re.finditer(r"\S+", header)}
    last = max(edge for edge, name in edges.items() if name in _USED)
    cells: dict[str, str] = {}
    for end, word in _words(line, edges):
        edge = min(edges, key=lambda edge: abs(edge - end))
        if end > last + _SLACK or ("slmh" in edges.values() and _is_horizon(end, word, edges)):
            continue
        if abs(edge - end) > _SLACK or edges[edge] in cells or "\t" in line:
            if len(line.split()) == len(edges):
                return dict(zip(edges.values(), line.split(), strict=True))
            raise InputError(f"{where}: '{word}' is not under a column name. Align its right edge with the name's.")
        cells[edges[edge]] = word
    return cells


def _is_horizon(end: int, word: str, edges: dict[int, str]) -> bool:
    edge = next(edge for edge, name in edges.items() if name == "slmh")
    return edge - _FIELD < end - len(word) < edge and any(map(str.isalpha, word))


def _words(line: str, edges: dict[int, str]) -> list[tuple[int, str]]:
    """Each word and its right edge. A value that fills its field touches the one before, and is cut from it."""
    words = []
    for match in re.finditer(r"\S+", line):
        start, end = match.span()
        fills = end in edges and end - start > _FIELD
        for cut in [*(edge for edge in edges if fills and start < edge < end), end]:
            words.append((cut, line[start:cut]))
            start = cut
    return words
