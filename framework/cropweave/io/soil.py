"""A layered soil."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence

import attrs

from cropweave.compose.measurements import Profile
from cropweave.declare import given, values
from cropweave.declare.variables import Value
from cropweave.errors import InputError, unknown_name
from cropweave.io.tables import TableLike, read_table

_PROPERTIES = {variable.name: variable for variable in given.SOIL_PROPERTIES}
_LIMITS = ("wilting_point", "field_capacity", "saturation")


@attrs.frozen(init=False)
class Soil:
    """Layers that end at the depths `bottom_cm`, with one value each, or one for all, of every property.

    `wilting_point`, `field_capacity` and `saturation` (m3 m-3) are needed. `bulk_density` (g cm-3), `organic_carbon`,
    `clay` and `silt` (% of mass), `root_growth_factor`, `ksat` (mm d-1) and `ph` are there for models that read them.
    """

    bottom_cm: tuple[float, ...]
    properties: Mapping[str, tuple[float, ...]] = attrs.field(hash=False)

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
                    values.checked_scalar(value, _PROPERTIES[name])
                except InputError as error:
                    raise InputError(f"In the layer down to {bottom:g} cm, {error}") from error
            columns[name] = profile.values
        if absent := [name for name in _LIMITS if name not in columns]:
            raise InputError(f"A soil needs {' and '.join(absent)}.")
        check_water_limits(depths, columns)
        self.__attrs_init__(depths, columns)

    def variables(self, grid_cm: float = 0.0) -> dict[str, Value]:
        """The soil as a model sees it: in its own layers, or cut into layers of `grid_cm`."""
        depth = self.bottom_cm[-1]
        count = math.ceil(min(depth / grid_cm, 1e9) - 1e-9) if grid_cm else len(self.bottom_cm)
        if count > given.SOIL_LAYER.capacity:
            raise InputError(
                f"The soil would have {count} layers, but at most {given.SOIL_LAYER.capacity} fit. "
                f"Set soil_grid to {math.ceil(depth / given.SOIL_LAYER.capacity)} cm or more."
            )
        bottoms = (*(grid_cm * layer for layer in range(1, count)), depth) if grid_cm else self.bottom_cm
        return {
            "soil_layer_count": len(bottoms),
            "layer_bottom": bottoms,
            "layer_thickness": tuple(bottom - top for top, bottom in itertools.pairwise((0.0, *bottoms))),
            **{name: Profile(self.bottom_cm, column).on(bottoms) for name, column in self.properties.items()},
        }


def check_water_limits(bottom_cm: Sequence[float], limits: Mapping[str, Sequence[float]]) -> None:
    for bottom, wilting, capacity, saturation in zip(bottom_cm, *(limits[name] for name in _LIMITS), strict=False):
        if not wilting < capacity <= saturation:
            raise InputError(
                f"In the layer down to {bottom:g} cm, wilting_point is {wilting:g}, field_capacity {capacity:g} and "
                f"saturation {saturation:g}. Wilting point must be below field capacity, and that not above saturation."
            )


def read_soil(source: TableLike) -> Soil:
    """A soil from a CSV file or a DataFrame, with a row for each layer and the columns that `Soil` takes."""
    table = read_table(source)
    table.require("bottom_cm", *_LIMITS)
    measured = [name for name in _PROPERTIES if name in _LIMITS or (name in table.columns and any(table.texts(name)))]
    columns = {name: table.numbers(name, complete=True) for name in ("bottom_cm", *measured)}
    try:
        return Soil(**columns)
    except InputError as error:
        raise InputError(f"{table.origin}: {error}") from error


DEFAULT_SOIL = Soil(
    (10, 30, 60, 90, 120, 150),
    wilting_point=0.12,
    field_capacity=0.30,
    saturation=0.45,
    bulk_density=1.4,
    organic_carbon=(1.5, 1.0, 0.5, 0.3, 0.2, 0.1),
    clay=20,
    silt=40,
    root_growth_factor=1,
    ksat=250,
    ph=6.5,
)
DEFAULT_SOIL_NOTE = (
    "No soil was given, so this run uses a default loam, 150 cm deep "
    "(wilting point 0.12, field capacity 0.30, saturation 0.45)."
)
