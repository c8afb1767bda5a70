"""Finds a value for every variable that no strategy writes, in the settings, weather, soil and management."""

import datetime
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.compose.assignment import Assignment
from cropweave.compose.placements import last_word
from cropweave.compose.problems import OtherProblem, Problem, list_owners
from cropweave.compose.wiring import Wire, Wiring
from cropweave.declare import standard_inputs, units
from cropweave.declare.variables import Value, Variable, elements_of, show
from cropweave.errors import InputError, nearest_name
from cropweave.experiment.experiment import Experiment
from cropweave.inputs.measurements import Profile, Series
from cropweave.inputs.rules import Rule
from cropweave.inputs.soil.checks import check_water_limits
from cropweave.inputs.soil.soil import DEFAULT_SOIL, Soil
from cropweave.inputs.sowing import Day, YearDay
from cropweave.inputs.weather.names import QUANTITIES
from cropweave.simulate import forcing
from cropweave.simulate.period import Period

Rows = NDArray[Any]


@attrs.define
class RunInputs:
    """The data of a run, by variable."""

    constants: dict[Wire, Value] = attrs.Factory(dict)
    series: dict[Wire, Rows] = attrs.Factory(dict)
    states: dict[datetime.date | None, dict[Wire, Value]] = attrs.Factory(dict)
    rules: list[tuple[Wire, Rule]] = attrs.Factory(list)
    layer_bottoms: tuple[float, ...] = ()
    """Empty if the model does not read the soil."""
    saturation: tuple[float, ...] = ()
    """Of those layers."""
    latitude: float | None = None
    counters: list[Wire] = attrs.Factory(list)
    """The series that count the days of a run, wherever in the period it starts."""
    from_weather: dict[str, Variable] = attrs.Factory(dict)
    """The columns of the weather that are read, each with the variable that it must suit."""
    columns: dict[Wire, str] = attrs.Factory(dict)
    """The series that are columns of the weather, with the names of those."""
    measured: dict[Wire, Series] = attrs.Factory(dict)
    """The series that were filled in between the user's measurements."""
    by_default: list[Wire] = attrs.Factory(list)
    """The inputs that take a default which the user should know of."""
    problems: list[Problem] = attrs.Factory(list)

    def fit_to_layers(self, wire: Wire, value: Value | Profile) -> Value:
        """A value as the model takes it: a profile is cut to its layers, and a list must suit them."""
        if isinstance(value, Profile):
            return value.on(self.layer_bottoms)
        if not isinstance(value, tuple):
            return value
        if wire.variable.over == standard_inputs.SOIL_LAYER:
            layers = len(self.layer_bottoms)
            if len(value) not in (layers, standard_inputs.SOIL_LAYER.capacity):
                raise InputError(
                    f"{wire.name} has {len(value)} values, but the model cuts the soil into {layers} layers. "
                    "Give one for each, or a cropweave.Profile with depths."
                )
            return elements_of(value)[:layers]
        if wire.variable.over == standard_inputs.SOLAR_HOUR and len(value) != 24:
            raise InputError(f"{wire.name} has {len(value)} values, but needs one for each of 24 hours.")
        return value


def gather_inputs(
    experiment: Experiment, wiring: Wiring, assignment: Assignment, period: Period, latitude: float | None
) -> RunInputs:
    """`latitude` is the one that the user gave, if any."""
    return _Gatherer(experiment, wiring, assignment, period, latitude).gather()


class _Gatherer:
    def __init__(
        self, experiment: Experiment, wiring: Wiring, assignment: Assignment, period: Period, latitude: float | None
    ) -> None:
        self.wires = {name: wire for name, wire in wiring.wires.items() if wire.is_data}
        self.assignment = assignment
        self.period = period
        self.weather = period.weather
        self.management = experiment.management
        self.inputs = RunInputs(latitude=self.weather.site.get("latitude") if latitude is None else latitude)
        self.soil = self._cut_soil(experiment.soil or DEFAULT_SOIL)
        self.constants: dict[str, Value] = {**self.soil, **self.weather.site}
        if latitude is not None:
            self.constants["latitude"] = latitude
        if self.management.sowing_density:
            self.constants["sowing_density"] = self.management.sowing_density

    def _cut_soil(self, soil: Soil) -> dict[str, Value]:
        """The soil's variables on the model's layers, if it has any."""
        grid = self.wires.get(standard_inputs.SOIL_GRID.name)
        if grid is None:
            return {}
        thickness = self.assignment.data.get(grid, self.assignment.defaults.get(grid))
        if not isinstance(thickness, float):
            raise InputError("soil_grid must be one number.")
        variables = soil.variables(thickness)
        self.inputs.layer_bottoms = variables["layer_bottom"]  # type: ignore[assignment]
        return variables

    def gather(self) -> RunInputs:
        messages = []
        for wire in self.wires.values():
            try:
                self._provide(wire)
            except InputError as error:
                messages.append(str(error))
        for date, states in self.assignment.states.items():
            self.inputs.states[date] = {wire: self.inputs.fit_to_layers(wire, value) for wire, value in states.items()}
            if date and date < self.period.first:
                names = ", ".join(wire.name for wire in states)
                messages.append(f"{names} is set on {date}, before the run starts on {self.period.first}.")
        messages += self._check_ranges()
        messages += self._check_soil()
        self.inputs.problems += map(OtherProblem, messages)
        return self.inputs

    def _provide(self, wire: Wire) -> None:
        """From the first source that has the variable."""
        name = _name_in_data(wire)
        column = self.weather.find_column(name)
        if wire in self.assignment.data:
            self._take(wire, self.assignment.data[wire])
        elif name in self.constants:
            self._take(wire, self.constants[name])
        elif self._comes_from_management(wire):
            self.inputs.series[wire] = _daily_amounts(self.management.dated(name), self.period)
            self.inputs.rules += [(wire, rule) for rule in self.management.rules(name)]
        elif wire.variable in standard_inputs.CALENDAR:
            self._take_calendar(wire)
        elif column and self._takes_column(wire, column):
            self.inputs.series[wire] = cast_column(self.weather.columns[column][self.period.rows], wire.variable)
            self.inputs.from_weather[column] = wire.variable
            self.inputs.columns[wire] = column
        elif wire in self.assignment.defaults:
            self._take(wire, self.assignment.defaults[wire])
            if wire.readers and (wire in self.assignment.assumed or name in standard_inputs.GIVEN):
                self.inputs.by_default.append(wire)
        elif wire.readers and (name in standard_inputs.GIVEN or column):
            raise InputError(self._word_absence(wire))

    def _takes_column(self, wire: Wire, column: str) -> bool:
        has_its_shape = self.weather.columns[column].ndim == (2 if wire.variable.over else 1)
        return has_its_shape and self._is_in_weather(wire)

    def _is_in_weather(self, wire: Wire) -> bool:
        """A model's defaults outrank synthetic weather."""
        if self.period.is_synthetic and wire in self.assignment.defaults:
            return False
        return self.weather.find_column(_name_in_data(wire)) is not None

    def _comes_from_management(self, wire: Wire) -> bool:
        """An empty management still gives amounts of zero, if nothing else gives any."""
        if wire.variable not in standard_inputs.APPLICATIONS:
            return False
        has_other_source = self._is_in_weather(wire) or wire in self.assignment.defaults
        return bool(getattr(self.management, wire.name)) or not has_other_source

    def _take(self, wire: Wire, data: Value | Series | Profile) -> None:
        if isinstance(data, Series):
            points = [self.inputs.fit_to_layers(wire, value) for _, value in data.points]  # type: ignore[arg-type]
            rows = forcing.interpolate(data, points, wire.variable, self.period)
            if wire.is_factor:
                rows[forcing.mark_uncovered(data, self.period)] = 1.0
            self.inputs.series[wire] = rows
            self.inputs.measured[wire] = data
        else:
            self.inputs.constants[wire] = self.inputs.fit_to_layers(wire, data)

    def _take_calendar(self, wire: Wire) -> None:
        days = np.arange(self.period.days, dtype=np.int64)
        if wire.name == "days_after_sowing":
            self.inputs.series[wire] = days
            self.inputs.counters.append(wire)
        else:
            dates = np.datetime64(self.period.first) + days
            self.inputs.series[wire] = (dates - dates.astype("datetime64[Y]")).astype(np.int64) + 1

    def _word_absence(self, wire: Wire) -> str:
        needed = f"{wire.name} ({wire.variable.unit}) is an input of {list_owners(wire.readers)}"
        not_in_weather = f"{needed}, but {self.weather.origin} does not have it."
        if wire.variable in standard_inputs.HOURLY_WEATHER:
            return f"{not_in_weather} Give weather that was measured by the hour."
        if wire.variable in standard_inputs.WEATHER:
            unrecognised = self.weather.columns.keys() - standard_inputs.GIVEN.keys() - QUANTITIES.keys()
            column = nearest_name(wire.name, unrecognised) or "COLUMN"
            remedy = f'If a column holds it, say so with --column "{wire.name}={column}". Or set a value'
            if wire.name == "radiation":
                remedy += ", or give --estimate-radiation temperature"
            return f"{not_in_weather} {remedy}."
        if wire.variable in standard_inputs.SOIL:
            return f"{needed}, but the soil does not have it. Add that column, or set a value."
        remedy = "Give the latitude" if wire.name == "latitude" else "Set it"
        return f"{needed}, but is not known. {remedy}."

    def _check_ranges(self) -> Iterator[str]:
        """A reader may allow less than the variable does. In a switch or after a modifier, the run checks it."""
        for wire, value in self.inputs.constants.items():
            elements = elements_of(value)
            for reader, port in wire.readers:
                if reader.conditions or wire.modifiers:
                    continue
                try:
                    convert = units.conversion(wire.variable.unit, port.variable.unit)
                except InputError:
                    continue  # wiring has reported it
                for element in map(convert, elements):
                    if element not in port.variable.range:
                        allowed = port.variable.allowed
                        yield f"{reader.placement.name}: input {port.name} cannot be {show(element)} ({allowed})."

    def _check_soil(self) -> Iterator[str]:
        """The user's values may have replaced some of the soil's."""
        if not self.soil:
            return
        in_use = self.soil | {wire.name: value for wire, value in self.inputs.constants.items()}
        self.inputs.saturation = elements_of(in_use["saturation"])
        try:
            check_water_limits(self.inputs.layer_bottoms, in_use)  # type: ignore[arg-type]
        except InputError as error:
            yield str(error)


def _name_in_data(wire: Wire) -> str:
    """The data that replace the output of a fallback have no scope."""
    return last_word(wire.name) if wire.is_driven else wire.name


def cast_column(column: Rows, variable: Variable) -> Rows:
    """A weather column in its variable's type. Days that it does not allow are never run."""
    if variable.kind is float:
        return column
    return np.where(np.abs(column) < 2**53, column, 0).astype(bool if variable.kind is bool else np.int64)


def _daily_amounts(dated: list[tuple[Day, float]], period: Period) -> Rows:
    amounts = np.zeros(period.days)
    years = range(period.first.year, period.date(period.days - 1).year + 1)
    for when, amount in dated:
        dates = [when.of(year) for year in years] if isinstance(when, YearDay) else [when]
        for day in map(period.day, dates):
            if 0 <= day < period.days:
                amounts[day] += amount
    return amounts
