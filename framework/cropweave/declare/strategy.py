"""The `strategy` decorator, which turns a short class into a process that can be wired."""

import functools
import inspect
import math
import types
import typing
from collections.abc import Callable, Iterator, Mapping
from typing import Any, ParamSpec, TypeVar, dataclass_transform

import attrs

from cropweave.declare import ports
from cropweave.declare.ports import METADATA_KEY, Port, PortRequest, Role
from cropweave.declare.source import Source
from cropweave.declare.tables import Table
from cropweave.declare.usage import Usage, usage_of
from cropweave.declare.values import check_declared, check_initial_list
from cropweave.declare.variables import POSITION, Scalar, Variable
from cropweave.errors import DeclarationError, InputError, nearest_name
from cropweave.shorthands import as_html

T = TypeVar("T")
P = ParamSpec("P")

METHODS = ("start", "step", "residual", "count", "validate")
_SHAPE = """A strategy is a class, with its ports as attributes and a method step():

    @cropweave.strategy(process="growth")
    class MyGrowth:
        radiation: float = cropweave.input()
        efficiency: float = cropweave.parameter("g MJ-1", default=1.5)
        potential_growth: float = cropweave.output()

        def step(self):
            self.potential_growth = self.efficiency * self.radiation"""


@attrs.frozen(eq=False)
class Declaration:
    """All that the framework knows about a strategy."""

    process: str
    source: Source | str
    supersedes: tuple[str, ...]
    is_bridge: bool
    ports: tuple[Port, ...]
    methods: Mapping[str, Usage]

    @property
    def unknown(self) -> Port | None:
        return next((port for port in self.ports if port.role is Role.UNKNOWN), None)


def _require_process(decorator: Callable[P, T]) -> Callable[P, T]:
    """Python's own words for a decorator with no brackets speak of positional arguments."""

    @functools.wraps(decorator)
    def checked(*arguments: P.args, **keywords: P.kwargs) -> T:
        if arguments or "process" not in keywords:
            raise DeclarationError(f"@cropweave.strategy needs brackets, with process= in them. {_SHAPE}")
        return decorator(*arguments, **keywords)

    return checked


@dataclass_transform(
    kw_only_default=True,
    field_specifiers=(
        ports.input,
        ports.parameter,
        ports.table,
        ports.output,
        ports.state,
        ports.modified,
        ports.unknown,
    ),
)
@_require_process
def strategy(
    *, process: str, source: Source | str = "", supersedes: tuple[str, ...] = (), bridge: bool = False
) -> Callable[[type[T]], type[T]]:
    """Declare a class as one way to model `process`.

    Its attributes are ports, and its `step()` computes the outputs. It may have a `start()` that sets up states,
    and a `validate()` that raises ValueError if parameters contradict each other. A solver has an unknown and a
    `residual()` in place of `step()`. A clock also has a `count()`, the number of its steps in the day.

    `supersedes` names other processes whose work this strategy does too. A swap that brings it in removes them.
    An installed `bridge` is added to any model that reads one of its outputs and has no other source for it.
    """
    if not isinstance(process, str) or not process.isidentifier():
        raise DeclarationError(f"The process name '{process}' must be a word, such as 'leaf_growth'.")

    def decorate(cls: type[T]) -> type[T]:
        if not isinstance(cls, type):
            what = f"the function {cls.__name__}" if inspect.isroutine(cls) else f"an instance of {type(cls).__name__}"
            raise DeclarationError(f"@cropweave.strategy cannot decorate {what}. {_SHAPE}")
        try:
            built, declared_ports = _define_class(cls)
            superseded = (supersedes,) if isinstance(supersedes, str) else tuple(supersedes)
            declaration = Declaration(process, source, superseded, bridge, declared_ports, _read_methods(built))
            problems = [*_method_problems(declaration), *_usage_problems(declaration)]
        except (DeclarationError, NameError) as error:
            problems = [str(error)]
        if problems:
            raise DeclarationError("\n".join(f"{cls.__name__}: {problem}" for problem in problems))
        built.__cropweave__ = declaration  # type: ignore[attr-defined]
        built._repr_html_ = classmethod(as_html)  # type: ignore[attr-defined]
        return built

    return decorate


def is_strategy(value: object) -> bool:
    return isinstance(value, type) and "__cropweave__" in vars(value)


def declaration_of(cls: type) -> Declaration:
    if not is_strategy(cls):
        if is_strategy(type(cls)):
            raise InputError(f"Give the class {type(cls).__name__}, not an instance. Use set() for its values.")
        if inspect.isroutine(cls):
            raise InputError(f"The function {cls.__name__} is not a strategy. {_SHAPE}")
        raise InputError(f"{cls!r} is not a strategy. Decorate its class with @cropweave.strategy(process=...).")
    declaration: Declaration = vars(cls)["__cropweave__"]
    return declaration


def _define_class(cls: type[T]) -> tuple[type[T], tuple[Port, ...]]:
    """The class as attrs rebuilds it, and the ports that its attributes declare."""
    declared: list[Port] = []

    def collect_ports(_: type, fields: list["attrs.Attribute[Any]"]) -> list["attrs.Attribute[Any]"]:
        hints = typing.get_type_hints(cls)
        declared.extend(_make_port(field, hints.get(field.name)) for field in fields)
        return [_with_default(field, port) for field, port in zip(fields, declared, strict=True)]

    built = attrs.define(cls, kw_only=True, field_transformer=collect_ports)
    return built, tuple(declared)


def _make_port(field: "attrs.Attribute[Any]", annotation: Any) -> Port:
    request: PortRequest | None = field.metadata.get(METADATA_KEY)
    if request is None:
        raise DeclarationError(f"{field.name} is not a port. Make it an input, parameter, output or state.")
    if annotation is None:
        raise DeclarationError(f"{field.name} needs a type, as in '{field.name}: float = ...'.")
    is_array = typing.get_origin(annotation) is list
    kind = typing.get_args(annotation)[0] if is_array else annotation
    if (annotation is Table) != (request.x is not None):
        raise DeclarationError(f"A table is declared as '{field.name}: cropweave.Table = cropweave.table(...)'.")
    if request.role is Role.PARAMETER and request.details.get("over"):
        raise DeclarationError(
            f"The parameter {field.name} cannot have a dimension. Leave over= out, and it is as long as the list "
            "that it is given. For a value at each place of the dimension, make it an input, which can be set too."
        )
    name = request.variable or field.name
    initial_list: tuple[Scalar, ...] = ()
    if request.x is not None:
        variable = _describe_whole(name, request.details | {"x": Variable(**request.x)})
    elif is_array and request.role is Role.PARAMETER:
        variable = _describe_whole(name, request.details | {"kind": kind, "over": POSITION})
    elif is_array and hasattr(request.details.get("initial"), "__len__"):
        variable, initial_list = _describe_with_initial_list(name, request.details | {"kind": kind})
    else:
        variable = Variable(name, kind=kind, **request.details)
    if variable.over and not is_array:
        raise DeclarationError(f"{field.name} has a dimension, so its type must be list[{kind.__name__}].")
    if request.role is Role.UNKNOWN and annotation is not float:
        raise DeclarationError(f"The unknown {field.name} must be a float.")
    if type(request.order) is not int:
        raise DeclarationError(f"The order of {field.name} must be a whole number, not {request.order!r}.")
    return Port(
        field.name, request.role, variable, is_array, request.previous, request.search, request.order, initial_list
    )


def _describe_whole(name: str, details: dict[str, Any]) -> Variable:
    """A table or a list parameter."""
    default = details.pop("default")
    variable = Variable(name, **details)
    return variable if default is None else attrs.evolve(variable, default=check_declared(default, variable, "default"))


def _describe_with_initial_list(name: str, details: dict[str, Any]) -> tuple[Variable, tuple[Scalar, ...]]:
    initial = details.pop("initial")
    variable = Variable(name, **details)
    initial_list = check_initial_list(initial, variable)
    return attrs.evolve(variable, initial=initial_list[0]), initial_list


def _with_default(field: "attrs.Attribute[Any]", port: Port) -> "attrs.Attribute[Any]":
    """The attribute with the value that it has in a new object. Only ports that are read are arguments."""
    variable = port.variable
    if port.is_array and isinstance(default := variable.default, tuple):
        return field.evolve(default=attrs.Factory(lambda: list(default)))
    if not port.is_written:
        return field if variable.default is None else field.evolve(default=variable.default)
    value = variable.zero if variable.initial is None else variable.initial
    if port.is_array:
        size = variable.over.capacity if variable.over else 0
        filler = variable.zero if port.initial_list else value
        elements = [*port.initial_list] + [filler] * (size - len(port.initial_list))
        return field.evolve(init=False, default=attrs.Factory(elements.copy))
    if port.role is not Role.STATE and variable.kind is float:
        return field.evolve(init=False, default=math.nan)
    return field.evolve(init=False, default=value)


def _read_methods(cls: type) -> dict[str, Usage]:
    usages = {}
    for name in METHODS:
        method = inspect.getattr_static(cls, name, None)
        if isinstance(method, types.FunctionType) and method.__code__.co_argcount == 1:
            usages[name] = usage_of(method)
        elif method is not None:
            raise DeclarationError(f"'{name}' must be a method that takes only self.")
    return usages


def _method_problems(declaration: Declaration) -> Iterator[str]:
    by_name = {port.name: port for port in declaration.ports}
    unknown = declaration.unknown
    methods = declaration.methods
    if sum(port.role is Role.UNKNOWN for port in declaration.ports) > 1:
        yield "A solver has one unknown. Give each its own strategy, and their loops will nest."
    if unknown and ("residual" not in methods or "step" in methods):
        yield "A strategy with an unknown has a residual() method, and no step()."
    if not unknown and ("step" not in methods or "residual" in methods):
        yield "A strategy needs a step() method, or else an unknown and a residual()."
    if unknown and unknown.search and unknown.search.flag:
        flag = unknown.search.flag
        port = by_name.get(flag)
        if port is None or port.role is not Role.OUTPUT or port.variable.kind is not bool:
            yield f"The flag of {unknown.name} must name a bool output, and '{flag}' does not."
    if "count" in methods and not {"tick", "solar_time", "step_duration"} <= by_name.keys():
        yield "A clock has the input tick and the outputs solar_time and step_duration."


def _usage_problems(declaration: Declaration) -> Iterator[str]:
    by_name = {port.name: port for port in declaration.ports}
    stepping = (Role.OUTPUT, Role.STATE, Role.MODIFIED)
    writable = {"start": (Role.STATE,), "step": stepping, "residual": stepping}
    for method, usage in declaration.methods.items():
        for name in sorted(usage.reads | usage.writes):
            port = by_name.get(name)
            if port is None:
                match = nearest_name(name, by_name)
                hint = f"Did you mean '{match}'?" if match else "Shared code goes in a module-level function."
                yield f"{method}() uses self.{name}, which is not a port. {hint}"
            elif name in usage.writes and port.role not in writable.get(method, ()):
                yield f"{method}() may not assign to the {port.role} {name}."
            elif name in usage.writes and port.is_array:
                yield f"{method}() replaces the array {name}. Assign to its elements: self.{name}[i] = ..."
            elif method == "validate" and port.role is not Role.PARAMETER:
                yield f"validate() runs before day one, so it can read parameters but not the {port.role} {name}."
            elif method in ("start", "count") and port.role in (Role.OUTPUT, Role.UNKNOWN, Role.MODIFIED):
                yield f"{method}() runs before the {port.role} {name} has a value."
