"""The clock of three-hourly thermal time."""

import cropweave as cw
from cropweave_components.sources import SQ_WHEAT_LAI


@cw.strategy(process="clock", source=SQ_WHEAT_LAI.equation(13))
class EveryThreeHours:
    """The middles of the day's eight periods of three hours."""

    tick: int = cw.input()
    solar_time: float = cw.output()
    step_duration: float = cw.output()

    def count(self) -> int:
        return 8

    def step(self) -> None:
        self.solar_time = 3.0 * self.tick + 1.5
        self.step_duration = 3.0
