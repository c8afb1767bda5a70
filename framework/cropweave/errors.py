"""The errors and the warning that cropweave raises."""

import difflib
import importlib
import inspect
import re
import warnings
from collections.abc import Iterable, Sequence
from typing import Any

_MOST_CHOICES = 30
CONTROL_CODE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
"""All but the tab and the new line. A terminal would obey them."""


class CropweaveError(Exception):
    """Base of every error that cropweave raises on purpose."""

    def __str__(self) -> str:
        return escape_controls(super().__str__())


class DeclarationError(CropweaveError):
    """A strategy or a variable is declared wrongly."""


class InputError(CropweaveError):
    """A file, a name or a value cannot be used."""


class FileError(InputError):
    """An input error whose message names its file or table already, so that no caller need add that."""


class WiringError(CropweaveError):
    """A composition cannot run."""

    problems: tuple[str, ...]
    """Every reason."""

    def __init__(self, problems: Iterable[object]) -> None:
        self.problems = tuple(dict.fromkeys(escape_controls(str(problem)) for problem in problems))
        super().__init__(self.problems)

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return self.problems[0]
        items = ("- " + problem.replace("\n", "\n  ") for problem in self.problems)
        return "\n".join([f"The model has {len(self.problems)} problems:", *items])


class RunError(CropweaveError):
    """A strategy failed, or a value left its range, during a run."""


class CropweaveWarning(UserWarning):
    """Something that was assumed or left out, which may matter to the result."""


def warn(*notes: object) -> None:
    """Warn at the user's own line, however deep in the package the call is."""
    frame = inspect.currentframe()
    level = 1
    while frame and frame.f_back and frame.f_globals.get("__name__", "").startswith("cropweave."):
        frame = frame.f_back
        level += 1
    for note in notes:
        warnings.warn(escape_controls(str(note)), CropweaveWarning, stacklevel=level)


def escape_controls(text: str) -> str:
    """The text with its control codes spelt out, as Python would."""
    return CONTROL_CODE.sub(lambda code: repr(code[0])[1:-1], text)


def import_extra(module: str, name: str) -> Any:
    """A module that comes only with one of the package's extras."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise CropweaveError(f'This needs {module}, of the extra {name}: pip install "cropweave[{name}]".') from error


def nearest_name(name: str, known: Iterable[str]) -> str | None:
    """The known name that is most like a misspelt one, if any is close."""
    by_lower_case = {candidate.lower(): candidate for candidate in sorted(known)}
    wanted = name.lower()
    close = difflib.get_close_matches(wanted, by_lower_case, n=1, cutoff=0.6)
    if not close and len(wanted) > 2:
        close = sorted((other for other in by_lower_case if wanted in other), key=len)
    return by_lower_case[close[0]] if close else None


def unknown_name(what: str, name: str, known: Iterable[str]) -> str:
    """A message for an unknown name, with the nearest one or else the choices."""
    choices = sorted(set(known))
    if match := nearest_name(name, choices):
        return f"Unknown {what} '{name}'. Did you mean '{match}'?"
    if not choices:
        return f"Unknown {what} '{name}': there are none."
    return f"Unknown {what} '{name}'. Choose from: {list_some(choices, _MOST_CHOICES)}."


def list_some(names: Sequence[str], most: int) -> str:
    """The first few names, and how many more there are."""
    shown = ", ".join(names[:most])
    return f"{shown} and {len(names) - most} more" if len(names) > most else shown


def join_words(words: Sequence[str]) -> str:
    """As in a sentence: `a, b and c`."""
    *most, last = words
    return f"{', '.join(most)} and {last}" if most else last
