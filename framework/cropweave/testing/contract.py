"""What a strategy must declare, and how it must behave on both engines."""

import contextlib
import inspect
import warnings
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from cropweave.compose.composition import Composition, require_model
from cropweave.compose.constructs import clock, mean
from cropweave.compose.structure import complete_ports
from cropweave.declare import units
from cropweave.declare.docstrings import port_docstrings
from cropweave.declare.ports import Port, Role
from cropweave.declare.strategy import Declaration, declaration_of
from cropweave.declare.values import check_value
from cropweave.declare.variables import as_port_value
from cropweave.engine.choice import Engine
from cropweave.errors import CropweaveError, CropweaveWarning
from cropweave.plugins import registry
from cropweave.simulate.call import call
from cropweave.testing.sampling import Sample, collect_samples, ports_with


def check_strategy(strategy: type, model: Composition | None = None, /, **values: Any) -> None:
    """Raise AssertionError with every way in which a strategy breaks the contract.

    It is described, and so are its ports, which agree with the catalogue. It uses every input and parameter, leaves
    them unchanged, and writes every output. It compiles, and both engines give the same numbers.

    It is tried on the `values` given for its ports. With none, it is tried on steps from a season of `model`, or of the
    first installed model that can take it.
    """
    if model is not None:
        require_model(model)
    ports, catalogue_problems = complete_ports(strategy, registry.catalogue())
    problems = [*catalogue_problems, *_check_declaration(strategy, ports)]
    if not catalogue_problems:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", CropweaveWarning)
            try:
                samples = [values] if values else collect_samples(strategy, model)
                for sample in samples:
                    problems += _check_step(strategy, sample)
            except CropweaveError as error:
                problems.append(str(error))
    if problems:
        raise AssertionError("\n- ".join([f"{strategy.__name__} breaks the contract:", *dict.fromkeys(problems)]))


def _check_declaration(strategy: type, ports: Iterable[Port]) -> Iterator[str]:
    if not (strategy.__doc__ or "").strip():
        yield "It has no docstring."
    for port in ports:
        try:
            units.parse(port.variable.unit)
        except CropweaveError as error:
            yield f"{port.name}: {error}"
        is_described = port.variable.meaning or port_docstrings(strategy).get(port.name)
        if not is_described and _has_source(strategy):
            yield f"The {port.role} {port.name} has no docstring under it, and is not in the catalogue."
        if not _is_used(port, declaration_of(strategy)):
            verb = "written" if _is_assigned(port) else "used"
            yield f"The {port.role} {port.name} is never {verb}."


def _is_assigned(port: Port) -> bool:
    return port.is_written or port.role is Role.MODIFIED


def _is_used(port: Port, declaration: Declaration) -> bool:
    unknown = declaration.unknown
    if unknown and unknown.search and port.name in (unknown.name, unknown.search.flag):
        return True  # by the root finder
    # An array is read in order to assign to its elements.
    is_assigned = _is_assigned(port) and not port.is_array
    for method, usage in declaration.methods.items():
        names = usage.writes if is_assigned else usage.reads
        # A choice, such as a pathway, may be there only so that validate() can object to it.
        if (method != "validate" or port.variable.is_enum) and (usage.passes_self or port.name in names):
            return True
    return False


def _has_source(strategy: type) -> bool:
    with contextlib.suppress(OSError, TypeError):
        return bool(inspect.getsource(strategy))
    return False


def _check_step(strategy: type, sample: Sample) -> Iterator[str]:
    python = _compute_outputs(strategy, sample, "python")
    yield from _check_inputs_unchanged(strategy, sample)
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always", CropweaveWarning)
        compiled = _compute_outputs(strategy, sample, "compiled")
    yield from (str(warning.message) for warning in warned if warning.category is CropweaveWarning)
    for name, value in python.items():
        if not np.allclose(compiled[name], value, rtol=1e-9, atol=1e-11):
            yield f"The engines disagree on {name}: python gives {value}, and compiled {compiled[name]}."


def _compute_outputs(strategy: type, sample: Sample, engine: Engine) -> dict[str, Any]:
    if "count" not in declaration_of(strategy).methods:
        return call(strategy, sample, engine=engine)
    # It sets the steps of a clock, so it can only run in one.
    day = clock("day", strategy, time=mean("solar_time", idle=0), step=mean("step_duration", idle=0))
    return call(day, {name: value for name, value in sample.items() if name != "tick"}, engine=engine)


def _check_inputs_unchanged(strategy: type, sample: Sample) -> Iterator[str]:
    """An assignment to an input is refused when the class is declared, so only the elements of arrays can change."""
    arrays = [port for port in ports_with(strategy, [Role.INPUT, Role.PARAMETER]) if port.is_array]
    if not arrays:
        return
    instance: Any = object.__new__(strategy)
    for port in ports_with(strategy, list(Role)):
        setattr(instance, port.name, _starting_value(port, sample))
    before = {port.name: list(getattr(instance, port.name)) for port in arrays}
    for method in ("start", "step", "residual"):
        if method in declaration_of(strategy).methods:
            getattr(instance, method)()
    for port in arrays:
        if getattr(instance, port.name) != before[port.name]:
            yield f"It changes its {port.role} {port.name}."


def _starting_value(port: Port, sample: Sample) -> Any:
    """An array is filled up to its capacity."""
    variable = port.variable
    default = variable.zero if variable.default is None else variable.default
    value: Any = sample.get(port.name, default)
    if variable.has_elements:
        return as_port_value(check_value(value, variable), is_table=bool(variable.x))
    if port.initial_list and port.name not in sample:
        value = port.initial_list
    if not variable.over:
        return value
    capacity = variable.over.capacity
    elements = list(value) if np.ndim(value) else [value] * capacity
    return elements + [variable.zero] * (capacity - len(elements))
