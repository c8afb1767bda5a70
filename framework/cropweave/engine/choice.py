"""Chooses the engine for a call."""

from typing import Literal, get_args

from cropweave.engine.codegen.driver import Driver
from cropweave.engine.job import Job
from cropweave.engine.python import PythonRunner
from cropweave.engine.runner import Runner
from cropweave.errors import InputError, unknown_name, warn

Engine = Literal["auto", "python", "compiled"]

DAYS_WORTH_COMPILING = 40_000
"""About as many days as the python engine runs in the time that compiling takes."""


def choose_engine(engine: str, days: int) -> Engine:
    """The engine for a call that may run so many days in all."""
    if engine not in get_args(Engine):
        raise InputError(unknown_name("engine", engine, get_args(Engine)))
    if engine == "auto":
        return "compiled" if days >= DAYS_WORTH_COMPILING else "python"
    return "compiled" if engine == "compiled" else "python"


def make_runner(driver: Driver, job: Job, engine: str, runs: int = 1) -> Runner:
    if choose_engine(engine, runs * job.days) == "compiled":
        from cropweave.engine.compiled.build import NotCompilableError
        from cropweave.engine.compiled.runner import CompiledRunner

        try:
            return CompiledRunner(driver, job)
        except NotCompilableError as error:
            warn(f"{error}. The model runs on the python engine.")
    return PythonRunner(driver, job)
