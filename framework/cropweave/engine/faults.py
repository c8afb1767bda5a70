"""Words a failure from the objects of the python engine, in the user's terms."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import attrs

from cropweave.compose.wiring import Instance, Link
from cropweave.declare.ports import Role
from cropweave.declare.variables import Dimension, Range, show
from cropweave.engine import rootfinder
from cropweave.engine.codegen.driver import MOST_TICKS, Check, Driver


class NotCompilableError(Exception):
    """Machine code cannot be made for a model, or not so that it does what Python does."""


@attrs.define(auto_exc=True)
class FaultError(Exception):
    """A failure that only lacks its date."""

    subject: str
    detail: str = ""
    context: str = ""
    time: str = ""
    day: int = 0

    def message(self, when: str) -> str:
        headline = f"{self.subject} {when}{self.time}{self.detail}"
        return f"{headline}\n  {self.context}" if self.context else headline


class _Complaint(NamedTuple):
    """What went wrong, in the words that go before the date and those that go after it."""

    subject: str
    detail: str = ""


def from_check(driver: Driver, run: Any, check: Check) -> FaultError:
    """Word a numbered test of the driver that has just failed."""
    instance = check.instance
    if check.about == "reduction":
        return _word_reduction(driver, run, check)
    if check.about == "element":
        return _word_missing_element(driver, run, check)
    if check.about == "count":
        steps = _tick_count(driver, run, instance)
        bad_count = _Complaint(f"count() is {steps}", f" (allowed: a whole number, 0 to {MOST_TICKS})")
        return _blame(driver, run, instance, bad_count, timed=False)
    if check.about == "root":
        search = getattr(run, driver.storage.search_of[instance])
        return _blame(driver, run, instance, _word_no_root(search, instance))
    # A check of ports fails only if one of them is bad.
    return _blame(driver, run, instance, next(_port_complaints(driver, run, instance, check.links)))


def from_exception(driver: Driver, run: Any, instance: Instance, error: Exception, in_driver: bool) -> FaultError:
    """Word an exception from an instance's own code, or `in_driver`, from the driver's lines around that."""
    if in_driver and not instance.reduction:  # a check met something that is no number, such as (-8) ** 0.5
        written = instance.links_with(Role.OUTPUT, Role.STATE, Role.MODIFIED)
        if bad_port := next(_port_complaints(driver, run, instance, written), None):
            return _blame(driver, run, instance, bad_port)
        if instance.unknown:
            search = getattr(run, driver.storage.search_of[instance])
            bad_residual = _Complaint(f"residual() gave {search.residual}", " (it must return a number)")
            return _blame(driver, run, instance, bad_residual)
    return _blame(driver, run, instance, _word_exception(error, instance))


def _word_missing_element(driver: Driver, run: Any, check: Check) -> FaultError:
    [link] = check.links
    assert link.source
    subject = f"{check.instance.label}: {link.port.name} is bound to {link.source.name}[{link.element}]"
    return FaultError(subject, f", but that has only {_elements_in_use(driver, run, link)} elements, counted from 0")


def _blame(driver: Driver, run: Any, instance: Instance, complaint: _Complaint, timed: bool = True) -> FaultError:
    """A complaint with the instance's name and inputs, and with the hour if it is `timed` and in a clock."""
    time = ""
    solar_time = driver.plan.wiring.wires.get(f"{instance.clock}.solar_time")
    if timed and solar_time:
        hour = getattr(run, driver.storage.now[solar_time])
        time = f" at {hour:.4g} h"
    inputs = []
    for link in instance.links_with(Role.INPUT):
        value = _port_value(driver, run, instance, link)
        inputs.append(f"{link.port.name} = {show(value)}")
    context = "inputs: " + ", ".join(inputs) if inputs else ""
    return FaultError(f"{instance.label}: {complaint.subject}", complaint.detail, context, time)


def _tick_count(driver: Driver, run: Any, instance: Instance) -> Any:
    """What count() gave today in the instance's clock."""
    return getattr(run, driver.storage.tick_counts[instance.clock])


def _elements_in_use(driver: Driver, run: Any, link: Link) -> int | None:
    if isinstance(link.constant, tuple):
        return len(link.constant)
    wire = link.target or link.source
    return getattr(run, driver.storage.now[wire.count]) if wire and wire.count else None


def _port_value(driver: Driver, run: Any, instance: Instance, link: Link) -> Any:
    record = getattr(run, driver.storage.record_of[instance])
    value = getattr(record, link.port.name)
    return value[: _elements_in_use(driver, run, link)] if link.port.is_array else value


def _port_complaints(driver: Driver, run: Any, instance: Instance, links: Iterable[Link]) -> Iterator[_Complaint]:
    """What is wrong with the values of these ports, in their order."""
    for link in links:
        port = link.port
        value = _port_value(driver, run, instance, link)
        dimension = port.variable.over
        count = _elements_in_use(driver, run, link)
        if dimension and count is not None and count > dimension.capacity:
            yield _Complaint(f"{dimension.count} is {count}", f" ({_word_capacity(dimension)})")
        label = link.target.name if link.target and port.role is Role.MODIFIED else port.name
        numbers = {f"{label}[{index}]": element for index, element in enumerate(value)} if dimension else {label: value}
        for name, number in numbers.items():
            if not port.variable.allows(number):
                shown = _show_refused(number, port.variable.range)
                yield _Complaint(f"{port.role} {name} is {shown}", f" ({port.variable.allowed})")


def _show_refused(value: object, limits: Range) -> str:
    # Six digits would show 1.0000000000000002 as 1, which looks allowed.
    if isinstance(value, float) and float(show(value)) in limits:
        return repr(float(value))
    return show(value)


def _word_capacity(dimension: Dimension) -> str:
    return f"{dimension.name} holds at most {dimension.capacity} values"


def _word_exception(error: Exception, instance: Instance) -> _Complaint:
    variables = [link.port.variable for link in instance.links]
    dimensions = {variable.over for variable in variables if variable.over}
    # An index may as well be beyond the end of a table or a list parameter.
    if isinstance(error, IndexError) and dimensions and not any(variable.has_elements for variable in variables):
        capacities = "; ".join(sorted(map(_word_capacity, dimensions)))
        return _Complaint("failed", f": an index is beyond the capacity of its array ({capacities})")
    return _Complaint("failed", f": {error} ({type(error).__name__})")


def _word_reduction(driver: Driver, run: Any, check: Check) -> FaultError:
    instance = check.instance
    wire = check.links[0].target
    assert wire is not None
    value = show(getattr(run, driver.storage.now[wire]))
    had_steps = _tick_count(driver, run, instance)
    hint = "" if had_steps else "The clock had no steps that day. Give the reduction an idle value."
    return FaultError(f"{wire.name}, the {instance.label}, is {value}", f" ({wire.variable.allowed})", hint)


def _word_no_root(search: rootfinder.Search, instance: Instance) -> _Complaint:
    assert instance.unknown is not None
    port = instance.unknown.port
    at_trial = f"at {port.name} = {show(search.trial)}"
    if search.status == rootfinder.NOT_FINITE:
        return _Complaint(f"the residual is {search.residual} {at_trial}")
    subject = f"no {port.name} gives a residual of zero"
    if search.bracketed:
        return _Complaint(subject, f": it jumps across zero {at_trial}")
    left = f"{show(search.left_residual)} at {show(search.left)}"
    right = f"{show(search.right_residual)} at {show(search.right)}"
    return _Complaint(subject, f" ({port.variable.allowed}): it is {left} and {right}")
