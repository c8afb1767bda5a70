"""From a composition to a plan that an engine can run, or to the list of all its problems."""

import functools
from collections.abc import Iterable, Set

import attrs

from cropweave.compose.assignment import Assignment, assign
from cropweave.compose.checks import wiring_problems
from cropweave.compose.composition import Composition
from cropweave.compose.connect import connect
from cropweave.compose.defaults import complete_assignment
from cropweave.compose.placements import Reduction, last_word
from cropweave.compose.problems import OtherProblem, Problem
from cropweave.compose.schedule import Item, schedule
from cropweave.compose.settings import Setting, Use
from cropweave.compose.structure import Structure, complete_ports
from cropweave.compose.targets import Symbols
from cropweave.compose.wiring import Wiring
from cropweave.declare.ports import Role
from cropweave.errors import InputError
from cropweave.plugins import registry


@attrs.frozen(eq=False)
class Plan:
    """A model's wiring and the order of its day. Models that differ only in values share one."""

    wiring: Wiring
    day: tuple[Item, ...]
    problems: tuple[Problem, ...]


def make_plan(model: Composition, available: Set[str] = frozenset(), alone: bool = False) -> tuple[Plan, Assignment]:
    """Wire a model as far as it goes. The assignment lists all its problems.

    `available` names the variables in the user's data.
    """
    catalogue = registry.catalogue()
    strategies = {placement.part for placement in model.placements if not isinstance(placement.part, Reduction)}
    ports = [port for strategy in strategies for port in complete_ports(strategy, catalogue)[0]]
    settings, ambiguities = _resolve_symbols(model.settings, Symbols(ports))
    variables = {port.variable.name for port in ports if port.role is not Role.PARAMETER}
    supplied = {setting.name for setting in settings if setting.use is Use.SET} | set(available)
    structure = Structure(
        model.placements,
        model.ends,
        forced=frozenset(setting.name for setting in settings if setting.use is Use.FORCE),
        supplied=frozenset(name for name in supplied if last_word(name) in variables),
        catalogue=catalogue,
        alone=alone,
    )
    plan = _plan(structure)
    assignment = assign(plan.wiring, settings)
    complete_assignment(assignment, plan.wiring, available)
    assignment.problems = [*plan.problems, *ambiguities, *assignment.problems]
    if not model.placements:
        assignment.problems.append(OtherProblem("The model has no strategies."))
    return plan, assignment


def _resolve_symbols(settings: Iterable[Setting], symbols: Symbols) -> tuple[list[Setting], list[Problem]]:
    resolved: list[Setting] = []
    ambiguities: list[Problem] = []
    for setting in settings:
        try:
            resolved.append(attrs.evolve(setting, name=symbols.resolve(setting.name)))
        except InputError as error:
            ambiguities.append(OtherProblem(str(error)))
    return resolved, ambiguities


@functools.lru_cache(maxsize=128)
def _plan(structure: Structure) -> Plan:
    """Describing a model tries every swap, so the cache has room for those of two large models."""
    wiring = connect(structure)
    day, cycles = schedule(wiring)
    messages = [*wiring.problems, *wiring_problems(wiring), *(cycle.message for cycle in cycles)]
    return Plan(wiring, day, tuple(map(OtherProblem, messages)))
