"""Turns the parts of a job into the arrays that the compiled loop reads."""

import itertools
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from cropweave.declare.variables import Value
from cropweave.engine.compiled.loop import Events, Feed, Recording, Triggers
from cropweave.engine.compiled.records import Records
from cropweave.engine.job import Columns, Job, Trigger

Words = NDArray[np.int64]

_NEVER = np.iinfo(np.int64).max


def make_words(values: Iterable[int] = ()) -> Words:
    return np.array(list(values), dtype=np.int64)


def _make_floats(values: Iterable[float]) -> NDArray[np.float64]:
    return np.array(list(values), dtype=np.float64)


def encode_columns(records: Records, columns: Columns, length: int) -> tuple[Words, Words]:
    """The words that columns go to, and their rows as one table."""
    widths = {}
    encoded = []
    for address, rows in columns.items():
        words = records.encode(address, rows)
        widths[address] = words.shape[1] if words.ndim == 2 else 0
        encoded.append(words)
    table = np.ascontiguousarray(np.column_stack(encoded)) if encoded else np.empty((length, 0), np.int64)
    return make_words(records.words_of(widths)), table


def encode_feed(records: Records, job: Job) -> Feed:
    series_words, series = encode_columns(records, job.series, job.days)
    counter_words = make_words(records.word[field] for field in job.counters)
    return Feed(series, series_words, counter_words)


def encode_events(records: Records, events: Mapping[int, Mapping[str, Value]]) -> Events:
    days = []
    words = []
    values = []
    for day in sorted(events):
        for address, value in events[day].items():
            for word, content in enumerate(records.encode(address, value).flat, start=records.word[address]):
                days.append(day)
                words.append(word)
                values.append(content)
    days.append(_NEVER)
    return Events(make_words(days), make_words(words), make_words(values))


def encode_triggers(records: Records, triggers: Sequence[Trigger]) -> Triggers:
    watched = [field for trigger in triggers for field in trigger.watched]
    return Triggers(
        target_words=make_words(records.word[trigger.target] for trigger in triggers),
        first_days=make_words(trigger.first_day for trigger in triggers),
        amounts=_make_floats(trigger.amount for trigger in triggers),
        intervals=_make_floats(trigger.every for trigger in triggers),
        limits=_make_floats(trigger.limit for trigger in triggers),
        first_watched=make_words(itertools.accumulate((len(trigger.watched) for trigger in triggers), initial=0)),
        watched_words=make_words(records.word[field] for field, _, _ in watched),
        watched_are_floats=make_words(records.is_float(field) for field, _, _ in watched),
        lows=_make_floats(low for _, low, _ in watched),
        highs=_make_floats(high for _, _, high in watched),
    )


def encode_recording(records: Records, job: Job) -> Recording:
    by_clock = [records.words_of(recorded) for recorded in job.record_ticks]
    tick_words = np.zeros((len(by_clock), max(map(len, by_clock), default=0)), dtype=np.int64)
    for clock, words in enumerate(by_clock):
        tick_words[clock, : len(words)] = words
    return Recording(
        daily_words=make_words(records.words_of(job.record)),
        statistic_words=make_words(records.word[field] for field, _ in job.statistics),
        statistics_are_floats=make_words(records.is_float(field) for field, _ in job.statistics),
        statistic_kinds=make_words(how for _, how in job.statistics),
        tick_words=tick_words,
    )
