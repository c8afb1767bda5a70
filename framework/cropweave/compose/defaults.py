"""Completes an assignment: gives defaults to all that no setting named, and finds what still has no value."""

from collections.abc import Mapping, Set
from typing import Any

from cropweave.compose.assignment import Assignment, ParameterKey, find_replaced_user
from cropweave.compose.edits import put_edits_in
from cropweave.compose.initial_lists import find_conflicting_lists
from cropweave.compose.placements import Tag
from cropweave.compose.problems import MissingInput, OtherProblem, RefusedParameters, list_owners
from cropweave.compose.targets import Parameter, index_names
from cropweave.compose.wiring import Instance, Wire, Wiring
from cropweave.declare import standard_inputs, values
from cropweave.declare.ports import Port, Role
from cropweave.declare.variables import Value, Variable, as_port_value, show
from cropweave.errors import InputError


def complete_assignment(assignment: Assignment, wiring: Wiring, available: Set[str]) -> None:
    """`available` names the variables in the user's data."""
    _check_parameter_names(assignment, wiring)
    _default_parameters(assignment, wiring)
    put_edits_in(assignment)
    for wire in wiring.wires.values():
        _require_initial_value(assignment, wire)
        assignment.problems += find_conflicting_lists(wire)
        if wire.is_data and wire not in assignment.named:
            _default_input(assignment, wiring, wire, available)
    for name in sorted(available - wiring.wires.keys() - standard_inputs.GIVEN.keys()):
        if placement := find_replaced_user(wiring, name):
            assignment.without_effect[name] = placement
    for instance in wiring.instances:
        if "validate" in instance.methods and (refusal := validate_parameters(instance, assignment.parameters)):
            assignment.problems.append(refusal)


def validate_parameters(instance: Instance, parameters: Mapping[ParameterKey, Value]) -> RefusedParameters | None:
    """What a strategy's validate() has against its parameters, if they all have values."""
    subject: object = object.__new__(instance.strategy)
    for link in instance.links_with(Role.PARAMETER):
        if (instance, link.port.name) not in parameters:
            return None
        value = as_port_value(parameters[instance, link.port.name], is_table=bool(link.port.variable.x))
        setattr(subject, link.port.name, value)
    return call_validate(instance, subject)


def call_validate(instance: Instance, subject: object) -> RefusedParameters | None:
    """The subject is an object of the instance's strategy that holds its parameters."""
    try:
        subject.validate()  # type: ignore[attr-defined]
    except ValueError as error:
        names = [link.port.name for link in instance.used_by("validate", Role.PARAMETER)]
        read = tuple((name, _as_hashable(getattr(subject, name))) for name in names)
        return RefusedParameters(instance.placement.name, str(error), read, instance)
    return None


def _as_hashable(value: Any) -> Any:
    return tuple(value) if isinstance(value, list) else value


def _check_parameter_names(assignment: Assignment, wiring: Wiring) -> None:
    for instance, port in index_names(wiring).parameters:
        wire = wiring.wires.get(port.name)
        if wire and wire.writers:
            message = (
                f"{port.name} is a parameter of {instance.placement.name}, but {wire.writers[0].label} computes "
                "a variable of that name. Make it an input, or rename one of them."
            )
            assignment.problems.append(OtherProblem(message))


def _default_parameters(assignment: Assignment, wiring: Wiring) -> None:
    """Parameters of one name share a default within a part. One that has none takes that of any other part."""
    index = index_names(wiring)
    unset: dict[tuple[str, Tag | None, bool], list[Parameter]] = {}
    for instance, port in index.parameters:
        if (instance, port.name) not in assignment.named:
            placement = instance.placement
            unset.setdefault((port.name, placement.tag, placement.is_bridge), []).append((instance, port))
    for (name, *_), parameters in unset.items():
        has_default = any(port.variable.default is not None for _, port in parameters)
        try:
            default, source = _common_default(name, parameters if has_default else index.parameters_named(name))
            for instance, port in parameters:
                value = values.convert_value(default, source, port.variable)
                assignment.parameters[instance, name] = values.check_value(value, port.variable)
        except InputError as error:
            assignment.problems.append(OtherProblem(str(error)))


def _require_initial_value(assignment: Assignment, wire: Wire) -> None:
    has_initial = wire.is_state or wire.variable.initial is not None or wire in assignment.states.get(None, {})
    if wire.writers and wire.is_lagged and not has_initial:
        message = (
            f"{wire.name} is read with a lag, but has no value before the first step. Declare initial= on "
            f"that output of {wire.writers[0].placement.name}, or give the model an initial value for it."
        )
        assignment.problems.append(OtherProblem(message))


def _default_input(assignment: Assignment, wiring: Wiring, wire: Wire, available: Set[str]) -> None:
    variable = wire.variable
    if wire.readers and all(port.variable.default is not None for _, port in wire.readers):
        try:
            default, source = _common_default(wire.name, wire.readers)
            assignment.defaults[wire] = values.check_value(values.convert_value(default, source, variable), variable)
        except InputError as error:
            if wire.name not in available:
                assignment.problems.append(OtherProblem(str(error)))
    elif variable.default is not None:
        assignment.defaults[wire] = variable.default
    elif not wire.readers:
        return
    elif wire.name in standard_inputs.GIVEN or wire.name in available:
        assignment.awaited.append(wire)
    else:
        assignment.problems.append(MissingInput(wire.name, variable.unit, list_owners(wire.readers), wiring.wires))


def _common_default(name: str, users: list[tuple[Instance, Port]]) -> tuple[Value, Variable]:
    """The one default of the ports that share a name, and the variable in whose unit it is."""
    offers = [
        (instance.placement.name, port.variable.default, port.variable)
        for instance, port in users
        if port.variable.default is not None
    ]
    if not offers:
        _, port = users[0]
        raise InputError(f"The parameter {name} ({port.variable.unit}) of {list_owners(users)} needs a value. Set it.")
    owner, default, variable = offers[0]
    for other_owner, other_default, other in offers[1:]:
        try:
            converted = values.convert_value(other_default, other, variable)
        except InputError as error:
            raise InputError(f"{owner} and {other_owner} both have a {name}, but {error}") from error
        if not values.are_close(converted, default):
            raise InputError(
                f"{name} has conflicting defaults: {show(default)} {variable.unit} in {owner} and "
                f"{show(other_default)} {other.unit} in {other_owner}. Set it."
            )
    return default, variable
