"""The folder that keeps machine code between processes. Whatever goes wrong with it only costs time."""

import contextlib
import hashlib
import os
from pathlib import Path

import platformdirs

from cropweave.errors import FileError
from cropweave.files.saving import replace_file

_CHECKSUM_SIZE = hashlib.sha256().digest_size


def read_cached(key: str) -> bytes | None:
    """None if there is no such entry, or if it is damaged, since damaged machine code could do anything."""
    try:
        stored = _path_of(key).read_bytes()
    except OSError:
        return None
    content = stored[_CHECKSUM_SIZE:]
    return content if stored[:_CHECKSUM_SIZE] == _checksum_of(key, content) else None


def write_cached(key: str, content: bytes) -> None:
    path = _path_of(key)
    with contextlib.suppress(OSError, FileError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with replace_file(path) as draft:  # several processes may write it at once
            draft.write_bytes(_checksum_of(key, content) + content)


def _path_of(key: str) -> Path:
    return Path(os.environ.get("CROPWEAVE_CACHE") or platformdirs.user_cache_dir("cropweave")) / f"{key}.bin"


def _checksum_of(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode() + content).digest()
