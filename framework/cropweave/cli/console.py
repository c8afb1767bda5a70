"""Results go to standard output, and everything else to standard error."""

import json
import sys
from collections.abc import Callable
from typing import Any

from rich.console import Console, RenderableType


def show(content: RenderableType) -> None:
    # Names come from users' files, so nothing in them may be read as markup.
    console = Console(markup=False, highlight=False, emoji=False, width=None if sys.stdout.isatty() else 120)
    if console.is_terminal:
        console.print(content)
        return
    with console.capture() as captured:
        console.print(content)
    print("\n".join(line.rstrip() for line in captured.get().rstrip().splitlines()))


def show_json(content: object) -> None:
    print(json.dumps(content, indent=2, allow_nan=False))


def report(
    as_json: bool, to_json: Callable[[Any], object], to_text: Callable[[Any], RenderableType], thing: object
) -> None:
    if as_json:
        show_json(to_json(thing))
    else:
        show(to_text(thing))


def tell(message: str) -> None:
    print(message, file=sys.stderr)
