"""The elementary functions that models spend their time in, in a form that runs in all lanes at once.

Each reduces its argument to a short interval, and evaluates a polynomial there. Unusual arguments go to the C library,
and fail as they do in Python. That choice is made for each member, so that no result depends on its neighbours.
"""

import math
from collections.abc import Callable
from typing import Any

from cropweave.engine.compiler.library import series
from cropweave.engine.compiler.library.primitives import (
    apply,
    call_c,
    copy_sign,
    divide,
    fail,
    from_bits,
    multiply_add,
    polynomial,
    rarely,
    shift_left,
    shift_right,
    to_bits,
)

_ROUNDER = 1.5 * 2.0**52
"""Adding this rounds a float to a whole number, which then stands in the lowest bits of the sum."""
_FRACTION_BITS = 52
_EXPONENT_BIAS = 1023
_LARGEST_EXPONENT = 700.0
_TINY = 1e-300
_HUGE = 1e300
_LARGEST_ANGLE = 1e5
_MOST_FACTORS = 32.0

# The first parts end in zeros, so that their multiples are exact with or without a fused multiply-add (Cody and Waite).
_LN2_HIGH = float.fromhex("0x1.62e42fee00000p-1")
_LN2_LOW = float.fromhex("0x1.a39ef35793c76p-33")
_HALF_PI_HIGH = float.fromhex("0x1.921fb54400000p+0")
_HALF_PI_MIDDLE = float.fromhex("0x1.0b4611a600000p-34")
_HALF_PI_LOW = float.fromhex("0x1.3198a2e037073p-69")


def call_checked(name: str, x: float) -> float:
    """The C library's function, which fails if it makes NaN of a number, or infinity of a finite one."""
    result = call_c(name, x)
    if ((result != result) & (x == x)) | ((abs(result) == math.inf) & (abs(x) < math.inf)):
        fail()
    return result


def call_checked_on_two(name: str, x: float, y: float) -> float:
    result = call_c(name, x, y)
    are_numbers = (x == x) & (y == y)
    are_finite = (abs(x) < math.inf) & (abs(y) < math.inf)
    if ((result != result) & are_numbers) | ((abs(result) == math.inf) & are_finite):
        fail()
    return result


def _split_exp(x: float) -> tuple[float, float]:
    """A power of two, and the share by which exp(x) exceeds it."""
    rounded = multiply_add(x, 1 / math.log(2), _ROUNDER)
    doublings = rounded - _ROUNDER
    rest = multiply_add(doublings, -_LN2_LOW, multiply_add(doublings, -_LN2_HIGH, x))
    scale = from_bits(shift_left(to_bits(rounded) + _EXPONENT_BIAS, _FRACTION_BITS))
    return scale, multiply_add(rest * rest, polynomial(rest, series.EXP), rest)


def exp(x: float) -> float:
    scale, excess = _split_exp(x)
    result = multiply_add(scale, excess, scale)
    return call_checked("exp", x) if rarely(not abs(x) < _LARGEST_EXPONENT) else result


def expm1(x: float) -> float:
    scale, excess = _split_exp(x)
    result = multiply_add(scale, excess, scale - 1.0)
    return call_checked("expm1", x) if rarely(not abs(x) < _LARGEST_EXPONENT) else result


def _log_of_usual(x: float) -> float:
    """With x = 2**n * (1 + f) and s = f / (2 + f), it is n ln 2 + 2 atanh s. 1 + f is kept within a factor √2 of 1."""
    biased = shift_right(to_bits(x) + (to_bits(1.0) - to_bits(math.sqrt(0.5))), _FRACTION_BITS)
    n = from_bits(biased + to_bits(_ROUNDER)) - (_ROUNDER + _EXPONENT_BIAS)
    f = from_bits(to_bits(x) - shift_left(biased - _EXPONENT_BIAS, _FRACTION_BITS)) - 1.0
    s = divide(f, 2.0 + f)
    square = s * s
    beyond_f = multiply_add(s, multiply_add(square, polynomial(square, series.ATANH), -f), n * _LN2_LOW)
    return multiply_add(n, _LN2_HIGH, f + beyond_f)


def _is_usual(x: float) -> bool:
    return (x > _TINY) & (x < _HUGE)


def log(x: float) -> float:
    result = _log_of_usual(x)
    return call_checked("log", x) if rarely(not _is_usual(x)) else result


def log1p(x: float) -> float:
    rounded = 1.0 + x
    lost = x - (rounded - 1.0)
    result = _log_of_usual(rounded) + divide(lost, rounded)
    return call_checked("log1p", x) if rarely(not _is_usual(rounded)) else result


def _multiply_out(x: float, y: float) -> float:
    """For a whole y, by repeated squaring."""
    result = 1.0
    factors = abs(y)
    while factors > 0.0:
        half = apply("floor", 0.5 * factors)
        result = result * x if factors > 2.0 * half else result
        x = x * x
        factors = half
    return divide(1.0, result) if y < 0.0 else result


def pow(x: float, y: float) -> float:
    """Whole powers and square roots go their own ways, so that 2.0 ** 3.0 is 8 and not a little less."""
    is_whole = (y == apply("floor", y)) & (abs(y) <= _MOST_FACTORS)
    if is_whole:
        result = _multiply_out(x, y)
        is_right = _is_usual(abs(result)) | ((x == 0.0) & (y > 0.0))
    elif y == 0.5:
        result = apply("sqrt", abs(x))
        is_right = x >= 0.0
    else:
        exponent = y * _log_of_usual(x)
        scale, excess = _split_exp(exponent)
        is_zero = (x == 0.0) & (y > 0.0)
        result = 0.0 if is_zero else multiply_add(scale, excess, scale)
        is_right = is_zero | (_is_usual(x) & (abs(exponent) < _LARGEST_EXPONENT))
    return call_checked_on_two("pow", x, y) if rarely(not is_right) else result


def _sine_after(x: float, quarter_turns: int) -> float:
    rounded = multiply_add(x, 2 / math.pi, _ROUNDER)
    turned = rounded - _ROUNDER
    rest = multiply_add(turned, -_HALF_PI_HIGH, x)
    rest = multiply_add(turned, -_HALF_PI_MIDDLE, rest)
    rest = multiply_add(turned, -_HALF_PI_LOW, rest)
    square = rest * rest
    sine = multiply_add(rest * square, polynomial(square, series.SINE), rest)
    cosine = multiply_add(square, polynomial(square, series.COSINE), 1.0)
    quadrant = to_bits(rounded) + quarter_turns
    size = cosine if quadrant & 1 else sine
    sign_bit = shift_left(quadrant & 2, 62)
    return from_bits(to_bits(size) ^ sign_bit)


def sin(x: float) -> float:
    result = _sine_after(x, 0)
    return call_checked("sin", x) if rarely(not abs(x) < _LARGEST_ANGLE) else result


def cos(x: float) -> float:
    result = _sine_after(x, 1)
    return call_checked("cos", x) if rarely(not abs(x) < _LARGEST_ANGLE) else result


def atan(x: float) -> float:
    """From the nearest of 0, 45 and 90 degrees, with the tangent of the angle that is left."""
    size = abs(x)
    if size > math.tan(3 * math.pi / 8):
        nearest, rise, run = math.pi / 2, -1.0, size
    elif size > math.tan(math.pi / 8):
        nearest, rise, run = math.pi / 4, size - 1.0, size + 1.0
    else:
        nearest, rise, run = 0.0, size, 1.0
    rest = divide(rise, run)
    square = rest * rest
    return copy_sign(nearest + multiply_add(rest * square, polynomial(square, series.ATAN), rest), x)


COMPILED_ONCE: tuple[Callable[..., Any], ...] = (exp, expm1, log, log1p, pow, sin, cos, atan)
"""These are called. All else in the library is written out where it is used."""
