"""Chooses among the variables of some NetCDF files, and loads them by cell and day."""

import contextlib
import datetime
from collections.abc import Iterator, Mapping
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.errors import FileError, InputError, join_words
from cropweave.inputs.weather import cf, netcdf
from cropweave.inputs.weather.atmosphere import Floats, wind_at_two_metres
from cropweave.inputs.weather.names import QUANTITIES, Column, squash
from cropweave.inputs.weather.netcdf import Cells, Contents, Part, Selection
from cropweave.inputs.weather.options import Options, require_wind_height
from cropweave.inputs.weather.record import DAILY, Remark
from cropweave.inputs.weather.units import DAY

_SAME_CELL_DEGREES = 1e-3
_NO_PART = -1
_DAY_LENGTH = "dayl"
"""Daymet's name for it."""


@attrs.frozen(eq=False)
class Loaded:
    """The values of all the files, by cell and day, in our units."""

    first: datetime.date
    columns: dict[str, Floats]
    remarks: list[Remark]


def survey_files(
    paths: list[str], selection: Selection, named: Mapping[str, str], most_cells: int, open_files: contextlib.ExitStack
) -> tuple[Cells, Contents]:
    """The cells that the files share, and their variables, which can be loaded until `open_files` closes."""
    cells = None
    contents = Contents([], [], {})
    for path in paths:
        with netcdf.naming_file(path):
            dataset = open_files.enter_context(netcdf.open_dataset(path))
            dataset = netcdf.select_cells(dataset, selection)
            own = netcdf.read_cells(dataset, most_cells)
            if cells is None:
                cells = own
            elif _is_same_grid(own, cells):
                cells = Cells(cells.dimensions, own.site | cells.site)  # a later file may add the elevation
            else:
                raise InputError(f"its cells are not those of {paths[0]}. Put the files on one grid.")
            found = netcdf.survey(path, dataset, own, selection, named)
        contents.parts.extend(found.parts)
        contents.labels.extend(found.labels)
        contents.obstacles.update(found.obstacles)
    assert cells is not None
    if "wind" not in named and {"u10", "v10"} <= set(contents.labels):  # alone, u10 is the speed at 10 m
        contents.obstacles.update(u10=netcdf.WIND_COMPONENT, v10=netcdf.WIND_COMPONENT)
    return cells, contents


def _is_same_grid(one: Cells, other: Cells) -> bool:
    for name in ("latitude", "longitude"):
        if one.site[name].shape != other.site[name].shape:
            return False
        if not np.allclose(one.site[name], other.site[name], rtol=0, atol=_SAME_CELL_DEGREES):
            return False
    return True


def choose_weather(contents: Contents, options: Options) -> list[Part]:
    """Leaves unloaded what would only be thrown away."""
    parts = [part for part in contents.parts if part.days.size and not part.is_own]
    parts = [part for part in parts if part.column.label not in contents.obstacles]
    quantities = {part.quantity for part in parts}
    spare = set() if options.estimate_radiation == "sunshine" else {"sunshine"}
    if quantities >= {"tmin", "tmax"}:
        spare.add("tmean")
    needs_no_humidity = "vapour_pressure" in quantities or "vapour_pressure" in options.columns
    if needs_no_humidity:
        spare.add("dew_point")
    if needs_no_humidity or "dew_point" in quantities:
        spare |= {name for name, quantity in QUANTITIES.items() if quantity.kind == "percent"}
    if not quantities >= {"rhmin", "rhmax"}:  # they serve only as a pair
        spare |= {"rhmin", "rhmax"}
    return [part for part in parts if part.quantity not in spare]


def choose_own(contents: Contents, weather: list[Part], cells: int, most_values: int) -> list[Part]:
    """The user's own variables, less any that would keep the weather from loading, since a run may not need them."""
    first = min(part.days.min() for part in weather)
    last = max(part.days.max() for part in weather)
    room = most_values // (cells * (last - first + 1)) - len({part.quantity for part in weather})
    by_name: dict[str, list[Part]] = {}
    for part in contents.parts:
        inside = (part.days >= first) & (part.days <= last)
        if part.is_own and inside.any():
            clipped = attrs.evolve(part, data=part.data[..., inside], days=part.days[inside])
            by_name.setdefault(part.quantity, []).append(clipped)
    chosen = []
    for name, parts in by_name.items():
        obstacle = _find_obstacle(parts)
        if room < 1 and name != _DAY_LENGTH:  # which radiation may need
            obstacle = "the grid has no room for it."
        if obstacle:
            contents.obstacles[parts[0].column.label] = obstacle
        else:
            chosen += parts
            room -= 1
    return chosen


def _find_obstacle(parts: list[Part]) -> str | None:
    """Why the parts of one variable cannot be joined."""
    try:
        for part in parts:
            part.find_conversion()
    except InputError as error:
        return str(error)
    days = np.concatenate([part.days for part in parts])
    return None if np.unique(days).size == days.size else "two files have it for one day."


def word_omissions(contents: Contents, loaded: list[Part], origin: str) -> Iterator[str]:
    """Names the variables that the grid does not hold. A run names those of the user's own that it does not read."""
    kept = {part.column.label for part in loaded if part.is_own}
    used = {part.column.label for part in loaded if not part.is_own}
    has_wind = any(part.quantity == "wind" for part in loaded)
    labels_by_reason: dict[str, list[str]] = {}
    for label in dict.fromkeys(contents.labels):
        obstacle = contents.obstacles.get(label, "")
        if obstacle == netcdf.WIND_COMPONENT and has_wind:
            obstacle = ""
        if label not in used and (obstacle or label not in kept):
            labels_by_reason.setdefault(obstacle, []).append(label)
    for reason, labels in labels_by_reason.items():
        fact = f"{join_words(labels)} {'are' if len(labels) > 1 else 'is'} not used"
        yield f"{origin}: {fact}: {reason}" if reason else f"{origin}: {fact}."


def load_parts(parts: list[Part], cells: int, options: Options, most_values: int, origin: str) -> Loaded:
    start = int(min(part.days.min() for part in parts))
    days = int(max(part.days.max() for part in parts)) - start + 1
    # For each quantity and day, the index of the part that has it.
    sources = {part.quantity: np.full(days, _NO_PART) for part in parts}
    if cells * days * len(sources) > most_values:
        raise FileError(
            f"{origin} has {cells:,} cells, {days:,} days and {len(sources)} variables, but a grid holds at most "
            f"{most_values:,} values. Choose a part with latitude, longitude, start and end."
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
        columns[part.quantity][:, own_days] = _load_part(part, cells, options)
    if by_daylight := [part for part in parts if part.quantity == "radiation" and _is_daylight_mean(part, parts)]:
        own_days = np.concatenate([part.days for part in by_daylight]) - start
        columns["radiation"][:, own_days] *= _share_of_daylight(by_daylight[0], parts, columns)[:, own_days]
    remarks = _add_leap_days(columns, sources, parts, np.datetime64(first) + np.arange(days))
    if by_daylight:
        del columns[_DAY_LENGTH]  # or a run would say that it is not used
    return Loaded(first, columns, remarks)


def _load_part(part: Part, cells: int, options: Options) -> Floats:
    with netcdf.naming_file(part.path):
        conversion = part.find_conversion()
        values = cf.load_values(part.data, options.missing).reshape(cells, -1)
    values *= conversion.scale
    values += conversion.offset
    if part.quantity == "wind" and options.wind_to_2m:
        height = require_wind_height(options.wind_height or part.height, part.path)
        values *= 1.0 if height == 2 else wind_at_two_metres(height)
    return values


def _is_daylight_mean(radiation: Part, parts: list[Part]) -> bool:
    """Daymet's W m-2 are a mean over the hours of daylight. gridMET's, of the same name, are not."""
    has_day_length = any(part.quantity == _DAY_LENGTH for part in parts)
    is_daymets = has_day_length and radiation.column.label.lower() == "srad"
    return squash(radiation.column.unit) == "wm2" and (is_daymets or cf.is_daylight_mean(radiation.data))


def _share_of_daylight(radiation: Part, parts: list[Part], columns: Mapping[str, Floats]) -> Floats:
    day_length = next((part for part in parts if part.quantity == _DAY_LENGTH), None)
    if day_length is None:
        raise FileError(
            f"{radiation.path}: {radiation.column.label} is a mean over the hours of daylight, so it needs their "
            f'length, {_DAY_LENGTH}. Add the file that has that, or leave it out with --column "radiation=none".'
        )
    with netcdf.naming_file(day_length.path):
        to_hours = Column(day_length.column.label, day_length.column.unit or "s").conversion("sunshine", DAY)
    return columns[_DAY_LENGTH] * (to_hours.scale / 24)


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
