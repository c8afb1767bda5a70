"""Results go to standard output, and everything else to standard error."""

import codecs
import contextlib
import io
import json
import re
import sys
from collections.abc import Callable, Iterator
from typing import Any

from rich.console import Console, RenderableType
from rich.segment import Segment, Segments
from rich.text import Text

from cropweave.errors import CONTROL_CODE, FileError, escape_controls

_WIDTH_IN_A_FILE = 120


def allow_any_character() -> None:
    """One that a stream's encoding lacks is spelt out, as Python would."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


class _LiteralConsole(Console):
    def render_str(self, text: str, **options: Any) -> Text:
        """Characters are spelt out before a table is laid out, so that its columns stay straight."""
        encoded = escape_controls(text).encode(self.encoding, "backslashreplace")
        return super().render_str(encoded.decode(self.encoding), **options)


def show(content: RenderableType) -> None:
    width = None if sys.stdout.isatty() else _WIDTH_IN_A_FILE
    # Names come from users' files, so nothing in them may be read as markup.
    console = _LiteralConsole(markup=False, highlight=False, emoji=False, width=width)
    segments = [Segment(escape_controls(segment.text), segment.style) for segment in console.render(content)]
    if console.is_terminal:
        console.print(Segments(segments))
        return
    lines = "".join(segment.text for segment in segments).rstrip().split("\n")
    with _writing():
        print("\n".join(line.rstrip() for line in lines))


def show_json(content: object) -> None:
    with _writing():
        print(json.dumps(content, indent=2, allow_nan=False))


def show_source(text: str, escape: str) -> None:
    """Print what another program will read as UTF-8. `escape` formats a character's number in that language."""
    unsafe = CONTROL_CODE.pattern
    if codecs.lookup(sys.stdout.encoding or "utf-8").name != "utf-8":
        unsafe += r"|[^\x00-\x7f]"
    with _writing():
        print(re.sub(unsafe, lambda character: escape.format(ord(character[0])), text), end="")


@contextlib.contextmanager
def _writing() -> Iterator[None]:
    try:
        yield
        sys.stdout.flush()
    except BrokenPipeError:  # the reader has had enough, as `head` does
        raise
    except OSError as error:
        with contextlib.suppress(OSError):
            sys.stdout.close()  # or Python would try again as it exits
        raise FileError(f"Cannot write the output: {error.strerror}.") from error


def report(
    as_json: bool, to_json: Callable[[Any], object], to_text: Callable[[Any], RenderableType], subject: object
) -> None:
    if as_json:
        show_json(to_json(subject))
    else:
        show(to_text(subject))


def tell(message: str) -> None:
    print(escape_controls(message), file=sys.stderr)
