"""Turns a weather table into numbers in our units, a row at a time as the file has them."""

import contextlib
import re
from collections.abc import Iterator, Mapping

import attrs
import numpy as np

from cropweave.declare import standard_inputs, units
from cropweave.errors import FileError, InputError
from cropweave.files.tables.table import Table
from cropweave.inputs.weather import names
from cropweave.inputs.weather.atmosphere import Floats
from cropweave.inputs.weather.formats.facts import fact_named
from cropweave.inputs.weather.formats.source import WeatherTable
from cropweave.inputs.weather.humidity import derived_vapour_pressure
from cropweave.inputs.weather.options import Options
from cropweave.inputs.weather.record import DAILY, HOURLY, Reading, Remark
from cropweave.inputs.weather.times import Times, times_of
from cropweave.inputs.weather.units import DAY
from cropweave.plugins import registry

_DIGIT = re.compile(r"\d")
_SITE = tuple(variable.name for variable in standard_inputs.SITE)


@attrs.frozen(eq=False)
class Rows:
    source: WeatherTable
    reading: Reading
    times: Times
    columns: dict[str, Floats]
    site: dict[str, float]
    wind_height: float | None
    remarks: tuple[Remark, ...]
    named: set[str]
    """Those of the user's columns that it has."""


def rows_of(source: WeatherTable, format: str, options: Options) -> Rows:
    return _Interpreter(source, options).rows(format)


class _Interpreter:
    def __init__(self, source: WeatherTable, options: Options) -> None:
        self.source, self.table, self.options = source, source.table, options
        if not self.table.places:
            raise FileError(f"{self.table.origin} has no days.")
        self.units = {label: self.table.units.get(label, "") for label in self.table.columns}
        self.named = names.named_by_user(options.columns, self.units)
        self.codes = [*options.missing, *([source.facts["missing"]] if "missing" in source.facts else [])]
        self.remarks = list(source.remarks)

    def rows(self, format: str) -> Rows:
        dated = {part: column.label for part, column in self.named.items() if part in names.TIMES}
        times = times_of(
            self._dated_table(), dated, {column.label for column in self.named.values()} - {*dated.values()}
        )
        chosen = self._chosen(times)
        columns, origins = {}, {}
        for quantity, column in chosen.items():
            with _blaming(self.table, ", "):
                convert = column.conversion(quantity, times.step)
            columns[quantity] = self._numbers(column.label) * convert.scale + convert.offset
            origins[quantity] = f"{column.label} ({column.unit_at(quantity, times.step)})"
        if "radiation" in chosen and chosen["radiation"].label == "srad" and "dayl" in self.units:
            self._over_daylight(columns, origins, chosen["radiation"])
        used = {"tmin", "tmax", "radiation", "rain"} | ({"tmean"} if not columns.keys() >= {"tmin", "tmax"} else set())
        used |= {"sunshine"} if self.source.angstrom else set()
        incomplete = np.any([np.isnan(columns[name]) for name in used & columns.keys()], axis=0)
        columns = {name: column for name, column in columns.items() if not np.isnan(column).all()}
        is_daily = times.step == DAY
        with _blaming(self.table, ": "):
            air = columns if is_daily or "tmean" not in columns else _without(columns, "tmin", "tmax")
            if "vapour_pressure" not in self.options.columns and (derived := derived_vapour_pressure(air)):
                columns["vapour_pressure"], origins["vapour_pressure"] = derived
        site = self._site()
        if is_daily:
            columns |= self._others({*times.columns, *(column.label for column in chosen.values())})
        repeated = len(times.stamps) - len(np.unique(times.stamps))
        origins = {name: text for name, text in origins.items() if name in columns}
        means = {name: float(np.nanmean(columns[name])) for name in origins if np.isfinite(columns[name]).any()}
        counts = len(times.days), repeated, int(np.sum(incomplete))
        reading = Reading(self.table.origin, format, times.step, *counts, origins, means)
        height = (chosen["wind"].height or self.source.facts.get("wind_height")) if "wind" in columns else None
        return Rows(self.source, reading, times, columns, site, height, tuple(self.remarks), set(self.named))

    def _dated_table(self) -> Table:
        date = self.named.get("date")
        return attrs.evolve(self.table, units=self.table.units | {date.label: date.unit}) if date else self.table

    def _numbers(self, label: str) -> Floats:
        numbers = np.array(self.table.numbers(label))
        # No weather is so large, and sums of it would overflow.
        for row in np.flatnonzero(np.abs(numbers) > 1e40)[:1]:
            raise self.table.error(row, label, f"{numbers[row]:g} cannot be weather. Correct it, or leave it empty.")
        return np.where(np.isin(numbers, self.codes), np.nan, numbers)

    def _chosen(self, times: Times) -> dict[str, names.Column]:
        chosen = {quantity: column for quantity, column in self.named.items() if quantity in names.QUANTITIES}
        taken = {*times.columns, *(column.label for column in chosen.values())}
        free = {
            label: unit
            for label, unit in self.units.items()
            if label not in taken
            and (label in DAILY or any(_DIGIT.search(str(cell)) for cell in self.table.columns[label]))
        }
        for quantity, columns in names.candidates(free).items():
            if quantity in self.options.columns and (quantity in chosen or not self.options.columns[quantity]):
                continue
            if len(columns) > 1:
                columns = [each for each in columns if not np.isnan(self._numbers(each.label)).all()] or columns[:1]
            try:
                best = names.best(quantity, columns)
                best.conversion(quantity, times.step)
            except InputError as error:
                if quantity in DAILY or (quantity == "tmean" and times.step < DAY):
                    raise FileError(f"{self.table.origin}: {error}") from error
                self.remarks.append(Remark(f"{quantity} is left out: {error}", (quantity, "vapour_pressure")))
                continue
            chosen[quantity] = best
            if self.source.is_ordinary and best.label != quantity and len(columns) > 1:
                others = " or ".join(each.label for each in columns if each is not best)
                self.remarks.append(Remark(f"{quantity} is read from {best.label}, not from {others}.", (quantity,)))
        return {quantity: chosen[quantity] for quantity in names.QUANTITIES if quantity in chosen}

    def _over_daylight(self, columns: dict[str, Floats], origins: dict[str, str], column: names.Column) -> None:
        """Daymet's W m-2 are a mean over the hours of daylight, whose seconds it gives."""
        if names.squashed(column.unit) == "wm2" and self.units["dayl"] == "s":
            columns["radiation"] *= self._numbers("dayl") / DAY
            origins["radiation"] += " over dayl"

    def _site(self) -> dict[str, float]:
        stated = {}
        for label in self.units:
            if (name := fact_named(label)) in ("latitude", "longitude", "elevation"):
                with contextlib.suppress(ValueError, TypeError):
                    stated[name] = self._constant(label, name)
        site = {}
        for name, value in (stated | dict(self.source.facts)).items():
            if (
                name in _SITE
                and value in standard_inputs.GIVEN[name].range
                and not (name == "elevation" and value == -99)
            ):
                site[name] = value
            elif name in _SITE and np.isfinite(value) and value not in (-99, -999, -9999):
                self.remarks.append(Remark(f"its {name}, {value:g}, is impossible, and is left out.", ()))
        return site

    def _constant(self, label: str, name: str) -> float:
        try:
            numbers = self._numbers(label)
        except InputError:
            return np.nan
        known = numbers[np.isfinite(numbers)]
        if known.size and np.ptp(known) > 0.1 and name != "elevation":
            raise FileError(
                f"{self.table.origin} holds several sites: its {name} runs from {known.min():g} to {known.max():g}. "
                "Give each site a file of its own."
            )
        return float(known[0]) * (0.3048 if self.units[label] in ("ft", "feet") else 1) if known.size else np.nan

    def _others(self, taken: set[str]) -> dict[str, Floats]:
        """The columns that feed inputs of their own names."""
        found = {}
        for label, unit in self.units.items():
            is_ours = label in names.QUANTITIES or label in HOURLY or fact_named(label) not in (None, "co2")
            if label in taken or is_ours or not (self.source.is_ordinary or label == "co2"):
                continue
            # A column of remarks is no obstacle, but text in a variable that runs are given is.
            with contextlib.nullcontext() if label in standard_inputs.GIVEN else contextlib.suppress(InputError):
                numbers = self._numbers(label)
                if not np.isnan(numbers).all():
                    found[label] = numbers
            if label in found and unit and (variable := registry.catalogue().get(label)):
                with _blaming(self.table, f", column {label}: "):
                    convert = units.conversion(unit, variable.unit)
                found[label] = found[label] * convert.scale + convert.offset
        return found


def _without(columns: Mapping[str, Floats], *left_out: str) -> dict[str, Floats]:
    return {name: column for name, column in columns.items() if name not in left_out}


@contextlib.contextmanager
def _blaming(table: Table, joint: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise FileError(f"{table.origin}{joint}{error}") from error
