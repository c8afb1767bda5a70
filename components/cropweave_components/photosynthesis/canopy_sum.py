"""From classes of leaves to the canopy."""

import cropweave as cw
from cropweave_components.sources import DCAPS


@cw.strategy(process="canopy_assimilation_rate", source=DCAPS.equation("A73"))
class SunShadeAssimilation:
    """Adds up the sunlit and the shaded leaves. Whatever the leaf model, a class that loses CO2 counts as zero."""

    sunlit: float = cw.input(variable="sunlit.net_assimilation")
    shaded: float = cw.input(variable="shaded.net_assimilation")
    canopy_assimilation_rate: float = cw.output(min=0)

    def step(self) -> None:
        self.canopy_assimilation_rate = max(0.0, self.sunlit) + max(0.0, self.shaded)
