"""A composition: an immutable, unordered collection of strategies, with the values given to them."""

import copy
import datetime
import os
from collections.abc import Iterable, Mapping, Set
from typing import Any, NamedTuple, TypeAlias

import attrs

from cropweave import shorthands
from cropweave.compose import bridges, foreign, history, swapping
from cropweave.compose.history import History
from cropweave.compose.placements import (
    Bind,
    Frame,
    Lag,
    Placement,
    Tag,
    check_word,
    drop_emptied_clocks,
    last_word,
    matches,
    names_read,
    parts_first,
    qualify,
    require_input,
    scope_of,
    sort_placements,
)
from cropweave.compose.presets import Preset, PresetShare, apply_preset, pool_by_part, pool_presets, replace_presets
from cropweave.compose.settings import (
    Rank,
    Setting,
    Use,
    comparable,
    for_crop,
    freeze_values,
    make_settings,
    override,
    pool_settings,
    rerank,
)
from cropweave.compose.slots import as_words
from cropweave.declare.elements import split_element
from cropweave.declare.strategy import declaration_of
from cropweave.declare.variables import Scalar
from cropweave.errors import InputError, escape_controls, unknown_name
from cropweave.files.dates import DateLike, as_date
from cropweave.plugins import registry

Part: TypeAlias = "type | Composition | str"
"""A strategy, a composition, or the name of an installed one."""


@attrs.frozen
class Example:
    """Where and when a model runs if it is given no weather. `sowing` is month and day, such as `03-15`.

    `values` are defaults for inputs that hold only then. They take the place of synthetic weather.
    """

    latitude: float = 48.0
    sowing: str = "03-15"
    days: int | None = None
    values: Mapping[str, object] = attrs.field(factory=dict, converter=freeze_values)


class End(NamedTuple):
    """A bool variable that ends a run, and the part that it came with."""

    name: str
    reason: str
    tag: Tag | None = None


@attrs.frozen(init=False, repr=False, unsafe_hash=False)
class Composition:
    """Strategies that run together. They are wired by the names of their ports, and ordered by the wiring.

    With a `slot`, or several, it is a part: it goes into a model whole and leaves it whole, and its values reach no
    other part. `crop` is any word for what it simulates, by default that of the compositions nested in it. A part for
    one crop is not offered to a model of another.

    `values` hold wherever nothing else gives one, and may be for strategies that a swap has yet to bring.
    `crop_values` has such values for each crop, of which the model's crop picks one set. `defaults` are values for
    inputs that nothing else provides. `ends` maps bool variables to the reasons for which they end a run, and an empty
    `ends` lifts those of the nested compositions. `highlights` are the variables that summaries and plots show. Nested
    compositions bring all these, and their presets, with them.

    A composition that is no part can replace single processes. It is listed as an alternative for its `process`, and
    `supersedes` names the processes that it leaves no work for.

    Every method that changes something returns a new composition.
    """

    placements: tuple[Placement, ...] = attrs.field(eq=frozenset)
    settings: tuple[Setting, ...] = attrs.field(eq=comparable)
    all_ends: tuple[End, ...]
    preset_shares: tuple[PresetShare, ...] = attrs.field(eq=pool_by_part)
    example: Example | None
    highlights: tuple[str, ...]
    supersedes: tuple[str, ...]
    fills: tuple[str, ...]
    """The slots that it fills, if it is a part."""
    unbridged: frozenset[str]
    """Processes that were removed, and that a bridge would otherwise bring back."""
    name: str = attrs.field(eq=False)
    """What `load`, summaries and plots call it."""
    description: str = attrs.field(eq=False)
    """What it is, in a sentence."""
    process: str = attrs.field(eq=False)
    crop: str = attrs.field(eq=False)
    chosen_presets: tuple[str, ...] = attrs.field(eq=False)
    """Those that were applied, which parts that are swapped in later follow too."""
    history: History | None = attrs.field(eq=False)

    def __init__(
        self,
        *parts: Part,
        name: str = "",
        description: str = "",
        process: str = "",
        crop: str = "",
        ends: Mapping[str, str] | None = None,
        defaults: Mapping[str, object] | None = None,
        presets: Mapping[str, Preset] | None = None,
        example: Example | None = None,
        highlights: Iterable[str] = (),
        supersedes: Iterable[str] = (),
        slot: str | Iterable[str] = (),
        values: Mapping[str, object] | None = None,
        crop_values: Mapping[str, Mapping[str, object]] | None = None,
    ) -> None:
        found = [registry.find(part) if isinstance(part, str) else part for part in parts]
        nested = [part.as_nested() for part in found if isinstance(part, Composition)]
        placements = [_place(part) for part in found if not isinstance(part, Composition)]
        placements += [placement for part in nested for placement in part.placements]
        shares = [share for part in nested for share in part.preset_shares]
        shares += [PresetShare(*entry) for entry in (presets or {}).items()]
        own_settings = [
            *make_settings(Use.DEFAULT, defaults or {}, rank=Rank.MODEL),
            *make_settings(Use.SET, values or {}, rank=Rank.GENERAL, spare=True),
            *_make_crop_settings(crop_values or {}, placements, shares),
        ]
        nested_settings = pool_settings(setting for part in nested for setting in part.settings)
        nested_ends = [end for part in nested for end in part.all_ends if ends is None or ends]
        nested_highlights = dict.fromkeys(name for part in nested for name in part.highlights)
        nested_supersedes = {process for part in nested for process in part.supersedes}
        nested_crops = {part.crop for part in nested if part.crop}
        crop = crop.casefold() or (nested_crops.pop() if len(nested_crops) == 1 else "")
        self.__attrs_init__(
            placements=sort_placements(placements),
            settings=for_crop(override(nested_settings, own_settings), crop),
            all_ends=_pool_ends([*nested_ends, *(End(*entry) for entry in (ends or {}).items())]),
            preset_shares=replace_presets(shares, presets or {}),
            example=example or next((part.example for part in nested if part.example), None),
            highlights=as_words(highlights) or tuple(nested_highlights),
            supersedes=tuple(sorted(nested_supersedes.union(as_words(supersedes)))),
            fills=tuple(check_word(word, "slot") for word in as_words(slot)),
            unbridged=frozenset(process for part in nested for process in part.unbridged),
            name=name,
            description=description,
            process=process,
            crop=crop,
            chosen_presets=(),
            history=None,
        )
        if process and process not in self.replaces:
            raise InputError(f"{name or 'The composition'} neither fills nor supersedes its process '{process}'.")

    _repr_html_ = shorthands.as_html

    def __repr__(self) -> str:
        strategies = dict.fromkeys(placement.name for placement in self.placements)
        return escape_controls(f"<Composition {self.name or 'of'}: {', '.join(strategies)}>")

    @property
    def processes(self) -> dict[str, tuple[str, ...]]:
        """The names of the strategies that fill each process, bridges included."""
        filled: dict[str, dict[str, None]] = {}
        for placement in self.bridged_placements:
            filled.setdefault(placement.process, {})[placement.name] = None
        return {process: tuple(names) for process, names in sorted(filled.items())}

    @property
    def slots(self) -> dict[str, str]:
        """The name of the part that fills each slot."""
        parts = {slot: tag.name for tag in self.as_nested().tags for slot in tag.slots}
        order = [*(slot for slot in registry.slots() if slot in parts), *parts]
        return {slot: parts[slot] for slot in order}

    @property
    def presets(self) -> dict[str, Preset]:
        """The variants that `preset` can apply, by name."""
        return pool_presets(self.preset_shares)

    def add(self, *parts: Part) -> "Composition":
        """This composition with more strategies."""
        return history.record(self, Composition.include, Composition(*parts))

    def remove(self, *processes: str) -> "Composition":
        """This composition without some processes, in whichever scopes and branches they run, or with empty slots."""
        return history.record(self, swapping.remove, processes)

    def swap(self, swaps: Mapping[str, Part] | None = None, /, **more: Part) -> "Composition":
        """This composition with other parts or strategies: `swap(growth="RadiationDrivenGrowth")`.

        A part replaces all that filled its slots. A strategy replaces one process wherever that runs, unless its name
        is qualified, as in `hour.clock`. Any other composition also replaces the other processes that it fills or
        supersedes in those scopes. A second swap under one name takes the place of the first, unless it builds on it.
        """
        return self.swap_all({**(swaps or {}), **more})

    def preset(self, *names: str) -> "Composition":
        """This composition with presets applied, in order."""
        model = self
        for name in names:
            if name not in model.presets:
                raise InputError(unknown_name("preset", name, model.presets))
            model = apply_preset(model, name)
        return model

    def set(self, values: Mapping[str, object] | None = None, /, **more: object) -> "Composition":
        """This composition with values for parameters, or for inputs that no strategy computes.

        A name may be the paper's symbol, or be qualified by a scope or a slot. A value is in the declared unit, unless
        it is text that gives another, such as `"0.75 cm"`. No later swap or parameter set replaces it. Names and values
        are checked when the model is wired.
        """
        return self.add_settings(make_settings(Use.SET, {**(values or {}), **more}))

    def with_parameters(self, name: "str | os.PathLike[str]") -> "Composition":
        """This composition with the presets, swaps and values of a parameter file, or of an installed set."""
        return shorthands.apply_parameters(self, os.fspath(name))

    def force(self, values: Mapping[str, object] | None = None, /, **more: object) -> "Composition":
        """This composition with variables driven by constants or dated series, in every scope that has them.

        A strategy whose outputs are all forced does not run. See `Series` for the rule between measurements.
        """
        return self.add_settings(make_settings(Use.FORCE, {**(values or {}), **more}))

    def initial(self, values: Mapping[str, object] | None = None, /, **more: object) -> "Composition":
        """This composition with states, or lagged variables, starting from these values."""
        return self.add_settings(make_settings(Use.STATE, {**(values or {}), **more}))

    def set_state(self, date: DateLike, values: Mapping[str, object] | None = None, /, **more: object) -> "Composition":
        """This composition with states set to these values on the morning of `date`."""
        return self.add_settings(make_settings(Use.STATE, {**(values or {}), **more}, date=as_date(date)))

    def lag(self, process: str, variable: str, initial: Scalar | None = None) -> "Composition":
        """This composition with one process reading the last step's value of a variable, which opens a cycle."""
        return history.record(self, Composition._lag, (process, Lag(variable, initial)))

    def bind(self, targets: Mapping[str, object] | None = None, /, **more: object) -> "Composition":
        """This composition with inputs reading other variables, or constants: `bind(lai="potential.lai")`.

        `"x[0]"` is the first element of a list. An input that is a list may be bound to a list of numbers, or to a
        variable over another dimension.

        A part may also bind a variable of the catalogue that it does not read, for strategies that are swapped into it.
        """
        bound = {name: foreign.check_target(name, target) for name, target in {**(targets or {}), **more}.items()}
        for name in sorted(bound.keys() - names_read(self.placements)):
            if not (self.fills and registry.is_in_catalogue(name)):
                require_input(name, self.bridged_placements)
        return history.record(self, Composition.inside, Bind(tuple(sorted(bound.items()))))

    def rename(self, names: Mapping[str, str] | None = None, /, **more: str) -> "Composition":
        """This composition with other names for variables that it writes or reads: `rename(soilT="soil_temperature")`.

        A port that declares its own unit then has nothing more to do with the catalogue's entry for its old name.
        """
        return history.record(self, Composition._rename, {**(names or {}), **more})

    def correct_units(self, units: Mapping[str, str] | None = None, /, **more: str) -> "Composition":
        """This composition with the true units of ports that declare wrong ones: `correct_units(rad="MJ m-2 d-1")`.

        The strategy's own numbers stay as they are. Values that go in and out are converted from the true unit.
        """
        return history.record(self, Composition._correct_units, {**(units or {}), **more})

    def check(self, *arguments: Any, **options: Any) -> None:
        """Raise an error that lists all that would keep `run`, with the same arguments, from starting."""
        shorthands.check(self, *arguments, **options)

    def run(self, *arguments: Any, **options: Any) -> "shorthands.Result":
        """Simulate one season. The arguments are those of `Simulation`, after the model."""
        return shorthands.run(self, *arguments, **options)

    # The methods from here on serve the rest of the framework, and are not promised to users.

    @property
    def ends(self) -> tuple[tuple[str, str], ...]:
        """The name and the reason of each. Of two that come on one day the first counts, and a part's are first."""
        reasons: dict[str, str] = {}
        for end in self.all_ends:
            reasons.pop(end.name, None)
            reasons[end.name] = end.reason
        return tuple(reasons.items())

    @property
    def tags(self) -> list[Tag]:
        """Those of the parts that it holds."""
        return list(dict.fromkeys(placement.tag for placement in self.placements if placement.tag))

    @property
    def replaces(self) -> frozenset[str]:
        """The processes that a swap may name to bring it in."""
        return frozenset([*(placement.process for placement in self.placements), *self.supersedes])

    @property
    def bridged_placements(self) -> tuple[Placement, ...]:
        """Its own placements, and the bridges that it needs if the user's data hold only the standard inputs."""
        return self.bridge().placements

    def bridge(self, available: Set[str] = frozenset()) -> bridges.Bridging:
        """`available` names the variables in the user's data."""
        return bridges.add_bridges(self.placements, self.settings, available, self.unbridged)

    def swap_all(self, swaps: Mapping[str, Part], by_preset: bool = False) -> "Composition":
        return swapping.swap(self, {address: _as_newcomer(part, address) for address, part in swaps.items()}, by_preset)

    def shares_crop(self, other: "Composition") -> bool:
        return self.crop == other.crop or not (self.crop and other.crop)

    def with_name(self, name: str) -> "Composition":
        return self.evolve(name=name)

    def with_placements(self, placements: Iterable[Placement]) -> "Composition":
        """This composition with these placements instead of its own."""
        return self.evolve(placements=sort_placements(placements))

    def with_settings(self, settings: Iterable[Setting]) -> "Composition":
        """This composition with these settings instead of its own."""
        return self.evolve(settings=override((), settings))

    def add_settings(self, settings: Iterable[Setting]) -> "Composition":
        return self.evolve(settings=override(self.settings, settings))

    def without_ends(self) -> "Composition":
        return self.evolve(all_ends=())

    def set_optional(self, values: Mapping[str, object]) -> "Composition":
        """As `set`, with values that the model need not have a use for."""
        return self.add_settings(make_settings(Use.SET, values, spare=True))

    def offer(self, use: Use, values: Mapping[str, object], date: datetime.date | None = None) -> "Composition":
        """This composition with values that its own settings outrank, and that it need not have a use for."""
        offered = make_settings(use, values, date=date, rank=Rank.OFFERED, spare=True)
        return self.evolve(settings=override(offered, self.settings))

    def as_installed(self) -> "Composition":
        """This composition as the start of a user's work, so that all its values are now the model's own."""
        settings = rerank(self.settings, [rank for rank in Rank if rank > Rank.MODEL], Rank.MODEL)
        return self.evolve(settings=settings, chosen_presets=(), history=None)

    def as_nested(self) -> "Composition":
        """This composition as another holds it. All that a part has then bears its tag."""
        settings = rerank(self.settings, (Rank.SWAPPED_IN, Rank.PRESET), Rank.MODEL)
        nested = self.evolve(settings=settings, fills=(), chosen_presets=(), history=None)
        is_set_of_parts = len(self.tags) > 1 and all(placement.tag for placement in self.placements)
        if not self.fills or is_set_of_parts:
            return nested
        crops = tuple(dict.fromkeys(setting.crop for setting in settings if setting.crop))
        return nested.with_tag(Tag(self.fills, self.name, self.description, crops))

    def with_tag(self, tag: Tag | None) -> "Composition":
        """This composition with all that it has in one part, or in none."""
        settings = [attrs.evolve(setting, tag=tag) for setting in self.settings]
        frames = (tag,) if tag else ()
        return self.evolve(
            placements=sort_placements(placement.untagged().inside(*frames) for placement in self.placements),
            settings=rerank(pool_settings(settings), list(Rank) if tag else (), Rank.PART),
            all_ends=_pool_ends(end._replace(tag=tag) for end in self.all_ends),
            preset_shares=tuple(PresetShare(name, preset, tag) for name, preset in self.presets.items()),
        )

    def include(self, other: "Composition") -> "Composition":
        """This composition with all that another has. Where the two differ in a value of one rank, that is an error."""
        crop = self.crop or other.crop
        return self.evolve(
            placements=sort_placements([*self.placements, *other.placements]),
            settings=for_crop(override((), pool_settings([*self.settings, *other.settings])), crop),
            all_ends=_pool_ends([*self.all_ends, *other.all_ends]),
            preset_shares=(*self.preset_shares, *other.preset_shares),
            example=self.example or other.example,
            highlights=tuple(dict.fromkeys([*self.highlights, *other.highlights])),
            supersedes=tuple(sorted({*self.supersedes, *other.supersedes})),
            unbridged=(self.unbridged | other.unbridged) - other.replaces,
            crop=crop,
        )

    def exchange(self, gone: Iterable[Placement], new: "Composition") -> "Composition":
        """This composition with another in place of some placements. All that a part brought leaves with its last."""
        leaving = set(gone)
        staying = [placement for placement in self.placements if placement not in leaving]
        placements = drop_emptied_clocks([*staying, *new.placements], leaving)
        tags = {None, *(placement.tag for placement in placements)}
        shares = [share for share in self.preset_shares if share.tag in tags]
        return self.evolve(
            placements=sort_placements(placements),
            settings=override([setting for setting in self.settings if setting.tag in tags], new.settings),
            all_ends=_pool_ends([*(end for end in self.all_ends if end.tag in tags), *new.all_ends]),
            preset_shares=(*new.preset_shares, *shares),
            highlights=self.highlights or new.highlights,
            unbridged=self.unbridged - new.replaces,
        )

    def inside(self, *frames: Frame) -> "Composition":
        """This composition within constructs such as a scope or a switch, outermost first."""
        scope = scope_of(frames)
        return self.evolve(
            placements=sort_placements(placement.inside(*frames) for placement in self.placements),
            settings=tuple(setting.inside(scope) for setting in self.settings),
            all_ends=tuple(end._replace(name=qualify(scope, end.name)) for end in self.all_ends),
        )

    def filling(self, process: str) -> list[Placement]:
        """The placements of a process: its own, or else those of a bridge."""
        found = [placement for placement in self.placements if matches(process, placement.address)]
        if found := found or [each for each in self.bridged_placements if matches(process, each.address)]:
            return found
        for placement in self.bridged_placements:
            if placement.name == process:
                raise InputError(f"{process} is a strategy. Name the process that it fills: '{placement.process}'.")
        addresses = [placement.address for placement in self.bridged_placements]
        known = addresses if "." in process else [*self.slots, *self.processes]
        raise InputError(unknown_name("process", process, known))

    def evolve(self, **fields: object) -> "Composition":
        # attrs.evolve would go through __init__, which takes parts and not fields.
        evolved = copy.copy(self)
        for name, value in fields.items():
            object.__setattr__(evolved, name, value)
        return evolved

    def _lag(self, request: tuple[str, Lag]) -> "Composition":
        process, lag = request
        readers = self.filling(process)
        require_input(lag.name, readers)
        others = [placement for placement in self.placements if placement not in readers]
        lagged = [(reader.untagged() if reader.is_bridge else reader).with_lag(lag) for reader in readers]
        return self.with_placements([*others, *lagged])

    def _rename(self, names: Mapping[str, str]) -> "Composition":
        return self.evolve(
            placements=sort_placements(foreign.rename(self.placements, names)),
            settings=tuple(attrs.evolve(each, name=foreign.rename_word(each.name, names)) for each in self.settings),
            all_ends=tuple(end._replace(name=foreign.rename_word(end.name, names)) for end in self.all_ends),
            highlights=tuple(foreign.rename_word(name, names) for name in self.highlights),
        )

    def _correct_units(self, units: Mapping[str, str]) -> "Composition":
        return self.with_placements(foreign.correct_units(self.placements, units))


def load(name: str) -> Composition:
    """The installed model or part of this name, such as `glam-parti`."""
    model: Composition = registry.find_composition(name)
    return model


def require_model(model: object) -> Composition:
    if isinstance(model, Composition):
        return model
    if isinstance(getattr(model, "model", None), Composition):
        raise InputError(f"Expected a model, not the whole {type(model).__name__}. Give its attribute model.")
    raise InputError(f"Expected a model, such as cropweave.load('NAME') gives, not {model!r}.")


def _place(strategy: type) -> Placement:
    declaration_of(strategy)  # which refuses anything else
    return Placement(strategy)


def _as_newcomer(part: Part, address: str) -> Composition:
    """What a swap brings, under a name by which a message can call it."""
    found = registry.find(part, wanted_for=last_word(address)) if isinstance(part, str) else part
    return found if isinstance(found, Composition) else Composition(found, name=getattr(found, "__name__", ""))


def _make_crop_settings(
    crop_values: Mapping[str, Mapping[str, object]], placements: list[Placement], shares: list[PresetShare]
) -> list[Setting]:
    """A crop's values may serve several parts, so each keeps those that it or its presets have a use for."""
    if not crop_values:
        return []
    alternatives = Composition(*(part for share in shares for part in share.preset.swaps.values()))
    users = [*placements, *alternatives.placements]
    names = {name for placement in users for port in placement.ports for name in (port.name, port.variable.symbol)}
    settings = []
    for crop, values in crop_values.items():
        used = {name: value for name, value in values.items() if names & {name, split_element(name)[0]}}
        settings += make_settings(Use.SET, used, rank=Rank.GENERAL, crop=crop.casefold(), spare=True)
    return settings


def _pool_ends(ends: Iterable[End]) -> tuple[End, ...]:
    latest = {(end.name, end.tag): end for end in ends}
    return tuple(sorted(latest.values(), key=lambda end: parts_first(end.tag)))
