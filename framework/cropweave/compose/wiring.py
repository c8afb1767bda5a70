"""A composition with every name resolved: which strategy reads and writes which variable."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import attrs

from cropweave.compose.placements import Placement, Reduction, switches_in
from cropweave.declare.ports import Port, Role
from cropweave.declare.strategy import declaration_of
from cropweave.declare.usage import Usage
from cropweave.declare.variables import Value, Variable, show


@attrs.define(eq=False, repr=False)
class Wire:
    """One variable of a model. Its name carries its scope, and its values are held in `variable.unit`."""

    name: str
    variable: Variable
    clock: str = ""
    """The clock at whose steps it changes; empty for a daily variable."""
    writers: list["Instance"] = attrs.Factory(list)
    readers: list[tuple["Instance", Port]] = attrs.Factory(list)
    modifiers: list["Instance"] = attrs.Factory(list)
    """The strategies that change its value after it is written and before it is read, in their order."""
    is_state: bool = False
    is_lagged: bool = False
    is_read_early: bool = False
    """A start() reads it as it stood before the step, although its port is not lagged."""
    is_factor: bool = False
    """A `Scale` multiplies by it, so 1 is its neutral value."""
    is_driven: bool = False
    """The user's data replace what its writers compute."""
    is_tick: bool = False
    count: "Wire | None" = None
    """For an array, the variable that says how many of its elements are in use."""

    def __repr__(self) -> str:
        return f"<Wire {self.name}>"

    def __reduce__(self) -> tuple[Any, ...]:
        """Its `Wiring` pickles its strategies. Following them from wire to wire would overflow Python's stack."""
        return Wire, attrs.astuple(attrs.evolve(self, writers=[], readers=[], modifiers=[]), recurse=False)

    @property
    def is_data(self) -> bool:
        return not self.writers and not self.is_tick

    @property
    def is_single(self) -> bool:
        """Whether it has one value a day, unlike an array or a clock's variable."""
        return not self.clock and not self.variable.over

    @property
    def has_starting_value(self) -> bool:
        """Whether it is computed, and yet has a value before the first step."""
        return bool(self.writers) and (self.is_state or self.variable.initial is not None)

    @property
    def has_value_when_off(self) -> bool:
        return self.is_state or self.variable.idle is not None

    def is_written_when(self, conditions: Iterable["Condition"] = ()) -> bool:
        """Whether some writer runs whenever these conditions hold."""
        if self.is_data or self.is_tick:
            return True
        return implies(conditions, [writer.conditions for writer in self.writers])


@attrs.frozen
class Condition:
    """Holds while a variable has one of some values."""

    wire: Wire
    values: tuple[int, ...]

    def __str__(self) -> str:
        choices = " or ".join(map(show, self.values))
        return f"{self.wire.name} is {choices}"


@attrs.frozen
class Link:
    """A port, where its value comes from before a step, and where it goes after."""

    port: Port
    source: Wire | None = None
    previous: bool = False
    target: Wire | None = None
    constant: Value | None = None
    element: int | None = None
    """The element that it reads, if its source is a list and the port is not."""


@attrs.define(eq=False, repr=False)
class Instance:
    """A placement whose ports and switches are connected to the model's variables."""

    placement: Placement
    clock: str
    conditions: tuple[Condition, ...] = ()
    links: list[Link] = attrs.Factory(list)
    starts_early: bool = False
    """Its start() does not wait for the step's values of the inputs that have starting values."""

    def __repr__(self) -> str:
        return f"<Instance {self.label}>"

    @property
    def label(self) -> str:
        scope = ".".join(self.placement.scope)
        return f"{self.placement.name} (in {scope})" if scope else self.placement.name

    @property
    def loop(self) -> str:
        """Tells apart clocks of one name that stand in different branches of a switch."""
        if not self.clock:
            return ""
        outside = itertools.takewhile(lambda frame: not getattr(frame, "is_clock", False), self.placement.place)
        return f"{self.clock} {switches_in(outside)}"

    @property
    def reduction(self) -> Reduction | None:
        return self.placement.part if isinstance(self.placement.part, Reduction) else None

    @property
    def strategy(self) -> type:
        assert not isinstance(self.placement.part, Reduction)
        return self.placement.part

    @property
    def methods(self) -> Mapping[str, Usage]:
        return {} if self.reduction else declaration_of(self.strategy).methods

    @property
    def unknown(self) -> Link | None:
        """The link of the unknown that the root finder must find. A forced one needs no finding."""
        if "residual" not in self.methods:  # quicker than a search of the links, and few strategies are solvers
            return None
        return next((link for link in self.links_with(Role.UNKNOWN) if link.target), None)

    @property
    def started_states(self) -> list[Link]:
        """The states that its start() may set."""
        if "start" not in self.methods:
            return []
        usage = self.methods["start"]
        return [
            link
            for link in self.used_by("start", Role.STATE)
            if link.port.is_array or usage.passes_self or link.port.name in usage.writes
        ]

    @property
    def early_inputs(self) -> list[Link]:
        """The inputs that its start() reads as they stood before the step, although they are not lagged."""
        if not self.starts_early:
            return []
        inputs = self.used_by("start", Role.INPUT)
        return [link for link in inputs if link.source and link.source.has_starting_value and not link.previous]

    @property
    def modified_wires(self) -> list[Wire]:
        return [link.target for link in self.links_with(Role.MODIFIED) if link.target]

    def links_with(self, *roles: Role) -> list[Link]:
        """The links of the ports that have one of these roles."""
        return [link for link in self.links if link.port.role in roles]

    def used_by(self, method: str, *roles: Role) -> list[Link]:
        """The links of the ports with these roles that a method may read or write."""
        return [link for link in self.links_with(*roles) if self.methods[method].touches(link.port.name)]

    def excludes(self, other: "Instance") -> bool:
        """Whether the two can never run in the same step."""
        for mine, theirs in itertools.product(self.conditions, other.conditions):
            if mine.wire is theirs.wire and set(mine.values).isdisjoint(theirs.values):
                return True
        return False


@attrs.frozen(eq=False)
class Wiring:
    instances: list[Instance]
    wires: dict[str, Wire]
    ends: list[tuple[Wire, str]]
    """The bools that end a run, each with the reason to give."""
    left_out: list[Placement]
    """Placements that do not run, because data replace all that they write."""
    problems: list[str]

    def __reduce__(self) -> tuple[Any, ...]:
        users = {wire: (wire.writers, wire.readers, wire.modifiers) for wire in self.wires.values()}
        return _reconnect, (users, *attrs.astuple(self, recurse=False))


def _reconnect(users: Mapping[Wire, tuple[Any, Any, Any]], *fields: Any) -> Wiring:
    for wire, own in users.items():
        wire.writers, wire.readers, wire.modifiers = own
    return Wiring(*fields)


def implies(given: Iterable[Condition], alternatives: list[tuple[Condition, ...]]) -> bool:
    """Whether, whenever `given` holds, one of the alternatives holds too."""
    if () in alternatives:
        return True
    given = tuple(given)
    for case in _list_cases(itertools.chain(given, *alternatives)):
        if _all_hold(given, case) and not any(_all_hold(alternative, case) for alternative in alternatives):
            return False
    return True


_Case = dict[Wire, int | None]
"""A value for each variable of some switches. None stands for every whole number that no switch mentions."""


def _list_cases(conditions: Iterable[Condition]) -> Iterator[_Case]:
    """Every combination of the values that the conditions' variables can have."""
    possible: dict[Wire, set[int | None]] = {}
    for condition in conditions:
        wire = condition.wire
        if wire not in possible:
            possible[wire] = set(wire.variable.choices or [None])
        possible[wire].update(condition.values)
    for values in itertools.product(*possible.values()):
        yield dict(zip(possible, values, strict=True))


def _all_hold(conditions: tuple[Condition, ...], case: _Case) -> bool:
    return all(case[condition.wire] in condition.values for condition in conditions)
