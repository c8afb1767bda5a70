"""The single numbers by which a table or a list parameter is changed: `name[1]`, and the factor `name_scale`."""

import re
from collections.abc import Mapping
from typing import Literal, TypeAlias

import attrs

from cropweave.declare.tables import Table, make_unchecked
from cropweave.declare.variables import Scalar, Variable, elements_of
from cropweave.errors import InputError

Element: TypeAlias = int | Literal["scale"]
"""The index of a list's value or of a point's y, or else the factor on them all."""
Edits: TypeAlias = Mapping[Element, Scalar]
Whole: TypeAlias = Table | tuple[Scalar, ...]

_NAME = re.compile(r"(.+)(?:\[([0-9]{1,9})\]|_scale)")


def split_element(name: str) -> tuple[str, Element | None]:
    """By its spelling alone."""
    match = _NAME.fullmatch(name)
    if match is None:
        return name, None
    return match[1], "scale" if match[2] is None else int(match[2])


def name_element(name: str, element: Element | None) -> str:
    if element is None:
        return name
    return f"{name}_scale" if element == "scale" else f"{name}[{element}]"


def describe_element(whole: Variable, element: Element) -> Variable:
    """The unit and range in which it is given."""
    name = name_element(whole.name, element)
    if element != "scale":
        return attrs.evolve(whole, name=name, over=None, x=None, default=None)
    if whole.kind is not float:
        raise InputError(f"{name} cannot be set, as {whole.name} does not hold floats. Set {whole.name}[0] and so on.")
    return Variable(name, "1", f"The factor on {whole.name}.", min=0)


def apply_edits(name: str, whole: Whole, edits: Edits) -> Whole:
    """The factor comes last, so it also multiplies the elements that were set. Ranges are not checked."""
    elements = list(elements_of(whole))
    for index, value in edits.items():
        if index == "scale":
            continue
        if index >= len(elements):
            what = "points" if isinstance(whole, Table) else "values"
            raise InputError(f"There is no {name}[{index}]: {name} has {len(elements)} {what}, counted from 0.")
        elements[index] = value
    if "scale" in edits:
        elements = [element * edits["scale"] for element in elements]
    if isinstance(whole, Table):
        return make_unchecked(zip(whole.x, elements, strict=True), whole.labels)
    return tuple(elements)
