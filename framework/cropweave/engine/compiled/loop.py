"""The loop over members and days, written in the compiler's subset. It is the same for every model.

All that it feeds, changes, watches and records is given as positions in the words of the run's record.
"""

import math
from collections.abc import Callable
from typing import Annotated, Any, NamedTuple

from cropweave.engine.bookkeeping import dose, update_statistic
from cropweave.engine.compiler.library.primitives import lane, lane_count
from cropweave.engine.compiler.tree import FAULT_WORD
from cropweave.engine.job import FAILED

Ints = Annotated[Any, int, 1]
Floats = Annotated[Any, float, 1]
IntTable = Annotated[Any, int, 2]
FloatTable = Annotated[Any, float, 2]
IntCube = Annotated[Any, int, 3]
"""An array, with the type of its elements and its number of dimensions."""


class Feed(NamedTuple):
    """What is put in place each morning."""

    series: IntTable
    series_words: Ints
    """The word that each column of the series goes to."""
    counter_words: Ints


class Events(NamedTuple):
    """The arrays have an element for each word that an event sets, in the order of their days."""

    days: Ints
    """With one more element, which lies beyond any run."""
    words: Ints
    values: Ints


class Triggers(NamedTuple):
    """The arrays have an element for each trigger, and then for each field that is watched."""

    target_words: Ints
    first_days: Ints
    amounts: Floats
    intervals: Floats
    limits: Floats
    first_watched: Ints
    """With one more element, so that each trigger's fields end where those of the next begin."""
    watched_words: Ints
    watched_are_floats: Ints
    lows: Floats
    highs: Floats


class Recording(NamedTuple):
    daily_words: Ints
    statistic_words: Ints
    statistics_are_floats: Ints
    statistic_kinds: Ints
    tick_words: IntTable
    """A row for each clock, padded with zeros."""


class Members(NamedTuple):
    """But for the first two, the arrays have a row for each member. The loop fills in the last four."""

    start: Ints
    """The words that each member starts from."""
    changed_words: Ints
    changes: IntTable
    """Its own values for those words."""
    rows: Ints
    """Its first row of the series."""
    event_offsets: Ints
    """The day of the events that its first day is."""
    first_events: Ints
    last_days: Ints
    days: Ints
    """The number that are done."""
    end_conditions: Ints
    daily: IntCube
    statistics: FloatTable
    ticks: IntCube
    """Of the last day, by clock, step and column. Only a single member records them."""


class Work(NamedTuple):
    feed: Feed
    triggers: Triggers
    recording: Recording
    events: Events
    members: Members


class Views(NamedTuple):
    """Views of the record. The last two lie behind the words of the model."""

    words: Ints
    floats: Floats
    trigger_memory: Floats
    statistics: Floats


def run_members(work: Work, views: Views, run_day: Callable[[int], int], log: int) -> None:
    """As many at a time as there are lanes."""
    count = len(work.members.rows)
    for group in range((count + lane_count() - 1) // lane_count()):
        for word in range(len(work.members.start)):
            views.words[word] = work.members.start[word]
        member = group * lane_count() + lane()
        if member < count:
            _run_member(work, views, member, run_day, log)


def _run_member(work: Work, views: Views, member: int, run_day: Callable[[int], int], log: int) -> None:
    members = work.members
    for column in range(len(members.changed_words)):
        views.words[members.changed_words[column]] = members.changes[member, column]
    statistics = len(work.recording.statistic_words)
    for column in range(statistics):
        views.statistics[column] = math.nan

    row = members.rows[member]
    event_offset = members.event_offsets[member]
    event = members.first_events[member]
    first_day = members.days[member]
    last_day = members.last_days[member]
    today = first_day
    end_condition = 0
    while (today < last_day) & (end_condition == 0):
        _feed_series(work.feed, views, row + today, today)
        event = _feed_events(work.events, views, event, event_offset + today)
        _pull_triggers(work.triggers, views, today)
        end_condition = run_day(log)
        if views.words[FAULT_WORD]:
            views.words[FAULT_WORD] = 0
            end_condition = FAILED
        else:
            _record_day(work, views, member, today - first_day, today)
            today += 1

    members.days[member] = today
    members.end_conditions[member] = end_condition
    for column in range(statistics):
        members.statistics[member, column] = views.statistics[column]


def _feed_series(feed: Feed, views: Views, row: int, today: int) -> None:
    values = feed.series[row]
    for column in range(len(feed.series_words)):
        views.words[feed.series_words[column]] = values[column]
    for word in feed.counter_words:
        views.words[word] = today


def _feed_events(events: Events, views: Views, event: int, day: int) -> int:
    """Gives the first event of a later day."""
    while events.days[event] <= day:
        views.words[events.words[event]] = events.values[event]
        event += 1
    return event


def _read_number(views: Views, word: int, is_float: int) -> float:
    return views.floats[word] if is_float else float(views.words[word])


def _pull_triggers(triggers: Triggers, views: Views, today: int) -> None:
    for trigger in range(len(triggers.target_words)):
        is_met = today >= triggers.first_days[trigger]
        for watched in range(triggers.first_watched[trigger], triggers.first_watched[trigger + 1]):
            value = _read_number(views, triggers.watched_words[watched], triggers.watched_are_floats[watched])
            is_met &= triggers.lows[watched] <= value <= triggers.highs[watched]
        if is_met:
            amount = triggers.amounts[trigger]
            every = triggers.intervals[trigger]
            limit = triggers.limits[trigger]
            given = dose(views.trigger_memory, trigger, amount, every, limit, today)
            views.floats[triggers.target_words[trigger]] += given


def _record_day(work: Work, views: Views, member: int, position: int, today: int) -> None:
    recording = work.recording
    row = work.members.daily[member, position]
    for column, word in enumerate(recording.daily_words):
        row[column] = views.words[word]
    for column, word in enumerate(recording.statistic_words):
        value = _read_number(views, word, recording.statistics_are_floats[column])
        how = recording.statistic_kinds[column]
        views.statistics[column] = update_statistic(how, views.statistics[column], value, today)


def log_tick(work: Work, views: Views, clock: int, tick: int) -> None:
    for column, word in enumerate(work.recording.tick_words[clock]):
        work.members.ticks[clock, tick, column] = views.words[word]
