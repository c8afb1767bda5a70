"""The one batch runner of this process, for ensembles, model functions and calibrations."""

import functools
import os
import threading
from collections.abc import Generator, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait

from cropweave.ensembles.group import (
    Batch,
    FailedGroup,
    Group,
    GroupRunner,
    fill_lanes,
    members_at_a_time,
    prepare_group,
)
from cropweave.ensembles.results import BatchResult
from cropweave.errors import InputError

Task = tuple[GroupRunner | FailedGroup, Batch]


def count_threads(threads: int | None) -> int:
    """By default, one for each core that this process may use."""
    if threads is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not isinstance(threads, int) or not 1 <= threads <= 1024:
        raise InputError(f"threads must be a whole number from 1 to 1024, not {threads!r}.")
    return threads


def share_among_threads(members: int, longest_season: int, threads: int) -> int:
    """The size of batch that keeps every thread busy, and each for no longer than Ctrl-C should wait."""
    return min(members_at_a_time(longest_season), fill_lanes(members / threads))


def prepare_in_turn(groups: Sequence[Group], batches: Iterable[Batch]) -> Iterator[Task]:
    """A group is prepared only when its first batch comes, and is let go after its last."""
    runner = None
    for batch in batches:
        if runner is None or runner.group is not groups[batch.group]:
            runner = prepare_group(groups[batch.group])
        yield runner, batch


def run_batches(
    tasks: Iterable[Task], threads: int, explain: bool = True
) -> Generator[tuple[Batch, BatchResult], None, None]:
    """Each batch with its result, as it is done. Closing the generator stops the work."""
    if threads == 1:
        yield from ((batch, runner.run(batch, explain)) for runner, batch in tasks)
        return
    stop = threading.Event()
    running: dict[Future[BatchResult], Batch] = {}

    def wait_until_at_most(count: int) -> Iterator[tuple[Batch, BatchResult]]:
        while len(running) > count:
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()

    pool = _find_pool(threads, os.getpid())
    try:
        for runner, batch in tasks:
            if runner.is_compiled:  # in Python, threads would only take turns
                running[pool.submit(runner.run, batch, explain, stop)] = batch
                yield from wait_until_at_most(2 * threads)
            else:
                yield batch, runner.run(batch, explain)
        yield from wait_until_at_most(0)
    finally:
        stop.set()
        begun = [future for future in running if not future.cancel()]
        wait(begun)


@functools.lru_cache(maxsize=1)
def _find_pool(threads: int, process: int) -> ThreadPoolExecutor:
    """Kept, since starting threads takes longer than a small batch. A forked process has none of its parent's."""
    return ThreadPoolExecutor(threads)
