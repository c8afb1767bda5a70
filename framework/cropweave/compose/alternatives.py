"""Which installed strategies and compositions could fill a process, and which of them fit a given model."""

from cropweave.compose.composition import Composition, Use
from cropweave.compose.plan import plan_of
from cropweave.plugins import registry

_NOT_IN_AN_EXAMPLE = ("longitude", "elevation", "sowing_density")


def problems_of(model: Composition) -> list[str]:
    """What would keep a model from running on its own example."""
    plan, assignment = plan_of(model._beneath(Use.DEFAULT, model.example.values if model.example else {}))
    needed = (plan.wiring.wires.get(name) for name in _NOT_IN_AN_EXAMPLE)
    valued = assignment.data | assignment.defaults
    return assignment.problems + [
        f"{wire.name} is not known." for wire in needed if wire and wire.is_data and wire not in valued
    ]


def alternatives(model: Composition) -> dict[str, dict[str, bool]]:
    """For each process of a model, what else is installed for it, and whether one swap is all that it needs."""
    installed, known = registry.processes(), set(problems_of(model))
    found: dict[str, dict[str, bool]] = {}
    for process, present in model.processes.items():
        for name in (name for name in installed.get(process, ()) if name not in present):
            swapped = model.swap({process: name})
            if swapped.members != model.members:
                found.setdefault(process, {})[name] = known.issuperset(problems_of(swapped))
    return found
