"""An early canopy, borne by more shoots than will have ears."""

import math

import cropweave as cw
from cropweave_components.canopy.new_layer import M2_PER_CM2, flag_leaf_rank
from cropweave_components.canopy.tillers import fibonacci
from cropweave_components.responses import ramp
from cropweave_components.sources import OURS


@cw.strategy(process="potential_layer_area", source=OURS)
class SurplusTillerLeafArea:
    """Leaves that grow larger rank by rank, on shoots that first overshoot the number of ears and then thin to it.

    SQ-WheatLAI counts only the shoots that will bear ears, and so builds the canopy of a freely tillering crop too
    late. Here surplus tillers bear leaves too, but fewer of them with each of the large leaves, and none a flag leaf.
    Only the large leaves, which the lengthening stem lifts, show a sheath.
    """

    leaf_layer_count: int = cw.input()
    leaf_number: float = cw.input()
    final_leaf_number: float = cw.input()
    implied_leaf_number: float = cw.input()
    shoot_density: float = cw.input()
    sowing_density: float = cw.input(default=288.0)
    large_leaf_number: float = cw.parameter()
    penultimate_lamina_area: float = cw.parameter("cm2", default=30.0, above=0, max=200, symbol="AreaPL")
    """Potential area of the main stem's lamina below the flag leaf."""
    small_lamina_area: float = cw.parameter("cm2", default=2.5, above=0, max=100, symbol="AreaSL")
    """Potential area of a small lamina."""
    peak_shoots_per_ear: float = cw.parameter("1", default=2.0, min=1, max=5, unconfirmed=True)
    """Most shoots that the crop has, over those that will bear ears."""
    sheath_lamina_ratio: float = cw.parameter("1", default=0.5, min=0, max=2, unconfirmed=True)
    """Exposed area of the flag leaf's sheath over that of its lamina. It falls to 0 down the large leaves."""
    potential_lamina_area: float = cw.output()
    potential_sheath_area: float = cw.output()

    def step(self) -> None:
        leaves = self.final_leaf_number if self.final_leaf_number > 0 else self.implied_leaf_number
        below_flag = flag_leaf_rank(leaves) - self.leaf_layer_count
        earliness = ramp(below_flag, 0.0, self.large_leaf_number)
        possible = max(self.shoot_density, self.sowing_density * fibonacci(math.ceil(self.leaf_number - 1)))
        shoots = min(possible, self.shoot_density * (1 + (self.peak_shoots_per_ear - 1) * earliness))
        size = ramp(self.leaf_layer_count, 1.0, max(2.0, leaves - 1))
        lamina = (1 - size) * self.small_lamina_area + size * self.penultimate_lamina_area
        self.potential_lamina_area = shoots * lamina * M2_PER_CM2
        self.potential_sheath_area = self.sheath_lamina_ratio * (1 - earliness) * self.potential_lamina_area
