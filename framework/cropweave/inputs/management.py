"""What the farmer does: sowing, irrigation and fertiliser."""

import datetime
import math
import numbers
import re
from collections.abc import Iterable
from typing import Any

import attrs

from cropweave.declare import standard_inputs, values
from cropweave.errors import InputError, unknown_name
from cropweave.files.tables.reading import TableLike, read_table
from cropweave.files.tables.table import Table
from cropweave.files.toml import as_table
from cropweave.inputs.rules import Rule
from cropweave.inputs.sowing import Day, Sowing, SowingLike, as_day, as_sowing

Applications = tuple[tuple[Day, float] | Rule, ...]

LONGEST_RUN = 366_000
APPLIED = tuple(variable.name for variable in standard_inputs.APPLICATIONS)

_SOWINGS = ("sowing", "transplanting")
_NOT_SIMULATED = ("residue", "puddling", "flood_depth", "maintain_flood_depth", "bund_height", "percolation_rate")
_FOR_THE_RECORD = ("rain_exclusion_start", "rain_exclusion_end")
_EVENTS = (*_SOWINGS, *APPLIED, *_NOT_SIMULATED, *_FOR_THE_RECORD)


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


def read_management(source: TableLike, treatment: str | int | None = None) -> Management:
    """Management from a CSV file or a DataFrame with the columns `date`, `event` and `amount`."""
    return choose_treatment(read_management_table(source), treatment)


def read_management_table(source: TableLike) -> Table:
    return read_table(source, names=("date", "event", "amount", "treatment"))


def choose_treatment(table: Table, treatment: object) -> Management:
    """The management of one treatment in a table. None will do for a table with no more than one."""
    labels = list(dict.fromkeys(table.texts("treatment"))) if "treatment" in table.columns else []
    if treatment is None and len(labels) > 1:
        raise InputError(f"{table.origin} holds the treatments {', '.join(labels)}. Choose one.")
    if treatment is None:
        return management_in(table)
    label = str(treatment) if str(treatment) in labels else f"{treatment}.0"  # as some programs write whole numbers
    if label not in labels:
        raise InputError(f"{table.origin} has no treatment {treatment}. It has: {', '.join(labels) or 'none'}.")
    return management_in(table.where("treatment", label))


def management_in(table: Table) -> Management:
    if "amount" in table.units:
        raise InputError(
            f"{table.origin} gives amounts in {table.units['amount']}, but their unit goes by the event: plants m-2, "
            "mm and kg N ha-1. Put them in those, and take the unit out of the header."
        )
    events = [event.lower() for event in table.texts("event")]
    applied: dict[str, list[tuple[datetime.date, float]]] = {name: [] for name in APPLIED}
    sowing = None
    density = None
    for row, (day, event, amount) in enumerate(zip(table.dates(), events, table.numbers("amount"), strict=True)):
        if event not in _EVENTS:
            raise table.error(row, "event", unknown_name("event", event, _EVENTS))
        if event in _SOWINGS and sowing:
            raise table.error(row, "event", f"a second sowing. The first is on {sowing}.")
        try:
            if event in _SOWINGS:
                sowing = day
                density = None if math.isnan(amount) else _check_density(amount)
            elif event in APPLIED:
                cell = "" if math.isnan(amount) else amount
                applied[event].append((day, values.check_scalar(cell, standard_inputs.GIVEN[event])))
        except InputError as error:
            raise table.error(row, "amount", str(error)) from error
    return Management(
        sowing=sowing,
        sowing_density=density,
        irrigation=applied["irrigation"],
        fertiliser=applied["fertiliser"],
        not_simulated=tuple(event for event in _NOT_SIMULATED if event in events),
    )


def as_days(days: object) -> int:
    """The length of a run."""
    if isinstance(days, str) and re.fullmatch(r"[0-9]{1,9}", days):
        days = int(days)
    if not isinstance(days, numbers.Integral) or isinstance(days, bool) or not 1 <= int(days) <= LONGEST_RUN:
        raise InputError(f"A run lasts a whole number of days from 1 to {LONGEST_RUN}, not {days!r}.")
    return int(days)
