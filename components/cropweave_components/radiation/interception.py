"""Global radiation that a canopy intercepts, and the daily coefficients that simpler crop models use."""

import enum
import math

import cropweave as cw
from cropweave_components.sources import DCAPS
from cropweave_components.weather.sine_day import CLEAR_SKY_TRANSMISSION

NO_RADIATION = 1e-200
"""Below this, in MJ m-2, a ratio of radiations could overflow."""


@cw.strategy(process="interception", source=DCAPS.equation("A76-A77"))
class BeamInterception:
    """Intercepts all radiation, the diffuse too, as black leaves intercept the beam."""

    irradiance: float = cw.input()
    beam_extinction: float = cw.input()
    lai: float = cw.input()
    intercepted_irradiance: float = cw.output("W m-2", min=0)
    """Global radiation that the canopy intercepts."""
    transmitted_irradiance: float = cw.output("W m-2", min=0)
    """Global radiation that passes the canopy."""

    def step(self) -> None:
        self.transmitted_irradiance = self.irradiance * math.exp(-self.beam_extinction * self.lai)
        self.intercepted_irradiance = self.irradiance - self.transmitted_irradiance


class IncidentRadiation(enum.IntEnum):
    HOURLY_SUM = 0
    DAILY_TOTAL = 1
    CLEAR_SKY = 2


@cw.strategy(process="daily_extinction", source=DCAPS.equation("A78"))
class DailyExtinction:
    """The one coefficient with which Beer's law would give the day's interception.

    The paper compares interception with the day's radiation. The clock's sum of radiation can be slightly more than
    that, and a dense canopy then has no coefficient, so the default compares it with the clock's sum.
    """

    intercepted_radiation: float = cw.input()
    transmitted_radiation: float = cw.input()
    radiation: float = cw.input()
    extraterrestrial_radiation: float = cw.input()
    lai: float = cw.input()
    k_day_reference: IncidentRadiation = cw.parameter("1", default=IncidentRadiation.HOURLY_SUM)
    """What counts as incident. The paper has `daily_total`; the authors' program has `clear_sky` in any weather."""
    k_day: float = cw.output("1", min=0)
    """Extinction coefficient for the day's global radiation; 0 if none, or all that is incident, is intercepted."""

    def step(self) -> None:
        passed = self.transmitted_radiation
        if self.k_day_reference == IncidentRadiation.DAILY_TOTAL:
            passed = self.radiation - self.intercepted_radiation
        elif self.k_day_reference == IncidentRadiation.CLEAR_SKY:
            passed = CLEAR_SKY_TRANSMISSION * self.extraterrestrial_radiation - self.intercepted_radiation
        defined = self.lai > 0 and passed > NO_RADIATION
        self.k_day = math.log1p(self.intercepted_radiation / passed) / self.lai if defined else 0.0
