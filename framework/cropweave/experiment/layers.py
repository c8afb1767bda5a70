"""One layer of an experiment: what a file, a set of flags, a call or a level of a factor says."""

import contextlib
import datetime
import functools
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import attrs

from cropweave.compose.composition import Composition, load
from cropweave.declare import standard_inputs, values
from cropweave.errors import InputError
from cropweave.experiment.factors import Factor, cross_factors
from cropweave.experiment.member_tables import read_members
from cropweave.experiment.model_edits import EDIT_KEYS, ModelEdit
from cropweave.experiment.model_reader import PART_KEYS, as_list, read_part
from cropweave.experiment.model_writer import FORMAT
from cropweave.files.dates import as_date
from cropweave.files.tables.table import Table
from cropweave.files.toml import as_table, as_text, read_toml
from cropweave.inputs.management import (
    APPLIED,
    Applications,
    Management,
    as_days,
    check_applications,
)
from cropweave.inputs.management_table import read_management_table
from cropweave.inputs.soil.soil import Soil, find_soil, read_soil
from cropweave.inputs.sowing import Sowing, as_sowing
from cropweave.inputs.weather.grid import WeatherGrid
from cropweave.inputs.weather.record import Weather
from cropweave.inputs.weather.synthetic import synthetic_weather

T = TypeVar("T")

_CROP_KEYS = ("model", *EDIT_KEYS, "management", "treatment", *APPLIED, "sowing", "end", "days")
"""What may differ between the crops of a rotation."""
KEYS = ("description", *_CROP_KEYS, "weather", "read_weather", "site", "soil", "shift", "vary", "members", "rotation")
_SHIFTS = ("temperature", "rain", "radiation")


@attrs.frozen
class Overrides:
    """Entries as in an experiment file, and the folder that their paths start from."""

    entries: Mapping[str, Any]
    folder: Path = Path()
    origin: str = ""
    """Where they are from, for messages."""


@attrs.define
class Layer:
    """Overrides that have been checked, with the tables that they name. None leaves a thing as it was.

    Weather is read only when all the layers are known, since a later one may say how to read it.
    """

    origin: str = ""
    model: Composition | None = None
    edit: ModelEdit | None = None
    weather: Weather | WeatherGrid | tuple[Any, ...] | None = None
    """The weather itself, or the files and DataFrames that hold it."""
    reading: Mapping[str, Any] | None = None
    """Options for reading those."""
    site: Mapping[str, float] | None = None
    shift: Mapping[str, float] | None = None
    soil: Soil | None = None
    management: Management | Table | None = None
    treatment: object = None
    applications: Mapping[str, Applications] = attrs.Factory(dict)
    """Irrigation and fertiliser, which are added to the management's."""
    sowing: Sowing | None = None
    end: datetime.date | None = None
    days: int | None = None
    factors: Sequence[Factor] = ()
    rotation: tuple[Overrides | None, ...] | None = None
    files: Sequence[Path] = ()


class FileCache:
    """Keeps what files held, since the levels of an ensemble's factors name the same ones many times."""

    def __init__(self) -> None:
        self._contents: dict[object, Any] = {}

    def read(self, reader: Callable[..., T], *sources: Any, **options: Any) -> T:
        if not all(isinstance(source, str | Path) for source in sources):
            return reader(*sources, **options)
        key = (reader, sources, repr(options))
        if key not in self._contents:
            self._contents[key] = reader(*sources, **options)
        content: T = self._contents[key]
        return content


@contextlib.contextmanager
def blame(origin: str) -> Iterator[None]:
    """Say where the entries are from, in any error that they cause."""
    try:
        yield
    except InputError as error:
        if not origin:
            raise
        raise InputError(f"{origin}: {error}") from error


def read_layer(overrides: Overrides, cache: FileCache) -> Layer:
    with blame(overrides.origin):
        return _LayerReader(overrides, cache).read()


def read_model(entry: object) -> Composition:
    """From a model, the name of an installed one, or a table that builds one."""
    model = load(entry) if isinstance(entry, str) else read_part(entry, "model")
    if not isinstance(model, Composition):
        raise InputError(f"model takes a whole model, not the strategy {model!r}.")
    return model


class _LayerReader:
    def __init__(self, overrides: Overrides, cache: FileCache) -> None:
        self.entries = as_table(dict(overrides.entries), "A change", KEYS)
        self.folder = overrides.folder
        self.cache = cache
        self.files: list[Path] = []
        self.layer = Layer(overrides.origin, files=self.files)

    def read(self) -> Layer:
        self._read_site_and_weather()
        if "soil" in self.entries:
            self.layer.soil = self._read_soil(self.entries["soil"])
        self._read_management()
        self._read_period()
        self._read_many_runs()
        self._read_model()
        return self.layer

    def _read_site_and_weather(self) -> None:
        entries = self.entries
        if "site" in entries:
            site = as_table(entries["site"], "site", [variable.name for variable in standard_inputs.SITE])
            self.layer.site = {name: values.check_scalar(site[name], standard_inputs.GIVEN[name]) for name in site}
        if "shift" in entries:
            self.layer.shift = as_table(entries["shift"], "shift", _SHIFTS)
            _one_day().shifted(**self.layer.shift)  # which refuses what no weather could take
        if isinstance(entries.get("weather"), Weather | WeatherGrid):
            self.layer.weather = entries["weather"]
        elif "weather" in entries:
            self.layer.weather = self._find_sources("weather", several=True)
        if "read_weather" in entries:
            self.layer.reading = as_table(entries["read_weather"], "read_weather")

    def _read_soil(self, entry: Any) -> Soil:
        if isinstance(entry, Soil):
            return entry
        if hasattr(entry, "columns"):
            return read_soil(entry)
        name = os.fspath(entry) if isinstance(entry, os.PathLike) else as_text(entry, "soil")
        soil, files = self.cache.read(find_soil, name, self.folder)
        self.files += files
        return soil

    def _read_management(self) -> None:
        entries = self.entries
        if isinstance(entries.get("management"), Management):
            self.layer.management = entries["management"]
        elif "management" in entries:
            self.layer.management = self.cache.read(read_management_table, *self._find_sources("management"))
        self.layer.treatment = entries.get("treatment")
        self.layer.applications = {name: check_applications(name, entries[name]) for name in APPLIED if name in entries}

    def _read_period(self) -> None:
        entries = self.entries
        if "sowing" in entries:
            self.layer.sowing = as_sowing(entries["sowing"])
        if "end" in entries and "days" in entries:
            raise InputError("Give the last day or the number of days, not both.")
        if "end" in entries:
            self.layer.end = as_date(entries["end"])
        if "days" in entries:
            self.layer.days = as_days(entries["days"])

    def _read_many_runs(self) -> None:
        factors = cross_factors(self.entries.get("vary", {}), self.folder)
        if "members" in self.entries:
            factors += self.cache.read(read_members, *self._find_sources("members"))
        for factor in factors:
            self.files += factor.files()
        self.layer.factors = factors
        if "rotation" in self.entries:
            self.layer.rotation = tuple(self._read_crop(entry) for entry in as_list(self.entries["rotation"]))

    def _read_crop(self, entry: object) -> Overrides | None:
        if not isinstance(entry, str):
            return Overrides(as_table(entry, "A crop of the rotation", _CROP_KEYS), self.folder)
        if entry.lower() != "fallow":
            raise InputError(f"A rotation takes a table for each crop, or the word fallow, not '{entry}'.")
        return None

    def _read_model(self) -> None:
        if "model" in self.entries:
            self.layer.model = read_model(self.entries["model"])
        if edits := {key: self.entries[key] for key in EDIT_KEYS if key in self.entries}:
            if isinstance(edits.get("swap"), Mapping):
                edits["swap"] = {name: self._read_part_file(part) for name, part in edits["swap"].items()}
            if "add" in edits:
                edits["add"] = [self._read_part_file(part) for part in as_list(edits["add"])]
            self.layer.edit = ModelEdit(edits, self.folder)

    def _read_part_file(self, part: object) -> object:
        """A file that is named in place of a part holds the table that builds one."""
        if not isinstance(part, str) or not part.lower().endswith(".toml"):
            return part
        path = self.folder / part
        self.files.append(path)
        return read_toml(path, PART_KEYS, FORMAT)

    def _find_sources(self, key: str, several: bool = False) -> tuple[Any, ...]:
        """An entry's files or DataFrames."""
        named = as_list(self.entries[key])
        if not named or (len(named) > 1 and not several):
            raise InputError(f"{key} must name one file.")
        sources = tuple(self.folder / each if isinstance(each, str | os.PathLike) else each for each in named)
        self.files += [source for source in sources if isinstance(source, Path)]
        return sources


@functools.cache
def _one_day() -> Weather:
    return synthetic_weather(0, days=1)
