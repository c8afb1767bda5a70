"""Makes the flow chart of a model: a box for each part, or one part opened among its neighbours."""

import textwrap
from collections.abc import Callable, Container, Iterable, Iterator
from typing import NamedTuple

import attrs
import networkx as nx

from cropweave.compose.composition import Composition
from cropweave.compose.placements import Tag, last_word
from cropweave.compose.schedule import tasks_in
from cropweave.compose.settings import Use
from cropweave.compose.wiring import Condition, Instance, Wire
from cropweave.declare import standard_inputs
from cropweave.errors import InputError, unknown_name
from cropweave.plugins import registry
from cropweave.report.chart import LAG_MARK, Box, Chart, Flow, Kind, Passed
from cropweave.report.supplies import Supply, list_bridges, modified_by, plan_to_draw, supplies_of, switches_of

_MOST_BOXES = 14
"""Beyond this, the strategies that are in no part share a box."""
_MOST_ARROWS = 36
"""Beyond this, an opened part leaves out the arrows that others imply."""
_SWITCH_WIDTH = 26
_UNRANKED = 1000
_INPUTS = {
    "Weather and site": (
        *standard_inputs.WEATHER,
        *standard_inputs.HOURLY_WEATHER,
        *reversed(standard_inputs.SITE),
        *standard_inputs.CALENDAR,
    ),
    "Soil": (*standard_inputs.SOIL_PROPERTIES, *reversed(standard_inputs.SOIL), *standard_inputs.INITIAL_SOIL),
    "Management": (*standard_inputs.APPLICATIONS, standard_inputs.SOWING_DENSITY),
}
_ORIGINS = {variable.name: origin for origin, variables in _INPUTS.items() for variable in variables}


def choose_chart(model: Composition, overview: bool, slot: str | None, compact: bool) -> Chart | None:
    """The chart that the keywords of `diagram` and `plot` ask for. None stands for the graph of all the strategies."""
    views = {"overview": overview, "slot": slot is not None, "compact": compact}
    chosen = [name for name, is_chosen in views.items() if is_chosen]
    if len(chosen) > 1:
        raise InputError(f"{' and '.join(chosen)} ask for different graphs. Give one of them.")
    if slot is not None:
        if not model.slots:
            raise InputError(f"{model.name or 'The model'} has no slots, so the slot '{slot}' cannot be opened.")
        if slot not in model.slots and slot in registry.slots():
            raise InputError(f"The slot {slot} is empty in {model.name or 'this model'}.")
        if slot not in model.slots:
            raise InputError(unknown_name("slot", str(slot), model.slots))
        return _Charter(model).open_slot(slot)
    if not overview or not model.slots:
        return None
    if len(set(model.slots.values())) == 1 and model.fills:  # a part by itself would be a single box
        return _Charter(model).open_slot(model.fills[0])
    return _Charter(model).make_overview()


class _Source(NamedTuple):
    """The strategy or the data behind a value, and the bridges through which it came."""

    supply: Supply
    lagged: bool
    bridges: tuple[Instance, ...]


class _Charter:
    def __init__(self, model: Composition) -> None:
        self.name = model.name or "model"
        self.forced = {last_word(setting.name) for setting in model.settings if setting.use is Use.FORCE}
        self.defaulted = {setting.name for setting in model.settings if setting.use in (Use.DEFAULT, Use.SET)}
        nested = model.as_nested()
        order = list(model.slots)
        self.tags = sorted(nested.tags, key=lambda tag: min(map(order.index, tag.slots)))
        plan = plan_to_draw(nested)
        self.bridges = list_bridges(plan.wiring)
        stepping = [task.instance for task in tasks_in(plan.day) if task.action == "step"]
        self.instances = list(dict.fromkeys([*stepping, *plan.wiring.instances]))
        held = {(placement.part, placement.scope, placement.tag) for placement in nested.placements}
        # What two parts both bring runs once, but belongs to both.
        self.owners = {
            instance: [tag for tag in self.tags if (instance.placement.part, instance.placement.scope, tag) in held]
            for instance in self.instances
            if not instance.placement.is_bridge
        }
        self.homes = self._find_homes()
        slots = registry.slots().values()
        self.contracts = {name.rstrip(LAG_MARK): 1 for slot in slots for name in (*slot.may_give, *slot.reads)}
        self.contracts |= {name: 0 for slot in slots for name in slot.gives}
        self.ranks = {name: place for place, name in enumerate(_ORIGINS, start=2)} | self.contracts

    def _find_homes(self) -> dict[Instance, list[Box]]:
        """The boxes of the overview that each strategy is in."""
        homes = {instance: [_box_part(tag) for tag in tags] for instance, tags in self.owners.items()}
        loose = [instance for instance, tags in self.owners.items() if not tags]
        boxes = _box_processes(loose)
        for kind, title in ((Kind.STRATEGY, "Other strategies"), (Kind.MODIFIER, "Modifiers")):
            alike = [box for box in dict.fromkeys(boxes.values()) if box.kind is kind]
            if len(alike) > 1 and len(self.tags) + len(set(boxes.values())) > _MOST_BOXES:
                shared = Box(kind, (title,), tuple(box.details[0] for box in alike))
                boxes = {instance: shared if box in alike else box for instance, box in boxes.items()}
        return homes | {instance: [box] for instance, box in boxes.items()}

    def make_overview(self) -> Chart:
        flows, _ = self._find_flows(self.homes, lambda start, end: (start, end))
        boxes = [*map(_box_part, self.tags), *(box for boxes in self.homes.values() for box in boxes)]
        return Chart(self.name, _list_boxes(boxes, flows), flows, self.bridges)

    def open_slot(self, slot: str) -> Chart:
        members = [instance for instance, tags in self.owners.items() if any(slot in tag.slots for tag in tags)]
        if not members:
            raise InputError(f"Nothing runs in the slot {slot}, because data replace all that its part gives.")
        # Arrows from all the sources of a bridge to all its readers would be many, so here it has a box.
        serving = _find_bridges_to(members)
        opened = _box_processes([instance for instance in self.instances if instance in members or instance in serving])
        inside = list(dict.fromkeys(opened.values()))

        def keep_if_touching(start: Box, end: Box) -> tuple[Box, Box] | None:
            if end in inside:
                return start, end
            return (start, attrs.evolve(end, is_downstream=True)) if start in inside else None

        homes = self.homes | {instance: [box] for instance, box in opened.items()}
        flows, crossed = self._find_flows(homes, keep_if_touching)
        # What a bridge gives to other parts matters here only if it comes from this one.
        fed = {flow.end for flow in flows if flow.start in inside}
        flows = tuple(
            flow for flow in flows if flow.end in inside or flow.start.kind is not Kind.BRIDGE or flow.start in fed
        )
        is_thinned = len(flows) > _MOST_ARROWS
        if is_thinned:
            flows = _drop_implied(flows, [box for box in inside if box.kind is not Kind.BRIDGE])
        parts = ", ".join(tag.label for tag in self.tags if slot in tag.slots)
        bridges = {name: variables for name, variables in self.bridges.items() if name in crossed}
        return Chart(f"{self.name}: {slot} ({parts})", _list_boxes(inside, flows), flows, bridges, is_thinned)

    def _find_flows(
        self, homes: dict[Instance, list[Box]], choose_ends: Callable[[Box, Box], tuple[Box, Box] | None]
    ) -> tuple[tuple[Flow, ...], set[str]]:
        """The arrows, and the names of the bridges that they pass through."""
        carried: dict[tuple[Box, Box], list[Passed]] = {}
        crossed: set[str] = set()
        switched: set[tuple[Wire, Tag | None]] = set()
        for reader, own_boxes in homes.items():
            # One arrow to a part is enough for each of its switches.
            switches = [each for each in switches_of(reader) if (each.wire, reader.placement.tag) not in switched]
            switched.update((each.wire, reader.placement.tag) for each in switches)
            for supply in (*supplies_of(reader), *switches):
                for source in _trace(supply, homes):
                    giver = source.supply.giver
                    starts = homes[giver] if giver else self._box_data(source.supply.wire)
                    name = self._name_passed(supply, source.supply)
                    passed = Passed(self.ranks.get(name, _UNRANKED), bool(source.bridges), source.lagged, name)
                    for end in own_boxes:
                        if starts and end not in starts and (ends := choose_ends(starts[0], end)):
                            carried.setdefault(ends, []).append(passed)
                            crossed.update(bridge.placement.name for bridge in source.bridges)
        return tuple(Flow(start, end, _once_each(passed)) for (start, end), passed in carried.items()), crossed

    def _name_passed(self, arriving: Supply, leaving: Supply) -> str:
        """A bridge changes a value's name. The new one is shown, unless only the old one is in a contract."""
        is_only_modified = arriving.giver in arriving.wire.modifiers
        if leaving.variable in self.contracts and (is_only_modified or arriving.variable not in self.contracts):
            return leaving.variable
        return arriving.variable

    def _box_data(self, wire: Wire) -> list[Box]:
        """An input that is left at a constant is no more than a parameter, and has no box."""
        name = last_word(wire.name)
        if name in _ORIGINS:
            return [Box(Kind.INPUT, (_ORIGINS[name],))]
        is_needed = name not in self.defaulted and any(port.variable.default is None for _, port in wire.readers)
        return [Box(Kind.INPUT, ("Other inputs",))] if is_needed or name in self.forced else []


def _find_bridges_to(readers: list[Instance]) -> set[Instance]:
    """Those that the readers take values from, with what any reductions among them reduce."""
    givers = {supply.giver for reader in readers for supply in supplies_of(reader)}
    bridges = {giver for giver in givers if giver and giver.placement.is_bridge}
    reductions = [bridge for bridge in bridges if bridge.reduction]
    return bridges | _find_bridges_to(reductions) if reductions else bridges


def _trace(
    supply: Supply, boxed: Container[Instance], bridges: tuple[Instance, ...] = (), lagged: bool = False
) -> Iterator[_Source]:
    """Follow a value back through the bridges that have no box."""
    giver = supply.giver
    lagged = lagged or supply.lagged
    if not giver or giver in boxed:
        yield _Source(supply, lagged, bridges)
    elif giver not in bridges:
        sources = [each for inner in supplies_of(giver) for each in _trace(inner, boxed, (*bridges, giver), lagged)]
        # A bridge between parts would otherwise draw the weather and the soil to every one of its readers.
        from_strategies = [source for source in sources if source.supply.giver]
        yield from from_strategies or sources


def _once_each(passed: Iterable[Passed]) -> tuple[Passed, ...]:
    first: dict[str, Passed] = {}
    for variable in sorted(passed, key=lambda variable: variable.lagged):
        first.setdefault(variable.name, variable)
    return tuple(sorted(first.values()))


def _box_part(tag: Tag) -> Box:
    return Box(Kind.PART, tag.slots, (tag.name,) if tag.name else ())


def _box_processes(instances: list[Instance]) -> dict[Instance, Box]:
    """A box for each process, whatever its scopes and branches. A reduction goes with what it reduces."""
    groups: dict[str, list[Instance]] = {}
    for instance in instances:
        givers = [supply.giver for supply in supplies_of(instance) if instance.reduction and supply.giver in instances]
        maker = next(filter(None, givers), instance)
        changed = ", ".join(modified_by(maker))
        groups.setdefault(f"modifies {changed}" if changed else maker.placement.process, []).append(instance)
    boxes: dict[Instance, Box] = {}
    for detail, group in groups.items():
        strategies = [instance for instance in group if not instance.reduction] or group
        names = tuple(dict.fromkeys(instance.placement.name for instance in strategies))
        kind = Kind.MODIFIER if modified_by(strategies[0]) else Kind.STRATEGY
        if strategies[0].placement.is_bridge:
            kind = Kind.BRIDGE
            detail += " (bridge)"
        boxes |= dict.fromkeys(group, Box(kind, names, (detail, *_word_switches(strategies))))
    return boxes


def _word_switches(instances: list[Instance]) -> Iterator[str]:
    """When any of them runs, as far as a single variable decides that."""
    for wire in dict.fromkeys(condition.wire for condition in instances[0].conditions):
        branches = [[each for each in instance.conditions if each.wire is wire] for instance in instances]
        values = sorted({value for branch in branches for condition in branch[-1:] for value in condition.values})
        if all(branches) and values != sorted(wire.variable.choices):
            yield from textwrap.wrap(f"when {Condition(wire, tuple(values))}", _SWITCH_WIDTH, break_long_words=False)


def _list_boxes(boxes: Iterable[Box], flows: Iterable[Flow]) -> tuple[Box, ...]:
    ends = [box for flow in flows for box in (flow.start, flow.end)]
    inputs = [box for box in ends if box.kind is Kind.INPUT]
    return tuple(dict.fromkeys([*inputs, *boxes, *ends]))


def _drop_implied(flows: tuple[Flow, ...], inside: list[Box]) -> tuple[Flow, ...]:
    """`inside` is in the order of a day."""
    inner = [flow for flow in flows if flow.start in inside and flow.end in inside]
    today = [flow for flow in inner if not flow.lagged]
    forward = [flow for flow in today if inside.index(flow.start) < inside.index(flow.end)]
    essential = nx.transitive_reduction(nx.DiGraph([(flow.start, flow.end) for flow in forward]))
    implied = [flow for flow in forward if not essential.has_edge(flow.start, flow.end)]
    return tuple(flow for flow in flows if flow not in inner or (flow in today and flow not in implied))
