"""Runs batches on the workers of a Dask cluster, which have neither the user's own strategies nor their variables."""

import contextlib
import functools
import logging
import queue
import sys
import threading
import uuid
import warnings
from collections.abc import Generator, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from cropweave.ensembles.group import Batch, Group
from cropweave.ensembles.results import BatchResult
from cropweave.ensembles.shipping import pack_shipment, receive_shipment, ship_group
from cropweave.errors import CropweaveError, InputError, RunError, import_extra, warn

_BATCHES_PER_THREAD = 3
_BATCHES_BETWEEN_COUNTS = 16
"""Workers may come and go, so their threads are counted again this often."""
_PATIENCE = 2.0
"""Seconds with no result, after which the scheduler is asked whether it has workers."""

_preparing = threading.Lock()
_receive_once = functools.lru_cache(maxsize=2)(receive_shipment)


class _Task(NamedTuple):
    batch: Batch
    modules: frozenset[str]
    """Those that were sent with it."""


def run_on_dask(
    groups: Sequence[Group], batches: Iterable[Batch], cluster: object
) -> Generator[tuple[Batch, BatchResult], None, None]:
    """Each batch with its result, as it is done. `cluster` is a client, or a scheduler's address."""
    distributed = import_extra("distributed", "dask")
    with _connect(distributed, cluster) as client:
        dispatcher = _Dispatcher(client, groups)
        threads = 0
        try:
            for batch in batches:
                if batch.number % _BATCHES_BETWEEN_COUNTS == 0 or threads <= 1:
                    threads = dispatcher.count_threads()
                dispatcher.submit(batch)
                yield from dispatcher.wait_until_at_most(_BATCHES_PER_THREAD * max(1, threads))
            yield from dispatcher.wait_until_at_most(0)
        except (distributed.KilledWorker, distributed.CancelledError) as error:
            dispatcher.require_scheduler()
            raise RunError(f"The cluster could not finish the ensemble: {error}") from error
        finally:
            dispatcher.cancel()


class _Dispatcher:
    """Sends batches, each group's shipment before its first, and gathers their results."""

    def __init__(self, client: Any, groups: Sequence[Group]) -> None:
        self._client = client
        self._groups = groups
        self._running: dict[Any, _Task] = {}
        self._done: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._lacking: frozenset[str] = frozenset()
        """The modules that some worker could not import."""
        self._shipments: dict[int, Any] = {}
        self._occasion = uuid.uuid4()
        self._told: set[str] = set()

    def submit(self, batch: Batch) -> None:
        if batch.group not in self._shipments:
            # A task, unlike scattered data, is made again if its worker dies. Only the latest is kept.
            self._shipments = {batch.group: self._call(bytes, self._pack(self._groups[batch.group]))}
        future = self._call(_run_on_worker, self._shipments[batch.group], batch)
        self._running[future] = _Task(batch, self._lacking)
        future.add_done_callback(self._done.put)

    def _pack(self, group: Group) -> bytes:
        shipment = ship_group(group, self._occasion)
        if doubts := shipment.fingerprints.word_doubts():
            self._tell_once(f"The workers cannot prove that they run all your code, so check their copies: {doubts}.")
        return pack_shipment(shipment, self._lacking)

    def _call(self, function: Any, *arguments: Any) -> Any:
        self.require_scheduler()
        with warnings.catch_warnings():
            # Its advice, to scatter, would lose the data with a worker.
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(function, *arguments, pure=False)

    def wait_until_at_most(self, count: int) -> Iterator[tuple[Batch, BatchResult]]:
        while len(self._running) > count:
            future = self._wait_for_one()
            task = self._running.pop(future)
            outcome = future.result()
            if isinstance(outcome, ModuleNotFoundError):
                self._add_module(outcome.name or "", task)
                self.submit(task.batch)
            elif isinstance(outcome, CropweaveError):
                raise outcome
            else:
                yield task.batch, outcome

    def _wait_for_one(self) -> Any:
        while True:
            with contextlib.suppress(queue.Empty):
                return self._done.get(timeout=_PATIENCE)
            if not self.count_threads():
                address = self._client.scheduler.address
                self._tell_once(f"The Dask scheduler has no workers, so this waits. Start one: dask worker {address}")

    def _add_module(self, name: str, task: _Task) -> None:
        """From now on, send the code of a module that a worker lacks."""
        package = name.partition(".")[0]
        if package in task.modules or package not in sys.modules:
            raise InputError(f"A worker lacks the module {name}, which cannot be sent. Install it on the workers.")
        if package not in self._lacking:
            self._lacking |= {package}
            self._shipments = {}

    def count_threads(self) -> int:
        self.require_scheduler()
        try:
            return int(sum(self._client.nthreads().values()))
        except OSError as error:
            raise _lost_scheduler_error() from error

    def require_scheduler(self) -> None:
        if self._client.status != "running":
            raise _lost_scheduler_error()

    def _tell_once(self, note: str) -> None:
        if note not in self._told:
            self._told.add(note)
            warn(note)

    def cancel(self) -> None:
        if self._running and self._client.status == "running":
            with contextlib.suppress(OSError):
                self._client.cancel(list(self._running))


def _lost_scheduler_error() -> RunError:
    return RunError("The connection to the Dask scheduler was lost. Start it, and run the ensemble again.")


@contextlib.contextmanager
def _connect(distributed: Any, cluster: object) -> Iterator[Any]:
    if isinstance(cluster, distributed.Client):
        yield cluster
        return
    if not isinstance(cluster, str) or not cluster:
        raise InputError(f"dask takes a distributed.Client or a scheduler's address, not {cluster!r}.")
    try:
        client = distributed.Client(cluster, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {cluster}: {error}.") from error

    def is_news(record: logging.LogRecord) -> bool:
        """Dask logs errors for a lost scheduler, of which our own error tells."""
        return record.levelno < logging.ERROR or client.status == "running"

    logger = logging.getLogger("distributed.client")
    logger.addFilter(is_news)
    try:
        with client:
            yield client
    finally:
        logger.removeFilter(is_news)


def _run_on_worker(packed: bytes, batch: Batch) -> BatchResult | ModuleNotFoundError | CropweaveError:
    """A refusal is returned, since Dask would log one that is raised as a crash."""
    try:
        with _preparing:
            runner = _receive_once(packed)
    except (ModuleNotFoundError, CropweaveError) as error:
        return error
    return runner.run(batch)
