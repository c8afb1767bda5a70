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
from cropweave.io.parameters import FORMAT, parameter_set_named
from cropweave.io.text import replacing
from cropweave.plugins import registry


def write_parameters(source: Experiment, fitted: Composition, about: Mapping[str, Any], path: Path) -> None:
    """`source` tells which presets and swaps the fit started from."""
    presets: list[str] = []
    swaps: dict[str, Any] = {}
    for edit in source.edits:
        presets += listed(edit.entries.get("presets", []))
        for name in listed(edit.entries.get("parameters", [])):
            earlier = parameter_set_named(str(name), source.model, edit.folder)
            presets += earlier.presets
            swaps |= earlier.swaps
        swaps |= edit.entries.get("swap", {})
    installed = registry.compositions().get(fitted.name)
    base = installed.preset(*presets).swap(swaps_from(swaps, "swap")) if installed else source.model
    before = {each.key: each.value for each in base.settings}
    changed = [each for each in fitted.settings if before.get(each.key) != each.value or each.name in about["bounds"]]
    kept = [
        each for each in changed if each.use is Use.SET and isinstance(each.value, str | int | float) and not each.spare
    ]
    if frozenset(base.members) != frozenset(fitted.members) or any(
        each not in kept and not each.spare for each in changed
    ):
        warn(f"{path} cannot hold all the changes that were made to {fitted.name}. Make those again when you use it.")
    content = {
        "format": FORMAT,
        "description": f"Fitted to {about['trial']}",
        "model": fitted.name,
        "presets": presets if installed else [],
        "swap": swaps if installed else {},
        "parameters": {
            each.name: each.value if type(each.value) in (str, int, float, bool) else show(each.value) for each in kept
        },
        "fit": dict(about),
    }
    text = tomli_w.dumps({key: value for key, value in content.items() if value})
    text = re.sub(
        r"\[\n((?: {4}.*,\n)+)\]", lambda rows: f"[{', '.join(row[4:-1] for row in rows[1].splitlines())}]", text
    )
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")  # with each list on one line
