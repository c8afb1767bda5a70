"""The changes to a model's structure since its first swap, by which a later swap can undo an earlier one."""

import contextlib
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import attrs

from cropweave.compose.placements import Placement
from cropweave.errors import InputError

if TYPE_CHECKING:
    from cropweave.compose.composition import Composition


@attrs.frozen
class Swap:
    address: str
    """The slot or process that it names."""
    newcomer: "Composition"
    by_preset: bool = False

    @property
    def is_undoable(self) -> bool:
        """What a preset brings beside the named process stays, since the user may not know that it came this way."""
        return not self.by_preset or self.is_one_strategy or bool(self.newcomer.fills)

    @property
    def is_one_strategy(self) -> bool:
        return len(self.newcomer.placements) == 1 and not self.newcomer.fills


@attrs.frozen
class Step:
    change: Callable[["Composition", Any], "Composition"]
    argument: object
    outcome: tuple[Placement, ...]
    """The placements of the model that it gave."""

    @property
    def swap(self) -> Swap | None:
        return self.argument if isinstance(self.argument, Swap) else None


@attrs.frozen
class History:
    origin: "Composition"
    """The model before its first swap."""
    steps: tuple[Step, ...] = ()

    @property
    def swaps(self) -> list[Swap]:
        return [step.swap for step in self.steps if step.swap]


def record(
    model: "Composition", change: Callable[["Composition", Any], "Composition"], argument: object
) -> "Composition":
    """Make a change. From the model's first swap on, it is remembered."""
    changed = change(model, argument)
    if model.history is None and not isinstance(argument, Swap):
        return changed
    history = model.history or History(model)
    step = Step(change, argument, changed.placements)
    return changed.evolve(history=History(history.origin, (*history.steps, step)))


def replay(origin: "Composition", steps: Iterable[Step]) -> "Composition":
    """Make changes again, but for those whose subject the model no longer has."""
    model = origin.evolve(history=History(origin))
    for step in steps:
        with contextlib.suppress(InputError):
            model = record(model, step.change, step.argument)
    return model
