"""Daily weather, the site where it was measured, and what a user should know about it."""

import datetime
import types
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Self, TypeVar

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.declare import standard_inputs, values
from cropweave.declare.variables import Variable
from cropweave.errors import InputError
from cropweave.inputs.weather.atmosphere import Floats, saturation_pressure
from cropweave.inputs.weather.names import Column, split_unit
from cropweave.inputs.weather.spells import Flags

if TYPE_CHECKING:
    import pandas as pd

DAILY = tuple(variable.name for variable in standard_inputs.WEATHER)
HOURLY = tuple(variable.name for variable in standard_inputs.HOURLY_WEATHER)

_MOST_FILES_NAMED = 3
_AIR_OF: dict[str, list[tuple[str, ...]]] = {
    "vapour_pressure": [("tmin", "tmax"), ("tmean",), ("tmin",), ("tmax",)],
    "hourly_vapour_pressure": [("hourly_temperature",)],
}
"""The temperatures that a relative humidity refers to, best first."""
_TEMPERATURES = {"tmin", "tmax", "tmean", "dew_point", "hourly_temperature"}
_WARMING = Variable("the shift in temperature", "delta_degC", min=-50, max=50)
_RAIN_FACTOR = Variable("the factor on rain", "1", min=0, max=100)
_RADIATION_FACTOR = Variable("the factor on radiation", "1", above=0, max=10)


@attrs.frozen(eq=False)
class Remark:
    """Something to tell a run that reads one of these variables.

    With `days`, counted from the first of the record and in order, it is told only if the run reaches one of them.
    Their dates then follow the text.
    """

    text: str
    variables: tuple[str, ...]
    days: NDArray[np.intp] | None = None
    by_cell: Flags | None = None
    """In place of `days`, a flag for each cell and day of a grid."""

    @classmethod
    def on_flags(cls, text: str, variables: tuple[str, ...], flags: Flags) -> "Remark":
        """From flags by day, or by cell and day."""
        return cls(text, variables, by_cell=flags) if flags.ndim == 2 else cls(text, variables, np.flatnonzero(flags))

    def of_cells(self, cells: int | slice) -> "Remark":
        return self if self.by_cell is None else Remark.on_flags(self.text, self.variables, self.by_cell[cells])

    def mark_days(self, days_in_record: int) -> Flags | None:
        """As `on_flags` takes them, or None if it holds on any day."""
        if self.days is None:
            return self.by_cell
        return np.isin(np.arange(days_in_record), self.days)


@attrs.frozen
class Source:
    """The column that a quantity was read from, and the unit that it was read in."""

    quantity: str
    label: str
    unit: str
    step: int
    """Seconds between its rows."""
    is_stated: bool
    """False if the unit was assumed."""
    is_from_user: bool = False

    @property
    def is_as_written(self) -> bool:
        return bool(self.convert(1.0, self.unit) == 1)

    def given_by(self, named: Mapping[str, str]) -> "Source":
        """With the knowledge of whether the unit is from the user's option `columns`."""
        _, unit = split_unit(named.get(self.quantity, ""))
        return attrs.evolve(self, is_stated=True, is_from_user=True) if unit else self

    def convert(self, value: Any, unit: str) -> Any:
        """To our unit, from a value in this one."""
        conversion = Column(self.label, unit).conversion(self.quantity, self.step)
        return value * conversion.scale + conversion.offset

    def undo_conversion(self, value: Any) -> Any:
        """A value as the file has it."""
        conversion = Column(self.label, self.unit).conversion(self.quantity, self.step)
        return (value - conversion.offset) / conversion.scale


class UnitDoubt(NamedTuple):
    """That a column as a whole looks as if it were in another unit."""

    note: str
    explanation: str
    """To follow a sentence on one of its values."""
    is_firm: bool
    """Whether it is worth telling even a run whose own values are ordinary."""
    stops: bool
    """Whether no value of the column can be used."""


@attrs.frozen
class Reading:
    """What one file held. `step` is the number of seconds between its rows."""

    origin: str
    format: str
    step: int
    rows: int
    repeated_rows: int
    incomplete_rows: int
    columns: dict[str, str]
    """Where each variable came from, as a column and its unit."""
    means: dict[str, float]
    """Of each variable, over all the rows that have it."""
    left_out: tuple[str, ...] = ()
    """The columns that hold values, but went into nothing that the record has."""
    stated_units: tuple[str, ...] = ()
    """The quantities whose unit was not assumed."""


def flag_days(name: str, flags: Flags) -> Flags:
    """By day, or by cell and day, from a flag for each value of a variable."""
    return np.asarray(flags.any(axis=-1)) if name in HOURLY else flags


def describe_files(names: Sequence[str]) -> str:
    """The origin of a record that is joined from these files."""
    if len(names) <= _MOST_FILES_NAMED:
        return ", ".join(names)
    return f"{names[0]} and {len(names) - 1} more files"


def _freeze(columns: Mapping[str, Any]) -> dict[str, Floats]:
    arrays = {}
    for name, column in columns.items():
        # A view, so that neither are the caller's flags changed nor is a grid copied for each of its scenarios.
        array = np.array(column, dtype=np.float64) if _may_change(column) else column.view()
        array.flags.writeable = False
        arrays[name] = array
    return arrays


def _may_change(column: Any) -> bool:
    return not isinstance(column, np.ndarray) or column.flags.writeable or column.dtype != np.float64


def check_site(site: Mapping[str, object]) -> dict[str, float]:
    return {
        name: values.check_scalar(value, standard_inputs.GIVEN[name])
        for name, value in site.items()
        if value is not None
    }


@attrs.frozen(eq=False, repr=False)
class Record:
    """What the weather of one site and that of a grid have in common."""

    first: datetime.date
    """The first day."""
    _columns: dict[str, Floats] = attrs.field(converter=_freeze)
    origin: str = attrs.field(default="the weather", kw_only=True)
    wind_height: float | None = attrs.field(default=None, kw_only=True)
    """Metres above the ground, if known."""
    remarks: tuple[Remark, ...] = attrs.field(default=(), kw_only=True)
    limits: Mapping[str, tuple[float, float]] = attrs.field(factory=dict, kw_only=True)
    """The lowest and highest value that the user accepts for a variable, whatever the usual checks say."""
    sources: Mapping[str, Source] = attrs.field(factory=dict, kw_only=True)
    """Of the quantities that were read, and not derived."""
    unit_doubts: Mapping[str, UnitDoubt] = attrs.field(factory=dict, kw_only=True)
    """By the variable of a run that each concerns."""
    radiation_factor: float = attrs.field(default=1.0, kw_only=True)
    """What a scenario has multiplied the measured radiation by."""

    @property
    def columns(self) -> Mapping[str, Floats]:
        """The values of each variable, as read-only NumPy arrays."""
        return types.MappingProxyType(self._columns)

    @property
    def days(self) -> int:
        """How many days there are, from the first to the last."""
        name, column = next(iter(self._columns.items()))
        day_axis = -2 if name in HOURLY else -1
        return int(column.shape[day_axis])

    @property
    def last(self) -> datetime.date:
        """The last day."""
        return self.first + datetime.timedelta(self.days - 1)

    def find_column(self, variable: str) -> str | None:
        """The column that feeds a variable, whatever its capitals, since reading puts names in lower case.

        A standard column has its own unit, so it feeds only the variable of exactly its name. Any other, such as
        `rhmin`, also answers to its name in the file, if its values are as written there.
        """
        if variable in self._columns:
            return variable
        for name in self._columns:
            source = self.sources.get(name)
            label = source.label if source and source.is_as_written else name
            if name not in standard_inputs.GIVEN and variable.lower() in (name.lower(), label.lower()):
                return name
        return None

    def shifted(self, temperature: float = 0.0, rain: float = 1.0, radiation: float = 1.0) -> Self:
        """A climate scenario: `temperature` kelvin warmer, with rain and radiation multiplied by these factors.

        Vapour pressure follows the temperature, so that relative humidity stays as it was.
        """
        warming = values.check_scalar(temperature, _WARMING)
        rain = values.check_scalar(rain, _RAIN_FACTOR)
        radiation = values.check_scalar(radiation, _RADIATION_FACTOR)
        old = self._columns
        new = dict(old)
        for name in old.keys() & _TEMPERATURES:
            new[name] = old[name] + warming
        for name, factor in {"rain": rain, "radiation": radiation, "hourly_radiation": radiation}.items():
            if name in old:
                new[name] = old[name] * factor
        for name in _AIR_OF:
            if name in old and warming:
                temperatures = _choose_temperatures(name, old)
                before = sum(saturation_pressure(old[air]) for air in temperatures)
                after = sum(saturation_pressure(new[air]) for air in temperatures)
                new[name] = old[name] * after / before
        return attrs.evolve(self, columns=new, radiation_factor=self.radiation_factor * radiation)


AnyRecord = TypeVar("AnyRecord", bound=Record)


def _choose_temperatures(humidity: str, columns: Mapping[str, Floats]) -> tuple[str, ...]:
    for temperatures in _AIR_OF[humidity]:
        if columns.keys() >= set(temperatures):
            return temperatures
    raise InputError(f"The weather has {humidity} but no temperature, so it cannot be made warmer.")


@attrs.frozen(eq=False, repr=False)
class Weather(Record):
    """One value a day for each variable, with NaN where it is missing. Make one with `read_weather`.

    An hourly record also has columns named `hourly_...`, with a row for each day and 24 solar hours in it.
    """

    _site: dict[str, float] = attrs.field(factory=dict, converter=check_site)
    origin: str = "the weather"
    readings: tuple[Reading, ...] = attrs.field(default=(), kw_only=True)
    absent_days: NDArray[np.intp] = attrs.field(factory=lambda: np.empty(0, np.intp), kw_only=True)
    """The days, counted from the first, for which no file has a row."""

    @property
    def site(self) -> Mapping[str, float]:
        """Those of latitude, longitude, elevation and co2 that are known."""
        return types.MappingProxyType(self._site)

    def __repr__(self) -> str:
        return f"<Weather {self.first} to {self.last}: {', '.join(self._columns)}>"

    def to_pandas(self) -> "pd.DataFrame":
        """The daily columns."""
        import pandas as pd

        daily = {name: column for name, column in self._columns.items() if name not in HOURLY}
        return pd.DataFrame(daily, index=pd.date_range(self.first, self.last, name="date", unit="s"))
