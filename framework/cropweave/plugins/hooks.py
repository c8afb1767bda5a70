"""The hooks of a plugin: a module named under the entry point group `cropweave`."""

import importlib
import inspect
import pkgutil
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import attrs
import pluggy

from cropweave.declare.strategy import is_strategy
from cropweave.declare.variables import Variable
from cropweave.errors import unknown_name

hookspec = pluggy.HookspecMarker("cropweave")
hookimpl = pluggy.HookimplMarker("cropweave")


@attrs.frozen
class WeatherReader:
    """A weather format. `recognises` is given the start of a file as text, decoded from whatever encoding it has.

    `read` is given the file, which has a `path` and a decoded `text`, and gives a `Weather`.
    """

    name: str
    recognises: Callable[[str], bool]
    read: Callable[[Any], Any]


@hookspec
def cropweave_variables() -> Iterable[Variable]:  # type: ignore[empty-body]
    """Variables to add to the catalogue."""


@hookspec
def cropweave_strategies() -> Iterable[type]:  # type: ignore[empty-body]
    """Strategies that users can name in a swap."""


@hookspec
def cropweave_compositions() -> Iterable[Any]:  # type: ignore[empty-body]
    """Named compositions that users can load."""


@hookspec
def cropweave_slots() -> Iterable[Any]:  # type: ignore[empty-body]
    """Slots that parts can fill."""


@hookspec
def cropweave_bridges() -> Iterable[Any]:  # type: ignore[empty-body]
    """Strategies and compositions that wiring may add to give a missing variable. The earlier is preferred."""


@hookspec
def cropweave_weather_readers() -> Iterable[WeatherReader]:  # type: ignore[empty-body]
    """Formats that `read_weather` and `--weather` recognise by their content."""


@hookspec
def cropweave_parameter_sets() -> Iterable[Path]:  # type: ignore[empty-body]
    """Parameter files that users can name. Each lies in a folder with its model's name, as `wheat/mine.toml` does."""


class Fault(NamedTuple):
    text: str
    is_fatal: bool = False


def find_faults(plugin: object) -> Iterator[Fault]:
    """The hooks of a plugin that would never be called, or could not be."""
    known = [name for name in globals() if name.startswith("cropweave_")]
    for name, function in inspect.getmembers(plugin, inspect.isroutine):
        marks = getattr(function, "cropweave_impl", None)
        if marks is None:
            if name in known:
                yield Fault(f"{name} is not marked as a hook. Put @cropweave.hookimpl above it.")
        elif (hook := marks.get("specname") or name) not in known:
            if not marks.get("optionalhook"):
                yield Fault(unknown_name("hook", hook, known))
        elif any(map(_is_required, inspect.signature(function).parameters.values())):
            yield Fault(f"The hook {name} must take no arguments. Leave its brackets empty.", is_fatal=True)


def _is_required(parameter: inspect.Parameter) -> bool:
    is_starred = parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
    return parameter.default is parameter.empty and not is_starred


def strategies_in(package: str) -> list[type]:
    """Every public strategy defined in a module, or anywhere in a package, for `cropweave_strategies` to return."""
    root = importlib.import_module(package)
    modules = [root]
    for submodule in pkgutil.walk_packages(getattr(root, "__path__", []), f"{package}."):
        modules.append(importlib.import_module(submodule.name))
    strategies = []
    for module in modules:
        for name, value in vars(module).items():
            if is_strategy(value) and value.__module__ == module.__name__ and not name.startswith("_"):
                strategies.append(value)
    return strategies
