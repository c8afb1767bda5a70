"""Joins a modifier to the variable that it changes. Each error here goes on from the modifier's name."""

from collections.abc import Iterable

import attrs

from cropweave.compose.placements import matches
from cropweave.compose.structure import Namespace
from cropweave.compose.wiring import Instance, Link, Wire
from cropweave.declare import units
from cropweave.declare.ports import Port, Role
from cropweave.declare.scale import ORDER, ScaleElements
from cropweave.errors import InputError, nearest_name


def attach(modifier: Instance, port: Port, wire: Wire) -> None:
    modifier.links.append(Link(_narrow(port, wire), source=wire, target=wire))
    wire.modifiers.append(modifier)
    wire.modifiers.sort(key=lambda instance: _rank(instance, wire))


def _narrow(port: Port, wire: Wire) -> Port:
    """The port within the variable's own range, on which its readers rely."""
    conversion = units.conversion(wire.variable.unit, port.variable.unit)
    limits = port.variable.range & wire.variable.range.convert(conversion)
    if limits.least > limits.high:
        raise InputError(f"cannot modify {wire.name} ({wire.variable.allowed}): its port allows none of those values.")
    variable = attrs.evolve(port.variable, default=None).within(limits)
    return attrs.evolve(port, variable=variable)


def _rank(modifier: Instance, wire: Wire) -> tuple[int, str]:
    order = next(link.port.order for link in modifier.links_with(Role.MODIFIED) if link.target is wire)
    return order, modifier.placement.process


def follow_switches(modifier: Instance) -> None:
    """Switch a modifier off with the writers of its variables, if it then has nothing at all to modify."""
    wires = modifier.modified_wires
    if not wires or any(wire.is_data or wire.is_tick or wire.has_value_when_off for wire in wires):
        return
    writers = [writer for wire in wires for writer in wire.writers]
    for condition in writers[0].conditions:
        is_shared = all(condition in writer.conditions for writer in writers)
        if is_shared and condition not in modifier.conditions:
            modifier.conditions += (condition,)


def fit_scale(instance: Instance, port: Port, wire: Wire, namespace: Namespace) -> Port:
    """Give a `Scale` the unit and the shape of its variable, and the order that its binding holds."""
    variable = wire.variable
    if variable.kind is not float:
        raise InputError(f"cannot multiply {wire.name}, whose type is {variable.kind.__name__} and not float.")
    if units.as_difference(variable.unit) != variable.unit:
        raise InputError(
            f"cannot multiply {wire.name}, because the zero of {variable.unit} is arbitrary. "
            "Write a modifier that adds to it, or shift the weather."
        )
    if variable.over:
        instance.placement = attrs.evolve(instance.placement, part=ScaleElements)
    order = namespace.look_up(ORDER, instance.placement.place).constant
    return attrs.evolve(
        port, variable=variable, is_array=bool(variable.over), order=order if isinstance(order, int) else 0
    )


def word_absence(name: str, wires: Iterable[Wire]) -> str:
    known = [wire.name for wire in wires if not wire.is_factor]
    message = f"modifies {name}, but nothing else in the model reads or writes that."
    if scoped := [other for other in known if matches(name, other)]:
        return f"{message} There is {scoped[0]}, in another scope."
    if match := nearest_name(name, known):
        return f"{message} Did you mean '{match}'?"
    return message
