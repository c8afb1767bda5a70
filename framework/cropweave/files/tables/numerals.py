"""Numbers as people spell them."""

import math
import re
from collections.abc import Iterable

from cropweave.errors import InputError

MISSING_WORDS = frozenset({"", "na", "n/a", "n.a.", "#n/a", "nan", "none", "null", "<na>", "nat", "-", "--", "."})
MISSING_CODES = frozenset({-99.0, -99.9, -999.0, -999.9, -9999.0})

_PLAIN = str.maketrans("\u2212\u2010\u2011\u2013\u2014\u00a0\u202f\u2009\u2019\uff0e", "-----   '.")
_EITHER = r"[+-]?[1-9]\d{0,2}[.,]\d{3}"
_AMBIGUOUS = re.compile(_EITHER)
_DECIMAL = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?")
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([ ',.])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")


def decimal_marks(cells: Iterable[str]) -> str:
    """Those of the point and the comma that some cell shows to be a decimal mark."""
    text = "\n".join(cells).replace("\u2212", "-")
    shows = r"(?m)^ *(?!{either} *$)[+-]?(?:\d*|\d{{1,3}}(?:[^\d\n{mark}]\d{{3}})+)[{mark}]\d+ *$"
    return "".join(mark for mark in ".," if mark in text and re.search(shows.format(either=_EITHER, mark=mark), text))


def is_missing(text: str) -> bool:
    try:
        return math.isnan(number := number_in(text)) or number in MISSING_CODES
    except InputError:
        return False


def number_in(text: str, marks: str = ".") -> float:
    """The number in a cell, or NaN if it is missing. `marks` are the decimal marks that its table is known to use."""
    if marks == "." and "_" not in text:
        try:
            if not math.isinf(number := float(text)):
                return number
        except ValueError:
            pass
    plain = (text if text.isascii() else text.translate(_PLAIN)).strip().removeprefix("'")
    if plain.lower() in MISSING_WORDS:
        return math.nan
    if _AMBIGUOUS.fullmatch(plain) and plain[-4] != marks:
        whole, decimal = plain[:-4] + plain[-3:], f"{plain[:-4]}.{plain[-3:]}"
        raise InputError(f"'{plain}' could be {whole} or {decimal}. Write {whole}, or {plain}0 for the fraction.")
    if _DECIMAL.fullmatch(plain):
        number = float(plain.replace(",", "."))
    elif grouped := _GROUPED.fullmatch(plain):
        number = float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    elif plain.startswith("="):
        raise InputError(f"the formula {plain[:40]} has no saved value. Open the file in a spreadsheet and save it.")
    else:
        number = math.inf
    if math.isinf(number):
        raise InputError(f"'{plain[:40]}' is not a number. Write a number alone, or leave the cell empty.")
    return number
