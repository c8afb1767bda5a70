"""Units, written as in papers (`g m-2`), and the conversions between them."""

import collections
import functools
import math
import re
from fractions import Fraction
from typing import Any, NamedTuple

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
LONGEST = 100
"""Characters in a unit."""


class _Measure(NamedTuple):
    """A unit as a multiple of a product of base units."""

    size: Fraction
    powers: dict[str, int]


_EVERYDAY = {
    "s": _Measure(Fraction(1), {"s": 1}),
    "h": _Measure(Fraction(3600), {"s": 1}),
    "d": _Measure(Fraction(86400), {"s": 1}),
    "mm": _Measure(Fraction("1e-3"), {"m": 1}),
    "cm": _Measure(Fraction("1e-2"), {"m": 1}),
    "m": _Measure(Fraction(1), {"m": 1}),
    "ha": _Measure(Fraction("1e4"), {"m": 2}),
    "umol": _Measure(Fraction("1e-6"), {"mol": 1}),
    "mmol": _Measure(Fraction("1e-3"), {"mol": 1}),
    "mol": _Measure(Fraction(1), {"mol": 1}),
    "g": _Measure(Fraction(1), {"g": 1}),
    "kg": _Measure(Fraction("1e3"), {"g": 1}),
    "t": _Measure(Fraction("1e6"), {"g": 1}),
    "J": _Measure(Fraction(1), {"J": 1}),
    "MJ": _Measure(Fraction("1e6"), {"J": 1}),
    "W": _Measure(Fraction(1), {"J": 1, "s": -1}),
    "degC": _Measure(Fraction(1), {"K": 1}),
    "delta_degC": _Measure(Fraction(1), {"K": 1}),
}
"""Loading pint takes a quarter of a whole run from the command line, so these few convert without it."""

_EXPONENT = r"(?<=[^\W\d])(-?\d+(?:\.\d+)?)(?![\w.])"
"""A number that ends a word, as in `m-2`. Pint wants `**` before it."""
_PLAIN_POWER = re.compile(r"(?<=[^\W\d]|\))\s*\*\*\s*\(?[-+]?\d(?:\.\d+|/\d)?\)?(?![\w.]|[\s)]*\*\*)")
"""A power of one digit, of a symbol or a bracket."""

_PER_ACRE = r"\s*[/ ]\s*ac"
_FIELD_MEANINGS = {
    r"(?<=[/ ])ac(?![a-z])|(?:(?<=lb/)|(?<=lbs/)|(?<=ton/)|(?<=tons/))a\b": "acre",
    rf"\b(?:metric[ _]?tons?|mt|tons?(?!s?{_PER_ACRE})|tonnes?)\b": "tonne",
    r"\bmg(?=\s*[/ ]\s*ha\b)": "tonne",
    r"\b(?:grs?|gms?)\b(?![-\d*^])": "gram",
    r"\b(?:q|qt?ls?|quintals?)(?=\s*[/ ]\s*ha\b)": "decitonne",
    r"\bu(?=\s*[/ ]\s*(?:ha|acre)\b)": "count",
}
"""Where pint means something else: its `ton` is the short ton, `mt` a millitonne, `gr` the grain and `u` a dalton.

Only a ton per acre stays the short ton, as those who use acres mean it.
"""


@functools.cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


@functools.cache
def parse(unit: str) -> Any:
    """The pint unit for a text such as `umol m-2 s-1`."""
    refusal = InputError(f"'{shorten(unit)}' is not a unit. Write units like 'g m-2', 'degC d' or '1'.")
    if len(unit) > LONGEST:
        raise refusal
    text = re.sub(_EXPONENT, r"**\1", spell_out(unit))
    if not _has_small_powers(text):
        raise refusal
    try:
        return _registry().parse_units(text)
    except Exception as error:  # pint's parser raises many unrelated types
        raise refusal from error


def spell_out(unit: str) -> str:
    """With the field's words replaced by those that mean the same to any library of units."""
    text = unit.replace("°C", "degC")
    for pattern, meant in _FIELD_MEANINGS.items():
        text = re.sub(pattern, meant, text, flags=re.IGNORECASE)
    return text


def _has_small_powers(text: str) -> bool:
    """Pint would work out any power, such as `Pa**9**9**9`, however long it takes."""
    from pint.util import string_preprocessor

    arithmetic = string_preprocessor(text)  # which spells out `^`, `²` and `squared`
    powers_of_brackets = re.findall(r"\)\s*\*\*", arithmetic)
    return len(powers_of_brackets) <= 1 and "**" not in _PLAIN_POWER.sub("", arithmetic)


def shorten(text: str) -> str:
    """As much of a user's text as a message should quote."""
    return text if len(text) <= LONGEST else f"{text[: LONGEST // 2]}..."


@functools.cache
def conversion(source: str, target: str) -> Conversion:
    """How to convert from one unit to another."""
    if source == target:
        return SAME
    source_measure = _in_base_units(source)
    target_measure = _in_base_units(target)
    if source_measure and target_measure and source_measure.powers == target_measure.powers:
        scale = source_measure.size / target_measure.size
        if 1e-300 < scale < 1e300:
            return Conversion(_round_off(float(scale)))
    return _conversion_by_pint(source, target)


def _conversion_by_pint(source: str, target: str) -> Conversion:
    import pint

    quantity = _registry().Quantity
    try:
        offset = quantity(0.0, parse(source)).to(parse(target)).magnitude
        scale = quantity(1.0, parse(as_difference(source))).to(parse(as_difference(target))).magnitude
    except (pint.PintError, ArithmeticError) as error:
        raise InputError(f"{source} does not convert to {target}") from error
    if not 0 < abs(scale) < math.inf:
        raise InputError(f"{source} is too far from {target} to convert")
    return Conversion(_round_off(scale), _round_off(offset))


def _round_off(number: float) -> float:
    # pint's factors carry rounding noise, such as 999.9999999999999 for 1000.
    return float(f"{number:.15g}")


def are_alike(one: str, other: str) -> bool:
    """Whether two units measure the same kind of thing."""
    one_measure = _in_base_units(as_difference(one))
    other_measure = _in_base_units(as_difference(other))
    if one_measure and other_measure:
        return one_measure.powers == other_measure.powers
    return one == other or bool(parse(one).dimensionality == parse(other).dimensionality)


def _in_base_units(unit: str) -> _Measure | None:
    """A product of everyday units in terms of their bases. None for any other unit."""
    if unit.strip() == "degC" or len(unit) > LONGEST:  # degC alone is a temperature, whose conversion has an offset
        return None
    size = Fraction(1)
    powers = collections.Counter[str]()
    for word in unit.split():
        match = re.fullmatch(r"(?P<name>\D+?)(?P<exponent>-?\d)?", word)
        if not match or match["name"] not in _EVERYDAY:
            return None
        factor = _EVERYDAY[match["name"]]
        exponent = int(match["exponent"] or 1)
        size *= factor.size**exponent
        for base, power in factor.powers.items():
            powers[base] += power * exponent
    return _Measure(size, {base: power for base, power in powers.items() if power})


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
