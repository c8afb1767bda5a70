"""Joins the records of several weather files into one."""

from collections.abc import Sequence

import numpy as np

from cropweave.inputs.weather.atmosphere import Floats
from cropweave.inputs.weather.days import find_period, move_remark
from cropweave.inputs.weather.record import DAILY, Remark, Weather
from cropweave.inputs.weather.spells import any_by_day


def join_records(records: Sequence[Weather], origin: str) -> Weather:
    """Where files overlap, a value of the one that is named later is used."""
    ends = np.array([[record.first.toordinal(), record.last.toordinal()] for record in records])
    period = find_period(ends, origin)
    columns: dict[str, Floats] = {}
    remarks: list[Remark] = []
    has_row = np.zeros(period.days, dtype=bool)
    for record in records:
        start = (record.first - period.first).days
        earlier = {}  # views, through which the joined columns are written
        for name, column in record.columns.items():
            if name not in columns:
                columns[name] = np.full((period.days, *column.shape[1:]), np.nan)
            earlier[name] = columns[name][start : start + record.days]
        for remark in (*record.remarks, *_remark_on_overlap(record, earlier)):
            remarks.append(move_remark(remark, start))
        for name, column in record.columns.items():
            np.copyto(earlier[name], column, where=~np.isnan(column))
        days_with_rows = np.setdiff1d(np.arange(record.days), record.absent_days)
        has_row[start + days_with_rows] = True
    daily_first = {name: columns[name] for name in (*DAILY, *columns) if name in columns}
    return Weather(
        period.first,
        daily_first,
        origin=origin,
        remarks=_drop_duplicates(remarks),
        readings=tuple(reading for record in records for reading in record.readings),
        absent_days=np.flatnonzero(~has_row),
    )


def _remark_on_overlap(record: Weather, earlier: dict[str, Floats]) -> list[Remark]:
    """`earlier` has what the records before this one give for its days."""
    is_shared = np.zeros(record.days, dtype=bool)
    differs = np.zeros(record.days, dtype=bool)
    changed = []
    for name, new in record.columns.items():
        old = earlier[name]
        in_both = ~np.isnan(old) & ~np.isnan(new)
        is_shared |= any_by_day(in_both)
        conflicts = in_both & ~np.isclose(old, new)
        if conflicts.any():
            differs |= any_by_day(conflicts)
            changed.append(name)
    remarks = []
    if changed:
        text = f"{record.origin} is used where what comes before it has another {', '.join(changed)},"
        remarks.append(Remark(text, tuple(changed), np.flatnonzero(differs)))
    is_repeated = is_shared & ~differs
    if is_repeated.any():
        remarks.append(Remark(f"{record.origin} repeats what comes before it", (), np.flatnonzero(is_repeated)))
    return remarks


def _drop_duplicates(remarks: list[Remark]) -> tuple[Remark, ...]:
    """A remark without days is told once, however many files make it."""
    distinct: dict[str | int, Remark] = {}
    for index, remark in enumerate(remarks):
        key = remark.text if remark.days is None else index
        distinct[key] = remark
    return tuple(distinct.values())
