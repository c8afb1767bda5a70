"""The compiled engine: the driver compiled by Numba, and run on one NumPy record."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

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
Floats = NDArray[np.float64]

_MEMBER_COLUMNS = len((ROW, FIRST, LAST, ENDING))


class _Batch(NamedTuple):
    """The members that one call of the loop runs."""

    start: Words
    """The words that each member starts from. Empty, to go on from the runner's own."""
    members: Words
    """A row for each, with the columns ROW, FIRST, LAST and ENDING."""
    changed_words: Words
    changes: Words
    """A row for each member, with its own values for those words."""


class _Feed(NamedTuple):
    """What the loop puts in place each morning."""

    job_days: Words
    """Just the one number."""
    series: Words
    series_words: Words
    """The word that each column of the series goes to."""
    counter_words: Words
    events: Words
    """A row for each word that an event sets: the day, the word and the value."""


class _Triggers(NamedTuple):
    targets: Words
    """A row for each trigger: its target's word, its first day, and where its rows of `watched` begin and end."""
    amounts: Floats
    """A row for each trigger: its `amount`, `every` and `limit`."""
    watched: Words
    """A row for each watched field: its word, and whether that holds a float."""
    limits: Floats
    """A row for each watched field: its lower and its upper limit."""


def _make_words(values: Iterable[int] = ()) -> Words:
    return np.array(list(values), dtype=np.int64)


def _make_table(rows: Iterable[Iterable[float]], columns: int, dtype: type = np.int64) -> NDArray[Any]:
    """A table that has its number of columns even if it has no rows."""
    return np.array(list(rows), dtype=dtype).reshape(-1, columns)


class CompiledRunner(Runner):
    name = "compiled"

    def __init__(self, driver: Driver, job: Job) -> None:
        super().__init__(driver, job)
        built = build(driver)
        self._records = built.records
        self._day = built.day
        self._loop = compiled_loop()
        self._words: Words = np.zeros(self._records.size, dtype=np.int64)
        self.put(job.values)
        self._start = self._words
        self._feed = self._encode_feed()
        self._triggers = self._encode_triggers()
        self._statistics = self._encode_statistics()
        self._daily_words = _make_words(self._records.words_of(job.record))
        self._tick_words = self._encode_tick_words()

    def _encode_feed(self) -> _Feed:
        job = self.job
        series_words, series = self._encode_columns(job.series, job.days)
        counter_words = _make_words(self._records.word[field] for field in job.counters)
        return _Feed(_make_words([job.days]), series, series_words, counter_words, self._encode_events(job.events))

    def _encode_columns(self, columns: Columns, length: int) -> tuple[Words, Words]:
        """The words that columns go to, and their rows as one table."""
        widths = {}
        encoded = []
        for address, rows in columns.items():
            widths[address] = rows.shape[1] if rows.ndim == 2 else 0
            encoded.append(self._records.encode(address, rows))
        table = np.ascontiguousarray(np.column_stack(encoded)) if encoded else np.empty((length, 0), np.int64)
        return _make_words(self._records.words_of(widths)), table

    def _encode_events(self, events: Mapping[int, Mapping[str, Value]]) -> Words:
        rows = []
        for day in sorted(events):
            for address, value in events[day].items():
                encoded = self._records.encode(address, value)
                for word, content in enumerate(encoded.flat, start=self._records.word[address]):
                    rows.append((day, word, content))
        return _make_table(rows, columns=3)

    def _encode_triggers(self) -> _Triggers:
        targets = []
        amounts = []
        watched: list[tuple[int, bool]] = []
        limits = []
        for trigger in self.job.triggers:
            first_watched = len(watched)
            for field, low, high in trigger.watched:
                watched.append((self._records.word[field], self._is_float(field)))
                limits.append((low, high))
            targets.append((self._records.word[trigger.target], trigger.first_day, first_watched, len(watched)))
            amounts.append((trigger.amount, trigger.every, trigger.limit))
        return _Triggers(
            targets=_make_table(targets, columns=4),
            amounts=_make_table(amounts, columns=3, dtype=np.float64),
            watched=_make_table(watched, columns=2),
            limits=_make_table(limits, columns=2, dtype=np.float64),
        )

    def _encode_statistics(self) -> Words:
        """A row for each statistic: its field's word, whether that holds a float, and how it is summed up."""
        rows = [(self._records.word[field], self._is_float(field), how) for field, how in self.job.statistics]
        return _make_table(rows, columns=3)

    def _encode_tick_words(self) -> Words:
        """A row for each clock: the words to record at its steps, padded with zeros."""
        by_clock = [self._records.words_of(recorded) for recorded in self.job.record_ticks]
        widest = max(map(len, by_clock), default=0)
        table = np.zeros((len(by_clock), widest), dtype=np.int64)
        for clock, words in enumerate(by_clock):
            table[clock, : len(words)] = words
        return table

    def _is_float(self, field: str) -> bool:
        return self._records.fields[field].kind is float

    def reset(self) -> None:
        self._words = self._start.copy()
        clocks, width = self._tick_words.shape
        self._tick_rows = np.zeros((clocks, MOST_TICKS, width), dtype=np.int64)

    def get(self, addresses: Iterable[str]) -> dict[str, Value]:
        return self._records.decode(self._words, addresses)

    def put(self, values: Mapping[str, Value]) -> None:
        for address, value in values.items():
            first = self._records.word[address]
            encoded = self._records.encode(address, value)
            self._words[first : first + encoded.size] = encoded

    def run_loop(self, batch: _Batch, feed: _Feed, rows: Words, statistics: Floats) -> None:
        """Run a batch in this runner's own words, which it overwrites. It fills `rows` and `statistics`."""
        words = self._words
        floats = words.view(np.float64)
        trigger_memory = floats[self._records.word["trigger_memory"] :]
        pointers = [array.ctypes.data for array in (words, self._tick_words, self._tick_rows)]
        day = _make_words([self._day.address, *pointers, *self._tick_words.shape])
        memory = (words, floats, trigger_memory)
        outputs = (self._daily_words, rows, self._statistics[: statistics.shape[1]], statistics)
        # The loop is compiled for plain tuples.
        self._loop(day, memory, tuple(batch), tuple(feed), tuple(self._triggers), outputs)

    def advance(self, last: int, inputs: Mapping[str, Value] | None = None) -> Trace:
        first = self.day
        morning = self._words.copy()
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
        member = _make_table([(self.row, first, last, 0)], _MEMBER_COLUMNS)
        batch = _Batch(
            start=_make_words(), members=member, changed_words=_make_words(), changes=np.empty((1, 0), np.int64)
        )
        feed = self._feed
        if events is not self.job.events:
            feed = feed._replace(events=self._encode_events(events))
        rows = np.empty((1, last - first, len(self._daily_words)), dtype=np.int64)
        self.run_loop(batch, feed, rows, statistics=np.empty((1, 0)))
        self.day = int(member[0, FIRST])
        return int(member[0, ENDING]), rows[0, : self.day - first]

    def run_members(self, members: MemberBatch) -> Outcomes:
        count = len(members.rows)
        table = np.zeros((count, _MEMBER_COLUMNS), dtype=np.int64)
        table[:, ROW] = members.rows
        table[:, LAST] = members.days
        changed_words, changes = self._encode_columns(members.changes, count)
        batch = _Batch(self._start, table, changed_words, changes)
        rows = np.empty((count, members.days.max(initial=0), len(self._daily_words)), dtype=np.int64)
        outcomes = self._blank_outcomes(members)
        self.start().run_loop(batch, self._feed, rows, outcomes.statistics)
        outcomes.days[:] = table[:, FIRST]
        outcomes.end_conditions[:] = table[:, ENDING]
        self._fill_daily(outcomes, rows)
        return outcomes

    def _fill_daily(self, outcomes: Outcomes, rows: Words) -> None:
        """Decode the members' daily values, with NaN after each one's end."""
        longest = outcomes.days.max(initial=0)
        for field, column in self._decode_rows(rows[:, :longest], self.job.record).items():
            course = column.astype(np.float64, copy=False)
            is_after_end = np.arange(longest) >= outcomes.days[:, None]
            course[is_after_end] = np.nan
            outcomes.daily[field] = course

    def _ticks_of_day(self, clock: int) -> Words:
        field = self.driver.storage.tick_count_of(clock)
        count = self._words[self._records.word[field]]
        rows: Words = self._tick_rows[clock, :count].copy()
        return rows

    def _make_columns(self, parts: list[Any], recorded: dict[str, int]) -> Columns:
        return self._decode_rows(np.concatenate(parts), recorded)

    def _decode_rows(self, rows: Words, recorded: dict[str, int]) -> Columns:
        columns: Columns = {}
        position = 0
        for field, width in recorded.items():
            words = rows[..., position : position + width] if width else rows[..., position]
            columns[field] = _decode_words(words.copy(), self._records.fields[field].kind)
            position += width or 1
        return columns


def _decode_words(words: Words, kind: type) -> NDArray[Any]:
    if kind is float:
        return words.view(np.float64)
    if kind is bool:
        return np.not_equal(words, 0)
    return words
