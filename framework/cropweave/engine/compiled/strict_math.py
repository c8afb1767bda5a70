"""Stand-ins for compiled code that fail where Python does. Numba alone would give NaN, which `max` can hide."""

import math
from collections.abc import Callable
from typing import Any

from numba import types
from numba.extending import overload

Function = Callable[..., Any]


def _stand_in(name: str, choose: Function) -> Function:
    """A function that exists only in compiled code. `choose` gives its body for the types of the arguments."""

    def stand_in(*arguments: Any) -> Any:
        raise NotImplementedError(f"The strict {name} exists only in compiled code.")

    def named(*arguments: Any) -> Function | None:
        body: Function | None = choose(*arguments)
        if body:  # cached machine code is linked by name, so bodies must not share one
            body.__qualname__ = f"strict_{name}_{body.__name__}"
        return body

    overload(stand_in, strict=False)(named)
    return stand_in


def _real(function: Function) -> Function:
    def one(x: float) -> float:
        result: float = function(x)
        if not math.isfinite(result) and (math.isfinite(x) or math.isnan(result) != math.isnan(x)):
            raise ValueError("math domain or range error")
        return result

    def with_base(x: float, base: float) -> float:
        if x <= 0.0 or base <= 0.0:
            raise ValueError("math domain error")
        return math.log(x) / math.log(base)

    return _stand_in(function.__name__, lambda *given: with_base if given[1:] and function is math.log else one)


def _rounding(function: Function) -> Function:
    def checked(x: float) -> Any:
        if not abs(x) < 9e18:
            raise ValueError("cannot convert to a 64-bit integer")
        return function(x)

    def choose(*given: Any) -> Function:
        if len(given) == 1 and isinstance(given[0], types.Float):
            return checked
        return lambda *arguments: function(*arguments)

    return _stand_in(function.__name__, choose)


def _choose_power(base: Any, exponent: Any) -> Function:
    def whole(x: int, y: int) -> Any:
        if y < 0:  # Python gives a float here, and Numba 0
            raise ValueError("negative power of an integer")
        return x**y

    def real(x: float, y: float) -> Any:
        result = x**y
        if not math.isfinite(result) and math.isfinite(x) and math.isfinite(y):
            raise ValueError("power out of range")
        return result

    if isinstance(base, types.Integer) and isinstance(exponent, types.Integer):
        return whole
    return real if isinstance(base, types.Number) and isinstance(exponent, types.Number) else lambda x, y: x**y


def _extreme(function: Function, pair: Function) -> Function:
    """Python keeps the first of two values unless the second beats it, so a NaN in front survives."""

    def choose(*given: Any) -> Function:
        if len(given) < 2:
            return lambda values: function(values)
        return pair if len(given) == 2 else lambda first, second, *rest: extreme(extreme(first, second), *rest)

    extreme = _stand_in(function.__name__, choose)
    return extreme


def _larger(first: float, second: float) -> float:
    return second if second > first else first


def _smaller(first: float, second: float) -> float:
    return second if second < first else first


power = _stand_in("power", _choose_power)

_REAL = [
    "acos",
    "acosh",
    "asin",
    "atanh",
    "cos",
    "cosh",
    "exp",
    "expm1",
    "gamma",
    "lgamma",
    "log",
    "log10",
    "log1p",
    "log2",
    "sin",
    "sinh",
    "sqrt",
    "tan",
]

REPLACEMENTS: dict[object, Function] = {
    **{getattr(math, name): _real(getattr(math, name)) for name in _REAL},
    **{function: _rounding(function) for function in (math.ceil, math.floor, math.trunc, int, round)},
    pow: power,
    math.pow: _stand_in("float_power", lambda *_: lambda x, y: power(float(x), float(y))),
    max: _extreme(max, _larger),
    min: _extreme(min, _smaller),
}
