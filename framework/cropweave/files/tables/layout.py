"""Finds the table in a file: its separator, its header, and any row of units."""

import contextlib
import csv
import datetime
import functools
import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import attrs

from cropweave.errors import FileError
from cropweave.files.dates import parse_spelling

Recognises = Callable[[str], bool]
"""Tells whether the name of a column is one that is expected."""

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
_WIDE_BRACKETS = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")
_LONE_HEADING = re.compile(r"[^\W\d][\w.]*( ?\([^()]*\))?")
_UNIT_WORDS = re.compile(
    r"(?:[mkcdµu]?(?:m|g|j|w|wh|pa|mol|l|s)|h|hr|hours?|d|days?|sec|[o°º]?[cfk]|deg[cfk]?|degrees?|celsius|fahrenheit"
    r"|kelvin|hpa|mb|mbar|bar|in|inch|inches|ft|mph|kph|knots?|ppm|ha|t|n|dm|cc|v|vol|per|percent|pct|fraction|ly"
    r"|langleys?|plants|y+|d+|m+|y+m+d+|y+d+|hh|date|iso|serial|units?|none|text)"
)


@attrs.define
class Row:
    number: int
    """Of its line, or of its row in a sheet, from 1."""
    cells: list[Any]


class Heading(NamedTuple):
    """`Field capacity (%)` is written `Field capacity`, and has the unit `%` and the name `field_capacity`."""

    written: str
    unit: str

    @property
    def name(self) -> str:
        return self.written.lower().replace(" ", "_")


class _Fit(NamedTuple):
    """How well a separator suits a text. Of two fits, the first field that differs decides."""

    has_known_names: bool
    values: int
    rows: int
    is_delimited: bool
    columns: int


class _Layout(NamedTuple):
    fit: _Fit
    separator: str
    header_line: int


class SplitText(NamedTuple):
    rows: list[Row]
    """From the header on, without comments and empty rows."""
    outside: list[Row]
    """The rows above the header, and the comments under it."""


def parse_heading(cell: object) -> Heading:
    text = " ".join(str(cell).translate(_WIDE_BRACKETS).split())
    parts = _HEADING.fullmatch(text[:200])
    if parts:
        return Heading(parts[1], parts[2].strip())
    return Heading(text, "")


def has_known_names(header: Sequence[Any], recognises: Recognises) -> bool:
    """Whether two or more of the names are expected."""
    return sum(recognises(parse_heading(cell).name) for cell in header) > 1


def is_comment(line: object) -> bool:
    return isinstance(line, str) and _COMMENT.match(line) is not None


def is_value(cell: object) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, int | float | datetime.date)
    return _is_number_or_date(cell)


@functools.lru_cache(maxsize=1024)
def _is_number_or_date(text: str) -> bool:
    """Cached, since cells repeat, and each is looked at for the header and again for the separator."""
    if _NUMBER.fullmatch(text.strip()):
        return True
    has_digit = any(map(str.isdigit, text[:60]))
    return has_digit and bool(parse_spelling(text).readings)


def width(cells: Sequence[Any]) -> int:
    """The number of cells, without the empty ones at the end."""
    count = len(cells)
    while count and not str(cells[count - 1]).strip():
        count -= 1
    return count


def is_units(cells: Sequence[Any]) -> bool:
    """Whether a row holds the units of the columns."""
    stripped = [str(cell).strip().lower() for cell in cells]
    texts = [text for text in stripped if text not in ("", "-", "1", "0-1")]
    if not texts:
        return "-" in stripped
    units = [text for text in texts if _is_unit(text)]
    # One letter could be anything, unless every cell is a unit.
    is_sure = len(units) == len(texts) > 1 or any(len(unit) > 1 or unit == "%" for unit in units)
    needed = 2 if len(texts) == 2 else len(texts) / 2
    return is_sure and len(units) >= needed and not any(map(is_value, texts))


def _is_unit(text: str) -> bool:
    if is_bracketed(text):
        return True
    words = re.findall(r"[^\W\d_²³¹]+", text)
    if not words:
        return "%" in text
    return all(map(_UNIT_WORDS.fullmatch, words))


def is_bracketed(text: str) -> bool:
    return text[:1] + text[-1:] in ("()", "[]")


def find_header(rows: Sequence[Row], recognises: Recognises | None) -> int | None:
    """The index of the row of column names: the one with most known names, or else the one above most values."""
    rows = rows[:HEADER_WITHIN]
    value_counts = [sum(map(is_value, row.cells)) for row in rows]
    names = {index: _names_in(row) for index, row in enumerate(rows) if not value_counts[index]}
    candidates = [index for index in names if len(names[index]) > 1]
    if not candidates:
        return None
    if recognises:
        known = {index: sum(map(recognises, names[index])) for index in candidates}
        best = max(candidates, key=lambda index: (known[index], len(names[index])))
        if known[best] > 1:
            return _find_first_alike(best, candidates, names, value_counts)
    # A row of units under a row of names is no header.
    candidates = [index for index in candidates if not (index - 1 in candidates and is_units(rows[index].cells))]
    below = _count_values_below(candidates, value_counts)
    best = max(candidates, key=lambda index: (below[index], len(names[index])))
    if recognises and not any(map(recognises, names[best])):
        best = _skip_rows_of_words(best, names, recognises)
    return _find_first_alike(best, candidates, names, value_counts)


def _skip_rows_of_words(row: int, names: Mapping[int, list[str]], recognises: Recognises) -> int:
    """A table's first rows may hold only words. Its header is then as wide, and has a known name."""
    above = row - 1
    while above in names and len(names[above]) == len(names[row]):
        if any(map(recognises, names[above])):
            return above
        above -= 1
    return row


def _names_in(row: Row) -> list[str]:
    return [parse_heading(cell).name for cell in row.cells if str(cell).strip()]


def _count_values_below(candidates: Sequence[int], value_counts: Sequence[int]) -> dict[int, int]:
    """The values between each possible header and the next."""
    below = {}
    for index, end in itertools.pairwise([*candidates, len(value_counts)]):
        filled = [count for count in value_counts[index:end] if count]
        if len(filled) == 1 and any(value_counts[end:]):
            below[index] = 0  # a row of facts about the site, under their own names
        else:
            below[index] = sum(filled)
    return below


def _find_first_alike(
    header: int, candidates: Iterable[int], names: Mapping[int, list[str]], value_counts: Sequence[int]
) -> int:
    """An earlier table of the same kind must not be taken for a title."""
    needed = max(2, len(names[header]) / 2)
    for index in candidates:
        if not any(value_counts[index:header]):
            continue
        shared = set(names[index]) & set(names[header])
        if len(shared) >= needed:
            return index
    return header


def split_rows(lines: Sequence[str], origin: str, recognises: Recognises | None) -> SplitText:
    kept = ["" if is_comment(line) else line for line in lines]
    separators: Sequence[str] = _SEPARATORS
    if declared := _DECLARED.fullmatch(lines[0]):
        kept[0] = ""
        if declared[1] != '"':
            separators = [declared[1]]
    layout = _choose_layout(kept, separators, recognises)
    first = _find_text(kept)
    comment = _find_comment_above_values(lines)
    if comment is not None:  # NumPy and KNMI write their header as a comment
        uncommented = [*kept[:comment], lines[comment].lstrip("#!/ "), *kept[comment + 1 :]]
        rival = _choose_layout(uncommented, separators, recognises)
        if rival and rival.header_line == comment + 1 and (not layout or rival.fit > layout.fit):
            kept, layout = uncommented, rival
    if layout:
        return SplitText(_split_strictly(kept, layout, origin), _split_outside(lines, kept, layout))
    if _LONE_HEADING.fullmatch(kept[first].strip()):  # a table of one column
        return SplitText([Row(number, [line.strip()]) for number, line in enumerate(kept, 1) if line.strip()], [])
    raise FileError(
        f"{origin}, line {first + 1}: expected a row of column names, "
        "separated by commas, semicolons, tabs or blanks. Add one above the values."
    )


def _find_comment_above_values(lines: Sequence[str]) -> int | None:
    """The index of the first comment that has a row with a value right under it."""
    filled = (index for index, line in enumerate(lines) if line.strip(" \t,;"))
    for upper, lower in itertools.pairwise(itertools.islice(filled, HEADER_WITHIN)):
        if is_comment(lines[upper]) and not is_comment(lines[lower]):
            cells = re.split(r'[\s,;|"]+', lines[lower])
            if any(map(is_value, cells)):
                return upper
    return None


def _split_outside(lines: Sequence[str], kept: Sequence[str], layout: _Layout) -> list[Row]:
    """`kept` has the lines with their comments blanked."""
    rows = []
    for number, (line, uncommented) in enumerate(zip(lines, kept, strict=True), 1):
        if number < layout.header_line:
            text = uncommented
        elif not uncommented:
            text = line
        else:
            continue
        cells = text.replace('"', "").split(None if layout.separator == _BLANKS else layout.separator)
        rows.append(Row(number, cells))
    return rows


def _find_text(lines: Sequence[str], start: int = 0) -> int:
    """The index of the first line from `start` on that is not empty, or `start` if there is none."""
    for index in range(start, len(lines)):
        if lines[index].strip():
            return index
    return start


def _choose_layout(lines: Sequence[str], separators: Iterable[str], recognises: Recognises | None) -> _Layout | None:
    """The separator under which most values fit a header, and the line of that header."""
    layouts = []
    start = "\n".join(itertools.islice(filter(str.strip, lines), HEADER_WITHIN))
    for separator in separators:
        if separator != _BLANKS and separator not in start:
            continue
        rows: list[Row] = []
        with contextlib.suppress(csv.Error):  # reading it in earnest says where
            rows.extend(itertools.islice(_split(lines, separator, 1, strict=False), HEADER_WITHIN))
        index = find_header(rows, recognises)
        if index is not None:
            header, *body = rows[index:]
            layouts.append(_Layout(_measure_fit(header, body, separator, recognises), separator, header.number))
    return max(layouts, key=lambda layout: layout.fit, default=None)


def _measure_fit(header: Row, body: Sequence[Row], separator: str, recognises: Recognises | None) -> _Fit:
    columns = width(header.cells)
    fitting = [row for row in body if width(row.cells) <= columns <= len(row.cells)]
    return _Fit(
        has_known_names=recognises is not None and has_known_names(header.cells, recognises),
        values=sum(is_value(cell) for row in fitting for cell in row.cells),
        rows=len(fitting),
        is_delimited=separator != _BLANKS,
        columns=columns,
    )


def _split_strictly(lines: Sequence[str], layout: _Layout, origin: str) -> list[Row]:
    rows: list[Row] = []
    try:
        rows.extend(_split(lines, layout.separator, layout.header_line, strict=True))
    except csv.Error as error:
        lines_read = rows[-1].number if rows else layout.header_line - 1
        faulty_line = _find_text(lines, lines_read) + 1
        raise FileError(f"{origin}, line {faulty_line}: {error}. Look for a stray quotation mark.") from error
    return rows


def _split(lines: Sequence[str], separator: str, first_line: int, strict: bool) -> Iterator[Row]:
    rest = itertools.islice(lines, first_line - 1, None)
    if separator == _BLANKS:
        for number, line in enumerate(rest, first_line):
            if words := _split_words(line):
                yield Row(number, words)
        return
    ended = (line.rstrip(" ") + "\n" for line in rest)
    reader = csv.reader(ended, delimiter=separator, skipinitialspace=True, strict=strict)
    number = first_line
    for cells in reader:
        if "".join(cells).strip():
            yield Row(number, cells)
        number = first_line + reader.line_num  # a quoted cell may span lines


def _split_words(line: str) -> list[str]:
    if not any(mark in line for mark in '"([\u00a0\u202f'):
        return line.split()
    # A no-break space that marks thousands must not split its number.
    line = re.sub(r"(?<=\d)[\u00a0\u202f](?=\d{3})", "'", line)
    words: list[str] = []
    for word in _WORD.findall(line):
        if word[0] in "([" and words and words[-1][-1:] not in ")]":
            words[-1] += f" {word}"  # a unit belongs to the name before it
        else:
            words.append(word.strip('"'))
    return words
