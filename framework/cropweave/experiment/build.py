"""Builds an experiment from layers. A file, the flags, a call's keywords and a factor's level are one layer each."""

import contextlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias, TypedDict

import attrs

from cropweave.compose.composition import Composition, require_model
from cropweave.errors import InputError, warn
from cropweave.experiment.experiment import Experiment
from cropweave.experiment.factors import Factor
from cropweave.experiment.layers import KEYS, FileCache, Layer, Overrides, blame, read_layer, read_model
from cropweave.experiment.model_reader import as_list
from cropweave.experiment.model_writer import FORMAT
from cropweave.files.dates import DateLike
from cropweave.files.tables.reading import TableLike
from cropweave.files.tables.table import Table
from cropweave.files.text import FilePath
from cropweave.files.toml import as_table, read_toml
from cropweave.inputs.management import APPLIED, Management
from cropweave.inputs.management_table import choose_treatment
from cropweave.inputs.soil.soil import Soil
from cropweave.inputs.sowing import SowingLike
from cropweave.inputs.weather.grid import WeatherGrid, read_weather_grid, refuse_table_options
from cropweave.inputs.weather.options import check_option_names
from cropweave.inputs.weather.reading import read_weather
from cropweave.inputs.weather.record import Weather

WeatherLike: TypeAlias = "Weather | WeatherGrid | TableLike"

_NETCDF_MARKS = (b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")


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
    return read_experiment_with(Path(path))


def read_experiment_with(path: Path, *overrides: Overrides) -> Experiment:
    """An experiment file need not be complete if these make it so, as by choosing a treatment."""
    entries = read_toml(path, KEYS, FORMAT)
    with blame(str(path)):
        model = read_model(entries.pop("model") if "model" in entries else _first_crop_model(entries))
    experiment = Experiment(model.with_name(model.name or path.stem), files=(path,))
    return apply_overrides(experiment, Overrides(entries, path.parent, str(path)), *overrides)


def _first_crop_model(entries: Mapping[str, Any]) -> object:
    for crop in as_list(entries.get("rotation", [])):
        if isinstance(crop, dict) and "model" in crop:
            return crop["model"]
    raise InputError('it names no model. Add a line such as model = "NAME".')


def as_experiment(model: Composition | Experiment) -> Experiment:
    return model if isinstance(model, Experiment) else Experiment(require_model(model))


def build_experiment(
    model: Composition | Experiment, weather: object, conditions: Mapping[str, Any], **more: object
) -> Experiment:
    """The experiment that a function's arguments describe. `more` are further entries, as in an experiment file."""
    experiment = as_experiment(model)
    arguments = {"weather": weather, **as_table(dict(conditions), "The arguments", Conditions.__annotations__), **more}
    entries = {key: value for key, value in arguments.items() if value is not None}
    if "latitude" in entries:
        entries["site"] = {"latitude": entries.pop("latitude")}
    return apply_overrides(experiment, Overrides(entries))


def apply_overrides(experiment: Experiment, *overrides: Overrides, cache: FileCache | None = None) -> Experiment:
    """An experiment with more layers, of which the later outrank the earlier.

    The model, the management and the weather each depend on several entries, which any layers may give. So each is
    resolved once, from all the layers, and only if a new one bears on it.
    """
    cache = cache or FileCache()
    new = [read_layer(each, cache) for each in overrides]
    earlier = experiment.layers or (Layer(management=experiment.management),)
    management_waited = _is_management_varied(experiment.factors)
    experiment = attrs.evolve(experiment, layers=(*earlier, *new))
    for layer in new:
        experiment = _add_plain_entries(experiment, layer)
    experiment = _resolve_model(experiment, earlier, new)
    if (management_waited or any(map(_bears_on_management, new))) and not _is_management_varied(experiment.factors):
        experiment = attrs.evolve(experiment, management=_resolve_management(experiment.layers))
    if any(map(_bears_on_weather, new)):
        experiment = _resolve_weather(experiment, cache)
    return experiment


def _add_plain_entries(experiment: Experiment, layer: Layer) -> Experiment:
    """Those that simply replace, or add to, what was there."""
    replaced = {name for factor in layer.factors for name in (factor.name, factor.dimension)}
    kept_factors = [factor for factor in experiment.factors if replaced.isdisjoint([factor.name, factor.dimension])]
    length = layer if layer.end or layer.days else experiment
    return attrs.evolve(
        experiment,
        site={**experiment.site, **(layer.site or {})},
        shift={**experiment.shift, **(layer.shift or {})},
        soil=layer.soil or experiment.soil,
        sowing=layer.sowing or experiment.sowing,
        end=length.end,
        days=length.days,
        factors=(*kept_factors, *layer.factors),
        rotation=experiment.rotation if layer.rotation is None else layer.rotation,
        files=_add_files(experiment.files, layer.files),
    )


def _add_files(files: Sequence[Path], more: Sequence[Path]) -> tuple[Path, ...]:
    return tuple(dict.fromkeys([*files, *more]))


def _resolve_model(experiment: Experiment, earlier: Sequence[Layer], new: Sequence[Layer]) -> Experiment:
    """A model that takes the place of another gets the edits of the earlier layers too."""
    model = experiment.model
    redone: list[Layer] = []
    for layer in new:
        if layer.model:
            model = layer.model
            redone = [attrs.evolve(each, origin=layer.origin) for each in earlier]
    files = experiment.files
    for layer in (*redone, *new):
        if layer.edit:
            with blame(layer.origin):
                model, files_read = layer.edit.apply_to(model)
            files = _add_files(files, files_read)
    return attrs.evolve(experiment, model=model, files=files)


def _is_management_varied(factors: Sequence[Factor]) -> bool:
    """If so, the management is not complete until each member's level is added."""
    return any(factor.always_changes("management", "treatment") for factor in factors)


def _bears_on_management(layer: Layer) -> bool:
    return layer.management is not None or layer.treatment is not None or bool(layer.applications)


def _resolve_management(layers: Sequence[Layer]) -> Management:
    source: Management | Table = Management()
    treatment = None
    came_together = False  # a treatment that was given with a table goes when another table comes
    origin = ""
    for layer in layers:
        if layer.management is not None:
            source = layer.management
            treatment = None if came_together else treatment
            origin = layer.origin
        if layer.treatment is not None:
            treatment = layer.treatment
            came_together = layer.management is not None
            origin = layer.origin
    with blame(origin):
        if isinstance(source, Table):
            source = choose_treatment(source, treatment)
        elif treatment is not None:
            raise InputError("A treatment is chosen from a management file, but none is given.")
    applications: dict[str, Any] = {name: list(getattr(source, name)) for name in APPLIED}
    for layer in layers:
        for name, added in layer.applications.items():
            applications[name] += added
    return attrs.evolve(source, **applications)


def _bears_on_weather(layer: Layer) -> bool:
    return layer.weather is not None or bool(layer.reading) or bool(layer.site)


def _resolve_weather(experiment: Experiment, cache: FileCache) -> Experiment:
    named = [layer.weather for layer in experiment.layers if layer.weather is not None]
    options = {name: value for layer in experiment.layers for name, value in (layer.reading or {}).items()}
    if not named:
        if options and not any(factor.always_changes("weather") for factor in experiment.factors):
            warn(f"No weather file is given, so these options for reading one have no effect: {', '.join(options)}.")
        return experiment
    weather = named[-1]
    if isinstance(weather, tuple):
        weather = _read_weather(weather, experiment.site, options, cache)
    if isinstance(weather, WeatherGrid):
        return attrs.evolve(experiment, grid=weather, weather=weather.cell(0))
    return attrs.evolve(experiment, grid=None, weather=weather)


def _read_weather(
    sources: Sequence[Any], site: Mapping[str, float], options: dict[str, Any], cache: FileCache
) -> Weather | WeatherGrid:
    if _is_netcdf(sources[0]):
        refuse_table_options(options)
        return cache.read(read_weather_grid, *sources, **check_option_names(options, read_weather_grid))
    return cache.read(read_weather, *sources, **{**site, **check_option_names(options, read_weather)})


def _is_netcdf(source: object) -> bool:
    if not isinstance(source, Path) or not source.is_file():
        return False
    with contextlib.suppress(OSError), source.open("rb") as file:  # the reader says why it cannot be read
        return file.read(4) in _NETCDF_MARKS
    return False
