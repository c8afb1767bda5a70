"""Reads a table of what was done in a field, with a row for each event."""

import datetime
import math
import re

import attrs

from cropweave.declare import standard_inputs
from cropweave.declare.stated_units import split_unit
from cropweave.declare.variables import Variable
from cropweave.errors import InputError, unknown_name, warn
from cropweave.files.tables import columns
from cropweave.files.tables.numerals import is_missing
from cropweave.files.tables.reading import TableLike, read_table
from cropweave.files.tables.table import Table
from cropweave.inputs.management import APPLIED, Management

_COLUMNS = ("date", "event", "amount", "unit", "treatment")
_SIMULATED = {
    "sowing": "sowing sow sown planting plant planted seeding drilling transplanting transplant transplanted",
    "irrigation": "irrigation irrigate irrigated watering",
    "fertiliser": "fertiliser fertilisation fertilise fertilised fertilising nitrogen n_fertiliser nitrogen_fertiliser",
}
_NOT_SIMULATED = (
    "residue puddling flood_depth maintain_flood_depth bund_height percolation_rate rain_exclusion_start "
    "rain_exclusion_end harvest harvesting harvested tillage ploughing plowing plough plow harrowing cultivation "
    "discing disking rolling hoeing weeding thinning mowing cutting grazing spraying herbicide pesticide fungicide "
    "insecticide manure compost slurry mulch mulching liming lime phosphorus potassium"
)
_EVENTS = {
    **{name: event for event, names in _SIMULATED.items() for name in names.split()},
    **{name: name for name in _NOT_SIMULATED.split()},
}
"""What each name means."""


def read_management(source: TableLike, treatment: str | int | None = None) -> Management:
    """Management from a CSV file or a DataFrame with the columns `date`, `event` and `amount`, and perhaps `unit`."""
    return choose_treatment(read_management_table(source), treatment)


def read_management_table(source: TableLike) -> Table:
    table = read_table(source, names=_COLUMNS)
    if "units" in table.columns and "unit" not in table.columns:
        table = columns.rename_column(table, "units", "unit", "")
    for column in list(table.columns):
        name, unit = split_unit(column)
        if name == "amount" and name not in table.columns:
            table = columns.rename_column(table, column, name, unit)
    table.require("date", "event", "amount")
    columns.warn_of_unused(table, _COLUMNS)
    if not table.places:
        warn(f"{table.origin} gives nothing: it has no events.")
    return table


def choose_treatment(table: Table, treatment: object) -> Management:
    """The management of one treatment in a table. None will do for a table with no more than one."""
    labels = list(dict.fromkeys(table.texts("treatment"))) if "treatment" in table.columns else []
    if len(labels) > 1 and "" in labels:
        raise table.error(table.texts("treatment").index(""), "treatment", "a label is needed in every row.")
    if treatment is None and len(labels) > 1:
        raise InputError(f"{table.origin} holds the treatments {', '.join(labels)}. Choose one.")
    if treatment is None:
        return management_in(table)
    label = str(treatment) if str(treatment) in labels else f"{treatment}.0"  # as some programs write whole numbers
    if label not in labels:
        raise InputError(f"{table.origin} has no treatment {treatment}. It has: {', '.join(labels) or 'none'}.")
    return management_in(table.where("treatment", label))


def management_in(table: Table) -> Management:
    table = attrs.evolve(table, columns=table.columns | {"date": table.dates()})  # settled from all the rows
    by_event = table.groups(_read_events(table))
    sowing = None
    density = None
    if rows := by_event.get("sowing"):
        sowing, *later = rows.dates()
        if later:
            raise rows.error(1, "event", f"a second sowing. The first is on {sowing}.")
        [(_, amount)] = _read_amounts(rows, standard_inputs.SOWING_DENSITY, complete=False)
        density = None if math.isnan(amount) else amount
    applied = {
        name: _read_amounts(by_event[name], standard_inputs.GIVEN[name], complete=True) if name in by_event else []
        for name in APPLIED
    }
    return Management(
        sowing=sowing,
        sowing_density=density,
        irrigation=applied["irrigation"],
        fertiliser=applied["fertiliser"],
        not_simulated=tuple(event for event in by_event if event not in _SIMULATED),
    )


def _read_events(table: Table) -> list[str]:
    events = []
    for row, text in enumerate(table.texts("event")):
        name = re.sub(r"[ -]+", "_", text.lower()).replace("fertiliz", "fertilis")
        if name not in _EVENTS:
            raise table.error(row, "event", unknown_name("event", text, _EVENTS))
        events.append(_EVENTS[name])
    return events


def _read_amounts(rows: Table, variable: Variable, *, complete: bool) -> list[tuple[datetime.date, float]]:
    """A row's own unit outranks the header's."""
    own_units = rows.texts("unit") if "unit" in rows.columns else [""] * len(rows.places)
    units = [rows.units.get("amount", "") if is_missing(unit) else unit for unit in own_units]
    amounts: list[tuple[datetime.date, float]] = []
    for unit, alike in rows.groups(units).items():
        has_amounts = not all(map(is_missing, alike.texts("amount")))
        if unit and has_amounts and not columns.converts(unit, variable):
            advice = "A column named unit can give each row its own."
            problem = f"{variable.name} is in {variable.unit}, and '{unit[:50]}' does not convert to that."
            raise alike.error(0, "amount", f"{problem} {advice}")
        in_unit = attrs.evolve(alike, units={"amount": unit if has_amounts else ""})
        amounts += zip(alike.dates(), columns.read_values(in_unit, "amount", variable, complete=complete), strict=True)
    return amounts
