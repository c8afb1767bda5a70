"""Connects the ports of a composition's strategies to variables, by name."""

import math
from collections.abc import Iterator
from typing import Any

import attrs

from cropweave.compose import modifiers
from cropweave.compose.placements import (
    Frame,
    Placement,
    Reduction,
    When,
    last_word,
    matches,
    qualify,
    scopes_only,
)
from cropweave.compose.structure import Namespace, Referent, Structure
from cropweave.compose.wiring import Condition, Instance, Link, Wire, Wiring
from cropweave.declare import standard_inputs, units, values
from cropweave.declare.catalogue import Catalogue, type_name
from cropweave.declare.ports import Port, Role
from cropweave.declare.scale import Scale
from cropweave.declare.variables import Dimension, Value, Variable, show
from cropweave.errors import CropweaveError, InputError, unknown_name


def connect(structure: Structure) -> Wiring:
    return _Connector(structure).connect()


class _Connector:
    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        self.catalogue = Catalogue({}) if structure.alone else structure.catalogue
        self.namespace = Namespace(structure)
        self.wires: dict[str, Wire] = {}
        self.problems = list(self.namespace.problems)

    def connect(self) -> Wiring:
        left_out = [placement for placement in self.structure.placements if self._is_replaced_by_data(placement)]
        running = [placement for placement in self.structure.placements if placement not in left_out]
        instances = [Instance(placement, placement.clock) for placement in running]
        strategies = [instance for instance in instances if not instance.reduction]
        for clock in {instance.clock for instance in instances if instance.clock}:
            self._add_tick(clock)
        # Writers go first, because they decide the unit of a variable that is not in the catalogue.
        for placement in left_out:
            self._add_left_out(placement)
        for instance in strategies:
            self._link_outputs(instance)
        for instance in instances:
            if instance.reduction:
                self._link_reduction(instance, instance.reduction)
        for instance in strategies:
            self._link_outer_states(instance)
            self._link_inputs(instance)
        for instance in instances:
            instance.conditions = tuple(self._link_switches(instance))
        ends = list(self._link_ends())
        self._link_modifiers(instances)
        for instance in strategies:
            self._link_counts(instance)
        if standard_inputs.SOIL_LAYER.count in self.wires and not self.structure.alone:
            self._ensure_wire(standard_inputs.SOIL_GRID.name, standard_inputs.SOIL_GRID)
        return Wiring(instances, dict(sorted(self.wires.items())), ends, left_out, self.problems)

    def _is_replaced_by_data(self, placement: Placement) -> bool:
        outputs = placement.outputs
        if not outputs or self._modified_ports(placement):
            return False
        return self.namespace.driven.issuperset(outputs)

    def _modified_ports(self, placement: Placement) -> list[Port]:
        return [port for port in self.namespace.ports[placement] if port.role is Role.MODIFIED]

    def _ensure_wire(self, name: str, variable: Variable, clock: str = "") -> Wire:
        """The wire of this name. A new one is described by the catalogue, or else by `variable`."""
        if name not in self.wires:
            described = self.catalogue.get(name) or variable
            if described.name != name:
                described = attrs.evolve(described, name=name)
            is_driven = name in self.namespace.driven
            self.wires[name] = Wire(name, described, "" if is_driven else clock, is_driven=is_driven)
            if name in self.namespace.aliases:
                self._ensure_wire(self.namespace.aliases[name], variable)
        return self.wires[name]

    def _add_tick(self, clock: str) -> None:
        name = f"{clock}.tick"
        self.wires[name] = Wire(name, standard_inputs.TICK, clock, is_tick=True)
        self.namespace.names.add(name)

    def _add_left_out(self, placement: Placement) -> None:
        for port in self.namespace.ports[placement]:
            if port.is_written:
                self._ensure_wire(qualify(placement.scope, port.variable.name), port.variable)

    def _check_fit(self, wire: Wire, instance: Instance, port: Port) -> bool:
        """Whether a port's type and unit suit a wire. If not, that is noted as a problem."""
        wired = wire.variable
        declared = port.variable
        if (wired.kind, wired.over, wired.unit) == (declared.kind, declared.over, declared.unit):
            return bool(wired.unit)  # the usual case, which needs no words
        users = [*wire.writers, *(reader for reader, _ in wire.readers), instance]
        subject = f"{instance.label}: {port.role} {port.name}"
        if (wired.kind, wired.over) != (declared.kind, declared.over):
            self.problems.append(
                f"{subject} is {type_name(declared)}, but {wire.name} is {type_name(wired)} in {users[0].label}"
            )
            return False
        if not (wired.unit and declared.unit):
            return False  # a missing unit is already reported
        try:
            units.conversion(wired.unit, declared.unit)
        except InputError as error:
            self.problems.append(
                f"{subject} is in {declared.unit}, but {wire.name} is in {wired.unit} in {users[0].label}: {error}"
            )
            return False
        return True

    def _link_outputs(self, instance: Instance) -> None:
        for port in self.namespace.ports[instance.placement]:
            if port.is_written:
                instance.links.append(self._link_output(instance, port))

    def _link_output(self, instance: Instance, port: Port) -> Link:
        wire = self._ensure_wire(qualify(instance.placement.scope, port.variable.name), port.variable, instance.clock)
        if self._check_fit(wire, instance, port):
            self._adopt_description(wire, port, instance)
        is_state = port.role is Role.STATE
        if wire.is_driven:
            # The data stand, and a state goes on from yesterday's.
            wire.is_lagged |= is_state
            return Link(port, source=wire, previous=is_state)
        wire.writers.append(instance)
        wire.is_state |= is_state
        return Link(port, source=wire if is_state else None, target=wire)

    def _adopt_description(self, wire: Wire, port: Port, instance: Instance) -> None:
        """Take a writer's initial and idle values, and its range if the catalogue gives none."""
        entry = self.catalogue.get(wire.name)
        convert = units.conversion(port.variable.unit, wire.variable.unit)
        if entry is None:
            wire.variable = wire.variable.within(wire.variable.range | port.variable.range.convert(convert))
        if port.variable.carried:
            wire.variable = attrs.evolve(wire.variable, carried=True)
        for label in ("initial", "idle"):
            value = getattr(port.variable, label)
            if value is None:
                continue
            if port.variable.kind is float:
                value = convert(value)
            earlier = getattr(wire.variable, label)
            inherited = getattr(entry, label, None)
            if not wire.writers or earlier in (None, inherited) or math.isclose(earlier, value):
                change: dict[str, Any] = {label: value}
                wire.variable = attrs.evolve(wire.variable, **change)
            elif value != inherited:
                self.problems.append(
                    f"{wire.writers[0].label} and {instance.label} give {wire.name} different {label} "
                    f"values: {earlier:g} and {value:g}."
                )

    def _link_outer_states(self, instance: Instance) -> None:
        """A state in a provisional scope starts each step from that of the model around it."""
        scopes = scopes_only(instance.placement.place)
        for index, link in enumerate(instance.links):
            if link.port.role is not Role.STATE or not link.target:
                continue
            outer = self.wires.get(self.namespace.look_up(link.port.variable.name, scopes, previous=True).name)
            if outer and outer is not link.target and self._check_fit(outer, instance, link.port):
                outer.is_lagged = True
                instance.links[index] = attrs.evolve(link, source=outer, previous=True)

    def _link_inputs(self, instance: Instance) -> None:
        for port in self.namespace.ports[instance.placement]:
            if port.role is Role.PARAMETER:
                instance.links.append(Link(port))
            elif port.role is Role.INPUT:
                try:
                    instance.links.append(self._link_input(instance, port))
                except InputError as error:
                    self.problems.append(f"{instance.label}: {error}")
                    instance.links.append(Link(port))

    def _link_input(self, instance: Instance, port: Port) -> Link:
        referent = self._look_up(instance.placement, port)
        if referent.constant is not None:
            return Link(port, constant=_check_constant(referent, port))
        name = referent.name
        is_factor = issubclass(instance.strategy, Scale)
        if is_factor and name not in self.namespace.names:
            name = qualify(instance.placement.scope, name)  # as the scopes around it have done with its value
        wire = self.wires.get(name)
        if wire is None and referent.element is not None and self.catalogue.get(name) is None:
            raise InputError(
                unknown_name("list", name, [each.name for each in self.wires.values() if each.variable.over])
            )
        if wire is None:
            wire = self._ensure_wire(name, attrs.evolve(port.variable, default=None))
        wire.is_factor |= is_factor
        if referent.element is not None:
            self._check_element(wire, referent.element, instance, port)
        else:
            if port.is_array and wire.variable.over and last_word(name) != last_word(port.variable.name):
                port = _over(port, wire.variable.over)  # the binding says that the two dimensions are one
            self._check_fit(wire, instance, port)
        wire.readers.append((instance, port))
        wire.is_lagged |= referent.previous
        if referent.initial is not None:
            wire.variable = attrs.evolve(wire.variable, initial=values.check_scalar(referent.initial, wire.variable))
        return Link(port, wire, referent.previous, element=referent.element)

    def _check_element(self, wire: Wire, element: int, instance: Instance, port: Port) -> None:
        dimension = wire.variable.over
        subject = f"{port.name} cannot be bound to {wire.name}[{element}]"
        if dimension is None or port.is_array:
            raise InputError(f"{subject}: one element of a list can only go to an input that is a single value.")
        if element >= dimension.capacity:
            raise InputError(f"{subject}: {dimension.name} has at most {dimension.capacity} elements, counted from 0.")
        self._check_fit(wire, instance, _over(port, dimension))

    def _look_up(self, placement: Placement, port: Port) -> Referent:
        scoped = qualify(placement.scope, port.variable.name)
        own = scoped if scoped in placement.outputs else ""
        return self.namespace.look_up(port.variable.name, placement.place, port.previous, own)

    def _link_modifiers(self, instances: list[Instance]) -> None:
        """They go last, because they change the variables that the rest of the model has, and make none."""
        ports = {instance: self._modified_ports(instance.placement) for instance in instances}
        stand_alone = all(ports.values())
        for instance in instances:
            for port in ports[instance]:
                try:
                    wire = self._find_modified_wire(instance, port, stand_alone)
                    if issubclass(instance.strategy, Scale):
                        port = modifiers.fit_scale(instance, port, wire, self.namespace)
                    if self._check_fit(wire, instance, port):
                        modifiers.attach(instance, port, wire)
                except InputError as error:
                    self.problems.append(f"{instance.label} {error}")
            modifiers.follow_switches(instance)

    def _find_modified_wire(self, instance: Instance, port: Port, stand_alone: bool) -> Wire:
        referent = self._look_up(instance.placement, port)
        name = referent.name
        if referent.constant is not None:
            raise InputError(f"cannot modify {port.variable.name}, which is bound to a constant.")
        if referent.element is not None:
            raise InputError(f"cannot modify one element of {name}. Declare the whole list as modified.")
        if referent.previous:
            raise InputError(f"cannot modify {name} with a lag: the last step's value has been used already.")
        if stand_alone and name not in self.wires:  # as in a call, where the variable is given by hand
            self._ensure_wire(name, attrs.evolve(port.variable, default=None)).readers.append((instance, port))
        if name not in self.wires:
            raise InputError(modifiers.word_absence(name, self.wires.values()))
        return self.wires[name]

    def _link_reduction(self, instance: Instance, reduction: Reduction) -> None:
        placement = instance.placement
        [daily] = placement.outputs
        try:
            source = self._find_reduced_wire(instance, reduction)
        except InputError as error:
            self.problems.append(f"{daily} cannot be the {placement.name}. {error}")
            self._ensure_wire(daily, Variable(daily, "")).writers.append(instance)
            return
        unit = reduction.unit or _reduced_unit(reduction, source.variable.unit)
        described = Variable(daily, unit, f"The day's {placement.name}.", summed=reduction.how == "integral")
        target = self._ensure_wire(daily, described)
        try:
            if reduction.idle is not None:
                target.variable = attrs.evolve(target.variable, idle=reduction.idle)
            for wanted in (target.variable.unit, unit):
                reduction_conversion(reduction, source.variable.unit, wanted)
            if target.variable.kind is not float or target.variable.over:
                raise InputError(f"it is {type_name(target.variable)} in the catalogue")
        except CropweaveError as error:
            self.problems.append(f"{daily} cannot be the {placement.name}: {error}")
        read = Port(reduction.of, Role.INPUT, source.variable)
        written = Port(reduction.name, Role.OUTPUT, target.variable)
        source.readers.append((instance, read))
        target.writers.append(instance)
        instance.links += [Link(read, source), Link(written, target=target)]

    def _find_reduced_wire(self, instance: Instance, reduction: Reduction) -> Wire:
        # A reduction stands directly in its clock, which is the last scope of its place.
        name = self.namespace.look_up(reduction.of, instance.placement.place).name
        if entry := self.catalogue.get(name):
            self._ensure_wire(name, entry)
        if name not in self.wires:
            in_clock = [each for each in self.namespace.names if each.startswith(instance.clock)]
            known = [each.removeprefix(f"{instance.clock}.") for each in in_clock]
            raise InputError(unknown_name("variable", reduction.of, known))
        source = self.wires[name]
        if source.variable.over or source.variable.is_enum:
            raise InputError("It needs a single number.")
        return source

    def _link_switches(self, instance: Instance) -> Iterator[Condition]:
        place = instance.placement.place
        for depth, frame in enumerate(place):
            if not isinstance(frame, When):
                continue
            try:
                wire = self._find_switch_wire(frame, place[:depth])
                wanted = sorted(values.check_scalar(value, wire.variable) for value in frame.values)
            except InputError as error:
                self.problems.append(f"The switch on {frame.variable} cannot work: {error}")
                continue
            wire.readers.append((instance, Port(frame.variable, Role.INPUT, wire.variable)))
            yield Condition(wire, tuple(wanted))  # type: ignore[arg-type]

    def _find_switch_wire(self, switch: When, place: tuple[Frame, ...]) -> Wire:
        name = self.namespace.look_up(switch.variable, place).name
        variable = self.wires[name].variable if name in self.wires else self.catalogue.get(name)
        if variable is None:
            if isinstance(switch.values[0], str):
                raise InputError(unknown_name("variable", name, self.wires))
            variable = Variable(name, "1", kind=type(switch.values[0]))
        if variable.kind is float or variable.over:
            raise InputError(f"{name} is {type_name(variable)}, but must be a bool, an enum or an int.")
        return self._ensure_wire(name, variable)

    def _link_counts(self, instance: Instance) -> None:
        """Give each array the variable that says how many of its elements are in use."""
        for link in instance.links:
            for wire in (link.source, link.target):
                if wire is None or wire.variable.over is None or wire.count:
                    continue
                name = self.namespace.look_up(wire.variable.over.count, instance.placement.place).name
                if name in standard_inputs.GIVEN and not self.structure.alone:
                    self._ensure_wire(name, standard_inputs.GIVEN[name])
                wire.count = self.wires.get(name)

    def _link_ends(self) -> Iterator[tuple[Wire, str]]:
        for name, reason in self.structure.ends:
            if any(matches(key, name) for key in self.structure.forced):
                self._ensure_wire(name, Variable(name, "1", kind=bool))
            wire = self.wires.get(name)
            if wire is None:
                flags = [other.name for other in self.wires.values() if other.variable.kind is bool]
                advice = unknown_name("bool variable", name, flags)
                self.problems.append(f"The run is to end when {name} is true, but nothing writes it. {advice}")
            elif wire.variable.kind is not bool or wire.variable.over or wire.clock:
                self.problems.append(f"The run is to end when {name} is true, but it is not a daily bool.")
            else:
                yield wire, reason


def _over(port: Port, dimension: Dimension) -> Port:
    return attrs.evolve(port, variable=attrs.evolve(port.variable, over=dimension))


def _check_constant(referent: Referent, port: Port) -> Value:
    constant = referent.constant
    if referent.element is None:
        return values.check_value(constant, port.variable)
    if not isinstance(constant, tuple) or referent.element >= len(constant):
        raise InputError(f"{port.name} is bound to element {referent.element} of {show(constant)}, which has none.")
    return values.check_value(constant[referent.element], port.variable)


def _reduced_unit(reduction: Reduction, unit: str) -> str:
    """That of an integral cancels a rate per second or per hour, and is otherwise in days."""
    if reduction.how != "integral":
        return unit
    time = next((time for time in ("s", "h") if f"{time}-1" in unit.split()), "d")
    return units.product(unit, time)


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
