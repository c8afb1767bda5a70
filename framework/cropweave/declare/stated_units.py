"""Units as people state them, in a table's header or after a number: `g/cm³`, `kg N/ha`, `vol%`, `yield_t_ha`."""

import contextlib
import re
import unicodedata
from typing import NamedTuple

from cropweave.declare import units
from cropweave.declare.variables import Variable
from cropweave.errors import InputError

_BY_VOLUME = "m3 m-3"
_ELEMENT = re.compile(r"(?:(?<=[gt])|(?<=lb|ha|ac|m2)|(?<=lbs))(?:[ _]|(?=(?-i:[NC])))([nc])\b", re.IGNORECASE)
"""As in `kg N/ha` or `kg/ha N`."""
_ELEMENT_NAMES = {"n": "nitrogen|nitrate|ammonium", "c": "carbon"}
_SPELLINGS = {
    r"\b(?:vol|v/v)\.?[ -]?%|% ?(?:by )?(?:vol(?:ume)?\.?|v/v)": "cL/L",
    r"\b(?:wt|mass|w/w)\.?[ -]?%|% ?(?:by |of )?(?:wt|weight|mass|w/w)": "g/hg",
    r"^(?:v/v|vol/vol)$": "L/L",
    r"%|\bpct\b": " percent ",
    r"^(?:fraction|frac|0-1)$": "1",
    r"^(?:deg(?:rees?)? ?|[°o] ?)?c$": "degC",
    r"^(?:deg(?:rees?)? ?|[°o] ?)?f$": "degF",
    r"^k$": "K",
    r"^(?:deg ?|[°o] ?)?c[ .]?d(?:ays?)?$": "degC d",
    r"\s*\bper\s+": "/",
    r"(?<=[gt])[ _](?:dm|dw)\b|^dm(?= ?[,;]? ?k?g)": "",
    r"^(?:plants?|seeds?|pl|no\.?|#)(?= ?/| \w+-\d)": "",
    r"\b(k?g|t)(?=(?:ha|m)-\d)": r"\1 ",
    r"^\s*/": "1/",
    r"^ac(?:re)?[- ]?in(?:ch(?:es)?)?(?:/ac(?:re)?)?$": "inch",
    r"^mm/ha$": "mm",
}

_SYMBOL = (
    r"(?:[cdkm]?m|in|inch|inches|ft|ha|ac|acre|[km]?g|gr|[dm]?t|tons?|tonnes?|q|lbs?|bu|m?l|gal|[km]?j|w|[hk]?pa|"
    r"[um]?mol|deg[cf]|°[cf]|[cfkn]|dm|d|day|h|hours?|s|pct|percent|%|ppm|frac|fraction|plants?|per)(?:-[1-3]|[23²³])?"
)
_UNIT_SUFFIX = re.compile(rf"(?:_in_|[_./-])((?:{_SYMBOL}[_/])*{_SYMBOL}|(?:k?g|t)(?:ha|m2))$")

_MENTION = re.compile(rf"(?:0\.1 )?(?:{_SYMBOL}[ /])*{_SYMBOL}")
_LONGEST_REMARK = 500


class NameWithUnit(NamedTuple):
    name: str
    unit: str


def find_conversion(stated: str, unit: str, meaning: str = "") -> units.Conversion:
    """From a unit as someone states it, to one of ours. `meaning` says what is measured, if that is known."""
    if stated == unit:
        return units.SAME
    refusal = f"the unit '{units.shorten(stated)}' does not convert to {unit}"
    text = unicodedata.normalize("NFKC", stated[: units.LONGEST + 1])
    element = _ELEMENT.search(text)
    if element and meaning and not re.search(_ELEMENT_NAMES[element[1].lower()], meaning, re.IGNORECASE):
        raise InputError(f"{refusal}: it counts only the {element[1].upper()}. Give the whole mass.")
    text = _respell(_ELEMENT.sub("", text))
    # Both are pure numbers, but water by mass is not water by volume.
    by_mass = unit == _BY_VOLUME and re.match(r"[mk]?g", text, re.IGNORECASE)
    if len(stated) <= units.LONGEST and not by_mass:
        for source, target in [*_list_readings(text, unit), (stated, unit)]:
            with contextlib.suppress(InputError):
                return units.conversion(source, target)
    raise InputError(f"{refusal}. Give the values in {unit}, and say so.")


def converts(stated: str, variable: Variable) -> bool:
    try:
        find_conversion(stated, variable.unit, variable.description)
    except InputError:
        return False
    return True


def _respell(stated: str) -> str:
    text = stated.replace("\u2212", "-").replace("^", "").replace("·", " ").strip()
    for pattern, meant in _SPELLINGS.items():
        text = re.sub(pattern, meant, text, flags=re.IGNORECASE).strip()
    return text


def _list_readings(text: str, unit: str) -> list[tuple[str, str]]:
    """What may be meant, as a source and a target, likeliest first. A day's amount may be stated as a rate."""
    if unit == "mm":  # nobody irrigates with millilitres on a hectare
        text = re.sub(r"(?i)\bml(?=[ /]ha)", "megaliter", text)
    if unit == "g cm-3":  # nor is a soil as light as milligrams in a cubic metre
        text = re.sub(r"(?i)\bmg(?=[ /]m-?3)", "t", text)
    if unit == "delta_degC":  # what is stated for a difference is one
        text = units.as_difference(text)
    lower_case = text.lower()
    # Capitals are mostly those of a heading, as in `KG/HA`. But among small letters, `M` is the prefix mega.
    has_capital_prefix = re.search(r"\b[MGTP](?:g|L|J|W|Pa)(?![A-Za-z])", text)
    spellings = [text, lower_case] if has_capital_prefix else [lower_case, text]
    targets = [unit, f"{unit} d-1"]
    if unit == "MJ m-2 d-1":
        targets.append("MJ m-2")
    return [(spelling, target) for target in targets for spelling in spellings]


def find_mentions(line: str) -> list[str]:
    """What may be units in a line of remarks: those in brackets, after the word `in`, or in a cell of their own."""
    mentions = []
    for piece in re.split(r"[,;:=#\t()\[\]]|\. ", line[:_LONGEST_REMARK]):
        text = re.split(r"(?:^|\s)in\s+(?=\S)", piece.strip(' ."'))[-1]
        is_height = text.lower() in ("m", "ft")  # which is usually that of the site
        if _MENTION.fullmatch(text.lower()) and not is_height:
            mentions.append(text)
    return mentions


def split_unit(column: str) -> NameWithUnit:
    """A column's name and any unit at its end, as in `irrigation_cm` or `grain_kg_ha`."""
    suffix = _UNIT_SUFFIX.search(column[: 2 * units.LONGEST])
    if not suffix or not suffix.start():
        return NameWithUnit(column, "")
    unit = re.sub(r"^(k?g|t)(ha|m2)$", r"\1/\2", suffix[1])
    unit = re.sub(r"(?<=[gt])_(n|c|dm)(?![a-z\d])", r" \1", unit.replace("_per_", "/").replace("per_", "/"))
    joint = " " if "-" in unit else "/"  # g_m-2 is a product, and g_m2 a ratio
    return NameWithUnit(column[: suffix.start()], unit.replace("_", joint))
