"""Where a run keeps its values: a slot for each variable, and a holder that stands as `self` for each strategy."""

import re

import attrs

from cropweave.compose.wiring import Instance, Link, Wire, Wiring
from cropweave.declare.ports import Role
from cropweave.declare.variables import Value, Variable
from cropweave.engine.bookkeeping import MOST_TRIGGERS
from cropweave.engine.rootfinder import Search


@attrs.frozen
class StorageField:
    kind: type
    size: int = 0
    """The capacity of an array; 0 for a single value."""

    @classmethod
    def like(cls, variable: Variable) -> "StorageField":
        return cls(
            variable.kind if variable.kind in (float, bool) else int, variable.over.capacity if variable.over else 0
        )


@attrs.frozen
class StrategyRecord:
    """An object with its own copy of each scalar. Its arrays are slots of the run, so they are never copied."""

    cls: type
    scalars: dict[str, type]
    arrays: dict[str, str]


class Storage:
    """Names every slot and holder. The names come from class attributes, never from a user's file."""

    def __init__(self, wiring: Wiring) -> None:
        self.fields: dict[str, StorageField] = {
            "day": StorageField(int),
            "fault": StorageField(int),
            "log_ticks": StorageField(bool),
        }
        self.fields["trigger_memory"] = StorageField(float, 2 * MOST_TRIGGERS)
        self.records: dict[str, StrategyRecord] = {}
        words = {
            wire: link.port.name
            for instance in wiring.instances
            if not instance.reduction
            for link in instance.links
            if (wire := link.target or link.source) and wire.name.rpartition(".")[2] == link.port.name
        }
        self.now = {
            wire: self.add(words.get(wire, "variable"), StorageField.like(wire.variable))
            for wire in wiring.wires.values()
        }
        self.previous = {
            wire: self.add(f"previous_{words.get(wire, 'variable')}", StorageField.like(wire.variable))
            for wire in wiring.wires.values()
            if wire.is_lagged
        }
        self.given: dict[Wire, str] = {}
        """Flags that keep start() from overwriting a state that the user has set."""
        self.started: dict[Instance, str] = {}
        self.record_of: dict[Instance, str] = {}
        self.search_of: dict[Instance, str] = {}
        self.tick_counts: dict[str, str] = {}
        """For each clock, in the order of their numbers, the slot that holds the day's number of steps."""
        for instance in (each for each in wiring.instances if not each.reduction):
            self._hold(instance)

    @property
    def addresses_held(self) -> list[str]:
        """Every value of a run."""
        return [*self.fields, *(f"{name}.{port}" for name, holder in self.records.items() for port in holder.scalars)]

    def add(self, word: str, slot: StorageField) -> str:
        name = f"{identifier(word)}_{len(self.fields)}"
        self.fields[name] = slot
        return name

    def _add_holder(self, word: str, holder: StrategyRecord) -> str:
        name = f"{word}{len(self.records)}"
        self.records[name] = holder
        return name

    def source(self, link: Link) -> str:
        assert link.source is not None
        return (self.previous if link.previous else self.now)[link.source]

    def addresses(self, wire: Wire, value: Value) -> dict[str, Value]:
        """All that must change to set a state before a step."""
        changed = (self.previous,) if wire.is_data else (self.now, self.previous)
        found = {slots[wire]: value for slots in changed if wire in slots}
        return found | ({self.given[wire]: True} if wire in self.given else {})

    def _hold(self, instance: Instance) -> None:
        scalars = {
            link.port.name: StorageField.like(link.port.variable).kind
            for link in instance.links
            if not link.port.is_array
        }
        arrays = {link.port.name: self._array_slot(link) for link in instance.links if link.port.is_array}
        self.record_of[instance] = self._add_holder("s", StrategyRecord(instance.strategy, scalars, arrays))
        if instance.unknown:
            fields = {field.name: field.type or float for field in attrs.fields(Search)}
            self.search_of[instance] = self._add_holder("search", StrategyRecord(Search, fields, {}))
        if "count" in instance.methods and instance.clock not in self.tick_counts:
            self.tick_counts[instance.clock] = self.add("ticks", StorageField(int))
        if "start" in instance.methods:
            self.started[instance] = self.add(f"started_{instance.placement.name}", StorageField(bool))
        for link in started_states(instance):
            if link.target and link.target not in self.given:
                self.given[link.target] = self.add(f"given_{link.port.name}", StorageField(bool))

    def _array_slot(self, link: Link) -> str:
        wire = link.source if link.port.role is Role.INPUT else link.target
        starts_elsewhere = link.port.role is Role.STATE and link.source is not link.target
        if wire is None or starts_elsewhere or wire.variable.unit != link.port.variable.unit:
            return self.add(f"own_{link.port.name}", StorageField.like(link.port.variable))
        return self.source(link) if link.port.role is Role.INPUT else self.now[wire]


def started_states(instance: Instance) -> list[Link]:
    """The states that an instance's start() may set."""
    if "start" not in instance.methods:
        return []
    usage = instance.methods["start"]
    return [
        link
        for link in instance.used_by("start", Role.STATE)
        if link.port.is_array or usage.passes_self or link.port.name in usage.writes
    ]


def identifier(word: str) -> str:
    return re.sub(r"[^A-Za-z0-9_]|^[\d_]", "x", word)
