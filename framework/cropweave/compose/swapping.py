"""Swaps: a part for all that filled its slots, or strategies for single processes."""

import contextlib
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

import attrs

from cropweave.compose import history
from cropweave.compose.history import Swap
from cropweave.compose.placements import (
    Frame,
    Placement,
    Tag,
    last_word,
    matches,
    names_read,
    outputs_of,
    outside_part,
    qualify,
    scope_of,
)
from cropweave.compose.process_swaps import exchange, place_instead_of_bridge, places_for
from cropweave.compose.settings import Rank, Setting, Use, for_crop, make_settings, rerank
from cropweave.compose.targets import names_in
from cropweave.errors import InputError, join_words, warn
from cropweave.plugins import registry

if TYPE_CHECKING:
    from cropweave.compose.composition import Composition


def swap(model: "Composition", newcomers: Mapping[str, "Composition"], by_preset: bool) -> "Composition":
    """`newcomers` are by the slot or process that each is named for."""
    swapped = model
    # A part for one slot may refine what a part for several has brought, so it goes in later.
    for address in sorted(newcomers, key=lambda address: len(newcomers[address].fills) < 2):
        newcomer = _follow_presets(newcomers[address], model.chosen_presets)
        swapped = _swap_one(swapped, Swap(address, newcomer, by_preset))
        _warn_of_other_crop(model, newcomer)
    _require_filled_slots(model, swapped)
    return _keep_users_values(model, swapped) if newcomers else model


def remove(model: "Composition", names: Iterable[str]) -> "Composition":
    """The model without some processes, or without the parts in some slots."""
    gone: set[Placement] = set()
    for name in names:
        in_slot = [placement for placement in model.placements if name in placement.slots]
        gone.update(in_slot if in_slot and name not in model.processes else model.filling(name))
    smaller = model.exchange(gone, type(model)())
    returning = {placement.process for placement in smaller.bridged_placements if placement.is_bridge}
    smaller = smaller.evolve(unbridged=smaller.unbridged | returning.intersection(map(last_word, names)))
    return smaller.with_settings(_spare_orphans(smaller.settings, model, smaller))


def _follow_presets(newcomer: "Composition", chosen: Iterable[str]) -> "Composition":
    for name in chosen:
        if name in newcomer.presets:
            newcomer = newcomer.swap(newcomer.presets[name].swaps)
    return newcomer


def _swap_one(model: "Composition", swap: Swap) -> "Composition":
    """An earlier swap under the same name is undone first, unless the new one needs what that brought."""
    steps = model.history.steps if model.history else ()
    others = [step for step in steps if not (step.swap and step.swap.is_undoable and step.swap.address == swap.address)]
    if model.history and len(others) < len(steps):
        with contextlib.suppress(InputError):
            undone = history.replay(model.history.origin, others)
            swapped = history.record(undone, _put_in, swap)
            _require_filled_slots(undone, swapped)
            if not _misses_outputs_of(model, swapped):
                return swapped
    return history.record(model, _put_in, swap)


def _misses_outputs_of(earlier: "Composition", model: "Composition") -> bool:
    """Whether a strategy that the user chose reads what only the earlier model writes."""
    assert model.history
    lost = outputs_of(earlier.placements) - outputs_of(model.bridged_placements)
    native = set(model.history.origin.placements)
    parts = {tag for swap in model.history.swaps for tag in swap.newcomer.as_nested().tags}
    chosen = [placement for placement in model.placements if placement not in native and placement.tag not in parts]
    return any(matches(name, output) for name in names_read(chosen) for output in lost)


def _put_in(model: "Composition", swap: Swap) -> "Composition":
    address = swap.address
    newcomer = swap.newcomer
    incoming = newcomer.as_nested()
    incoming = incoming.with_settings(for_crop(incoming.settings, model.crop))
    word = last_word(address)
    slots = _filled_slots(incoming)
    has_slot = not slots.isdisjoint(_filled_slots(model))
    if has_slot and word in slots | incoming.replaces:
        return _put_in_slots(model, address, incoming)
    has_process = any(placement.process == word for placement in model.placements)
    if word in slots and not (has_process and word in incoming.replaces):
        return _put_in_slots(model, address, incoming)
    if word in incoming.replaces:
        return _put_in_processes(model, address, incoming.with_tag(None))
    if word not in model.slots:
        model.filling(address)  # which refuses a name that the model does not know
    raise InputError(_word_misfit(newcomer, address))


def _put_in_slots(model: "Composition", address: str, incoming: "Composition") -> "Composition":
    """The new parts stand in the scopes and bindings that are around the old ones, but in none of theirs."""
    slots = _filled_slots(incoming)
    in_scope = [
        placement
        for placement in model.placements
        if placement.tag and matches(address, qualify(scope_of(outside_part(placement.place)), last_word(address)))
    ]
    if "." in address and not in_scope:
        model.filling(address)  # which refuses the unknown scope
    leaving = [placement for placement in in_scope if slots.intersection(placement.slots)]
    places = dict.fromkeys(outside_part(placement.place) for placement in leaving or in_scope)
    if not model.ends and leaving:
        incoming = incoming.without_ends()  # the user has lifted them
    model = model.exchange(leaving, type(model)())
    for place in places or [()]:
        model = _add_parts(model, incoming, place)
    return model


def _add_parts(model: "Composition", incoming: "Composition", place: tuple[Frame, ...]) -> "Composition":
    """What a part finds outside all parts gives way to it. What comes beside it replaces single processes."""
    loose = [placement for placement in model.placements if not placement.tag]
    in_parts = [placement.inside(*place) for placement in incoming.placements if placement.tag]
    repeated = {placement.untagged() for placement in in_parts}
    displaced = {old for old in loose if old not in repeated and any(new.displaces(old) for new in in_parts)}
    beside = [placement for placement in incoming.placements if not placement.tag]
    replaced, arriving = exchange(model.placements, beside, (), place)
    arrived = _as_swapped_in(incoming.inside(*place)).with_placements([*in_parts, *arriving])
    return model.exchange(displaced | replaced, arrived)


def _put_in_processes(model: "Composition", address: str, incoming: "Composition") -> "Composition":
    named = model.filling(address)
    if named[0].is_bridge:
        if {placement.part for placement in named} == {placement.part for placement in incoming.placements}:
            return model.exchange((), _as_swapped_in(incoming).with_placements(()))
        named = [place_instead_of_bridge(bridge, model.placements) for bridge in named]
    places = places_for(last_word(address), named, incoming.placements)
    gone = set(named)
    arrived: list[Placement] = []
    for place in places:
        leaving, arriving = exchange(model.placements, incoming.placements, incoming.supersedes, place)
        gone |= leaving
        arrived += arriving
    in_each_place = type(model)(*(incoming.inside(*place) for place in places))
    swapped = model.exchange(gone, _as_swapped_in(in_each_place).with_placements(arrived))
    return swapped.add_settings(_borrow_values(model, arrived))


def _as_swapped_in(incoming: "Composition") -> "Composition":
    """What it sets outside any part outranks the model's own values, but not the user's."""
    of_parts = [setting for setting in incoming.settings if setting.tag]
    others = [setting for setting in incoming.settings if not setting.tag]
    raised = rerank(others, [rank for rank in Rank if rank > Rank.GENERAL], Rank.SWAPPED_IN)
    return incoming.with_settings([*of_parts, *raised])


def _borrow_values(model: "Composition", arrived: Sequence[Placement]) -> list[Setting]:
    """A strategy that is new to a part gets the values of the other parts, where its own has none and they agree."""
    of_parts = [setting for setting in model.settings if setting.tag and setting.use is Use.SET]
    borrowed = []
    for placement in arrived:
        if not placement.tag or placement in model.placements:
            continue
        own = {setting.name for setting in of_parts if setting.tag == placement.tag}
        for name in sorted(names_in([placement]) - own):
            offers = [setting for setting in of_parts if setting.name == name]
            if offers and all(offer.value == offers[0].value for offer in offers):
                borrowed.append(attrs.evolve(offers[0], tag=placement.tag, spare=True))
    return borrowed


def _keep_users_values(model: "Composition", swapped: "Composition") -> "Composition":
    """Undoing a swap goes back to an earlier model, which lacks the values that were given since."""
    of_structure = [setting for setting in swapped.settings if setting.rank < Rank.PRESET]
    of_user = [setting for setting in model.settings if setting.rank > Rank.PRESET]
    presets = swapped.presets
    of_presets = []
    for name in model.chosen_presets:
        values = presets[name].values if name in presets else {}
        of_presets += make_settings(Use.SET, values, rank=Rank.PRESET, spare=True)
    settings = _spare_orphans([*of_structure, *of_presets, *of_user], model, swapped)
    return swapped.with_settings(settings).evolve(name=model.name, chosen_presets=model.chosen_presets)


def _spare_orphans(settings: Sequence[Setting], before: "Composition", after: "Composition") -> list[Setting]:
    """A value whose strategy has gone is no misspelling. It is kept for when that strategy comes back."""
    if all(setting.spare for setting in settings):
        return list(settings)
    were_spare = {setting.key for setting in before.settings if setting.spare}
    orphaned = names_in(set(before.bridged_placements) - set(after.bridged_placements))
    return [
        setting.as_spare() if last_word(setting.name) in orphaned or setting.key in were_spare else setting
        for setting in settings
    ]


def _filled_slots(model: "Composition") -> set[str]:
    return {slot for tag in model.tags for slot in tag.slots}


def _require_filled_slots(before: "Composition", after: "Composition") -> None:
    filled = _filled_slots(after)
    for tag in before.tags:
        empty = [slot for slot in tag.slots if slot not in filled]
        if not empty:
            continue
        if len(empty) == len(tag.slots):
            continue  # single processes have taken its place
        optional = {slot.name for slot in registry.slots().values() if slot.optional}
        if needed := [slot for slot in empty if slot not in optional]:
            raise InputError(_word_empty_slots(tag, needed, set(tag.slots) - optional))


def _word_empty_slots(tag: Tag, empty: Sequence[str], needed: set[str]) -> str:
    message = f"{tag.label} fills the slots {join_words(tag.slots)} together, so it can only leave whole."
    if tag.description:
        message += f" {tag.description}"
    message += f" Give {join_words(empty)} a part in the same swap."
    whole = [name for name, part in registry.compositions().items() if needed <= set(part.fills) and name != tag.name]
    if whole:
        message += f" Or first swap in a set that fills them all: {', '.join(whole)}."
    return message


def _warn_of_other_crop(model: "Composition", newcomer: "Composition") -> None:
    label = newcomer.name or "The composition"
    if not model.shares_crop(newcomer):
        warn(f"{label} is for {newcomer.crop}, but the model that it goes into is for {model.crop}.")


def _word_misfit(newcomer: "Composition", address: str) -> str:
    label = newcomer.name or "The composition"
    word = last_word(address)
    filled = list(newcomer.slots) or sorted({placement.process for placement in newcomer.placements}) or ["nothing"]
    fills = f"{len(filled)} others" if len(filled) > 4 else ", ".join(filled)
    kind = "slot" if word in registry.slots() else "process"
    message = f"{label} cannot replace the {kind} '{address}': it fills {fills}."
    if offered := registry.alternatives_for(word):
        message += f" Installed for it: {', '.join(offered)}."
    return message
