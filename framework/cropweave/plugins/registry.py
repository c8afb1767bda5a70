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
    # Our own distribution comes first, so that installing a plugin never changes what a built-in name means.
    return sorted(
        importlib.metadata.entry_points(group="cropweave"),
        key=lambda entry: (entry.dist is None or entry.dist.name != "cropweave", entry.value),
    )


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
    name_of: Callable[[Any], str]
    found: dict[str, Any] = attrs.Factory(dict)
    asked: set[str] = attrs.Factory(set)

    def load(self) -> dict[str, Any]:
        with _lock:
            while True:
                waiting = [
                    each
                    for each in getattr(_manager.hook, self.hook).get_hookimpls()
                    if each.plugin_name not in self.asked
                ]
                if waiting:
                    self._ask(waiting[0])
                elif _unloaded():
                    _load_next()
                else:
                    return self.found

    def _ask(self, implementation: pluggy.HookImpl) -> None:
        plugin = implementation.plugin_name
        self.asked.add(plugin)
        try:
            offered = [(self.name_of(item), item) for item in implementation.function()]  # type: ignore[attr-defined]
        except Exception as error:
            warn(f"The plugin {plugin} offers no {self.what}: {self.hook} failed ({type(error).__name__}: {error}).")
            return
        for name, item in offered:
            if self.found.setdefault(name, item) != item:
                warn(f"The {self.what} '{name}' of the plugin {plugin} is left out: that name is already in use.")


def _named(kind: str) -> Callable[[Any], str]:
    def name_of(item: Any) -> str:
        if type(item).__name__ != kind or not item.name:
            raise InputError(f"each item must be a cropweave.{kind} with a name")
        return str(item.name)

    return name_of


def _strategy_name(strategy: type) -> str:
    declaration_of(strategy)
    return strategy.__name__


_variables = _HookCache(
    "cropweave_variables", "variable", _named("Variable"), {each.name: each for each in standard_inputs.BUILT_IN}
)
_strategies = _HookCache("cropweave_strategies", "strategy", _strategy_name)
_compositions = _HookCache("cropweave_compositions", "composition", _named("Composition"))
_weather_readers = _HookCache("cropweave_weather_readers", "weather reader", _named("WeatherReader"))
_parameter_sets = _HookCache(
    "cropweave_parameter_sets", "parameter set", lambda path: f"{path.parent.name}/{path.stem}"
)


def catalogue() -> Catalogue:
    return _catalogue(len(_variables.load()))


@functools.lru_cache(maxsize=1)
def _catalogue(size: int) -> Catalogue:
    """The same object until a variable is added, since wirings are cached by it."""
    variables: dict[str, Variable] = dict(_variables.found)
    return Catalogue(variables)


def strategies() -> dict[str, type]:
    return dict(sorted(_strategies.load().items()))


def compositions() -> dict[str, Any]:
    return dict(sorted(_compositions.load().items()))


def parameter_sets() -> dict[tuple[str, str], Path]:
    """By model and name."""
    return {(path.parent.name, path.stem): path for _, path in sorted(_parameter_sets.load().items())}


def add_variables(variables: Iterable[Variable]) -> None:
    """Those of another process's catalogue that this one lacks."""
    for variable in variables:
        _variables.load().setdefault(variable.name, variable)


def weather_readers() -> list[hooks.WeatherReader]:
    return list(_weather_readers.load().values())


def find(name: str) -> Any:
    """The installed strategy or composition of this name."""
    found = _strategies.load().get(name) or _compositions.load().get(name)
    if found is None:
        raise InputError(unknown_name("strategy or composition", name, [*strategies(), *compositions()]))
    return found


def processes() -> dict[str, list[str]]:
    """The names of what is installed for each process."""
    found: dict[str, list[str]] = {}
    for name, strategy in strategies().items():
        found.setdefault(declaration_of(strategy).process, []).append(name)
    for name, composition in compositions().items():
        if composition.process:
            found.setdefault(composition.process, []).append(name)
    return dict(sorted(found.items()))


def providers_of(variable: str) -> list[str]:
    """The installed strategies that write a variable."""
    return [
        name
        for name, strategy in strategies().items()
        if any(port.name == variable and port.is_written for port in declaration_of(strategy).ports)
    ]


def add_file(path: Path) -> None:
    """Run a user's Python file, and offer its strategies, and whatever its hooks give, as a plugin's."""
    module = user_files.import_file(path)
    own = hooks.strategies_in(module.__name__)
    for strategy in own:
        if _strategies.load().setdefault(strategy.__name__, strategy) is not strategy:
            raise InputError(f"{path}: the name {strategy.__name__} is already in use. Rename that class.")
    if not _manager.is_registered(module):
        _manager.register(module, name=str(path))
    if not own and not _manager.get_hookcallers(module):
        raise InputError(f"{path} defines no strategy. Decorate a class with @cropweave.strategy(process=...).")
