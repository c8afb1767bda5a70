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
    number = _from_text(value, variable) if isinstance(value, str) else value
    if isinstance(number, enum.Enum) and not isinstance(number, variable.kind):
        number = None
    if isinstance(number, bool) and variable.kind is not bool:
        number = None
    if isinstance(number, numbers.Real) and not (isinstance(number, int) and abs(number) > LARGEST):
        if variable.kind is float and variable.allows(float(number)):
            return float(number)
        if float(number).is_integer() and variable.allows(int(float(number))):
            whole: int = variable.kind(int(float(number)))
            return whole
    raise InputError(f"{variable.name} cannot be {show(value) or 'empty'} ({variable.allowed}).")


def _from_text(text: str, variable: Variable) -> Scalar | None:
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
        return units.conversion(unit.strip() or variable.unit, variable.unit)(magnitude)
    except InputError as error:
        raise InputError(f"{variable.name} cannot be {text}: {error}") from error
