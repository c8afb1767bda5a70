"""Builds a model from the tables of an experiment file."""

import itertools
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import attrs

from cropweave.compose import constructs
from cropweave.compose.composition import Composition, Example, Part
from cropweave.compose.foreign import check_target
from cropweave.compose.placements import Bind, Lag, Reduction, require_input
from cropweave.compose.presets import Preset
from cropweave.errors import InputError
from cropweave.files.toml import as_table, as_text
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
"""Each construct, with the options that only it may have."""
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
    "slot",
    "values",
    "crop_values",
    "unbridged",
)
SETTING_KEYS = ("set", "force", "initial", "set_state", "optional")
_COMMON_KEYS = ("parts", "group", "units", "rename", *_CONSTRUCTS, *_ABOUT, *SETTING_KEYS)
PART_KEYS = (*_COMMON_KEYS, *itertools.chain(*_CONSTRUCTS.values()))


def read_part(entry: object, where: str) -> Part:
    """A name, or a table that puts its `parts` and `group`s inside at most one construct."""
    if isinstance(entry, str | type | Composition):
        return entry
    table = as_table(entry, where, PART_KEYS)
    kinds = [key for key in _CONSTRUCTS if key in table]
    if len(kinds) > 1:
        raise InputError(f"{where} has both {kinds[0]} and {kinds[1]}. Put one in a group within the other.")
    options = _CONSTRUCTS[kinds[0]] if kinds else ()
    as_table(table, where, [*_COMMON_KEYS, *options])  # which refuses the options of other constructs
    parts = [read_part(inner, f"{where}.{key}") for key in ("parts", "group") for inner in as_list(table.get(key, []))]
    try:
        parts = _adapt(parts, table)
        inner = _build_construct(kinds[0], table, parts) if kinds else Composition(*parts)
        described = Composition(inner, **_read_description(table, where))
        unbridged = described.unbridged.union(read_texts(table.get("unbridged", []), "unbridged"))
        return apply_settings(described.evolve(unbridged=unbridged), table, lambda name, value: value).as_installed()
    except InputError as error:
        raise InputError(f"{where}: {error}") from error


def _adapt(parts: list[Part], table: Mapping[str, Any]) -> list[Part]:
    """The table's construct then uses the new names."""
    if "units" not in table and "rename" not in table:
        return parts
    corrected = Composition(*parts).correct_units(as_table(table.get("units", {}), "units"))
    return [corrected.rename(as_table(table.get("rename", {}), "rename"))]


def as_list(entry: object) -> list[Any]:
    return entry if isinstance(entry, list) else [entry]


def read_texts(entry: object, where: str) -> list[str]:
    """From one text or a list of them."""
    return [as_text(each, where) for each in as_list(entry)]


def _build_construct(kind: str, table: Mapping[str, Any], parts: list[Part]) -> Composition:
    if kind == "bind":
        return _build_binding(table, parts)
    if kind == "fallback":
        return constructs.fallback(*parts) if _read_flag(table, kind) else Composition(*parts)
    name = as_text(table[kind], kind)
    if kind == "scope":
        return constructs.scope(name, *parts, provisional=_read_flag(table, "provisional"))
    if kind == "when":
        return constructs.when(name, as_list(table.get("is", True)), *parts)
    if kind == "lag":
        return _build_lag(name, table, parts)
    entries = as_table(table.get("reductions", {}), "reductions")
    reductions = {daily: _read_reduction(entry, daily) for daily, entry in entries.items()}
    return constructs.clock(name, *parts, **reductions)


def _build_binding(table: Mapping[str, Any], parts: list[Part]) -> Composition:
    written = read_values(table["bind"], "bind")
    targets = {name: check_target(name, target) for name, target in written.items()}
    readers = Composition(*parts)
    _require_inputs(targets, table, readers)
    return readers.inside(Bind(tuple(sorted(targets.items()))))


def _build_lag(name: str, table: Mapping[str, Any], parts: list[Part]) -> Composition:
    initial = require_single(table["lag_initial"], "lag_initial") if "lag_initial" in table else None
    readers = Composition(*parts)
    _require_inputs([name], table, readers)
    return readers.with_placements(placement.with_lag(Lag(name, initial)) for placement in readers.placements)


def _require_inputs(names: Iterable[str], table: Mapping[str, Any], readers: Composition) -> None:
    optional = as_list(table.get("optional", []))
    for name in names:
        if name not in optional:
            require_input(name, readers.placements)


def require_single(value: Any, where: str) -> Any:
    if not isinstance(value, str | int | float):
        raise InputError(f"{where} must be a name or a number, not {value!r}.")
    return value


def _read_flag(table: Mapping[str, Any], key: str) -> bool:
    flag = table.get(key, False)
    if not isinstance(flag, bool):
        raise InputError(f"{key} must be true or false, not {flag!r}.")
    return flag


def _require_number(value: Any, where: str, whole: bool = False) -> Any:
    if not isinstance(value, int if whole else int | float) or isinstance(value, bool):
        wanted = "a whole number" if whole else "a number"
        raise InputError(f"{where} must be {wanted}, not {value!r}.")
    return value


def _read_reduction(entry: object, daily: str) -> Reduction:
    where = f"reductions.{daily}"
    table = as_table(entry, where, [*_REDUCTIONS, "unit", "idle"])
    kinds = [kind for kind in _REDUCTIONS if kind in table]
    if len(kinds) != 1 or (kinds == ["integral"] and "idle" in table):
        raise InputError(f"{where} needs one of {', '.join(_REDUCTIONS)}. An integral takes no idle value.")
    options = {"idle": _require_number(table["idle"], f"{where}.idle")} if "idle" in table else {}
    variable = as_text(table[kinds[0]], daily)
    unit = as_text(table.get("unit", ""), "unit")
    reduction: Reduction = getattr(constructs, kinds[0])(variable, unit, **options)
    return reduction


def _read_description(table: Mapping[str, Any], where: str) -> dict[str, Any]:
    """The keywords of `Composition`."""
    keywords: dict[str, Any] = {}
    for key in ("name", "description", "process", "crop"):
        keywords[key] = as_text(table.get(key, ""), key)
    for key in ("supersedes", "highlights", "slot"):
        keywords[key] = read_texts(table.get(key, []), key)
    if "ends" in table:
        ends = read_values(table["ends"], "ends")
        keywords["ends"] = {name: as_text(reason, f"ends.{name}") for name, reason in ends.items()}
    for key in ("defaults", "values"):
        keywords[key] = read_values(table.get(key, {}), key)
    by_crop = as_table(table.get("crop_values", {}), "crop_values")
    keywords["crop_values"] = {crop: read_values(values, f"crop_values.{crop}") for crop, values in by_crop.items()}
    if "example" in table:
        keywords["example"] = _read_example(table["example"])
    presets = as_table(table.get("presets", {}), "presets")
    keywords["presets"] = {name: _read_preset(entry, name, where) for name, entry in presets.items()}
    return keywords


def _read_example(entry: object) -> Example:
    table = as_table(entry, "example", attrs.fields_dict(Example))
    _require_number(table.get("latitude", 0), "example.latitude")
    _require_number(table.get("days", 1), "example.days", whole=True)
    as_text(table.get("sowing", ""), "example.sowing")
    values = read_values(table.get("values", {}), "example.values")
    return Example(**{**table, "values": values})


def _read_preset(entry: object, name: str, where: str) -> Preset:
    table = as_table(entry, f"presets.{name}", ["description", "swap", "set"])
    return Preset(
        as_text(table.get("description", ""), "description"),
        swaps=read_swaps(table.get("swap", {}), f"{where}.presets.{name}.swap"),
        values=read_values(table.get("set", {}), f"presets.{name}.set"),
    )


def read_swaps(table: object, where: str) -> dict[str, Part]:
    swaps: dict[str, Part] = {}
    for key, entry in as_table(table, where).items():
        if isinstance(entry, dict) and not _has(entry, "parts", "group"):  # TOML split `hour.clock` at the dot
            swaps |= {f"{key}.{inner}": part for inner, part in read_swaps(entry, f"{where}.{key}").items()}
        else:
            swaps[key] = read_part(entry, f"{where}.{key}")
    return swaps


def read_values(table: object, where: str) -> dict[str, Any]:
    """A table's values by name, with series and profiles made, and names that TOML split at a dot joined again."""
    flat: dict[str, Any] = {}
    for key, entry in as_table(table, where).items():
        value = _read_value(entry, f"{where}.{key}")
        if isinstance(value, dict):
            flat |= {f"{key}.{inner}": each for inner, each in read_values(value, key).items()}
        else:
            flat[key] = value
    return flat


def _has(table: Mapping[str, Any], *keys: str) -> bool:
    return any(str(key).lower() in keys for key in table)


def _read_value(entry: Any, where: str) -> Any:
    if isinstance(entry, dict) and _has(entry, "series"):
        table = as_table(entry, where, ["series", "between"])
        points = as_table(table["series"], f"{where}.series")
        values = {date: _read_value(point, f"{where}.series.{date}") for date, point in points.items()}
        return Series(values, table.get("between"))
    if isinstance(entry, dict) and _has(entry, "bottom_cm"):
        table = as_table(entry, where, ["bottom_cm", "values"])
        return Profile(table["bottom_cm"], table.get("values", ()))
    if isinstance(entry, list) and any(isinstance(point, dict | list) for point in entry):
        return tuple(_read_point(point, f"{where}, point {index}") for index, point in enumerate(entry))
    return entry


def _read_point(point: Any, where: str) -> Any:
    """A table's point is `[0, 0.65]` or `{ x = 0, y = 0.65 }`."""
    if not isinstance(point, dict):
        return tuple(point) if isinstance(point, list) else point
    table = as_table(point, where, ["x", "y"])
    if len(table) < 2:
        raise InputError(f"{where} needs both x and y.")
    return table["x"], table["y"]


def apply_settings(
    model: Composition, table: Mapping[str, Any], resolve: Callable[[str, object], object]
) -> Composition:
    """A model with a table's values. `resolve(name, value)` may replace a value, such as a file's name by its data."""

    def resolve_all(entry: object, where: str) -> dict[str, object]:
        return {name: resolve(name, value) for name, value in read_values(entry, where).items()}

    model = model.set(resolve_all(table.get("set", {}), "set"))
    model = model.force(resolve_all(table.get("force", {}), "force"))
    model = model.initial(resolve_all(table.get("initial", {}), "initial"))
    for date, states in as_table(table.get("set_state", {}), "set_state").items():
        model = model.set_state(date, resolve_all(states, f"set_state.{date}"))
    optional = read_texts(table.get("optional", []), "optional")
    return model.with_settings(
        setting.as_spare() if setting.name in optional else setting for setting in model.settings
    )
