"""The one root finder: secant steps from a warm start, kept inside a bracket once there is one.

The driver asks it for each trial value in turn, so it needs no callback and runs unchanged on both engines.
"""

import math

import attrs

SEARCHING, SETTLING, FOUND, NO_ROOT, NOT_FINITE = range(5)
"""The status of a search, which goes on while that is below FOUND. One that is SETTLING has found no root, and
makes a last trial at the better limit, so that the model is left with the values from there."""

_MOST_TRIALS = 300
_FREE_SECANT_STEPS = 8
"""With no bracket after so many trials, the search takes widening steps instead."""
_TRIALS_FOR_SLOPE = 3
"""The slope is kept only from the first trials. Later steps are so short that rounding spoils it."""
_ROUNDING = 4e-16
_NEGLIGIBLE_RESIDUAL = 1e-6
"""As a share of the largest residual of the search."""
_SHORTEST_WIDENING = 1e-3
"""As a share of the unknown's range."""


@attrs.define
class Search:
    status: int = SEARCHING
    trial: float = 0.0
    residual: float = 0.0
    trials: int = 0
    has_root: bool = False
    slope: float = 0.0
    """Of the residual near the last root. With `trial`, it is the warm start."""
    low: float = 0.0
    high: float = 0.0
    last: float = 0.0
    last_residual: float = 0.0
    largest_residual: float = 0.0
    bracketed: bool = False
    left: float = 0.0
    left_residual: float = 0.0
    right: float = 0.0
    right_residual: float = 0.0
    """The interval explored so far, or the bracket once the residual has changed sign."""
    last_move: float = 0.0
    move_before: float = 0.0


def begin(search: Search, low: float, high: float, guess: float, warm: bool) -> None:
    """Start a search, from the last one's root if it is `warm` and there was one."""
    if not (warm and search.has_root):
        search.trial = guess
        search.slope = 0.0
    search.status = SEARCHING
    search.has_root = True
    search.low = low
    search.high = high
    search.trials = 0
    search.bracketed = False
    search.largest_residual = 0.0
    search.last_move = search.move_before = 2.0 * (high - low)


def advance(search: Search, tolerance: float) -> None:
    """Given `search.residual` at `search.trial`, either finish there or choose the next trial."""
    x = search.trial
    residual = search.residual
    search.trials += 1
    if not math.isfinite(residual):
        search.status = NOT_FINITE
        return
    if abs(residual) <= tolerance:
        search.status = FOUND
        return
    if search.status == SETTLING:
        search.status = NO_ROOT
        return
    search.largest_residual = max(search.largest_residual, abs(residual))
    slope = search.slope
    if search.trials > 1:
        slope = (residual - search.last_residual) / (x - search.last)
        if search.trials <= _TRIALS_FOR_SLOPE and math.isfinite(slope):
            search.slope = slope
    secant = x - residual / slope if slope != 0.0 else math.nan
    _enclose(search, x, residual)
    if search.bracketed:
        search.trial = _step_within_bracket(search, x, secant)
    else:
        search.trial = _step_outwards(search, x, secant)
    search.last = x
    search.last_residual = residual


def _enclose(search: Search, x: float, residual: float) -> None:
    """Make a trial one end of the interval. A change of sign makes that interval a bracket."""
    if search.trials == 1:
        search.left = search.right = x
        search.left_residual = search.right_residual = residual
        return
    like_left = (residual > 0.0) == (search.left_residual > 0.0)
    on_left = like_left if search.bracketed else x < search.left
    if not search.bracketed and not like_left:
        search.bracketed = True
        if on_left:
            search.right, search.right_residual = search.left, search.left_residual
        else:
            search.left, search.left_residual = search.right, search.right_residual
    if on_left:
        search.left, search.left_residual = x, residual
    else:
        search.right, search.right_residual = x, residual


def _step_within_bracket(search: Search, x: float, secant: float) -> float:
    """The next trial, once the root is known to lie between `left` and `right`."""
    width = search.right - search.left
    if width <= _ROUNDING * abs(x) or search.trials >= _MOST_TRIALS:
        # What is left is either rounding in a large residual, or a jump across zero, which is no root.
        is_rounding = abs(search.residual) <= _NEGLIGIBLE_RESIDUAL * search.largest_residual
        search.status = FOUND if is_rounding else NO_ROOT
        return x
    # As in Brent's method, bisect unless the steps are at least halving.
    trusted = search.left < secant < search.right and abs(secant - x) < 0.5 * search.move_before
    trial = secant if trusted else search.left + 0.5 * width
    search.move_before = search.last_move
    search.last_move = abs(trial - x)
    return trial


def _step_outwards(search: Search, x: float, secant: float) -> float:
    """The next trial, while the residual has had only one sign."""
    left_open = search.left > search.low
    right_open = search.right < search.high
    left_is_closer = abs(search.left_residual) < abs(search.right_residual)
    if not (left_open or right_open):
        limit = search.low if left_is_closer else search.high
        search.status = NO_ROOT if limit == x else SETTLING
        return limit
    if search.trials <= _FREE_SECANT_STEPS:
        if left_open and secant < search.left:
            return max(secant, search.low)
        if right_open and secant > search.right:
            return min(secant, search.high)
    step = max(2.0 * (search.right - search.left), _SHORTEST_WIDENING * (search.high - search.low))
    if left_open and (left_is_closer or not right_open):
        return max(search.left - step, search.low)
    return min(search.right + step, search.high)
