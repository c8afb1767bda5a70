"""What a model has gained since a run of it was saved."""

import datetime
from collections.abc import Iterator
from typing import Any

import attrs

from cropweave.compose.placements import last_word
from cropweave.compose.wiring import Instance, Wire
from cropweave.errors import list_some
from cropweave.simulate.prepare import PreparedRun

_MOST_NAMES = 8


@attrs.frozen
class Gains:
    date: datetime.date
    """The day on which the run resumes."""
    outputs: list[Wire]
    """Those to record that the days so far cannot have."""
    fresh: list[Wire | Instance]
    """The variables and strategies that may start now, as they would on a first day."""

    @classmethod
    def of(cls, saved: dict[str, Any], prepared: PreparedRun) -> "Gains":
        days = int(saved["days"])
        outputs = [wire for wire in (*prepared.daily, *prepared.subdaily) if days and _is_new_output(wire, saved)]
        return cls(prepared.period.date(days), outputs, _find_fresh(saved, prepared))

    def word_notes(self) -> Iterator[str]:
        if self.outputs:
            names = list_some([wire.name for wire in self.outputs], _MOST_NAMES)
            yield f"The saved run lacks {names}, so the days before {self.date} are missing, in totals too."
        states = [wire.name for wire in self.fresh if isinstance(wire, Wire) and (wire.is_state or wire.is_lagged)]
        if states:
            yield f"These states are not in the saved run, and start on {self.date}: {list_some(states, _MOST_NAMES)}."


def _is_new_output(wire: Wire, saved: dict[str, Any]) -> bool:
    if not wire.clock:
        return not any(wire.name in saved.get(section, ()) for section in ("daily", "state", "constants"))
    if wire.clock in saved["subdaily"]:
        return wire.name not in saved["subdaily"][wire.clock]["values"]
    return not any(_ran_before(writer, saved) for writer in wire.writers)


def _ran_before(instance: Instance, saved: dict[str, Any]) -> bool:
    return [instance.placement.address, instance.placement.name] in saved["strategies"]


def _find_fresh(saved: dict[str, Any], prepared: PreparedRun) -> list[Wire | Instance]:
    """Only what was added may start late. What replaces a strategy would start the crop anew in mid-season."""
    wiring = prepared.wiring
    addresses = {address for address, _ in saved["strategies"]}
    processes = {placement.process for placement in wiring.left_out}
    processes.update(instance.placement.process for instance in wiring.instances)
    known = {name.removesuffix(" (previous)") for name in saved["state"]}
    if not known or not processes.issuperset(map(last_word, addresses)):  # it is of another model
        return []
    added = [instance for instance in wiring.instances if instance.placement.address not in addresses]

    def may_start(wire: Wire, writer: Instance) -> bool:
        has_missed_start = any(link.target is wire for link in writer.started_states)
        return writer in added or (_ran_before(writer, saved) and not has_missed_start)

    wires = [wire for wire in wiring.wires.values() if wire.name not in known]
    wires = [wire for wire in wires if all(may_start(wire, writer) for writer in wire.writers)]
    return [*wires, *(each for each in added if all(link.target in wires for link in each.started_states))]
