"""Words what a run's model has that its user may not expect: bridges, leftovers of swaps, and values with no effect."""

from collections.abc import Iterator

from cropweave.compose import idle
from cropweave.compose.composition import Composition
from cropweave.compose.settings import Rank, Use, in_effect
from cropweave.compose.targets import find_targets
from cropweave.compose.wiring import Instance, Wiring
from cropweave.errors import join_words, list_some
from cropweave.plugins import registry
from cropweave.simulate.prepare import PreparedRun

_MOST_NAMES = 12


def on_model(prepared: PreparedRun) -> Iterator[str]:
    model = prepared.model
    wiring = prepared.wiring
    leftovers = idle.find_leftovers(model, wiring)
    yield from _on_bridges(model, wiring)
    yield from _on_replaced_estimates(prepared)
    yield from _on_crop_values(model)
    yield from _on_leftovers(leftovers)
    yield from _on_values(model, wiring, leftovers)
    yield from _on_modifiers(wiring)


def _on_bridges(model: Composition, wiring: Wiring) -> Iterator[str]:
    """Those that the installed model has are part of what it is, and `describe` lists them."""
    bridges = [instance for instance in wiring.instances if instance.placement.is_bridge and not instance.reduction]
    installed = registry.compositions().get(model.name) if bridges else None
    usual = {placement.part for placement in installed.bridged_placements} if installed else set()
    gives: dict[str, dict[str, None]] = {}
    for instance in bridges:
        if instance.placement.part not in usual and not instance.clock:
            outputs = [link.target for link in instance.links if link.target]
            read = [wire for wire in outputs if wire.readers] or outputs
            gives.setdefault(instance.placement.name, {}).update(dict.fromkeys(wire.name for wire in read))
        elif instance.placement.part not in usual:
            gives.setdefault(instance.placement.name, {})
    if gives:
        entries = [f"{name} ({', '.join(variables)})" if variables else name for name, variables in gives.items()]
        yield f"These bridges join the parts: {', '.join(entries)}."


def _on_replaced_estimates(prepared: PreparedRun) -> Iterator[str]:
    for placement in prepared.model.bridged_placements:
        measured = [name for name in placement.outputs if placement.is_bridge and name in prepared.inputs.from_weather]
        if measured and placement.tag:
            yield f"The weather has {join_words(measured)}, so the estimate of {placement.name} is not used."


def _on_crop_values(model: Composition) -> Iterator[str]:
    for tag in model.as_nested().tags:
        if tag.crops and model.crop not in tag.crops:
            lacking = f"none for {model.crop}" if model.crop else "the model names no crop"
            yield f"{tag.label} has values for {join_words(tag.crops)}, but {lacking}. It runs on its bare defaults."


def _on_leftovers(leftovers: list[Instance]) -> Iterator[str]:
    processes = list(dict.fromkeys(instance.placement.process for instance in leftovers if not instance.reduction))
    if processes:
        yield f"A swap has left these processes without effect, as nothing uses their results: {', '.join(processes)}."


def _on_values(model: Composition, wiring: Wiring, leftovers: list[Instance]) -> Iterator[str]:
    unused = []
    for setting in in_effect(model.settings):
        if setting.rank < Rank.PRESET or setting.use is not Use.SET or not (setting.spare or leftovers):
            continue
        targets = find_targets(wiring, setting.name)
        users = [instance for instance, _ in targets.parameters]
        users += [reader for wire in targets.inputs for reader, _ in wire.readers]
        is_idle = all(user in leftovers for user in users) if users else setting.spare and not targets.inputs
        if is_idle:
            unused.append(setting.name)
    if unused:
        yield f"These values have no effect, as a swap has replaced what used them: {list_some(unused, _MOST_NAMES)}."


def _on_modifiers(wiring: Wiring) -> Iterator[str]:
    for wire, others in idle.find_unfollowed_modifiers(wiring):
        note = (
            f"{wire.modifiers[0].placement.name} changes {wire.name}, but the rest of this model does not follow that"
        )
        yield f"{note}, so only the results show it. The same slot gives {join_words(others)}."
