"""What a function refers to, and a fingerprint of it all: a stale cache would be a silent wrong result."""

import builtins
import dis
import enum
import functools
import hashlib
import sys
import types
from typing import Any

import numpy as np

_LIBRARIES = {*sys.stdlib_module_names, "numpy", "numba", "scipy"} - {"__main__"}


def is_library(thing: types.ModuleType | types.FunctionType) -> bool:
    """Whether Numba knows it by itself, if at all. Its version then stands for its code."""
    name = thing.__name__ if isinstance(thing, types.ModuleType) else thing.__module__ or ""
    return name.partition(".")[0] in _LIBRARIES


def plain_function(value: object) -> types.FunctionType | None:
    """The Python function that we must compile for this value, even if its author has already jitted it."""
    if type(value).__module__.startswith("numba."):
        value = getattr(value, "py_func", None)
    return value if isinstance(value, types.FunctionType) and not is_library(value) else None


@functools.lru_cache(maxsize=4096)
def _scan(code: types.CodeType) -> tuple[tuple[str, ...], tuple[str, ...], str]:
    """The globals that code loads, all the names in it, and a digest of it."""
    loaded = {step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL"}
    names = set(code.co_names)
    parts: list[object] = [code.co_code, code.co_exceptiontable, code.co_names, code.co_varnames, code.co_freevars]
    parts += [code.co_argcount, code.co_kwonlyargcount]
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            inner_loaded, inner_names, digest = _scan(constant)
            loaded.update(inner_loaded)
            names.update(inner_names)
            parts.append(digest)
        else:
            parts.append(sorted(map(repr, constant)) if isinstance(constant, frozenset) else constant)
    return tuple(sorted(loaded)), tuple(sorted(names)), digest_of(parts)


def globals_of(function: types.FunctionType) -> dict[str, Any]:
    space = (function.__globals__, vars(builtins))
    return {name: each[name] for name in _scan(function.__code__)[0] for each in reversed(space) if name in each}


def cells_of(function: types.FunctionType) -> list[Any]:
    return [cell.cell_contents for cell in function.__closure__ or ()]


def attributes_of(module: types.ModuleType, function: types.FunctionType) -> dict[str, Any]:
    """The attributes of a module that a function may use."""
    return {name: vars(module)[name] for name in _scan(function.__code__)[1] if name in vars(module)}


def digest_of(parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


def fingerprint(function: types.FunctionType) -> str:
    """Changes whenever the function, or any helper or constant that it can reach, does."""
    return digest_of(_describe(function, function, {}))


def _describe(value: object, user: types.FunctionType, seen: dict[object, int]) -> object:
    if function := plain_function(value):
        if function in seen:
            return seen[function]
        seen[function] = len(seen)
        defaults = (function.__defaults__, tuple((function.__kwdefaults__ or {}).items()))
        used = (tuple(globals_of(function).items()), tuple(cells_of(function)), defaults)
        return _scan(function.__code__)[2], _describe(used, function, seen)
    if isinstance(value, types.ModuleType):
        if (value, user) in seen:
            return seen[value, user]
        seen[value, user] = len(seen)
        if is_library(value):
            return value.__name__, getattr(value, "__version__", "")
        return _describe(tuple(attributes_of(value, user).items()), user, seen)
    if isinstance(value, tuple):
        return getattr(value, "_fields", ()), [_describe(element, user, seen) for element in value]
    if isinstance(value, np.ndarray):
        return str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).hexdigest()
    if isinstance(value, type) and issubclass(value, enum.Enum):
        return [(name, member.value) for name, member in value.__members__.items()]
    if isinstance(value, type) and issubclass(value, tuple):
        return getattr(value, "_fields", ()), getattr(value, "_field_defaults", {})
    if callable(value):
        return getattr(value, "__module__", ""), getattr(value, "__qualname__", repr(value))
    return repr(value)
