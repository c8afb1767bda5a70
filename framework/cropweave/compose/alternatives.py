"""Which installed strategies and compositions could fill a process, and which of them fit a given model."""

from cropweave.compose.composition import Composition
from cropweave.compose.plan import make_plan
from cropweave.compose.settings import Use
from cropweave.declare import standard_inputs
from cropweave.plugins import registry

_NOT_IN_AN_EXAMPLE = {name: f"{name} is not known." for name in ("longitude", "elevation", "sowing_density")}
_HOURS = {variable.name: f"{variable.name} needs hourly weather." for variable in standard_inputs.HOURLY_WEATHER}


def problems_of(model: Composition) -> list[str]:
    """What would keep a model from running on its own example."""
    plan, assignment = make_plan(model._beneath(Use.DEFAULT, model.example.values if model.example else {}))
    valued = assignment.data | assignment.defaults
    return assignment.problems + [
        problem
        for name, problem in (_NOT_IN_AN_EXAMPLE | _HOURS).items()
        if (wire := plan.wiring.wires.get(name)) and wire.is_data and wire not in valued
    ]


def needs_only_hours(problems: set[str]) -> bool:
    """Whether there are problems, and hourly weather would settle them all."""
    return bool(problems) and problems.issubset(_HOURS.values())


def new_problems(model: Composition) -> dict[str, dict[str, set[str]]]:
    """For each process of a model, what else is installed for it and its crop, and the problems that it would bring."""
    installed, known = registry.processes(), set(problems_of(model))
    found: dict[str, dict[str, set[str]]] = {}
    for process, present in model.processes.items():
        for name in installed.get(process, ()):
            if name not in present and model._shares_crop(Composition(name)):
                swapped = model.swap({process: name})
                if swapped.placements != model.placements:
                    found.setdefault(process, {})[name] = set(problems_of(swapped)) - known
    return found


def alternatives(model: Composition) -> dict[str, dict[str, bool]]:
    """For each process of a model, what else is installed for it, and whether one swap is all that it needs.

    Parts for other crops are left out. One that reads hourly weather needs that too.
    """
    return {
        process: {name: not problems for name, problems in candidates.items()}
        for process, candidates in new_problems(model).items()
    }
