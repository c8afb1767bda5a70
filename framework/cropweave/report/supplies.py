"""Where each strategy of a wired model gets its values from."""

from collections.abc import Iterator
from typing import NamedTuple

from cropweave.compose.composition import Composition
from cropweave.compose.placements import last_word
from cropweave.compose.plan import Plan, make_plan
from cropweave.compose.wiring import Instance, Wire, Wiring
from cropweave.declare.ports import Role
from cropweave.errors import WiringError


class Supply(NamedTuple):
    wire: Wire
    giver: Instance | None
    """The last strategy to write or modify the value. There is none if it comes from data."""
    lagged: bool

    @property
    def variable(self) -> str:
        return last_word(self.wire.name)


def plan_to_draw(model: Composition) -> Plan:
    """Missing inputs and values are no obstacle, so a part of a model can be drawn too."""
    plan, _ = make_plan(model)
    if plan.problems:
        raise WiringError(plan.problems)
    return plan


def supplies_of(reader: Instance) -> Iterator[Supply]:
    for link in reader.links_with(Role.INPUT, Role.MODIFIED):
        if link.source:
            yield from _supplies_on(link.source, reader, link.previous)
    for link in reader.links_with(Role.STATE):
        if link.target and link.target.modifiers:  # a state goes on from its changed value
            yield Supply(link.target, link.target.modifiers[-1], lagged=True)


def switches_of(reader: Instance) -> Iterator[Supply]:
    """The values that decide whether it runs."""
    for condition in reader.conditions:
        yield from _supplies_on(condition.wire, reader, lagged=False)


def _supplies_on(wire: Wire, reader: Instance, lagged: bool) -> Iterator[Supply]:
    modifiers = wire.modifiers
    if reader in modifiers and not lagged:
        modifiers = modifiers[: modifiers.index(reader)]
    if wire.is_data and not modifiers:
        yield Supply(wire, None, lagged)
    for giver in modifiers[-1:] or wire.writers:
        if lagged or not giver.excludes(reader):
            yield Supply(wire, giver, lagged)


def list_bridges(wiring: Wiring) -> dict[str, list[str]]:
    """By strategy, the variables that each bridge gives. A reduction counts with the strategy whose values it sums."""
    given: dict[str, dict[str, None]] = {}
    for instance in wiring.instances:
        if not instance.placement.is_bridge:
            continue
        makers = [supply.giver for supply in supplies_of(instance) if instance.reduction]
        maker = next((each for each in makers if each and each.placement.is_bridge), instance)
        names = [last_word(link.target.name) for link in instance.links if link.target and link.port.is_written]
        names += [f"a change to {name}" for name in modified_by(instance)]
        given.setdefault(maker.placement.name, {}).update(dict.fromkeys(names))
    return {name: list(variables) for name, variables in sorted(given.items())}


def modified_by(instance: Instance) -> list[str]:
    return [wire.name for wire in instance.modified_wires]
