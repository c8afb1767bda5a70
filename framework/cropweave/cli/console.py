"""Results go to standard output, and everything else to standard error."""

import json
import sys
from collections.abc import Callable
from typing import Any

from rich.console import Console, RenderableType

_WIDTH_IN_A_FILE = 120


def show(content: RenderableType) -> None:
    width = None if sys.stdout.isatty() else _WIDTH_IN_A_FILE
    # Names come from users' files, so nothing in them may be read as markup.
    console = Console(markup=False, highlight=False, emoji=False, width=width)
    if console.is_terminal:
        console.print(content)
        return
    with console.capture() as captured:
        console.print(content)
    lines = captured.get().rstrip().splitlines()
    print("\n".join(line.rstrip() for line in lines))


def show_json(content: object) -> None:
    print(json.dumps(content, indent=2, allow_nan=False))


def report(
    as_json: bool, to_json: Callable[[Any], object], to_text: Callable[[Any], RenderableType], subject: object
) -> None:
    if as_json:
        show_json(to_json(subject))
    else:
        show(to_text(subject))


def tell(message: str) -> None:
    print(message, file=sys.stderr)
