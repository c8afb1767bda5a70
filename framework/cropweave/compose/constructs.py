"""The constructs that say where and when strategies run: scopes, switches, fallbacks and clocks."""

import enum
from collections.abc import Iterable

import attrs

from cropweave.compose.composition import Composition, Part
from cropweave.compose.placements import Fallback, Placement, Reduction, Scope, When, check_word
from cropweave.declare.variables import show
from cropweave.errors import InputError


def scope(name: str, *parts: Part, provisional: bool = False) -> Composition:
    """Strategies that run under a prefix. They write `name.x`, and read `name.x` if that exists, else `x`.

    A `provisional` scope is a trial pass with no memory of its own: where the model around it has the same
    variables, its states and lagged inputs start each step from those.
    """
    return Composition(*parts).inside(Scope(check_word(name, "scope"), provisional=provisional))


def when(variable: str, values: int | str | Iterable[int | str], *parts: Part) -> Composition:
    """Strategies that run only while a bool, enum or int variable has one of `values`.

    Branches that cannot run together may write the same variable, and continue each other's states.
    """
    wanted = tuple(values) if isinstance(values, Iterable) and not isinstance(values, str) else (values,)
    if not wanted or not all(isinstance(value, int | str) for value in wanted):
        raise InputError(f"A switch on {variable} needs bools, enum members or whole numbers, not {values!r}.")
    # An enum's members go by name, as they do in a file.
    named = {show(value) if isinstance(value, enum.Enum) else value for value in wanted}
    return Composition(*parts).inside(When(variable, tuple(sorted(named, key=str))))


def fallback(*parts: Part) -> Composition:
    """Strategies that estimate variables only where the user's data lack them. The run says when they do."""
    return Composition(*parts).inside(Fallback())


def clock(name: str, /, *parts: Part, **reductions: Reduction) -> Composition:
    """Strategies that run several times a day, in the scope `name`. One of them is the clock strategy.

    Each keyword makes a daily variable from a sub-daily one: `assimilation=integral("assimilation_rate")`.
    """
    inner = Composition(*parts)
    placements = list(inner.placements)
    for daily, reduction in reductions.items():
        if not isinstance(reduction, Reduction):
            raise InputError(f"{daily} must be a reduction, such as cropweave.integral(...), not {reduction!r}.")
        placements.append(Placement(attrs.evolve(reduction, name=check_word(daily, "variable"))))
    return inner.with_placements(placements).inside(Scope(check_word(name, "clock"), is_clock=True))


def integral(variable: str, unit: str = "") -> Reduction:
    """The sum of a sub-daily variable times each step's duration: 0 on a day with no steps.

    The unit is the catalogue's for the daily name, else `unit`, else the variable's own times seconds or days.
    """
    return Reduction("integral", variable, unit, idle=0.0)


def mean(variable: str, unit: str = "", *, idle: float | None = None) -> Reduction:
    """The mean of a sub-daily variable, weighted by duration. `idle` is the value on a day with no steps."""
    return Reduction("mean", variable, unit, idle)


def minimum(variable: str, unit: str = "", *, idle: float | None = None) -> Reduction:
    """The lowest value of a sub-daily variable. `idle` is the value on a day with no steps."""
    return Reduction("minimum", variable, unit, idle)


def maximum(variable: str, unit: str = "", *, idle: float | None = None) -> Reduction:
    """The highest value of a sub-daily variable. `idle` is the value on a day with no steps."""
    return Reduction("maximum", variable, unit, idle)
