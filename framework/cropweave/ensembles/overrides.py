"""Gives each member its own values of some parameters and inputs, an array at a time."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.compose.assignment import ParameterKey, ParameterValues
from cropweave.compose.defaults import call_validate
from cropweave.compose.edits import ScaledOutOfRange
from cropweave.compose.problems import Problem, RefusedParameters
from cropweave.compose.targets import Parameter, Targets, find_targets
from cropweave.compose.wiring import Instance, Wire
from cropweave.declare import standard_inputs, units, values
from cropweave.declare.elements import Element, describe_element
from cropweave.declare.ports import Role
from cropweave.declare.variables import Variable, as_port_value
from cropweave.engine.job import Columns
from cropweave.ensembles.elements import edit_members
from cropweave.errors import InputError, WiringError, nearest_name
from cropweave.experiment.experiment import Experiment
from cropweave.experiment.factors import OWN_NAMES
from cropweave.simulate.addresses import address_values
from cropweave.simulate.prepare import PreparedRun, WiredExperiment, wire_experiment

MemberValues = Mapping[str, NDArray[Any]]
"""For each name, a value for each member."""

_ParameterColumns = dict[ParameterKey, NDArray[Any]]

_SHAPE_A_RUN = {*standard_inputs.GIVEN, standard_inputs.SOIL_GRID.name} - {"co2", standard_inputs.SOWING_DENSITY.name}


class MemberOverrides:
    """Where the values go in which members differ from the run that was prepared for them all."""

    def __init__(self, prepared: PreparedRun, names: Iterable[str]) -> None:
        self._prepared = prepared
        self._targets = {name: find_targets(prepared.wiring, name) for name in names}
        self._validators = [
            _Validator(instance, prepared.wired.assignment.parameters)
            for instance in _find_validating(self._targets.values())
        ]

    def address(self, member_values: MemberValues) -> tuple[Columns, dict[int, Problem]]:
        """The values by address, and the members whose parameters are out of range or refused by a validate()."""
        parameters: _ParameterColumns = {}
        elements: dict[Parameter, dict[Element, NDArray[Any]]] = {}
        inputs: dict[Wire, NDArray[Any]] = {}
        for name, target in self._targets.items():
            if target.variable is None:
                continue
            numbers = check_levels(member_values[name], target.variable)
            for instance, port in target.parameters:
                if target.element is None:
                    parameters[instance, port.name] = _convert(numbers, target.variable.unit, port.variable)
                else:
                    column = _convert(numbers, target.variable.unit, describe_element(port.variable, target.element))
                    elements.setdefault((instance, port), {})[target.element] = column
            for wire in target.inputs:
                inputs[wire] = _convert(numbers, target.variable.unit, wire.variable)
        refusals: dict[int, Problem] = {}
        for (instance, port), columns in elements.items():
            key = (instance, port.name)
            parameters[key], strays = edit_members(key, port.variable, self._prepared.wired.assignment, columns)
            refusals |= strays
        for validator in self._validators:
            for member, refusal in validator.find_refusals(parameters):
                refusals.setdefault(member, refusal)
        return address_values(self._prepared.storage, parameters=parameters, variables=inputs), refusals


class _Validator:
    """Calls one strategy's validate() for many members."""

    def __init__(self, instance: Instance, parameters: ParameterValues) -> None:
        self._instance = instance
        self._tables = {link.port.name for link in instance.links if link.port.variable.x}
        self._shared = {name: value for (owner, name), value in parameters.items() if owner is instance}
        self._read = [link.port.name for link in instance.used_by("validate", Role.PARAMETER)]

    def find_refusals(self, columns: _ParameterColumns) -> Iterator[tuple[int, RefusedParameters]]:
        instance = self._instance
        varied = {name: columns[instance, name].tolist() for name in self._read if (instance, name) in columns}
        for name in self._tables & varied.keys():
            varied[name] = [as_port_value(points, is_table=True) for points in varied[name]]
        # One object serves all the members, since making it takes longer than validate() does.
        subject: object = object.__new__(instance.strategy)
        for name, value in self._shared.items():
            setattr(subject, name, as_port_value(value, name in self._tables))
        for member, row in enumerate(zip(*varied.values(), strict=True)):
            for name, value in zip(varied, row, strict=True):
                setattr(subject, name, value)
            if refusal := call_validate(instance, subject):
                yield member, refusal


def _convert(numbers: NDArray[Any], unit: str, variable: Variable) -> NDArray[Any]:
    """To the unit, the type and the shape of a variable."""
    conversion = units.conversion(unit, variable.unit)
    column = numbers if conversion == units.SAME else numbers * conversion.scale + conversion.offset
    if variable.kind is bool:
        column = column.astype(bool)
    elif variable.is_enum:
        column = np.array([variable.kind(number) for number in column.tolist()], dtype=object)
    return column[:, None].repeat(variable.over.capacity, axis=1) if variable.over else column


def _find_validating(targets: Iterable[Targets]) -> list[Instance]:
    """The strategies whose validate() reads one of these parameters."""
    validating = [
        instance
        for target in targets
        for instance, port in target.parameters
        if "validate" in instance.methods and instance.methods["validate"].touches(port.name)
    ]
    return list(dict.fromkeys(validating))


def can_override(name: str) -> bool:
    """False for the data that a run's other data, or its checks, depend on."""
    return name not in _SHAPE_A_RUN


def wire_with_samples(experiment: Experiment, samples: Mapping[str, Any]) -> WiredExperiment:
    """Wired as if these values were set. The model need not use them, and they need not suit each other."""
    wired = wire_experiment(attrs.evolve(experiment, model=experiment.model.set_optional(samples)))
    targets = [find_targets(wired.wiring, name) for name in samples]
    judged_later = _find_validating(targets)
    varied = {(instance, port.name) for target in targets for instance, port in target.parameters}
    wired.assignment.problems = [
        problem
        for problem in wired.assignment.problems
        if not (isinstance(problem, RefusedParameters) and problem.instance in judged_later)
        and not (isinstance(problem, ScaledOutOfRange) and problem.parameter in varied)
    ]
    return wired


def find_variable(name: str, models: Sequence[WiredExperiment]) -> Variable:
    """What a name sets in the first model that has a use for it."""
    for wired in models:
        if variable := find_targets(wired.wiring, name).variable:
            return variable
    # Setting it shows why it cannot be set.
    experiment = models[0].experiment
    known = wire_experiment(experiment).assignment.problems
    with_it = wire_experiment(attrs.evolve(experiment, model=experiment.model.set({name: 0}))).assignment.problems
    messages = [str(problem) for problem in with_it if problem not in known] or [f"{name} has no effect here."]
    if factor := nearest_name(name, OWN_NAMES):
        messages[0] += f" An ensemble can also vary '{factor}'."
    raise WiringError(messages)


def require_distinct(names: Iterable[str], wired: WiredExperiment) -> None:
    """Refuse two names, such as a symbol and its parameter, whose values would go to the same place."""
    owners: dict[object, str] = {}
    for name in names:
        targets = find_targets(wired.wiring, name)
        parameters = [(instance, port.name, targets.element) for instance, port in targets.parameters]
        for target in (*parameters, *targets.inputs):
            other = owners.setdefault(target, name)
            if other != name:
                raise InputError(f"{other} and {name} name the same parameter. Leave one out.")


def check_levels(levels: NDArray[Any], variable: Variable) -> NDArray[Any]:
    """As numbers in the variable's unit."""
    if levels.dtype.kind in "iuf" and variable.kind is float:
        inside = (levels >= variable.range.least) & (levels <= variable.range.high)
        if not inside.all():
            values.check_scalar(levels.item(inside.argmin()), variable)  # which says why not
        return levels.astype(np.float64)
    checked = {level: values.check_scalar(level, variable) for level in dict.fromkeys(levels.tolist())}
    return np.array([checked[level] for level in levels.tolist()], dtype=float if variable.kind is float else int)
