"""Stand-ins for the functions of `math`, which fail wherever those raise."""

import math
from collections.abc import Callable
from typing import Any

from cropweave.engine.compiler.library import maths
from cropweave.engine.compiler.library.factories import make_binary, make_unary
from cropweave.engine.compiler.library.maths import call_checked, call_checked_on_two
from cropweave.engine.compiler.library.primitives import apply, call_c, copy_sign, fail, length, to_float, to_int
from cropweave.engine.compiler.library.python_functions import check_size, real_power, round_to_int, truncate

_FROM_C = "acos acosh asin asinh atanh cbrt cosh erf erfc exp2 lgamma log10 log2 sinh tan tanh".split()  # noqa: SIM905
_FROM_C_ON_TWO = ["atan2", "fmod", "nextafter", "remainder"]


def log(x: float, base: float | None = None, /) -> float:
    if base is None:
        return maths.log(x)
    return call_checked("log", x) / call_checked("log", base)


def sqrt(x: float, /) -> float:
    if x < 0.0:
        fail()
    return apply("sqrt", x)


def floor(x: float, /) -> int:
    return round_to_int("floor", x)


def ceil(x: float, /) -> int:
    return round_to_int("ceil", x)


def fabs(x: float, /) -> float:
    return apply("fabs", x)


def copysign(x: float, y: float, /) -> float:
    return copy_sign(x, y)


def radians(x: float, /) -> float:
    return x * (math.pi / 180.0)


def degrees(x: float, /) -> float:
    return x * (180.0 / math.pi)


def isnan(x: float, /) -> bool:
    return x != x


def isinf(x: float, /) -> bool:
    return abs(x) == math.inf


def isfinite(x: float, /) -> bool:
    return abs(x) < math.inf


def isclose(a: float, b: float, *, rel_tol: float = 1e-9, abs_tol: float = 0.0) -> bool:
    if (rel_tol < 0.0) | (abs_tol < 0.0):
        fail()
    gap = abs(b - a)
    is_near = (gap <= abs(rel_tol * a)) | (gap <= abs(rel_tol * b)) | (gap <= abs_tol)
    return (a == b) | (is_near & isfinite(a) & isfinite(b))


def hypot(*sides: float) -> float:
    if length(sides) == 2:
        return call_c("hypot", sides[0], sides[1])
    result = 0.0
    for side in sides:
        result = call_c("hypot", result, side)
    return result


def dist(p: Any, q: Any, /) -> float:
    result = 0.0
    for one, other in zip(p, q, strict=True):
        result = call_c("hypot", result, one - other)
    return result


def modf(x: float, /) -> tuple[float, float]:
    whole = apply("trunc", x)
    return copy_sign(0.0 if isinf(x) else x - whole, x), whole


def ldexp(x: float, i: int, /) -> float:
    result = to_float(x)
    left = max(-3000, min(i, 3000))
    while left:  # a float cannot hold every power of two that may be needed
        places = max(-1000, min(left, 1000))
        result *= call_c("exp2", places)
        left -= places
    if isinf(result) & isfinite(x):
        fail()
    return result


def frexp(x: float, /) -> tuple[float, int]:
    if x == 0.0 or not isfinite(x):
        return to_float(x), 0
    exponent = to_int(call_c("logb", x)) + 1
    return ldexp(x, -exponent), exponent


def ulp(x: float, /) -> float:
    size = apply("fabs", x)
    above = call_c("nextafter", size, math.inf)
    return size - call_c("nextafter", size, 0.0) if isinf(above) else above - size


def fma(x: float, y: float, z: float, /) -> float:
    result = call_c("fma", x, y, z)
    is_invalid = isnan(result) & (not (isnan(x) | isnan(y) | isnan(z)))
    if is_invalid | (isinf(result) & isfinite(x) & isfinite(y) & isfinite(z)):
        fail()
    return result


def fsum(values: Any, /) -> float:
    """With what each addition loses added at the end (Neumaier 1974)."""
    total = 0.0
    lost = 0.0
    are_finite = True
    has_nan = False
    for value in values:
        rounded = total + value
        lost += (total - rounded) + value if abs(total) >= abs(value) else (value - rounded) + total
        total = rounded
        are_finite &= isfinite(value)
        has_nan |= isnan(value)
    if (isinf(total) & are_finite) | (isnan(total) & (not has_nan)):
        fail()
    return total + lost if are_finite else total


def prod(values: Any, /, *, start: Any = 1) -> Any:
    result = start
    for value in values:
        result *= value
    return result


def sumprod(p: Any, q: Any, /) -> Any:
    total = 0
    for one, other in zip(p, q, strict=True):
        total += one * other
    return total


def perm(n: int, k: int | None = None, /) -> int:
    count = n if k is None else k
    if (n < 0) | (count < 0):
        fail()
    result = 0 if count > n else 1
    for factor in range(n - count + 1, n + 1):
        check_size(to_float(result) * factor)
        result *= factor
    return result


def comb(n: int, k: int, /) -> int:
    if (n < 0) | (k < 0):
        fail()
    result = 0 if k > n else 1
    for taken in range(min(k, n - k)):
        check_size(to_float(result) * (n - taken))
        result = result * (n - taken) // (taken + 1)
    return result


def factorial(n: int, /) -> int:
    return perm(n)


def gcd(*integers: int) -> int:
    result = 0
    for integer in integers:
        other = abs(integer | 0)  # which a float cannot do
        while other:
            result, other = other, result % other
    return result


def lcm(*integers: int) -> int:
    result = 1
    for integer in integers:
        factor = abs(integer) // gcd(result, integer) if integer else 0
        check_size(to_float(result) * factor)
        result *= factor
    return result


def isqrt(n: int, /) -> int:
    root = to_int(sqrt(n | 0))
    return root - 1 if root * root > n else root


STAND_INS: dict[str, Callable[..., Any]] = {
    **{f"math.{name}": make_unary(call_checked, name) for name in _FROM_C},
    **{f"math.{name}": make_binary(call_checked_on_two, name) for name in _FROM_C_ON_TWO},
    "math.atan": maths.atan,
    "math.ceil": ceil,
    "math.comb": comb,
    "math.copysign": copysign,
    "math.cos": maths.cos,
    "math.degrees": degrees,
    "math.dist": dist,
    "math.exp": maths.exp,
    "math.expm1": maths.expm1,
    "math.fabs": fabs,
    "math.factorial": factorial,
    "math.floor": floor,
    "math.fma": fma,
    "math.frexp": frexp,
    "math.fsum": fsum,
    "math.gamma": make_unary(call_checked, "tgamma"),
    "math.gcd": gcd,
    "math.hypot": hypot,
    "math.isclose": isclose,
    "math.isfinite": isfinite,
    "math.isinf": isinf,
    "math.isnan": isnan,
    "math.isqrt": isqrt,
    "math.lcm": lcm,
    "math.ldexp": ldexp,
    "math.log": log,
    "math.log1p": maths.log1p,
    "math.modf": modf,
    "math.perm": perm,
    "math.pow": real_power,
    "math.prod": prod,
    "math.radians": radians,
    "math.sin": maths.sin,
    "math.sqrt": sqrt,
    "math.sumprod": sumprod,
    "math.trunc": truncate,
    "math.ulp": ulp,
}
