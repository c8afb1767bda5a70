"""The notes that a model raises itself, through a `caution` on a variable of the catalogue or on a parameter."""

from collections.abc import Iterable, Iterator

from cropweave.compose.wiring import Wire, Wiring
from cropweave.declare.ports import Role
from cropweave.simulate.prepare import PreparedRun


def caution_wires(wiring: Wiring) -> list[Wire]:
    return [wire for name, wire in wiring.wires.items() if wire.variable.caution and wire.is_single and "." not in name]


def word_cautions(wiring: Wiring, are_raised: Iterable[object]) -> list[str]:
    """`are_raised` has the last value of each caution wire."""
    wires = caution_wires(wiring)
    return [wire.variable.caution for wire, is_raised in zip(wires, are_raised, strict=True) if is_raised]


def on_assumed_starts(prepared: PreparedRun) -> Iterator[str]:
    """The cautions of the parameters from whose defaults a strategy starts."""
    assignment = prepared.wired.assignment
    states = prepared.inputs.states
    given = {*states.get(None, {}), *states.get(prepared.period.first, {}), *assignment.data}
    for instance in prepared.wiring.instances:
        if any(link.target in given for link in instance.links):
            continue
        for link in instance.links:
            port = link.port
            if port.variable.caution and port.role is Role.PARAMETER and (instance, port.name) not in assignment.named:
                yield port.variable.caution
