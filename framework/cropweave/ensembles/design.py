"""Lays the members of an ensemble out along its dimensions, and sorts them into groups and batches."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.compose.targets import find_targets
from cropweave.declare.variables import Variable
from cropweave.engine.choice import choose_engine, choose_lanes, count_likely_days
from cropweave.engine.codegen.generate import generate
from cropweave.ensembles.combinations import Combination, combine_levels, require_apart
from cropweave.ensembles.group import Batch, Group
from cropweave.ensembles.outputs import choose_outputs
from cropweave.ensembles.overrides import can_override, check_levels, find_variable, require_distinct, wire_with_samples
from cropweave.ensembles.results import IntArray
from cropweave.ensembles.starts import Starts
from cropweave.errors import InputError, WiringError
from cropweave.experiment.experiment import Experiment
from cropweave.experiment.factors import PAIRED, STARTS, Factor, require_few_members
from cropweave.experiment.member_tables import settle_indices
from cropweave.inputs.weather.grid import WeatherGrid, cut_block
from cropweave.simulate.endings import LONGEST_SEASON
from cropweave.simulate.period import example_days
from cropweave.simulate.prepare import Names, WiredExperiment

MOST_VALUES = 500_000_000
_ROWS_IN_A_GROUP = 1_000_000
"""A grid's weather is copied for the engine in blocks of about this many days."""
_CELL = " cell"
_ALWAYS_KEPT = ("first_day", "last_day", "finished", "reason", "day")


@attrs.frozen
class _Place:
    """Where a group's members lie: some indices along each dimension, in every combination."""

    indices: dict[str, IntArray]
    starts: IntArray
    """The codes of its sowings and years, in order."""


class Design:
    """Values, sowings, years and cells can differ within a group. Each combination of the other factors makes one."""

    def __init__(self, experiment: Experiment, record: Names | None, engine: str, is_stored: bool = False) -> None:
        self.factors = settle_indices(experiment.factors, experiment.model)
        self.grid = experiment.grid
        require_few_members(self.size)
        require_apart(self.factors)

        self._overriding = [factor for factor in self.factors if factor.is_a_value and can_override(factor.name)]
        self.levels = {factor.name: _as_array(factor.levels) for factor in self._overriding}
        self._samples = {name: levels.item(0) for name, levels in self.levels.items()}
        grouping = [factor for factor in self.factors if factor.name not in (*self.levels, *STARTS, PAIRED)]
        combining = combine_levels(experiment, grouping)
        first = next(combining)
        require_few_members(self._count_at_least(first.experiment))
        combinations = [first, *combining]
        experiments = [combination.experiment for combination in combinations]

        self.models = self._wire_models(experiments)
        self.variables = {factor.name: self._variable_of(factor) for factor in self._overriding}
        self.partly_used = self._check_levels()
        """The factors that some of the models have no use for."""

        by_name = {factor.name: factor for factor in self.factors}
        self.outputs = choose_outputs(self.models, record, leaving=by_name)
        self._starts = Starts(by_name.get("sowing"), by_name.get("year"), experiments)
        if self._starts.year:
            self.factors = list((by_name | {"year": self._starts.year}).values())
        self.grid = _common_grid(experiments)
        self.longest = max(map(_most_days, experiments))
        require_few_members(self.size)
        self._require_room(max(_usual_days(each) for each in experiments))
        self._require_own_names()

        self._lanes = choose_lanes(self.size // len(combinations))
        likely_days = max(count_likely_days(_most_days(each), bool(each.model.ends)) for each in experiments)
        # A stored ensemble must go on with the engine that it began with, whatever the cache holds by then.
        drivers = () if is_stored else (generate(wired.plan) for wired in self.models)
        self.engine = choose_engine(engine, self.size * likely_days / len(self.models), drivers, self._lanes)
        self.groups: list[Group] = []
        self._places: list[_Place] = []
        for combination in combinations:
            self._add_groups(combination)

    @property
    def sizes(self) -> dict[str, int]:
        """The members along each dimension, with the cells of a grid as one."""
        sizes = {factor.dimension: len(factor.labels) for factor in self.factors}
        if self.grid:
            sizes[_CELL] = self.grid.cells
        return sizes

    @property
    def size(self) -> int:
        return math.prod(self.sizes.values())

    def _count_at_least(self, one: Experiment) -> int:
        """The members, with the years and the cells that one combination brings."""
        sizes = self.sizes | ({_CELL: one.grid.cells} if one.grid else {})
        by_name = {factor.name: factor for factor in self.factors}
        if one.weather and (year := Starts(by_name.get("sowing"), by_name.get("year"), [one]).year):
            sizes[year.dimension] = len(year.labels)
        return math.prod(sizes.values())

    def _require_room(self, days: int) -> None:
        kept = self.size * (len(self.outputs.statistics) + len(self.outputs.daily) * days)
        if kept > MOST_VALUES:
            raise InputError(
                f"The ensemble would keep about {kept:,} values, but the most is {MOST_VALUES:,}. Record less."
            )

    def _require_own_names(self) -> None:
        taken = {*(statistic.short_name for statistic in self.outputs.statistics), *_ALWAYS_KEPT}
        names = [factor.name for factor in self.factors]
        if self.grid:
            names += self.grid.dimensions
        for name in names:
            if name in taken:
                raise InputError(f"{name} names a factor, and also an output or another factor. Leave one out.")
            taken.add(name)

    def _wire_models(self, experiments: list[Experiment]) -> list[WiredExperiment]:
        """One of each kind of model, with every name and value checked before any member runs."""
        kinds: dict[object, WiredExperiment] = {}
        for experiment in experiments:
            columns = tuple(experiment.weather.columns) if experiment.weather else None
            kind = (id(experiment.model), columns)
            if kind not in kinds:
                kinds[kind] = wire_with_samples(experiment, self._samples)
        if problems := [problem for wired in kinds.values() for problem in wired.assignment.problems]:
            raise WiringError(problems)
        return list({wired.plan: wired for wired in kinds.values()}.values())

    def _variable_of(self, factor: Factor) -> Variable:
        try:
            return find_variable(factor.name, self.models)
        except WiringError as error:
            if factor.dimension == PAIRED:
                error.add_note(f"Each column of a table of members is a factor. Rename or remove {factor.name}.")
            raise

    def _check_levels(self) -> list[str]:
        """Refuse values that a model cannot take, and name the factors that it does not use."""
        for wired in self.models:
            require_distinct(self.levels, wired)
        unused = []
        for wired, (name, levels) in itertools.product(self.models, self.levels.items()):
            if variable := find_targets(wired.wiring, name).variable:
                check_levels(levels, variable)
            else:
                unused.append(name)
        return unused

    def _add_groups(self, combination: Combination) -> None:
        """One for an experiment, or one for each block of its grid."""
        indices = {dimension: np.arange(size) for dimension, size in self.sizes.items()} | combination.indices
        codes = self._starts.codes_among(indices)
        starts = tuple(self._starts.decode(code, combination.experiment) for code in codes.tolist())
        for cells, experiment in _split_grid(combination.experiment):
            self.groups.append(Group(experiment, starts, self._samples, self.outputs, self.engine, self._lanes))
            self._places.append(_Place(indices | cells, codes))

    def make_batches(self, size: int) -> Iterator[Batch]:
        """Every member once, group by group, always in the same order."""
        numbers = itertools.count()
        for group, place in enumerate(self._places):
            count = math.prod(map(len, place.indices.values()))
            for first in range(0, count, size):
                yield self._make_batch(next(numbers), group, np.arange(first, min(first + size, count)))

    def sample_batches(self, most: int) -> Iterator[Batch]:
        """One for each group, with members from all over it. Each has one at least, and all about `most`."""
        for group, place in enumerate(self._places):
            count = math.prod(map(len, place.indices.values()))
            size = min(count, math.ceil(most * count / self.size))
            members = np.random.default_rng(0).choice(count, size, replace=False)
            yield self._make_batch(group, group, np.sort(members))

    def _make_batch(self, number: int, group: int, members: IntArray) -> Batch:
        """From the numbers that members have within their group."""
        place = self._places[group]
        zeros = np.zeros_like(members)
        if not place.indices:  # an ensemble of one, with no factor
            return Batch(number, group, zeros, zeros, zeros, {})
        shape = [len(indices) for indices in place.indices.values()]
        in_group = dict(zip(place.indices, np.unravel_index(members, shape), strict=True))
        in_ensemble = {dimension: place.indices[dimension][indices] for dimension, indices in in_group.items()}
        return Batch(
            number,
            group,
            members=np.ravel_multi_index(tuple(in_ensemble.values()), tuple(self.sizes.values())),
            starts=np.searchsorted(place.starts, self._starts.codes(in_ensemble)) + zeros,
            cells=in_group.get(_CELL, zeros),
            values={
                factor.name: self.levels[factor.name][in_ensemble[factor.dimension]] for factor in self._overriding
            },
        )


def _as_array(levels: Sequence[Any] | NDArray[Any]) -> NDArray[Any]:
    return levels if isinstance(levels, np.ndarray) else np.array(levels, dtype=object)


def _most_days(experiment: Experiment) -> int:
    """About as long as a member can run."""
    if experiment.days:
        return experiment.days
    if experiment.model.ends:
        return LONGEST_SEASON
    return experiment.weather.days if experiment.weather else example_days(experiment)


def _usual_days(experiment: Experiment) -> int:
    """A season that ends by itself seldom outlasts a year."""
    days = _most_days(experiment)
    return min(days, 365) if experiment.model.ends else days


def _split_grid(experiment: Experiment) -> Iterator[tuple[dict[str, IntArray], Experiment]]:
    """The experiment on each block of its grid, with the indices of those cells."""
    grid = experiment.grid
    if grid is None:
        yield {}, experiment
        return
    size = max(1, _ROWS_IN_A_GROUP // grid.days)
    for first in range(0, grid.cells, size):
        block = cut_block(grid, slice(first, first + size))
        yield {_CELL: block.dimensions["cell"]}, attrs.evolve(experiment, grid=block)


def _common_grid(experiments: list[Experiment]) -> WeatherGrid | None:
    first = experiments[0].grid
    for experiment in experiments:
        if experiment.grid and "latitude" in experiment.site:
            raise InputError("The cells of a grid have their own latitudes, so none can be given with it.")
        if not _have_same_cells(experiment.grid, first):
            raise InputError("Where one weather of an ensemble is a grid, all must be, with the same cells.")
    return first


def _have_same_cells(one: WeatherGrid | None, other: WeatherGrid | None) -> bool:
    if one is None or other is None:
        return one is other
    return all(np.array_equal(one.site[name], other.site[name]) for name in ("latitude", "longitude"))
