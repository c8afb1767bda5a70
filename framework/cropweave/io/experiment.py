"""An experiment: a model with all that it runs on. Its file is TOML, and is never executed."""

import datetime
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from cropweave.compose.composition import Composition, Use, load
from cropweave.compose.measurements import as_date
from cropweave.declare import given, values
from cropweave.errors import InputError
from cropweave.io.management import Management, read_management
from cropweave.io.measured import file_named, value_of
from cropweave.io.parameters import read_parameters
from cropweave.io.soil import Soil, read_soil
from cropweave.io.text import FilePath, dotted, read_toml, table_of, text_of
from cropweave.io.weather import Weather, read_weather

_MODEL_KEYS = ("model", "presets", "swap", "remove", "add", "parameters", "set", "force", "initial", "set_state")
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

    def run(self, **options: Any) -> Any:
        """Simulate it, and give the `Result`. The options are those of `Simulation`."""
        arguments = self.arguments | options
        return arguments.pop("model").run(**arguments)


def read_experiment(path: FilePath) -> Experiment:
    """An experiment from its file. The paths in the file are relative to it."""
    path = Path(path)
    content = read_toml(path, ["description", *_MODEL_KEYS, *_DATA_KEYS])
    try:
        if "model" not in content:
            raise InputError('it names no model. Add a line such as model = "NAME".')
        return changed(Experiment(load(text_of(content["model"], "model")), files=(path,)), content, path.parent)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def changed(experiment: Experiment, changes: Mapping[str, Any], folder: Path) -> Experiment:
    """An experiment with the entries of a file, or the flags of a command, applied to it."""
    files = list(experiment.files)

    def paths(key: str) -> list[Path]:
        found = [folder / name for name in _texts(changes.get(key, []), key)]
        files.extend(found)
        return found

    def settings(table: object, key: str) -> dict[str, object]:
        entries = dotted(table_of(table, key))
        files.extend(filter(None, (file_named(value, folder) for value in entries.values())))
        return {name: value_of(name, value, folder) for name, value in entries.items()}

    swaps = {
        key: text_of(name, f"swap.{key}") for key, name in dotted(table_of(changes.get("swap", {}), "swap")).items()
    }
    model = experiment.model.preset(*_texts(changes.get("presets", []), "presets")).swap(swaps)
    model = model.remove(*_texts(changes.get("remove", []), "remove")).add(*_texts(changes.get("add", []), "add"))
    for path in paths("parameters"):
        model = model.set(read_parameters(path))
    model = model.set(settings(changes.get("set", {}), "set")).force(settings(changes.get("force", {}), "force"))
    model = model.initial(settings(changes.get("initial", {}), "initial"))
    for date, states in table_of(changes.get("set_state", {}), "set_state").items():
        model = model.set_state(date, settings(states, f"set_state.{date}"))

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
    return [text_of(each, key) for each in (entry if isinstance(entry, list) else [entry])]


def _only(paths: list[Path], key: str) -> Path:
    if len(paths) != 1:
        raise InputError(f"{key} must name one file.")
    return paths[0]
