"""Puts the elements and factors that were set by themselves into their tables and lists."""

import attrs

from cropweave.compose.assignment import Assignment, ParameterKey
from cropweave.compose.problems import OtherProblem, Problem
from cropweave.declare import values
from cropweave.declare.elements import apply_edits
from cropweave.declare.variables import show
from cropweave.errors import InputError


@attrs.frozen
class ScaledOutOfRange(Problem):
    """The factor on a table or a list takes one of its elements out of range."""

    message: str
    parameter: ParameterKey = attrs.field(eq=False)

    def __str__(self) -> str:
        return self.message


def put_edits_in(assignment: Assignment) -> None:
    for key, edits in assignment.edits.items():
        whole = assignment.parameters.get(key)
        if not isinstance(whole, tuple):  # its lack of a value is reported already
            continue
        instance, name = key
        assignment.unedited[key] = whole
        try:
            assignment.parameters[key] = apply_edits(name, whole, edits)
        except InputError as error:
            assignment.problems.append(OtherProblem(f"{instance.placement.name}: {error}"))
            continue
        if "scale" in edits and (problem := check_scaled(key, assignment.parameters[key], edits["scale"])):
            assignment.problems.append(problem)


def check_scaled(key: ParameterKey, scaled: object, factor: float) -> ScaledOutOfRange | None:
    instance, name = key
    [variable] = [link.port.variable for link in instance.links if link.port.name == name]
    try:
        values.check_value(scaled, variable)
    except InputError as error:
        return ScaledOutOfRange(f"{instance.placement.name}: with {name}_scale = {show(factor)}, {error}", key)
    return None
