"""Finds the columns of a soil table that state no unit, and whose values suggest another than ours."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from cropweave.errors import join_words
from cropweave.inputs.soil.checks import LIMITS
from cropweave.inputs.soil.completion import FRACTIONS


class _Usual(NamedTuple):
    """Of some properties that a table would give in one unit."""

    properties: tuple[str, ...]
    low: float
    high: float
    """Between these lies the largest value in a profile of a field."""
    unit: str
    others: Mapping[str, float]
    """The units that surveys also use, each with its size in ours."""


_ORGANIC_UNITS = {"g/kg": 0.1, "dg/kg": 0.01, "fraction": 100}
_USUAL = (
    _Usual(LIMITS, 0.06, 1, "m3/m3", {"%": 0.01, "mm/m": 0.001}),
    _Usual(FRACTIONS, 1, 100, "%", {"g/kg": 0.1, "fraction": 100}),
    _Usual(("organic_carbon",), 0.05, 6, "%", _ORGANIC_UNITS),
    _Usual(("organic_matter",), 0.1, 10, "%", _ORGANIC_UNITS),
    _Usual(("bulk_density",), 0.3, 3, "g/cm3", {"cg/cm3": 0.01, "kg/m3": 0.001}),
    _Usual(("ksat",), 0.05, math.inf, "mm/d", {"m/s": 8.64e7, "cm/s": 8.64e5}),
    _Usual(("root_growth_factor",), 0, 1, "fraction", {"%": 0.01}),
    _Usual(("ph",), 2.5, 14, "pH", {"pH*10": 0.1}),
)


class Doubt(NamedTuple):
    properties: list[str]
    finding: str
    remedy: str


def doubt_units(numbers: Mapping[str, Sequence[float]], columns: Mapping[str, str]) -> Iterator[Doubt]:
    """`numbers` has the properties whose unit is not stated, and `columns` the column of each."""
    for usual in _USUAL:
        names = [name for name in usual.properties if name in numbers]
        largest = max((number for name in names for number in numbers[name] if number > 0), default=None)
        if largest is None or usual.low <= largest <= usual.high:
            continue
        units = [unit for unit, size in usual.others.items() if usual.low <= largest * size <= usual.high]
        if not units:
            continue
        first, *others = written = [columns[name] for name in names]
        finding = f"the largest value of {join_words(written)}, {largest:g}, is unlikely in {usual.unit}."
        remedy = f"If the unit is {' or '.join(units)}, name the column "
        remedy += " or ".join(f"'{first} ({unit})'" for unit in units)
        remedy += f", and likewise {join_words(others)}." if others else "."
        yield Doubt(names, finding, remedy)
