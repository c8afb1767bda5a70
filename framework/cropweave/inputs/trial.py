"""A trial folder: the weather, soil, management and measurements of a field experiment."""

import contextlib
import datetime
import math
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from cropweave.declare import standard_inputs
from cropweave.declare.variables import Variable
from cropweave.errors import FileError, InputError, warn
from cropweave.files.dates import ORDERS, as_date, order_in
from cropweave.files.tables.date_columns import infer_order, is_ambiguous
from cropweave.files.tables.layout import parse_heading
from cropweave.files.tables.numerals import is_missing
from cropweave.files.tables.reading import read_table
from cropweave.files.tables.table import Table
from cropweave.files.text import FilePath, blame_file
from cropweave.files.toml import as_table, as_text, read_toml
from cropweave.inputs.management import Management, management_in
from cropweave.inputs.measurements import Profile
from cropweave.inputs.soil.columns import read_depths
from cropweave.inputs.soil.soil import Soil, find_soil, read_soil
from cropweave.inputs.value_files import unit_of
from cropweave.inputs.weather.reading import read_weather
from cropweave.inputs.weather.record import Weather

USUAL_VARIABLES = ("lai", "biomass", "grain", "evapotranspiration")

_TABLES = ("management", "observed", "initial", "summary")
_OPTIONAL_FILES = ("soil", "initial", "summary")
_EVENTS = {"anthesis": "flowered", "maturity": "mature"}
"""The event that each column of dates in the summary gives."""
_HARVEST_UNITS = {"grain": "g m-2", "biomass": "g m-2", "lai_max": "m2 m-2"}
_COLUMNS = {"treatment", "date", "event", "amount", "name", "bottom_cm", "water", *USUAL_VARIABLES, *_EVENTS}

Profiles = Mapping[datetime.date, Profile]


@attrs.frozen
class Observed:
    """Measurements of one variable. With `summed_from`, each is the total from that date to the day before its own."""

    points: tuple[tuple[datetime.date, float], ...]
    summed_from: datetime.date | None = None


@attrs.frozen
class _ObservedColumn:
    """Where observed.csv has a variable."""

    column: str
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
    files = _find_files(folder)
    path = files["trial"]
    about = read_toml(path, ["name", "crop", "cultivar", "site", "soil", "observed"])
    with blame_file(path):
        site = as_table(about.get("site", {}), "site", [variable.name for variable in standard_inputs.SITE])
        name = as_text(about.get("name", ""), "name")
        crop = as_text(about.get("crop", ""), "crop")
        cultivar = as_text(about.get("cultivar", ""), "cultivar")
    tables = {key: read_table(files[key], names=_COLUMNS) for key in _TABLES if key in files}
    tables = _settle_date_orders(tables, files["weather"])
    with blame_file(path):
        columns = _find_observed_columns(about.get("observed", {}), tables["observed"])
    treatments = {label: _read_treatment(label, own, columns) for label, own in _split_by_treatment(tables).items()}
    soil, soil_files = _read_trial_soil(about, files, folder)
    return Trial(
        name=name or folder.resolve().name,
        crop=crop,
        cultivar=cultivar,
        weather=read_weather(files["weather"], **site),
        soil=soil,
        treatments=treatments,
        files=(*files.values(), *soil_files),
    )


def _find_files(folder: Path) -> dict[str, Path]:
    """By name, without the suffix."""
    try:
        present = sorted(folder.iterdir())
    except (OSError, ValueError) as error:
        raise FileError(f"{folder} is not a trial folder: there is no such folder, or it cannot be read.") from error
    files = {}
    for stem in ("trial", "weather", "soil", *_TABLES):
        names = ["trial.toml"] if stem == "trial" else [f"{stem}.csv", f"{stem}.xlsx"]
        paths = [path for path in present if path.name.lower() in names]
        if len(paths) > 1:
            raise FileError(f"{folder} has both {paths[0].name} and {paths[1].name}. Move one out of it.")
        if paths:
            files[stem] = paths[0]
        elif stem not in _OPTIONAL_FILES:
            raise FileError(f"{folder} is not a trial folder: it has no {names[0]}.")
    return files


def _read_trial_soil(
    about: Mapping[str, Any], files: Mapping[str, Path], folder: Path
) -> tuple[Soil | None, tuple[Path, ...]]:
    """The soil that trial.toml names, or else the folder's own, and any further file that was read for it."""
    if "soil" in about:
        with blame_file(files["trial"]):
            name = as_text(about["soil"], "soil")
        return find_soil(name, folder)
    if "soil" in files:
        return read_soil(files["soil"]), ()
    return None, ()


def _settle_date_orders(tables: Mapping[str, Table], weather: Path) -> dict[str, Table]:
    """A short column such as 12/05/1982 takes the order of day and month that the trial's other dates show."""
    evidence = []
    for table in tables.values():
        evidence += [table.columns[column] for column in _date_columns_of(table)]
    settled = {}
    for key, table in tables.items():
        units = dict(table.units)
        for column in _date_columns_of(table):
            cells = table.columns[column]
            if order_in(units.get(column, "")) or not is_ambiguous(cells):
                continue
            if order := _infer_date_order(cells, evidence, weather):
                units[column] = ORDERS[order]  # as if its heading gave the pattern
        settled[key] = attrs.evolve(table, units=units)
    return settled


def _date_columns_of(table: Table) -> list[str]:
    return [column for column in ("date", *_EVENTS) if column in table.columns]


def _infer_date_order(cells: Sequence[Any], evidence: Sequence[Sequence[Any]], weather: Path) -> str | None:
    """From the dates of the other tables, or else with those of the weather too."""
    order = infer_order(evidence, cells)
    if not order:
        with contextlib.suppress(InputError):  # the weather may be in a format of its own
            weather_dates = read_table(weather).columns.get("date", [])
            order = infer_order([*evidence, weather_dates], cells)
    return order


def _split_by_treatment(tables: Mapping[str, Table]) -> dict[str, dict[str, Table]]:
    """For each label, its rows of every table that has any."""
    labels = _read_labels(tables["management"])
    by_label: dict[str, dict[str, Table]] = {label: {} for label in labels}
    for key, table in tables.items():
        row_labels = _match_labels(table.texts("treatment"), labels)
        for label, own in table.groups(row_labels).items():
            if not label:
                raise own.error(0, "treatment", "a label is needed in every row.")
            if label in labels:
                by_label[label][key] = own
                continue
            problem = f"'{label}' is not in management.csv, which has {', '.join(labels)}."
            if key != "summary":
                raise own.error(0, "treatment", problem)
            warn(f"{own.place_of(0, 'treatment')}: {problem} That row is left out.")
    return by_label


def _read_labels(management: Table) -> Collection[str]:
    """Each label once, in order."""
    labels = management.texts("treatment")
    if not labels:
        raise FileError(f"{management.origin} has no treatments. Give each a row with its sowing.")
    if all(label.endswith(".0") for label in labels):
        labels = [label.removesuffix(".0") for label in labels]
    return dict.fromkeys(labels)


def _match_labels(texts: Sequence[str], labels: Collection[str]) -> list[str]:
    """A spreadsheet or a script may have changed `Dry` to `dry`, or `1` to `1.0`."""
    alike = {_simplify_label(label): label for label in labels}
    return [text if text in labels else alike.get(_simplify_label(text), text) for text in texts]


def _simplify_label(label: str) -> str:
    return label.lower().removesuffix(".0")


def _read_treatment(label: str, tables: Mapping[str, Table], columns: Mapping[str, _ObservedColumn]) -> Treatment:
    management = management_in(tables["management"])
    if management.sowing is None:
        raise FileError(f"{tables['management'].origin}: treatment {label} has no sowing.")
    observed = _read_observed(tables["observed"], columns) if "observed" in tables else {}
    initial = tables.get("initial")
    summary = tables.get("summary")
    if summary and len(summary.places) > 1:
        raise summary.error(1, "treatment", f"treatment {label} is also at {summary.places[0]}. Give it one row.")
    return Treatment(
        name=summary.texts("name")[0] if summary and "name" in summary.columns else "",
        management=management,
        soil_water=_read_profiles(initial, "water", standard_inputs.SOIL_WATER_CONTENT),
        observed=observed,
        events=_read_events(summary) if summary else {},
        harvest=_read_harvest(summary) if summary else {},
        soil_nitrogen=_read_soil_nitrogen(initial),
    )


def _find_observed_columns(declared: object, observed: Table) -> dict[str, _ObservedColumn]:
    """By variable: the usual ones that the table has, and those that trial.toml declares."""
    columns = {name: _ObservedColumn(name) for name in USUAL_VARIABLES if name in observed.columns}
    for written, entry in as_table(declared, "observed").items():
        where = f"observed.{written}"
        is_in_catalogue = bool(unit_of(written.lower()))
        name = written.lower() if is_in_catalogue else written
        options = as_table(entry, where, ["column", "summed_from"])
        heading = as_text(options.get("column", name), f"{where}.column")
        column = parse_heading(heading).name
        observed.require(column)
        try:
            summed_from = as_date(options["summed_from"]) if "summed_from" in options else None
        except InputError as error:
            raise InputError(f"{where}.summed_from: {error}") from error
        columns[name] = _ObservedColumn(column, summed_from)
    return columns


def _read_observed(table: Table, columns: Mapping[str, _ObservedColumn]) -> dict[str, Observed]:
    """Each variable that has a measurement in these rows."""
    observed = {}
    for name, source in columns.items():
        unit = unit_of(name)
        if source.column in table.units and not unit:
            stated = table.units[source.column]
            warn(f"{table.origin}: {source.column} is not converted from {stated}. It must be in the model's unit.")
        dates = table.dates()
        numbers = table.numbers(source.column, unit=unit)
        points = [(date, number) for date, number in zip(dates, numbers, strict=True) if not math.isnan(number)]
        if points:
            observed[name] = Observed(tuple(sorted(points)), source.summed_from)
    return observed


def _read_events(summary: Table) -> dict[str, datetime.date]:
    events = {}
    for column, event in _EVENTS.items():
        if column in summary.columns and not is_missing(summary.texts(column)[0]):
            events[event] = summary.dates(column)[0]
    if "flowered" in events and "mature" in events and events["mature"] < events["flowered"]:
        raise summary.error(0, "maturity", f"{events['mature']} is before anthesis, on {events['flowered']}.")
    return events


def _read_harvest(summary: Table) -> dict[str, float]:
    figures = {}
    for name, unit in _HARVEST_UNITS.items():
        if name in summary.columns:
            figures[name] = summary.numbers(name, unit=unit)[0]
    for name, figure in figures.items():
        if figure < 0:
            raise summary.error(0, name, f"it cannot be {figure:g}. Leave the cell empty if it was not measured.")
    return {name: figure for name, figure in figures.items() if not math.isnan(figure)}


def _read_soil_nitrogen(initial: Table | None) -> dict[str, Profiles]:
    nitrogen = {}
    for column, variable in standard_inputs.INITIAL_SOIL_NITROGEN.items():
        if profiles := _read_profiles(initial, column, variable):
            nitrogen[column] = profiles
    return nitrogen


def _read_profiles(table: Table | None, column: str, variable: Variable) -> Profiles:
    if table is None or column not in table.columns:
        return {}
    profiles = {}
    layers_by_date = table.groups(table.dates())
    for date, layers in sorted(layers_by_date.items()):
        gaps = [row for row, text in enumerate(layers.texts(column)) if is_missing(text)]
        if len(gaps) == len(layers.places):
            continue
        if gaps and column in standard_inputs.INITIAL_SOIL_NITROGEN:
            warn(f"{layers.place_of(gaps[0], column)}: no value, so the profile of {date} is left out.")
            continue
        contents = layers.numbers(column, complete=True, unit=variable.unit)
        for row, content in enumerate(contents):
            if not variable.allows(content):
                raise layers.error(row, column, f"it cannot be {content:g} ({variable.allowed}).")
        profiles[date] = Profile(read_depths(layers), contents)
    return profiles
