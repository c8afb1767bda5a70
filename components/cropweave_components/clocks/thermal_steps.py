"""The clocks over which thermal time is integrated.

Their process is not `clock`, so that swapping in a daylight clock for photosynthesis cannot lose the night's warmth.
"""

import cropweave as cw
from cropweave_components.clocks.steps import EveryHour
from cropweave_components.sources import GECROS_V1, SQ_WHEAT_LAI


@cw.strategy(process="thermal_clock", source=SQ_WHEAT_LAI.equation(13))
class ThermalTimeSteps:
    """The middles of equal periods that cover day and night: in the paper, eight of three hours."""

    tick: int = cw.input()
    thermal_time_steps: int = cw.parameter("1", default=8, min=2, max=1440)
    """Number of periods in the day."""
    solar_time: float = cw.output()
    step_duration: float = cw.output()

    def count(self) -> int:
        return self.thermal_time_steps

    def step(self) -> None:
        self.step_duration = 24 / self.thermal_time_steps
        self.solar_time = (self.tick + 0.5) * self.step_duration


@cw.strategy(process="thermal_clock", source=GECROS_V1)
class ThermalTimeHours(EveryHour):
    """All 24 whole hours, from 1 to 24."""
