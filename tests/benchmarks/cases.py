"""What the benchmark runs. Each case keeps its range checks on, and records what a plain run does."""

from collections.abc import Callable

import attrs

import cropweave as cw


@attrs.frozen
class Case:
    label: str
    engine: str
    arguments: Callable
    least_ratio: float = 0
    most_microseconds: float = 0


def glam_parti():
    # A cooler site than the example's gives a season as long as Lincoln's.
    return {"model": cw.load("glam-parti"), "latitude": -47}


CASES = [
    Case("glam-parti", "compiled", glam_parti, least_ratio=300),
    Case("glam-parti", "python", glam_parti, least_ratio=5),
]
