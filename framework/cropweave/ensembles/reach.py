"""Digests a strategy with all the code and data that its methods can reach when Python runs them.

The compiler's capture will not do for this, since it holds only what can be compiled. Libraries are not looked into,
and their versions stand for them. Whatever else cannot be looked into is named as a doubt.
"""

import copyreg
import dis
import enum
import functools
import hashlib
import importlib
import importlib.util
import inspect
import re
import sys
import types
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from cropweave.declare.strategy import declaration_of, is_strategy
from cropweave.engine.references import digest_code, digest_of, find_defaults, find_references, scan_code

_LIBRARIES = {*sys.stdlib_module_names, "attr", "attrs", "cropweave", "numba", "numpy", "pandas", "scipy", "xarray"}
_PURE = re.compile(
    r"_?(abc|array|bisect|builtins|calendar|cmath|collections|contextlib|copy|copyreg|dataclasses|datetime|decimal"
    r"|enum|fractions|functools|heapq|itertools|logging|math|numbers|operator|re|statistics|string|types|typing"
    r"|warnings)"
)
"""The parts of Python's own library whose results depend only on their arguments, but for those below."""
_LOOK_OUTSIDE = {
    "builtins": r"input|eval|exec|globals|__import__",
    "cropweave": r"read_\w+|load",
    "datetime": r"now|utcnow|today",
    "numpy": r"load|loadtxt|genfromtxt|fromfile|fromregex|memmap|random",
    "pandas": r"read_\w+|ExcelFile|HDFStore|now|today",
    "scipy": r"io|datasets|rvs",
    "xarray": r"(open|load)_\w+",
}
"""What reads a file, the clock or chance, or code that is chosen as it runs."""
_READ_ANY_ATTRIBUTE = {"getattr", "vars", "attrgetter", "methodcaller", "__dict__", "__getattribute__"}
_NEVER_COMPUTE = {"__repr__", "__hash__", "__annotate__", "__annotate_func__"}
_ATOMS = (type(None), bool, int, float, complex, str, bytes, type(...), type(NotImplemented))
_SLOTS = (types.MemberDescriptorType, types.GetSetDescriptorType)
_MOST_DEFINITIONS = 500


class Reach(NamedTuple):
    digest: str
    """The same in any process that has the same code and data."""
    libraries: set[str]
    doubts: set[str]
    """What it uses that could change while the digest stays the same."""


def find_reach(strategy: type) -> Reach:
    return _Walker().walk(strategy)


class _Walker:
    """Functions, classes and modules are *definitions*. Data refers to each by a number, and it is digested later."""

    def __init__(self) -> None:
        self._definitions: list[Any] = []
        self._digests: dict[int, tuple[str, object]] = {}
        """Each with its object, which is kept alive so that its id is not used again."""
        self._names: set[str] = set()
        """All that any of the code could use as an attribute. A module or a class may be handed to any of it."""
        self._library_owners: set[str] = set()
        self._libraries: set[str] = set()
        self._doubts: set[str] = set()

    def walk(self, strategy: type) -> Reach:
        self._names.update(declaration_of(strategy).methods)
        self._digest(strategy)
        parts: dict[tuple[int, str], str] = {}
        count = None
        while count != len(parts):  # each new function brings new names, and those bring new members
            count = len(parts)
            for number, definition in enumerate(self._definitions):
                if number > _MOST_DEFINITIONS:
                    return _give_up(strategy)
                for name, part in self._list_parts(definition):
                    if (number, name) not in parts:
                        parts[number, name] = self._digest(part)
        for package in self._library_owners:
            self._doubts.update(f"{package}'s {name}" for name in self._names if _looks_outside(package, name))
        return Reach(digest_of(parts), self._libraries, self._doubts)

    def _list_parts(self, definition: Any) -> Iterator[tuple[str, object]]:
        if isinstance(definition, types.FunctionType):
            yield from self._list_function(definition)
            return
        if isinstance(definition, type):
            yield from self._list_ancestry(definition)
            members = {name: part for cls in _own_classes(definition)[::-1] for name, part in vars(cls).items()}
        else:
            members = vars(definition)
            yield "version", str(members.get("__version__"))
        for name, member in sorted(members.items()):
            if self._may_use(definition, name, member):
                yield f".{name}", member

    def _list_function(self, function: types.FunctionType) -> Iterator[tuple[str, object]]:
        code = function.__code__
        references = find_references(function)
        if _is_library(function.__globals__.get("__name__")):  # such as a decorator's wrapper
            references = {name: references[name] for name in code.co_freevars if name in references}
        else:
            self._names.update(scan_code(code).names)
            yield "code", scan_code(code).digest
            yield from _import_modules(function)
        yield from references.items()
        yield "its defaults", find_defaults(function)
        yield "its attributes", vars(function)

    def _list_ancestry(self, cls: type) -> Iterator[tuple[str, object]]:
        if issubclass(cls, enum.Enum):
            yield "members", {name: member.value for name, member in cls.__members__.items()}
        if not is_strategy(cls):
            yield "metaclass", type(cls)
        if "super" in self._names:
            yield "bases", cls.__bases__

    def _may_use(self, owner: object, name: str, member: object) -> bool:
        if isinstance(member, _SLOTS) or name == "_abc_impl":  # these are Python's own bookkeeping
            return False
        if not (name.startswith("__") and name.endswith("__")):
            return name in self._names or not _READ_ANY_ATTRIBUTE.isdisjoint(self._names)
        # Python calls these with no mention of their names. The engines call none of a strategy's.
        is_method = isinstance(member, classmethod) or (callable(member) and not isinstance(member, type))
        return is_method and name not in _NEVER_COMPUTE and not is_strategy(owner)

    def _digest(self, value: object) -> str:
        if type(value) in _ATOMS:
            return repr(value)
        if id(value) not in self._digests:
            self._digests[id(value)] = "itself", value
            try:
                digest = digest_of(self._describe(value))
            except Exception:  # an object may refuse in any way to be taken apart
                digest = type(value).__name__
                self._doubts.add(f"an object of type {digest}")
            self._digests[id(value)] = digest, value
        return self._digests[id(value)][0]

    def _describe(self, value: Any) -> object:
        if name := _name_in_library(value):
            self._note_library(name, is_owner=isinstance(value, type | types.ModuleType))
            return name
        if isinstance(value, types.FunctionType | type | types.ModuleType):
            self._definitions.append(value)
            return len(self._definitions)
        if type(value) is np.ndarray and not value.dtype.hasobject:
            return str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).hexdigest()
        parts = value if type(value) in (tuple, list) else _take_apart(value)
        return type(value).__name__, [self._digest(part) for part in parts]

    def _note_library(self, name: str, is_owner: bool) -> None:
        package, *within = name.split(".")
        if package not in sys.stdlib_module_names:
            self._libraries.add(package)
        elif not _PURE.fullmatch(package):
            self._doubts.add(name)
        if any(_looks_outside(package, word) for word in within):
            self._doubts.add(name.removeprefix("builtins."))
        if is_owner and not name.startswith("builtins."):
            self._library_owners.add(package)
        self._names.update(_READ_ANY_ATTRIBUTE.intersection(within) - {"getattr"})  # pickling uses that one


def _give_up(strategy: type) -> Reach:
    """It leads into some large package, whose inner state would differ from process to process."""
    methods = [digest_code(getattr(strategy, name).__code__) for name in declaration_of(strategy).methods]
    return Reach(digest_of(methods), set(), {f"over {_MOST_DEFINITIONS} functions and classes"})


def _is_library(module: object) -> bool:
    return isinstance(module, str) and module != "__main__" and module.partition(".")[0] in _LIBRARIES


def _looks_outside(package: str, name: str) -> bool:
    return package in _LOOK_OUTSIDE and bool(re.fullmatch(_LOOK_OUTSIDE[package], name))


def _own_classes(cls: type) -> list[type]:
    return [each for each in cls.__mro__ if not _name_in_library(each)]


def _name_in_library(value: Any) -> str | None:
    """The full name under which a library holds a module, a class or a function."""
    if isinstance(value, types.ModuleType):
        return value.__name__ if _is_library(value.__name__) else None
    if not callable(value):
        return None
    name = getattr(value, "__qualname__", None) or getattr(value, "__name__", "")
    module = getattr(value, "__module__", None)
    if isinstance(value, type) and module == "builtins":  # most of these, such as that of None, are in no module
        return f"builtins.{name}"
    # A ufunc need not say where it is from.
    for home in ["numpy", "scipy.special"] if isinstance(value, np.ufunc) else [module]:
        holder: object = sys.modules.get(home) if home and _is_library(home) else None
        for word in name.split("."):
            holder = getattr(holder, word, None)
        if holder is value:
            return f"{home}.{name}"
    return None


def _take_apart(value: Any) -> list[object]:
    """What an object is made of. That is what pickling would keep, unless that varies between like objects."""
    kind = type(value)
    package = kind.__module__.partition(".")[0]
    if isinstance(value, set | frozenset):
        return [kind, *sorted(value, key=repr)]
    if kind in (dict, types.MappingProxyType):
        return [part for pair in value.items() for part in pair]
    if isinstance(value, enum.Enum):
        return [kind, value.name, value.value, {key: part for key, part in vars(value).items() if key[0] != "_"}]
    if isinstance(value, property):
        return [value.fget, value.fset]
    if isinstance(value, functools.cached_property):
        return [value.func]
    if isinstance(value, types.MethodType):
        return [value.__func__, value.__self__]
    if package == "pandas" and hasattr(value, "to_numpy"):
        labels = [axis.tolist() for axis in getattr(value, "axes", ())]
        return [kind, value.to_numpy(), labels, getattr(value, "name", None), getattr(value, "attrs", None)]
    if package == "xarray" and hasattr(value, "to_dict"):  # its own state holds caches, which fill as it is used
        return [kind, value.to_dict(data="array")]
    if isinstance(value, np.ndarray) and value.dtype.hasobject:
        return [kind, value.tolist()]
    if _is_library(package) and (inner := getattr(value, "py_func", None) or getattr(value, "__wrapped__", None)):
        return [kind, inner]  # a decorator's result does what the function inside it does
    return [*_reduce(value), None if _is_library(package) else _find_state(value)]


def _reduce(value: Any) -> list[object]:
    reducer = copyreg.dispatch_table.get(type(value))
    recipe = reducer(value) if reducer else value.__reduce_ex__(4)
    if isinstance(recipe, str):  # it is pickled by its name alone
        if callable(value) and type(value).__module__ != "typing":
            raise TypeError
        return [type(value), recipe]
    parts = [list(part) if isinstance(part, Iterator) else part for part in recipe]
    return parts if _is_library(type(value).__module__) else [*parts[:2], *parts[3:]]


def _find_state(value: object) -> Mapping[str, object]:
    """All the attributes of an object, although its class may leave some out of a pickle."""
    state = object.__getstate__(value)
    in_dictionary, in_slots = state if isinstance(state, tuple) else (state, None)
    return dict(sorted({**(in_dictionary or {}), **(in_slots or {})}.items()))


def _import_modules(function: types.FunctionType) -> Iterator[tuple[str, object]]:
    """The modules that a function imports only when it runs."""
    for name, members in _find_imports(function.__code__):
        try:
            full_name = importlib.util.resolve_name(name, function.__globals__.get("__package__"))
            package = __import__(full_name, fromlist=members)
            yield f"import {name}", (package, sys.modules[full_name])
        except ImportError:
            yield f"import {name}", None


@functools.lru_cache(maxsize=4096)
def _find_imports(code: types.CodeType) -> list[tuple[str, tuple[str, ...]]]:
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    imports = []
    for level, members, step in zip(steps, steps[1:], steps[2:], strict=False):
        if step.opname == "IMPORT_NAME":
            imports.append(("." * level.argval + step.argval, members.argval or ()))
    for inner in filter(inspect.iscode, code.co_consts):
        imports += _find_imports(inner)
    return imports
