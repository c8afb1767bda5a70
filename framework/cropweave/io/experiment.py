"""An experiment: a model with all that it runs on. Its file is TOML, and is never executed."""

import datetime
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

from cropweave.compose.composition import Composition, Use, load
from cropweave.compose.measurements import as_date
from cropweave.declare import given, values
from cropweave.errors import InputError
from cropweave.io.management import Management, read_management
from cropweave.io.measured import file_named, value_of
from cropweave.io.model_reader import SETTING_KEYS, listed, part_from, single, swaps_from, with_settings
from cropweave.io.parameters import read_parameters
from cropweave.io.soil import Soil, read_soil
from cropweave.io.text import FilePath, read_toml, table_of, text_of
from cropweave.io.weather import Weather, read_weather

if TYPE_CHECKING:
    from cropweave.simulate.result import Result

_MODEL_KEYS = ("model", "presets", "swap", "remove", "add", "lag", "parameters", *SETTING_KEYS)
_DATA_KEYS = ("weather", "site", "soil", "management", "treatment", "sowing", "end", "days")


@attrs.frozen
class Experiment:
    """A model and the arguments of its run. Make one with `read_experiment`."""

    model: Composition
    weather: Weather | None = None
    site: Mapping[str, float] = attrs.Factory(dict)
    soil: Soil | None = None
    management: Management | None = None
    sowing: datetime.date | None = None
    end: datetime.date | None = None
    days: int | None = None
    files: tuple[Path, ...] = ()
    """Every file that was read to make it."""

    @property
    def arguments(self) -> dict[str, Any]:
        """For `Simulation`."""
        return {
            "model": self.model._beneath(Use.SET, self.site),
            "latitude": self.site.get("latitude"),
            **{name: getattr(self, name) for name in ("weather", "soil", "management", "sowing", "end", "days")},
        }

    def run(self, **options: Any) -> "Result":
        """Simulate it, and give the `Result`. The options are those of `Simulation`."""
        arguments = self.arguments | options
        model: Composition = arguments.pop("model")
        return model.run(**arguments)


def read_experiment(path: FilePath) -> Experiment:
    """An experiment from its file. The paths in the file are relative to it."""
    path = Path(path)
    content = read_toml(path, ["description", *_MODEL_KEYS, *_DATA_KEYS])
    try:
        if "model" not in content:
            raise InputError('it names no model. Add a line such as model = "NAME".')
        model = load(content["model"]) if isinstance(content["model"], str) else part_from(content["model"], "model")
        assert isinstance(model, Composition)
        named = model if model.name else model._changed(name=path.stem)
        return changed(Experiment(named, files=(path,)), content, path.parent)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def changed(experiment: Experiment, changes: Mapping[str, Any], folder: Path) -> Experiment:
    """An experiment with the entries of a file, or the flags of a command, applied to it."""
    files = list(experiment.files)

    def paths(key: str) -> list[Path]:
        found = [folder / name for name in _texts(changes.get(key, []), key)]
        files.extend(found)
        return found

    def resolve(name: str, value: object) -> object:
        files.extend(filter(None, [file_named(value, folder)]))
        return value_of(name, value, folder)

    model = experiment.model.preset(*_texts(changes.get("presets", []), "presets"))
    model = model.swap(swaps_from(changes.get("swap", {}), "swap")).remove(*_texts(changes.get("remove", []), "remove"))
    model = model.add(*(part_from(entry, "add") for entry in listed(changes.get("add", []))))
    for entry in listed(changes.get("lag", [])):
        lag = table_of(entry, "lag", ["process", "variable", "initial"])
        process, variable = (text_of(lag.get(key), f"lag.{key}") for key in ("process", "variable"))
        model = model.lag(process, variable, single(lag["initial"], "lag.initial") if "initial" in lag else None)
    for path in paths("parameters"):
        model = model.set(read_parameters(path))
    model = with_settings(model, changes, resolve)

    site = table_of(changes.get("site", {}), "site", [variable.name for variable in given.SITE])
    fields: dict[str, Any] = {key: as_date(changes[key]) for key in ("sowing", "end") if key in changes}
    fields["site"] = {**experiment.site, **{key: values.checked_scalar(site[key], given.GIVEN[key]) for key in site}}
    if "end" in changes or "days" in changes:
        fields |= {"end": fields.get("end"), "days": changes.get("days")}
    if weather := paths("weather"):
        fields["weather"] = read_weather(*weather)
    if "soil" in changes:
        fields["soil"] = read_soil(_only(paths("soil"), "soil"))
    if "management" in changes:
        fields["management"] = read_management(_only(paths("management"), "management"), changes.get("treatment"))
    elif "treatment" in changes:
        raise InputError("A treatment is chosen from a management file, but none is given with it.")
    return attrs.evolve(experiment, model=model, files=tuple(files), **fields)


def _texts(entry: object, key: str) -> list[str]:
    return [text_of(each, key) for each in listed(entry)]


def _only(paths: list[Path], key: str) -> Path:
    if len(paths) != 1:
        raise InputError(f"{key} must name one file.")
    return paths[0]
