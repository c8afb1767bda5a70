"""A whole model as the tables of an experiment file. Strategies appear by their installed names."""

import enum
from collections.abc import Iterable, Mapping
from typing import Any

import attrs
import tomli_w

from cropweave.compose.composition import Composition, Part, Preset
from cropweave.compose.placements import Bind, Fallback, Frame, Lag, Placement, Reduction, Scope, When, names_read
from cropweave.compose.settings import Conflict, Use
from cropweave.errors import InputError, warn
from cropweave.inputs.measurements import Profile, Series
from cropweave.plugins import registry


def format_model(model: Composition) -> str:
    try:
        return tomli_w.dumps({"format": 1, "model": {"parts": []} | _tables_of(model)})
    except TypeError as error:
        raise InputError(f"The model has a value that a file cannot hold: {error}.") from error


def _tables_of(model: Composition) -> dict[str, Any]:
    """A model as plain data. Empty entries are left out."""
    settings: dict[Use, dict[str, Any]] = {use: {} for use in Use}
    dated: dict[str, dict[str, Any]] = {}
    for setting in model.settings:
        if isinstance(setting.value, Conflict):
            raise InputError(f"Two parts of the model give {setting.name} different values. Set it, then write it.")
        table = dated.setdefault(str(setting.date), {}) if setting.date else settings[setting.use]
        table[setting.name] = _to_toml(setting.value)
    tables = _drop_empty(
        name=model.name,
        description=model.description,
        process=model.process,
        crop=model.crop,
        supersedes=list(model.supersedes),
        highlights=list(model.highlights),
        optional=list(dict.fromkeys(each.name for each in model.settings if each.spare)),
        **_group_by_construct(model.placements),
        ends=dict(model.ends),
        defaults=settings[Use.DEFAULT],
        set=settings[Use.SET],
        force=settings[Use.FORCE],
        initial=settings[Use.STATE],
        set_state=dated,
        presets={name: _preset_table(preset) for name, preset in model.presets.items()},
    )
    if model.example:
        tables["example"] = _drop_empty(**_to_toml(attrs.asdict(model.example, recurse=False)))
    return tables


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


def _group_by_construct(placements: Iterable[Placement]) -> dict[str, Any]:
    names = []
    reductions = {}
    inside: dict[Frame, list[Placement]] = {}
    for placement in placements:
        if placement.place:
            inside.setdefault(placement.place[0], []).append(Placement(placement.part, placement.place[1:]))
        elif isinstance(placement.part, Reduction):
            reduction = placement.part
            idle = None if reduction.how == "integral" else reduction.idle
            reductions[reduction.name] = _drop_empty(**{reduction.how: reduction.of}, unit=reduction.unit, idle=idle)
        else:
            names.append(_part_entry(placement.part))
    groups = [
        _construct_entries(frame) | _optional_names(frame, content) | _group_by_construct(content)
        for frame, content in inside.items()
    ]
    return _drop_empty(parts=names, reductions=reductions, group=groups)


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
