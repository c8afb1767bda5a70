"""Moves rows within a day from a file's clock to solar time, and on to the 24 solar hours."""

import datetime
from collections.abc import Mapping

import numpy as np

from cropweave.inputs.weather import atmosphere
from cropweave.inputs.weather.atmosphere import Floats
from cropweave.inputs.weather.options import Options
from cropweave.inputs.weather.record import HOURLY, Remark
from cropweave.inputs.weather.rows import Rows
from cropweave.inputs.weather.spells import Flags, any_by_day
from cropweave.inputs.weather.times import IntArray
from cropweave.inputs.weather.units import DAY, HOUR

_SECONDS_PER_DEGREE = 240
_STEPS_WITH_A_ROW_MISSING = 1.5
_MOST_STEPS_BRIDGED = 2.1
"""Enough for one missing row."""
_FEWEST_DAYS_TO_FIND_NOON = 10


def convert_to_solar_time(rows: Rows, site: Mapping[str, float], options: Options) -> tuple[Floats, list[Remark]]:
    """The rows' stamps in solar time. If they cannot be converted they stay as they are, with a remark."""
    times = rows.times
    stamps = times.stamps.astype(np.float64)
    offsets = times.offsets
    clock = options.clock
    if clock is None and offsets is None:
        clock = rows.source.clock
    if clock == "solar":
        return stamps, []
    if isinstance(clock, datetime.tzinfo):
        offsets = _find_offsets(times.stamps, clock)
    if offsets is None or "longitude" not in site:
        return stamps, [_remark_on_clock(has_clock=offsets is not None, has_longitude="longitude" in site)]
    ahead = _SECONDS_PER_DEGREE * site["longitude"] - offsets
    # Samoa's clocks are a day ahead of its longitude, which must not move its weather to another date.
    ahead = (ahead + DAY / 2) % DAY - DAY / 2
    start = int(times.days.min())
    day_of_year = atmosphere.days_of_year(datetime.date.fromordinal(start), int(np.ptp(times.days)) + 1)
    hours_ahead_of_mean = atmosphere.equation_of_time(day_of_year)[times.days - start]
    return stamps + ahead + HOUR * hours_ahead_of_mean, []


def _remark_on_clock(*, has_clock: bool, has_longitude: bool) -> Remark:
    lacking = []
    if not has_clock:
        lacking.append("--clock")
    if not has_longitude:
        lacking.append("--longitude")
    text = f"the clock of its rows is taken to be solar time. To convert it, give {' and '.join(lacking)}."
    return Remark(text, HOURLY)


def _find_offsets(stamps: IntArray, zone: datetime.tzinfo) -> Floats:
    """The seconds by which each stamp is ahead of UTC."""
    fixed = zone.utcoffset(None)
    if fixed is not None:
        return np.full(len(stamps), fixed.total_seconds())
    seen = set()
    offsets = []
    for stamp in stamps.tolist():
        moment = datetime.datetime.min + datetime.timedelta(seconds=stamp - DAY)
        if stamp in seen:
            moment = moment.replace(fold=1)  # the clock has gone back
        seen.add(stamp)
        offset = zone.utcoffset(moment) or datetime.timedelta()
        offsets.append(offset.total_seconds())
    return np.array(offsets)


def interpolate_hours(middles: Floats, values: Floats, step: int, days: int) -> tuple[Floats, Flags]:
    """The mean of each solar hour, by day, and the days on which a missing row is bridged.

    `middles` are those of the rows' periods, in solar seconds from the start of the first day.
    """
    if step < HOUR:
        _, hour_of_row, rows_by_hour = np.unique(middles // HOUR, return_inverse=True, return_counts=True)
        middles = np.bincount(hour_of_row, middles) / rows_by_hour
        values = np.bincount(hour_of_row, values) / rows_by_hour
        step = HOUR
    order = np.argsort(middles, kind="stable")
    middles = middles[order]
    values = values[order]
    wanted = (np.arange(24 * days) + 0.5) * HOUR
    spacing = _measure_spacing(middles, wanted, step)
    is_covered = spacing <= _MOST_STEPS_BRIDGED * step
    is_bridged = is_covered & (spacing > _STEPS_WITH_A_ROW_MISSING * step)
    hourly = np.where(is_covered, np.interp(wanted, middles, values), np.nan)
    return hourly.reshape(days, 24), any_by_day(is_bridged.reshape(days, 24))


def _measure_spacing(middles: Floats, wanted: Floats, step: int) -> Floats:
    """The seconds between the rows before and after each wanted time, or infinity outside the record."""
    # The record's first and last values hold for a step beyond its ends.
    start = middles[0] - 1.01 * step
    end = middles[-1] + 1.01 * step
    edges = np.concatenate([[start], middles, [end]])
    after = np.searchsorted(edges, wanted).clip(1, len(edges) - 1)
    is_outside = (wanted < start) | (wanted > end)
    return np.where(is_outside, np.inf, edges[after] - edges[after - 1])


def remark_on_noon(radiation: Floats) -> list[Remark]:
    """Radiation that is centred over an hour from noon shows that the clock is misread."""
    if len(radiation) < _FEWEST_DAYS_TO_FIND_NOON or not np.nansum(radiation) > 0:
        return []
    # A mean round the clock face, since the hours wrap at midnight.
    directions = np.exp(2j * np.pi * (np.arange(24) + 0.5) / 24)
    resultant = np.sum(np.nansum(radiation, axis=0) * directions)
    noon = np.angle(resultant) % (2 * np.pi) * 12 / np.pi
    if abs(noon - 12) > 1:
        text = f"its radiation is centred on {noon:.1f} h solar time, not 12. Check --clock, --stamp and --longitude."
        return [Remark(text, HOURLY)]
    return []
