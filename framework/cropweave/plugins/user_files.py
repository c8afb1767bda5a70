"""Imports a Python file that the user names."""

import importlib.util
import sys
import traceback
import types
from pathlib import Path

from cropweave.errors import InputError

_PREFIX = "cropweave_file_"


def modules() -> list[types.ModuleType]:
    """The user's files that have been imported."""
    return [module for name, module in list(sys.modules.items()) if name.startswith(_PREFIX)]


def import_file(path: Path) -> types.ModuleType:
    name = f"{_PREFIX}{path.stem}".replace(".", "_")
    full_path = path.resolve()
    if getattr(sys.modules.get(name), "__file__", None) == str(full_path):
        return sys.modules[name]
    specification = importlib.util.spec_from_file_location(name, full_path)
    if not path.is_file() or specification is None:
        raise InputError(f"{path} is not a Python file.")
    module = importlib.util.module_from_spec(specification)
    sys.modules[name] = module
    sys.path.append(str(full_path.parent))  # so that it can import the files beside it
    try:
        # From the source, since cached bytecode can miss an edit that is made within the same second.
        code = compile(path.read_bytes(), str(full_path), "exec")
        exec(code, vars(module))
    except Exception as error:
        del sys.modules[name]
        where = _describe_line(error, path)
        raise InputError(f"{path} failed to load{where}: {type(error).__name__}: {error}") from error
    return module


def _describe_line(error: Exception, path: Path) -> str:
    """Words for the last line of the file that the error passed through, if it passed through any."""
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == str(path.resolve())]
    return f" at line {lines[-1]}" if lines else ""
