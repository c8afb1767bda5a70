"""The compiled engine: the driver run as machine code, on one NumPy record."""

import itertools
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cropweave.declare.variables import Value
from cropweave.engine.codegen.driver import MOST_TICKS, Driver
from cropweave.engine.compiled.build import build
from cropweave.engine.compiled.loop import ENDING, FIRST, LAST, ROW, compiled_loop
from cropweave.engine.job import FAILED, Columns, Job, MemberBatch, Outcomes, Trace
from cropweave.engine.python import PythonRunner
from cropweave.engine.runner import Runner
from cropweave.errors import warn

Words = NDArray[np.int64]


def _words(values: Iterable[int] = ()) -> Words:
    return np.array(list(values), dtype=np.int64)


def _table(rows: Iterable[Iterable[float]], width: int, dtype: type = np.int64) -> NDArray[Any]:
    return np.array(list(rows), dtype=dtype).reshape(-1, width)


class CompiledRunner(Runner):
    name = "compiled"

    def __init__(self, driver: Driver, job: Job) -> None:
        super().__init__(driver, job)
        built = build(driver)
        self._records, self._day, self._loop = built.records, built.day, compiled_loop()
        records = self._records
        self._words: Words = np.zeros(records.size, dtype=np.int64)
        self.put(job.values)
        self._start = self._words
        fed, series = self._encoded(job.series, job.days)
        self._feed = (_words([job.days]), series, fed, _words(records.word[slot] for slot in job.counters))
        self._events = self._event_table(job.events)
        self._read = _words(records.words_of(job.record))
        self._tallied = _table(((*self._typed(slot), how) for slot, how in job.statistics), 3)
        clauses = [clause for trigger in job.triggers for clause in trigger.watched]
        spans = itertools.pairwise(itertools.accumulate((len(each.watched) for each in job.triggers), initial=0))
        pairs = zip(job.triggers, spans, strict=True)
        self._triggers = (
            _table(((records.word[trigger.target], trigger.first_day, *span) for trigger, span in pairs), 4),
            _table(((trigger.amount, trigger.every, trigger.limit) for trigger in job.triggers), 3, np.float64),
            _table((self._typed(slot) for slot, _, _ in clauses), 2),
            _table((limits for _, *limits in clauses), 2, np.float64),
        )
        ticks = [records.words_of(recorded) for recorded in job.record_ticks]
        self._read_ticks = np.zeros((len(ticks), max(map(len, ticks), default=0)), dtype=np.int64)
        for clock, words in enumerate(ticks):
            self._read_ticks[clock, : len(words)] = words

    def _typed(self, slot: str) -> tuple[int, bool]:
        return self._records.word[slot], self._records.fields[slot].kind is float

    def _encoded(self, columns: Columns, length: int) -> tuple[Words, Words]:
        """The words that columns go to, and their rows as one table."""
        widths = {address: rows.shape[1] if rows.ndim == 2 else 0 for address, rows in columns.items()}
        encoded = [self._records.encode(address, rows) for address, rows in columns.items()]
        table = np.ascontiguousarray(np.column_stack(encoded)) if encoded else np.empty((length, 0), np.int64)
        return _words(self._records.words_of(widths)), table

    def _event_table(self, events: Mapping[int, Mapping[str, Value]]) -> Words:
        rows = (
            (day, self._records.word[address] + element, word)
            for day in sorted(events)
            for address, value in events[day].items()
            for element, word in enumerate(self._records.encode(address, value).flat)
        )
        return _table(rows, 3)

    def _reset(self) -> None:
        self._words = self._start.copy()
        self._ticks = np.zeros((len(self._read_ticks), MOST_TICKS, self._read_ticks.shape[1]), dtype=np.int64)

    def get(self, addresses: Iterable[str]) -> dict[str, Value]:
        return self._records.decode(self._words, addresses)

    def put(self, values: Mapping[str, Value]) -> None:
        for address, value in values.items():
            word, encoded = self._records.word[address], self._records.encode(address, value)
            self._words[word : word + encoded.size] = encoded

    def _call(self, batch: tuple[Words, ...], events: Words, rows: Words, statistics: NDArray[np.float64]) -> None:
        words, floats = self._words, self._words.view(np.float64)
        addresses = (each.ctypes.data for each in (words, self._read_ticks, self._ticks))
        self._loop(
            _words([self._day.address, *addresses, *self._read_ticks.shape]),
            (words, floats, floats[self._records.word["trigger_memory"] :]),
            batch,
            (*self._feed, events),
            self._triggers,
            (self._read, rows, self._tallied[: statistics.shape[1]], statistics),
        )

    def advance(self, last: int, inputs: Mapping[str, Value] | None = None) -> Trace:
        first, morning = self.day, self._words.copy()
        if (trace := super().advance(last, inputs)).ending != FAILED:
            return trace
        # Only the python engine words errors, so the two engines always say the same.
        python = PythonRunner(self.driver, self.job).started(self._records.decode(morning, self._records.fields))
        python.row, python.day = self.row, first
        trace = python.advance(last, inputs)
        warn("Compiled code failed where Python did not, so this result is the python engine's.")
        self.day = python.day
        self.put(python.get(self._records.fields))
        return trace

    def _advance(self, last: int, events: Mapping[int, Mapping[str, Value]]) -> tuple[int, Words]:
        first, member = self.day, _table([(self.row, self.day, last, 0)], 4)
        rows = np.empty((1, last - first, len(self._read)), dtype=np.int64)
        batch = (_words(), member, _words(), np.empty((1, 0), np.int64))
        self._call(
            batch, self._events if events is self.job.events else self._event_table(events), rows, np.empty((1, 0))
        )
        self.day = int(member[0, FIRST])
        return int(member[0, ENDING]), rows[0, : self.day - first]

    def run_members(self, members: MemberBatch) -> Outcomes:
        machine, outcomes, count = self.started(), self._blank_outcomes(members), len(members.rows)
        table = np.zeros((count, 4), dtype=np.int64)
        table[:, ROW], table[:, LAST] = members.rows, members.days
        batch = (self._start, table, *self._encoded(members.changes, count))
        rows = np.empty((count, members.days.max(initial=0), len(self._read)), dtype=np.int64)
        machine._call(batch, self._events, rows, outcomes.statistics)
        outcomes.days[:], outcomes.endings[:] = table[:, FIRST], table[:, ENDING]
        longest = outcomes.days.max(initial=0)
        for slot, column in self._decoded(rows[:, :longest], self.job.record).items():
            outcomes.daily[slot] = course = column.astype(np.float64, copy=False)
            course[np.arange(longest) >= outcomes.days[:, None]] = np.nan
        return outcomes

    def _ticks_of_day(self, clock: int) -> Words:
        count = self._words[self._records.word[list(self.driver.storage.tick_counts.values())[clock]]]
        rows: Words = self._ticks[clock, :count].copy()
        return rows

    def _columns(self, parts: list[Any], recorded: dict[str, int]) -> Columns:
        return self._decoded(np.concatenate(parts), recorded)

    def _decoded(self, rows: Words, recorded: dict[str, int]) -> Columns:
        columns: Columns = {}
        position = 0
        for slot, width in recorded.items():
            words = (rows[..., position : position + width] if width else rows[..., position]).copy()
            kind = self._records.fields[slot].kind
            columns[slot] = words.view(np.float64) if kind is float else words != 0 if kind is bool else words
            position += width or 1
        return columns
