"""Reads and writes whole files. All input is decoded here, and no output is left half written."""

import codecs
import contextlib
import os
import re
import stat
import tomllib
import uuid
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import Any

from cropweave.errors import InputError, unknown_name, warn
from cropweave.io.toml_faults import explained

FilePath = str | os.PathLike[str]

LARGEST_FILE = 200_000_000
"""Bytes. A century of hourly weather is about a quarter of it."""

FILES_READ: set[Path] = set()
"""Every input of this process, since a result in the user's hands does not know its files."""

_LARGEST_TOML = 20_000_000
_DEEPEST = 100

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a spreadsheet or a zip archive",
    b"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected spreadsheet",
    b"\x1f\x8b": "compressed",
    b"%PDF": "a PDF document",
    b"\x89HDF": "NetCDF",
    b"CDF\x01": "NetCDF",
    b"CDF\x02": "NetCDF",
}


def read_bytes(path: FilePath, largest: int = LARGEST_FILE) -> bytes:
    try:
        status = Path(path).stat()
        if not stat.S_ISREG(status.st_mode):
            kind = "a folder" if stat.S_ISDIR(status.st_mode) else "a device or a pipe"
            raise InputError(f"Cannot read {path}: it is {kind}. Name a file.")
        if status.st_size > largest:
            raise InputError(
                f"{path} has {status.st_size / 1e6:,.1f} MB, and the limit is {largest / 1e6:g} MB. "
                "Keep only the part that is needed."
            )
        FILES_READ.add(Path(path).resolve())
        return Path(path).read_bytes()
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', error)}.") from error


def read_text(path: FilePath, largest: int = LARGEST_FILE) -> str:
    """The text of a file in UTF-8, UTF-16 or Windows-1252, with every line ending in a line feed alone."""
    return decoded(read_bytes(path, largest), str(path))


def decoded(raw: bytes, origin: str) -> str:
    if kind := next((kind for start, kind in _NOT_TEXT.items() if raw.startswith(start)), None):
        raise InputError(f"{origin} is {kind}, not text. Save or unpack it as plain text, such as CSV.")
    encoding = _wide_encoding(raw)
    try:
        text = raw.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{origin} is damaged {encoding.upper()} text. Save it again, as UTF-8.") from error
        text = _from_code_page(raw, origin)
    # Files that were joined have marks in the middle, and DOS ended each with Ctrl-Z.
    text = text.replace("\ufeff", "").replace("\x1a", "").rstrip("\0")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{origin}, line {line}: this is not text. Save the file as plain text in UTF-8.")
    return text


def _from_code_page(raw: bytes, origin: str) -> str:
    """Nothing marks a code page, but Western text seldom has three letters beyond ASCII in a row."""
    pieces = re.split(rb"([\x80-\xff]+)", raw)
    doubtful = [piece for piece in pieces[1::2] if len(piece) > 2 or _is_utf_8(piece)]
    if doubtful:
        line = raw.count(b"\n", 0, raw.index(doubtful[0])) + 1
        warn(f"{origin} is read as Windows-1252, which may garble its text, as in line {line}. Save it as UTF-8.")
    return "".join(piece.decode("utf-8" if _is_utf_8(piece) else "cp1252", errors="replace") for piece in pieces)


def _is_utf_8(raw: bytes) -> bool:
    return "\ufffd" not in raw.decode(errors="replace")


def _wide_encoding(raw: bytes) -> str | None:
    if marked := next((encoding for mark, encoding in _MARKS if raw.startswith(mark)), None):
        return marked
    even, odd = raw[:4096:2], raw[1:4096:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 > low.count(0):
            return encoding
    return None


def read_toml(path: FilePath, keys: Iterable[str], newest_format: int = 1) -> dict[str, Any]:
    """A TOML file of ours, with only these keys. One with no `format` is of the first."""
    content = _parsed(read_text(path, _LARGEST_TOML), str(path))
    version = spelt_as(content, str(path), ["format"]).get("format", 1)
    if type(version) is not int:
        raise InputError(f"{path}: format must be a whole number without quotes, such as 1, not {version!r}.")
    if not 1 <= version <= newest_format:
        raise InputError(f"{path} has format {version!r}, but this cropweave reads formats up to {newest_format}.")
    return table_of({key: each for key, each in content.items() if key.lower() != "format"}, str(path), keys)


def _parsed(text: str, origin: str) -> dict[str, Any]:
    too_deep = InputError(f"{origin} nests tables or lists more than {_DEEPEST} deep. Flatten them.")
    if re.search(rf"(?m)^[^#=\n.]*(?:\.[^#=\n.,]+){{{_DEEPEST}}}", text):  # the parser is quadratic in a key's parts
        raise too_deep
    try:
        try:
            content = tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            content = tomllib.loads(text.replace("\u00a0", " "))
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        raise InputError(f"{origin} is not valid TOML: {explained(error, text)}") from error
    level: list[Any] = [content]
    for _ in range(_DEEPEST + 1):
        if any(isinstance(each, int) and abs(each) >= 2**63 for each in level):
            raise InputError(f"{origin} has a whole number of more than 18 digits. Write it like 1e20.")
        nested = (each.values() if isinstance(each, dict) else each for each in level if isinstance(each, dict | list))
        level = [inner for each in nested for inner in each]
    if level:
        raise too_deep
    return content


def table_of(content: object, where: str, keys: Iterable[str] | None = None) -> dict[str, Any]:
    """A TOML table. If `keys` are given it may have only those, in any letter case, and comes back with them."""
    if not isinstance(content, dict):
        raise InputError(f"{where} must be a table of names and values, not {content!r}.")
    if keys is None:
        return content
    known = list(keys)
    table = spelt_as(content, where, known)
    if unknown := [unknown_name("key", str(key), known) for key in table if key not in known]:
        raise InputError(f"{where}: {' '.join(unknown)}")
    return table


def spelt_as(content: dict[str, Any], where: str, keys: Collection[str]) -> dict[str, Any]:
    """The table, with those of its keys that differ from ours only in letter case spelt our way."""
    ours, table = {key.lower(): key for key in keys}, {}
    for key, entry in content.items():
        name = key if key in keys else ours.get(str(key).lower(), key)
        if name in table:
            raise InputError(f"{where} has {name} twice, in different letter case. Remove one.")
        table[name] = entry
    return table


def text_of(content: object, where: str) -> str:
    if not isinstance(content, str):
        raise InputError(f"{where} must be text in quotes, not {content!r}.")
    return content


def check_output(path: FilePath, suffixes: Iterable[str], inputs: Iterable[FilePath] = ()) -> Path:
    """Refuse an output file before the work that would fill it is done."""
    path, suffixes = Path(path), list(suffixes)
    if path.suffix.lower() not in suffixes:
        raise InputError(f"Cannot write {path}: the name must end in {' or '.join(suffixes)}.")
    try:
        if not path.parent.is_dir():
            raise InputError(f"Cannot write {path}: there is no folder {path.parent}.")
        if path.exists() and not path.is_file():
            raise InputError(f"Cannot write {path}: it is a folder or a device. Choose another name.")
        if path.exists() and any(Path(each).exists() and path.samefile(each) for each in inputs):
            raise InputError(f"Will not write over {path}, which is an input. Choose another name.")
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error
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
