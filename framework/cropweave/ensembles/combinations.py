"""The experiments that an ensemble's factors make, leaving aside those that one preparation can serve."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np

from cropweave.ensembles.results import IntArray
from cropweave.errors import InputError
from cropweave.experiment.build import apply_overrides
from cropweave.experiment.experiment import Experiment
from cropweave.experiment.factors import PAIRED, Factor, require_few_groups
from cropweave.experiment.layers import FileCache, Overrides

_FIRST_TO_APPLY = ("model", "preset", "swap", "parameters")
_ADD_UP = ("presets", "parameters", "add", "remove", "lag", "irrigation", "fertiliser", "optional", "description")
_TABLES = ("swap", "shift", "force", "initial", "set_state", "read_weather")
_MANY_RUNS = ("vary", "members", "rotation")


class Combination(NamedTuple):
    experiment: Experiment
    indices: dict[str, IntArray]
    """Along each dimension of the factors, those that have these levels."""


def combine_levels(base: Experiment, factors: Sequence[Factor]) -> Iterator[Combination]:
    """An experiment for each combination of the levels of some factors."""
    require_few_groups({factor.name: len(factor.labels) for factor in factors if factor.dimension != PAIRED})
    alike = {}
    for dimension in dict.fromkeys(factor.dimension for factor in factors):
        alike[dimension] = _group_alike([factor for factor in factors if factor.dimension == dimension])
    require_few_groups({dimension: len(sets) for dimension, sets in alike.items()})
    base = attrs.evolve(base, factors=())
    in_turn = sorted(factors, key=_turn_of)
    cache = FileCache()
    for chosen in itertools.product(*alike.values()):
        indices = dict(zip(alike, chosen, strict=True))
        overrides = [_overrides_of(factor, int(indices[factor.dimension][0])) for factor in in_turn]
        experiment = apply_overrides(base, *overrides, cache=cache)
        # Nothing more is applied to it, and workers and stores need only what was resolved.
        yield Combination(attrs.evolve(experiment, layers=(), files=()), indices)


def _turn_of(factor: Factor) -> int:
    kind = factor.name.partition(".")[0]
    return _FIRST_TO_APPLY.index(kind) if kind in _FIRST_TO_APPLY else len(_FIRST_TO_APPLY)


def _overrides_of(factor: Factor, index: int) -> Overrides:
    return Overrides(factor.entries(index), factor.folder, f"With {factor.name} = {factor.labels[index]}")


def _group_alike(factors: Sequence[Factor]) -> list[IntArray]:
    """The indices along a dimension, in sets that have the same level of each of these factors."""
    sets: dict[tuple[Any, ...], list[int]] = {}
    for index, labels in enumerate(zip(*(factor.labels.tolist() for factor in factors), strict=True)):
        sets.setdefault(labels, []).append(index)
    return [np.array(indices) for indices in sets.values()]


def require_apart(factors: Sequence[Factor]) -> None:
    """Refuse factors of which one would undo another, and leave members that differ only in their labels."""
    changers: dict[str, Factor] = {}
    for factor in factors:
        for name in _changed_by(factor):
            if name in _MANY_RUNS:
                raise InputError(f"A level of {factor.name} cannot have {name}. Give that to the whole ensemble.")
            other = changers.setdefault(name, factor)
            if other is not factor:
                raise InputError(f"The factors {other.name} and {factor.name} both change {name}. Keep it in one.")


def _changed_by(factor: Factor) -> Iterator[str]:
    is_uniform = isinstance(factor.levels, np.ndarray) or factor.is_a_value
    for index in range(1 if is_uniform else len(factor.levels)):
        for key, entry in factor.entries(index).items():
            if key in ("set", "site") and isinstance(entry, Mapping):
                yield from entry
            elif key in _TABLES and isinstance(entry, Mapping):
                yield from (f"{key}.{inner}" for inner in entry)
            elif key not in _ADD_UP:
                yield key
