"""Runs one step of a strategy, or one day of a composition, on values given by hand."""

import math
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from cropweave.compose.assignment import check_settings
from cropweave.compose.composition import Composition, Part
from cropweave.compose.defaults import validate_parameters
from cropweave.compose.edits import put_edits_in
from cropweave.compose.placements import last_word, matches
from cropweave.compose.plan import make_plan
from cropweave.compose.settings import Setting, Use, in_effect, override
from cropweave.compose.targets import index_names
from cropweave.compose.wiring import Wire, Wiring
from cropweave.declare.ports import Role
from cropweave.engine.choice import Engine, choose_engine, choose_lanes, make_runner
from cropweave.engine.codegen.generate import generate
from cropweave.engine.faults import FaultError
from cropweave.engine.job import DTYPES, FAILED, Columns, Job, MemberBatch
from cropweave.engine.runner import Runner
from cropweave.errors import InputError, RunError, WiringError
from cropweave.inputs.measurements import freeze
from cropweave.simulate import recording
from cropweave.simulate.addresses import address_values, starting_values
from cropweave.simulate.run_inputs import RunInputs

Shape = tuple[int, ...]


def call(
    part: Part, given: Mapping[str, Any] | None = None, /, *, engine: Engine = "auto", **more: Any
) -> dict[str, Any]:
    """The outputs of one step, for the inputs, parameters and states given: `call(strategy, ci=np.linspace(50, 1000))`.

    Arrays broadcast against each other, and each point is computed on its own. The value of an array port has that
    port's elements along its last axis. A strategy is given its ports, by their own names and in their own units;
    a composition is given variables, and runs for a day. An unknown that is given a value is not solved for.

    A table or a list parameter is the same at every point, but `share[1]` and `share_scale` may be arrays.
    """
    given = {**(given or {}), **more}
    model = Composition(part).without_ends()
    alone = len(model.placements) == 1 and not model.placements[0].place
    unset_wiring = make_plan(model, available=set(given), alone=alone)[0].wiring
    shape, columns = _broadcast(given, unset_wiring)
    first_point = [Setting(_use_of(name, unset_wiring), name, freeze(column[0])) for name, column in columns.items()]
    varying = {setting.key: columns[setting.name] for setting in first_point if _varies(columns[setting.name])}
    sweep = _Sweep(model.with_settings(override(model.settings, first_point)), alone)
    points = math.prod(shape)
    batch = sweep.make_batch(varying, points)
    lanes = choose_lanes(points)
    runner = make_runner(sweep.driver, sweep.job, choose_engine(engine, points, [sweep.driver], lanes), lanes)
    by_address = _run_points(runner, batch, shape)
    return {wire.name: _reshape(by_address[sweep.driver.storage.now[wire]], wire, shape) for wire in sweep.outputs}


class _Sweep:
    """A model with the values of the first point, from which the other points differ only in numbers."""

    def __init__(self, model: Composition, alone: bool) -> None:
        plan, assignment = make_plan(model, alone=alone)
        missing = [f"Give a value for {wire.name} ({wire.variable.unit})." for wire in assignment.awaited]
        if assignment.problems or missing:
            raise WiringError([*assignment.problems, *missing])
        self.model = model
        self.wiring = plan.wiring
        self.parameters = assignment.parameters
        self.unedited = assignment.unedited
        self.driver = generate(plan)
        daily = [wire for wire in self.wiring.wires.values() if not wire.clock]
        self.outputs = [wire for wire in daily if wire.writers or wire.modifiers]
        constants: dict[Wire, Any] = assignment.defaults | assignment.data
        inputs = RunInputs(constants, states=assignment.states)  # type: ignore[arg-type]
        storage = self.driver.storage
        record = {storage.now[wire]: recording.width_of(wire, inputs) for wire in self.outputs}
        self.job = Job(1, starting_values(storage, self.parameters, inputs), record=record)

    def make_batch(self, varying: Mapping[Any, list[Any]], count: int) -> MemberBatch:
        """`varying` has a value for each point, by the key of its setting."""
        # A fixed `sunlit.x` may outrank a varying `x`, so all the settings of that word are applied again.
        words = {self._word_of(setting) for setting in self.model.settings if setting.key in varying}
        rivals = [setting for setting in in_effect(self.model.settings) if self._word_of(setting) in words]
        points = []
        for index in range(count):
            settings = [
                attrs.evolve(setting, value=freeze(varying[setting.key][index])) if setting.key in varying else setting
                for setting in rivals
            ]
            points.append(self._address(settings))
        changes = {address: np.array([point[address] for point in points], dtype=object) for address in points[0]}
        return MemberBatch(np.zeros(count, dtype=np.int64), np.ones(count, dtype=np.int64), changes)

    def _word_of(self, setting: Setting) -> str:
        symbols = index_names(self.wiring).symbols
        whole, _ = symbols.split(symbols.resolve(setting.name))
        return last_word(whole)

    def _address(self, settings: list[Setting]) -> dict[str, Any]:
        try:
            point = check_settings(self.wiring, settings)
        except InputError as error:
            raise _BadPointError([error]) from error
        point.parameters |= {key: self.unedited[key] for key in point.edits}
        put_edits_in(point)
        if point.problems:
            raise _BadPointError(point.problems)
        for instance in {instance for instance, _ in point.parameters if "validate" in instance.methods}:
            if refusal := validate_parameters(instance, self.parameters | point.parameters):
                raise WiringError([refusal])
        states: Any = point.states.get(None)
        return address_values(self.driver.storage, parameters=point.parameters, variables=point.data, states=states)


class _BadPointError(WiringError, InputError):
    """A bad value after the first point. Programs catch it as either kind."""


def _use_of(name: str, wiring: Wiring) -> Use:
    """An unknown that is given a value is forced, and a state starts from its value."""
    if any(link.port.name == name for instance in wiring.instances for link in instance.links_with(Role.UNKNOWN)):
        return Use.FORCE
    if any(wire.is_state and matches(name, wire.name) for wire in wiring.wires.values()):
        return Use.STATE
    return Use.SET


def _takes_whole(name: str, wiring: Wiring) -> bool:
    """Whether it names a table or a list parameter."""
    index = index_names(wiring)
    parameters = index.parameters_named(index.symbols.resolve_if_plain(name))
    return any(port.variable.has_elements for _, port in parameters)


def _varies(column: list[Any]) -> bool:
    return any(value != column[0] for value in column)


def _broadcast(given: Mapping[str, Any], wiring: Wiring) -> tuple[Shape, dict[str, list[Any]]]:
    """The shape of the points, and each name's value at every one of them."""
    wholes = {name: freeze(value) for name, value in given.items() if _takes_whole(name, wiring)}
    grids = {name: np.array(value, dtype=object) for name, value in given.items() if name not in wholes}
    outer_shapes = {}
    for name, grid in grids.items():
        is_array_port = any(wire.variable.over and matches(name, wire.name) for wire in wiring.wires.values())
        outer_shapes[name] = grid.shape[:-1] if is_array_port else grid.shape
    try:
        shape = np.broadcast_shapes(*outer_shapes.values())
    except ValueError as error:
        sizes = ", ".join(f"{name} {outer}" for name, outer in outer_shapes.items() if outer)
        raise InputError(f"These shapes do not broadcast together: {sizes}.") from error
    if not math.prod(shape):
        raise InputError("There is nothing to compute: an array is empty.")
    columns = {name: [value] * math.prod(shape) for name, value in wholes.items()}
    for name, grid in grids.items():
        elements = grid.shape[len(outer_shapes[name]) :]
        columns[name] = np.broadcast_to(grid, shape + elements).reshape(math.prod(shape), *elements).tolist()
    return shape, columns


def _run_points(runner: Runner, batch: MemberBatch, shape: Shape) -> Columns:
    """A row for each point, by address."""
    outcomes = runner.run_members(batch)
    rows = {}
    for address, width in runner.job.record.items():
        rows[address] = np.full((len(batch.rows), width) if width else len(batch.rows), np.nan)
        if outcomes.days.any():
            rows[address][:] = outcomes.daily[address][:, 0]
    # A batch only says which points failed. Run alone, one says why, or else falls back to Python.
    for point in np.flatnonzero(outcomes.end_conditions == FAILED).tolist():
        try:
            alone = runner.start(batch.changes_of(point)).advance(1).daily()
        except FaultError as fault:
            index = ", ".join(map(str, np.unravel_index(point, shape)))
            raise RunError(fault.message(f"at index {index}" if shape else "in this call")) from fault.__cause__
        for address, column in alone.items():
            rows[address][point] = column[0]
    return rows


def _reshape(rows: NDArray[np.float64], wire: Wire, shape: Shape) -> Any:
    array: Any = rows.astype(DTYPES.get(wire.variable.kind, np.int64)).reshape(shape + rows.shape[1:])
    return array if array.ndim else wire.variable.kind(array.item())
