"""Finds the cells, the days and the weather variables in one NetCDF file, without loading their values.

A `dataset` here is xarray's. Errors do not name the file, so callers wrap these functions in `naming_file`.
"""

import contextlib
import datetime
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.declare import standard_inputs
from cropweave.declare.units import SAME, Conversion, conversion
from cropweave.declare.variables import Variable
from cropweave.errors import FileError, InputError
from cropweave.inputs.weather import cf, names
from cropweave.inputs.weather.atmosphere import Floats
from cropweave.inputs.weather.record import DAILY
from cropweave.inputs.weather.units import DAY
from cropweave.plugins import registry

WIND_COMPONENT = "the daily means of the wind's components do not give its mean speed."

_SITE_NAMES = {
    "latitude": ("latitude", "lat", "nav_lat"),
    "longitude": ("longitude", "lon", "long", "nav_lon"),
    "elevation": ("elevation", "elev", "orog", "altitude", "alt", "surface_altitude"),
}
_REAL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")
_WITHOUT_LEAP_DAYS = ("noleap", "365_day")
_ROUNDING = 1e-5
"""Degrees of slack, since coordinates are often in single precision."""
_DAILY_BOUNDS = (datetime.timedelta(hours=11), datetime.timedelta(hours=36))
"""The time that a daily value can stand for. One for the daytime alone has about the shorter."""
_MINUTE = datetime.timedelta(minutes=1)


class Cells(NamedTuple):
    """As `WeatherGrid` has them."""

    dimensions: dict[str, NDArray[Any]]
    site: dict[str, Floats]


class Selection(NamedTuple):
    """The part that the user has chosen: lowest and highest coordinates if any, and the ordinals of two dates."""

    latitude: Sequence[float] | None
    longitude: Sequence[float] | None
    first_day: int
    last_day: int


@attrs.frozen
class Part:
    """One variable of one file, not yet loaded, with time as its last dimension."""

    path: str
    quantity: str
    column: names.Column
    data: Any
    days: NDArray[np.int64]
    """The ordinal of each date."""
    skips_leap_days: bool
    height: float | None
    """Metres above the ground, if the file or the variable's name says."""

    @property
    def is_own(self) -> bool:
        """Whether it is one of the user's own variables, which feeds the input of its name."""
        return self.quantity not in names.QUANTITIES

    @property
    def variable(self) -> Variable | None:
        """What the catalogue says of one of the user's own."""
        return registry.catalogue().get_for_column(self.quantity)

    def find_conversion(self) -> Conversion:
        if not self.is_own:
            return self.column.conversion(self.quantity, DAY)
        variable = self.variable
        return conversion(self.column.unit, variable.unit) if variable and self.column.unit else SAME


class Contents(NamedTuple):
    """The variables of a file, by their labels."""

    parts: list[Part]
    labels: list[str]
    """All that hold data, but for the site's."""
    obstacles: dict[str, str]
    """Why some cannot be used."""


@contextlib.contextmanager
def naming_file(path: str) -> Iterator[None]:
    """Puts the file's name in our errors, and in those of the libraries that read it."""
    try:
        yield
    except InputError as error:
        raise FileError(f"{path}: {error}") from error
    except (OSError, RuntimeError, ValueError, TypeError, OverflowError, AttributeError, KeyError) as error:
        reason = getattr(error, "strerror", None) or error
        raise FileError(f"Cannot read {path} as NetCDF: {reason}.") from error


def open_dataset(path: str) -> Any:
    import xarray as xr

    # A resolved path is never taken for an address on the network.
    return xr.open_dataset(Path(path).resolve(strict=True), engine="netcdf4", decode_times=False, cache=False)


def select_cells(dataset: Any, selection: Selection) -> Any:
    if selection.latitude is not None:
        dataset = _select_range(dataset, "latitude", selection.latitude)
    if selection.longitude is not None:
        dataset = _select_range(dataset, "longitude", selection.longitude)
    return dataset


def _select_range(dataset: Any, name: str, limits: Sequence[float]) -> Any:
    if np.shape(limits) != (2,):
        raise InputError(f"{name} takes a lowest and a highest value, not {limits!r}.")
    coordinate = _find_site_variable(dataset, name)
    low, high = sorted(map(float, limits))
    above_low = coordinate - low + _ROUNDING
    if name == "longitude":
        inside = above_low % 360 <= high - low + 2 * _ROUNDING
    else:
        inside = (above_low >= 0) & (coordinate <= high + _ROUNDING)
    if not inside.any():
        raise InputError(
            f"its {name} is {float(coordinate.min()):g} to {float(coordinate.max()):g}, not {low:g} to {high:g}."
        )
    # On a curved grid, a row or a column is kept if any of its cells is inside.
    kept = {}
    for dimension in coordinate.dims:
        others = [other for other in coordinate.dims if other != dimension]
        kept[dimension] = inside.any(others).values
    return dataset.isel(kept)


def _find_site_variable(dataset: Any, name: str) -> Any:
    """Only the elevation may be absent, and is then None."""
    spellings = _SITE_NAMES[name]
    for label, variable in dataset.variables.items():
        if str(label).lower() in spellings or variable.attrs.get("standard_name") in spellings:
            return dataset[label]
    if name == "elevation":
        return None
    raise InputError(f"it has no {name}. It needs a variable named {spellings[0]} or {spellings[1]}.")


def read_cells(dataset: Any, most_cells: int) -> Cells:
    variables = {name: _find_site_variable(dataset, name) for name in _SITE_NAMES}
    cell_dimensions = (*variables["latitude"].dims, *variables["longitude"].dims)
    sizes = {dimension: dataset.sizes[dimension] for dimension in cell_dimensions}
    if math.prod(sizes.values()) > most_cells:
        raise InputError("it has too many cells. Choose a part with latitude and longitude.")
    site = {}
    for name, variable in variables.items():
        if variable is None or not set(variable.dims) <= sizes.keys():
            continue
        if scale := cf.metres_in_unit(variable) if name == "elevation" else 1.0:
            by_cell = variable.variable.set_dims(sizes).values
            site[name] = np.array(by_cell, dtype=np.float64).ravel() * scale
    for name, values in site.items():
        allowed = standard_inputs.GIVEN[name].range
        wrong = ~((values >= allowed.low) & (values <= allowed.high))
        if name == "elevation":
            values[wrong] = np.nan  # the sea floor, or a code for missing
        elif wrong.any():
            raise InputError(f"{name} cannot be {values[wrong][0]:g} ({allowed} degrees).")
    dimensions = {str(dimension): dataset[dimension].values for dimension in sizes}
    return Cells(dimensions or {"cell": np.arange(1)}, site)


def survey(path: str, dataset: Any, cells: Cells, selection: Selection, named: Mapping[str, str]) -> Contents:
    """`named` has the variables that the user has chosen for quantities. A file of elevations alone has no parts."""
    contents = Contents([], _list_data(dataset, cells), {})
    time = _find_time_axis(dataset)
    if time is None:
        if _find_site_variable(dataset, "elevation") is None:
            raise InputError("it has no time axis with units such as 'days since 2000-01-01'.")
        return contents
    (time_dimension,) = time.dims
    calendar = _read_calendar(time)
    days = _read_days(dataset, time, calendar)
    wanted = (days >= selection.first_day) & (days <= selection.last_day)
    cell_dimensions = [dimension for dimension in cells.dimensions if dimension in dataset.dims]
    chosen = _choose_variables(dataset, time_dimension, named, contents.obstacles)
    chosen |= _find_own_variables(dataset, {time_dimension, *cell_dimensions}, chosen.values())
    for quantity, column in chosen.items():
        variable = _drop_other_dimensions(dataset[column.label], column.label, time_dimension, cell_dimensions)
        data = variable.isel({time_dimension: wanted}).transpose(*cell_dimensions, time_dimension)
        height = cf.find_height(dataset[column.label]) or column.height
        contents.parts.append(Part(path, quantity, column, data, days[wanted], calendar in _WITHOUT_LEAP_DAYS, height))
    return contents


def _list_data(dataset: Any, cells: Cells) -> list[str]:
    """The variables other than the site's, and than those that only describe another, such as its bounds."""
    apart = {_find_site_variable(dataset, name).name for name in cells.site}
    for variable in dataset.variables.values():
        apart |= {str(variable.attrs.get(link)) for link in ("bounds", "grid_mapping")}
    return [str(label) for label in dataset.data_vars if label not in apart]


def _find_time_axis(dataset: Any) -> Any:
    for coordinate in dataset.coords.values():
        if coordinate.ndim == 1 and " since " in str(coordinate.attrs.get("units")):
            return coordinate
    return None


def _read_calendar(time: Any) -> str:
    calendar = str(time.attrs.get("calendar", "standard")).lower()
    if calendar not in (*_REAL_CALENDARS, *_WITHOUT_LEAP_DAYS):
        raise InputError(
            f"its calendar is {calendar}, whose days are not real dates. "
            "Convert it to the standard one first, as xarray's convert_calendar does."
        )
    return calendar


def _read_days(dataset: Any, time: Any, calendar: str) -> NDArray[np.int64]:
    import netCDF4

    stamps: Any = netCDF4.num2date(time.values, _drop_zone(time.attrs["units"]), calendar)
    bounds = dataset.variables.get(time.attrs.get("bounds"))
    if bounds is not None and np.isfinite(cf.load_values(bounds)).all():
        bounds = bounds.transpose(*time.dims, ...)
        units = _drop_zone(bounds.attrs.get("units", time.attrs["units"]))
        ends: Any = netCDF4.num2date(bounds.values, units, calendar)
        stamps = [_move_within(stamp, *sorted(pair)) for stamp, pair in zip(stamps, ends, strict=True)]
    dates = [datetime.date(stamp.year, stamp.month, stamp.day) for stamp in stamps]
    days = np.array([date.toordinal() for date in dates], dtype=np.int64)
    if np.unique(days).size < days.size:
        raise InputError("it has several times on one day. A grid must hold daily values.")
    if days.size > 2 and np.diff(np.sort(days)).min() > 1:
        raise InputError("its times are more than a day apart. A grid must hold daily values.")
    return days


def _drop_zone(units: str) -> str:
    """A day of weather is one of the file's own clock, which the library would turn into UTC."""
    return re.sub(r"(:\d\d?(?:\.\d*)?) ?(?:UTC)?[+-]\d\d?(?::?\d\d)?\s*$", r"\1", units)


def _move_within(stamp: Any, start: Any, end: Any) -> Any:
    """To the date that holds most of the time between its bounds (CF 7.1). The stamp decides from noon to noon."""
    shortest, longest = _DAILY_BOUNDS
    if start == end:
        return stamp
    if not shortest <= end - start <= longest:
        hours = (end - start) / datetime.timedelta(hours=1)
        raise InputError(f"by the bounds of its times, a value stands for {hours:g} h. A grid must hold daily values.")
    middle = start + (end - start) / 2
    return min(max(stamp, middle - _MINUTE), middle + _MINUTE)


def _choose_variables(
    dataset: Any, time_dimension: str, named: Mapping[str, str], obstacles: dict[str, str]
) -> dict[str, names.Column]:
    """The variable for each quantity: the user's choice, or else by its own name, or else by its CF standard name.

    Adds to `obstacles` those that are unclear, if runs can do without them.
    """
    units = {}
    for label, variable in dataset.data_vars.items():
        if time_dimension in variable.dims:
            units[str(label)] = cf.unit_of(variable)
    chosen = names.find_named(named, units)
    taken = {column.label for column in chosen.values()}
    obstacles |= {label: WIND_COMPONENT for label in units.keys() - taken if cf.is_wind_component(dataset[label])}
    free = {label: unit for label, unit in units.items() if label not in taken and label not in obstacles}
    candidates = names.find_candidates(free)
    for label, unit in free.items():
        standard = names.recognise(cf.standard_name(dataset[label]), unit)
        if standard and standard.quantity not in candidates and not names.recognise(label):
            candidates[standard.quantity] = [attrs.evolve(standard.column, label=label)]
    for quantity, columns in candidates.items():
        if quantity in named:
            continue
        try:
            best = names.choose_best(quantity, columns)
            best.conversion(quantity, DAY)  # refuses an unknown unit
            chosen[quantity] = best
        except InputError as error:
            if quantity in DAILY:
                raise
            obstacles |= {column.label: str(error) for column in columns}
    return chosen


def _find_own_variables(dataset: Any, dimensions: set[str], taken: Iterable[names.Column]) -> dict[str, names.Column]:
    """The other variables that have a number for each cell and day, by their names in lower case."""
    taken_labels = {column.label for column in taken}
    own = {}
    for label, variable in dataset.data_vars.items():
        name = str(label).lower()
        is_standard = label in taken_labels or name in standard_inputs.GIVEN or names.is_known(name)
        if not is_standard and set(variable.dims) == dimensions and variable.dtype.kind in "fiub":
            own[name] = names.Column(str(label), cf.unit_of(variable))
    return own


def _drop_other_dimensions(variable: Any, label: str, time_dimension: str, cell_dimensions: list[str]) -> Any:
    """Those beyond time and the cells, such as height, may each have only one value."""
    needed = [time_dimension, *cell_dimensions]
    others = [dimension for dimension in variable.dims if dimension not in needed]
    varies_otherwise = any(variable.sizes[dimension] > 1 for dimension in others)
    if varies_otherwise or not set(cell_dimensions) <= set(variable.dims):
        raise InputError(
            f"{label} has the dimensions {', '.join(variable.dims)}, but needs just "
            f"{', '.join(needed)}. Save one member or level in a file of its own."
        )
    return variable.isel(dict.fromkeys(others, 0))
