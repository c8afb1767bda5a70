"""The compiled engine: the driver run as machine code, on one NumPy record."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cropweave.declare.variables import Value
from cropweave.engine.build import build
from cropweave.engine.driver import MOST_TICKS, Driver
from cropweave.engine.machine import Columns, Job, Machine, Trace
from cropweave.engine.python import PythonMachine
from cropweave.errors import warn

Words = NDArray[np.int64]


class CompiledMachine(Machine):
    name = "compiled"

    def __init__(self, driver: Driver, job: Job) -> None:
        super().__init__(driver, job)
        built = build(driver)
        self._records, self._run_days = built.records, built.run_days
        self._words: Words = np.zeros(self._records.size, dtype=np.int64)
        self._runs = self._words.view(self._records.dtype)
        self._put(job.values)
        self._start = self._words.copy()
        widths = {slot: rows.shape[1] if rows.ndim == 2 else 0 for slot, rows in job.series.items()}
        encoded = [self._records.encode(slot, rows[: job.days]) for slot, rows in job.series.items()]
        self._series = np.ascontiguousarray(np.column_stack([np.empty((job.days, 0), np.int64), *encoded]))
        self._fed = np.array(self._records.words_of(widths), dtype=np.int64)
        self._read = np.array(self._records.words_of(job.record), dtype=np.int64)
        ticks = [self._records.words_of(recorded) for recorded in job.record_ticks]
        read = np.zeros((len(ticks), max(map(len, ticks), default=0)), dtype=np.int64)
        for clock, words in enumerate(ticks):
            read[clock, : len(words)] = words
        self._log = (self._words, read, np.zeros((len(ticks), MOST_TICKS, read.shape[1]), dtype=np.int64))

    def run(self, changes: Mapping[str, Value] | None = None) -> Trace:
        try:
            return super().run(changes)
        except Exception as error:
            failure = f"{type(error).__name__}: {error}"
        # Only the python engine words errors, so the two engines always say the same.
        trace = PythonMachine(self.driver, self.job).run(changes)
        warn(f"Compiled code failed ({failure}) where Python did not, so this result is the python engine's.")
        return trace

    def _reset(self) -> None:
        self._words[:] = self._start
        self._recorded: Words = np.empty((self.job.days, len(self._read)), dtype=np.int64)

    def _put(self, values: Mapping[str, Value]) -> None:
        for address, value in values.items():
            word, encoded = self._records.word[address], self._records.encode(address, value)
            self._words[word : word + encoded.size] = encoded

    def _advance(self, first: int, last: int) -> tuple[int, int]:
        progress: tuple[int, int] = self._run_days(
            self._runs, self._words, first, last, self._series, self._fed, self._recorded, self._read, self._log
        )
        return progress

    def _rows(self, days: int) -> Words:
        return self._recorded[:days]

    def _ticks_of_day(self, clock: int) -> Words:
        count = self._words[self._records.word[list(self.driver.storage.tick_counts.values())[clock]]]
        rows: Words = self._log[2][clock, :count].copy()
        return rows

    def _joined(self, days: list[Any]) -> Words:
        return np.concatenate(days)

    def _columns(self, rows: Words, recorded: dict[str, int]) -> Columns:
        columns: Columns = {}
        position = 0
        for slot, width in recorded.items():
            words = (rows[:, position : position + width] if width else rows[:, position]).copy()
            kind = self._records.slots[slot].kind
            columns[slot] = words.view(np.float64) if kind is float else words != 0 if kind is bool else words
            position += width or 1
        return columns
