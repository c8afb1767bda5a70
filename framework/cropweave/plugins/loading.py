"""Loads the plugins, and asks their hooks, one at a time and on demand.

A plugin may therefore build on what others offer even while it is being imported, and one that fails does not take the
others with it. One that cannot answer yet, because it or what it needs is half imported, is asked again later.
"""

import contextlib
import functools
import importlib.metadata
import inspect
import threading
from collections.abc import Callable, Iterator
from typing import Any

import attrs
import pluggy

from cropweave.errors import warn
from cropweave.plugins import hooks

manager = pluggy.PluginManager("cropweave")
manager.add_hookspecs(hooks)
_lock = threading.RLock()
_busy: list[str] = []
"""The plugins that we are importing or asking right now, outermost first."""
_postponed: set[tuple[str, frozenset[str]]] = set()
"""Each plugin that failed to load, with what was unfinished then. Trying again is pointless until that changes."""


@functools.cache
def _unloaded() -> list[importlib.metadata.EntryPoint]:
    """The plugins that are still to be loaded. Every call gives the same list, which loading shortens."""
    return sorted(importlib.metadata.entry_points(group="cropweave"), key=_loading_order)


def _loading_order(entry: importlib.metadata.EntryPoint) -> tuple[bool, str]:
    # Our own distribution comes first, so that installing a plugin never changes what a built-in name means.
    is_ours = entry.dist is not None and entry.dist.name == "cropweave"
    return not is_ours, entry.value


def _modules_being_imported() -> set[str]:
    names = set()
    frame = inspect.currentframe()
    while frame:
        if frame.f_code.co_name == "<module>":
            names.add(frame.f_globals.get("__name__", ""))
        frame = frame.f_back
    return names


def _list_unfinished() -> frozenset[str]:
    """The modules and plugins that are half done, for which a plugin that fails now may be waiting."""
    return frozenset([*_busy, *_modules_being_imported()]) - {"__main__"}


@contextlib.contextmanager
def _working_on(plugin: str) -> Iterator[None]:
    _busy.append(plugin)
    try:
        yield
    finally:
        _busy.pop()


def _load(entry: importlib.metadata.EntryPoint) -> None:
    unfinished = _list_unfinished()
    if entry.value in unfinished or entry.module in unfinished:
        return  # its hooks may not be defined yet
    if (entry.value, unfinished) in _postponed:
        return
    try:
        with _working_on(entry.value):
            plugin = entry.load()
    except (Exception, SystemExit) as error:
        if unfinished:
            _postponed.add((entry.value, unfinished))
            return
        warn(f"The plugin {entry.value} is left out: it failed to load ({type(error).__name__}: {error}).")
    else:
        _register_installed(plugin, entry.value)
    _unloaded().remove(entry)


def _register_installed(plugin: object, name: str) -> None:
    """The hooks that work are used, even if another is misspelt."""
    faults = [fault.text for fault in hooks.find_faults(plugin)]
    try:
        manager.register(plugin, name=name)
    except (pluggy.PluginValidationError, ValueError) as error:
        manager.unregister(name=name)  # or the hooks before the faulty one would stay
        warn(f"The plugin {name} is left out. {' '.join(faults) or error}")
    else:
        warn(*(f"The plugin {name} has a hook that is not used. {fault}" for fault in faults))


@attrs.define
class HookCache:
    """What the plugins give through one hook."""

    hook: str
    what: str
    """The word for an item in a warning."""
    name_of: Callable[[Any], str]
    items: dict[str, Any] = attrs.Factory(dict)
    asked: set[str] = attrs.Factory(set)
    """The plugins whose items are in already."""
    prepare: Callable[[Any], Any] = lambda item: item

    def load(self) -> dict[str, Any]:
        """Every plugin's items, by name. This is the cache's own dict, so what a caller adds to it stays."""
        with _lock:
            for _ in load_each_plugin():
                self.ask_loaded_plugins()
        return self.items

    def ask_loaded_plugins(self) -> None:
        caller: pluggy.HookCaller = getattr(manager.hook, self.hook)
        for implementation in caller.get_hookimpls():
            if implementation.plugin_name not in self.asked:
                self._ask(implementation)

    def _ask(self, implementation: pluggy.HookImpl) -> None:
        plugin = implementation.plugin_name
        self.asked.add(plugin)
        try:
            with _working_on(plugin):
                offered = [(self.name_of(item), item) for item in implementation.function()]  # type: ignore[attr-defined]
        except Exception as error:
            if _list_unfinished():
                self.asked.remove(plugin)
            else:
                failure = f"{self.hook} failed ({type(error).__name__}: {error})"
                warn(f"The plugin {plugin} offers no {self.what}: {failure}.")
            return
        for name, item in offered:
            first = self.items.setdefault(name, self.prepare(item))
            if first != item:
                warn(f"The {self.what} '{name}' of the plugin {plugin} is left out: that name is already in use.")


def load_each_plugin() -> Iterator[None]:
    """Pause at the start and after each plugin, so that the caller can ask it before the next is loaded."""
    yield
    for entry in list(_unloaded()):
        if entry in _unloaded():  # the one before may have had it loaded
            _load(entry)
            yield


def find_in(name: str, *caches: HookCache) -> Any:
    """The first item of this name, or None. No more plugins are loaded or asked than it takes to find it."""
    with _lock:
        for _ in load_each_plugin():
            for cache in caches:
                if name not in cache.items:
                    cache.ask_loaded_plugins()
                if name in cache.items:
                    return cache.items[name]
    return None
