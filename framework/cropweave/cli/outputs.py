"""The files that a command is to write."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from cropweave.errors import InputError
from cropweave.files.saving import check_output
from cropweave.files.text import FilePath, blame_file

if TYPE_CHECKING:
    from cropweave.experiment.experiment import Experiment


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


def check_rows(path: Path, experiment: "Experiment") -> None:
    """Refuse a workbook that could not hold a row for each member of an ensemble."""
    if path.suffix.lower() == ".xlsx":
        from cropweave.report.writers import require_room_in_sheet

        sizes = {factor.dimension: len(factor.labels) for factor in experiment.factors}
        cells = experiment.grid.cells if experiment.grid else 1
        with blame_file(f"Cannot write {path}"):
            require_room_in_sheet(math.prod(sizes.values()) * cells)
