"""Recognises the columns of a table of soil layers, and gives them our names and units."""

import contextlib
import math
import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

import attrs

from cropweave.declare import standard_inputs
from cropweave.declare.variables import Variable
from cropweave.errors import FileError, join_words, list_some, unknown_name, warn
from cropweave.files.tables.columns import warn_of_unused
from cropweave.files.tables.table import Table
from cropweave.inputs.soil import textures
from cropweave.inputs.soil.checks import LIMITS
from cropweave.inputs.soil.completion import FRACTIONS, SOURCES, WAYS_TO_LIMITS, has_texture
from cropweave.inputs.soil.depths import DEPTHS, find_unused_depths, read_bottoms
from cropweave.inputs.soil.likely_units import Doubt, doubt_units

PROPERTIES = {
    variable.name: variable for variable in (*standard_inputs.SOIL_PROPERTIES, standard_inputs.CURVE_NUMBER, *SOURCES)
}
"""The numbers that a soil may state."""

_NAMES = {
    "bottom": "bottom lower_depth bottom_depth depth_bottom depth_to layer_bottom lower_boundary base slb",
    "depth": "depth soil_depth layer_depth",
    "top": "top upper_depth top_depth depth_top depth_from layer_top upper_boundary",
    "thickness": "thickness layer_thickness dlayer dlayr dz",
    "wilting_point": (
        "wilting_point permanent_wilting_point wilting wp pwp ll ll15 lower_limit theta_wp thwp slll wv1500"
    ),
    "field_capacity": "field_capacity fc dul drained_upper_limit theta_fc thfc sdul wv0033",
    "saturation": "saturation sat saturated_water_content theta_sat theta_s ths ssat",
    "bulk_density": "bulk_density dry_bulk_density bd bdod sbdm",
    "organic_carbon": "organic_carbon soil_organic_carbon organic_c oc soc sloc",
    "organic_matter": "organic_matter soil_organic_matter om som",
    "sand": "sand sand_content",
    "clay": "clay clay_content slcl",
    "silt": "silt silt_content slsi",
    "root_growth_factor": "root_growth_factor srgf",
    "ksat": "ksat ks saturated_conductivity saturated_hydraulic_conductivity ssks",
    "ph": "ph ph_h2o ph_water slhw",
    "curve_number": "curve_number runoff_curve_number cn2 slro",  # cn may be the ratio of carbon to nitrogen
    "texture": "texture texture_class textural_class soil_texture usda_texture",
}
_MEANINGS = {name.replace("_", ""): meaning for meaning, names in _NAMES.items() for name in names.split()}
_EXTRAS = ("sand", "organic_matter", "curve_number", "texture")
_NEVER_ZERO = ("bulk_density", "ph")
"""Tables that were made from DSSAT's files have 0 where these are not known."""
_LABELS = ("profile", "layer", "horizon")
_DSSAT_UNITS = {"slb": "cm", "ssks": "cm h-1", "sloc": "%", "slcl": "%", "slsi": "%"}
_SUFFIX = re.compile(r"(?:[cm]?m|in|ft|[cdkm]?g|%|pct|percent|vol%|frac|fraction|c?m3|cm³|m³)(?:[_/].*)?")
_TENTHS_OF_PH = re.compile(r".*[x*\u00d7] ?10", re.IGNORECASE)
_MOST_PLACES = 5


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
    return meaning is not None and meaning.quantity in DEPTHS


class Layers(NamedTuple):
    bottom_cm: list[float]
    properties: dict[str, list[float]]
    """Those that every layer has. A water limit is NaN where it is to be estimated."""
    classes: list[str] | None
    """The texture of each layer, where nothing better gives the water limits."""


def read_layers(table: Table) -> Layers:
    table, columns = _recognise_columns(table, _NAMES)
    _require_limits(table, columns)
    table = _drop_row_at_surface(table, columns)
    if not table.places:
        raise FileError(f"{table.origin} has no layers. Give a row for each.")
    bottoms = read_bottoms(table, columns)
    numbers = _read_properties(table, columns)
    gaps = {name: [row for row, number in enumerate(column) if math.isnan(number)] for name, column in numbers.items()}
    properties = {name: column for name, column in numbers.items() if name in LIMITS or not gaps[name]}

    classes = None if has_texture(properties) else _read_classes(table, columns, gaps)
    if not classes and not has_texture(properties):
        properties.pop("sand", None)  # it serves only with silt or clay

    left_out = [name for name in numbers if name not in properties and 0 < len(gaps[name]) < len(bottoms)]
    _warn_of_unused(table, columns, [*properties, *left_out, *(["texture"] if classes else [])])
    for name in left_out:
        places = list_some([table.places[row] for row in gaps[name]], _MOST_PLACES)
        warn(f"{table.origin}: {name} is left out, because it has no value at {places}.")
    return Layers(bottoms, properties, classes)


def _require_limits(table: Table, columns: dict[str, str]) -> None:
    if has_texture(columns) or "texture" in columns:
        return
    try:
        table.require(*(name for name in LIMITS if name not in columns))
    except FileError as error:
        raise FileError(f"{error} {WAYS_TO_LIMITS}") from error


def _drop_row_at_surface(table: Table, columns: dict[str, str]) -> Table:
    """A layer whose base is at 0 holds nothing. Under `depth`, a 0 may rather show that the depths are tops."""
    bottoms = table.texts(columns["bottom"]) if "bottom" in columns else []
    if len(bottoms) < 2 or not re.fullmatch(r"0[.,]?0*", bottoms[0]):
        return table
    warn(f"{table.origin}: {table.places[0]} is left out, because that layer ends at a depth of 0.")
    return table.select_rows(range(1, len(table.places)))


def _read_properties(table: Table, columns: dict[str, str]) -> dict[str, list[float]]:
    """In our units, with NaN for missing values."""
    numbers = {}
    for name in PROPERTIES:
        if name in columns:
            with _spare_extra(name, columns):
                numbers[name] = _read_property(table, name, columns[name])
    for name in _NEVER_ZERO:
        if name in numbers and all(number == 0 for number in numbers[name]):
            warn(f"{table.origin}: {name} is 0 in every layer, so it is taken as not known.")
            numbers[name] = [math.nan] * len(table.places)
    unitless = {name: column for name, column in numbers.items() if not _states_unit(table, columns[name])}
    doubts = list(doubt_units(unitless, columns))
    in_range = {}
    for name, column in numbers.items():
        with _spare_extra(name, columns):
            _check_range(table, columns[name], PROPERTIES[name], column, doubts)
            in_range[name] = column
    for doubt in doubts:
        if in_range.keys() >= set(doubt.properties):
            warn(f"{table.origin}: {doubt.finding} {doubt.remedy}")
    return in_range


@contextlib.contextmanager
def _spare_extra(name: str, columns: Collection[str]) -> Iterator[None]:
    """A table that has its water limits opens without an extra column that cannot be read."""
    try:
        yield
    except FileError as error:
        if name not in _EXTRAS or not all(limit in columns for limit in LIMITS):
            raise
        warn(error)


def _check_range(table: Table, column: str, variable: Variable, numbers: list[float], doubts: list[Doubt]) -> None:
    for row, number in enumerate(numbers):
        if not math.isnan(number) and not variable.allows(number):
            problem = f"{variable.name} cannot be {number:g} ({variable.allowed})."
            remedies = [doubt.remedy for doubt in doubts if variable.name in doubt.properties]
            raise table.error(row, column, " ".join([problem, *remedies]))


def _states_unit(table: Table, column: str) -> bool:
    """Brackets after pH mostly name the method."""
    if _meaning_of(column) == _Meaning("ph", ""):
        return bool(_TENTHS_OF_PH.fullmatch(table.units.get(column, "")))
    return column in table.units or any(text.endswith("%") for text in table.texts(column))


def _read_property(table: Table, name: str, column: str) -> list[float]:
    if name == "ph":
        scale = 10 if _states_unit(table, column) else 1
        return [number / scale for number in table.numbers(column)]
    numbers = table.numbers(column, unit=PROPERTIES[name].unit)
    if name == standard_inputs.CURVE_NUMBER.name:  # the surface has one, which any row may state
        first = next((number for number in numbers if not math.isnan(number)), math.nan)
        return [first if math.isnan(number) else number for number in numbers]
    return numbers


def _read_classes(table: Table, columns: dict[str, str], gaps: dict[str, list[int]]) -> list[str] | None:
    """For a table whose sand, silt and clay give no estimate. None if it has all its water limits."""
    lacking = [name for name in LIMITS if name not in columns or gaps[name]]
    if not lacking:
        return None
    if "texture" not in columns:
        name = next(name for name in (*lacking, *FRACTIONS) if gaps.get(name))
        problem = f"a value is needed. {WAYS_TO_LIMITS}"
        if name in FRACTIONS:
            problem = f"a value is needed, to estimate {join_words(lacking)}."
        raise table.error(gaps[name][0], columns[name], problem)
    classes = table.texts(columns["texture"])
    for row, text in enumerate(classes):
        if not textures.texture_named(text):
            raise table.error(row, columns["texture"], unknown_name("texture", text, textures.TEXTURES))
    return classes


def _warn_of_unused(table: Table, columns: dict[str, str], quantities: Collection[str]) -> None:
    used = {column for quantity, column in columns.items() if quantity in (*quantities, *DEPTHS)}
    used -= set(find_unused_depths(table, columns))
    warn_of_unused(table, [*used, *_LABELS])


def read_depths(table: Table) -> list[float]:
    """The base of each layer in cm, in a table of measurements."""
    table, columns = _recognise_columns(table, DEPTHS)
    return read_bottoms(table, columns)


def _recognise_columns(table: Table, wanted: Collection[str]) -> tuple[Table, dict[str, str]]:
    """The table with the units that its names imply, and the column of each wanted quantity that it has."""
    columns: dict[str, str] = {}
    units = dict(table.units)
    for column in table.columns:
        meaning = _meaning_of(column)
        if meaning is None or meaning.quantity not in wanted:
            continue
        quantity = meaning.quantity
        if quantity in columns and quantity in _EXTRAS:
            continue  # it is named as unused
        if quantity in columns:
            raise FileError(f"{table.origin}: {columns[quantity]} and {column} are both {quantity}. Remove one.")
        columns[quantity] = column
        unit = units.get(column) or meaning.unit or _DSSAT_UNITS.get(column)
        if unit:
            units[column] = unit
    return attrs.evolve(table, units=units), columns
