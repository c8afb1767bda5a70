"""Water vapour in the air."""

import math

import cropweave as cw
from cropweave_components.sources import GLAM


def saturation_vapour_pressure(
    temperature: float, at_zero: float = 0.6108, steepness: float = 17.27, offset: float = 237.3
) -> float:
    """In kPa, by Tetens's formula. Papers differ in its constants; the defaults are FAO's."""
    return at_zero * math.exp(steepness * temperature / (temperature + offset))


@cw.strategy(process="daytime_vpd", source=GLAM)
class TemperatureRangeVPD:
    """Daytime vapour pressure deficit from the range of temperature, with the dew point at the day's minimum."""

    tmin: float = cw.input()
    tmax: float = cw.input()
    daytime_vpd_share: float = cw.parameter("1", default=0.7, min=0, max=1, symbol="C_V", unconfirmed=True)
    """Daytime mean of the deficit, as a share of the deficit at the day's maximum."""
    min_vpd: float = cw.parameter("kPa", default=0.01, min=0, max=1, unconfirmed=True)
    """Deficit on a day with no range of temperature."""
    daytime_vpd: float = cw.output()

    def step(self) -> None:
        widest = saturation_vapour_pressure(self.tmax) - saturation_vapour_pressure(self.tmin)
        self.daytime_vpd = max(self.min_vpd, self.daytime_vpd_share * widest)
