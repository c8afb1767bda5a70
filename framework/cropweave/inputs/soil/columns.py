"""Recognises the columns of a table of soil layers, and gives them our names and units."""

import itertools
import math
import re
from collections.abc import Collection
from typing import Any, NamedTuple

import attrs

from cropweave.declare import standard_inputs
from cropweave.errors import FileError, warn
from cropweave.files.tables.table import Table

LIMITS = ("wilting_point", "field_capacity", "saturation")

_NAMES = {
    "bottom": "bottom lower_depth bottom_depth depth_bottom depth_to layer_bottom lower_boundary base slb",
    "depth": "depth soil_depth layer_depth",
    "top": "top upper_depth top_depth depth_top depth_from layer_top upper_boundary",
    "thickness": "thickness layer_thickness dlayer dlayr dz",
    "wilting_point": "wilting_point permanent_wilting_point wilting wp pwp ll ll15 lower_limit theta_wp thwp slll",
    "field_capacity": "field_capacity fc dul drained_upper_limit theta_fc thfc sdul",
    "saturation": "saturation sat saturated_water_content theta_sat theta_s ths ssat",
    "bulk_density": "bulk_density dry_bulk_density bd sbdm",
    "organic_carbon": "organic_carbon soil_organic_carbon organic_c oc soc sloc",
    "clay": "clay clay_content slcl",
    "silt": "silt silt_content slsi",
    "root_growth_factor": "root_growth_factor srgf",
    "ksat": "ksat ks saturated_conductivity saturated_hydraulic_conductivity ssks",
    "ph": "ph ph_h2o ph_water slhw",
}
_MEANINGS = {name.replace("_", ""): meaning for meaning, names in _NAMES.items() for name in names.split()}
_PROPERTIES = {variable.name: variable for variable in standard_inputs.SOIL_PROPERTIES}
_DEPTHS = ("bottom", "depth", "top", "thickness")
_LABELS = ("profile", "layer", "horizon")
_DSSAT_UNITS = {"slb": "cm", "ssks": "cm h-1"}
_SUFFIX = re.compile(r"(?:[cm]?m|in|ft|k?g|mg|%|pct|percent|vol%|frac|fraction|c?m3|cm³|m³)(?:[_/].*)?")
_RANGE = re.compile(r"([\d.,]+) ?(?:[-\u2013]|to) ?([\d.,]+)")


class _Meaning(NamedTuple):
    quantity: str
    """Our name for what a column holds."""
    unit: str
    """Any unit at the end of the column's name, as in `depth_mm`."""


def _meaning_of(column: str) -> _Meaning | None:
    """From the longest start of the name that is known, and that only a unit follows."""
    words = re.sub(r"[-,.](?!\d)|(?=%)(?<!vol)", "_", column[:80]).split("_")
    for count in range(len(words), 0, -1):
        quantity = _MEANINGS.get("".join(words[:count]))
        suffix = "_".join(word for word in words[count:] if word)
        if quantity and (not suffix or _SUFFIX.fullmatch(suffix)):
            joint = " " if "-" in suffix else "/"  # g_cm-3 is a product, and g_cm3 a ratio
            return _Meaning(quantity, suffix.replace("_", joint))
    return None


def is_soil_column(column: str) -> bool:
    return _meaning_of(column) is not None


def is_depth_column(column: str) -> bool:
    meaning = _meaning_of(column)
    return meaning is not None and meaning.quantity in _DEPTHS


def read_layers(table: Table) -> dict[str, list[float]]:
    """`bottom_cm`, and each property that every layer has."""
    table, columns = _recognise_columns(table, _NAMES)
    unused = [column for column in table.columns if column not in (*columns.values(), *_LABELS)]
    if unused:
        warn(f"{table.origin}: these columns are not used: {', '.join(unused)}.")
    table.require(*(name for name in LIMITS if name not in columns))
    if not table.places:
        raise FileError(f"{table.origin} has no layers. Give a row for each.")
    layers = {"bottom_cm": _read_bottoms(table, columns)}
    for name in _PROPERTIES:
        if name not in columns:
            continue
        numbers = _read_property(table, name, columns[name])
        gaps = [place for place, number in zip(table.places, numbers, strict=True) if math.isnan(number)]
        if not gaps:
            layers[name] = numbers
        elif len(gaps) < len(numbers):
            warn(f"{table.origin}: {name} is left out, because it has no value at {', '.join(gaps)}.")
    _warn_of_fractions(table, columns, layers)
    return layers


def _read_property(table: Table, name: str, column: str) -> list[float]:
    variable = _PROPERTIES[name]
    unit = None if name == "ph" else variable.unit
    numbers = table.numbers(column, complete=name in LIMITS, unit=unit)
    for row, number in enumerate(numbers):
        if math.isnan(number) or variable.allows(number):
            continue
        message = f"{name} cannot be {number:g} ({variable.allowed})."
        if name in LIMITS and number > 1:
            message += f" If these are percentages, name the column '{column} (%)'."
        raise table.error(row, column, message)
    return numbers


def _warn_of_fractions(table: Table, columns: dict[str, str], layers: dict[str, list[float]]) -> None:
    """Clay and silt that state no unit, and are all below 1, may not be percentages."""
    contents: list[float] = []
    for name in ("clay", "silt"):
        if name in layers and columns[name] not in table.units:
            contents += layers[name]
    if contents and 0 < max(contents) < 1:
        warn(f"{table.origin}: clay and silt are read as percentages. If they are not, add (fraction) to their names.")


def read_depths(table: Table) -> list[float]:
    """The base of each layer in cm, in a table of measurements."""
    table, columns = _recognise_columns(table, _DEPTHS)
    return _read_bottoms(table, columns)


def _recognise_columns(table: Table, wanted: Collection[str]) -> tuple[Table, dict[str, str]]:
    """The table with the units that its names imply, and the column of each wanted quantity that it has."""
    columns: dict[str, str] = {}
    units = dict(table.units)
    for column in table.columns:
        meaning = _meaning_of(column)
        if meaning is None or meaning.quantity not in wanted:
            continue
        quantity = meaning.quantity
        if quantity in columns:
            raise FileError(f"{table.origin}: {columns[quantity]} and {column} are both {quantity}. Remove one.")
        columns[quantity] = column
        unit = units.get(column) or meaning.unit or _DSSAT_UNITS.get(column)
        if unit:
            units[column] = unit
    return attrs.evolve(table, units=units), columns


class _Bounds(NamedTuple):
    """Of each layer, in cm."""

    tops: list[float]
    bottoms: list[float]


def _read_bottoms(table: Table, columns: dict[str, str]) -> list[float]:
    column = columns.get("bottom") or columns.get("depth") or columns.get("thickness") or "bottom_cm"
    table.require(column)
    if column not in table.units:
        raise FileError(f"{table.origin}: column {column} needs its unit. Name it '{column} (cm)', or use mm or m.")
    bounds = _read_ranges(table, column)
    if bounds is None:
        bounds = _read_bounds(table, column, columns)
    _check_layers_meet(table, column, bounds)
    return bounds.bottoms


def _read_ranges(table: Table, column: str) -> _Bounds | None:
    """From a column in which every cell is a range, such as `0-30`."""
    tops = []
    bottoms = []
    for text in table.texts(column):
        ends = _RANGE.fullmatch(text)
        if not ends:
            return None
        tops.append(ends[1])
        bottoms.append(ends[2])
    unit = table.units[column]
    return _Bounds(_convert_to_cm(table, column, tops, unit), _convert_to_cm(table, column, bottoms, unit))


def _read_bounds(table: Table, column: str, columns: dict[str, str]) -> _Bounds:
    """`column` gives the bottoms, and its unit to any column of tops or thicknesses that states none."""

    def read_cm(name: str) -> list[float]:
        unit = table.units.get(name, table.units[column])
        return _convert_to_cm(table, name, table.columns[name], unit)

    bottoms = read_cm(column)
    if column == columns.get("thickness"):
        bottoms = [round(depth, 9) for depth in itertools.accumulate(bottoms)]
    tops = read_cm(columns["top"]) if "top" in columns else [0.0, *bottoms[:-1]]
    if "thickness" in columns:
        thicknesses = read_cm(columns["thickness"])
        tops = [bottom - thickness for bottom, thickness in zip(bottoms, thicknesses, strict=True)]
    elif column == columns.get("depth") and "top" not in columns:
        warn(f"{table.origin}: {column} is taken as the depth of each layer's base.")
    return _Bounds(tops, bottoms)


def _convert_to_cm(table: Table, column: str, cells: list[Any], unit: str) -> list[float]:
    """The cells are read as that column of the table, so that an error names their place."""
    stand_in = attrs.evolve(table, columns={column: cells}, units={column: unit})
    return stand_in.numbers(column, complete=True, unit="cm")


def _check_layers_meet(table: Table, column: str, bounds: _Bounds) -> None:
    above = 0.0
    for row, (top, bottom) in enumerate(zip(bounds.tops, bounds.bottoms, strict=True)):
        if bottom <= above:
            raise table.error(row, column, f"the depths of layers must be above 0 and increase, unlike {bottom:g} cm.")
        if not math.isclose(top, above, abs_tol=1e-6):
            raise table.error(row, column, f"this layer starts at {top:g} cm, not {above:g}. Layers must meet, from 0.")
        above = bottom
