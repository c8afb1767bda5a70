"""What a store and a worker compare, to prove that they have the code of the model that is being run."""

import contextlib
import enum
import functools
import hashlib
import importlib
import importlib.metadata
import inspect
import sys
import types
import uuid
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from cropweave.declare.strategy import declaration_of, is_strategy
from cropweave.engine.codegen.generate import generate
from cropweave.engine.references import digest_of
from cropweave.ensembles.reach import Reach, find_reach
from cropweave.errors import list_some
from cropweave.simulate.prepare import WiredExperiment
from cropweave.simulate.provenance import find_distributions

_MOST_DOUBTS = 3
_NO_EFFECT = {"origin", "readings", "text", "presets", "description", "meaning"}
"""Attributes that never change a number, so that a store outlasts moving the inputs to another folder."""
_find_version = functools.cache(importlib.metadata.version)


@attrs.frozen
class Fingerprints:
    """Each is under the name of what it is of, in words for the user."""

    versions: dict[str, str] = attrs.Factory(dict)
    """Of Python, of cropweave, and of the libraries that the strategies call."""
    code: dict[str, str] = attrs.Factory(dict)
    """Of the strategies, bridges among them, and of how they are wired."""
    doubts: dict[str, None] = attrs.Factory(dict)
    """What they do not cover, as clauses."""
    files: dict[str, str] = attrs.Factory(dict)
    """Of the file of each strategy that raises a doubt, if this process has imported it. They are a last resort."""

    def word_doubts(self) -> str:
        return list_some(list(self.doubts), _MOST_DOUBTS)


def fingerprint_model(wired: WiredExperiment, occasion: uuid.UUID) -> Fingerprints:
    """A strategy's code is looked at once on each occasion, which is one run of an ensemble."""
    found = Fingerprints(dict(fingerprint_platform()))
    instances = [instance for instance in wired.wiring.instances if not instance.reduction]
    for instance in instances:
        name = instance.placement.name
        reach = _find_reach_once(instance.strategy, occasion)
        ports = [link.port for link in instance.links]
        found.code[name] = digest_data((found.code.get(name), reach.digest, ports))  # two may share a name
        for library in sorted(reach.libraries - {"cropweave"}):
            found.versions[library] = importlib.import_module(library).__version__
        found.doubts.update(dict.fromkeys(f"{name} uses {doubt}" for doubt in sorted(reach.doubts)))
        if reach.doubts and (source := _read_module(instance.strategy.__module__)):
            found.files[f"the file that defines {name}"] = digest_of(source)
    found.code["the model's variables, bridges or wiring"] = _fingerprint_wiring(wired)
    return found


def _read_module(name: str) -> str | None:
    """None for a script, whose namesake on a worker is another program."""
    with contextlib.suppress(KeyError, OSError, TypeError):
        return None if name == "__main__" else inspect.getsource(sys.modules[name])
    return None


@functools.lru_cache(maxsize=512)
def _find_reach_once(strategy: type, occasion: uuid.UUID) -> Reach:
    return find_reach(strategy)


def _fingerprint_wiring(wired: WiredExperiment) -> str:
    """The catalogue and the bridges give units, ranges and values that the model itself does not state."""
    assignment = wired.assignment
    variables = [(wire.variable, assignment.defaults.get(wire)) for wire in wired.wiring.wires.values()]
    parameters = {(instance.label, name): value for (instance, name), value in assignment.parameters.items()}
    driver = None if assignment.problems else generate(wired.plan).source
    return digest_data((variables, sorted(parameters.items()), driver))


def find_releases(models: Iterable[WiredExperiment]) -> dict[str, str]:
    """The versions of the installed packages that prepare and run these models."""
    modules = {instance.placement.part.__module__ for wired in models for instance in wired.wiring.instances}
    names = {"llvmlite", "numpy", "pint"}
    for module in modules:
        names.update(find_distributions().get(module.partition(".")[0], ()))
    return {name: _find_version(name) for name in sorted(names)}


@functools.cache
def fingerprint_platform() -> dict[str, str]:
    """Of Python, and of cropweave by its source, since a copy that has been edited keeps its version."""
    paths = sorted(Path(__file__).parents[1].rglob("*.py"), key=Path.as_posix)
    source = [path.read_text(encoding="utf-8") for path in paths]
    return {"Python": str(sys.version_info[:2]), "cropweave": digest_of((_find_version("cropweave"), source))}


def digest_data(data: object) -> str:
    """Of cropweave's own objects, such as weather and models, in the same way in any process."""
    digest = hashlib.sha256()
    _add_to_digest(digest, data, {})
    return digest.hexdigest()


def _add_to_digest(digest: Any, value: Any, seen: dict[int, Any]) -> None:
    if isinstance(value, np.ndarray) and value.dtype != object:
        digest.update(f"{value.dtype}{value.shape}".encode() + value.tobytes())
    elif is_strategy(value):  # the fingerprints have its code
        _add_to_digest(digest, (value.__name__, declaration_of(value).ports), seen)
    elif isinstance(value, enum.EnumType):
        digest.update(repr(list(value.__members__.items())).encode())
    elif isinstance(value, type | types.FunctionType):
        digest.update(value.__name__.encode())
    elif isinstance(value, enum.Enum):
        digest.update(value.name.encode())
    elif isinstance(value, set | frozenset):
        _add_to_digest(digest, sorted(value, key=repr), seen)
    elif attrs.has(type(value)):
        digest.update(_digest_attributes(value, seen))
    elif isinstance(value, Mapping | list | tuple | np.ndarray):
        digest.update(f"[{len(value)}".encode())
        for element in value.items() if isinstance(value, Mapping) else value:
            _add_to_digest(digest, element, seen)
    else:
        digest.update(f"{value!r},".encode())


def _digest_attributes(value: Any, seen: dict[int, tuple[bytes, Any]]) -> bytes:
    """Many groups share one weather and one model. `seen` also keeps each alive, so that its id is not used again."""
    if id(value) not in seen:
        digest = hashlib.sha256()
        names = [field.name for field in attrs.fields(type(value)) if field.name not in _NO_EFFECT]
        _add_to_digest(digest, [getattr(value, name) for name in names], seen)
        seen[id(value)] = digest.digest(), value
    return seen[id(value)][0]
