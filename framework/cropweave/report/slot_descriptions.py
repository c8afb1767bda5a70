"""Describes a slot, a part or a process by what it needs and gives."""

import enum
from collections.abc import Iterator

from rich.console import Group, RenderableType
from rich.table import Table

from cropweave.compose.alternatives import find_problems, list_open_slots, needs_only_hours, try_swap
from cropweave.compose.composition import Composition
from cropweave.compose.plan import make_plan
from cropweave.compose.slots import Slot
from cropweave.compose.wiring import Wire
from cropweave.declare import standard_inputs
from cropweave.declare.ports import Port, Role
from cropweave.declare.variables import Variable
from cropweave.errors import join_words
from cropweave.plugins import registry
from cropweave.report.chart import LAG_MARK
from cropweave.report.formatting import format_unit, make_heading, make_table
from cropweave.report.installed import models_and_parts, summarise
from cropweave.report.model_description import tabulate_workings, without_bridges
from cropweave.report.strategy_description import meaning_of, ports_of

CONTRACT_TITLE = "What it gives and needs"
_LAG_KEY = f"x{LAG_MARK} is yesterday's value of x."


class Fit(enum.Enum):
    """How a part stands to a model. Each value goes on with the model's name."""

    HELD = "It is in"
    FITS = "One swap puts it in"
    FITS_WITH_HOURS = "With hourly weather, one swap puts it in"
    NEEDS_MORE = "It needs more than one swap in"
    NOT_OFFERED = "It is not meant for"


def _make_contract_table(title: str | None = None) -> Table:
    return make_table("role", "variable", "unit", "meaning", title=title)


def _add_variable(table: Table, role: str, name: str, variable: Variable | None) -> None:
    unit = format_unit(variable.unit) if variable else ""
    table.add_row(role, name, unit, variable.meaning if variable else "")
    if name.endswith(LAG_MARK):
        table.caption = f"{_LAG_KEY}\n"
        table.caption_justify = "left"


def tabulate_contract(slot: Slot) -> Table:
    table = _make_contract_table()
    for role, names in (("gives", slot.gives), ("may give", slot.may_give), ("may read", slot.reads)):
        for name in names:
            _add_variable(table, role, name, registry.catalogue().get(name.rstrip(LAG_MARK)))
    return table


def describe_slot(slot: Slot) -> RenderableType:
    words = [slot.description, "A model may leave it empty." if slot.optional else ""]
    names = registry.parts_for(slot.name)
    parts = make_table("part", "also fills", "description")
    for name in names:
        part = registry.find_composition(name)
        parts.add_row(name, ", ".join(other for other in part.fills if other != slot.name), part.description)
    return Group(
        make_heading(f"The slot {slot.name}"),
        " ".join(filter(None, words)),
        tabulate_contract(slot),
        parts if names else "No part is installed for it.\n",
    )


def describe_process(process: str) -> RenderableType:
    names = registry.processes()[process]
    installed = make_table("strategy", "description")
    for name in names:
        installed.add_row(name, summarise(name))
    strategies = [registry.strategies()[name] for name in names if name in registry.strategies()]
    contract = [_tabulate_ports(strategies)] if strategies else []
    return Group(make_heading(f"The process {process}"), *contract, installed)


def _tabulate_ports(strategies: list[type]) -> Table:
    """What all the strategies have comes first. The process only may give, or may need, the rest."""
    uses: dict[tuple[str, str], dict[type, Port]] = {}
    for verb in ("give", "change", "need"):
        for strategy in strategies:
            for port in ports_of(strategy):
                if _verb_for(port) == verb:
                    uses.setdefault((verb, port.variable.name + LAG_MARK * port.previous), {})[strategy] = port
    table = _make_contract_table()
    for (verb, name), ports in sorted(uses.items(), key=lambda use: (use[0][0] == "need", -len(use[1]))):
        strategy, port = next(iter(ports.items()))
        variable = registry.catalogue().get(port.variable.name)
        variable = variable or Variable(name, port.variable.unit, meaning_of(strategy, port))
        _add_variable(table, f"{verb}s" if len(ports) == len(strategies) else f"may {verb}", name, variable)
    return table


def _verb_for(port: Port) -> str:
    return "give" if port.is_written else {Role.MODIFIED: "change", Role.INPUT: "need"}.get(port.role, "")


def describe_part(part: Composition, alternatives: bool = True) -> RenderableType:
    """With `alternatives`, it is wired into each model to see whether it fits."""
    slots = "slots" if len(part.fills) > 1 else "slot"
    facts = [f"It fills the {slots} {join_words(list(part.fills))}, and is for {_word_crops(part)}."]
    if len(members := part.as_nested().tags) > 1:
        facts.append(f"It is a set of the parts {join_words([member.label for member in members])}.")
    if alternatives:
        facts += _word_fits(part)
    heading = f"{part.name}\n{part.description}\n"
    return Group(heading, "\n".join(facts) + "\n", _tabulate_exchanges(part), *tabulate_workings(part))


def _word_crops(part: Composition) -> str:
    crops = dict.fromkeys(setting.crop for setting in part.settings if setting.crop)
    if part.crop or not crops:
        return part.crop or "any crop"
    return f"any crop, with values for {join_words(sorted(crops))}"


def _word_fits(part: Composition) -> Iterator[str]:
    fits = {model.name: find_fit(part, model) for model in models_and_parts()["models"]}
    for fit in Fit:
        names = [name for name in fits if fits[name] is fit]
        if names and fit is not Fit.NOT_OFFERED:
            yield f"{fit.value} {join_words(names)}."


def find_fit(part: Composition, model: Composition) -> Fit:
    if set(part.as_nested().tags) <= set(model.tags):
        return Fit.HELD
    slots = [slot for slot in part.fills if slot in list_open_slots(model)]
    if not slots or not model.shares_crop(part):
        return Fit.NOT_OFFERED
    problems = try_swap(model, slots[0], part) or set()
    if problems:
        problems -= set(find_problems(model))
    if needs_only_hours(problems):
        return Fit.FITS_WITH_HOURS
    return Fit.NEEDS_MORE if problems else Fit.FITS


def _tabulate_exchanges(part: Composition) -> Table:
    """What its slots promise, and what its own strategies read but do not write."""
    table = _make_contract_table(title=CONTRACT_TITLE)
    plan, _ = make_plan(without_bridges(part))
    wires = plan.wiring.wires
    for slot in (registry.slots().get(name, Slot(name)) for name in part.fills):
        for name in (*slot.gives, *slot.may_give):
            if name in wires and wires[name].writers:
                _add_variable(table, "gives", name, wires[name].variable)
            elif name in slot.gives:
                _add_variable(table, "gives, by a bridge", name, registry.catalogue().get(name))
    # A modifier has no wire while its variable is missing, so its ports are asked.
    strategies = [placement.part for placement in part.placements if isinstance(placement.part, type)]
    changed = [port.variable for strategy in strategies for port in ports_of(strategy) if port.role is Role.MODIFIED]
    for name, variable in {variable.name: variable for variable in changed}.items():
        _add_variable(table, "changes", name, variable)
    valued = {setting.name for setting in part.settings}
    inputs: dict[str, list[Wire]] = {"needs": [], "may read": [], "reads from data": []}
    for wire in wires.values():
        if wire.is_data:
            inputs[_word_need(wire, valued)].append(wire)
    for role, group in inputs.items():
        for wire in group:
            is_lagged = bool(wire.readers) and all(port.previous for _, port in wire.readers)
            _add_variable(table, role, wire.name + LAG_MARK * is_lagged, wire.variable)
    return table


def _word_need(wire: Wire, valued: set[str]) -> str:
    if wire.name in standard_inputs.GIVEN:
        return "reads from data"
    has_default = bool(wire.readers) and all(port.variable.default is not None for _, port in wire.readers)
    return "may read" if has_default or wire.name in valued else "needs"
