"""CSV of NOAA's Global Summary of the Day (GSOD) and of GHCN-Daily. Neither states its units."""

import re
from collections.abc import Mapping

import attrs
import numpy as np

from cropweave.files.tables.table import Table
from cropweave.inputs.weather.cells import peek_numbers, replace_code
from cropweave.inputs.weather.formats.facts import read_facts
from cropweave.inputs.weather.formats.source import RowRemark, WeatherTable
from cropweave.inputs.weather.names import find_named
from cropweave.inputs.weather.options import Options
from cropweave.inputs.weather.record import DAILY, Remark

_GSOD_COLUMNS = {
    "min": ("tmin", "degF", 9999.9),
    "max": ("tmax", "degF", 9999.9),
    "temp": ("tmean", "degF", 9999.9),
    "dewp": ("dew_point", "degF", 9999.9),
    "prcp": ("rain", "inch", 99.99),
    "wdsp": ("wind", "knots", 999.9),
}
"""The quantity, the unit and the code for a missing value of each, from GSOD's readme."""
_UNREPORTED_RAIN = ("H", "I")

_GHCN_TEMPERATURES = ("tmin", "tmax", "tavg")
_STANDARD = dict.fromkeys(_GHCN_TEMPERATURES, "degF") | {"prcp": "inch", "awnd": "mph"}
_METRIC = dict.fromkeys(_GHCN_TEMPERATURES, "degC") | {"prcp": "mm", "awnd": "m s-1"}
_TENTHS = {label: f"0.1 {unit}" for label, unit in _METRIC.items()}
_HOTTEST_AIR = 60
"""degC."""


def recognises_gsod(table: Table) -> bool:
    has_its_names = "frshtt" in table.columns or table.columns.keys() >= {"max", "min"}
    return has_its_names and _has_stations(table, r"[0-9A-Z]\d{8,10}")


def recognises_ghcn(table: Table) -> bool:
    has_its_names = not table.columns.keys().isdisjoint(_METRIC)
    return has_its_names and _has_stations(table, r"(?:GHCND:)?[A-Z]{2}(?=.*\d{3})[0-9A-Z]{9}")


def _has_stations(table: Table, pattern: str) -> bool:
    stations = table.columns.get("station") if "date" in table.columns else None
    return bool(stations and re.fullmatch(pattern, str(stations[0]).strip()))


def read_gsod(table: Table, options: Options) -> WeatherTable:
    columns = dict(table.columns)
    units = {}
    for label, (_, unit, code) in _GSOD_COLUMNS.items():
        if label in columns:
            columns[label] = replace_code(table, label, code, "")
            units[label] = unit
    row_remarks = []
    if "prcp_attributes" in columns:
        is_unreported = np.isin(table.texts("prcp_attributes"), _UNREPORTED_RAIN)
        text = "rain is 0 for want of a report (flag H or I), though some may have fallen,"
        row_remarks.append(RowRemark(text, ("rain",), is_unreported))
    return WeatherTable(
        attrs.evolve(table, columns=columns, units=units | table.units),
        read_facts(table.preamble),
        meanings={label: quantity for label, (quantity, _, _) in _GSOD_COLUMNS.items()},
        remarks=_remark_on_units(table, units, options, "as GSOD documents them"),
        row_remarks=tuple(row_remarks),
    )


def read_ghcn(table: Table, options: Options) -> WeatherTable:
    units = {label: unit for label, unit in _infer_ghcn_units(table).items() if label in table.columns}
    return WeatherTable(
        attrs.evolve(table, units=units | table.units),
        read_facts(table.preamble),
        remarks=_remark_on_units(table, units, options, "judged by their decimals"),
        is_ordinary=True,
    )


def _infer_ghcn_units(table: Table) -> dict[str, str]:
    """The archive has whole tenths. An order has whole degF and hundredths of an inch, or tenths of a degC and mm."""
    temperatures = peek_numbers(table, _GHCN_TEMPERATURES)
    if not all(value.is_integer() for value in temperatures):
        return _METRIC
    rain = table.texts("prcp") if "prcp" in table.columns else []
    amounts = peek_numbers(table, ["prcp"])
    if any(re.fullmatch(r"\d*[.,]\d\d", text) for text in rain):
        return _STANDARD
    if not temperatures or not amounts:
        return _METRIC
    if all(amount.is_integer() for amount in amounts):
        return _TENTHS if any(amounts) or "0" in rain else _METRIC
    return _STANDARD if max(temperatures) > _HOTTEST_AIR else _METRIC  # a spreadsheet drops final zeros


def _remark_on_units(table: Table, units: Mapping[str, str], options: Options, grounds: str) -> tuple[Remark, ...]:
    """Of those that neither the file nor the user states."""
    named = find_named(options.columns, dict.fromkeys(table.columns, ""))
    stated = {*table.units, *(column.label for column in named.values() if column.unit)}
    assumed = ", ".join(f"{label.upper()} in {unit}" for label, unit in units.items() if label not in stated)
    if not assumed:
        return ()
    text = f"NOAA states no units, so these are taken, {grounds}: {assumed}. --column changes them."
    return (Remark(text, DAILY),)
