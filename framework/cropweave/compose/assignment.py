"""Gives the settings of a composition to the parameters and variables that they name."""

import datetime
from collections.abc import Iterable

import attrs

from cropweave.compose.placements import Placement, Reduction, Tag, last_word, matches
from cropweave.compose.problems import OtherProblem, Problem
from cropweave.compose.settings import Conflict, Rank, Setting, Use
from cropweave.compose.targets import Parameter, index_names
from cropweave.compose.wiring import Instance, Wire, Wiring
from cropweave.declare import standard_inputs, values
from cropweave.declare.elements import Element, describe_element, split_element
from cropweave.declare.ports import Port
from cropweave.declare.strategy import declaration_of
from cropweave.declare.variables import Scalar, Value, Variable, elements_of, show
from cropweave.errors import InputError, nearest_name
from cropweave.inputs.measurements import Profile, Series
from cropweave.plugins import registry

Data = Value | Series | Profile
ParameterKey = tuple[Instance, str]
ParameterValues = dict[ParameterKey, Value]

_NAMED_BY = {Use.SET: "parameter", Use.FORCE: "variable", Use.STATE: "state"}


@attrs.define
class Assignment:
    """The checked values of one wired model."""

    parameters: ParameterValues = attrs.Factory(dict)
    edits: dict[ParameterKey, dict[Element, Scalar]] = attrs.Factory(dict)
    """The elements of tables and lists that were set by themselves. Completing it puts them into `parameters`."""
    unedited: ParameterValues = attrs.Factory(dict)
    """Those tables and lists as they were before."""
    data: dict[Wire, Data] = attrs.Factory(dict)
    """What the user set or forced. It outranks the weather, the soil and the management."""
    defaults: dict[Wire, Data] = attrs.Factory(dict)
    """What those outrank."""
    assumed: set[Wire] = attrs.Factory(set)
    """The variables whose defaults are the model's choice, and so worth a note, rather than a port's neutral value."""
    awaited: list[Wire] = attrs.Factory(list)
    """The inputs that have no value yet, which the weather, the soil or the management must give."""
    states: dict[datetime.date | None, dict[Wire, Value | Profile]] = attrs.Factory(dict)
    """By the date on which they are set; None holds the initial values."""
    named: set[Wire | tuple[Instance, str]] = attrs.Factory(set)
    """What a setting has named, even with a bad value, so that it is not also reported as missing."""
    without_effect: dict[str, Placement] = attrs.Factory(dict)
    """Names whose values nothing uses, each with the strategy that would, had data not replaced it."""
    problems: list[Problem] = attrs.Factory(list)


def assign(wiring: Wiring, settings: Iterable[Setting]) -> Assignment:
    """Check every setting, and list those that are wrong. Their symbols have been resolved."""
    assigner = _Assigner(wiring)
    settings = _in_order_of_use(settings)
    for setting in settings:
        try:
            assigner.apply(setting)
        except InputError as error:
            assigner.assignment.problems.append(OtherProblem(str(error)))
    assigner.assignment.problems += _find_conflicts(settings)
    assigner.assignment.problems += dict.fromkeys(assigner.clashes.values())
    return assigner.assignment


def check_settings(wiring: Wiring, settings: Iterable[Setting]) -> Assignment:
    """Checked values for a few settings of a model that is already wired. The first that is wrong is an error."""
    assigner = _Assigner(wiring)
    symbols = index_names(wiring).symbols
    for setting in _in_order_of_use(settings):
        assigner.apply(attrs.evolve(setting, name=symbols.resolve(setting.name)))
    return assigner.assignment


def find_replaced_user(wiring: Wiring, word: str) -> Placement | None:
    """A strategy that would use a name or a symbol, but does not run because data replace it."""
    for placement in wiring.left_out:
        if isinstance(placement.part, Reduction):
            continue
        for port in declaration_of(placement.part).ports:
            names = (port.name, port.variable.symbol)
            if word in names or (port.variable.has_elements and split_element(word)[0] in names):
                return placement
    return None


def _in_order_of_use(settings: Iterable[Setting]) -> list[Setting]:
    uses = list(Use)
    return sorted(settings, key=lambda setting: uses.index(setting.use))


def _find_conflicts(settings: Iterable[Setting]) -> list[Problem]:
    """Those between the values of two parts that no later setting settles."""
    conflicts: dict[str, Conflict] = {}
    for setting in settings:
        if isinstance(setting.value, Conflict):
            conflicts[setting.name] = setting.value
        else:
            conflicts = {name: conflict for name, conflict in conflicts.items() if not matches(setting.name, name)}
    return [_word_conflict(name, conflict) for name, conflict in conflicts.items()]


def _word_conflict(name: str, conflict: Conflict) -> Problem:
    return OtherProblem(
        f"Two parts of the model give {name} different values, {show(conflict.first)} "
        f"and {show(conflict.second)}. Set it on the whole model."
    )


class _Assigner:
    def __init__(self, wiring: Wiring) -> None:
        self.wiring = wiring
        self.index = index_names(wiring)
        self.assignment = Assignment()
        self.givers: dict[object, Setting] = {}
        """The setting that holds so far, for each input and each parameter."""
        self.clashes: dict[object, Problem] = {}

    def apply(self, setting: Setting) -> None:
        if isinstance(setting.value, Conflict):
            setting = attrs.evolve(setting, value=setting.value.first)
        wires = self.index.wires_named(setting.name)
        whole, element = self.index.symbols.split(setting.name)
        parameters = self.index.parameters_named(whole)
        if setting.tag and parameters:
            parameters = [
                (instance, port) for instance, port in parameters if self._reaches(setting, instance, port, element)
            ]
            setting = setting.as_spare()
        if setting.use is Use.STATE:
            self._set_states(setting, wires, parameters)
        elif setting.use is Use.DEFAULT:
            self._set_defaults(setting, wires)
        elif parameters and element is not None:
            self._set_elements(setting, parameters, element)
        else:
            self._set_values(setting, wires, parameters)

    def _reaches(self, setting: Setting, instance: Instance, port: Port, element: Element | None) -> bool:
        """A part's value is for its own strategies, and for bridges and strategies of no part that have no nearer."""
        placement = instance.placement
        if placement.tag == setting.tag:
            return True
        giver = self.givers.get((instance, port.name, element)) or self.givers.get((instance, port.name, None))
        has_own = placement.tag is not None and giver is not None and giver.tag == placement.tag
        return (placement.is_bridge or not placement.tag) and not has_own

    def _claim(self, target: object, setting: Setting, owner: Tag | None = None) -> None:
        """Note which setting gives a value. Two parts clash over a target that is neither's own."""
        giver = self.givers.get(target)
        self.givers[target] = setting
        if not setting.tag or setting.tag == owner:
            self.clashes.pop(target, None)
        elif (
            giver and giver.tag not in (None, setting.tag) and giver.use is setting.use and giver.value != setting.value
        ):
            self.clashes[target] = _word_conflict(setting.name, Conflict(giver.value, setting.value))

    def _set_defaults(self, setting: Setting, wires: list[Wire]) -> None:
        inputs = [wire for wire in wires if wire.is_data]
        self.assignment.named.update(inputs)
        for wire in inputs:
            self._claim(wire, setting)
            self.assignment.defaults[wire] = _check_data(setting.value, wire)
        self.assignment.assumed.update(inputs)

    def _set_values(self, setting: Setting, wires: list[Wire], parameters: list[Parameter]) -> None:
        inputs = [wire for wire in wires if wire.is_data]
        self.assignment.named.update(inputs, ((instance, port.name) for instance, port in parameters))
        for instance, port in parameters:
            self._claim((instance, port.name, None), setting, instance.placement.tag)
            self.assignment.parameters[instance, port.name] = self._check_parameter(setting, instance, port)
            self._drop_outranked_edits((instance, port.name), setting.rank)
        for wire in inputs:
            self._claim(wire, setting)
            self.assignment.data[wire] = _check_data(setting.value, wire)
        if inputs or parameters or setting.spare:
            return
        if wires and wires[0].writers:
            remedy = "Force it instead, or give it an initial value" if wires[0].is_state else "Force it instead"
            raise InputError(
                f"{setting.name} is computed by {wires[0].writers[0].label}, so it cannot be set. {remedy}."
            )
        self._report_unused(setting)

    def _set_elements(self, setting: Setting, parameters: list[Parameter], element: Element) -> None:
        for instance, port in parameters:
            if not port.variable.has_elements:
                raise InputError(f"{setting.name} cannot be set, as {port.name} is one value in {instance.label}.")
            self._claim((instance, port.name, element), setting, instance.placement.tag)
            [value] = elements_of(self._check_parameter(setting, instance, port, element))
            self.assignment.edits.setdefault((instance, port.name), {})[element] = value

    def _drop_outranked_edits(self, key: ParameterKey, rank: Rank) -> None:
        """A whole table or list replaces the elements that were set at a lower rank."""
        edits = self.assignment.edits.get(key, {})
        for element in list(edits):
            if self.givers[*key, element].rank < rank:
                del edits[element]

    def _check_parameter(
        self, setting: Setting, instance: Instance, port: Port, element: Element | None = None
    ) -> Value:
        value = setting.value
        if isinstance(value, Series):
            raise InputError(f"{port.name} is a parameter of {instance.label}, so it cannot change with time.")
        shared = self.index.shared_variable(port, setting.tag)
        own = port.variable
        try:
            if element is not None:
                shared = describe_element(shared, element)
                own = describe_element(own, element)
            if shared.units != own.units:
                value = values.convert_value(_check_form(value, _without_limits(shared)), shared, own)
            return _check_form(value, own)
        except InputError as error:
            raise InputError(f"{instance.placement.name}: parameter {error}") from error

    def _set_states(self, setting: Setting, wires: list[Wire], parameters: list[Parameter]) -> None:
        if isinstance(setting.value, Series):
            raise InputError(f"The state {setting.name} takes one value at a time. To follow a series, force it.")
        remembered = [wire for wire in wires if wire.is_state or wire.is_lagged]
        for wire in remembered:
            value = _check_value_or_profile(setting.value, wire)
            self.assignment.states.setdefault(setting.date, {})[wire] = value
        if remembered or setting.spare:
            return
        if wires or parameters:
            remedy = "Force it" if wires and wires[0].writers else "Set it"
            raise InputError(f"{setting.name} is not a state: nothing remembers it overnight. {remedy} instead.")
        self._report_unused(setting)

    def _report_unused(self, setting: Setting) -> None:
        """A setting that names nothing is an error, unless data have replaced the strategy that it was for."""
        word = last_word(setting.name)
        if placement := find_replaced_user(self.wiring, word):
            self.assignment.without_effect[word] = placement
            return
        if registry.catalogue().get(word) and "." not in setting.name:
            raise InputError(f"This model does not use '{word}'. `cropweave describe {word}` shows what does.")
        message = f"Unknown {_NAMED_BY[setting.use]} '{setting.name}'."
        suggestions = self._suggestions_for(setting)
        if match := nearest_name(setting.name, suggestions):
            message += f" Did you mean {suggestions[match]}?"
        raise InputError(message)

    def _suggestions_for(self, setting: Setting) -> dict[str, str]:
        """Each name or symbol that such a setting could have, and how to suggest it."""
        suggestions: dict[str, str] = {}
        if setting.use is Use.SET:
            for instance, port in self.index.parameters:
                for alias in filter(None, (port.name, port.variable.symbol)):
                    suggestions.setdefault(alias, _word_suggestion(port.name, port.variable, instance))
                if port.variable.has_elements and port.variable.kind is float:
                    suggestions.setdefault(f"{port.name}_scale", f"'{port.name}_scale' (the factor on {port.name})")
        for wire in self.wiring.wires.values():
            fits = {Use.SET: wire.is_data, Use.FORCE: not wire.is_tick, Use.STATE: wire.is_state}
            if fits[setting.use]:
                name = wire.name if "." in setting.name else last_word(wire.name)
                writer = wire.writers[0] if wire.writers else None
                suggestions.setdefault(name, _word_suggestion(name, wire.variable, writer))
        return suggestions


def _word_suggestion(name: str, variable: Variable, owner: Instance | None) -> str:
    unit = "no unit" if variable.unit == "1" else variable.unit
    return f"'{name}' ({unit}, in {owner.placement.name})" if owner else f"'{name}' ({unit})"


def _check_form(value: object, variable: Variable) -> Value:
    return values.check_value(value, variable) if variable.has_elements else values.check_scalar(value, variable)


def _without_limits(variable: Variable) -> Variable:
    x = _without_limits(variable.x) if variable.x else None
    return Variable(variable.name, variable.unit, over=variable.over, x=x)


def _check_data(value: object, wire: Wire) -> Data:
    return _check_series(value, wire) if isinstance(value, Series) else _check_value_or_profile(value, wire)


def _check_series(series: Series, wire: Wire) -> Series:
    variable = wire.variable
    points = {}
    for day, point in series.points:
        try:
            points[day] = _check_value_or_profile(point, wire)
        except InputError as error:
            raise InputError(f"On {day}, {error}") from error
    if series.between == "linear" and variable.kind is not float:
        raise InputError(f"{wire.name} is not a float, so its series must hold its values between dates.")
    if series.between == "zero" and not variable.allows(variable.zero):
        raise InputError(f"{wire.name} cannot be zero between dates ({variable.allowed}).")
    return Series(points, series.between)


def _check_value_or_profile(value: object, wire: Wire) -> Value | Profile:
    variable = wire.variable
    if not isinstance(value, Profile):
        return values.check_value(value, variable)
    if variable.over != standard_inputs.SOIL_LAYER or variable.kind is not float:
        raise InputError(f"{wire.name} does not vary with soil depth, so it cannot take a profile.")
    for element in value.values:
        values.check_scalar(element, variable)
    return value
