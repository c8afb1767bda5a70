"""Reasons why a model cannot run. They are worded only when a `WiringError` or a report shows them."""

from collections.abc import Container, Iterable, Mapping

import attrs

from cropweave.compose.placements import matches
from cropweave.compose.wiring import Instance, Wire
from cropweave.declare import standard_inputs
from cropweave.declare.ports import Port
from cropweave.declare.variables import Scalar, show
from cropweave.errors import nearest_name
from cropweave.plugins import registry


class Problem:
    """Each kind that code must recognise has a class of its own, which holds the facts. `str` words it."""


@attrs.frozen
class OtherProblem(Problem):
    """One that is only ever shown."""

    message: str

    def __str__(self) -> str:
        return self.message


@attrs.frozen
class MissingInput(Problem):
    """An input that no strategy writes, and that neither the model's values nor the user's data give."""

    name: str
    unit: str
    readers: str
    wires: Mapping[str, Wire] = attrs.field(eq=False, repr=False)
    """All the model's variables, among which a remedy is sought."""

    def __str__(self) -> str:
        return f"Nothing provides {self.name} ({self.unit}), an input of {self.readers}. {self._remedy()}"

    def _remedy(self) -> str:
        written = [wire for wire in self.wires.values() if wire.writers]
        for wire in written:
            if matches(self.name, wire.name):
                action = "Export it from its clock with a reduction" if wire.clock else "Bind the input to it"
                return f"There is {wire.name}, in another scope. {action}."
        slots = [slot.name for slot in registry.slots().values() if self.name in (*slot.gives, *slot.may_give)]
        from_slot = f" In a model of parts, the slot {slots[0]} gives it." if slots else ""
        if providers := registry.providers_of(self.name):
            choice = providers[0] if len(providers) == 1 else f"one of {', '.join(providers)}"
            return f"Set or force it, or add {choice}.{from_slot}"
        remedy = "Set or force it, or add a strategy that writes it."
        if match := nearest_name(self.name, [*standard_inputs.GIVEN, *(wire.name for wire in written)]):
            remedy += f" The nearest name is '{match}'."
        return remedy


@attrs.frozen
class MissingHours(Problem):
    """An input that only weather measured by the hour can give."""

    name: str

    def __str__(self) -> str:
        return f"{self.name} needs hourly weather."


@attrs.frozen
class RefusedParameters(Problem):
    """A strategy's validate() found that its parameters contradict each other."""

    strategy: str
    objection: str
    parameters: tuple[tuple[str, Scalar], ...]
    """Those that validate() read, with their values."""
    instance: Instance = attrs.field(eq=False)

    def __str__(self) -> str:
        values = ", ".join(f"{name} = {show(value)}" for name, value in self.parameters)
        return f"{self.strategy}: {self.objection} ({values})"


@attrs.frozen
class StrayStrategy:
    """A strategy that was swapped in without the part that it was written for, in a model that does not wire."""

    strategy: str
    parts: tuple[tuple[str, str], ...]
    """The slot and the name of each installed part that holds it."""

    def __str__(self) -> str:
        swaps = " or ".join(f"{slot}={name}" for slot, name in self.parts)
        return f"{self.strategy} belongs to a part, which has what it needs. To bring in all of that, swap {swaps}."


@attrs.frozen
class Misfit(Problem):
    """A problem that strategies may have caused by coming without their parts."""

    problem: Problem
    strays: tuple[StrayStrategy, ...]

    def __str__(self) -> str:
        return " ".join(map(str, (self.problem, *self.strays)))


def find_parts_holding(strategy: object, besides: Container[str]) -> tuple[tuple[str, str], ...]:
    """The first slot and the name of each installed part that has a strategy. Sets of parts are left out."""
    return tuple(
        (part.fills[0], name)
        for name, part in registry.compositions().items()
        if part.fills
        and name not in besides
        and len(part.as_nested().tags) == 1
        and any(placement.part is strategy for placement in part.placements)
    )


def list_owners(ports: Iterable[tuple[Instance, Port]]) -> str:
    """The strategies that have these ports."""
    return ", ".join(dict.fromkeys(instance.placement.name for instance, _ in ports))
