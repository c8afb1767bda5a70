"""A composition: an immutable, unordered collection of strategies, with the values given to them."""

import copy
import datetime
import os
from collections.abc import Iterable, Mapping, Set
from typing import Any, TypeAlias

import attrs

from cropweave import shorthands
from cropweave.compose.placements import (
    Bind,
    Frame,
    Lag,
    Placement,
    Reduction,
    last_word,
    matches,
    qualify,
    require_input,
    scope_of,
)
from cropweave.compose.settings import Setting, Use, make_settings, override, pool_settings, sort_by_use
from cropweave.compose.swapping import exchange, places_for
from cropweave.declare.strategy import declaration_of
from cropweave.declare.variables import Scalar
from cropweave.errors import InputError, unknown_name, warn
from cropweave.files.dates import DateLike, as_date
from cropweave.inputs.measurements import freeze
from cropweave.plugins import registry

Part: TypeAlias = "type | Composition | str"
"""A strategy, a composition, or the name of an installed one."""


def _load_swaps(swaps: Mapping[str, Part]) -> dict[str, "Composition"]:
    return {process: Composition(part) for process, part in swaps.items()}


def _freeze_values(values: Mapping[str, object]) -> dict[str, object]:
    return {name: freeze(value) for name, value in values.items()}


@attrs.frozen
class Preset:
    """A named variant of a model: some swaps, then some values."""

    description: str
    """What the variant is, in a sentence."""
    swaps: Mapping[str, Part] = attrs.field(factory=dict, kw_only=True, eq=_load_swaps)
    values: Mapping[str, object] = attrs.field(factory=dict, kw_only=True, converter=_freeze_values)


@attrs.frozen
class Example:
    """Where and when a model runs if it is given no weather. `sowing` is month and day, such as `03-15`.

    `values` are defaults for inputs that hold only then. They take the place of synthetic weather.
    """

    latitude: float = 48.0
    sowing: str = "03-15"
    days: int | None = None
    values: Mapping[str, object] = attrs.field(factory=dict, converter=_freeze_values)


@attrs.frozen(init=False, repr=False, unsafe_hash=False)
class Composition:
    """Strategies that run together. They are wired by the names of their ports, and ordered by the wiring.

    `ends` maps bool variables to the reasons for which they end a run. `defaults` are values for inputs that
    nothing else provides. `highlights` are the variables that summaries and plots show. `supersedes`
    names processes that it leaves no work for when it is swapped in. Nested compositions bring all these, and their
    values and presets, with them. An installed composition with a `process` is a part, and is listed as an
    alternative for that process. `crop` is any word for what it simulates, by default that of the compositions nested
    in it. A part for one crop is not offered to a model of another.

    Every method that changes something returns a new composition.
    """

    placements: tuple[Placement, ...] = attrs.field(eq=frozenset)
    settings: tuple[Setting, ...] = attrs.field(eq=sort_by_use)
    ends: tuple[tuple[str, str], ...]
    presets: Mapping[str, Preset]
    """The variants that `preset` can apply, by name."""
    example: Example | None
    highlights: tuple[str, ...]
    supersedes: tuple[str, ...]
    name: str = attrs.field(eq=False)
    """What `load`, summaries and plots call it."""
    description: str = attrs.field(eq=False)
    """What it is, in a sentence."""
    process: str = attrs.field(eq=False)
    crop: str = attrs.field(eq=False)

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
    ) -> None:
        found = [registry.find(part) if isinstance(part, str) else part for part in parts]
        nested = [part for part in found if isinstance(part, Composition)]
        placements = [_place(part) for part in found if not isinstance(part, Composition)]
        placements += [placement for part in nested for placement in part.placements]
        nested_settings = pool_settings(setting for part in nested for setting in part.settings)
        nested_ends = dict(end for part in nested for end in part.ends)
        nested_highlights = dict.fromkeys(name for part in nested for name in part.highlights)
        nested_supersedes = {process for part in nested for process in part.supersedes}
        nested_crops = {part.crop for part in nested if part.crop}
        self.__attrs_init__(
            placements=_sort(placements),
            settings=override(nested_settings, make_settings(Use.DEFAULT, defaults or {})),
            ends=tuple((nested_ends | dict(ends or {})).items()),
            presets=_pool_presets(part.presets for part in nested) | dict(presets or {}),
            example=example or next((part.example for part in nested if part.example), None),
            highlights=_as_words(highlights) or tuple(nested_highlights),
            supersedes=tuple(sorted(nested_supersedes.union(_as_words(supersedes)))),
            name=name,
            description=description,
            process=process,
            crop=crop.casefold() or (nested_crops.pop() if len(nested_crops) == 1 else ""),
        )
        if process and process not in self.replaces:
            raise InputError(f"{name or 'The composition'} neither fills nor supersedes its process '{process}'.")

    _repr_html_ = shorthands.as_html

    def __repr__(self) -> str:
        strategies = dict.fromkeys(placement.name for placement in self.placements)
        return f"<Composition {self.name or 'of'}: {', '.join(strategies)}>"

    @property
    def processes(self) -> dict[str, tuple[str, ...]]:
        """The names of the strategies that fill each process."""
        filled: dict[str, dict[str, None]] = {}
        for placement in self.placements:
            filled.setdefault(placement.process, {})[placement.name] = None
        return {process: tuple(names) for process, names in sorted(filled.items())}

    @property
    def replaces(self) -> frozenset[str]:
        """The processes that a swap may name to bring it in."""
        return frozenset([*self.processes, *self.supersedes])

    def add(self, *parts: Part) -> "Composition":
        """This composition with more strategies."""
        return Composition(
            self, *parts, name=self.name, description=self.description, process=self.process, crop=self.crop
        )

    def remove(self, *processes: str) -> "Composition":
        """This composition without some processes, in whichever scopes and branches they run."""
        gone = {placement for process in processes for placement in self._filling(process)}
        return self._replace(gone, Composition())

    def swap(self, swaps: Mapping[str, Part] | None = None, /, **more: Part) -> "Composition":
        """This composition with processes filled by other strategies: `swap(growth="RadiationDrivenGrowth")`.

        A process is replaced wherever it runs, unless its name is qualified, as in `hour.clock`. A composition also
        replaces the other processes that it fills or supersedes in those scopes.
        """
        model = self
        for address, part in {**(swaps or {}), **more}.items():
            model = model._swap_one(address, part)
        return model

    def preset(self, *names: str) -> "Composition":
        """This composition with presets applied, in order."""
        model = self
        for name in names:
            if name not in model.presets:
                raise InputError(unknown_name("preset", name, model.presets))
            model = model._apply_preset(model.presets[name])
        return model

    def set(self, values: Mapping[str, object] | None = None, /, **more: object) -> "Composition":
        """This composition with values for parameters, or for inputs that no strategy computes.

        A name may be the paper's symbol, or be qualified by a scope. A value is in the declared unit, unless it is
        text that gives another, such as `"0.75 cm"`. Names and values are checked when the model is wired.
        """
        return self._add_settings(make_settings(Use.SET, {**(values or {}), **more}))

    def with_parameters(self, name: "str | os.PathLike[str]") -> "Composition":
        """This composition with the presets, swaps and values of a parameter file, or of an installed set."""
        return shorthands.apply_parameters(self, os.fspath(name))

    def force(self, values: Mapping[str, object] | None = None, /, **more: object) -> "Composition":
        """This composition with variables driven by constants or dated series, in every scope that has them.

        A strategy whose outputs are all forced does not run. See `Series` for the rule between measurements.
        """
        return self._add_settings(make_settings(Use.FORCE, {**(values or {}), **more}))

    def initial(self, values: Mapping[str, object] | None = None, /, **more: object) -> "Composition":
        """This composition with states, or lagged variables, starting from these values."""
        return self._add_settings(make_settings(Use.STATE, {**(values or {}), **more}))

    def set_state(self, date: DateLike, values: Mapping[str, object] | None = None, /, **more: object) -> "Composition":
        """This composition with states set to these values on the morning of `date`."""
        return self._add_settings(make_settings(Use.STATE, {**(values or {}), **more}, as_date(date)))

    def lag(self, process: str, variable: str, initial: Scalar | None = None) -> "Composition":
        """This composition with one process reading the last step's value of a variable, which opens a cycle."""
        readers = self._filling(process)
        require_input(variable, readers)
        lag = Lag(variable, initial)
        return self.with_placements(
            placement.with_lag(lag) if placement in readers else placement for placement in self.placements
        )

    def bind(self, targets: Mapping[str, str | Scalar] | None = None, /, **more: str | Scalar) -> "Composition":
        """This composition with inputs reading other variables, or constants: `bind(lai="potential.lai")`."""
        bound = {**(targets or {}), **more}
        for name in bound:
            require_input(name, self.placements)
        return self.inside(Bind(tuple(sorted(bound.items()))))

    def check(self, *arguments: Any, **options: Any) -> None:
        """Raise an error that lists all that would keep `run`, with the same arguments, from starting."""
        shorthands.check(self, *arguments, **options)

    def run(self, *arguments: Any, **options: Any) -> "shorthands.Result":
        """Simulate one season. The arguments are those of `Simulation`, after the model."""
        return shorthands.run(self, *arguments, **options)

    # The methods from here on serve the rest of the framework, and are not promised to users.

    def shares_crop(self, other: "Composition") -> bool:
        return self.crop == other.crop or not (self.crop and other.crop)

    def with_name(self, name: str) -> "Composition":
        return self._evolve(name=name)

    def with_placements(self, placements: Iterable[Placement]) -> "Composition":
        """This composition with these placements instead of its own."""
        return self._evolve(placements=_sort(placements))

    def with_settings(self, settings: Iterable[Setting]) -> "Composition":
        """This composition with these settings instead of its own."""
        return self._evolve(settings=tuple(settings))

    def without_ends(self) -> "Composition":
        return self._evolve(ends=())

    def set_optional(self, values: Mapping[str, object]) -> "Composition":
        """As `set`, with values that the model need not have a use for."""
        return self._add_settings(make_settings(Use.SET, values, spare=True))

    def offer(self, use: Use, values: Mapping[str, object], date: datetime.date | None = None) -> "Composition":
        """This composition with values that its own settings outrank, and that it need not have a use for."""
        return self.with_settings(override(make_settings(use, values, date, spare=True), self.settings))

    def inside(self, *frames: Frame) -> "Composition":
        """This composition within constructs such as a scope or a switch, outermost first."""
        scope = scope_of(frames)
        return self._evolve(
            placements=_sort(placement.inside(*frames) for placement in self.placements),
            settings=tuple(setting.inside(scope) for setting in self.settings),
            ends=tuple((qualify(scope, name), reason) for name, reason in self.ends),
        )

    def _evolve(self, **fields: object) -> "Composition":
        # attrs.evolve would go through __init__, which takes parts and not fields.
        evolved = copy.copy(self)
        for name, value in fields.items():
            object.__setattr__(evolved, name, value)
        return evolved

    def _add_settings(self, settings: Iterable[Setting]) -> "Composition":
        return self.with_settings(override(self.settings, settings))

    def _filling(self, process: str) -> list[Placement]:
        if found := [placement for placement in self.placements if matches(process, placement.address)]:
            return found
        for placement in self.placements:
            if placement.name == process:
                raise InputError(f"{process} is a strategy. Name the process that it fills: '{placement.process}'.")
        known = [placement.address for placement in self.placements] if "." in process else self.processes
        raise InputError(unknown_name("process", process, known))

    def _apply_preset(self, preset: Preset) -> "Composition":
        model = self.swap(preset.swaps)
        spare = {setting.name for setting in model.settings if setting.spare}
        values = [Setting(Use.SET, name, value, spare=name in spare) for name, value in preset.values.items()]
        return model.with_settings(override(model.settings, values))

    def _swap_one(self, address: str, part: Part) -> "Composition":
        named = self._filling(address)
        incoming = Composition(part)
        process = last_word(address)
        if process not in incoming.replaces:
            raise InputError(_word_misfit(_label_of(part), incoming, address))
        if not self.shares_crop(incoming):
            warn(f"{_label_of(part)} is for {incoming.crop}, but the model that it goes into is for {self.crop}.")
        places = places_for(process, named, incoming.placements)
        gone = set(named)
        arrived: list[Placement] = []
        for place in places:
            leaving, arriving = exchange(self.placements, incoming.placements, incoming.supersedes, place)
            gone |= leaving
            arrived += arriving
        in_each_place = Composition(*(incoming.inside(*place) for place in places))
        return self._replace(gone, in_each_place.with_placements(arrived))

    def _replace(self, gone: Set[Placement], new: "Composition") -> "Composition":
        staying = [placement for placement in self.placements if placement not in gone]
        orphaned = _names_in(gone)
        kept = [setting.as_spare() if last_word(setting.name) in orphaned else setting for setting in self.settings]
        return self._evolve(
            placements=_sort([*staying, *new.placements]),
            settings=override(kept, new.settings),
            ends=tuple((dict(self.ends) | dict(new.ends)).items()),
            presets=_pool_presets([new.presets, self.presets]),
            highlights=self.highlights or new.highlights,
        )


def load(name: str) -> Composition:
    """The installed model of this name, such as `glam-parti`."""
    installed = registry.compositions()
    if name not in installed:
        raise InputError(unknown_name("model", name, installed))
    model: Composition = installed[name]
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


def _as_words(words: Iterable[str]) -> tuple[str, ...]:
    return (words,) if isinstance(words, str) else tuple(words)


def _sort(placements: Iterable[Placement]) -> tuple[Placement, ...]:
    return tuple(sorted(dict.fromkeys(placements), key=lambda placement: placement.sort_key))


def _pool_presets(offers: Iterable[Mapping[str, Preset]]) -> dict[str, Preset]:
    """Presets of one name are joined, so that each part's share of the variant is applied. Later ones win."""
    pool: dict[str, Preset] = {}
    for presets in offers:
        for name, preset in presets.items():
            earlier = pool.get(name, preset)
            swaps = {**earlier.swaps, **preset.swaps}
            values = {**earlier.values, **preset.values}
            pool[name] = Preset(preset.description, swaps=swaps, values=values)
    return pool


def _names_in(placements: Iterable[Placement]) -> set[str]:
    """Every name by which a setting could refer to these placements."""
    names = set()
    for placement in placements:
        if isinstance(placement.part, Reduction):
            names.add(placement.part.name)
            continue
        for port in declaration_of(placement.part).ports:
            entry = registry.catalogue().get(port.variable.name) or port.variable
            names |= {last_word(port.variable.name), port.variable.symbol, entry.symbol}
    return names


def _label_of(part: Part) -> str:
    if isinstance(part, Composition):
        return part.name or "The composition"
    return part if isinstance(part, str) else part.__name__


def _word_misfit(label: str, incoming: Composition, address: str) -> str:
    filled = list(incoming.processes) or ["nothing"]
    fills = f"{len(filled)} others" if len(filled) > 4 else ", ".join(filled)
    message = f"{label} cannot replace the process '{address}': it fills {fills}."
    if offered := registry.processes().get(last_word(address)):
        message += f" Installed for it: {', '.join(offered)}."
    return message
