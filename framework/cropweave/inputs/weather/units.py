"""Units as weather files spell them: `MJ/m^2/day`, `kW-hr/m^2/day`, `mp/h`, `0.1 °C`.

Pint reads few of these spellings, and cannot know that `mm` and `W m-2` both depend on the time between rows.
"""

import re
import unicodedata

from cropweave.declare.units import Conversion

DAY = 86_400
HOUR = 3_600

_PERIODS = {"day|d": DAY, "hour|hr|h": HOUR, "min": 60, "second|sec|s": 1}
_TEMPERATURES = {
    "c|celsius|celcius|centigrade": Conversion(),
    "f|fahrenheit": Conversion(1 / 1.8, -32 / 1.8),
    "k|kelvin": Conversion(1, -273.15),
}
_SIZES: dict[str, dict[str, float]] = {
    "energy": {
        "mj(m2)?": 1,
        "kj(m2)?": 1e-3,
        "jm2": 1e-6,
        "jcm2": 1e-2,
        "kwh(r|our)?m2": 3.6,
        "wh(r|our)?m2": 3.6e-3,
        "calcm2|ly|langleys?": 0.04184,
    },
    "water": {"mm|millimet(re|er)s?|kgm2|lm2": 1, "cm": 10, "m": 1000, "in|inch|inches": 25.4},
    "duration": {"h|hrs?|hours?": 1, "min|minutes?": 1 / 60, "s|sec|seconds?": 1 / HOUR},
    "speed": {"m|met(re|er)s?": 1, "km": 1000, "mi|miles?": 1609.344, "ft": 0.3048, "nmi": 1852},
    "pressure": {"kpa": 1, "hpa|mb|mbar|millibars?": 0.1, "pa": 1e-3, "mmhg": 0.133322},
    "percent": {"%|percent|pct": 1, "1|01|fraction": 100},
}
_SHORTHANDS = {
    "w(atts?)?m2": "jm2s",
    "kwm2": "kjm2s",
    "mph": "mih",
    "kph|kmph": "kmh",
    "mps": "ms",
    "kn|kts?|knots?": "nmih",
}
_FACTOR = re.compile(r"(\d*\.\d+|\d+(?=\s+[a-z°%]))\s*(?=.)|(?:1/10|tenths?(?: of)?(?: an?)?)\s*")


def conversion(unit: str, kind: str, step: int = DAY) -> Conversion | None:
    """From a unit to ours, for rows that are `step` seconds apart. None if it is not a unit of this kind.

    Ours are degC, kPa, percent and m s-1, and MJ m-2, mm and hours in a row.
    """
    text = unicodedata.normalize("NFKC", unit).lower().strip()
    factor = 1.0
    if leading := _FACTOR.match(re.sub(r"(?<=\d),(?=\d)", ".", text)):
        factor, text = float(leading[1] or 0.1), text[leading.end() :]
    text = re.sub(r"[^a-z0-9%]", "", re.sub(r"(?<![a-z])per(?![a-z])", "", text))
    if kind == "temperature":
        scale = re.sub(r"^a?(degrees?|deg|o)?", "", text)
        found = next((each for pattern, each in _TEMPERATURES.items() if re.fullmatch(pattern, scale)), None)
        return found and Conversion(found.scale * factor, found.offset)
    text = next((meant for pattern, meant in _SHORTHANDS.items() if re.fullmatch(pattern, text)), text)
    for amount, size in _SIZES[kind].items():
        if re.fullmatch(amount, text) and (kind != "speed" or size > 1):
            return Conversion(factor * size / (step if kind == "speed" else 1))  # a wind run, or a row's total
        for period, seconds in _PERIODS.items():
            if kind not in ("pressure", "percent") and re.fullmatch(f"({amount})({period})1?", text):
                return Conversion(factor * size * ((1 if kind == "speed" else step) / seconds))
    return None
