"""What a strategy must declare, and how it must behave on both engines."""

import contextlib
import inspect
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from cropweave.compose.composition import Composition
from cropweave.compose.constructs import clock, mean
from cropweave.compose.structure import complete_ports
from cropweave.declare import units
from cropweave.declare.docstrings import port_docstrings
from cropweave.declare.ports import Port, Role
from cropweave.declare.strategy import declaration_of
from cropweave.errors import CropweaveError, CropweaveWarning
from cropweave.plugins import registry
from cropweave.simulate.call import call
from cropweave.testing.sampling import Sample, samples_of


def check_strategy(strategy: type, model: Composition | None = None, /, **values: Any) -> None:
    """Raise AssertionError with every way in which a strategy breaks the contract.

    It is described, and so are its ports, which agree with the catalogue. It uses every input and parameter, leaves
    them unchanged, and writes every output. It compiles, and both engines give the same numbers.

    It is tried on the `values` given for its ports. With none, it is tried on steps from a season of `model`, or of the
    first installed model that can take it.
    """
    problems = list(_declaration_problems(strategy))
    if not complete_ports(strategy, registry.catalogue())[1]:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", CropweaveWarning)
            try:
                problems += _running_problems(strategy, [values] if values else samples_of(strategy, model))
            except CropweaveError as error:
                problems.append(str(error))
    if problems:
        raise AssertionError("\n- ".join([f"{strategy.__name__} breaks the contract:", *dict.fromkeys(problems)]))


def _ports(strategy: type, *roles: Role) -> list[Port]:
    return [port for port in complete_ports(strategy, registry.catalogue())[0] if port.role in roles]


def _declaration_problems(strategy: type) -> Iterator[str]:
    declaration = declaration_of(strategy)
    ports, problems = complete_ports(strategy, registry.catalogue())
    yield from problems
    if not (strategy.__doc__ or "").strip():
        yield "It has no docstring."
    running = [usage for name, usage in declaration.methods.items() if name != "validate"]
    unknown = declaration.unknown
    by_root_finder = (unknown.name, unknown.search.flag) if unknown and unknown.search else ()
    for port in ports:
        try:
            units.parse(port.variable.unit)
        except CropweaveError as error:
            yield f"{port.name}: {error}"
        if not port.variable.meaning and not port_docstrings(strategy).get(port.name) and _has_source(strategy):
            yield f"The {port.role} {port.name} has no docstring under it, and is not in the catalogue."
        assigned = port.is_written and not port.is_array
        used = any(each.passes_self or port.name in (each.writes if assigned else each.reads) for each in running)
        if not used and port.name not in by_root_finder:
            yield f"The {port.role} {port.name} is never {'written' if port.is_written else 'used'}."


def _has_source(strategy: type) -> bool:
    with contextlib.suppress(OSError, TypeError):
        return bool(inspect.getsource(strategy))
    return False


def _running_problems(strategy: type, samples: list[Sample]) -> Iterator[str]:
    for sample in samples:
        expected = _outputs(strategy, sample, "python")
        yield from _changed_ports(strategy, sample)
        with warnings.catch_warnings():
            warnings.simplefilter("error", CropweaveWarning)
            try:
                found = _outputs(strategy, sample, "compiled")
            except CropweaveWarning as warning:
                yield str(warning)
                continue
        for name, value in expected.items():
            if not np.allclose(found[name], value, rtol=1e-10, atol=1e-12):
                yield f"The engines disagree on {name}: python gives {value}, and compiled {found[name]}."


def _outputs(strategy: type, sample: Mapping[str, Any], engine: Any) -> dict[str, Any]:
    if "count" not in declaration_of(strategy).methods:
        return call(strategy, sample, engine=engine)
    day = clock("day", strategy, time=mean("solar_time", idle=0), step=mean("step_duration", idle=0))
    return call(day, {name: value for name, value in sample.items() if name != "tick"}, engine=engine)


def _changed_ports(strategy: type, sample: Sample) -> Iterator[str]:
    """An assignment to an input is refused when the class is declared, so only the elements of arrays can change."""
    arrays = [port.name for port in _ports(strategy, Role.INPUT) if port.is_array]
    if not arrays:
        return
    subject: Any = object.__new__(strategy)
    for port in _ports(strategy, *Role):
        variable = port.variable
        value = sample.get(port.name, variable.zero if variable.default is None else variable.default)
        if variable.over:
            elements = list(value) if np.ndim(value) else [value] * variable.over.capacity
            value = elements + [variable.zero] * (variable.over.capacity - len(elements))
        setattr(subject, port.name, value)
    before = {name: list(getattr(subject, name)) for name in arrays}
    for method in ("start", "step", "residual"):
        if method in declaration_of(strategy).methods:
            getattr(subject, method)()
    yield from (f"It changes its input {name}." for name in arrays if getattr(subject, name) != before[name])
