"""The loop over members and days that is compiled around a driver.

All that it feeds, changes, watches and records is data, given as positions in the words of the run's record. So
only a change to the model's structure calls for compiling again.
"""

from typing import Any

from cropweave.engine.bookkeeping import dose, tally

ROW, FIRST, LAST, ENDING = range(4)
"""The columns of `members`. The loop moves FIRST on, day by day."""


def day(run: Any, log: Any) -> int:
    """Stands for the driver's function of this name."""
    raise NotImplementedError


def run_members(runs: Any, memory: Any, batch: Any, feed: Any, triggers: Any, outputs: Any, log: Any) -> None:
    words, floats = memory  # two views of `runs`
    progress, start, members, patched, patches = batch
    span, series, fed, counters, events = feed
    read, rows, tallied, tallies = outputs
    run = runs[0]
    for member in range(progress[0], len(members)):
        progress[0] = member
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
                pull_triggers(run.trigger_memory, words, floats, triggers, today)
            ending = day(run, log)
            for column in range(len(read)):
                rows[member, today - first, column] = words[read[column]]
            for column in range(len(tallied)):
                word = tallied[column, 0]
                value = floats[word] if tallied[column, 1] else float(words[word])
                tallies[member, column] = tally(tallied[column, 2], tallies[member, column], value, today)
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
