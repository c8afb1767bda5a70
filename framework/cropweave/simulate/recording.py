"""Chooses the variables that a run records."""

import fnmatch
from collections.abc import Iterable

from cropweave.compose.placements import matches
from cropweave.compose.wiring import Wire, Wiring
from cropweave.errors import InputError, unknown_name
from cropweave.simulate.run_inputs import RunInputs


def choose_daily(
    wiring: Wiring, inputs: RunInputs, names: str | Iterable[str] | None, highlights: Iterable[str]
) -> list[Wire]:
    """By default the highlights, and all that changes from day to day outside scopes."""
    daily = [wire for wire in wiring.wires.values() if not wire.clock]
    if names is None:
        changing = [wire for wire in daily if wire.writers or wire.modifiers or wire.is_driven or wire in inputs.series]
        chosen = [wire for name in highlights for wire in daily if wire.name == name]
        chosen += [wire for wire in changing if "." not in wire.name and not wire.variable.caution]
    else:
        subdaily = [wire for wire in wiring.wires.values() if wire.clock]
        chosen = _pick(names, daily, subdaily, "changes within the day: ask for it as sub-daily")
    counts = [wire.count for wire in chosen if wire.count and wire.count not in inputs.constants]
    return list(dict.fromkeys([*chosen, *counts]))


def choose_subdaily(wiring: Wiring, names: bool | str | Iterable[str]) -> list[Wire]:
    if not names:
        return []
    subdaily = [wire for wire in wiring.wires.values() if wire.clock and not wire.is_tick and not wire.variable.over]
    if not subdaily:
        raise InputError("The model has no clock, so it has no sub-daily variables to record.")
    daily = [wire for wire in wiring.wires.values() if not wire.clock]
    chosen = subdaily if names is True else _pick(names, subdaily, daily, "is daily, not sub-daily")
    time_names = {f"{wire.clock}.solar_time" for wire in chosen}
    times = [wire for wire in subdaily if wire.name in time_names]
    return list(dict.fromkeys([*times, *chosen]))


def width_of(wire: Wire, inputs: RunInputs) -> int:
    """The number of elements to record; 0 for a single value."""
    if wire.variable.over is None:
        return 0
    capacity = wire.variable.over.capacity
    count = inputs.constants.get(wire.count) if wire.count else None
    return min(max(count, 1), capacity) if isinstance(count, int) else capacity


def _pick(names: str | Iterable[str], wires: list[Wire], others: list[Wire], why_not_others: str) -> list[Wire]:
    chosen = []
    messages = []
    for name in [names] if isinstance(names, str) else names:
        found = [wire for wire in wires if fnmatch.fnmatchcase(wire.name, name)]
        if not found:
            found = [wire for wire in wires if matches(name, wire.name)]
        if found:
            chosen += found
        elif any(matches(name, wire.name) for wire in others):
            messages.append(f"{name} {why_not_others}.")
        else:
            known = [wire.name.removeprefix(f"{wire.clock}.") for wire in wires]
            messages.append(unknown_name("output", name, known))
    if messages:
        raise InputError("\n".join(messages))
    return chosen
