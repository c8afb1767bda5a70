"""Which days of a weather record a run cannot use, and which it can use only with a warning."""

import datetime
from collections.abc import Iterator, Mapping
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.declare.variables import Variable
from cropweave.inputs.weather.atmosphere import Floats, days_of_year, saturation_pressure, top_of_atmosphere
from cropweave.inputs.weather.names import QUANTITIES, how_to_name, split_unit
from cropweave.inputs.weather.record import DAILY, HOURLY, Record, Remark, Weather
from cropweave.inputs.weather.spells import Flags, dates_text, spells
from cropweave.inputs.weather.units import conversion

_TWILIGHT = 0.5
"""MJ m-2 d-1 that can reach the ground beyond the top-of-atmosphere figure, which leaves out refraction."""
_HIGH_LATITUDE = 60
"""From here on that figure nears nothing in winter, so exceeding it is no proof of a wrong unit."""
_RARELY_ABOVE = {"tmin": 36.0, "tmax": 52.0, "radiation": 42.0, "rain": 250.0, "vapour_pressure": 4.5, "wind": 25.0}
_LONGEST_STEADY_SPELL = {"tmin": 9, "tmax": 9, "radiation": 9}
_DAYS_FOR_A_MEAN = 30
_MISTAKEN_UNITS = {
    "temperature": (("degF", "K", "0.1 degC"), 5.0, 30.0),
    "radiation": (("W m-2", "0.1 MJ m-2", "J cm-2", "kJ m-2", "J m-2"), 2.0, 30.0),
    "vapour_pressure": (("hPa", "Pa"), 0.3, 3.5),
    "wind": (("km d-1",), 0.5, 8.0),
}
"""The units that a column is often in without saying so, and the range of an ordinary median in ours."""


def blocked_days(
    weather: Record, read: Mapping[str, Variable], first: datetime.date, days: int, latitude: Any
) -> NDArray[np.bool_]:
    """For each of these days, whether a variable that is `read` is missing or impossible.

    A grid's columns have a row for each cell, and then so have `latitude` and the answer.
    """
    window = _Window(weather, first, days, latitude)
    blocked = np.zeros(days, dtype=bool)
    for name, variable in read.items():
        blocked = blocked | window.blocked(name, variable)
    return blocked


def obstacle(weather: Weather, read: Mapping[str, Variable], date: datetime.date, latitude: float | None) -> str:
    """Why a day is blocked."""
    window = _Window(weather, date, 1, latitude)
    names = [name for name, variable in read.items() if window.blocked(name, variable)[0]]
    if not np.isnan(window.column(names[0])).any():
        return f"{weather.origin}: {window.impossible(names[0], read[names[0]], 0)}"
    gaps = {name: _gap(weather, name, window.start) for name in names if np.isnan(window.column(name)).any()}
    start, stop = gap = gaps[names[0]]
    absent = " or ".join(name for name in weather.columns if gaps.get(name) == gap)
    first, last = (weather.first + datetime.timedelta(day) for day in (start, stop - 1))
    remedies = ["Supply the values"]
    if stop - start <= 366 and names[0] in (*DAILY, *HOURLY):
        remedies.append(f"fill gaps of that length with --fill-gaps {stop - start}")
    if absent == "radiation":
        remedies.append("estimate them with --estimate-radiation temperature")
    spell = f"on {first}" if first == last else f"from {first} to {last} ({stop - start} days)"
    return f"{weather.origin} has no {absent} {spell}. {', or '.join(remedies)}."


def doubts(
    weather: Weather,
    read: Mapping[str, Variable],
    first: datetime.date,
    last: datetime.date,
    latitude: float | None = None,
) -> list[str]:
    """Notes on the values that a run over these days has used, but that the user should look at."""
    latitude = weather.site.get("latitude") if latitude is None else latitude
    window = _Window(weather, first, (last - first).days + 1, latitude)
    notes = [*window.remarks(read), *window.extremes(read), *window.steady_spells(read), *window.odd_means(read)]
    if "wind" in read and weather.wind_height not in (None, 2):
        notes.append(
            f"wind was measured at {weather.wind_height:g} m, and is used as it is. --wind-to-2m reduces it to 2 m."
        )
    return [f"{weather.origin}: {note}" for note in notes]


def impossibilities(weather: Weather, read: Mapping[str, Variable]) -> Iterator[str]:
    """The values, anywhere in a record, that would stop a run."""
    window = _Window(weather, weather.first, weather.days, weather.site.get("latitude"))
    for name, variable in read.items():
        missing = np.isnan(window.column(name)).reshape(weather.days, -1).any(axis=1)
        days = np.flatnonzero(window.blocked(name, variable) & ~missing)
        if days.size:
            yield window.impossible(name, variable, days[0]) + _others(days)
    if read.keys() >= {"tmin", "tmax"} and (days := np.flatnonzero(window.column("tmin") > window.column("tmax"))).size:
        yield f"tmin is above tmax {dates_text(weather.first, days)}."


def with_units_judged(weather: Weather) -> Weather:
    """A winter in degF can pass for a summer in degC, so a record is also judged as a whole."""
    window = _Window(weather, weather.first, weather.days, weather.site.get("latitude"))
    names = [name for name in DAILY if name in weather.columns and name not in weather.limits]
    doubted = {
        name: units for name in names if weather.days >= _DAYS_FOR_A_MEAN and (units := window.likely_units(name))
    }
    remarks = [
        Remark(
            f"{name} as a whole looks as if it were in {' or '.join(units)}. Check its unit.",
            ("tmin", "tmax") if QUANTITIES[name].kind == "temperature" else (name,),
        )
        for name, units in doubted.items()
    ]
    return attrs.evolve(weather, remarks=(*weather.remarks, *remarks), doubted_units=frozenset(doubted))


def _gap(weather: Weather, name: str, day: int) -> tuple[int, int]:
    missing = np.isnan(weather.columns[name]).reshape(weather.days, -1).any(axis=1)
    return next((start, stop) for start, stop in spells(np.flatnonzero(missing)) if start <= day < stop)


def _others(days: NDArray[np.intp]) -> str:
    return f" There are {days.size} such days." if days.size > 1 else ""


@attrs.frozen
class _Window:
    """Some days of a record, counted from `first`."""

    weather: Record
    first: datetime.date
    days: int
    latitude: Any

    @property
    def start(self) -> int:
        return (self.first - self.weather.first).days

    def date(self, day: int) -> datetime.date:
        return self.first + datetime.timedelta(int(day))

    def column(self, name: str) -> Floats:
        column, days = self.weather.columns[name], slice(self.start, self.start + self.days)
        return column[days] if name in HOURLY else column[..., days]

    def measured(self, name: str) -> Floats:
        """Radiation is judged as it was before a scenario changed it."""
        return self.column(name) / self.weather.radiation_factor if name.endswith("radiation") else self.column(name)

    def north(self) -> Any:
        return np.reshape(self.latitude, (-1, 1)) if np.ndim(self.latitude) else self.latitude

    def bound(self) -> Floats:
        return top_of_atmosphere(self.north(), days_of_year(self.first, self.days))

    def accepted(self, name: str) -> Flags:
        low, high = self.weather.limits.get(name, (np.inf, -np.inf))
        return (self.measured(name) >= low) & (self.measured(name) <= high)

    def blocked(self, name: str, variable: Variable) -> Flags:
        column = self.measured(name)
        allowed = (column >= variable.range.least) & (column <= variable.range.high)
        if name == "radiation" and name in self.weather.doubted_units and self.latitude is not None:
            # Otherwise it gets a warning: it may be a faulty sensor, a growth chamber or a made-up experiment.
            allowed &= (column <= self.bound() + _TWILIGHT) | (np.abs(self.north()) >= _HIGH_LATITUDE)
        allowed |= self.accepted(name)
        if variable.kind is not float:
            allowed &= column == column.round()
        return np.asarray(~(allowed.all(axis=-1) if name in HOURLY else allowed))

    def impossible(self, name: str, variable: Variable, day: int) -> str:
        values = np.ravel(self.column(name)[day])
        value = next((each for each in values if each not in variable.range), values[0])
        text = f"{name} is {value:g} on {self.date(day)}"
        if name == "radiation" and value > 0 and self.latitude is not None:
            text += f", but {self._bound_text(day)}."
        elif name == "radiation" and value > 0:
            text += f" ({variable.allowed}): no day brings more to the top of the atmosphere anywhere."
        else:
            text += f" ({variable.allowed})."
        if units := self.likely_units(name):
            sources = (each.columns[name] for each in getattr(self.weather, "readings", ()) if name in each.columns)
            column = f"{split_unit(next(sources, name))[0]} ({units[0]})"
            return f"{text} The column is probably in {' or '.join(units)}. {how_to_name(name, column)}"
        limit = (
            f"{np.floor(value):g}:{variable.range.high:g}" if value < variable.range.least else f"{np.ceil(value):g}"
        )
        accept = f", or accept it with --limit {name}={limit}" if name in (*DAILY, *HOURLY) else ""
        return f"{text} Correct the value{accept}."

    def _bound_text(self, day: int) -> str:
        bound = self.bound()[day]
        return f"only {bound:.1f} MJ m-2 d-1 reach the top of the atmosphere that day at latitude {self.latitude:g}"

    def likely_units(self, name: str) -> list[str]:
        """The units in which the column as a whole would be ordinary, if it is not in ours."""
        if name not in QUANTITIES or np.isnan(self.weather.columns[name]).all():
            return []
        kind, whole = QUANTITIES[name].kind, _Window(self.weather, self.weather.first, self.weather.days, self.latitude)
        units, low, high = _MISTAKEN_UNITS.get(name) or _MISTAKEN_UNITS.get(kind) or ((), 0, np.inf)
        median = float(np.nanmedian(whole.measured(name)))
        if name == "radiation" and self.latitude is not None:
            low, high = np.array([0.15, 1.0]) * np.mean(whole.bound()) + [0, _TWILIGHT]
        if median <= high:
            return []
        converted = {unit: convert(median) for unit in units if (convert := conversion(unit, kind))}
        return [unit for unit, value in converted.items() if low <= value <= high][:2]

    def remarks(self, read: Mapping[str, Variable]) -> Iterator[str]:
        for remark in self.weather.remarks:
            if read.keys().isdisjoint(remark.variables):
                continue
            if remark.days is None:
                yield remark.text
                continue
            start, stop = np.searchsorted(remark.days, [self.start, self.start + self.days])
            if stop > start:
                yield f"{remark.text} {dates_text(self.weather.first, remark.days[start:stop])}."

    def extremes(self, read: Mapping[str, Variable]) -> Iterator[str]:
        for name in (name for name in _RARELY_ABOVE if name in read):
            column, by_sun = self.measured(name), name == "radiation" and self.latitude is not None
            excess = column - (self.bound() + _TWILIGHT if by_sun else _RARELY_ABOVE[name])
            days = np.flatnonzero((excess > 0) & ~self.accepted(name) & ~self.blocked(name, read[name]))
            if days.size:
                day = days[excess[days].argmax()]
                why = (
                    f"but {self._bound_text(day)}. Check its unit, and the latitude's sign"
                    if by_sun
                    else "which is very rare"
                )
                yield (
                    f"{name} is {column[day]:g} {read[name].unit} on {self.date(day)}, {why}.{_others(days)}"
                    f" If it is right, --limit {name}={np.ceil(column[days].max()):g} accepts it."
                )

    def steady_spells(self, read: Mapping[str, Variable]) -> Iterator[str]:
        """Zeros or one value, day after day, are how gaps get hidden."""
        names = [name for name in _LONGEST_STEADY_SPELL if name in read]
        zero = {name: self.column(name) == 0 for name in names}
        if "radiation" in zero:
            zero["radiation"] &= self.bound() > 5 if self.latitude is not None else True
        found: dict[tuple[int, int, float], list[str]] = {}
        for name in names:
            column = self.column(name)
            for start, stop in spells(np.flatnonzero(zero[name])):
                together = len(names) > 1 and all(zero[other][start] for other in names)
                if stop - start >= 4 or name == "radiation" or (together and "radiation" in zero):
                    found.setdefault((start, stop, 0.0), []).append(name)
            for start, stop in spells(np.flatnonzero((column[1:] == column[:-1]) & (column[1:] != 0))):
                # A column that never changes is a deliberate constant.
                if _LONGEST_STEADY_SPELL[name] <= stop - start < self.days - 1:
                    found.setdefault((start, stop + 1, column[start]), []).append(name)
        longest = sorted(found, key=lambda spell: spell[0] - spell[1])
        for start, stop, value in sorted(longest[:3]):
            *others, last = found[start, stop, value]
            subject = f"{', '.join(others)} and {last} are" if others else f"{last} is"
            yield f"{subject} {value:g} {dates_text(self.first, np.arange(start, stop))}, which may hide a gap."
        if longest[3:]:
            yield f"{len(longest[3:])} shorter spells of zeros or of one value may hide gaps too."

    def odd_means(self, read: Mapping[str, Variable]) -> Iterator[str]:
        """Signs of a wrong unit in which every value is possible."""
        columns = {
            name: self.measured(name)
            for name in read.keys() & QUANTITIES.keys() - self.weather.limits.keys()
            if np.isfinite(self.column(name)).sum() >= _DAYS_FOR_A_MEAN
        }
        if "radiation" in columns and self.latitude is not None:
            total, bound = np.nansum(columns["radiation"]), self.bound()[np.isfinite(columns["radiation"])].sum()
            if total < 0.19 * bound and bound > 15 * self.days:
                yield (
                    f"radiation is only {total / bound:.0%} of that at the top of the atmosphere. "
                    "It may be in kWh m-2, or be hours of sunshine."
                )
        if "wind" in columns and not 0.12 < (mean := np.nanmean(columns["wind"])) < 10:
            yield f"wind is {mean:.2g} m s-1 on average. Check its unit."
        if "vapour_pressure" in columns and "tmax" in self.weather.columns:
            wet = np.flatnonzero(columns["vapour_pressure"] > 1.25 * saturation_pressure(self.column("tmax")) + 0.1)
            if wet.size:
                yield f"vapour_pressure is well above saturation at tmax {dates_text(self.first, wet)}."
