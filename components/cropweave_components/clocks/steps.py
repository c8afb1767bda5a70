"""Clocks with steps of one length."""

import math

import cropweave as cw
from cropweave_components.sources import DCAPS, OURS

MINUTES_IN_A_DAY = 1440


@cw.strategy(process="clock", source=DCAPS.equation("A73"))
class DaylightHours:
    """Every whole solar hour from sunrise to sunset, each standing for one hour."""

    tick: int = cw.input()
    day_length: float = cw.input()
    solar_time: float = cw.output()
    step_duration: float = cw.output()

    def count(self) -> int:
        if self.day_length <= 0:
            return 0
        # In polar day, hours 0 and 24 are the same moment.
        return min(24, math.floor(12 + self.day_length / 2) - math.ceil(12 - self.day_length / 2) + 1)

    def step(self) -> None:
        self.solar_time = float(math.ceil(12 - self.day_length / 2) + self.tick)
        self.step_duration = 1.0


@cw.strategy(process="clock", source=OURS)
class EveryHour:
    """All 24 whole hours, from 1 to 24."""

    tick: int = cw.input()
    solar_time: float = cw.output()
    step_duration: float = cw.output()

    def count(self) -> int:
        return 24

    def step(self) -> None:
        self.solar_time = self.tick + 1.0
        self.step_duration = 1.0


@cw.strategy(process="clock", source=OURS)
class EveryFewMinutes:
    """The middle of every step of a few minutes, by day and night. The last step ends at midnight, so may be short."""

    tick: int = cw.input()
    step_minutes: float = cw.parameter("min", default=5.0, min=1, max=MINUTES_IN_A_DAY)
    """Length of a step."""
    solar_time: float = cw.output()
    step_duration: float = cw.output()

    def count(self) -> int:
        return math.ceil(MINUTES_IN_A_DAY / self.step_minutes - 1e-9)

    def step(self) -> None:
        start = self.tick * self.step_minutes
        end = min(start + self.step_minutes, MINUTES_IN_A_DAY)
        self.solar_time = (start + end) / 120
        self.step_duration = (end - start) / 60
