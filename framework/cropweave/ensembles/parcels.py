"""Packs a group for a worker, which has neither the user's own strategies nor their variables."""

import inspect
import io
import pickle
import sys
from typing import Any

from cropweave.declare.strategy import declaration_of, is_strategy
from cropweave.ensembles.group import Group
from cropweave.errors import InputError, import_extra
from cropweave.plugins import registry, user_files


def packed(group: Group) -> bytes:
    cloudpickle = import_extra("cloudpickle", "dask")
    for module in user_files.modules():
        cloudpickle.register_pickle_by_value(module)
    local = {"__main__", *(module.__name__ for module in user_files.modules())}

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc, name-defined]
        def reducer_override(self, thing: Any) -> Any:
            if is_strategy(thing) and (thing.__module__ in local or "<locals>" in thing.__qualname__):
                return _by_value(thing)
            return super().reducer_override(thing)

    parcel = io.BytesIO()
    try:
        Pickler(parcel).dump((group, list(registry.catalogue().variables.values())))
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(f"The model cannot be sent to the workers: {error}.") from error
    return parcel.getvalue()


def unpacked(parcel: bytes) -> Group:
    try:
        group, variables = pickle.loads(parcel)
    except (ImportError, AttributeError) as error:
        raise InputError(f"A worker lacks part of the model ({error}). Install it for {sys.executable}.") from error
    registry.add_variables(variables)
    assert isinstance(group, Group)
    return group


def _by_value(strategy: type) -> tuple[Any, ...]:
    """Only what the engines use, since some of what attrs adds to a class does not pickle."""
    ports = tuple(port.name for port in declaration_of(strategy).ports)
    names = [name for name in dir(strategy) if not name.startswith("__") and name not in ports]
    members = {name: inspect.getattr_static(strategy, name) for name in (*names, "__cropweave__")}
    empty = (strategy.__name__, (), {"__slots__": ports, "__module__": strategy.__module__})
    return type, empty, members, None, None, _fill


def _fill(strategy: type, members: dict[str, Any]) -> None:
    for name, member in members.items():
        setattr(strategy, name, member)
