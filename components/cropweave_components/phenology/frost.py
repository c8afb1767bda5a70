"""Frost that ends a crop's season."""

import cropweave as cw
from cropweave_components.sources import CROPGRO


@cw.strategy(process="frost_kill", source=CROPGRO.at("subroutine FREEZE"))
class KillingFrost:
    """One night below a threshold kills the crop. The soil shelters a seed, and a growing point that is still in it.

    The two defaults are CROPGRO's for soybean, which loses all its leaves below FREEZ1 and stops for good below FREEZ2.
    We take the loss of all leaves as death, unless a seedling can grow again from below ground. The shelter is ours.
    """

    tmin: float = cw.input()
    emerged: bool = cw.input()
    development_stage: float = cw.input()
    mature: bool = cw.input()
    frost_kills: bool = cw.parameter("1", default=True)
    """False for a crop that survives any cold."""
    killing_temperature: float = cw.parameter("degC", default=-2.22, min=-60, max=10, symbol="FREEZ1")
    """A tmin below this kills a crop whose growing point is above ground."""
    sheltered_killing_temperature: float = cw.parameter("degC", default=-5.0, min=-60, max=10, symbol="FREEZ2")
    """While the growing point is in the soil, tmin must fall below this too."""
    sheltered_until_stage: float = cw.parameter("1", default=0.0, min=0, max=1, unconfirmed=True)
    """The development_stage at which the growing point leaves the soil."""
    killed_by_frost: bool = cw.output()

    def step(self) -> None:
        threshold = self.killing_temperature
        if self.development_stage < self.sheltered_until_stage:
            threshold = min(threshold, self.sheltered_killing_temperature)
        self.killed_by_frost = self.frost_kills and self.emerged and not self.mature and self.tmin < threshold
