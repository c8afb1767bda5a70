"""What made a result: versions, strategies and values."""

import functools
import importlib.metadata
import json
from collections.abc import Iterable
from typing import Any

from cropweave.compose.placements import qualify
from cropweave.declare.variables import Scalar
from cropweave.simulate.prepare import PreparedRun

_distributions = functools.cache(importlib.metadata.packages_distributions)


def parameters_of(set_up: PreparedRun) -> dict[str, Scalar]:
    values: dict[str, dict[str, Scalar]] = {}
    for (instance, name), value in set_up.assignment.parameters.items():
        values.setdefault(name, {})[qualify(instance.placement.scope, name)] = value
    found: dict[str, Scalar] = {}
    for name, scoped in sorted(values.items()):
        found |= scoped if len(set(scoped.values())) > 1 else {name: next(iter(scoped.values()))}
    return found


def strategies_of(set_up: PreparedRun) -> list[list[str]]:
    return [[each.placement.address, each.placement.name] for each in set_up.driver.plan.wiring.instances]


def provenance_of(set_up: PreparedRun, engine: str, notes: Iterable[str]) -> dict[str, Any]:
    """The attributes of a Dataset. Lists and tables are JSON text, since NetCDF holds nothing nested."""
    modules = {each.placement.part.__module__.partition(".")[0] for each in set_up.driver.plan.wiring.instances}
    packages = {"cropweave", "numpy", "numba", *(name for each in modules for name in _distributions().get(each, ()))}
    feed = set_up.feed
    nested = {
        "versions": {name: importlib.metadata.version(name) for name in sorted(packages)},
        "strategies": strategies_of(set_up),
        "parameters": parameters_of(set_up),
        "constants": {wire.name: value for wire, value in feed.constants.items()},
        "forced": [wire.name for wire in (*feed.constants, *feed.series) if wire.is_driven or wire in feed.measured],
        "states_set": {
            str(date or "initial"): {wire.name: value for wire, value in states.items()}
            for date, states in feed.states.items()
        },
    }
    return {
        "model": set_up.model.name,
        "weather": set_up.period.weather.origin,
        "engine": engine,
        "notes": "\n".join(notes),
        **{name: json.dumps(value) for name, value in nested.items()},
    }
