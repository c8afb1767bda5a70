"""Daily weather on a grid or at many stations, from NetCDF files."""

import contextlib
import datetime
import types
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.errors import FileError, InputError, warn
from cropweave.files.dates import DateLike, as_date
from cropweave.files.text import FilePath
from cropweave.inputs.weather import cf
from cropweave.inputs.weather.atmosphere import Floats
from cropweave.inputs.weather.finishing import finish_values
from cropweave.inputs.weather.grid_parts import (
    Loaded,
    choose_own,
    choose_weather,
    load_parts,
    survey_files,
    word_omissions,
)
from cropweave.inputs.weather.humidity import derive_vapour_pressure
from cropweave.inputs.weather.names import QUANTITIES, how_to_name
from cropweave.inputs.weather.netcdf import Cells, Part, Selection
from cropweave.inputs.weather.options import Options, check_options, require_one_wind_height
from cropweave.inputs.weather.record import DAILY, Record, Remark, Source, Weather, describe_files
from cropweave.inputs.weather.units import DAY

MOST_VALUES = 250_000_000
"""Cells times days times variables: 2 GB."""
_TABLE_OPTIONS = {
    "date_format": "whose times state their own unit",
    "sheet": "which has no sheets",
    "clock": "which holds daily values",
    "stamp": "which holds daily values",
}


@attrs.frozen(eq=False, repr=False)
class WeatherGrid(Record):
    """Weather whose columns have a row for each cell. Make one with `read_weather_grid`."""

    _site: dict[str, Floats]
    _dimensions: dict[str, NDArray[Any]]
    origin: str = "the weather grid"

    @property
    def site(self) -> Mapping[str, Floats]:
        """Latitude, longitude and perhaps elevation, by cell."""
        return types.MappingProxyType(self._site)

    @property
    def dimensions(self) -> Mapping[str, NDArray[Any]]:
        """The coordinates whose product, with the last varying fastest, is the cells."""
        return types.MappingProxyType(self._dimensions)

    @property
    def cells(self) -> int:
        """How many cells there are."""
        return len(self._site["latitude"])

    def cell(self, index: int) -> Weather:
        """The weather of one cell, counted from 0."""
        if not 0 <= index < self.cells:
            raise FileError(f"{self.origin} has cells 0 to {self.cells - 1}, not {index}.")
        site = {name: float(values[index]) for name, values in self._site.items() if np.isfinite(values[index])}
        return Weather(
            self.first,
            {name: column[index] for name, column in self._columns.items()},
            site,
            f"{self.origin} at latitude {site['latitude']:g}, longitude {site['longitude']:g}",
            wind_height=self.wind_height,
            remarks=tuple(remark.of_cells(index) for remark in self.remarks),
            limits=self.limits,
            sources=self.sources,
            unit_doubts=self.unit_doubts,
            radiation_factor=self.radiation_factor,
        )

    def __repr__(self) -> str:
        shape = " x ".join(f"{len(values)} {name}" for name, values in self._dimensions.items())
        return f"<WeatherGrid {self.first} to {self.last}, {shape}: {', '.join(self._columns)}>"


def cut_block(grid: WeatherGrid, block: slice) -> WeatherGrid:
    """Some cells that follow one another. Its one dimension, `cell`, has their numbers in the whole grid."""
    return attrs.evolve(
        grid,
        columns={name: column[block] for name, column in grid.columns.items()},
        site={name: by_cell[block] for name, by_cell in grid.site.items()},
        dimensions={"cell": np.arange(grid.cells)[block]},
        remarks=tuple(remark.of_cells(block) for remark in grid.remarks),
    )


def read_weather_grid(
    *paths: FilePath,
    latitude: Sequence[float] | None = None,
    longitude: Sequence[float] | None = None,
    start: DateLike | None = None,
    end: DateLike | None = None,
    columns: Mapping[str, str] | None = None,
    missing: float | Sequence[float] | None = None,
    fill_gaps: int | None = None,
    estimate_radiation: str | None = None,
    radiation_coefficients: float | Sequence[float] | None = None,
    limits: Mapping[str, Any] | None = None,
    wind_height: float | None = None,
    wind_to_2m: bool = False,
) -> WeatherGrid:
    """Daily weather from NetCDF files on one grid, which may each hold some of the variables or some of the days.

    `latitude` and `longitude`, each a lowest and a highest value, and the dates `start` and `end` choose a part.
    The other options are those of `read_weather`.
    """
    options = check_options(
        columns=columns,
        missing=missing,
        fill_gaps=fill_gaps,
        estimate_radiation=estimate_radiation,
        radiation_coefficients=radiation_coefficients,
        limits=limits,
        wind_height=wind_height,
        wind_to_2m=wind_to_2m,
    )
    if not paths:
        raise InputError("Name at least one NetCDF file.")
    files = [str(path) for path in paths]
    origin = describe_files(files)
    first_day = as_date(start or datetime.date.min).toordinal()
    last_day = as_date(end or datetime.date.max).toordinal()
    selection = Selection(latitude, longitude, first_day, last_day)
    with contextlib.ExitStack() as open_files:
        cells, contents = survey_files(files, selection, options.columns, MOST_VALUES // 10, open_files)
        _check_named_variables(contents.parts, options.columns, origin)
        parts = choose_weather(contents, options)
        if not parts:
            when = " on those dates" if start or end else ""
            advice = how_to_name("tmax", "VARIABLE (K)")
            raise FileError(f"{origin} has no weather that cropweave recognises{when}. {advice}")
        count = len(cells.site["latitude"])
        parts += choose_own(contents, parts, count, MOST_VALUES)
        loaded = load_parts(parts, count, options, MOST_VALUES, origin)
    warn(*word_omissions(contents, parts, origin))
    return _build_grid(loaded, cells, parts, options, origin)


def refuse_table_options(options: Iterable[str]) -> None:
    """Those of `read_weather` that mean nothing for a grid."""
    for name in options:
        if reason := _TABLE_OPTIONS.get(str(name).lower()):
            raise InputError(f"The option {name} does not apply to a NetCDF grid, {reason}. Leave it out.")


def _check_named_variables(parts: list[Part], named: Mapping[str, str], origin: str) -> None:
    found = {part.quantity for part in parts}
    # A quantity that the user leaves out has an empty label.
    absent = [label for quantity, label in named.items() if label and quantity not in found]
    if absent:
        raise FileError(f"{origin} has no variable {', '.join(absent)}.")


def _build_grid(loaded: Loaded, cells: Cells, parts: list[Part], options: Options, origin: str) -> WeatherGrid:
    columns = dict(loaded.columns)
    if "vapour_pressure" not in options.columns and (derived := derive_vapour_pressure(columns)):
        columns["vapour_pressure"] = derived.values
    for array in (*columns.values(), *cells.site.values()):
        array.flags.writeable = False
    heights = {options.wind_height or part.height for part in parts if part.quantity == "wind"} - {None}
    grid = WeatherGrid(
        loaded.first,
        columns,
        cells.site,
        cells.dimensions,
        origin,
        wind_height=_settle_wind_height(heights, options, origin),
        remarks=(*loaded.remarks, *_remark_on_wind(heights, options), *_remark_on_attributes(parts)),
        limits=options.limits,
        sources={part.quantity: _source_of(part, options) for part in reversed(parts) if not part.is_own},
    )
    grid = finish_values(grid, cells.site, options)
    standard = {name: grid.columns[name] for name in DAILY if name in grid.columns}
    own = {name: column for name, column in grid.columns.items() if name not in QUANTITIES}
    return attrs.evolve(grid, columns={**(standard or grid.columns), **own})


def _source_of(part: Part, options: Options) -> Source:
    unit = part.column.unit_at(part.quantity, DAY)
    return Source(part.quantity, part.column.label, unit, DAY, bool(part.column.unit)).given_by(options.columns)


def _settle_wind_height(heights: set[Any], options: Options, origin: str) -> float | None:
    if options.wind_to_2m and heights:
        return 2.0
    return require_one_wind_height(heights, origin)


def _remark_on_wind(heights: set[Any], options: Options) -> Iterator[Remark]:
    if options.wind_to_2m:
        for height in sorted(heights - {2}):
            yield Remark(f"wind is reduced from {height:g} m to 2 m.", ("wind",))


def _remark_on_attributes(parts: list[Part]) -> list[Remark]:
    """A NetCDF variable should state its unit, and what it states should be used."""
    remarks = {}
    for part in parts:
        label = part.column.label
        if not part.is_own and (contradiction := cf.find_contradiction(part.data, part.quantity)):
            text = f"{label} is read as {part.quantity}, but {contradiction}. Check that it is the right variable."
            remarks[text] = Remark(text, (_variable_fed_by(part.quantity),))
        if not part.is_own and not part.column.unit:
            unit = QUANTITIES[part.quantity].unit
            text = f"{label} has no units, and is taken to be in {unit}. "
            text += how_to_name(part.quantity, f"{label} ({unit})")
            remarks[text] = Remark(text, (_variable_fed_by(part.quantity),))
        elif part.is_own and part.column.unit not in ("", "1") and not part.variable:
            text = f"{label} is in {part.column.unit}, and is not converted, since no catalogue gives its unit."
            remarks[text] = Remark(text, (part.quantity,))
    return list(remarks.values())


def _variable_fed_by(quantity: str) -> str:
    if quantity in DAILY:
        return quantity
    return "radiation" if quantity == "sunshine" else "vapour_pressure"
