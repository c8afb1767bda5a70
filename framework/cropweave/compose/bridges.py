"""Adds bridges to a model: strategies that derive a variable which has a reader and no other source."""

import functools
import graphlib
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from typing import Any

import attrs

from cropweave.compose.placements import (
    Bind,
    Bridged,
    Fallback,
    Frame,
    Placement,
    Reduction,
    When,
    last_word,
    matches,
    names_from_outside,
    names_read,
    names_written,
    outputs_of,
    outside_part,
    sort_placements,
)
from cropweave.compose.settings import Rank, Setting, Use
from cropweave.compose.slots import Slot
from cropweave.compose.structure import Namespace, Referent, Structure
from cropweave.compose.targets import ports_of
from cropweave.declare import standard_inputs
from cropweave.declare.catalogue import Catalogue
from cropweave.declare.ports import Role
from cropweave.declare.strategy import declaration_of
from cropweave.plugins import registry

_LONGEST_CHAIN = 4
"""The most bridges that one may wait for in a row."""
_GIVING = (Use.SET, Use.DEFAULT)


@attrs.frozen(eq=False)
class Bridge:
    """An installed bridge, which may have several strategies."""

    placements: tuple[Placement, ...]
    settings: tuple[Setting, ...] = ()

    @property
    def is_estimate(self) -> bool:
        """Whether it reads nothing but the weather, the soil and the management."""
        return names_from_outside(self.placements) <= {*standard_inputs.GIVEN, standard_inputs.TICK.name}


@attrs.frozen
class Bridging:
    """All the placements that a model runs, and the values that its bridges bring."""

    placements: tuple[Placement, ...]
    settings: tuple[Setting, ...]


@attrs.frozen(eq=False)
class _Need:
    """A variable that is read at some place."""

    name: str
    place: tuple[Frame, ...]
    previous: bool = False
    has_default: bool = False


def add_bridges(
    placements: tuple[Placement, ...], settings: Sequence[Setting], available: Set[str], unbridged: Set[str]
) -> Bridging:
    """`available` names the variables in the user's data. No bridge fills a process in `unbridged`."""
    installed = _installed_bridges(len(registry.bridges()))
    allowed = tuple(bridge for bridge in installed if not _fills_only(bridge, unbridged))
    catalogue = registry.catalogue()
    variables = _name_variables(placements, installed, catalogue)
    given = _pick_variables([setting.name for setting in settings if setting.use in _GIVING], variables)
    forced = _pick_variables([setting.name for setting in settings if setting.use is Use.FORCE], variables)
    structure = Structure(placements, (), forced, given, catalogue)
    return _add_bridges(structure, _pick_variables(available, variables), allowed, tuple(registry.slots().values()))


@functools.lru_cache(maxsize=256)
def _name_variables(
    placements: tuple[Placement, ...], bridges: tuple[Bridge, ...], catalogue: Catalogue
) -> dict[str, str]:
    """The variables that a model or any bridge may read, by their names and their symbols."""
    users = [*placements, *(placement for bridge in bridges for placement in bridge.placements)]
    variables = [port.variable for port in ports_of(users) if port.role is not Role.PARAMETER]
    taken = {port.variable.symbol for port in ports_of(placements) if port.role is Role.PARAMETER}
    by_symbol = {variable.symbol: last_word(variable.name) for variable in variables if variable.symbol not in taken}
    return by_symbol | {word: word for word in map(last_word, names_read(users) | names_written(users))}


def _pick_variables(names: Iterable[str], variables: Mapping[str, str]) -> frozenset[str]:
    """No bridge gives a standard input. Leaving those out lets one bridging serve every weather and site."""
    split = (name.rpartition(".") for name in names if name not in standard_inputs.GIVEN)
    return frozenset(scopes + dot + variables[word] for scopes, dot, word in split if word in variables)


def _fills_only(bridge: Bridge, processes: Set[str]) -> bool:
    return all(placement.process in processes for placement in bridge.placements)


@functools.lru_cache(maxsize=1)
def _installed_bridges(count: int) -> tuple[Bridge, ...]:
    """The same objects until a bridge is added, since bridgings are cached by them."""
    return tuple(map(_make_bridge, registry.bridges()))


def _make_bridge(offered: Any) -> Bridge:
    if isinstance(offered, type):
        return Bridge((Placement(offered),))
    settings = [attrs.evolve(setting, rank=Rank.OFFERED, tag=None, spare=True) for setting in offered.settings]
    return Bridge(tuple(placement.untagged() for placement in offered.placements), tuple(settings))


@functools.lru_cache(maxsize=256)
def _add_bridges(
    structure: Structure, columns: Set[str], bridges: tuple[Bridge, ...], slots: tuple[Slot, ...]
) -> Bridging:
    structure = attrs.evolve(structure, placements=_without_repeats(structure.placements))
    builder = _Builder(structure, columns, bridges, slots)
    for suspect in builder.find_bridges_in_cycle():
        others = tuple(bridge for bridge in bridges if bridge is not suspect)
        retry = _Builder(structure, columns, others, slots)
        if len(retry.unmet) <= len(builder.unmet) and not retry.find_cycle():
            builder = retry
            break
    placements = sort_placements([*structure.placements, *builder.added])
    used = dict.fromkeys(builder.added.values())
    return Bridging(placements, tuple(setting for bridge in used for setting in bridge.settings))


def _without_repeats(placements: Iterable[Placement]) -> tuple[Placement, ...]:
    """What two parts both bring runs once."""
    first: dict[Placement, Placement] = {}
    for placement in sorted(placements, key=lambda placement: placement.tag is None):
        first.setdefault(_essence_of(placement), placement)
    return tuple(first.values())


@functools.lru_cache(maxsize=4096)
def _essence_of(placement: Placement) -> Placement:
    """The placement without its tag, and without the bindings that catch none of its inputs."""
    essence = placement.at(())
    for frame in reversed(placement.untagged().place):
        if not isinstance(frame, Bind) or not names_read([essence]).isdisjoint(dict(frame.targets)):
            essence = essence.inside(frame)
    return essence


class _Builder:
    """Meets each need with the bridge that takes the fewest others, and of those the first that is installed."""

    def __init__(
        self, structure: Structure, columns: Set[str], bridges: Iterable[Bridge], slots: Iterable[Slot]
    ) -> None:
        self.structure = structure
        self.columns = columns
        self.given = {*structure.supplied, *standard_inputs.GIVEN, standard_inputs.TICK.name}
        self.slots = {slot.name: slot for slot in slots}
        self.namespace = Namespace(structure)
        self.own_names = frozenset(self.namespace.names)
        self.own_outputs = outputs_of(structure.placements)
        self.offers: dict[str, list[Bridge]] = {}
        for bridge in bridges:
            for word in names_written(bridge.placements):
                self.offers.setdefault(word, []).append(bridge)
        self.added: dict[Placement, Bridge] = {}
        self.settled: dict[_Need, Referent] = {}
        self.unmet = [need for need in self._list_needs() if not self._meet_at_least_cost(need)]

    def _list_needs(self) -> Iterator[_Need]:
        """Those of the model's strategies, and then what its slots promise."""
        parts: dict[tuple[Frame, ...], Placement] = {}
        for placement in self.structure.placements:
            outputs = placement.outputs
            if not outputs or not self.namespace.driven.issuperset(outputs):
                yield from self._needs_of(placement)
            if placement.tag:
                parts[_up_to_tag(placement.place)] = placement
        for place, placement in parts.items():
            for slot in self._slots_of(placement):
                yield from (_Need(name, place) for name in slot.gives)

    def _needs_of(self, placement: Placement) -> tuple[_Need, ...]:
        bridged = frozenset(name for slot in self._slots_of(placement) for name in slot.bridged)
        return _list_needs_of(placement, frozenset() if placement.is_bridge else bridged, self.structure.catalogue)

    def _slots_of(self, placement: Placement) -> list[Slot]:
        return [self.slots[name] for name in placement.slots if name in self.slots]

    def _look_up(self, need: _Need) -> Referent:
        """What the model itself writes is looked up once, since no bridge can change that."""
        referent = self.settled.get(need) or self.namespace.look_up(need.name, need.place, need.previous)
        if referent.name in self.own_names or referent.name in self.given:
            self.settled[need] = referent
        return referent

    def _is_met(self, need: _Need) -> bool:
        if need.has_default:
            return True
        referent = self._look_up(need)
        if referent.constant is not None or referent.name in self.namespace.names or referent.name in self.given:
            return True
        # A part's bridge stays when its output is forced, as the part's own strategies do, so its values stay valid.
        is_forced = any(matches(key, referent.name) for key in self.structure.forced)
        return is_forced and not _up_to_tag(need.place)

    def _meet_at_least_cost(self, need: _Need) -> bool:
        return self._is_met(need) or any(self._meet(need, chain) for chain in range(1, _LONGEST_CHAIN + 1))

    def _meet(self, need: _Need, chain: int, waiting: Set[Placement] = frozenset()) -> bool:
        """Add at most `chain` bridges in a row. Those in `waiting` cannot serve, since they wait for this need."""
        if self._is_met(need):
            return not self._is_written_by(need, waiting)
        wanted = self._look_up(need).name
        offers = self.offers.get(last_word(wanted), [])
        if wanted in self.columns:
            self._bridge_despite_column(need, offers, waiting)
            return True
        return chain > 0 and any(self._try(bridge, need, chain, waiting) for bridge in offers)

    def _bridge_despite_column(self, need: _Need, offers: list[Bridge], waiting: Set[Placement]) -> None:
        """A column replaces an estimate, but not what parts pass to each other, such as their evapotranspiration."""
        if _up_to_tag(need.place):
            for bridge in offers:
                if not bridge.is_estimate and self._try(bridge, need, _LONGEST_CHAIN, waiting):
                    return

    def _is_written_by(self, need: _Need, placements: Set[Placement]) -> bool:
        if need.has_default or not placements:
            return False
        name = self._look_up(need).name
        return any(name in placement.outputs for placement in placements)

    def _try(self, bridge: Bridge, need: _Need, chain: int, waiting: Set[Placement]) -> bool:
        """Add a bridge, and all that it needs in turn, or else leave the model as it was."""
        before = dict(self.added)
        arriving = self._place(bridge, need)
        self._set_added(before | dict.fromkeys(arriving, bridge))
        if arriving and self._is_met(need):
            needs = [inner for placement in arriving for inner in self._needs_of(placement)]
            outside = [inner for inner in needs if not self._is_written_by(inner, set(arriving))]
            if all(self._meet(inner, chain - 1, {*waiting, *arriving}) for inner in outside):
                return True
        self._set_added(before)
        return False

    def _place(self, bridge: Bridge, need: _Need) -> list[Placement]:
        """The bridge beside the part that needs it, less what the model has. Nothing if it would be a second writer."""
        frames = (*_up_to_tag(need.place), Bridged())
        addresses = {placement.address for placement in (*self.structure.placements, *self.added)}
        written = self.own_outputs | outputs_of(self.added)
        arriving = []
        for placement in (placement.inside(*frames) for placement in bridge.placements):
            outputs = placement.outputs
            is_done = written.issuperset(outputs) if outputs else placement.address in addresses
            if is_done:
                continue
            if not written.isdisjoint(outputs):
                return []
            arriving.append(placement)
        return arriving

    def _set_added(self, added: dict[Placement, Bridge]) -> None:
        self.added = added
        self.namespace.names = outputs_of(added) | self.own_names

    def find_cycle(self) -> list[Placement | str]:
        """Placements, and whole clocks by their names, that wait for each other. A solver's loop is no such cycle."""
        placements = [*self.structure.placements, *self.added]
        writers: dict[str, list[Placement | str]] = {}
        for placement in placements:
            for name in placement.outputs:
                writers.setdefault(name, []).append(placement.clock or placement)
        graph = graphlib.TopologicalSorter[Placement | str]()
        for placement in placements:
            if isinstance(placement.part, type) and declaration_of(placement.part).unknown:
                continue
            reader = placement.clock or placement
            for referent in map(self._look_up, self._needs_of(placement)):
                awaited = [] if referent.previous else writers.get(referent.name, [])
                graph.add(reader, *(writer for writer in awaited if writer != reader))
        try:
            graph.prepare()
        except graphlib.CycleError as error:
            return list(error.args[1])
        return []

    def find_bridges_in_cycle(self) -> list[Bridge]:
        cycle = self.find_cycle() if self.added else []
        return [bridge for placement, bridge in self.added.items() if placement in cycle]


@functools.lru_cache(maxsize=4096)
def _list_needs_of(placement: Placement, bridged: Set[str], catalogue: Catalogue) -> tuple[_Need, ...]:
    """An input in `bridged` is sought even if it has a default."""
    place = placement.place
    needs = []
    for depth, frame in enumerate(place):
        if isinstance(frame, When):
            entry = catalogue.get(frame.variable)
            needs.append(_Need(frame.variable, place[:depth], has_default=bool(entry and entry.default is not None)))
    if isinstance(placement.part, Reduction):
        needs.append(_Need(placement.part.of, place))
    for port in ports_of([placement]):
        if port.reads_variable:
            name = port.variable.name
            has_default = port.variable.default is not None and name not in bridged
            needs.append(_Need(name, place, port.previous, has_default))
    return tuple(needs)


def _up_to_tag(place: tuple[Frame, ...]) -> tuple[Frame, ...]:
    """The constructs around a part, and its tag. Empty for a place that is in no part."""
    depth = len(outside_part(place))
    if depth == len(place):
        return ()
    return tuple(frame for frame in place[: depth + 1] if not isinstance(frame, Fallback))
