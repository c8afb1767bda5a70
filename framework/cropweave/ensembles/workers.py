"""Runs batches on the threads of this process."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Any

import attrs

from cropweave.ensembles.design import Batch
from cropweave.ensembles.group import Case, Group
from cropweave.ensembles.results import MemberResults, joined
from cropweave.errors import CropweaveError, InputError
from cropweave.simulate.provenance import provenance_of

DAYS_AT_A_TIME = 200_000
"""Compiled code cannot be interrupted, so it is given about this many days, at most a second's work, at once."""


@attrs.frozen
class BatchResult:
    harvest: MemberResults
    notes: tuple[str, ...] = ()
    provenance: dict[str, Any] = attrs.Factory(dict)
    """Empty if the members' data kept the model from being set up."""


@attrs.define
class Prepared:
    """A group's case, or why it has none."""

    group: Group
    case: Case | None = None
    problem: str = ""
    provenance: dict[str, Any] = attrs.Factory(dict)

    def __attrs_post_init__(self) -> None:
        try:
            self.case = Case(self.group)
            self.provenance = provenance_of(self.case.set_up, self.case.machine.name, ())
        except CropweaveError as error:
            self.problem = str(error)

    def run(self, batch: Batch, stop: threading.Event | None = None) -> BatchResult:
        if self.case is None:
            return BatchResult(MemberResults.blank(len(batch.members), self.group.outputs, self.problem))
        step, parts = max(1, DAYS_AT_A_TIME // max(1, int(self.case.longest.max()))), []
        for first in range(0, len(batch.members), step):
            some = slice(first, first + step)
            levels = {name: each[some] for name, each in batch.levels.items()}
            parts.append(self.case.run(batch.starts[some], batch.cells[some], levels))
            if stop and stop.is_set():
                break
        harvest = joined(parts)
        return BatchResult(harvest, tuple(self.case.notes(harvest)), self.provenance)


def thread_count(threads: int | None) -> int:
    if threads is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not isinstance(threads, int) or not 1 <= threads <= 1024:
        raise InputError(f"threads must be a whole number from 1 to 1024, not {threads!r}.")
    return threads


def on_threads(
    groups: Sequence[Group], batches: Iterable[tuple[int, Batch]], threads: int
) -> Iterator[tuple[int, Batch, BatchResult]]:
    """Each numbered batch as it is done. A group is set up only when its turn comes, and then let go."""
    stop = threading.Event()
    running: dict[Future[BatchResult], tuple[int, Batch]] = {}
    prepared: Prepared | None = None
    with ThreadPoolExecutor(threads) as pool:
        try:
            for number, batch in batches:
                if prepared is None or prepared.group is not groups[batch.group]:
                    prepared = Prepared(groups[batch.group])
                if prepared.case is None or prepared.case.machine.name == "python":
                    yield number, batch, prepared.run(batch)  # threads would only take turns
                    continue
                running[pool.submit(prepared.run, batch, stop)] = number, batch
                yield from finished(running, 2 * threads, _first_done)
            yield from finished(running, 0, _first_done)
        finally:
            stop.set()
            pool.shutdown(cancel_futures=True)


def _first_done(futures: list[Any]) -> Iterable[Any]:
    return wait(futures, return_when=FIRST_COMPLETED).done


def finished(
    running: dict[Any, tuple[int, Batch]], leave: int, first_done: Callable[[list[Any]], Iterable[Any]]
) -> Iterator[tuple[int, Batch, BatchResult]]:
    """Wait until no more than `leave` futures are running."""
    while len(running) > leave:
        for future in first_done(list(running)):
            yield *running.pop(future), future.result()
