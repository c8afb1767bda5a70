"""Stretches of days in a weather record, and the tests of their values that obstacles and warnings share."""

import datetime
import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.declare.variables import Variable
from cropweave.inputs.weather.atmosphere import Floats, days_of_year, top_of_atmosphere
from cropweave.inputs.weather.record import HOURLY, Record, flag_days
from cropweave.inputs.weather.spells import Flags

TWILIGHT = 0.5
"""MJ m-2 d-1 that can reach the ground beyond the top-of-atmosphere figure, which leaves out refraction."""
DAYS_FOR_A_MEAN = 30

_HIGH_LATITUDE = 60
"""From here on the top-of-atmosphere figure nears nothing in winter, so exceeding it is no proof of a wrong unit."""


class Doubt(NamedTuple):
    """One kind of note, on the rows of a window."""

    kind: object
    """The same in any window."""
    weights: NDArray[Any]
    """For each row, 0 if the note does not concern it, and the more the better an example it makes."""
    word: Callable[[int], list[str]]
    """The notes of a row."""
    is_on_record: bool = False
    """Whether it concerns the record as a whole, and no days in particular."""


@attrs.frozen(eq=False)
class Window:
    """A row for each stretch: the one of a run, or many for the cells and the seasons of an ensemble.

    Its arrays are by row and day, and then by hour if they are hourly. A short row ends in NaN.
    """

    weather: Record
    cells: NDArray[np.int64]
    """All 0 for the weather of one site."""
    starts: NDArray[np.int64]
    """The first day of each row, counted from that of the record."""
    lengths: NDArray[np.int64]
    latitudes: Floats | None
    _columns: dict[str, Floats] = attrs.field(factory=dict, init=False)

    @classmethod
    def of_days(cls, weather: Record, first: datetime.date, days: int, latitude: Any) -> "Window":
        """These days in one row, or in a row for each cell if `latitude` is that of a grid."""
        rows = np.size(latitude)
        starts = np.full(rows, (first - weather.first).days)
        latitudes = None if latitude is None else np.ravel(latitude)
        return cls(weather, np.arange(rows), starts, np.full(rows, days), latitudes)

    def date(self, row: int, day: int = 0) -> datetime.date:
        return self.weather.first + datetime.timedelta(int(self.starts[row] + day))

    @functools.cached_property
    def _days(self) -> NDArray[np.int64]:
        """Their numbers in the record."""
        return (self.starts[:, None] + np.arange(self.lengths.max())).clip(max=self.weather.days - 1)

    @functools.cached_property
    def _places(self) -> NDArray[np.int64]:
        """Their numbers if the days of the cells follow one another."""
        return self.cells[:, None] * self.weather.days + self._days

    @functools.cached_property
    def _is_beyond(self) -> Flags:
        return np.arange(self.lengths.max()) >= self.lengths[:, None]

    def column(self, name: str) -> Floats:
        if name not in self._columns:
            column = self.weather.columns[name]
            values = (column if name in HOURLY else column.ravel())[self._places]
            values[self._is_beyond] = np.nan
            self._columns[name] = values
        return self._columns[name]

    def pick(self, flags: Flags) -> Flags:
        """From flags by day of the record, or by cell and day."""
        picked: Flags = flags.ravel()[self._places if flags.ndim == 2 else self._days]
        return picked & ~self._is_beyond

    def measured(self, name: str) -> Floats:
        """Radiation is judged as it was before a scenario changed it."""
        if name.endswith("radiation"):
            return self.column(name) / self.weather.radiation_factor
        return self.column(name)

    @functools.cached_property
    def top_of_atmosphere(self) -> Floats:
        """MJ m-2 d-1."""
        assert self.latitudes is not None
        latitudes, latitude_of_row = np.unique(self.latitudes, return_inverse=True)
        through_year = top_of_atmosphere(latitudes[:, None], np.arange(367.0))
        first = self.starts.min()
        day_of_year = days_of_year(self.date(int(self.starts.argmin())), self._days.max() - first + 1).astype(np.intp)
        top: Floats = through_year[latitude_of_row[:, None], day_of_year[self._days - first]]
        return top

    def is_accepted(self, name: str) -> Flags:
        """Whether each value is within limits that the user has given."""
        low, high = self.weather.limits.get(name, (np.inf, -np.inf))
        values = self.measured(name)
        return (values >= low) & (values <= high)

    def is_blocked(self, name: str, variable: Variable) -> Flags:
        """For each row and day, whether a value is missing or impossible."""
        values = self.measured(name)
        allowed = (values >= variable.range.least) & (values <= variable.range.high)
        doubt = self.weather.unit_doubts.get(name)
        if doubt and doubt.stops:
            allowed[:] = False
        elif doubt and doubt.is_firm and name == "radiation" and self.latitudes is not None:
            # Otherwise it gets a warning: it may be a faulty sensor, a growth chamber or a made-up experiment.
            is_polar = np.abs(self.latitudes[:, None]) >= _HIGH_LATITUDE
            allowed &= (values <= self.top_of_atmosphere + TWILIGHT) | is_polar
        allowed |= self.is_accepted(name)
        if variable.kind is not float:
            allowed &= values == values.round()
        return flag_days(name, ~allowed)

    def describe_top_of_atmosphere(self, row: int, day: int) -> str:
        assert self.latitudes is not None
        top = self.top_of_atmosphere[row, day]
        return f"only {top:.1f} MJ m-2 d-1 reach the top of the atmosphere that day at latitude {self.latitudes[row]:g}"


def describe_count(days: NDArray[np.intp]) -> str:
    """To follow a sentence about one of these days."""
    return f" There are {days.size} such days." if days.size > 1 else ""
