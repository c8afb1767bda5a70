"""Lays the members of an ensemble out along its dimensions, and sorts them into groups and batches."""

import itertools
import math
from collections.abc import Iterator

import attrs
import numpy as np

from cropweave.compose.assignment import targets_of
from cropweave.compose.composition import Example
from cropweave.declare.variables import Variable
from cropweave.engine.choice import choose_engine
from cropweave.ensembles.combinations import combinations, require_apart
from cropweave.ensembles.group import Group
from cropweave.ensembles.outputs import outputs_for
from cropweave.ensembles.overrides import Levels, can_patch, checked_levels, require_distinct, variable_named, wired_for
from cropweave.ensembles.results import IntArray
from cropweave.ensembles.starts import Starts
from cropweave.errors import InputError, WiringError
from cropweave.experiment.experiment import Experiment
from cropweave.experiment.factors import PAIRED, Factor
from cropweave.experiment.levels import MOST_MEMBERS
from cropweave.inputs.weather.grid import WeatherGrid
from cropweave.simulate.period import LONGEST_SEASON
from cropweave.simulate.prepare import Names, WiredExperiment

MOST_VALUES = 500_000_000
_ROWS_IN_A_GROUP = 1_000_000
"""A grid's weather is copied for the engine in blocks of about this many days."""
_CELL = " cell"
_ALWAYS_KEPT = ("first_day", "last_day", "finished", "reason", "day")


@attrs.frozen
class Batch:
    """Some members of one group."""

    group: int
    members: IntArray
    """Their numbers in the whole ensemble."""
    starts: IntArray
    cells: IntArray
    levels: Levels


@attrs.frozen
class _Place:
    """Where a group's members lie: some indices along each dimension, in every combination."""

    indices: dict[str, IntArray]
    starts: IntArray
    """The codes of its sowings and years, in order."""


class Design:
    """Values, sowings, years and cells are patched into a set-up. The other factors make a group for each."""

    def __init__(self, experiment: Experiment, record: Names | None, engine: str) -> None:
        self.factors, self.grid = list(experiment.factors), experiment.grid
        self._require_size()
        require_apart(self.factors)
        self._patched = [each for each in self.factors if each.is_a_value and can_patch(each.name)]
        self.levels = {
            each.name: each.levels if isinstance(each.levels, np.ndarray) else np.array(each.levels, dtype=object)
            for each in self._patched
        }
        self._samples = {name: levels.item(0) for name, levels in self.levels.items()}
        shaping = [each for each in self.factors if each.name not in (*self.levels, "year", "sowing", PAIRED)]
        combined = list(combinations(experiment, shaping))
        experiments = [each for _, each in combined]

        self.models = self._checked_models(experiments)
        self.variables = {each.name: self._variable_of(each) for each in self._patched}
        self.notes = list(self._checked_levels())
        named = {factor.name: factor for factor in self.factors}
        self.outputs = outputs_for(self.models, record, leaving=named)
        self._starts = Starts(named.get("sowing"), named.get("year"), experiments)
        if self._starts.year:
            self.factors = list((named | {"year": self._starts.year}).values())
        self.grid = _common_grid(experiments)
        self.longest = max(map(_most_days, experiments))
        self._require_size()
        self._require_room()
        self._require_own_names()

        self.engine = choose_engine(engine, self.size * self.longest)
        self.groups: list[Group] = []
        self._places: list[_Place] = []
        for indices, each in combined:
            self._add_groups(indices, each)

    @property
    def sizes(self) -> dict[str, int]:
        """The members along each dimension, with the cells of a grid as one."""
        sizes = {factor.dimension: len(factor.labels) for factor in self.factors}
        return sizes | ({_CELL: self.grid.cells} if self.grid else {})

    @property
    def size(self) -> int:
        return math.prod(self.sizes.values())

    def _require_size(self) -> None:
        if self.size > MOST_MEMBERS:
            raise InputError(f"The ensemble would have {self.size:,} members, but the most is {MOST_MEMBERS:,}.")

    def _require_room(self) -> None:
        kept = self.size * (len(self.outputs.statistics) + len(self.outputs.daily) * min(self.longest, 365))
        if kept > MOST_VALUES:
            raise InputError(
                f"The ensemble would keep about {kept:,} values, but the most is {MOST_VALUES:,}. Record less."
            )

    def _require_own_names(self) -> None:
        taken = {*(each.name for each in self.outputs.statistics), *_ALWAYS_KEPT}
        for name in [*(factor.name for factor in self.factors), *(self.grid.dimensions if self.grid else ())]:
            if name in taken:
                raise InputError(f"{name} names a factor, and also an output or another factor. Leave one out.")
            taken.add(name)

    def _checked_models(self, experiments: list[Experiment]) -> list[WiredExperiment]:
        """One of each kind of model, with every name and value checked before any member runs."""
        kinds: dict[object, WiredExperiment] = {}
        for each in experiments:
            key = (id(each.model), tuple(each.weather.columns) if each.weather else None)
            if key not in kinds:
                kinds[key] = wired_for(each, self._samples)
        if problems := [problem for ready in kinds.values() for problem in ready.assignment.problems]:
            raise WiringError(problems)
        return list({ready.plan: ready for ready in kinds.values()}.values())

    def _variable_of(self, factor: Factor) -> Variable:
        try:
            return variable_named(factor.name, self.models)
        except WiringError as error:
            if factor.dimension == PAIRED:
                error.add_note(f"Each column of a table of members is a factor. Rename or remove {factor.name}.")
            raise

    def _checked_levels(self) -> Iterator[str]:
        """Refuse values that a model cannot take, and give notes on those that it does not use."""
        for ready in self.models:
            require_distinct(self.levels, ready)
        for ready, (name, levels) in itertools.product(self.models, self.levels.items()):
            if variable := targets_of(ready.plan.wiring, name).variable:
                checked_levels(levels, variable)
            else:
                yield f"Some of the models do not use {name}, so it has no effect on them."

    def _add_groups(self, shared: dict[str, IntArray], experiment: Experiment) -> None:
        """One for an experiment, or one for each block of its grid."""
        indices = {name: shared[name] if name in shared else np.arange(size) for name, size in self.sizes.items()}
        codes = self._starts.codes_among(indices)
        starts = tuple(self._starts.start(code, experiment) for code in codes.tolist())
        for cells, part in _blocks(experiment):
            self.groups.append(Group(part, starts, self._samples, self.outputs, self.engine))
            self._places.append(_Place(indices | cells, codes))

    def batches(self, most: int) -> Iterator[Batch]:
        """Every member once, group by group, always in the same order."""
        for group, place in enumerate(self._places):
            count = math.prod(map(len, place.indices.values()))
            for first in range(0, count, most):
                yield self._batch(group, np.arange(first, min(first + most, count)))

    def _batch(self, group: int, numbers: IntArray) -> Batch:
        """From the numbers that members have within their group."""
        place, zeros = self._places[group], np.zeros_like(numbers)
        if not place.indices:  # an ensemble of one, with no factor
            return Batch(group, zeros, zeros, zeros, {})
        shape = [len(each) for each in place.indices.values()]
        in_group = dict(zip(place.indices, np.unravel_index(numbers, shape), strict=True))
        in_ensemble = {name: place.indices[name][each] for name, each in in_group.items()}
        return Batch(
            group,
            members=np.ravel_multi_index(tuple(in_ensemble.values()), tuple(self.sizes.values())),
            starts=np.searchsorted(place.starts, self._starts.codes(in_ensemble)) + zeros,
            cells=in_group.get(_CELL, zeros),
            levels={each.name: self.levels[each.name][in_ensemble[each.dimension]] for each in self._patched},
        )


def _most_days(experiment: Experiment) -> int:
    """About as long as a member can run."""
    if experiment.days:
        return experiment.days
    if experiment.model.ends:
        return LONGEST_SEASON
    return experiment.weather.days if experiment.weather else (experiment.model.example or Example()).days or 365


def _blocks(experiment: Experiment) -> Iterator[tuple[dict[str, IntArray], Experiment]]:
    """The experiment on each block of its grid, with the indices of those cells."""
    if not (grid := experiment.grid):
        yield {}, experiment
        return
    size = max(1, _ROWS_IN_A_GROUP // grid.days)
    for first in range(0, grid.cells, size):
        block = slice(first, first + size)
        cells = np.arange(grid.cells)[block]
        columns = {name: each[block] for name, each in grid.columns.items()}
        site = {name: each[block] for name, each in grid.site.items()}
        part = attrs.evolve(grid, columns=columns, site=site, dimensions={"cell": cells})
        yield {_CELL: cells}, attrs.evolve(experiment, grid=part)


def _common_grid(experiments: list[Experiment]) -> WeatherGrid | None:
    first = experiments[0].grid
    for each in experiments:
        if each.grid and "latitude" in each.site:
            raise InputError("The cells of a grid have their own latitudes, so none can be given with it.")
        if not _same_cells(each.grid, first):
            raise InputError("Where one weather of an ensemble is a grid, all must be, with the same cells.")
    return first


def _same_cells(one: WeatherGrid | None, other: WeatherGrid | None) -> bool:
    if one is None or other is None:
        return one is other
    return all(np.array_equal(one.site[name], other.site[name]) for name in ("latitude", "longitude"))
