"""Runs variants of a model, or several models, side by side."""

import warnings
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import attrs

from cropweave.compose.composition import Composition
from cropweave.declare.variables import Variable
from cropweave.errors import CropweaveError, CropweaveWarning, InputError, escape_controls, join_words, warn
from cropweave.experiment.experiment import Experiment
from cropweave.shorthands import as_html
from cropweave.simulate.result import Result
from cropweave.simulate.simulation import Simulation
from cropweave.simulate.statistics import SeasonStatistic, usual_statistics

if TYPE_CHECKING:
    import pandas as pd


@attrs.frozen(eq=False, repr=False)
class Comparison:
    """The runs of several variants."""

    results: Mapping[str, Result]
    """By the label of the variant."""

    @property
    def notes(self) -> tuple[str, ...]:
        """What the runs assumed or left out. A note that only some variants have names them."""
        return _pool_notes({label: result.notes for label, result in self.results.items()})

    @property
    def variables(self) -> list[str]:
        """The highlights of the variants that are single numbers, with those that most variants have first."""
        names = dict.fromkeys(name for result in self.results.values() for name in result.highlights)
        versions = {name: self._versions_of(name) for name in names}
        numbers = [name for name in names if all(each.kind is float and not each.over for each in versions[name])]
        return sorted(numbers, key=lambda name: -len(versions[name]))

    @property
    def statistics(self) -> dict[str, SeasonStatistic]:
        """What each figure in the table is, by its column."""
        variables = [self._versions_of(name)[0] for name in self.variables]
        return {statistic.name: statistic for variable in variables for statistic in usual_statistics(variable)}

    def _versions_of(self, name: str) -> list[Variable]:
        """A variable as each variant that recorded it describes it."""
        return [result.variables[name] for result in self.results.values() if name in result.variables]

    @property
    def table(self) -> "pd.DataFrame":
        """A row for each variant: how its run ended, the dates of its events, and figures for each variable.

        A daily amount has its total, as in `total_rain`. Any other variable has its last value, as in `final_lai`, and
        also its highest, as in `peak_lai`, if the catalogue says that it peaks.
        """
        import pandas as pd

        statistics = self.statistics
        rows = {
            label: {"finished": result.finished, "last_day": result.last_day, **result.events}
            | {column: result.summarise(statistic) for column, statistic in statistics.items()}
            for label, result in self.results.items()
        }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("variant")

    _repr_html_ = as_html

    def __repr__(self) -> str:
        shown = self.table.T.map(lambda value: f"{value:.4g}" if isinstance(value, float) else str(value))
        units = {column: statistic.unit for column, statistic in self.statistics.items() if statistic.unit != "1"}
        shown.insert(len(shown.columns), "unit", [units.get(row, "") for row in shown.index], allow_duplicates=True)
        return escape_controls(str(shown.replace("nan", "-")))


def compare(variants: Mapping[str, Composition | Experiment], *arguments: Any, **options: Any) -> Comparison:
    """Run each of the labelled variants with the same arguments, which are those of `Composition.run`."""
    if not variants:
        raise InputError("There is nothing to compare.")
    results = {}
    caught: dict[str, list[warnings.WarningMessage]] = {}
    try:
        for label, variant in variants.items():
            with warnings.catch_warnings(record=True, action="always", category=CropweaveWarning) as caught[label]:
                results[label] = Simulation(variant, *arguments, **options).run()
    except CropweaveError as error:
        error.add_note(escape_controls(f"This is in the variant '{label}'."))
        raise
    finally:
        _warn_again(caught)
    return Comparison(results)


def _warn_again(caught: Mapping[str, list[warnings.WarningMessage]]) -> None:
    notes: dict[str, list[str]] = {label: [] for label in caught}
    for label, messages in caught.items():
        for each in messages:
            if issubclass(each.category, CropweaveWarning):
                notes[label].append(str(each.message))
            else:
                warnings.showwarning(each.message, each.category, each.filename, each.lineno)
    warn(*_pool_notes(notes))


def _pool_notes(by_label: Mapping[str, Sequence[str]]) -> tuple[str, ...]:
    pooled = []
    for note in dict.fromkeys(note for notes in by_label.values() for note in notes):
        labels = [f"'{label}'" for label, notes in by_label.items() if note in notes]
        pooled.append(note if len(labels) == len(by_label) else f"{note} This is in {join_words(labels)}.")
    return tuple(pooled)
