"""The experiments that an ensemble's factors make, leaving aside those that one set-up can serve."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from cropweave.ensembles.results import IntArray
from cropweave.errors import InputError
from cropweave.experiment.build import apply_overrides
from cropweave.experiment.experiment import Experiment, Overrides
from cropweave.experiment.factors import Factor

MOST_GROUPS = 100_000
_FIRST_TO_APPLY = ("model", "preset", "swap", "parameters")
_ADD_UP = ("presets", "parameters", "add", "remove", "lag", "irrigation", "fertiliser", "optional", "description")
_TABLES = ("swap", "shift", "force", "initial", "set_state", "read_weather")
_MANY_RUNS = ("vary", "members", "rotation")


def combinations(base: Experiment, factors: Sequence[Factor]) -> Iterator[tuple[dict[str, IntArray], Experiment]]:
    """An experiment for each combination of levels, with the indices along the factors' dimensions that have it."""
    dimensions = dict.fromkeys(factor.dimension for factor in factors)
    alike = {name: _alike([each for each in factors if each.dimension == name]) for name in dimensions}
    if (count := math.prod(map(len, alike.values()))) > MOST_GROUPS:
        raise InputError(
            f"{', '.join(each.name for each in factors)} make {count:,} combinations, but the most is "
            f"{MOST_GROUPS:,}. Parameters, years, sowings and the cells of a grid do not count towards that."
        )
    base, factors = attrs.evolve(base, factors=()), sorted(factors, key=_turn)
    read: dict[object, Any] = {}
    for combination in itertools.product(*alike.values()):
        indices = dict(zip(alike, combination, strict=True))
        changes = [_changes(factor, int(indices[factor.dimension][0])) for factor in factors]
        yield indices, attrs.evolve(apply_overrides(base, *changes, read=read), edits=(), sources=(), files=())


def _turn(factor: Factor) -> int:
    kind = factor.name.partition(".")[0]
    return _FIRST_TO_APPLY.index(kind) if kind in _FIRST_TO_APPLY else len(_FIRST_TO_APPLY)


def _changes(factor: Factor, index: int) -> Overrides:
    return Overrides(factor.entries(index), factor.folder, f"With {factor.name} = {factor.labels[index]}")


def _alike(factors: Sequence[Factor]) -> list[IntArray]:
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
            if (other := changers.setdefault(name, factor)) is not factor:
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
