"""Words what a run assumed or left out. Until here, all of that is held as facts about the prepared run."""

import datetime
import functools
from collections.abc import Iterator

from cropweave.compose.placements import Fallback
from cropweave.compose.wiring import Wire
from cropweave.declare import standard_inputs
from cropweave.declare.variables import Value, show
from cropweave.errors import list_some
from cropweave.inputs.management import APPLIED, RARELY_APPLIED
from cropweave.inputs.weather import checks
from cropweave.inputs.weather.names import QUANTITIES
from cropweave.simulate import dated_notes
from cropweave.simulate.cautions import on_assumed_starts
from cropweave.simulate.endings import Ending
from cropweave.simulate.model_notes import on_model
from cropweave.simulate.period import Assumption
from cropweave.simulate.prepare import PreparedRun
from cropweave.simulate.soil_notes import on_soil
from cropweave.simulate.sowing_days import Sown, word_sowing

_MOST_NAMES = 30


class RunNotes:
    """The notes of every run that starts from one preparation."""

    def __init__(self, prepared: PreparedRun) -> None:
        self._prepared = prepared
        self._on_data: dict[int, list[str]] = {}

    @functools.cached_property
    def opening(self) -> tuple[str, ...]:
        """Those that are known before the first day."""
        topics = (
            _on_sowing,
            on_soil,
            _on_stand_ins,
            on_assumed_starts,
            _on_unused_columns,
            _on_management,
            _on_values,
            _on_estimates,
            on_model,
        )
        return tuple(dict.fromkeys(note for topic in topics for note in topic(self._prepared)))

    def on_data(self, days: int) -> list[str]:
        """On the weather and the series of the period's first days."""
        if days not in self._on_data:  # checking the weather takes longer than a compiled season
            self._on_data[days] = list(_on_data(self._prepared, days))
        return self._on_data[days]

    def on_missed_dates(self, days: int, ending: Ending) -> list[str]:
        notes = list(dated_notes.on_unset_states(self._prepared, days))
        if ending is not Ending.PAUSED:
            notes += dated_notes.on_late_amounts(self._prepared, days)
        return [note.text for note in notes]

    def on_incompleteness(self, days: int, ending: Ending, reason: str) -> str:
        period = self._prepared.period
        note = f"The run is incomplete: on {period.date(days - 1)} {reason}."
        if ending is Ending.WEATHER_ENDED:
            weather = period.weather
            note += f" It starts on {period.first}, and {weather.origin} covers {weather.first} to {weather.last}."
        return note


def _on_sowing(prepared: PreparedRun) -> Iterator[str]:
    period = prepared.period
    experiment = prepared.wired.experiment
    in_management = experiment.management.sowing
    if experiment.sowing and in_management and experiment.sowing != in_management:
        yield f"The management's sowing, {in_management}, is not used, because the sowing {experiment.sowing} is given."
    for assumption in period.assumptions:
        match assumption:
            case Assumption.FIRST_DAY_OF_WEATHER:
                first = period.weather.first
                yield f"No sowing date was given, so the run starts on the first day of the weather, {first}."
            case Assumption.FIRST_YEAR_OF_WEATHER:
                yield f"The sowing has no year, so this run is of the weather's first season, from {period.first}."
            case Assumption.SOWN_AT_LAST:
                yield word_sowing(Sown.AT_LAST, period.first, period.weather)
            case Assumption.SOME_SOWN_AT_LAST:
                yield "Where no day met the sowing rule, the crop is sown as the window closes."


def _on_stand_ins(prepared: PreparedRun) -> Iterator[str]:
    """On synthetic weather, defaults and the example's latitude."""
    period = prepared.period
    inputs = prepared.inputs
    if period.is_synthetic and inputs.from_weather:
        names = ", ".join(inputs.from_weather)
        verb = "are" if len(inputs.from_weather) > 1 else "is"
        latitude = period.weather.site["latitude"]
        yield f"No weather was given, so {names} {verb} synthetic, for latitude {latitude:g} from {period.first}."
    if inputs.by_default:
        defaults = [_word_default(wire, inputs.constants.get(wire)) for wire in inputs.by_default]
        yield f"These inputs take their defaults: {', '.join(defaults)}."
    lacks_latitude = _find_input(prepared, "latitude") and prepared.wired.latitude is None
    if period.is_synthetic and not inputs.from_weather and lacks_latitude:
        yield f"No latitude was given, so this run is at {period.weather.site['latitude']:g}, from {period.first}."


def _word_default(wire: Wire, value: Value | None) -> str:
    if value is None:  # it is a series
        return wire.name
    if isinstance(value, tuple) and len(set(value)) == 1:
        value = value[0]
    unit = "" if wire.variable.unit == "1" else f" {wire.variable.unit}"
    return f"{wire.name} = {show(value)}{unit}"


def _find_input(prepared: PreparedRun, name: str) -> Wire | None:
    wire = prepared.wiring.wires.get(name)
    return wire if wire and wire.is_data else None


def _on_unused_columns(prepared: PreparedRun) -> Iterator[str]:
    if prepared.period.is_synthetic:
        return
    weather = prepared.period.weather
    wanted = {weather.find_column(name) for name, wire in prepared.wiring.wires.items() if wire.is_data}
    unknown = []
    for name in sorted(weather.columns.keys() - prepared.inputs.from_weather.keys() - weather.site.keys()):
        if name in wanted:
            yield f"The column {name} of {weather.origin} is not used, because a value is given for it."
        elif name not in standard_inputs.GIVEN and name not in QUANTITIES:
            unknown.append(name)
    unknown += [label for reading in weather.readings for label in reading.left_out]
    if unknown:
        yield f"These columns of {weather.origin} are not used: {list_some(list(dict.fromkeys(unknown)), _MOST_NAMES)}."


def _on_management(prepared: PreparedRun) -> Iterator[str]:
    management = prepared.wired.experiment.management
    first = prepared.period.first
    for name in APPLIED:
        early = [day for day, _ in management.dated(name) if isinstance(day, datetime.date) and day < first]
        if getattr(management, name) and not prepared.wired.takes_from_management(name):
            yield f"The model does not use the {name} in the management."
        elif early:
            yield f"The {name} up to {early[-1]} is left out: the run starts on {first}."
        for day, amount in management.dated(name):
            if amount > RARELY_APPLIED[name]:
                unit = standard_inputs.GIVEN[name].unit
                yield f"The {name} on {day} is {amount:g} {unit}, which is very much for one day. Check its unit."
                break
    if management.sowing_density and not prepared.wired.takes_from_management("sowing_density"):
        yield "The model does not use the sowing density in the management."
    if management.not_simulated:
        yield f"These events are not simulated: {', '.join(management.not_simulated)}."


def _on_values(prepared: PreparedRun) -> Iterator[str]:
    wired = prepared.wired
    for name, placement in wired.assignment.without_effect.items():
        yield f"{name} has no effect: data replace {placement.name}, which would use it."
    of_site = wired.experiment.site.get("latitude")
    if of_site not in (None, wired.latitude):
        yield f"The latitude {of_site:g} is not used, because the model sets {wired.latitude:g}."


def _on_estimates(prepared: PreparedRun) -> Iterator[str]:
    for instance in prepared.wiring.instances:
        if Fallback() in instance.placement.place:
            names = ", ".join(link.target.name for link in instance.links if link.target)
            yield f"The data lack {names}, so {instance.placement.name} gives an estimate."


def _on_data(prepared: PreparedRun, days: int) -> Iterator[str]:
    period = prepared.period
    inputs = prepared.inputs
    last_day = period.date(days - 1)
    read = {} if period.is_synthetic else inputs.from_weather
    yield from checks.word_doubts(period.weather, read, period.first, last_day, inputs.latitude)
    yield from (note.text for note in dated_notes.on_series(prepared, days))
