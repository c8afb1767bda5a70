"""Runs variants of a model, or several models, side by side."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np
import pandas as pd

from cropweave.compose.composition import Composition
from cropweave.errors import CropweaveError, InputError
from cropweave.experiment.experiment import Experiment
from cropweave.shorthands import as_html
from cropweave.simulate.result import Result


@attrs.frozen(eq=False, repr=False)
class Comparison:
    """The runs of several variants."""

    results: Mapping[str, Result]
    """By the label of the variant."""

    @property
    def variables(self) -> list[str]:
        """The highlights of the variants that are single numbers, with those that most variants have first."""
        names = dict.fromkeys(name for result in self.results.values() for name in result.highlights)
        holders = {name: [each for each in self.results.values() if name in each.final] for name in names}
        plain = [
            name
            for name in names
            if all(each.variables[name].kind is float and not each.variables[name].over for each in holders[name])
        ]
        return sorted(plain, key=lambda name: -len(holders[name]))

    @property
    def table(self) -> pd.DataFrame:
        """A row for each variant: how its run ended, the dates of its events, and a figure for each variable.

        The figure is the total of a daily amount, the peak of what rises and falls by half, or else the last value.
        """
        rows: dict[str, dict[str, object]] = {
            label: {"finished": result.finished, "last_day": result.last_day, **result.events}
            for label, result in self.results.items()
        }
        for name in self.variables:
            having = {label: result for label, result in self.results.items() if name in result.final}
            courses = {label: np.nan_to_num(result.array(name)) for label, result in having.items()}
            if all(result.variables[name].summed for result in having.values()):
                column, figure = f"total_{name}", np.sum
            elif any(max(course[0], course[-1]) < course.max() / 2 for course in courses.values()):
                column, figure = f"peak_{name}", np.max  # type: ignore[assignment]
            else:
                column, figure = f"final_{name}", lambda course: course[-1]  # type: ignore[assignment]
            for label, course in courses.items():
                rows[label][column] = float(figure(course))
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("variant")

    _repr_html_ = as_html

    def __repr__(self) -> str:
        shown = self.table.T.map(lambda value: f"{value:.4g}" if isinstance(value, float) else str(value))
        units = {name: each.unit for result in self.results.values() for name, each in result.variables.items()}
        column = []
        for row in shown.index:
            figure, _, name = row.partition("_")
            unit = units[name] if name in self.variables and units[name] != "1" else ""
            column.append(unit.replace("d-1", "").strip() if figure == "total" else unit)
        shown.insert(len(shown.columns), "unit", column, allow_duplicates=True)
        return str(shown.replace("nan", "-"))


def compare(variants: Mapping[str, Composition | Experiment], *arguments: Any, **options: Any) -> Comparison:
    """Run each of the labelled variants with the same arguments, which are those of `Composition.run`."""
    if not variants:
        raise InputError("There is nothing to compare.")
    results = {}
    for label, variant in variants.items():
        try:
            results[label] = variant.run(*arguments, **options)
        except CropweaveError as error:
            error.add_note(f"This is in the variant '{label}'.")
            raise
    return Comparison(results)
