"""Units, written as in papers (`g m-2`), and the conversions between them."""

import collections
import functools
import re
from fractions import Fraction
from typing import Any

import attrs

from cropweave.errors import InputError


@attrs.frozen
class Conversion:
    """The straight line that takes a value from one unit to another."""

    scale: float = 1.0
    offset: float = 0.0

    def __call__(self, value: float) -> float:
        return value * self.scale + self.offset


SAME = Conversion()

_EVERYDAY: dict[str, tuple[str, dict[str, int]]] = {
    **{name: (size, {"s": 1}) for name, size in {"s": "1", "h": "3600", "d": "86400"}.items()},
    **{name: (size, {"m": 1}) for name, size in {"mm": "1e-3", "cm": "1e-2", "m": "1"}.items()},
    **{name: (size, {"mol": 1}) for name, size in {"umol": "1e-6", "mmol": "1e-3", "mol": "1"}.items()},
    **{name: (size, {"g": 1}) for name, size in {"g": "1", "kg": "1e3"}.items()},
    **{name: (size, {"J": 1}) for name, size in {"J": "1", "MJ": "1e6"}.items()},
    **dict.fromkeys(("degC", "delta_degC"), ("1", {"K": 1})),
    "W": ("1", {"J": 1, "s": -1}),
    "ha": ("1e4", {"m": 2}),
}
"""Loading pint takes a quarter of a whole run from the command line, so these few convert without it."""


@functools.cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


@functools.cache
def parse(unit: str) -> Any:
    """The pint unit for a text such as `umol m-2 s-1`."""
    text = re.sub(r"(?<=[^\W\d])(-?\d+(?:\.\d+)?)(?![\w.])", r"**\1", unit.replace("°C", "degC"))
    registry = _registry()
    try:
        return registry.parse_units(text)
    except Exception as error:  # pint's parser raises many unrelated types
        raise InputError(f"'{unit}' is not a unit. Write units like 'g m-2', 'degC d' or '1'.") from error


@functools.cache
def conversion(source: str, target: str) -> Conversion:
    """How to convert from one unit to another."""
    if source == target:
        return SAME
    (size, bases), (target_size, target_bases) = _in_bases(source), _in_bases(target)
    if size and target_size and bases == target_bases:
        return Conversion(float(f"{float(size / target_size):.15g}"))
    import pint

    quantity = _registry().Quantity
    try:
        offset = quantity(0.0, parse(source)).to(parse(target)).magnitude
        scale = quantity(1.0, parse(as_difference(source))).to(parse(as_difference(target))).magnitude
    except pint.PintError as error:
        raise InputError(f"{source} does not convert to {target}") from error
    # pint's factors carry rounding noise, such as 999.9999999999999 for 1000.
    return Conversion(float(f"{scale:.15g}"), float(f"{offset:.15g}"))


def are_alike(one: str, other: str) -> bool:
    """Whether two units measure the same kind of thing."""
    (size, bases), (other_size, other_bases) = _in_bases(as_difference(one)), _in_bases(as_difference(other))
    if size and other_size:
        return bases == other_bases
    return one == other or bool(parse(one).dimensionality == parse(other).dimensionality)


def _in_bases(unit: str) -> tuple[Fraction, dict[str, int]]:
    """The size of a product of everyday units, and its powers of their bases. The size is 0 for any other unit."""
    size, powers = Fraction(1), collections.Counter[str]()
    for word in unit.split() if unit.strip() != "degC" else ["?"]:
        found = re.fullmatch(r"(\D+?)(-?\d)?", word)
        if not found or found[1] not in _EVERYDAY:
            return Fraction(0), {}
        (own, bases), power = _EVERYDAY[found[1]], int(found[2] or 1)
        size *= Fraction(own) ** power
        powers.update({base: each * power for base, each in bases.items()})
    return size, {base: power for base, power in powers.items() if power}


def as_difference(unit: str) -> str:
    """The unit of a difference between two values: `delta_degC` for `degC`, else the same."""
    return {"degC": "delta_degC", "°C": "delta_degC", "degF": "delta_degF"}.get(unit, unit)


def product(first: str, second: str) -> str:
    """The unit of a product, with `s-1` and `s` cancelled where they meet."""
    factors = [factor for factor in as_difference(first).split() if factor != "1"]
    if f"{second}-1" in factors:
        factors.remove(f"{second}-1")
    else:
        factors.append(second)
    return " ".join(factors) or "1"
