"""Turns the rules of a management into what an engine watches and adds."""

import math

from cropweave.compose.wiring import Wire
from cropweave.declare import standard_inputs, values
from cropweave.engine.bookkeeping import MOST_TRIGGERS
from cropweave.engine.codegen.driver import Driver
from cropweave.engine.job import Trigger
from cropweave.errors import InputError, unknown_name
from cropweave.inputs.management import APPLIED, Management
from cropweave.inputs.rules import Rule
from cropweave.simulate.run_inputs import RunInputs

_DAYS = standard_inputs.GIVEN["days_after_sowing"]


def make_triggers(driver: Driver, inputs: RunInputs) -> tuple[Trigger, ...]:
    if len(inputs.rules) > MOST_TRIGGERS:
        raise InputError(f"The management has {len(inputs.rules)} rules, but at most {MOST_TRIGGERS} fit.")
    return tuple(_make_trigger(driver, target, rule) for target, rule in inputs.rules)


def check_rules(driver: Driver, management: Management) -> None:
    """Refuse conditions that a model cannot watch, without preparing a run."""
    wires = driver.plan.wiring.wires
    for name in APPLIED:
        if name in wires:
            for rule in management.rules(name):
                _make_trigger(driver, wires[name], rule)


def _make_trigger(driver: Driver, target: Wire, rule: Rule) -> Trigger:
    wires = driver.plan.wiring.wires
    try:
        watched = tuple(_watch(driver, name, sign, text) for name, sign, text in rule.clauses())
    except InputError as error:
        raise InputError(f"The {target.name} when '{rule.when}' cannot be used: {error}") from error
    watches_computed = any(name in wires and not wires[name].is_data for name, _, _ in rule.clauses())
    return Trigger(
        target=driver.storage.fed[target],
        watched=watched,
        amount=rule.amount,
        every=math.inf if rule.every is None else float(rule.every),
        limit=math.inf if rule.limit is None else float(rule.limit),
        first_day=1 if watches_computed else 0,  # nothing has been computed yet on the first morning
    )


def _watch(driver: Driver, name: str, sign: str, text: str) -> tuple[str, float, float]:
    """The address that a clause is about, and the lowest and highest values for which it holds."""
    single = {each: wire for each, wire in driver.plan.wiring.wires.items() if wire.is_single}
    if name == _DAYS.name:
        variable = _DAYS
        address = "day"
    elif name in single:
        variable = single[name].variable
        address = driver.storage.fed[single[name]]  # on a morning, the day's data are not yet modified
    else:
        raise InputError(unknown_name("single daily variable", name, [*single, _DAYS.name]))
    if sign == "is" and variable.kind is not bool:
        raise InputError(f"{name} is not true or false. Compare it with a value, as in '{name} >= 1'.")
    if sign in ("=", "==") and variable.kind is float:
        raise InputError(f"{name} may never equal {text} exactly. Use >= or <=.")
    value = float(values.check_scalar(text, variable))
    intervals = {
        ">": (math.nextafter(value, math.inf), math.inf),
        ">=": (value, math.inf),
        "<": (-math.inf, math.nextafter(value, -math.inf)),
        "<=": (-math.inf, value),
    }
    low, high = intervals.get(sign, (value, value))
    return address, low, high
