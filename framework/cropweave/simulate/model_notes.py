"""Words what a run's model has that its user may not expect: bridges, leftovers of swaps, and values with no effect."""

from collections.abc import Iterator

from cropweave.compose import idle
from cropweave.compose.composition import Composition
from cropweave.compose.settings import Rank, Use, in_effect
from cropweave.compose.targets import find_targets
from cropweave.compose.wiring import Wiring
from cropweave.errors import join_words, list_some
from cropweave.plugins import registry
from cropweave.simulate.prepare import PreparedRun

_MOST_NAMES = 12


def on_model(prepared: PreparedRun) -> Iterator[str]:
    model = prepared.model
    wiring = prepared.wiring
    yield from _on_bridges(model, wiring)
    yield from _on_replaced_estimates(prepared)
    yield from _on_crop_values(model)
    yield from _on_leftovers(model, wiring)
    yield from _on_values(model, wiring)
    yield from _on_modifiers(wiring)


def _on_bridges(model: Composition, wiring: Wiring) -> Iterator[str]:
    """Those that the installed model has are part of what it is, and `describe` lists them."""
    bridges = [instance for instance in wiring.instances if instance.placement.is_bridge and not instance.reduction]
    installed = registry.compositions().get(model.name) if bridges else None
    usual = {placement.part for placement in installed.bridged_placements} if installed else set()
    if names := sorted({instance.placement.name for instance in bridges if instance.placement.part not in usual}):
        yield f"These bridges derive what no part gives: {', '.join(names)}."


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


def _on_leftovers(model: Composition, wiring: Wiring) -> Iterator[str]:
    """A process that still works in another scope is named with its own."""
    leftovers = idle.find_leftovers(model, wiring)
    working = {instance.placement.process for instance in set(wiring.instances).difference(leftovers)}
    placements = [instance.placement for instance in leftovers if not instance.reduction]
    processes = dict.fromkeys(each.address if each.process in working else each.process for each in placements)
    if processes:
        yield f"A swap has left these processes without effect, as nothing uses their results: {', '.join(processes)}."


def _on_values(model: Composition, wiring: Wiring) -> Iterator[str]:
    settings = [each for each in in_effect(model.settings) if each.rank >= Rank.PRESET and each.use is Use.SET]
    unread = idle.find_leftovers(model, wiring, excuse_presets=False) if settings else []
    unused = []
    for setting in settings:
        leftovers = [] if setting.rank is Rank.PRESET else unread  # a preset may set what its own swaps leave unread
        if not (setting.spare or leftovers):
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
