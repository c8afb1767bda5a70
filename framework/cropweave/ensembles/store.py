"""A folder that keeps each batch as it is done, so that an interrupted ensemble can go on."""

import contextlib
import json
import tempfile
import uuid
import zipfile
from collections.abc import Iterator
from pathlib import Path

import attrs
import numpy as np

from cropweave.ensembles.design import Design
from cropweave.ensembles.fingerprints import Fingerprints, digest_data, find_releases, fingerprint_model
from cropweave.ensembles.results import BatchResult, MemberResults
from cropweave.errors import InputError, warn
from cropweave.files.saving import replace_file
from cropweave.files.text import FilePath, read_text

FORMAT = 1
_INDEX = "ensemble.json"
_ARRAY_NAMES = {field.name: field.name for field in attrs.fields(MemberResults)} | {"statistics": "tallies"}
"""What a batch's file calls each attribute of its results."""


class Store:
    def __init__(self, folder: FilePath, design: Design, batch_size: int) -> None:
        """One that already holds batches keeps its own `batch_size`."""
        self.folder = Path(folder)
        self.batch_size = batch_size
        occasion = uuid.uuid4()
        fingerprints = [fingerprint_model(wired, occasion) for wired in design.models]
        doubts = next(filter(None, (each.word_doubts() for each in fingerprints)), "")
        self._is_used = not doubts
        self._has_tried_writing = False
        if doubts:
            warn(
                f"Every member runs afresh, and nothing is kept in {folder}, because a change could go unseen: "
                f"{doubts}. Read such things once, into a constant outside the methods."
            )
            return
        self._digest = _digest_design(design, fingerprints)
        if _make_folder(self.folder):
            index = {"format": FORMAT, "members": design.size, "batch_size": batch_size, "inputs": self._digest}
            with replace_file(self.folder / _INDEX) as draft:
                draft.write_text(json.dumps(index, indent=2), encoding="utf-8")
        self._read_index()

    def _read_index(self) -> None:
        folder = self.folder
        try:
            index = json.loads(read_text(self.folder / _INDEX))
            version = index["format"]
            stored_digest = index["inputs"]
            self.batch_size = max(1, int(index["batch_size"]))
        except (InputError, ValueError, KeyError, TypeError) as error:
            raise InputError(f"{folder} is neither empty nor the store of an ensemble. Name a new folder.") from error
        if version not in range(1, FORMAT + 1):
            raise InputError(f"{folder} has format {version}, but this cropweave reads formats up to {FORMAT}.")
        if stored_digest != self._digest:
            raise InputError(
                f"{folder} holds another ensemble: its code, data, factors, outputs or engine differ, or other "
                "versions of cropweave and its libraries made it. Name a new folder."
            )

    def _path(self, number: int) -> Path:
        return self.folder / f"batch-{number:06}.npz"

    def read(self, number: int) -> BatchResult | None:
        """None if the batch is still to be run. The folder has then been found fit to take it."""
        if not self._is_used:
            return None
        result = self._read_batch(number)
        if result is None and not self._has_tried_writing:
            self._has_tried_writing = True
            with _blame_folder(self.folder), tempfile.TemporaryFile(prefix=".", dir=self.folder):
                pass
        return result

    def _read_batch(self, number: int) -> BatchResult | None:
        """None if its file is missing or damaged, or belongs elsewhere."""
        try:
            with self._path(number).open("rb") as file, np.load(file, allow_pickle=False) as stored:
                about = json.loads(stored["about"].item())
                if about["of"] != [self._digest, self.batch_size, number]:
                    return None
                arrays = {attribute: stored[name] for attribute, name in _ARRAY_NAMES.items()}
                arrays["reasons"] = np.array(about["reasons"], dtype=object)[arrays["reasons"]]
                return BatchResult(MemberResults(**arrays), tuple(about["notes"]), about["provenance"])
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            return None

    def write(self, number: int, result: BatchResult) -> None:
        if not self._is_used:
            return
        arrays = {name: getattr(result.members, attribute) for attribute, name in _ARRAY_NAMES.items()}
        reasons, arrays["reasons"] = np.unique(result.members.reasons, return_inverse=True)
        about = {"reasons": reasons.tolist(), "notes": result.notes, "provenance": result.provenance}
        about["of"] = [self._digest, self.batch_size, number]
        # Dates from a worker carry empty metadata, of which older NumPy warns.
        arrays = {name: array.view(array.dtype.str) for name, array in arrays.items()}
        with replace_file(self._path(number)) as draft:
            np.savez(draft, about=json.dumps(about), **arrays)


def _make_folder(folder: Path) -> bool:
    """Whether it is new or empty."""
    with _blame_folder(folder):
        folder.mkdir(exist_ok=True)
        return all(path.name.startswith(".") for path in folder.iterdir())


@contextlib.contextmanager
def _blame_folder(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot keep results in {folder}: {error.strerror}. Name another folder.") from error


def _digest_design(design: Design, fingerprints: list[Fingerprints]) -> str:
    """Of all that decides the results, in the same way in any process."""
    labels = [(factor.name, factor.dimension, factor.labels) for factor in design.factors]
    return digest_data((design.groups, labels, design.levels, fingerprints, find_releases(design.models)))
