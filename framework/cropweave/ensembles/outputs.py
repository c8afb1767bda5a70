"""What an ensemble keeps of each member."""

import fnmatch
from collections.abc import Container, Mapping, Sequence

import attrs

from cropweave.compose.wiring import Wire
from cropweave.declare.variables import Variable
from cropweave.errors import InputError, unknown_name
from cropweave.simulate.endings import event_wires
from cropweave.simulate.prepare import Names, WiredExperiment
from cropweave.simulate.result import MOST_HIGHLIGHTS
from cropweave.simulate.statistics import SeasonStatistic, Statistic, usual_statistics

DAILY = "daily_"


@attrs.frozen
class Outputs:
    statistics: tuple[SeasonStatistic, ...] = ()
    daily: tuple[Variable, ...] = ()
    keeps_partial: bool = False
    """Whether a season that the weather cuts short keeps its statistics, which could pass for final ones."""


def choose_outputs(models: Sequence[WiredExperiment], record: Names | None, leaving: Container[str] = ()) -> Outputs:
    """A variable need only be in one of the models. The default is highlights and events, less `leaving`."""
    wires = {name: wire for wired in reversed(models) for name, wire in wired.wiring.wires.items()}
    single = {name: wire for name, wire in wires.items() if wire.is_single}
    events = [wire.name for wired in models for wire in event_wires(wired.wiring)]
    statistics = _offer_statistics(single, events)
    courses = {DAILY + name: wire.variable for name, wire in single.items()}
    if record is None:
        record = [name for name in [*_usual_names(models, single), *events] if name not in leaving]
    names = _pick(record, [*statistics, *courses], list(single), list(wires))
    return Outputs(
        statistics=tuple(statistics[name] for name in names if name in statistics),
        daily=tuple(courses[name] for name in names if name not in statistics),
    )


def _offer_statistics(wires: Mapping[str, Wire], events: Container[str]) -> dict[str, SeasonStatistic]:
    """By name. A variable that is itself called `peak_x` comes last, and so keeps that name."""
    offered = [
        SeasonStatistic(wire.variable, kind) for kind in (Statistic.TOTAL, Statistic.PEAK) for wire in wires.values()
    ]
    for name, wire in wires.items():
        offered.append(SeasonStatistic(wire.variable, Statistic.EVENT if name in events else Statistic.FINAL))
    return {statistic.short_name: statistic for statistic in offered}


def _usual_names(models: Sequence[WiredExperiment], wires: Mapping[str, Wire]) -> list[str]:
    shown = [name for wired in models for name in wired.experiment.model.highlights if name in wires]
    if not shown:
        shown = [name for name, wire in wires.items() if wire.writers and "." not in name][:MOST_HIGHLIGHTS]
    return [statistic.short_name for name in shown for statistic in usual_statistics(wires[name].variable)]


def _pick(names: Names, offered: list[str], single: list[str], variables: list[str]) -> list[str]:
    """A wildcard picks among the variables' own names, and only failing that among all that is offered."""
    chosen = []
    for name in [names] if isinstance(names, str) else names:
        if name in offered:
            chosen.append(name)
        elif matching := fnmatch.filter(single, name) or fnmatch.filter(offered, name):
            chosen += matching
        elif any(
            name.removeprefix(prefix) in variables
            for prefix in ("", Statistic.PEAK.prefix, Statistic.TOTAL.prefix, DAILY)
        ):
            raise InputError(f"{name} has many values a day. An ensemble keeps only single daily values.")
        else:
            raise InputError(unknown_name("output", name, offered))
    return list(dict.fromkeys(chosen))
