"""Turns what a user gives for a variable into a checked value of its type and unit."""

import enum
import numbers

from cropweave.declare import units
from cropweave.declare.variables import LARGEST, Scalar, Value, Variable, show
from cropweave.errors import InputError

_TRUTH = {"true": True, "yes": True, "false": False, "no": False}


def check_value(value: object, variable: Variable) -> Value:
    """The value, ready to run. Text may name an enum's member, or carry a unit, as in `0.75 cm`."""
    if hasattr(value, "tolist"):
        value = value.tolist()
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
    shown = show(value) or "empty"
    raise InputError(f"{variable.name} cannot be {shown} ({variable.allowed}).")


def require_whole(name: str, number: object, least: int, most: int) -> None:
    """For an argument such as a seed, which no variable describes."""
    if not isinstance(number, int) or not least <= number <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most}, not {number}.")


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
    number, _, unit = text.strip().partition(" ")
    try:
        magnitude = float(number)
    except ValueError:
        return None
    try:
        convert = units.conversion(unit.strip() or variable.unit, variable.unit)
    except InputError as error:
        raise InputError(f"{variable.name} cannot be {text}: {error}") from error
    return convert(magnitude)
