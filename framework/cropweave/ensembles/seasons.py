"""Where the seasons of a group lie within the one period that covers them all."""

import datetime
from collections.abc import Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.ensembles.results import IntArray
from cropweave.ensembles.starts import Start
from cropweave.experiment.experiment import Experiment
from cropweave.simulate.endings import Ending
from cropweave.simulate.period import Assumption, Period, choose_sowing, limit_lengths, starts_with_weather, weather_for
from cropweave.simulate.sowing_days import Sown, find_sowing_day, word_sowing


class Seasons:
    """Each array has a row for each start, and a column for each cell of a grid, or else one column."""

    firsts: IntArray
    """The first day, counted from that of the period."""
    sown: IntArray
    """How the sowing came about, as a `Sown`."""
    longest: IntArray
    """The most days."""
    limits: IntArray
    """The `Ending` that sets those."""
    can_start: NDArray[np.bool_]

    def __init__(self, experiment: Experiment, starts: Sequence[Start], latitude: float | None) -> None:
        self.grid = experiment.grid.shifted(**experiment.shift) if experiment.grid else None
        self.cells = self.grid.cells if self.grid else 1
        weather = weather_for(experiment, latitude, [start.year for start in starts])
        if self.grid:  # its first cell stands for it, in notes too
            weather = attrs.evolve(weather, origin=self.grid.origin)
        own_sowing = choose_sowing(experiment, latitude)
        days = np.empty((len(starts), self.cells), dtype=np.int64)
        self.sown = np.empty_like(days)
        for row, start in enumerate(starts):
            days[row], self.sown[row] = find_sowing_day(start.sowing or own_sowing, start.year, self.grid or weather)
        self.longest, self.limits = limit_lengths(experiment, weather, days)
        self.can_start = (self.sown <= Sown.AT_LAST) & (self.longest > 0)
        first = int(days[self.can_start].min()) if self.can_start.any() else 0
        end = int((days + self.longest)[self.can_start].max()) if self.can_start.any() else 1
        self.firsts = days - first
        self.period = Period(
            first=weather.first + datetime.timedelta(first),
            days=end - first,
            limit=Ending.LAST_DAY,
            weather=weather,
            is_synthetic=experiment.weather is None,
            assumptions=self._list_assumptions(experiment, starts),
        )

    def _list_assumptions(self, experiment: Experiment, starts: Sequence[Start]) -> tuple[Assumption, ...]:
        assumptions = []
        if starts_with_weather(experiment) and not any(start.sowing for start in starts):
            assumptions.append(Assumption.FIRST_DAY_OF_WEATHER)
        if (self.sown == Sown.AT_LAST).any():
            assumptions.append(Assumption.SOME_SOWN_AT_LAST)
        return tuple(assumptions)

    def find_unstartable(self, starts: IntArray, cells: IntArray) -> dict[int, str]:
        """Why some of these members have no first day."""
        firsts = self.firsts[starts, cells]
        sown = self.sown[starts, cells]
        too_late = np.flatnonzero(self.longest[starts, cells] < 1).tolist()
        reasons = dict.fromkeys(too_late, "The run is to end before it starts.")
        for member in np.flatnonzero(sown > Sown.AT_LAST).tolist():
            date = self.period.date(int(firsts[member]))
            reasons[member] = word_sowing(sown[member], date, self.grid or self.period.weather)
        return reasons
