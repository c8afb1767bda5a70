"""Units as weather files spell them: `MJ/m^2/day`, `kW-hr/m^2/day`, `mp/h`, `0.1 °C`.

Pint reads few of these spellings, and cannot know that `mm` and `W m-2` both depend on the time between rows.
"""

import re
import unicodedata

from cropweave.declare.units import Conversion

DAY = 86_400
HOUR = 3_600
METRES_PER_FOOT = 0.3048

_PERIODS = {"day|d": DAY, "hour|hr|h": HOUR, "min": 60, "second|sec|s": 1}
"""In seconds. The keys of this table and of those below are patterns, for spellings without punctuation."""
_TEMPERATURES = {
    "c|celsius|celcius|centigrade": Conversion(),
    "f|fahrenheit": Conversion(1 / 1.8, -32 / 1.8),
    "k|kelvin": Conversion(1, -273.15),
}
_SIZES: dict[str, dict[str, float]] = {
    "energy": {
        "mj(m2)?": 1,
        "kj(m2)?": 1e-3,
        "jm2|wsm2": 1e-6,
        "jcm2": 1e-2,
        "kwh(r|our)?m2": 3.6,
        "wh(r|our)?m2": 3.6e-3,
        "calcm2|ly|langleys?": 0.04184,
    },
    "water": {
        "mm|millimet(re|er)s?|kgm2|lm2": 1,
        "cm": 10,
        "m(ofwater(equivalent)?|we)?": 1000,
        "in|inch|inches": 25.4,
        "m3ha1?": 0.1,
    },
    "duration": {"h|hrs?|hours?": 1, "min|minutes?": 1 / 60, "s|sec|seconds?": 1 / HOUR},
    "speed": {"m|met(re|er)s?": 1, "km": 1000, "mi|miles?": 1609.344, "ft": METRES_PER_FOOT, "nmi": 1852},
    "pressure": {"kpa": 1, "hpa|mb|mbars?|millibars?": 0.1, "pa": 1e-3, "mmhg": 0.133322, "inhg": 3.38639},
    "percent": {"%|percents?|pct": 1, "1|01|fraction": 100},
}
_SHORTHANDS = {
    "w(atts?)?m2": "jm2s",
    "kwm2": "kjm2s",
    "mph": "mih",
    "kph|kmph": "kmh",
    "mps": "ms",
    "kn|kts?|knots?": "nmih",
}
_FACTOR = re.compile(r"(\d*\.\d+|\d+(?=\s+[a-z°%]))\s*(?=.)|(?:(1/100|hundredths?)|1/10|tenths?)(?: of)?(?: an?\b)?\s*")
"""A number before a unit, as in `0.1 mm` or `tenths of a degree C`."""


def find_conversion(unit: str, kind: str, step: int = DAY) -> Conversion | None:
    """From a unit to ours, for rows that are `step` seconds apart. None if it is not a unit of this kind.

    Ours are degC, kPa, percent and m s-1, and MJ m-2, mm and hours in a row.
    """
    factor, spelling = _parse_unit(unit)
    if kind == "temperature":
        return _find_temperature_conversion(spelling, factor)
    spelling = _expand_shorthand(spelling)
    for amount, size in _SIZES[kind].items():
        if re.fullmatch(amount, spelling):
            if kind != "speed":
                return Conversion(factor * size)
            if size > 1:  # a wind run, which is not given in metres or feet
                return Conversion(factor * size / step)
        if kind in ("pressure", "percent"):
            continue
        for period, seconds in _PERIODS.items():
            if re.fullmatch(f"({amount})({period})1?", spelling):
                our_period = 1 if kind == "speed" else step
                return Conversion(factor * size * (our_period / seconds))
    return None


def is_unit(text: str) -> bool:
    """Whether it is a unit of any kind of weather."""
    return any(find_conversion(text, kind) for kind in ("temperature", *_SIZES))


def _parse_unit(unit: str) -> tuple[float, str]:
    """The factor before a unit, and the rest of it without punctuation or the word `per`."""
    text = unicodedata.normalize("NFKC", unit).lower().strip()
    with_decimal_points = re.sub(r"(?<=\d),(?=\d)", ".", text)
    factor = 1.0
    if leading := _FACTOR.match(with_decimal_points):
        factor = float(leading[1] or (0.01 if leading[2] else 0.1))
        text = text[leading.end() :]
    text = re.sub(r"(?<![a-z])per(?![a-z])", "", text)
    return factor, re.sub(r"[^a-z0-9%]", "", text)


def _find_temperature_conversion(spelling: str, factor: float) -> Conversion | None:
    scale = re.sub(r"^a?(degrees?|deg|grad|o)?|(degrees?|deg)$", "", spelling)
    for pattern, to_celsius in _TEMPERATURES.items():
        if re.fullmatch(pattern, scale):
            return Conversion(to_celsius.scale * factor, to_celsius.offset)
    return None


def _expand_shorthand(spelling: str) -> str:
    for pattern, meaning in _SHORTHANDS.items():
        if re.fullmatch(pattern, spelling):
            return meaning
    return spelling
