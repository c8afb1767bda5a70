"""The one modifier that comes with the framework. `cropweave.scale` binds it to a variable."""

from cropweave.declare import ports
from cropweave.declare.standard_inputs import SOIL_LAYER
from cropweave.declare.strategy import strategy

ORDER = "scale_order"
"""The name under which a binding holds the order of a `Scale`, so that the order can be written to a file."""


@strategy(process="scale")
class Scale:
    """Multiplies a variable by a factor. Make one with `cropweave.scale`; model files name it."""

    scaled: float = ports.modified("1")
    """The variable that it is bound to, whose unit and range it takes."""
    scale_factor: float = ports.input("1", min=0, default=1.0)
    """What the variable is multiplied by."""

    def step(self) -> None:
        self.scaled *= self.scale_factor


@strategy(process="scale")
class ScaleElements:
    """Takes the place of a `Scale` whose variable is an array, of any dimension."""

    scaled: list[float] = ports.modified("1", over=SOIL_LAYER)
    scale_factor: float = ports.input("1", min=0, default=1.0)

    def step(self) -> None:
        for index in range(len(self.scaled)):
            self.scaled[index] *= self.scale_factor
