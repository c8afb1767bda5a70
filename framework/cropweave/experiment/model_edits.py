"""What an experiment changes in its model: presets, parameter sets, swaps, lags and values."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from cropweave.compose.composition import Composition
from cropweave.compose.scaling import name_factor, set_scale
from cropweave.experiment.model_reader import (
    SETTING_KEYS,
    apply_settings,
    as_list,
    read_part,
    read_swaps,
    read_texts,
    read_values,
    require_single,
)
from cropweave.experiment.parameters import ParameterSet, apply_presets_and_swaps, find_parameter_set, warn_of_synonyms
from cropweave.files.toml import as_table, as_text
from cropweave.inputs.value_files import file_named, read_value

EDIT_KEYS = ("presets", "swap", "remove", "add", "lag", "parameters", "scale", *SETTING_KEYS)


@attrs.frozen
class ModelEdit:
    """Entries as in an experiment file. What they mean depends on the model, so they are read when it is known."""

    entries: Mapping[str, Any]
    folder: Path

    @property
    def presets(self) -> list[str]:
        return read_texts(self.entries.get("presets", []), "presets")

    def find_parameter_sets(self, model: Composition) -> list[ParameterSet]:
        named = as_list(self.entries.get("parameters", []))
        names = [os.fspath(name) if isinstance(name, Path) else as_text(name, "parameters") for name in named]
        return [find_parameter_set(name, model, self.folder) for name in names]

    def apply_to(self, model: Composition) -> tuple[Composition, list[Path]]:
        """The edited model, and the files that were read for it."""
        parameter_sets = self.find_parameter_sets(model)
        files = [parameter_set.path for parameter_set in parameter_sets]

        def read_named_file(name: str, value: object) -> object:
            if path := file_named(value, self.folder):
                files.append(path)
            return read_value(name, value, self.folder)

        swaps = read_swaps(self.entries.get("swap", {}), "swap")
        known = [name for name in self.presets if name in model.presets]
        model = model.preset(*known)
        for parameter_set in parameter_sets:
            model = parameter_set.apply_to(model)
        model = apply_presets_and_swaps(model, [name for name in self.presets if name not in known], swaps)
        model = model.remove(*read_texts(self.entries.get("remove", []), "remove"))
        model = model.add(*(read_part(entry, "add") for entry in as_list(self.entries.get("add", []))))
        for entry in as_list(self.entries.get("lag", [])):
            model = _add_lag(model, entry)
        for name, factor in read_values(self.entries.get("scale", {}), "scale").items():
            model = set_scale(model, name, read_named_file(name_factor(name), factor))
        warn_of_synonyms(read_values(self.entries.get("set", {}), "set"), model)
        return apply_settings(model, self.entries, read_named_file), files


def _add_lag(model: Composition, entry: object) -> Composition:
    lag = as_table(entry, "lag", ["process", "variable", "initial"])
    process = as_text(lag.get("process"), "lag.process")
    variable = as_text(lag.get("variable"), "lag.variable")
    initial = require_single(lag["initial"], "lag.initial") if "initial" in lag else None
    return model.lag(process, variable, initial)
