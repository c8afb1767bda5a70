"""Finds the parameters and variables that a user's name stands for."""

import contextlib
import functools
from collections.abc import Collection, Iterable

import attrs

from cropweave.compose.placements import Placement, Tag, last_word, matches, names_written, qualify
from cropweave.compose.structure import complete_ports_at
from cropweave.compose.wiring import Instance, Wire, Wiring
from cropweave.declare import units
from cropweave.declare.elements import Element, describe_element, name_element, split_element
from cropweave.declare.ports import Port, Role
from cropweave.declare.variables import POSITION, Variable
from cropweave.errors import InputError
from cropweave.plugins import registry

Parameter = tuple[Instance, Port]


def ports_of(placements: Iterable[Placement]) -> list[Port]:
    """As the catalogue completes them."""
    catalogue = registry.catalogue()
    distinct = {placement.at(()) for placement in placements}
    return [port for placement in distinct for port in complete_ports_at(placement, catalogue)[0]]


def names_in(placements: Collection[Placement]) -> set[str]:
    """Every name and symbol by which a setting could refer to these placements."""
    names = names_written(placements)
    for port in ports_of(placements):
        words = {last_word(port.variable.name), port.variable.symbol}
        names |= words
        if port.variable.has_elements:
            elements: list[Element] = ["scale", *range(POSITION.capacity)]
            names |= {name_element(word, element) for word in words for element in elements}
    return names


class Symbols:
    """The papers' symbols of some ports."""

    def __init__(self, ports: Iterable[Port]) -> None:
        self._names: set[str] = set()
        self._meanings: dict[str, set[str]] = {}
        self._wholes: set[str] = set()
        """The names and symbols of tables and list parameters."""
        for port in ports:
            if port.variable.has_elements:
                self._wholes |= {port.variable.name, port.variable.symbol}
            self._names.add(port.variable.name)
            self._meanings.setdefault(port.variable.symbol, set()).add(port.variable.name)

    @classmethod
    def of(cls, placements: Iterable[Placement]) -> "Symbols":
        return cls(ports_of(placements))

    def resolve_if_plain(self, name: str) -> str:
        """As `resolve`, but an ambiguous symbol is given back as it is. Wiring reports it."""
        with contextlib.suppress(InputError):
            return self.resolve(name)
        return name

    def resolve(self, name: str) -> str:
        """The name that a symbol stands for, with its scopes. Any other name is given back as it is."""
        whole, element = self.split(name)
        if element is not None:
            return name_element(self.resolve(whole), element)
        scope, dot, word = name.rpartition(".")
        if not word or word in self._names:
            return name
        meanings = sorted(self._meanings.get(word, [word]))
        if len(meanings) > 1:
            raise InputError(f"The symbol '{word}' is ambiguous. Use one of the names {', '.join(meanings)}.")
        return scope + dot + meanings[0]

    def split(self, name: str) -> tuple[str, Element | None]:
        """The table or list that a name such as `share[1]` or `share_scale` is an element of, unless a port has it."""
        if not self._wholes or last_word(name) in self._names or last_word(name) in self._meanings:
            return name, None
        whole, element = split_element(name)
        return (whole, element) if last_word(whole) in self._wholes else (name, None)

    def has_elements(self, name: str) -> bool:
        """Whether a name is that of a table or a list parameter, or of one of its elements."""
        whole, _ = self.split(name)
        return last_word(whole) in self._wholes


class NameIndex:
    """The parameters and variables of a wired model, by the last word of their names."""

    def __init__(self, wiring: Wiring) -> None:
        self.symbols = Symbols(link.port for instance in wiring.instances for link in instance.links)
        self.parameters = [
            (instance, link.port) for instance in wiring.instances for link in instance.links_with(Role.PARAMETER)
        ]
        self._parameters: dict[str, list[Parameter]] = {}
        for instance, port in self.parameters:
            self._parameters.setdefault(port.name, []).append((instance, port))
        self._wires: dict[str, list[Wire]] = {}
        for name, wire in wiring.wires.items():
            self._wires.setdefault(last_word(name), []).append(wire)

    def wires_named(self, name: str) -> list[Wire]:
        return [wire for wire in self._wires.get(last_word(name), ()) if matches(name, wire.name)]

    def parameters_named(self, name: str) -> list[Parameter]:
        return [
            (instance, port)
            for instance, port in self._parameters.get(last_word(name), ())
            if matches(name, qualify((*instance.placement.slots, *instance.placement.scope), port.name))
        ]

    def shared_variable(self, port: Port, tag: Tag | None = None) -> Variable:
        """The description in whose unit all the parameters of one name are set, or all those in one part."""
        namesakes = self._parameters[port.name]
        in_part = [(instance, namesake) for instance, namesake in namesakes if tag and instance.placement.tag == tag]
        first, *others = (namesake.variable for _, namesake in in_part or namesakes)
        if all(other.units == first.units for other in others):
            return first
        return registry.catalogue().get(port.name) or first


@functools.lru_cache(maxsize=128)
def index_names(wiring: Wiring) -> NameIndex:
    return NameIndex(wiring)


@attrs.frozen
class Targets:
    """What a value of one name would go to."""

    variable: Variable | None
    """The unit and range in which the value is given; None if the model has no use for it."""
    parameters: list[Parameter]
    inputs: list[Wire]
    element: Element | None = None
    """The part of those parameters that it goes to, if they are tables or lists."""


def find_targets(wiring: Wiring, name: str) -> Targets:
    index = index_names(wiring)
    name = index.symbols.resolve(name)
    whole, element = index.symbols.split(name)
    parameters = index.parameters_named(whole)
    inputs = [wire for wire in index.wires_named(name) if wire.is_data]
    if not parameters and not inputs:
        return Targets(None, [], [])
    variable = index.shared_variable(parameters[0][1]) if parameters else inputs[0].variable
    if variable.has_elements:
        variable = attrs.evolve(variable, default=None)  # which the narrower range might not allow
    for target in [*(port.variable for _, port in parameters), *(wire.variable for wire in inputs)]:
        allowed = target.range.convert(units.conversion(target.unit, variable.unit))
        variable = variable.within(variable.range & allowed)
    if element is not None:
        variable = describe_element(variable, element)
    return Targets(variable, parameters, inputs, element)
