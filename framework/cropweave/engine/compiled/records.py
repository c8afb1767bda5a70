"""Lays a run's storage out as one NumPy record, in words of eight bytes."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from cropweave.declare.variables import Value
from cropweave.engine.codegen.storage import Storage, StorageField
from cropweave.engine.job import DTYPES

WORD = 8


def _format(slot: StorageField) -> Any:
    if not slot.size:
        return DTYPES[slot.kind]
    # Numba crashes on an array of bools in a record.
    return (np.float64 if slot.kind is float else np.int64, (slot.size,))


class Records:
    """Each holder is a nested record. Its array fields overlay the run's own, which is how they are shared."""

    def __init__(self, storage: Storage) -> None:
        self.fields: dict[str, StorageField] = {
            f"{name}.{port}": StorageField(kind)
            for name, holder in storage.records.items()
            for port, kind in holder.scalars.items()
        }
        self.fields |= sorted(storage.fields.items(), key=lambda item: item[1].size)
        self.word: dict[str, int] = {}
        self.size = 0
        for address, slot in self.fields.items():
            self.word[address] = self.size
            self.size += slot.size or 1
        fields = {name: (_format(slot), self.word[name]) for name, slot in storage.fields.items()}
        self.record_types: dict[str, np.dtype[np.void]] = {}
        for name, holder in storage.records.items():
            addresses = {port: f"{name}.{port}" for port in holder.scalars} | holder.arrays
            base = min((self.word[address] for address in addresses.values()), default=0)
            self.record_types[name] = _record(
                {
                    port: (_format(self.fields[address]), self.word[address] - base)
                    for port, address in addresses.items()
                }
            )
            fields[name] = (self.record_types[name], base)
        self.dtype = _record(fields)

    def words_of(self, widths: dict[str, int]) -> list[int]:
        return [self.word[slot] + element for slot, width in widths.items() for element in range(width or 1)]

    def encode(self, address: str, value: Any) -> Any:
        """Values as the words that hold them."""
        kind = self.fields[address].kind
        if kind is bool and not self.fields[address].size:
            return np.asarray(value, dtype=np.uint8).astype("<i8").view(np.int64)  # a bool is its word's first byte
        return np.asarray(value, dtype=np.float64 if kind is float else np.int64).view(np.int64)

    def decode(self, words: Any, addresses: Iterable[str]) -> dict[str, Value]:
        whole, floats = words.tolist(), words.view(np.float64).tolist()
        found = {}
        for address in addresses:
            slot, word = self.fields[address], self.word[address]
            held = floats if slot.kind is float else whole
            found[address] = (
                tuple(map(slot.kind, held[word : word + slot.size])) if slot.size else slot.kind(held[word])
            )
        return found


def _record(fields: dict[str, tuple[Any, int]]) -> np.dtype[np.void]:
    ends = [word * WORD + np.dtype(form).itemsize for form, word in fields.values()]
    return np.dtype(
        {
            "names": list(fields),
            "formats": [form for form, _ in fields.values()],
            "offsets": [word * WORD for _, word in fields.values()],
            "itemsize": -(-max(ends, default=1) // WORD) * WORD,
        },
        align=True,
    )
