"""What a store and a worker compare, to prove that they have the code of the model that is being run."""

import functools
import importlib
import importlib.metadata
import sys
from collections.abc import Iterable
from pathlib import Path

import attrs

from cropweave.engine.codegen.generate import generate
from cropweave.engine.references import digest_of
from cropweave.ensembles.reach import find_reach
from cropweave.errors import list_some
from cropweave.simulate.prepare import WiredExperiment

_MOST_DOUBTS = 3
_find_distributions = functools.cache(importlib.metadata.packages_distributions)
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

    def word_doubts(self) -> str:
        return list_some(list(self.doubts), _MOST_DOUBTS)


def fingerprint_model(wired: WiredExperiment) -> Fingerprints:
    found = Fingerprints(dict(fingerprint_platform()))
    instances = [instance for instance in wired.wiring.instances if not instance.reduction]
    reaches = {strategy: find_reach(strategy) for strategy in {instance.strategy for instance in instances}}
    for instance in instances:
        name = instance.placement.name
        reach = reaches[instance.strategy]
        ports = [link.port for link in instance.links]
        choices = [list(port.variable.choices) for port in ports]
        found.code[name] = digest_of((found.code.get(name), reach.digest, ports, choices))  # two may share a name
        for library in sorted(reach.libraries - {"cropweave"}):
            found.versions[library] = importlib.import_module(library).__version__
        found.doubts.update(dict.fromkeys(f"{name} uses {doubt}" for doubt in sorted(reach.doubts)))
    variables = [wire.variable for wire in wired.wiring.wires.values()]
    driver = None if wired.assignment.problems else generate(wired.plan).source
    found.code["the model's variables or wiring"] = digest_of((variables, driver))
    return found


def find_releases(models: Iterable[WiredExperiment]) -> dict[str, str]:
    """The versions of the installed packages that prepare and run these models."""
    modules = {instance.placement.part.__module__ for wired in models for instance in wired.wiring.instances}
    names = {"llvmlite", "numpy", "pint"}
    for module in modules:
        names.update(_find_distributions().get(module.partition(".")[0], ()))
    return {name: _find_version(name) for name in sorted(names)}


@functools.cache
def fingerprint_platform() -> dict[str, str]:
    """Of Python, and of cropweave by its source, since a copy that has been edited keeps its version."""
    paths = sorted(Path(__file__).parents[1].rglob("*.py"), key=Path.as_posix)
    source = [path.read_text(encoding="utf-8") for path in paths]
    return {"Python": str(sys.version_info[:2]), "cropweave": digest_of((_find_version("cropweave"), source))}
