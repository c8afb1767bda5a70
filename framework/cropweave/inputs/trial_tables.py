"""What a trial measured, from its tables `observed`, `summary` and `initial`."""

import datetime
import math
from collections.abc import Collection, Mapping

import attrs

from cropweave.declare import standard_inputs
from cropweave.declare.stated_units import converts, split_unit
from cropweave.declare.variables import Variable
from cropweave.errors import InputError, nearest_name, warn
from cropweave.files.dates import as_date
from cropweave.files.tables import columns
from cropweave.files.tables.layout import parse_heading
from cropweave.files.tables.numerals import is_missing
from cropweave.files.tables.table import Table
from cropweave.files.toml import as_table, as_text
from cropweave.inputs.measurements import Profile
from cropweave.inputs.soil.columns import is_depth_column, read_depths
from cropweave.plugins import registry

USUAL_VARIABLES = ("lai", "biomass", "grain", "evapotranspiration")
EVENTS = {"anthesis": "flowered", "maturity": "mature"}
"""The event that each column of dates in the summary gives."""
_HARVEST = {
    "grain": Variable("grain", "g m-2", min=0),
    "biomass": Variable("biomass", "g m-2", min=0),
    "lai_max": Variable("lai_max", "m2 m-2", min=0),
}
_PROFILES = {"water": standard_inputs.SOIL_WATER_CONTENT, **standard_inputs.INITIAL_SOIL_NITROGEN}
COLUMNS = {"treatment", "date", "name", "bottom_cm", *USUAL_VARIABLES, *EVENTS, *_HARVEST, *_PROFILES}

_OTHER_NAMES = {
    "grain": "yield grain_yield seed_yield gy gwad hwam",
    "biomass": "agb dry_matter total_biomass shoot_biomass above_ground_biomass aboveground_biomass cwad cwam",
    "lai": "leaf_area_index laid",
    "lai_max": "max_lai peak_lai maximum_lai laix",
    "evapotranspiration": "et eta",
    "anthesis": "flowering flowered flowering_date anthesis_date silking adat",
    "maturity": "mature maturity_date physiological_maturity mdat",
    "water": "sw swc theta moisture soil_moisture soil_water water_content soil_water_content sh2o",
    "ammonium": "nh4 nh4_n snh4",
    "nitrate": "no3 no3_n sno3",
}
"""They are suggested and not taken, since a yield may be at 14 % moisture, and soil water in mm."""
_SAMPLING_SLACK = 1.05
"""Grain and biomass may be from different samples."""

Profiles = Mapping[datetime.date, Profile]


@attrs.frozen
class Observed:
    """Measurements of one variable. With `summed_from`, each is the total from that date to the day before its own."""

    points: tuple[tuple[datetime.date, float], ...]
    summed_from: datetime.date | None = None
    unit: str = ""
    """As the table states it, for a variable whose own unit only the model knows."""


@attrs.frozen
class ObservedColumn:
    """Where the table of observations has a variable."""

    column: str
    summed_from: datetime.date | None = None


def prepare_observed(table: Table, declared: object) -> tuple[Table, dict[str, ObservedColumn]]:
    """By variable, the columns of the usual ones that the table has, and of those that trial.toml has `declared`."""
    catalogue = registry.catalogue()
    sources = {name: _read_declaration(name, entry, table) for name, entry in _name_declared(declared).items()}
    for name, source in sources.items():
        variable = catalogue.get(name)
        unit = split_unit(source.column).unit
        if variable and unit and source.column not in table.units and converts(unit, variable):
            table = columns.rename_column(table, source.column, source.column, unit)
    usual = [name for name in USUAL_VARIABLES if name not in sources]
    table = columns.take_units_from_names(table, {name: each for name in usual if (each := catalogue.get(name))})
    found = {name: ObservedColumn(name) for name in USUAL_VARIABLES if name in table.columns} | sources
    advice = "To score one, name it in trial.toml: under [observed.VARIABLE], write column = 'COLUMN'."
    measured = [source.column for source in found.values()]
    _warn_of_unused(table, ["treatment", "date"], measured, USUAL_VARIABLES, advice)
    return table, found


def _name_declared(declared: object) -> dict[str, object]:
    """A name from the catalogue may be in any letter case."""
    entries = as_table(declared, "observed")
    return {name.lower() if registry.catalogue().get(name.lower()) else name: entry for name, entry in entries.items()}


def _read_declaration(name: str, entry: object, table: Table) -> ObservedColumn:
    where = f"observed.{name}"
    options = as_table(entry, where, ["column", "summed_from"])
    column = parse_heading(as_text(options.get("column", name), f"{where}.column")).name
    table.require(column)
    try:
        return ObservedColumn(column, as_date(options["summed_from"]) if "summed_from" in options else None)
    except InputError as error:
        raise InputError(f"{where}.summed_from: {error}") from error


def prepare_summary(table: Table) -> Table:
    table = columns.take_units_from_names(table, _HARVEST)
    measured = [*EVENTS, *_HARVEST]
    _warn_of_unused(table, ["treatment", "name"], measured, measured)
    return table


def prepare_initial(table: Table) -> Table:
    table = columns.take_units_from_names(table, _PROFILES)
    labels = ["treatment", "date", *filter(is_depth_column, table.columns)]
    _warn_of_unused(table, labels, _PROFILES, _PROFILES)
    return table


def _warn_of_unused(
    table: Table, labels: Collection[str], measured: Collection[str], known: Collection[str], advice: str = ""
) -> None:
    """`labels` are the columns that say where a measurement belongs, and `known` the names that would be read."""
    used = [*labels, *measured]
    absent = [name for name in known if name not in table.columns]
    renamings = []
    for column in columns.list_unused(table, used):
        if name := _suggest_name(column, absent):
            renamings.append(f"If {column} is {name}, rename it so.")
    columns.warn_of_unused(table, used, " ".join([*renamings, advice]))
    holding_values = columns.list_unused(table, ())
    if not any(column in measured for column in holding_values):
        warn(f"{table.origin} gives nothing: it has no value of {', '.join(known)}.")


def _suggest_name(column: str, absent: Collection[str]) -> str | None:
    stem = split_unit(column).name
    for name in absent:
        if stem in _OTHER_NAMES[name].split():
            return name
    near = nearest_name(column, absent)
    is_misspelling = near is not None and abs(len(near) - len(column)) <= 1 and near[0] == column[0]
    return near if is_misspelling else None


def read_observed(table: Table, sources: Mapping[str, ObservedColumn]) -> dict[str, Observed]:
    """Each variable that has a measurement in these rows."""
    dates = table.dates()
    observed = {}
    by_row = {}
    for name, source in sources.items():
        variable = registry.catalogue().get(name)
        if variable is None:
            by_row[name] = table.numbers(source.column)
        elif source.summed_from:  # a total may pass a day's limits
            by_row[name] = columns.read_values(table, source.column, attrs.evolve(variable, max=None))
        else:
            by_row[name] = columns.read_values(table, source.column, variable)
        points = [(date, number) for date, number in zip(dates, by_row[name], strict=True) if not math.isnan(number)]
        if points:
            unconverted = "" if variable else table.units.get(source.column, "")
            observed[name] = Observed(tuple(sorted(points)), source.summed_from, unconverted)
    _compare_grain_with_biomass(table, by_row)
    return observed


def _compare_grain_with_biomass(table: Table, by_row: Mapping[str, list[float]]) -> None:
    for place, grain, biomass in zip(table.places, by_row.get("grain", ()), by_row.get("biomass", ()), strict=False):
        if grain > biomass * _SAMPLING_SLACK:
            warn(
                f"{table.origin}, {place}: grain ({grain:g} g m-2) is above biomass ({biomass:g} g m-2), "
                "which should include it. Check their units."
            )
            return


def read_events(summary: Table, sowing: datetime.date) -> dict[str, datetime.date]:
    """From one row. They must come in order."""
    events = {}
    earlier = "sowing"
    earlier_date = sowing
    for column, event in EVENTS.items():
        if column not in summary.columns or is_missing(summary.texts(column)[0]):
            continue
        [date] = summary.dates(column)
        if date < earlier_date:
            raise summary.error(0, column, f"{date} is before {earlier}, on {earlier_date}.")
        events[event] = date
        earlier = column
        earlier_date = date
    return events


def read_harvest(summary: Table) -> dict[str, float]:
    """From one row."""
    present = [name for name in _HARVEST if name in summary.columns]
    by_row = {name: columns.read_values(summary, name, _HARVEST[name]) for name in present}
    _compare_grain_with_biomass(summary, by_row)
    return {name: figure for name, [figure] in by_row.items() if not math.isnan(figure)}


def read_profiles(table: Table) -> dict[str, Profiles]:
    """Those of `water`, `ammonium` and `nitrate` that these rows have."""
    present = [column for column in _PROFILES if column in table.columns]
    profiles = {column: _read_profiles_of(table, column) for column in present}
    return {column: by_date for column, by_date in profiles.items() if by_date}


def _read_profiles_of(table: Table, column: str) -> Profiles:
    profiles = {}
    for date, layers in sorted(table.groups(table.dates()).items()):
        gaps = [row for row, text in enumerate(layers.texts(column)) if is_missing(text)]
        if len(gaps) == len(layers.places):
            continue
        if gaps and column in standard_inputs.INITIAL_SOIL_NITROGEN:
            warn(f"{layers.place_of(gaps[0], column)}: no value, so the profile of {date} is left out.")
            continue
        contents = columns.read_values(layers, column, _PROFILES[column], complete=True)
        profiles[date] = Profile(read_depths(layers), contents)
    return profiles
