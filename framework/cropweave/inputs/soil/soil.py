"""A layered soil."""

import itertools
import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import attrs

from cropweave.declare import standard_inputs, values
from cropweave.declare.variables import Value
from cropweave.errors import FileError, InputError, unknown_name, warn
from cropweave.files.tables.sheets import is_spreadsheet, sheet_names
from cropweave.files.tables.table import Table, TableLike, read_table, table_in
from cropweave.files.text import decoded, read_bytes
from cropweave.inputs.measurements import Profile
from cropweave.inputs.soil import dssat, textures
from cropweave.inputs.soil.columns import LIMITS, is_soil_column, layers_in

_PROPERTIES = {variable.name: variable for variable in standard_inputs.SOIL_PROPERTIES}


@attrs.frozen(init=False)
class Soil:
    """Layers that end at the depths `bottom_cm`, with one value each, or one for all, of every property.

    `wilting_point`, `field_capacity` and `saturation` (m3 m-3) are needed. `bulk_density` (g cm-3), `organic_carbon`,
    `clay` and `silt` (% of mass), `root_growth_factor`, `ksat` (mm d-1) and `ph` are there for models that read them.
    """

    bottom_cm: tuple[float, ...]
    """The depth at which each layer ends."""
    properties: Mapping[str, tuple[float, ...]] = attrs.field(hash=False)
    """The values of each property, from the top layer down."""

    def __init__(self, bottom_cm: Iterable[float], **properties: float | Iterable[float]) -> None:
        depths = tuple(bottom_cm)
        depths = Profile(depths, depths).bottom_cm
        columns = {}
        for name, column in properties.items():
            if name not in _PROPERTIES:
                raise InputError(unknown_name("soil property", name, _PROPERTIES))
            profile = Profile(depths, column if isinstance(column, Iterable) else [column] * len(depths))
            for bottom, value in zip(depths, profile.values, strict=True):
                try:
                    values.check_scalar(value, _PROPERTIES[name])
                except InputError as error:
                    raise InputError(f"In the layer down to {bottom:g} cm, {error}") from error
            columns[name] = profile.values
        if absent := [name for name in LIMITS if name not in columns]:
            raise InputError(f"A soil needs {' and '.join(absent)}.")
        check_water_limits(depths, columns)
        self.__attrs_init__(depths, columns)

    def variables(self, grid_cm: float = 0.0) -> dict[str, Value]:
        """The soil as a model sees it: in its own layers, or cut into layers of `grid_cm`."""
        depth = self.bottom_cm[-1]
        count = math.ceil(min(depth / grid_cm, 1e9) - 1e-9) if grid_cm else len(self.bottom_cm)
        if count > standard_inputs.SOIL_LAYER.capacity:
            raise InputError(
                f"The soil would have {count} layers, but at most {standard_inputs.SOIL_LAYER.capacity} fit. "
                f"Set soil_grid to {math.ceil(depth / standard_inputs.SOIL_LAYER.capacity)} cm or more."
            )
        bottoms = (*(grid_cm * layer for layer in range(1, count)), depth) if grid_cm else self.bottom_cm
        return {
            "soil_layer_count": len(bottoms),
            "layer_bottom": bottoms,
            "layer_thickness": tuple(bottom - top for top, bottom in itertools.pairwise((0.0, *bottoms))),
            **{name: Profile(self.bottom_cm, column).on(bottoms) for name, column in self.properties.items()},
        }


def check_water_limits(bottom_cm: Sequence[float], limits: Mapping[str, Sequence[float]]) -> None:
    for bottom, wilting, capacity, saturation in zip(bottom_cm, *(limits[name] for name in LIMITS), strict=False):
        if not wilting < capacity <= saturation:
            raise InputError(
                f"In the layer down to {bottom:g} cm, wilting_point is {wilting:g}, field_capacity {capacity:g} and "
                f"saturation {saturation:g}. Wilting point must be below field capacity, and that not above saturation."
            )


def read_soil(source: TableLike, profile: str | None = None) -> Soil:
    """A soil from a table with a row for each layer, a DSSAT soil file, or the name of a texture such as `sandy-loam`.

    `profile` chooses a profile of a DSSAT file, a sheet of a spreadsheet, or the rows of a table that have it in their
    column `profile`. The name `FILE:PROFILE` does the same.
    """
    if isinstance(source, str | os.PathLike):
        path, named = _located(os.fspath(source), Path())
        if path is None:
            return _of_texture(named or "")
        source, profile = path, named if profile is None else profile
    table = _layer_table(source, profile)
    layers = layers_in(table)
    try:
        return Soil(**layers)
    except InputError as error:
        raise FileError(f"{table.origin}: {error}") from error


def find_soil(name: str, folder: Path) -> tuple[Soil, tuple[Path, ...]]:
    """The soil that a flag or an experiment file names, and the file that it is from, if any."""
    path, named = _located(name, folder)
    return (_of_texture(named or ""), ()) if path is None else (read_soil(path, named), (path,))


def _located(name: str, folder: Path) -> tuple[Path | None, str | None]:
    """A file and its profile, or no file and a texture. A file that exists comes first."""
    head, _, tail = name.rpartition(":")
    if os.path.isfile(folder / name):  # noqa: PTH113 (Path.is_file raises on a name that is too long)
        return folder / name, None
    if Path(head).suffix or (head and os.path.isfile(folder / head)):  # noqa: PTH113
        return folder / head, tail.strip()
    if texture := textures.texture_named(name):
        return None, texture
    if re.fullmatch(r"[\w -]*", name):
        raise InputError(f"There is no soil file '{name}'. {unknown_name('texture', name, textures.TEXTURES)}")
    return folder / name, None


def _of_texture(texture: str) -> Soil:
    return Soil(textures.BOTTOM_CM, **textures.properties_of(texture), **textures.TYPICAL)


def _layer_table(source: TableLike, profile: str | None) -> Table:
    if not isinstance(source, Path):
        table = read_table(source)
    elif is_spreadsheet(raw := read_bytes(source)):
        if profile is not None and profile.lower() in map(str.lower, sheet_names(raw, str(source))):
            return read_table(source, names=is_soil_column, sheet=profile)
        table = read_table(source, names=is_soil_column)
    elif dssat.is_dssat(text := decoded(raw, str(source))):
        profiles = dssat.profiles_in(text.replace("\u00a0", " "), str(source))
        chosen = _chosen(profile, list(profiles), str(source))
        return dssat.layers_of(profiles[chosen], f"{source}:{chosen}")
    else:
        table = table_in(text, str(source), is_soil_column)
    tables = table.groups(table.texts("profile")) if "profile" in table.columns else {}
    return tables[_chosen(profile, list(tables), table.origin)] if tables or profile is not None else table


def _chosen(profile: str | None, names: list[str], origin: str) -> str:
    if profile is None and len(names) > 1:
        more = f" and {len(names) - 200} more" * (len(names) > 200)
        raise FileError(
            f"{origin} holds {len(names)} profiles: {', '.join(names[:200])}{more}. "
            f"Choose one, as in {Path(origin).name}:{names[0]}."
        )
    matching = [name for name in names if profile is None or name.lower() == str(profile).lower()]
    if not matching:
        raise FileError(f"{origin}: {unknown_name('profile', str(profile), names)}")
    if repeats := [name for name in names if re.fullmatch(rf"{re.escape(matching[0])}{dssat.REPEAT}\d+", name)]:
        warn(f"{origin} has {matching[0]} more than once, and the first is used. The others are {', '.join(repeats)}.")
    return profile if profile in matching else matching[0]


DEFAULT_SOIL = Soil(
    textures.BOTTOM_CM,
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
