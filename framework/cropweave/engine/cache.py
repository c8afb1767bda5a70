"""The folder in which Numba keeps the machine code of each model between processes."""

import os
import shutil
import tempfile
from pathlib import Path

import platformdirs


def source_file(key: str, source: str) -> Path | None:
    """The driver's file, beside which Numba caches its code; or None if the cache cannot be written."""
    root = Path(os.environ.get("CROPWEAVE_CACHE") or platformdirs.user_cache_dir("cropweave"))
    path = root.absolute() / key / "driver.py"
    try:
        if not path.exists():
            root.mkdir(parents=True, exist_ok=True)
            _create(path, source)
    except OSError:
        return None
    return path if path.exists() and os.access(path.parent, os.W_OK) else None


def _create(path: Path, source: str) -> None:
    # The folder appears whole or not at all, since several processes may start at once.
    draft = Path(tempfile.mkdtemp(dir=path.parent.parent))
    try:
        (draft / path.name).write_text(source, encoding="utf-8")
        draft.rename(path.parent)
    except OSError:
        shutil.rmtree(draft, ignore_errors=True)


def discard(path: Path) -> None:
    shutil.rmtree(path.parent, ignore_errors=True)
