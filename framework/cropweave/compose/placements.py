"""A placement of a composition: a strategy or a reduction, and the constructs that surround it."""

import functools
import itertools
from collections.abc import Collection, Iterable
from typing import Literal

import attrs

from cropweave.declare.ports import Port, Role
from cropweave.declare.strategy import declaration_of
from cropweave.declare.variables import Scalar, Value
from cropweave.errors import InputError, unknown_name


@attrs.frozen
class Scope:
    """A prefix for the names inside it. A clock is a scope too."""

    name: str
    is_clock: bool = False
    provisional: bool = False


@attrs.frozen
class When:
    """One branch of a switch."""

    variable: str
    values: tuple[int | str, ...]


@attrs.frozen
class Bind:
    """Gives inputs, by name, another variable, one element of a list such as `x[0]`, or a constant."""

    targets: tuple[tuple[str, str | Value], ...]


@attrs.frozen
class Lag:
    """Makes an input read the last step's value."""

    name: str
    initial: Scalar | None = None


@attrs.frozen
class Fallback:
    """Marks what runs only where the user's data lack its outputs."""


@attrs.frozen
class Tag:
    """Marks all that came with one part, so that it can leave together."""

    slots: tuple[str, ...]
    name: str = ""
    description: str = attrs.field(default="", eq=False, repr=False)
    crops: tuple[str, ...] = attrs.field(default=(), eq=False, repr=False)
    """Those for which the part has values, if its values depend on the crop."""

    @property
    def label(self) -> str:
        return self.name or f"the part for {self.slots[0]}"


@attrs.frozen
class Bridged:
    """Marks what wiring added because nothing else gives its outputs. A composition never holds one."""


Frame = Scope | When | Bind | Lag | Fallback | Tag | Bridged


@attrs.frozen
class Reduction:
    """Turns a clock's values of the variable `of` into the daily variable `name`."""

    how: Literal["integral", "mean", "minimum", "maximum"]
    of: str
    unit: str = ""
    idle: float | None = None
    name: str = ""


@attrs.frozen(cache_hash=True)
class Placement:
    part: type | Reduction
    place: tuple[Frame, ...] = ()
    """The constructs around the part, outermost first."""
    renamed: tuple[tuple[str, str], ...] = ()
    """The variables that go by other names here than the strategy declares."""
    units: tuple[tuple[str, str], ...] = ()
    """The ports whose numbers are in other units than it declares."""

    @functools.cached_property
    def ports(self) -> tuple[Port, ...]:
        """Those that the strategy declares, with the names and units that they have here."""
        if isinstance(self.part, Reduction):
            return ()
        return tuple(map(self._adapt, declaration_of(self.part).ports))

    @functools.cached_property
    def outputs(self) -> tuple[str, ...]:
        """The names of what it writes, with their scopes. A reduction writes outside its clock."""
        if isinstance(self.part, Reduction):
            return (qualify(self.scope[:-1], self.part.name),)
        return tuple(qualify(self.scope, port.variable.name) for port in self.ports if port.is_written)

    def _adapt(self, port: Port) -> Port:
        variable = port.variable
        if unit := dict(self.units).get(port.name):
            variable = attrs.evolve(variable, unit=unit)
        scopes, dot, word = variable.name.rpartition(".")
        if port.role is not Role.PARAMETER and (name := dict(self.renamed).get(word)):
            variable = attrs.evolve(variable, name=scopes + dot + name)
        return port if variable is port.variable else attrs.evolve(port, variable=variable)

    @property
    def name(self) -> str:
        part = self.part
        return f"{part.how} of {part.of}" if isinstance(part, Reduction) else part.__name__

    @functools.cached_property
    def process(self) -> str:
        return self.part.name if isinstance(self.part, Reduction) else declaration_of(self.part).process

    @functools.cached_property
    def scope(self) -> tuple[str, ...]:
        return scope_of(self.place)

    @functools.cached_property
    def address(self) -> str:
        """The process with its scopes, such as `hour.sunlit.leaf_photosynthesis`."""
        return qualify(self.scope, self.process)

    @functools.cached_property
    def clock(self) -> str:
        """The name of the clock that it is in, with its scopes, or else nothing."""
        for depth, frame in enumerate(self.place, start=1):
            if isinstance(frame, Scope) and frame.is_clock:
                return ".".join(scope_of(self.place[:depth]))
        return ""

    @functools.cached_property
    def tag(self) -> Tag | None:
        """That of the part which it belongs to, or which it serves as a bridge."""
        return next((frame for frame in self.place if isinstance(frame, Tag)), None)

    @property
    def slots(self) -> tuple[str, ...]:
        return self.tag.slots if self.tag else ()

    @functools.cached_property
    def is_bridge(self) -> bool:
        return Bridged() in self.place

    def untagged(self) -> "Placement":
        """The same placement, in no part and as no bridge."""
        return self.at(frame for frame in self.place if not isinstance(frame, Tag | Bridged))

    def displaces(self, other: "Placement") -> bool:
        """Whether this placement, when swapped in, leaves no work for the other."""
        if self.scope != other.scope:
            return False
        superseded = () if isinstance(self.part, Reduction) else declaration_of(self.part).supersedes
        does_its_work = other.process in (self.process, *superseded)
        return does_its_work and not self.excludes(other)

    @functools.cached_property
    def sort_key(self) -> tuple[str, ...]:
        """The key by which a composition sorts its placements."""
        return (".".join(self.scope), self.process, self.name, self.part.__module__, repr((self.place, self.renamed)))

    def inside(self, *frames: Frame) -> "Placement":
        return self.at((*frames, *self.place))

    def at(self, place: Iterable[Frame]) -> "Placement":
        return Placement(self.part, tuple(place), self.renamed, self.units)

    def with_lag(self, lag: Lag) -> "Placement":
        """With one more lag. Lags are kept by name, so that the order in which they are added does not matter."""
        depth = len(self.place)
        while depth and isinstance(self.place[depth - 1], Lag):
            depth -= 1
        lags = {frame.name: frame for frame in self.place[depth:] if isinstance(frame, Lag)}
        lags[lag.name] = lag
        sorted_lags = [lags[name] for name in sorted(lags)]
        return self.at((*self.place[:depth], *sorted_lags))

    def excludes(self, other: "Placement") -> bool:
        """Whether the two stand in different branches of one switch."""
        for mine, theirs in itertools.product(switches_in(self.place), switches_in(other.place)):
            if mine.variable == theirs.variable and set(mine.values).isdisjoint(theirs.values):
                return True
        return False


def parts_first(tag: Tag | None) -> tuple[bool, str]:
    """A key for sorting what belongs to parts, so that the order in which they came does not matter."""
    return tag is None, repr(tag)


def sort_placements(placements: Iterable[Placement]) -> tuple[Placement, ...]:
    return tuple(sorted(dict.fromkeys(placements), key=lambda placement: placement.sort_key))


def drop_emptied_clocks(placements: list[Placement], gone: Iterable[Placement]) -> list[Placement]:
    """A clock that has lost all the strategies which it ran goes too, with its reductions."""
    emptied = _clocks_with_work(gone) - _clocks_with_work(placements)
    return [placement for placement in placements if placement.clock not in emptied]


def _clocks_with_work(placements: Iterable[Placement]) -> set[str]:
    return {
        placement.clock
        for placement in placements
        if placement.clock
        and isinstance(placement.part, type)
        and "count" not in declaration_of(placement.part).methods
    }


def switches_in(place: Iterable[Frame]) -> list[When]:
    return [frame for frame in place if isinstance(frame, When)]


def scope_of(place: tuple[Frame, ...]) -> tuple[str, ...]:
    return tuple(frame.name for frame in place if isinstance(frame, Scope))


def outside_part(place: tuple[Frame, ...]) -> tuple[Frame, ...]:
    """The constructs around the part that a place is in."""
    return tuple(itertools.takewhile(lambda frame: not isinstance(frame, Tag), place))


def scopes_only(place: tuple[Frame, ...]) -> tuple[Frame, ...]:
    return tuple(frame for frame in place if isinstance(frame, Scope))


def last_word(name: str) -> str:
    """A name without its scopes."""
    return name.rpartition(".")[2]


def qualify(scope: tuple[str, ...], name: str) -> str:
    return ".".join((*scope, name))


def matches(key: str, address: str) -> bool:
    """Whether a user's name picks an address: a bare name in every scope, `sunlit.x` only within `sunlit`."""
    *wanted, key_name = key.split(".")
    *scopes, name = address.split(".")
    remaining = iter(scopes)  # `in` uses the iterator up, so the wanted scopes must come in their order
    return key_name == name and all(scope in remaining for scope in wanted)


def names_read(placements: Iterable[Placement]) -> set[str]:
    """The names that a binding or a lag around these placements could catch."""
    names: set[str] = set()
    for placement in placements:
        for frame in placement.place:
            if isinstance(frame, Bind):
                names.update(str(target).partition("[")[0] for _, target in frame.targets)
            elif isinstance(frame, When):
                names.add(frame.variable)
        for port in placement.ports:
            if port.reads_variable:
                names.add(port.variable.name)
    return names


def outputs_of(placements: Iterable[Placement]) -> set[str]:
    """With their scopes."""
    return {name for placement in placements for name in placement.outputs}


def names_written(placements: Iterable[Placement]) -> set[str]:
    """Without their scopes."""
    return set(map(last_word, outputs_of(placements)))


def names_from_outside(placements: Collection[Placement]) -> set[str]:
    """What the placements read and do not write themselves, without scopes."""
    return set(map(last_word, names_read(placements))) - names_written(placements)


def check_word(name: object, what: str) -> str:
    if not isinstance(name, str) or not name.isidentifier():
        raise InputError(f"The name of a {what} must be one word, not {name!r}.")
    return name


def require_input(name: str, placements: Iterable[Placement]) -> None:
    """Refuse a name that none of the placements reads."""
    known = names_read(placements)
    if name not in known:
        raise InputError(unknown_name("input", name, known))
