"""Says why a run ended, and what it used or left out on the way."""

from collections.abc import Iterable

from cropweave.compose.wiring import Wire, Wiring
from cropweave.declare.variables import show
from cropweave.inputs.weather import checks
from cropweave.simulate import forcing
from cropweave.simulate.prepare import PreparedRun


def event_wires(wiring: Wiring) -> list[Wire]:
    """The bools that start false."""
    return [wire for wire in _plain(wiring) if wire.variable.initial is False]


def stage_wires(wiring: Wiring) -> list[Wire]:
    """What shows how far a model has got: the enums that it keeps as states, or else its events."""
    ends = [wire for wire, _ in wiring.ends]
    enums = [wire for wire in _plain(wiring) if wire.variable.is_enum and wire.is_state]
    return enums or [wire for wire in event_wires(wiring) if wire not in ends]


def _plain(wiring: Wiring) -> list[Wire]:
    return [wire for name, wire in wiring.wires.items() if "." not in name and wire.writers and not wire.variable.over]


def reason_for(wiring: Wiring, ending: int, limit: str, stages: Iterable[float]) -> str:
    """`limit` is why the days ran out, and `stages` are the last values of the stage wires.

    Of several end conditions, the last is taken to be the usual one.
    """
    if ending or not wiring.ends:
        return wiring.ends[ending - 1][1] if ending else limit
    pairs = zip(stage_wires(wiring), stages, strict=True)
    reached = ", ".join(f"{wire.name}: {show(wire.variable.kind(int(value)))}" for wire, value in pairs)
    return f"{limit} before {wiring.ends[-1][1]}" + (f" ({reached})" if reached else "")


def closing_notes(set_up: PreparedRun, days: int, unset_states: bool = True) -> list[str]:
    """On the data of the period's first days."""
    period, feed = set_up.period, set_up.feed
    read = {} if period.is_synthetic else feed.from_weather
    notes = checks.doubts(period.weather, read, period.first, period.date(days - 1), feed.latitude)
    for wire, series in feed.measured.items():
        notes += forcing.beyond_measurements(series, wire.variable, period, days)
    for date, states in feed.states.items() if unset_states else ():
        if date and (date - period.first).days >= days:
            notes.append(f"The run ended before {date}, so {', '.join(wire.name for wire in states)} was not set then.")
    return notes
