"""Notes on weather that is possible, but may well be wrong."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from cropweave.declare.variables import Variable
from cropweave.inputs.weather.atmosphere import Floats, saturation_pressure
from cropweave.inputs.weather.spells import Spell, describe_days, find_spells
from cropweave.inputs.weather.window import DAYS_FOR_A_MEAN, TWILIGHT, Window, describe_count

_RARELY_ABOVE = {"tmin": 36.0, "tmax": 52.0, "radiation": 42.0, "rain": 250.0, "vapour_pressure": 4.5, "wind": 25.0}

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


class _SteadySpell(NamedTuple):
    days: Spell
    value: float


def note_extremes(window: Window, read: Mapping[str, Variable]) -> Iterator[str]:
    for name, rare_value in _RARELY_ABOVE.items():
        if name not in read:
            continue
        values = window.measured(name)
        is_bound_by_sun = name == "radiation" and window.latitude is not None
        threshold = window.top_of_atmosphere() + TWILIGHT if is_bound_by_sun else rare_value
        excess = values - threshold
        days = np.flatnonzero((excess > 0) & ~window.is_accepted(name) & ~window.is_blocked(name, read[name]))
        if not days.size:
            continue
        worst = days[excess[days].argmax()]
        if is_bound_by_sun:
            why = f"but {window.describe_top_of_atmosphere(worst)}. Check its unit, and the latitude's sign"
        else:
            why = "which is very rare"
        limit = np.ceil(values[days].max())
        yield (
            f"{name} is {values[worst]:g} {read[name].unit} on {window.date(worst)}, {why}.{describe_count(days)}"
            f" If it is right, --limit {name}={limit:g} accepts it."
        )


def note_steady_spells(window: Window, read: Mapping[str, Variable]) -> Iterator[str]:
    """Zeros or one value, day after day, are how gaps get hidden."""
    names_by_spell = _find_steady_spells(window, [name for name in _NEVER_STEADY if name in read])
    longest_first = sorted(names_by_spell, key=lambda spell: -spell.days.length)
    for spell in sorted(longest_first[:_MOST_SPELLS_NAMED]):
        *others, last = names_by_spell[spell]
        subject = f"{', '.join(others)} and {last} are" if others else f"{last} is"
        dates = describe_days(window.first, np.arange(spell.days.start, spell.days.stop))
        yield f"{subject} {spell.value:g} {dates}, which may hide a gap."
    unnamed = len(longest_first) - _MOST_SPELLS_NAMED
    if unnamed > 0:
        yield f"{unnamed} shorter spells of zeros or of one value may hide gaps too."


def _find_steady_spells(window: Window, names: list[str]) -> dict[_SteadySpell, list[str]]:
    """Each suspect spell, with the variables that have it."""
    is_zero = {name: window.column(name) == 0 for name in names}
    if "radiation" in names and window.latitude is not None:
        is_zero["radiation"] &= window.top_of_atmosphere() > _POLAR_WINTER
    names_by_spell: dict[_SteadySpell, list[str]] = {}
    for name in names:
        for days in find_spells(np.flatnonzero(is_zero[name])):
            # A temperature can be 0 for a few days, but hardly when radiation and all else is too.
            is_all_zero = "radiation" in names and all(is_zero[other][days.start] for other in names)
            if name == "radiation" or is_all_zero or days.length > _LONGEST_SPELL_OF_ZEROS:
                names_by_spell.setdefault(_SteadySpell(days, 0.0), []).append(name)
        for spell in _find_repeated_values(window.column(name)):
            names_by_spell.setdefault(spell, []).append(name)
    return names_by_spell


def _find_repeated_values(column: Floats) -> Iterator[_SteadySpell]:
    """The long spells of one value other than zero."""
    is_as_next_day = (column[1:] == column[:-1]) & (column[1:] != 0)
    for repeats in find_spells(np.flatnonzero(is_as_next_day)):
        days = Spell(repeats.start, repeats.stop + 1)
        # A column that never changes is a deliberate constant.
        if _LONGEST_STEADY_SPELL < days.length < len(column):
            yield _SteadySpell(days, column[days.start])


def note_odd_means(window: Window, read: Mapping[str, Variable]) -> Iterator[str]:
    """Signs of a wrong unit in which every value is possible."""

    def can_judge(name: str) -> bool:
        if name not in read or name in window.weather.limits:
            return False
        return bool(np.isfinite(window.column(name)).sum() >= DAYS_FOR_A_MEAN)

    if can_judge("radiation") and window.latitude is not None:
        radiation = window.measured("radiation")
        total = np.nansum(radiation)
        total_at_top = window.top_of_atmosphere()[np.isfinite(radiation)].sum()
        if total < _LEAST_SHARE_OF_RADIATION * total_at_top and total_at_top > _BRIGHT_SEASON * window.days:
            yield (
                f"radiation is only {total / total_at_top:.0%} of that at the top of the atmosphere. "
                "It may be in kWh m-2, or be hours of sunshine."
            )
    if can_judge("wind"):
        mean = np.nanmean(window.column("wind"))
        if not _LEAST_MEAN_WIND < mean < _MOST_MEAN_WIND:
            yield f"wind is {mean:.2g} m s-1 on average. Check its unit."
    if can_judge("vapour_pressure") and "tmax" in window.weather.columns:
        well_above_saturation = 1.25 * saturation_pressure(window.column("tmax")) + 0.1
        days = np.flatnonzero(window.column("vapour_pressure") > well_above_saturation)
        if days.size:
            yield f"vapour_pressure is well above saturation at tmax {describe_days(window.first, days)}."
