"""A model's structure, and the variable that each name means where it is read."""

import functools
from collections.abc import Iterator

import attrs

from cropweave.compose.placements import (
    Bind,
    Fallback,
    Frame,
    Lag,
    Placement,
    Scope,
    last_word,
    matches,
    outputs_of,
    qualify,
    scope_of,
)
from cropweave.declare.catalogue import Catalogue
from cropweave.declare.ports import Port
from cropweave.declare.variables import Scalar, Value
from cropweave.errors import CropweaveError


@attrs.frozen
class Structure:
    """All that decides a model's wiring. Values are not part of it, so changing one needs no rewiring."""

    placements: tuple[Placement, ...]
    ends: tuple[tuple[str, str], ...]
    forced: frozenset[str]
    supplied: frozenset[str]
    """Names that the user sets, or that the user's data hold."""
    catalogue: Catalogue
    alone: bool = False
    """Treat every port as a variable of its own, as when one strategy is called by itself."""


def complete_ports(strategy: type, catalogue: Catalogue) -> tuple[tuple[Port, ...], tuple[str, ...]]:
    """A strategy's ports as the catalogue completes them, and the problems met on the way."""
    return complete_ports_at(Placement(strategy), catalogue)


@functools.lru_cache(maxsize=4096)
def complete_ports_at(placement: Placement, catalogue: Catalogue) -> tuple[tuple[Port, ...], tuple[str, ...]]:
    """The same, with the names and units that they have in a placement."""
    ports, problems = [], []
    for declared, port in zip(Placement(placement.part).ports, placement.ports, strict=True):
        try:
            if port.variable.name != declared.variable.name and not declared.variable.unit:
                port = _keep_description(declared, port, catalogue)
            ports.append(catalogue.complete(port))
        except CropweaveError as error:
            problems.append(f"{placement.name}: {error}")
            # Wire it as well as we can, so that its readers do not report it missing too.
            stand_in = catalogue.get(port.variable.name) or attrs.evolve(port.variable, unit="")
            ports.append(attrs.evolve(port, variable=attrs.evolve(stand_in, name=port.variable.name)))
    return tuple(ports), tuple(problems)


def _keep_description(declared: Port, renamed: Port, catalogue: Catalogue) -> Port:
    """A port that left its unit and range to the catalogue keeps them under its new name."""
    entry = catalogue.get(declared.variable.name)
    if entry is None or entry.kind is not declared.variable.kind:
        return renamed
    described = catalogue.complete(declared).variable
    unit = renamed.variable.unit or described.unit
    return attrs.evolve(renamed, variable=attrs.evolve(described, name=renamed.variable.name, unit=unit))


@attrs.frozen
class Referent:
    """What an input's name comes to mean where its strategy stands."""

    name: str
    previous: bool = False
    initial: Scalar | None = None
    constant: Value | None = None
    """The value that a binding puts in the place of a variable."""
    element: int | None = None
    """The one element of a list that a binding picks."""


class Namespace:
    """The ports of a structure's placements, and the scoped names of all that they write."""

    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        self.problems: list[str] = []
        self.ports = {placement: self._complete_ports(placement) for placement in structure.placements}
        self._written = outputs_of(structure.placements)
        self.driven = {*self._replaced_outputs(), *self._scoped_data()}
        """The variables that the user's data drive, in place of a strategy or of the model's own variable."""
        self.names = self._written | self.driven
        self.aliases = {name: last_word(name) for name in self.driven if self._stands_for_data(name)}
        """The outputs of scoped fallbacks, such as `a.wind`, whose readers get the whole model's data instead."""

    def look_up(self, name: str, place: tuple[Frame, ...], previous: bool = False, own: str = "") -> Referent:
        """Look outwards from a place, through each construct around it. `own` is what the reader itself writes."""
        initial = None
        element = None
        for depth in range(len(place), 0, -1):
            match place[depth - 1]:
                case Lag(name=lagged, initial=value) if lagged == name:
                    previous = True
                    initial = value
                case Bind(targets=targets):
                    target = dict(targets).get(name, name)
                    if not isinstance(target, str):
                        return Referent(str(target), constant=target, element=element)
                    name, _, index = target.removesuffix("]").partition("[")
                    element = int(index) if index else element
                case Scope(provisional=provisional):
                    if provisional and previous and self.look_up(name, place[: depth - 1]).name in self.names:
                        continue
                    inner = qualify(scope_of(place[:depth]), name)
                    if inner in self.names and (previous or inner != own):
                        return Referent(self.aliases.get(inner, inner), previous, initial, element=element)
        return Referent(self.aliases.get(name, name), previous, initial, element=element)

    def _stands_for_data(self, name: str) -> bool:
        word = last_word(name)
        is_computed = word in self._written and word not in self.driven
        if name == word or is_computed:
            return False
        own_keys = self.structure.forced | (self.structure.supplied - {word})
        return not any(matches(key, name) for key in own_keys)

    def _complete_ports(self, placement: Placement) -> tuple[Port, ...]:
        ports, problems = complete_ports_at(placement.at(()), self.structure.catalogue)
        self.problems += problems
        return tuple(map(_standing_alone, ports)) if self.structure.alone else ports

    def _replaced_outputs(self) -> Iterator[str]:
        """Forcing replaces any output, and other data replace those of a fallback."""
        for placement in self.structure.placements:
            keys = self.structure.forced
            if Fallback() in placement.place:
                keys |= self.structure.supplied
            yield from (name for name in placement.outputs if any(matches(key, name) for key in keys))

    def _scoped_data(self) -> Iterator[str]:
        """A value for `sunlit.x` makes that variable, where the scope would otherwise read the model's `x`."""
        scopes = {
            placement.scope[:depth]
            for placement in self.structure.placements
            for depth in range(1, len(placement.scope) + 1)
        }
        for key in self.structure.forced | self.structure.supplied:
            if "." not in key or any(matches(key, name) for name in self._written):
                continue
            *_, innermost, word = key.split(".")
            for scope in scopes:
                if scope[-1] == innermost and matches(key, qualify(scope, word)):
                    yield qualify(scope, word)


def _standing_alone(port: Port) -> Port:
    return attrs.evolve(port, variable=attrs.evolve(port.variable, name=port.name), previous=False)
