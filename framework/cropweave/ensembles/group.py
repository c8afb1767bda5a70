"""One model at one site with one management, made ready to run from many days with many values."""

import datetime
from collections.abc import Iterator, Mapping
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.declare import standard_inputs
from cropweave.engine.bookkeeping import FINAL
from cropweave.engine.choice import make_runner
from cropweave.engine.faults import FaultError
from cropweave.engine.job import FAILED, Columns, Job, MemberBatch, Outcomes
from cropweave.ensembles.outputs import Outputs
from cropweave.ensembles.overrides import Levels, MemberOverrides, wired_for
from cropweave.ensembles.results import IntArray, MemberResults
from cropweave.experiment.experiment import Experiment
from cropweave.inputs.sowing import Sowing
from cropweave.simulate import data_gaps
from cropweave.simulate.endings import closing_notes, reason_for, stage_wires
from cropweave.simulate.period import WEATHER_ENDED, Period, lengths, sowing_of, weather_for
from cropweave.simulate.prepare import set_up
from cropweave.simulate.run_inputs import as_fed
from cropweave.simulate.sowing_days import Sown, sowing_day, sowing_remark


@attrs.frozen
class Group:
    """What some members have in common."""

    experiment: Experiment
    starts: tuple[tuple[Sowing | None, int], ...]
    """The sowings and years that they use. None is the experiment's own sowing."""
    samples: Mapping[str, Any]
    """The names that they give values to, each with one of those."""
    outputs: Outputs
    engine: str


class Case:
    """A group's job covers all its seasons, and each member starts at its own row. Threads can share it.

    `firsts`, `sown`, `longest` and `limits` are by start and cell: the first day within the period, how the sowing came
    about, the most days, and which of `limit_reasons` sets those.
    """

    def __init__(self, group: Group) -> None:
        self.outputs, experiment = group.outputs, group.experiment
        ready = wired_for(experiment, group.samples)
        self.wiring = ready.plan.wiring
        self.grid = experiment.grid.shifted(**experiment.shift) if experiment.grid else None
        self.cells = self.grid.cells if self.grid else 1
        self.needs_an_end = bool(experiment.model.ends or experiment.days or experiment.end)
        self.management = experiment.management
        self.set_up = set_up(ready, self._find_seasons(group, ready.latitude), record=())
        self.patcher = MemberOverrides(self.set_up, group.samples)
        self.machine = make_runner(self.set_up.driver, self._job(), group.engine)
        self.blocked_rows = self._blocked_rows()

    def _find_seasons(self, group: Group, latitude: float | None) -> Period:
        """Place each start in each cell, and give the period that covers them all."""
        experiment = group.experiment
        own, notes = sowing_of(experiment, latitude)
        weather = weather_for(experiment, latitude, [year for _, year in group.starts])
        self.firsts, self.sown = np.empty((2, len(group.starts), self.cells), dtype=np.int64)
        for start, (sowing, year) in enumerate(group.starts):
            self.firsts[start], self.sown[start] = sowing_day(sowing or own, year, self.grid or weather)
        self.longest, self.limits, self.limit_reasons = lengths(experiment, weather, self.firsts)
        first, last = 0, 1
        if (usable := (self.sown <= Sown.AT_LAST) & (self.longest > 0)).any():
            first, last = int(self.firsts[usable].min()), int((self.firsts + self.longest)[usable].max())
        self.firsts -= first
        if any(sowing for sowing, _ in group.starts):
            notes = []
        if (self.sown == Sown.AT_LAST).any():
            notes.append("Where no day met the sowing rule, the crop is sown as the window closes.")
        date = weather.first + datetime.timedelta(first)
        return Period(date, last - first, "", weather, experiment.weather is None, tuple(notes))

    def _blocked_rows(self) -> IntArray:
        """The rows of the job whose weather cannot be run, and then the row after its last."""
        period, feed = self.set_up.period, self.set_up.feed
        if self.grid:
            everywhere = attrs.evolve(period, weather=self.grid)  # type: ignore[arg-type]
            blocked = data_gaps.blocked_days(everywhere, feed, self.grid.site["latitude"])
        else:
            blocked = data_gaps.blocked_days(period, feed, feed.latitude)
        blocked = np.broadcast_to(blocked, (self.cells, period.days))
        return np.append(np.flatnonzero(blocked), blocked.size)

    def _job(self) -> Job:
        job, now, wires = self.set_up.job, self.set_up.driver.storage.now, self.wiring.wires
        # The statistics that this model has a variable for. The job also keeps the stages, to say how a run ended.
        self.held = [index for index, each in enumerate(self.outputs.statistics) if each.variable.name in wires]
        held = [self.outputs.statistics[index] for index in self.held]
        statistics = [(now[wires[each.variable.name]], each.how) for each in held]
        statistics += [(now[wire], FINAL) for wire in stage_wires(self.wiring)]
        record = {now[wires[each.name]]: 0 for each in self.outputs.daily if each.name in wires}
        series = job.series
        if self.grid:
            series = {slot: np.concatenate([rows] * self.cells) for slot, rows in series.items()}
            for name, variable in self.set_up.feed.from_weather.items():
                series[now[wires[name]]] = as_fed(self.grid.columns[name][:, self.set_up.period.rows].ravel(), variable)
        return attrs.evolve(job, series=series, statistics=tuple(statistics), record=record)

    def notes(self, harvest: MemberResults) -> list[str]:
        """On the days that these members used."""
        ran = harvest.days > 0
        ends = harvest.first_days[ran] + harvest.days[ran] - np.datetime64(self.set_up.period.first)
        used = int(ends.astype(np.int64).max(initial=0))
        closing = closing_notes(self.set_up, used) if used and not self.grid else ()
        return [*self.set_up.notes, *closing, *self._missed_dates(harvest.first_days[ran])]

    def _missed_dates(self, first_days: NDArray[np.datetime64]) -> Iterator[str]:
        """What is dated for one season does not move with the year or the sowing."""
        for name in (variable.name for variable in standard_inputs.APPLICATIONS if variable.name in self.wiring.wires):
            dates = [day for day, _ in self.management.dated(name) if isinstance(day, datetime.date)]
            dates = [date for date in dates if date >= self.set_up.period.first]
            if dates and (first_days > np.datetime64(min(dates))).any():
                yield (
                    f"The {name} that is dated from {min(dates)} on keeps its dates, so seasons that start later "
                    "miss some or all of it. A day with no year, or a rule, holds in every season."
                )

    def run(self, starts: IntArray, cells: IntArray, levels: Levels, explain: bool = True) -> MemberResults:
        """Run members, each from one of the group's starts. Without `explain`, no reason is given for a failure."""
        firsts, sown = self.firsts[starts, cells], self.sown[starts, cells]
        longest, limits = self.longest[starts, cells], self.limits[starts, cells]
        changes = self.patcher.changes(levels)
        reasons = self.patcher.refusals(changes) | self.unstartable(starts, cells)
        runs = np.ones(len(starts), dtype=bool)
        runs[list(reasons)] = False
        rows = np.where(runs, cells * self.set_up.period.days + firsts, 0)
        clear_days = self.blocked_rows[np.searchsorted(self.blocked_rows, rows)] - rows
        members = MemberBatch(rows, np.minimum(longest, clear_days) * runs, changes | self._by_place(rows, cells))
        outcomes = self.machine.run_members(members)

        faulty, ran_out = outcomes.endings == FAILED, runs & (outcomes.endings == 0)
        blocked = ran_out & (clear_days < longest)
        harvest = self._harvest(outcomes, firsts, limits, failed=~runs | blocked | faulty)
        harvest.first_days[sown > Sown.AT_LAST] = np.datetime64("NaT", "D")
        harvest.failed[sown == Sown.SKIPPED] = False
        if self.needs_an_end:  # a partial yield must not pass for a final one
            cut_short = ran_out & (limits == self.limit_reasons.index(WEATHER_ENDED))
            harvest.finished[cut_short], harvest.statistics[cut_short] = False, np.nan
        if explain:
            for member in np.flatnonzero(blocked).tolist():
                reasons[member] = self._obstacle(int(cells[member]), int(firsts[member] + clear_days[member]))
            for member in np.flatnonzero(faulty).tolist():
                reasons[member] = self._failure(members, member, int(outcomes.days[member]))
        harvest.reasons[list(reasons)] = list(reasons.values())
        return harvest

    def unstartable(self, starts: IntArray, cells: IntArray) -> dict[int, str]:
        """Why some of these members have no first day."""
        period, firsts, sown = self.set_up.period, self.firsts[starts, cells], self.sown[starts, cells]
        found: dict[int, str] = {}
        for date, states in self.set_up.feed.states.items():
            if date:
                names = ", ".join(wire.name for wire in states)
                late = np.flatnonzero(firsts > (date - period.first).days).tolist()
                found |= dict.fromkeys(late, f"{names} is set on {date}, before the run starts.")
        early = np.flatnonzero(self.longest[starts, cells] < 1).tolist()
        found |= dict.fromkeys(early, "The run is to end before it starts.")
        for member in np.flatnonzero(sown > Sown.AT_LAST).tolist():
            found[member] = sowing_remark(sown[member], period.date(int(firsts[member])), self.grid or period.weather)
        return found

    def _by_place(self, rows: IntArray, cells: IntArray) -> Columns:
        """The starting values that depend on a member's first day or its cell."""
        storage, set_up = self.set_up.driver.storage, self.set_up
        started = [*set_up.feed.states.get(None, {}), *set_up.feed.counters]
        found = {
            storage.previous[wire]: self.machine.job.series[storage.now[wire]][rows]
            for wire in set_up.feed.series
            if wire.is_lagged and wire.variable.initial is None and wire not in started
        }
        for name, column in self.grid.site.items() if self.grid else ():
            if (wire := self.wiring.wires.get(name)) and wire.is_data and wire not in set_up.assignment.data:
                found[storage.now[wire]] = column[cells]
        return found

    def _harvest(
        self, outcomes: Outcomes, firsts: IntArray, limits: IntArray, failed: NDArray[np.bool_]
    ) -> MemberResults:
        harvest = MemberResults.blank(len(firsts), self.outputs, days=int(outcomes.days.max(initial=0)))
        harvest.first_days[:] = np.datetime64(self.set_up.period.first) + firsts
        harvest.days[:], harvest.failed[:] = outcomes.days, failed
        harvest.finished[:] = ~failed & ((outcomes.endings > 0) | (not self.wiring.ends))
        harvest.statistics[:, self.held] = outcomes.statistics[:, : len(self.held)]
        for index, variable in enumerate(self.outputs.daily):
            if wire := self.wiring.wires.get(variable.name):
                harvest.daily[:, :, index] = outcomes.daily[self.set_up.driver.storage.now[wire]]
        harvest.statistics[failed], harvest.daily[failed] = np.nan, np.nan
        ways = np.column_stack([outcomes.endings, limits, outcomes.statistics[:, len(self.held) :]])
        waiting = ~failed
        while waiting.any():  # once for each way of ending, not for each member
            ending, limit, *stages = way = ways[waiting.argmax()]
            alike = waiting & (ways == way).all(axis=1)
            harvest.reasons[alike] = reason_for(self.wiring, int(ending), self.limit_reasons[int(limit)], stages)
            waiting &= ~alike
        return harvest

    def _obstacle(self, cell: int, day: int) -> str:
        period, feed = self.set_up.period, self.set_up.feed
        if self.grid is None:
            return data_gaps.obstacle(period, feed, feed.latitude, day)
        if all(np.isnan(column[cell]).all() for column in self.grid.columns.values()):
            return "The cell has no weather."
        weather = self.grid.cell(cell)
        return data_gaps.obstacle(attrs.evolve(period, weather=weather), feed, weather.site["latitude"], day)

    def _failure(self, members: MemberBatch, member: int, day: int) -> str:
        """Run up to the day that failed, and then that day alone, which is all that Python has to repeat."""
        machine = self.machine.started(members.changes_of(member), int(members.rows[member]))
        date = self.set_up.period.date(machine.row % self.set_up.period.days + day)
        try:
            machine.advance(day)
            machine.advance(day + 1)
        except FaultError as fault:
            return fault.message(f"on {date}")
        return f"Compiled code failed on {date}, where Python does not. Use the python engine."
