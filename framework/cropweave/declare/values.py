"""Turns what a user gives for a variable into a checked value of its type and unit."""

import contextlib
import enum
import math
import numbers
import re
from collections.abc import Sequence
from typing import Any

import attrs

from cropweave.declare import units
from cropweave.declare.elements import describe_element
from cropweave.declare.stated_units import find_conversion
from cropweave.declare.tables import Table, make_unchecked, require_rising, split_points
from cropweave.declare.variables import LARGEST, POSITION, Scalar, Value, Variable, elements_of, show
from cropweave.errors import DeclarationError, InputError

_TRUTH = {"true": True, "yes": True, "false": False, "no": False}
_SQUARE_METRES_IN_A_HECTARE = 10_000
_NUMBER_BEFORE_UNIT = re.compile(r"^[-+]?[\d.]++(?:[eE][-+]?\d+)?+(?=[a-zA-Z°%])")
"""With no blank between them, as in `4cm`."""


def check_value(value: object, variable: Variable) -> Value:
    """The value, ready to run. Text may name an enum's member, or carry a unit, as in `0.75 cm`."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if variable.has_elements:
        return _check_table(value, variable, variable.x) if variable.x else _check_list(value, variable)
    if not isinstance(value, list | tuple):
        scalar = check_scalar(value, variable)
        return scalar if variable.over is None else (scalar,) * variable.over.capacity
    if variable.over is None:
        raise InputError(f"{variable.name} takes one value, not a list. Decimals take a point, not a comma.")
    if len(value) > variable.over.capacity:
        raise InputError(
            f"{variable.name} has {len(value)} values, but {variable.over.name} holds at most {variable.over.capacity}."
        )
    return tuple(check_scalar(element, variable) for element in value)


def check_scalar(value: object, variable: Variable) -> Scalar:
    """One number, or one element of an array, in the variable's own type."""
    parsed = _parse_text(value, variable) if isinstance(value, str) else value
    number = _as_float(parsed, variable.kind)
    if number is not None:
        if variable.kind is float and variable.allows(number):
            return number
        if number.is_integer() and variable.allows(int(number)):
            whole: int = variable.kind(int(number))
            return whole
    raise InputError(word_refusal(value, variable))


def word_refusal(value: object, variable: Variable, remedy: str = "") -> str:
    shown = units.shorten(show(value)) or "empty"
    if variable.unit == "m-2":  # densities are often counted by the hectare
        with contextlib.suppress(ValueError):
            per_square_metre = float(shown) / _SQUARE_METRES_IN_A_HECTARE
            if variable.allows(per_square_metre):
                remedy = f" If that is per hectare, give {per_square_metre:g}, or state the unit as ha-1."
    return f"{variable.name} cannot be {shown} ({variable.allowed}).{remedy}"


def check_declared(value: object, variable: Variable, label: str) -> Value:
    """As `check_value`, for a value in a declaration."""
    try:
        return check_value(value, variable)
    except InputError as error:
        raise DeclarationError(f"In its {label}, {error}") from error


def check_initial_list(values: object, variable: Variable) -> tuple[Scalar, ...]:
    """The variable's dimension may be still to come from the catalogue."""
    array = attrs.evolve(variable, over=variable.over or POSITION)
    elements = elements_of(check_declared(values, array, "initial values"))
    if not elements:
        raise DeclarationError(f"The list of initial values of {variable.name} is empty.")
    return elements


def convert_value(value: Any, source: Variable, target: Variable) -> Value:
    """A checked value in the units of another variable of its form."""
    if isinstance(value, Table) and source.x and target.x:
        xs = [convert_value(x, source.x, target.x) for x in value.x]
        ys = [convert_value(y, source, target) for y in value.y]
        return make_unchecked(zip(xs, ys, strict=True))  # type: ignore[arg-type]
    # A conversion gives a float, which a bool or an enum must not become.
    if source.unit == target.unit or isinstance(value, Table):
        return value  # type: ignore[no-any-return]
    convert = units.conversion(source.unit, target.unit)
    return tuple(map(convert, value)) if isinstance(value, tuple) else convert(value)


def are_close(one: Value, other: Value) -> bool:
    if isinstance(one, tuple) and isinstance(other, tuple):
        return len(one) == len(other) and all(map(are_close, one, other))
    if isinstance(one, tuple) or isinstance(other, tuple):
        return False
    return math.isclose(one, other, rel_tol=1e-12)


def require_whole(name: str, number: object, least: int, most: int) -> None:
    """For an argument such as a seed, which no variable describes."""
    if not isinstance(number, int) or not least <= number <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most}, not {number}.")


def _check_table(value: object, variable: Variable, x_variable: Variable) -> Table:
    pairs = split_points(value, variable.name)
    xs = []
    for index, (x, _) in enumerate(pairs):
        try:
            xs.append(check_scalar(x, x_variable))
        except InputError as error:
            raise InputError(f"{variable.name}, point {index}: {error}") from error
    require_rising(xs, variable.name)
    ys = _check_elements([y for _, y in pairs], variable)
    return make_unchecked(zip(xs, ys, strict=True), (x_variable.label, variable.label))


def _check_list(value: object, variable: Variable) -> tuple[Scalar, ...]:
    if not isinstance(value, list | tuple):
        raise InputError(f"{variable.name} takes a list, such as [1, 2] or [1], not {show(value)}.")
    if len(value) > POSITION.capacity:
        raise InputError(f"{variable.name} has {len(value)} values, but a list holds at most {POSITION.capacity}.")
    return _check_elements(value, variable)


def _check_elements(elements: Sequence[object], variable: Variable) -> tuple[Scalar, ...]:
    checked = []
    for index, element in enumerate(elements):
        try:
            checked.append(check_scalar(element, variable))
        except InputError:
            # Describing each element beforehand would be slow. This fails again, and names it.
            checked.append(check_scalar(element, describe_element(variable, index)))
    return tuple(checked)


def _as_float(value: object, kind: type) -> float | None:
    """None for what is no number. Python counts bools and enums as numbers, but they suit only their own kind."""
    if type(value) is float:  # the usual case, for which the tests below are slow
        return value
    if isinstance(value, enum.Enum) and not isinstance(value, kind):
        return None
    if isinstance(value, bool) and kind is not bool:
        return None
    if isinstance(value, int) and abs(value) > LARGEST:
        return None
    return float(value) if isinstance(value, numbers.Real) else None


def _parse_text(text: str, variable: Variable) -> Scalar | None:
    """The choice that a text names, or its number in the variable's unit. None if it is neither."""
    word = text.strip().lower().replace("-", "_")
    for choice in variable.choices:
        if show(choice) == word or (variable.kind is bool and _TRUTH.get(word) is choice):
            return choice
    number, _, unit = _NUMBER_BEFORE_UNIT.sub(r"\g<0> ", text.strip()).partition(" ")
    try:
        magnitude = float(number)
    except ValueError:
        return None
    try:
        convert = find_conversion(unit.strip() or variable.unit, variable.unit, variable.description)
    except InputError as error:
        raise InputError(f"{variable.name} cannot be {units.shorten(text)}: {error}") from error
    return convert(magnitude)
