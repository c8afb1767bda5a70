"""Doubts about weather that is possible, but may well be wrong. Each test judges all the rows of a window at once."""

import functools
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cropweave.declare.variables import Variable
from cropweave.errors import join_words
from cropweave.inputs.weather.atmosphere import Floats, saturation_pressure
from cropweave.inputs.weather.missing_codes import advise_on_code
from cropweave.inputs.weather.spells import Flags, Spell, describe_days
from cropweave.inputs.weather.window import DAYS_FOR_A_MEAN, TWILIGHT, Doubt, Window, describe_count

RARELY_ABOVE = {"tmin": 36.0, "tmax": 52.0, "radiation": 42.0, "rain": 250.0, "vapour_pressure": 4.5, "wind": 25.0}

_NEVER_STEADY = ("tmin", "tmax", "radiation")
_LONGEST_STEADY_SPELL = 9
_LONGEST_SPELL_OF_ZEROS = 3
_MOST_SPELLS_NAMED = 3
_POLAR_WINTER = 5
"""MJ m-2 d-1 at the top of the atmosphere, up to which a day may truly have no radiation."""

_BRIGHT_SEASON = 15
"""MJ m-2 d-1 at the top of the atmosphere, above which the share that reaches the ground is judged."""
_LEAST_SHARE_OF_RADIATION = 0.19
_LEAST_MEAN_WIND = 0.12
_MOST_MEAN_WIND = 10


class _SteadySpells(NamedTuple):
    """Spells of one value. Each array has an element for each."""

    rows: NDArray[np.intp]
    starts: NDArray[np.intp]
    lengths: NDArray[np.intp]
    values: Floats


def doubt_values(window: Window, read: Mapping[str, Variable]) -> Iterator[Doubt]:
    # A wrong unit explains odd values, and to accept those would hide it.
    explained = {name for name, doubt in window.weather.unit_doubts.items() if doubt.is_firm}
    judged = read.keys() - explained
    for name in RARELY_ABOVE:
        if name in judged:
            yield _doubt_extremes(window, name, read[name])
    yield _doubt_steady_spells(window, [name for name in _NEVER_STEADY if name in read])
    judged -= window.weather.limits.keys()
    if "radiation" in judged and window.latitudes is not None:
        yield doubt_dull_radiation(window)
    if "wind" in judged:
        yield _doubt_mean_wind(window)
    if "vapour_pressure" in judged and "tmax" in window.weather.columns:
        yield _doubt_supersaturation(window)


def _doubt_extremes(window: Window, name: str, variable: Variable) -> Doubt:
    values = window.measured(name)
    is_bound_by_sun = name == "radiation" and window.latitudes is not None
    threshold = window.top_of_atmosphere + TWILIGHT if is_bound_by_sun else RARELY_ABOVE[name]
    is_extreme = values > threshold
    if is_extreme.any():
        is_extreme &= ~window.is_accepted(name) & ~window.is_blocked(name, variable)
    # The row with the highest value is the example, so that the limit which it advises suits all.
    highest = values.max(axis=1, where=is_extreme, initial=0)

    def word(row: int) -> list[str]:
        days = np.flatnonzero(is_extreme[row])
        worst = days[(values - threshold)[row, days].argmax()]
        value = values[row, worst]
        if is_bound_by_sun:
            why = f"but {window.describe_top_of_atmosphere(row, worst)}. Check its unit, and the latitude's sign"
        else:
            why = "which is very rare"
        fact = f"{name} is {value:g} {variable.unit} on {window.date(row, worst)}, {why}.{describe_count(days)}"
        if doubt := window.weather.unit_doubts.get(name):
            fact += f" {doubt.explanation}"
        elif advice := advise_on_code(window.weather, name, value):
            fact += f" {advice}"
        return [f"{fact} If it is right, --limit {name}={np.ceil(highest[row]):g} accepts it."]

    return Doubt(("extremes", name), highest, word)


def _doubt_steady_spells(window: Window, names: list[str]) -> Doubt:
    """Zeros or one value, day after day, are how gaps get hidden."""
    columns = {name: window.column(name) for name in names}
    if "radiation" in names and window.latitudes is not None:
        is_dark = (columns["radiation"] == 0) & (window.top_of_atmosphere <= _POLAR_WINTER)
        columns["radiation"] = np.where(is_dark, np.nan, columns["radiation"])
    spells = {name: _find_suspect_spells(name, columns, window.lengths) for name in names}
    longest = np.zeros(len(window.lengths), dtype=np.intp)
    for found in spells.values():
        np.maximum.at(longest, found.rows, found.lengths)
    return Doubt("steady spells", longest, functools.partial(_word_steady_spells, window, spells))


def _find_suspect_spells(name: str, columns: Mapping[str, Floats], days_by_row: NDArray[np.int64]) -> _SteadySpells:
    spells = _find_steady_spells(columns[name])
    # A temperature can be 0 for a few days, but hardly when radiation and all else is too.
    is_all_zero = np.all([column[spells.rows, spells.starts] == 0 for column in columns.values()], axis=0)
    are_odd_zeros = (spells.lengths > _LONGEST_SPELL_OF_ZEROS) | (is_all_zero & ("radiation" in columns))
    # A column that never changes is a deliberate constant.
    is_stuck = (spells.lengths > _LONGEST_STEADY_SPELL) & (spells.lengths < days_by_row[spells.rows])
    is_suspect = np.where(spells.values == 0, are_odd_zeros | (name == "radiation"), is_stuck)
    return _SteadySpells._make(array[is_suspect] for array in spells)


def _find_steady_spells(values: Floats) -> _SteadySpells:
    """Those of zeros, and those of any other value that last more than a day."""
    is_repeat = np.zeros((len(values), values.shape[1] + 1), dtype=bool)
    is_repeat[:, 1:-1] = values[:, 1:] == values[:, :-1]
    is_as_day_before = is_repeat[:, :-1]
    is_as_day_after = is_repeat[:, 1:]
    is_steady = is_as_day_before | is_as_day_after | (values == 0)
    firsts = np.flatnonzero(is_steady & ~is_as_day_before)
    lasts = np.flatnonzero(is_steady & ~is_as_day_after)
    rows, starts = np.divmod(firsts, values.shape[1])
    return _SteadySpells(rows, starts, lasts - firsts + 1, values[rows, starts])


def _word_steady_spells(window: Window, spells: Mapping[str, _SteadySpells], row: int) -> list[str]:
    names_by_spell: dict[tuple[Spell, float], list[str]] = {}
    for name, found in spells.items():
        for index in np.flatnonzero(found.rows == row):
            start = int(found.starts[index])
            days = Spell(start, start + int(found.lengths[index]))
            names_by_spell.setdefault((days, found.values[index]), []).append(name)
    longest_first = sorted(names_by_spell, key=lambda spell: -spell[0].length)
    notes = []
    for days, value in sorted(longest_first[:_MOST_SPELLS_NAMED]):
        names = names_by_spell[days, value]
        verb = "are" if len(names) > 1 else "is"
        dates = describe_days(window.date(row), np.arange(days.start, days.stop))
        notes.append(f"{join_words(names)} {verb} {value:g} {dates}, which may hide a gap.")
    unnamed = len(longest_first) - _MOST_SPELLS_NAMED
    if unnamed > 0:
        notes.append(f"{unnamed} shorter spells of zeros or of one value may hide gaps too.")
    return notes


def _average(values: Floats, is_known: Flags) -> Floats:
    """For each row, or NaN if it has too few days to judge."""
    days = is_known.sum(axis=1)
    means: Floats = values.sum(axis=1, where=is_known) / np.where(days >= DAYS_FOR_A_MEAN, days, np.nan)
    return means


def doubt_dull_radiation(window: Window) -> Doubt:
    radiation = window.measured("radiation")
    is_known = np.isfinite(radiation)
    top = _average(window.top_of_atmosphere, is_known)
    shares = _average(radiation, is_known) / np.where(top > _BRIGHT_SEASON, top, np.nan)

    def word(row: int) -> list[str]:
        fact = f"radiation is only {shares[row]:.0%} of that at the top of the atmosphere."
        return [f"{fact} It may be in kWh m-2, or be hours of sunshine."]

    return Doubt("dull radiation", shares < _LEAST_SHARE_OF_RADIATION, word)


def _doubt_mean_wind(window: Window) -> Doubt:
    wind = window.column("wind")
    means = _average(wind, np.isfinite(wind))
    is_odd = (means <= _LEAST_MEAN_WIND) | (means >= _MOST_MEAN_WIND)
    return Doubt("mean wind", is_odd, lambda row: [f"wind is {means[row]:.2g} m s-1 on average. Check its unit."])


def _doubt_supersaturation(window: Window) -> Doubt:
    pressure = window.column("vapour_pressure")
    is_above = pressure > 1.25 * saturation_pressure(window.column("tmax")) + 0.1
    can_judge = np.isfinite(pressure).sum(axis=1) >= DAYS_FOR_A_MEAN

    def word(row: int) -> list[str]:
        dates = describe_days(window.date(row), np.flatnonzero(is_above[row]))
        return [f"vapour_pressure is well above saturation at tmax {dates}."]

    return Doubt("supersaturation", is_above.sum(axis=1) * can_judge, word)
