"""A trial folder: the weather, soil, management and measurements of a field experiment."""

import contextlib
import datetime
import warnings
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from cropweave.declare import standard_inputs
from cropweave.errors import FileError, InputError, list_some, warn
from cropweave.files.dates import ORDERS, order_in
from cropweave.files.tables.date_columns import infer_order, is_ambiguous
from cropweave.files.tables.reading import read_table
from cropweave.files.tables.table import Table
from cropweave.files.text import FilePath, blame_file
from cropweave.files.toml import as_table, as_text, read_toml
from cropweave.inputs import trial_tables
from cropweave.inputs.management import Management
from cropweave.inputs.management_table import management_in, read_management_table
from cropweave.inputs.soil.soil import Soil, find_soil, read_soil
from cropweave.inputs.trial_tables import Observed, ObservedColumn, Profiles
from cropweave.inputs.weather.options import check_option_names
from cropweave.inputs.weather.reading import read_weather
from cropweave.inputs.weather.record import Weather

FORMAT = 2
"""Format 2 has the table `read_weather`."""

_TABLES = ("management", "observed", "initial", "summary")
_OPTIONAL_FILES = ("soil", "initial", "summary")
_DATA_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".wth", ".met", ".sol")
_SITE = tuple(variable.name for variable in standard_inputs.SITE)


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


def read_trial(folder: FilePath, **reading: Any) -> Trial:
    """A trial from a folder with trial.toml, weather.csv, management.csv and observed.csv.

    It may also have soil.csv, initial.csv and summary.csv. Each table may be xlsx instead. Any keywords are those of
    `read_weather`, and outrank what trial.toml says.
    """
    folder = Path(folder)
    files = _find_files(folder)
    path = files["trial"]
    about = read_toml(path, ["name", "crop", "cultivar", "site", "read_weather", "soil", "observed"], FORMAT)
    with blame_file(path):
        name = as_text(about.get("name", ""), "name")
        crop = as_text(about.get("crop", ""), "crop")
        cultivar = as_text(about.get("cultivar", ""), "cultivar")
        options = as_table(about.get("site", {}), "site", _SITE)
        options |= check_option_names(about.get("read_weather", {}), read_weather)
    tables = _read_tables(files)
    with blame_file(path):
        tables["observed"], sources = trial_tables.prepare_observed(tables["observed"], about.get("observed", {}))
    treatments = {label: _read_treatment(label, own, sources) for label, own in _split_by_treatment(tables).items()}
    soil, soil_files = _read_trial_soil(about, files, folder)
    files_read = (*files.values(), *soil_files)
    _warn_of_other_files(folder, files_read)
    return Trial(
        name=name or folder.resolve().name,
        crop=crop,
        cultivar=cultivar,
        weather=read_weather(files["weather"], **options | check_option_names(reading, read_weather)),
        soil=soil,
        treatments=treatments,
        files=files_read,
    )


def _read_tables(files: Mapping[str, Path]) -> dict[str, Table]:
    tables = {"management": read_management_table(files["management"])}
    for key in _TABLES[1:]:
        if key in files:
            tables[key] = read_table(files[key], names=trial_tables.COLUMNS)
    if "initial" in tables:
        tables["initial"] = trial_tables.prepare_initial(tables["initial"])
    if "summary" in tables:
        tables["summary"] = trial_tables.prepare_summary(tables["summary"])
    return _settle_date_orders(tables, files["weather"])


def _warn_of_other_files(folder: Path, files_read: Collection[Path]) -> None:
    known = {path.name.lower() for path in files_read}
    tables = [path.name for path in sorted(folder.iterdir()) if path.suffix.lower() in _DATA_SUFFIXES]
    if unread := [name for name in tables if name.lower() not in known and not name.startswith((".", "~$"))]:
        wanted = ", ".join(("weather", "soil", *_TABLES))
        warn(f"{folder}: these files are not read: {list_some(unread, 10)}. A trial's tables are named {wanted}.")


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
        soil, soil_files = find_soil(name, folder)
        if "soil" in files and files["soil"] not in soil_files:
            warn(f"{files['soil']} is not used, because trial.toml names the soil {name}.")
        return soil, soil_files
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
    return [column for column in ("date", *trial_tables.EVENTS) if column in table.columns]


def _infer_date_order(cells: Sequence[Any], evidence: Sequence[Sequence[Any]], weather: Path) -> str | None:
    """From the dates of the other tables, or else with those of the weather too."""
    order = infer_order(evidence, cells)
    if not order:
        # The weather may be in a format of its own, and its own reader gives its notes.
        with contextlib.suppress(InputError), warnings.catch_warnings(action="ignore"):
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


def _read_treatment(label: str, tables: Mapping[str, Table], sources: Mapping[str, ObservedColumn]) -> Treatment:
    management = management_in(tables["management"])
    if not isinstance(management.sowing, datetime.date):
        raise FileError(f"{tables['management'].origin}: treatment {label} has no sowing.")
    summary = tables.get("summary")
    if summary and len(summary.places) > 1:
        raise summary.error(1, "treatment", f"treatment {label} is also at {summary.places[0]}. Give it one row.")
    profiles = trial_tables.read_profiles(tables["initial"]) if "initial" in tables else {}
    return Treatment(
        name=summary.texts("name")[0] if summary and "name" in summary.columns else "",
        management=management,
        soil_water=profiles.pop("water", {}),
        observed=trial_tables.read_observed(tables["observed"], sources) if "observed" in tables else {},
        events=trial_tables.read_events(summary, management.sowing) if summary else {},
        harvest=trial_tables.read_harvest(summary) if summary else {},
        soil_nitrogen=profiles,
    )
