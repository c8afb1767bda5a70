"""Everything that the installed plugins offer, by name."""

import functools
import importlib.metadata
from collections.abc import Callable
from typing import Any

import pluggy

from cropweave.declare import given
from cropweave.declare.catalogue import Catalogue
from cropweave.declare.strategy import declaration_of
from cropweave.declare.variables import Variable
from cropweave.errors import InputError, unknown_name, warn
from cropweave.plugins import hooks


@functools.cache
def _manager() -> pluggy.PluginManager:
    manager = pluggy.PluginManager("cropweave")
    manager.add_hookspecs(hooks)
    # Our own distribution comes first, so that installing a plugin never changes what a built-in name means.
    entries = sorted(
        importlib.metadata.entry_points(group="cropweave"),
        key=lambda entry: (entry.dist is None or entry.dist.name != "cropweave", entry.value),
    )
    for entry in entries:
        try:
            manager.register(entry.load(), name=entry.value)
        except Exception as error:
            warn(f"The plugin {entry.value} is left out: it failed to load ({type(error).__name__}: {error}).")
    return manager


def _collect(hook: str, what: str, name_of: Callable[[Any], str], found: dict[str, Any]) -> dict[str, Any]:
    """Ask each plugin separately, so that one that fails does not take the others with it."""
    for implementation in getattr(_manager().hook, hook).get_hookimpls():
        plugin = implementation.plugin_name
        try:
            offered = [(name_of(item), item) for item in implementation.function()]
        except Exception as error:
            warn(f"The plugin {plugin} offers no {what}: {hook} failed ({type(error).__name__}: {error}).")
            continue
        for name, item in offered:
            if found.setdefault(name, item) != item:
                warn(f"The {what} '{name}' of the plugin {plugin} is left out: that name is already in use.")
    return dict(sorted(found.items()))


def _variable_name(variable: object) -> str:
    if not isinstance(variable, Variable):
        raise InputError(f"{variable!r} is not a cropweave.Variable")
    return variable.name


def _strategy_name(strategy: type) -> str:
    declaration_of(strategy)
    return strategy.__name__


def _composition_name(composition: Any) -> str:
    if not getattr(composition, "name", "") or not hasattr(composition, "members"):
        raise InputError("it must give compositions that have names")
    return str(composition.name)


@functools.cache
def catalogue() -> Catalogue:
    built_in = {variable.name: variable for variable in given.BUILT_IN}
    return Catalogue(_collect("cropweave_variables", "variable", _variable_name, built_in))


@functools.cache
def strategies() -> dict[str, type]:
    return _collect("cropweave_strategies", "strategy", _strategy_name, {})


@functools.cache
def compositions() -> dict[str, Any]:
    return _collect("cropweave_compositions", "composition", _composition_name, {})


def find(name: str) -> Any:
    """The installed strategy or composition of this name."""
    installed = compositions() | strategies()
    if name not in installed:
        raise InputError(unknown_name("strategy or composition", name, installed))
    return installed[name]


def providers_of(variable: str) -> list[str]:
    """The installed strategies that write a variable."""
    return [
        name
        for name, strategy in strategies().items()
        if any(port.is_written and port.name == variable for port in declaration_of(strategy).ports)
    ]
