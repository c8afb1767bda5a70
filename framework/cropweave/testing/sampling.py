"""The values that a strategy meets in a season, for trying it on its own."""

import functools
import itertools
import random
from collections.abc import Iterator
from typing import Any

from cropweave.compose.alternatives import find_problems
from cropweave.compose.composition import Composition
from cropweave.compose.placements import Placement
from cropweave.compose.structure import complete_ports
from cropweave.declare.ports import Port, Role
from cropweave.declare.strategy import declaration_of
from cropweave.declare.strategy import strategy as declare
from cropweave.errors import CropweaveError
from cropweave.plugins import registry

_SAMPLES = 12
Sample = dict[str, Any]


def samples_of(strategy: type, model: Composition | None) -> list[Sample]:
    """The values of its ports before some of its steps in `model`, or else in the first installed model to run it."""
    for host in _hosts(strategy) if model is None else [_Host(model)]:
        if host.holds(strategy) and (model is not None or host.is_runnable) and (found := host.samples[strategy]):
            return found
    raise CropweaveError("No model runs it, so it cannot be tried. Give values for its inputs, or a model that has it.")


class _Host:
    """A model whose one season serves all its strategies."""

    def __init__(self, model: Composition) -> None:
        self.model = model

    def holds(self, strategy: type) -> bool:
        return any(placement.part is strategy for placement in self.model.placements)

    @functools.cached_property
    def is_runnable(self) -> bool:
        return not find_problems(self.model)

    @functools.cached_property
    def samples(self) -> dict[type, list[Sample]]:
        seen: dict[type, list[Sample]] = {
            each.part: [] for each in self.model.placements if isinstance(each.part, type)
        }
        spies = {strategy: _spy(strategy, kept) for strategy, kept in seen.items()}
        placements = [
            Placement(spies[each.part], each.place) if isinstance(each.part, type) else each
            for each in self.model.placements
        ]
        self.model.with_placements(placements).run(engine="python", record=())
        return seen


def _hosts(strategy: type) -> Iterator[_Host]:
    """Installed models: as they are, by a preset, or with the strategy swapped in or added."""
    yield from _installed(tuple(registry.compositions()))
    models = _smallest_first()
    process = declaration_of(strategy).process
    offered = [(part.process, part) for part in models if part.process and _Host(part).holds(strategy)]
    for key, part in [(process, Composition(strategy)), *offered]:
        yield from (_Host(model.swap({key: part})) for model in models if key in model.processes)
    yield from (_Host(model.add(strategy)) for model in models if process not in model.processes)


def _smallest_first() -> list[Composition]:
    return sorted(registry.compositions().values(), key=lambda each: len(each.placements))


@functools.lru_cache(maxsize=1)
def _installed(names: tuple[str, ...]) -> list[_Host]:
    """`names` is there to renew the cache when a plugin is added."""
    models = _smallest_first()
    return [_Host(model) for model in (*models, *(model.preset(name) for model in models for name in model.presets))]


def _spy(strategy: type, kept: list[Sample]) -> type:
    """The strategy, keeping an even random sample of the values that it is run on."""
    declaration = declaration_of(strategy)
    method = "residual" if declaration.unknown else "step"
    if method not in declaration.methods:
        return strategy
    ports = [port for port in complete_ports(strategy, registry.catalogue())[0] if port.role is not Role.OUTPUT]
    calls, chance = itertools.count(1), random.Random(0)

    def spying(self: Any) -> Any:
        count = next(calls)
        place = count - 1 if count <= _SAMPLES else chance.randrange(count)
        if place < _SAMPLES:
            kept[place : place + 1] = [{port.name: _in_use(getattr(self, port.name), port) for port in ports}]
        return getattr(strategy, method)(self)

    spy: type = declare(process=declaration.process)(type(strategy.__name__, (strategy,), {method: spying}))
    return spy


def _in_use(value: Any, port: Port) -> Any:
    """A copy, without the spare elements of an array, whose zeros may be out of range."""
    return list(itertools.takewhile(port.variable.allows, value)) if port.is_array else value
