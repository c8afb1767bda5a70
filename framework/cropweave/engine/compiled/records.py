"""Lays a run's storage out as one record, in words of eight bytes."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from cropweave.declare.variables import Value
from cropweave.engine.codegen.storage import Storage, StorageField
from cropweave.engine.compiler.tree import FAULT_WORD


class Records:
    """A float is kept as its bits, and a bool as 0 or 1. The single ports of a strategy follow one another."""

    def __init__(self, storage: Storage) -> None:
        self.fields = dict(storage.fields)
        for name, record in storage.records.items():
            for port, kind in record.scalars.items():
                self.fields[f"{name}.{port}"] = StorageField(kind)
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
        """Values as the words that hold them."""
        return np.asarray(value, dtype=np.float64 if self.is_float(address) else np.int64).view(np.int64)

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
