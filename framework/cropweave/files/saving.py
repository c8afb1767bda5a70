"""Writes files whole or not at all, and never over an input."""

import contextlib
import os
import shutil
import stat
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
    with _make_draft(path):  # only trying shows whether a folder takes a file
        if path.exists() and any(Path(source).exists() and path.samefile(source) for source in inputs):
            raise FileError(f"Will not write over {path}, which is an input. Choose another name.")
    return path


@contextlib.contextmanager
def replace_file(path: FilePath) -> Iterator[Path]:
    """A draft file to write, which takes the place of `path` only once it is whole. A link and a mode are kept."""
    with _make_draft(Path(path)) as (draft, target):
        yield draft
        draft.replace(target)


@contextlib.contextmanager
def _make_draft(path: Path) -> Iterator[tuple[Path, Path]]:
    """An empty file, and the one beside it that `path` leads to."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{uuid.uuid4().hex}{path.suffix}")
    try:
        folder = target.parent if path.is_symlink() else path.parent
        if not folder.is_dir():
            raise FileError(f"Cannot write {path}: there is no folder {folder}.")
        _require_replaceable(path)
        draft.touch()
        with contextlib.suppress(OSError):  # the file may be new, and some disks have no modes
            shutil.copymode(target, draft)
        yield draft, target
    except OSError as error:
        raise FileError(f"Cannot write {path}: {error.strerror or error}.") from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _require_replaceable(path: Path) -> None:
    try:
        mode = path.stat().st_mode
    except FileNotFoundError:
        return
    if not stat.S_ISREG(mode):
        raise FileError(f"Cannot write {path}: it is a folder or a device. Choose another name.")
    if not mode & stat.S_IWUSR or not os.access(path, os.W_OK):  # an administrator has access to any file
        raise FileError(f"Cannot write {path}: it is read-only. Choose another name.")
