"""Describes a strategy and its ports."""

import inspect

from rich.console import Group, RenderableType

from cropweave.compose.structure import complete_ports
from cropweave.declare.docstrings import port_docstrings
from cropweave.declare.ports import Port
from cropweave.declare.strategy import declaration_of
from cropweave.declare.variables import show
from cropweave.plugins import registry
from cropweave.report.formatting import format_unit, make_table

UNCONFIRMED = "* This default has not been confirmed against a source."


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


def format_role(port: Port) -> str:
    return f"{port.role} (lagged)" if port.previous else str(port.role)


def format_default(port: Port) -> str:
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
    facts = [format_role(port), format_unit(port.variable.unit), port.variable.limits]
    if port.variable.over:
        facts.append(f"by {port.variable.over.name}")
    if port.variable.default is not None:
        facts.append(f"default {format_default(port)}")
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
