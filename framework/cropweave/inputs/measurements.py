"""Measurements that stand in for a variable: series in time and profiles in depth."""

import datetime
import itertools
import math
from collections.abc import Iterable, Mapping
from typing import Any, Literal, get_args

import attrs

from cropweave.declare.stated_units import converts, split_unit
from cropweave.errors import InputError, unknown_name
from cropweave.files.dates import as_date
from cropweave.files.tables.layout import parse_heading
from cropweave.plugins import registry

Between = Literal["linear", "hold", "zero"]
_BETWEEN = get_args(Between)


def _as_floats(values: Iterable[float]) -> tuple[float, ...]:
    try:
        return tuple(float(value) for value in values)
    except (TypeError, ValueError) as error:
        raise InputError(f"A profile takes lists of numbers: {error}.") from error


@attrs.frozen
class Profile:
    """Values for soil layers that end at the depths `bottom_cm`.

    A model with other layers takes the mean over each of its own, weighted by thickness. The deepest value holds
    to the bottom of the soil.
    """

    bottom_cm: tuple[float, ...] = attrs.field(converter=_as_floats)
    values: tuple[float, ...] = attrs.field(converter=_as_floats)

    def __attrs_post_init__(self) -> None:
        if not self.values or len(self.values) != len(self.bottom_cm):
            raise InputError("A profile needs one value for each depth, and at least one.")
        if not all(top < bottom < math.inf for top, bottom in itertools.pairwise((0, *self.bottom_cm))):
            raise InputError(f"The depths of layers must be above 0 and increase, unlike {list(self.bottom_cm)}.")

    def on(self, bottom_cm: Iterable[float]) -> tuple[float, ...]:
        """The values for other layers."""
        return tuple(self._mean_between(top, bottom) for top, bottom in itertools.pairwise((0.0, *bottom_cm)))

    def _mean_between(self, top: float, bottom: float) -> float:
        own_layers = itertools.pairwise((0.0, *self.bottom_cm[:-1], math.inf))
        inside = []
        weighted = []
        for (start, end), value in zip(own_layers, self.values, strict=True):
            overlap = min(bottom, end) - max(top, start)
            if overlap > 0:
                inside.append(value)
                weighted.append(overlap * value)
        mean = sum(weighted) / (bottom - top)
        return min(max(mean, min(inside)), max(inside))  # rounding must not cross a limit


def _as_points(data: Any) -> tuple[tuple[datetime.date, object], ...]:
    points: dict[datetime.date, object] = {}
    pairs = data.items() if hasattr(data, "items") else data
    for label, value in pairs:
        if value is None or str(value) in ("nan", "<NA>"):
            continue
        day = as_date(label)
        value = freeze(value)
        if points.setdefault(day, value) != value:
            raise InputError(f"A series has two values for {day}: {points[day]} and {value}.")
    if not points:
        raise InputError("A series needs at least one value.")
    return tuple(sorted(points.items()))


@attrs.frozen
class Series:
    """Dated values, from a mapping or a pandas Series. Missing values are left out.

    `between` is the rule for days without a value: `linear` joins the values with straight lines, `hold` keeps the
    last one, and `zero` suits amounts such as irrigation. By default numbers are `linear`; counts, bools and enums
    `hold`; and rain, irrigation and fertiliser are `zero`. Under `linear` and `hold` the first and last values also
    stand for the days before and after the series, and the run says so.
    """

    points: tuple[tuple[datetime.date, object], ...] = attrs.field(converter=_as_points)
    between: Between | None = None

    def __attrs_post_init__(self) -> None:
        if self.between not in (None, *_BETWEEN):
            raise InputError(unknown_name("rule between measurements", str(self.between), _BETWEEN))


def freeze_for(name: str, value: Any) -> object:
    """As `freeze`, for a variable. The name of a pandas Series may state its unit, as a column's does."""
    label = getattr(value, "name", None) if hasattr(value, "dropna") else None
    if not isinstance(label, str):
        return freeze(value)
    unit = parse_heading(label).unit or split_unit(label.lower()).unit
    variable = registry.catalogue().get(name)
    if unit and variable and unit != variable.unit and value.dtype.kind in "fi" and converts(unit, variable):
        return freeze(value.dropna().map(lambda number: f"{number} {unit}"))
    return freeze(value)


def freeze(value: Any) -> object:
    """An immutable copy of a user's value, so that changing the original cannot change a model."""
    is_pandas = hasattr(getattr(value, "index", None), "dtype")
    if is_pandas or isinstance(value, Mapping):
        if hasattr(value, "columns"):
            raise InputError("Give one column of the table, indexed by date, not the whole table.")
        return Series(value)
    if hasattr(value, "tolist"):  # NumPy's arrays and numbers
        value = value.tolist()
    if isinstance(value, list | tuple):
        return tuple(freeze(item) for item in value)
    return value
