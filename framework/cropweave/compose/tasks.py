"""The things that are done to a strategy in a day."""

from typing import Literal

import attrs

from cropweave.compose.wiring import Condition, Instance, Link
from cropweave.declare.ports import Role

DAY = ""
"""In place of a clock, for what is done once a day."""


@attrs.frozen(cache_hash=True)
class Task:
    """One thing done to an instance. A solver guesses its unknown, and its step computes the residual."""

    action: Literal["start", "guess", "step", "clock"]
    instance: Instance

    @property
    def conditions(self) -> tuple[Condition, ...]:
        return self.instance.conditions

    @property
    def clock(self) -> str:
        """The clock at whose steps it is done. A whole clock is a daily task."""
        return DAY if self.action == "clock" else self.instance.loop

    @property
    def links(self) -> list[Link]:
        """The links of the ports that it uses."""
        if self.action == "start":
            early = self.instance.early_inputs
            used = self.instance.used_by("start", Role.INPUT, Role.STATE)
            return [attrs.evolve(link, previous=True) if link in early else link for link in used]
        return self.instance.links if self.action == "step" else []
