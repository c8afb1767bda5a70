"""A whole model as the tables of an experiment file. Strategies appear by their installed names."""

import enum
from collections.abc import Iterable, Mapping
from typing import Any

import attrs
import tomli_w

from cropweave.compose.composition import Composition, Part
from cropweave.compose.placements import (
    Bind,
    Bridged,
    Fallback,
    Frame,
    Lag,
    Placement,
    Reduction,
    Scope,
    Tag,
    When,
    matches,
    names_read,
    qualify,
    scope_of,
)
from cropweave.compose.presets import Preset, pool_presets
from cropweave.compose.settings import Conflict, Rank, Setting, Use, in_effect
from cropweave.compose.targets import Symbols
from cropweave.declare.tables import is_table_like
from cropweave.errors import InputError, warn
from cropweave.inputs.measurements import Profile, Series
from cropweave.plugins import registry

FORMAT = 2
"""That of experiment files. Format 2 has parts, `values` and `crop_values`."""

_KEYS = {Use.DEFAULT: "defaults", Use.SET: "set", Use.FORCE: "force", Use.STATE: "initial"}


def format_model(model: Composition) -> str:
    """What the user has set stands outside the model, as in any experiment, so that it keeps its rank."""
    settings = in_effect(model.settings)
    of_user = [setting for setting in settings if setting.is_set_by_user]
    of_model = [setting for setting in settings if setting not in of_user]
    own = model.with_settings(drop_outranked_elements(of_model, Symbols.of(model.bridged_placements)))
    try:
        return tomli_w.dumps({"format": FORMAT, **_setting_tables(of_user), "model": {"parts": []} | _tables_of(own)})
    except TypeError as error:
        raise InputError(f"The model has a value that a file cannot hold: {error}.") from error


def drop_outranked_elements(settings: list[Setting], symbols: Symbols) -> list[Setting]:
    """A whole table has replaced those points and factors. In one file they would share its rank, and count again."""
    kept = []
    for setting in settings:
        whole, element = symbols.split(symbols.resolve_if_plain(setting.name))
        higher = (symbols.resolve_if_plain(other.name) for other in settings if other.rank > setting.rank)
        if element is None or not any(matches(name, whole) for name in higher):
            kept.append(setting)
    return kept


def _tables_of(model: Composition) -> dict[str, Any]:
    """A model as plain data. Empty entries are left out."""
    tables = _drop_empty(
        name=model.name,
        description=model.description,
        slot=list(model.fills),
        process=model.process,
        crop=model.crop,
        supersedes=list(model.supersedes),
        unbridged=sorted(model.unbridged),
        highlights=list(model.highlights),
        **_group_by_construct(model.placements, model),
        **_belongings_of(model, None),
    )
    if model.example:
        tables["example"] = _drop_empty(**_to_toml(attrs.asdict(model.example, recurse=False)))
    return tables


def _belongings_of(model: Composition, tag: Tag | None, scope: tuple[str, ...] = ()) -> dict[str, Any]:
    """The ends, values and presets of one part that stands in some scope, or else of the model itself."""
    prefix = qualify(scope, "")
    ends = {end.name: end.reason for end in model.all_ends if end.tag == tag and end.name.startswith(prefix)}
    settings = [
        attrs.evolve(setting, name=setting.name.removeprefix(prefix))
        for setting in in_effect(model.settings)
        if setting.tag == tag and (setting.name.startswith(prefix) or setting.use is Use.DEFAULT)
    ]
    presets = pool_presets(share for share in model.preset_shares if share.tag == tag)
    return _drop_empty(
        ends={name.removeprefix(prefix): reason for name, reason in ends.items()},
        **_setting_tables(settings),
        presets={name: _preset_table(preset) for name, preset in presets.items()},
    )


def _setting_tables(settings: Iterable[Setting]) -> dict[str, Any]:
    tables: dict[str, Any] = {}
    optional: dict[str, None] = {}
    for setting in settings:
        if isinstance(setting.value, Conflict):
            raise InputError(f"Two parts of the model give {setting.name} different values. Set it, then write it.")
        is_general = setting.use is Use.SET and setting.spare and setting.rank <= Rank.PART
        if setting.crop:
            table = tables.setdefault("crop_values", {}).setdefault(setting.crop, {})
        elif setting.date:
            table = tables.setdefault("set_state", {}).setdefault(str(setting.date), {})
        else:
            table = tables.setdefault("values" if is_general else _KEYS[setting.use], {})
        table[setting.name] = _to_toml(setting.value)
        if setting.spare and not is_general:
            optional[setting.name] = None
    return _drop_empty(optional=list(optional)) | tables


def _preset_table(preset: Preset) -> dict[str, Any]:
    swaps = {address: _part_entry(part) for address, part in preset.swaps.items()}
    return _drop_empty(description=preset.description, swap=swaps, set=_to_toml(preset.values))


def _drop_empty(**entries: Any) -> dict[str, Any]:
    return {key: value for key, value in entries.items() if value not in (None, "", [], {})}


def _to_toml(value: Any) -> Any:
    if isinstance(value, Series):
        return _drop_empty(between=value.between, series={str(date): _to_toml(each) for date, each in value.points})
    if isinstance(value, Profile):
        return {"bottom_cm": list(value.bottom_cm), "values": list(value.values)}
    if isinstance(value, Mapping):
        return {key: _to_toml(each) for key, each in value.items()}
    if is_table_like(value):
        return [{"x": x, "y": y} for x, y in value]
    if isinstance(value, tuple | list):
        return [_to_toml(each) for each in value]
    return value.value if isinstance(value, enum.Enum) else value


def _part_entry(part: Part) -> Any:
    if isinstance(part, Composition):
        return part.name if registry.compositions().get(part.name) == part else {"parts": []} | _tables_of(part)
    if isinstance(part, str):
        return part
    installed = registry.strategies().get(part.__name__)
    if installed is None:
        warn(f"{part.__name__} is not installed, so the file can be read only with the plugin that defines it.")
    elif installed is not part:
        raise InputError(
            f"Another strategy is installed as {part.__name__}, and the file would name that. Rename yours."
        )
    return part.__name__


def _group_by_construct(
    placements: Iterable[Placement], model: Composition, scope: tuple[str, ...] = ()
) -> dict[str, Any]:
    names: list[Any] = []
    reductions = {}
    inside: dict[Frame, list[Placement]] = {}
    for placement in placements:
        if placement.place:
            inside.setdefault(placement.place[0], []).append(placement.at(placement.place[1:]))
        elif isinstance(placement.part, Reduction):
            reduction = placement.part
            idle = None if reduction.how == "integral" else reduction.idle
            reductions[reduction.name] = _drop_empty(**{reduction.how: reduction.of}, unit=reduction.unit, idle=idle)
        elif placement.renamed or placement.units:
            adapted = _drop_empty(units=dict(placement.units), rename=dict(placement.renamed))
            names.append({"parts": [_part_entry(placement.part)], **adapted})
        else:
            names.append(_part_entry(placement.part))
    groups = []
    for frame, content in sorted(inside.items(), key=lambda entry: _position_of(entry[0], model)):
        group = _construct_entries(frame) | _optional_names(frame, content)
        group |= _group_by_construct(content, model, (*scope, *scope_of((frame,))))
        if isinstance(frame, Tag):
            group |= _belongings_of(model, frame, scope)
        groups.append(group)
    return _drop_empty(parts=names, reductions=reductions, group=groups)


def _position_of(frame: Frame, model: Composition) -> int:
    """Parts are written in the order of their slots, after all else."""
    return list(model.slots).index(frame.slots[0]) if isinstance(frame, Tag) else -1


def _optional_names(frame: Frame, content: list[Placement]) -> dict[str, Any]:
    """A swap can leave a binding or a lag with no reader. Reading the file would take that for a misspelling."""
    names: list[str] = []
    if isinstance(frame, Lag):
        names = [frame.name]
    elif isinstance(frame, Bind):
        names = [name for name, _ in frame.targets]
    return _drop_empty(optional=sorted(set(names) - names_read(content)))


def _construct_entries(frame: Frame) -> dict[str, Any]:
    match frame:
        case Scope(name=name, is_clock=is_clock, provisional=provisional):
            return _drop_empty(**{"clock" if is_clock else "scope": name}, provisional=provisional or None)
        case When(variable=variable, values=values):
            return {"when": variable, "is": list(values)}
        case Bind(targets=targets):
            return {"bind": _to_toml(dict(targets))}
        case Lag(name=name, initial=initial):
            return _drop_empty(lag=name, lag_initial=_to_toml(initial))
        case Fallback():
            return {"fallback": True}
        case Tag(slots=slots, name=name, description=description):
            return _drop_empty(slot=list(slots), name=name, description=description)
        case Bridged():
            raise AssertionError("A composition holds no bridges.")
