"""A made-up crop that compiles in a moment, and uses every kind of data that a member can have of its own."""

import enum
import math

import pandas as pd

import cropweave as cw


class Age(enum.IntEnum):
    SEED = 0
    YOUNG = 1
    OLD = 2


@cw.strategy(process="ageing")
class Ageing:
    tmin: float = cw.input()
    tmax: float = cw.input()
    sown: bool = cw.input()
    half_way: float = cw.parameter("degC d", default=150.0, min=0, max=5000)
    needed: float = cw.parameter("degC d", default=300.0, min=0, max=5000, symbol="TT")
    heat: float = cw.state("degC d")
    age: Age = cw.state()
    ripe: bool = cw.output(initial=False)

    def validate(self):
        if self.half_way > self.needed:
            raise ValueError("half_way must come before needed")

    def step(self):
        if self.sown:
            self.heat += max(0.0, (self.tmin + self.tmax) / 2 - 5)
            self.age = Age.OLD if self.heat >= self.half_way else Age.YOUNG
        self.ripe = self.heat >= self.needed


@cw.strategy(process="watering")
class Bucket:
    rain: float = cw.input()
    irrigation: float = cw.input()
    stored: float = cw.state("mm", min=0, carried=True)
    used: float = cw.output("mm", min=0)

    def start(self):
        self.stored = 100.0

    def step(self):
        self.used = 0.03 * self.stored
        self.stored += self.rain + self.irrigation - self.used


@cw.strategy(process="growing")
class Growing:
    used: float = cw.input("mm")
    age: Age = cw.input()
    tmax: float = cw.input(previous=True)
    days_after_sowing: int = cw.input()
    latitude: float = cw.input()
    co2: float = cw.input()
    gain: float = cw.parameter("g m-2 mm-1", default=2.0, min=0, max=10)
    bonus: float = cw.parameter("g m-2", default=1.0, min=0, max=5)
    ceiling: float = cw.parameter("g m-2", default=1e9, min=0)
    mass: float = cw.state("g m-2")
    room: float = cw.output("1")

    def step(self):
        if self.age != Age.SEED:
            small = 0.01 * (self.tmax + self.days_after_sowing + self.latitude)
            self.mass += self.gain * self.used * self.co2 / 400 + self.bonus * (self.age == Age.OLD) + small
        self.room = math.log(self.ceiling - self.mass)


@cw.strategy(process="growing")
class SteadyGrowing:
    age: Age = cw.input()
    rate: float = cw.parameter("g m-2", default=3.0)
    mass: float = cw.state("g m-2")

    def step(self):
        self.mass += self.rate * (self.age != Age.SEED)


CROP = cw.Composition(Ageing, Bucket, Growing, ends={"ripe": "it ripened"}, highlights=["mass", "stored"], name="toy")
WEATHER = cw.synthetic_weather(45, "1996-01-01", 8 * 365 + 2)


def weather_with(**changes):
    """`WEATHER` with constants for columns, or with a value for a spell: `rain=("1997-06-01", "1997-06-03", nan)`."""
    frame = WEATHER.to_pandas()
    for name, change in changes.items():
        first, last, value = change if isinstance(change, tuple) else (None, None, change)
        frame.loc[first:last, name] = value
    return cw.read_weather(frame, latitude=45)


def days_of(dates):
    return [str(each.date()) for each in pd.DatetimeIndex(dates)]
