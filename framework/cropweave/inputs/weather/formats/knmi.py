"""Daily and hourly data of KNMI's stations. Names, units and codes are those of the legend in its files."""

import datetime
import re

import attrs

from cropweave.files.tables.table import Table
from cropweave.inputs.weather.cells import peek_numbers, replace_code
from cropweave.inputs.weather.formats.facts import NUMBER, pair_facts, read_facts
from cropweave.inputs.weather.formats.source import WeatherTable

_COLUMNS = {
    "tn": ("tmin", "0.1 degC"),
    "tx": ("tmax", "0.1 degC"),
    "tg": ("tmean", "0.1 degC"),
    "t": ("tmean", "0.1 degC"),
    "td": ("dew_point", "0.1 degC"),
    "q": ("radiation", "J cm-2"),
    "sq": ("sunshine", "0.1 h"),
    "rh": ("rain", "0.1 mm"),
    "fg": ("wind", "0.1 m s-1"),
    "fh": ("wind", "0.1 m s-1"),
    "ug": ("relative_humidity", "%"),
    "u": ("relative_humidity", "%"),
    "un": ("rhmin", "%"),
    "ux": ("rhmax", "%"),
}
"""The quantity and the unit of each."""
_TOO_LITTLE_TO_MEASURE = {"rh": "trace", "sq": "0"}
"""What -1 stands for."""
_WIND_HEIGHT = 10.0


def recognises(table: Table) -> bool:
    """KNMI writes whole numbers. Decimals with no legend show that someone has converted them."""
    if "stn" not in table.columns or "yyyymmdd" not in table.columns:
        return False
    unexplained = [label for label in _COLUMNS if label in table.columns and label not in table.units]
    return all(number.is_integer() for number in peek_numbers(table, unexplained))


def read(table: Table) -> WeatherTable:
    columns = {"hh" if label == "h" else label: cells for label, cells in table.columns.items()}
    for label, meaning in _TOO_LITTLE_TO_MEASURE.items():
        if label in columns:
            columns[label] = replace_code(table, label, -1, meaning)
    units = {label: unit for label, (_, unit) in _COLUMNS.items()} | table.units
    return WeatherTable(
        attrs.evolve(table, columns=columns, units=units),
        {"wind_height": _WIND_HEIGHT} | _read_site(table),
        meanings={label: quantity for label, (quantity, _) in _COLUMNS.items()},
        clock=datetime.UTC,
        stamp="end",
    )


def _read_site(table: Table) -> dict[str, float]:
    """From the list of stations above the legend, whose columns are STN, LON(east), LAT(north) and ALT(m)."""
    for station in table.texts("stn")[:1]:
        pattern = rf"[#\s]*{re.escape(station)}:?\s+({NUMBER})\s+({NUMBER})\s+({NUMBER})"
        for line in table.preamble:
            if match := re.match(pattern, line):
                return pair_facts(("longitude", "latitude", "elevation"), match.groups())
    return read_facts(table.preamble)
