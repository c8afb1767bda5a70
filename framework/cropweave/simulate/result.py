"""What a run gives back."""

import datetime
import functools
import math
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.compose.composition import Composition
from cropweave.declare import standard_inputs
from cropweave.declare.variables import Variable, show
from cropweave.engine.job import Trace
from cropweave.errors import InputError, escape_controls, unknown_name
from cropweave.shorthands import as_html
from cropweave.simulate.endings import Ending, is_finished
from cropweave.simulate.notes import RunNotes
from cropweave.simulate.prepare import PreparedRun
from cropweave.simulate.provenance import parameters_of, provenance_of
from cropweave.simulate.statistics import SeasonStatistic, Statistic, is_event

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

MOST_HIGHLIGHTS = 8
"""How many variables are shown of a model that names none."""


@attrs.frozen(eq=False, repr=False, slots=False)
class Result:
    """The values of a run at the end of each day, why it ended, and what made it."""

    reason: str
    """Why the run ended, such as `the crop matured`."""
    ending: Ending
    prepared: PreparedRun
    _trace: Trace
    run_notes: RunNotes
    remarks: tuple[str, ...]
    """The notes that only the run itself could know: its model's cautions, and what was changed by hand."""

    @functools.cached_property
    def notes(self) -> tuple[str, ...]:
        """What the run assumed or left out."""
        notes = list(self.run_notes.opening)
        if not self.finished:
            notes.append(self.run_notes.on_incompleteness(self.days, self.ending, self.reason))
        notes += self.run_notes.on_data(self.days)
        notes += self.run_notes.on_missed_dates(self.days, self.ending)
        notes += self.remarks
        return tuple(dict.fromkeys(notes))

    @property
    def finished(self) -> bool:
        """False if the days ran out before any of the model's end conditions was met. Its yield is then not final."""
        return is_finished(self.prepared.wiring, self.ending)

    @property
    def model(self) -> Composition:
        """The composition that ran, with its values."""
        return self.prepared.model

    @property
    def engine(self) -> str:
        """The engine that it ran on: `python` or `compiled`."""
        return self._trace.engine

    @property
    def first_day(self) -> datetime.date:
        """The first day that was simulated."""
        return self.prepared.period.first

    @property
    def last_day(self) -> datetime.date:
        """The last day that was simulated."""
        return self.prepared.period.date(self.days - 1)

    @property
    def days(self) -> int:
        return self._trace.days

    @property
    def variables(self) -> dict[str, Variable]:
        """The unit, range and meaning of each recorded variable."""
        return {wire.name: wire.variable for wire in (*self.prepared.daily, *self.prepared.subdaily)}

    @property
    def final(self) -> dict[str, Any]:
        """The last day's value of each variable."""
        final = {}
        for wire in self.prepared.daily:
            value = self._columns[wire.name][-1].tolist()
            is_one_value = not wire.variable.over and not math.isnan(value)
            final[wire.name] = wire.variable.kind(value) if is_one_value else value
        return final

    @property
    def highlights(self) -> list[str]:
        """The daily variables to show: the model's highlights, or else its first few."""
        chosen = [name for name in self.model.highlights if name in self._columns]
        numbers = [wire.name for wire in self.prepared.daily if wire.variable.kind is float]
        return chosen or (numbers or list(self._columns))[:MOST_HIGHLIGHTS]

    @property
    def events(self) -> dict[str, datetime.date]:
        """For each bool that starts false and ends true, the day from which it stayed true."""
        dates = {}
        for wire in self.prepared.daily:
            if not is_event(wire.variable):
                continue
            day = self.summarise(SeasonStatistic(wire.variable, Statistic.EVENT))
            # A resumed run may lack the days on which it came.
            if not math.isnan(day) and self._columns[wire.name][int(day)] == 1:
                dates[wire.name] = self.prepared.period.date(int(day))
        return dict(sorted(dates.items(), key=lambda item: item[1]))

    def summarise(self, statistic: SeasonStatistic) -> float:
        """NaN if its variable was not recorded."""
        course = self._columns.get(statistic.variable.name)
        return math.nan if course is None else statistic.of(course)

    @property
    def parameters(self) -> dict[str, Any]:
        """The value of each parameter, in its strategy's unit. A name has its scope only where scopes differ.

        A table is a `Table` and a list is a tuple, with any single elements and factor that were set put in.
        """
        return parameters_of(self.prepared)

    @property
    def daily(self) -> "pd.DataFrame":
        """A row for each day and a column for each single-valued variable. Enums are given by their numbers."""
        import pandas as pd

        return pd.DataFrame({name: column for name, column in self._columns.items() if column.ndim == 1}, self._dates())

    @property
    def subdaily(self) -> "pd.DataFrame":
        """A row for each step of a clock, indexed by date and solar time; and first by clock, if there are several."""
        import pandas as pd

        if not self.prepared.subdaily:
            raise InputError("No sub-daily variable was recorded. Run with subdaily=True, or a list of names.")
        storage = self.prepared.storage
        frames = {}
        for clock, (counts, read_columns) in zip(storage.tick_counts, self._trace.ticks, strict=True):
            by_address = read_columns()
            wires = [wire for wire in self.prepared.subdaily if wire.clock == clock]
            columns = {wire.name.removeprefix(f"{clock}."): by_address[storage.now[wire]] for wire in wires}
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

        column = self.array(name)
        dimension = self.variables[name].over
        if dimension is None:
            return pd.Series(column, self._dates(), name=name)
        return pd.DataFrame(column, self._dates(), pd.RangeIndex(1, column.shape[1] + 1, name=dimension.name))

    def to_xarray(self) -> "xr.Dataset":
        """Every daily variable with its unit and meaning, and the versions, strategies and values that made them."""
        import xarray as xr

        data = {}
        coordinates: dict[str, Any] = {"date": self._dates()}
        for wire in self.prepared.daily:
            column = self.array(wire.name)
            dimensions = ["date"]
            if over := wire.variable.over:
                dimensions.append(over.name)
                coordinates[over.name] = np.arange(1, column.shape[1] + 1)
            data[wire.name] = (dimensions, column, attributes_of(wire.variable))
        layer = standard_inputs.SOIL_LAYER.name
        if layer in coordinates and "layer_bottom" not in data:
            coordinates["layer_bottom"] = (layer, list(self.prepared.inputs.layer_bottoms), {"units": "cm"})
        provenance = provenance_of(self.prepared, self.engine, self.notes)
        return xr.Dataset(data, coordinates, provenance | {"reason": self.reason, "finished": int(self.finished)})

    _repr_html_ = as_html

    def __repr__(self) -> str:
        name = self.model.name or "a model"
        return escape_controls(f"<Result of {name}, {self.first_day} to {self.last_day}: {self.reason}>")

    def _dates(self) -> "pd.DatetimeIndex":
        import pandas as pd

        return pd.date_range(self.first_day, periods=self._trace.days, name="date", unit="s")

    @functools.cached_property
    def _columns(self) -> dict[str, NDArray[Any]]:
        by_address = self._trace.daily()
        columns = {wire.name: by_address[self.prepared.storage.now[wire]] for wire in self.prepared.daily}
        # Arrays over one dimension are cut to the most elements that any of them used.
        arrays = {wire: wire.variable.over.name for wire in self.prepared.daily if wire.variable.over}
        widths = dict.fromkeys(arrays.values(), 0)
        for wire, dimension in arrays.items():
            counts = columns.get(wire.count.name) if wire.count else None
            used = columns[wire.name].shape[1] if counts is None else int(np.nanmax(counts, initial=0))
            widths[dimension] = max(widths[dimension], used)
        for wire, dimension in arrays.items():
            columns[wire.name] = columns[wire.name][:, : widths[dimension]]
        return columns


def attributes_of(variable: Variable) -> dict[str, Any]:
    """A variable's description, as NetCDF files have it."""
    about: dict[str, Any] = {"units": variable.unit, "long_name": variable.meaning or variable.name}
    if variable.is_enum:
        about["flag_values"] = list(map(int, variable.choices))
        about["flag_meanings"] = " ".join(map(show, variable.choices))
    return about
