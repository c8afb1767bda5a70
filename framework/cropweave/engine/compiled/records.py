"""Lays a run's storage out as one NumPy record, in words of eight bytes."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from cropweave.declare.variables import Value
from cropweave.engine.codegen.storage import Storage, StorageField, StrategyRecord
from cropweave.engine.job import DTYPES

WORD = 8


class _Entry(NamedTuple):
    """One field of a NumPy record."""

    format: Any
    word: int
    """Where it begins, counted from the start of that record."""


class Records:
    """Each strategy's record is nested in the run's. Its arrays overlay the run's own, which is how they are shared."""

    def __init__(self, storage: Storage) -> None:
        self.fields = _fields_by_address(storage)
        self.word: dict[str, int] = {}
        """The first word of each address."""
        self.size = 0
        """The number of words in all."""
        for address, field in self.fields.items():
            self.word[address] = self.size
            self.size += field.size or 1

        entries = {name: _Entry(_format_of(field), self.word[name]) for name, field in storage.fields.items()}
        self.record_types: dict[str, np.dtype[np.void]] = {}
        for name, record in storage.records.items():
            entries[name] = self._lay_out_record(name, record)
            self.record_types[name] = entries[name].format
        self.dtype = _make_dtype(entries)

    def _lay_out_record(self, name: str, record: StrategyRecord) -> _Entry:
        addresses = {port: f"{name}.{port}" for port in record.scalars} | record.arrays
        first_word = min((self.word[address] for address in addresses.values()), default=0)
        entries = {}
        for port, address in addresses.items():
            entries[port] = _Entry(_format_of(self.fields[address]), self.word[address] - first_word)
        return _Entry(_make_dtype(entries), first_word)

    def words_of(self, widths: dict[str, int]) -> list[int]:
        """The positions of these addresses' words. A width is an array's number of elements, or 0 for one value."""
        words: list[int] = []
        for address, width in widths.items():
            first = self.word[address]
            words.extend(range(first, first + (width or 1)))
        return words

    def encode(self, address: str, value: Any) -> Any:
        """Values as the words that hold them."""
        field = self.fields[address]
        if field.kind is bool and not field.size:
            return np.asarray(value, dtype=np.uint8).astype("<i8").view(np.int64)  # a bool is its word's first byte
        return np.asarray(value, dtype=np.float64 if field.kind is float else np.int64).view(np.int64)

    def decode(self, words: Any, addresses: Iterable[str]) -> dict[str, Value]:
        """The values that a run's words hold at these addresses."""
        as_ints = words.tolist()
        as_floats = words.view(np.float64).tolist()
        values: dict[str, Value] = {}
        for address in addresses:
            field = self.fields[address]
            first = self.word[address]
            numbers = as_floats if field.kind is float else as_ints
            if field.size:
                values[address] = tuple(map(field.kind, numbers[first : first + field.size]))
            else:
                values[address] = field.kind(numbers[first])
        return values


def _fields_by_address(storage: Storage) -> dict[str, StorageField]:
    """In the order of their words: the records' scalars, and then the run's own fields, from the smallest."""
    fields = {}
    for name, record in storage.records.items():
        for port, kind in record.scalars.items():
            fields[f"{name}.{port}"] = StorageField(kind)
    for name in sorted(storage.fields, key=lambda name: storage.fields[name].size):
        fields[name] = storage.fields[name]
    return fields


def _format_of(field: StorageField) -> Any:
    if not field.size:
        return DTYPES[field.kind]
    # Numba crashes on an array of bools in a record.
    return (np.float64 if field.kind is float else np.int64, (field.size,))


def _make_dtype(entries: dict[str, _Entry]) -> np.dtype[np.void]:
    ends = [entry.word * WORD + np.dtype(entry.format).itemsize for entry in entries.values()]
    words = math.ceil(max(ends, default=1) / WORD)
    return np.dtype(
        {
            "names": list(entries),
            "formats": [entry.format for entry in entries.values()],
            "offsets": [entry.word * WORD for entry in entries.values()],
            "itemsize": words * WORD,
        },
        align=True,
    )
