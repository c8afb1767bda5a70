"""Small strategies with no science in them, for testing the framework."""

import enum
import math

import cropweave as cw

CELL = cw.Dimension("cell", capacity=4, count="cells")


class Gear(enum.IntEnum):
    LOW = 1
    HIGH = 2
    OFF = 5


@cw.strategy(process="counting")
class Counter:
    increment: float = cw.parameter("m", default=1.0, min=0, max=10, symbol="dx")
    """The daily rise."""
    distance: float = cw.state("m", min=0)

    def step(self):
        self.distance += self.increment


@cw.strategy(process="doubling")
class Doubler:
    distance: float = cw.input("m")
    doubled: float = cw.output("m", initial=-1.0)

    def step(self):
        self.doubled = 2 * self.distance


@cw.strategy(process="doubling")
class Multiplier:
    distance: float = cw.input("m")
    factor: float = cw.parameter("1", default=3.0)
    doubled: float = cw.output("m")

    def step(self):
        self.doubled = self.factor * self.distance


@cw.strategy(process="totalling")
class Total:
    doubled: float = cw.input("m")
    total: float = cw.state("m")

    def step(self):
        self.total += self.doubled


@cw.strategy(process="feedback")
class Feedback:
    doubled: float = cw.input("m")
    distance: float = cw.output("m")

    def step(self):
        self.distance = self.doubled + 2


@cw.strategy(process="finishing")
class Finish:
    distance: float = cw.input("m")
    goal: float = cw.parameter("m", default=3.0)
    arrived: bool = cw.output()

    def step(self):
        self.arrived = self.distance >= self.goal


@cw.strategy(process="gearing")
class Gearbox:
    """Off on day 0, low on days 1 and 2, high on days 3 and 4, and then off."""

    days_after_sowing: int = cw.input()
    gear: Gear = cw.output()

    def step(self):
        day = self.days_after_sowing
        self.gear = Gear.LOW if 1 <= day <= 2 else Gear.HIGH if 3 <= day <= 4 else Gear.OFF


@cw.strategy(process="closure")
class ReachTarget:
    doubled: float = cw.input("m")
    target: float = cw.input("m")
    distance: float = cw.unknown("m", min=0, max=10)

    def residual(self):
        return self.doubled - self.target


@cw.strategy(process="stacking")
class Stack:
    """Adds a cell each day, and a millimetre to every cell."""

    cells: int = cw.state(min=0)
    heights: list[float] = cw.state("mm", min=0, over=CELL)
    odd: list[bool] = cw.state(over=CELL)

    def step(self):
        self.cells += 1
        for i in range(self.cells):
            self.heights[i] += 1
            self.odd[i] = not self.odd[i]


@cw.strategy(process="flow")
class Sine:
    """A flow that rises and falls with the time of day, and a tally of the steps taken."""

    solar_time: float = cw.input()
    distance: float = cw.input("m")
    flow: float = cw.output("m s-1")
    steps: int = cw.state()

    def step(self):
        self.flow = self.distance * math.sin(math.pi * self.solar_time / 24)
        self.steps += 1
