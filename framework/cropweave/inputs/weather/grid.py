"""Daily weather on a grid or at many stations, from NetCDF files."""

import contextlib
import datetime
import types
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.errors import FileError, InputError
from cropweave.files.dates import DateLike, as_date
from cropweave.files.text import FilePath
from cropweave.inputs.weather import netcdf
from cropweave.inputs.weather.atmosphere import Floats, wind_at_two_metres
from cropweave.inputs.weather.humidity import derive_vapour_pressure
from cropweave.inputs.weather.names import QUANTITIES, how_to_name
from cropweave.inputs.weather.netcdf import Cells, Part, Selection
from cropweave.inputs.weather.options import Options, check_options, require_wind_height
from cropweave.inputs.weather.record import DAILY, Record, Remark, Weather, describe_files

MOST_VALUES = 250_000_000
"""Cells times days times variables: 2 GB."""
_SAME_CELL_DEGREES = 1e-3
_NO_PART = -1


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
            remarks=self.remarks,
            limits=self.limits,
            radiation_factor=self.radiation_factor,
        )

    def __repr__(self) -> str:
        shape = " x ".join(f"{len(values)} {name}" for name, values in self._dimensions.items())
        return f"<WeatherGrid {self.first} to {self.last}, {shape}: {', '.join(self._columns)}>"


@attrs.frozen(eq=False)
class _Loaded:
    """The values of all the files, by cell and day, in our units."""

    first: datetime.date
    columns: dict[str, Floats]
    remarks: list[Remark]


def read_weather_grid(
    *paths: FilePath,
    latitude: Sequence[float] | None = None,
    longitude: Sequence[float] | None = None,
    start: DateLike | None = None,
    end: DateLike | None = None,
    columns: Mapping[str, str] | None = None,
    limits: Mapping[str, Any] | None = None,
    wind_height: float | None = None,
    wind_to_2m: bool = False,
) -> WeatherGrid:
    """Daily weather from NetCDF files on one grid, which may each hold some of the variables or some of the days.

    `latitude` and `longitude`, each a lowest and a highest value, and the dates `start` and `end` choose a part.
    The other options are those of `read_weather`.
    """
    options = check_options(columns=columns, limits=limits, wind_height=wind_height, wind_to_2m=wind_to_2m)
    if not paths:
        raise InputError("Name at least one NetCDF file.")
    files = [str(path) for path in paths]
    origin = describe_files(files)
    first_day = as_date(start or datetime.date.min).toordinal()
    last_day = as_date(end or datetime.date.max).toordinal()
    selection = Selection(latitude, longitude, first_day, last_day)
    with contextlib.ExitStack() as open_files:
        cells, parts = _survey_files(files, selection, options.columns, open_files)
        _check_named_variables(parts, options.columns, origin)
        own_parts = [part for part in parts if part.is_own]
        parts = _keep_needed([part for part in parts if not part.is_own])
        if not parts:
            when = " on those dates" if start or end else ""
            advice = how_to_name("tmax", "VARIABLE (K)")
            raise FileError(f"{origin} has no weather that cropweave recognises{when}. {advice}")
        count = len(cells.site["latitude"])
        loaded = _load([*parts, *_keep_fitting(own_parts, parts, count)], count, origin)
    stated_height = next((part.column.height for part in parts if part.quantity == "wind"), None)
    return _build_grid(loaded, cells, options.wind_height or stated_height, options, origin)


def _survey_files(
    paths: list[str], selection: Selection, named: Mapping[str, str], open_files: contextlib.ExitStack
) -> tuple[Cells, list[Part]]:
    """The cells that the files share, and their variables, which can be loaded until `open_files` closes."""
    cells = None
    parts = []
    for path in paths:
        with netcdf.naming_file(path):
            dataset = open_files.enter_context(netcdf.open_dataset(path))
            dataset = netcdf.select_cells(dataset, selection)
            own = netcdf.read_cells(dataset, most_cells=MOST_VALUES // 10)
            if cells is None:
                cells = own
            elif _is_same_grid(own, cells):
                cells = Cells(cells.dimensions, own.site | cells.site)  # a later file may add the elevation
            else:
                raise InputError(f"its cells are not those of {paths[0]}. Put the files on one grid.")
            parts += netcdf.find_parts(path, dataset, own, selection, named)
    assert cells is not None
    return cells, parts


def _is_same_grid(one: Cells, other: Cells) -> bool:
    for name in ("latitude", "longitude"):
        if one.site[name].shape != other.site[name].shape:
            return False
        if not np.allclose(one.site[name], other.site[name], rtol=0, atol=_SAME_CELL_DEGREES):
            return False
    return True


def _check_named_variables(parts: list[Part], named: Mapping[str, str], origin: str) -> None:
    found = {part.quantity for part in parts}
    # A quantity that the user leaves out has an empty label.
    absent = [label for quantity, label in named.items() if label and quantity not in found]
    if absent:
        raise FileError(f"{origin} has no variable {', '.join(absent)}.")


def _keep_needed(parts: list[Part]) -> list[Part]:
    """Leaves unloaded what would only be thrown away."""
    parts = [part for part in parts if part.days.size]
    quantities = {part.quantity for part in parts}
    spare = {"sunshine"}
    if quantities >= {"tmin", "tmax"}:
        spare.add("tmean")
    if "vapour_pressure" in quantities:
        spare |= {"dew_point", "relative_humidity"}
    return [part for part in parts if part.quantity not in spare]


def _keep_fitting(own_parts: list[Part], weather: list[Part], cells: int) -> list[Part]:
    """The user's own variables, less any that would keep the weather from loading, since a run may not need them."""
    first = min(part.days.min() for part in weather)
    last = max(part.days.max() for part in weather)
    room = MOST_VALUES // (cells * (last - first + 1)) - len({part.quantity for part in weather})
    by_name: dict[str, list[Part]] = {}
    for part in own_parts:
        inside = (part.days >= first) & (part.days <= last)
        if inside.any():
            clipped = attrs.evolve(part, data=part.data[..., inside], days=part.days[inside])
            by_name.setdefault(part.quantity, []).append(clipped)
    fitting = [parts for parts in by_name.values() if _can_join(parts)]
    return [part for parts in fitting[: max(room, 0)] for part in parts]


def _can_join(parts: list[Part]) -> bool:
    """Whether the parts of one variable have units that convert, and share no day."""
    try:
        for part in parts:
            part.find_conversion()
    except InputError:
        return False
    days = np.concatenate([part.days for part in parts])
    return np.unique(days).size == days.size


def _load(parts: list[Part], cells: int, origin: str) -> _Loaded:
    start = int(min(part.days.min() for part in parts))
    days = int(max(part.days.max() for part in parts)) - start + 1
    # For each quantity and day, the index of the part that has it.
    sources = {part.quantity: np.full(days, _NO_PART) for part in parts}
    if cells * days * len(sources) > MOST_VALUES:
        raise FileError(
            f"{origin} has {cells:,} cells, {days:,} days and {len(sources)} variables, but a grid holds at most "
            f"{MOST_VALUES:,} values. Choose a part with latitude, longitude, start and end."
        )
    first = datetime.date.fromordinal(start)
    columns = {quantity: np.full((cells, days), np.nan) for quantity in sources}
    for index, part in enumerate(parts):
        own_days = part.days - start
        source = sources[part.quantity]
        taken = own_days[source[own_days] != _NO_PART]
        if taken.size:
            earlier = parts[source[taken[0]]]
            date = first + datetime.timedelta(int(taken[0]))
            raise InputError(
                f"{earlier.path} and {part.path} both have {part.quantity} on {date}. Give files that do not overlap."
            )
        source[own_days] = index
        columns[part.quantity][:, own_days] = _load_part(part, cells)
    remarks = _add_leap_days(columns, sources, parts, np.datetime64(first) + np.arange(days))
    return _Loaded(first, columns, remarks)


def _load_part(part: Part, cells: int) -> Floats:
    with netcdf.naming_file(part.path):
        conversion = part.find_conversion()
        values: Floats = part.data.values.reshape(cells, -1).astype(np.float64)
    values *= conversion.scale
    values += conversion.offset
    return values


def _add_leap_days(
    columns: dict[str, Floats], sources: Mapping[str, NDArray[np.intp]], parts: list[Part], dates: NDArray[Any]
) -> list[Remark]:
    """Fills, in place, each 29 February that follows a day from a calendar without leap days."""
    is_leap_day = np.char.endswith(dates.astype(str), "-02-29")
    skipping = [index for index, part in enumerate(parts) if part.skips_leap_days]
    is_added = np.zeros(len(dates), dtype=bool)
    for quantity, source in sources.items():
        source_of_eve = np.roll(source, 1)
        lacking = np.flatnonzero(is_leap_day & (source == _NO_PART) & np.isin(source_of_eve, skipping))
        factor = 0.0 if quantity == "rain" else 1.0  # a factor, so that a cell with no data still has none
        columns[quantity][:, lacking] = columns[quantity][:, lacking - 1] * factor
        is_added[lacking] = True
    if not is_added.any():
        return []
    text = "the calendar has no leap days, so 28 February is repeated, without its rain,"
    return [Remark(text, DAILY, np.flatnonzero(is_added))]


def _build_grid(loaded: _Loaded, cells: Cells, wind_height: float | None, options: Options, origin: str) -> WeatherGrid:
    columns = dict(loaded.columns)
    remarks = list(loaded.remarks)
    with netcdf.naming_file(origin):
        if derived := derive_vapour_pressure(columns):
            columns["vapour_pressure"] = derived.values
    if options.wind_to_2m and "wind" in columns:
        columns["wind"] *= wind_at_two_metres(require_wind_height(wind_height, origin))
        remarks.append(Remark(f"wind is reduced from {wind_height:g} m to 2 m.", ("wind",)))
        wind_height = 2
    for array in (*columns.values(), *cells.site.values()):
        array.flags.writeable = False
    standard = {name: columns[name] for name in DAILY if name in columns}
    own = {name: column for name, column in columns.items() if name not in QUANTITIES}
    return WeatherGrid(
        loaded.first,
        (standard or columns) | own,
        cells.site,
        cells.dimensions,
        origin,
        wind_height=wind_height,
        remarks=tuple(remarks),
        limits=options.limits,
    )
