"""The one call that runs an ensemble, here or on a cluster."""

import collections
import contextlib
import json
import math
from collections.abc import Generator, Iterator, Mapping
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from cropweave.compose.composition import Composition
from cropweave.engine.choice import Engine
from cropweave.ensembles.cluster import on_dask
from cropweave.ensembles.dataset import ResultCollector, labels_of
from cropweave.ensembles.design import Batch, Design
from cropweave.ensembles.progress import progress_bar
from cropweave.ensembles.results import MemberResults
from cropweave.ensembles.store import Store
from cropweave.ensembles.workers import DAYS_AT_A_TIME, BatchResult, Prepared, on_threads, thread_count
from cropweave.errors import InputError, WiringError, warn
from cropweave.experiment.build import Conditions, WeatherLike, build_experiment
from cropweave.experiment.experiment import Experiment
from cropweave.files.tables.table import TableLike
from cropweave.files.text import FilePath
from cropweave.simulate.prepare import Names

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
    experiment = build_experiment(model, weather, conditions, vary=vary, members=members)
    if experiment.rotation:
        raise InputError("A rotation cannot be an ensemble. Run it with cropweave.rotation.")
    design = Design(experiment, record, engine)
    gathering = ResultCollector(design.size, design.outputs)
    notes: dict[int, tuple[str, ...]] = {}
    provenance: dict[str, Any] = {}
    described_by = math.inf  # the first batch that has a provenance, in whatever order they come
    with (
        progress_bar("Seasons", design.size, progress) as advance,
        contextlib.closing(_batches_done(design, thread_count(threads), dask, store)) as batches,
    ):
        for number, batch, done in batches:
            gathering.add(batch.members, done.harvest)
            notes[number] = done.notes
            if done.provenance and number < described_by:
                described_by, provenance = number, done.provenance
            advance(len(batch.members))
    whole = gathering.whole
    if whole.failed.all() and not whole.days.any():
        raise InputError(whole.reasons[0])
    told = list(dict.fromkeys([*design.notes, *(note for number in sorted(notes) for note in notes[number])]))
    outcomes = _outcome_notes(whole)
    warn(*told[:_MOST_NOTES])
    if len(told) > _MOST_NOTES:
        warn(f"There are {len(told) - _MOST_NOTES} more notes, in the result's attribute notes.")
    warn(*outcomes)
    attributes = provenance | {
        "model": ", ".join(dict.fromkeys(group.experiment.model.name for group in design.groups)),
        "notes": "\n".join([*told, *outcomes]),
        "factors": json.dumps([factor.name for factor in design.factors]),
    }
    return gathering.dataset(*labels_of(design), attributes)


def check_ensemble(experiment: Experiment) -> None:
    problems: list[str] = []
    obstacles: list[str] = []
    can_start = False
    for group in Design(experiment, None, "python").groups:
        prepared = Prepared(group)
        if prepared.case is None:
            problems.append(prepared.problem)
            continue
        starts, cells = np.indices(prepared.case.firsts.shape).reshape(2, -1)
        reasons = prepared.case.unstartable(starts, cells)
        can_start |= len(reasons) < len(starts)
        obstacles += reasons.values()
        warn(*prepared.case.set_up.notes)
    if problems or not can_start:
        raise WiringError(problems or obstacles[:1])
    if obstacles:
        warn(f"Some seasons cannot start. The reason of the first: {obstacles[0]}")


def _batch_size(design: Design, threads: int, is_sent: bool) -> int:
    if design.engine == "python":
        return 4
    at_a_time = max(1, DAYS_AT_A_TIME // design.longest)
    if is_sent:  # fewer and larger, since each is a message or a file
        return min(max(design.size // 64, at_a_time // 4, 1), 16 * at_a_time)
    return min(at_a_time, math.ceil(design.size / threads))


def _batches_done(
    design: Design, threads: int, dask: object, folder: FilePath | None
) -> Generator[tuple[int, Batch, BatchResult], None, None]:
    """Each numbered batch with its results, from the store if it has them."""
    size = _batch_size(design, threads, is_sent=dask is not None or folder is not None)
    store = None if folder is None else Store(folder, design, size)
    stored: collections.deque[tuple[int, Batch, BatchResult]] = collections.deque()

    def to_run() -> Iterator[tuple[int, Batch]]:
        for number, batch in enumerate(design.batches(store.batch_size if store else size)):
            if done := store and store.read(number):
                stored.append((number, batch, done))
            else:
                yield number, batch

    running: Any = (
        on_threads(design.groups, to_run(), threads) if dask is None else on_dask(design.groups, to_run(), dask)
    )
    with contextlib.closing(running):
        for number, batch, done in running:
            if store:
                store.write(number, done)
            while stored:
                yield stored.popleft()
            yield number, batch, done
    yield from stored


def _outcome_notes(whole: MemberResults) -> list[str]:
    notes = []
    for what, which in {"failed": whole.failed, "did not finish": ~whole.failed & ~whole.finished}.items():
        if which.any():
            reason = whole.reasons[which.argmax()].removesuffix(".")
            notes.append(f"{which.sum():,} of {len(which):,} seasons {what}. The reason of the first: {reason}.")
    return notes
