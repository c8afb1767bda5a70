"""Captures a function with all that it refers to, as that stands now, and fingerprints the capture.

The compiler sees nothing but a capture. So whatever it can compile is in the fingerprint, and no cache is ever stale.
"""

import builtins
import collections
import contextlib
import dis
import enum
import functools
import hashlib
import inspect
import math
import re
import sys
import types
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.declare.tables import Table

_LIBRARIES = {*sys.stdlib_module_names, "numpy", "numba", "scipy"} - {"__main__"}
_NUMPY_NUMBERS = (np.float64, np.int64, np.int32, np.bool_)
_ABSENT = object()


@attrs.define(eq=False)
class CapturedFunction:
    original: types.FunctionType
    """Only for finding its source."""
    code: types.CodeType
    references: dict[str, object] = attrs.Factory(dict)
    """The globals and the enclosing variables that it reads."""
    defaults: dict[str, object] = attrs.Factory(dict)


@attrs.frozen
class Builtin:
    """A function of Python itself, of `math` or of NumPy."""

    name: str


@attrs.frozen(eq=False)
class TupleClass:
    """The class of a named tuple."""

    fields: tuple[str, ...]
    defaults: dict[str, object]


@attrs.frozen(eq=False)
class ConstantArray:
    values: NDArray[Any]
    is_curve: bool = False


@attrs.define(eq=False)
class Namespace:
    """Any other thing, such as a module, a class or an object, with those attributes that the function may read."""

    name: str
    details: str = ""
    members: dict[str, object] = attrs.Factory(dict)


class Scan(NamedTuple):
    globals: tuple[str, ...]
    names: tuple[str, ...]
    """Of globals and of attributes."""
    digest: str


def _list_builtins() -> dict[int, tuple[Builtin, object]]:
    """By the id of each function, which is kept with it so that its id is not used again."""
    found = {}
    for prefix, module in (("numpy.", np), ("math.", math), ("", builtins)):
        for name, value in list(vars(module).items()):
            if callable(value) and getattr(value, "__name__", None) == name:
                found[id(value)] = Builtin(prefix + name), value
    return found


_BUILTINS = _list_builtins()


def digest_of(parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


def digest_code(code: types.CodeType) -> str:
    """The same for any code that does the same, wherever it stands in whichever file."""
    return scan_code(code).digest


@functools.cache
def make_tuple_class(fields: tuple[str, ...]) -> Any:
    """Stands for any named tuple with these fields, and has none of its methods."""
    return collections.namedtuple("named_tuple", fields, rename=True)


def capture(function: Callable[..., Any]) -> CapturedFunction:
    assert isinstance(function, types.FunctionType)
    return _Capturer().capture_function(function)


def capture_all(functions: Iterable[types.FunctionType]) -> list[CapturedFunction]:
    """A helper that several of them call is captured once."""
    capturer = _Capturer()
    return [capturer.capture_function(function) for function in functions]


def fingerprint(functions: Iterable[CapturedFunction]) -> str:
    """Changes whenever one of the functions, or any helper or constant that it can reach, does."""
    return digest_of(_describe(tuple(functions), {}))


@functools.lru_cache(maxsize=4096)
def scan_code(code: types.CodeType) -> Scan:
    loaded = {step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL"}
    names = set(code.co_names)
    parts: list[object] = [code.co_code, code.co_exceptiontable, code.co_names, code.co_varnames, code.co_freevars]
    parts += [code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount]
    parts.append(code.co_flags & (inspect.CO_VARARGS | inspect.CO_VARKEYWORDS))
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            inner = scan_code(constant)
            loaded.update(inner.globals)
            names.update(inner.names)
            parts.append(inner.digest)
        elif isinstance(constant, frozenset):
            parts.append(sorted(map(repr, constant)))
        else:
            parts.append(constant)
    return Scan(tuple(sorted(loaded)), tuple(sorted(names)), digest_of(parts))


class _Capturer:
    """In these methods, `names` has every name that the function at hand could use as an attribute."""

    def __init__(self) -> None:
        self._functions: dict[types.FunctionType, CapturedFunction] = {}
        self._namespaces: dict[tuple[int, tuple[str, ...]], tuple[Namespace, object]] = {}
        """Each with its object, which is kept alive so that its id is not used again."""
        self._open_lists: set[int] = set()

    def capture_function(self, function: types.FunctionType) -> CapturedFunction:
        if function not in self._functions:
            code = function.__code__
            # It is listed before its helpers are, because they may call it back.
            captured = self._functions[function] = CapturedFunction(function, code)
            names = scan_code(code).names
            for name, value in find_references(function).items():
                captured.references[name] = self._capture(value, names)
            for name, value in find_defaults(function).items():
                captured.defaults[name] = self._capture(value, names)
        return self._functions[function]

    def _capture(self, value: object, names: tuple[str, ...]) -> object:
        if value is None or type(value) in (bool, int, float, str) or isinstance(value, enum.IntEnum):
            return value
        if id(value) in _BUILTINS:
            return _BUILTINS[id(value)][0]
        if function := _as_plain_function(value):
            return self.capture_function(function)
        if isinstance(value, _NUMPY_NUMBERS):
            return value.item()
        if type(value) is np.ndarray and not value.dtype.hasobject:
            return ConstantArray(value.copy())
        if type(value) is Table:
            return ConstantArray(np.array(value), is_curve=True)
        if isinstance(value, tuple | list) and _is_plain_sequence(value) and id(value) not in self._open_lists:
            return self._capture_sequence(value, names)
        if isinstance(value, type) and _is_tuple_class(value):
            defaults = {name: self._capture(default, names) for name, default in vars(value)["_field_defaults"].items()}
            return TupleClass(vars(value)["_fields"], defaults)
        return self._capture_namespace(value, names)

    def _capture_sequence(self, sequence: tuple[object, ...] | list[object], names: tuple[str, ...]) -> object:
        self._open_lists.add(id(sequence))  # a list may hold itself
        elements = tuple(self._capture(element, names) for element in sequence)
        self._open_lists.remove(id(sequence))
        fields = getattr(sequence, "_fields", None)
        return elements if fields is None else make_tuple_class(fields)(*elements)

    def _capture_namespace(self, value: object, names: tuple[str, ...]) -> Namespace:
        key = id(value), names
        if key not in self._namespaces:
            namespace = Namespace(_name_of(value), _details_of(value))
            self._namespaces[key] = namespace, value
            for name, member in _find_attributes(value, names).items():
                namespace.members[name] = self._capture(member, names)
        return self._namespaces[key][0]


def find_references(function: types.FunctionType) -> dict[str, object]:
    references = {}
    for name in scan_code(function.__code__).globals:
        if name in function.__globals__:
            references[name] = function.__globals__[name]
        elif name in vars(builtins):
            references[name] = vars(builtins)[name]
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with contextlib.suppress(ValueError):  # the variable has no value yet
            references[name] = cell.cell_contents
    return references


def find_defaults(function: types.FunctionType) -> dict[str, object]:
    positional = function.__code__.co_varnames[: function.__code__.co_argcount]
    from_the_last = zip(reversed(positional), reversed(function.__defaults__ or ()), strict=False)
    return dict(from_the_last) | (function.__kwdefaults__ or {})


def _find_attributes(owner: object, names: Iterable[str]) -> dict[str, object]:
    if isinstance(owner, types.ModuleType):
        members = {name: vars(owner)[name] for name in names if name in vars(owner)}
        if _is_library(owner.__name__):  # its version stands for its objects, such as os.environ
            return {name: member for name, member in members.items() if _is_constant_of_library(member)}
        return members
    attributes = {name: _find_attribute(owner, name) for name in names}
    return {name: attribute for name, attribute in attributes.items() if attribute is not _ABSENT}


def _find_attribute(owner: object, name: str) -> object:
    """An attribute that is plain data. One that runs code, such as a property, could give another value next time."""
    if isinstance(owner, enum.EnumType) and name in owner.__members__:
        return owner.__members__[name]
    if isinstance(owner, type) and _is_library(owner.__module__):
        return _ABSENT
    attribute = inspect.getattr_static(owner, name, _ABSENT)
    if isinstance(attribute, staticmethod):
        return attribute.__func__
    if isinstance(attribute, types.MemberDescriptorType) and not isinstance(owner, type):
        return getattr(owner, name, _ABSENT)
    is_bound = not isinstance(owner, type) and name not in getattr(owner, "__dict__", ())
    if isinstance(attribute, types.FunctionType) and not is_bound:
        return attribute
    return _ABSENT if hasattr(type(attribute), "__get__") else attribute


def _is_library(module: str | None) -> bool:
    return (module or "").partition(".")[0] in _LIBRARIES


def _is_constant_of_library(value: object) -> bool:
    return id(value) in _BUILTINS or isinstance(value, float | int | types.ModuleType)


def _is_tuple_class(cls: type) -> bool:
    return issubclass(cls, tuple) and "_field_defaults" in vars(cls)


def _is_plain_sequence(value: object) -> bool:
    return type(value) in (tuple, list) or _is_tuple_class(type(value))


def _as_plain_function(value: object) -> types.FunctionType | None:
    """The user's Python function, even if its author has had Numba compile it."""
    if type(value).__module__ == "numba.core.registry":
        value = getattr(value, "py_func", None)
    return value if isinstance(value, types.FunctionType) and not _is_library(value.__module__) else None


def _name_of(value: object) -> str:
    if isinstance(value, types.ModuleType):
        return f"the module {value.__name__}"
    if isinstance(value, type):
        return f"the class {value.__name__}"
    return f"an object of type {type(value).__name__}"


def _details_of(value: object) -> str:
    """Tells unlike things apart, in the same words in any process."""
    if isinstance(value, types.ModuleType):
        return str(vars(value).get("__version__", ""))
    if isinstance(value, enum.EnumType):
        return repr(list(value.__members__.items()))
    if isinstance(value, set | frozenset):
        return repr(sorted(map(repr, value)))
    if callable(value) and hasattr(value, "__qualname__"):
        return f"{getattr(value, '__module__', '')}.{value.__qualname__}"
    return re.sub(r" at 0x[0-9a-fA-F]+", "", repr(value))


def _describe(value: object, seen: dict[object, int]) -> object:
    match value:
        case Builtin():
            return "builtin", value.name
        case CapturedFunction() | Namespace() if value in seen:
            return "seen", seen[value]
        case CapturedFunction():
            seen[value] = len(seen)
            return digest_code(value.code), _describe_all(value.references, seen), _describe_all(value.defaults, seen)
        case Namespace():
            seen[value] = len(seen)
            return value.name, value.details, _describe_all(value.members, seen)
        case TupleClass():
            return "class", value.fields, _describe_all(value.defaults, seen)
        case ConstantArray(values, is_curve=True):
            return "table", values.tolist()
        case ConstantArray(values):
            return str(values.dtype), values.shape, hashlib.sha256(values.tobytes()).hexdigest()
        case tuple():
            return getattr(value, "_fields", ()), [_describe(element, seen) for element in value]
        case enum.IntEnum():
            return "member", int(value)
    return value


def _describe_all(values: dict[str, object], seen: dict[object, int]) -> dict[str, object]:
    return {name: _describe(value, seen) for name, value in values.items()}
