"""What the farmer does: sowing, irrigation and fertiliser."""

import datetime
import math
from collections.abc import Iterable, Mapping
from typing import Any

import attrs

from cropweave.declare import given, values
from cropweave.errors import InputError, unknown_name
from cropweave.io.model_reader import listed
from cropweave.io.rules import Rule
from cropweave.io.sowing import Day, Sowing, SowingLike, as_day, as_sowing
from cropweave.io.tables import Table, TableLike, read_table
from cropweave.io.text import table_of

Applications = tuple[tuple[Day, float] | Rule, ...]

_SOWINGS = ("sowing", "transplanting")
_NOT_SIMULATED = ("residue", "puddling", "flood_depth", "maintain_flood_depth", "bund_height", "percolation_rate")
_FOR_THE_RECORD = ("rain_exclusion_start", "rain_exclusion_end")


def _applications(name: str, entries: Any) -> Applications:
    totals: dict[Day, float] = {}
    rules = []
    listed = entries.items() if hasattr(entries, "items") else entries if isinstance(entries, Iterable) else [entries]
    for entry in listed:
        if isinstance(entry, Rule):
            rules.append(entry)
            continue
        if not isinstance(entry, tuple | list) or len(entry) != 2:
            raise InputError(f"{name} takes amounts by date, or rules, not {entries!r}.")
        day = as_day(entry[0])
        try:
            totals[day] = totals.get(day, 0.0) + values.checked_scalar(entry[1], given.GIVEN[name])
        except InputError as error:
            raise InputError(f"On {day}, {error}") from error
    return (*sorted(totals.items(), key=lambda item: str(item[0])), *rules)


def _irrigation(amounts: Any) -> Applications:
    return _applications("irrigation", amounts)


def _fertiliser(amounts: Any) -> Applications:
    return _applications("fertiliser", amounts)


def _sowing(sowing: SowingLike | None) -> Sowing | None:
    return None if sowing is None else as_sowing(sowing)


def _density(density: float | None) -> float | None:
    return None if density is None else values.checked_scalar(density, given.SOWING_DENSITY)


@attrs.frozen(kw_only=True)
class Management:
    """A sowing and its density (plants m-2), irrigation in mm, and fertiliser in kg N ha-1.

    `sowing` is a date, a day of every year such as `05-19`, or a `SowingWindow`. Irrigation and fertiliser are a
    mapping from such dates or days to amounts, or a list of those pairs and of `Rule` objects.
    """

    sowing: Sowing | None = attrs.field(default=None, converter=_sowing)
    sowing_density: float | None = attrs.field(default=None, converter=_density)
    irrigation: Applications = attrs.field(default=(), converter=_irrigation)
    fertiliser: Applications = attrs.field(default=(), converter=_fertiliser)
    not_simulated: tuple[str, ...] = ()
    """Kinds of event in the file that no model can act on. A run says so."""

    def dated(self, name: str) -> list[tuple[Day, float]]:
        return [each for each in getattr(self, name) if not isinstance(each, Rule)]

    def rules(self, name: str) -> list[Rule]:
        return [each for each in getattr(self, name) if isinstance(each, Rule)]


def read_management(source: TableLike, treatment: str | int | None = None) -> Management:
    """Management from a CSV file or a DataFrame with the columns `date`, `event` and `amount`."""
    table = read_table(source, names=("date", "event", "amount", "treatment"))
    labels = list(dict.fromkeys(table.texts("treatment"))) if "treatment" in table.columns else []
    if treatment is None and len(labels) > 1:
        raise InputError(f"{table.origin} holds the treatments {', '.join(labels)}. Choose one.")
    if treatment is not None and str(treatment) not in labels:
        raise InputError(f"{table.origin} has no treatment {treatment}. It has: {', '.join(labels) or 'none'}.")
    return management_in(table if treatment is None else table.where("treatment", str(treatment)))


def management_in(table: Table) -> Management:
    applied: dict[str, list[tuple[datetime.date, float]]] = {variable.name: [] for variable in given.APPLICATIONS}
    sowing, density = None, None
    if "amount" in table.units:
        raise InputError(
            f"{table.origin} gives amounts in {table.units['amount']}, but their unit goes by the event: plants m-2, "
            "mm and kg N ha-1. Put them in those, and take the unit out of the header."
        )
    events = [event.lower() for event in table.texts("event")]
    for row, (day, event, amount) in enumerate(zip(table.dates(), events, table.numbers("amount"), strict=True)):
        known = (*_SOWINGS, *applied, *_NOT_SIMULATED, *_FOR_THE_RECORD)
        if event not in known:
            raise table.error(row, "event", unknown_name("event", event, known))
        if event in _SOWINGS and sowing:
            raise table.error(row, "event", f"a second sowing. The first is on {sowing}.")
        try:
            if event in _SOWINGS:
                sowing, density = day, None if math.isnan(amount) else _density(amount)
            elif event in applied:
                applied[event].append(
                    (day, values.checked_scalar("" if math.isnan(amount) else amount, given.GIVEN[event]))
                )
        except InputError as error:
            raise table.error(row, "amount", str(error)) from error
    return Management(
        sowing=sowing,
        sowing_density=density,
        irrigation=applied["irrigation"],
        fertiliser=applied["fertiliser"],
        not_simulated=tuple(event for event in _NOT_SIMULATED if event in events),
    )


def with_applications(management: Management, entries: Mapping[str, Any]) -> Management:
    """With more irrigation and fertiliser, from tables that have an `amount`, and a `date` or a rule's keys."""
    more = {
        name: [*getattr(management, name), *(_application(name, entry) for entry in listed(entries[name]))]
        for name in (variable.name for variable in given.APPLICATIONS)
        if name in entries
    }
    return attrs.evolve(management, **dict[str, Any](more)) if more else management


def _application(name: str, entry: object) -> object:
    if isinstance(entry, Rule):
        return entry
    table = table_of(entry, name, ["date", *attrs.fields_dict(Rule)])
    if table.keys() == {"amount", "date"}:
        return table["date"], table["amount"]
    if "date" in table or not table.keys() >= {"amount", "when"}:
        raise InputError(f"{name} takes an amount with a date, or an amount with when, and perhaps every and limit.")
    return Rule(**table)
