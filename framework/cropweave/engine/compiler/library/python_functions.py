"""Stand-ins for Python's own operators and functions, which fail wherever Python's raise."""

import math
from collections.abc import Callable
from typing import Any

from cropweave.engine.compiler.library import maths
from cropweave.engine.compiler.library.primitives import (
    apply,
    call_c,
    copy_sign,
    divide,
    fail,
    greatest,
    is_float,
    is_known,
    least,
    length,
    quotient,
    shift_left,
    shift_right,
    to_float,
    to_int,
)

_LARGEST_INT = 9e18
_WITHOUT_FRACTION = 2.0**52
"""Every float from this size up is a whole number."""
_EXACT_POWERS_OF_TEN = tuple(float(10**n) for n in range(23))


def true_divide(x: float, y: float) -> float:
    if y == 0.0:
        fail()
    return divide(x, y)


def divide_with_rest(x: Any, y: Any) -> tuple[Any, Any]:
    """The quotient is rounded down, so the rest has the sign of y."""
    if y == 0:
        fail()
    if is_float(x) or is_float(y):
        return _divide_floats(x, y)
    whole = quotient(x, y)
    rest = x - whole * y
    if (rest != 0) & ((rest < 0) != (y < 0)):
        return whole - 1, rest + y
    return whole, rest


def _divide_floats(x: float, y: float) -> tuple[float, float]:
    rest = call_c("fmod", x, y)
    whole = divide(x - rest, y)
    if rest == 0.0:
        rest = copy_sign(0.0, y)
    elif (rest < 0.0) != (y < 0.0):
        rest += y
        whole -= 1.0
    if whole == 0.0:
        return copy_sign(0.0, divide(x, y)), rest
    below = apply("floor", whole)  # the division may have been rounded to just under a whole number
    return below + 1.0 if whole - below > 0.5 else below, rest


def floor_divide(x: float, y: float) -> Any:
    return divide_with_rest(x, y)[0]


def modulo(x: float, y: float) -> Any:
    return divide_with_rest(x, y)[1]


def power(base: Any, exp: Any) -> Any:
    if is_float(base) or is_float(exp) or (is_known(exp) and exp < 0):
        return real_power(base, exp)
    if exp < 0:  # Python gives a float, where this must give an int
        fail()
    result = 1
    for _ in range(exp):
        check_size(to_float(result) * base)
        result *= base
    return result


def real_power(x: float, y: float, /) -> float:
    x = to_float(x)
    if is_known(y) and y in (2, 3, 4):
        square = x * x
        result = square if y == 2 else square * x if y == 3 else square * square
        if (abs(result) == math.inf) & (abs(x) < math.inf):
            fail()
        return result
    return maths.pow(x, y)


def shift_up(x: int, places: int) -> int:
    result = shift_left(x, places)
    if shift_down(result, places) != x:
        fail()
    return result


def shift_down(x: int, places: int) -> int:
    if places < 0:
        fail()
    sign = -1 if x < 0 else 0
    return sign if places > 63 else shift_right(x ^ sign, places) ^ sign


def check_size(x: float) -> None:
    """Python's whole numbers have no limit, but these do."""
    if not abs(x) < _LARGEST_INT:
        fail()


def round_to_int(how: str, x: Any) -> int:
    if not is_float(x):
        return +x  # type: ignore[no-any-return]
    check_size(x)
    return to_int(apply(how, x))


def truncate(x: float = 0, /) -> int:
    return round_to_int("trunc", x)


def round_number(number: Any, ndigits: Any = None) -> Any:
    if ndigits is None:
        return round_to_int("rint", number)
    if is_float(number):
        return _round_to_digits(number, ndigits)
    if ndigits >= 0:
        return +number
    unit = 10**-ndigits
    units, rest = divide_with_rest(number, unit)
    is_up = (2 * rest > unit) | ((2 * rest == unit) & (units & 1 == 1))
    return (units + is_up) * unit


def _round_to_digits(x: float, digits: int) -> float:
    """Python rounds the exact value, so where scaling gives a tie, what the scaling lost decides."""
    scale = _EXACT_POWERS_OF_TEN[abs(digits)]
    scaled = x * scale if digits >= 0 else divide(x, scale)
    lost = _find_lost(x, scale) if digits >= 0 else (x - scaled * scale) - _find_lost(scaled, scale)
    nearest = apply("rint", scaled)
    if (abs(scaled - nearest) == 0.5) & (lost != 0.0):
        nearest = copy_sign(scaled + copy_sign(0.5, lost), x)
    if not abs(scaled) < _WITHOUT_FRACTION:
        return x
    return divide(nearest, scale) if digits >= 0 else nearest * scale


def _find_lost(x: float, y: float) -> float:
    """What rounding takes from x * y (Dekker 1971)."""
    x_high, x_low = _split_digits(x)
    y_high, y_low = _split_digits(y)
    return ((x_high * y_high - x * y) + x_high * y_low + x_low * y_high) + x_low * y_low


def _split_digits(x: float) -> tuple[float, float]:
    spread = x * (2.0**27 + 1.0)
    high = spread - (spread - x)
    return high, x - high


def absolute(x: Any, /) -> Any:
    if is_float(x):
        return apply("fabs", x)
    return -x if x < 0 else +x


def convert_to_float(x: float = 0.0, /) -> float:
    return to_float(x)


def convert_to_bool(x: object = False, /) -> bool:
    return not not x  # noqa: SIM208 (this is what bool stands for)


def count_items(sequence: object, /) -> int:
    return length(sequence)


def count_range(start: int, stop: int, step: int) -> int:
    """It may be negative, for an empty range."""
    if is_known(step) and step in (1, -1):
        return (stop - start) * step
    return -((start - stop) // step)


def find_best(choose: Callable[[Any, Any], Any], values: Any) -> Any:
    """Of a tuple or an array, by a choice between two. It fails if there are none."""
    best = values[0]
    for value in values:
        best = choose(best, value)
    return best


def minimum(*values: Any) -> Any:
    return least(*values) if length(values) > 1 else find_best(least, values[0])


def maximum(*values: Any) -> Any:
    return greatest(*values) if length(values) > 1 else find_best(greatest, values[0])


def add_up(values: Any, /, start: Any = 0) -> Any:
    total = start
    for value in values:
        total += value
    return total


def is_any_true(values: Any, /) -> bool:
    is_found = False
    for value in values:
        is_found |= bool(value)
    return is_found


def are_all_true(values: Any, /) -> bool:
    are_all = True
    for value in values:
        are_all &= bool(value)
    return are_all


def contains(values: Any, wanted: float) -> bool:
    is_found = False
    for value in values:
        is_found |= value == wanted
    return is_found


STAND_INS: dict[str, Callable[..., Any]] = {
    "operator.truediv": true_divide,
    "operator.floordiv": floor_divide,
    "operator.mod": modulo,
    "operator.lshift": shift_up,
    "operator.rshift": shift_down,
    "operator.contains": contains,
    "len of range": count_range,
    "abs": absolute,
    "all": are_all_true,
    "any": is_any_true,
    "bool": convert_to_bool,
    "divmod": divide_with_rest,
    "float": convert_to_float,
    "int": truncate,
    "len": count_items,
    "max": maximum,
    "min": minimum,
    "pow": power,
    "round": round_number,
    "sum": add_up,
}
