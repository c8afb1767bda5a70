"""Which days of a weather record a run cannot use, and which it can use only with a warning."""

import datetime
from collections.abc import Iterator, Mapping
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.declare.variables import Variable
from cropweave.inputs.weather import suspect_values
from cropweave.inputs.weather.names import QUANTITIES, how_to_name, without_unit
from cropweave.inputs.weather.options import LONGEST_FILLED_GAP
from cropweave.inputs.weather.record import DAILY, HOURLY, Record, Remark, Weather
from cropweave.inputs.weather.spells import Spell, any_by_day, describe_days, find_spells
from cropweave.inputs.weather.window import DAYS_FOR_A_MEAN, Window, describe_count


def find_blocked_days(
    weather: Record, read: Mapping[str, Variable], first: datetime.date, days: int, latitude: Any
) -> NDArray[np.bool_]:
    """For each of these days, whether a variable that is `read` is missing or impossible.

    A grid's columns have a row for each cell, and then so have `latitude` and the answer.
    """
    window = Window(weather, first, days, latitude)
    blocked = np.zeros(days, dtype=bool)
    for name, variable in read.items():
        blocked = blocked | window.is_blocked(name, variable)
    return blocked


def word_blockage(weather: Weather, read: Mapping[str, Variable], date: datetime.date, latitude: float | None) -> str:
    """Why a day is blocked."""
    window = Window(weather, date, 1, latitude)
    blocked = [name for name, variable in read.items() if window.is_blocked(name, variable)[0]]
    missing = [name for name in blocked if np.isnan(window.column(name)).any()]
    name = blocked[0]
    if name in missing:
        return _describe_gap(weather, missing, window.start)
    return f"{weather.origin}: {_describe_impossible(weather, window, name, read[name], 0)}"


def word_doubts(
    weather: Weather,
    read: Mapping[str, Variable],
    first: datetime.date,
    last: datetime.date,
    latitude: float | None = None,
) -> list[str]:
    """Notes on the values that a run over these days has used, but that the user should look at."""
    return [f"{weather.origin}: {note}" for note in find_doubts(weather, read, first, last, latitude)]


def find_doubts(
    weather: Weather,
    read: Mapping[str, Variable],
    first: datetime.date,
    last: datetime.date,
    latitude: float | None = None,
) -> Iterator[str]:
    """The notes of `word_doubts`, without the record's origin before each."""
    if latitude is None:
        latitude = weather.site.get("latitude")
    window = Window(weather, first, (last - first).days + 1, latitude)
    yield from _tell_remarks(window, read)
    yield from suspect_values.note_extremes(window, read)
    yield from suspect_values.note_steady_spells(window, read)
    yield from suspect_values.note_odd_means(window, read)
    if "wind" in read and weather.wind_height not in (None, 2):
        yield f"wind was measured at {weather.wind_height:g} m, and is used as it is. --wind-to-2m reduces it to 2 m."


def find_impossibilities(weather: Weather, read: Mapping[str, Variable]) -> Iterator[str]:
    """The values, anywhere in a record, that would stop a run."""
    window = _whole_of(weather)
    for name, variable in read.items():
        is_missing = any_by_day(np.isnan(window.column(name)))
        days = np.flatnonzero(window.is_blocked(name, variable) & ~is_missing)
        if days.size:
            yield _describe_impossible(weather, window, name, variable, days[0]) + describe_count(days)
    if "tmin" in read and "tmax" in read:
        days = np.flatnonzero(window.column("tmin") > window.column("tmax"))
        if days.size:
            yield f"tmin is above tmax {describe_days(weather.first, days)}."


def judge_units(weather: Weather) -> Weather:
    """A winter in degF can pass for a summer in degC, so a record is also judged as a whole."""
    window = _whole_of(weather)
    remarks = list(weather.remarks)
    doubted = set()
    for name in DAILY:
        if name not in weather.columns or name in weather.limits or weather.days < DAYS_FOR_A_MEAN:
            continue
        if units := window.guess_units(name):
            text = f"{name} as a whole looks as if it were in {' or '.join(units)}. Check its unit."
            concerned = ("tmin", "tmax") if QUANTITIES[name].kind == "temperature" else (name,)
            remarks.append(Remark(text, concerned))
            doubted.add(name)
    return attrs.evolve(weather, remarks=tuple(remarks), doubted_units=frozenset(doubted))


def _whole_of(weather: Weather) -> Window:
    return Window(weather, weather.first, weather.days, weather.site.get("latitude"))


def _tell_remarks(window: Window, read: Mapping[str, Variable]) -> Iterator[str]:
    """Those of the record's remarks that concern these variables and these days."""
    for remark in window.weather.remarks:
        if read.keys().isdisjoint(remark.variables):
            continue
        if remark.days is None:
            yield remark.text
            continue
        start, stop = np.searchsorted(remark.days, [window.start, window.start + window.days])
        if stop > start:
            yield f"{remark.text} {describe_days(window.weather.first, remark.days[start:stop])}."


def _describe_gap(weather: Weather, missing: list[str], day: int) -> str:
    """The gap in the first of the variables that are `missing` on a day, and in any others that have just that gap."""
    gaps = {name: _find_gap(weather, name, day) for name in missing}
    gap = gaps[missing[0]]
    absent = [name for name in weather.columns if gaps.get(name) == gap]
    remedies = ["Supply the values"]
    if gap.length <= LONGEST_FILLED_GAP and missing[0] in (*DAILY, *HOURLY):
        remedies.append(f"fill gaps of that length with --fill-gaps {gap.length}")
    if absent == ["radiation"]:
        remedies.append("estimate them with --estimate-radiation temperature")
    dates = describe_days(weather.first, np.arange(gap.start, gap.stop))
    return f"{weather.origin} has no {' or '.join(absent)} {dates}. {', or '.join(remedies)}."


def _find_gap(weather: Weather, name: str, day: int) -> Spell:
    is_missing = any_by_day(np.isnan(weather.columns[name]))
    gaps = find_spells(np.flatnonzero(is_missing))
    return next(gap for gap in gaps if gap.start <= day < gap.stop)


def _describe_impossible(weather: Weather, window: Window, name: str, variable: Variable, day: int) -> str:
    values = np.ravel(window.column(name)[day])
    out_of_range = [value for value in values if value not in variable.range]
    value = out_of_range[0] if out_of_range else values[0]
    fact = f"{name} is {value:g} on {window.date(day)}"
    is_too_bright = name == "radiation" and value > 0
    if is_too_bright and window.latitude is not None:
        fact += f", but {window.describe_top_of_atmosphere(day)}."
    elif is_too_bright:
        fact += f" ({variable.allowed}): no day brings more to the top of the atmosphere anywhere."
    else:
        fact += f" ({variable.allowed})."
    if units := window.guess_units(name):
        advice = how_to_name(name, f"{_label_in_file(weather, name)} ({units[0]})")
        return f"{fact} The column is probably in {' or '.join(units)}. {advice}"
    if name not in (*DAILY, *HOURLY):
        return f"{fact} Correct the value."
    return f"{fact} Correct the value, or accept it with --limit {name}={_suggest_limit(value, variable)}."


def _suggest_limit(value: float, variable: Variable) -> str:
    if value < variable.range.least:
        return f"{np.floor(value):g}:{variable.range.high:g}"
    return f"{np.ceil(value):g}"


def _label_in_file(weather: Weather, name: str) -> str:
    for reading in weather.readings:
        if name in reading.columns:
            return without_unit(reading.columns[name])
    return name
