"""Turns values into what a runner takes: a mapping from the addresses of its storage."""

from collections.abc import Mapping
from typing import Any

from cropweave.compose.assignment import ParameterValues
from cropweave.compose.initial_lists import find_initial_list
from cropweave.compose.wiring import Instance, Wire
from cropweave.declare.variables import Value
from cropweave.engine.codegen.storage import Storage
from cropweave.simulate.run_inputs import RunInputs


def address_values(
    storage: Storage,
    *,
    parameters: Mapping[tuple[Instance, str], Any] | None = None,
    variables: Mapping[Wire, Any] | None = None,
    states: Mapping[Wire, Value] | None = None,
) -> dict[str, Any]:
    """Parameters and variables are as they stand before the first day. States may be set on any morning.

    A parameter or a variable may have one value, or an array with one for each member of a batch.
    """
    addressed = {}
    for (instance, name), value in (parameters or {}).items():
        record = storage.record_of[instance]
        addressed[storage.records[record].arrays.get(name, f"{record}.{name}")] = value
    for wire, value in (variables or {}).items():
        addressed[storage.now[wire]] = value
        addressed[storage.fed[wire]] = value
        if wire in storage.previous:
            addressed[storage.previous[wire]] = value
    for wire, value in (states or {}).items():
        if not wire.is_data:  # today's value of an input stays as its data have it
            addressed[storage.now[wire]] = value
        if wire in storage.previous:
            addressed[storage.previous[wire]] = value
        if wire in storage.given:
            addressed[storage.given[wire]] = True
    return addressed


def starting_values(storage: Storage, parameters: ParameterValues, inputs: RunInputs) -> dict[str, Value]:
    """Every value that is in place before the first day."""
    bound_constants = {
        (instance, link.port.name): link.constant
        for instance in storage.record_of
        for link in instance.links
        if link.constant is not None
    }
    return address_values(
        storage,
        parameters=parameters | bound_constants,
        variables={wire: _starting_value(wire, inputs) for wire in storage.now},
        states=inputs.states.get(None),
    )


def _starting_value(wire: Wire, inputs: RunInputs) -> Value:
    variable = wire.variable
    if wire in inputs.constants:
        return inputs.constants[wire]
    if variable.initial is None and wire in inputs.series:
        first_day: Any = inputs.series[wire][:1].tolist()[0]
        return tuple(first_day) if variable.over else first_day
    if variable.over and (elements := find_initial_list(wire)):
        return inputs.fit_to_layers(wire, elements) if inputs.layer_bottoms else elements
    value = variable.zero if variable.initial is None else variable.kind(variable.initial)
    return (value,) * variable.over.capacity if variable.over else value
