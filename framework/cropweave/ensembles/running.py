"""The one call that runs an ensemble, here or on a cluster."""

import collections
import contextlib
import json
import math
from collections.abc import Generator, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Unpack

import attrs
import numpy as np

from cropweave.compose.composition import Composition
from cropweave.engine.choice import Engine
from cropweave.ensembles.cluster import run_on_dask
from cropweave.ensembles.data_notes import word_data_notes
from cropweave.ensembles.dataset import label_dimensions, make_dataset
from cropweave.ensembles.design import Design
from cropweave.ensembles.group import Batch, FailedGroup, fill_lanes, members_at_a_time, prepare_group
from cropweave.ensembles.progress import progress_bar
from cropweave.ensembles.results import BatchResult, MemberResults, ResultCollector, concatenate
from cropweave.ensembles.store import Store
from cropweave.ensembles.workers import count_threads, prepare_in_turn, run_batches, share_among_threads
from cropweave.errors import InputError, WiringError, warn
from cropweave.experiment.build import Conditions, WeatherLike, build_experiment
from cropweave.experiment.experiment import Experiment
from cropweave.files.tables.reading import TableLike
from cropweave.files.text import FilePath
from cropweave.simulate.prepare import Names

if TYPE_CHECKING:
    import xarray as xr

_MOST_NOTES = 20
_MOST_MEMBERS_CHECKED = 2000
_PYTHON_BATCH_SIZE = 4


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
    design = Design(experiment, record, engine, is_stored=store is not None)
    with contextlib.closing(_run_or_recall(design, count_threads(threads), dask, store)) as batches:
        whole = _collect(design, batches, progress)
    if whole.members.failed.all() and not whole.members.days.any():
        raise InputError(whole.members.reasons[0])
    attributes = whole.provenance | {
        "model": ", ".join(dict.fromkeys(group.experiment.model.name for group in design.groups)),
        "notes": "\n".join(_report_notes(design, whole)),
        "factors": json.dumps([factor.name for factor in design.factors]),
    }
    sizes, coordinates = label_dimensions(design)
    return make_dataset(whole.members, design.outputs, sizes, coordinates, attributes)


def check_ensemble(experiment: Experiment) -> None:
    """Prepare every group as a run would, and run a sample of the members from all over the ensemble."""
    design = Design(experiment, None, "auto")
    errors = []
    reasons: list[str] = []
    samples = []
    for batch in design.sample_batches(_MOST_MEMBERS_CHECKED):
        runner = prepare_group(design.groups[batch.group])
        if isinstance(runner, FailedGroup):
            errors.append(runner.error)
            continue
        starts, cells = np.indices(runner.seasons.firsts.shape).reshape(2, -1)
        reasons += runner.find_unstartable(starts, cells).values()
        samples.append((batch, runner.run(batch)))
    if errors:
        raise WiringError(errors)
    results = concatenate([result.members for _, result in samples], design.outputs)
    if results.failed.all():
        raise WiringError(results.reasons[:1])
    warn(*dict.fromkeys(note for _, result in samples for note in result.notes))
    warn(*word_data_notes(design.groups, _renumber([batch for batch, _ in samples]), results))
    if len(results.failed) < design.size:
        warn(f"Only {len(results.failed):,} of the {design.size:,} members were tried.")
        if reasons:
            warn(f"Some seasons cannot start. The reason of the first: {reasons[0]}")
    warn(*_word_outcomes(results))


def _renumber(batches: Sequence[Batch]) -> Iterator[Batch]:
    """With their members counted as if they were the whole ensemble."""
    first = 0
    for batch in batches:
        yield attrs.evolve(batch, members=first + np.arange(len(batch.members)))
        first += len(batch.members)


def _choose_batch_size(design: Design, threads: int, is_sent: bool) -> int:
    if design.engine == "python":
        return _PYTHON_BATCH_SIZE
    if not is_sent:
        return share_among_threads(design.size, design.longest, threads)
    # Fewer and larger, since each is a message or a file.
    at_a_time = members_at_a_time(design.longest)
    size = max(design.size // 64, at_a_time // 4)
    return min(fill_lanes(size), 16 * at_a_time)


def _run_or_recall(
    design: Design, threads: int, dask: object, folder: FilePath | None
) -> Generator[tuple[Batch, BatchResult], None, None]:
    """Each batch with its result, from the store if it has that."""
    size = _choose_batch_size(design, threads, is_sent=dask is not None or folder is not None)
    store = None if folder is None else Store(folder, design, size)
    recalled: collections.deque[tuple[Batch, BatchResult]] = collections.deque()

    def not_in_store() -> Iterator[Batch]:
        for batch in design.make_batches(store.batch_size if store else size):
            if result := store and store.read(batch.number):
                recalled.append((batch, result))
            else:
                yield batch

    if dask is None:
        running = run_batches(prepare_in_turn(design.groups, not_in_store()), threads)
    else:
        running = run_on_dask(design.groups, not_in_store(), dask)
    with contextlib.closing(running):
        for batch, result in running:
            if store:
                store.write(batch.number, result)
            while recalled:
                yield recalled.popleft()
            yield batch, result
    yield from recalled


def _collect(design: Design, batches: Iterator[tuple[Batch, BatchResult]], progress: bool) -> BatchResult:
    """One result for the whole ensemble, which is the same in whatever order the batches come."""
    collector = ResultCollector(design.size, design.outputs)
    notes: dict[int, Sequence[str]] = {}
    first_provenance: tuple[float, dict[str, Any]] = (math.inf, {})
    with progress_bar("Seasons", design.size, progress) as advance:
        for batch, result in batches:
            collector.add(batch.members, result.members)
            notes[batch.number] = result.notes
            if result.provenance:
                first_provenance = min(first_provenance, (batch.number, result.provenance))
            advance(len(batch.members))
    in_order = tuple(note for number in sorted(notes) for note in notes[number])
    _, provenance = first_provenance
    return BatchResult(collector.finish(), in_order, provenance)


def _report_notes(design: Design, whole: BatchResult) -> list[str]:
    """Warn of the first few, and give them all."""
    unused = [f"Some of the models do not use {name}, so it has no effect on them." for name in design.partly_used]
    on_data = word_data_notes(design.groups, design.make_batches(design.size), whole.members)
    notes = list(dict.fromkeys([*unused, *whole.notes, *on_data]))
    outcomes = list(_word_outcomes(whole.members))
    warn(*notes[:_MOST_NOTES])
    if len(notes) > _MOST_NOTES:
        warn(f"There are {len(notes) - _MOST_NOTES} more notes, in the result's attribute notes.")
    warn(*outcomes)
    return [*notes, *outcomes]


def _word_outcomes(results: MemberResults) -> Iterator[str]:
    for outcome, which in {"failed": results.failed, "did not finish": ~results.failed & ~results.finished}.items():
        if which.any():
            reason = results.reasons[which.argmax()].removesuffix(".")
            yield f"{which.sum():,} of {len(which):,} seasons {outcome}. The reason of the first: {reason}."
