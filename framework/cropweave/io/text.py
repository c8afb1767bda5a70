"""Reads and writes whole files. All input is decoded here, and no output is left half written."""

import codecs
import contextlib
import os
import tomllib
import uuid
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from cropweave.errors import InputError, unknown_name

FilePath = str | os.PathLike[str]


def read_text(path: FilePath) -> str:
    try:
        raw = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    encoding = "utf-16" if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        line = raw[: error.start].count(b"\n") + 1
        raise InputError(f"{path}, line {line}: this is not UTF-8 text. Save the file as UTF-8.") from error
    if "\0" in text:
        raise InputError(f"{path} is not UTF-8 text. Save it as UTF-8.")
    return text


def read_toml(path: FilePath, keys: Iterable[str], newest_format: int = 1) -> dict[str, Any]:
    """A TOML file of ours, with only these keys. One with no `format` is of the first."""
    try:
        content = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}.") from error
    version = content.pop("format", 1)
    if type(version) is not int or not 1 <= version <= newest_format:
        raise InputError(f"{path} has format {version!r}, but this cropweave reads formats up to {newest_format}.")
    return table_of(content, str(path), keys)


def table_of(content: object, where: str, keys: Iterable[str] | None = None) -> dict[str, Any]:
    """A TOML table, checked for unknown keys if `keys` are given."""
    if not isinstance(content, dict):
        raise InputError(f"{where} must be a table of names and values, not {content!r}.")
    known = list(content if keys is None else keys)
    if unknown := [unknown_name("key", key, known) for key in content if key not in known]:
        raise InputError(f"{where}: {' '.join(unknown)}")
    return content


def text_of(content: object, where: str) -> str:
    if not isinstance(content, str):
        raise InputError(f"{where} must be text in quotes, not {content!r}.")
    return content


def check_output(path: FilePath, suffixes: Iterable[str], inputs: Iterable[FilePath] = ()) -> Path:
    """Refuse an output file before the work that would fill it is done."""
    path, suffixes = Path(path), list(suffixes)
    if path.suffix.lower() not in suffixes:
        raise InputError(f"Cannot write {path}: the name must end in {' or '.join(suffixes)}.")
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: there is no folder {path.parent}.")
    if path.exists() and any(Path(each).exists() and path.samefile(each) for each in inputs):
        raise InputError(f"Will not write over {path}, which is an input. Choose another name.")
    return path


@contextlib.contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """A draft file to write, which takes the place of `path` only once it is whole."""
    path = Path(path)
    draft = path.with_name(f".{uuid.uuid4().hex}{path.suffix}")
    try:
        yield draft
        draft.replace(path)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
