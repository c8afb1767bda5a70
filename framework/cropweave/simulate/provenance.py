"""What made a result: versions, strategies and values."""

import functools
import importlib.metadata
import json
from collections.abc import Iterable
from typing import Any

from cropweave.compose.placements import Placement, qualify
from cropweave.declare.variables import Value
from cropweave.simulate.prepare import PreparedRun

find_distributions = functools.cache(importlib.metadata.packages_distributions)


def parameters_of(prepared: PreparedRun) -> dict[str, Value]:
    """A name has its scope only where scopes differ, and its slot only where that is not enough."""
    by_name: dict[str, list[tuple[Placement, Value]]] = {}
    for (instance, name), value in prepared.wired.assignment.parameters.items():
        by_name.setdefault(name, []).append((instance.placement, value))
    parameters: dict[str, Value] = {}
    for name, uses in sorted(by_name.items()):
        plain = [(name, value) for _, value in uses]
        scoped = [(qualify(placement.scope, name), value) for placement, value in uses]
        slotted = [(qualify((*placement.slots[:1], *placement.scope), name), value) for placement, value in uses]
        shortest = next((names for names in (plain, scoped) if _has_one_value_per_name(names)), slotted)
        parameters.update(shortest)
    return parameters


def _has_one_value_per_name(entries: list[tuple[str, Value]]) -> bool:
    values = dict(entries)
    return all(values[name] == value for name, value in entries)


def strategies_of(prepared: PreparedRun) -> list[list[str]]:
    return [[instance.placement.address, instance.placement.name] for instance in prepared.wiring.instances]


def provenance_of(prepared: PreparedRun, engine: str, notes: Iterable[str]) -> dict[str, Any]:
    """The attributes of a Dataset. Lists and tables are JSON text, since NetCDF holds nothing nested."""
    inputs = prepared.inputs
    forced = [wire for wire in (*inputs.constants, *inputs.series) if wire.is_driven or wire in inputs.measured]
    nested = {
        "versions": _versions_of(prepared),
        "strategies": strategies_of(prepared),
        "parameters": parameters_of(prepared),
        "constants": {wire.name: value for wire, value in inputs.constants.items()},
        "forced": [wire.name for wire in forced],
        "states_set": {
            str(date or "initial"): {wire.name: value for wire, value in states.items()}
            for date, states in inputs.states.items()
        },
    }
    return {
        "model": prepared.model.name,
        "weather": prepared.period.weather.origin,
        "engine": engine,
        "notes": "\n".join(notes),
        **{name: json.dumps(value) for name, value in nested.items()},
    }


def _versions_of(prepared: PreparedRun) -> dict[str, str]:
    distributions = {"cropweave", "numpy", "llvmlite"}
    for instance in prepared.wiring.instances:
        package = instance.placement.part.__module__.partition(".")[0]
        distributions.update(find_distributions().get(package, ()))
    return {name: importlib.metadata.version(name) for name in sorted(distributions)}
