"""What can be wrong with a wiring, whatever values it is given."""

import itertools
from collections.abc import Iterator

from cropweave.compose.placements import Fallback, Scope
from cropweave.compose.wiring import Instance, Wire, Wiring
from cropweave.declare.ports import Port


def wiring_problems(wiring: Wiring) -> Iterator[str]:
    for instance in wiring.instances:
        yield from _nesting_problems(instance)
    yield from _clock_problems(wiring)
    for wire in wiring.wires.values():
        yield from _writer_problems(wire)
        yield from _reader_problems(wire)
        yield from _modifier_problems(wire, wiring)
    yield from _end_problems(wiring)


def _nesting_problems(instance: Instance) -> Iterator[str]:
    """A clock inside another, or a clock strategy that does not stand directly in a clock."""
    clocks = [frame.name for frame in instance.placement.place if isinstance(frame, Scope) and frame.is_clock]
    is_timer = "count" in instance.methods
    if len(clocks) > 1:
        yield f"The clock '{clocks[1]}' is inside the clock '{clocks[0]}'. Clocks stand side by side."
    elif is_timer and not instance.clock:
        yield f"{instance.label} is a clock, so it must stand in cropweave.clock(...)."
    elif is_timer and ".".join(instance.placement.scope) != instance.clock:
        yield f"{instance.label} must stand directly in the clock '{instance.clock}', not in a scope within it."


def _clock_problems(wiring: Wiring) -> Iterator[str]:
    """Each clock needs one clock strategy, which runs whenever anything in the clock does."""
    loops = {(instance.loop, instance.clock) for instance in wiring.instances if instance.clock}
    for loop, clock in sorted(loops):
        inside = [instance for instance in wiring.instances if instance.loop == loop]
        timers = [instance for instance in inside if "count" in instance.methods]
        if len(timers) != 1:
            names = ", ".join(timer.placement.name for timer in timers) or "none"
            yield f"The clock '{clock}' needs exactly one clock strategy, and has {names}."
            continue
        [timer] = timers
        always_runs = all(set(timer.conditions) <= set(instance.conditions) for instance in inside)
        if not always_runs:
            yield f"{timer.label} is inside a switch. Put the switch around the whole clock '{clock}'."
        elif "start" in timer.methods:
            yield f"{timer.label} is a clock, which cannot have a start()."


def _writer_problems(wire: Wire) -> Iterator[str]:
    for first, second in itertools.combinations(wire.writers, 2):
        if not first.excludes(second):
            yield (
                f"{wire.name} has two writers, {first.label} and {second.label}. Remove one, or put them in "
                "different scopes or in different branches of a switch."
            )


def _reader_problems(wire: Wire) -> Iterator[str]:
    for reader, port in wire.readers:
        if wire.clock and wire.clock != reader.clock:
            short = wire.name.removeprefix(f"{wire.clock}.")
            yield (
                f"{reader.label} reads {wire.name}, which changes within the day. Export it from the clock "
                f"'{wire.clock}' with a reduction, such as integral('{short}') or mean('{short}')."
            )
        if not wire.has_value_when_off and not _is_written_for(wire, reader, port):
            yield f"{reader.label} reads {wire.name}, which has no value while switched off. {_idle_hint(wire)}"


def _modifier_problems(wire: Wire, wiring: Wiring) -> Iterator[str]:
    for modifier in dict.fromkeys(wire.modifiers):
        if reason := _find_obstacle(modifier, wire, wiring):
            yield f"{modifier.label} cannot modify {wire.name}, {reason}"


def _find_obstacle(modifier: Instance, wire: Wire, wiring: Wiring) -> str | None:
    if wire.is_tick or any(other.count is wire for other in wiring.wires.values()):
        return "which counts the steps of a clock or the elements of an array."
    if modifier in wire.writers or wire.modifiers.count(modifier) > 1:
        return "which another of its own ports writes or modifies. Keep one of them."
    if Fallback() in modifier.placement.place:
        return "because it stands in a fallback, and so would change the user's data too. Add it outside."
    if wire.clock and wire.clock != modifier.clock:
        return f"which changes within the day. Put the modifier in that clock: cropweave.clock('{wire.clock}', ...)."
    if modifier.clock and not wire.clock:
        return (
            f"which is daily: each step of the clock '{modifier.clock}' would change it again. "
            "Add the modifier outside the clock."
        )
    if not wire.has_value_when_off and not wire.is_written_when(modifier.conditions):
        return f"which has no value while switched off. {_idle_hint(wire)}"
    return None


def _end_problems(wiring: Wiring) -> Iterator[str]:
    for wire, _ in wiring.ends:
        if not wire.has_value_when_off and not wire.is_written_when():
            hint = _idle_hint(wire)
            yield f"The run is to end when {wire.name} is true, but it has no value while switched off. {hint}"


def _is_written_for(wire: Wire, reader: Instance, port: Port) -> bool:
    """Whether a writer has always run in the step whose value this port reads."""
    is_lagged = any(link.port is port and link.previous for link in reader.links)
    if is_lagged:
        return wire.is_written_when()
    # A switch's own variable is read before that switch, and those inside it, have been tested.
    guards = itertools.takewhile(lambda condition: condition.wire is not wire, reader.conditions)
    return wire.is_written_when(guards)


def _idle_hint(wire: Wire) -> str:
    return f"Declare idle= on that output of {wire.writers[0].placement.name}, or add a branch that writes it."
