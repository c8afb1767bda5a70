"""Runs batches on the workers of a Dask cluster, which have neither the user's own strategies nor their variables."""

import contextlib
import functools
import inspect
import io
import pickle
import sys
import threading
import warnings
from collections.abc import Generator, Iterable, Iterator, Sequence
from typing import Any

from cropweave.declare.strategy import declaration_of, is_strategy
from cropweave.ensembles.group import Batch, FailedGroup, Group, GroupRunner
from cropweave.ensembles.results import BatchResult
from cropweave.ensembles.shipping import Shipment, receive_shipment, ship_group
from cropweave.errors import InputError, RunError, import_extra
from cropweave.plugins import registry, user_files

_BATCHES_PER_THREAD = 3
_BATCHES_BETWEEN_COUNTS = 16
"""Workers may come and go, so their threads are counted again this often."""

_preparing = threading.Lock()


def run_on_dask(
    groups: Sequence[Group], batches: Iterable[Batch], cluster: object
) -> Generator[tuple[Batch, BatchResult], None, None]:
    """Each batch with its result, as it is done. `cluster` is a client, or a scheduler's address."""
    distributed = import_extra("distributed", "dask")
    with _connect(distributed, cluster) as client:
        running: dict[Any, Batch] = {}
        completed = distributed.as_completed(loop=client.loop)

        def wait_until_at_most(count: int) -> Iterator[tuple[Batch, BatchResult]]:
            while len(running) > count:
                future = next(completed)
                yield running.pop(future), future.result()

        sent: dict[int, Any] = {}
        threads = 1
        try:
            for batch in batches:
                if batch.group not in sent:
                    # A task, unlike scattered data, is made again if its worker dies. Only the latest is kept.
                    sent = {batch.group: _submit(client, bytes, _pack(groups[batch.group]))}
                if batch.number % _BATCHES_BETWEEN_COUNTS == 0 or threads == 1:
                    threads = max(1, sum(client.nthreads().values()))
                future = _submit(client, _run_on_worker, sent[batch.group], batch)
                completed.add(future)
                running[future] = batch
                yield from wait_until_at_most(_BATCHES_PER_THREAD * threads)
            yield from wait_until_at_most(0)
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
    with client:
        yield client


def _run_on_worker(packed: bytes, batch: Batch) -> BatchResult:
    with _preparing:
        runner = _prepare_on_worker(packed)
    return runner.run(batch)


@functools.lru_cache(maxsize=2)
def _prepare_on_worker(packed: bytes) -> GroupRunner | FailedGroup:
    return receive_shipment(_unpack(packed))


def _pack(group: Group) -> bytes:
    cloudpickle = import_extra("cloudpickle", "dask")
    for module in user_files.modules():
        cloudpickle.register_pickle_by_value(module)
    local = {"__main__", *(module.__name__ for module in user_files.modules())}

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc, name-defined]
        def reducer_override(self, thing: Any) -> Any:
            if is_strategy(thing) and (thing.__module__ in local or "<locals>" in thing.__qualname__):
                return _reduce_strategy(thing)
            return super().reducer_override(thing)

    shipment = ship_group(group)
    stream = io.BytesIO()
    try:
        Pickler(stream).dump((shipment, registry.list_for_wiring()))
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(f"The model cannot be sent to the workers: {error}.") from error
    return stream.getvalue()


def _unpack(packed: bytes) -> Shipment:
    try:
        shipment, for_wiring = pickle.loads(packed)
    except (ImportError, AttributeError) as error:
        raise InputError(f"A worker lacks part of the model ({error}). Install it for {sys.executable}.") from error
    registry.add_for_wiring(*for_wiring)
    assert isinstance(shipment, Shipment)
    return shipment


def _reduce_strategy(strategy: type) -> tuple[Any, ...]:
    """Only what the engines use, since some of what attrs adds to a class does not pickle."""
    ports = tuple(port.name for port in declaration_of(strategy).ports)
    names = [name for name in dir(strategy) if not name.startswith("__") and name not in ports]
    attributes = {name: inspect.getattr_static(strategy, name) for name in (*names, "__cropweave__")}
    empty = (strategy.__name__, (), {"__slots__": ports, "__module__": strategy.__module__})
    return type, empty, attributes, None, None, _fill_class


def _fill_class(strategy: type, attributes: dict[str, Any]) -> None:
    for name, attribute in attributes.items():
        setattr(strategy, name, attribute)
