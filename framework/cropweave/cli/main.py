"""The `cropweave` command."""

import atexit
import functools
import gc
import importlib.metadata
import sys
import warnings
from collections.abc import Callable
from typing import Annotated, Any

import typer

from cropweave.cli import analysing, comparing, console, inspecting, running, weather
from cropweave.errors import CropweaveError, CropweaveWarning

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.command()(running.run)
app.command()(analysing.evaluate)
app.command()(analysing.calibrate)
app.command()(analysing.sensitivity)
app.command()(comparing.compare)
app.command()(running.check)
app.command()(weather.weather)
app.command("list")(inspecting.list_installed)
app.command()(inspecting.describe)
app.command()(inspecting.graph)
app.command()(inspecting.export)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"cropweave {importlib.metadata.version('cropweave')}")
        raise typer.Exit


@app.callback()
def _cropweave(
    version: Annotated[
        bool, typer.Option("--version", metavar="", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Crop models woven from small, swappable processes. Try: cropweave list"""


@functools.cache
def _build_command() -> Callable[..., Any]:
    """Calling `app` would read the signatures of all the commands again each time."""
    return typer.main.get_command(app)


def main(arguments: list[str] | None = None) -> None:
    if arguments is None:  # the process is ours, and starting up makes many objects but little garbage
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
    console.allow_any_character()
    told = set()

    def tell_once(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
        if str(message) in told:
            return
        told.add(str(message))
        label = "Note" if issubclass(category, CropweaveWarning) else category.__name__
        console.tell(f"{label}: {message}")

    with warnings.catch_warnings():
        warnings.simplefilter("always", CropweaveWarning)
        warnings.showwarning = tell_once
        try:
            command = _build_command()
            command(arguments, prog_name="cropweave")
        except CropweaveError as error:
            console.tell("\n".join([f"Error: {error}", *getattr(error, "__notes__", ())]))
            sys.exit(1)
