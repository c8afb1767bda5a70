"""The values that a strategy meets in a season, for trying it on its own."""

import contextlib
import functools
import itertools
import random
from collections.abc import Container, Iterator
from typing import Any

from cropweave.compose.alternatives import find_problems
from cropweave.compose.composition import Composition
from cropweave.compose.placements import Placement
from cropweave.compose.structure import complete_ports
from cropweave.declare.ports import Port, Role
from cropweave.declare.strategy import declaration_of
from cropweave.declare.strategy import strategy as declare
from cropweave.errors import CropweaveError, InputError
from cropweave.plugins import registry

_MOST_SAMPLES = 12
_SAMPLED_ROLES = [role for role in Role if role is not Role.OUTPUT]
Sample = dict[str, Any]


def ports_with(strategy: type, roles: Container[Role]) -> list[Port]:
    """As the catalogue completes them."""
    ports, _ = complete_ports(strategy, registry.catalogue())
    return [port for port in ports if port.role in roles]


def collect_samples(strategy: type, model: Composition | None) -> list[Sample]:
    """The values of its ports before some of its steps in `model`, or else in the first installed model to run it."""
    hosts = _offer_hosts(strategy) if model is None else [_Host(model)]
    for host in hosts:
        if not host.holds(strategy):
            continue
        if model is None and not host.is_runnable:  # the caller's own model is run, so that its problems are told
            continue
        if samples := host.samples[strategy]:
            return samples
    raise CropweaveError("No model runs it, so it cannot be tried. Give values for its inputs, or a model that has it.")


class _Host:
    """A model whose one season serves all its strategies."""

    def __init__(self, model: Composition) -> None:
        self.model = model

    def holds(self, strategy: type) -> bool:
        return any(placement.part is strategy for placement in self.model.bridged_placements)

    @functools.cached_property
    def is_runnable(self) -> bool:
        return not find_problems(self.model)

    @functools.cached_property
    def samples(self) -> dict[type, list[Sample]]:
        samples: dict[type, list[Sample]] = {}
        spies = {}
        placements = []
        for placement in self.model.bridged_placements:
            strategy = placement.part
            if not isinstance(strategy, type):  # a reduction
                placements.append(placement)
                continue
            if strategy not in spies:
                samples[strategy] = []
                spies[strategy] = _make_spy(strategy, samples[strategy])
            placements.append(Placement(spies[strategy], placement.place))
        self.model.with_placements(placements).run(engine="python", record=())
        return samples


def _offer_hosts(strategy: type) -> Iterator[_Host]:
    """Installed models: as they are, by a preset, with the strategy swapped in or added, or with another part."""
    yield from _installed_hosts(tuple(registry.compositions()))
    models = _smallest_first()
    process = declaration_of(strategy).process
    swaps = [(process, Composition(strategy))]
    swaps += [(part.process, part) for part in models if part.process and _Host(part).holds(strategy)]
    for swapped_process, part in swaps:
        for model in models:
            if swapped_process in model.processes:
                yield _Host(model.swap({swapped_process: part}))
    for model in models:
        if process not in model.processes:
            yield _Host(model.add(strategy))
    # A bridge may run only where the parts of two models meet.
    for model, part in itertools.product(models, models):
        if model.tags and not model.fills and part.fills and model.shares_crop(part):
            with contextlib.suppress(InputError):
                yield _Host(model.swap({part.fills[0]: part}))


def _smallest_first() -> list[Composition]:
    return sorted(registry.compositions().values(), key=lambda model: len(model.placements))


@functools.lru_cache(maxsize=1)
def _installed_hosts(names: tuple[str, ...]) -> list[_Host]:
    """`names` is there to renew the cache when a plugin is added."""
    models = _smallest_first()
    hosts = [_Host(model) for model in models]
    for model in models:
        hosts += [_Host(model.preset(name)) for name in model.presets]
    return hosts


def _make_spy(strategy: type, samples: list[Sample]) -> type:
    """The strategy, keeping in `samples` an even random sample of the values that it is run on."""
    declaration = declaration_of(strategy)
    method = "residual" if declaration.unknown else "step"
    if method not in declaration.methods:
        return strategy
    ports = ports_with(strategy, _SAMPLED_ROLES)
    calls = itertools.count(1)
    chance = random.Random(0)

    def take_sample(instance: Any) -> Sample:
        return {port.name: _copy_value(getattr(instance, port.name), port) for port in ports}

    def sample_and_run(self: Any) -> Any:
        count = next(calls)
        if count <= _MOST_SAMPLES:
            samples.append(take_sample(self))
        else:  # reservoir sampling
            index = chance.randrange(count)
            if index < _MOST_SAMPLES:
                samples[index] = take_sample(self)
        return getattr(strategy, method)(self)

    subclass = type(strategy.__name__, (strategy,), {method: sample_and_run})
    spy: type = declare(process=declaration.process)(subclass)
    return spy


def _copy_value(value: Any, port: Port) -> Any:
    """Without the spare elements of an array, whose zeros may be out of range."""
    return list(itertools.takewhile(port.variable.allows, value)) if port.is_array else value
