"""Finds what the library has for a function that compiled code calls."""

import builtins
import functools
import math
import operator
from collections.abc import Callable
from typing import Any

from cropweave.engine.compiler.library import (
    math_functions,
    maths,
    numpy_functions,
    primitives,
    python_functions,
    tables,
)
from cropweave.engine.compiler.tree import Function, Kind, Temp
from cropweave.engine.references import CapturedFunction, capture

_STAND_INS = python_functions.STAND_INS | math_functions.STAND_INS | numpy_functions.STAND_INS | tables.STAND_INS
_EXACT_MODULES = {"": builtins, "math": math, "operator": operator}


def _declare(function: Any) -> Function:
    parameters = [Temp(Kind.FLOAT) for _ in range(function.__code__.co_argcount)]
    return Function(f"cropweave_{function.__name__}", parameters, Kind.FLOAT)


MATHS: dict[Any, Function] = {function: _declare(function) for function in maths.COMPILED_ONCE}
"""How other machine code calls each function of the maths library."""


def has_builtin(name: str) -> bool:
    return name in _STAND_INS


@functools.cache
def find_stand_in(name: str) -> CapturedFunction:
    return capture(_STAND_INS[name])


def find_in_python(name: str) -> Callable[..., Any] | None:
    """The function itself, to call while compiling if its arguments are known."""
    module, _, function = name.rpartition(".")
    return getattr(_EXACT_MODULES.get(module), function, None)


def find_primitive(function: CapturedFunction) -> primitives.Build | None:
    return primitives.BUILDS.get(function.code.co_name) if function.original.__module__ == primitives.__name__ else None


def find_in_maths(function: CapturedFunction) -> Function | None:
    return MATHS.get(function.original)
