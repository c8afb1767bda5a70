"""Numbers as people spell them."""

import math
import re
from collections.abc import Iterable

from cropweave.errors import InputError

MISSING_WORDS = frozenset({"", "na", "n/a", "n.a.", "#n/a", "nan", "none", "null", "<na>", "nat", "-", "--", "."})
MISSING_CODES = frozenset({-99.0, -99.9, -999.0, -999.9, -9999.0})

_PLAIN = str.maketrans("\u2212\u2010\u2011\u2013\u2014\u00a0\u202f\u2009\u2019\uff0e", "-----   '.")
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234: the mark may be for decimals or for thousands
_DECIMAL = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?")
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([ ',.])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")


def find_decimal_marks(cells: Iterable[str]) -> str:
    """Those of the point and the comma that some cell shows to be a decimal mark."""
    text = "\n".join(cells).replace("\u2212", "-")
    return "".join(mark for mark in ".," if _has_decimal_mark(text, mark))


def _has_decimal_mark(lines: str, mark: str) -> bool:
    """Whether some line is a number in which the mark can only come before decimals."""
    if mark not in lines:
        return False
    whole_part = rf"[+-]?(?:\d*|\d{{1,3}}(?:[^\d\n{mark}]\d{{3}})+)"
    return re.search(rf"(?m)^ *(?!{_AMBIGUOUS.pattern} *$){whole_part}[{mark}]\d+ *$", lines) is not None


def is_missing(text: str) -> bool:
    try:
        number = parse_number(text)
    except InputError:
        return False
    return math.isnan(number) or number in MISSING_CODES


def parse_number(text: str, marks: str = ".") -> float:
    """The number in a cell, or NaN if it is missing. `marks` are the decimal marks that its table is known to use."""
    if marks == "." and "_" not in text:  # the quick way, but Python would take 1_0 for 10
        try:
            number = float(text)
            if not math.isinf(number):
                return number
        except ValueError:
            pass
    if not text.isascii():
        text = text.translate(_PLAIN)
    plain = text.strip().removeprefix("'")
    if plain.lower() in MISSING_WORDS:
        return math.nan
    if _AMBIGUOUS.fullmatch(plain):
        before, mark, after = plain[:-4], plain[-4], plain[-3:]
        if mark != marks:
            whole = before + after
            raise InputError(
                f"'{plain}' could be {whole} or {before}.{after}. Write {whole}, or {plain}0 for the fraction."
            )
    if _DECIMAL.fullmatch(plain):
        number = float(plain.replace(",", "."))
    elif grouped := _GROUPED.fullmatch(plain):
        thousands, separator, decimals = grouped.groups(default="0")
        number = float(thousands.replace(separator, "") + "." + decimals)
    elif plain.startswith("="):
        raise InputError(f"the formula {plain[:40]} has no saved value. Open the file in a spreadsheet and save it.")
    else:
        number = math.inf
    if math.isinf(number):
        raise InputError(f"'{plain[:40]}' is not a number. Write a number alone, or leave the cell empty.")
    return number
