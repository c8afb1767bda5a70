"""Sorts what is installed into kinds, and gives it as JSON."""

from typing import Any, NamedTuple

import attrs

from cropweave.compose.alternatives import find_problems, needs_only_hours
from cropweave.compose.composition import Composition
from cropweave.compose.placements import names_from_outside, names_written
from cropweave.compose.problems import Problem
from cropweave.compose.slots import Slot
from cropweave.declare.ports import Port
from cropweave.declare.strategy import declaration_of
from cropweave.declare.variables import Variable
from cropweave.experiment.parameters import installed_sets
from cropweave.plugins import registry
from cropweave.report.strategy_description import headline, ports_of


class PortUse(NamedTuple):
    strategy: type
    port: Port


class InstalledBridge(NamedTuple):
    strategies: list[str]
    gives: list[str]
    reads: list[str]


def models_and_parts() -> dict[str, list[Composition]]:
    """Models run as they are. Parts fill a slot or a process in a model, or need inputs from one around them."""
    models = []
    parts = []
    for composition in registry.compositions().values():
        if composition.fills or composition.process or needs_more(set(find_problems(composition))):
            parts.append(composition)
        else:
            models.append(composition)
    return {"models": models, "parts": parts}


def needs_more(problems: set[Problem]) -> bool:
    return bool(problems) and not needs_only_hours(problems)


def summarise(name: str) -> str:
    """An installed strategy or composition in a sentence."""
    found = registry.find(name)
    return found.description if isinstance(found, Composition) else headline(found)


def list_port_uses() -> list[PortUse]:
    return [PortUse(strategy, port) for strategy in registry.strategies().values() for port in ports_of(strategy)]


def installed_bridges() -> list[InstalledBridge]:
    """In the order of preference."""
    bridges = []
    for bridge in registry.bridges():
        placements = Composition(bridge).placements
        strategies = dict.fromkeys(placement.name for placement in placements if isinstance(placement.part, type))
        written = names_written(placements)
        read = names_from_outside(placements)
        bridges.append(InstalledBridge(list(strategies), sorted(written), sorted(read)))
    return bridges


def installed_json() -> dict[str, Any]:
    installed: dict[str, Any] = {}
    for kind, compositions in models_and_parts().items():
        installed[kind] = {composition.name: _composition_json(composition) for composition in compositions}
    installed["processes"] = registry.processes()
    installed["strategies"] = {name: _strategy_json(strategy) for name, strategy in registry.strategies().items()}
    installed["slots"] = {name: _slot_json(slot) for name, slot in registry.slots().items()}
    variables = sorted(registry.catalogue().variables.items())
    installed["variables"] = {name: _variable_json(variable) for name, variable in variables}
    installed["bridges"] = [bridge._asdict() for bridge in installed_bridges()]
    return installed


def _slot_json(slot: Slot) -> dict[str, Any]:
    contract = attrs.asdict(slot, filter=lambda field, _: field.name != "name")
    return {"parts": registry.parts_for(slot.name), **contract}


def _variable_json(variable: Variable) -> dict[str, Any]:
    return {"unit": variable.unit, "description": variable.meaning, "symbol": variable.symbol}


def _composition_json(composition: Composition) -> dict[str, Any]:
    parameter_sets = installed_sets(composition)
    return {
        "description": composition.description,
        "crop": composition.crop,
        "presets": list(composition.presets),
        "parameter_sets": {name: parameter_set.description for name, parameter_set in parameter_sets.items()},
        "processes": composition.processes,
        "slots": composition.slots,
    }


def _strategy_json(strategy: type) -> dict[str, Any]:
    declaration = declaration_of(strategy)
    return {"process": declaration.process, "description": headline(strategy), "source": str(declaration.source)}
