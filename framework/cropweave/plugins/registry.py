"""Everything that the plugins offer, by name.

Plugins are loaded and asked one at a time, on demand. One may therefore build on what those before it offer, even
while it is being imported, and one that fails does not take the others with it.
"""

import functools
import importlib.metadata
import threading
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import attrs
import pluggy

from cropweave.declare import standard_inputs
from cropweave.declare.catalogue import Catalogue
from cropweave.declare.strategy import declaration_of
from cropweave.declare.variables import Variable
from cropweave.errors import InputError, unknown_name, warn
from cropweave.plugins import hooks, user_files

_manager = pluggy.PluginManager("cropweave")
_manager.add_hookspecs(hooks)
_lock = threading.RLock()


@functools.cache
def _unloaded() -> list[importlib.metadata.EntryPoint]:
    """The plugins that are still to be loaded. Every call gives the same list, which loading shortens."""
    return sorted(importlib.metadata.entry_points(group="cropweave"), key=_loading_order)


def _loading_order(entry: importlib.metadata.EntryPoint) -> tuple[bool, str]:
    # Our own distribution comes first, so that installing a plugin never changes what a built-in name means.
    is_ours = entry.dist is not None and entry.dist.name == "cropweave"
    return not is_ours, entry.value


def _load_next() -> None:
    entry = _unloaded().pop(0)
    try:
        _manager.register(entry.load(), name=entry.value)
    except (Exception, SystemExit) as error:
        warn(f"The plugin {entry.value} is left out: it failed to load ({type(error).__name__}: {error}).")


@attrs.define
class _HookCache:
    """What the plugins give through one hook."""

    hook: str
    what: str
    """The word for an item in a warning."""
    name_of: Callable[[Any], str]
    items: dict[str, Any] = attrs.Factory(dict)
    asked: set[str] = attrs.Factory(set)
    """The plugins whose items are in already."""

    def load(self) -> dict[str, Any]:
        """Every plugin's items, by name. This is the cache's own dict, so what a caller adds to it stays."""
        with _lock:
            while True:
                if implementation := self._next_to_ask():
                    self._ask(implementation)
                elif _unloaded():
                    _load_next()
                else:
                    return self.items

    def _next_to_ask(self) -> pluggy.HookImpl | None:
        caller: pluggy.HookCaller = getattr(_manager.hook, self.hook)
        for implementation in caller.get_hookimpls():
            if implementation.plugin_name not in self.asked:
                return implementation
        return None

    def _ask(self, implementation: pluggy.HookImpl) -> None:
        plugin = implementation.plugin_name
        self.asked.add(plugin)
        try:
            offered = [(self.name_of(item), item) for item in implementation.function()]  # type: ignore[attr-defined]
        except Exception as error:
            warn(f"The plugin {plugin} offers no {self.what}: {self.hook} failed ({type(error).__name__}: {error}).")
            return
        for name, item in offered:
            first = self.items.setdefault(name, item)
            if first != item:
                warn(f"The {self.what} '{name}' of the plugin {plugin} is left out: that name is already in use.")


def _name_of(item: Any, kind: str) -> str:
    """The name of an item, which must be of the class that `kind` names."""
    if type(item).__name__ != kind or not item.name:
        raise InputError(f"each item must be a cropweave.{kind} with a name")
    return str(item.name)


def _strategy_name(strategy: type) -> str:
    declaration_of(strategy)  # refuses what is not a strategy
    return strategy.__name__


def _parameter_set_name(path: Path) -> str:
    return f"{path.parent.name}/{path.stem}"


_variables = _HookCache(
    "cropweave_variables",
    "variable",
    functools.partial(_name_of, kind="Variable"),
    items={variable.name: variable for variable in standard_inputs.BUILT_IN},
)
_strategies = _HookCache("cropweave_strategies", "strategy", _strategy_name)
_compositions = _HookCache("cropweave_compositions", "composition", functools.partial(_name_of, kind="Composition"))
_weather_readers = _HookCache(
    "cropweave_weather_readers", "weather reader", functools.partial(_name_of, kind="WeatherReader")
)
_parameter_sets = _HookCache("cropweave_parameter_sets", "parameter set", _parameter_set_name)


def catalogue() -> Catalogue:
    return _catalogue(len(_variables.load()))


@functools.lru_cache(maxsize=1)
def _catalogue(size: int) -> Catalogue:
    """The same object until a variable is added, since wirings are cached by it."""
    variables: dict[str, Variable] = dict(_variables.items)
    return Catalogue(variables)


def strategies() -> dict[str, type]:
    return dict(sorted(_strategies.load().items()))


def compositions() -> dict[str, Any]:
    return dict(sorted(_compositions.load().items()))


def parameter_sets() -> dict[tuple[str, str], Path]:
    """By model and name."""
    return {(path.parent.name, path.stem): path for _, path in sorted(_parameter_sets.load().items())}


def add_variables(variables: Iterable[Variable]) -> None:
    """Add those of another process's catalogue that this one lacks."""
    for variable in variables:
        _variables.load().setdefault(variable.name, variable)


def weather_readers() -> list[hooks.WeatherReader]:
    return list(_weather_readers.load().values())


def find(name: str) -> Any:
    """The installed strategy or composition of this name."""
    part = _strategies.load().get(name) or _compositions.load().get(name)
    if part is None:
        raise InputError(unknown_name("strategy or composition", name, [*strategies(), *compositions()]))
    return part


def processes() -> dict[str, list[str]]:
    """The names of what is installed for each process."""
    names: dict[str, list[str]] = {}
    for name, strategy in strategies().items():
        names.setdefault(declaration_of(strategy).process, []).append(name)
    for name, composition in compositions().items():
        if composition.process:
            names.setdefault(composition.process, []).append(name)
    return dict(sorted(names.items()))


def providers_of(variable: str) -> list[str]:
    """The installed strategies that write a variable."""
    return [name for name, strategy in strategies().items() if _writes(strategy, variable)]


def _writes(strategy: type, variable: str) -> bool:
    return any(port.name == variable and port.is_written for port in declaration_of(strategy).ports)


def add_file(path: Path) -> None:
    """Run a user's Python file, and offer its strategies, and whatever its hooks give, as a plugin's."""
    module = user_files.import_file(path)
    own = hooks.strategies_in(module.__name__)
    for strategy in own:
        first = _strategies.load().setdefault(strategy.__name__, strategy)
        if first is not strategy:
            raise InputError(f"{path}: the name {strategy.__name__} is already in use. Rename that class.")
    if not _manager.is_registered(module):
        _manager.register(module, name=str(path))
    if not own and not _manager.get_hookcallers(module):
        raise InputError(f"{path} defines no strategy. Decorate a class with @cropweave.strategy(process=...).")
