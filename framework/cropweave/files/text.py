"""Reads whole files. All input is decoded here."""

import codecs
import contextlib
import os
import re
import stat
from collections.abc import Iterator
from pathlib import Path

from cropweave.errors import FileError, InputError, warn

FilePath = str | os.PathLike[str]

LARGEST_FILE = 200_000_000
"""Bytes. A century of hourly weather is about a quarter of it."""

FILES_READ: set[Path] = set()
"""Every input of this process, since a result in the user's hands does not know its files."""


_BYTE_ORDER_MARKS = (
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
_SAMPLE_BYTES = 4096
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")
"""As in text that is saved from a terminal."""


@contextlib.contextmanager
def blame_file(origin: FilePath) -> Iterator[None]:
    """Put the name of a file before any input error that does not name one."""
    try:
        yield
    except FileError:
        raise
    except InputError as error:
        raise FileError(f"{origin}: {error}") from error


def read_bytes(path: FilePath, largest: int = LARGEST_FILE) -> bytes:
    try:
        status = Path(path).stat()
        if not stat.S_ISREG(status.st_mode):
            kind = "a folder" if stat.S_ISDIR(status.st_mode) else "a device or a pipe"
            raise FileError(f"Cannot read {path}: it is {kind}. Name a file.")
        if status.st_size > largest:
            raise FileError(
                f"{path} has {status.st_size / 1e6:,.1f} MB, and the limit is {largest / 1e6:g} MB. "
                "Keep only the part that is needed."
            )
        FILES_READ.add(Path(path).resolve())
        return Path(path).read_bytes()
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise FileError(f"Cannot read {path}: {reason}.") from error


def read_text(path: FilePath, largest: int = LARGEST_FILE) -> str:
    """The text of a file in UTF-8, UTF-16 or Windows-1252, with every line ending in a line feed alone."""
    return decode(read_bytes(path, largest), str(path))


def decode(raw: bytes, origin: str) -> str:
    for signature, kind in _NOT_TEXT.items():
        if raw.startswith(signature):
            remedy = "Save or unpack it as plain text, such as CSV."
            if kind == "NetCDF":
                remedy = "If it is weather, give it to run or check as --weather, or to read_weather_grid."
            raise FileError(f"{origin} is {kind}, not text. {remedy}")
    encoding = _detect_wide_encoding(raw)
    try:
        text = raw.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise FileError(f"{origin} is damaged {encoding.upper()} text. Save it again, as UTF-8.") from error
        text = _decode_code_page(raw, origin)
    # Files that were joined have marks in the middle, and DOS ended each with Ctrl-Z.
    text = text.replace("\ufeff", "").replace("\x1a", "")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = _COLOUR_CODE.sub("", text)
    if "\0" in text:  # some programs pad lines with it
        text = "\n".join(line.strip("\0") for line in text.split("\n"))
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise FileError(f"{origin}, line {line}: this is not text. Save the file as plain text in UTF-8.")
    return text


def _decode_code_page(raw: bytes, origin: str) -> str:
    """Nothing marks a code page, but Western text seldom has three letters beyond ASCII in a row."""
    pieces = re.split(rb"([\x80-\xff]+)", raw)
    beyond_ascii = pieces[1::2]
    doubtful = [piece for piece in beyond_ascii if len(piece) > 2 or _is_utf_8(piece)]
    if doubtful:
        line = raw.count(b"\n", 0, raw.index(doubtful[0])) + 1
        warn(f"{origin} is read as Windows-1252, which may garble its text, as in line {line}. Save it as UTF-8.")
    texts = []
    for piece in pieces:
        encoding = "utf-8" if _is_utf_8(piece) else "cp1252"
        texts.append(piece.decode(encoding, errors="replace"))
    return "".join(texts)


def _is_utf_8(raw: bytes) -> bool:
    return "\ufffd" not in raw.decode(errors="replace")


def _detect_wide_encoding(raw: bytes) -> str | None:
    """UTF-16 or UTF-32, if the text is in one of them."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if raw.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows in the high byte of each character, which is mostly zero.
    even = raw[0:_SAMPLE_BYTES:2]
    odd = raw[1:_SAMPLE_BYTES:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 > low.count(0):
            return encoding
    return None
