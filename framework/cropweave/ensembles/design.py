"""Lays the members of an ensemble out along its dimensions, and sorts them into groups and batches."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.compose.composition import Example
from cropweave.compose.settings import targets_of
from cropweave.declare import values
from cropweave.declare.variables import Variable
from cropweave.engine.choice import chosen
from cropweave.ensembles.case import Group, Whole
from cropweave.ensembles.outputs import outputs_for
from cropweave.ensembles.patches import Levels, can_patch, checked_levels, variable_named, wired_for
from cropweave.errors import InputError, WiringError
from cropweave.io.changes import changed
from cropweave.io.experiment import Changes, Experiment
from cropweave.io.factors import MOST_MEMBERS, PAIRED, Factor
from cropweave.io.sowing import Sowing, as_sowing, year_of
from cropweave.io.weather_grid import WeatherGrid
from cropweave.simulate.period import EXAMPLE_YEAR, LONGEST_SEASON, sowing_of
from cropweave.simulate.set_up import Names, Wired
from cropweave.simulate.sowing_days import years_in

MOST_GROUPS = 100_000
MOST_VALUES = 500_000_000
_ROWS_IN_A_GROUP = 1_000_000
"""A grid's weather is copied for the engine in blocks of about this many days."""
_CELL = " cell"
_YEAR = Variable("year", "1", kind=int, min=1000, max=9000)
_FIRST_TO_APPLY = ("model", "preset", "swap", "parameters")


@attrs.frozen
class Batch:
    """Some members of one group."""

    group: int
    members: Whole
    """Their numbers in the whole ensemble."""
    starts: Whole
    cells: Whole
    levels: Levels


@attrs.frozen
class _Place:
    """Where a group's members lie: some indices along each dimension, in every combination."""

    indices: dict[str, Whole]
    starts: Whole
    """The codes of its sowings and years, in order."""


class Design:
    def __init__(self, experiment: Experiment, record: Names | None, engine: str) -> None:
        self.factors, self.grid = list(experiment.factors), experiment.grid
        self._require_size()
        self.patched = [
            each for each in self.factors if each.is_a_value and each.name != PAIRED and can_patch(each.name)
        ]
        shaping = [
            each for each in self.factors if each not in self.patched and each.name not in ("year", "sowing", PAIRED)
        ]
        self.levels = {
            each.name: np.asarray(each.levels, dtype=getattr(each.levels, "dtype", object)) for each in self.patched
        }
        samples = {name: levels[:1].tolist()[0] for name, levels in self.levels.items()}
        settings = list(self._settings(attrs.evolve(experiment, factors=()), shaping))
        experiments = [each for _, each in settings]
        self.models = self._checked_models(experiments, samples)
        self.outputs = outputs_for(
            [(each.plan.wiring, each.experiment.model.highlights) for each in self.models], record
        )
        self._read_sowings(experiments)
        self.grid = _common_grid(experiments)
        self._require_size()
        self.longest = max(map(_most_days, experiments))
        self._require_room()
        self.engine = chosen(engine, self.size * self.longest)
        self.groups: list[Group] = []
        self._places: list[_Place] = []
        for indices, each in settings:
            self._add_groups(indices, each, samples)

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
        kept = self.size * (len(self.outputs.tallies) + len(self.outputs.daily) * min(self.longest, 365))
        if kept > MOST_VALUES:
            raise InputError(
                f"The ensemble would keep about {kept:,} values, but the most is {MOST_VALUES:,}. Record less."
            )
        names = [*(each.name for each in self.outputs.tallies), "reason", "finished", "day"]
        taken = [*(factor.name for factor in self.factors), *(self.grid.dimensions if self.grid else ())]
        if twice := [name for index, name in enumerate(taken) if name in (*names, *taken[:index])]:
            raise InputError(f"{twice[0]} names a factor, and also an output or another factor. Leave one out.")

    def _settings(self, base: Experiment, shaping: list[Factor]) -> Iterator[tuple[dict[str, Whole], Experiment]]:
        """Each combination of the levels that call for a set-up of their own, with the indices that have it."""
        alike = {
            dimension: _alike([each for each in shaping if each.dimension == dimension], size)
            for dimension, size in self.sizes.items()
        }
        if (count := math.prod(map(len, alike.values()))) > MOST_GROUPS:
            raise InputError(
                f"{', '.join(each.name for each in shaping)} make {count:,} combinations, but the most is "
                f"{MOST_GROUPS:,}. Parameters, years, sowings and the cells of a grid do not count towards that."
            )
        order = {name: rank for rank, name in enumerate(_FIRST_TO_APPLY)}
        shaping = sorted(shaping, key=lambda each: order.get(each.name.partition(".")[0], len(order)))
        read: dict[object, Any] = {}
        for combination in itertools.product(*alike.values()):
            indices, experiment = dict(zip(alike, combination, strict=True)), base
            # A treatment is chosen from the management file, so the two are one change.
            together = {
                key: value
                for each in shaping
                if each.name in ("management", "treatment")
                for key, value in each.entries(indices[each.dimension][0]).items()
            }
            for factor in shaping:
                index = int(indices[factor.dimension][0])
                entries = together if factor.name in together else factor.entries(index)
                try:
                    experiment = changed(experiment, Changes(entries, factor.folder), read=read)
                except InputError as error:
                    raise InputError(f"With {factor.name} = {factor.labels[index]}: {error}") from error
            yield indices, attrs.evolve(experiment, edits=(), sources=(), files=())

    def _checked_models(self, experiments: list[Experiment], samples: dict[str, Any]) -> list[Wired]:
        """One of each kind of model, with every name and value checked before any member runs."""
        kinds: dict[object, Wired] = {}
        for each in experiments:
            key = (id(each.model), tuple(each.weather.columns) if each.weather else None)
            if key not in kinds:
                kinds[key] = wired_for(each, samples)
        models = list({ready.plan: ready for ready in kinds.values()}.values())
        self.variables = {name: variable_named(name, models) for name in samples}
        if problems := [problem for ready in kinds.values() for problem in ready.assignment.problems]:
            raise WiringError(problems)
        self.notes = []
        for ready, (name, levels) in itertools.product(models, self.levels.items()):
            if variable := targets_of(ready.plan.wiring, name).variable:
                checked_levels(levels, variable)
            else:
                self.notes.append(f"Some of the models do not use {name}, so it has no effect on them.")
        return models

    def _read_sowings(self, experiments: list[Experiment]) -> None:
        """Number the sowings and years. A sowing with no year brings every year of the weather."""
        named = {factor.name: factor for factor in self.factors}
        sowing, year = named.get("sowing"), named.get("year")
        self._sowings: list[Sowing | None] = [None]
        self._codes: dict[str, tuple[str, Whole]] = {}
        if sowing:
            _, first, codes = np.unique(sowing.labels, return_index=True, return_inverse=True)
            self._sowings = [as_sowing(sowing.levels[index]) for index in first]
            self._codes["sowing"] = sowing.dimension, codes
        pairs = [(each, one or each.sowing or each.management.sowing) for each in experiments for one in self._sowings]
        if year and any(each.weather and not one for each, one in pairs):
            raise InputError("To vary the year, give the day of sowing, such as 05-19.")
        recorded = [(each.weather, one) for each, one in pairs if each.weather and one]
        if year is None and any(year_of(one) is None for _, one in recorded):
            if dated := [one for _, one in recorded if year_of(one)]:
                raise InputError(f"The sowing {dated[0]} has a year, but others have none. Write them alike.")
            year = Factor("year", "year", np.array(["all"]), ["all"])
        if year and year.labels.tolist() == ["all"]:
            if not recorded:
                raise InputError("All years are those of the weather, but none is given.")
            years = np.array(
                sorted({each for weather, one in recorded for each in years_in(weather, one, any_year=True)})
            )
            year = Factor("year", "year", years, years)
            self.factors = [*(each for each in self.factors if each.name != "year"), year]
        self._years: list[int | None] = [None]
        if year:
            distinct, codes = np.unique(np.asarray(year.levels), return_inverse=True)
            self._years = [int(values.checked_scalar(each, _YEAR)) for each in distinct.tolist()]
            self._codes["year"] = year.dimension, codes

    def _start_codes(self, indices: dict[str, Any]) -> Any:
        sowing, year = (
            self._codes[name][1][indices[self._codes[name][0]]] if name in self._codes else 0
            for name in ("sowing", "year")
        )
        return sowing * len(self._years) + year

    def _add_groups(self, indices: dict[str, Whole], experiment: Experiment, samples: dict[str, Any]) -> None:
        indices = {name: indices.get(name, np.arange(size)) for name, size in self.sizes.items()}
        dated = list(dict.fromkeys(dimension for dimension, _ in self._codes.values()))
        codes = np.unique(self._start_codes(dict(zip(dated, np.ix_(*(indices[name] for name in dated)), strict=True))))
        own = sowing_of(experiment, experiment.site.get("latitude"))[0]
        pairs = ((self._sowings[code // len(self._years)], self._years[code % len(self._years)]) for code in codes)
        starts = tuple((sowing, year or year_of(sowing or own) or EXAMPLE_YEAR) for sowing, year in pairs)
        grid = experiment.grid
        block = max(1, _ROWS_IN_A_GROUP // grid.days) if grid else 1
        for first in range(0, grid.cells if grid else 1, block):
            if grid:
                indices = indices | {_CELL: np.arange(first, min(first + block, grid.cells))}
                experiment = attrs.evolve(experiment, grid=_part(grid, slice(first, first + block)))
            self.groups.append(Group(experiment, starts, samples, self.outputs, self.engine))
            self._places.append(_Place(indices, codes))

    def batches(self, most: int) -> Iterator[Batch]:
        """Every member once, group by group, always in the same order."""
        for group, place in enumerate(self._places):
            shape = [len(each) for each in place.indices.values()] or [1]
            for first in range(0, math.prod(shape), most):
                local = np.unravel_index(np.arange(first, min(first + most, math.prod(shape))), shape)
                at = {name: each[chosen] for (name, each), chosen in zip(place.indices.items(), local, strict=False)}
                zeros = np.zeros_like(local[0])
                yield Batch(
                    group,
                    np.ravel_multi_index(tuple(at.values()), tuple(self.sizes.values())) if at else zeros,
                    np.searchsorted(place.starts, self._start_codes(at)) + zeros,
                    local[-1] if self.grid else zeros,
                    {each.name: self.levels[each.name][at[each.dimension]] for each in self.patched},
                )


def _most_days(experiment: Experiment) -> int:
    """About as long as a member can run."""
    if isinstance(experiment.days, int) and experiment.days > 0:
        return experiment.days
    if experiment.model.ends:
        return LONGEST_SEASON
    return experiment.weather.days if experiment.weather else (experiment.model.example or Example()).days or 365


def _alike(factors: list[Factor], size: int) -> list[Whole]:
    """The indices along a dimension, in sets that have the same level of each of these factors."""
    if not factors:
        return [np.arange(size)]
    codes: NDArray[Any] = np.column_stack([np.unique(each.labels, return_inverse=True)[1] for each in factors])
    _, which, counts = np.unique(codes, axis=0, return_inverse=True, return_counts=True)
    return sorted(np.split(np.argsort(which.ravel(), kind="stable"), counts.cumsum()[:-1]), key=lambda each: each[0])


def _part(grid: WeatherGrid, cells: slice) -> WeatherGrid:
    columns, site = ({name: each[cells] for name, each in held.items()} for held in (grid.columns, grid.site))
    return attrs.evolve(grid, columns=columns, site=site, dimensions={"cell": np.arange(grid.cells)[cells]})


def _common_grid(experiments: list[Experiment]) -> WeatherGrid | None:
    first = experiments[0].grid
    for each in experiments:
        if each.grid and "latitude" in each.site:
            raise InputError("The cells of a grid have their own latitudes, so none can be given with it.")
        if bool(each.grid) != bool(first) or (
            each.grid
            and first
            and not all(np.array_equal(each.grid.site[name], first.site[name]) for name in ("latitude", "longitude"))
        ):
            raise InputError("Where one weather of an ensemble is a grid, all must be, with the same cells.")
    return first
