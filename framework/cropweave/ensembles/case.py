"""One model at one site with one management, made ready to run from many days with many values."""

import datetime
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.engine.bookkeeping import FINAL
from cropweave.engine.choice import machine_for
from cropweave.engine.faults import FaultError
from cropweave.engine.job import FAILED, Columns, Job, Members, Outcomes
from cropweave.ensembles.outputs import Outputs
from cropweave.ensembles.patches import Levels, Patcher, wired_for
from cropweave.io.experiment import Experiment
from cropweave.io.sowing import Sowing
from cropweave.simulate import obstacles
from cropweave.simulate.endings import closing_notes, reason_for, stage_wires
from cropweave.simulate.feed import as_fed
from cropweave.simulate.period import WEATHER_ENDED, Period, lengths, sowing_of, weather_for
from cropweave.simulate.set_up import set_up
from cropweave.simulate.sowing_days import Sown, sowing_day, sowing_remark

Whole = NDArray[np.int64]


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


@attrs.frozen
class Harvest:
    """A row for each of some members. The values of one that has no yield to give are NaN."""

    first_days: NDArray[np.datetime64]
    days: Whole
    finished: NDArray[np.bool_]
    failed: NDArray[np.bool_]
    reasons: NDArray[np.object_]
    tallies: NDArray[np.float64]
    daily: NDArray[np.float64]
    """By member, day and variable."""

    @classmethod
    def blank(cls, count: int, outputs: Outputs, reason: str = "", days: int = 0) -> "Harvest":
        return cls(
            np.full(count, "NaT", dtype="datetime64[D]"),
            np.zeros(count, dtype=np.int64),
            np.zeros(count, dtype=bool),
            np.ones(count, dtype=bool),
            np.full(count, reason, dtype=object),
            np.full((count, len(outputs.tallies)), np.nan),
            np.full((count, days, len(outputs.daily)), np.nan),
        )


class Case:
    """A group's job covers all its seasons, and each member starts at its own row. Threads can share it."""

    def __init__(self, group: Group) -> None:
        self.outputs, experiment = group.outputs, group.experiment
        ready = wired_for(experiment, group.samples)
        own, notes = sowing_of(experiment, ready.latitude)
        weather = weather_for(experiment, ready.latitude, [year for _, year in group.starts])
        self.grid = experiment.grid.shifted(**experiment.shift) if experiment.grid else None
        cells = self.grid.cells if self.grid else 1
        self.firsts, self.sown = np.empty((2, len(group.starts), cells), dtype=np.int64)
        for start, (sowing, year) in enumerate(group.starts):
            self.firsts[start], self.sown[start] = sowing_day(sowing or own, year, self.grid or weather)
        self.longest, self.limits, self.limit_reasons = lengths(experiment, weather, self.firsts)
        self.is_cut_short = bool(experiment.model.ends or experiment.days or experiment.end)
        usable = (self.sown <= Sown.AT_LAST) & (self.longest > 0)
        first, last = (
            (self.firsts[usable].min(), (self.firsts + self.longest)[usable].max()) if usable.any() else (0, 1)
        )
        self.firsts -= first
        notes = notes if group.starts[0][0] is None else []
        notes += ["Where no day met the sowing rule, the crop is sown as the window closes."] * bool(
            (self.sown == Sown.AT_LAST).any()
        )
        date = weather.first + datetime.timedelta(int(first))
        period = Period(date, int(last - first), "", weather, experiment.weather is None, tuple(notes))
        self.set_up = set_up(ready, period, record=())
        self.patcher = Patcher(self.set_up, group.samples)
        self.wiring = ready.plan.wiring
        self.machine = machine_for(self.set_up.driver, self._job(cells), group.engine)
        latitude = self.grid.site["latitude"] if self.grid else self.set_up.feed.latitude
        everywhere = attrs.evolve(period, weather=self.grid) if self.grid else period  # type: ignore[arg-type]
        blocked = np.broadcast_to(obstacles.blocked_days(everywhere, self.set_up.feed, latitude), (cells, period.days))
        self.blocked_rows = np.append(np.flatnonzero(blocked), blocked.size)

    def _job(self, cells: int) -> Job:
        job, now, wires = self.set_up.job, self.set_up.driver.storage.now, self.wiring.wires
        self.held = [index for index, each in enumerate(self.outputs.tallies) if each.variable.name in wires]
        tallies = [
            (now[wires[each.variable.name]], each.how) for each in self.outputs.tallies if each.variable.name in wires
        ]
        tallies += [(now[wire], FINAL) for wire in stage_wires(self.wiring)]
        record = {now[wires[each.name]]: 0 for each in self.outputs.daily if each.name in wires}
        series = job.series
        if self.grid:
            series = {slot: np.concatenate([rows] * cells) for slot, rows in series.items()}
            for name, variable in self.set_up.feed.from_weather.items():
                series[now[wires[name]]] = as_fed(self.grid.columns[name][:, self.set_up.period.rows].ravel(), variable)
        return attrs.evolve(job, series=series, tallies=tuple(tallies), record=record)

    def notes(self, harvest: Harvest) -> list[str]:
        """On the days that these members used."""
        ends = (harvest.first_days + harvest.days - np.datetime64(self.set_up.period.first)).astype(np.int64)
        used = int(ends[harvest.days > 0].max(initial=0))
        return [*self.set_up.notes, *(closing_notes(self.set_up, used) if used and not self.grid else ())]

    def run(self, starts: Whole, cells: Whole, levels: Levels, explain: bool = True) -> Harvest:
        """Run members, each from one of the group's starts. Without `explain`, no reason is given for a failure."""
        period = self.set_up.period
        firsts, longest, limits = self.firsts[starts, cells], self.longest[starts, cells], self.limits[starts, cells]
        changes = self.patcher.changes(levels)
        refused = self.patcher.refusals(changes) | self._unstartable(starts, cells)
        runs = np.ones(len(starts), dtype=bool)
        runs[list(refused)] = False
        rows = np.where(runs, cells * period.days + firsts, 0)
        clear = self.blocked_rows[np.searchsorted(self.blocked_rows, rows)] - rows
        members = Members(rows, np.minimum(longest, clear) * runs, changes | self._by_place(rows, cells))
        outcomes = self.machine.run_members(members)

        open_ended = runs & (outcomes.endings == 0)
        blocked = open_ended & (clear < longest)
        short = open_ended & ~blocked & (limits == self.limit_reasons.index(WEATHER_ENDED)) & self.is_cut_short
        harvest = self._harvest(outcomes, firsts, limits, ~runs | blocked | (outcomes.endings == FAILED))
        harvest.first_days[self.sown[starts, cells] > Sown.AT_LAST] = np.datetime64("NaT", "D")
        harvest.failed[self.sown[starts, cells] == Sown.SKIPPED] = False
        harvest.finished[short], harvest.tallies[short] = False, np.nan  # a partial yield must not pass for a final one
        for member in np.flatnonzero(blocked & explain).tolist():
            refused[member] = self._obstacle(int(cells[member]), int(firsts[member] + clear[member]))
        for member in np.flatnonzero((outcomes.endings == FAILED) & explain).tolist():
            refused[member] = self._failure(members, member, int(outcomes.days[member]))
        harvest.reasons[list(refused)] = list(refused.values())
        return harvest

    def _unstartable(self, starts: Whole, cells: Whole) -> dict[int, str]:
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

    def _by_place(self, rows: Whole, cells: Whole) -> Columns:
        """The starting values that depend on a member's first day or its cell."""
        storage, set_up = self.set_up.driver.storage, self.set_up
        given = set_up.feed.states.get(None, {})
        found = {
            storage.previous[wire]: self.machine.job.series[storage.now[wire]][rows]
            for wire in set_up.feed.series
            if wire.is_lagged and wire.variable.initial is None and wire not in (*given, *set_up.feed.counters)
        }
        for name, column in self.grid.site.items() if self.grid else ():
            if (wire := self.wiring.wires.get(name)) and wire.is_data and wire not in set_up.assignment.data:
                found[storage.now[wire]] = column[cells]
        return found

    def _harvest(self, outcomes: Outcomes, firsts: Whole, limits: Whole, failed: NDArray[np.bool_]) -> Harvest:
        harvest = Harvest.blank(len(firsts), self.outputs, days=int(outcomes.days.max(initial=0)))
        harvest.first_days[:] = np.datetime64(self.set_up.period.first) + firsts
        harvest.days[:], harvest.failed[:] = outcomes.days, failed
        harvest.finished[:] = ~failed & ((outcomes.endings > 0) | (not self.wiring.ends))
        harvest.tallies[:, self.held] = outcomes.tallies[:, : len(self.held)]
        for index, variable in enumerate(self.outputs.daily):
            if wire := self.wiring.wires.get(variable.name):
                harvest.daily[:, :, index] = outcomes.daily[self.set_up.driver.storage.now[wire]]
        harvest.tallies[failed], harvest.daily[failed] = np.nan, np.nan
        ways = np.column_stack([outcomes.endings, limits, outcomes.tallies[:, len(self.held) :]])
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
            return obstacles.obstacle(period, feed, feed.latitude, day)
        if all(np.isnan(column[cell]).all() for column in self.grid.columns.values()):
            return "The cell has no weather."
        weather = self.grid.cell(cell)
        return obstacles.obstacle(attrs.evolve(period, weather=weather), feed, weather.site["latitude"], day)

    def _failure(self, members: Members, member: int, day: int) -> str:
        """Run up to the day that failed, and then that day alone, which is all that Python has to repeat."""
        machine = self.machine.started(members.changes_of(member), int(members.rows[member]))
        date = self.set_up.period.date(machine.row % self.set_up.period.days + day)
        try:
            machine.advance(day)
            machine.advance(day + 1)
        except FaultError as fault:
            return fault.message(f"on {date}")
        return f"Compiled code failed on {date}, where Python does not. Use the python engine."
