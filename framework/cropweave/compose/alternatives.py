"""Which installed strategies and compositions could fill a process, and which of them fit a given model."""

from collections.abc import Collection

from cropweave.compose.composition import Composition, require_model
from cropweave.compose.plan import make_plan
from cropweave.compose.problems import MissingHours, OtherProblem, Problem
from cropweave.compose.settings import Use
from cropweave.declare import standard_inputs
from cropweave.plugins import registry

_NOT_IN_AN_EXAMPLE = ("longitude", "elevation", "sowing_density")


def find_problems(model: Composition) -> list[Problem]:
    """What would keep a model from running on its own example."""
    example_values = model.example.values if model.example else {}
    _, assignment = make_plan(model.offer(Use.DEFAULT, example_values))
    awaited = {wire.name for wire in assignment.awaited}
    unknown = [OtherProblem(f"{name} is not known.") for name in _NOT_IN_AN_EXAMPLE if name in awaited]
    hourly = [MissingHours(variable.name) for variable in standard_inputs.HOURLY_WEATHER if variable.name in awaited]
    return [*assignment.problems, *unknown, *hourly]


def needs_only_hours(problems: Collection[Problem]) -> bool:
    """Whether there are problems, and hourly weather would settle them all."""
    return bool(problems) and all(isinstance(problem, MissingHours) for problem in problems)


def try_swaps(model: Composition) -> dict[str, dict[str, set[Problem]]]:
    """For each process of a model, what else is installed for it and its crop, and the problems that it would bring."""
    installed = registry.processes()
    known = set(find_problems(model))
    new_problems: dict[str, dict[str, set[Problem]]] = {}
    for process, present in model.processes.items():
        for name in installed.get(process, ()):
            if name in present or not model.shares_crop(Composition(name)):
                continue
            swapped = model.swap({process: name})
            if swapped.placements != model.placements:
                new_problems.setdefault(process, {})[name] = set(find_problems(swapped)) - known
    return new_problems


def alternatives(model: Composition) -> dict[str, dict[str, bool]]:
    """For each process of a model, what else is installed for it, and whether one swap is all that it needs.

    Parts for other crops are left out. One that reads hourly weather needs that too.
    """
    return {
        process: {name: not problems for name, problems in candidates.items()}
        for process, candidates in try_swaps(require_model(model)).items()
    }
