"""Sends a group to another process with its compiled model, and with proof of the code that it was made from."""

import importlib.metadata
import sys

import attrs

from cropweave.compose.wiring import Instance
from cropweave.engine.choice import warn_of_fallback
from cropweave.engine.codegen.generate import generate
from cropweave.engine.faults import NotCompilableError
from cropweave.engine.references import digest_of, fingerprint_methods
from cropweave.ensembles.group import FailedGroup, Group, GroupRunner, prepare_group
from cropweave.ensembles.overrides import wire_with_samples
from cropweave.errors import InputError
from cropweave.simulate.prepare import WiredExperiment

Fingerprints = dict[str, str]
"""By what each is of, in words for the user."""


@attrs.frozen
class Shipment:
    """A worker imports its own copy of whatever is installed, which need not be the same as the sender's."""

    group: Group
    set_up: Fingerprints
    """Of what the worker prepares a run with."""
    methods: Fingerprints
    """Of what it runs, if that is not the compiled model."""


def ship_group(group: Group) -> Shipment:
    wired = wire_with_samples(group.experiment, group.samples)
    if group.engine == "compiled" and not wired.assignment.problems:
        from cropweave.engine.compiled.build import build_portable

        try:
            group = attrs.evolve(group, built=build_portable(generate(wired.plan), group.lanes))
        except NotCompilableError as error:
            warn_of_fallback(error)
            group = attrs.evolve(group, engine="python")
    return Shipment(group, _fingerprint_set_up(wired, group), _fingerprint_strategies(wired))


def receive_shipment(shipment: Shipment) -> GroupRunner | FailedGroup:
    group = shipment.group
    wired = wire_with_samples(group.experiment, group.samples)
    _require_same(shipment.set_up, _fingerprint_set_up(wired, group))
    runner = prepare_group(group)
    if not runner.is_compiled:
        _require_same(shipment.methods, _fingerprint_strategies(wired))
    return runner


def _require_same(sent: Fingerprints, own: Fingerprints) -> None:
    for name in sent | own:
        if sent.get(name) != own.get(name):
            raise InputError(f"A worker has another version of {name}. Install the same for {sys.executable}.")


def _fingerprint_set_up(wired: WiredExperiment, group: Group) -> Fingerprints:
    fingerprints = {"Python": str(sys.version_info[:2]), "cropweave": importlib.metadata.version("cropweave")}
    for instance in _strategies_of(wired):
        ports = [link.port for link in instance.links]
        validation = fingerprint_methods(instance.strategy, instance.methods.keys() & {"validate"})
        fingerprints[instance.placement.name] = digest_of((ports, validation))
    if group.built and not wired.assignment.problems:
        from cropweave.engine.compiled.build import fingerprint_driver

        fingerprints["the model's wiring or of cropweave's compiler"] = fingerprint_driver(generate(wired.plan))
    return fingerprints


def _fingerprint_strategies(wired: WiredExperiment) -> Fingerprints:
    return {each.placement.name: fingerprint_methods(each.strategy, each.methods) for each in _strategies_of(wired)}


def _strategies_of(wired: WiredExperiment) -> list[Instance]:
    return [instance for instance in wired.wiring.instances if not instance.reduction]
