"""Runs one step of a strategy, or one day of a composition, on values given by hand."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from cropweave.compose.assignment import Assignment
from cropweave.compose.composition import Composition, Part
from cropweave.compose.placements import matches, qualify
from cropweave.compose.plan import make_plan
from cropweave.compose.wiring import Wire
from cropweave.declare import values
from cropweave.declare.ports import Role
from cropweave.declare.variables import Value
from cropweave.engine.choice import Engine, make_runner
from cropweave.engine.codegen.driver import Driver
from cropweave.engine.codegen.generate import generate
from cropweave.engine.faults import FaultError
from cropweave.engine.job import Job
from cropweave.errors import InputError, RunError, WiringError
from cropweave.simulate import recording
from cropweave.simulate.run_inputs import RunInputs, starting_values


def call(
    part: Part, given: Mapping[str, Any] | None = None, /, *, engine: Engine = "auto", **more: Any
) -> dict[str, Any]:
    """The outputs of one step, for the inputs, parameters and states given: `call(strategy, ci=np.linspace(50, 1000))`.

    Arrays broadcast against each other, and each point is computed on its own. The value of an array port has that
    port's elements along its last axis. A strategy is given its ports, by their own names and in their own units;
    a composition is given variables, and runs for a day. An unknown that is given a value is not solved for.
    """
    model = Composition(part)
    alone = len(model.placements) == 1 and not model.placements[0].place
    given = {**(given or {}), **more}
    model = model._changed(ends=())
    wires = make_plan(model, alone=alone)[0].wiring.wires.values()
    arrays = {name for name in given if any(matches(name, wire.name) and wire.variable.over for wire in wires)}
    states = {name for name in given if any(matches(name, wire.name) and wire.is_state for wire in wires)}
    unknowns = {link.port.name for wire in wires for writer in wire.writers for link in writer.having(Role.UNKNOWN)}
    shape, points = _broadcast(given, arrays)

    def assigned(point: dict[str, Any]) -> tuple[Driver, Assignment, RunInputs]:
        settings = model.set({name: value for name, value in point.items() if name not in states | unknowns})
        settings = settings.force({name: value for name, value in point.items() if name in unknowns})
        plan, assignment = make_plan(settings.initial({name: point[name] for name in states - unknowns}), alone=alone)
        constants: dict[Wire, Any] = assignment.defaults | assignment.data
        for wire in plan.wiring.wires.values():
            if (
                wire.is_data
                and wire.readers
                and wire not in constants
                and not any(wire.name in each for each in assignment.problems)
            ):
                assignment.problems.append(f"Give a value for {wire.name} ({wire.variable.unit}).")
        if assignment.problems:
            raise WiringError(assignment.problems)
        return generate(plan), assignment, RunInputs(constants, states=assignment.states)  # type: ignore[arg-type]

    driver, assignment, feed = assigned(points[0])
    outputs = [wire for wire in driver.plan.wiring.wires.values() if wire.writers and not wire.clock]
    record = {driver.storage.now[wire]: recording.width_of(wire, feed) for wire in outputs}
    job = Job(1, starting_values(driver, assignment, feed), record=record)
    machine = make_runner(driver, job, engine, runs=len(points))
    varying = [name for name in given if any(point[name] != points[0][name] for point in points)]
    changes = _Changes(driver, varying)
    rows = []
    for index, point in enumerate(points):
        try:
            changed = changes.quick(point) or (starting_values(*assigned(point)) if varying else {})
            rows.append(machine.started(changed).advance(1).daily())
        except FaultError as fault:
            where = f"at index {', '.join(map(str, np.unravel_index(index, shape)))}" if shape else "in this call"
            raise RunError(fault.message(where)) from fault.__cause__
    return {wire.name: _shaped(wire, [row[driver.storage.now[wire]][0] for row in rows], shape) for wire in outputs}


class _Changes:
    """The short way from point to point, when only plain inputs vary. Anything else goes through full wiring."""

    def __init__(self, driver: Driver, varying: list[str]) -> None:
        wiring = driver.plan.wiring
        parameters = [
            qualify(instance.placement.scope, link.port.name)
            for instance in wiring.instances
            for link in instance.having(Role.PARAMETER)
        ]
        plain = {name: wire for name, wire in wiring.wires.items() if wire.is_data and not wire.is_lagged}
        unique = all(
            name in plain and sum(matches(name, other) for other in (*wiring.wires, *parameters)) == 1
            for name in varying
        )
        self.fields = {name: (driver.storage.now[plain[name]], plain[name].variable) for name in varying if unique}

    def quick(self, point: dict[str, Any]) -> dict[str, Value]:
        return {slot: values.check_value(point[name], variable) for name, (slot, variable) in self.fields.items()}


def _broadcast(given: Mapping[str, Any], arrays: set[str]) -> tuple[tuple[int, ...], list[dict[str, Any]]]:
    grids = {name: np.array(value, dtype=object) for name, value in given.items()}
    own = {name: grid.shape[-1:] if name in arrays else () for name, grid in grids.items()}
    outer = {name: grid.shape[: grid.ndim - len(own[name])] for name, grid in grids.items()}
    try:
        shape = np.broadcast_shapes(*outer.values())
    except ValueError as error:
        sizes = ", ".join(f"{name} {each}" for name, each in outer.items() if each)
        raise InputError(f"These shapes do not broadcast together: {sizes}.") from error
    if not math.prod(shape):
        raise InputError("There is nothing to compute: an array is empty.")
    flat = {
        name: np.broadcast_to(grid, shape + own[name]).reshape(math.prod(shape), *own[name]).tolist()
        for name, grid in grids.items()
    }
    return shape, [{name: column[index] for name, column in flat.items()} for index in range(math.prod(shape))]


def _shaped(wire: Wire, points: list[Any], shape: tuple[int, ...]) -> Any:
    array = np.array(points)
    array = array.reshape(shape + array.shape[1:])
    return array if array.ndim else wire.variable.kind(array.item())
