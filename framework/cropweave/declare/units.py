"""Units, written as in papers (`g m-2`), and the conversions between them."""

import functools
import re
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

    @property
    def inverse(self) -> "Conversion":
        return Conversion(1.0 / self.scale, -self.offset / self.scale)


SAME = Conversion()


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
    """How to convert from one unit to another. Equal texts need no look-up, which keeps start-up quick."""
    if source == target:
        return SAME
    import pint

    quantity = _registry().Quantity
    try:
        offset = quantity(0.0, parse(source)).to(parse(target)).magnitude
        scale = quantity(1.0, parse(as_difference(source))).to(parse(as_difference(target))).magnitude
    except pint.PintError as error:
        raise InputError(f"{source} does not convert to {target}") from error
    # pint's factors carry rounding noise, such as 999.9999999999999 for 1000.
    return Conversion(float(f"{scale:.15g}"), float(f"{offset:.15g}"))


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
