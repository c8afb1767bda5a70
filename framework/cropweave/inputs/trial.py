"""A trial folder: the weather, soil, management and measurements of a field experiment."""

import contextlib
import datetime
import math
from collections.abc import Mapping
from pathlib import Path

import attrs

from cropweave.declare import standard_inputs
from cropweave.declare.variables import Variable
from cropweave.errors import InputError, warn
from cropweave.files.dates import ORDERS, as_date, order_in
from cropweave.files.tables.date_columns import is_ambiguous, only_order
from cropweave.files.tables.layout import name_and_unit
from cropweave.files.tables.numerals import is_missing
from cropweave.files.tables.table import Table, read_table
from cropweave.files.text import FilePath
from cropweave.files.toml import read_toml, table_of, text_of
from cropweave.inputs.management import Management, management_in
from cropweave.inputs.measurements import Profile
from cropweave.inputs.soil.columns import depths_in
from cropweave.inputs.soil.soil import Soil, find_soil, read_soil
from cropweave.inputs.value_files import unit_of
from cropweave.inputs.weather.reading import read_weather
from cropweave.inputs.weather.record import Weather

USUAL_VARIABLES = ("lai", "biomass", "grain", "evapotranspiration")

_TABLES = ("management", "observed", "initial", "summary")
_EVENTS = {"anthesis": "flowered", "maturity": "mature"}
_HARVEST = {"grain": "g m-2", "biomass": "g m-2", "lai_max": "m2 m-2"}
_NITROGEN = tuple(Variable(name, "mg kg-1", "Nitrogen per mass of soil.", min=0) for name in ("ammonium", "nitrate"))
_COLUMNS = {"treatment", "date", "event", "amount", "name", "bottom_cm", "water", *USUAL_VARIABLES, *_EVENTS}

Profiles = Mapping[datetime.date, Profile]


@attrs.frozen
class Observed:
    """Measurements of one variable. With `summed_from`, each is the total from that date to the day before its own."""

    points: tuple[tuple[datetime.date, float], ...]
    summed_from: datetime.date | None = None


@attrs.frozen(eq=False)
class Treatment:
    name: str
    management: Management
    soil_water: Profiles
    observed: Mapping[str, Observed]
    events: Mapping[str, datetime.date] = attrs.Factory(dict)
    """The days on which the crop `flowered` and was `mature`, where they are known."""
    harvest: Mapping[str, float] = attrs.Factory(dict)
    """Final `grain` and `biomass` (g m-2), and `lai_max`, where they are known."""
    soil_nitrogen: Mapping[str, Profiles] = attrs.Factory(dict)
    """`ammonium` and `nitrate` by date, in mg N per kg of soil."""


@attrs.frozen(eq=False, repr=False)
class Trial:
    """A field experiment. Make one with `read_trial`."""

    name: str
    """What summaries and plots call it."""
    crop: str
    cultivar: str
    weather: Weather
    """The weather that its treatments share."""
    soil: Soil | None
    """The soil, if the trial has one."""
    treatments: Mapping[str, Treatment]
    """By label. Each has a `name` and a `management`."""
    files: tuple[Path, ...] = ()
    """Every file that was read to make it."""

    def __repr__(self) -> str:
        return f"<Trial {self.name}: treatments {', '.join(self.treatments)}>"


def read_trial(folder: FilePath) -> Trial:
    """A trial from a folder with trial.toml, weather.csv, management.csv and observed.csv.

    It may also have soil.csv, initial.csv and summary.csv. Each table may be xlsx instead.
    """
    folder = Path(folder)
    files = _files_in(folder)
    path = files["trial"]
    about = read_toml(path, ["name", "crop", "cultivar", "site", "soil", "observed"])
    site = table_of(about.get("site", {}), f"{path}: site", [variable.name for variable in standard_inputs.SITE])
    name, crop, cultivar = (text_of(about.get(key, ""), f"{path}: {key}") for key in ("name", "crop", "cultivar"))
    tables = _dated({key: read_table(files[key], names=_COLUMNS) for key in _TABLES if key in files}, files["weather"])
    columns = _observed_columns(about.get("observed", {}), tables["observed"], path)
    treatments = {label: _treatment(label, rows, columns) for label, rows in _by_treatment(tables).items()}
    soil: Soil | None
    soil_files: tuple[Path, ...] = ()
    if "soil" in about:
        soil, soil_files = find_soil(text_of(about["soil"], f"{path}: soil"), folder)
    else:
        soil = read_soil(files["soil"]) if "soil" in files else None
    weather = read_weather(files["weather"], **site)
    return Trial(
        name or folder.resolve().name, crop, cultivar, weather, soil, treatments, (*files.values(), *soil_files)
    )


def _files_in(folder: Path) -> dict[str, Path]:
    try:
        present = sorted(folder.iterdir())
    except (OSError, ValueError) as error:
        raise InputError(f"{folder} is not a trial folder: there is no such folder, or it cannot be read.") from error
    files = {}
    for stem in ("trial", "weather", "soil", *_TABLES):
        names = ["trial.toml"] if stem == "trial" else [f"{stem}.csv", f"{stem}.xlsx"]
        found = [path for path in present if path.name.lower() in names]
        if len(found) > 1:
            raise InputError(f"{folder} has both {found[0].name} and {found[1].name}. Move one out of it.")
        if found:
            files[stem] = found[0]
        elif stem not in ("soil", "initial", "summary"):
            raise InputError(f"{folder} is not a trial folder: it has no {names[0]}.")
    return files


def _dated(tables: dict[str, Table], weather: Path) -> dict[str, Table]:
    """A short column such as 12/05/1982 takes the order of day and month that the trial's other dates show."""
    dated = [(key, name) for key in tables for name in ("date", *_EVENTS) if name in tables[key].columns]
    evidence = [tables[key].columns[name] for key, name in dated]
    for key, name in dated:
        table = tables[key]
        if order_in(table.units.get(name, "")) or not is_ambiguous(table.columns[name]):
            continue
        if not (order := only_order(evidence, table.columns[name])):
            with contextlib.suppress(InputError):  # the weather may be in a format of its own
                order = only_order([*evidence, read_table(weather).columns.get("date", [])], table.columns[name])
        if order:
            tables[key] = attrs.evolve(table, units=table.units | {name: ORDERS[order]})
    return tables


def _by_treatment(tables: Mapping[str, Table]) -> dict[str, dict[str, Table]]:
    labels = dict.fromkeys(tables["management"].texts("treatment"))
    if all(label.endswith(".0") for label in labels):
        labels = dict.fromkeys(label.removesuffix(".0") for label in labels)
    if not labels:
        raise InputError(f"{tables['management'].origin} has no treatments. Give each a row with its sowing.")
    alike = {_plain(label): label for label in labels}
    rows: dict[str, dict[str, Table]] = {label: {} for label in labels}
    for key, table in tables.items():
        texts = (text if text in labels else alike.get(_plain(text), text) for text in table.texts("treatment"))
        for label, own in table.groups(texts).items():
            if not label:
                raise own.error(0, "treatment", "a label is needed in every row.")
            if label in labels:
                rows[label][key] = own
                continue
            error = own.error(0, "treatment", f"'{label}' is not in management.csv, which has {', '.join(labels)}.")
            if key != "summary":
                raise error
            warn(f"{error} That row is left out.")
    return rows


def _plain(label: str) -> str:
    """A spreadsheet or a script may have changed `Dry` to `dry`, or `1` to `1.0`."""
    return label.lower().removesuffix(".0")


def _treatment(
    label: str, rows: Mapping[str, Table], columns: Mapping[str, tuple[str, datetime.date | None]]
) -> Treatment:
    management = management_in(rows["management"])
    if management.sowing is None:
        raise InputError(f"{rows['management'].origin}: treatment {label} has no sowing.")
    measured = {name: _observed(rows["observed"], name, *how) for name, how in columns.items() if "observed" in rows}
    initial, summary = rows.get("initial"), rows.get("summary")
    if summary and len(summary.places) > 1:
        raise summary.error(1, "treatment", f"treatment {label} is also at {summary.places[0]}. Give it one row.")
    return Treatment(
        summary.texts("name")[0] if summary and "name" in summary.columns else "",
        management,
        _profiles(initial, "water", standard_inputs.SOIL_WATER_CONTENT),
        {name: each for name, each in measured.items() if each.points},
        _events(summary) if summary else {},
        _harvest(summary) if summary else {},
        {each.name: profiles for each in _NITROGEN if (profiles := _profiles(initial, each.name, each))},
    )


def _observed_columns(declared: object, observed: Table, path: Path) -> dict[str, tuple[str, datetime.date | None]]:
    columns: dict[str, tuple[str, datetime.date | None]] = {
        name: (name, None) for name in USUAL_VARIABLES if name in observed.columns
    }
    for written, entry in table_of(declared, f"{path}: observed").items():
        name, where = written.lower() if unit_of(written.lower()) else written, f"{path}: observed.{written}"
        how = table_of(entry, where, ["column", "summed_from"])
        column = name_and_unit(text_of(how.get("column", name), f"{where}.column"))[0]
        observed.require(column)
        try:
            columns[name] = column, as_date(how["summed_from"]) if "summed_from" in how else None
        except InputError as error:
            raise InputError(f"{where}.summed_from: {error}") from error
    return columns


def _observed(table: Table, name: str, column: str, summed_from: datetime.date | None) -> Observed:
    unit = unit_of(name)
    if column in table.units and not unit:
        warn(f"{table.origin}: {column} is not converted from {table.units[column]}. It must be in the model's unit.")
    points = zip(table.dates(), table.numbers(column, unit=unit), strict=True)
    return Observed(tuple(sorted(point for point in points if not math.isnan(point[1]))), summed_from)


def _events(summary: Table) -> dict[str, datetime.date]:
    known = [name for name in _EVENTS if name in summary.columns and not is_missing(summary.texts(name)[0])]
    events = {_EVENTS[name]: summary.dates(name)[0] for name in known}
    if len(events) == len(_EVENTS) and events["mature"] < events["flowered"]:
        raise summary.error(0, "maturity", f"{events['mature']} is before anthesis, on {events['flowered']}.")
    return events


def _harvest(summary: Table) -> dict[str, float]:
    figures = {name: summary.numbers(name, unit=unit)[0] for name, unit in _HARVEST.items() if name in summary.columns}
    for name in (name for name, figure in figures.items() if figure < 0):
        raise summary.error(0, name, f"it cannot be {figures[name]:g}. Leave the cell empty if it was not measured.")
    return {name: figure for name, figure in figures.items() if not math.isnan(figure)}


def _profiles(table: Table | None, column: str, variable: Variable) -> Profiles:
    if table is None or column not in table.columns:
        return {}
    profiles = {}
    for date, layers in sorted(table.groups(table.dates()).items()):
        known = [not is_missing(text) for text in layers.texts(column)]
        if not any(known):
            continue
        if variable in _NITROGEN and not all(known):
            warn(f"{layers.error(known.index(False), column, 'no value,')} so the profile of {date} is left out.")
            continue
        contents = layers.numbers(column, complete=True, unit=variable.unit)
        for row, content in enumerate(contents):
            if not variable.allows(content):
                raise layers.error(row, column, f"it cannot be {content:g} ({variable.allowed}).")
        profiles[date] = Profile(depths_in(layers), contents)
    return profiles
