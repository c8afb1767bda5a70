"""Makes the stand-ins that only hand their arguments to a function which is known by its name."""

from collections.abc import Callable


def make_unary(call: Callable[[str, float], float], name: str) -> Callable[[float], float]:
    def function(x: float, /) -> float:
        return call(name, x)

    return function


def make_binary(call: Callable[[str, float, float], float], name: str) -> Callable[[float, float], float]:
    def function(x: float, y: float, /) -> float:
        return call(name, x, y)

    return function
