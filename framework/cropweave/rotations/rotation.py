"""Crops that follow one another on one field, with the fallows between them."""

import datetime
import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Unpack

import attrs
import numpy as np

from cropweave.compose.composition import Composition
from cropweave.engine.choice import Engine
from cropweave.ensembles.dataset import make_dataset
from cropweave.ensembles.outputs import choose_outputs
from cropweave.ensembles.progress import progress_bar
from cropweave.errors import InputError, escape_controls, warn
from cropweave.experiment.build import Conditions, WeatherLike, apply_overrides, build_experiment
from cropweave.experiment.experiment import Experiment
from cropweave.inputs.sowing import year_of
from cropweave.rotations.field import Field
from cropweave.rotations.sequence import CropSequence, Outcome
from cropweave.shorthands import as_html
from cropweave.simulate.period import EXAMPLE_YEAR, weather_for
from cropweave.simulate.prepare import Names
from cropweave.simulate.provenance import provenance_of
from cropweave.simulate.result import Result

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr


@attrs.frozen(eq=False, repr=False)
class Rotation:
    """What happened on a field."""

    seasons: "xr.Dataset"
    """The outputs of each crop, as an ensemble has them, along the dimension `season`."""
    runs: tuple[tuple[str, Result], ...]
    """Each crop's name, or `fallow`, with its run. They follow each other with no day between."""
    notes: tuple[str, ...]
    """What the runs assumed or left out."""

    @property
    def daily(self) -> "pd.DataFrame":
        """A row for each day, with the `crop` that stood."""
        import pandas as pd

        days = pd.concat([result.daily for _, result in self.runs])
        crops = [name for name, result in self.runs for _ in range(result.days)]
        return pd.concat([pd.Series(crops, days.index, name="crop"), days], axis=1).copy()  # in one piece

    _repr_html_ = as_html

    def __repr__(self) -> str:
        return escape_controls(str(self.seasons.to_dataframe()))


def rotation(
    model: Composition | Experiment,
    weather: "WeatherLike | None" = None,
    *,
    crops: Sequence[Mapping[str, Any] | str] | None = None,
    record: Names | None = None,
    engine: Engine = "auto",
    progress: bool = True,
    **conditions: Unpack[Conditions],
) -> Rotation:
    """Grow crops one after another, carrying the soil through them and through the fallows between.

    Each of `crops` says what differs for it, with the keys of an experiment file: `{"model": maize, "sowing":
    "05-01"}`. The entry `"fallow"` leaves out a year. With no `crops` the model follows itself. If the sowings have no
    year, the sequence repeats until the weather ends, or until `end`.

    A crop that still stands is never cleared: the next is sown at its first chance after it. Limit a crop with
    `days` to prevent that. If a crop fails, the rotation stops there and keeps the earlier seasons. `record` is as in
    `ensemble`.
    """
    entries = list(crops) if isinstance(crops, tuple) else crops
    base = build_experiment(model, weather, conditions, rotation=entries)
    return _report(_run_rotation(base, record, engine, progress))


def check_rotation(experiment: Experiment) -> None:
    """Run it, since only that shows which days each crop and fallow reaches. What stops it early is an error."""
    sequence = _run_rotation(experiment, None, "auto", progress=True)
    if sequence.seasons[-1].outcome is Outcome.STOPPED:
        raise InputError(sequence.seasons[-1].word_stop())
    _report(sequence)


def _run_rotation(base: Experiment, record: Names | None, engine: str, progress: bool) -> CropSequence:
    sequence, crops_in_order = _plan_rotation(base, record, engine)
    with progress_bar("Days", (sequence.field.last - sequence.earliest).days, progress) as advance:
        for crop in crops_in_order:
            before = sequence.earliest
            if not sequence.sow_next(crop):
                break
            advance((sequence.earliest - before).days)
    return sequence


def _plan_rotation(
    base: Experiment, record: Names | None, engine: str
) -> tuple[CropSequence, Iterable[Experiment | None]]:
    """A checked rotation before its first day, and its crops in order. None is a year of fallow."""
    if base.is_ensemble:
        raise InputError("A rotation runs on one field, so it can have no factors and no grid.")
    entries = [apply_overrides(base, overrides) if overrides else None for overrides in base.rotation] or [base]
    crops = [crop for crop in entries if crop]
    years = _sowing_years(base, crops)
    first_year = min(years, default=base.weather.first.year if base.weather else EXAMPLE_YEAR)
    weather = weather_for(base, base.site.get("latitude"), [first_year, *years])
    first = max(weather.first, datetime.date(first_year, 1, 1))
    last = min(weather.last, base.end or weather.last)
    field = Field(crops, weather, last, engine, days=(last - first).days)
    outputs = choose_outputs(field.models, record)
    if outputs.daily:
        raise InputError("A rotation keeps every day anyway. Record only values for a season.")
    return CropSequence(field, outputs, first), entries if years else itertools.cycle(entries)


def _sowing_years(base: Experiment, crops: Sequence[Experiment]) -> list[int]:
    """That of each crop, or none if the sequence is to repeat."""
    if not crops:
        raise InputError("A rotation needs at least one crop.")
    if base.weather and not all(crop.given_sowing for crop in crops):
        raise InputError("Each crop of a rotation needs a sowing, such as 05-19.")
    years = list(filter(None, (year_of(crop.given_sowing) for crop in crops)))
    if years and len(years) < len(crops):
        raise InputError("The sowings of a rotation must all have a year, or none.")
    if not years and not base.weather and not base.end:
        raise InputError("A rotation on synthetic weather needs a last day: give end.")
    return years


def _report(sequence: CropSequence) -> Rotation:
    seasons = sequence.seasons
    runs = sequence.field.runs
    if not runs:
        raise InputError(seasons[0].reason)
    notes = tuple(dict.fromkeys(sequence.word_notes()))
    warn(*notes)
    crops = [season.crop for season in seasons]
    coordinates = {
        "season": np.arange(1, len(seasons) + 1),
        "crop": ("season", np.array(crops, dtype=object)),
        "year": ("season", [season.year for season in seasons]),
    }
    first = runs[0].result
    attributes = provenance_of(first.prepared, first.engine, notes) | {"model": ", ".join(dict.fromkeys(crops))}
    dataset = make_dataset(sequence.tabulate(), sequence.outputs, {"season": len(seasons)}, coordinates, attributes)
    return Rotation(dataset, tuple((run.name, run.result) for run in runs), notes)
