"""Changes an experiment. A file, a flag, an argument and a level of a factor all go through here."""

import contextlib
import functools
import inspect
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias, TypedDict

import attrs

from cropweave.compose.composition import Composition, load
from cropweave.declare import standard_inputs, values
from cropweave.errors import InputError
from cropweave.experiment.experiment import Experiment, Overrides
from cropweave.experiment.factors import Factor, crossed, paired
from cropweave.experiment.model_reader import SETTING_KEYS, as_list, read_part, read_swaps, single, with_settings
from cropweave.experiment.parameters import find_parameter_set, shared_out
from cropweave.files.dates import DateLike, as_date
from cropweave.files.tables.table import TableLike
from cropweave.files.text import FilePath
from cropweave.files.toml import read_toml, table_of, text_of
from cropweave.inputs.management import Management, Recipe, as_days, management_table
from cropweave.inputs.soil.soil import Soil, find_soil, read_soil
from cropweave.inputs.sowing import SowingLike, as_sowing
from cropweave.inputs.value_files import file_named, read_value
from cropweave.inputs.weather.grid import WeatherGrid, read_weather_grid
from cropweave.inputs.weather.reading import read_weather
from cropweave.inputs.weather.record import Weather
from cropweave.inputs.weather.synthetic import synthetic_weather

WeatherLike: TypeAlias = "Weather | WeatherGrid | TableLike"

MODEL_KEYS = ("presets", "swap", "remove", "add", "lag", "parameters", *SETTING_KEYS)
_RECIPE_KEYS = ("management", "treatment", "irrigation", "fertiliser")
MANAGEMENT_KEYS = (*_RECIPE_KEYS, "sowing", "end", "days")
_FIELD_KEYS = ("weather", "read_weather", "site", "soil", "shift")
_KEYS = ("description", "model", *MODEL_KEYS, *MANAGEMENT_KEYS, *_FIELD_KEYS, "vary", "members", "rotation")
_SHIFTS = ("temperature", "rain", "radiation")


class Conditions(TypedDict, total=False):
    soil: "Soil | TableLike | None"
    management: "Management | TableLike | None"
    sowing: SowingLike | None
    end: DateLike | None
    days: int | None
    latitude: float | None
    shift: Mapping[str, float] | None


def read_experiment(path: FilePath) -> Experiment:
    """An experiment from its file, which is TOML and is never executed. The paths in it are relative to it."""
    return apply_overrides(*opened(Path(path)))


def opened(path: Path) -> tuple[Experiment, Overrides]:
    """The model that an experiment file names, and all else that it says."""
    content = read_toml(path, _KEYS)
    with _blaming(str(path)):
        crops = [each for each in as_list(content.get("rotation", [])) if isinstance(each, dict) and "model" in each]
        if "model" not in content and not crops:
            raise InputError('it names no model. Add a line such as model = "NAME".')
        model = _model_from(content.pop("model") if "model" in content else crops[0]["model"])
    named = model if model.name else model._changed(name=path.stem)
    return Experiment(named, files=(path,)), Overrides(content, path.parent, str(path))


@contextlib.contextmanager
def _blaming(origin: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if not origin:
            raise
        raise InputError(f"{origin}: {error}") from error


def build_experiment(
    model: Composition | Experiment, weather: object, conditions: Mapping[str, Any], **more: object
) -> Experiment:
    """The experiment that a function's arguments describe. `more` are further entries, as in an experiment file."""
    if not isinstance(model, Composition | Experiment):
        raise InputError(f"Expected a model, such as cropweave.load('NAME') gives, not {model!r}.")
    conditions = table_of(dict(conditions), "The arguments", Conditions.__annotations__)
    entries = {key: value for key, value in {"weather": weather, **conditions, **more}.items() if value is not None}
    if "latitude" in entries:
        entries["site"] = {"latitude": entries.pop("latitude")}
    return apply_overrides(model if isinstance(model, Experiment) else Experiment(model), Overrides(entries))


def apply_overrides(experiment: Experiment, *changes: Overrides, read: dict[object, Any] | None = None) -> Experiment:
    """An experiment with changes, in order. `read` keeps what files held, for a caller that names them again."""
    read, new = {} if read is None else read, experiment
    for each in changes:
        with _blaming(each.origin):
            entries = table_of(dict(each.entries), "A change", _KEYS)
            new = _Changer(new, attrs.evolve(each, entries=entries), read).changed()
    # The management and the weather each depend on several entries, so they are made when all those are known.
    keys = {key for each in changes for key in each.entries}
    recipe = new.management.recipe if keys & {*_RECIPE_KEYS, "vary", "members"} else None
    if recipe and not any(map(_chooses_management, new.factors)):
        origins = [each.origin for each in changes if each.entries.keys() & {"management", "treatment"}]
        with _blaming(origins[-1] if origins else ""):
            new = attrs.evolve(new, management=recipe.made())
    if new.sources and keys & {"weather", "read_weather", "site"}:
        reader = read_weather_grid if _is_netcdf(new.sources[0]) else read_weather
        options = table_of(dict(new.reading), "read_weather", list(inspect.signature(reader).parameters)[1:])
        options = {**new.site, **options} if reader is read_weather else options
        new = attrs.evolve(new, **_weather_fields(_once(read, reader, new.sources, options)))
    return new


def _chooses_management(factor: Factor) -> bool:
    return all(factor.entries(index).keys() & {"management", "treatment"} for index in range(len(factor.levels)))


def _once(
    read: dict[object, Any], reader: Callable[..., Any], sources: Sequence[Any], options: Mapping[str, Any]
) -> Any:
    if not all(isinstance(each, Path) for each in sources):
        return reader(*sources, **options)
    if (known := (reader, *sources, repr(options))) not in read:
        read[known] = reader(*sources, **options)
    return read[known]


@functools.cache
def _one_day() -> Weather:
    return synthetic_weather(0, days=1)


def _weather_fields(weather: Weather | WeatherGrid) -> dict[str, Any]:
    if isinstance(weather, WeatherGrid):
        return {"grid": weather, "weather": weather.cell(0)}
    return {"grid": None, "weather": weather}


def _is_netcdf(source: object) -> bool:
    if not isinstance(source, Path) or not source.is_file():
        return False
    with contextlib.suppress(OSError), source.open("rb") as file:  # the reader says why it cannot be read
        return file.read(4) in (b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")
    return False


def _model_from(entry: object) -> Composition:
    if isinstance(entry, Composition):
        return entry
    model = load(entry) if isinstance(entry, str) else read_part(entry, "model")
    assert isinstance(model, Composition)
    return model


class _Changer:
    def __init__(self, experiment: Experiment, changes: Overrides, read: dict[object, Any]) -> None:
        self.experiment, self.entries, self.folder, self.read = experiment, changes.entries, changes.folder, read
        self.files = list(experiment.files)

    def changed(self) -> Experiment:
        old, entries = self.experiment, self.entries
        fields = self._field() | self._management() | self._design()
        edit = Overrides({key: entries[key] for key in MODEL_KEYS if key in entries}, self.folder)
        edits = (*old.edits, edit) if edit.entries else old.edits
        model = _model_from(entries["model"]) if "model" in entries else old.model
        for each in edits if "model" in entries else edits[len(old.edits) :]:
            model = self._edited(model, each)
        return attrs.evolve(old, model=model, edits=edits, files=tuple(dict.fromkeys(self.files)), **fields)

    def _edited(self, model: Composition, edit: Overrides) -> Composition:
        entries = edit.entries

        def resolve(name: str, value: object) -> object:
            self.files += filter(None, [file_named(value, edit.folder)])
            return read_value(name, value, edit.folder)

        names = [os.fspath(each) if isinstance(each, Path) else each for each in as_list(entries.get("parameters", []))]
        sets = [find_parameter_set(name, model, edit.folder) for name in _texts(names, "parameters")]
        self.files += (each.path for each in sets)
        swaps = read_swaps(entries.get("swap", {}), "swap")
        presets, parts = shared_out(_texts(entries.get("presets", []), "presets"), swaps, model)
        model = model.preset(*presets)
        for each in sets:
            model = each.apply_to(model)
        model = model.swap(parts)
        model = model.remove(*_texts(entries.get("remove", []), "remove"))
        model = model.add(*(read_part(entry, "add") for entry in as_list(entries.get("add", []))))
        for entry in as_list(entries.get("lag", [])):
            lag = table_of(entry, "lag", ["process", "variable", "initial"])
            process, variable = (text_of(lag.get(key), f"lag.{key}") for key in ("process", "variable"))
            model = model.lag(process, variable, single(lag["initial"], "lag.initial") if "initial" in lag else None)
        for each in sets:
            model = each.restore_in(model)
        return with_settings(model, entries, resolve)

    def _sources(self, key: str) -> tuple[Any, ...]:
        """An entry's files or DataFrames."""
        named = as_list(self.entries[key])
        if not named or (key != "weather" and named[1:]):
            raise InputError(f"{key} must name one file.")
        sources = tuple(self.folder / each if isinstance(each, str | os.PathLike) else each for each in named)
        self.files += (each for each in sources if isinstance(each, Path))
        return sources

    def _load(self, reader: Callable[..., Any], key: str) -> Any:
        return _once(self.read, reader, self._sources(key), {})

    def _field(self) -> dict[str, Any]:
        old, entries = self.experiment, self.entries
        site = table_of(entries.get("site", {}), "site", [variable.name for variable in standard_inputs.SITE])
        site = {**old.site, **{key: values.check_scalar(site[key], standard_inputs.GIVEN[key]) for key in site}}
        fields: dict[str, Any] = {"site": site}
        if "shift" in entries:
            fields["shift"] = {**old.shift, **table_of(entries["shift"], "shift", _SHIFTS)}
            _one_day().shifted(**fields["shift"])  # which refuses what no weather could take
        if isinstance(entries.get("weather"), Weather | WeatherGrid):
            fields |= {"sources": (), **_weather_fields(entries["weather"])}
        elif "weather" in entries:
            fields["sources"] = self._sources("weather")
        fields["reading"] = {**old.reading, **table_of(entries.get("read_weather", {}), "read_weather")}
        if "soil" in entries:
            fields["soil"] = self._soil(entries["soil"])
        return fields

    def _soil(self, entry: Any) -> Soil:
        if not isinstance(entry, str | os.PathLike):
            if not isinstance(entry, Soil) and not hasattr(entry, "columns"):
                text_of(entry, "soil")
            return entry if isinstance(entry, Soil) else read_soil(entry)
        if (known := (find_soil, entry, self.folder)) not in self.read:
            self.read[known] = find_soil(os.fspath(entry), self.folder)
        soil: Soil = self.read[known][0]
        self.files += self.read[known][1]
        return soil

    def _management(self) -> dict[str, Any]:
        entries, management = dict(self.entries), self.experiment.management
        fields: dict[str, Any] = {}
        if not isinstance(entries.get("management", management), Management):
            entries["management"] = self._load(management_table, "management")
        if entries.keys() & _RECIPE_KEYS:
            fields["management"] = Management(recipe=(management.recipe or Recipe(management)).changed(entries))
        if "sowing" in entries:
            fields["sowing"] = as_sowing(entries["sowing"])
        if "end" in entries and "days" in entries:
            raise InputError("Give the last day or the number of days, not both.")
        if "end" in entries:
            fields |= {"end": as_date(entries["end"]), "days": None}
        if "days" in entries:
            fields |= {"end": None, "days": as_days(entries["days"])}
        return fields

    def _design(self) -> dict[str, Any]:
        entries = self.entries
        new = crossed(entries.get("vary", {}), self.folder)
        if "members" in entries:
            new += self._load(paired, "members")
        self.files += (path for factor in new for path in factor.files())
        replaced = {factor.dimension for factor in new} | {factor.name for factor in new}
        kept = [each for each in self.experiment.factors if not {each.name, each.dimension} & replaced]
        fields: dict[str, Any] = {"factors": (*kept, *new)}
        if "rotation" in entries:
            fields["rotation"] = tuple(map(self._crop, as_list(entries["rotation"])))
        return fields

    def _crop(self, entry: object) -> Overrides | None:
        if isinstance(entry, str):
            if entry.lower() != "fallow":
                raise InputError(f"A rotation takes a table for each crop, or the word fallow, not '{entry}'.")
            return None
        return Overrides(
            table_of(entry, "A crop of the rotation", ["model", *MODEL_KEYS, *MANAGEMENT_KEYS]), self.folder
        )


def _texts(entry: object, key: str) -> list[str]:
    return [text_of(each, key) for each in as_list(entry)]
