"""Turns a weather table into numbers in our units, a row at a time as the file has them."""

import contextlib
from collections.abc import Iterator, Mapping

import attrs
import numpy as np

from cropweave.declare import standard_inputs, stated_units
from cropweave.errors import FileError, InputError
from cropweave.inputs.weather import names
from cropweave.inputs.weather.atmosphere import Floats
from cropweave.inputs.weather.cells import Cells
from cropweave.inputs.weather.formats.facts import convert_fact, fact_named
from cropweave.inputs.weather.formats.source import RowRemark, WeatherTable
from cropweave.inputs.weather.humidity import VapourPressure, derive_vapour_pressure
from cropweave.inputs.weather.options import Options
from cropweave.inputs.weather.record import DAILY, HOURLY, Reading, Remark
from cropweave.inputs.weather.times import Times, read_times
from cropweave.inputs.weather.units import DAY, find_conversion
from cropweave.plugins import registry

_SITE = tuple(variable.name for variable in standard_inputs.SITE)
_SITE_CODES = (-99, -999, -9999)
"""What files give for a fact about the site that is not known."""
_SAME_SITE_DEGREES = 0.1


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
    """Their days are counted from the earliest of its rows."""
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
        missing_codes = list(options.missing)
        if "missing" in source.facts:
            missing_codes.append(source.facts["missing"])
        self.cells = Cells(self.table, missing_codes, options.missing_words)
        self.remarks = list(source.remarks)
        self.row_remarks = list(source.row_remarks)
        self.used: set[str] = set()  # the labels of the columns that have gone into the record

    def read(self, format: str) -> Rows:
        times = self._read_times()
        chosen = self._choose_columns(times)
        self.used |= _labels_of(chosen) | set(times.columns) - set(times.unused)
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
            stated_units=tuple(quantity for quantity, column in chosen.items() if column.unit),
            means={name: float(np.nanmean(columns[name])) for name in origins if np.isfinite(columns[name]).any()},
            left_out=self._list_left_out(),
        )
        wind_height = None
        if "wind" in columns:
            wind_height = chosen["wind"].height or self.source.facts.get("wind_height")
        source = self.source
        if "radiation" in chosen and chosen["radiation"].is_instant:
            source = attrs.evolve(source, stamp="middle")
        remarks = (*self.remarks, *(_date_remark(remark, times) for remark in self.row_remarks if remark.rows.any()))
        return Rows(source, reading, times, columns, site, wind_height, remarks, set(self.named))

    def _list_left_out(self) -> tuple[str, ...]:
        unused = [label for label in self.units if label not in self.used]
        left_out = [label for label in unused if self.cells.has_content(label)]
        return tuple(self.table.written.get(label, label) for label in left_out)

    def _read_times(self) -> Times:
        table = self.table
        if date := self.named.get("date"):
            # The unit of a column of dates is their format.
            table = attrs.evolve(table, units=table.units | {date.label: date.unit})
        time_labels = {part: column.label for part, column in self.named.items() if part in names.TIMES}
        weather_labels = _labels_of(self.named) - set(time_labels.values())
        return read_times(table, time_labels, weather_labels)

    def _choose_columns(self, times: Times) -> dict[str, names.Column]:
        """The column for each quantity: the one that the user has named, or else the best by its name."""
        chosen = {quantity: column for quantity, column in self.named.items() if quantity in names.QUANTITIES}
        taken = _labels_of(chosen) | set(times.columns)
        free = {label: unit for label, unit in self.units.items() if label not in taken and self._may_be_weather(label)}
        for quantity, candidates in names.find_candidates(free, self.source.meanings).items():
            is_left_out = self.options.columns.get(quantity) == ""
            if quantity in chosen or is_left_out:
                continue
            if best := self._choose_among(candidates, quantity, times.step):
                chosen[quantity] = best
        return {quantity: chosen[quantity] for quantity in names.QUANTITIES if quantity in chosen}

    def _may_be_weather(self, label: str) -> bool:
        return label in DAILY or label in self.source.meanings or self.cells.has_digits(label)

    def _has_numbers(self, label: str) -> bool:
        return self.cells.has_digits(label) and self.cells.has_content(label)

    def _choose_among(self, candidates: list[names.Column], quantity: str, step: int) -> names.Column | None:
        """None, with a remark, if there is no clear choice in a known unit and runs can do without the quantity."""
        if len(candidates) > 1:
            with_values = [column for column in candidates if self._has_numbers(column.label)]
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
            columns[quantity] = self._read_quantity(quantity, column.label) * conversion.scale + conversion.offset
            origins[quantity] = f"{column.label} ({column.unit_at(quantity, step)})"
            if self.source.is_ordinary and not column.unit:
                self._remark_on_unit_above(quantity, column, step)
        if "radiation" in chosen and self._is_daylight_mean(chosen["radiation"]):
            columns["radiation"] *= self.cells.read_numbers("dayl") / DAY
            self.used.add("dayl")
            origins["radiation"] += " over dayl"
        return columns, origins

    def _remark_on_unit_above(self, quantity: str, column: names.Column, step: int) -> None:
        kind = names.QUANTITIES[quantity].kind
        if unit := self.table.find_unit_above(lambda stated: find_conversion(stated, kind, step)):
            text = f"{column.label} is read in {column.unit_at(quantity, step)}, though a line above mentions {unit}."
            advice = names.how_to_name(quantity, f"{column.label} ({unit})")
            self.remarks.append(Remark(f"{text} {advice}", (quantity,) if quantity in DAILY else DAILY))

    def _read_quantity(self, quantity: str, label: str) -> Floats:
        if quantity != "rain":
            return self.cells.read_numbers(label)
        amounts, is_trace = self.cells.read_rain(label)
        self.row_remarks.append(RowRemark("a trace of rain is taken as 0 mm", ("rain",), is_trace))
        return amounts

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
            numbers = self.cells.read_numbers(label)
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
        self.used.add(label)
        return convert_fact(float(known[0]), self.units[label])

    def _read_other_columns(self, taken: set[str]) -> dict[str, Floats]:
        """The columns that feed inputs of their own names."""
        columns = {}
        for label in self.units:
            if label in taken or not self._may_feed_an_input(label):
                continue
            try:
                numbers = self.cells.read_numbers(label)
            except InputError:
                # A column of remarks is no obstacle, but text in a variable that runs are given is.
                if label in standard_inputs.GIVEN:
                    raise
                continue
            if not np.isnan(numbers).all():
                columns[label] = self._convert_to_catalogue_unit(label, numbers)
                self.used.add(label)
        return columns

    def _may_feed_an_input(self, label: str) -> bool:
        if label in names.QUANTITIES or label in HOURLY or fact_named(label) not in (None, "co2"):
            return False
        return self.source.is_ordinary or label == "co2"

    def _convert_to_catalogue_unit(self, label: str, numbers: Floats) -> Floats:
        unit = self.units[label]
        if not unit:
            return numbers
        variable = registry.catalogue().get_for_column(label)
        if variable is None:
            text = (
                f"{label} stays in {unit}, since the catalogue has no such variable. Check that the model expects that."
            )
            self.remarks.append(Remark(text, (label,)))
            return numbers
        with _prefix_errors(f"{self.table.origin}, column {label}: "):
            conversion = stated_units.find_conversion(unit, variable.unit)
        return numbers * conversion.scale + conversion.offset


def _date_remark(remark: RowRemark, times: Times) -> Remark:
    days = np.unique(times.days[remark.rows]) - times.days.min()
    return Remark(remark.text, remark.variables, days)


def _labels_of(columns: Mapping[str, names.Column]) -> set[str]:
    return {column.label for column in columns.values()}


@contextlib.contextmanager
def _prefix_errors(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise FileError(f"{place}{error}") from error
