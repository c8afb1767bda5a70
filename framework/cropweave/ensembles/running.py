"""The one call that runs an ensemble, here or on a cluster."""

import collections
import contextlib
import json
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from cropweave.compose.composition import Composition
from cropweave.engine.choice import Engine
from cropweave.ensembles.case import Harvest
from cropweave.ensembles.cluster import on_dask
from cropweave.ensembles.dataset import Gathering
from cropweave.ensembles.design import Batch, Design
from cropweave.ensembles.progress import progress_bar
from cropweave.ensembles.store import Store
from cropweave.ensembles.workers import DAYS_AT_A_TIME, Done, on_threads, thread_count
from cropweave.errors import InputError, warn
from cropweave.io.changes import Conditions, WeatherLike, changed, experiment_of
from cropweave.io.experiment import Changes, Experiment
from cropweave.io.tables import TableLike
from cropweave.io.text import FilePath
from cropweave.simulate.set_up import Names

if TYPE_CHECKING:
    import xarray as xr

_MOST_NOTES = 20


def ensemble(
    model: Composition | Experiment,
    weather: "WeatherLike | None" = None,
    *,
    vary: Mapping[str, Any] | None = None,
    members: "TableLike | None" = None,
    record: Names | None = None,
    engine: Engine = "auto",
    threads: int | None = None,
    dask: object = None,
    store: FilePath | None = None,
    progress: bool = True,
    **conditions: Unpack[Conditions],
) -> "xr.Dataset":
    """Run a model for every combination of some factors, and give a Dataset with a dimension for each.

    `vary` gives each factor's levels: `vary={"co2": [400, 700], "year": range(1990, 2020)}`. `members` is a table
    with a column for each factor and a row for each member, whose levels go together. A sowing with no year, such as
    `05-19`, runs in every year of the weather, and a `WeatherGrid` in every cell. The other conditions are those of
    `Simulation`.

    `record` names what is kept: `grain` for the last day's value, `peak_lai`, `total_rain`, `flowered` for an
    event's date, or `daily_lai` for a whole course. A member that fails has NaN for values, and its `reason`.

    Members run on `threads`, by default one for each core, or on `dask`, a client or a scheduler's address. With
    `store`, a folder, results are kept as they come, and the same call goes on from where it stopped.
    """
    design = {key: value for key, value in {"vary": vary, "members": members}.items() if value is not None}
    experiment = changed(experiment_of(model, weather, conditions), Changes(design))
    if experiment.rotation:
        raise InputError("A rotation cannot be an ensemble. Run it with cropweave.rotation.")
    laid_out = Design(experiment, record, engine)
    gathering = Gathering(laid_out.size, laid_out.outputs)
    notes: dict[int, tuple[str, ...]] = {}
    about: dict[int, dict[str, Any]] = {}
    with (
        progress_bar("Seasons", laid_out.size, progress) as advance,
        contextlib.closing(_batches_done(laid_out, thread_count(threads), dask, store)) as batches,
    ):
        for number, batch, done in batches:
            gathering.add(batch.members, done.harvest)
            notes[number] = done.notes
            about = dict([min([*about.items(), (number, done.provenance)], key=lambda each: (not each[1], each[0]))])
            advance(len(batch.members))
    whole = gathering.whole
    if whole.failed.all() and not whole.days.any():
        raise InputError(whole.reasons[0])
    told = list(dict.fromkeys([*laid_out.notes, *(note for number in sorted(notes) for note in notes[number])]))
    more = [f"There are {len(told) - _MOST_NOTES} more notes, in the result's attribute notes."] * bool(
        told[_MOST_NOTES:]
    )
    warn(*told[:_MOST_NOTES], *more, *(outcome := _outcome_notes(whole)))
    attributes = next(iter(about.values())) | {"notes": "\n".join([*told, *outcome])}
    attributes["factors"] = json.dumps([factor.name for factor in laid_out.factors])
    return gathering.dataset(*_labels(laid_out), attributes)


def _batches_done(design: Design, threads: int, dask: object, folder: FilePath | None) -> Any:
    at_a_time = max(1, DAYS_AT_A_TIME // design.longest)
    if design.engine == "python":
        size = 4
    elif dask is None and folder is None:
        size = min(at_a_time, -(-design.size // threads))
    else:  # fewer and larger, since each is a message or a file
        size = min(max(design.size // 64, at_a_time // 4, 1), 16 * at_a_time)
    store = None if folder is None else Store(folder, design, size)
    kept: collections.deque[tuple[int, Batch, Done]] = collections.deque()

    def waiting() -> Iterator[tuple[int, Batch]]:
        for number, batch in enumerate(design.batches(store.batch_size if store else size)):
            if done := store and store.read(number):
                kept.append((number, batch, done))
            else:
                yield number, batch

    running: Any = (
        on_threads(design.groups, waiting(), threads) if dask is None else on_dask(design.groups, waiting(), dask)
    )
    with contextlib.closing(running):
        for number, batch, done in running:
            if store:
                store.write(number, done)
            while kept:
                yield kept.popleft()
            yield number, batch, done
    yield from kept


def _outcome_notes(whole: Harvest) -> list[str]:
    notes = []
    for what, which in {"failed": whole.failed, "did not finish": ~whole.failed & ~whole.finished}.items():
        if which.any():
            reason = whole.reasons[which.argmax()].removesuffix(".")
            notes.append(f"{which.sum():,} of {len(which):,} seasons {what}. The reason of the first: {reason}.")
    return notes


def _labels(design: Design) -> tuple[dict[str, int], dict[str, Any]]:
    """The sizes and coordinates of the dimensions."""
    sizes = {factor.dimension: len(factor.labels) for factor in design.factors}
    coordinates: dict[str, Any] = {dimension: np.arange(size) for dimension, size in sizes.items()}
    for factor in design.factors:
        variable = design.variables.get(factor.name) if factor.labels.dtype != object else None
        coordinates[factor.name] = (factor.dimension, factor.labels, {"units": variable.unit} if variable else {})
    if design.grid:
        own = design.grid.dimensions
        sizes |= {name: len(labels) for name, labels in own.items()}
        coordinates |= own
        for name, unit in {"latitude": "degrees_north", "longitude": "degrees_east"}.items():
            place = design.grid.site[name].reshape([len(labels) for labels in own.values()])
            along = [
                each
                for index, each in enumerate(own)
                if np.array_equal(
                    np.moveaxis(place, index, -1), np.broadcast_to(own[each], np.moveaxis(place, index, -1).shape)
                )
            ]
            about = {"units": unit, "standard_name": name}
            coordinates |= {along[0]: (along[0], own[along[0]], about)} if along else {name: (tuple(own), place, about)}
    return sizes, coordinates
