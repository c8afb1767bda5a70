"""Some days of a weather record, and the tests of their values that obstacles and warnings share."""

import datetime
from typing import Any, NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.declare.variables import Variable
from cropweave.inputs.weather.atmosphere import Floats, days_of_year, top_of_atmosphere
from cropweave.inputs.weather.names import QUANTITIES
from cropweave.inputs.weather.record import HOURLY, Record
from cropweave.inputs.weather.spells import Flags
from cropweave.inputs.weather.units import find_conversion

TWILIGHT = 0.5
"""MJ m-2 d-1 that can reach the ground beyond the top-of-atmosphere figure, which leaves out refraction."""
DAYS_FOR_A_MEAN = 30

_HIGH_LATITUDE = 60
"""From here on the top-of-atmosphere figure nears nothing in winter, so exceeding it is no proof of a wrong unit."""
_DULLEST_SHARE = 0.15
"""Of the radiation at the top of the atmosphere, the least that an ordinary median can be."""
_MOST_UNITS_SUGGESTED = 2


class _Mistakes(NamedTuple):
    """The units that a column is often in without saying so, and the range of an ordinary median in ours."""

    units: tuple[str, ...]
    low: float
    high: float


_MISTAKES = {
    "temperature": _Mistakes(("degF", "K", "0.1 degC"), 5.0, 30.0),
    "radiation": _Mistakes(("W m-2", "0.1 MJ m-2", "J cm-2", "kJ m-2", "J m-2"), 2.0, 30.0),
    "vapour_pressure": _Mistakes(("hPa", "Pa"), 0.3, 3.5),
    "wind": _Mistakes(("km d-1",), 0.5, 8.0),
}
"""By the name of a quantity, or else by its kind."""


@attrs.frozen
class Window:
    """Some days of a record, counted from `first`."""

    weather: Record
    first: datetime.date
    days: int
    latitude: Any
    """None if it is not known. For a grid, one for each cell."""

    @property
    def start(self) -> int:
        """The number of its first day in the record."""
        return (self.first - self.weather.first).days

    def date(self, day: int) -> datetime.date:
        return self.first + datetime.timedelta(int(day))

    def column(self, name: str) -> Floats:
        column = self.weather.columns[name]
        days = slice(self.start, self.start + self.days)
        return column[days] if name in HOURLY else column[..., days]

    def measured(self, name: str) -> Floats:
        """Radiation is judged as it was before a scenario changed it."""
        if name.endswith("radiation"):
            return self.column(name) / self.weather.radiation_factor
        return self.column(name)

    def top_of_atmosphere(self) -> Floats:
        """MJ m-2 d-1 on each day."""
        return top_of_atmosphere(self._latitude_by_row(), days_of_year(self.first, self.days))

    def _latitude_by_row(self) -> Any:
        return np.reshape(self.latitude, (-1, 1)) if np.ndim(self.latitude) else self.latitude

    def is_accepted(self, name: str) -> Flags:
        """Whether each value is within limits that the user has given."""
        low, high = self.weather.limits.get(name, (np.inf, -np.inf))
        values = self.measured(name)
        return (values >= low) & (values <= high)

    def is_blocked(self, name: str, variable: Variable) -> Flags:
        """For each day, whether a value is missing or impossible."""
        values = self.measured(name)
        allowed = (values >= variable.range.least) & (values <= variable.range.high)
        if name == "radiation" and name in self.weather.doubted_units and self.latitude is not None:
            # Otherwise it gets a warning: it may be a faulty sensor, a growth chamber or a made-up experiment.
            is_polar = np.abs(self._latitude_by_row()) >= _HIGH_LATITUDE
            allowed &= (values <= self.top_of_atmosphere() + TWILIGHT) | is_polar
        allowed |= self.is_accepted(name)
        if variable.kind is not float:
            allowed &= values == values.round()
        if name in HOURLY:
            return np.asarray(~allowed.all(axis=-1))
        return ~allowed

    def guess_units(self, name: str) -> list[str]:
        """The units in which the record's whole column would be ordinary, if it is not in ours."""
        if name not in QUANTITIES or np.isnan(self.weather.columns[name]).all():
            return []
        kind = QUANTITIES[name].kind
        mistakes = _MISTAKES.get(name) or _MISTAKES.get(kind)
        if mistakes is None:
            return []
        whole = Window(self.weather, self.weather.first, self.weather.days, self.latitude)
        if name == "radiation" and self.latitude is not None:
            top = float(np.mean(whole.top_of_atmosphere()))
            mistakes = _Mistakes(mistakes.units, _DULLEST_SHARE * top, top + TWILIGHT)
        median = float(np.nanmedian(whole.measured(name)))
        if median <= mistakes.high:
            return []
        likely = []
        for unit in mistakes.units:
            convert = find_conversion(unit, kind)
            if convert and mistakes.low <= convert(median) <= mistakes.high:
                likely.append(unit)
        return likely[:_MOST_UNITS_SUGGESTED]

    def describe_top_of_atmosphere(self, day: int) -> str:
        top = self.top_of_atmosphere()[day]
        return f"only {top:.1f} MJ m-2 d-1 reach the top of the atmosphere that day at latitude {self.latitude:g}"


def describe_count(days: NDArray[np.intp]) -> str:
    """To follow a sentence about one of these days."""
    return f" There are {days.size} such days." if days.size > 1 else ""
