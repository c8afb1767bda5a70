"""Writes the parameter file that turns an installed model into a calibrated one."""

import contextlib
import enum
import re
from collections.abc import Container, Mapping
from pathlib import Path
from typing import Any

import tomli_w

from cropweave.compose.composition import Composition
from cropweave.compose.settings import Setting, Use, in_effect
from cropweave.compose.targets import Symbols
from cropweave.declare.tables import is_table_like
from cropweave.declare.variables import show
from cropweave.errors import warn
from cropweave.experiment.experiment import Experiment
from cropweave.experiment.model_edits import ModelEdit
from cropweave.experiment.model_reader import read_swaps
from cropweave.experiment.model_writer import drop_outranked_elements
from cropweave.experiment.parameters import FORMAT, apply_presets_and_swaps
from cropweave.files.saving import replace_file
from cropweave.plugins import registry


def write_parameters(
    source: Experiment, fitted: Composition, cultivar: str, about: Mapping[str, Any], path: Path
) -> None:
    """`source` tells which presets, swaps and earlier fits this one started from."""
    installed = registry.compositions().get(fitted.name)
    presets, swaps = _collect_presets_and_swaps(source) if installed else ([], {})
    base = source.model
    if installed:
        base = apply_presets_and_swaps(installed, presets, read_swaps(swaps, "swap"))
    symbols = Symbols.of(fitted.bridged_placements)
    changed = _changed_settings(base, fitted, always=about["bounds"])
    changed = drop_outranked_elements(changed, symbols)
    writable = [
        setting
        for setting in changed
        if setting.use is Use.SET and isinstance(setting.value, str | int | float | tuple)
    ]
    is_plain = not any(symbols.has_elements(setting.name) for setting in writable)
    if frozenset(base.placements) != frozenset(fitted.placements) or len(writable) < len(changed):
        warn(f"{path} cannot hold all the changes that were made to {fitted.name}. Make those again when you use it.")
    content = {
        "format": 1 if is_plain else FORMAT,
        "description": f"{cultivar}, fitted to {about['trial']}" if cultivar else f"Fitted to {about['trial']}",
        "model": fitted.name,
        "presets": presets,
        "swap": swaps,
        "parameters": {setting.name: _for_toml(setting.value) for setting in writable},
    }
    text = tomli_w.dumps({key: value for key, value in content.items() if value})
    for fit in (*_collect_earlier_fits(source), about):
        text += _format_stage(fit)
    with replace_file(path) as draft:
        draft.write_text(_put_lists_on_one_line(text), encoding="utf-8")


def _changed_settings(base: Composition, fitted: Composition, always: Container[str]) -> list[Setting]:
    before = {setting.key: setting.value for setting in base.settings}
    in_use = [setting for setting in in_effect(fitted.settings) if not setting.spare]
    return [setting for setting in in_use if before.get(setting.key) != setting.value or setting.name in always]


def _for_toml(value: object) -> object:
    """A flag gives even numbers as text."""
    if is_table_like(value):
        return [{"x": _for_toml(x), "y": _for_toml(y)} for x, y in value]
    if isinstance(value, tuple):
        return [_for_toml(element) for element in value]
    if isinstance(value, enum.Enum):
        return show(value)
    if not isinstance(value, str):
        return float(value) if isinstance(value, float) else value
    for kind in (int, float):
        with contextlib.suppress(ValueError):
            return kind(value)
    return {"true": True, "false": False}.get(value.lower(), value)


def _format_stage(fit: Mapping[str, Any]) -> str:
    """An entry of the list `fit`, which the library would put on one line if it were short."""
    return "\n" + tomli_w.dumps({"fit": dict(fit)}).replace("[fit]", "[[fit]]", 1)


def _edits_of(source: Experiment) -> list[ModelEdit]:
    return [layer.edit for layer in source.layers if layer.edit]


def _collect_earlier_fits(source: Experiment) -> list[Mapping[str, Any]]:
    fits: list[Mapping[str, Any]] = []
    for edit in _edits_of(source):
        for earlier in edit.find_parameter_sets(source.model):
            fits += [fit for fit in earlier.fits if isinstance(fit, Mapping)]
    return fits


def _collect_presets_and_swaps(source: Experiment) -> tuple[list[str], dict[str, Any]]:
    presets: list[str] = []
    swaps: dict[str, Any] = {}
    for edit in _edits_of(source):
        presets += edit.presets
        for earlier in edit.find_parameter_sets(source.model):
            presets += earlier.presets
            swaps |= earlier.swaps
        swaps |= edit.entries.get("swap", {})
    return presets, swaps


def _put_lists_on_one_line(toml: str) -> str:
    """But for tables, which keep a line for each point."""

    def one_line(rows: re.Match[str]) -> str:
        items = [row.strip().removesuffix(",") for row in rows[1].splitlines()]
        return f"[{', '.join(items)}]"

    return re.sub(r"\[\n((?: {4}(?!\{ x = ).*,\n)+)\]", one_line, toml)
