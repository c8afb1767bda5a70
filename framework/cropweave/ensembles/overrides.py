"""Puts each member's own numbers in place, an array at a time."""

from collections.abc import Iterable, Mapping
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.compose.assignment import Targets, targets_of, validation_problem
from cropweave.compose.settings import Use
from cropweave.compose.wiring import Instance
from cropweave.declare import standard_inputs, units, values
from cropweave.declare.ports import Role
from cropweave.declare.variables import Variable
from cropweave.engine.job import Columns
from cropweave.errors import InputError, WiringError, nearest_name
from cropweave.experiment.experiment import Experiment
from cropweave.experiment.factors import OWN_NAMES
from cropweave.simulate.prepare import PreparedRun, WiredExperiment, wire_experiment

Levels = Mapping[str, NDArray[Any]]
"""For each name, a value for each member."""

_SHAPE_A_RUN = {*standard_inputs.GIVEN, standard_inputs.SOIL_GRID.name} - {"co2", standard_inputs.SOWING_DENSITY.name}


def can_patch(name: str) -> bool:
    """False for the data that a run's other data, or its checks, depend on."""
    return name not in _SHAPE_A_RUN


def wired_for(experiment: Experiment, samples: Mapping[str, Any]) -> WiredExperiment:
    """Wired as if these values were set. The model need not use them, and they need not suit each other."""
    ready = wire_experiment(attrs.evolve(experiment, model=experiment.model._with(Use.SET, samples, spare=True)))
    for instance in _validating(targets_of(ready.plan.wiring, name) for name in samples):
        if problem := validation_problem(instance, ready.assignment.parameters):
            ready.assignment.problems.remove(problem)
    return ready


def variable_named(name: str, models: Iterable[WiredExperiment]) -> Variable:
    """What a name sets in the first model that has a use for it."""
    models = list(models)
    for ready in models:
        if variable := targets_of(ready.plan.wiring, name).variable:
            return variable
    known = wire_experiment(models[0].experiment).assignment.problems
    refused = wire_experiment(
        attrs.evolve(models[0].experiment, model=models[0].experiment.model.set({name: 0}))
    ).assignment
    problems = [each for each in refused.problems if each not in known] or [f"{name} has no effect here."]
    if factor := nearest_name(name, OWN_NAMES):
        problems[0] += f" An ensemble can also vary '{factor}'."
    raise WiringError(problems)


def require_distinct(names: Iterable[str], ready: WiredExperiment) -> None:
    """Refuse two names, such as a symbol and its parameter, whose values would go to the same place."""
    owners: dict[object, str] = {}
    for name in names:
        targets = targets_of(ready.plan.wiring, name)
        for place in (*((instance, port.name) for instance, port in targets.parameters), *targets.inputs):
            if (other := owners.setdefault(place, name)) != name:
                raise InputError(f"{other} and {name} name the same parameter. Leave one out.")


def checked_levels(levels: NDArray[Any], variable: Variable) -> NDArray[Any]:
    if levels.dtype.kind in "iuf" and variable.kind is float:
        inside = (levels >= variable.range.least) & (levels <= variable.range.high)
        if not inside.all():
            values.check_scalar(levels.item(inside.argmin()), variable)  # which says why not
        return levels.astype(np.float64)
    checked = {level: values.check_scalar(level, variable) for level in dict.fromkeys(levels.tolist())}
    return np.array([checked[level] for level in levels.tolist()], dtype=float if variable.kind is float else int)


def _validating(targets: Iterable[Targets]) -> list[Instance]:
    found = (
        instance
        for each in targets
        for instance, port in each.parameters
        if "validate" in instance.methods and instance.methods["validate"].touches(port.name)
    )
    return list(dict.fromkeys(found))


class MemberOverrides:
    def __init__(self, set_up: PreparedRun, names: Iterable[str]) -> None:
        self.set_up = set_up
        self.targets = {name: targets_of(set_up.driver.plan.wiring, name) for name in names}

    def changes(self, levels: Levels) -> Columns:
        storage, found = self.set_up.driver.storage, {}
        for name, target in self.targets.items():
            if target.variable is None:
                continue
            numbers = checked_levels(levels[name], target.variable)
            places = [(f"{storage.record_of[each]}.{port.name}", port.variable) for each, port in target.parameters]
            places += [
                (slots[wire], wire.variable)
                for wire in target.inputs
                for slots in (storage.now, storage.previous)
                if wire in slots
            ]
            for address, variable in places:
                conversion = units.conversion(target.variable.unit, variable.unit)
                column = numbers if conversion == units.SAME else numbers * conversion.scale + conversion.offset
                column = column.astype(bool) if variable.kind is bool else column
                if variable.is_enum:
                    column = np.array([*map(variable.kind, column.tolist())], dtype=object)
                found[address] = column[:, None].repeat(variable.over.capacity, axis=1) if variable.over else column
        return found

    def refusals(self, changes: Columns) -> dict[int, str]:
        """Why strategies refuse the parameters of some members."""
        found: dict[int, str] = {}
        for instance in _validating(self.targets.values()):
            holder = self.set_up.driver.storage.record_of[instance]
            names = [link.port.name for link in instance.used_by("validate", Role.PARAMETER)]
            varied = {(instance, name): changes[f"{holder}.{name}"] for name in names if f"{holder}.{name}" in changes}
            own = {key: value for key, value in self.set_up.assignment.parameters.items() if key[0] is instance}
            for member, row in enumerate(zip(*(column.tolist() for column in varied.values()), strict=True)):
                own.update(zip(varied, row, strict=True))
                if problem := validation_problem(instance, own):
                    found.setdefault(member, problem)
        return found
