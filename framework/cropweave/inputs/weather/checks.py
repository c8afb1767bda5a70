"""Which days of a weather record a run cannot use, and which it can use only with a warning."""

import datetime
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cropweave.declare.variables import Variable
from cropweave.inputs.weather.missing_codes import advise_on_code
from cropweave.inputs.weather.options import LONGEST_FILLED_GAP
from cropweave.inputs.weather.record import DAILY, HOURLY, Record, Remark, Weather
from cropweave.inputs.weather.spells import Spell, any_by_day, describe_days, find_spells
from cropweave.inputs.weather.suspect_values import doubt_values
from cropweave.inputs.weather.window import Doubt, Window, describe_count

_MOST_FROM_LAMPS = 90
"""MJ m-2 d-1: about the noon sun all day long. Other values beyond their ranges make models fail, so get no limit."""


def find_blocked_days(
    weather: Record, read: Mapping[str, Variable], first: datetime.date, days: int, latitude: Any
) -> NDArray[np.bool_]:
    """For each of these days, whether a variable that is `read` is missing or impossible.

    A grid's columns have a row for each cell, and then so have `latitude` and the answer.
    """
    window = Window.of_days(weather, first, days, latitude)
    blocked = np.zeros((np.size(latitude), days), dtype=bool)
    for name, variable in read.items():
        blocked |= window.is_blocked(name, variable)
    return blocked.reshape(*np.shape(latitude), days)


def word_blockage(weather: Weather, read: Mapping[str, Variable], date: datetime.date, latitude: float | None) -> str:
    """Why a day is blocked."""
    window = Window.of_days(weather, date, 1, latitude)
    blocked = [name for name, variable in read.items() if window.is_blocked(name, variable).any()]
    missing = [name for name in blocked if np.isnan(window.column(name)).any()]
    name = blocked[0]
    doubt = weather.unit_doubts.get(name)
    if doubt and doubt.stops:
        return f"{weather.origin}: {doubt.note}"
    if name in missing:
        return _describe_gap(weather, missing, (date - weather.first).days)
    return f"{weather.origin}: {_describe_impossible(window, name, read[name], 0)}"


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
    window = Window.of_days(weather, first, (last - first).days + 1, latitude)
    for doubt in weigh_doubts(window, read):
        if doubt.weights[0]:
            yield from doubt.word(0)


def weigh_doubts(window: Window, read: Mapping[str, Variable]) -> Iterator[Doubt]:
    """All that a run is told about its weather, for each row of a window."""
    weather = window.weather
    for remark in weather.remarks:
        if not read.keys().isdisjoint(remark.variables):
            yield _weigh_remark(window, remark)
    yield from doubt_values(window, read)
    if "wind" in read and weather.wind_height not in (None, 2):
        text = f"wind was measured at {weather.wind_height:g} m, and is used as it is. --wind-to-2m reduces it to 2 m."
        yield _weigh_remark(window, Remark(text, ("wind",)))


def _weigh_remark(window: Window, remark: Remark) -> Doubt:
    flags = remark.mark_days(window.weather.days)
    if flags is None:
        return Doubt(remark.text, np.ones_like(window.lengths), lambda row: [remark.text], is_on_record=True)
    is_met = window.pick(flags)

    def word(row: int) -> list[str]:
        return [f"{remark.text} {describe_days(window.date(row), np.flatnonzero(is_met[row]))}."]

    return Doubt(remark.text, is_met.sum(axis=1), word)


def find_impossibilities(weather: Weather, read: Mapping[str, Variable]) -> Iterator[str]:
    """The values, anywhere in a record, that would stop a run."""
    window = Window.of_days(weather, weather.first, weather.days, weather.site.get("latitude"))
    stopping = {name: doubt.note for name, doubt in weather.unit_doubts.items() if doubt.stops and name in read}
    yield from dict.fromkeys(stopping.values())
    for name, variable in read.items():
        is_missing = any_by_day(np.isnan(weather.columns[name]))
        days = np.flatnonzero(window.is_blocked(name, variable)[0] & ~is_missing)
        if days.size and name not in stopping:
            yield _describe_impossible(window, name, variable, days[0]) + describe_count(days)
    if "tmin" in read and "tmax" in read:
        days = np.flatnonzero(weather.columns["tmin"] > weather.columns["tmax"])
        if days.size:
            yield f"tmin is above tmax {describe_days(weather.first, days)}."


def _describe_gap(weather: Weather, missing: list[str], day: int) -> str:
    """The gap in the first of the variables that are `missing` on a day, and in any others that have just that gap."""
    gaps = {name: _find_gap(weather, name, day) for name in missing}
    gap = gaps[missing[0]]
    absent = [name for name in weather.columns if gaps.get(name) == gap]
    remedies = ["Supply the values"]
    has_other_days = gap.length < weather.days
    if gap.length <= LONGEST_FILLED_GAP and has_other_days and missing[0] in (*DAILY, *HOURLY):
        remedies.append(f"fill gaps of that length with --fill-gaps {gap.length}")
    if absent == ["radiation"] and _has_temperatures(weather, gap):
        needs = "" if "latitude" in weather.site else " and --latitude"
        remedies.append(f"estimate them with --estimate-radiation temperature{needs}")
    dates = describe_days(weather.first, np.arange(gap.start, gap.stop))
    return f"{weather.origin} has no {' or '.join(absent)} {dates}. {', or '.join(remedies)}."


def _find_gap(weather: Weather, name: str, day: int) -> Spell:
    is_missing = any_by_day(np.isnan(weather.columns[name]))
    gaps = find_spells(np.flatnonzero(is_missing))
    return next(gap for gap in gaps if gap.start <= day < gap.stop)


def _has_temperatures(weather: Weather, days: Spell) -> bool:
    columns = weather.columns
    return all(name in columns and np.isfinite(columns[name][slice(*days)]).any() for name in ("tmin", "tmax"))


def _describe_impossible(window: Window, name: str, variable: Variable, day: int) -> str:
    """On a day of a window's only row."""
    values = np.ravel(window.column(name)[0, day])
    out_of_range = [value for value in values if value not in variable.range]
    value = out_of_range[0] if out_of_range else values[0]
    fact = f"{name} is {value:g} on {window.date(0, day)}"
    is_too_bright = name == "radiation" and value > 0
    if is_too_bright and window.latitudes is not None:
        fact += f", but {window.describe_top_of_atmosphere(0, day)}."
    elif is_too_bright:
        fact += f" ({variable.allowed}): no day brings more to the top of the atmosphere anywhere."
    else:
        fact += f" ({variable.allowed})."
    weather = window.weather
    if doubt := weather.unit_doubts.get(name):
        return f"{fact} {doubt.explanation}"
    if advice := advise_on_code(weather, name, value):
        return f"{fact} {advice}"
    if is_too_bright:
        highest = np.nanmax(weather.columns[name]) / weather.radiation_factor
        if highest <= _MOST_FROM_LAMPS:
            return f"{fact} Correct the value, or accept it with --limit {name}={np.ceil(highest):g}."
    return f"{fact} Correct the value."
