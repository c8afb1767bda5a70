"""Why a run ended, and how far it had got."""

import enum
from collections.abc import Iterable

from cropweave.compose.wiring import Wire, Wiring
from cropweave.declare.variables import show
from cropweave.simulate.statistics import is_event

LONGEST_SEASON = 730
"""A model that has not ended after this many days is stopped, unless the user gives the last day."""


class Ending(enum.IntEnum):
    END_CONDITION = 0
    """The model met one of its own. All the others are limits that were put on it."""
    LAST_DAY = 1
    LONGEST_SEASON = 2
    EXAMPLE_ENDED = 3
    WEATHER_ENDED = 4
    NEXT_CROP_SOWN = 5
    PAUSED = 6


_LIMITS = {
    Ending.LAST_DAY: "the last day asked for was reached",
    Ending.LONGEST_SEASON: f"the limit of {LONGEST_SEASON} days was reached",
    Ending.EXAMPLE_ENDED: "the example's period ended",
    Ending.WEATHER_ENDED: "the weather ended",
    Ending.NEXT_CROP_SOWN: "the next crop was sown",
    Ending.PAUSED: "it was paused",
}


def is_finished(wiring: Wiring, ending: Ending) -> bool:
    """A model with no end condition of its own is finished whenever its days are."""
    return ending is Ending.END_CONDITION or not (wiring.ends or ending is Ending.PAUSED)


def event_wires(wiring: Wiring) -> list[Wire]:
    return [wire for wire in _computed_outside_scopes(wiring) if is_event(wire.variable)]


def stage_wires(wiring: Wiring) -> list[Wire]:
    """What shows how far a model has got: the enums that it keeps as states, or else its events."""
    ends = [wire for wire, _ in wiring.ends]
    enums = [wire for wire in _computed_outside_scopes(wiring) if wire.variable.is_enum and wire.is_state]
    return enums or [wire for wire in event_wires(wiring) if wire not in ends]


def _computed_outside_scopes(wiring: Wiring) -> list[Wire]:
    return [wire for name, wire in wiring.wires.items() if "." not in name and wire.writers and not wire.variable.over]


def word_ending(wiring: Wiring, condition: int, limit: Ending, stages: Iterable[float]) -> str:
    """`condition` is the number of the end condition that was met, or 0 if the run reached its `limit`.

    `stages` are the last values of the stage wires.
    """
    reasons = [reason for _, reason in wiring.ends]
    if condition:
        return reasons[condition - 1]
    if not reasons:
        return _LIMITS[limit]
    # Of several end conditions, the last that raises no caution is taken to be the usual one.
    usual = [reason for wire, reason in wiring.ends if not wire.variable.caution] or reasons
    unfinished = f"{_LIMITS[limit]} before {usual[-1]}"
    reached = [
        f"{wire.name}: {show(wire.variable.kind(int(value)))}"
        for wire, value in zip(stage_wires(wiring), stages, strict=True)
    ]
    return f"{unfinished} ({', '.join(reached)})" if reached else unfinished
