"""Turns a weather table into numbers in our units, a row at a time as the file has them."""

import contextlib
import re
from collections.abc import Iterator, Mapping

import attrs
import numpy as np

from cropweave.declare import standard_inputs, units
from cropweave.errors import FileError, InputError
from cropweave.files.text import blame_file
from cropweave.inputs.weather import names
from cropweave.inputs.weather.atmosphere import Floats
from cropweave.inputs.weather.formats.facts import fact_named
from cropweave.inputs.weather.formats.source import WeatherTable
from cropweave.inputs.weather.humidity import VapourPressure, derive_vapour_pressure
from cropweave.inputs.weather.options import Options
from cropweave.inputs.weather.record import DAILY, HOURLY, Reading, Remark
from cropweave.inputs.weather.times import Times, read_times
from cropweave.inputs.weather.units import DAY, METRES_PER_FOOT
from cropweave.plugins import registry

_DIGIT = re.compile(r"\d")
_SITE = tuple(variable.name for variable in standard_inputs.SITE)
_SITE_CODES = (-99, -999, -9999)
"""What files give for a fact about the site that is not known."""
_SAME_SITE_DEGREES = 0.1
_LARGEST_VALUE = 1e40
"""No weather is so large, and sums of it would overflow."""


@attrs.frozen(eq=False)
class Rows:
    """The weather in one table, in our names and units, with a value for each of its rows."""

    source: WeatherTable
    reading: Reading
    times: Times
    columns: dict[str, Floats]
    site: dict[str, float]
    wind_height: float | None
    remarks: tuple[Remark, ...]
    named: set[str]
    """Those of the user's columns that it has."""

    @property
    def origin(self) -> str:
        return self.reading.origin


def read_rows(source: WeatherTable, format: str, options: Options) -> Rows:
    if not source.table.places:
        raise FileError(f"{source.table.origin} has no days.")
    return _RowReader(source, options).read(format)


class _RowReader:
    def __init__(self, source: WeatherTable, options: Options) -> None:
        self.source = source
        self.table = source.table
        self.options = options
        self.units = {label: self.table.units.get(label, "") for label in self.table.columns}
        self.named = names.find_named(options.columns, self.units)
        self.missing_codes = list(options.missing)
        if "missing" in source.facts:
            self.missing_codes.append(source.facts["missing"])
        self.remarks = list(source.remarks)

    def read(self, format: str) -> Rows:
        times = self._read_times()
        chosen = self._choose_columns(times)
        columns, origins = self._convert(chosen, times.step)
        incomplete_rows = self._count_incomplete_rows(columns)
        columns = {name: column for name, column in columns.items() if not np.isnan(column).all()}
        if derived := self._derive_vapour_pressure(columns, times.step):
            columns["vapour_pressure"] = derived.values
            origins["vapour_pressure"] = derived.source
        site = self._read_site()
        if times.step == DAY:
            columns |= self._read_other_columns(_labels_of(chosen) | set(times.columns))
        origins = {name: text for name, text in origins.items() if name in columns}
        reading = Reading(
            origin=self.table.origin,
            format=format,
            step=times.step,
            rows=len(times.days),
            repeated_rows=len(times.stamps) - len(np.unique(times.stamps)),
            incomplete_rows=incomplete_rows,
            columns=origins,
            means={name: float(np.nanmean(columns[name])) for name in origins if np.isfinite(columns[name]).any()},
        )
        wind_height = None
        if "wind" in columns:
            wind_height = chosen["wind"].height or self.source.facts.get("wind_height")
        return Rows(self.source, reading, times, columns, site, wind_height, tuple(self.remarks), set(self.named))

    def _read_times(self) -> Times:
        table = self.table
        if date := self.named.get("date"):
            # The unit of a column of dates is their format.
            table = attrs.evolve(table, units=table.units | {date.label: date.unit})
        time_labels = {part: column.label for part, column in self.named.items() if part in names.TIMES}
        weather_labels = _labels_of(self.named) - set(time_labels.values())
        return read_times(table, time_labels, weather_labels)

    def _read_numbers(self, label: str) -> Floats:
        numbers = np.array(self.table.numbers(label))
        too_large = np.abs(numbers) > _LARGEST_VALUE
        if too_large.any():
            row = int(too_large.argmax())
            raise self.table.error(row, label, f"{numbers[row]:g} cannot be weather. Correct it, or leave it empty.")
        return np.where(np.isin(numbers, self.missing_codes), np.nan, numbers)

    def _choose_columns(self, times: Times) -> dict[str, names.Column]:
        """The column for each quantity: the one that the user has named, or else the best by its name."""
        chosen = {quantity: column for quantity, column in self.named.items() if quantity in names.QUANTITIES}
        taken = _labels_of(chosen) | set(times.columns)
        free = {label: unit for label, unit in self.units.items() if label not in taken and self._may_be_weather(label)}
        for quantity, candidates in names.find_candidates(free).items():
            is_left_out = self.options.columns.get(quantity) == ""
            if quantity in chosen or is_left_out:
                continue
            if best := self._choose_among(candidates, quantity, times.step):
                chosen[quantity] = best
        return {quantity: chosen[quantity] for quantity in names.QUANTITIES if quantity in chosen}

    def _may_be_weather(self, label: str) -> bool:
        return label in DAILY or any(_DIGIT.search(str(cell)) for cell in self.table.columns[label])

    def _choose_among(self, candidates: list[names.Column], quantity: str, step: int) -> names.Column | None:
        """None, with a remark, if there is no clear choice in a known unit and runs can do without the quantity."""
        if len(candidates) > 1:
            with_values = [column for column in candidates if not np.isnan(self._read_numbers(column.label)).all()]
            candidates = with_values or candidates[:1]
        try:
            best = names.choose_best(quantity, candidates)
            best.conversion(quantity, step)  # refuses an unknown unit
        except InputError as error:
            if quantity in DAILY or (quantity == "tmean" and step < DAY):
                raise FileError(f"{self.table.origin}: {error}") from error
            self.remarks.append(Remark(f"{quantity} is left out: {error}", (quantity, "vapour_pressure")))
            return None
        if self.source.is_ordinary and best.label != quantity and len(candidates) > 1:
            others = " or ".join(column.label for column in candidates if column is not best)
            self.remarks.append(Remark(f"{quantity} is read from {best.label}, not from {others}.", (quantity,)))
        return best

    def _convert(self, chosen: Mapping[str, names.Column], step: int) -> tuple[dict[str, Floats], dict[str, str]]:
        """The values of each quantity in our unit, and the column and unit that they came from."""
        columns = {}
        origins = {}
        for quantity, column in chosen.items():
            with _prefix_errors(f"{self.table.origin}, "):
                conversion = column.conversion(quantity, step)
            columns[quantity] = self._read_numbers(column.label) * conversion.scale + conversion.offset
            origins[quantity] = f"{column.label} ({column.unit_at(quantity, step)})"
        if "radiation" in chosen and self._is_daylight_mean(chosen["radiation"]):
            columns["radiation"] *= self._read_numbers("dayl") / DAY
            origins["radiation"] += " over dayl"
        return columns, origins

    def _is_daylight_mean(self, radiation: names.Column) -> bool:
        """Daymet's W m-2 are a mean over the hours of daylight, whose seconds it gives."""
        return radiation.label == "srad" and names.squash(radiation.unit) == "wm2" and self.units.get("dayl") == "s"

    def _count_incomplete_rows(self, columns: Mapping[str, Floats]) -> int:
        needed = {"tmin", "tmax", "radiation", "rain"}
        if "tmin" not in columns or "tmax" not in columns:
            needed.add("tmean")
        if self.source.angstrom:
            needed.add("sunshine")
        missing = [np.isnan(columns[name]) for name in needed if name in columns]
        return int(np.sum(np.any(missing, axis=0)))

    def _derive_vapour_pressure(self, columns: Mapping[str, Floats], step: int) -> VapourPressure | None:
        if "vapour_pressure" in self.options.columns:
            return None
        if step != DAY and "tmean" in columns:
            # Within a day, a row's humidity goes with its own temperature.
            columns = {name: column for name, column in columns.items() if name not in ("tmin", "tmax")}
        with blame_file(self.table.origin):
            return derive_vapour_pressure(columns)

    def _read_site(self) -> dict[str, float]:
        """What the format says of the site outranks what columns do."""
        stated = {}
        for label in self.units:
            name = fact_named(label)
            if name in ("latitude", "longitude", "elevation"):
                with contextlib.suppress(ValueError, TypeError):
                    stated[name] = self._read_site_column(label, name)
        stated.update(self.source.facts)
        site = {}
        for name, value in stated.items():
            if name not in _SITE or (name == "elevation" and value == -99):
                continue
            if value in standard_inputs.GIVEN[name].range:
                site[name] = value
            elif np.isfinite(value) and value not in _SITE_CODES:
                self.remarks.append(Remark(f"its {name}, {value:g}, is impossible, and is left out.", ()))
        return site

    def _read_site_column(self, label: str, name: str) -> float:
        """The value that a column repeats on every row, or NaN if it has none."""
        try:
            numbers = self._read_numbers(label)
        except InputError:
            return np.nan
        known = numbers[np.isfinite(numbers)]
        if not known.size:
            return np.nan
        if name != "elevation" and np.ptp(known) > _SAME_SITE_DEGREES:
            raise FileError(
                f"{self.table.origin} holds several sites: its {name} runs from {known.min():g} to {known.max():g}. "
                "Give each site a file of its own."
            )
        if self.units[label] in ("ft", "feet"):
            return float(known[0]) * METRES_PER_FOOT
        return float(known[0])

    def _read_other_columns(self, taken: set[str]) -> dict[str, Floats]:
        """The columns that feed inputs of their own names."""
        columns = {}
        for label in self.units:
            if label in taken or not self._may_feed_an_input(label):
                continue
            try:
                numbers = self._read_numbers(label)
            except InputError:
                # A column of remarks is no obstacle, but text in a variable that runs are given is.
                if label in standard_inputs.GIVEN:
                    raise
                continue
            if not np.isnan(numbers).all():
                columns[label] = self._convert_to_catalogue_unit(label, numbers)
        return columns

    def _may_feed_an_input(self, label: str) -> bool:
        if label in names.QUANTITIES or label in HOURLY or fact_named(label) not in (None, "co2"):
            return False
        return self.source.is_ordinary or label == "co2"

    def _convert_to_catalogue_unit(self, label: str, numbers: Floats) -> Floats:
        unit = self.units[label]
        variable = registry.catalogue().get_for_column(label) if unit else None
        if variable is None:
            return numbers
        with _prefix_errors(f"{self.table.origin}, column {label}: "):
            conversion = units.conversion(unit, variable.unit)
        return numbers * conversion.scale + conversion.offset


def _labels_of(columns: Mapping[str, names.Column]) -> set[str]:
    return {column.label for column in columns.values()}


@contextlib.contextmanager
def _prefix_errors(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise FileError(f"{place}{error}") from error
