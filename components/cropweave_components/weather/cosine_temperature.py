"""The simplest course of temperature through a day."""

import math

import cropweave as cw
from cropweave_components.sources import SQ_WHEAT_LAI

WARMEST_HOUR = 14.25


@cw.strategy(process="air_temperature", source=SQ_WHEAT_LAI.equation("14-15"))
class CosineAirTemperature:
    """One cosine wave a day, between the day's extremes.

    Eq 15 is misprinted, and stands for the fractions (1 + cos((2r - 1) pi / 16)) / 2, r = 1 to 8, at no stated times.
    A wave that peaks at 14:15 takes exactly those eight values at 1:30, 4:30, ..., and serves other times too.
    """

    tmin: float = cw.input()
    tmax: float = cw.input()
    solar_time: float = cw.input()
    air_temperature: float = cw.output()

    def step(self) -> None:
        fraction = (1 + math.cos(math.pi * (self.solar_time - WARMEST_HOUR) / 12)) / 2
        self.air_temperature = self.tmin + fraction * (self.tmax - self.tmin)
