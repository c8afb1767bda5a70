"""The sowings and years that the members of an ensemble start from."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from cropweave.declare import values
from cropweave.declare.variables import Variable
from cropweave.ensembles.results import IntArray
from cropweave.errors import InputError
from cropweave.experiment.experiment import Experiment
from cropweave.experiment.factors import Factor, require_few_starts
from cropweave.inputs.sowing import Sowing, as_sowing, year_of
from cropweave.simulate.period import EXAMPLE_YEAR, choose_sowing
from cropweave.simulate.sowing_days import years_in

_YEAR = Variable("year", "1", kind=int, min=1000, max=9000)


class Start(NamedTuple):
    sowing: Sowing | None
    """None is the experiment's own."""
    year: int


class _Axis(NamedTuple):
    dimension: str
    numbers: IntArray
    """Which of the distinct sowings, or years, each index along the dimension has."""


class Starts:
    """Gives each pair of a sowing and a year a code. A sowing with no year brings every year of the weather."""

    def __init__(self, sowing: Factor | None, year: Factor | None, experiments: Sequence[Experiment]) -> None:
        self._sowings: list[Sowing | None] = [None]
        self._years: list[int | None] = [None]
        self._axes: dict[str, _Axis] = {}
        if sowing:
            self._sowings = [as_sowing(level) for level in self._add_axis("sowing", sowing)]
        self.year = self._find_year_factor(year, experiments)
        if self.year:
            if not (sowing and sowing.dimension == self.year.dimension):
                require_few_starts(len(self._sowings) * len(np.unique(self.year.labels)))
            self._years = [int(values.check_scalar(level, _YEAR)) for level in self._add_axis("year", self.year)]

    def _add_axis(self, name: str, factor: Factor) -> list[Any]:
        """Gives the factor's distinct levels."""
        _, firsts, numbers = np.unique(factor.labels, return_index=True, return_inverse=True)
        self._axes[name] = _Axis(factor.dimension, numbers)
        return [factor.levels[index] for index in firsts]

    def _find_year_factor(self, given: Factor | None, experiments: Sequence[Experiment]) -> Factor | None:
        sown = [
            (experiment.weather, sowing or experiment.given_sowing)
            for experiment in experiments
            for sowing in self._sowings
            if experiment.weather
        ]
        sowings = [sowing for _, sowing in sown]
        if given:
            if not all(sowings):
                raise InputError("To vary the year, give the day of sowing, such as 05-19.")
            if given.labels.tolist() != ["all"] or given.dimension != "year":
                return given
            if not sown:
                raise InputError("All years are those of the weather, but none is given.")
        elif not any(sowing and not year_of(sowing) for sowing in sowings):
            return None
        elif dated := [sowing for sowing in sowings if year_of(sowing)]:
            raise InputError(f"The sowing {dated[0]} has a year, but others have none. Write them alike.")
        years = np.unique([year for weather, sowing in sown if sowing for year in years_in(weather, sowing)])
        return Factor("year", "year", years, years)

    def codes(self, indices: Mapping[str, Any]) -> Any:
        """Of the members at these indices along each dimension."""
        numbers = {name: axis.numbers[indices[axis.dimension]] for name, axis in self._axes.items()}
        return numbers.get("sowing", 0) * len(self._years) + numbers.get("year", 0)

    def codes_among(self, indices: Mapping[str, IntArray]) -> IntArray:
        """Those that occur in any combination of these indices, in order."""
        dimensions = list(dict.fromkeys(axis.dimension for axis in self._axes.values()))
        mesh = np.ix_(*(indices[dimension] for dimension in dimensions))
        return np.unique(self.codes(dict(zip(dimensions, mesh, strict=True))))

    def decode(self, code: int, experiment: Experiment) -> Start:
        sowing_number, year_number = divmod(code, len(self._years))
        sowing = self._sowings[sowing_number]
        own_sowing = choose_sowing(experiment, experiment.site.get("latitude"))
        return Start(sowing, self._years[year_number] or year_of(sowing or own_sowing) or EXAMPLE_YEAR)
