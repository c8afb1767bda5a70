"""Turns the rules of a management into what an engine watches and adds."""

import math
from collections.abc import Iterator

from cropweave.compose.wiring import Wire
from cropweave.declare import standard_inputs, values
from cropweave.engine.bookkeeping import MOST_TRIGGERS
from cropweave.engine.codegen.driver import Driver
from cropweave.engine.job import Trigger
from cropweave.errors import InputError, unknown_name
from cropweave.inputs.management import Management
from cropweave.inputs.rules import Rule
from cropweave.simulate.run_inputs import RunInputs

_DAYS = standard_inputs.GIVEN["days_after_sowing"]


def triggers_of(driver: Driver, feed: RunInputs) -> tuple[Trigger, ...]:
    if len(feed.rules) > MOST_TRIGGERS:
        raise InputError(f"The management has {len(feed.rules)} rules, but at most {MOST_TRIGGERS} fit.")
    return tuple(_trigger(driver, target, rule) for target, rule in feed.rules)


def check_rules(driver: Driver, management: Management) -> None:
    """Refuse conditions that a model cannot watch, without setting up a run."""
    wires = driver.plan.wiring.wires
    for name in (variable.name for variable in standard_inputs.APPLICATIONS if variable.name in wires):
        for rule in management.rules(name):
            _trigger(driver, wires[name], rule)


def _trigger(driver: Driver, target: Wire, rule: Rule) -> Trigger:
    wires = driver.plan.wiring.wires
    try:
        watched = tuple(_watched(driver, rule))
    except InputError as error:
        raise InputError(f"The {target.name} when '{rule.when}' cannot be used: {error}") from error
    # Nothing has been computed yet on the first morning.
    first_day = int(any(name in wires and not wires[name].is_data for name, _, _ in rule.clauses()))
    every, limit = (math.inf if each is None else float(each) for each in (rule.every, rule.limit))
    return Trigger(driver.storage.now[target], watched, rule.amount, every, limit, first_day)


def _watched(driver: Driver, rule: Rule) -> Iterator[tuple[str, float, float]]:
    daily = {name: wire for name, wire in driver.plan.wiring.wires.items() if not (wire.clock or wire.variable.over)}
    for name, sign, text in rule.clauses():
        if name != _DAYS.name and name not in daily:
            raise InputError(unknown_name("single daily variable", name, [*daily, _DAYS.name]))
        variable = _DAYS if name == _DAYS.name else daily[name].variable
        if sign == "is" and variable.kind is not bool:
            raise InputError(f"{name} is not true or false. Compare it with a value, as in '{name} >= 1'.")
        if sign in ("=", "==") and variable.kind is float:
            raise InputError(f"{name} may never equal {text} exactly. Use >= or <=.")
        value = float(values.check_scalar(text, variable))
        low = {">": math.nextafter(value, math.inf), "<": -math.inf, "<=": -math.inf}.get(sign, value)
        high = {"<": math.nextafter(value, -math.inf), ">": math.inf, ">=": math.inf}.get(sign, value)
        yield "day" if variable is _DAYS else driver.storage.now[daily[name]], low, high
