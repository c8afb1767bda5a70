"""Writes files whole or not at all, and never over an input."""

import contextlib
import uuid
from collections.abc import Iterable, Iterator
from pathlib import Path

from cropweave.errors import FileError
from cropweave.files.text import FilePath


def check_output(path: FilePath, suffixes: Iterable[str], inputs: Iterable[FilePath] = ()) -> Path:
    """Refuse an output file before the work that would fill it is done."""
    path = Path(path)
    suffixes = list(suffixes)
    if path.suffix.lower() not in suffixes:
        raise FileError(f"Cannot write {path}: the name must end in {' or '.join(suffixes)}.")
    try:
        if not path.parent.is_dir():
            raise FileError(f"Cannot write {path}: there is no folder {path.parent}.")
        if path.exists() and not path.is_file():
            raise FileError(f"Cannot write {path}: it is a folder or a device. Choose another name.")
        if path.exists() and any(Path(source).exists() and path.samefile(source) for source in inputs):
            raise FileError(f"Will not write over {path}, which is an input. Choose another name.")
    except OSError as error:
        raise FileError(f"Cannot write {path}: {error.strerror}.") from error
    return path


@contextlib.contextmanager
def replace_file(path: FilePath) -> Iterator[Path]:
    """A draft file to write, which takes the place of `path` only once it is whole."""
    path = Path(path)
    draft = path.with_name(f".{uuid.uuid4().hex}{path.suffix}")
    try:
        yield draft
        draft.replace(path)
    except OSError as error:
        raise FileError(f"Cannot write {path}: {error.strerror or error}.") from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
