"""Daily weather on a grid or at many stations, from NetCDF files."""

import contextlib
import datetime
import math
import types
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.declare import standard_inputs
from cropweave.errors import FileError, InputError
from cropweave.files.dates import DateLike, as_date
from cropweave.files.text import FilePath
from cropweave.inputs.weather import names
from cropweave.inputs.weather.atmosphere import Floats, wind_at_two_metres
from cropweave.inputs.weather.humidity import derived_vapour_pressure
from cropweave.inputs.weather.options import Options
from cropweave.inputs.weather.record import DAILY, Record, Remark, Weather
from cropweave.inputs.weather.units import DAY

MOST_VALUES = 250_000_000
"""Cells times days times variables: 2 GB."""
_SITE_NAMES = {
    "latitude": ("latitude", "lat", "nav_lat"),
    "longitude": ("longitude", "lon", "long", "nav_lon"),
    "elevation": ("elevation", "elev", "orog", "altitude", "alt", "surface_altitude"),
}
_REAL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")
_WITHOUT_LEAP_DAYS = ("noleap", "365_day")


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


@attrs.frozen
class _Part:
    """One variable of one file, not yet loaded, with time as its last dimension."""

    path: str
    quantity: str
    column: names.Column
    data: Any
    days: NDArray[np.int64]
    skips_leap_days: bool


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
    options = Options.of({"columns": columns, "limits": limits, "wind_height": wind_height, "wind_to_2m": wind_to_2m})
    if not paths:
        raise InputError("Name at least one NetCDF file.")
    origin = ", ".join(map(str, paths)) if len(paths) < 4 else f"{paths[0]} and {len(paths) - 1} more files"
    period = (as_date(start or datetime.date.min).toordinal(), as_date(end or datetime.date.max).toordinal())
    site: dict[str, Floats] = {}
    dimensions: dict[str, NDArray[Any]] = {}
    parts: list[_Part] = []
    with contextlib.ExitStack() as files:
        for path in map(str, paths):
            with _blaming(path):
                data = _cut(files.enter_context(_opened(path)), {"latitude": latitude, "longitude": longitude})
                own_dimensions, own_site = _cells(data)
                if site and not all(_same(own_site[name], site[name]) for name in ("latitude", "longitude")):
                    raise InputError(f"its cells are not those of {paths[0]}. Put the files on one grid.")
                site, dimensions = own_site | site, dimensions or own_dimensions
                parts += _parts(path, data, list(own_dimensions), period, options.columns)
        if absent := options.columns.keys() - {part.quantity for part in parts}:
            raise FileError(f"{origin} has no variable {', '.join(options.columns[each] for each in absent)}.")
        parts = _needed([part for part in parts if part.days.size])
        if not parts:
            raise FileError(
                f"{origin} has no weather that cropweave recognises{' on those dates' if start or end else ''}. "
                + names.how_to_name("tmax", "VARIABLE (K)")
            )
        first, found, remarks = _joined(parts, len(site["latitude"]), origin)
    with _blaming(origin):
        if derived := derived_vapour_pressure(found):
            found["vapour_pressure"] = derived[0]
    height = options.wind_height or next((part.column.height for part in parts if part.quantity == "wind"), None)
    if options.wind_to_2m and "wind" in found:
        found["wind"] *= wind_at_two_metres(options.known_height(height, origin))
        remarks.append(Remark(f"wind is reduced from {height:g} m to 2 m.", ("wind",)))
        height = 2
    for array in (*found.values(), *site.values()):
        array.flags.writeable = False
    kept = {name: found[name] for name in DAILY if name in found} or found
    return WeatherGrid(
        first, kept, site, dimensions, origin, wind_height=height, remarks=tuple(remarks), limits=options.limits
    )


@contextlib.contextmanager
def _blaming(path: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise FileError(f"{path}: {error}") from error
    except (OSError, RuntimeError, ValueError, TypeError, OverflowError, AttributeError, KeyError) as error:
        raise FileError(f"Cannot read {path} as NetCDF: {getattr(error, 'strerror', None) or error}.") from error


def _opened(path: str) -> Any:
    import xarray as xr

    # A resolved path is never taken for an address on the network.
    return xr.open_dataset(Path(path).resolve(strict=True), engine="netcdf4", decode_times=False, cache=False)


def _same(first: Floats, second: Floats) -> bool:
    return first.shape == second.shape and np.allclose(first, second, rtol=0, atol=1e-3)


def _site_variable(data: Any, name: str) -> Any:
    for label, variable in data.variables.items():
        if str(label).lower() in _SITE_NAMES[name] or variable.attrs.get("standard_name") in _SITE_NAMES[name]:
            return data[label]
    if name == "elevation":
        return None
    raise InputError(f"it has no {name}. It needs a variable named {' or '.join(_SITE_NAMES[name][:2])}.")


def _cut(data: Any, ranges: Mapping[str, Sequence[float] | None]) -> Any:
    for name, limits in ranges.items():
        if limits is None:
            continue
        if np.shape(limits) != (2,):
            raise InputError(f"{name} takes a lowest and a highest value, not {limits!r}.")
        where, (low, high) = _site_variable(data, name), sorted(map(float, limits))
        offset = where - low + 1e-5  # coordinates are often in single precision
        inside = (offset % 360 <= high - low + 2e-5) if name == "longitude" else (offset >= 0) & (where <= high + 1e-5)
        if not inside.any():
            raise InputError(
                f"its {name} is {float(where.min()):g} to {float(where.max()):g}, not {low:g} to {high:g}."
            )
        data = data.isel({dim: inside.any([each for each in where.dims if each != dim]).values for dim in where.dims})
    return data


def _cells(data: Any) -> tuple[dict[str, NDArray[Any]], dict[str, Floats]]:
    found = {name: variable for name in _SITE_NAMES if (variable := _site_variable(data, name)) is not None}
    sizes = {dim: data.sizes[dim] for name in ("latitude", "longitude") for dim in found[name].dims}
    if math.prod(sizes.values()) > MOST_VALUES // 10:
        raise InputError("it has too many cells. Choose a part with latitude and longitude.")
    site = {
        name: np.array(variable.variable.set_dims(sizes).values, dtype=np.float64).ravel()
        for name, variable in found.items()
        if set(variable.dims) <= sizes.keys()
    }
    for name, values in site.items():
        allowed = standard_inputs.GIVEN[name].range
        wrong = ~((values >= allowed.low) & (values <= allowed.high))
        if name == "elevation":
            values[wrong] = np.nan  # the sea floor, or a code for missing
        elif wrong.any():
            raise InputError(f"{name} cannot be {values[wrong][0]:g} ({allowed} degrees).")
    return {str(dim): data[dim].values for dim in sizes} or {"cell": np.arange(1)}, site


def _parts(
    path: str, data: Any, cell_dimensions: list[str], period: tuple[int, int], named: Mapping[str, str]
) -> Iterator[_Part]:
    times = [each for each in data.coords.values() if each.ndim == 1 and " since " in str(each.attrs.get("units"))]
    if not times:
        if _site_variable(data, "elevation") is None:
            raise InputError("it has no time axis with units such as 'days since 2000-01-01'.")
        return
    (time,) = times[0].dims
    days, skips_leap_days = _days(times[0])
    wanted = (days >= period[0]) & (days <= period[1])
    units = {
        str(label): str(each.attrs.get("units", "")) for label, each in data.data_vars.items() if time in each.dims
    }
    chosen = names.named_by_user(named, units)
    others = {label: unit for label, unit in units.items() if label not in {each.label for each in chosen.values()}}
    found = names.candidates(others)
    for label, unit in others.items():
        standard = names.recognised(_standard_name(data[label].attrs), unit)
        if standard and standard[0] not in found and not names.recognised(label):
            found[standard[0]] = [attrs.evolve(standard[1], label=label)]
    chosen |= {quantity: names.best(quantity, each) for quantity, each in found.items() if quantity not in named}
    cells = [dim for dim in cell_dimensions if dim in data.dims]
    for quantity, column in chosen.items():
        variable = data[column.label]
        extra = [dim for dim in variable.dims if dim not in (*cells, time)]
        if any(variable.sizes[dim] > 1 for dim in extra) or not set(cells) <= set(variable.dims):
            raise InputError(
                f"{column.label} has the dimensions {', '.join(variable.dims)}, but needs just "
                f"{', '.join([time, *cells])}. Save one member or level in a file of its own."
            )
        part = variable.isel(dict.fromkeys(extra, 0) | {time: wanted}).transpose(*cells, time)
        yield _Part(path, quantity, column, part, days[wanted], skips_leap_days)


def _standard_name(attributes: Mapping[str, Any]) -> str:
    methods = str(attributes.get("cell_methods", ""))
    statistic = next((word for word in ("minimum", "maximum") if f"time: {word}" in methods), "")
    return f"{attributes.get('standard_name', '')} {statistic}"


def _days(time: Any) -> tuple[NDArray[np.int64], bool]:
    import netCDF4

    calendar = str(time.attrs.get("calendar", "standard")).lower()
    if calendar not in (*_REAL_CALENDARS, *_WITHOUT_LEAP_DAYS):
        raise InputError(
            f"its calendar is {calendar}, whose days are not real dates. "
            "Convert it to the standard one first, as xarray's convert_calendar does."
        )
    stamps: Any = netCDF4.num2date(time.values, time.attrs["units"], calendar)
    days = np.array([datetime.date(each.year, each.month, each.day).toordinal() for each in stamps], dtype=np.int64)
    if np.unique(days).size < days.size:
        raise InputError("it has several times on one day. A grid must hold daily values.")
    if days.size > 2 and np.diff(np.sort(days)).min() > 1:
        raise InputError("its times are more than a day apart. A grid must hold daily values.")
    return days, calendar in _WITHOUT_LEAP_DAYS


def _needed(parts: list[_Part]) -> list[_Part]:
    """Leaves unloaded what would only be thrown away."""
    held = {part.quantity for part in parts}
    spare = {"sunshine"} | ({"tmean"} if held >= {"tmin", "tmax"} else set())
    spare |= {"dew_point", "relative_humidity"} if "vapour_pressure" in held else set()
    return [part for part in parts if part.quantity not in spare]


def _joined(parts: list[_Part], cells: int, origin: str) -> tuple[datetime.date, dict[str, Floats], list[Remark]]:
    start = int(min(part.days.min() for part in parts))
    days = int(max(part.days.max() for part in parts)) - start + 1
    sources = {part.quantity: np.full(days, -1) for part in parts}
    if cells * days * len(sources) > MOST_VALUES:
        raise FileError(
            f"{origin} has {cells:,} cells, {days:,} days and {len(sources)} variables, but a grid holds at most "
            f"{MOST_VALUES:,} values. Choose a part with latitude, longitude, start and end."
        )
    first = datetime.date.fromordinal(start)
    columns = {quantity: np.full((cells, days), np.nan) for quantity in sources}
    for index, part in enumerate(parts):
        at, source = part.days - start, sources[part.quantity]
        if (taken := at[source[at] >= 0]).size:
            raise InputError(
                f"{parts[source[taken[0]]].path} and {part.path} both have {part.quantity} on "
                f"{first + datetime.timedelta(int(taken[0]))}. Give files that do not overlap."
            )
        source[at] = index
        with _blaming(part.path):
            convert = part.column.conversion(part.quantity, DAY)
            loaded = part.data.values.reshape(cells, -1).astype(np.float64)
        loaded *= convert.scale
        loaded += convert.offset
        columns[part.quantity][:, at] = loaded
    dates = np.datetime64(first) + np.arange(days)
    is_leap_day = np.char.endswith(dates.astype(str), "-02-29")
    added = np.zeros(days, dtype=bool)
    for quantity, source in sources.items():
        eve = np.roll(source, 1)
        skipping = [index for index, part in enumerate(parts) if part.skips_leap_days]
        lacking = np.flatnonzero(is_leap_day & (source < 0) & np.isin(eve, skipping))
        columns[quantity][:, lacking] = columns[quantity][:, lacking - 1] * (quantity != "rain")
        added[lacking] = True
    text = "the calendar has no leap days, so 28 February is repeated, without its rain,"
    return first, columns, [Remark(text, DAILY, np.flatnonzero(added))] if added.any() else []
