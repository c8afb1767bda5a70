"""Notes on measurements that are so far from a run that a date or a unit is likely to be wrong."""

import datetime
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from cropweave.errors import join_words
from cropweave.inputs.trial import Trial
from cropweave.simulate.result import Result

if TYPE_CHECKING:
    import pandas as pd

_DAYS_A_HARVEST_MAY_WAIT = 75
_LEAST_RATIO_OF_UNITS = 6
"""The nearest slip, kg ha-1 for g m-2, is tenfold, and the model may be a third out as well."""
_LEAST_RATIO_IN_ONE = 50
"""A single treatment may truly have failed."""


def word_late_dates(trial: Trial, results: Mapping[str, Result]) -> Iterator[str]:
    """One note, on the first treatment that has such dates."""
    late = {label: _find_late_dates(trial, label, result) for label, result in results.items()}
    labels = [label for label, dates in late.items() if dates]
    if not labels:
        return
    label, *others = labels
    first = min(late[label].values())
    end = results[label].last_day
    likewise = f" The same holds for {join_words(others)}." if others else ""
    yield (
        f"Treatment {label} has {join_words(list(late[label]))} measured from {first} on, {(first - end).days} days "
        f"after its run ends on {end}. That is scored against the run as it ended, so check the year.{likewise}"
    )


def _find_late_dates(trial: Trial, label: str, result: Result) -> dict[str, datetime.date]:
    """For each variable or event, the first of them."""
    treatment = trial.treatments[label]
    dates = {name: [date for date, _ in observed.points] for name, observed in treatment.observed.items()}
    dates |= {name: [date] for name, date in treatment.events.items()}
    late = {}
    for name in dates.keys() & result.prepared.wiring.wires.keys():
        if after := [date for date in dates[name] if (date - result.last_day).days > _DAYS_A_HARVEST_MAY_WAIT]:
            late[name] = min(after)
    return dict(sorted(late.items()))


def word_odd_sizes(pairs: "pd.DataFrame", units: Mapping[str, str]) -> Iterator[str]:
    """`pairs` has observed and simulated values of the variables that are in `units`, and perhaps of others."""
    for name, unit in units.items():
        own = pairs[pairs["variable"] == name]
        note = _word_odd_size(own, name, unit, _LEAST_RATIO_OF_UNITS)
        for label, rows in own.groupby("treatment", sort=False):
            note = note or _word_odd_size(rows, f"{name} in treatment {label}", unit, _LEAST_RATIO_IN_ONE)
        if note:
            yield note


def _word_odd_size(pairs: "pd.DataFrame", what: str, unit: str, least_ratio: float) -> str | None:
    observed = pairs["observed"].abs().max()
    simulated = pairs["simulated"].abs().max()
    smaller, larger = sorted([observed, simulated])
    if not (smaller > 0 and larger > least_ratio * smaller):
        return None
    return (
        f"The largest measurement of {what} is {observed:.4g} {unit}, where the model gives {simulated:.4g}. "
        "Check the values, and state any other unit in brackets after the column's name."
    )
