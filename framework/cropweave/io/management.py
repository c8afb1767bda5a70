"""What the farmer does: sowing, irrigation and fertiliser."""

import datetime
import math
from typing import Any

import attrs

from cropweave.compose.measurements import DateLike, as_date
from cropweave.declare import given, values
from cropweave.errors import InputError, unknown_name
from cropweave.io.tables import Table, TableLike, read_table

Applications = tuple[tuple[datetime.date, float], ...]

_SOWINGS = ("sowing", "transplanting")
_NOT_SIMULATED = ("residue", "puddling", "flood_depth", "maintain_flood_depth", "bund_height", "percolation_rate")
_FOR_THE_RECORD = ("rain_exclusion_start", "rain_exclusion_end")


def _applications(name: str, amounts: Any) -> Applications:
    totals: dict[datetime.date, float] = {}
    for label, amount in amounts.items() if hasattr(amounts, "items") else amounts:
        day = as_date(label)
        try:
            totals[day] = totals.get(day, 0.0) + values.checked_scalar(amount, given.GIVEN[name])
        except InputError as error:
            raise InputError(f"On {day}, {error}") from error
    return tuple(sorted(totals.items()))


def _irrigation(amounts: Any) -> Applications:
    return _applications("irrigation", amounts)


def _fertiliser(amounts: Any) -> Applications:
    return _applications("fertiliser", amounts)


def _sowing(date: DateLike | None) -> datetime.date | None:
    return None if date is None else as_date(date)


def _density(density: float | None) -> float | None:
    return None if density is None else values.checked_scalar(density, given.SOWING_DENSITY)


@attrs.frozen(kw_only=True)
class Management:
    """A sowing date and density (plants m-2), and amounts by date: irrigation in mm, fertiliser in kg N ha-1."""

    sowing: datetime.date | None = attrs.field(default=None, converter=_sowing)
    sowing_density: float | None = attrs.field(default=None, converter=_density)
    irrigation: Applications = attrs.field(default=(), converter=_irrigation)
    fertiliser: Applications = attrs.field(default=(), converter=_fertiliser)
    not_simulated: tuple[str, ...] = ()
    """Kinds of event in the file that no model can act on. A run says so."""


def read_management(source: TableLike, treatment: str | int | None = None) -> Management:
    """Management from a CSV file or a DataFrame with the columns `date`, `event` and `amount`."""
    table = read_table(source)
    labels = list(dict.fromkeys(table.texts("treatment"))) if "treatment" in table.columns else []
    if treatment is None and len(labels) > 1:
        raise InputError(f"{table.origin} holds the treatments {', '.join(labels)}. Choose one.")
    if treatment is not None and str(treatment) not in labels:
        raise InputError(f"{table.origin} has no treatment {treatment}. It has: {', '.join(labels) or 'none'}.")
    return management_in(table if treatment is None else table.where("treatment", str(treatment)))


def management_in(table: Table) -> Management:
    applied: dict[str, list[tuple[datetime.date, float]]] = {variable.name: [] for variable in given.APPLICATIONS}
    sowing, density = None, None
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
