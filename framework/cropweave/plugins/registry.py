"""Everything that the plugins offer, by name."""

import functools
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from cropweave.declare import standard_inputs
from cropweave.declare.catalogue import Catalogue
from cropweave.declare.strategy import declaration_of
from cropweave.declare.variables import Variable
from cropweave.errors import InputError, unknown_name, warn
from cropweave.plugins import hooks, user_files
from cropweave.plugins.loading import HookCache, find_in, manager


def _name_of(item: Any, kind: str) -> str:
    """The name of an item, which must be of the class that `kind` names."""
    if type(item).__name__ != kind or not item.name:
        raise InputError(f"each item must be a cropweave.{kind} with a name")
    return str(item.name)


def _strategy_name(strategy: type) -> str:
    declaration_of(strategy)  # refuses what is not a strategy
    return strategy.__name__


def _bridge_key(bridge: Any) -> str:
    """A bridge needs no name, since nobody asks for it by one."""
    if type(bridge).__name__ != "Composition":
        declaration_of(bridge)  # refuses what is not a strategy either
    return str(id(bridge))


def _parameter_set_name(path: Path) -> str:
    return f"{path.parent.name}/{path.stem}"


_variables = HookCache(
    "cropweave_variables",
    "variable",
    functools.partial(_name_of, kind="Variable"),
    items={variable.name: variable for variable in standard_inputs.BUILT_IN},
)
_strategies = HookCache("cropweave_strategies", "strategy", _strategy_name)
_compositions = HookCache(
    "cropweave_compositions",
    "composition",
    functools.partial(_name_of, kind="Composition"),
    prepare=lambda composition: composition.as_installed(),
)
_slots = HookCache("cropweave_slots", "slot", functools.partial(_name_of, kind="Slot"))
_bridges = HookCache("cropweave_bridges", "bridge", _bridge_key)
_weather_readers = HookCache(
    "cropweave_weather_readers", "weather reader", functools.partial(_name_of, kind="WeatherReader")
)
_parameter_sets = HookCache("cropweave_parameter_sets", "parameter set", _parameter_set_name)


def catalogue() -> Catalogue:
    return _catalogue(len(_variables.load()))


@functools.lru_cache(maxsize=1)
def _catalogue(size: int) -> Catalogue:
    """The same object until a variable is added, since wirings are cached by it."""
    variables: dict[str, Variable] = dict(_variables.items)
    return Catalogue(variables)


def is_in_catalogue(name: str) -> bool:
    return find_in(name, _variables) is not None


def strategies() -> dict[str, type]:
    return dict(sorted(_strategies.load().items()))


def compositions() -> dict[str, Any]:
    return dict(sorted(_compositions.load().items()))


def slots() -> dict[str, Any]:
    """In the order in which the plugins list them."""
    return dict(_slots.load())


def parts_for(slot: str) -> list[str]:
    """The names of the installed parts that fill a slot."""
    return [name for name, composition in compositions().items() if slot in composition.fills]


def bridges() -> list[Any]:
    """In the order of preference: those that hooks list, and then the strategies that are marked as bridges."""
    listed = list(_bridges.load().values())
    marked = [strategy for strategy in _strategies.load().values() if declaration_of(strategy).is_bridge]
    return listed + marked


def parameter_sets() -> dict[tuple[str, str], Path]:
    """By model and name."""
    return {(path.parent.name, path.stem): path for _, path in sorted(_parameter_sets.load().items())}


def list_for_wiring() -> tuple[list[Variable], list[Any], list[Any]]:
    """The variables, slots and bridges, on which the wiring of any model may depend."""
    return list(catalogue().variables.values()), list(slots().values()), bridges()


def add_for_wiring(variables: Iterable[Variable], other_slots: Iterable[Any], other_bridges: Iterable[Any]) -> None:
    """Take the variables of another process, and those of its slots and bridges that this one lacks."""
    for variable in variables:
        if repr(_variables.load().get(variable.name)) != repr(variable):  # an earlier client's may have been edited
            _variables.load()[variable.name] = variable
            _catalogue.cache_clear()
    for slot in other_slots:
        _slots.load().setdefault(slot.name, slot)
    known = {repr(bridge) for bridge in bridges()}
    for bridge in other_bridges:
        if repr(bridge) not in known:
            _bridges.load()[_bridge_key(bridge)] = bridge


def weather_readers() -> list[hooks.WeatherReader]:
    return list(_weather_readers.load().values())


def find(name: str, wanted_for: str = "") -> Any:
    """The installed strategy or composition of this name. An error offers those for a slot or process first."""
    part = find_in(name, _strategies, _compositions)
    if part is not None:
        return part
    if offered := alternatives_for(wanted_for):
        raise InputError(unknown_name(f"alternative for {wanted_for}", name, offered))
    raise InputError(unknown_name("strategy or composition", name, [*strategies(), *compositions()]))


def alternatives_for(word: str) -> list[str]:
    """The names of what is installed for a slot, and for a process of that name."""
    return list(dict.fromkeys([*parts_for(word), *processes().get(word, ())]))


def find_composition(name: str) -> Any:
    composition = find_in(name, _compositions)
    if composition is None:
        raise InputError(unknown_name("model", name, compositions()))
    return composition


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
    for fault in hooks.find_faults(module):
        if fault.is_fatal:
            raise InputError(f"{path}: {fault.text}")
        warn(f"{path} has a hook that is not used. {fault.text}")
    own = hooks.strategies_in(module.__name__)
    for strategy in own:
        first = _strategies.load().setdefault(strategy.__name__, strategy)
        if first is not strategy:
            raise InputError(f"{path}: the name {strategy.__name__} is already in use. Rename that class.")
    if not manager.is_registered(module):
        manager.register(module, name=str(path))
    if not own and not manager.get_hookcallers(module):
        raise InputError(f"{path} defines no strategy. Decorate a class with @cropweave.strategy(process=...).")
