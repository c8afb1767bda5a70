"""Parameter files: values for a model, and the presets and swaps that they go with."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from cropweave.compose.composition import Composition, Part
from cropweave.compose.placements import last_word
from cropweave.compose.settings import Rank, Setting, Use, make_settings
from cropweave.compose.targets import Symbols, names_in
from cropweave.declare.variables import show
from cropweave.errors import InputError, unknown_name, warn
from cropweave.experiment.model_reader import as_list, read_swaps, read_texts, read_values
from cropweave.files.text import FilePath
from cropweave.files.toml import as_text, read_toml
from cropweave.plugins import registry

FORMAT = 2
"""Format 2 has tables and list parameters, and their elements."""


@attrs.frozen
class ParameterSet:
    path: Path
    description: str
    model: str
    presets: tuple[str, ...]
    swaps: Mapping[str, Any]
    values: Mapping[str, object]
    fits: tuple[Any, ...] = ()
    """How the values were found, stage by stage. It is only a record."""

    def apply_to(self, model: Composition) -> Composition:
        if self.model and model.name and self.model != model.name:
            warn(f"{self.path.name} was made for {self.model}, not for {model.name}.")
        of_user = [setting for setting in model.settings if setting.is_set_by_user]
        model = apply_presets_and_swaps(model, self.presets, read_swaps(self.swaps, f"{self.path}: swap"))
        kept = {setting.key for setting in model.settings if setting.rank is Rank.USER}
        replaced_by_presets = [setting for setting in of_user if setting.key not in kept]
        self._warn_of_outranked(of_user, Symbols.of(model.placements))
        warn_of_synonyms(self.values, model)
        # A value for what an earlier swap has replaced is no misspelling.
        swapped_out = set(model.history.origin.placements).difference(model.placements) if model.history else set()
        orphaned = names_in(swapped_out)
        values = [
            setting.as_spare() if last_word(setting.name) in orphaned else setting
            for setting in make_settings(Use.SET, self.values, rank=Rank.PARAMETER_SET)
        ]
        return model.add_settings([*values, *replaced_by_presets])

    def _warn_of_outranked(self, of_user: Sequence[Setting], symbols: Symbols) -> None:
        values = {symbols.resolve_if_plain(name): value for name, value in self.values.items()}
        for setting in of_user:
            value = values.get(symbols.resolve_if_plain(setting.name), setting.value)
            if value != setting.value:
                kept = f"{setting.name} stays {show(setting.value)}, as it was set"
                warn(f"{kept}, although {self.path.name} has {show(value)}.")


def warn_of_synonyms(values: Mapping[str, object], model: Composition) -> None:
    """One table may give a parameter under its symbol and under its name."""
    if len(values) < 2:
        return
    symbols = Symbols.of(model.placements)
    first_names: dict[str, str] = {}
    for name, value in values.items():
        first = first_names.setdefault(symbols.resolve_if_plain(name), name)
        if values[first] != value:
            warn(f"{first} and {name} are one parameter, so the value of {first} is not used.")


def apply_presets_and_swaps(model: Composition, presets: Sequence[str], swaps: Mapping[str, Part]) -> Composition:
    """Presets come first, so that they undo no swap, but for those that only a swap brings."""
    known = [name for name in presets if name in model.presets]
    return model.preset(*known).swap(swaps).preset(*(name for name in presets if name not in known))


def _read(path: FilePath) -> ParameterSet:
    content = read_toml(path, ["description", "model", "presets", "swap", "parameters", "fit"], FORMAT)
    if not any(content.get(key) for key in ("presets", "swap", "parameters")):
        warn(f"{path} holds no parameters, so it changes nothing. Put them under a line [parameters].")
    return ParameterSet(
        path=Path(path),
        description=as_text(content.get("description", ""), f"{path}: description"),
        model=as_text(content.get("model", ""), f"{path}: model"),
        presets=tuple(read_texts(content.get("presets", []), f"{path}: presets")),
        swaps=content.get("swap", {}),
        values=read_values(content.get("parameters", {}), f"{path}: parameters"),
        fits=tuple(as_list(content.get("fit", []))),
    )


def read_parameters(path: FilePath) -> dict[str, object]:
    """The values in a parameter file, for `Composition.set` or a `Preset`."""
    found = _read(path)
    if found.presets or found.swaps:
        raise InputError(f"{path} also changes the model's processes. Use model.with_parameters(path).")
    return dict(found.values)


def installed_sets(model: Composition) -> dict[str, ParameterSet]:
    paths = registry.parameter_sets()
    return {name: _read(path) for (owner, name), path in paths.items() if owner == model.name}


def find_parameter_set(name: str, model: Composition, folder: Path) -> ParameterSet:
    """A file, or one of the sets that are installed for a model."""
    if not re.fullmatch(r"[\w-]+", name) or (folder / name).is_file():
        return _read(folder / name)
    paths = registry.parameter_sets()
    if (model.name, name) in paths:
        return _read(paths[model.name, name])
    if owners := [owner for owner, each in paths if each == name]:
        raise InputError(
            f"The parameter set {name} is for {' and '.join(owners)}, not for {model.name or 'this model'}."
        )
    raise InputError(unknown_name("parameter set", name, [each for owner, each in paths if owner == model.name]))
