"""The numbers in the columns of a weather table, with its marks for a missing value and for a trace."""

import math
import re
from collections.abc import Collection, Iterable, Sequence
from typing import Any

import attrs
import numpy as np

from cropweave.errors import FileError, InputError
from cropweave.files.tables.numerals import MISSING_CODES, is_missing, parse_number
from cropweave.files.tables.table import Table
from cropweave.inputs.weather.atmosphere import Floats
from cropweave.inputs.weather.spells import Flags

_TRACE = re.compile(r"t|tr\.?|traces?|< ?0?[.,]\d+")
_DIGIT = re.compile(r"\d")
_LARGEST_VALUE = 1e40
"""No weather is so large, and sums of it would overflow."""


@attrs.frozen
class Cells:
    table: Table
    missing_codes: Sequence[float]
    missing_words: Collection[str]

    def has_digits(self, label: str) -> bool:
        return any(_DIGIT.search(str(cell)) for cell in self.table.columns[label])

    def has_content(self, label: str) -> bool:
        """Whether some cell is neither empty nor marked as missing."""
        marks = {*self.missing_words, *(f"{code:g}" for code in self.missing_codes)}
        texts = map(_plain, self.table.columns[label])
        return any(text.removesuffix(".0") not in marks and not is_missing(text) for text in texts)

    def read_numbers(self, label: str) -> Floats:
        return self._parse(label, self.table.columns[label])

    def read_rain(self, label: str) -> tuple[Floats, Flags]:
        """The amounts, in which a trace is nothing, and the rows that have one."""
        cells = self.table.columns[label]
        marks = {cell for cell in cells if isinstance(cell, str)}
        traces = {mark for mark in marks if _TRACE.fullmatch(_plain(mark)) and _plain(mark) not in self.missing_words}
        is_trace = [isinstance(cell, str) and cell in traces for cell in cells]
        amounts = ["0" if trace else cell for cell, trace in zip(cells, is_trace, strict=True)]
        return self._parse(label, amounts), np.array(is_trace)

    def _parse(self, label: str, cells: list[Any]) -> Floats:
        if self.missing_words:
            cells = ["" if _plain(cell) in self.missing_words else cell for cell in cells]
        try:
            numbers = np.array(attrs.evolve(self.table, columns={label: cells}).numbers(label))
        except FileError:
            self._refuse_words(label, cells)
            raise
        too_large = np.abs(numbers) > _LARGEST_VALUE
        if too_large.any():
            row = int(too_large.argmax())
            raise self.table.error(row, label, f"{numbers[row]:g} cannot be weather. Correct it, or leave it empty.")
        return np.where(np.isin(numbers, self.missing_codes), np.nan, numbers)

    def _refuse_words(self, label: str, cells: Sequence[Any]) -> None:
        for row, cell in enumerate(cells):
            word = str(cell).strip()
            if not _DIGIT.search(word) and not is_missing(word):
                advice = f'If it marks a missing value, say so with --missing "{word[:40]}".'
                raise self.table.error(row, label, f"'{word[:40]}' is not a number. {advice}")


def peek_numbers(table: Table, labels: Iterable[str]) -> set[float]:
    """The numbers in those of these columns that a table has. A faulty cell is left for the reader to refuse."""
    texts = {text for label in labels if label in table.columns for text in table.texts(label)}
    numbers = {_peek(text, table) for text in texts}
    return {number for number in numbers if not math.isnan(number)} - MISSING_CODES


def replace_code(table: Table, label: str, code: float, meaning: str) -> list[str]:
    """A column, with a text in place of a number that is only a code."""
    return [meaning if _peek(text, table) == code else text for text in table.texts(label)]


def _peek(text: str, table: Table) -> float:
    try:
        return parse_number(text, table.decimal_marks)
    except InputError:
        return math.nan


def _plain(cell: object) -> str:
    return str(cell).strip().lower()
