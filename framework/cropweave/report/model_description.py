"""Describes a model: its parts, bridges and modifiers, and then its processes and values."""

from collections.abc import Mapping

from rich.console import Group, RenderableType
from rich.table import Table

from cropweave.compose.alternatives import needs_only_hours, try_parts, try_swaps
from cropweave.compose.assignment import Assignment
from cropweave.compose.composition import Composition
from cropweave.compose.plan import Plan, make_plan
from cropweave.compose.presets import Preset
from cropweave.compose.problems import Problem
from cropweave.compose.schedule import tasks_in
from cropweave.compose.wiring import Instance
from cropweave.declare.ports import Role
from cropweave.declare.variables import show
from cropweave.experiment.parameters import ParameterSet, installed_sets
from cropweave.plugins import registry
from cropweave.report.formatting import format_unit, make_table
from cropweave.report.installed import needs_more
from cropweave.report.strategy_description import UNCONFIRMED, label_of, meaning_of
from cropweave.report.supplies import list_bridges

SLOTS_TITLE = "Slots"
_MISFITS = "One swap puts an alternative in. Those in brackets need more: cropweave check says what.\n"

_Swaps = Mapping[str, Mapping[str, set[Problem]]]
"""By slot or process, each alternative and the problems that it would bring."""


def describe_model(model: Composition, alternatives: bool = True) -> RenderableType:
    """Finding the alternatives takes seconds, since each is wired in to try it."""
    other_parts = try_parts(model) if alternatives and model.slots else None
    parts: list[RenderableType] = [f"{model.name}\n{model.description}\n"]
    if model.slots:
        parts.append(_tabulate_slots(model, other_parts))
    if other_parts and _has_misfit(other_parts):
        parts.append(_MISFITS)
    return Group(*parts, *tabulate_workings(model, try_swaps(model) if alternatives else None))


def tabulate_workings(model: Composition, swaps: _Swaps | None = None) -> list[RenderableType]:
    """All that is inside a model or a part. Which bridges a part gets depends on the model around it."""
    plan, assignment = make_plan(without_bridges(model) if model.fills else model)
    stepping = [task.instance for task in tasks_in(plan.day) if task.action == "step"]
    in_order = [*stepping, *plan.wiring.instances]
    parts: list[RenderableType] = [
        table for table in (_tabulate_bridges(plan), _tabulate_modifiers(plan)) if table.rows
    ]
    parts.append(_tabulate_processes(in_order, swaps))
    if swaps and _has_misfit(swaps):
        parts.append(_MISFITS)
    parts.append(_tabulate_parameters(in_order, assignment))
    if not model.fills:
        parts.append(_tabulate_inputs(plan, assignment))
    if model.presets:
        parts.append(_tabulate_variants("Presets", model.presets))
    if parameter_sets := installed_sets(model):
        parts.append(_tabulate_variants("Parameter sets, for --parameters", parameter_sets))
    return parts + [f"The run ends when {name} is true: {reason}." for name, reason in model.ends]


def without_bridges(part: Composition) -> Composition:
    processes = {placement.process for bridge in registry.bridges() for placement in Composition(bridge).placements}
    return part.evolve(unbridged=frozenset(processes))


def _has_misfit(swaps: _Swaps) -> bool:
    """Whether some alternative needs more than one swap."""
    return any(needs_more(problems) for candidates in swaps.values() for problems in candidates.values())


def _tabulate_slots(model: Composition, others: _Swaps | None) -> Table:
    table = make_table("slot", "part", title=SLOTS_TITLE)
    filled = model.slots
    if others is None:
        for slot, part in filled.items():
            table.add_row(slot, part or "(unnamed)")
        return table
    table.add_column("alternatives", overflow="fold")
    for slot in dict.fromkeys([*filled, *others]):
        table.add_row(slot, filled.get(slot, "(empty)") or "(unnamed)", _format_alternatives(others.get(slot, {})))
    return table


def _tabulate_bridges(plan: Plan) -> Table:
    table = make_table("bridge", "gives", title="Bridges, added because nothing else gives these variables")
    for name, variables in list_bridges(plan.wiring).items():
        table.add_row(name, ", ".join(variables))
    return table


def _tabulate_modifiers(plan: Plan) -> Table:
    table = make_table("variable", "modifiers, in order", title="Modifiers")
    for wire in plan.wiring.wires.values():
        if wire.modifiers:
            table.add_row(wire.name, ", ".join(modifier.label for modifier in wire.modifiers))
    return table


def _tabulate_processes(instances: list[Instance], swaps: _Swaps | None) -> Table:
    headers = ["process", "strategy"]
    if swaps is not None:
        headers.append("alternatives")
    table = make_table(*headers, title="Processes, in the order of a day")
    processes: dict[str, set[str]] = {}
    for instance in instances:
        if not instance.reduction:
            processes.setdefault(instance.placement.process, set()).add(instance.placement.name)
    for process, names in processes.items():
        cells = [process, ", ".join(sorted(names))]
        if swaps is not None:
            cells.append(_format_alternatives(swaps.get(process, {})))
        table.add_row(*cells)
    return table


def _format_alternatives(candidates: Mapping[str, set[Problem]]) -> str:
    return ", ".join(_format_alternative(name, problems) for name, problems in candidates.items())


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
