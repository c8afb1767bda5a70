"""Gross photosynthesis, for a crop model that accounts for all its respiration itself."""

import cropweave as cw
from cropweave_components.canopy.energy_balance import STOMATAL_CO2_PER_VAPOUR
from cropweave_components.photosynthesis.fixed_ratio import GRAMS_PER_MICROMOLE, LEAST_GROSS_RATE
from cropweave_components.sources import GECROS, GECROS_V1


def gross_rate(net_assimilation: float, day_respiration: float) -> float:
    """In g CO2 m-2 s-1, from a leaf model's rates in umol m-2 s-1."""
    return max(LEAST_GROSS_RATE, GRAMS_PER_MICROMOLE * (net_assimilation + day_respiration))


@cw.strategy(process="water_limited_photosynthesis", source=GECROS_V1)
class WaterLimitedPhotosynthesis:
    """What a class of leaves fixes behind the stomata that its water allows.

    A leaf model that kept to the imposed conductance has the answer already. For any other, net assimilation falls in
    proportion to the conductance of the whole path of CO2, which is the rule of GECROS v1.
    """

    net_assimilation: float = cw.input()
    day_respiration: float = cw.input()
    conductance_was_imposed: bool = cw.input()
    open_resistance: float = cw.input(variable="potential.stomatal_resistance")
    limited_resistance: float = cw.input()
    co2_resistance: float = cw.input()
    gross_rate: float = cw.output()

    def step(self) -> None:
        self.gross_rate = gross_rate(self.net_assimilation, self.day_respiration)
        if not self.conductance_was_imposed:
            open_path = STOMATAL_CO2_PER_VAPOUR * self.open_resistance + self.co2_resistance
            limited_path = STOMATAL_CO2_PER_VAPOUR * self.limited_resistance + self.co2_resistance
            respiration = GRAMS_PER_MICROMOLE * self.day_respiration
            self.gross_rate = respiration + (self.gross_rate - respiration) * open_path / limited_path


@cw.strategy(process="canopy_photosynthesis", source=GECROS.at("Text 6, Spatial integration"))
class SunShadeGrossPhotosynthesis:
    """Adds up the sunlit and the shaded leaves: with ample water, as they are, and with a little more nitrogen."""

    sunlit_net: float = cw.input(variable="sunlit.potential.net_assimilation")
    shaded_net: float = cw.input(variable="shaded.potential.net_assimilation")
    sunlit_respiration: float = cw.input(variable="sunlit.potential.day_respiration")
    shaded_respiration: float = cw.input(variable="shaded.potential.day_respiration")
    sunlit_actual: float = cw.input(variable="sunlit.actual.gross_rate")
    shaded_actual: float = cw.input(variable="shaded.actual.gross_rate")
    sunlit_enriched: float = cw.input(variable="sunlit.actual.enriched.gross_rate")
    shaded_enriched: float = cw.input(variable="shaded.actual.enriched.gross_rate")
    potential_photosynthesis_rate: float = cw.output()
    gross_photosynthesis_rate: float = cw.output()
    enriched_photosynthesis_rate: float = cw.output()

    def step(self) -> None:
        sunlit = gross_rate(self.sunlit_net, self.sunlit_respiration)
        self.potential_photosynthesis_rate = sunlit + gross_rate(self.shaded_net, self.shaded_respiration)
        self.gross_photosynthesis_rate = self.sunlit_actual + self.shaded_actual
        self.enriched_photosynthesis_rate = self.sunlit_enriched + self.shaded_enriched
