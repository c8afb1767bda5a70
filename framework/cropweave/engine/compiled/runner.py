"""The compiled engine's runner, which encodes a job as words and has machine code run it."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cropweave.declare.variables import Value
from cropweave.engine.codegen.driver import MOST_TICKS, Driver
from cropweave.engine.compiled import encoding
from cropweave.engine.compiled.build import lay_out, load_model
from cropweave.engine.compiled.encoding import Words, make_words
from cropweave.engine.compiled.loop import Events, Members
from cropweave.engine.compiled.runtime import address_of, describe_arrays
from cropweave.engine.job import FAILED, Columns, Job, MemberBatch, Outcomes, PortableCode, Trace
from cropweave.engine.python import PythonRunner
from cropweave.engine.runner import Runner
from cropweave.errors import warn

_NO_TICKS = np.zeros((0, 0, 0), dtype=np.int64)


class CompiledRunner(Runner):
    name = "compiled"

    def __init__(self, driver: Driver, job: Job, lanes: int, built: PortableCode | None = None) -> None:
        super().__init__(driver, job)
        self._code = load_model(driver, lanes, built)
        self._lanes = lanes
        self._records = lay_out(driver)
        self._words: Words = np.zeros(self._records.size, dtype=np.int64)
        self.put(job.values)
        self._start = self._words
        self._feed = encoding.encode_feed(self._records, job)
        self._triggers = encoding.encode_triggers(self._records, job.triggers)
        self._recording = encoding.encode_recording(self._records, job)
        self._events = encoding.encode_events(self._records, job.events)
        unchanging = describe_arrays([*self._feed, *self._triggers, *self._recording])
        self._table_start = [self._records.word["trigger_memory"], *unchanging]

    def reset(self) -> None:
        self._words = self._start.copy()
        clocks, width = self._recording.tick_words.shape
        self._ticks = np.zeros((clocks, MOST_TICKS, width), dtype=np.int64)

    def get(self, addresses: Iterable[str]) -> dict[str, Value]:
        return self._records.decode(self._words, addresses)

    def put(self, values: Mapping[str, Value]) -> None:
        for address, value in values.items():
            first = self._records.word[address]
            encoded = self._records.encode(address, value)
            self._words[first : first + encoded.size] = encoded

    def _make_members(self, batch: MemberBatch, events: Events, start: Words, first_day: int, ticks: Words) -> Members:
        count = len(batch.rows)
        changed_words, changes = encoding.encode_columns(self._records, batch.changes, count)
        event_offsets = batch.rows % self.job.days  # the series of several places share their events
        longest = int(batch.days.max(initial=0)) - first_day
        return Members(
            start=start,
            changed_words=changed_words,
            changes=changes,
            rows=batch.rows.astype(np.int64),
            event_offsets=event_offsets.astype(np.int64, copy=False),
            first_events=events.days.searchsorted(event_offsets + first_day),
            last_days=batch.days.astype(np.int64),
            days=np.full(count, first_day, dtype=np.int64),
            end_conditions=np.zeros(count, dtype=np.int64),
            daily=np.empty((count, longest, len(self._recording.daily_words)), dtype=np.int64),
            statistics=np.empty((count, len(self.job.statistics))),
            ticks=ticks,
        )

    def _run(self, members: Members, events: Events) -> Words:
        """Gives the words of the first lane, as its last member left them."""
        table = make_words([*self._table_start, *describe_arrays([*events, *members])])
        size = self._records.size
        memory = np.zeros((size + len(self.job.statistics) + 1) * self._lanes, dtype=np.int64)
        record = memory[-address_of(memory) % self._lanes :]  # a vector must begin at a multiple of its size
        self.run_loop(record, table)
        return record[: size * self._lanes : self._lanes]

    def run_loop(self, record: Words, table: Words) -> None:
        """The one call of machine code."""
        self._code.run(address_of(record) * record.itemsize, address_of(table))

    def advance(self, last: int, inputs: Mapping[str, Value] | None = None) -> Trace:
        first = self.day
        morning = self._words  # running replaces the words, and leaves these as they are
        trace = super().advance(last, inputs)
        if trace.end_condition != FAILED:
            return trace
        # Only the python engine words errors, so the two engines always say the same.
        values = self._records.decode(morning, self._records.fields)
        python = PythonRunner(self.driver, self.job).start(values, self.row)
        python.day = first
        trace = python.advance(last, inputs)
        warn("Compiled code failed where Python did not, so this result is the python engine's.")
        self.day = python.day
        self.put(python.get(self._records.fields))
        return trace

    def _advance(self, last: int, events: Mapping[int, Mapping[str, Value]]) -> tuple[int, Words]:
        first = self.day
        encoded = self._events if events is self.job.events else encoding.encode_events(self._records, events)
        batch = MemberBatch(make_words([self.row]), make_words([last]), {})
        members = self._make_members(batch, encoded, self._words, first, self._ticks)
        self._words = self._run(members, encoded).copy()
        self.day = int(members.days[0])
        return int(members.end_conditions[0]), members.daily[0, : self.day - first]

    def run_members(self, members: MemberBatch) -> Outcomes:
        assert not self.job.record_ticks
        encoded = self._make_members(members, self._events, self._start, 0, _NO_TICKS)
        self._run(encoded, self._events)
        return Outcomes(encoded.days, encoded.end_conditions, encoded.statistics, self._decode_courses(encoded))

    def _decode_courses(self, members: Members) -> Columns:
        """As floats, with NaN after each member's end. They stay in the loop's array, since copies would be large."""
        longest = members.days.max(initial=0)
        words = members.daily[:, :longest]
        floats = words.view(np.float64)
        courses = {}
        for field, columns in _find_columns(self.job.record):
            courses[field] = floats[..., columns]
            if not self._records.is_float(field):
                courses[field][:] = words[..., columns]
        if courses and members.days.min() < longest:
            floats[np.arange(longest) >= members.days[:, None]] = np.nan
        return courses

    def _ticks_of_day(self, clock: int) -> Words:
        field = self.driver.storage.tick_count_of(clock)
        count = self._words[self._records.word[field]]
        rows: Words = self._ticks[clock, :count].copy()
        return rows

    def _make_columns(self, parts: list[Any], recorded: dict[str, int]) -> Columns:
        rows = np.concatenate(parts)
        return {
            field: _decode_words(rows[:, columns].copy(), self._records.fields[field].kind)
            for field, columns in _find_columns(recorded)
        }


def _find_columns(recorded: dict[str, int]) -> Iterator[tuple[str, int | slice]]:
    """Where each field lies in a row."""
    position = 0
    for field, width in recorded.items():
        yield field, slice(position, position + width) if width else position
        position += width or 1


def _decode_words(words: Words, kind: type) -> NDArray[Any]:
    if kind is float:
        return words.view(np.float64)
    if kind is bool:
        return np.not_equal(words, 0)
    return words
