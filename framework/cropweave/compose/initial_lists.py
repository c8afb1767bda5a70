"""The lists of values that the writers of an array declare for its elements to start from."""

from collections.abc import Iterator

from cropweave.compose.problems import OtherProblem, Problem
from cropweave.compose.wiring import Wire
from cropweave.declare import units, values
from cropweave.declare.ports import Port
from cropweave.declare.variables import Scalar, elements_of, show
from cropweave.errors import InputError
from cropweave.plugins import registry


def find_initial_list(wire: Wire) -> tuple[Scalar, ...]:
    """Empty if there is none, or if a lag's own initial value has replaced it."""
    lists = [_list_elements(port, wire) for port in _find_writing_ports(wire) if port.initial_list]
    return next((elements for elements in lists if elements[0] == wire.variable.initial), ())


def find_conflicting_lists(wire: Wire) -> Iterator[Problem]:
    if not wire.variable.over or not (chosen := find_initial_list(wire)):
        return
    inherited = getattr(registry.catalogue().get(wire.name), "initial", None)
    for port in _find_writing_ports(wire):
        if not port.initial_list and port.variable.initial in (None, inherited):
            continue
        other = _list_elements(port, wire)
        if not values.are_close(other, chosen):
            yield OtherProblem(f"The writers of {wire.name} start it from both {show(chosen)} and {show(other)}.")


def _find_writing_ports(wire: Wire) -> list[Port]:
    return [
        link.port for writer in wire.writers for link in writer.links if link.target is wire and _fits(link.port, wire)
    ]


def _fits(port: Port, wire: Wire) -> bool:
    """Wiring reports a port whose unit does not convert."""
    try:
        units.conversion(port.variable.unit, wire.variable.unit)
    except InputError:
        return False
    return True


def _list_elements(port: Port, wire: Wire) -> tuple[Scalar, ...]:
    """In the wire's unit. One value stands for all the elements."""
    elements = port.initial_list or values.check_value(port.variable.initial, port.variable)
    return elements_of(values.convert_value(elements, port.variable, wire.variable))
