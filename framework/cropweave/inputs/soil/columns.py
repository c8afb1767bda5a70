"""Recognises the columns of a table of soil layers, and gives them our names and units."""

import itertools
import math
import re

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
_DSSAT_UNITS = {"slb": "cm", "ssks": "cm h-1"}
_SUFFIX = re.compile(r"(?:[cm]?m|in|ft|k?g|mg|%|pct|percent|vol%|frac|fraction|c?m3|cm³|m³)(?:[_/].*)?")
_RANGE = re.compile(r"([\d.,]+) ?(?:[-\u2013]|to) ?([\d.,]+)")


def meaning_of(column: str) -> tuple[str, str] | None:
    """What a column holds, and any unit at the end of its name, as in `depth_mm`."""
    words = re.sub(r"[-,.](?!\d)|(?=%)(?<!vol)", "_", column[:80]).split("_")
    for count in range(len(words), 0, -1):
        meaning, suffix = _MEANINGS.get("".join(words[:count])), "_".join(filter(None, words[count:]))
        if meaning and (not suffix or _SUFFIX.fullmatch(suffix)):
            return meaning, suffix.replace("_", " " if "-" in suffix else "/")
    return None


def is_soil_column(column: str) -> bool:
    return meaning_of(column) is not None


def layers_in(table: Table) -> dict[str, list[float]]:
    """`bottom_cm`, and each property that every layer has."""
    table, columns = _recognised(table)
    if unused := [name for name in table.columns if name not in (*columns.values(), "profile", "layer", "horizon")]:
        warn(f"{table.origin}: these columns are not used: {', '.join(unused)}.")
    table.require(*(name for name in LIMITS if name not in columns))
    if not table.places:
        raise FileError(f"{table.origin} has no layers. Give a row for each.")
    layers = {"bottom_cm": _bottoms(table, columns)}
    for name in (name for name in _PROPERTIES if name in columns):
        variable, column = _PROPERTIES[name], columns[name]
        numbers = table.numbers(column, complete=name in LIMITS, unit=None if name == "ph" else variable.unit)
        for row, number in enumerate(numbers):
            if not math.isnan(number) and not variable.allows(number):
                hint = f" If these are percentages, name the column '{column} (%)'." * (name in LIMITS and number > 1)
                raise table.error(row, column, f"{name} cannot be {number:g} ({variable.allowed}).{hint}")
        if gaps := [place for place, number in zip(table.places, numbers, strict=True) if math.isnan(number)]:
            if len(gaps) < len(numbers):
                warn(f"{table.origin}: {name} is left out, because it has no value at {', '.join(gaps)}.")
        else:
            layers[name] = numbers
    fines = [
        number for name in ("clay", "silt") if columns.get(name) not in table.units for number in layers.get(name, ())
    ]
    if fines and 0 < max(fines) < 1:
        warn(f"{table.origin}: clay and silt are read as percentages. If they are not, add (fraction) to their names.")
    return layers


def depths_in(table: Table) -> list[float]:
    """The base of each layer in cm, in a table of measurements."""
    return _bottoms(*_recognised(table, ("bottom", "depth", "top", "thickness")))


def _recognised(table: Table, wanted: tuple[str, ...] = tuple(_NAMES)) -> tuple[Table, dict[str, str]]:
    columns: dict[str, str] = {}
    units = dict(table.units)
    for column in table.columns:
        if (found := meaning_of(column)) and found[0] in wanted:
            if columns.setdefault(found[0], column) != column:
                raise FileError(f"{table.origin}: {columns[found[0]]} and {column} are both {found[0]}. Remove one.")
            if unit := units.get(column) or found[1] or _DSSAT_UNITS.get(column):
                units[column] = unit
    return attrs.evolve(table, units=units), columns


def _bottoms(table: Table, columns: dict[str, str]) -> list[float]:
    column = next((columns[name] for name in ("bottom", "depth", "thickness") if name in columns), "bottom_cm")
    table.require(column)
    if column not in table.units:
        raise FileError(f"{table.origin}: column {column} needs its unit. Name it '{column} (cm)', or use mm or m.")

    def centimetres(name: str, cells: list[str] | None = None) -> list[float]:
        units = {name: table.units.get(name, table.units[column])}
        own = attrs.evolve(table, units=units, columns={name: cells or table.columns[name]})
        return own.numbers(name, complete=True, unit="cm")

    ranges = [match for text in table.texts(column) if (match := _RANGE.fullmatch(text))]
    if len(ranges) == len(table.places):
        tops, bottoms = (centimetres(column, [match[end] for match in ranges]) for end in (1, 2))
    else:
        bottoms = centimetres(column)
        if column == columns.get("thickness"):
            bottoms = [round(depth, 9) for depth in itertools.accumulate(bottoms)]
        tops = centimetres(columns["top"]) if "top" in columns else [0.0, *bottoms[:-1]]
        if "thickness" in columns:
            tops = [bottom - each for bottom, each in zip(bottoms, centimetres(columns["thickness"]), strict=True)]
        elif column == columns.get("depth") and "top" not in columns:
            warn(f"{table.origin}: {column} is taken as the depth of each layer's base.")
    for row, (above, top, bottom) in enumerate(zip([0.0, *bottoms], tops, bottoms, strict=False)):
        if bottom <= above:
            raise table.error(row, column, f"the depths of layers must be above 0 and increase, unlike {bottom:g} cm.")
        if not math.isclose(top, above, abs_tol=1e-6):
            raise table.error(row, column, f"this layer starts at {top:g} cm, not {above:g}. Layers must meet, from 0.")
    return bottoms
