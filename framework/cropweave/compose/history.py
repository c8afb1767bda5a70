"""The changes to a model's structure since its first swap, by which a later swap can undo an earlier one."""

import contextlib
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import attrs

from cropweave.compose.placements import Placement
from cropweave.errors import InputError

if TYPE_CHECKING:
    from cropweave.compose.composition import Composition

Change = Callable[..., "Composition"]
"""It takes a model and some arguments, and gives the changed model."""


@attrs.frozen
class Step:
    change: Change
    arguments: tuple[Any, ...]
    swapped: str = ""
    """The slot or process that it named, if it is a swap."""
    outcome: tuple[Placement, ...] = ()
    """The placements of the model that it gave."""


@attrs.frozen
class History:
    origin: "Composition"
    """The model before its first swap."""
    steps: tuple[Step, ...] = ()


def record(model: "Composition", change: Change, *arguments: Any, swapped: str = "") -> "Composition":
    """Make a change. From the model's first swap on, it is remembered."""
    changed = change(model, *arguments)
    if not swapped and model.history is None:
        return changed
    history = model.history or History(model)
    step = Step(change, arguments, swapped, changed.placements)
    return changed.evolve(history=History(history.origin, (*history.steps, step)))


def replay(origin: "Composition", steps: Iterable[Step]) -> "Composition":
    """Make changes again, but for those whose subject the model no longer has."""
    model = origin.evolve(history=History(origin))
    for step in steps:
        with contextlib.suppress(InputError):
            model = record(model, step.change, *step.arguments, swapped=step.swapped)
    return model
