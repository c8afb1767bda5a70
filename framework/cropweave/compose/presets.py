"""Presets: named variants of a model, of which each part may have its share."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, NamedTuple

import attrs

from cropweave.compose.placements import Tag, parts_first
from cropweave.compose.settings import Rank, Setting, Use, freeze_values
from cropweave.compose.targets import Symbols
from cropweave.plugins import registry

if TYPE_CHECKING:
    from cropweave.compose.composition import Composition, Part


def _find_swaps(swaps: Mapping[str, "Part"]) -> dict[str, object]:
    return {address: registry.find(part) if isinstance(part, str) else part for address, part in swaps.items()}


@attrs.frozen
class Preset:
    """A named variant of a model: some swaps, then some values."""

    description: str
    """What the variant is, in a sentence."""
    swaps: Mapping[str, "Part"] = attrs.field(factory=dict, kw_only=True, eq=_find_swaps)
    values: Mapping[str, object] = attrs.field(factory=dict, kw_only=True, converter=freeze_values)


class PresetShare(NamedTuple):
    """What one part, or else the model itself, changes when a preset is applied."""

    name: str
    preset: Preset
    tag: Tag | None = None


def pool_presets(shares: Iterable[PresetShare]) -> dict[str, Preset]:
    """Shares of one name are joined into the whole variant. The model's own wins over its parts', and the later."""
    pool: dict[str, Preset] = {}
    for name, preset, _ in sorted(shares, key=lambda share: parts_first(share.tag)):
        earlier = pool.get(name, preset)
        swaps = {**earlier.swaps, **preset.swaps}
        values = {**earlier.values, **preset.values}
        pool[name] = Preset(preset.description, swaps=swaps, values=values)
    return pool


def pool_by_part(shares: tuple[PresetShare, ...]) -> dict[Tag | None, dict[str, Preset]]:
    tags = {share.tag for share in shares}
    return {tag: pool_presets(share for share in shares if share.tag == tag) for tag in tags}


def replace_presets(shares: Iterable[PresetShare], own: Mapping[str, Preset]) -> tuple[PresetShare, ...]:
    """A composition's own preset replaces a nested one of that name, but leaves each part its share."""
    return tuple(share for share in shares if share.tag or own.get(share.name, share.preset) is share.preset)


def apply_preset(model: "Composition", name: str) -> "Composition":
    """As if the user had made its swaps and set its values, which therefore replace those set before."""
    preset = model.presets[name]
    model = model.swap_all(preset.swaps, by_preset=True)
    symbols = Symbols.of(model.placements)
    named = {symbols.resolve_if_plain(word) for word in preset.values}

    def is_replaced(setting: Setting) -> bool:
        return setting.rank > Rank.PRESET and setting.use is Use.SET and symbols.resolve_if_plain(setting.name) in named

    spare = {setting.name for setting in model.settings if setting.spare}
    kept = [setting for setting in model.settings if not is_replaced(setting)]
    new = [
        Setting(Use.SET, word, value, rank=Rank.PRESET, spare=word in spare) for word, value in preset.values.items()
    ]
    return model.with_settings([*kept, *new]).evolve(chosen_presets=(*model.chosen_presets, name))
