"""From a composition to a plan that an engine can run, or to the list of all its problems."""

import functools
from collections.abc import Iterable, Iterator, Set

import attrs

from cropweave.compose.assignment import Assignment, assign
from cropweave.compose.checks import wiring_problems
from cropweave.compose.composition import Composition
from cropweave.compose.connect import connect
from cropweave.compose.defaults import complete_assignment
from cropweave.compose.placements import Placement, last_word, names_read
from cropweave.compose.problems import Misfit, MissingInput, OtherProblem, Problem, StrayStrategy, find_parts_holding
from cropweave.compose.schedule import Item, schedule
from cropweave.compose.settings import Setting, Use, in_effect
from cropweave.compose.structure import Structure
from cropweave.compose.targets import Symbols, ports_of
from cropweave.compose.wiring import Wiring
from cropweave.declare.catalogue import Catalogue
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
    placements = model.placements
    settings = [setting for setting in model.settings if not setting.crop]
    if not alone:
        bridging = model.bridge(available)
        placements = bridging.placements
        settings = [*bridging.settings, *settings]
    catalogue = registry.catalogue()
    settings, ambiguities = _resolve_symbols(in_effect(settings), _symbols_of(placements, catalogue))
    variables = _variables_of(placements, catalogue)
    supplied = {setting.name for setting in settings if setting.use is Use.SET} | set(available)
    structure = Structure(
        placements,
        model.ends,
        forced=frozenset(setting.name for setting in settings if setting.use is Use.FORCE),
        supplied=frozenset(name for name in supplied if last_word(name) in variables),
        catalogue=catalogue,
        alone=alone,
    )
    plan = _plan(structure)
    assignment = assign(plan.wiring, settings)
    complete_assignment(assignment, plan.wiring, available)
    assignment.problems = list(dict.fromkeys([*plan.problems, *ambiguities, *assignment.problems]))
    _explain_by_strays(assignment.problems, plan, model)
    if not model.placements:
        assignment.problems.append(OtherProblem("The model has no strategies."))
    return plan, assignment


@functools.lru_cache(maxsize=256)
def _symbols_of(placements: tuple[Placement, ...], catalogue: Catalogue) -> Symbols:
    """The catalogue is there to renew the cache when a plugin is added."""
    return Symbols.of(placements)


@functools.lru_cache(maxsize=256)
def _variables_of(placements: tuple[Placement, ...], catalogue: Catalogue) -> set[str]:
    names = {port.variable.name for port in ports_of(placements) if port.role is not Role.PARAMETER}
    return names | names_read(placements)


def _explain_by_strays(problems: list[Problem], plan: Plan, model: Composition) -> None:
    """The last problem of structure gains the names of the parts that would have fitted."""
    of_structure = [problem for problem in problems if problem in plan.problems or isinstance(problem, MissingInput)]
    if of_structure and (strays := tuple(_find_strays(model))):
        problems[problems.index(of_structure[-1])] = Misfit(of_structure[-1], strays)


def _find_strays(model: Composition) -> Iterator[StrayStrategy]:
    """Strategies that were swapped in alone, although an installed part holds them with all that they need."""
    for swap in model.history.swaps if model.history else ():
        if not swap.is_one_strategy:
            continue
        [newcomer] = swap.newcomer.placements
        if holders := find_parts_holding(newcomer.part, besides=model.slots.values()):
            yield StrayStrategy(newcomer.name, holders)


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
    day, order_problems = schedule(wiring)
    messages = [*wiring.problems, *wiring_problems(wiring), *order_problems]
    return Plan(wiring, day, tuple(map(OtherProblem, messages)))
