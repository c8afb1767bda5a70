"""Finds a value for every variable that no strategy writes, and turns a model's settings into an engine's data."""

import datetime
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.compose.assignment import Assignment
from cropweave.compose.wiring import Wire
from cropweave.declare import standard_inputs, units
from cropweave.declare.variables import Value, Variable, show
from cropweave.engine.codegen.driver import Driver
from cropweave.errors import InputError, nearest_name
from cropweave.inputs.management import Management
from cropweave.inputs.measurements import Profile, Series
from cropweave.inputs.rules import Rule
from cropweave.inputs.soil.soil import DEFAULT_SOIL, DEFAULT_SOIL_NOTE, Soil, check_water_limits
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
    from_weather: dict[str, Variable] = attrs.Factory(dict)
    measured: dict[Wire, Series] = attrs.Factory(dict)
    states: dict[datetime.date | None, dict[Wire, Value]] = attrs.Factory(dict)
    layer_bottoms: tuple[float, ...] = ()
    latitude: float | None = None
    counters: list[Wire] = attrs.Factory(list)
    """The series that count the days of a run, wherever in the period it starts."""
    rules: list[tuple[Wire, Rule]] = attrs.Factory(list)
    notes: list[str] = attrs.Factory(list)
    problems: list[str] = attrs.Factory(list)

    def on_layers(self, wire: Wire, value: Value | Profile) -> Value:
        layers = len(self.layer_bottoms)
        if isinstance(value, Profile):
            return value.on(self.layer_bottoms)
        if isinstance(value, tuple) and wire.variable.over == standard_inputs.SOIL_LAYER:
            if len(value) not in (layers, standard_inputs.SOIL_LAYER.capacity):
                raise InputError(
                    f"{wire.name} has {len(value)} values, but the model cuts the soil into {layers} layers. "
                    "Give one for each, or a cropweave.Profile with depths."
                )
            return value[:layers]
        if isinstance(value, tuple) and wire.variable.over == standard_inputs.SOLAR_HOUR and len(value) != 24:
            raise InputError(f"{wire.name} has {len(value)} values, but needs one for each of 24 hours.")
        return value


def gather(
    wires: list[Wire],
    assignment: Assignment,
    period: Period,
    soil: Soil | None,
    management: Management,
    latitude: float | None,
) -> RunInputs:
    return _Gatherer(wires, assignment, period, soil, management, latitude).gather()


class _Gatherer:
    def __init__(
        self,
        wires: list[Wire],
        assignment: Assignment,
        period: Period,
        soil: Soil | None,
        management: Management,
        latitude: float | None,
    ) -> None:
        self.wires = {wire.name: wire for wire in wires if wire.is_data}
        self.assignment, self.period, self.management = assignment, period, management
        self.feed = RunInputs()
        self.weather = period.weather
        self.by_default: list[Wire] = []
        self.site: dict[str, Value] = dict(self.weather.site)
        self.site |= {"latitude": latitude} if latitude is not None else {}
        self.site |= {"sowing_density": management.sowing_density} if management.sowing_density else {}
        self.feed.latitude = self.weather.site.get("latitude") if latitude is None else latitude
        self.has_latitude = latitude is not None
        self.soil: dict[str, Value] = {}
        if grid := self.wires.get(standard_inputs.SOIL_GRID.name):
            grid_cm = assignment.data.get(grid, assignment.defaults.get(grid))
            if not isinstance(grid_cm, float):
                raise InputError("soil_grid must be one number.")
            self.soil = (soil or DEFAULT_SOIL).variables(grid_cm)
            self.feed.layer_bottoms = self.soil["layer_bottom"]  # type: ignore[assignment]
            self.feed.notes += [] if soil else [DEFAULT_SOIL_NOTE]
        elif soil:
            self.feed.notes.append("The model does not read the soil.")

    def gather(self) -> RunInputs:
        feed = self.feed
        for wire in self.wires.values():
            try:
                self._provide(wire)
            except InputError as error:
                feed.problems.append(str(error))
        for date, states in self.assignment.states.items():
            feed.states[date] = {wire: self.feed.on_layers(wire, value) for wire, value in states.items()}
            if date and date < self.period.first:
                names = ", ".join(wire.name for wire in states)
                feed.problems.append(f"{names} is set on {date}, before the run starts on {self.period.first}.")
        feed.problems += self._constant_problems()
        feed.notes += self._notes()
        return feed

    def _provide(self, wire: Wire) -> None:
        name, defaults = wire.name, self.assignment.defaults
        applied = getattr(self.management, name) if wire.variable in standard_inputs.APPLICATIONS else None
        in_weather = name in self.weather.columns and not (self.period.is_synthetic and wire in defaults)
        if wire in self.assignment.data:
            self._take(wire, self.assignment.data[wire])
        elif name in self.soil or name in self.site:
            self._take(wire, (self.soil | self.site)[name])
        elif applied or (applied is not None and not in_weather and wire not in defaults):
            self.feed.series[wire] = _amounts(self.management.dated(name), self.period)
            self.feed.rules += [(wire, rule) for rule in self.management.rules(name)]
        elif wire.variable in standard_inputs.CALENDAR:
            dates = np.datetime64(self.period.first) + np.arange(self.period.days)
            since = dates[0] if name == "days_after_sowing" else dates.astype("datetime64[Y]") - np.timedelta64(1, "D")
            self.feed.series[wire] = (dates - since).astype(np.int64)
            self.feed.counters += [wire] if name == "days_after_sowing" else []
        elif in_weather and self.weather.columns[name].ndim == (2 if wire.variable.over else 1):
            self.feed.series[wire] = as_fed(self.weather.columns[name][self.period.rows], wire.variable)
            self.feed.from_weather[name] = wire.variable
        elif wire in defaults:
            self._take(wire, defaults[wire])
            if wire.readers and (wire in self.assignment.assumed or name in standard_inputs.GIVEN):
                self.by_default.append(wire)
        elif wire.readers and (name in standard_inputs.GIVEN or name in self.weather.columns):
            raise InputError(self._absent(wire))

    def _absent(self, wire: Wire) -> str:
        readers = ", ".join(dict.fromkeys(reader.placement.name for reader, _ in wire.readers))
        needed = f"{wire.name} ({wire.variable.unit}) is an input of {readers}"
        if wire.variable in standard_inputs.HOURLY_WEATHER:
            return f"{needed}, but {self.weather.origin} does not have it. Give weather that was measured by the hour."
        if wire.variable in standard_inputs.WEATHER:
            close = nearest_name(
                wire.name, self.weather.columns.keys() - standard_inputs.GIVEN.keys() - QUANTITIES.keys()
            )
            remedy = f'If a column holds it, say so with --column "{wire.name}={close or "COLUMN"}". Or set a value'
            remedy += ", or give --estimate-radiation temperature" if wire.name == "radiation" else ""
            return f"{needed}, but {self.weather.origin} does not have it. {remedy}."
        if wire.variable in standard_inputs.SOIL:
            return f"{needed}, but the soil does not have it. Add that column, or set a value."
        return f"{needed}, but is not known. " + ("Give the latitude." if wire.name == "latitude" else "Set it.")

    def _take(self, wire: Wire, data: Value | Series | Profile) -> None:
        if isinstance(data, Series):
            points = [self.feed.on_layers(wire, value) for _, value in data.points]  # type: ignore[arg-type]
            self.feed.series[wire] = forcing.daily_values(data, points, wire.variable, self.period)
            self.feed.measured[wire] = data
        else:
            self.feed.constants[wire] = self.feed.on_layers(wire, data)

    def _constant_problems(self) -> Iterator[str]:
        for wire, value in self.feed.constants.items():
            for reader, port in wire.readers:
                try:
                    convert = units.conversion(wire.variable.unit, port.variable.unit)
                except InputError:
                    continue  # wiring has reported it
                for each in map(convert, value if isinstance(value, tuple) else (value,)):
                    if not reader.conditions and each not in port.variable.range:
                        allowed = port.variable.allowed
                        yield f"{reader.placement.name}: input {port.name} cannot be {show(each)} ({allowed})."
        if self.soil:
            limits = self.soil | {wire.name: value for wire, value in self.feed.constants.items()}
            try:
                check_water_limits(self.feed.layer_bottoms, limits)  # type: ignore[arg-type]
            except InputError as error:
                yield str(error)

    def _quantity(self, wire: Wire) -> str:
        value, variable = self.feed.constants.get(wire), wire.variable
        if isinstance(value, tuple) and len(set(value)) == 1:
            value = value[0]
        return wire.name if value is None else f"{wire.name} = {show(value)} {variable.unit}".removesuffix(" 1")

    def _notes(self) -> Iterator[str]:
        period = self.period
        if period.is_synthetic and self.feed.from_weather:
            *others, _ = names = self.feed.from_weather
            yield (
                f"No weather was given, so {', '.join(names)} {'are' if others else 'is'} "
                f"synthetic, for latitude {self.weather.site['latitude']:g} from {period.first}."
            )
        if self.by_default:
            yield f"These inputs take their defaults: {', '.join(map(self._quantity, self.by_default))}."
        if period.is_synthetic and not self.feed.from_weather and "latitude" in self.wires and not self.has_latitude:
            yield f"No latitude was given, so this run is at {self.site['latitude']:g}, from {period.first}."
        for wire in self.wires.values():
            unused = wire.name in self.weather.columns and wire.name not in self.feed.from_weather
            if unused and not period.is_synthetic and wire.name not in self.weather.site:
                yield f"The column {wire.name} of {self.weather.origin} is not used, because a value is given for it."
        for variable in standard_inputs.APPLICATIONS:
            applied = getattr(self.management, variable.name)
            if applied and (variable.name not in self.wires or self.wires[variable.name] in self.assignment.data):
                yield f"The model does not use the {variable.name} in the management."
            elif early := [
                day
                for day, _ in self.management.dated(variable.name)
                if isinstance(day, datetime.date) and day < period.first
            ]:
                yield f"The {variable.name} up to {early[-1]} is left out: the run starts on {period.first}."
        if self.management.not_simulated:
            yield f"These events are not simulated: {', '.join(self.management.not_simulated)}."


def as_fed(column: Rows, variable: Variable) -> Rows:
    """A weather column in its variable's type. Days that it does not allow are never run."""
    if variable.kind is float:
        return column
    return np.where(np.abs(column) < 2**53, column, 0).astype(bool if variable.kind is bool else np.int64)


def _amounts(dated: list[tuple[Day, float]], period: Period) -> Rows:
    amounts, years = np.zeros(period.days), range(period.first.year, period.date(period.days - 1).year + 1)
    for when, amount in dated:
        for date in map(when.of, years) if isinstance(when, YearDay) else [when]:
            if 0 <= (day := (date - period.first).days) < period.days:
                amounts[day] += amount
    return amounts


def starting_values(driver: Driver, assignment: Assignment, feed: RunInputs) -> dict[str, Value]:
    """Every value that is in place before the first day, by its address in the engine."""
    storage = driver.storage
    found: dict[str, Value] = {
        f"{storage.record_of[instance]}.{name}": value for (instance, name), value in assignment.parameters.items()
    }
    for instance, holder in storage.record_of.items():
        found |= {f"{holder}.{link.port.name}": link.constant for link in instance.links if link.constant is not None}
    for wire, slot in storage.now.items():
        variable = wire.variable
        value: Value = variable.zero if variable.initial is None else variable.kind(variable.initial)
        value = (value,) * variable.over.capacity if variable.over else value  # type: ignore[assignment]
        if wire.is_data and variable.initial is None and wire in feed.series:
            first = feed.series[wire][:1].tolist()[0]
            value = tuple(first) if variable.over else first
        found[slot] = feed.constants.get(wire, value)
        if wire.is_lagged:
            found[storage.previous[wire]] = found[slot] if variable.initial is None or wire in feed.constants else value
    for wire, value in feed.states.get(None, {}).items():
        found |= storage.addresses(wire, value)
    return found
