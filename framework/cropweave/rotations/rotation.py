"""Crops that follow one another on one field, with the fallows between them."""

import datetime
import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Unpack

import attrs
import numpy as np

from cropweave.compose.composition import Composition
from cropweave.engine.choice import Engine, choose_engine
from cropweave.ensembles.dataset import ResultCollector
from cropweave.ensembles.outputs import outputs_for
from cropweave.ensembles.progress import progress_bar
from cropweave.ensembles.results import joined
from cropweave.errors import InputError, warn
from cropweave.experiment.build import Conditions, WeatherLike, apply_overrides, build_experiment
from cropweave.experiment.experiment import Experiment
from cropweave.inputs.sowing import year_of
from cropweave.rotations.field import Field
from cropweave.rotations.sequence import CropSequence
from cropweave.shorthands import as_html
from cropweave.simulate.period import EXAMPLE_YEAR, period_of, weather_for
from cropweave.simulate.prepare import Names, set_up, wire_experiment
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
        crops = [name for name, result in self.runs for _ in range((result.last_day - result.first_day).days + 1)]
        return pd.concat([pd.Series(crops, days.index, name="crop"), days], axis=1).copy()  # in one piece

    _repr_html_ = as_html

    def __repr__(self) -> str:
        return str(self.seasons.to_dataframe())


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
    base = build_experiment(model, weather, conditions, rotation=list(crops) if isinstance(crops, tuple) else crops)
    farmer, sequence = planned(base, record, engine)
    with progress_bar("Days", (farmer.field.last - farmer.earliest).days, progress) as advance:
        for crop in sequence:
            before = farmer.earliest
            if not farmer.take(crop):
                break
            advance((farmer.earliest - before).days)
    return _rotation_of(farmer)


def check_rotation(experiment: Experiment) -> None:
    _, crops = planned(experiment, None, "python")
    first = wire_experiment(next(crop for crop in crops if crop))
    warn(*set_up(first, attrs.evolve(period_of(first.experiment, first.latitude), notes=())).notes)


def planned(base: Experiment, record: Names | None, engine: str) -> tuple[CropSequence, Iterable[Experiment | None]]:
    """A checked rotation before its first day, and its crops in order."""
    if base.is_ensemble:
        raise InputError("A rotation runs on one field, so it can have no factors and no grid.")
    sequence = [apply_overrides(base, entry) if entry else None for entry in base.rotation] or [base]
    grown = [crop for crop in sequence if crop]
    if not grown:
        raise InputError("A rotation needs at least one crop.")
    if base.weather and not all(crop.sowing or crop.management.sowing for crop in grown):
        raise InputError("Each crop of a rotation needs a sowing, such as 05-19.")
    years = [year_of(crop.sowing or crop.management.sowing) for crop in grown]
    repeats = not any(years)
    if not repeats and not all(years):
        raise InputError("The sowings of a rotation must all have a year, or none.")
    if repeats and not base.weather and not base.end:
        raise InputError("A rotation on synthetic weather needs a last day: give end.")
    first_year = min(filter(None, years), default=base.weather.first.year if base.weather else EXAMPLE_YEAR)
    weather = weather_for(base, base.site.get("latitude"), [first_year, *filter(None, years)])
    last = min(weather.last, base.end or weather.last)
    first = max(weather.first, datetime.date(first_year, 1, 1))
    field = Field(grown, weather, last, choose_engine(engine, (last - first).days))
    outputs = outputs_for(field.models, record)
    if outputs.daily:
        raise InputError("A rotation keeps every day anyway. Record only values for a season.")
    return CropSequence(field, outputs, first), itertools.cycle(sequence) if repeats else sequence


def _rotation_of(farmer: CropSequence) -> Rotation:
    seasons, runs = farmer.seasons, tuple(farmer.field.runs)
    if not runs:
        raise InputError(seasons[0].harvest.reasons[0])
    notes = tuple(dict.fromkeys(farmer.notes()))
    warn(*notes)
    gathering = ResultCollector(len(seasons), farmer.outputs)
    gathering.add(np.arange(len(seasons)), joined([season.harvest for season in seasons]))
    crops = [season.crop for season in seasons]
    labels = {
        "season": np.arange(1, len(seasons) + 1),
        "crop": ("season", np.array(crops, dtype=object)),
        "year": ("season", [season.year for season in seasons]),
    }
    _, first = runs[0]
    about = provenance_of(first._set_up, first.engine, notes) | {"model": ", ".join(dict.fromkeys(crops))}
    return Rotation(gathering.dataset({"season": len(seasons)}, labels, about), runs, notes)
