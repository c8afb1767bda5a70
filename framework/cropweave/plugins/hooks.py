"""The hooks of a plugin: a module named under the entry point group `cropweave`."""

import importlib
import pkgutil
from collections.abc import Iterable
from typing import Any

import pluggy

from cropweave.declare.strategy import is_strategy
from cropweave.declare.variables import Variable

hookspec = pluggy.HookspecMarker("cropweave")
hookimpl = pluggy.HookimplMarker("cropweave")


@hookspec
def cropweave_variables() -> Iterable[Variable]:  # type: ignore[empty-body]
    """Variables to add to the catalogue."""


@hookspec
def cropweave_strategies() -> Iterable[type]:  # type: ignore[empty-body]
    """Strategies that users can name in a swap."""


@hookspec
def cropweave_compositions() -> Iterable[Any]:  # type: ignore[empty-body]
    """Named compositions that users can load."""


def strategies_in(package: str) -> list[type]:
    """Every public strategy defined in a module, or anywhere in a package, for `cropweave_strategies` to return."""
    root = importlib.import_module(package)
    below = pkgutil.walk_packages(getattr(root, "__path__", []), f"{package}.")
    return [
        thing
        for module in (root, *(importlib.import_module(found.name) for found in below))
        for name, thing in vars(module).items()
        if is_strategy(thing) and thing.__module__ == module.__name__ and not name.startswith("_")
    ]
