"""The CABO weather system's files, one for each station and year."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from cropweave.errors import FileError
from cropweave.files.tables.numerals import find_decimal_marks
from cropweave.files.tables.table import Table
from cropweave.inputs.weather.estimates import Angstrom
from cropweave.inputs.weather.formats.facts import NUMBER, pair_facts
from cropweave.inputs.weather.formats.source import WeatherFile, WeatherTable

_SITE = ("longitude", "latitude", "elevation", "angstroma", "angstromb")
_COLUMNS = ("station", "year", "doy", "radiation", "tmin", "tmax", "vapour_pressure", "wind", "rain")
_QUALITY_CODES = "-999"
"""The station number of a row that has quality codes in place of weather."""


class _Line(NamedTuple):
    number: int
    cells: list[str]


def recognises(head: str) -> bool:
    rows = (line.cells for line in _split_lines(head))
    site = next(rows, [])
    first_day = next(rows, [])
    if len(site) != len(_SITE) or len(first_day) <= len(_SITE):
        return False
    station_and_date = first_day[:3]
    return all(re.fullmatch(NUMBER, cell) for cell in site + station_and_date)


def read(file: WeatherFile) -> WeatherTable:
    site, *rest = _split_lines(file.text)
    days = [line for line in rest if line.cells != site.cells and line.cells[0].rstrip(".") != _QUALITY_CODES]
    for line in days:
        if len(line.cells) != len(_COLUMNS):
            raise FileError(
                f"{file.origin}, line {line.number}: {len(line.cells)} values, but CABO has {len(_COLUMNS)}: "
                f"{', '.join(_COLUMNS)}. Write -99 for one that is missing."
            )
    columns = {}
    for index, name in enumerate(_COLUMNS):
        columns[name] = [line.cells[index] for line in days]
    del columns["station"]  # a file is of one station
    facts = pair_facts(_SITE, site.cells) | {"wind_height": 2.0}
    angstrom = Angstrom(facts["angstrom_a"], facts["angstrom_b"])
    has_sunshine = angstrom.a > 0 and angstrom.b > 0
    if has_sunshine:
        columns["sunshine"] = columns.pop("radiation")
    marks = find_decimal_marks(cell for line in days for cell in line.cells) or "."
    places = [f"line {line.number}" for line in days]
    table = Table(file.origin, columns, places, {"radiation": "kJ m-2 d-1"}, decimal_marks=marks)
    # Some files have their quality codes under the station's own number, in a row above the weather.
    return WeatherTable(table, facts, angstrom=angstrom if has_sunshine else None, repeats_dates=True)


def _split_lines(text: str) -> Iterator[_Line]:
    """Without comments and blank lines."""
    for number, line in enumerate(text.split("\n"), 1):
        cells = line.partition("!")[0].split()
        if cells and not cells[0].startswith("*"):
            yield _Line(number, cells)
