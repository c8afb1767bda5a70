"""The kinds of port. A port with no unit takes its unit, range and meaning from the catalogue."""

import enum
from collections.abc import Iterable, Sequence
from typing import Any, Literal

import attrs

from cropweave.declare.variables import Dimension, Scalar, Variable

METADATA_KEY = "cropweave"


class Role(enum.StrEnum):
    INPUT = "input"
    PARAMETER = "parameter"
    OUTPUT = "output"
    STATE = "state"
    UNKNOWN = "unknown"
    MODIFIED = "modified"


@attrs.frozen
class SearchOptions:
    """How the root finder looks for an unknown."""

    guess: float | None
    tolerance: float
    warm: bool
    flag: str | None


@attrs.frozen
class Port:
    """One attribute of a strategy, and the variable that it stands for."""

    name: str
    role: Role
    variable: Variable
    is_array: bool = False
    previous: bool = False
    search: SearchOptions | None = None
    order: int = 0
    """The place of a modified port among those of its variable."""
    initial_list: tuple[Scalar, ...] = ()
    """Where an array's elements start from values of their own. Its variable's `initial` is then the first."""

    @property
    def is_written(self) -> bool:
        return self.role in (Role.OUTPUT, Role.STATE, Role.UNKNOWN)

    @property
    def reads_variable(self) -> bool:
        """Whether its value must come from another strategy or from the data."""
        return self.role in (Role.INPUT, Role.MODIFIED)


@attrs.frozen
class PortRequest:
    """The arguments of a port, held until the class around it supplies a name and a type."""

    role: Role
    details: dict[str, Any]
    variable: str | None = None
    previous: bool = False
    search: SearchOptions | None = None
    order: int = 0
    x: dict[str, Any] | None = None
    """For a table, the details of its x."""


def _make_field(request: PortRequest) -> Any:
    return attrs.field(metadata={METADATA_KEY: request})


def input(
    unit: str = "",
    *,
    min: float | None = None,
    above: float | None = None,
    max: float | None = None,
    default: Scalar | None = None,
    previous: bool = False,
    variable: str | None = None,
    over: Dimension | None = None,
    symbol: str = "",
) -> Any:
    """A value that another strategy, the weather, the soil or the management provides.

    `previous` reads the value as it was after the last step. `variable` wires the port to a variable of another
    name, such as `sunlit.assimilation`. `default` is used when nothing provides the variable.

    On any port, `min` or `above`, and `max`, are checked and never clamp. `over` is the `Dimension` of a list, and
    `symbol` the paper's name. A port with no unit takes its unit, range and meaning from the catalogue.
    """
    details = {"unit": unit, "min": min, "above": above, "max": max, "over": over, "symbol": symbol}
    return _make_field(PortRequest(Role.INPUT, details | {"default": default}, variable, previous))


def parameter(
    unit: str = "",
    *,
    default: Scalar | Sequence[Scalar] | None = None,
    min: float | None = None,
    above: float | None = None,
    max: float | None = None,
    over: None = None,
    symbol: str = "",
    unconfirmed: bool = False,
    caution: str = "",
) -> Any:
    """A constant that users may `set`, by its name or its `symbol`.

    `unconfirmed` marks a default that has not been checked against a source. `caution` suits one that says how the
    strategy starts. It is the note of a run that gives neither this parameter nor any of the strategy's states.

    A parameter that is a list is as long as the list that it is given, so `over` is refused.
    """
    details: dict[str, Any] = {"unit": unit, "min": min, "above": above, "max": max, "over": over, "symbol": symbol}
    details |= {"default": default, "unconfirmed": unconfirmed, "caution": caution}
    return _make_field(PortRequest(Role.PARAMETER, details))


def table(
    unit: str = "",
    *,
    x: str,
    default: Iterable[Iterable[float]] | None = None,
    min: float | None = None,
    above: float | None = None,
    max: float | None = None,
    x_unit: str = "",
    x_min: float | None = None,
    x_max: float | None = None,
    symbol: str = "",
    unconfirmed: bool = False,
) -> Any:
    """A parameter that is a `Table` of (x, y) points. A method looks it up by calling it: `self.leaf_share(stage)`.

    `unit`, `min`, `above` and `max` describe y. `x` names the quantity along the other axis, and needs an `x_unit`
    unless it is in the catalogue. `x_min` and `x_max` limit the points, but not where the table is looked up.
    """
    details: dict[str, Any] = {"unit": unit, "min": min, "above": above, "max": max, "symbol": symbol}
    details |= {"default": default, "unconfirmed": unconfirmed}
    return _make_field(PortRequest(Role.PARAMETER, details, x={"name": x, "unit": x_unit, "min": x_min, "max": x_max}))


def output(
    unit: str = "",
    *,
    min: float | None = None,
    above: float | None = None,
    max: float | None = None,
    initial: Scalar | Sequence[Scalar] | None = None,
    idle: Scalar | None = None,
    over: Dimension | None = None,
    symbol: str = "",
    init: Literal[False] = False,  # only for type checkers
) -> Any:
    """A value that every step computes afresh.

    `initial` is what a lagged reader sees on the first day, and `idle` is the value while a switch keeps the
    strategy from running.
    """
    details = {"unit": unit, "min": min, "above": above, "max": max, "over": over, "symbol": symbol}
    return _make_field(PortRequest(Role.OUTPUT, details | {"initial": initial, "idle": idle}))


def state(
    unit: str = "",
    *,
    min: float | None = None,
    above: float | None = None,
    max: float | None = None,
    initial: Scalar | Sequence[Scalar] | None = None,
    over: Dimension | None = None,
    symbol: str = "",
    carried: bool = False,
    init: Literal[False] = False,
) -> Any:
    """An output that persists from step to step. It begins at `initial`, or zero, unless `start()` sets it.

    The `initial` of a list is one value for all its elements, or a list with a value for each.

    A `carried` state belongs to the field, so in a rotation it begins where the last crop or fallow left it.
    """
    details = {"unit": unit, "min": min, "above": above, "max": max, "over": over, "symbol": symbol}
    return _make_field(PortRequest(Role.STATE, details | {"initial": initial, "carried": carried}))


def modified(
    unit: str = "",
    *,
    min: float | None = None,
    above: float | None = None,
    max: float | None = None,
    variable: str | None = None,
    over: Dimension | None = None,
    order: int = 0,
    symbol: str = "",
) -> Any:
    """A variable that another strategy or the data give, and to which this strategy's step may assign a new value.

    The step runs after the variable's writer and before all its readers. They, the results and the next day's state
    see the new value. Several modifiers of one variable run by `order`, lowest first, and then by process name.
    `variable` wires the port to a variable of another name.
    """
    details = {"unit": unit, "min": min, "above": above, "max": max, "over": over, "symbol": symbol}
    return _make_field(PortRequest(Role.MODIFIED, details, variable, order=order))


def unknown(
    unit: str = "",
    *,
    min: float,
    max: float,
    guess: float | None = None,
    tolerance: float = 1e-10,
    warm: bool = True,
    flag: str | None = None,
    initial: float | None = None,
    idle: float | None = None,
    symbol: str = "",
    init: Literal[False] = False,
) -> Any:
    """The value between `min` and `max` at which the strategy's `residual()` is within `tolerance` of zero.

    The search starts from `guess` (the middle of the range by default), and after that from the last root,
    unless `warm` is false. Finding no root is an error, unless `flag` names a bool output: then the unknown takes
    the limit with the smaller residual, and the flag is raised.
    """
    details = {"unit": unit, "min": min, "max": max, "initial": initial, "idle": idle, "symbol": symbol}
    return _make_field(PortRequest(Role.UNKNOWN, details, search=SearchOptions(guess, tolerance, warm, flag)))
