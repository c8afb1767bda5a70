"""Describes whatever is installed under a name."""

from rich.console import Group, RenderableType
from rich.table import Table

from cropweave.compose.composition import Composition
from cropweave.compose.placements import last_word
from cropweave.errors import InputError, join_words, unknown_name
from cropweave.plugins import registry
from cropweave.report.formatting import format_unit, label_with_unit, make_heading, make_table
from cropweave.report.installed import PortUse, installed_bridges, installed_json, list_port_uses
from cropweave.report.model_description import describe_model
from cropweave.report.slot_descriptions import describe_part, describe_process, describe_slot
from cropweave.report.strategy_description import (
    UNCONFIRMED,
    describe_strategy,
    format_default,
    format_role,
    meaning_of,
)

__all__ = ["describe", "describe_composition", "describe_model", "installed_json"]


def describe(name: str) -> RenderableType:
    """A slot, a process and a variable may share a name, and then come in that order."""
    if name in registry.compositions():
        return describe_composition(registry.compositions()[name])
    if name in registry.strategies():
        return describe_strategy(registry.strategies()[name])
    sections = {}
    if name in registry.slots():
        sections["a slot"] = describe_slot(registry.slots()[name])
    if name in registry.processes():
        sections["a process"] = describe_process(name)
    all_uses = list_port_uses()
    if variables := _describe_variables(name, all_uses):
        sections["a variable"] = Group(*variables)
    if not sections:
        known = [*registry.compositions(), *registry.strategies(), *registry.slots(), *registry.processes()]
        known += [*registry.catalogue().variables, *(use.port.name for use in all_uses)]
        raise InputError(unknown_name("name", name, known))
    if len(sections) == 1:
        return Group(*sections.values())
    return Group(f"{name} is the name of {join_words(list(sections))}.\n", *sections.values())


def describe_composition(composition: Composition, alternatives: bool = True) -> RenderableType:
    describe_kind = describe_part if composition.fills else describe_model
    return describe_kind(composition, alternatives)


def _describe_variables(word: str, all_uses: list[PortUse]) -> list[RenderableType]:
    """Those with this name or symbol. Papers use one symbol for different things."""
    variables = [*registry.catalogue().variables.values(), *(use.port.variable for use in all_uses)]
    names = dict.fromkeys(last_word(each.name) for each in variables if word in (each.name, each.symbol))
    return [
        _describe_variable(name, [use for use in all_uses if last_word(use.port.variable.name) == name])
        for name in names
    ]


def _describe_variable(name: str, uses: list[PortUse]) -> RenderableType:
    entry = registry.catalogue().get(name)
    variable = entry or uses[0].port.variable
    meaning = entry.meaning if entry else meaning_of(*uses[0])
    parts: list[RenderableType] = [make_heading(f"The variable {label_with_unit(name, variable.unit)}"), meaning]
    if slots := [slot.name for slot in registry.slots().values() if name in slot.gives]:
        parts.append(f"Every part for the slot {join_words(slots)} gives it.")
    if bridges := [" with ".join(bridge.strategies) for bridge in installed_bridges() if name in bridge.gives]:
        parts.append(f"Bridges that can give it: {'; '.join(bridges)}.")
    parts.append(_tabulate_uses(uses) if uses else "No installed strategy uses it.\n")
    return Group(*parts)


def _tabulate_uses(uses: list[PortUse]) -> Table:
    table = make_table("strategy", "role", "port", "unit", "allowed", "default")
    for strategy, port in sorted(uses, key=lambda use: not use.port.is_written):
        unit = format_unit(port.variable.unit)
        table.add_row(strategy.__name__, format_role(port), port.name, unit, port.variable.limits, format_default(port))
        if port.variable.unconfirmed:
            table.caption = UNCONFIRMED
    return table
