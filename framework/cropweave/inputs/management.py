"""What the farmer does: sowing, irrigation and fertiliser."""

import numbers
import re
from collections.abc import Iterable
from typing import Any

import attrs

from cropweave.declare import standard_inputs, values
from cropweave.errors import InputError
from cropweave.files.toml import as_table
from cropweave.inputs.rules import Rule
from cropweave.inputs.sowing import Day, Sowing, SowingLike, as_day, as_sowing

Applications = tuple[tuple[Day, float] | Rule, ...]

LONGEST_RUN = 366_000
APPLIED = tuple(variable.name for variable in standard_inputs.APPLICATIONS)
RARELY_APPLIED = {"irrigation": 250.0, "fertiliser": 400.0}
"""More than this on one day may well be in another unit."""
SPORADIC = ("rain", *APPLIED)
"""Amounts that come on single days, so that a series of them is never joined by lines."""


def check_applications(name: str, entries: Any) -> Applications:
    """Irrigation or fertiliser, in any of the forms that users give. Amounts on one day are added up."""
    totals: dict[Day, float] = {}
    rules = []
    for written in _each_of(entries):
        entry = _read_application(name, written) if isinstance(written, dict) else written
        if isinstance(entry, Rule):
            rules.append(entry)
            continue
        if not isinstance(entry, tuple | list) or len(entry) != 2:
            raise InputError(f"{name} takes a list of rules, or of dates with amounts, not {entry!r}.")
        when, amount = entry
        day = as_day(when)
        try:
            totals[day] = totals.get(day, 0.0) + values.check_scalar(amount, standard_inputs.GIVEN[name])
        except InputError as error:
            raise InputError(f"On {day}, {error}") from error
    dated = [(day, totals[day]) for day in sorted(totals, key=str)]
    return (*dated, *rules)


def _each_of(entries: Any) -> Iterable[Any]:
    is_one_table = isinstance(entries, dict) and "amount" in entries
    if is_one_table or isinstance(entries, str) or not isinstance(entries, Iterable):
        return [entries]
    return entries.items() if hasattr(entries, "items") else entries


def _read_application(name: str, entry: object) -> tuple[Any, Any] | Rule:
    """From a table with an `amount`, and a `date` or a rule's keys."""
    table = as_table(entry, name, ["date", *attrs.fields_dict(Rule)])
    if table.keys() == {"amount", "date"}:
        return table["date"], table["amount"]
    if "date" in table or not table.keys() >= {"amount", "when"}:
        raise InputError(f"{name} takes an amount with a date, or an amount with when, and perhaps every and limit.")
    variable = standard_inputs.GIVEN[name]
    for key in ("amount", "limit"):
        if isinstance(table.get(key), str):  # a rule does not know what it applies, so cannot convert a unit
            table[key] = values.check_scalar(table[key], attrs.evolve(variable, max=None))
    return Rule(**table)


def _check_irrigation(amounts: Any) -> Applications:
    return check_applications("irrigation", amounts)


def _check_fertiliser(amounts: Any) -> Applications:
    return check_applications("fertiliser", amounts)


def _check_sowing(sowing: SowingLike | None) -> Sowing | None:
    return None if sowing is None else as_sowing(sowing)


def _check_density(density: float | None) -> float | None:
    return None if density is None else values.check_scalar(density, standard_inputs.SOWING_DENSITY)


@attrs.frozen(kw_only=True)
class Management:
    """A sowing and its density (plants m-2), irrigation in mm, and fertiliser in kg N ha-1.

    `sowing` is a date, a day of every year such as `05-19`, or a `SowingWindow`. Irrigation and fertiliser are a
    mapping from such dates or days to amounts, or a list of those pairs and of `Rule` objects.
    """

    sowing: Sowing | None = attrs.field(default=None, converter=_check_sowing)
    sowing_density: float | None = attrs.field(default=None, converter=_check_density)
    irrigation: Applications = attrs.field(default=(), converter=_check_irrigation)
    fertiliser: Applications = attrs.field(default=(), converter=_check_fertiliser)
    not_simulated: tuple[str, ...] = ()
    """Kinds of event in the file that no model can act on. A run says so."""

    def dated(self, name: str) -> list[tuple[Day, float]]:
        return [each for each in getattr(self, name) if not isinstance(each, Rule)]

    def rules(self, name: str) -> list[Rule]:
        return [each for each in getattr(self, name) if isinstance(each, Rule)]


def as_days(days: object) -> int:
    """The length of a run."""
    if isinstance(days, str) and re.fullmatch(r"[0-9]{1,9}", days):
        days = int(days)
    if not isinstance(days, numbers.Integral) or isinstance(days, bool) or not 1 <= int(days) <= LONGEST_RUN:
        raise InputError(f"A run lasts a whole number of days from 1 to {LONGEST_RUN}, not {days!r}.")
    return int(days)
