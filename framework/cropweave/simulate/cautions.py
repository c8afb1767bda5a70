"""The notes that a model raises itself, through a bool whose entry in the catalogue has a `caution`."""

from collections.abc import Iterable

from cropweave.compose.wiring import Wire, Wiring


def caution_wires(wiring: Wiring) -> list[Wire]:
    return [wire for name, wire in wiring.wires.items() if wire.variable.caution and "." not in name]


def word_cautions(wiring: Wiring, are_raised: Iterable[object]) -> list[str]:
    """`are_raised` has the last value of each caution wire."""
    wires = caution_wires(wiring)
    return [wire.variable.caution for wire, is_raised in zip(wires, are_raised, strict=True) if is_raised]
