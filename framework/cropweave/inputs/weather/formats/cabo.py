"""The CABO weather system's files, one for each station and year."""

import re
from collections.abc import Iterator

from cropweave.errors import FileError
from cropweave.files.tables.numerals import decimal_marks
from cropweave.files.tables.table import Table
from cropweave.inputs.weather.formats.facts import NUMBER, paired
from cropweave.inputs.weather.formats.source import WeatherFile, WeatherTable

_SITE = ("longitude", "latitude", "elevation", "angstroma", "angstromb")
_COLUMNS = ("station", "year", "doy", "radiation", "tmin", "tmax", "vapour_pressure", "wind", "rain")
_QUALITY_CODES = "-999"


def recognises(head: str) -> bool:
    rows = _rows(head)
    (_, site), (_, first) = next(rows, (0, [])), next(rows, (0, []))
    return len(site) == len(_SITE) < len(first) and all(re.fullmatch(NUMBER, cell) for cell in [*site, *first[:3]])


def read(file: WeatherFile) -> WeatherTable:
    (_, site), *rest = _rows(file.text)
    rows = [(number, cells) for number, cells in rest if cells != site and cells[0].rstrip(".") != _QUALITY_CODES]
    for number, cells in rows:
        if len(cells) != len(_COLUMNS):
            raise FileError(
                f"{file.origin}, line {number}: {len(cells)} values, but CABO has {len(_COLUMNS)}: "
                f"{', '.join(_COLUMNS)}. Write -99 for one that is missing."
            )
    columns = {name: [cells[index] for _, cells in rows] for index, name in enumerate(_COLUMNS)}
    facts = paired(_SITE, site) | {"wind_height": 2.0}
    angstrom = (facts["angstrom_a"], facts["angstrom_b"])
    if min(angstrom) > 0:
        columns["sunshine"] = columns.pop("radiation")
    marks = decimal_marks(cell for _, cells in rows for cell in cells) or "."
    places = [f"line {number}" for number, _ in rows]
    table = Table(file.origin, columns, places, {"radiation": "kJ m-2 d-1"}, decimal_marks=marks)
    # Some files have their quality codes under the station's own number, in a row above the weather.
    return WeatherTable(table, facts, angstrom=angstrom if min(angstrom) > 0 else None, repeats_dates=True)


def _rows(text: str) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(text.split("\n"), 1):
        if (cells := line.partition("!")[0].split()) and not cells[0].startswith("*"):
            yield number, cells
