"""What a variable is: its type, unit, range and meaning."""

import enum
import functools
import math
import sys
from typing import Any

import attrs

from cropweave.declare.tables import Table, make_unchecked
from cropweave.declare.units import Conversion
from cropweave.errors import DeclarationError

Scalar = float | int | bool
Value = Scalar | tuple[Scalar, ...] | Table

LARGEST = sys.float_info.max

_MOST_ELEMENTS_SHOWN = 6
_MOST_POINTS_SHOWN = 15


@attrs.frozen
class Range:
    """The values allowed. NaN and infinity never are."""

    low: float = -LARGEST
    high: float = LARGEST
    open_low: bool = False

    @property
    def least(self) -> float:
        """The lowest value allowed, which is just above `low` if that is left out."""
        return math.nextafter(self.low, math.inf) if self.open_low else self.low

    def __contains__(self, value: float) -> bool:
        return self.least <= value <= self.high

    def covers(self, other: "Range") -> bool:
        return self.least <= other.least and other.high <= self.high

    def __and__(self, other: "Range") -> "Range":
        """What both allow."""
        starts_higher = other if other.least > self.least else self
        return attrs.evolve(starts_higher, high=min(self.high, other.high))

    def __or__(self, other: "Range") -> "Range":
        """The narrowest range that covers both."""
        starts_lower = other if other.least < self.least else self
        return attrs.evolve(starts_lower, high=max(self.high, other.high))

    def convert(self, conversion: Conversion) -> "Range":
        """This range in another unit. An end with no limit still has none."""
        low = self.low if abs(self.low) == LARGEST else conversion(self.low)
        high = self.high if abs(self.high) == LARGEST else conversion(self.high)
        return Range(low, high, self.open_low)

    def __str__(self) -> str:
        has_high = self.high != LARGEST
        if self.low == -LARGEST:
            return f"{self.high:g} or less" if has_high else "any finite number"
        if self.open_low:
            return f"above {self.low:g}, up to {self.high:g}" if has_high else f"above {self.low:g}"
        return f"{self.low:g} to {self.high:g}" if has_high else f"{self.low:g} or more"


@attrs.frozen
class Dimension:
    """The axis of an array port. Arrays hold `capacity` values, and the variable `count` says how many are in use."""

    name: str
    capacity: int
    count: str


POSITION = Dimension("position", 400, count="")
"""That of every list parameter, which carries its own length. It has room for each day of a year."""


@attrs.frozen
class Variable:
    """A named quantity. Put one in the catalogue, and ports of that name need not repeat its description.

    `default` is the value of a parameter, or of an input that nothing provides. `initial` is the value before
    the first step, and `idle` that of an output whose strategy is switched off. `unconfirmed` marks a default
    that has not been checked against a source. `summed` marks a day's amount, whose season total summaries show,
    and `peaks` something that rises and falls, whose highest value they show. `carried` marks a state of the field,
    not of the crop, which a rotation hands on to what follows. `x` makes it a table, and describes the x of its
    points. Its own unit and range are then those of their y, and its default is a `Table`. A `caution` is
    the note of any run that ends with this variable true, or other than zero.
    """

    name: str
    """The name by which ports are wired to it."""
    unit: str
    """Such as `g m-2`, or `1` for a pure number."""
    meaning: str = ""
    """What it is, in words."""
    kind: type = attrs.field(default=float, kw_only=True)
    min: float | None = attrs.field(default=None, kw_only=True)
    above: float | None = attrs.field(default=None, kw_only=True)
    max: float | None = attrs.field(default=None, kw_only=True)
    over: Dimension | None = attrs.field(default=None, kw_only=True)
    default: Value | None = attrs.field(default=None, kw_only=True)
    initial: Scalar | None = attrs.field(default=None, kw_only=True)
    idle: Scalar | None = attrs.field(default=None, kw_only=True)
    symbol: str = attrs.field(default="", kw_only=True)
    unconfirmed: bool = attrs.field(default=False, kw_only=True)
    summed: bool = attrs.field(default=False, kw_only=True)
    peaks: bool = attrs.field(default=False, kw_only=True)
    carried: bool = attrs.field(default=False, kw_only=True)
    x: "Variable | None" = attrs.field(default=None, kw_only=True)
    caution: str = attrs.field(default="", kw_only=True)

    def __attrs_post_init__(self) -> None:
        if self.kind not in (float, int, bool) and not self.is_enum:
            kind = getattr(self.kind, "__name__", self.kind)
            raise DeclarationError(
                f"{self.name} must be a float, an int, a bool, an enum.IntEnum or a list of one of those, not {kind}."
            )
        if self.min is not None and self.above is not None:
            raise DeclarationError(f"{self.name} has both min and above. Keep one.")
        if not self.range.least <= self.range.high:
            raise DeclarationError(f"{self.name} allows no value: its lower limit is above its upper limit.")
        for label in ("default", "initial", "idle"):
            value = getattr(self, label)
            if value is not None and not self._allows_declared(value, label):
                raise DeclarationError(f"The {label} value of {self.name} is {value!r} ({self.allowed}).")

    @property
    def has_elements(self) -> bool:
        """Whether it is a table or a list parameter."""
        return self.x is not None or self.over == POSITION

    @property
    def is_enum(self) -> bool:
        return isinstance(self.kind, type) and issubclass(self.kind, enum.IntEnum)

    @functools.cached_property
    def choices(self) -> tuple[int, ...]:
        """Every value of a bool or an enum; empty for a number."""
        if issubclass(self.kind, enum.IntEnum):
            return tuple(self.kind)
        return (False, True) if self.kind is bool else ()

    @functools.cached_property
    def range(self) -> Range:
        if self.choices:
            return Range(int(min(self.choices)), int(max(self.choices)))
        low = self.min if self.above is None else self.above
        return Range(
            low=-LARGEST if low is None else float(low),
            high=LARGEST if self.max is None else float(self.max),
            open_low=self.above is not None,
        )

    @property
    def zero(self) -> Scalar:
        """The plainest value of this type."""
        if self.choices:
            return self.choices[0]
        return 0.0 if self.kind is float else 0

    @property
    def limits(self) -> str:
        """The values allowed, in words."""
        if self.choices:
            return ", ".join(show(choice) for choice in self.choices)
        if self.x:
            return f"{self.range}; a table against {self.x.label}, {self.x.range}"
        return f"a whole number, {self.range}" if self.kind is int else str(self.range)

    @property
    def units(self) -> tuple[str, ...]:
        """Its own, and that of a table's x."""
        return (self.unit, self.x.unit) if self.x else (self.unit,)

    @property
    def label(self) -> str:
        """The name and the unit, as on an axis."""
        return self.name if self.unit in ("", "1") else f"{self.name} ({self.unit})"

    @property
    def description(self) -> str:
        return f"{self.name}: {self.meaning}"

    @property
    def allowed(self) -> str:
        """The limits and the unit, for a message."""
        if self.unit in ("", "1") or self.x:
            return f"allowed: {self.limits}"
        return f"allowed: {self.limits}, {self.unit}"

    def allows(self, value: object) -> bool:
        """Whether one number, or one element of an array, has the right type and is in range."""
        is_numpy_number = hasattr(value, "dtype") and getattr(value, "size", 0) == 1
        if is_numpy_number:
            value = value.item()  # type: ignore[attr-defined]
        if not isinstance(value, (int, float)):
            return False
        if isinstance(value, float) and self.kind is not float:
            return False
        return value in (self.choices or self.range)

    def _allows_declared(self, value: object, label: str) -> bool:
        if label == "default" and self.has_elements:
            has_its_form = isinstance(value, Table if self.x else tuple)
            return has_its_form and all(map(self.allows, elements_of(value)))
        return self.allows(value)

    def within(self, limits: Range) -> "Variable":
        """This variable with another range."""
        if self.choices:
            return self
        low = None if limits.low == -LARGEST else limits.low
        return attrs.evolve(
            self,
            min=None if limits.open_low else low,
            above=low if limits.open_low else None,
            max=None if limits.high == LARGEST else limits.high,
        )


def elements_of(value: Any) -> tuple[Scalar, ...]:
    """The numbers that a variable's range applies to: a table's y, a list's values, or the one value."""
    if isinstance(value, Table):
        return value.y
    return value if isinstance(value, tuple) else (value,)


def as_port_value(value: Any, is_table: bool) -> Any:
    """A parameter's checked value as a strategy sees it: a table, a list of its own, or a number."""
    if is_table:
        return value if isinstance(value, Table) else make_unchecked(value)
    return list(value) if isinstance(value, tuple) else value


def show(value: object) -> str:
    """A value as users type it."""
    if isinstance(value, enum.Enum):
        return value.name.lower()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list | tuple):
        most = _MOST_POINTS_SHOWN if isinstance(value, Table) else _MOST_ELEMENTS_SHOWN
        elements = [show(element) for element in value[:most]]
        if len(value) > most:
            elements.append("...")
        return "[" + ", ".join(elements) + "]"
    return f"{value:.6g}" if isinstance(value, float) else str(value)
