"""Which installed strategies and compositions could fill a process, and which of them fit a given model."""

import warnings
from collections.abc import Collection, Iterable, Mapping

from cropweave.compose.composition import Composition, Part, require_model
from cropweave.compose.plan import make_plan
from cropweave.compose.problems import MissingHours, OtherProblem, Problem
from cropweave.compose.settings import Use
from cropweave.declare import standard_inputs
from cropweave.errors import CropweaveWarning, InputError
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
    return _try_each(model, {process: installed.get(process, []) for process in model.processes})


def try_parts(model: Composition) -> dict[str, dict[str, set[Problem]]]:
    """As `try_swaps`, for each slot."""
    return _try_each(model, {slot: registry.parts_for(slot) for slot in list_open_slots(model)})


def list_open_slots(model: Composition) -> list[str]:
    """Those that it fills. A model that fills all the slots that it must may take the optional ones too."""
    installed = registry.slots()
    filled = model.slots
    is_whole = all(slot.optional or name in filled for name, slot in installed.items())
    return list(dict.fromkeys([*installed, *filled])) if is_whole else list(filled)


def _try_each(model: Composition, offers: Mapping[str, Iterable[str]]) -> dict[str, dict[str, set[Problem]]]:
    known = set(find_problems(model))
    present = model.processes
    new_problems: dict[str, dict[str, set[Problem]]] = {}
    for address, names in offers.items():
        for name in names:
            if name in present.get(address, ()) or not model.shares_crop(Composition(name)):
                continue
            if (problems := try_swap(model, address, name)) is not None:
                new_problems.setdefault(address, {})[name] = problems - known
    return new_problems


def try_swap(model: Composition, address: str, part: Part) -> set[Problem] | None:
    """The problems of the swapped model, or None if the swap changes nothing."""
    with warnings.catch_warnings(action="ignore", category=CropweaveWarning):  # the user has not chosen it yet
        try:
            swapped = model.swap({address: part})
        except InputError as error:
            return {OtherProblem(str(error))}
        return None if swapped.placements == model.placements else set(find_problems(swapped))


def alternatives(model: Composition) -> dict[str, dict[str, bool]]:
    """For each slot and process of a model, what else is installed for it, and whether one swap is all that it needs.

    Parts for other crops are left out. One that reads hourly weather needs that too.
    """
    fits: dict[str, dict[str, bool]] = {}
    for tried in (try_parts(require_model(model)), try_swaps(model)):
        for address, candidates in tried.items():
            fits.setdefault(address, {}).update({name: not problems for name, problems in candidates.items()})
    return fits
