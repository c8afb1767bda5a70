"""Reads a table of what was done in a field, with a row for each event."""

import datetime

import attrs

from cropweave.declare import standard_inputs
from cropweave.declare.stated_units import converts, split_unit
from cropweave.declare.variables import Variable
from cropweave.errors import InputError, warn
from cropweave.files.tables import columns
from cropweave.files.tables.omissions import has_content
from cropweave.files.tables.reading import TableLike, read_table
from cropweave.files.tables.table import Table
from cropweave.inputs.field_work import recognise_event
from cropweave.inputs.management import APPLIED, Management

_COLUMNS = ("date", "event", "amount", "unit", "treatment")
_OTHER_COLUMN_NAMES = {"units": "unit", "operation": "event", "rate": "amount", "quantity": "amount"}
_SEED_RATE = Variable("seed_rate", "kg ha-1")


def read_management(source: TableLike, treatment: str | int | None = None) -> Management:
    """Management from a CSV file or a DataFrame with the columns `date`, `event` and `amount`, and perhaps `unit`."""
    return choose_treatment(read_management_table(source), treatment)


def read_management_table(source: TableLike) -> Table:
    table = read_table(source, names=_COLUMNS)
    for column in list(table.columns):
        stem, unit = split_unit(column)
        name = _OTHER_COLUMN_NAMES.get(stem, stem)
        if name in _COLUMNS and name not in table.columns and (name == "amount" or not unit):
            table = columns.rename_column(table, column, name, table.units.get(column, unit))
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
        density = _read_density(rows)
    applied = {
        name: _read_amounts(by_event[name], standard_inputs.GIVEN[name]) if name in by_event else [] for name in APPLIED
    }
    return Management(
        sowing=sowing,
        sowing_density=density,
        irrigation=applied["irrigation"],
        fertiliser=applied["fertiliser"],
        not_simulated=tuple(event for event in by_event if event not in ("sowing", *APPLIED)),
    )


def _read_events(table: Table) -> list[str]:
    events = []
    for row, text in enumerate(table.texts("event")):
        try:
            events.append(recognise_event(text))
        except InputError as error:
            raise table.error(row, "event", str(error)) from error
    return events


def _read_density(sowing: Table) -> float | None:
    """From one row."""
    [unit] = sowing.texts("unit") if "unit" in sowing.columns else [""]
    if not has_content(sowing.columns["amount"]):
        return None
    if unit and converts(unit, _SEED_RATE):
        warn(f"{sowing.place_of(0, 'amount')}: a seed rate in {unit} is not used. For a density, give plants m-2.")
        return None
    [density] = columns.read_values_by_unit(sowing, "amount", standard_inputs.SOWING_DENSITY)
    return density


def _read_amounts(rows: Table, variable: Variable) -> list[tuple[datetime.date, float]]:
    amounts = columns.read_values_by_unit(rows, "amount", variable, complete=True)
    return list(zip(rows.dates(), amounts, strict=True))
