"""What an ensemble keeps of each member."""

import fnmatch
from collections.abc import Container, Sequence

import attrs

from cropweave.compose.wiring import Wire
from cropweave.declare.variables import Variable
from cropweave.engine.bookkeeping import FINAL, PEAK, SINCE, TOTAL
from cropweave.errors import InputError, unknown_name
from cropweave.simulate.endings import event_wires
from cropweave.simulate.prepare import Names, WiredExperiment

DAILY = "daily_"
_PREFIXES = {"": FINAL, "peak_": PEAK, "total_": TOTAL}


@attrs.frozen
class SeasonStatistic:
    """One number for a season: a variable's last, highest or total value, or the day of an event."""

    name: str
    variable: Variable
    how: int


@attrs.frozen
class Outputs:
    statistics: tuple[SeasonStatistic, ...] = ()
    daily: tuple[Variable, ...] = ()


def outputs_for(models: Sequence[WiredExperiment], record: Names | None, leaving: Container[str] = ()) -> Outputs:
    """A variable need only be in one of the models. The default is highlights and events, less `leaving`."""
    wirings = [each.plan.wiring for each in models]
    wires = {name: wire for wiring in reversed(wirings) for name, wire in wiring.wires.items()}
    events = [wire.name for wiring in wirings for wire in event_wires(wiring)]
    single = {name: wire.variable for name, wire in wires.items() if _is_single(wire)}
    offered = {
        prefix + name: SeasonStatistic(prefix + name, variable, SINCE if name in events and not prefix else how)
        for prefix, how in reversed(_PREFIXES.items())
        for name, variable in single.items()
    }
    if record is None:
        shown = [name for each in models for name in each.experiment.model.highlights if name in single]
        shown = shown or [name for name in single if wires[name].writers and "." not in name][:8]
        record = [each for name in shown for each in _usual(name, single[name])] + events
        record = [name for name in record if name not in leaving]
    courses = {DAILY + name: variable for name, variable in single.items()}
    names = _named(record, [*offered, *courses], list(single), list(wires))
    return Outputs(
        tuple(offered[name] for name in names if name in offered),
        tuple(courses[name] for name in names if name not in offered),
    )


def _is_single(wire: Wire) -> bool:
    return not wire.clock and not wire.variable.over


def _usual(name: str, variable: Variable) -> list[str]:
    if variable.summed:
        return [f"total_{name}"]
    return [name, f"peak_{name}"] if variable.peaks else [name]


def _named(names: Names, offered: list[str], plain: list[str], wires: list[str]) -> list[str]:
    chosen = []
    for name in [names] if isinstance(names, str) else names:
        found = [name] if name in offered else fnmatch.filter(plain, name) or fnmatch.filter(offered, name)
        if not found and any(name == prefix + each for prefix in (*_PREFIXES, DAILY) for each in wires):
            raise InputError(f"{name} has many values a day. An ensemble keeps only single daily values.")
        if not found:
            raise InputError(unknown_name("output", name, offered))
        chosen += found
    return list(dict.fromkeys(chosen))
