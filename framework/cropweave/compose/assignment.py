"""Gives the values of a composition to the parameters and variables that they name."""

import datetime
import math
from collections.abc import Iterable, Mapping, Set

import attrs

from cropweave.compose.placements import Reduction, matches, qualify
from cropweave.compose.settings import Conflict, Setting, Use
from cropweave.compose.wiring import Instance, Wire, Wiring
from cropweave.declare import standard_inputs, units, values
from cropweave.declare.ports import Port, Role
from cropweave.declare.strategy import declaration_of
from cropweave.declare.variables import Scalar, Value, Variable, show
from cropweave.errors import InputError, nearest_name
from cropweave.inputs.measurements import Profile, Series, freeze
from cropweave.plugins import registry

Data = Value | Series | Profile


@attrs.define
class Assignment:
    """The checked values of one wired model."""

    parameters: dict[tuple[Instance, str], Scalar] = attrs.Factory(dict)
    data: dict[Wire, Data] = attrs.Factory(dict)
    """What the user set or forced. It outranks the weather, the soil and the management."""
    defaults: dict[Wire, Data] = attrs.Factory(dict)
    """What those outrank."""
    assumed: set[Wire] = attrs.Factory(set)
    """The variables whose defaults are the model's choice, and so worth a note, rather than a port's neutral value."""
    states: dict[datetime.date | None, dict[Wire, Value | Profile]] = attrs.Factory(dict)
    """By the date on which they are set; None holds the initial values."""
    notes: list[str] = attrs.Factory(list)
    problems: list[str] = attrs.Factory(list)


def resolve_symbols(settings: Iterable[Setting], ports: Iterable[Port]) -> tuple[list[Setting], list[str]]:
    """The settings with each paper's symbol replaced by the name that it stands for."""
    names: dict[str, set[str]] = {}
    for port in ports:
        names.setdefault(port.variable.symbol, set()).add(port.variable.name)
    real = {name for group in names.values() for name in group}
    named, problems = [], []
    for setting in settings:
        scope, dot, word = setting.name.rpartition(".")
        meanings = [word] if word in real or not word else sorted(names.get(word, [word]))
        if len(meanings) > 1:
            problems.append(f"The symbol '{word}' is ambiguous. Use one of the names {', '.join(meanings)}.")
        else:
            named.append(attrs.evolve(setting, name=scope + dot + meanings[0]))
    return named, problems


def assign(wiring: Wiring, settings: Iterable[Setting], available: Set[str]) -> Assignment:
    """Check every setting, and that every parameter and input has a value. `available` is in the user's data."""
    return _Assigner(wiring, available).assign(settings)


def states_named(wiring: Wiring, named: Mapping[str, object]) -> dict[Wire, Value | Profile]:
    """Checked values for some states of a model that is already wired."""
    assigner = _Assigner(wiring, frozenset())
    for setting in _in_words(wiring, [Setting(Use.STATE, name, freeze(value)) for name, value in named.items()]):
        assigner._apply(setting)
    return assigner.result.states.get(None, {})


@attrs.frozen
class Targets:
    """What a value of one name would go to."""

    variable: Variable | None
    """The unit and range in which the value is given; None if the model has no use for it."""
    parameters: list[tuple[Instance, Port]]
    inputs: list[Wire]


def targets_of(wiring: Wiring, name: str) -> Targets:
    assigner = _Assigner(wiring, frozenset())
    wires, parameters = assigner._picked_by(_in_words(wiring, [Setting(Use.SET, name, None)])[0].name)
    inputs = [wire for wire in wires if wire.is_data]
    variable = assigner._shared(parameters[0][1]) if parameters else inputs[0].variable if inputs else None
    for each in [*(port.variable for _, port in parameters), *(wire.variable for wire in inputs)]:
        assert variable
        variable = variable.within(variable.range & each.range.converted(units.conversion(each.unit, variable.unit)))
    return Targets(variable, parameters, inputs)


def _in_words(wiring: Wiring, settings: list[Setting]) -> list[Setting]:
    named, problems = resolve_symbols(settings, (link.port for instance in wiring.instances for link in instance.links))
    if problems:
        raise InputError(problems[0])
    return named


class _Assigner:
    def __init__(self, wiring: Wiring, available: Set[str]) -> None:
        self.wiring, self.available = wiring, available
        self.result = Assignment()
        self.parameters = [
            (instance, link.port) for instance in wiring.instances for link in instance.having(Role.PARAMETER)
        ]
        # By their last word, which a setting's name must share.
        self.parameters_named: dict[str, list[tuple[Instance, Port]]] = {}
        self.wires_named: dict[str, list[Wire]] = {}
        for instance, port in self.parameters:
            self.parameters_named.setdefault(port.name, []).append((instance, port))
        for name, wire in wiring.wires.items():
            self.wires_named.setdefault(name.rpartition(".")[2], []).append(wire)
        self.named: set[Wire | tuple[Instance, str]] = set()
        """What a setting has named, even with a bad value, so that it is not also reported as missing."""

    def assign(self, settings: Iterable[Setting]) -> Assignment:
        conflicts: dict[object, str] = {}
        for setting in sorted(settings, key=lambda each: list(Use).index(each.use)):
            if isinstance(setting.value, Conflict):
                conflicts[setting.name] = (
                    f"Two parts of the model give {setting.name} different values, {show(setting.value.first)} "
                    f"and {show(setting.value.second)}. Set it on the whole model."
                )
                setting = attrs.evolve(setting, value=setting.value.first)
            else:
                conflicts = {name: text for name, text in conflicts.items() if not matches(setting.name, str(name))}
            try:
                self._apply(setting)
            except InputError as error:
                self.result.problems.append(str(error))
        self.result.problems += conflicts.values()
        self._default_parameters()
        for wire in self.wiring.wires.values():
            self._require_value(wire)
        for name in sorted(self.available - self.wiring.wires.keys() - standard_inputs.GIVEN.keys()):
            self._note_if_left_out(name)
        validating = (each for each in self.wiring.instances if "validate" in each.methods)
        self.result.problems += filter(None, (validation_problem(each, self.result.parameters) for each in validating))
        return self.result

    def _picked_by(self, name: str) -> tuple[list[Wire], list[tuple[Instance, Port]]]:
        word = name.rpartition(".")[2]
        return [wire for wire in self.wires_named.get(word, ()) if matches(name, wire.name)], [
            (instance, port)
            for instance, port in self.parameters_named.get(word, ())
            if matches(name, qualify(instance.placement.scope, port.name))
        ]

    def _apply(self, setting: Setting) -> None:
        wires, parameters = self._picked_by(setting.name)
        if setting.use is Use.STATE:
            self._set_state(setting, wires, bool(parameters))
            return
        if setting.use is not Use.DEFAULT:
            self._set_parameters(setting, parameters)
        data = [wire for wire in wires if wire.is_data]
        self.named.update(data)
        for wire in data:
            target = self.result.defaults if setting.use is Use.DEFAULT else self.result.data
            target[wire] = _checked_data(setting.value, wire)
        self.result.assumed.update(data if setting.use is Use.DEFAULT else ())
        if data or parameters or setting.spare or setting.use is Use.DEFAULT:
            return
        if wires and wires[0].writers:
            raise InputError(
                f"{setting.name} is computed by {wires[0].writers[0].label}, so it cannot be set. Force it instead"
                + (", or give it an initial value." if wires[0].is_state else ".")
            )
        self._unknown(setting)

    def _set_parameters(self, setting: Setting, parameters: list[tuple[Instance, Port]]) -> None:
        self.named.update((instance, port.name) for instance, port in parameters)
        for instance, port in parameters:
            if isinstance(setting.value, Series):
                raise InputError(f"{port.name} is a parameter of {instance.label}, so it cannot change with time.")
            try:
                shared = self._shared(port)
                value = setting.value
                if shared.unit != port.variable.unit:
                    unlimited = Variable(shared.name, shared.unit)
                    value = units.conversion(shared.unit, port.variable.unit)(values.check_scalar(value, unlimited))
                self.result.parameters[instance, port.name] = values.check_scalar(value, port.variable)
            except InputError as error:
                raise InputError(f"{instance.placement.name}: parameter {error}") from error

    def _shared(self, port: Port) -> Variable:
        """The description in whose unit all the parameters of one name are set."""
        first, *others = (other.variable for _, other in self.parameters_named[port.name])
        several = any(other.unit != first.unit for other in others)
        return (several and registry.catalogue().get(port.name)) or first

    def _set_state(self, setting: Setting, wires: list[Wire], is_parameter: bool) -> None:
        remembered = [wire for wire in wires if wire.is_state or wire.is_lagged]
        if isinstance(setting.value, Series):
            raise InputError(f"The state {setting.name} takes one value at a time. To follow a series, force it.")
        for wire in remembered:
            value = _checked_data(setting.value, wire)
            assert not isinstance(value, Series)
            self.result.states.setdefault(setting.date, {})[wire] = value
        if remembered or setting.spare:
            return
        if wires or is_parameter:
            remedy = "Force it" if wires and wires[0].writers else "Set it"
            raise InputError(f"{setting.name} is not a state: nothing remembers it overnight. {remedy} instead.")
        self._unknown(setting)

    def _note_if_left_out(self, word: str) -> bool:
        for placement in self.wiring.left_out:
            if isinstance(placement.part, Reduction):
                continue
            if any(word in (port.name, port.variable.symbol) for port in declaration_of(placement.part).ports):
                self.result.notes.append(f"{word} has no effect: data replace {placement.name}, which would use it.")
                return True
        return False

    def _unknown(self, setting: Setting) -> None:
        word = setting.name.rpartition(".")[2]
        if self._note_if_left_out(word):
            return
        known: dict[str, tuple[str, Variable, str]] = {}
        if setting.use is Use.SET:
            for instance, port in self.parameters:
                for alias in filter(None, (port.name, port.variable.symbol)):
                    known.setdefault(alias, (port.name, port.variable, f", in {instance.placement.name}"))
        for wire in self.wiring.wires.values():
            wanted = {Use.SET: wire.is_data, Use.FORCE: not wire.is_tick, Use.STATE: wire.is_state}[setting.use]
            if wanted:
                owner = f", in {wire.writers[0].placement.name}" if wire.writers else ""
                name = wire.name if "." in setting.name else wire.name.rpartition(".")[2]
                known.setdefault(name, (name, wire.variable, owner))
        what = {Use.SET: "parameter", Use.FORCE: "variable", Use.STATE: "state"}[setting.use]
        message = f"Unknown {what} '{setting.name}'."
        if registry.catalogue().get(word) and "." not in setting.name:
            raise InputError(f"This model does not use '{word}'. `cropweave describe {word}` shows what does.")
        if match := nearest_name(setting.name, known):
            name, variable, owner = known[match]
            message += f" Did you mean '{name}' ({'no unit' if variable.unit == '1' else variable.unit}{owner})?"
        raise InputError(message)

    def _default_parameters(self) -> None:
        unset: dict[str, list[tuple[Instance, Port]]] = {}
        for instance, port in self.parameters:
            if (instance, port.name) not in self.named:
                unset.setdefault(port.name, []).append((instance, port))
            if (wire := self.wiring.wires.get(port.name)) and wire.writers:
                self.result.problems.append(
                    f"{port.name} is a parameter of {instance.placement.name}, but {wire.writers[0].label} computes "
                    "a variable of that name. Make it an input, or rename one of them."
                )
        for name, users in unset.items():
            try:
                default, unit = _common_default(name, users)
                for instance, port in users:
                    value = (
                        units.conversion(unit, port.variable.unit)(default) if unit != port.variable.unit else default
                    )
                    self.result.parameters[instance, name] = values.check_scalar(value, port.variable)
            except InputError as error:
                self.result.problems.append(str(error))

    def _require_value(self, wire: Wire) -> None:
        variable = wire.variable
        has_initial = wire.is_state or variable.initial is not None or wire in self.result.states.get(None, {})
        if wire.writers and wire.is_lagged and not has_initial:
            self.result.problems.append(
                f"{wire.name} is read with a lag, but has no value before the first step. Declare initial= on "
                f"that output of {wire.writers[0].placement.name}, or give the model an initial value for it."
            )
        if not wire.is_data or wire in self.named:
            return
        ports = [port for _, port in wire.readers]
        if ports and all(port.variable.default is not None for port in ports):
            try:
                default, unit = _common_default(wire.name, wire.readers)
                value = units.conversion(unit, variable.unit)(default) if unit != variable.unit else default
                self.result.defaults[wire] = values.check_value(value, variable)
            except InputError as error:
                if wire.name not in self.available:
                    self.result.problems.append(str(error))
        elif variable.default is not None:
            self.result.defaults[wire] = variable.default
        elif wire.name not in standard_inputs.GIVEN and wire.name not in self.available and wire.readers:
            self.result.problems.append(_unprovided(wire, self.wiring.wires))


def validation_problem(instance: Instance, parameters: Mapping[tuple[Instance, str], Scalar]) -> str | None:
    """What a strategy's validate() has against its parameters, if they all have values."""
    subject: object = object.__new__(instance.strategy)
    for link in instance.having(Role.PARAMETER):
        if (instance, link.port.name) not in parameters:
            return None
        setattr(subject, link.port.name, parameters[instance, link.port.name])
    try:
        subject.validate()  # type: ignore[attr-defined]
    except ValueError as error:
        used = [link.port.name for link in instance.used_by("validate", Role.PARAMETER)]
        shown = ", ".join(f"{name} = {show(getattr(subject, name))}" for name in used)
        return f"{instance.placement.name}: {error} ({shown})"
    return None


def _checked_data(value: object, wire: Wire) -> Data:
    variable = wire.variable
    if isinstance(value, Series):
        points = {}
        for day, point in value.points:
            try:
                points[day] = _checked_data(point, wire)
            except InputError as error:
                raise InputError(f"On {day}, {error}") from error
        if value.between == "linear" and variable.kind is not float:
            raise InputError(f"{wire.name} is not a float, so its series must hold its values between dates.")
        if value.between == "zero" and not variable.allows(variable.zero):
            raise InputError(f"{wire.name} cannot be zero between dates ({variable.allowed}).")
        return Series(points, value.between)
    if isinstance(value, Profile):
        if variable.over != standard_inputs.SOIL_LAYER or variable.kind is not float:
            raise InputError(f"{wire.name} does not vary with soil depth, so it cannot take a profile.")
        for element in value.values:
            values.check_scalar(element, variable)
        return value
    return values.check_value(value, variable)


def _owners(users: Iterable[tuple[Instance, Port]]) -> str:
    return ", ".join(dict.fromkeys(instance.placement.name for instance, _ in users))


def _common_default(name: str, users: list[tuple[Instance, Port]]) -> tuple[Scalar, str]:
    """The one default of the ports that share a name, and its unit."""
    offers = [
        (user, port.variable.default, port.variable.unit) for user, port in users if port.variable.default is not None
    ]
    if not offers:
        raise InputError(
            f"The parameter {name} ({users[0][1].variable.unit}) of {_owners(users)} needs a value. Set it."
        )
    first, default, unit = offers[0]
    for other, value, other_unit in offers[1:]:
        try:
            agrees = math.isclose(units.conversion(other_unit, unit)(value), default, rel_tol=1e-12)
        except InputError as error:
            raise InputError(
                f"{first.placement.name} and {other.placement.name} both have a {name}, but {error}"
            ) from error
        if not agrees:
            raise InputError(
                f"{name} has conflicting defaults: {show(default)} {unit} in {first.placement.name} and "
                f"{show(value)} {other_unit} in {other.placement.name}. Set it."
            )
    return default, unit


def _unprovided(wire: Wire, wires: Mapping[str, Wire]) -> str:
    message = f"Nothing provides {wire.name} ({wire.variable.unit}), an input of {_owners(wire.readers)}."
    elsewhere = [other for other in wires.values() if other.writers and matches(wire.name, other.name)]
    if elsewhere:
        remedy = "Export it from its clock with a reduction" if elsewhere[0].clock else "Bind the input to it"
        return f"{message} There is {elsewhere[0].name}, in another scope. {remedy}."
    if providers := registry.providers_of(wire.name):
        return f"{message} Set or force it, or add {'one of ' * (len(providers) > 1)}{', '.join(providers)}."
    match = nearest_name(wire.name, [*standard_inputs.GIVEN, *(name for name, other in wires.items() if other.writers)])
    return f"{message} Set or force it, or add a strategy that writes it." + (
        f" The nearest name is '{match}'." if match else ""
    )
