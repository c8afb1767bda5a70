"""Finds what runs in a model without bearing on its results: leftovers of swaps, and modifiers that nothing follows."""

import itertools
from collections.abc import Iterable, Iterator

from cropweave.compose.composition import Composition
from cropweave.compose.placements import Placement
from cropweave.compose.plan import make_plan
from cropweave.compose.wiring import Instance, Wire, Wiring
from cropweave.plugins import registry


def find_leftovers(model: Composition, wiring: Wiring, excuse_presets: bool = True) -> list[Instance]:
    """The strategies whose outputs reach no slot's contract and no end, where a swap has left them so.

    An account or a diagnosis that is unread in its own model, part or preset is none of them.
    """
    installed = registry.compositions().get(model.name) if model.name else None
    origin = model.history.origin if model.history else installed
    if origin is None or origin.placements == model.placements:
        return []
    excused = _list_unread(origin, origin.placements) | _list_excused(model, origin, excuse_presets)
    unread = _find_unread(wiring, model.highlights)
    return [each for each in unread if each.placement.address not in excused and not _serves_only(each, excused)]


def _list_excused(model: Composition, origin: Composition, excuse_presets: bool) -> set[str]:
    """The addresses that were unread as they came, or that a preset left so."""
    if model.history is None:
        native = {placement.untagged() for placement in origin.placements}
        return {placement.address for placement in model.placements if placement.untagged() not in native}
    excused: set[str] = set()
    before = origin.placements
    for by_preset, run in itertools.groupby(model.history.steps, lambda step: bool(step.swap and step.swap.by_preset)):
        steps = list(run)
        if by_preset and excuse_presets:
            excused |= _list_unread(model, steps[-1].outcome) - _list_unread(model, before)
        for step in steps:
            arrived = {placement.address for placement in set(step.outcome).difference(before)}
            if arrived and not by_preset and not (step.swap and step.swap.is_one_strategy):
                excused |= _list_unread(model, step.outcome) & arrived
            before = step.outcome
    return excused


def _serves_only(instance: Instance, excused: set[str]) -> bool:
    """Whether it is a bridge that is there only for what is excused."""
    if not instance.placement.is_bridge:
        return False
    readers = {reader for wire in _written_by(instance) for reader, _ in wire.readers}
    return all(reader.placement.address in excused or reader.placement.is_bridge for reader in readers)


def _list_unread(model: Composition, placements: Iterable[Placement]) -> set[str]:
    plan, _ = make_plan(model.with_placements(placements))
    return {instance.placement.address for instance in _find_unread(plan.wiring, model.highlights)}


def _contract_variables() -> set[str]:
    return {name for slot in registry.slots().values() for name in slot.gives}


def _find_unread(wiring: Wiring, highlights: Iterable[str]) -> list[Instance]:
    wanted = _contract_variables().union(highlights, *(slot.may_give for slot in registry.slots().values()))
    waiting = [wire for name, wire in wiring.wires.items() if name in wanted]
    waiting += [wire for wire, _ in wiring.ends]
    needed: set[Instance] = set()
    while waiting:
        wire = waiting.pop()
        for instance in (*wire.writers, *wire.modifiers):
            if instance not in needed:
                needed.add(instance)
                waiting += _read_by(instance, wiring)
    return [instance for instance in wiring.instances if instance not in needed]


def _read_by(instance: Instance, wiring: Wiring) -> list[Wire]:
    wires = [link.source for link in instance.links if link.source]
    wires += [condition.wire for condition in instance.conditions]
    if step_duration := wiring.wires.get(f"{instance.clock}.step_duration"):
        wires.append(step_duration)
    return wires


def _written_by(instance: Instance) -> list[Wire]:
    return [link.target for link in instance.links if link.target]


def find_unfollowed_modifiers(wiring: Wiring) -> Iterator[tuple[Wire, list[str]]]:
    """Modified variables of a slot on which no other contract depends, each with what else that slot gives."""
    for wire in wiring.wires.values():
        if not wire.modifiers:
            continue
        others = [
            name
            for slot in registry.slots().values()
            if wire.name in slot.gives
            for name in slot.gives
            if name != wire.name and name in wiring.wires
        ]
        if others and _contract_variables().isdisjoint(_list_dependants(wire)):
            yield wire, others


def _list_dependants(source: Wire) -> set[str]:
    found = {source}
    waiting = [source]
    while waiting:
        for reader, _ in waiting.pop().readers:
            new = set(_written_by(reader)) - found
            found |= new
            waiting += new
    return {wire.name for wire in found - {source}}
