"""Writes the parameter file that turns an installed model into a calibrated one."""

import contextlib
import enum
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w

from cropweave.compose.composition import Composition
from cropweave.compose.settings import Use
from cropweave.declare.variables import show
from cropweave.errors import warn
from cropweave.experiment.experiment import Experiment, Overrides
from cropweave.experiment.model_reader import as_list, read_swaps
from cropweave.experiment.parameters import FORMAT, ParameterSet, find_parameter_set, shared_out
from cropweave.files.saving import replace_file
from cropweave.plugins import registry


def write_parameters(
    source: Experiment, fitted: Composition, cultivar: str, about: Mapping[str, Any], path: Path
) -> None:
    """`source` tells which presets, swaps and earlier fits this one started from."""
    installed = registry.compositions().get(fitted.name)
    presets, swaps = _presets_and_swaps(source) if installed else ([], {})
    base = source.model
    if installed:
        own, parts = shared_out(presets, read_swaps(swaps, "swap"), installed)
        base = installed.preset(*own).swap(parts)
    before = {each.key: each.value for each in base.settings}
    changed = [
        each
        for each in fitted.settings
        if not each.spare and (before.get(each.key) != each.value or each.name in about["bounds"])
    ]
    kept = [each for each in changed if each.use is Use.SET and isinstance(each.value, str | int | float)]
    if frozenset(base.placements) != frozenset(fitted.placements) or len(kept) < len(changed):
        warn(f"{path} cannot hold all the changes that were made to {fitted.name}. Make those again when you use it.")
    content = {
        "format": FORMAT,
        "description": f"{cultivar}, fitted to {about['trial']}" if cultivar else f"Fitted to {about['trial']}",
        "model": fitted.name,
        "presets": presets,
        "swap": swaps,
        "parameters": {each.name: _for_toml(each.value) for each in kept},
    }
    stages = [fit for edit in source.edits for earlier in _sets_in(edit, source) for fit in earlier.fits]
    text = tomli_w.dumps({key: value for key, value in content.items() if value})
    text += "".join(_as_stage(fit) for fit in (*stages, about) if isinstance(fit, Mapping))
    with replace_file(path) as draft:
        draft.write_text(_with_lists_on_one_line(text), encoding="utf-8")


def _for_toml(value: object) -> object:
    """A flag gives even numbers as text."""
    if isinstance(value, enum.Enum):
        return show(value)
    if not isinstance(value, str):
        return float(value) if isinstance(value, float) else value
    for kind in (int, float):
        with contextlib.suppress(ValueError):
            return kind(value)
    return {"true": True, "false": False}.get(value.lower(), value)


def _as_stage(fit: Mapping[str, Any]) -> str:
    """An entry of the list `fit`, which the library would put on one line if it were short."""
    return "\n" + tomli_w.dumps({"fit": dict(fit)}).replace("[fit]", "[[fit]]", 1)


def _sets_in(edit: Overrides, source: Experiment) -> list[ParameterSet]:
    names = as_list(edit.entries.get("parameters", []))
    return [find_parameter_set(str(name), source.model, edit.folder) for name in names]


def _presets_and_swaps(source: Experiment) -> tuple[list[str], dict[str, Any]]:
    presets: list[str] = []
    swaps: dict[str, Any] = {}
    for edit in source.edits:
        presets += as_list(edit.entries.get("presets", []))
        for earlier in _sets_in(edit, source):
            presets += earlier.presets
            swaps |= earlier.swaps
        swaps |= edit.entries.get("swap", {})
    return presets, swaps


def _with_lists_on_one_line(toml: str) -> str:
    def one_line(rows: re.Match[str]) -> str:
        return f"[{', '.join(row.strip().removesuffix(',') for row in rows[1].splitlines())}]"

    return re.sub(r"\[\n((?: {4}.*,\n)+)\]", one_line, toml)
