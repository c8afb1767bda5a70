"""One model at one site with one management, made ready to run from many days with many values."""

import datetime
import functools
import math
import threading
from collections.abc import Iterator, Mapping
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.compose.wiring import Wire
from cropweave.engine.choice import make_runner
from cropweave.engine.faults import FaultError
from cropweave.engine.job import FAILED, LANES, Columns, Job, MemberBatch, Outcomes, PortableCode
from cropweave.ensembles.outputs import Outputs
from cropweave.ensembles.overrides import MemberOverrides, MemberValues, wire_with_samples
from cropweave.ensembles.results import BatchResult, IntArray, MemberResults, concatenate
from cropweave.ensembles.seasons import Seasons
from cropweave.ensembles.starts import Start
from cropweave.errors import CropweaveError
from cropweave.experiment.experiment import Experiment
from cropweave.inputs.management import APPLIED
from cropweave.simulate.cautions import caution_wires, word_cautions
from cropweave.simulate.data_gaps import mark_gaps, word_gap
from cropweave.simulate.endings import Ending, stage_wires, word_ending
from cropweave.simulate.notes import RunNotes
from cropweave.simulate.prepare import PreparedRun, prepare_run
from cropweave.simulate.provenance import provenance_of
from cropweave.simulate.run_inputs import cast_column
from cropweave.simulate.sowing_days import Sown
from cropweave.simulate.statistics import Statistic

DAYS_AT_A_TIME = 200_000
"""Compiled code cannot be interrupted, so it is given about this many days, at most a second's work, at once."""


@attrs.frozen
class Group:
    """What some members have in common."""

    experiment: Experiment
    starts: tuple[Start, ...]
    samples: Mapping[str, Any]
    """The names that they give values to, each with one of those."""
    outputs: Outputs
    engine: str
    lanes: int
    built: PortableCode | None = None
    """Its model as another process compiled it."""


@attrs.frozen
class Batch:
    """Some members of one group. Each array has an element for each member."""

    number: int
    group: int
    members: IntArray
    """Their numbers in the whole ensemble."""
    starts: IntArray
    cells: IntArray
    values: MemberValues

    def part(self, some: slice) -> "Batch":
        values = {name: column[some] for name, column in self.values.items()}
        return Batch(self.number, self.group, self.members[some], self.starts[some], self.cells[some], values)


@attrs.frozen
class _Spans:
    """What is known of each season before it runs. Each array has a row for each start, and a column for each cell."""

    can_start: NDArray[np.bool_]
    rows: IntArray
    """Its first row in the job."""
    days: IntArray
    """The most days that it can run."""
    first_days: NDArray[np.datetime64]
    is_skipped: NDArray[np.bool_]
    meets_gap: NDArray[np.bool_]
    """Whether a gap in the weather follows those days."""
    outlasts_weather: NDArray[np.bool_]
    """Whether the weather's end cuts it short, unless it meets an end condition first."""


class GroupRunner:
    """A group's job covers all its seasons, and each member starts at its own row. Threads can share it."""

    def __init__(self, group: Group) -> None:
        self.group = group
        self.seasons, self.prepared = prepare_seasons(group)
        wired = self.prepared.wired
        self.notes = RunNotes(self.prepared)
        self.longest_season = int(self.seasons.longest.max())
        self._overrides = MemberOverrides(self.prepared, group.samples)
        # The model may lack the variables of some outputs, which other models of the ensemble have.
        self._statistics = {
            column: statistic
            for column, statistic in enumerate(group.outputs.statistics)
            if statistic.variable.name in wired.wiring.wires
        }
        self._stages = stage_wires(wired.wiring)
        self._runner = make_runner(self.prepared.driver, self._make_job(), group.engine, group.lanes, group.built)
        self._spans = self._find_spans()
        self._started_by_series = self._find_started_by_series()

    @property
    def is_compiled(self) -> bool:
        return self._runner.name == "compiled"

    def _make_job(self) -> Job:
        now = self.prepared.storage.now
        wires = self.prepared.wiring.wires
        statistics = [(now[wires[each.variable.name]], each.kind.code) for each in self._statistics.values()]
        for_words = [
            (now[wire], Statistic.FINAL.code) for wire in (*self._stages, *caution_wires(self.prepared.wiring))
        ]
        record = {now[wires[variable.name]]: 0 for variable in self.group.outputs.daily if variable.name in wires}
        return attrs.evolve(
            self.prepared.job, series=self._make_series(), statistics=(*statistics, *for_words), record=record
        )

    def _make_series(self) -> Columns:
        """The days of a grid's cells follow one another."""
        prepared = self.prepared
        grid = self.seasons.grid
        if grid is None:
            return prepared.job.series
        series = {address: np.concatenate([rows] * grid.cells) for address, rows in prepared.job.series.items()}
        for wire, column in prepared.inputs.columns.items():
            rows = grid.columns[column][:, prepared.period.rows].ravel()
            series[prepared.storage.fed[wire]] = cast_column(rows, wire.variable)
        return series

    def _find_spans(self) -> _Spans:
        seasons = self.seasons
        period = self.prepared.period
        can_start = seasons.can_start.copy()
        for date in filter(None, self.prepared.inputs.states):
            can_start &= seasons.firsts <= period.day(date)
        rows = np.where(can_start, np.arange(seasons.cells) * period.days + seasons.firsts, 0)
        gap_rows = self._find_gap_rows()
        days_to_gap = gap_rows[np.searchsorted(gap_rows, rows)] - rows
        first_days = np.datetime64(period.first) + seasons.firsts
        first_days[seasons.sown > Sown.AT_LAST] = np.datetime64("NaT", "D")
        experiment = self.group.experiment
        has_an_end = bool(experiment.model.ends or experiment.days or experiment.end)
        return _Spans(
            can_start=can_start,
            rows=rows,
            days=np.minimum(seasons.longest, days_to_gap),
            first_days=first_days,
            is_skipped=seasons.sown == Sown.SKIPPED,
            meets_gap=days_to_gap < seasons.longest,
            outlasts_weather=has_an_end & (seasons.limits == Ending.WEATHER_ENDED),
        )

    def _find_started_by_series(self) -> list[Wire]:
        """The lagged inputs whose value before a member's first day is that of its first day."""
        inputs = self.prepared.inputs
        already_started = {*inputs.states.get(None, {}), *inputs.counters}
        lagged = [wire for wire in inputs.series if wire.is_lagged]
        return [wire for wire in lagged if wire.variable.initial is None and wire not in already_started]

    def _find_gap_rows(self) -> IntArray:
        """The rows of the job whose weather cannot be run, and then the row after its last."""
        period = self.prepared.period
        inputs = self.prepared.inputs
        if grid := self.seasons.grid:
            everywhere = attrs.evolve(period, weather=grid)  # type: ignore[arg-type]
            is_gap = mark_gaps(everywhere, inputs, grid.site["latitude"])
        else:
            is_gap = mark_gaps(period, inputs, inputs.latitude)
        is_gap = np.broadcast_to(is_gap, (self.seasons.cells, period.days))
        return np.append(np.flatnonzero(is_gap), is_gap.size)

    def run(self, batch: Batch, explain: bool = True, stop: threading.Event | None = None) -> BatchResult:
        """Notes and reasons take time to find. Only `explain` gives them."""
        step = members_at_a_time(self.longest_season)
        parts = []
        for first in range(0, len(batch.members), step):
            parts.append(self._run_at_once(batch.part(slice(first, first + step)), explain))
            if stop and stop.is_set():
                break
        results = concatenate([part.members for part in parts], self.group.outputs)
        if not explain:
            return BatchResult(results)
        cautions = dict.fromkeys(note for part in parts for note in part.notes)
        return BatchResult(results, (*self._word_notes(results), *cautions), self._provenance)

    @functools.cached_property
    def _provenance(self) -> dict[str, Any]:
        return provenance_of(self.prepared, self._runner.name, ())

    def find_unstartable(self, starts: IntArray, cells: IntArray) -> dict[int, str]:
        """Why some of these members cannot start."""
        firsts = self.seasons.firsts[starts, cells]
        reasons: dict[int, str] = {}
        for date, states in self.prepared.inputs.states.items():
            if date:
                names = ", ".join(wire.name for wire in states)
                late = np.flatnonzero(firsts > self.prepared.period.day(date)).tolist()
                reasons |= dict.fromkeys(late, f"{names} is set on {date}, before the run starts.")
        return reasons | self.seasons.find_unstartable(starts, cells)

    def _run_at_once(self, batch: Batch, explain: bool) -> BatchResult:
        spans = self._spans
        seasons = (batch.starts, batch.cells)
        changes, refusals = self._overrides.address(batch.values)
        can_run = spans.can_start[seasons]
        for member in refusals:
            can_run[member] = False
        rows = spans.rows[seasons]
        days = np.where(can_run, spans.days[seasons], 0)
        members = MemberBatch(rows, days, changes | self._values_by_place(rows, batch.cells))
        outcomes = self._runner.run_members(members)

        faulty = outcomes.end_conditions == FAILED
        at_gap = can_run & (outcomes.end_conditions == 0) & spans.meets_gap[seasons]
        failed = ~can_run | at_gap | faulty
        results = self._tabulate(batch, outcomes, failed)
        if not explain:
            return BatchResult(results)

        self._word_endings(results, outcomes, self.seasons.limits[seasons], failed)
        reasons = {member: str(refusal) for member, refusal in refusals.items()}
        reasons |= self.find_unstartable(batch.starts, batch.cells)
        gap_days = self.seasons.firsts[seasons] + days
        word_gap_once = functools.cache(self._word_gap)  # many members may meet the same one
        for member in np.flatnonzero(at_gap).tolist():
            reasons[member] = word_gap_once(int(batch.cells[member]), int(gap_days[member]))
        for member in np.flatnonzero(faulty).tolist():
            reasons[member] = self._word_fault(members, member, int(outcomes.days[member]))
        results.reasons[list(reasons)] = list(reasons.values())
        return BatchResult(results, self._word_cautions(outcomes, failed))

    def _values_by_place(self, rows: IntArray, cells: IntArray) -> Columns:
        """The starting values that depend on a member's first day or its cell."""
        storage = self.prepared.storage
        values = {}
        for wire in self._started_by_series:
            values[storage.previous[wire]] = self._runner.job.series[storage.fed[wire]][rows]
        site = self.seasons.grid.site if self.seasons.grid else {}
        for name in site.keys() & self.prepared.wiring.wires.keys():
            wire = self.prepared.wiring.wires[name]
            if wire.is_data and wire not in self.prepared.wired.assignment.data:
                values[storage.fed[wire]] = site[name][cells]
        return values

    def _tabulate(self, batch: Batch, outcomes: Outcomes, failed: NDArray[np.bool_]) -> MemberResults:
        """All but the reasons, which are left empty."""
        outputs = self.group.outputs
        spans = self._spans
        seasons = (batch.starts, batch.cells)
        unended = outcomes.end_conditions == 0
        cut_short = unended & spans.outlasts_weather[seasons]
        unfinished = unended if self.prepared.wiring.ends else cut_short

        statistics = np.full((len(failed), len(outputs.statistics)), np.nan)
        statistics[:, list(self._statistics)] = outcomes.statistics[:, : len(self._statistics)]
        statistics[failed if outputs.keeps_partial else failed | cut_short] = np.nan
        return MemberResults(
            first_days=spans.first_days[seasons],
            days=outcomes.days,
            finished=~(failed | unfinished),
            failed=failed & ~spans.is_skipped[seasons],
            reasons=np.full(len(failed), "", dtype=object),
            statistics=statistics,
            daily=self._stack_courses(outcomes, failed),
        )

    def _stack_courses(self, outcomes: Outcomes, failed: NDArray[np.bool_]) -> NDArray[np.float64]:
        """By member, day and variable. Each variable lies together in memory, so that it is one quick copy."""
        variables = self.group.outputs.daily
        courses = np.empty((len(variables), len(failed), outcomes.days.max(initial=0)))
        for index, variable in enumerate(variables):
            wire = self.prepared.wiring.wires.get(variable.name)
            courses[index] = outcomes.daily[self.prepared.storage.now[wire]] if wire else np.nan
        courses[:, failed] = np.nan
        return courses.transpose(1, 2, 0)

    def _word_endings(
        self, results: MemberResults, outcomes: Outcomes, limits: IntArray, failed: NDArray[np.bool_]
    ) -> None:
        """Once for each way of ending, not for each member."""
        stages = outcomes.statistics[:, len(self._statistics) :][:, : len(self._stages)]
        ways = np.column_stack([outcomes.end_conditions, limits, stages])
        waiting = ~failed
        while waiting.any():
            first = waiting.argmax()
            alike = waiting & (ways == ways[first]).all(axis=1)
            condition = int(outcomes.end_conditions[first])
            results.reasons[alike] = word_ending(self.prepared.wiring, condition, Ending(limits[first]), stages[first])
            waiting &= ~alike

    def _word_cautions(self, outcomes: Outcomes, failed: NDArray[np.bool_]) -> tuple[str, ...]:
        last_values = outcomes.statistics[~failed, len(self._statistics) + len(self._stages) :]
        cautions = word_cautions(self.prepared.wiring, (last_values != 0).any(axis=0))
        return tuple(f"In one season or more: {caution}" for caution in cautions)

    def _word_gap(self, cell: int, day: int) -> str:
        period = self.prepared.period
        inputs = self.prepared.inputs
        grid = self.seasons.grid
        if grid is None:
            return word_gap(period, inputs, inputs.latitude, day)
        if all(np.isnan(column[cell]).all() for column in grid.columns.values()):
            return "The cell has no weather."
        weather = grid.cell(cell)
        return word_gap(attrs.evolve(period, weather=weather), inputs, weather.site["latitude"], day)

    def _word_fault(self, members: MemberBatch, member: int, day: int) -> str:
        """Run up to the day that failed, and then that day alone, which is all that Python has to repeat."""
        period = self.prepared.period
        runner = self._runner.start(members.changes_of(member), int(members.rows[member]))
        date = period.date(runner.row % period.days + day)
        try:
            runner.advance(day)
            runner.advance(day + 1)
        except FaultError as fault:
            return fault.message(f"on {date}")
        return f"Compiled code failed on {date}, where Python does not. Use the python engine."

    def _word_notes(self, results: MemberResults) -> Iterator[str]:
        """Those on the days that members used are found for the whole ensemble, in `data_notes`."""
        yield from self.notes.opening
        yield from self._word_missed_dates(results.first_days[results.days > 0])

    def _word_missed_dates(self, first_days: NDArray[np.datetime64]) -> Iterator[str]:
        """What is dated for one season does not move with the year or the sowing."""
        management = self.group.experiment.management
        for name in APPLIED:
            dates = [day for day, _ in management.dated(name) if isinstance(day, datetime.date)]
            earliest = min((date for date in dates if date >= self.prepared.period.first), default=None)
            if name in self.prepared.wiring.wires and earliest and (first_days > np.datetime64(earliest)).any():
                yield (
                    f"The {name} that is dated from {earliest} on keeps its dates, so seasons that start later "
                    "miss some or all of it. A day with no year, or a rule, holds in every season."
                )


@attrs.frozen
class FailedGroup:
    """Stands for the runner of a group that cannot be prepared, so that the other groups go on."""

    group: Group
    error: CropweaveError
    is_compiled = False

    def run(self, batch: Batch, explain: bool = True, stop: threading.Event | None = None) -> BatchResult:
        return BatchResult(MemberResults.blank(len(batch.members), self.group.outputs, str(self.error)))


def prepare_seasons(group: Group) -> tuple[Seasons, PreparedRun]:
    wired = wire_with_samples(group.experiment, group.samples)
    seasons = Seasons(group.experiment, group.starts, wired.latitude)
    return seasons, prepare_run(wired, seasons.period, record=())


def prepare_group(group: Group) -> GroupRunner | FailedGroup:
    try:
        return GroupRunner(group)
    except CropweaveError as error:
        return FailedGroup(group, error)


def members_at_a_time(longest_season: int) -> int:
    return fill_lanes(DAYS_AT_A_TIME / max(1, longest_season))


def fill_lanes(members: float) -> int:
    """Round a size of batch up to one that leaves no lane idle."""
    return LANES * math.ceil(members / LANES)
