"""The compiled engine's loop over members and days. It is the same for every model, so it is compiled once.

All that it feeds, changes, watches and records is given as positions in the words of the run's record.
"""

import functools
from typing import Any

import numba
from numba.core import cgutils

from cropweave.engine.bookkeeping import dose, update_statistic
from cropweave.engine.compiled import cache
from cropweave.engine.compiled.jit import clone, jit, jit_as_is
from cropweave.engine.job import FAILED

ROW, FIRST, LAST, ENDING = range(4)
"""The columns of `members`. The loop moves FIRST on, day by day."""


@functools.cache
def compiled_loop() -> Any:
    key = cache.engine_key()
    space: dict[str, Any] = {"ROW": ROW, "FIRST": FIRST, "LAST": LAST, "ENDING": ENDING, "FAILED": FAILED}
    space |= {"update_statistic": jit(update_statistic), "dose": jit(dose), "call_day": call_day}  # type: ignore[arg-type]
    space["pull_triggers"] = jit_as_is(clone(pull_triggers, space, key))  # type: ignore[arg-type]
    words, table, cube = (numba.types.Array(numba.int64, rank, "C") for rank in (1, 2, 3))
    floats, float_table = (numba.types.Array(numba.float64, rank, "C") for rank in (1, 2))
    groups = (
        (words, floats, floats),
        (words, table, words, table),
        (words, table, words, words, table),
        (table, float_table, table, float_table),
        (words, cube, table, float_table),
    )

    def compile_(function: Any, cached: bool) -> Any:
        loop = numba.njit(function, nogil=True, cache=cached, no_cfunc_wrapper=True)
        return loop.compile((words, *map(numba.types.Tuple, groups)))

    return cache.through_cache(compile_, clone(run_members, space, key), key, "# The loop around any driver.\n")  # type: ignore[arg-type]


@numba.extending.intrinsic  # type: ignore[untyped-decorator]
def call_day(_: Any, address: Any, words: Any, read: Any, rows: Any, clocks: Any, width: Any) -> Any:
    """Calls the machine code of a model's day, which lies at an address."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word = context.get_value_type(numba.int64)
        kind = cgutils.ir.FunctionType(word, [word] * 5)
        return builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), arguments[1:])

    return numba.int64(*[numba.int64] * 6), emit


def run_members(day: Any, memory: Any, batch: Any, feed: Any, triggers: Any, outputs: Any) -> None:
    words, floats, trigger_memory = memory  # views of the run's record
    start, members, patched, patches = batch
    span, series, fed, counters, events = feed
    read, rows, tallied, statistics = outputs
    for member in range(len(members)):
        for word in range(len(start)):
            words[word] = start[word]
        for column in range(len(patched)):
            words[patched[column]] = patches[member, column]
        row, first, event = members[member, ROW], members[member, FIRST], 0
        offset = row % span[0]
        for today in range(first, members[member, LAST]):
            for column in range(len(fed)):
                words[fed[column]] = series[row + today, column]
            for column in range(len(counters)):
                words[counters[column]] = today
            while event < len(events) and events[event, 0] <= offset + today:
                if events[event, 0] == offset + today:
                    words[events[event, 1]] = events[event, 2]
                event += 1
            if len(triggers[0]):
                pull_triggers(trigger_memory, words, floats, triggers, today)
            ending = call_day(day[0], day[1], day[2], day[3], day[4], day[5])
            if ending == FAILED:
                members[member, ENDING] = FAILED
                break
            for column in range(len(read)):
                rows[member, today - first, column] = words[read[column]]
            for column in range(len(tallied)):
                word = tallied[column, 0]
                value = floats[word] if tallied[column, 1] else float(words[word])
                statistics[member, column] = update_statistic(
                    tallied[column, 2], statistics[member, column], value, today
                )
            members[member, FIRST] = today + 1
            if ending:
                members[member, ENDING] = ending
                break


def pull_triggers(memory: Any, words: Any, floats: Any, triggers: Any, today: int) -> None:
    targets, amounts, watched, limits = triggers
    for trigger in range(len(targets)):
        holds = today >= targets[trigger, 1]
        for clause in range(targets[trigger, 2], targets[trigger, 3]):
            value = floats[watched[clause, 0]] if watched[clause, 1] else float(words[watched[clause, 0]])
            holds = holds and limits[clause, 0] <= value <= limits[clause, 1]
        if holds:
            given = dose(memory, trigger, amounts[trigger, 0], amounts[trigger, 1], amounts[trigger, 2], today)
            floats[targets[trigger, 0]] += given
