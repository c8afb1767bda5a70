"""What a variable is: its type, unit, range and meaning."""

import enum
import math
import sys

import attrs

from cropweave.declare.units import Conversion
from cropweave.errors import DeclarationError

Scalar = float | int | bool
Value = Scalar | tuple[Scalar, ...]

LARGEST = sys.float_info.max


@attrs.frozen
class Range:
    """The values allowed. NaN and infinity never are."""

    low: float = -LARGEST
    high: float = LARGEST
    open_low: bool = False

    @property
    def least(self) -> float:
        return math.nextafter(self.low, math.inf) if self.open_low else self.low

    def __contains__(self, value: float) -> bool:
        return self.least <= value <= self.high

    def covers(self, other: "Range") -> bool:
        return self.least <= other.least and other.high <= self.high

    def __and__(self, other: "Range") -> "Range":
        return attrs.evolve(max(self, other, key=lambda each: each.least), high=min(self.high, other.high))

    def __or__(self, other: "Range") -> "Range":
        return attrs.evolve(min(self, other, key=lambda each: each.least), high=max(self.high, other.high))

    def converted(self, convert: Conversion) -> "Range":
        low, high = (limit if abs(limit) == LARGEST else convert(limit) for limit in (self.low, self.high))
        return Range(low, high, self.open_low)

    def __str__(self) -> str:
        if self.low == -LARGEST:
            return "any finite number" if self.high == LARGEST else f"{self.high:g} or less"
        if self.open_low:
            return f"above {self.low:g}" + ("" if self.high == LARGEST else f", up to {self.high:g}")
        return f"{self.low:g} or more" if self.high == LARGEST else f"{self.low:g} to {self.high:g}"


@attrs.frozen
class Dimension:
    """The axis of an array port. Arrays hold `capacity` values, and the variable `count` says how many are in use."""

    name: str
    capacity: int
    count: str


@attrs.frozen
class Variable:
    """A named quantity. Put one in the catalogue, and ports of that name need not repeat its description.

    `default` is the value of a parameter, or of an input that nothing provides. `initial` is the value before
    the first step, and `idle` that of an output whose strategy is switched off. `unconfirmed` marks a default
    that has not been checked against a source. `summed` marks a day's amount, whose season total summaries show,
    and `peaks` something that rises and falls, whose highest value they show. `carried` marks a state of the field,
    not of the crop, which a rotation hands on to what follows.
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
    default: Scalar | None = attrs.field(default=None, kw_only=True)
    initial: Scalar | None = attrs.field(default=None, kw_only=True)
    idle: Scalar | None = attrs.field(default=None, kw_only=True)
    symbol: str = attrs.field(default="", kw_only=True)
    unconfirmed: bool = attrs.field(default=False, kw_only=True)
    summed: bool = attrs.field(default=False, kw_only=True)
    peaks: bool = attrs.field(default=False, kw_only=True)
    carried: bool = attrs.field(default=False, kw_only=True)

    def __attrs_post_init__(self) -> None:
        if self.kind not in (float, int, bool) and not self.is_enum:
            raise DeclarationError(
                f"{self.name} must be a float, an int, a bool, an enum.IntEnum or a list of one of those, "
                f"not {getattr(self.kind, '__name__', self.kind)}."
            )
        if self.min is not None and self.above is not None:
            raise DeclarationError(f"{self.name} has both min and above. Keep one.")
        if not self.range.least <= self.range.high:
            raise DeclarationError(f"{self.name} allows no value: its lower limit is above its upper limit.")
        for label in ("default", "initial", "idle"):
            value = getattr(self, label)
            if value is not None and not self.allows(value):
                raise DeclarationError(f"The {label} value of {self.name} is {value!r} ({self.allowed}).")

    @property
    def is_enum(self) -> bool:
        return isinstance(self.kind, type) and issubclass(self.kind, enum.IntEnum)

    @property
    def choices(self) -> tuple[int, ...]:
        """Every value of a bool or an enum; empty for a number."""
        if issubclass(self.kind, enum.IntEnum):
            return tuple(self.kind)
        return (False, True) if self.kind is bool else ()

    @property
    def range(self) -> Range:
        if self.choices:
            return Range(int(min(self.choices)), int(max(self.choices)))
        low = self.min if self.above is None else self.above
        return Range(
            -LARGEST if low is None else float(low),
            LARGEST if self.max is None else float(self.max),
            self.above is not None,
        )

    @property
    def zero(self) -> Scalar:
        """The plainest value of this type."""
        return self.choices[0] if self.choices else 0.0 if self.kind is float else 0

    @property
    def limits(self) -> str:
        """The values allowed, in words."""
        if self.choices:
            return ", ".join(show(choice) for choice in self.choices)
        return f"a whole number, {self.range}" if self.kind is int else str(self.range)

    @property
    def allowed(self) -> str:
        return f"allowed: {self.limits}" + ("" if self.unit in ("", "1") else f", {self.unit}")

    def allows(self, value: object) -> bool:
        """Whether one number, or one element of an array, has the right type and is in range."""
        value = value.item() if hasattr(value, "dtype") and getattr(value, "size", 0) == 1 else value  # type: ignore[attr-defined]
        if not isinstance(value, (int, float) if self.kind is float else int):
            return False
        return value in (self.choices or self.range)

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


def show(value: object) -> str:
    """A value as users type it."""
    if isinstance(value, enum.Enum):
        return value.name.lower()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list | tuple):
        return "[" + ", ".join([*map(show, value[:6]), *["..."] * (len(value) > 6)]) + "]"
    return f"{value:.6g}" if isinstance(value, float) else str(value)
