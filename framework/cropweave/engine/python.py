"""The python engine: the driver run on the strategies' own objects, with lists for arrays."""

import functools
import itertools
import linecache
import math
import numbers
import operator
import traceback
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from cropweave.declare.variables import Value, as_port_value
from cropweave.engine import faults, rootfinder
from cropweave.engine.bookkeeping import dose, update_statistic
from cropweave.engine.codegen.driver import Driver
from cropweave.engine.faults import FaultError
from cropweave.engine.job import DTYPES, FAILED, Columns, Job, MemberBatch, Outcomes, Trigger
from cropweave.engine.runner import Runner

_WHOLE_TYPES = (int, numbers.Integral, np.bool_)

_Row = tuple[tuple[Any, ...], list[list[Any]]]
"""The single values and the arrays that are recorded at one step. A plain tuple is the quickest to make."""


class _TickLog(NamedTuple):
    """What is recorded of one clock's steps on the present day."""

    read_row: Callable[[Any], _Row]
    rows: list[_Row]


def _is_within(values: list[float], count: int, low: float, high: float) -> bool:
    if count > len(values):
        return False
    for index in range(count):  # noqa: SIM110 (a generator is slower)
        if not low <= values[index] <= high:
            return False
    return True


def _is_whole(value: object) -> bool:
    return isinstance(value, _WHOLE_TYPES)


def _all_whole(values: list[object]) -> bool:
    return all(issubclass(kind, _WHOLE_TYPES) for kind in set(map(type, values)))


def _copy_array(target: list[float], source: list[float]) -> None:
    target[:] = source


def _stop(run: Any) -> None:
    raise run.evidence


def _log_tick(run: Any, log: list[_TickLog], clock: int, tick: int) -> None:
    read_row, rows = log[clock]
    rows[tick:] = [read_row(run)]  # a solver's next trial replaces the last one's steps


def _make_primitives(driver: Driver) -> dict[str, Any]:
    """All that a driver's source names, besides the strategies' methods."""

    def defer(run: Any, check: int) -> None:
        if not run.fault:
            run.evidence = faults.from_check(driver, run, driver.checks[check])
            run.fault = check

    def fail(run: Any, check: int) -> None:
        defer(run, check)
        _stop(run)

    return {
        "nan": math.nan,
        "inf": math.inf,
        "begin": rootfinder.begin,
        "advance": rootfinder.advance,
        "defer": defer,
        "fail": fail,
        "stop": _stop,
        "log_tick": _log_tick,
        "copy_array": _copy_array,
        "within": _is_within,
        "whole": _is_whole,
        "all_whole": _all_whole,
    }


@functools.lru_cache(maxsize=64)
def _load(driver: Driver) -> tuple[Callable[[Any, Any], int], type]:
    """The function that runs one day, and the class of the run that it works on."""
    namespace = _make_primitives(driver)
    for name, (method, _) in driver.methods.items():
        namespace[name] = method
    # With the source in linecache, tracebacks and debuggers can show its lines.
    filename = f"<cropweave driver {hash(driver.source) & 0xFFFFFFFF:08x}>"
    linecache.cache[filename] = (len(driver.source), None, driver.source.splitlines(keepends=True), filename)
    exec(compile(driver.source, filename, "exec"), namespace)
    attributes = (*driver.storage.fields, *driver.storage.records, "evidence")
    return namespace["day"], type("Run", (), {"__slots__": attributes})


def _make_row_reader(recorded: dict[str, int]) -> Callable[[Any], _Row]:
    scalars = [field for field, width in recorded.items() if not width]
    arrays = [(operator.attrgetter(field), width) for field, width in recorded.items() if width]
    read_scalars = operator.attrgetter(*scalars, "fault", "fault")  # it gives a tuple only for two names or more

    def read_row(run: Any) -> _Row:
        return read_scalars(run), [read_array(run)[:width] for read_array, width in arrays]

    return read_row


class PythonRunner(Runner):
    name = "python"

    def __init__(self, driver: Driver, job: Job) -> None:
        super().__init__(driver, job)
        self._day, self._run_class = _load(driver)
        self._read_row = _make_row_reader(job.record)

    def reset(self) -> None:
        self._run = self._make_run()
        self._log = [_TickLog(_make_row_reader(recorded), []) for recorded in self.job.record_ticks]
        self.statistics = [math.nan] * len(self.job.statistics)
        self.put(self.job.values)

    def _make_run(self) -> Any:
        """An object with every field and record of the storage, all at zero."""
        run = self._run_class()
        for name, field in self.driver.storage.fields.items():
            zero = field.kind()
            setattr(run, name, [zero] * field.size if field.size else zero)
        for name, record in self.driver.storage.records.items():
            subject: object = object.__new__(record.cls)
            for port, kind in record.scalars.items():
                setattr(subject, port, kind())
            for port, array in record.arrays.items():
                setattr(subject, port, getattr(run, array))
            setattr(run, name, subject)
        return run

    def get(self, addresses: Iterable[str]) -> dict[str, Value]:
        values = {}
        for address in addresses:
            value = operator.attrgetter(address)(self._run)
            values[address] = tuple(value) if isinstance(value, list) else value
        return values

    def put(self, values: Mapping[str, Value]) -> None:
        for address, value in values.items():
            record, _, name = address.rpartition(".")
            if record and isinstance(value, tuple):
                is_table = self.driver.storage.records[record].sized[name].is_table
                setattr(getattr(self._run, record), name, as_port_value(value, is_table))
            elif record:
                setattr(getattr(self._run, record), name, value)
            elif isinstance(value, tuple):
                getattr(self._run, name)[: len(value)] = value
            else:
                setattr(self._run, name, value)

    def run_members(self, members: MemberBatch) -> Outcomes:
        count = len(members.rows)
        outcomes = Outcomes(
            days=np.zeros(count, dtype=np.int64),
            end_conditions=np.zeros(count, dtype=np.int64),
            statistics=np.full((count, len(self.job.statistics)), np.nan),
            daily={},
        )
        courses: dict[int, Columns] = {}
        for member, (row, days) in enumerate(zip(members.rows.tolist(), members.days.tolist(), strict=True)):
            runner = self.start(members.changes_of(member), row)
            try:
                trace = runner.advance(days)
                outcomes.end_conditions[member] = trace.end_condition
                outcomes.statistics[member] = runner.statistics
                courses[member] = trace.daily()
            except FaultError:
                outcomes.end_conditions[member] = FAILED
            outcomes.days[member] = runner.day
        self._fill_daily(outcomes, courses)
        return outcomes

    def _fill_daily(self, outcomes: Outcomes, courses: dict[int, Columns]) -> None:
        """Stack the members' daily values, with NaN after each one's end."""
        count = len(outcomes.days)
        longest = outcomes.days.max(initial=0)
        for field, width in self.job.record.items():
            shape = (count, longest, width) if width else (count, longest)
            stacked = np.full(shape, np.nan)
            for member, columns in courses.items():
                stacked[member, : outcomes.days[member]] = columns[field]
            outcomes.daily[field] = stacked

    def _advance(self, last: int, events: Mapping[int, Mapping[str, Value]]) -> tuple[int, list[_Row]]:
        # The daily loop is hot, so what it uses is in local variables, and its short steps are not functions.
        run = self._run
        job = self.job
        statistics = self.statistics
        first = self.day
        scalars, arrays = self._slice_series(first, last)
        offset = self.row % job.days  # the series of several places may follow one another, but share their events
        rows: list[_Row] = []
        for day in range(first, last):
            for field, values in scalars:
                setattr(run, field, values[day - first])
            for array, values in arrays:
                elements = values[day - first]
                array[: len(elements)] = elements
            for field in job.counters:
                setattr(run, field, day)
            if offset + day in events:
                self.put(events[offset + day])
            self._pull_triggers()
            end_condition = self._run_day()
            rows.append(self._read_row(run))
            for column, (field, how) in enumerate(job.statistics):
                statistics[column] = update_statistic(how, statistics[column], float(getattr(run, field)), day)
            self.day += 1
            if end_condition:
                return end_condition, rows
        return 0, rows

    def _slice_series(self, first: int, last: int) -> tuple[list[tuple[str, Any]], list[tuple[list[Any], Any]]]:
        """The series' values on these days: single ones with their field's name, and arrays with the list to fill."""
        scalars = []
        arrays = []
        for field, series in self.job.series.items():
            values = series[self.row + first : self.row + last].tolist()
            if series.ndim == 1:
                scalars.append((field, values))
            else:
                arrays.append((getattr(self._run, field), values))
        return scalars, arrays

    def _pull_triggers(self) -> None:
        run = self._run
        for number, trigger in enumerate(self.job.triggers):
            if self._is_met(trigger):
                given = dose(run.trigger_memory, number, trigger.amount, trigger.every, trigger.limit, self.day)
                setattr(run, trigger.target, getattr(run, trigger.target) + given)

    def _is_met(self, trigger: Trigger) -> bool:
        if self.day < trigger.first_day:
            return False
        for field, low, high in trigger.watched:  # noqa: SIM110 (a generator is slower)
            if not low <= getattr(self._run, field) <= high:
                return False
        return True

    def _run_day(self) -> int:
        run = self._run
        try:
            return self._day(run, self._log)
        except FaultError as fault:
            fault.day = self.day
            raise
        except Exception as error:
            # A value that was already out of range in this trial is the likelier cause.
            worded = run.evidence if run.fault else self._word_error(error)
            worded.day = self.day
            raise worded from error

    def _word_error(self, error: Exception) -> FaultError:
        """Blame the instance whose line of the driver was running. An error on no such line is raised as it is."""
        frames = list(traceback.walk_tb(error.__traceback__))
        driver_file = self._day.__code__.co_filename
        lines = [line for frame, line in frames if frame.f_code.co_filename == driver_file]
        instance = self.driver.owners[lines[-1] - 1] if lines else None
        if instance is None:
            raise error
        methods = {getattr(instance.strategy, name).__code__ for name in instance.methods}
        in_driver = not any(frame.f_code in methods for frame, _ in frames)
        return faults.from_exception(self.driver, self._run, instance, error, in_driver)

    def _ticks_of_day(self, clock: int) -> list[_Row]:
        count = getattr(self._run, self.driver.storage.tick_count_of(clock))
        return self._log[clock].rows[:count]

    def _make_columns(self, parts: list[list[_Row]], recorded: dict[str, int]) -> Columns:
        rows = list(itertools.chain.from_iterable(parts))
        columns: Columns = {}
        next_scalar = 0
        next_array = 0
        for field, width in recorded.items():
            dtype = DTYPES[self.driver.storage.fields[field].kind]
            if width:
                values = [arrays[next_array] for _, arrays in rows]
                columns[field] = np.array(values, dtype=dtype).reshape(len(rows), width)
                next_array += 1
            else:
                values = [scalars[next_scalar] for scalars, _ in rows]
                columns[field] = np.array(values, dtype=dtype)
                next_scalar += 1
        return columns
