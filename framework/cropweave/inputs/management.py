"""What the farmer does: sowing, irrigation and fertiliser."""

import datetime
import math
import numbers
import re
from collections.abc import Iterable, Mapping
from typing import Any

import attrs

from cropweave.declare import standard_inputs, values
from cropweave.errors import FileError, InputError, unknown_name
from cropweave.files.tables.table import Table, TableLike, read_table
from cropweave.files.toml import table_of
from cropweave.inputs.rules import Rule
from cropweave.inputs.sowing import Day, Sowing, SowingLike, as_day, as_sowing

Applications = tuple[tuple[Day, float] | Rule, ...]

LONGEST_RUN = 366_000
_SOWINGS = ("sowing", "transplanting")
_NOT_SIMULATED = ("residue", "puddling", "flood_depth", "maintain_flood_depth", "bund_height", "percolation_rate")
_FOR_THE_RECORD = ("rain_exclusion_start", "rain_exclusion_end")


def _applications(name: str, entries: Any) -> Applications:
    totals: dict[Day, float] = {}
    rules = []
    for written in _each_of(entries):
        entry = _application(name, written) if isinstance(written, dict) else written
        if isinstance(entry, Rule):
            rules.append(entry)
            continue
        if not isinstance(entry, tuple | list) or len(entry) != 2:
            raise InputError(f"{name} takes a list of rules, or of dates with amounts, not {entry!r}.")
        day = as_day(entry[0])
        try:
            totals[day] = totals.get(day, 0.0) + values.check_scalar(entry[1], standard_inputs.GIVEN[name])
        except InputError as error:
            raise InputError(f"On {day}, {error}") from error
    return (*sorted(totals.items(), key=lambda item: str(item[0])), *rules)


def _each_of(entries: Any) -> Iterable[Any]:
    is_one_table = isinstance(entries, dict) and "amount" in entries
    if is_one_table or isinstance(entries, str) or not isinstance(entries, Iterable):
        return [entries]
    return entries.items() if hasattr(entries, "items") else entries


def _application(name: str, entry: object) -> tuple[Any, Any] | Rule:
    """From a table with an `amount`, and a `date` or a rule's keys."""
    table = table_of(entry, name, ["date", *attrs.fields_dict(Rule)])
    if table.keys() == {"amount", "date"}:
        return table["date"], table["amount"]
    if "date" in table or not table.keys() >= {"amount", "when"}:
        raise InputError(f"{name} takes an amount with a date, or an amount with when, and perhaps every and limit.")
    return Rule(**table)


def _irrigation(amounts: Any) -> Applications:
    return _applications("irrigation", amounts)


def _fertiliser(amounts: Any) -> Applications:
    return _applications("fertiliser", amounts)


def _sowing(sowing: SowingLike | None) -> Sowing | None:
    return None if sowing is None else as_sowing(sowing)


def _density(density: float | None) -> float | None:
    return None if density is None else values.check_scalar(density, standard_inputs.SOWING_DENSITY)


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
    recipe: "Recipe | None" = attrs.field(default=None, eq=False, repr=False)
    """How an experiment's changes made it."""

    def dated(self, name: str) -> list[tuple[Day, float]]:
        return [each for each in getattr(self, name) if not isinstance(each, Rule)]

    def rules(self, name: str) -> list[Rule]:
        return [each for each in getattr(self, name) if isinstance(each, Rule)]


def read_management(source: TableLike, treatment: str | int | None = None) -> Management:
    """Management from a CSV file or a DataFrame with the columns `date`, `event` and `amount`."""
    return _of_treatment(management_table(source), treatment)


def management_table(source: TableLike) -> Table:
    return read_table(source, names=("date", "event", "amount", "treatment"))


def _of_treatment(table: Table, treatment: object) -> Management:
    labels = list(dict.fromkeys(table.texts("treatment"))) if "treatment" in table.columns else []
    if treatment is None and len(labels) > 1:
        raise FileError(f"{table.origin} holds the treatments {', '.join(labels)}. Choose one.")
    if treatment is None:
        return management_in(table)
    label = str(treatment) if str(treatment) in labels else f"{treatment}.0"  # as some programs write whole numbers
    if label not in labels:
        raise FileError(f"{table.origin} has no treatment {treatment}. It has: {', '.join(labels) or 'none'}.")
    return management_in(table.where("treatment", label))


def management_in(table: Table) -> Management:
    applied: dict[str, list[tuple[datetime.date, float]]] = {
        variable.name: [] for variable in standard_inputs.APPLICATIONS
    }
    sowing, density = None, None
    if "amount" in table.units:
        raise FileError(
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
                checked = values.check_scalar("" if math.isnan(amount) else amount, standard_inputs.GIVEN[event])
                applied[event].append((day, checked))
        except InputError as error:
            raise table.error(row, "amount", str(error)) from error
    return Management(
        sowing=sowing,
        sowing_density=density,
        irrigation=applied["irrigation"],
        fertiliser=applied["fertiliser"],
        not_simulated=tuple(event for event in _NOT_SIMULATED if event in events),
    )


@attrs.frozen
class Recipe:
    """The parts of a management, any of which a later flag or a factor may change while the others stay."""

    source: Management | Table
    treatment: object = None
    came_together: bool = False
    """Whether the treatment was given with this source, and so goes when another takes its place."""
    irrigation: Applications = attrs.field(default=(), converter=_irrigation)
    fertiliser: Applications = attrs.field(default=(), converter=_fertiliser)

    def changed(self, entries: Mapping[str, Any]) -> "Recipe":
        """Irrigation and fertiliser are added. The entry `management` has been read."""
        fields: dict[str, Any] = {}
        if "management" in entries:
            fields |= {"source": entries["management"], "treatment": None if self.came_together else self.treatment}
        if "treatment" in entries:
            together = "management" in entries
            fields |= {"treatment": entries["treatment"], "came_together": together}
        for name in entries.keys() & {"irrigation", "fertiliser"}:
            fields[name] = [*getattr(self, name), *_each_of(entries[name])]
        return attrs.evolve(self, **fields)

    def made(self) -> Management:
        if isinstance(self.source, Table):
            base = _of_treatment(self.source, self.treatment)
        elif self.treatment is None:
            base = self.source
        else:
            raise InputError("A treatment is chosen from a management file, but none is given.")
        irrigation, fertiliser = base.irrigation + self.irrigation, base.fertiliser + self.fertiliser
        return attrs.evolve(base, irrigation=irrigation, fertiliser=fertiliser, recipe=self)


def as_days(days: object) -> int:
    """The length of a run."""
    days = int(days) if isinstance(days, str) and re.fullmatch(r"[0-9]{1,9}", days) else days
    if not isinstance(days, numbers.Integral) or isinstance(days, bool) or not 1 <= int(days) <= LONGEST_RUN:
        raise InputError(f"A run lasts a whole number of days from 1 to {LONGEST_RUN}, not {days!r}.")
    return int(days)
