"""A clock that takes no notice of the length of the day."""

import cropweave as cw
from cropweave_components.sources import DCAPS


@cw.strategy(process="clock", source=DCAPS.at("the authors' program, v1.0"))
class SixToEighteenHours:
    """Every whole solar hour from 6 to 18. It misses the ends of a day that is longer than 14 hours."""

    tick: int = cw.input()
    solar_time: float = cw.output()
    step_duration: float = cw.output()

    def count(self) -> int:
        return 13

    def step(self) -> None:
        self.solar_time = 6.0 + self.tick
        self.step_duration = 1.0
