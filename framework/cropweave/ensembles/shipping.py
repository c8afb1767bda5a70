"""Sends a group to another process with its compiled model, and with proof of the code that it was made from."""

import contextlib
import functools
import inspect
import io
import pickle
import sys
import types
import uuid
from collections.abc import Collection, Iterable, Iterator
from typing import Any

import attrs

from cropweave.declare.strategy import declaration_of, is_strategy
from cropweave.engine.choice import warn_of_fallback
from cropweave.engine.codegen.generate import generate
from cropweave.engine.faults import NotCompilableError
from cropweave.ensembles.fingerprints import Fingerprints, fingerprint_model, fingerprint_platform
from cropweave.ensembles.group import FailedGroup, Group, GroupRunner, prepare_group
from cropweave.ensembles.overrides import wire_with_samples
from cropweave.errors import InputError, import_extra
from cropweave.plugins import registry, user_files

_CACHED_FUNCTION = type(functools.cache(print))
"""One of these would be pickled by its name alone."""


@attrs.frozen
class Shipment:
    """A worker imports its own copy of whatever is installed, which need not be the same as the sender's."""

    group: Group
    fingerprints: Fingerprints
    occasion: uuid.UUID
    """New for each run of an ensemble, so that no worker relies on an earlier check."""


def ship_group(group: Group, occasion: uuid.UUID) -> Shipment:
    wired = wire_with_samples(group.experiment, group.samples)
    if group.engine == "compiled" and not wired.assignment.problems:
        from cropweave.engine.compiled.build import build_portable

        try:
            group = attrs.evolve(group, built=build_portable(generate(wired.plan), group.lanes))
        except NotCompilableError as error:
            warn_of_fallback(error)
            group = attrs.evolve(group, engine="python")
    return Shipment(group, fingerprint_model(wired, occasion), occasion)


def pack_shipment(shipment: Shipment, lacking: Collection[str]) -> bytes:
    """The code of the script and of plugin files goes with it, and so does that of the modules that workers lack."""
    cloudpickle = import_extra("cloudpickle", "dask")
    modules = [*user_files.modules(), *(sys.modules[name] for name in lacking)]
    local = {"__main__", *(module.__name__ for module in modules)}

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc, name-defined]
        def reducer_override(self, thing: Any) -> Any:
            if is_strategy(thing) and _is_local(thing, local):
                return _reduce_strategy(thing)
            if isinstance(thing, _CACHED_FUNCTION) and _is_local(thing, local):
                return _cache_function, (thing.__wrapped__, thing.cache_parameters())
            return super().reducer_override(thing)

    stream = io.BytesIO()
    # The versions come first, so that they are compared before anything that depends on them is unpickled.
    pickle.dump(fingerprint_platform(), stream)
    try:
        with _pickle_by_value(cloudpickle, modules):
            Pickler(stream).dump((shipment, registry.list_for_wiring()))
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(f"The model cannot be sent to the workers: {error}.") from error
    return stream.getvalue()


def receive_shipment(packed: bytes) -> GroupRunner | FailedGroup:
    """Raises ModuleNotFoundError for a module that this process lacks, which the sender can then add."""
    stream = io.BytesIO(packed)
    _require_same(pickle.load(stream), fingerprint_platform())
    try:
        shipment, for_wiring = pickle.load(stream)
    except ModuleNotFoundError:
        raise
    except (ImportError, AttributeError, pickle.UnpicklingError) as error:
        raise InputError(f"A worker lacks part of the model ({error}). {_word_remedy()}") from error
    registry.add_for_wiring(*for_wiring)
    group = shipment.group
    own = fingerprint_model(wire_with_samples(group.experiment, group.samples), shipment.occasion)
    _require_same(shipment.fingerprints.versions, own.versions)
    _require_same(shipment.fingerprints.code, own.code, ", or of something that it uses")
    sent_files = shipment.fingerprints.files
    _require_same(own.files | sent_files, sent_files | own.files)  # only those that both processes have
    return prepare_group(group)


def _require_same(sent: dict[str, str], own: dict[str, str], aside: str = "") -> None:
    for name in sent | own:
        if sent.get(name) != own.get(name):
            raise InputError(f"A worker has another version of {name}{aside}. {_word_remedy()}")


def _word_remedy() -> str:
    return f"Install the same as yours for {sys.executable}, and restart the workers."


@contextlib.contextmanager
def _pickle_by_value(cloudpickle: Any, modules: Iterable[types.ModuleType]) -> Iterator[None]:
    """For a while only, since cloudpickle has one list for the whole process."""
    with contextlib.ExitStack() as stack:
        for module in modules:
            if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        yield


def _is_local(thing: Any, modules: Collection[str]) -> bool:
    """Whether a worker cannot be left to import it."""
    is_within = any(f"{thing.__module__}.".startswith(f"{name}.") for name in modules)
    return is_within or thing.__module__ not in sys.modules or "<locals>" in thing.__qualname__


def _cache_function(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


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
