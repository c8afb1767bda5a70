"""Multiplying any variable of a model by a factor."""

from cropweave.compose.composition import Composition
from cropweave.compose.placements import Bind, names_read
from cropweave.declare.scale import ORDER, Scale
from cropweave.errors import InputError


def scale(variable: str, factor: object, *, order: int = 0) -> Composition:
    """A modifier that multiplies a float variable by a number or a `Series`: `model.add(scale("radiation", 0.8))`.

    The factor is the input `<variable>_scale`, which can be set, varied and fitted. A series gives 1, and so changes
    nothing, before its first date and after its last. With `between="hold"` its last value stays, and with
    `between="zero"` it acts only on its own dates. A state is multiplied again on every day.

    `order` is its place among the modifiers of the variable.
    """
    if not isinstance(variable, str) or not all(word.isidentifier() for word in variable.split(".")):
        raise InputError(f"scale takes the name of a variable, not {variable!r}.")
    if type(order) is not int:
        raise InputError(f"The order of a modifier must be a whole number, not {order!r}.")
    targets: dict[str, str | int] = {"scaled": variable, "scale_factor": name_factor(variable)}
    if order:
        targets[ORDER] = order
    binding = Bind(tuple(sorted(targets.items())))
    return Composition(Scale).inside(binding).set({name_factor(variable): factor})


def set_scale(model: Composition, variable: str, factor: object) -> Composition:
    """The model with a variable scaled by this factor, in place of any factor that it had."""
    if name_factor(variable) in names_read(model.placements):
        return model.set({name_factor(variable): factor})
    return model.add(scale(variable, factor))


def name_factor(variable: str) -> str:
    return f"{variable}_scale"
