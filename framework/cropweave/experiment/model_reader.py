"""Builds a model from the tables of an experiment file."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import attrs

from cropweave.compose import constructs
from cropweave.compose.composition import Composition, Example, Part, Preset
from cropweave.compose.placements import Bind, Lag, Reduction, require_input
from cropweave.errors import InputError
from cropweave.files.toml import table_of, text_of
from cropweave.inputs.measurements import Profile, Series

_REDUCTIONS = ("integral", "mean", "minimum", "maximum")
_CONSTRUCTS = {
    "scope": ("provisional",),
    "clock": ("reductions",),
    "when": ("is",),
    "bind": (),
    "lag": ("lag_initial",),
    "fallback": (),
}
_ABOUT = (
    "name",
    "description",
    "process",
    "crop",
    "supersedes",
    "highlights",
    "ends",
    "defaults",
    "example",
    "presets",
)
SETTING_KEYS = ("set", "force", "initial", "set_state", "optional")


def read_part(entry: object, where: str) -> Part:
    """A name, or a table that puts its `parts` and `group`s inside at most one construct."""
    if isinstance(entry, str | type | Composition):
        return entry
    extras = [key for keys in _CONSTRUCTS.values() for key in keys]
    table = table_of(entry, where, ["parts", "group", *_CONSTRUCTS, *extras, *_ABOUT, *SETTING_KEYS])
    kinds = [key for key in _CONSTRUCTS if key in table]
    if len(kinds) > 1:
        raise InputError(f"{where} has both {kinds[0]} and {kinds[1]}. Put one in a group within the other.")
    extra = _CONSTRUCTS[kinds[0]] if kinds else ()
    table_of(table, where, ["parts", "group", *_CONSTRUCTS, *extra, *_ABOUT, *SETTING_KEYS])
    parts = [read_part(each, f"{where}.{key}") for key in ("parts", "group") for each in as_list(table.get(key, []))]
    try:
        inner = _constructed(kinds[0], table, parts) if kinds else Composition(*parts)
        return with_settings(Composition(inner, **_about(table, where)), table, lambda name, value: value)
    except InputError as error:
        raise InputError(f"{where}: {error}") from error


def as_list(entry: object) -> list[Any]:
    return entry if isinstance(entry, list) else [entry]


def _constructed(kind: str, table: Mapping[str, Any], parts: list[Part]) -> Composition:
    if kind == "bind":
        targets = {name: single(to, f"bind.{name}") for name, to in read_values(table["bind"], "bind").items()}
        return _reading(targets, table, parts)._inside(Bind(tuple(sorted(targets.items()))))
    if kind == "fallback":
        return constructs.fallback(*parts) if _flag(table, kind) else Composition(*parts)
    name = text_of(table[kind], kind)
    if kind == "scope":
        return constructs.scope(name, *parts, provisional=_flag(table, "provisional"))
    if kind == "when":
        return constructs.when(name, as_list(table.get("is", True)), *parts)
    if kind == "lag":
        initial = single(table["lag_initial"], "lag_initial") if "lag_initial" in table else None
        inner = _reading([name], table, parts)
        return Composition(
            inner._changed(placements=tuple(placement.lagged(Lag(name, initial)) for placement in inner.placements))
        )
    reductions = table_of(table.get("reductions", {}), "reductions")
    return constructs.clock(name, *parts, **{daily: _reduction(each, daily) for daily, each in reductions.items()})


def _reading(names: Iterable[str], table: Mapping[str, Any], parts: list[Part]) -> Composition:
    inner = Composition(*parts)
    for name in names:
        if name not in as_list(table.get("optional", [])):
            require_input(name, inner.placements)
    return inner


def single(value: Any, where: str) -> Any:
    if not isinstance(value, str | int | float):
        raise InputError(f"{where} must be a name or a number, not {value!r}.")
    return value


def _flag(table: Mapping[str, Any], key: str) -> bool:
    if not isinstance(value := table.get(key, False), bool):
        raise InputError(f"{key} must be true or false, not {value!r}.")
    return value


def _number(value: Any, where: str, kind: Any = int | float) -> Any:
    if not isinstance(value, kind) or isinstance(value, bool):
        raise InputError(f"{where} must be a {'whole ' * (kind is int)}number, not {value!r}.")
    return value


def _reduction(entry: object, daily: str) -> Reduction:
    table = table_of(entry, f"reductions.{daily}", [*_REDUCTIONS, "unit", "idle"])
    hows = [how for how in _REDUCTIONS if how in table]
    if len(hows) != 1 or (hows == ["integral"] and "idle" in table):
        raise InputError(f"reductions.{daily} needs one of {', '.join(_REDUCTIONS)}. An integral takes no idle value.")
    idle = {"idle": _number(table["idle"], f"reductions.{daily}.idle")} if "idle" in table else {}
    made: Reduction = getattr(constructs, hows[0])(
        text_of(table[hows[0]], daily), text_of(table.get("unit", ""), "unit"), **idle
    )
    return made


def _about(table: Mapping[str, Any], where: str) -> dict[str, Any]:
    about: dict[str, Any] = {
        key: text_of(table[key], key) for key in ("name", "description", "process", "crop") if key in table
    }
    about |= {key: [text_of(each, key) for each in as_list(table.get(key, []))] for key in ("supersedes", "highlights")}
    about["ends"] = {
        name: text_of(why, f"ends.{name}") for name, why in read_values(table.get("ends", {}), "ends").items()
    }
    about["defaults"] = read_values(table.get("defaults", {}), "defaults")
    if "example" in table:
        example = dict(table_of(table["example"], "example", [field.name for field in attrs.fields(Example)]))
        _number(example.get("latitude", 0), "example.latitude")
        _number(example.get("days", 1), "example.days", int)
        text_of(example.get("sowing", ""), "example.sowing")
        example["values"] = read_values(example.get("values", {}), "example.values")
        about["example"] = Example(**example)
    about["presets"] = {}
    for name, entry in table_of(table.get("presets", {}), "presets").items():
        preset = table_of(entry, f"presets.{name}", ["description", "swap", "set"])
        about["presets"][name] = Preset(
            text_of(preset.get("description", ""), "description"),
            swaps=read_swaps(preset.get("swap", {}), f"{where}.presets.{name}.swap"),
            values=read_values(preset.get("set", {}), f"presets.{name}.set"),
        )
    return about


def read_swaps(table: object, where: str) -> dict[str, Part]:
    swaps: dict[str, Part] = {}
    for key, entry in table_of(table, where).items():
        if isinstance(entry, dict) and not _has(entry, "parts", "group"):  # TOML split `hour.clock` at the dot
            swaps |= {f"{key}.{inner}": part for inner, part in read_swaps(entry, f"{where}.{key}").items()}
        else:
            swaps[key] = read_part(entry, f"{where}.{key}")
    return swaps


def read_values(table: object, where: str) -> dict[str, Any]:
    """A table's values by name, with series and profiles made, and names that TOML split at a dot joined again."""
    flat: dict[str, Any] = {}
    for key, entry in table_of(table, where).items():
        value = _value(entry, f"{where}.{key}")
        nested = isinstance(value, dict)
        flat |= {f"{key}.{inner}": each for inner, each in read_values(value, key).items()} if nested else {key: value}
    return flat


def _has(table: Mapping[str, Any], *keys: str) -> bool:
    return any(str(key).lower() in keys for key in table)


def _value(entry: Any, where: str) -> Any:
    if isinstance(entry, dict) and _has(entry, "series"):
        table = table_of(entry, where, ["series", "between"])
        points = table_of(table["series"], f"{where}.series")
        return Series(
            {date: _value(each, f"{where}.series.{date}") for date, each in points.items()}, table.get("between")
        )
    if isinstance(entry, dict) and _has(entry, "bottom_cm"):
        table = table_of(entry, where, ["bottom_cm", "values"])
        return Profile(table["bottom_cm"], table.get("values", ()))
    return entry


def with_settings(
    model: Composition, table: Mapping[str, Any], resolve: Callable[[str, object], object]
) -> Composition:
    """A model with a table's values. `resolve(name, value)` may replace a value, such as a file's name by its data."""

    def values(entry: object, where: str) -> dict[str, object]:
        return {name: resolve(name, value) for name, value in read_values(entry, where).items()}

    model = model.set(values(table.get("set", {}), "set")).force(values(table.get("force", {}), "force"))
    model = model.initial(values(table.get("initial", {}), "initial"))
    for date, states in table_of(table.get("set_state", {}), "set_state").items():
        model = model.set_state(date, values(states, f"set_state.{date}"))
    optional = [text_of(name, "optional") for name in as_list(table.get("optional", []))]
    settings = (attrs.evolve(each, spare=True) if each.name in optional else each for each in model.settings)
    return model._changed(settings=tuple(settings))
