"""Imports a Python file that the user names."""

import importlib.util
import sys
import traceback
import types
from pathlib import Path

from cropweave.errors import InputError

_PREFIX = "cropweave_file_"


def modules() -> list[types.ModuleType]:
    return [module for name, module in list(sys.modules.items()) if name.startswith(_PREFIX)]


def import_file(path: Path) -> types.ModuleType:
    name = f"{_PREFIX}{path.stem}".replace(".", "_")
    if getattr(sys.modules.get(name), "__file__", None) == str(path.resolve()):
        return sys.modules[name]
    specification = importlib.util.spec_from_file_location(name, path.resolve())
    if not path.is_file() or specification is None:
        raise InputError(f"{path} is not a Python file.")
    sys.modules[name] = module = importlib.util.module_from_spec(specification)
    sys.path.append(str(path.resolve().parent))  # so that it can import the files beside it
    try:
        # From the source, since cached bytecode can miss an edit that is made within the same second.
        exec(compile(path.read_bytes(), str(path.resolve()), "exec"), vars(module))
    except Exception as error:
        del sys.modules[name]
        raise InputError(f"{path} failed to load{_line_of(error, path)}: {type(error).__name__}: {error}") from error
    return module


def _line_of(error: Exception, path: Path) -> str:
    lines = [
        frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path.resolve())
    ]
    return f" at line {lines[-1]}" if lines else ""
