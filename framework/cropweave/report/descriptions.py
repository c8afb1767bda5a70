"""Describes what is installed: models, strategies, processes and variables."""

import inspect
from collections.abc import Mapping
from typing import Any, NamedTuple

from rich.console import Group, RenderableType
from rich.table import Table

from cropweave.compose.alternatives import find_problems, needs_only_hours, try_swaps
from cropweave.compose.assignment import Assignment
from cropweave.compose.composition import Composition
from cropweave.compose.plan import Plan, make_plan
from cropweave.compose.presets import Preset
from cropweave.compose.problems import Problem
from cropweave.compose.schedule import tasks_in
from cropweave.compose.structure import complete_ports
from cropweave.compose.wiring import Instance
from cropweave.declare.docstrings import port_docstrings
from cropweave.declare.ports import Port, Role
from cropweave.declare.strategy import declaration_of
from cropweave.declare.variables import show
from cropweave.errors import InputError, unknown_name
from cropweave.experiment.parameters import ParameterSet, installed_sets
from cropweave.plugins import registry
from cropweave.report.formatting import format_unit, make_table

UNCONFIRMED = "* This default has not been confirmed against a source."

_Swaps = Mapping[str, Mapping[str, set[Problem]]]
"""By process, each alternative and the problems that it would bring."""


class _PortUse(NamedTuple):
    strategy: type
    port: Port


def ports_of(strategy: type) -> tuple[Port, ...]:
    ports, _ = complete_ports(strategy, registry.catalogue())
    return ports


def meaning_of(strategy: type, port: Port) -> str:
    return port_docstrings(strategy).get(port.name) or port.variable.meaning


def _paragraphs_of(strategy: type) -> list[str]:
    """Those of its docstring, each on one line."""
    docstring = inspect.cleandoc(strategy.__doc__ or "")
    return [" ".join(paragraph.split()) for paragraph in docstring.split("\n\n")]


def headline(strategy: type) -> str:
    return _paragraphs_of(strategy)[0]


def models_and_parts() -> dict[str, list[Composition]]:
    """Models run as they are. Parts fill a process in a model, or need inputs from one around them."""
    models = []
    parts = []
    for composition in registry.compositions().values():
        if composition.process or _needs_more(set(find_problems(composition))):
            parts.append(composition)
        else:
            models.append(composition)
    return {"models": models, "parts": parts}


def _needs_more(problems: set[Problem]) -> bool:
    return bool(problems) and not needs_only_hours(problems)


def installed_json() -> dict[str, Any]:
    installed: dict[str, Any] = {}
    for kind, compositions in models_and_parts().items():
        installed[kind] = {composition.name: _composition_json(composition) for composition in compositions}
    installed["processes"] = registry.processes()
    installed["strategies"] = {name: _strategy_json(strategy) for name, strategy in registry.strategies().items()}
    return installed


def _composition_json(composition: Composition) -> dict[str, Any]:
    parameter_sets = installed_sets(composition)
    return {
        "description": composition.description,
        "crop": composition.crop,
        "presets": list(composition.presets),
        "parameter_sets": {name: parameter_set.description for name, parameter_set in parameter_sets.items()},
        "processes": composition.processes,
    }


def _strategy_json(strategy: type) -> dict[str, Any]:
    declaration = declaration_of(strategy)
    return {"process": declaration.process, "description": headline(strategy), "source": str(declaration.source)}


def describe_installed() -> RenderableType:
    compositions = models_and_parts()
    models = make_table("name", "description", title="Models")
    for model in compositions["models"]:
        models.add_row(model.name, model.description)
    parts = make_table("name", "for the process", "description", title="Parts")
    for part in compositions["parts"]:
        parts.add_row(part.name, part.process, part.description)
    processes = make_table("process", "alternatives", title="Processes")
    for process, names in registry.processes().items():
        processes.add_row(process, ", ".join(names))
    filled = [table for table in (models, parts) if table.rows]
    return Group(*filled, processes)


def describe(name: str) -> RenderableType:
    """Whatever is installed under a name. A process and a variable may share one."""
    if name in registry.compositions():
        return describe_model(registry.compositions()[name])
    if name in registry.strategies():
        return describe_strategy(registry.strategies()[name])
    all_uses = []
    for strategy in registry.strategies().values():
        all_uses += [_PortUse(strategy, port) for port in ports_of(strategy)]
    uses = [use for use in all_uses if name in (use.port.variable.name, use.port.variable.symbol)]
    tables = []
    if name in registry.processes():
        tables.append(_describe_process(name))
    if uses:
        tables.append(_describe_variable(uses))
    if not tables:
        port_names = [use.port.name for use in all_uses]
        known = [*registry.compositions(), *registry.strategies(), *registry.processes(), *port_names]
        raise InputError(unknown_name("name", name, known))
    return Group(*tables)


def _describe_process(process: str) -> Table:
    table = make_table("strategy", "description", title=f"The process {process}")
    for name in registry.processes()[process]:
        part = registry.find(name)
        table.add_row(name, part.description if isinstance(part, Composition) else headline(part))
    return table


def _describe_variable(uses: list[_PortUse]) -> Table:
    first = uses[0]
    title = f"{first.port.variable.name}: {meaning_of(first.strategy, first.port)}"
    table = make_table("strategy", "role", "port", "unit", "allowed", "default", title=title)
    for strategy, port in uses:
        unit = format_unit(port.variable.unit)
        table.add_row(
            strategy.__name__, _format_role(port), port.name, unit, port.variable.limits, _format_default(port)
        )
        if port.variable.unconfirmed:
            table.caption = UNCONFIRMED
    return table


def _format_role(port: Port) -> str:
    return f"{port.role} (lagged)" if port.previous else str(port.role)


def _format_default(port: Port) -> str:
    if port.variable.default is None:
        return ""
    text = show(port.variable.default)
    return f"{text}*" if port.variable.unconfirmed else text


def label_of(port: Port) -> str:
    label = port.name
    if port.variable.name != port.name:
        label += f" = {port.variable.name}"
    if port.variable.symbol:
        label += f" ({port.variable.symbol})"
    return label


def facts_of(port: Port) -> str:
    facts = [_format_role(port), format_unit(port.variable.unit), port.variable.limits]
    if port.variable.over:
        facts.append(f"by {port.variable.over.name}")
    if port.variable.default is not None:
        facts.append(f"default {_format_default(port)}")
    return "; ".join(filter(None, facts))


def describe_strategy(strategy: type) -> RenderableType:
    declaration = declaration_of(strategy)
    ports = ports_of(strategy)
    table = make_table("port", "unit, range and meaning")
    for port in ports:
        table.add_row(label_of(port), f"{facts_of(port)}\n{meaning_of(strategy, port)}".strip())
    source = declaration.source or "not given"
    parts: list[RenderableType] = [
        f"{strategy.__name__} fills the process {declaration.process}.\n",
        "\n\n".join(_paragraphs_of(strategy)),
        f"\nSource: {source}",
        table,
    ]
    if any(port.variable.unconfirmed for port in ports):
        parts.append(UNCONFIRMED)
    return Group(*parts)


def describe_model(model: Composition, alternatives: bool = True) -> RenderableType:
    """Finding the alternatives takes seconds, since each is wired in to try it."""
    plan, assignment = make_plan(model)
    stepping = [task.instance for task in tasks_in(plan.day) if task.action == "step"]
    in_order = [*stepping, *plan.wiring.instances]
    swaps = try_swaps(model) if alternatives else None

    parts: list[RenderableType] = [f"{model.name}\n{model.description}\n", _tabulate_processes(model, in_order, swaps)]
    if swaps and _has_misfit(swaps):
        parts.append("One swap puts an alternative in. Those in brackets need more: cropweave check says what.\n")
    parts.append(_tabulate_parameters(in_order, assignment))
    parts.append(_tabulate_inputs(plan, assignment))
    if model.presets:
        parts.append(_tabulate_variants("Presets", model.presets))
    if parameter_sets := installed_sets(model):
        parts.append(_tabulate_variants("Parameter sets, for --parameters", parameter_sets))
    parts += [f"The run ends when {name} is true: {reason}." for name, reason in model.ends]
    return Group(*parts)


def _has_misfit(swaps: _Swaps) -> bool:
    """Whether some alternative needs more than one swap."""
    return any(_needs_more(problems) for candidates in swaps.values() for problems in candidates.values())


def _tabulate_processes(model: Composition, instances: list[Instance], swaps: _Swaps | None) -> Table:
    headers = ["process", "strategy"]
    if swaps is not None:
        headers.append("alternatives")
    table = make_table(*headers, title="Processes, in the order of a day")
    processes = dict.fromkeys(instance.placement.process for instance in instances if not instance.reduction)
    for process in processes:
        cells = [process, ", ".join(model.processes[process])]
        if swaps is not None:
            candidates = swaps.get(process, {})
            cells.append(", ".join(_format_alternative(name, problems) for name, problems in candidates.items()))
        table.add_row(*cells)
    return table


def _format_alternative(name: str, problems: set[Problem]) -> str:
    if needs_only_hours(problems):
        return f"{name} (with hourly weather)"
    return f"({name})" if problems else name


def _tabulate_parameters(instances: list[Instance], assignment: Assignment) -> Table:
    """Strategies that have a parameter with the same value share a row."""
    table = make_table("name (symbol)", "value", "unit", "meaning", right=(1,), title="Parameters")
    meanings = {}
    for instance in instances:
        for link in instance.links_with(Role.PARAMETER):
            port = link.port
            value = assignment.parameters.get((instance, port.name))
            text = "needed" if value is None else show(value)
            if value is not None and port.variable.unconfirmed and value == port.variable.default:
                text += "*"
                table.caption = UNCONFIRMED
            meanings[label_of(port), text, format_unit(port.variable.unit)] = meaning_of(instance.strategy, port)
    for cells, meaning in meanings.items():
        table.add_row(*cells, meaning)
    return table


def _tabulate_inputs(plan: Plan, assignment: Assignment) -> Table:
    table = make_table("name", "unit", "unless given", title="Inputs, from data or set by hand")
    values = assignment.defaults | assignment.data
    for wire in plan.wiring.wires.values():
        if not wire.is_data:
            continue
        value = values.get(wire, "")
        text = show(value) if isinstance(value, int | float | tuple | str) else "measurements"
        table.add_row(wire.name, format_unit(wire.variable.unit), text)
    return table


def _tabulate_variants(title: str, variants: Mapping[str, Preset | ParameterSet]) -> Table:
    table = make_table("name", "description", title=title)
    for name, variant in variants.items():
        table.add_row(name, variant.description)
    return table
