"""A progress bar for long work."""

import contextlib
import time
from collections.abc import Callable, Iterator

_PATIENCE = 1.0
"""Seconds before the bar appears."""


@contextlib.contextmanager
def progress_bar(what: str, total: int, wanted: bool) -> Iterator[Callable[[int], None]]:
    """Gives a function that moves the bar on. It is drawn on standard error, in a terminal or a notebook."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    console = Console(stderr=True)
    begun = time.monotonic()
    shown = wanted and (console.is_terminal or console.is_jupyter)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    bar = Progress(*columns, console=console, transient=True, disable=not shown, redirect_stdout=False)
    task = bar.add_task(what, total=total)

    def advance(steps: int) -> None:
        bar.advance(task, steps)
        if time.monotonic() - begun > _PATIENCE:
            bar.start()

    try:
        yield advance
    finally:
        if bar.live.is_started:
            bar.stop()
