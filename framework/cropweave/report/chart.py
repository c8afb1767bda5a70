"""What a flow chart holds: boxes, labelled arrows between them, and a caption."""

import enum
from typing import NamedTuple

import attrs

BRIDGE_MARK = "†"
LAG_MARK = "'"
_LABEL_LINES = 2
_LABEL_WIDTH = 16
"""Short names share a line of up to this many letters."""


class Kind(enum.Enum):
    INPUT = enum.auto()
    PART = enum.auto()
    STRATEGY = enum.auto()
    MODIFIER = enum.auto()
    BRIDGE = enum.auto()


@attrs.frozen
class Box:
    kind: Kind
    titles: tuple[str, ...]
    """The slots of a part, or else the strategies of a process."""
    details: tuple[str, ...] = ()
    """The name of the part, or else that of the process and the switches that it is under."""
    is_downstream: bool = False
    """Tells a neighbour that reads from an opened part from the same neighbour as it gives to it."""


class Passed(NamedTuple):
    """A variable on an arrow. The fields are in such an order that those which matter most are sorted first."""

    rank: int
    """0 if a slot gives it, 1 if a slot may give or read it, and more for the standard inputs and then the rest."""
    bridged: bool
    lagged: bool
    name: str


@attrs.frozen
class Flow:
    start: Box
    end: Box
    passed: tuple[Passed, ...]

    @property
    def lagged(self) -> bool:
        return all(variable.lagged for variable in self.passed)

    @property
    def is_promised(self) -> bool:
        """Whether it carries something that a slot's contract gives."""
        return self.passed[0].rank == 0

    @property
    def label(self) -> list[str]:
        """The lines that name the few variables that matter, and count the others."""
        lines: list[str] = []
        for shown, name in enumerate(map(self._mark, self.passed)):
            if lines and len(f"{lines[-1]}, {name}") <= _LABEL_WIDTH:
                lines[-1] += f", {name}"
            elif len(lines) < _LABEL_LINES:
                lines.append(name)
            else:
                lines[-1] += f" +{len(self.passed) - shown}"
                break
        return lines

    def _mark(self, variable: Passed) -> str:
        lag = LAG_MARK if variable.lagged and not self.lagged else ""
        return variable.name + lag + (BRIDGE_MARK if variable.bridged else "")


@attrs.frozen
class Chart:
    title: str
    boxes: tuple[Box, ...]
    flows: tuple[Flow, ...]
    bridges: dict[str, list[str]]
    """By strategy, the variables that each gives."""
    is_thinned: bool = False

    @property
    def key(self) -> str:
        key = f"Dashed arrows and names like x{LAG_MARK} carry yesterday's values. +n counts more variables."
        if self.is_thinned:
            key += " Inside the part, dashed arrows and those that others imply are left out."
        return key

    @property
    def bridge_lines(self) -> list[str]:
        lines = [f"{name}: {', '.join(variables)}" for name, variables in self.bridges.items()]
        return [f"{BRIDGE_MARK} Through a bridge. The bridges, and what each gives:", *lines] if lines else []
