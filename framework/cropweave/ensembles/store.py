"""A folder that keeps each batch as it is done, so that an interrupted ensemble can go on."""

import enum
import hashlib
import json
import types
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from cropweave.declare.strategy import declaration_of, is_strategy
from cropweave.engine import references
from cropweave.ensembles.design import Design
from cropweave.ensembles.results import MemberResults
from cropweave.ensembles.workers import BatchResult
from cropweave.errors import InputError
from cropweave.files.saving import replace_file
from cropweave.files.text import FilePath, read_text

FORMAT = 1
_INDEX = "ensemble.json"
_NO_EFFECT = {"origin", "readings", "remarks", "presets", "description", "meaning", "recipe"}
"""Attributes that never change a number, so that a store outlasts moving the inputs to another folder."""


class Store:
    def __init__(self, folder: FilePath, design: Design, batch_size: int) -> None:
        self.folder = Path(folder)
        digest = hashlib.sha256()
        _feed(digest, (design.groups, [(each.name, each.labels) for each in design.factors], design.levels), {})
        index = {"format": FORMAT, "members": design.size, "batch_size": batch_size, "inputs": digest.hexdigest()}
        try:
            self.folder.mkdir(exist_ok=True)
            is_new = all(path.name.startswith(".") for path in self.folder.iterdir())
        except OSError as error:
            raise InputError(f"Cannot keep results in {folder}: {error.strerror}.") from error
        if is_new:
            with replace_file(self.folder / _INDEX) as draft:
                draft.write_text(json.dumps(index, indent=2), encoding="utf-8")
        try:
            held = json.loads(read_text(self.folder / _INDEX))
            version, inputs, self.batch_size = held["format"], held["inputs"], max(1, int(held["batch_size"]))
        except (InputError, ValueError, KeyError, TypeError) as error:
            raise InputError(f"{folder} is neither empty nor the store of an ensemble. Name a new folder.") from error
        if version not in range(1, FORMAT + 1):
            raise InputError(f"{folder} has format {version}, but this cropweave reads formats up to {FORMAT}.")
        if inputs != index["inputs"]:
            raise InputError(
                f"{folder} holds another ensemble: its model, data, factors, outputs or engine differ. Name a new one."
            )

    def _path(self, number: int) -> Path:
        return self.folder / f"batch-{number:06}.npz"

    def read(self, number: int) -> BatchResult | None:
        """None if the batch is still to be run, or is damaged."""
        try:
            with self._path(number).open("rb") as file, np.load(file, allow_pickle=False) as held:
                about = json.loads(held["about"].item())
                arrays = {field.name: held[field.name] for field in attrs.fields(MemberResults)}
                arrays["reasons"] = np.array(about["reasons"], dtype=object)[arrays["reasons"]]
                return BatchResult(MemberResults(**arrays), tuple(about["notes"]), about["provenance"])
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            return None

    def write(self, number: int, done: BatchResult) -> None:
        reasons, codes = np.unique(done.harvest.reasons, return_inverse=True)
        about = json.dumps({"reasons": reasons.tolist(), "notes": done.notes, "provenance": done.provenance})
        arrays: dict[str, Any] = attrs.asdict(done.harvest, recurse=False) | {"reasons": codes}
        # Dates from a worker carry empty metadata, of which older NumPy warns.
        arrays = {name: array.view(array.dtype.str) for name, array in arrays.items()} | {"about": about}
        with replace_file(self._path(number)) as draft:
            np.savez(draft, **arrays)


def _feed(digest: Any, thing: Any, seen: dict[int, Any]) -> None:
    """All that decides the results, the code of the strategies included, in the same way in any process."""
    if isinstance(thing, np.ndarray) and thing.dtype != object:
        digest.update(f"{thing.dtype}{thing.shape}".encode() + thing.tobytes())
    elif is_strategy(thing):
        methods = [references.fingerprint(getattr(thing, name)) for name in sorted(declaration_of(thing).methods)]
        _feed(digest, (declaration_of(thing).ports, methods), seen)
    elif isinstance(thing, type | types.FunctionType | enum.Enum):
        digest.update(str(getattr(thing, "__name__", None) or thing.name).encode())  # type: ignore[union-attr]
    elif attrs.has(type(thing)):
        if id(thing) not in seen:  # many groups share one weather and one model
            own = hashlib.sha256()
            fields = [each.name for each in attrs.fields(type(thing)) if each.name not in _NO_EFFECT]
            _feed(own, [getattr(thing, name) for name in fields], seen)
            seen[id(thing)] = own.digest(), thing
        digest.update(seen[id(thing)][0])
    elif isinstance(thing, Mapping | list | tuple | np.ndarray):
        digest.update(f"[{len(thing)}".encode())
        for each in thing.items() if isinstance(thing, Mapping) else thing:
            _feed(digest, each, seen)
    else:
        digest.update(f"{thing!r},".encode())
