"""Reads our TOML files, and checks the tables and texts in them."""

import re
import tomllib
from collections.abc import Collection, Iterable
from typing import Any

from cropweave.declare.units import shorten
from cropweave.errors import FileError, InputError, unknown_name
from cropweave.files.text import FilePath, read_text

_LARGEST_TOML = 20_000_000
_DEEPEST = 100
_LONGEST_QUOTE = 200
_KEY_PART = r"""[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+'"""
_LONG_KEY = re.compile(rf"\.(?:[ \t\u00a0]*+(?:{_KEY_PART})[ \t\u00a0]*+\.){{{_DEEPEST}}}")
"""It is looked for beforehand, since the parser's time grows with the square of a key's parts."""
_CAUSES = {
    r"[\u201c\u201d\u2018\u2019\u201e]": 'Use straight quotation marks (").',
    r"[=\[,]\s*[\u2212\u2013]\s*\d": "Use a hyphen for a minus sign.",
    r"""^\s*[^=\[\]{}"'\s\d][^=]*$|^[^=\[\]]*$""": "Each line is name = value. Start a title or a remark with #.",
    r"=\s*(?!\d{4}-\d\d-\d\d)\d{1,4}([-./])\w+\1\d+": "Write a date as year-month-day, such as 1991-06-08.",
    r"=\s*[+-]?\d+,\d": "Write numbers with a decimal point, not a decimal comma, and no mark for thousands.",
    r"=\s*[+-]?(?:\.\d|\d+\.(?!\d))": "A decimal point needs a digit on each side.",
    r'"[^"]*\\': "Write a path with / in place of \\, or put it in 'single quotes'.",
    r"=\s*(?:True|False|TRUE|FALSE)\b": "Write true and false in lower case.",
    r"=\s*(?!true|false|inf|nan)[^\W\d]": "Put text in quotation marks.",
    r";": "Separate values with commas, and start a remark with #.",
}
"""Why a line is not TOML, in the terms of the person who typed it."""


def read_toml(path: FilePath, keys: Iterable[str], newest_format: int = 1) -> dict[str, Any]:
    """A TOML file of ours, with only these keys. One with no `format` is of the first."""
    content = _parse_toml(read_text(path, _LARGEST_TOML), str(path))
    try:
        _check_format(content, str(path), newest_format)
        entries = {key: entry for key, entry in content.items() if key.lower() != "format"}
        return as_table(entries, str(path), keys)
    except FileError:
        raise
    except InputError as error:  # the table that it names is the file
        raise FileError(str(error)) from error


def _check_format(content: dict[str, Any], origin: str, newest: int) -> None:
    version = _match_case(content, origin, ["format"]).get("format", 1)
    if type(version) is not int:
        raise FileError(f"{origin}: format must be a whole number without quotes, such as 1, not {version!r}.")
    if not 1 <= version <= newest:
        raise FileError(f"{origin} has format {version!r}, but this cropweave reads formats up to {newest}.")


def _parse_toml(text: str, origin: str) -> dict[str, Any]:
    if _LONG_KEY.search(text):
        raise _nesting_error(origin)
    try:
        try:
            content = tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            content = tomllib.loads(text.replace("\u00a0", " "))
    except RecursionError:
        raise _nesting_error(origin) from None
    except ValueError as error:
        raise FileError(f"{origin} is not valid TOML: {_explain(error, text)}") from error
    _check_depth_and_integers(content, origin)
    return content


def _check_depth_and_integers(content: dict[str, Any], origin: str) -> None:
    level: list[Any] = [content]
    for _ in range(_DEEPEST + 1):
        below: list[Any] = []
        for entry in level:
            if isinstance(entry, dict):
                below.extend(entry.values())
            elif isinstance(entry, list):
                below.extend(entry)
            elif isinstance(entry, int) and abs(entry) >= 2**63:
                raise FileError(f"{origin} has a whole number of more than 18 digits. Write it like 1e20.")
        level = below
    if level:
        raise _nesting_error(origin)


def _nesting_error(origin: str) -> FileError:
    return FileError(f"{origin} nests tables or lists more than {_DEEPEST} deep. Flatten them.")


def _explain(error: ValueError, text: str) -> str:
    """The parser's complaint, with the line that it is about and the likely remedy."""
    line = _find_faulty_line(error, text)[:_LONGEST_QUOTE]
    return f"{error}.\n  {line.strip()}\n{_remedy_for(line)}".rstrip()


def _find_faulty_line(error: ValueError, text: str) -> str:
    """The one that the parser names, or else the last."""
    place = re.search(r"at line (\d+)", str(error))  # tomllib gives the number in no other way
    if place:
        return text.split("\n")[int(place[1]) - 1]
    return text.rstrip().split("\n")[-1]


def _remedy_for(line: str) -> str:
    for pattern, remedy in _CAUSES.items():
        if re.search(pattern, line):
            return remedy
    return ""


def as_table(content: object, where: str, keys: Iterable[str] | None = None) -> dict[str, Any]:
    """A TOML table. If `keys` are given it may have only those, in any letter case, and comes back with them."""
    if not isinstance(content, dict):
        raise InputError(f"{where} must be a table of names and values, not {shorten(repr(content))}.")
    if keys is None:
        return content
    known = list(keys)
    table = _match_case(content, where, known)
    problems = [unknown_name("key", str(key), known) for key in table if key not in known]
    if problems:
        raise InputError(f"{where}: {' '.join(problems)}")
    return table


def _match_case(content: dict[str, Any], where: str, keys: Collection[str]) -> dict[str, Any]:
    """The table, with those of its keys that differ from ours only in letter case spelt our way."""
    ours = {key.lower(): key for key in keys}
    table = {}
    for key, entry in content.items():
        name = key if key in keys else ours.get(str(key).lower(), key)
        if name in table:
            raise InputError(f"{where} has {name} twice, in different letter case. Remove one.")
        table[name] = entry
    return table


def as_text(content: object, where: str) -> str:
    if not isinstance(content, str):
        raise InputError(f"{where} must be text in quotes, not {shorten(repr(content))}.")
    return content
