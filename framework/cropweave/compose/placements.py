"""A placement of a composition: a strategy or a reduction, and the constructs that surround it."""

import functools
from collections.abc import Iterable
from typing import Literal

import attrs

from cropweave.declare.ports import Role
from cropweave.declare.strategy import declaration_of
from cropweave.declare.variables import Scalar
from cropweave.errors import InputError, unknown_name


@attrs.frozen
class Scope:
    name: str
    is_clock: bool = False
    provisional: bool = False


@attrs.frozen
class When:
    variable: str
    values: tuple[int | str, ...]


@attrs.frozen
class Bind:
    targets: tuple[tuple[str, str | Scalar], ...]


@attrs.frozen
class Lag:
    name: str
    initial: Scalar | None = None


@attrs.frozen
class Fallback:
    pass


Frame = Scope | When | Bind | Lag | Fallback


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

    @property
    def name(self) -> str:
        part = self.part
        return f"{part.how} of {part.of}" if isinstance(part, Reduction) else part.__name__

    @property
    def process(self) -> str:
        return self.part.name if isinstance(self.part, Reduction) else declaration_of(self.part).process

    @functools.cached_property
    def scope(self) -> tuple[str, ...]:
        return scope_of(self.place)

    @functools.cached_property
    def address(self) -> str:
        """The process with its scopes, such as `hour.sunlit.leaf_photosynthesis`."""
        return qualify(self.scope, self.process)

    def displaces(self, other: "Placement") -> bool:
        """Whether this placement, when swapped in, leaves no work for the other."""
        also = () if isinstance(self.part, Reduction) else declaration_of(self.part).supersedes
        return self.scope == other.scope and other.process in (self.process, *also) and not self.excludes(other)

    @functools.cached_property
    def order(self) -> tuple[str, ...]:
        return (".".join(self.scope), self.process, self.name, self.part.__module__, repr(self.place))

    def inside(self, *frames: Frame) -> "Placement":
        return Placement(self.part, (*frames, *self.place))

    def lagged(self, lag: Lag) -> "Placement":
        """With one more lag. Lags are kept by name, so that the order in which they are added does not matter."""
        depth = len(self.place)
        while depth and isinstance(self.place[depth - 1], Lag):
            depth -= 1
        lags = {each.name: each for each in (*self.place[depth:], lag) if isinstance(each, Lag)}
        return Placement(self.part, (*self.place[:depth], *(lags[name] for name in sorted(lags))))

    def excludes(self, other: "Placement") -> bool:
        """Whether the two stand in different branches of one switch."""
        return any(
            mine.variable == theirs.variable and not set(mine.values) & set(theirs.values)
            for mine in self.place
            for theirs in other.place
            if isinstance(mine, When) and isinstance(theirs, When)
        )


def scope_of(place: tuple[Frame, ...]) -> tuple[str, ...]:
    return tuple(frame.name for frame in place if isinstance(frame, Scope))


def qualify(scope: tuple[str, ...], name: str) -> str:
    return ".".join((*scope, name))


def matches(key: str, address: str) -> bool:
    """Whether a user's name picks an address: a bare name in every scope, `sunlit.x` only within `sunlit`."""
    *wanted, key_name = key.split(".")
    *scopes, name = address.split(".")
    remaining = iter(scopes)
    return key_name == name and all(scope in remaining for scope in wanted)


def names_read(placements: Iterable[Placement]) -> set[str]:
    """The names that a binding or a lag around these placements could catch."""
    read = set()
    for placement in placements:
        read |= {str(to) for frame in placement.place if isinstance(frame, Bind) for _, to in frame.targets}
        read |= {frame.variable for frame in placement.place if isinstance(frame, When)}
        if not isinstance(placement.part, Reduction):
            read |= {port.variable.name for port in declaration_of(placement.part).ports if port.role is Role.INPUT}
    return read


def require_input(name: str, placements: Iterable[Placement]) -> None:
    if name not in (read := names_read(placements)):
        raise InputError(unknown_name("input", name, read))
