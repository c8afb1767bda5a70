"""What a run gives back."""

import datetime
import functools
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.compose.composition import Composition
from cropweave.declare import standard_inputs
from cropweave.declare.variables import Scalar, Variable, show
from cropweave.engine.job import Trace
from cropweave.errors import InputError, unknown_name
from cropweave.shorthands import as_html
from cropweave.simulate.prepare import PreparedRun
from cropweave.simulate.provenance import parameters_of, provenance_of

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr


@attrs.frozen(eq=False, repr=False, slots=False)
class Result:
    """The values of a run at the end of each day, why it ended, and what made it."""

    reason: str
    """Why the run ended, such as `the crop matured`."""
    finished: bool
    """False if the days ran out before any of the model's end conditions was met. Its yield is then not final."""
    notes: tuple[str, ...]
    """What the run assumed or left out."""
    _set_up: PreparedRun
    _trace: Trace

    @property
    def model(self) -> Composition:
        """The composition that ran, with its values."""
        return self._set_up.model

    @property
    def engine(self) -> str:
        """The engine that it ran on: `python` or `compiled`."""
        return self._trace.engine

    @property
    def first_day(self) -> datetime.date:
        """The first day that was simulated."""
        return self._set_up.period.first

    @property
    def last_day(self) -> datetime.date:
        """The last day that was simulated."""
        return self.first_day + datetime.timedelta(self._trace.days - 1)

    @property
    def variables(self) -> dict[str, Variable]:
        """The unit, range and meaning of each recorded variable."""
        return {wire.name: wire.variable for wire in (*self._set_up.daily, *self._set_up.subdaily)}

    @property
    def final(self) -> dict[str, Any]:
        """The last day's value of each variable."""
        last = {name: column[-1].tolist() for name, column in self._columns.items()}
        kinds = {wire.name: wire.variable for wire in self._set_up.daily}
        return {
            name: kinds[name].kind(value) if kinds[name].is_enum and not kinds[name].over else value
            for name, value in last.items()
        }

    @property
    def highlights(self) -> list[str]:
        """The daily variables to show: the model's highlights, or else its first few."""
        chosen = [name for name in self.model.highlights if name in self._columns]
        numbers = [wire.name for wire in self._set_up.daily if wire.variable.kind is float]
        return chosen or (numbers or list(self._columns))[:8]

    @property
    def events(self) -> dict[str, datetime.date]:
        """The day on which each bool became true, for those that start false and change just once."""
        dates = {}
        for wire in (wire for wire in self._set_up.daily if wire.variable.initial is False and not wire.variable.over):
            day = int(self._columns[wire.name].argmax())
            if day and self._columns[wire.name][day:].all():
                dates[wire.name] = self.first_day + datetime.timedelta(day)
        return dict(sorted(dates.items(), key=lambda item: item[1]))

    @property
    def parameters(self) -> dict[str, Scalar]:
        """The value of each parameter, in its strategy's unit. A name has its scope only where scopes differ."""
        return parameters_of(self._set_up)

    @property
    def daily(self) -> "pd.DataFrame":
        """A row for each day and a column for each single-valued variable. Enums are given by their numbers."""
        import pandas as pd

        return pd.DataFrame({name: column for name, column in self._columns.items() if column.ndim == 1}, self._dates())

    @property
    def subdaily(self) -> "pd.DataFrame":
        """A row for each step of a clock, indexed by date and solar time; and first by clock, if there are several."""
        import pandas as pd

        if not self._set_up.subdaily:
            raise InputError("No sub-daily variable was recorded. Run with subdaily=True, or a list of names.")
        storage, frames = self._set_up.driver.storage, {}
        for clock, (counts, read) in zip(storage.tick_counts, self._trace.ticks, strict=True):
            slots = read()
            columns = {
                wire.name.removeprefix(f"{clock}."): slots[storage.now[wire]]
                for wire in self._set_up.subdaily
                if wire.clock == clock
            }
            if columns:
                frames[clock] = pd.DataFrame(columns, self._dates().repeat(counts)).set_index("solar_time", append=True)
        return pd.concat(frames, names=["clock"]) if len(frames) > 1 else next(iter(frames.values()))

    def array(self, name: str) -> NDArray[Any]:
        """One daily variable as a NumPy array, with a row for each day."""
        if name not in self._columns:
            raise InputError(unknown_name("output", name, self._columns))
        return self._columns[name].copy()

    def __getitem__(self, name: str) -> Any:
        """One daily variable: a pandas Series, or for an array a DataFrame with a column for each element."""
        import pandas as pd

        column, dimension = self.array(name), self.variables[name].over
        if dimension is None:
            return pd.Series(column, self._dates(), name=name)
        return pd.DataFrame(column, self._dates(), pd.RangeIndex(1, column.shape[1] + 1, name=dimension.name))

    def to_xarray(self) -> "xr.Dataset":
        """Every daily variable with its unit and meaning, and the versions, strategies and values that made them."""
        import xarray as xr

        data, coordinates = {}, dict[str, Any](date=self._dates())
        for wire in self._set_up.daily:
            variable, column = wire.variable, self._columns[wire.name]
            about = attributes_of(variable)
            data[wire.name] = (("date", variable.over.name) if variable.over else ("date",), column.copy(), about)
            if variable.over:
                coordinates[variable.over.name] = np.arange(1, column.shape[1] + 1)
        if standard_inputs.SOIL_LAYER.name in coordinates and "layer_bottom" not in data:
            coordinates["layer_bottom"] = (
                standard_inputs.SOIL_LAYER.name,
                list(self._set_up.feed.layer_bottoms),
                {"units": "cm"},
            )
        ending = {"reason": self.reason, "finished": int(self.finished)}
        return xr.Dataset(data, coordinates, provenance_of(self._set_up, self.engine, self.notes) | ending)

    _repr_html_ = as_html

    def __repr__(self) -> str:
        return f"<Result of {self.model.name or 'a model'}, {self.first_day} to {self.last_day}: {self.reason}>"

    def _dates(self) -> "pd.DatetimeIndex":
        import pandas as pd

        return pd.date_range(self.first_day, periods=self._trace.days, name="date", unit="s")

    @functools.cached_property
    def _columns(self) -> dict[str, NDArray[Any]]:
        slots, now = self._trace.daily(), self._set_up.driver.storage.now
        columns = {wire.name: slots[now[wire]] for wire in self._set_up.daily}
        # Arrays over one dimension are cut to the most elements that any of them used.
        used: dict[str, int] = {}
        arrays = [(wire, wire.variable.over.name) for wire in self._set_up.daily if wire.variable.over]
        for wire, dimension in arrays:
            counted = wire.count is not None and wire.count.name in columns
            width = columns[wire.count.name].max() if counted and wire.count else columns[wire.name].shape[1]
            used[dimension] = max(used.get(dimension, 0), int(width))
        return columns | {wire.name: columns[wire.name][:, : used[dimension]] for wire, dimension in arrays}


def attributes_of(variable: Variable) -> dict[str, Any]:
    """A variable's description, as NetCDF files have it."""
    about: dict[str, Any] = {"units": variable.unit, "long_name": variable.meaning or variable.name}
    if variable.is_enum:
        about["flag_values"] = list(map(int, variable.choices))
        about["flag_meanings"] = " ".join(map(show, variable.choices))
    return about
