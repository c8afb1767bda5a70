"""Runs batches on the workers of a Dask cluster."""

import contextlib
import functools
import threading
import warnings
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from cropweave.ensembles.design import Batch
from cropweave.ensembles.group import Group
from cropweave.ensembles.parcels import packed, unpacked
from cropweave.ensembles.workers import BatchResult, Prepared, finished
from cropweave.errors import InputError, RunError, import_extra

_setting_up = threading.Lock()


def on_dask(
    groups: Sequence[Group], batches: Iterable[tuple[int, Batch]], cluster: object
) -> Iterator[tuple[int, Batch, BatchResult]]:
    """Each numbered batch as it is done. `cluster` is a client, or a scheduler's address."""
    distributed = import_extra("distributed", "dask")
    with _client(distributed, cluster) as client:
        running: dict[Any, tuple[int, Batch]] = {}
        sent, parcel, slots = None, None, 1
        completed = distributed.as_completed(loop=client.loop)

        def first_done(_: object) -> list[Any]:
            return [next(completed)]

        try:
            for number, batch in batches:
                if sent != batch.group:
                    # A task, unlike scattered data, is made again if its worker dies.
                    sent, parcel = batch.group, _submit(client, bytes, packed(groups[batch.group]))
                if number % 16 == 0 or slots == 1:
                    slots = max(1, sum(client.nthreads().values()))
                completed.add(future := _submit(client, _run, parcel, batch))
                running[future] = number, batch
                yield from finished(running, 3 * slots, first_done)
            yield from finished(running, 0, first_done)
        except (distributed.KilledWorker, distributed.CancelledError) as error:
            raise RunError(f"The cluster could not finish the ensemble: {error}") from error
        finally:
            if running and client.status == "running":
                client.cancel(list(running))


def _submit(client: Any, function: Any, *arguments: Any) -> Any:
    with warnings.catch_warnings():
        # Its advice, to scatter, would lose the data with a worker.
        warnings.filterwarnings("ignore", "Sending large graph")
        return client.submit(function, *arguments, pure=False)


@contextlib.contextmanager
def _client(distributed: Any, cluster: object) -> Iterator[Any]:
    if isinstance(cluster, distributed.Client):
        yield cluster
        return
    if not isinstance(cluster, str) or not cluster:
        raise InputError(f"dask takes a distributed.Client or a scheduler's address, not {cluster!r}.")
    try:
        client = distributed.Client(cluster, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {cluster}: {error}.") from error
    with client:
        yield client


@functools.lru_cache(maxsize=2)
def _prepared(parcel: bytes) -> Prepared:
    return Prepared(unpacked(parcel))


def _run(parcel: bytes, batch: Batch) -> BatchResult:
    with _setting_up:
        prepared = _prepared(parcel)
    return prepared.run(batch)
