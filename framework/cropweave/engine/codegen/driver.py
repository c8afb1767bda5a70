"""The driver: the Python source of one day of a model, which both engines run.

Besides the strategies' methods and the root finder, the source calls a few primitives that each engine supplies:
`defer` notes a failed check, `stop` raises it, `fail` does both, `whole`, `all_whole` and `within` test values,
`copy_array` copies, and `log_tick` records a clock's step.
"""

import types
from typing import Literal

import attrs

from cropweave.compose.plan import Plan
from cropweave.compose.wiring import Instance, Link
from cropweave.engine.codegen.storage import Storage

MOST_TICKS = 1440
"""The most steps that a clock may take in a day: one a minute."""


@attrs.frozen
class Check:
    """What a numbered test in the driver is about, so that its failure can be worded."""

    about: Literal["ports", "root", "count", "reduction", "element"]
    instance: Instance
    links: tuple[Link, ...] = ()


@attrs.define(eq=False)
class Driver:
    plan: Plan
    storage: Storage
    source: str = ""
    methods: dict[str, tuple[types.FunctionType, Instance]] = attrs.Factory(dict)
    """The strategies' methods, by the names that the source calls."""
    checks: dict[int, Check] = attrs.Factory(dict)
    tasks: dict[int, range] = attrs.Factory(dict)
    """The numbers of the lines of each step and each start, by the first. They share no local with other lines."""
    owners: list[Instance | None] = attrs.Factory(list)
    """For each line of the source, the instance that it serves."""
