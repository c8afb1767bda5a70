"""A trial folder: the weather, soil, management and measurements of a field experiment."""

import datetime
import math
from collections.abc import Mapping
from pathlib import Path

import attrs

from cropweave.compose.measurements import Profile, as_date
from cropweave.declare import given
from cropweave.errors import InputError
from cropweave.io.management import Management, management_in
from cropweave.io.soil import Soil, read_soil
from cropweave.io.tables import Table, read_table
from cropweave.io.text import FilePath, read_toml, table_of, text_of
from cropweave.io.weather import Weather, read_weather

USUAL_VARIABLES = ("lai", "biomass", "grain", "evapotranspiration")


@attrs.frozen
class Observed:
    """Measurements of one variable. With `summed_from`, each is the total from that date to the day before its own."""

    points: tuple[tuple[datetime.date, float], ...]
    summed_from: datetime.date | None = None


@attrs.frozen(eq=False)
class Treatment:
    name: str
    management: Management
    soil_water: Mapping[datetime.date, Profile]
    observed: Mapping[str, Observed]


@attrs.frozen(eq=False, repr=False)
class Trial:
    """A field experiment. Make one with `read_trial`."""

    name: str
    crop: str
    cultivar: str
    weather: Weather
    soil: Soil | None
    treatments: Mapping[str, Treatment]

    def __repr__(self) -> str:
        return f"<Trial {self.name}: treatments {', '.join(self.treatments)}>"


def read_trial(folder: FilePath) -> Trial:
    """A trial from a folder with trial.toml, weather.csv, management.csv and observed.csv.

    It may also have soil.csv, initial.csv and summary.csv.
    """
    folder = Path(folder)
    path = folder / "trial.toml"
    if not path.is_file():
        raise InputError(
            f"{folder} is not a trial folder: "
            + ("it has no trial.toml." if folder.is_dir() else "there is no such folder.")
        )
    about = read_toml(path, ["name", "crop", "cultivar", "site", "observed"])
    site = table_of(about.get("site", {}), f"{path}: site", [variable.name for variable in given.SITE])
    management, observed = read_table(folder / "management.csv"), read_table(folder / "observed.csv")
    initial, summary = (
        read_table(each) if each.exists() else None for each in (folder / "initial.csv", folder / "summary.csv")
    )
    labels = list(dict.fromkeys(management.texts("treatment")))
    for table in filter(None, (observed, initial)):
        for row, label in enumerate(table.texts("treatment")):
            if label not in labels:
                raise table.error(
                    row, "treatment", f"'{label}' is not in management.csv, which has {', '.join(labels)}."
                )
    names = (
        dict(zip(summary.texts("treatment"), summary.texts("name"), strict=True))
        if summary and "name" in summary.columns
        else {}
    )
    columns = _observed_columns(about.get("observed", {}), observed, path)
    treatments = {}
    for label in labels:
        managed = management_in(management.where("treatment", label))
        if managed.sowing is None:
            raise InputError(f"{management.origin}: treatment {label} has no sowing.")
        measured = {name: _observed(observed.where("treatment", label), *how) for name, how in columns.items()}
        treatments[label] = Treatment(
            names.get(label, ""),
            managed,
            _water_profiles(initial.where("treatment", label)) if initial and "water" in initial.columns else {},
            {name: each for name, each in measured.items() if each.points},
        )
    name, crop, cultivar = (text_of(about.get(key, ""), f"{path}: {key}") for key in ("name", "crop", "cultivar"))
    soil = read_soil(folder / "soil.csv") if (folder / "soil.csv").exists() else None
    return Trial(
        name or folder.resolve().name, crop, cultivar, read_weather(folder / "weather.csv", **site), soil, treatments
    )


def _observed_columns(declared: object, observed: Table, path: Path) -> dict[str, tuple[str, datetime.date | None]]:
    columns: dict[str, tuple[str, datetime.date | None]] = {
        name: (name, None) for name in USUAL_VARIABLES if name in observed.columns
    }
    for name, entry in table_of(declared, f"{path}: observed").items():
        where = f"{path}: observed.{name}"
        how = table_of(entry, where, ["column", "summed_from"])
        column = text_of(how.get("column", name), f"{where}.column").lower()
        observed.require(column)
        columns[name] = column, as_date(how["summed_from"]) if "summed_from" in how else None
    return columns


def _observed(table: Table, column: str, summed_from: datetime.date | None) -> Observed:
    points = [point for point in zip(table.dates(), table.numbers(column), strict=True) if not math.isnan(point[1])]
    return Observed(tuple(sorted(points)), summed_from)


def _water_profiles(table: Table) -> dict[datetime.date, Profile]:
    dates, profiles = table.dates(), {}
    for date in sorted(set(dates)):
        layers = table.only(row for row, each in enumerate(dates) if each == date)
        if not any(layers.texts("water")):
            continue
        depths, water = (layers.numbers(column, complete=True) for column in ("bottom_cm", "water"))
        for row, content in enumerate(water):
            if not given.SOIL_WATER_CONTENT.allows(content):
                raise layers.error(row, "water", f"it cannot be {content:g} ({given.SOIL_WATER_CONTENT.allowed}).")
        try:
            profiles[date] = Profile(depths, water)
        except InputError as error:
            raise layers.error(0, "bottom_cm", str(error)) from error
    return profiles
