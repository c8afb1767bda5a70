"""What can be wrong with a wiring, whatever values it is given."""

import itertools
from collections.abc import Iterator

from cropweave.compose.placements import Scope
from cropweave.compose.wiring import Wire, Wiring


def wiring_problems(wiring: Wiring) -> Iterator[str]:
    yield from _clock_problems(wiring)
    for wire in wiring.wires.values():
        for first, second in itertools.combinations(wire.writers, 2):
            if not first.excludes(second):
                yield (
                    f"{wire.name} has two writers, {first.label} and {second.label}. Remove one, or put them in "
                    "different scopes or in different branches of a switch."
                )
        yield from _reader_problems(wire)
    for wire, _ in wiring.ends:
        if not wire.is_state and wire.variable.idle is None and not wire.is_written_when():
            yield f"The run is to end when {wire.name} is true, but it has no value while switched off. {_idle(wire)}"


def _idle(wire: Wire) -> str:
    return f"Declare idle= on that output of {wire.writers[0].placement.name}, or add a branch that writes it."


def _reader_problems(wire: Wire) -> Iterator[str]:
    for reader, port in wire.readers:
        previous = any(link.port is port and link.previous for link in reader.links)
        if wire.clock and wire.clock != reader.clock:
            short = wire.name.removeprefix(f"{wire.clock}.")
            yield (
                f"{reader.label} reads {wire.name}, which changes within the day. Export it from the clock "
                f"'{wire.clock}' with a reduction, such as integral('{short}') or mean('{short}')."
            )
        if wire.is_state or wire.variable.idle is not None:
            continue
        # A switch's own variable is read before that switch, and those inside it, have been tested.
        guards = itertools.takewhile(lambda condition: condition.wire is not wire, reader.conditions)
        if not wire.is_written_when(() if previous else guards):
            yield f"{reader.label} reads {wire.name}, which has no value while switched off. {_idle(wire)}"


def _clock_problems(wiring: Wiring) -> Iterator[str]:
    for instance in wiring.instances:
        clocks = [frame.name for frame in instance.placement.place if isinstance(frame, Scope) and frame.is_clock]
        if len(clocks) > 1:
            yield f"The clock '{clocks[1]}' is inside the clock '{clocks[0]}'. Clocks stand side by side."
        elif "count" in instance.methods and not instance.clock:
            yield f"{instance.label} is a clock, so it must stand in cropweave.clock(...)."
        elif "count" in instance.methods and ".".join(instance.placement.scope) != instance.clock:
            yield f"{instance.label} must stand directly in the clock '{instance.clock}', not in a scope within it."
    for loop, clock in sorted({(each.loop, each.clock) for each in wiring.instances if each.clock}):
        placements = [instance for instance in wiring.instances if instance.loop == loop]
        timers = [instance for instance in placements if "count" in instance.methods]
        if len(timers) != 1:
            found = ", ".join(timer.placement.name for timer in timers) or "none"
            yield f"The clock '{clock}' needs exactly one clock strategy, and has {found}."
        elif any(not set(timers[0].conditions) <= set(placement.conditions) for placement in placements):
            yield f"{timers[0].label} is inside a switch. Put the switch around the whole clock '{clock}'."
        elif "start" in timers[0].methods:
            yield f"{timers[0].label} is a clock, which cannot have a start()."
