"""Stand-ins for NumPy's functions of single numbers. Like those, they give NaN or infinity in place of failing."""

import math
import sys
from collections.abc import Callable
from typing import Any

from cropweave.engine.compiler.library import math_functions, maths, python_functions
from cropweave.engine.compiler.library.factories import make_binary, make_unary
from cropweave.engine.compiler.library.primitives import apply, call_c, divide, fail, is_float, length, to_float

_SAFE_EXPONENT = 700.0
_LARGEST = sys.float_info.max
_SAME_IN_C = ["cbrt", "cosh", "exp2", "log10", "log2", "sinh", "tan", "tanh"]
_INVERSES = ["cos", "cosh", "sin", "sinh", "tanh"]


def exp(x: float, /) -> float:
    return maths.exp(x) if x < _SAFE_EXPONENT else call_c("exp", x)


def expm1(x: float, /) -> float:
    return maths.expm1(x) if x < _SAFE_EXPONENT else call_c("expm1", x)


def log(x: float, /) -> float:
    return maths.log(x) if x > 0.0 else call_c("log", x)


def log1p(x: float, /) -> float:
    return maths.log1p(x) if x > -1.0 else call_c("log1p", x)


def sin(x: float, /) -> float:
    return maths.sin(x) if math.isfinite(x) else math.nan


def cos(x: float, /) -> float:
    return maths.cos(x) if math.isfinite(x) else math.nan


def power(x: Any, y: Any, /) -> Any:
    if is_float(x) or is_float(y):
        return call_c("pow", x, y)
    if y < 0:
        fail()
    return x ** abs(y)


def square(x: Any, /) -> Any:
    return x * x


def true_divide(x: float, y: float, /) -> float:
    return divide(x, y)


def mod(x: Any, y: Any, /) -> Any:
    if y != 0:
        return x % y
    return math.nan if is_float(x) or is_float(y) else 0


def sign(x: Any, /) -> Any:
    return 1 if x > 0 else -1 if x < 0 else abs(x)


def heaviside(x: float, at_zero: float, /) -> float:
    return 1.0 if x > 0 else 0.0 if x < 0 else at_zero if x == 0 else math.nan


def maximum(x: Any, y: Any, /) -> Any:
    return x if (x > y) | (x != x) else y


def minimum(x: Any, y: Any, /) -> Any:
    return x if (x < y) | (x != x) else y


def fmax(x: Any, y: Any, /) -> Any:
    return x if (x > y) | (y != y) else y


def fmin(x: Any, y: Any, /) -> Any:
    return x if (x < y) | (y != y) else y


def clip(a: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None) -> Any:
    low = min if a_min is None else a_min
    high = max if a_max is None else a_max
    raised = a if low is None else maximum(a, low)
    return raised if high is None else minimum(raised, high)


def where(condition: Any, x: Any, y: Any, /) -> Any:
    return +x if condition else +y


def logical_and(x: Any, y: Any, /) -> bool:
    return bool(x) & bool(y)


def logical_or(x: Any, y: Any, /) -> bool:
    return bool(x) | bool(y)


def logical_not(x: Any, /) -> bool:
    return not x


def isclose(a: float, b: float, rtol: float = 1e-5, atol: float = 1e-8) -> bool:
    return (a == b) | ((abs(a - b) <= atol + rtol * abs(b)) & math.isfinite(b))


def around(a: Any, decimals: int = 0) -> Any:
    if not is_float(a):
        return round(a, decimals)
    scale = 10.0 ** abs(decimals)
    if decimals >= 0:
        return divide(apply("rint", a * scale), scale)
    return apply("rint", divide(a, scale)) * scale


def interp(x: float, xp: Any, fp: Any, left: float | None = None, right: float | None = None) -> float:
    last = length(xp) - 1
    if length(fp) != length(xp):
        fail()
    result = to_float(fp[0] if left is None or x >= xp[0] else left)
    for point in range(last):
        if not xp[point] <= xp[point + 1]:  # NumPy's answer would depend on how it searches
            fail()
        if xp[point] < x < xp[point + 1]:
            slope = divide(fp[point + 1] - fp[point], xp[point + 1] - xp[point])
            result = slope * (x - xp[point]) + fp[point]
        elif x >= xp[point + 1]:
            result = fp[point + 1]
    if right is not None and x > xp[last]:
        result = right
    return math.nan if x != x and last > 0 else result


def searchsorted(a: Any, v: float, side: str = "left") -> int:
    position = 0
    for point in range(length(a)):
        if not a[max(point - 1, 0)] <= a[point]:
            fail()
        position += not (v < a[point] if side == "right" else v <= a[point])
    return position


def nan_to_num(x: float, *, nan: float = 0.0) -> float:
    return nan if x != x else min(max(x, -_LARGEST), _LARGEST)


def polyval(p: Any, x: float) -> Any:
    result = 0 * x
    for coefficient in p:
        result = result * x + coefficient
    return result


def largest(a: Any) -> Any:
    return python_functions.find_best(maximum, a)


def smallest(a: Any) -> Any:
    return python_functions.find_best(minimum, a)


def total(a: Any) -> Any:
    return sum(a)


def mean(a: Any) -> float:
    return divide(sum(a), length(a))


def as_sequence(values: Any, /) -> Any:
    """The slice refuses a port, since this would be a view of it where NumPy makes a copy."""
    return values[:]


_AS_IN_MATH = ["copysign", "degrees", "fabs", "isfinite", "isinf", "isnan", "radians"]

STAND_INS: dict[str, Callable[..., Any]] = {
    **{f"numpy.{name}": math_functions.STAND_INS[f"math.{name}"] for name in _AS_IN_MATH},
    **{f"numpy.{name}": make_unary(apply, name) for name in ("ceil", "floor", "rint", "sqrt", "trunc")},
    **{f"numpy.{name}": make_unary(call_c, name) for name in _SAME_IN_C},
    **{f"numpy.arc{name}": make_unary(call_c, f"a{name}") for name in _INVERSES},
    "numpy.absolute": python_functions.absolute,
    "numpy.all": python_functions.are_all_true,
    "numpy.amax": largest,
    "numpy.amin": smallest,
    "numpy.any": python_functions.is_any_true,
    "numpy.arctan": maths.atan,
    "numpy.arctan2": make_binary(call_c, "atan2"),
    "numpy.around": around,
    "numpy.array": as_sequence,
    "numpy.asarray": as_sequence,
    "numpy.clip": clip,
    "numpy.cos": cos,
    "numpy.deg2rad": math_functions.radians,
    "numpy.divide": true_divide,
    "numpy.dot": math_functions.sumprod,
    "numpy.exp": exp,
    "numpy.expm1": expm1,
    "numpy.float64": python_functions.convert_to_float,
    "numpy.float_power": make_binary(call_c, "pow"),
    "numpy.fmax": fmax,
    "numpy.fmin": fmin,
    "numpy.fmod": make_binary(call_c, "fmod"),
    "numpy.heaviside": heaviside,
    "numpy.hypot": make_binary(call_c, "hypot"),
    "numpy.int64": python_functions.truncate,
    "numpy.interp": interp,
    "numpy.isclose": isclose,
    "numpy.log": log,
    "numpy.log1p": log1p,
    "numpy.logical_and": logical_and,
    "numpy.logical_not": logical_not,
    "numpy.logical_or": logical_or,
    "numpy.max": largest,
    "numpy.maximum": maximum,
    "numpy.mean": mean,
    "numpy.min": smallest,
    "numpy.minimum": minimum,
    "numpy.nan_to_num": nan_to_num,
    "numpy.polyval": polyval,
    "numpy.power": power,
    "numpy.prod": math_functions.prod,
    "numpy.rad2deg": math_functions.degrees,
    "numpy.remainder": mod,
    "numpy.round": around,
    "numpy.searchsorted": searchsorted,
    "numpy.sign": sign,
    "numpy.sin": sin,
    "numpy.square": square,
    "numpy.sum": total,
    "numpy.where": where,
}
