"""Turns rows within a day into one value a day, and into solar hours too."""

import datetime
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from cropweave.errors import FileError
from cropweave.inputs.weather import solar_time
from cropweave.inputs.weather.atmosphere import Floats
from cropweave.inputs.weather.days import build_record, find_period, move_remark, origin_of
from cropweave.inputs.weather.options import STAMPS, Options
from cropweave.inputs.weather.record import DAILY, HOURLY, Remark, Weather
from cropweave.inputs.weather.repeats import choose_rows, remark_on_repeats
from cropweave.inputs.weather.rows import Rows
from cropweave.inputs.weather.spells import Flags
from cropweave.inputs.weather.times import IntArray
from cropweave.inputs.weather.units import DAY, HOUR

_LONGEST_RECORD_YEARS = 500
_WHOLE_DAY = 23 * HOUR
"""A change to summer time takes an hour from a day."""
_MOST_OF_A_DAY = 18 * HOUR
"""Enough for a mean, which does not lose what is missing as a sum or an extreme does."""
_JOULES_PER_MEGAJOULE = 1e6
_SUMMED = ("radiation", "rain", "sunshine")
_EXTREMES = {"tmin": np.fmin, "tmax": np.fmax, "rhmin": np.fmin, "rhmax": np.fmax}
_HOURLY_NAMES = dict(zip(("tmean", "radiation", "vapour_pressure", "wind"), HOURLY, strict=True))


def build_from_subdaily_rows(files: Sequence[Rows], site: Mapping[str, float], options: Options) -> Weather:
    """Rows that are all one step apart. They are joined first, since a day may lie in two files."""
    return _Aggregator(files, site, options).build()


class _Aggregator:
    """The rows of all the files end to end, and what is noticed as they are reduced to days."""

    def __init__(self, files: Sequence[Rows], site: Mapping[str, float], options: Options) -> None:
        self.files = files
        self.step = files[0].times.step
        self.stamp_places = [options.stamp or rows.source.stamp for rows in files]
        ordinals = np.concatenate([rows.times.days for rows in files])
        self.period = find_period(ordinals, origin_of(files), _LONGEST_RECORD_YEARS)
        self.remarks: list[Remark] = []
        for rows in files:
            start = int(rows.times.days.min()) - self.period.first.toordinal()
            self.remarks += [move_remark(remark, start) for remark in rows.remarks]

        # One value for each row.
        self.day_of_row = ordinals - self.period.first.toordinal()
        self.file_of_row = np.repeat(np.arange(len(files)), [len(rows.times.days) for rows in files])
        self.stamps = np.concatenate([rows.times.stamps for rows in files])
        self.kept = np.concatenate([self._choose_rows(rows) for rows in files])
        self.solar_seconds = np.concatenate([self._convert_to_solar_time(rows, site, options) for rows in files])

        # One flag for each day.
        self.is_short = np.zeros(self.period.days, dtype=bool)
        self.has_overlap = np.zeros(self.period.days, dtype=bool)
        self.is_bridged = np.zeros(self.period.days, dtype=bool)

    def build(self) -> Weather:
        columns = {}
        for name, values in _join_columns(self.files):
            used = self._choose_values(values)
            columns[name] = self._reduce_to_days(name, values, used)
            if name in _HOURLY_NAMES and used.any():
                columns[_HOURLY_NAMES[name]] = self._interpolate_hours(name, values, used)
        remarks = [*self.remarks, *self._remark_on_result(columns)]
        return build_record(self.files, self.period, columns, remarks)

    def _choose_rows(self, rows: Rows) -> Flags:
        kept = choose_rows(rows)
        if not kept.all():
            self.remarks.append(remark_on_repeats(rows, kept, rows.times.days - self.period.first.toordinal()))
        return kept

    def _convert_to_solar_time(self, rows: Rows, site: Mapping[str, float], options: Options) -> Floats:
        """In seconds from the start of the first day."""
        stamps, remarks = solar_time.convert_to_solar_time(rows, site, options)
        self.remarks += remarks
        return stamps - DAY * self.period.first.toordinal()

    def _choose_values(self, values: Floats) -> Flags:
        """The rows that have a value, unless a later file has one for the same time."""
        known = self.kept & ~np.isnan(values)
        times, time_of_row = np.unique(self.stamps, return_inverse=True)
        latest_file = np.full(len(times), -1)
        np.maximum.at(latest_file, time_of_row[known], self.file_of_row[known])
        replaced = known & (self.file_of_row < latest_file[time_of_row])
        self.has_overlap[self.day_of_row[replaced]] = True
        used: Flags = known & ~replaced
        return used

    def _reduce_to_days(self, name: str, values: Floats, used: Flags) -> Floats:
        """NaN for a day that has too few rows."""
        day_of_value = self.day_of_row[used]
        seconds_covered = self.step * np.bincount(day_of_value, minlength=self.period.days)
        is_crowded = seconds_covered > DAY + HOUR + self.step
        if is_crowded.any():
            date = self.period.first + datetime.timedelta(int(is_crowded.argmax()))
            raise FileError(
                f"{origin_of(self.files)} has more rows on {date} than its usual step of "
                f"{self.step / 60:g} minutes allows. Give each step a file of its own."
            )
        seconds_needed = _WHOLE_DAY if name in _SUMMED or name in _EXTREMES else _MOST_OF_A_DAY
        has_enough = seconds_covered >= seconds_needed
        self.is_short |= has_enough & (seconds_covered < DAY)
        daily = _reduce(name, day_of_value, values[used], self.period.days)
        return np.where(has_enough, daily, np.nan)

    def _interpolate_hours(self, name: str, values: Floats, used: Flags) -> Floats:
        middles = self.solar_seconds[used] + self.step * self._find_lags(name)[self.file_of_row[used]]
        values = values[used]
        if name == "radiation":
            values = values * (_JOULES_PER_MEGAJOULE / self.step)
        hourly, is_bridged = solar_time.interpolate_hours(middles, values, self.step, self.period.days)
        self.is_bridged |= is_bridged
        return hourly

    def _find_lags(self, name: str) -> Floats:
        """For each file, the steps from a stamp to the middle of the period that its value stands for."""
        lags = []
        for rows, place in zip(self.files, self.stamp_places, strict=True):
            is_of_period = name == "radiation" or rows.source.holds_means
            lags.append(STAMPS[place or "end"] if is_of_period else 0.0)
        return np.array(lags)

    def _remark_on_result(self, columns: Mapping[str, Floats]) -> Iterator[Remark]:
        if None in self.stamp_places:
            text = "each row's radiation is taken to be that of the time before its stamp. If not, give --stamp."
            yield Remark(text, ("hourly_radiation",))
        if self.is_short.any():
            yield Remark("daily values come from under 24 hours", DAILY, np.flatnonzero(self.is_short))
        if self.has_overlap.any():
            text = "files overlap, and the one named last is used,"
            yield Remark(text, tuple(columns), np.flatnonzero(self.has_overlap))
        if self.is_bridged.any():
            yield Remark("a missing row is bridged by a straight line", HOURLY, np.flatnonzero(self.is_bridged))
        if self.step > HOUR and "tmax" not in self.files[0].columns:
            text = f"tmin and tmax come from rows {self.step / HOUR:g} hours apart, which may miss the extremes."
            yield Remark(text, ("tmin", "tmax"))
        if "hourly_radiation" in columns:
            yield from solar_time.remark_on_noon(columns["hourly_radiation"])


def _join_columns(files: Sequence[Rows]) -> Iterator[tuple[str, Floats]]:
    """Each quantity that has any values, with those of all the files end to end."""
    names = ["tmin", "tmax", "tmean"]
    for rows in files:
        names += rows.columns
    for name in dict.fromkeys(names):
        values = np.concatenate([_column_of(rows, name) for rows in files])
        if not np.isnan(values).all():
            yield name, values


def _column_of(rows: Rows, name: str) -> Floats:
    """A row's mean temperature stands in for its extremes, and they for it."""
    columns = rows.columns
    if name in columns:
        return columns[name]
    if name in ("tmin", "tmax") and "tmean" in columns:
        return columns["tmean"]
    if name == "tmean" and "tmin" in columns and "tmax" in columns:
        return (columns["tmin"] + columns["tmax"]) / 2
    return np.full(len(rows.times.days), np.nan)


def _reduce(name: str, day_of_value: IntArray, values: Floats, days: int) -> Floats:
    """Each day's extreme, total or mean, whichever suits the quantity."""
    if name in _EXTREMES:
        extremes = np.full(days, np.nan)
        _EXTREMES[name].at(extremes, day_of_value, values)
        return extremes
    totals = np.bincount(day_of_value, values, days).astype(np.float64)
    if name in _SUMMED:
        return totals
    means: Floats = totals / np.bincount(day_of_value, minlength=days).clip(1)
    return means
