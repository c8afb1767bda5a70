"""Words a failure from the objects of the python engine, in the user's terms."""

from typing import Any

import attrs

from cropweave.compose.wiring import Instance, Link
from cropweave.declare.ports import Role
from cropweave.declare.variables import show
from cropweave.engine import rootfinder
from cropweave.engine.codegen.driver import MOST_TICKS, Check, Driver


@attrs.define(auto_exc=True)
class FaultError(Exception):
    """A failure that only lacks its date."""

    subject: str
    detail: str = ""
    context: str = ""
    time: str = ""
    day: int = 0

    def message(self, when: str) -> str:
        return f"{self.subject} {when}{self.time}{self.detail}" + (f"\n  {self.context}" if self.context else "")


def from_check(driver: Driver, run: Any, check: Check) -> FaultError:
    instance = check.instance
    if check.about == "reduction":
        wire = check.links[0].target
        assert wire is not None
        steps = getattr(run, driver.storage.tick_counts[instance.clock])
        value = show(getattr(run, driver.storage.now[wire]))
        hint = "" if steps else "The clock had no steps that day. Give the reduction an idle value."
        return FaultError(f"{wire.name}, the {instance.label}, is {value}", f" ({wire.variable.allowed})", hint)
    if check.about == "ports":
        subject, detail = next(filter(None, (_bad_port(driver, run, instance, link) for link in check.links)))
    elif check.about == "count":
        steps = getattr(run, driver.storage.tick_counts[instance.clock])
        subject, detail = f"count() is {steps}", f" (allowed: a whole number, 0 to {MOST_TICKS})"
    else:
        subject, detail = _no_root(getattr(run, driver.storage.search_of[instance]), instance)
    return _fault(driver, run, instance, subject, detail, timed=check.about != "count")


def from_exception(driver: Driver, run: Any, instance: Instance, error: Exception, in_driver: bool) -> FaultError:
    if in_driver and not instance.reduction:  # a check met something that is no number, such as (-8) ** 0.5
        for link in instance.having(Role.OUTPUT, Role.STATE):
            if bad := _bad_port(driver, run, instance, link):
                return _fault(driver, run, instance, *bad)
        if instance.unknown:
            search = getattr(run, driver.storage.search_of[instance])
            return _fault(driver, run, instance, f"residual() gave {search.residual}", " (it must return a number)")
    detail = f": {error} ({type(error).__name__})"
    dimensions = {link.port.variable.over for link in instance.links}
    if isinstance(error, IndexError) and any(dimensions):
        sizes = sorted(f"{each.name} holds at most {each.capacity} values" for each in dimensions if each)
        detail = f": an index is beyond the capacity of its array ({'; '.join(sizes)})"
    return _fault(driver, run, instance, "failed", detail)


def _fault(driver: Driver, run: Any, instance: Instance, subject: str, detail: str, timed: bool = True) -> FaultError:
    time = ""
    if timed and (wire := driver.plan.wiring.wires.get(f"{instance.clock}.solar_time")):
        time = f" at {getattr(run, driver.storage.now[wire]):.4g} h"
    inputs = ", ".join(
        f"{link.port.name} = {show(_value(driver, run, instance, link))}" for link in instance.having(Role.INPUT)
    )
    return FaultError(f"{instance.label}: {subject}", detail, inputs and f"inputs: {inputs}", time)


def _count(driver: Driver, run: Any, link: Link) -> int | None:
    wire = link.target or link.source
    return getattr(run, driver.storage.now[wire.count]) if wire and wire.count else None


def _value(driver: Driver, run: Any, instance: Instance, link: Link) -> Any:
    value = getattr(getattr(run, driver.storage.record_of[instance]), link.port.name)
    return value[: _count(driver, run, link)] if link.port.is_array else value


def _bad_port(driver: Driver, run: Any, instance: Instance, link: Link) -> tuple[str, str] | None:
    port, value = link.port, _value(driver, run, instance, link)
    dimension, count = port.variable.over, _count(driver, run, link)
    if dimension and count is not None and count > dimension.capacity:
        return (f"{dimension.count} is {count}", f" ({dimension.name} holds at most {dimension.capacity} values)")
    named = [(f"{port.name}[{i}]", each) for i, each in enumerate(value)] if dimension else [(port.name, value)]
    for name, each in named:
        if not port.variable.allows(each):
            limits = port.variable.range
            # Six digits would show 1.0000000000000002 as 1, which looks allowed.
            exact = isinstance(each, float) and float(show(each)) in limits
            return (
                f"{port.role} {name} is {repr(float(each)) if exact else show(each)}",
                f" ({port.variable.allowed})",
            )
    return None


def _no_root(search: rootfinder.Search, instance: Instance) -> tuple[str, str]:
    assert instance.unknown is not None
    name, variable = instance.unknown.port.name, instance.unknown.port.variable
    if search.status == rootfinder.NOT_FINITE:
        return f"the residual is {search.residual} at {name} = {show(search.trial)}", ""
    if search.bracketed:
        return (f"no {name} gives a residual of zero", f": it jumps across zero at {name} = {show(search.trial)}")
    return f"no {name} gives a residual of zero", (
        f" ({variable.allowed}): it is {show(search.left_residual)} at {show(search.left)} "
        f"and {show(search.right_residual)} at {show(search.right)}"
    )
