"""Units as the headers of soil, trial and measurement tables spell them: `g/cm³`, `kg N/ha`, `vol%`."""

import contextlib
import re
import unicodedata

from cropweave.declare import units
from cropweave.errors import InputError

_BY_VOLUME = "m3 m-3"
_SPELLINGS = {
    r"\b(?:vol|v/v)\.?[ -]?%|% ?(?:by )?(?:vol(?:ume)?\.?|v/v)": "cL/L",
    r"\b(?:wt|mass|w/w)\.?[ -]?%|% ?(?:by |of )?(?:wt|weight|mass|w/w)": "g/hg",
    r"^(?:v/v|vol/vol)$": "L/L",
    r"%|\bpct\b": " percent ",
    r"^(?:fraction|frac|0-1)$": "1",
    r"^(?:deg(?:rees?)? ?|[°o] ?)?c$": "degC",
    r"^(?:deg(?:rees?)? ?|[°o] ?)?f$": "degF",
    r"(?<=[gt])[ _](?:n|dm|c)\b|\bplants?\b|^dm(?= ?[,;]? ?k?g)": "",
    r"\bmg(?=[ /](?:ha|m3|m-3))": "t",
    r"^\s*/": "1/",
}
_SIMPLE_UNIT = re.compile(r"(?:1|(?:1/)?(?:[^\W\d]+(?:-?\d)?[ /]*){1,5})")
"""Up to five symbols, each with a power of one digit at most."""


def find_conversion(stated: str, unit: str) -> units.Conversion:
    """From a unit as a table states it, to one of ours."""
    text = _respell(stated)
    if text == unit:
        return units.SAME
    # Both are pure numbers, but water by mass is not water by volume.
    by_mass = unit == _BY_VOLUME and re.match(r"[mk]?g", text, re.IGNORECASE)
    if not by_mass and _SIMPLE_UNIT.fullmatch(text[:40]):
        attempts = ((text.lower(), unit), (text, unit), (text.lower(), f"{unit} d-1"))
        for source, target in attempts:
            with contextlib.suppress(InputError):
                return units.conversion(source, target)
    raise InputError(f"the unit '{stated}' does not convert to {unit}. Give the values in {unit}, and say so.")


def _respell(stated: str) -> str:
    text = unicodedata.normalize("NFKC", stated)
    text = text.replace("\u2212", "-").replace("^", "").replace("·", " ").strip()
    for pattern, meant in _SPELLINGS.items():
        text = re.sub(pattern, meant, text, flags=re.IGNORECASE).strip()
    return text
