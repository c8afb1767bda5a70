"""Lays the rows of weather files out by day."""

import datetime
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import attrs
import numpy as np

from cropweave.errors import FileError
from cropweave.inputs.weather import atmosphere
from cropweave.inputs.weather.atmosphere import Floats
from cropweave.inputs.weather.estimates import convert_sunshine
from cropweave.inputs.weather.record import Remark, Weather
from cropweave.inputs.weather.repeats import choose_rows, remark_on_repeats
from cropweave.inputs.weather.rows import Rows
from cropweave.inputs.weather.times import IntArray

_LONGEST_RECORD_YEARS = 2000


class Period(NamedTuple):
    first: datetime.date
    days: int


def find_period(ordinals: IntArray, origin: str, most_years: int = _LONGEST_RECORD_YEARS) -> Period:
    """From the earliest of these dates to the latest."""
    first = datetime.date.fromordinal(int(ordinals.min()))
    last = datetime.date.fromordinal(int(ordinals.max()))
    if last.year - first.year > most_years:
        raise FileError(
            f"{origin} runs from {first} to {last}, which is over {most_years} years. Look for a mistyped date."
        )
    return Period(first, (last - first).days + 1)


def build_from_daily_rows(rows: Rows, site: Mapping[str, float]) -> Weather:
    period = find_period(rows.times.days, rows.origin)
    day_of_row = rows.times.days - period.first.toordinal()
    kept = choose_rows(rows)
    columns = {}
    for name, values in rows.columns.items():
        columns[name] = np.full(period.days, np.nan)
        columns[name][day_of_row[kept]] = values[kept]
    remarks = list(rows.remarks)
    if not kept.all():
        remarks.append(remark_on_repeats(rows, kept, day_of_row))
    angstrom = rows.source.angstrom
    if angstrom and "sunshine" in columns:
        if "latitude" not in site:
            raise FileError(
                f"{rows.origin} has hours of sunshine, which need the latitude to become radiation. Give it."
            )
        day_of_year = atmosphere.days_of_year(period.first, period.days)
        columns["radiation"] = convert_sunshine(columns["sunshine"], site["latitude"], day_of_year, angstrom)
        text = f"radiation is estimated from sunshine hours, with the file's a = {angstrom.a:g} and b = {angstrom.b:g}."
        remarks.append(Remark(text, ("radiation",)))
    return build_record([rows], period, columns, remarks)


def build_record(files: Sequence[Rows], period: Period, columns: dict[str, Floats], remarks: list[Remark]) -> Weather:
    """From columns that are by day already. The site is added once all records are joined."""
    origin = origin_of(files)
    if not columns:
        raise FileError(f'{origin} has dates, but no column of weather. Name one, as in --column "tmax=TX (degC)".')
    has_row = np.zeros(period.days, dtype=bool)
    for rows in files:
        has_row[rows.times.days - period.first.toordinal()] = True
    return Weather(
        period.first,
        columns,
        origin=origin,
        remarks=tuple(remarks),
        readings=tuple(rows.reading for rows in files),
        absent_days=np.flatnonzero(~has_row),
    )


def move_remark(remark: Remark, days: int) -> Remark:
    """For a record that starts so many days earlier."""
    if remark.days is None:
        return remark
    return attrs.evolve(remark, days=remark.days + days)


def origin_of(files: Sequence[Rows]) -> str:
    return ", ".join(rows.origin for rows in files)
