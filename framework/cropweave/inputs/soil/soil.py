"""A layered soil."""

import itertools
import math
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

import attrs

from cropweave.declare import standard_inputs, values
from cropweave.declare.variables import Value
from cropweave.errors import FileError, InputError, list_some, unknown_name, warn
from cropweave.files.tables.reading import TableLike, parse_table, read_table
from cropweave.files.tables.sheets import is_spreadsheet, sheet_names
from cropweave.files.tables.table import Table
from cropweave.files.text import blame_file, decode, read_bytes
from cropweave.inputs.measurements import Profile
from cropweave.inputs.soil import dssat, textures
from cropweave.inputs.soil.checks import LIMITS, check_water_limits, word_doubts, word_odd_depth
from cropweave.inputs.soil.columns import PROPERTIES, is_soil_column, read_layers
from cropweave.inputs.soil.completion import complete

_MOST_PROFILES_LISTED = 200


@attrs.frozen(init=False)
class Soil:
    """Layers that end at the depths `bottom_cm`, with one value each, or one for all, of every property.

    Models need `wilting_point`, `field_capacity` and `saturation` (m3 m-3). Any that is not given is estimated from two
    of `sand`, `silt` and `clay`, or a `texture` such as `loam`, with `organic_carbon` or `organic_matter` (all % of
    mass). Runoff follows a `curve_number`. `bulk_density` (g cm-3), `root_growth_factor`, `ksat` (mm d-1) and `ph` are
    there for models that read them.
    """

    bottom_cm: tuple[float, ...]
    """The depth at which each layer ends."""
    properties: Mapping[str, tuple[float, ...]] = attrs.field(hash=False)
    """The values of each property, from the top layer down."""

    def __init__(
        self,
        bottom_cm: Iterable[float],
        *,
        texture: str | Iterable[str] | None = None,
        **properties: float | Iterable[float],
    ) -> None:
        depths = tuple(bottom_cm)
        depths = Profile(depths, depths).bottom_cm  # a profile checks them, and makes them floats
        stated = {name: _check_property(name, given, depths) for name, given in properties.items()}
        classes = [] if texture is None else _check_classes(texture, len(depths))
        columns = complete(depths, stated, classes)
        check_water_limits(depths, columns)
        warn(*word_doubts(depths, columns))
        self.__attrs_init__(depths, columns)

    def variables(self, grid_cm: float = 0.0) -> dict[str, Value]:
        """The soil as a model sees it: in its own layers, or cut into layers of `grid_cm`."""
        bottoms = self._cut_layers(grid_cm)
        by_layer = {name: column for name, column in self.properties.items() if PROPERTIES[name].over}
        return {
            "soil_layer_count": len(bottoms),
            "layer_bottom": bottoms,
            "layer_thickness": tuple(bottom - top for top, bottom in itertools.pairwise((0.0, *bottoms))),
            **{name: Profile(self.bottom_cm, column).on(bottoms) for name, column in by_layer.items()},
        }

    def _cut_layers(self, grid_cm: float) -> tuple[float, ...]:
        """The depth at which each of the model's layers ends."""
        depth = self.bottom_cm[-1]
        if grid_cm:
            steps = min(depth / grid_cm, 1e9)  # a tiny grid must not overflow
            count = math.ceil(steps - 1e-9)  # nor rounding add a layer
        else:
            count = len(self.bottom_cm)
        most = standard_inputs.SOIL_LAYER.capacity
        if count > most:
            problem = f"The soil would have {count} layers, but at most {most} fit."
            remedy = f"Set soil_grid to {math.ceil(depth / most)} cm or more."
            raise InputError(" ".join([*word_odd_depth(depth), problem, remedy]))
        if not grid_cm:
            return self.bottom_cm
        whole_layers = [grid_cm * layer for layer in range(1, count)]
        return (*whole_layers, depth)


def _check_property(name: str, given: float | Iterable[float], bottom_cm: tuple[float, ...]) -> tuple[float, ...]:
    """A valid value for each layer."""
    if name not in PROPERTIES:
        raise InputError(unknown_name("soil property", name, PROPERTIES))
    column = given if isinstance(given, Iterable) else [given] * len(bottom_cm)
    profile = Profile(bottom_cm, column)
    for bottom, value in zip(bottom_cm, profile.values, strict=True):
        if name in LIMITS and math.isnan(value):
            continue  # it is to be estimated
        try:
            values.check_scalar(value, PROPERTIES[name])
        except InputError as error:
            raise InputError(f"In the layer down to {bottom:g} cm, {error}") from error
    return profile.values


def _check_classes(given: str | Iterable[str], layers: int) -> list[str]:
    texts = [given] * layers if isinstance(given, str) or not isinstance(given, Iterable) else list(given)
    if len(texts) != layers:
        raise InputError(f"A soil of {layers} layers needs one texture for each, or one for all, not {len(texts)}.")
    classes = []
    for text in map(str, texts):
        texture = textures.texture_named(text)
        if not texture:
            raise InputError(unknown_name("texture", text, textures.TEXTURES))
        classes.append(texture)
    return classes


def read_soil(source: TableLike, profile: str | None = None) -> Soil:
    """A soil from a table with a row for each layer, a DSSAT soil file, or the name of a texture such as `sandy-loam`.

    `profile` chooses a profile of a DSSAT file, a sheet of a spreadsheet, or the rows of a table that have it in their
    column `profile`. The name `FILE:PROFILE` does the same.
    """
    if isinstance(source, str | os.PathLike):
        location = _locate(os.fspath(source), Path())
        if location.path is None:
            return _build_from_texture(location.texture)
        source = location.path
        if profile is None:
            profile = location.profile
    table = _read_layer_table(source, profile)
    layers = read_layers(table)
    with blame_file(table.origin):
        return Soil(layers.bottom_cm, texture=layers.classes, **layers.properties)


def find_soil(name: str, folder: Path) -> tuple[Soil, tuple[Path, ...]]:
    """The soil that a flag or an experiment file names, and the file that it is from, if any."""
    location = _locate(name, folder)
    if location.path is None:
        return _build_from_texture(location.texture), ()
    return read_soil(location.path, location.profile), (location.path,)


class _Location(NamedTuple):
    """A file and perhaps its profile, or no file and a texture."""

    path: Path | None = None
    profile: str | None = None
    texture: str = ""


def _locate(name: str, folder: Path) -> _Location:
    """A file that exists comes first."""
    if os.path.isfile(folder / name):  # noqa: PTH113 (Path.is_file raises on a name that is too long)
        return _Location(folder / name)
    file, _, profile = name.rpartition(":")
    if Path(file).suffix or (file and os.path.isfile(folder / file)):  # noqa: PTH113
        return _Location(folder / file, profile.strip())
    if texture := textures.texture_named(name):
        return _Location(texture=texture)
    if re.fullmatch(r"[\w -]*", name):
        raise InputError(f"There is no soil file '{name}'. {unknown_name('texture', name, textures.TEXTURES)}")
    return _Location(folder / name)


def _build_from_texture(texture: str) -> Soil:
    return Soil(textures.BOTTOM_CM, texture=None, **textures.properties_of(texture), **textures.TYPICAL)


def is_texture(soil: Soil) -> bool:
    """Whether it is the soil that a texture's name gives."""
    return soil.bottom_cm == textures.BOTTOM_CM and soil in map(_build_from_texture, textures.TEXTURES)


def _read_layer_table(source: TableLike, profile: str | None) -> Table:
    if not isinstance(source, Path):
        return _select_profile(read_table(source), profile)
    raw = read_bytes(source)
    origin = str(source)
    if is_spreadsheet(raw):
        if profile is not None and profile.lower() in map(str.lower, sheet_names(raw, origin)):
            return read_table(source, names=is_soil_column, sheet=profile)
        return _select_profile(read_table(source, names=is_soil_column), profile)
    text = decode(raw, origin)
    if dssat.is_dssat(text):
        profiles = dssat.split_profiles(text.replace("\u00a0", " "), origin)
        chosen = _choose_profile(profile, list(profiles), origin)
        return dssat.parse_layers(profiles[chosen], f"{origin}:{chosen}")
    return _select_profile(parse_table(text, origin, is_soil_column), profile)


def _select_profile(table: Table, profile: str | None) -> Table:
    """The rows of one profile, where the column `profile` tells several apart."""
    profiles = table.groups(table.texts("profile")) if "profile" in table.columns else {}
    if not profiles and profile is None:
        return table
    return profiles[_choose_profile(profile, list(profiles), table.origin)]


def _choose_profile(profile: str | None, names: list[str], origin: str) -> str:
    if profile is None and len(names) > 1:
        listed = list_some(names, _MOST_PROFILES_LISTED)
        raise FileError(
            f"{origin} holds {len(names)} profiles: {listed}. Choose one, as in {Path(origin).name}:{names[0]}."
        )
    matching = [name for name in names if profile is None or name.lower() == str(profile).lower()]
    if not matching:
        raise FileError(f"{origin}: {unknown_name('profile', str(profile), names)}")
    first = matching[0]
    repeats = [name for name in names if re.fullmatch(rf"{re.escape(first)}{dssat.REPEAT}\d+", name)]
    if repeats:
        warn(f"{origin} has {first} more than once, and the first is used. The others are {', '.join(repeats)}.")
    return profile if profile in matching else first


DEFAULT_SOIL = Soil(
    textures.BOTTOM_CM,
    texture=None,
    wilting_point=0.12,
    field_capacity=0.30,
    saturation=0.45,
    bulk_density=1.4,
    clay=20,
    silt=40,
    ksat=250,
    **textures.TYPICAL,
)
DEFAULT_SOIL_NOTE = (
    "No soil was given, so this run uses a default loam, 150 cm deep "
    "(wilting point 0.12, field capacity 0.30, saturation 0.45)."
)
