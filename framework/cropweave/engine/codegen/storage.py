"""Where a run keeps its values: a field for each variable, and a record that stands as `self` for each strategy."""

import re

import attrs

from cropweave.compose.placements import last_word
from cropweave.compose.wiring import Instance, Link, Wire, Wiring
from cropweave.declare.ports import Role
from cropweave.declare.tables import MOST_POINTS
from cropweave.declare.variables import POSITION, Variable
from cropweave.engine.bookkeeping import TRIGGER_MEMORY_SIZE
from cropweave.engine.rootfinder import Search


@attrs.frozen
class StorageField:
    kind: type
    size: int = 0
    """The capacity of an array; 0 for a single value."""

    @classmethod
    def like(cls, variable: Variable) -> "StorageField":
        """The field that holds a variable. An enum is kept as an int."""
        kind = variable.kind if variable.kind in (float, bool) else int
        size = variable.over.capacity if variable.over else 0
        return cls(kind, size)


@attrs.frozen
class SizedField:
    """A table or a list parameter, which carries its own length."""

    kind: type
    is_table: bool

    @property
    def size(self) -> int:
        """The most numbers that it holds."""
        return 2 * MOST_POINTS if self.is_table else POSITION.capacity


@attrs.frozen
class StrategyRecord:
    """An object with its own copy of each scalar. Its arrays are fields of the run, so they are never copied."""

    cls: type
    scalars: dict[str, type]
    """The type of each single port."""
    arrays: dict[str, str]
    """The field of each array port."""
    sized: dict[str, SizedField] = attrs.Factory(dict)


class Storage:
    """Names every field and record. The names come from class attributes, never from a user's file."""

    def __init__(self, wiring: Wiring) -> None:
        self.fields: dict[str, StorageField] = {
            "day": StorageField(int),
            "fault": StorageField(int),
            "log_ticks": StorageField(bool),
            "trigger_memory": StorageField(float, TRIGGER_MEMORY_SIZE),
        }
        self.records: dict[str, StrategyRecord] = {}
        self.now: dict[Wire, str] = {}
        """The field of each variable's value."""
        self.fed: dict[Wire, str] = {}
        """The field that each variable's data are put in. It is apart from `now` if a modifier changes the value."""
        self.previous: dict[Wire, str] = {}
        """The field of each lagged variable's value after the last step."""
        self.given: dict[Wire, str] = {}
        """Flags that keep start() from overwriting a state that the user has set."""
        self.started: dict[Instance, str] = {}
        """Flags that say whether start() has run."""
        self.record_of: dict[Instance, str] = {}
        self.search_of: dict[Instance, str] = {}
        """The record of each solver's root finder."""
        self.tick_counts: dict[str, str] = {}
        """For each clock, in the order of their numbers, the field that holds the day's number of steps."""

        strategies = [instance for instance in wiring.instances if not instance.reduction]
        self._add_variables(list(wiring.wires.values()), _port_names(strategies))
        for instance in strategies:
            self._add_records(instance)
            self._add_counts_and_flags(instance)

    @property
    def all_addresses(self) -> list[str]:
        """Every value of a run."""
        addresses = list(self.fields)
        for name, record in self.records.items():
            addresses += [f"{name}.{port}" for port in (*record.scalars, *record.sized)]
        return addresses

    def add_field(self, word: str, field: StorageField) -> str:
        """Give the new field's name, which is the word with a number that makes it unique."""
        name = f"{identifier(word)}_{len(self.fields)}"
        self.fields[name] = field
        return name

    def source_of(self, link: Link) -> str:
        """The field that a link reads."""
        assert link.source is not None
        return self.previous[link.source] if link.previous else self.now[link.source]

    def tick_count_of(self, clock: int) -> str:
        """The field that holds the day's number of steps, for a clock given by its number."""
        return list(self.tick_counts.values())[clock]

    def _add_variables(self, wires: list[Wire], port_names: dict[Wire, str]) -> None:
        words = {wire: port_names.get(wire, "variable") for wire in wires}
        for wire in wires:
            self.now[wire] = self.add_field(words[wire], StorageField.like(wire.variable))
        for wire in wires:
            if wire.is_lagged or wire.is_read_early:
                self.previous[wire] = self.add_field(f"previous_{words[wire]}", StorageField.like(wire.variable))
            if wire.is_data and wire.modifiers:
                self.fed[wire] = self.add_field(f"unmodified_{words[wire]}", StorageField.like(wire.variable))
            else:
                self.fed[wire] = self.now[wire]

    def _add_records(self, instance: Instance) -> None:
        scalars = {}
        arrays = {}
        sized = {}
        for link in instance.links:
            variable = link.port.variable
            if variable.has_elements:
                sized[link.port.name] = SizedField(StorageField.like(variable).kind, is_table=bool(variable.x))
            elif link.port.is_array:
                arrays[link.port.name] = self._place_array(instance, link)
            else:
                scalars[link.port.name] = StorageField.like(variable).kind
        self.record_of[instance] = self._add_record("s", StrategyRecord(instance.strategy, scalars, arrays, sized))
        if instance.unknown:
            kinds = {attribute.name: attribute.type or float for attribute in attrs.fields(Search)}
            self.search_of[instance] = self._add_record("search", StrategyRecord(Search, kinds, {}))

    def _add_record(self, word: str, record: StrategyRecord) -> str:
        name = f"{word}{len(self.records)}"
        self.records[name] = record
        return name

    def _add_counts_and_flags(self, instance: Instance) -> None:
        if "count" in instance.methods and instance.clock not in self.tick_counts:
            self.tick_counts[instance.clock] = self.add_field("ticks", StorageField(int))
        if "start" in instance.methods:
            self.started[instance] = self.add_field(f"started_{instance.placement.name}", StorageField(bool))
        for link in instance.started_states:
            if link.target and link.target not in self.given:
                self.given[link.target] = self.add_field(f"given_{link.port.name}", StorageField(bool))

    def _place_array(self, instance: Instance, link: Link) -> str:
        """The field of an array port: its variable's if the two can share one, or else a new one."""
        is_input = link.port.role is Role.INPUT
        wire = link.source if is_input else link.target
        starts_elsewhere = link.port.role is Role.STATE and link.source is not link.target
        starts_elsewhere |= link in instance.early_inputs
        # An element that its writer leaves alone must not keep the last step's modification.
        is_modified_later = link.port.role is Role.OUTPUT and wire is not None and bool(wire.modifiers)
        if wire is None or starts_elsewhere or is_modified_later or wire.variable.unit != link.port.variable.unit:
            return self.add_field(f"own_{link.port.name}", StorageField.like(link.port.variable))
        return self.source_of(link) if is_input else self.now[wire]


def _port_names(strategies: list[Instance]) -> dict[Wire, str]:
    """The name of each variable, less its scope, where a port that is wired to it has that name too."""
    names = {}
    for instance in strategies:
        for link in instance.links:
            wire = link.target or link.source
            if wire and last_word(wire.name) == link.port.name:
                names[wire] = link.port.name
    return names


def identifier(word: str) -> str:
    """The word with an x for each character that cannot stand in a name in the driver."""
    return re.sub(r"[^A-Za-z0-9_]|^[\d_]", "x", word)
