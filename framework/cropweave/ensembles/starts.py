"""The sowings and years that the members of an ensemble start from."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from cropweave.declare import values
from cropweave.declare.variables import Variable
from cropweave.ensembles.results import IntArray
from cropweave.errors import InputError
from cropweave.experiment.experiment import Experiment
from cropweave.experiment.factors import Factor
from cropweave.inputs.sowing import Sowing, as_sowing, year_of
from cropweave.simulate.period import EXAMPLE_YEAR, sowing_of
from cropweave.simulate.sowing_days import years_in

_YEAR = Variable("year", "1", kind=int, min=1000, max=9000)


class Starts:
    """Gives each pair of a sowing and a year a code. A sowing with no year brings every year of the weather."""

    def __init__(self, sowing: Factor | None, year: Factor | None, experiments: Sequence[Experiment]) -> None:
        self._sowings: list[Sowing | None] = [None]
        self._years: list[int | None] = [None]
        self._numbers: dict[str, tuple[str, IntArray]] = {}
        """For either factor: its dimension, and which sowing or year each index along that has."""
        if sowing:
            _, firsts, numbers = np.unique(sowing.labels, return_index=True, return_inverse=True)
            self._sowings = [as_sowing(sowing.levels[index]) for index in firsts]
            self._numbers["sowing"] = sowing.dimension, numbers
        self.year = self._year_factor(year, experiments)
        if self.year:
            _, firsts, numbers = np.unique(self.year.labels, return_index=True, return_inverse=True)
            self._years = [int(values.check_scalar(self.year.levels[index], _YEAR)) for index in firsts]
            self._numbers["year"] = self.year.dimension, numbers

    def _year_factor(self, given: Factor | None, experiments: Sequence[Experiment]) -> Factor | None:
        sown = [
            (each.weather, sowing or each.sowing or each.management.sowing)
            for each in experiments
            for sowing in self._sowings
            if each.weather
        ]
        if given and not all(sowing for _, sowing in sown):
            raise InputError("To vary the year, give the day of sowing, such as 05-19.")
        if given and (given.labels.tolist() != ["all"] or given.dimension != "year"):
            return given
        if given and not sown:
            raise InputError("All years are those of the weather, but none is given.")
        if not given:
            if not any(sowing and not year_of(sowing) for _, sowing in sown):
                return None
            if dated := [sowing for _, sowing in sown if year_of(sowing)]:
                raise InputError(f"The sowing {dated[0]} has a year, but others have none. Write them alike.")
        years = np.unique([year for weather, sowing in sown if sowing for year in years_in(weather, sowing)])
        return Factor("year", "year", years, years)

    def codes(self, indices: Mapping[str, Any]) -> Any:
        """Of the members at these indices along each dimension."""
        numbers = {name: each[indices[dimension]] for name, (dimension, each) in self._numbers.items()}
        return numbers.get("sowing", 0) * len(self._years) + numbers.get("year", 0)

    def codes_among(self, indices: Mapping[str, IntArray]) -> IntArray:
        """Those that occur in any combination of these indices, in order."""
        dimensions = list(dict.fromkeys(dimension for dimension, _ in self._numbers.values()))
        mesh = np.ix_(*(indices[dimension] for dimension in dimensions))
        return np.unique(self.codes(dict(zip(dimensions, mesh, strict=True))))

    def start(self, code: int, experiment: Experiment) -> tuple[Sowing | None, int]:
        """The sowing, or None for the experiment's own, and the year."""
        sowing, year = self._sowings[code // len(self._years)], self._years[code % len(self._years)]
        own, _ = sowing_of(experiment, experiment.site.get("latitude"))
        return sowing, year or year_of(sowing or own) or EXAMPLE_YEAR
