"""The folder in which Numba keeps the machine code of each model between processes."""

import functools
import os
import shutil
import sys
import tempfile
import types
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np
import platformdirs

from cropweave.engine.references import digest_of


@functools.cache
def engine_key() -> str:
    own_code = [path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py"))]
    return digest_of((sys.version, numba.__version__, np.__version__, own_code))


def through_cache(compile_: Callable[[Any, bool], Any], function: types.FunctionType, key: str, source: str) -> Any:
    """What `compile_(function, cached)` gives. `source` is kept beside the machine code."""
    if path := _source_file(key, source):
        function.__code__ = function.__code__.replace(co_filename=str(path))
        try:
            return compile_(function, True)
        except Exception as error:
            shutil.rmtree(path.parent, ignore_errors=True)  # it may be damaged
            if isinstance(error, numba.TypingError):
                raise
    return compile_(function, False)


def _source_file(key: str, source: str) -> Path | None:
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
