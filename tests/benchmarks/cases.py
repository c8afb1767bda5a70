"""What the benchmark runs. Each case keeps its range checks on, and records what a plain run does."""

from collections.abc import Callable

import attrs

import cropweave as cw
from helpers.gecros_reference import field_of, model_of, table
from helpers.support import SHARED


@attrs.frozen
class Case:
    label: str
    engine: str
    arguments: Callable
    least_ratio: float = 0
    most_microseconds: float = 0
    members: int = 0
    swept: tuple[str, str] = ("extinction_coefficient", "0.5:0.8")


def glam_parti():
    # A cooler site than the example's gives a season as long as Lincoln's.
    return {"model": cw.load("glam-parti"), "latitude": -47}


def example(name):
    return lambda: {"model": cw.load(name)}


def canopy_days(name):
    return lambda: {"model": cw.load(name), "weather": cw.synthetic_weather(-27.5, days=365)}


def wheat_potential(profile):
    def arguments():
        field = field_of("wheat_potential", table(f"season_{profile}_wheat_potential"))
        return {"model": model_of("wheat_potential", profile), **field}

    return arguments


CO2 = ("co2", "350:550")
CASES = [
    Case("glam-parti, in an ensemble", "compiled", glam_parti, least_ratio=1700, members=3000),
    Case("wheat, in an ensemble", "compiled", example("wheat"), least_ratio=280, members=400),
    Case("gecros-wheat, in an ensemble", "compiled", example("gecros-wheat"), least_ratio=240, members=400, swept=CO2),
    Case("glam-parti", "compiled", glam_parti, least_ratio=300),
    Case("glam-parti", "python", glam_parti, least_ratio=5),
    Case("dcaps-wheat", "compiled", canopy_days("dcaps-wheat"), most_microseconds=15),
    Case("dcaps-sorghum", "compiled", canopy_days("dcaps-sorghum"), most_microseconds=15),
    Case("sq-wheatlai", "compiled", example("sq-wheatlai")),
    Case("wheat", "compiled", example("wheat")),
    Case("wheat", "python", example("wheat")),
    Case("gecros-wheat", "compiled", example("gecros-wheat")),
    Case("gecros-wheat", "python", example("gecros-wheat")),
]
if SHARED.is_dir():
    CASES += [
        Case("gecros v1, wheat_potential", "compiled", wheat_potential("v1"), least_ratio=130),
        Case("gecros v4, wheat_potential", "compiled", wheat_potential("v4"), least_ratio=60),
    ]
