"""Finds the table in a file: its separator, its header, and any row of units."""

import contextlib
import csv
import datetime
import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from cropweave.errors import FileError
from cropweave.files.dates import spelling

Row = tuple[int, list[Any]]
"""The number of a line, and its cells."""
Recognises = Callable[[str], bool]

HEADER_WITHIN = 500
"""Rows that are not empty."""

_BLANKS = " "
_SEPARATORS = ("\t", ";", ",", "|", _BLANKS)
_DECLARED = re.compile(r'"?sep=(.)"?[,;\s]*', re.IGNORECASE)
# `#` also heads a column of row numbers, and starts labels such as #1 and a spreadsheet's #N/A.
_COMMENT = re.compile(r'\s*"?(?:!|//|```|#(?!(?:\d{0,3}|[A-Z/0]+[!?]|N/A)"?[,;\t]+[^,;\t]))')
_WORD = re.compile(r'"[^"]*"|\([^()]*\)|\[[^\[\]]*\]|\S+')
_NUMBER = re.compile(r"[+\-\u2212]?[.,]?\d[\d.,]*(?:[eE][+-]?\d+)? ?%?")
_HEADING = re.compile(r"(.*?\S)\s*[(\[]([^()\[\]]*)[)\]]")
_UNIT_WORDS = re.compile(
    r"(?:[mkcdµu]?(?:m|g|j|w|wh|pa|mol|l|s)|h|hr|hours?|d|days?|sec|[o°º]?[cfk]|deg[cfk]?|degrees?|celsius|fahrenheit"
    r"|kelvin|hpa|mb|mbar|bar|in|inch|inches|ft|mph|kph|knots?|ppm|ha|t|n|dm|cc|v|vol|per|percent|pct|fraction|ly"
    r"|langleys?|plants|y+|d+|m+|y+m+d+|y+d+|hh|date|iso|serial|units?|none|text)"
)


def heading_and_unit(cell: object) -> tuple[str, str]:
    text = " ".join(str(cell).split())
    parts = _HEADING.fullmatch(text[:200])
    return (parts[1], parts[2].strip()) if parts else (text, "")


def name_and_unit(cell: object) -> tuple[str, str]:
    """`Field capacity (%)` gives `field_capacity` and `%`."""
    heading, unit = heading_and_unit(cell)
    return heading.lower().replace(" ", "_"), unit


def is_comment(line: object) -> bool:
    return isinstance(line, str) and _COMMENT.match(line) is not None


def is_value(cell: object) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, int | float | datetime.date)
    return bool(_NUMBER.fullmatch(cell.strip()) or (any(map(str.isdigit, cell[:60])) and spelling(cell)[0]))


def width(cells: Sequence[Any]) -> int:
    """The number of cells, without the empty ones at the end."""
    count = len(cells)
    while count and not str(cells[count - 1]).strip():
        count -= 1
    return count


def is_units(cells: Sequence[Any]) -> bool:
    texts = [text for cell in cells if (text := str(cell).strip().lower()) not in ("", "-", "1", "0-1")]
    words = [re.findall(r"[^\W\d_²³¹]+", text) for text in texts]
    units = [
        text
        for text, parts in zip(texts, words, strict=True)
        if text[0] + text[-1] in ("()", "[]") or ((parts or "%" in text) and all(map(_UNIT_WORDS.fullmatch, parts)))
    ]
    sure = len(units) == len(texts) > 1 or any(len(unit) > 1 or unit == "%" for unit in units)
    most = 2 * len(units) >= len(texts) + (len(texts) == 2)
    dashes = "-" in (str(cell).strip() for cell in cells) and not texts
    return (dashes or (sure and most)) and not any(map(is_value, texts))


def header_in(rows: Sequence[Row], recognises: Recognises | None) -> int | None:
    """The index of the row of column names: the one with most known names, or else the one above most values."""
    rows = rows[:HEADER_WITHIN]
    values = [sum(map(is_value, cells)) for _, cells in rows]
    names = [[name_and_unit(cell)[0] for cell in cells if str(cell).strip()] for _, cells in rows]
    wordy = [index for index in range(len(rows)) if len(names[index]) > 1 and not values[index]]
    if recognises:
        known = {index: sum(map(recognises, names[index])) for index in wordy}
        best = max(wordy, key=lambda index: (known[index], len(names[index])), default=None)
        if best is not None and known[best] > 1:
            return _first_like(best, wordy, names, values)
    wordy = [index for index in wordy if index - 1 not in wordy or not is_units(rows[index][1])]
    below = {index: sum(values[index:end]) for index, end in itertools.pairwise([*wordy, len(rows)])}
    for index, following in itertools.pairwise(wordy):
        if sum(map(bool, values[index:following])) == 1 and any(values[following:]):
            below[index] = 0  # a row of facts about the site, under their own names
    best = max(wordy, key=lambda index: (below[index], len(names[index])), default=None)
    return None if best is None else _first_like(best, wordy, names, values)


def _first_like(header: int, wordy: Iterable[int], names: Sequence[list[str]], values: Sequence[int]) -> int:
    """An earlier table of the same kind must not be taken for a title."""
    shared = max(2, len(names[header]) / 2)
    others = (index for index in wordy if any(values[index:header]))
    return next((each for each in others if len(set(names[each]) & set(names[header])) >= shared), header)


def rows_in(lines: Sequence[str], origin: str, recognises: Recognises | None) -> list[Row]:
    """The rows of a text from its header on, without comments and empty rows."""
    declared = _DECLARED.fullmatch(lines[0])
    kept = ["" if is_comment(line) else line for line in lines]
    if declared:
        kept[0] = ""
    separators = [declared[1]] if declared and declared[1] != '"' else _SEPARATORS
    found = _best_layout(kept, separators, recognises)
    first = next((index for index, line in enumerate(kept) if line.strip()), 0)
    if not found and first and is_comment(lines[first - 1]):  # NumPy writes its header as a comment
        kept[first - 1] = lines[first - 1].lstrip("#!/ ")
        found = _best_layout(kept, separators, recognises)
    if not found and re.fullmatch(r"[^\W\d][\w.]*( ?\([^()]*\))?", kept[first].strip()):  # a table of one column
        return [(number, [line.strip()]) for number, line in enumerate(kept, 1) if line.strip()]
    if not found:
        raise FileError(
            f"{origin}, line {first + 1}: expected a row of column names, "
            "separated by commas, semicolons, tabs or blanks. Add one above the values."
        )
    separator, line = found
    rows: list[Row] = []
    try:
        rows.extend(_split(kept, separator, line, strict=True))
    except csv.Error as error:
        after = next(index for index in range(rows[-1][0] if rows else line - 1, len(kept)) if kept[index].strip())
        raise FileError(f"{origin}, line {after + 1}: {error}. Look for a stray quotation mark.") from error
    return rows


def _best_layout(
    lines: Sequence[str], separators: Iterable[str], recognises: Recognises | None
) -> tuple[str, int] | None:
    """The separator under which most values fit a header, and the line of that header."""
    scores = {}
    start = "\n".join(itertools.islice(filter(str.strip, lines), HEADER_WITHIN))
    for separator in (each for each in separators if each in start or each == _BLANKS):
        rows: list[Row] = []
        with contextlib.suppress(csv.Error):  # reading it in earnest says where
            rows.extend(itertools.islice(_split(lines, separator, 1, strict=False), HEADER_WITHIN))
        if (index := header_in(rows, recognises)) is not None:
            line, header = rows[index]
            fitting = [cells for _, cells in rows[index + 1 :] if width(cells) <= width(header) <= len(cells)]
            known = sum(recognises(name_and_unit(cell)[0]) for cell in header) if recognises else 0
            values = sum(is_value(cell) for cells in fitting for cell in cells)
            scores[separator, line] = known > 1, values, len(fitting), separator != _BLANKS, width(header)
    return max(scores, key=scores.__getitem__, default=None)


def _split(lines: Sequence[str], separator: str, first: int, strict: bool) -> Iterator[Row]:
    rest = itertools.islice(lines, first - 1, None)
    if separator == _BLANKS:
        yield from ((number, cells) for number, line in enumerate(rest, first) if (cells := _words(line)))
        return
    ended = (line.rstrip(" ") + "\n" for line in rest)
    reader = csv.reader(ended, delimiter=separator, skipinitialspace=True, strict=strict)
    number = first
    for cells in reader:
        if "".join(cells).strip():
            yield number, cells
        number = first + reader.line_num


def _words(line: str) -> list[str]:
    if not any(mark in line for mark in '"([\u00a0\u202f'):
        return line.split()
    words: list[str] = []
    for word in _WORD.findall(re.sub(r"(?<=\d)[\u00a0\u202f](?=\d{3})", "'", line)):
        if word[0] in "([" and words and words[-1][-1:] not in ")]":
            words[-1] += f" {word}"  # a unit belongs to the name before it
        else:
            words.append(word.strip('"'))
    return words
