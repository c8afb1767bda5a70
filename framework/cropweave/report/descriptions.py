"""Describes what is installed: models, strategies, processes and variables."""

import inspect
from collections.abc import Mapping
from typing import Any

from rich.console import Group, RenderableType

from cropweave.compose.alternatives import find_problems, needs_only_hours, try_swaps
from cropweave.compose.composition import Composition, Preset
from cropweave.compose.plan import make_plan
from cropweave.compose.problems import Problem
from cropweave.compose.schedule import tasks_in
from cropweave.compose.structure import complete_ports
from cropweave.declare.docstrings import port_docstrings
from cropweave.declare.ports import Port, Role
from cropweave.declare.strategy import declaration_of
from cropweave.declare.variables import show
from cropweave.errors import InputError, unknown_name
from cropweave.experiment.parameters import ParameterSet, installed_sets
from cropweave.plugins import registry
from cropweave.report.summary import table, unit_text

UNCONFIRMED = "* This default has not been confirmed against a source."


def ports_of(strategy: type) -> tuple[Port, ...]:
    return complete_ports(strategy, registry.catalogue())[0]


def meaning_of(strategy: type, port: Port) -> str:
    return port_docstrings(strategy).get(port.name) or port.variable.meaning


def headline(strategy: type) -> str:
    return " ".join(inspect.cleandoc(strategy.__doc__ or "").split("\n\n")[0].split())


def models_and_parts() -> dict[str, list[Composition]]:
    """Models run as they are. Parts fill a process in a model, or need inputs from one around them."""
    found: dict[str, list[Composition]] = {"models": [], "parts": []}
    for each in registry.compositions().values():
        found["parts" if each.process or _needs_more(set(find_problems(each))) else "models"].append(each)
    return found


def _needs_more(problems: set[Problem]) -> bool:
    return bool(problems) and not needs_only_hours(problems)


def installed_json() -> dict[str, Any]:
    return {
        **{
            kind: {
                each.name: {
                    "description": each.description,
                    "crop": each.crop,
                    "presets": list(each.presets),
                    "parameter_sets": {name: found.description for name, found in installed_sets(each).items()},
                    "processes": each.processes,
                }
                for each in compositions
            }
            for kind, compositions in models_and_parts().items()
        },
        "processes": registry.processes(),
        "strategies": {
            name: {
                "process": declaration_of(strategy).process,
                "description": headline(strategy),
                "source": str(declaration_of(strategy).source),
            }
            for name, strategy in registry.strategies().items()
        },
    }


def installed() -> RenderableType:
    tables = []
    for kind, compositions in models_and_parts().items():
        of_parts = kind == "parts"
        tables.append(table("name", *["for the process"] * of_parts, "description", title=kind.capitalize()))
        for each in compositions:
            tables[-1].add_row(each.name, *[each.process] * of_parts, each.description)
    strategies = table("process", "alternatives", title="Processes")
    for process, names in registry.processes().items():
        strategies.add_row(process, ", ".join(names))
    return Group(*(each for each in tables if each.rows), strategies)


def describe(name: str) -> RenderableType:
    """Whatever is installed under a name."""
    if name in registry.compositions():
        return describe_model(registry.compositions()[name])
    if name in registry.strategies():
        return describe_strategy(registry.strategies()[name])
    uses = [(each, port) for each in registry.strategies().values() for port in ports_of(each)]
    parts = []
    if name in registry.processes():
        parts.append(table("strategy", "description", title=f"The process {name}"))
        for each in registry.processes()[name]:
            found_part = registry.find(each)
            parts[0].add_row(
                each, found_part.description if isinstance(found_part, Composition) else headline(found_part)
            )
    if found := [(each, port) for each, port in uses if name in (port.variable.name, port.variable.symbol)]:
        title = f"{found[0][1].variable.name}: {meaning_of(*found[0])}"
        parts.append(table("strategy", "role", "port", "unit", "allowed", "default", title=title))
        for strategy, port in found:
            unit = unit_text(port.variable.unit)
            parts[-1].add_row(strategy.__name__, _role(port), port.name, unit, port.variable.limits, _default(port))
        parts[-1].caption = UNCONFIRMED if any(port.variable.unconfirmed for _, port in found) else None
    if not parts:
        known = [
            *registry.compositions(),
            *registry.strategies(),
            *registry.processes(),
            *(port.name for _, port in uses),
        ]
        raise InputError(unknown_name("name", name, known))
    return Group(*parts)


def _role(port: Port) -> str:
    return f"{port.role} (lagged)" if port.previous else str(port.role)


def _default(port: Port) -> str:
    variable = port.variable
    return "" if variable.default is None else show(variable.default) + "*" * variable.unconfirmed


def label_of(port: Port) -> str:
    wired = f" = {port.variable.name}" if port.variable.name != port.name else ""
    return port.name + wired + (f" ({port.variable.symbol})" if port.variable.symbol else "")


def facts_of(port: Port) -> str:
    facts = [_role(port), unit_text(port.variable.unit), port.variable.limits]
    facts += [f"by {port.variable.over.name}"] if port.variable.over else []
    facts += [f"default {_default(port)}"] if _default(port) else []
    return "; ".join(filter(None, facts))


def describe_strategy(strategy: type) -> RenderableType:
    declaration, ports = declaration_of(strategy), ports_of(strategy)
    listing = table("port", "unit, range and meaning")
    for port in ports:
        listing.add_row(label_of(port), f"{facts_of(port)}\n{meaning_of(strategy, port)}".strip())
    paragraphs = (" ".join(each.split()) for each in inspect.cleandoc(strategy.__doc__ or "").split("\n\n"))
    return Group(
        f"{strategy.__name__} fills the process {declaration.process}.\n",
        "\n\n".join(paragraphs),
        f"\nSource: {declaration.source or 'not given'}",
        listing,
        *[UNCONFIRMED] * any(port.variable.unconfirmed for port in ports),
    )


def _offer(name: str, problems: set[Problem]) -> str:
    if needs_only_hours(problems):
        return f"{name} (with hourly weather)"
    return f"({name})" if problems else name


def _listing(title: str, variants: Mapping[str, Preset | ParameterSet]) -> list[RenderableType]:
    listing = table("name", "description", title=title)
    for name, variant in variants.items():
        listing.add_row(name, variant.description)
    return [listing] if variants else []


def describe_model(model: Composition, alternatives: bool = True) -> RenderableType:
    """Finding the alternatives takes seconds, since each is wired in to try it."""
    plan, assignment = make_plan(model)
    in_order = [task.instance for task in tasks_in(plan.day) if task.action == "step"] + plan.wiring.instances
    steps = table("process", "strategy", *["alternatives"] * alternatives, title="Processes, in the order of a day")
    others = try_swaps(model) if alternatives else {}
    for process in dict.fromkeys(instance.placement.process for instance in in_order if not instance.reduction):
        names = (_offer(name, problems) for name, problems in others.get(process, {}).items())
        steps.add_row(process, ", ".join(model.processes[process]), *[", ".join(names)] * alternatives)

    parameters = table("name (symbol)", "value", "unit", "meaning", right=(1,), title="Parameters")
    rows = {}
    for instance in in_order:
        for port in (link.port for link in instance.links_with(Role.PARAMETER)):
            value = assignment.parameters.get((instance, port.name))
            mark = "*" * (port.variable.unconfirmed and value == port.variable.default)
            cells = "needed" if value is None else show(value) + mark, unit_text(port.variable.unit)
            rows[label_of(port), *cells] = meaning_of(instance.strategy, port)
    for row, meaning in rows.items():
        parameters.add_row(*row, meaning)

    inputs = table("name", "unit", "unless given", title="Inputs, from data or set by hand")
    given = assignment.defaults | assignment.data
    for wire in (wire for wire in plan.wiring.wires.values() if wire.is_data):
        value_given = given.get(wire, "")
        text = show(value_given) if isinstance(value_given, int | float | tuple | str) else "measurements"
        inputs.add_row(wire.name, unit_text(wire.variable.unit), text)
    parts: list[RenderableType] = [f"{model.name}\n{model.description}\n", steps]
    if any(_needs_more(problems) for each in others.values() for problems in each.values()):
        parts.append("One swap puts an alternative in. Those in brackets need more: cropweave check says what.\n")
    parameters.caption = UNCONFIRMED if any(value.endswith("*") for _, value, _ in rows) else None
    parts += [parameters, inputs]
    parts += _listing("Presets", model.presets)
    parts += _listing("Parameter sets, for --parameters", installed_sets(model))
    parts += [f"The run ends when {name} is true: {reason}." for name, reason in model.ends]
    return Group(*parts)
