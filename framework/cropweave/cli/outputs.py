"""The files that a command is to write."""

from collections.abc import Sequence
from pathlib import Path

from cropweave.errors import InputError
from cropweave.files.saving import check_output
from cropweave.files.text import FilePath


def check_outputs(inputs: Sequence[FilePath], plot: Path | None, *tables: Path | None) -> None:
    """Refuse them before the work that would fill them is done."""
    named = [path for path in tables if path]
    if named:
        from cropweave.report.output import TABLE_SUFFIXES

        for path in named:
            check_output(path, TABLE_SUFFIXES, inputs)
    if len({path.resolve() for path in named}) < len(named):
        raise InputError(f"Two tables cannot both go to {named[-1]}.")
    if plot:
        from cropweave.report.figures import PICTURE_SUFFIXES

        check_output(plot, PICTURE_SUFFIXES, inputs)
