"""Writes the parameter file that turns an installed model into a calibrated one."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w

from cropweave.compose.composition import Composition, Use
from cropweave.declare.variables import show
from cropweave.errors import warn
from cropweave.io.experiment import Experiment
from cropweave.io.model_reader import listed, swaps_from
from cropweave.io.parameters import FORMAT, parameter_set_named, shared_out
from cropweave.io.text import replacing
from cropweave.plugins import registry


def write_parameters(source: Experiment, fitted: Composition, about: Mapping[str, Any], path: Path) -> None:
    """`source` tells which presets and swaps the fit started from."""
    installed = registry.compositions().get(fitted.name)
    presets, swaps = _presets_and_swaps(source) if installed else ([], {})
    base = source.model
    if installed:
        own, parts = shared_out(presets, swaps_from(swaps, "swap"), installed)
        base = installed.preset(*own).swap(parts)
    before = {each.key: each.value for each in base.settings}
    changed = [
        each
        for each in fitted.settings
        if not each.spare and (before.get(each.key) != each.value or each.name in about["bounds"])
    ]
    kept = [each for each in changed if each.use is Use.SET and isinstance(each.value, str | int | float)]
    if frozenset(base.members) != frozenset(fitted.members) or len(kept) < len(changed):
        warn(f"{path} cannot hold all the changes that were made to {fitted.name}. Make those again when you use it.")
    content = {
        "format": FORMAT,
        "description": f"Fitted to {about['trial']}",
        "model": fitted.name,
        "presets": presets,
        "swap": swaps,
        "parameters": {
            each.name: each.value if type(each.value) in (str, int, float, bool) else show(each.value) for each in kept
        },
        "fit": dict(about),
    }
    text = tomli_w.dumps({key: value for key, value in content.items() if value})
    with replacing(path) as draft:
        draft.write_text(_with_lists_on_one_line(text), encoding="utf-8")


def _presets_and_swaps(source: Experiment) -> tuple[list[str], dict[str, Any]]:
    presets: list[str] = []
    swaps: dict[str, Any] = {}
    for edit in source.edits:
        presets += listed(edit.entries.get("presets", []))
        for name in listed(edit.entries.get("parameters", [])):
            earlier = parameter_set_named(str(name), source.model, edit.folder)
            presets += earlier.presets
            swaps |= earlier.swaps
        swaps |= edit.entries.get("swap", {})
    return presets, swaps


def _with_lists_on_one_line(toml: str) -> str:
    def one_line(rows: re.Match[str]) -> str:
        return f"[{', '.join(row.strip().removesuffix(',') for row in rows[1].splitlines())}]"

    return re.sub(r"\[\n((?: {4}.*,\n)+)\]", one_line, toml)
