"""Lays a run's storage out as one record, in words of eight bytes."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from cropweave.declare.tables import make_unchecked
from cropweave.declare.variables import Value
from cropweave.engine.codegen.storage import SizedField, Storage, StorageField
from cropweave.engine.compiler.tree import FAULT_WORD


class Records:
    """A float is kept as its bits, and a bool as 0 or 1. The single ports of a strategy follow one another.

    A table or a list parameter is its length, and then its numbers: x and y by turns, for a table.
    """

    def __init__(self, storage: Storage) -> None:
        self.fields = dict(storage.fields)
        self._sized: dict[str, SizedField] = {}
        for name, record in storage.records.items():
            for port, kind in record.scalars.items():
                self.fields[f"{name}.{port}"] = StorageField(kind)
            for port, sized in record.sized.items():
                self.fields[f"{name}.{port}"] = StorageField(sized.kind, 1 + sized.size)
                self._sized[f"{name}.{port}"] = sized
        self.word: dict[str, int] = {}
        """The first word of each address."""
        self.size = FAULT_WORD + 1
        """The number of words in all."""
        for address, field in self.fields.items():
            self.word[address] = self.size
            self.size += field.size or 1

    def words_of(self, widths: dict[str, int]) -> list[int]:
        """The positions of these addresses' words. A width is an array's number of elements, or 0 for one value."""
        words: list[int] = []
        for address, width in widths.items():
            first = self.word[address]
            words.extend(range(first, first + (width or 1)))
        return words

    def is_float(self, address: str) -> bool:
        return self.fields[address].kind is float

    def encode(self, address: str, value: Any) -> Any:
        """Values as the words that hold them. There may be a row for each of several members."""
        words = np.asarray(value, dtype=np.float64 if self.is_float(address) else np.int64).view(np.int64)
        if address not in self._sized:
            return words
        axis = -2 if self._sized[address].is_table else -1
        members = words.shape[:axis]
        length = np.full((*members, 1), words.shape[axis], dtype=np.int64)
        return np.concatenate([length, words.reshape(*members, math.prod(words.shape[axis:]))], axis=-1)

    def decode(self, words: Any, addresses: Iterable[str]) -> dict[str, Value]:
        """The values that a run's words hold at these addresses."""
        as_ints = words.tolist()
        as_floats = words.view(np.float64).tolist()
        values: dict[str, Value] = {}
        for address in addresses:
            field = self.fields[address]
            first = self.word[address]
            numbers = as_floats if field.kind is float else as_ints
            if sized := self._sized.get(address):
                values[address] = _decode_sized(sized, as_ints[first], numbers[first + 1 : first + field.size])
            elif field.size:
                values[address] = tuple(map(field.kind, numbers[first : first + field.size]))
            else:
                values[address] = field.kind(numbers[first])
        return values


def _decode_sized(sized: SizedField, length: int, numbers: list[Any]) -> Value:
    if sized.is_table:
        return make_unchecked(numbers[2 * point : 2 * point + 2] for point in range(length))
    return tuple(map(sized.kind, numbers[:length]))
