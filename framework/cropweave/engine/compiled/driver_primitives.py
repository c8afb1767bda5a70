"""What a driver calls besides the strategies, in the form that is compiled."""

from collections.abc import Callable
from typing import Any


def _fail(run: Any, check: int = 0) -> None:
    raise ValueError  # the python engine runs the day again, and says which check failed


def _defer(run: Any, check: int) -> None:
    run.fault = check


def _is_whole(value: Any) -> bool:
    return True  # nothing else can be stored in an int


def _is_within(values: Any, count: int, low: float, high: float) -> bool:
    """Unlike the python engine's it never returns early, which would cost a mask for each element."""
    are_good: bool = count <= len(values)
    for index in range(min(count, len(values))):
        value = values[index]
        are_good &= (low <= value) & (value <= high)
    return are_good


def _copy_array(target: Any, source: Any) -> None:
    for index in range(len(source)):
        target[index] = source[index]


BY_NAME: dict[str, Callable[..., Any]] = {
    "fail": _fail,
    "stop": _fail,
    "defer": _defer,
    "whole": _is_whole,
    "all_whole": _is_whole,
    "within": _is_within,
    "copy_array": _copy_array,
}
