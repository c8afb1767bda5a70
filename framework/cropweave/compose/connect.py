"""Connects the ports of a composition's placements to variables, by name."""

import functools
import math
from collections.abc import Iterator
from typing import Any

import attrs

from cropweave.compose.placements import (
    Bind,
    Fallback,
    Frame,
    Lag,
    Placement,
    Reduction,
    Scope,
    When,
    matches,
    qualify,
    scope_of,
)
from cropweave.compose.wiring import Condition, Instance, Link, Wire, Wiring
from cropweave.declare import standard_inputs, units, values
from cropweave.declare.catalogue import Catalogue, type_name
from cropweave.declare.ports import Port, Role
from cropweave.declare.strategy import declaration_of
from cropweave.declare.variables import Scalar, Variable
from cropweave.errors import CropweaveError, InputError, unknown_name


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


@functools.lru_cache(maxsize=1024)
def complete_ports(strategy: type, catalogue: Catalogue) -> tuple[tuple[Port, ...], tuple[str, ...]]:
    """A strategy's ports as the catalogue completes them, and the problems met on the way."""
    ports, problems = [], []
    for port in declaration_of(strategy).ports:
        try:
            ports.append(catalogue.complete(port))
        except CropweaveError as error:
            problems.append(f"{strategy.__name__}: {error}")
            # Wire it as well as we can, so that its readers do not report it missing too.
            stand_in = catalogue.get(port.variable.name) or attrs.evolve(port.variable, unit="")
            ports.append(attrs.evolve(port, variable=attrs.evolve(stand_in, name=port.variable.name)))
    return tuple(ports), tuple(problems)


def connect(structure: Structure) -> Wiring:
    return _Connector(structure).wiring()


def _clock_of(place: tuple[Frame, ...]) -> str:
    for depth, frame in enumerate(place, start=1):
        if isinstance(frame, Scope) and frame.is_clock:
            return ".".join(scope_of(place[:depth]))
    return ""


@attrs.frozen
class _Found:
    """What an input's name comes to mean where its placement stands."""

    name: str | Scalar
    previous: bool = False
    initial: Scalar | None = None


class _Connector:
    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        self.catalogue = Catalogue({}) if structure.alone else structure.catalogue
        self.wires: dict[str, Wire] = {}
        self.problems: list[str] = []
        self.outputs = {placement: self._outputs_of(placement) for placement in structure.placements}
        self.driven = set(self._driven())
        self.names = {name for names in self.outputs.values() for name in names} | self.driven

    def wiring(self) -> Wiring:
        left_out = [placement for placement, names in self.outputs.items() if names and set(names) <= self.driven]
        instances = [
            Instance(each, _clock_of(each.place)) for each in self.structure.placements if each not in left_out
        ]
        for clock in {instance.clock for instance in instances} - {""}:
            self.wires[f"{clock}.tick"] = Wire(f"{clock}.tick", standard_inputs.CLOCK[0], clock, is_tick=True)
            self.names.add(f"{clock}.tick")
        strategies = [instance for instance in instances if not instance.reduction]
        # Writers go first, because they decide the unit of a variable that is not in the catalogue.
        for placement in left_out:
            self._declare_left_out(placement)
        for instance in strategies:
            self._link_outputs(instance)
        for instance in instances:
            self._link_reduction(instance)
        for instance in strategies:
            self._link_inputs(instance)
        for instance in instances:
            instance.conditions = tuple(self._conditions(instance))
        self._link_counts(strategies)
        ends = list(self._ends())
        return Wiring(instances, dict(sorted(self.wires.items())), ends, left_out, self.problems)

    def _ports(self, placement: Placement) -> tuple[Port, ...]:
        if isinstance(placement.part, Reduction):
            return ()
        ports, problems = complete_ports(placement.part, self.structure.catalogue)
        self.problems += problems
        if self.structure.alone:
            return tuple(
                attrs.evolve(port, variable=attrs.evolve(port.variable, name=port.name), previous=False)
                for port in ports
            )
        return ports

    def _outputs_of(self, placement: Placement) -> list[str]:
        if isinstance(placement.part, Reduction):
            return [qualify(placement.scope[:-1], placement.part.name)]
        return [qualify(placement.scope, port.name) for port in self._ports(placement) if port.is_written]

    def _driven(self) -> Iterator[str]:
        forced, supplied = self.structure.forced, self.structure.supplied
        written = {name for names in self.outputs.values() for name in names}
        for placement, names in self.outputs.items():
            keys = forced | supplied if Fallback() in placement.place else forced
            yield from (name for name in names if any(matches(key, name) for key in keys))
        # A value for `sunlit.x` makes that variable, where the scope would otherwise read the model's `x`.
        for key in (key for key in forced | supplied if "." in key):
            *scopes, name = key.split(".")
            if any(matches(key, each) for each in written):
                continue
            for placement in self.structure.placements:
                for depth in range(1, len(placement.scope) + 1):
                    if placement.scope[depth - 1] == scopes[-1] and matches(
                        key, qualify(placement.scope[:depth], name)
                    ):
                        yield qualify(placement.scope[:depth], name)

    def _find(self, name: str, place: tuple[Frame, ...], previous: bool = False, own: str = "") -> _Found:
        """Look outwards from a placement, through each construct around it."""
        initial = None
        for depth in range(len(place), 0, -1):
            match place[depth - 1]:
                case Lag(name=lagged, initial=value) if lagged == name:
                    previous, initial = True, value
                case Bind(targets=targets):
                    target = dict(targets).get(name, name)
                    if not isinstance(target, str):
                        return _Found(target)
                    name = target
                case Scope(provisional=provisional):
                    inner = qualify(scope_of(place[:depth]), name)
                    if provisional and previous and self._find(name, place[: depth - 1]).name in self.names:
                        continue
                    if inner in self.names and (previous or inner != own):
                        return _Found(inner, previous, initial)
        return _Found(name, previous, initial)

    def _wire(self, name: str, variable: Variable, clock: str = "") -> Wire:
        if name not in self.wires:
            described = attrs.evolve(self.catalogue.get(name) or variable, name=name)
            driven = name in self.driven
            self.wires[name] = Wire(name, described, "" if driven else clock, is_driven=driven)
        return self.wires[name]

    def _fits(self, wire: Wire, instance: Instance, port: Port) -> bool:
        held, own = wire.variable, port.variable
        owner = (wire.writers or [reader for reader, _ in wire.readers] or [instance])[0].label
        if (held.kind, held.over) != (own.kind, own.over):
            reason = f"is {type_name(own)}, but {wire.name} is {type_name(held)} in {owner}"
        else:
            try:
                units.conversion(held.unit or own.unit, own.unit or held.unit)
                return bool(held.unit and own.unit)  # a missing unit is already reported
            except InputError as error:
                reason = f"is in {own.unit}, but {wire.name} is in {held.unit} in {owner}: {error}"
        self.problems.append(f"{instance.label}: {port.role} {port.name} {reason}")
        return False

    def _declare_left_out(self, placement: Placement) -> None:
        for port in self._ports(placement):
            if port.is_written:
                self._wire(qualify(placement.scope, port.name), port.variable)

    def _link_outputs(self, instance: Instance) -> None:
        placement = instance.placement
        for port in (port for port in self._ports(placement) if port.is_written):
            wire = self._wire(qualify(placement.scope, port.name), port.variable, instance.clock)
            if self._fits(wire, instance, port):
                self._adopt(wire, port, instance)
            if not wire.is_driven:
                wire.writers.append(instance)
                wire.is_state |= port.role is Role.STATE
            source = wire if wire.is_driven or port.role is Role.STATE else None
            previous = wire.is_driven and port.role is Role.STATE
            wire.is_lagged |= previous
            instance.links.append(Link(port, source, previous, None if wire.is_driven else wire))

    def _adopt(self, wire: Wire, port: Port, instance: Instance) -> None:
        """Take a writer's initial and idle values, and its range if the catalogue gives none."""
        convert = units.conversion(port.variable.unit, wire.variable.unit)
        if self.catalogue.get(wire.name) is None:
            wire.variable = wire.variable.within(wire.variable.range | port.variable.range.converted(convert))
        if port.variable.carried:
            wire.variable = attrs.evolve(wire.variable, carried=True)
        for label in ("initial", "idle"):
            value, held = getattr(port.variable, label), getattr(wire.variable, label)
            if value is None:
                continue
            value = convert(value) if port.variable.kind is float else value
            inherited = getattr(self.catalogue.get(wire.name), label, None)
            if wire.writers and held not in (None, inherited) and not math.isclose(held, value):
                if value != inherited:
                    self.problems.append(
                        f"{wire.writers[0].label} and {instance.label} give {wire.name} different {label} "
                        f"values: {held:g} and {value:g}."
                    )
            else:
                wire.variable = attrs.evolve(wire.variable, **dict[str, Any]({label: value}))

    def _link_inputs(self, instance: Instance) -> None:
        placement = instance.placement
        for index, link in enumerate(instance.links):
            if link.port.role is Role.STATE and link.target:
                outer = self.wires.get(str(self._find(link.port.name, _scopes_only(placement.place), True).name))
                if outer and outer is not link.target and self._fits(outer, instance, link.port):
                    outer.is_lagged = True
                    instance.links[index] = attrs.evolve(link, source=outer, previous=True)
        for port in self._ports(placement):
            if port.role is Role.PARAMETER:
                instance.links.append(Link(port))
            elif port.role is Role.INPUT:
                instance.links.append(self._input_link(instance, port))

    def _input_link(self, instance: Instance, port: Port) -> Link:
        placement = instance.placement
        own = qualify(placement.scope, port.variable.name)
        found = self._find(
            port.variable.name, placement.place, port.previous, own if own in self.outputs[placement] else ""
        )
        try:
            if not isinstance(found.name, str):
                if port.is_array:
                    raise InputError(f"the array {port.name} cannot be bound to a constant.")
                return Link(port, constant=values.check_scalar(found.name, port.variable))
            wire = self._wire(found.name, attrs.evolve(port.variable, default=None))
            self._fits(wire, instance, port)
            wire.readers.append((instance, port))
            wire.is_lagged |= found.previous
            if found.initial is not None:
                wire.variable = attrs.evolve(wire.variable, initial=values.check_scalar(found.initial, wire.variable))
        except InputError as error:
            self.problems.append(f"{instance.label}: {error}")
            return Link(port)
        return Link(port, wire, found.previous)

    def _link_reduction(self, instance: Instance) -> None:
        reduction, placement = instance.reduction, instance.placement
        if reduction is None:
            return
        # A reduction stands directly in its clock, which is the last scope of its place.
        name = str(self._find(reduction.of, placement.place).name)
        source = self.wires.get(name)
        if source is None and (entry := self.catalogue.get(name)):
            source = self._wire(name, entry)
        [daily] = self.outputs[placement]
        if source is None or source.variable.over or source.variable.is_enum:
            inside = [each.removeprefix(f"{instance.clock}.") for each in self.names if each.startswith(instance.clock)]
            reason = unknown_name("variable", reduction.of, inside) if source is None else "It needs a single number."
            self.problems.append(f"{daily} cannot be the {placement.name}. {reason}")
            self._wire(daily, Variable(daily, "")).writers.append(instance)
            return
        unit = source.variable.unit
        if reduction.how == "integral":
            unit = units.product(unit, next((time for time in ("s", "h") if f"{time}-1" in unit.split()), "d"))
        meaning = f"The day's {placement.name}."
        try:
            target = self._wire(
                daily, Variable(daily, reduction.unit or unit, meaning, summed=reduction.how == "integral")
            )
            if reduction.idle is not None:
                target.variable = attrs.evolve(target.variable, idle=reduction.idle)
            reduction_conversion(reduction, source.variable.unit, target.variable.unit)
            reduction_conversion(reduction, source.variable.unit, reduction.unit or unit)
            if target.variable.kind is not float or target.variable.over:
                raise InputError(f"it is {type_name(target.variable)} in the catalogue")
        except CropweaveError as error:
            self.problems.append(f"{daily} cannot be the {placement.name}: {error}")
        target = self.wires[daily]
        target.writers.append(instance)
        read = Port(reduction.of, Role.INPUT, source.variable)
        source.readers.append((instance, read))
        instance.links += [Link(read, source), Link(Port(reduction.name, Role.OUTPUT, target.variable), target=target)]

    def _conditions(self, instance: Instance) -> Iterator[Condition]:
        place = instance.placement.place
        for depth, frame in enumerate(place):
            if not isinstance(frame, When):
                continue
            name = str(self._find(frame.variable, place[:depth]).name)
            known = self.wires[name].variable if name in self.wires else self.catalogue.get(name)
            if known is None and not isinstance(frame.values[0], str):
                known = Variable(name, "1", kind=type(frame.values[0]))
            try:
                if known is None:
                    raise InputError(unknown_name("variable", name, self.wires))
                if known.kind is float or known.over:
                    raise InputError(f"{name} is {type_name(known)}, but must be a bool, an enum or an int.")
                wire = self._wire(name, known)
                wanted = tuple(sorted(values.check_scalar(value, wire.variable) for value in frame.values))
            except InputError as error:
                self.problems.append(f"The switch on {frame.variable} cannot work: {error}")
                continue
            wire.readers.append((instance, Port(frame.variable, Role.INPUT, wire.variable)))
            yield Condition(wire, wanted)  # type: ignore[arg-type]

    def _link_counts(self, strategies: list[Instance]) -> None:
        for instance in strategies:
            for wire in (wire for link in instance.links for wire in (link.source, link.target) if wire):
                if wire.variable.over and not wire.count:
                    name = str(self._find(wire.variable.over.count, instance.placement.place).name)
                    if name in standard_inputs.GIVEN and not self.structure.alone:
                        self._wire(name, standard_inputs.GIVEN[name])
                    wire.count = self.wires.get(name)
        if standard_inputs.SOIL_LAYER.count in self.wires and not self.structure.alone:
            self._wire(standard_inputs.SOIL_GRID.name, standard_inputs.SOIL_GRID)

    def _ends(self) -> Iterator[tuple[Wire, str]]:
        for name, reason in self.structure.ends:
            wire = self.wires.get(name)
            if wire is None and any(matches(key, name) for key in self.structure.forced):
                wire = self._wire(name, Variable(name, "1", kind=bool))
            if wire is None:
                flags = [each.name for each in self.wires.values() if each.variable.kind is bool]
                self.problems.append(
                    f"The run is to end when {name} is true, but nothing writes it. "
                    + unknown_name("bool variable", name, flags)
                )
            elif wire.variable.kind is not bool or wire.variable.over or wire.clock:
                self.problems.append(f"The run is to end when {name} is true, but it is not a daily bool.")
            else:
                yield wire, reason


def _scopes_only(place: tuple[Frame, ...]) -> tuple[Frame, ...]:
    return tuple(frame for frame in place if isinstance(frame, Scope))


def reduction_conversion(reduction: Reduction, source: str, target: str) -> units.Conversion:
    """From what a reduction gathers, with durations in hours, to the daily variable's unit."""
    if reduction.how != "integral":
        return units.conversion(source, target)
    gathered = units.product(source, "h")
    try:  # one day's integral is also a rate per day
        is_rate = units.are_alike(source, target)
        return units.conversion(gathered, units.product(target, "d") if is_rate else target)
    except InputError as error:
        raise InputError(f"{gathered} does not convert to {target}") from error
