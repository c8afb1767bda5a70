"""Chooses the variables that a run records."""

import fnmatch
from collections.abc import Iterable

from cropweave.compose.placements import matches
from cropweave.compose.wiring import Wire
from cropweave.errors import InputError, unknown_name
from cropweave.simulate.run_inputs import RunInputs


def daily_wires(
    wires: list[Wire], feed: RunInputs, names: str | Iterable[str] | None, highlights: Iterable[str]
) -> list[Wire]:
    daily = [wire for wire in wires if not wire.clock]
    if names is None:
        chosen = [wire for name in highlights for wire in daily if wire.name == name]
        chosen += [
            wire for wire in daily if "." not in wire.name and (wire.writers or wire.is_driven or wire in feed.series)
        ]
    else:
        chosen = _named(
            names, daily, [wire for wire in wires if wire.clock], "changes within the day: ask for it as sub-daily"
        )
    counts = [wire.count for wire in chosen if wire.count and wire.count not in feed.constants]
    return list(dict.fromkeys([*chosen, *counts]))


def subdaily_wires(wires: list[Wire], names: bool | str | Iterable[str]) -> list[Wire]:
    if not names:
        return []
    subdaily = [wire for wire in wires if wire.clock and not wire.is_tick and not wire.variable.over]
    if not subdaily:
        raise InputError("The model has no clock, so it has no sub-daily variables to record.")
    others = [wire for wire in wires if not wire.clock]
    chosen = subdaily if names is True else _named(names, subdaily, others, "is daily, not sub-daily")
    times = {f"{wire.clock}.solar_time" for wire in chosen}
    return list(dict.fromkeys([*(wire for wire in subdaily if wire.name in times), *chosen]))


def width_of(wire: Wire, feed: RunInputs) -> int:
    """The number of elements to record; 0 for a single value."""
    if wire.variable.over is None:
        return 0
    count = feed.constants.get(wire.count) if wire.count else None
    return min(max(count, 1), wire.variable.over.capacity) if isinstance(count, int) else wire.variable.over.capacity


def _named(names: str | Iterable[str], wires: list[Wire], others: list[Wire], other_reason: str) -> list[Wire]:
    chosen, problems = [], []
    for name in [names] if isinstance(names, str) else names:
        found = [wire for wire in wires if fnmatch.fnmatchcase(wire.name, name)]
        chosen += (found := found or [wire for wire in wires if matches(name, wire.name)])
        if not found and any(matches(name, wire.name) for wire in others):
            problems.append(f"{name} {other_reason}.")
        elif not found:
            known = [wire.name.removeprefix(f"{wire.clock}.") for wire in wires]
            problems.append(unknown_name("output", name, known))
    if problems:
        raise InputError("\n".join(problems))
    return chosen
