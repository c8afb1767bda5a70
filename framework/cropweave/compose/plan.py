"""From a composition to a plan that an engine can run, or to the list of all its problems."""

import functools
from collections.abc import Set

import attrs

from cropweave.compose.assignment import Assignment, assign, resolve_symbols
from cropweave.compose.checks import wiring_problems
from cropweave.compose.composition import Composition
from cropweave.compose.connect import Structure, complete_ports, connect
from cropweave.compose.placements import Reduction
from cropweave.compose.schedule import Item, schedule
from cropweave.compose.settings import Use
from cropweave.compose.wiring import Wiring
from cropweave.plugins import registry


@attrs.frozen(eq=False)
class Plan:
    """A model's wiring and the order of its day. Models that differ only in values share one."""

    wiring: Wiring
    day: tuple[Item, ...]
    problems: tuple[str, ...]


def make_plan(model: Composition, available: Set[str] = frozenset(), alone: bool = False) -> tuple[Plan, Assignment]:
    """Wire a model as far as it goes. The assignment lists all its problems.

    `available` names the variables in the user's data.
    """
    catalogue = registry.catalogue()
    strategies = {placement.part for placement in model.placements if not isinstance(placement.part, Reduction)}
    ports = [port for strategy in strategies for port in complete_ports(strategy, catalogue)[0]]
    settings, ambiguous = resolve_symbols(model.settings, ports)
    inputs = {port.variable.name for port in ports if port.role != "parameter"}
    supplied = {each.name for each in settings if each.use is Use.SET} | set(available)
    structure = Structure(
        model.placements,
        model.ends,
        forced=frozenset(each.name for each in settings if each.use is Use.FORCE),
        supplied=frozenset(name for name in supplied if name.rpartition(".")[2] in inputs),
        catalogue=catalogue,
        alone=alone,
    )
    plan = _plan(structure)
    assignment = assign(plan.wiring, settings, available)
    assignment.problems[:0] = [*plan.problems, *ambiguous]
    if not model.placements:
        assignment.problems.append("The model has no strategies.")
    return plan, assignment


@functools.lru_cache(maxsize=64)
def _plan(structure: Structure) -> Plan:
    wiring = connect(structure)
    day, cycles = schedule(wiring)
    return Plan(wiring, day, (*wiring.problems, *wiring_problems(wiring), *cycles))
