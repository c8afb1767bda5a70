"""Turns the rows of weather files into one value a day, and those within a day into solar hours too."""

import datetime
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from cropweave.errors import FileError, InputError
from cropweave.inputs.weather import atmosphere
from cropweave.inputs.weather.atmosphere import Floats
from cropweave.inputs.weather.estimates import from_sunshine
from cropweave.inputs.weather.options import STAMPS, Options
from cropweave.inputs.weather.record import DAILY, HOURLY, Remark, Weather
from cropweave.inputs.weather.rows import Rows
from cropweave.inputs.weather.spells import Flags
from cropweave.inputs.weather.times import Whole
from cropweave.inputs.weather.units import DAY, HOUR

_LONGEST_RECORD_YEARS = 2000
_LONGEST_HOURLY_YEARS = 500
_WHOLE_DAY = 23 * HOUR
"""A change to summer time takes an hour from a day."""
_MOST_OF_A_DAY = 18 * HOUR
"""Enough for a mean, which does not lose what is missing as a sum or an extreme does."""
_SUMMED = ("radiation", "rain", "sunshine")
_BY_HOUR = dict(zip(("tmean", "radiation", "vapour_pressure", "wind"), HOURLY, strict=True))


def span(first: int, last: int, origin: str, years: int = _LONGEST_RECORD_YEARS) -> tuple[datetime.date, int]:
    """The first date and the number of days, from two ordinals."""
    start, end = datetime.date.fromordinal(first), datetime.date.fromordinal(last)
    if end.year - start.year > years:
        raise FileError(f"{origin} runs from {start} to {end}, which is over {years} years. Look for a mistyped date.")
    return start, last - first + 1


def from_daily(rows: Rows, site: Mapping[str, float]) -> Weather:
    origin, days = rows.reading.origin, rows.times.days
    first, count = span(int(days.min()), int(days.max()), origin)
    kept, remarks = _last_of_each(rows), list(rows.remarks)
    at = days - days.min()
    columns = {name: np.full(count, np.nan) for name in rows.columns}
    for name, column in columns.items():
        column[at[kept]] = rows.columns[name][kept]
    if not kept.all():
        remarks.append(_on_repeats(rows, kept, at))
    if (angstrom := rows.source.angstrom) and "sunshine" in columns:
        if "latitude" not in site:
            raise FileError(f"{origin} has hours of sunshine, which need the latitude to become radiation. Give it.")
        day_of_year = atmosphere.days_of_year(first, count)
        columns["radiation"] = from_sunshine(columns["sunshine"], site["latitude"], day_of_year, angstrom)
        text = "radiation is estimated from sunshine hours, with the file's a = {:g} and b = {:g}.".format(*angstrom)
        remarks.append(Remark(text, ("radiation",)))
    return _weather(first, count, columns, [rows], at, remarks)


def from_subdaily(files: Sequence[Rows], site: Mapping[str, float], options: Options) -> Weather:
    """Rows that are all one step apart. They are joined first, since a day may lie in two files."""
    origin, step = ", ".join(rows.reading.origin for rows in files), files[0].times.step
    days = np.concatenate([rows.times.days for rows in files])
    first, count = span(int(days.min()), int(days.max()), origin, _LONGEST_HOURLY_YEARS)
    remarks = [remark for rows in files for remark in rows.remarks]
    at, stamps = days - days.min(), np.concatenate([rows.times.stamps for rows in files])
    file = np.concatenate([np.full(len(rows.times.days), index) for index, rows in enumerate(files)])
    kept = np.concatenate([_last_of_each(rows) for rows in files])
    for index, rows in enumerate(files):
        own = file == index
        if not kept[own].all():
            remarks.append(_on_repeats(rows, kept[own], at[own]))
    solar = np.concatenate([_solar_seconds(rows, site, options, remarks) for rows in files]) - DAY * days.min()
    stamp = options.stamp or files[0].source.stamp
    if stamp is None:
        text = "each row's radiation is taken to be that of the time before its stamp. If not, give --stamp."
        remarks.append(Remark(text, ("hourly_radiation",)))
    columns: dict[str, Floats] = {}
    short, overlaps, bridged = np.zeros((3, count), dtype=bool)
    for name, values in _series(files):
        known = kept & ~np.isnan(values)
        outdone = _outdone(stamps, file, known)
        overlaps[at[outdone]] = True
        known &= ~outdone
        covered = step * np.bincount(at[known], minlength=count)
        for day in np.flatnonzero(covered > DAY + HOUR + step)[:1].tolist():
            raise FileError(
                f"{origin} has more rows on {first + datetime.timedelta(day)} than its usual step of "
                f"{step / 60:g} minutes allows. Give each step a file of its own."
            )
        enough = covered >= (_WHOLE_DAY if name in (*_SUMMED, "tmin", "tmax") else _MOST_OF_A_DAY)
        short |= enough & (covered < DAY)
        daily = _reduced(name, at[known], values[known], count)
        columns[name] = np.where(enough, daily, np.nan)
        if name in _BY_HOUR and known.any():
            middles = solar[known] + (step * STAMPS[stamp or "end"] if name == "radiation" else 0)
            rates = values[known] * (1e6 / step if name == "radiation" else 1)
            columns[_BY_HOUR[name]], made = _solar_hours(middles, rates, step, count)
            bridged |= made
    for text, variables, flags in (
        ("daily values come from under 24 hours", DAILY, short),
        ("files overlap, and the one named last is used,", tuple(columns), overlaps),
        ("a missing row is bridged by a straight line", HOURLY, bridged),
    ):
        remarks += [Remark(text, variables, np.flatnonzero(flags))] if flags.any() else []
    if step > HOUR:
        text = f"tmin and tmax come from rows {step / HOUR:g} hours apart, which may miss the extremes."
        remarks += [] if "tmax" in files[0].columns else [Remark(text, ("tmin", "tmax"))]
    remarks += _on_noon(columns.get("hourly_radiation"))
    return _weather(first, count, columns, files, at, remarks)


def _weather(
    first: datetime.date,
    count: int,
    columns: dict[str, Floats],
    files: Sequence[Rows],
    at: Whole,
    remarks: list[Remark],
) -> Weather:
    origin = ", ".join(rows.reading.origin for rows in files)
    if not columns:
        raise InputError(f'{origin} has dates, but no column of weather. Name one, as in --column "tmax=TX (degC)".')
    absent = np.flatnonzero(np.bincount(at, minlength=count) == 0)
    readings = tuple(rows.reading for rows in files)
    return Weather(first, columns, {}, origin, remarks=tuple(remarks), readings=readings, absent_days=absent)


def _last_of_each(rows: Rows) -> Flags:
    """The rows to keep: the last of each time, and both where a clock goes back an hour in the night."""
    stamps, step = rows.times.stamps, rows.times.step
    kept = np.zeros(len(stamps), dtype=bool)
    kept[len(stamps) - 1 - np.unique(stamps[::-1], return_index=True)[1]] = True
    if step < DAY:
        days, which, repeats = np.unique(rows.times.days[~kept], return_inverse=True, return_counts=True)
        is_rare = len(days) <= 1 + np.ptp(rows.times.days) // 300
        kept[~kept] = (repeats[which] * step == HOUR) & ((stamps[~kept] + HOUR) % DAY <= 4 * HOUR) & is_rare
    return kept


def _on_repeats(rows: Rows, kept: Flags, at: Whole) -> Remark:
    stamps, places = rows.times.stamps, rows.source.table.places
    order = np.flatnonzero(kept)[np.argsort(stamps[kept])]
    dropped = np.flatnonzero(~kept)
    used = order[np.searchsorted(stamps[order], stamps[dropped])]
    alike = [
        np.isclose(column[dropped], column[used], rtol=0, atol=0, equal_nan=True) for column in rows.columns.values()
    ]
    differs = ~np.all(alike, axis=0) if alike else np.zeros(len(dropped), dtype=bool)
    first = int(differs.argmax())
    where = f"{places[dropped[first]]} and {places[used[first]]}"
    if differs.sum() > max(10, kept.sum() / 2) and not rows.source.repeats_dates:
        raise FileError(
            f"{rows.reading.origin} has most of its times more than once, with other values, as at {where}. "
            'Give each site or scenario a file of its own, or name the time of day with --column "time=COLUMN".'
        )
    what = "with other values, and the later one is used" if differs.any() else "exactly, and counted once"
    return Remark(f"rows are repeated {what} (see {where}),", tuple(rows.columns), np.unique(at[dropped]))


def _series(files: Sequence[Rows]) -> Iterator[tuple[str, Floats]]:
    def column(rows: Rows, name: str) -> Floats:
        own = rows.columns
        if name in ("tmin", "tmax") and name not in own:
            name = "tmean"
        if name == "tmean" and name not in own and own.keys() >= {"tmin", "tmax"}:
            return (own["tmin"] + own["tmax"]) / 2
        return own.get(name, np.full(len(rows.times.days), np.nan))

    for name in dict.fromkeys(["tmin", "tmax", "tmean", *(name for rows in files for name in rows.columns)]):
        if not np.isnan(values := np.concatenate([column(rows, name) for rows in files])).all():
            yield name, values


def _outdone(stamps: Whole, file: Whole, known: Flags) -> Flags:
    """The values for which a later file has one too."""
    times, which = np.unique(stamps, return_inverse=True)
    latest = np.full(len(times), -1)
    np.maximum.at(latest, which[known], file[known])
    outdone: Flags = known & (file < latest[which])
    return outdone


def _reduced(name: str, at: Whole, values: Floats, count: int) -> Floats:
    if name in ("tmin", "tmax"):
        extremes = np.full(count, np.nan)
        (np.fmin if name == "tmin" else np.fmax).at(extremes, at, values)
        return extremes
    total = np.bincount(at, values, count).astype(np.float64)
    return total if name in _SUMMED else total / np.bincount(at, minlength=count).clip(1)


def _solar_seconds(rows: Rows, site: Mapping[str, float], options: Options, remarks: list[Remark]) -> Floats:
    stamps, offsets = rows.times.stamps.astype(np.float64), rows.times.offsets
    clock = options.clock or (None if offsets is not None else rows.source.clock)
    if clock == "solar":
        return stamps
    if isinstance(clock, datetime.tzinfo):
        offsets = _offsets(rows.times.stamps, clock)
    lacking = ["--clock"] * (offsets is None) + ["--longitude"] * ("longitude" not in site)
    if lacking or offsets is None:
        text = f"the clock of its rows is taken to be solar time. To convert it, give {' and '.join(lacking)}."
        remarks.append(Remark(text, HOURLY))
        return stamps
    # Samoa's clocks are a day ahead of its longitude, which must not move its weather to another date.
    ahead = (240 * site["longitude"] - offsets + DAY / 2) % DAY - DAY / 2
    start = int(rows.times.days.min())
    day_of_year = atmosphere.days_of_year(datetime.date.fromordinal(start), int(np.ptp(rows.times.days)) + 1)
    solar: Floats = stamps + ahead + HOUR * atmosphere.equation_of_time(day_of_year)[rows.times.days - start]
    return solar


def _offsets(stamps: Whole, zone: datetime.tzinfo) -> Floats:
    if (fixed := zone.utcoffset(None)) is not None:
        return np.full(len(stamps), fixed.total_seconds())
    seen, offsets = set(), []
    for stamp in stamps.tolist():
        moment = datetime.datetime.min + datetime.timedelta(seconds=stamp - DAY)
        offsets.append(
            (zone.utcoffset(moment.replace(fold=int(stamp in seen))) or datetime.timedelta()).total_seconds()
        )
        seen.add(stamp)
    return np.array(offsets)


def _solar_hours(middles: Floats, values: Floats, step: int, count: int) -> tuple[Floats, Flags]:
    """The mean of each solar hour, by day, and the days on which a missing row is bridged."""
    if step < HOUR:
        _, which, counts = np.unique(middles // HOUR, return_inverse=True, return_counts=True)
        middles, values, step = np.bincount(which, middles) / counts, np.bincount(which, values) / counts, HOUR
    order = np.argsort(middles, kind="stable")
    middles, values = middles[order], values[order]
    wanted = (np.arange(24 * count) + 0.5) * HOUR
    # The record's first and last values hold for a step beyond its ends.
    around = np.concatenate([[middles[0] - 1.01 * step], middles, [middles[-1] + 1.01 * step]])
    after = np.searchsorted(around, wanted).clip(1, len(around) - 1)
    width = np.where((wanted < around[0]) | (wanted > around[-1]), np.inf, around[after] - around[after - 1])
    hourly = np.where(width <= 2.1 * step, np.interp(wanted, middles, values), np.nan)
    bridged = (width > 1.5 * step) & (width <= 2.1 * step)
    return hourly.reshape(count, 24), np.asarray(bridged.reshape(count, 24).any(axis=1))


def _on_noon(radiation: Floats | None) -> list[Remark]:
    if radiation is None or len(radiation) < 10 or not np.nansum(radiation) > 0:
        return []
    turn = np.sum(np.nansum(radiation, axis=0) * np.exp(2j * np.pi * (np.arange(24) + 0.5) / 24))
    noon = np.angle(turn) % (2 * np.pi) * 12 / np.pi
    text = f"its radiation is centred on {noon:.1f} h solar time, not 12. Check --clock, --stamp and --longitude."
    return [Remark(text, HOURLY)] if abs(noon - 12) > 1 else []
