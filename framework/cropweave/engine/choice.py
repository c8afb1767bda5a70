"""Chooses the engine for a call, and makes its runner."""

from collections.abc import Iterable
from typing import Literal, get_args

from cropweave.engine.codegen.driver import Driver
from cropweave.engine.faults import NotCompilableError
from cropweave.engine.job import LANES, Job, PortableCode
from cropweave.engine.python import PythonRunner
from cropweave.engine.runner import Runner
from cropweave.errors import InputError, unknown_name, warn

Engine = Literal["auto", "python", "compiled"]

_DAYS_WORTH_COMPILING = 6_000
"""About as many days as the python engine runs in the time that compiling takes. Both grow with a model's size."""
_DAYS_WORTH_LOADING = 1_000
"""The same for machine code from the cache. It is over a season, so that a single run can always be debugged."""
_LIKELY_SEASON = 250
_FEWEST_FOR_LANES = 3
"""All the lanes take about as long as this many members do one by one."""


def count_likely_days(most_days: int, ends_by_itself: bool) -> int:
    return min(most_days, _LIKELY_SEASON) if ends_by_itself else most_days


def choose_lanes(members: int) -> int:
    """For batches of so many members."""
    return LANES if members >= _FEWEST_FOR_LANES else 1


def choose_engine(engine: str, likely_days: float, drivers: Iterable[Driver] = (), lanes: int = 1) -> Engine:
    """The engine for so many days of each model. It looks in the cache for the `drivers`, if any are given."""
    if engine not in get_args(Engine):
        raise InputError(unknown_name("engine", engine, get_args(Engine)))
    if engine != "auto":
        return "compiled" if engine == "compiled" else "python"
    if likely_days >= _DAYS_WORTH_COMPILING:
        return "compiled"
    if likely_days >= _DAYS_WORTH_LOADING and (drivers := list(drivers)):
        from cropweave.engine.compiled.build import is_cached

        if all(is_cached(driver, lanes) for driver in drivers):
            return "compiled"
    return "python"


def make_runner(driver: Driver, job: Job, engine: str, lanes: int = 1, built: PortableCode | None = None) -> Runner:
    """`engine` has been chosen already."""
    if engine == "compiled":
        from cropweave.engine.compiled.runner import CompiledRunner
        from cropweave.engine.compiled.self_check import require_sound_machine

        try:
            require_sound_machine(lanes)
            return CompiledRunner(driver, job, lanes, built)
        except NotCompilableError as error:
            warn_of_fallback(error)
    return PythonRunner(driver, job)


def warn_of_fallback(error: NotCompilableError) -> None:
    warn(f"{error}. The model runs on the python engine.")
