"""The python engine: the driver run on the strategies' own objects, with lists for arrays."""

import functools
import linecache
import math
import numbers
import operator
import traceback
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from cropweave.declare.variables import Value
from cropweave.engine import faults, rootfinder
from cropweave.engine.bookkeeping import dose, update_statistic
from cropweave.engine.codegen.driver import Driver
from cropweave.engine.faults import FaultError
from cropweave.engine.job import DTYPES, FAILED, Columns, Job, MemberBatch, Outcomes
from cropweave.engine.runner import Runner


def within(values: list[float], count: int, low: float, high: float) -> bool:
    if count > len(values):
        return False
    for index in range(count):  # noqa: SIM110 (a generator is slower, and Numba runs this too)
        if not low <= values[index] <= high:
            return False
    return True


def _whole(value: object) -> bool:
    return isinstance(value, int | numbers.Integral | np.bool_)


def _all_whole(values: list[object]) -> bool:
    return all(issubclass(kind, int | numbers.Integral | np.bool_) for kind in set(map(type, values)))


def _copy_array(target: list[float], source: list[float]) -> None:
    target[:] = source


def _stop(run: Any) -> None:
    raise run.evidence


def _log_tick(run: Any, log: list[tuple[Callable[[Any], Any], list[Any]]], clock: int, tick: int) -> None:
    read, rows = log[clock]
    rows[tick:] = [read(run)]  # a solver's next trial replaces the last one's steps


@functools.lru_cache(maxsize=64)
def _load(driver: Driver) -> tuple[Callable[[Any, Any], int], type]:
    def defer(run: Any, check: int) -> None:
        if not run.fault:
            run.fault, run.evidence = check, faults.from_check(driver, run, driver.checks[check])

    def fail(run: Any, check: int) -> None:
        defer(run, check)
        _stop(run)

    namespace: dict[str, Any] = {name: method for name, (method, _) in driver.methods.items()}
    namespace |= {"nan": math.nan, "inf": math.inf, "begin": rootfinder.begin, "advance": rootfinder.advance}
    namespace |= {"defer": defer, "fail": fail, "stop": _stop, "log_tick": _log_tick, "copy_array": _copy_array}
    namespace |= {"within": within, "whole": _whole, "all_whole": _all_whole}
    filename = f"<cropweave driver {hash(driver.source) & 0xFFFFFFFF:08x}>"
    linecache.cache[filename] = (len(driver.source), None, driver.source.splitlines(keepends=True), filename)
    exec(compile(driver.source, filename, "exec"), namespace)
    slots = (*driver.storage.fields, *driver.storage.records, "evidence")
    return namespace["day"], type("Run", (), {"__slots__": slots})


def _row_reader(recorded: dict[str, int]) -> Callable[[Any], Any]:
    scalars = [slot for slot, width in recorded.items() if not width]
    arrays = [(operator.attrgetter(slot), width) for slot, width in recorded.items() if width]
    read = operator.attrgetter(*scalars, "fault", "fault")  # it gives a tuple only for two names or more
    return lambda run: (read(run), [array(run)[:width] for array, width in arrays])


class PythonRunner(Runner):
    name = "python"

    def __init__(self, driver: Driver, job: Job) -> None:
        super().__init__(driver, job)
        self._day, self._run_class = _load(driver)
        self._read_row = _row_reader(job.record)

    def _reset(self) -> None:
        self._run = run = self._run_class()
        self._log: list[tuple[Callable[[Any], Any], list[Any]]] = [
            (_row_reader(each), []) for each in self.job.record_ticks
        ]
        self._statistics = [math.nan] * len(self.job.statistics)
        for name, slot in self.driver.storage.fields.items():
            setattr(run, name, [slot.kind()] * slot.size if slot.size else slot.kind())
        for name, holder in self.driver.storage.records.items():
            subject: object = object.__new__(holder.cls)
            for port, kind in holder.scalars.items():
                setattr(subject, port, kind())
            for port, array in holder.arrays.items():
                setattr(subject, port, getattr(run, array))
            setattr(run, name, subject)
        self.put(self.job.values)

    def get(self, addresses: Iterable[str]) -> dict[str, Value]:
        held = {address: operator.attrgetter(address)(self._run) for address in addresses}
        return {address: tuple(value) if isinstance(value, list) else value for address, value in held.items()}

    def put(self, values: Mapping[str, Value]) -> None:
        for address, value in values.items():
            holder, _, name = address.rpartition(".")
            if isinstance(value, tuple):
                getattr(self._run, name)[: len(value)] = value
            else:
                setattr(getattr(self._run, holder) if holder else self._run, name, value)

    def run_members(self, members: MemberBatch) -> Outcomes:
        outcomes, courses = self._blank_outcomes(members), []
        for member, (row, days) in enumerate(zip(members.rows.tolist(), members.days.tolist(), strict=True)):
            machine = self.started(members.changes_of(member), row)
            try:
                trace = machine.advance(days)
                outcomes.endings[member], outcomes.statistics[member] = trace.ending, machine._statistics
                courses.append((member, trace.daily()))
            except FaultError:
                outcomes.endings[member] = FAILED
            outcomes.days[member] = machine.day
        for slot, width in self.job.record.items():
            shape = (len(members.rows), outcomes.days.max(initial=0), width)
            outcomes.daily[slot] = np.full(shape if width else shape[:2], np.nan)
            for member, columns in courses:
                outcomes.daily[slot][member, : outcomes.days[member]] = columns[slot]
        return outcomes

    def _advance(self, last: int, events: Mapping[int, Mapping[str, Value]]) -> tuple[int, list[Any]]:
        run, job, first, rows = self._run, self.job, self.day, []
        series = [(slot, each[self.row + first : self.row + last].tolist()) for slot, each in job.series.items()]
        scalars = [(slot, values) for slot, values in series if job.series[slot].ndim == 1]
        arrays = [(getattr(run, slot), values) for slot, values in series if job.series[slot].ndim == 2]
        offset, statistics = self.row % job.days, self._statistics
        for day in range(first, last):
            for slot, values in scalars:
                setattr(run, slot, values[day - first])
            for array, values in arrays:
                array[: len(values[day - first])] = values[day - first]
            for slot in job.counters:
                setattr(run, slot, day)
            if offset + day in events:
                self.put(events[offset + day])
            self._pull_triggers()
            ending = self._one_day()
            rows.append(self._read_row(run))
            for column, (slot, how) in enumerate(job.statistics):
                statistics[column] = update_statistic(how, statistics[column], float(getattr(run, slot)), day)
            self.day += 1
            if ending:
                return ending, rows
        return 0, rows

    def _pull_triggers(self) -> None:
        run = self._run
        for number, each in enumerate(self.job.triggers):
            if self.day >= each.first_day and all(
                low <= getattr(run, slot) <= high for slot, low, high in each.watched
            ):
                given = dose(run.trigger_memory, number, each.amount, each.every, each.limit, self.day)
                setattr(run, each.target, getattr(run, each.target) + given)

    def _one_day(self) -> int:
        run = self._run
        try:
            return self._day(run, self._log)
        except FaultError as fault:
            fault.day = self.day
            raise
        except Exception as error:
            # A value that was already out of range in this trial is the likelier cause.
            worded = run.evidence if run.fault else self._word(error)
            worded.day = self.day
            raise worded from error

    def _word(self, error: Exception) -> FaultError:
        frames = list(traceback.walk_tb(error.__traceback__))
        lines = [line for frame, line in frames if frame.f_code.co_filename == self._day.__code__.co_filename]
        instance = self.driver.owners[lines[-1] - 1] if lines else None
        if instance is None:
            raise error
        methods = {getattr(instance.strategy, name).__code__ for name in instance.methods}
        in_driver = not any(frame.f_code in methods for frame, _ in frames)
        return faults.from_exception(self.driver, self._run, instance, error, in_driver)

    def _ticks_of_day(self, clock: int) -> list[Any]:
        return self._log[clock][1][: getattr(self._run, list(self.driver.storage.tick_counts.values())[clock])]

    def _columns(self, parts: list[Any], recorded: dict[str, int]) -> Columns:
        rows, columns = [row for part in parts for row in part], {}
        positions = [0, 0]
        for slot, width in recorded.items():
            part = 1 if width else 0
            position, dtype = positions[part], DTYPES[self.driver.storage.fields[slot].kind]
            column: Any = np.array([row[part][position] for row in rows], dtype=dtype)
            columns[slot] = column.reshape(len(rows), width) if width else column
            positions[part] += 1
        return columns
